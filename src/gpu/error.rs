//! Why there is no picture.

use super::MAX_SIDE;
use crate::setting::InvalidSetting;

/// What to install on this system if no adapter is found.
const DRIVER_ADVICE: &str = if cfg!(target_os = "macos") {
    "Vinea needs Metal, which a virtual machine or a remote session may lack"
} else if cfg!(windows) {
    "Install the graphics card's driver, which must offer Direct3D 12 or Vulkan"
} else {
    "Without a GPU, install Mesa's software renderer: on Debian or Ubuntu `sudo apt install \
     mesa-vulkan-drivers`, on Fedora `sudo dnf install mesa-vulkan-drivers`"
};

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// Nothing on this machine can draw.
    #[error("no graphics adapter was found. {advice}", advice = DRIVER_ADVICE)]
    NoAdapter,
    /// The interface or the adapter that was asked for by name is not there.
    #[error("{0}")]
    NoSuchAdapter(String),
    /// The adapter refused or failed, for example for lack of memory.
    #[error("the graphics device failed: {0}")]
    Device(String),
    /// The size is zero or beyond [`Picture::MAX_SIDE`](crate::render::Picture::MAX_SIDE).
    #[error("a picture is 1 to {max} pixels on each side, not {0}×{1}", max = MAX_SIDE)]
    Size(u32, u32),
    /// The scene does not suit the mesh, or breaks a rule of its own.
    #[error("{0}")]
    Scene(String),
}

impl From<InvalidSetting> for RenderError {
    fn from(rule: InvalidSetting) -> Self {
        Self::Scene(rule.to_string())
    }
}
