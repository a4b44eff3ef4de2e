//! Facets of a mesh that may have a lower dimension or another order than the whole.
//!
//! Each element is some nodes of one element of the whole, which also supplies its field values.

mod range;
mod vertices;

use std::ops::Deref;
use std::sync::OnceLock;

use super::derived::{Derived, Nodes};
use super::{GridError, IndexSet, built_unlocked, linear_shape, stamp};
use crate::mesh::{
    Element, ElementDescription, Field, Mesh3d, Region, Revision, Topology, forward,
};
pub(crate) use range::BlockRange;
pub use range::IndexRange;

/// A part of another mesh, by vertices or by index range, with no copy of points or values.
/// `M` is a reference, `Box` or `Arc`, and needs access by index.
///
/// Its elements are numbered anew. To choose by cells, and keep their numbers, see
/// [`Subset::of_cells`](super::Subset::of_cells).
///
/// ```
/// use vinea::Mesh3d;
/// use vinea::grid::{IndexRange, Structured, Submesh};
///
/// let grid = Structured::uniform([5, 4, 3], [0.0; 3], [1.0; 3])?;
/// let plane = IndexRange::new([1, 1, 2], [5, 4, 2]);
/// let plane = Submesh::of_range(&grid, &grid.regions()[0], plane)?;
/// assert_eq!(vinea::index::Indexed::new(&plane).dimension(), 2);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Submesh<M> {
    mesh: M,
    parts: Facets,
}

crate::debug::debug_by!(Submesh<M> {});

enum Facets {
    /// What some vertices span, which is found on first use.
    Spanned(IndexSet, OnceLock<Listed>),
    /// Each range comes with the index of its first element.
    Ranges(Vec<(usize, BlockRange)>),
}

struct Listed {
    facets: Vec<Facet>,
    shapes: Vec<Box<dyn ElementDescription>>,
}

/// An element of the whole, or one of its faces, edges or vertices.
#[derive(Clone)]
struct Facet {
    element: usize,
    dimension: usize,
    nodes: Nodes,
    /// Its place in [`Listed::shapes`], unless it has a stock shape or that of the element.
    shape: Option<usize>,
}

impl<M: Deref<Target: Mesh3d>> Submesh<M> {
    /// The elements that have only these vertices. If there are none, the faces that do; then
    /// the edges, and last the vertices themselves.
    pub fn of_vertices(
        mesh: M,
        vertices: impl IntoIterator<Item = usize>,
    ) -> Result<Self, GridError> {
        mesh.element_bound().ok_or(GridError::NoAccess)?;
        Ok(Self { mesh, parts: Facets::Spanned(IndexSet::from_iter(vertices), OnceLock::new()) })
    }

    /// A range of `block`, which is one of the mesh's [`regions`](Mesh3d::regions).
    pub fn of_range(mesh: M, block: &Region, range: IndexRange) -> Result<Self, GridError> {
        mesh.element_bound().ok_or(GridError::NoAccess)?;
        Ok(Self::of_windows(mesh, &[BlockRange::new(block, range)?]))
    }

    pub(crate) fn of_windows(mesh: M, windows: &[BlockRange]) -> Self {
        let place = |next: &mut usize, window: &BlockRange| {
            Some((std::mem::replace(next, *next + window.part.cell_count()), window.clone()))
        };
        let parts = Facets::Ranges(windows.iter().scan(0, place).collect());
        Self { mesh, parts }
    }

    /// `None` for a part that is given by ranges.
    fn listed(&self) -> Option<&Listed> {
        let Facets::Spanned(vertices, listed) = &self.parts else { return None };
        Some(built_unlocked(listed, || {
            let (facets, shapes) = vertices::spanned(&*self.mesh, vertices);
            Listed { facets, shapes }
        }))
    }

    /// Fetches the element of the whole from which the one of this index is made.
    fn original<'m>(&'m self, index: usize, original: &mut Element<'m>) -> Option<Facet> {
        let facet = match &self.parts {
            Facets::Spanned(..) => self.listed()?.facets.get(index)?.clone(),
            Facets::Ranges(windows) => {
                let (start, window) =
                    windows[..windows.partition_point(|(start, _)| *start <= index)].last()?;
                if index - start >= window.part.cell_count() {
                    return None;
                }
                window.facet(index - start)?
            }
        };
        self.mesh.element(facet.element, original).then_some(facet)
    }
}

impl<M: Deref<Target: Mesh3d> + Sync> Mesh3d for Submesh<M> {
    super::traverse_by_index!();
    forward!(self.mesh => node_number, time, precision, error);

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        Derived::all(self.mesh.fields(), move |element, original| {
            self.original(element.index(), original).expect("an element of this view").nodes
        })
    }

    fn element_bound(&self) -> Option<usize> {
        Some(match &self.parts {
            Facets::Spanned(..) => self.listed()?.facets.len(),
            Facets::Ranges(windows) => {
                windows.last().map_or(0, |(start, last)| start + last.part.cell_count())
            }
        })
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let mut whole = Element::new();
        let Some(Facet { dimension, nodes, shape, .. }) = self.original(index, &mut whole) else {
            return false;
        };
        let shape = match shape {
            Some(number) => &*self.listed().expect("only listed facets have one").shapes[number],
            None if dimension == whole.reference().dimension() => whole.description(),
            None => linear_shape(dimension, nodes.len()).expect("other shapes are listed"),
        };
        let nodes = nodes.iter().map(|&node| usize::from(node));
        if whole.vertex_indices().is_empty() {
            let points: smallvec::SmallVec<[_; 8]> = nodes.map(|n| whole.points()[n]).collect();
            element.set_points(index, shape, &points);
        } else {
            element.set(
                index,
                shape,
                nodes.map(|n| (whole.vertex_indices()[n], whole.points()[n])),
            );
        }
        if whole.is_ghost() {
            element.mark_ghost();
        }
        true
    }

    fn element_number(&self, index: usize) -> Option<i64> {
        self.mesh.element_number(self.original(index, &mut Element::new())?.element)
    }

    fn revision(&self) -> Option<Revision> {
        let choice = match &self.parts {
            Facets::Spanned(vertices, _) => vertices.stamp(),
            Facets::Ranges(windows) => {
                stamp::of(Vec::from_iter(windows.iter().map(|(_, own)| own.stamp())))
            }
        };
        Some(stamp::of_view(self.mesh.revision()?, choice))
    }

    fn regions(&self) -> Vec<Region> {
        let Facets::Ranges(windows) = &self.parts else { return Vec::new() };
        let region = |(start, BlockRange { name, whole, part, .. }): &(usize, BlockRange)| {
            let layout = (whole.topology == Topology::Rectangular).then_some(*part);
            Region::block(name, *start..start + part.cell_count(), layout)
        };
        windows.iter().map(region).collect()
    }
}
