//! Any mesh as plain lists, gathered through the interface, for the writers to work from.

mod capacity;
mod vertex_ranks;
mod written;

use std::ops::Range;

pub(super) use capacity::{Capacity, named_regions};
pub(super) use written::{NodeSource, WrittenCell, WrittenMesh, vertices};

use super::error::Result;
use super::piece::Array;
use crate::mesh::{Element, ElementDescription, Mesh3d, Point, for_each_element};

pub(super) struct ListedCell {
    /// Its place in [`ListedMesh::kinds`].
    pub(super) kind: usize,
    /// The index of its element.
    pub(super) index: usize,
    pub(super) nodes: Range<usize>,
}

/// A [`WrittenMesh`] that is held in memory, for a format that cannot be written in passes.
pub(super) struct ListedMesh<K> {
    /// What the writer has made of each description.
    pub(super) kinds: Vec<K>,
    pub(super) cells: Vec<ListedCell>,
    pub(super) nodes: Vec<u32>,
    /// Those in use, in the order of their vertex indices.
    pub(super) points: Vec<Point>,
    /// The vertex index of each point, or [`usize::MAX`] for one that has none.
    pub(super) indices: Vec<usize>,
    pub(super) arrays: Vec<Array>,
    /// Whether the mesh is a view that skips some element indices.
    pub(super) has_gaps: bool,
}

impl<K> ListedMesh<K> {
    /// The arguments are those of [`WrittenMesh::new`]. `visit` sees each element that is kept.
    pub(super) fn gather<'m>(
        mesh: &'m dyn Mesh3d,
        capacity: Capacity,
        notes: &mut Vec<String>,
        plan: impl FnMut(&'m dyn ElementDescription) -> Option<(K, Vec<NodeSource>)>,
        mut visit: impl FnMut(&Element<'m>),
    ) -> Result<Self> {
        let written = WrittenMesh::new(mesh, capacity, notes, plan)?;
        let mut cells = Vec::new();
        let mut nodes = Vec::new();
        written.for_each_cell(|cell| {
            let start = nodes.len();
            nodes.extend(cell.points);
            let index = cell.element.index();
            cells.push(ListedCell { kind: cell.kind, index, nodes: start..nodes.len() });
            visit(cell.element);
        });
        Ok(Self {
            cells,
            nodes,
            points: written.coordinates().as_chunks().0.into(),
            indices: written.vertex_indices(),
            arrays: written.arrays().collect(),
            has_gaps: written.has_gaps,
            kinds: written.kinds,
        })
    }

    pub(super) fn nodes(&self, cell: &ListedCell) -> &[u32] {
        &self.nodes[cell.nodes.clone()]
    }
}

/// The highest dimension of any element.
pub(super) fn dimension(mesh: &dyn Mesh3d) -> usize {
    let mut highest = 0;
    for_each_element(mesh, |element| highest = highest.max(element.reference().dimension()));
    highest
}
