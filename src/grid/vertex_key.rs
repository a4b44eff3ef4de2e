//! A face, an edge or a cell by its vertex indices alone, whichever element names it.

use smallvec::SmallVec;

use crate::mesh::Element;

/// Distinct vertex indices, ascending.
pub(super) type VertexKey = SmallVec<[usize; 4]>;

pub(super) fn of(vertices: impl IntoIterator<Item = usize>) -> VertexKey {
    let mut key = VertexKey::from_iter(vertices);
    key.sort_unstable();
    key.dedup();
    key
}

/// The key of some of an element's vertices. It is empty if the mesh has no vertex indices.
pub(super) fn of_corners(element: &Element, corners: &[usize]) -> VertexKey {
    of(corners.iter().filter_map(|&corner| element.vertex_indices().get(corner).copied()))
}
