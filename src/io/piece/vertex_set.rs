//! How a cell or a face is known by its vertices alone.

use smallvec::SmallVec;

/// Distinct vertices in ascending order.
pub(in crate::io) type VertexSet = SmallVec<[u32; 4]>;

/// The vertices of a cell or a face, in an order that does not depend on its own.
pub(in crate::io) fn key(vertices: impl IntoIterator<Item = u32>) -> VertexSet {
    let mut key: VertexSet = vertices.into_iter().collect();
    key.sort_unstable();
    key.dedup();
    key
}
