//! VTK's legacy, XML and HDF5 formats, which share their cell types and their ghost markers.

mod cells;
pub(super) mod hdf;
pub(super) mod legacy;
pub(super) mod markers;
mod origins;
pub(super) mod series;
mod stored;
mod types;
mod write;
pub(super) mod xml;

pub(super) use cells::{Listing, Lists};
pub(super) use origins::CellOrigins;
