//! Facets of a mesh that may have a lower dimension or another order than the whole.
//!
//! Each element is some nodes of one element of the whole, which also supplies its field values.

mod range;
mod vertices;

use std::ops::Deref;
use std::sync::OnceLock;

use super::derived::{DerivedField, Nodes};
use super::{GridError, IndexSet, built_unlocked, linear_shape, stamp};
use crate::mesh::{Element, Field, Mesh3d, Region, Revision, Topology, forward};
pub(crate) use range::BlockRange;
pub(super) use range::ElementCorner;
pub use range::IndexRange;
use vertices::SpannedFacets;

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
    facets: Facets,
}

crate::debug::debug_by!(Submesh<M> {});

enum Facets {
    /// What some vertices span, which is found on first use.
    Spanned(IndexSet, OnceLock<SpannedFacets>),
    /// Each range comes with the index of its first element.
    Ranges(Vec<(usize, BlockRange)>),
}

/// An element of the whole, or one of its faces, edges or vertices.
#[derive(Clone)]
struct Facet {
    element: usize,
    dimension: usize,
    nodes: Nodes,
    /// Its place in [`SpannedFacets::shapes`], unless it has a stock shape or that of the element.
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
        Ok(Self { mesh, facets: Facets::Spanned(IndexSet::from_iter(vertices), OnceLock::new()) })
    }

    /// A range of `block`, which is one of the mesh's [`regions`](Mesh3d::regions).
    pub fn of_range(mesh: M, block: &Region, range: IndexRange) -> Result<Self, GridError> {
        mesh.element_bound().ok_or(GridError::NoAccess)?;
        Ok(Self::of_ranges(mesh, &[BlockRange::new(block, range)?]))
    }

    pub(crate) fn of_ranges(mesh: M, ranges: &[BlockRange]) -> Self {
        let mut placed = Vec::new();
        let mut start = 0;
        for range in ranges {
            placed.push((start, range.clone()));
            start += range.part.cell_count();
        }
        Self { mesh, facets: Facets::Ranges(placed) }
    }

    /// `None` for a part that is given by ranges.
    fn spanned(&self) -> Option<&SpannedFacets> {
        let Facets::Spanned(vertices, spanned) = &self.facets else { return None };
        Some(built_unlocked(spanned, || vertices::spanned(&*self.mesh, vertices)))
    }

    /// Fetches the element of the whole from which the one of this index is made.
    fn original<'m>(&'m self, index: usize, original: &mut Element<'m>) -> Option<Facet> {
        let facet = match &self.facets {
            Facets::Spanned(..) => self.spanned()?.facets.get(index)?.clone(),
            Facets::Ranges(ranges) => {
                let begun = ranges.partition_point(|(start, _)| *start <= index);
                let (start, range) = ranges[..begun].last()?;
                if index - start >= range.part.cell_count() {
                    return None;
                }
                range.facet(index - start)?
            }
        };
        self.mesh.element(facet.element, original).then_some(facet)
    }
}

impl<M: Deref<Target: Mesh3d> + Sync> Mesh3d for Submesh<M> {
    super::traverse_by_index!();
    forward!(self.mesh => node_number, time, precision, error);

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        DerivedField::all(self.mesh.fields(), move |element, original| {
            self.original(element.index(), original).expect("an element of this view").nodes
        })
    }

    fn element_bound(&self) -> Option<usize> {
        Some(match &self.facets {
            Facets::Spanned(..) => self.spanned()?.facets.len(),
            Facets::Ranges(ranges) => {
                ranges.last().map_or(0, |(start, last)| start + last.part.cell_count())
            }
        })
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let mut whole = Element::new();
        let Some(Facet { dimension, nodes, shape, .. }) = self.original(index, &mut whole) else {
            return false;
        };
        let shape = match shape {
            Some(number) => &*self.spanned().expect("only spanned facets have one").shapes[number],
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
        let choice = match &self.facets {
            Facets::Spanned(vertices, _) => vertices.stamp(),
            Facets::Ranges(ranges) => {
                stamp::of(Vec::from_iter(ranges.iter().map(|(_, own)| own.stamp())))
            }
        };
        Some(stamp::of_view(self.mesh.revision()?, choice))
    }

    fn regions(&self) -> Vec<Region> {
        let Facets::Ranges(ranges) = &self.facets else { return Vec::new() };
        let region = |(start, BlockRange { name, whole, part, .. }): &(usize, BlockRange)| {
            let layout = (whole.topology == Topology::Rectangular).then_some(*part);
            Region::block(name, *start..start + part.cell_count(), layout)
        };
        ranges.iter().map(region).collect()
    }
}
