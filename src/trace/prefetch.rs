//! Prefetching the elements that several particles are about to need.
//!
//! In a large mesh a walk spends most of its time waiting for memory, since only one element can
//! tell which comes next. A ray is therefore cast ahead of each particle of a group, and all rays
//! advance together, so that their waits overlap and leave the elements in the cache. That changes
//! no result.

use std::hint::select_unpredictable;

use glam::DVec3;

use crate::index::{Batch, BatchFace, Indexed, Sampler};
use crate::mesh::{Point, Reference, volume};

/// A smaller mesh stays in the cache anyway.
const LARGE: usize = 200_000;

/// The most elements along one ray. A step of two extents crosses about ten tetrahedra.
const MAX_MOVES: usize = 12;

#[derive(Default)]
pub(super) struct Prefetcher {
    slots: Vec<usize>,
    /// The start of each ray, and the displacement to its end.
    rays: Vec<(DVec3, DVec3)>,
    exits: Vec<BatchFace>,
    batch: Batch,
}

impl Prefetcher {
    /// Follows rays, each from the slot of the element in which it starts.
    pub fn run(
        &mut self,
        mesh: &Indexed,
        vectors: &Sampler,
        ways: impl Iterator<Item = (usize, (DVec3, DVec3))>,
    ) {
        if mesh.slots() < LARGE || mesh.dimension() < 3 {
            return;
        }
        let Some(mut finder) = mesh.neighbour_finder() else { return };
        let Self { slots, rays, exits, batch } = self;
        slots.clear();
        rays.clear();
        ways.for_each(|(slot, line)| {
            slots.push(slot);
            rays.push(line);
        });
        for _ in 0..MAX_MOVES {
            if slots.len() < 2 || !mesh.has_bulk() {
                return;
            }
            let Some(shape) = mesh.read_points(&slots[..], batch) else { return };
            vectors.at_indices(&batch.indices, &mut batch.values);
            let reference = shape.reference();
            exits.clear();
            for (row, points) in batch.points.chunks_exact(shape.node_count()).enumerate() {
                if let Some(face) = exit(reference, points, rays[row]) {
                    exits.push(BatchFace { row, slot: slots[row], face, across: None });
                }
            }
            finder.find(shape, &batch.indices, exits);
            slots.clear();
            for exit in &*exits {
                rays[slots.len()] = rays[exit.row];
                slots.extend(exit.across);
            }
        }
    }
}

/// The face through which a line leaves a convex element, unless it ends first.
#[inline(always)]
fn exit(reference: &Reference, points: &[Point], (start, way): (DVec3, DVec3)) -> Option<usize> {
    let point = |vertex: usize| DVec3::from(points[vertex]);
    let outwards = volume(points, &reference.simplices()[0]).signum();
    // The share of the line before each face is kept as a fraction, which spares the division.
    let mut first = None;
    let mut before = 1.0;
    let mut of = 1.0;
    for (face, corners) in reference.faces().enumerate() {
        let corner = point(corners[0]);
        let normal = (point(corners[1]) - corner).cross(point(corners[2]) - corner);
        let distance = outwards * normal.dot(corner - start);
        let towards = outwards * normal.dot(way);
        let sooner = (towards > 0.0) & (distance * of < before * towards);
        first = select_unpredictable(sooner, Some(face), first);
        before =
            f64::from_bits(select_unpredictable(sooner, distance.to_bits(), f64::to_bits(before)));
        of = f64::from_bits(select_unpredictable(sooner, towards.to_bits(), f64::to_bits(of)));
    }
    first
}
