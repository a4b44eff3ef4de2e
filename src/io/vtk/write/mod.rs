//! Writes any mesh as an unstructured grid, and surfaces and traces as polygonal data.

mod cell_types;
mod grid;
pub(super) mod legacy;
mod markup;
pub(super) mod polydata;
pub(super) mod xml;
