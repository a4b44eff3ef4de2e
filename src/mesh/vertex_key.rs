//! A face, an edge or a cell by its vertex indices alone, whichever element names it.

use smallvec::SmallVec;

use super::Element;

/// Distinct vertex indices, ascending.
pub(crate) type VertexKey<I = usize> = SmallVec<[I; 4]>;

pub(crate) fn vertex_key<I: Ord>(vertices: impl IntoIterator<Item = I>) -> VertexKey<I> {
    let mut key = VertexKey::from_iter(vertices);
    key.sort_unstable();
    key.dedup();
    key
}

impl Element<'_> {
    /// The key of the vertices with these local numbers. It is empty if the mesh has no indices.
    pub(crate) fn vertex_key(&self, corners: &[usize]) -> VertexKey {
        vertex_key(corners.iter().filter_map(|&corner| self.vertex_indices().get(corner).copied()))
    }
}
