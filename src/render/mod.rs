//! Geometry to pixels, with wgpu. It knows no window.
//!
//! Geometry is uploaded once. Trimming by planes and balls, shrinking, colour, isolines, edges and
//! the motion of particles are all done in the shaders, so changing them writes a uniform.

mod clusters;
mod colour_bar;
mod draws;
mod egui_painter;
pub(crate) mod ffmpeg;
pub(crate) mod font;
mod frame;
mod framing;
mod layouts;
mod movie;
mod offscreen;
pub(crate) mod overlay;
mod part_style;
mod picture;
mod pipelines;
mod quality;
mod renderer;
mod sequence;
mod target;
mod upload;
mod uploads;
mod view;

pub(crate) use crate::gpu::Gpu;
pub use crate::gpu::{Backend, DeviceOptions, RenderError};
/// Another name for [`DeviceOptions`].
pub type Options = DeviceOptions;
pub(crate) use colour_bar::{ColourBar, category_colour, sample_map};
pub(crate) use egui_painter::EguiPainter;
pub(crate) use frame::{FRAMES_PER_PHASE, FrameState};
use framing::SequenceExtent;
pub use movie::Movie;
pub use offscreen::Offscreen;
pub use picture::Picture;
pub(crate) use pipelines::COLOUR;
pub use quality::Quality;
pub(crate) use renderer::Renderer;
pub(crate) use sequence::{Animation, MeshSource, PartialDrawing, Sequence};
pub(crate) use uploads::Uploads;
pub(crate) use view::Tile;
