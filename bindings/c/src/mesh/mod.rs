//! Meshes. A handle holds addresses and callbacks, from which each call makes a `Mesh3d`.

mod callbacks;
mod cells;
mod description;
mod exports;
mod field;
mod procedural;
mod shapes;
mod state;

pub use field::{ON_ELEMENTS, ON_VERTICES};
pub use state::Mesh;
