//! Runs of elements by their vertex indices alone, where the mesh offers that.
//!
//! Fetching an element's points is most of what it costs to visit it, and passes that need only
//! indices or values can do without.

use std::ops::Range;

use super::{Channel, Indexed};
use crate::mesh::{ElementDescription, Point};

/// Buffers that one run after another is read into.
#[derive(Default)]
pub(super) struct Batch {
    pub indices: Vec<usize>,
    pub values: Vec<f64>,
    points: Vec<Point>,
}

impl<'m> Indexed<'m> {
    /// Reads the node indices of some slots, if they are alike, and gives their shape.
    pub(super) fn read_indices(
        &self,
        slots: Range<usize>,
        batch: &mut Batch,
    ) -> Option<&'m dyn ElementDescription> {
        batch.indices.clear();
        let shape =
            self.bound.and_then(|_| self.mesh.vertex_indices(slots.clone(), &mut batch.indices))?;
        (batch.indices.len() == slots.len() * shape.node_count()).then_some(shape)
    }

    /// The vertices of each of some slots, which are all shown and straight.
    pub(super) fn read_points<'b>(
        &self,
        slots: Range<usize>,
        batch: &'b mut Batch,
    ) -> Option<std::slice::ChunksExact<'b, Point>> {
        // Asking for no points tells whether the indices are worth reading.
        batch.points.clear();
        self.mesh.points_at(&[], &mut batch.points).then_some(())?;
        let shape = self.read_indices(slots, batch).filter(|shape| {
            shape.reference().dimension() == self.dimension() && shape.parametric_degree() <= 1
        })?;
        (self.mesh.points_at(&batch.indices, &mut batch.points)
            && batch.points.len() == batch.indices.len())
        .then(|| batch.points.chunks_exact(shape.node_count()))
    }

    /// A linear channel's values as one number at the vertices of each of some slots, which are all
    /// shown.
    pub(super) fn read_values<'b>(
        &self,
        channel: &Channel,
        slots: Range<usize>,
        batch: &'b mut Batch,
    ) -> Option<std::slice::ChunksExact<'b, f64>> {
        let suits =
            |shape: &&dyn ElementDescription| shape.reference().dimension() == self.dimension();
        let shape =
            (channel.degree == 1).then(|| self.read_indices(slots, batch))?.filter(suits)?;
        channel
            .at_indices(&batch.indices, &mut batch.values)
            .then(|| batch.values.chunks_exact(shape.node_count()))
    }
}
