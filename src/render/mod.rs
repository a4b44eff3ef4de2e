//! Geometry to pixels, with wgpu. It knows no window.
//!
//! Geometry is uploaded once. Trimming by planes and balls, shrinking, colour, isolines, edges and
//! the motion of particles are all done in the shaders, so changing them writes a uniform.

mod colour_bar;
mod gpu;
mod interface;
mod item;
mod offscreen;
pub(crate) mod overlay;
mod picture;
mod pipelines;
mod renderer;
mod target;
mod upload;
mod view;

pub(crate) use colour_bar::{ColourBar, sample_map};
pub(crate) use gpu::Gpu;
pub use gpu::{Backend, Options};
pub(crate) use interface::Interface;
pub use offscreen::Offscreen;
pub use picture::Picture;
pub(crate) use renderer::{Renderer, Shot};

/// Why there is no picture.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// Nothing on this machine can draw.
    #[error(
        "no graphics adapter was found. Without a GPU, install Mesa's software renderer: on Debian \
         or Ubuntu `sudo apt install mesa-vulkan-drivers`, on Fedora `sudo dnf install \
         mesa-vulkan-drivers`"
    )]
    NoAdapter,
    /// The adapter refused or failed, for example for lack of memory.
    #[error("the graphics device failed: {0}")]
    Device(String),
    /// The size is zero or beyond [`Picture::MAX_SIDE`].
    #[error("a picture is 1 to {max} pixels on each side, not {0}×{1}", max = Picture::MAX_SIDE)]
    Size(u32, u32),
    /// The scene does not suit the mesh, or breaks a rule of its own.
    #[error("{0}")]
    Scene(String),
}
