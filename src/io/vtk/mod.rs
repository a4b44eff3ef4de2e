//! VTK's legacy and XML formats, which share their cell types and their ghost markers.

mod cells;
pub(super) mod legacy;
mod markers;
mod stored;
mod types;
mod write;
pub(super) mod xml;
