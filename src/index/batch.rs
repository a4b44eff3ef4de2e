//! Runs of elements in plain arrays: from the mesh's `Bulk`, or else by a loop compiled for it.
//!
//! Fetching an element's points is most of what it costs to visit it, and passes that need only
//! indices or values can do without.

use std::slice::ChunksExact;

use super::{Indexed, Sampler};
use crate::mesh::{Batch, Batching, ElementDescription, Loop, Slots, Walk};
use crate::simd::widest;

impl<'m> Indexed<'m> {
    /// Reads the node indices of some slots, if they are alike, and gives their shape.
    #[inline]
    pub(super) fn read_indices<'s>(
        &self,
        slots: impl Into<Slots<'s>>,
        batch: &mut Batch,
    ) -> Option<&'m dyn ElementDescription> {
        let slots = slots.into();
        let Some(bulk) = self.bulk else { return self.read_by_walking(slots, false, batch) };
        let Batch { indices, elements: list, .. } = batch;
        if let Some((shape, stored)) = self.stored {
            widest(
                #[inline(always)]
                || match (slots, shape.node_count()) {
                    (Slots::Run(run), nodes) => {
                        indices.resize(run.len() * nodes, 0);
                        widen(&stored[run.start * nodes..], indices);
                    }
                    (Slots::Listed(list), 4) => gather(stored, 4, list, indices),
                    (Slots::Listed(list), 8) => gather(stored, 8, list, indices),
                    (Slots::Listed(list), nodes) => gather(stored, nodes, list, indices),
                },
            );
            return Some(shape);
        }
        let list = match slots {
            Slots::Listed(list) => list,
            Slots::Run(run) => {
                list.clear();
                list.extend(run);
                list
            }
        };
        indices.clear();
        let shape = bulk.vertex_indices(list, indices)?;
        (indices.len() == list.len() * shape.node_count()).then_some(shape)
    }

    fn read_by_walking(
        &self,
        slots: Slots,
        reads_points: bool,
        batch: &mut Batch,
    ) -> Option<&'m dyn ElementDescription> {
        let mut shape = None;
        let bookmarks = self.bookmarks();
        let reading = Batching { slots, bookmarks, reads_points, batch, shape: &mut shape };
        self.mesh.walk(Walk(Loop::Read(reading)));
        shape
    }

    /// The one shape and all node indices, if the mesh lends them and they are shown. Those of a
    /// partition may be of a lower dimension than the whole mesh.
    pub(super) fn stored_shown(&self) -> Option<(&'m dyn ElementDescription, &'m [u32])> {
        self.stored.filter(|(shape, _)| shape.reference().dimension() == self.dimension())
    }

    /// A number above every vertex index, if the mesh has those.
    pub(super) fn vertex_bound(&self) -> Option<usize> {
        match self.bulk {
            Some(bulk) => Some(bulk.vertex_bound()),
            None => self.survey()?.highest_vertex?.checked_add(1),
        }
    }

    /// Whether the mesh hands over elements by their indices and points apart, as a `Bulk`.
    pub(crate) fn has_bulk(&self) -> bool {
        self.bulk.is_some()
    }

    /// [`read_indices`](Self::read_indices), if the elements are also of the dimension that is shown.
    #[inline]
    pub(super) fn read_shown<'s>(
        &self,
        slots: impl Into<Slots<'s>>,
        batch: &mut Batch,
    ) -> Option<&'m dyn ElementDescription> {
        self.read_indices(slots, batch)
            .filter(|shape| shape.reference().dimension() == self.dimension())
    }

    /// [`read_shown`](Self::read_shown), with the position of each node, if the elements are also straight.
    #[inline]
    pub(crate) fn read_points<'s>(
        &self,
        slots: impl Into<Slots<'s>>,
        batch: &mut Batch,
    ) -> Option<&'m dyn ElementDescription> {
        let is_fit = |shape: &&dyn ElementDescription| {
            shape.parametric_degree() <= 1 && shape.reference().dimension() == self.dimension()
        };
        let Some(bulk) = self.bulk else {
            return self.read_by_walking(slots.into(), true, batch).filter(is_fit);
        };
        let shape = self.read_indices(slots, batch).filter(is_fit)?;
        batch.points.resize(batch.indices.len(), [0.0; 3]);
        bulk.points(&batch.indices, &mut batch.points);
        Some(shape)
    }

    /// A linear scalar's values at the nodes of each of some slots, which are all shown.
    pub(super) fn read_values<'s, 'b>(
        &self,
        sampler: &Sampler,
        slots: impl Into<Slots<'s>>,
        batch: &'b mut Batch,
    ) -> Option<ChunksExact<'b, f64>> {
        if !sampler.is_linear_scalar() || !sampler.is_known_by_index() {
            return None;
        }
        let shape = self.read_shown(slots, batch)?;
        sampler
            .at_indices(&batch.indices, &mut batch.values)
            .then(|| batch.values.chunks_exact(shape.node_count()))
    }
}

#[inline(always)]
fn widen(stored: &[u32], indices: &mut [usize]) {
    indices.iter_mut().zip(stored).for_each(|(out, &index)| *out = index as usize);
}

#[inline(always)]
fn gather(stored: &[u32], nodes: usize, slots: &[usize], indices: &mut Vec<usize>) {
    indices.resize(slots.len() * nodes, 0);
    for (cell, &slot) in indices.chunks_exact_mut(nodes).zip(slots) {
        widen(&stored[slot * nodes..][..nodes], cell);
    }
}
