//! Geometry to pixels, with wgpu. It knows no window.
//!
//! Geometry is uploaded once. Trimming by planes and balls, shrinking, colour, isolines, edges and
//! the motion of particles are all done in the shaders, so changing them writes a uniform.

mod colour_bar;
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

pub(crate) use crate::gpu::Gpu;
pub use crate::gpu::{Backend, Options, RenderError};
pub(crate) use colour_bar::{ColourBar, sample_map};
pub(crate) use interface::Interface;
pub use offscreen::Offscreen;
pub use picture::Picture;
pub(crate) use renderer::{Renderer, Shot};
