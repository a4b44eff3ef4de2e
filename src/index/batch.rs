//! Runs of elements by their vertex indices alone, where the mesh offers that.
//!
//! Fetching an element's points is most of what it costs to visit it, and passes that need only
//! indices or values can do without.

use std::ops::Range;
use std::slice::ChunksExact;

use super::{Indexed, Sampler};
use crate::mesh::{ElementDescription, Point};
use crate::simd::widest;

/// Buffers that one run after another is read into.
#[derive(Default)]
pub(crate) struct Batch {
    pub indices: Vec<usize>,
    pub values: Vec<f64>,
    pub points: Vec<Point>,
    slots: Vec<usize>,
}

/// The slots to be read.
#[derive(Clone)]
pub(crate) enum Slots<'a> {
    Run(Range<usize>),
    Listed(&'a [usize]),
}

impl From<Range<usize>> for Slots<'_> {
    fn from(run: Range<usize>) -> Self {
        Self::Run(run)
    }
}

impl<'a> From<&'a [usize]> for Slots<'a> {
    fn from(list: &'a [usize]) -> Self {
        Self::Listed(list)
    }
}

impl<'m> Indexed<'m> {
    /// Reads the node indices of some slots, if they are alike, and gives their shape.
    #[inline]
    pub(super) fn read_indices<'s>(
        &self,
        slots: impl Into<Slots<'s>>,
        Batch { indices, slots: list, .. }: &mut Batch,
    ) -> Option<&'m dyn ElementDescription> {
        let bulk = self.bulk?;
        let slots = slots.into();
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
        let shape = self.read_shown(slots, batch).filter(|shape| shape.parametric_degree() <= 1)?;
        batch.points.resize(batch.indices.len(), [0.0; 3]);
        self.bulk?.points(&batch.indices, &mut batch.points);
        Some(shape)
    }

    /// A linear scalar's values at the nodes of each of some slots, which are all shown.
    pub(super) fn read_values<'s, 'b>(
        &self,
        sampler: &Sampler,
        slots: impl Into<Slots<'s>>,
        batch: &'b mut Batch,
    ) -> Option<ChunksExact<'b, f64>> {
        let shape = sampler.is_linear_scalar().then(|| self.read_shown(slots, batch))??;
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
