//! Whether a drag is better off on the device.
//!
//! The device needs a copy of the mesh, which takes twenty times as long as a first level does. So
//! work starts on the CPU, and moves only when the same data has been slow there several times.

use std::time::Duration;

/// A step that takes longer than two frames of a usual screen no longer follows the pointer.
const SLOW: Duration = Duration::from_millis(33);

/// So many steps in a row decide, since one may be slow by chance, or have built an index.
const EVIDENCE: u32 = 3;

/// The history of one kind of work on unchanged data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Drag {
    OnCpu {
        slow_steps: u32,
    },
    /// The first step on the device also uploads the mesh. So it takes one step more than
    /// [`EVIDENCE`], each slower than `cpu_time`, to give the device up.
    OnDevice {
        cpu_time: Duration,
        slower_steps: u32,
    },
    /// The device was no quicker.
    BackOnCpu,
}

impl Drag {
    pub const NEW: Self = Self::OnCpu { slow_steps: 0 };

    /// Why the next step stays on the CPU, if it does.
    pub fn reason_to_stay(self) -> Option<&'static str> {
        match self {
            Self::OnCpu { .. } => Some("no drag has been slow"),
            Self::OnDevice { .. } => None,
            Self::BackOnCpu => Some("the GPU was no quicker"),
        }
    }

    /// The history after one more step, which `took` so long.
    pub fn after(self, took: Duration) -> Self {
        match self {
            Self::OnCpu { .. } if took <= SLOW => Self::NEW,
            Self::OnCpu { slow_steps } if slow_steps + 1 < EVIDENCE => {
                Self::OnCpu { slow_steps: slow_steps + 1 }
            }
            Self::OnCpu { .. } => Self::OnDevice { cpu_time: took, slower_steps: 0 },
            Self::OnDevice { cpu_time, .. } if took < cpu_time => {
                Self::OnDevice { cpu_time, slower_steps: 0 }
            }
            Self::OnDevice { cpu_time, slower_steps } if slower_steps < EVIDENCE => {
                Self::OnDevice { cpu_time, slower_steps: slower_steps + 1 }
            }
            Self::OnDevice { .. } | Self::BackOnCpu => Self::BackOnCpu,
        }
    }
}
