//! What can be offered to a device, and what comes of it.

use serde::{Deserialize, Serialize};

use crate::cut::{Clip, Cut};
use crate::index::Quantity;
use crate::layer::{Geometry, LayerError};
use crate::mesh::Point;
use crate::trace::Settings;

/// Which processor makes cuts, isosurfaces and particles. All else is the CPU's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Compute {
    /// The CPU, until a drag on unchanged data proves slow; then a hardware GPU, where that gives the
    /// same result and is quicker.
    #[default]
    Auto,
    /// Always the CPU.
    Cpu,
    /// Always the GPU; what it cannot do is an error.
    Gpu,
}

/// Work that either processor can do.
#[derive(Clone, Copy)]
pub(crate) enum DeviceWork<'a> {
    Cap(Clip),
    Slice(Cut),
    Levels {
        of: &'a Quantity,
        levels: &'a [f64],
    },
    /// `count` particles, which start from the seeds in turn and leave trails of `duration`.
    Trails {
        of: &'a Quantity,
        seeds: &'a [Point],
        count: usize,
        duration: f64,
    },
    /// Streamlines of which only the ends are wanted.
    TraceEnds {
        of: &'a Quantity,
        seeds: &'a [Point],
        settings: &'a Settings,
    },
}

/// What came of offering work to the device.
pub(crate) struct Offer {
    /// `None` if the work is left to the CPU.
    pub result: Option<Geometry>,
    /// Which processor has the work, and why.
    pub processor: String,
    /// How the result falls short of the CPU's, if the device was insisted on.
    pub shortfall: Option<String>,
}

impl Offer {
    /// Leaves the work to the CPU, unless the device was insisted on.
    pub fn declined(compute: Compute, reason: &str) -> Result<Self, LayerError> {
        if compute == Compute::Gpu {
            return Err(LayerError::NotOnDevice(reason.into()));
        }
        Ok(Self { result: None, processor: format!("CPU: {reason}"), shortfall: None })
    }
}
