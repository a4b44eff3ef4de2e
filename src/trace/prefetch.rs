//! Fetching ahead what several particles are about to need.
//!
//! In a large mesh a walk spends most of its time waiting for memory, since only one element can
//! tell which comes next. Prefetcher run straight ahead of a group of particles side by side, so that
//! their waits overlap, and leave the elements in the cache. They change no result.

use std::hint::select_unpredictable;

use glam::DVec3;

use crate::index::{Batch, Indexed, Sampler};
use crate::mesh::{Point, Reference, volume};

/// A smaller mesh stays in the cache anyway.
const LARGE: usize = 200_000;

const MOST_MOVES: usize = 12;

#[derive(Default)]
pub(super) struct Prefetcher {
    slots: Vec<usize>,
    /// Where each starts, and the way to its end.
    lines: Vec<(DVec3, DVec3)>,
    batch: Batch,
}

impl Prefetcher {
    /// Runs from elements, given by their slots, along lines that start in them.
    pub fn run(
        &mut self,
        mesh: &Indexed,
        vectors: &Sampler,
        ways: impl Iterator<Item = (usize, (DVec3, DVec3))>,
    ) {
        let is_worthwhile = mesh.slots() >= LARGE && mesh.dimension() == 3;
        let Some(across) = mesh.derived_neighbours().filter(|_| is_worthwhile) else { return };
        let Self { slots, lines, batch } = self;
        slots.clear();
        lines.clear();
        ways.for_each(|(slot, line)| {
            slots.push(slot);
            lines.push(line);
        });
        for _ in 0..MOST_MOVES {
            if slots.len() < 2 {
                return;
            }
            mesh.warm_neighbours(slots);
            let Some(shape) = mesh.read_points(&slots[..], batch) else { return };
            vectors.at_indices(&batch.indices, &mut batch.values);
            let (reference, mut going) = (shape.reference(), 0);
            for (scout, points) in batch.points.chunks_exact(shape.node_count()).enumerate() {
                let face = exit(reference, points, lines[scout]);
                if let Some(&next) = across(slots[scout], face.unwrap_or(0)).first() {
                    (slots[going], lines[going]) = (next as usize, lines[scout]);
                    going += usize::from(face.is_some());
                }
            }
            slots.truncate(going);
        }
    }
}

/// The face through which a line leaves a convex element, unless it ends first.
#[inline(always)]
fn exit(reference: &Reference, points: &[Point], (start, way): (DVec3, DVec3)) -> Option<usize> {
    let point = |vertex: usize| DVec3::from(points[vertex]);
    let outwards = volume(points, &reference.simplices()[0]).signum();
    // The share of the line before each face is kept as a fraction, which spares the division.
    let (mut first, mut before, mut of) = (None, 1.0, 1.0);
    for (face, corners) in reference.faces().enumerate() {
        let corner = point(corners[0]);
        let normal = (point(corners[1]) - corner).cross(point(corners[2]) - corner);
        let (distance, towards) =
            (outwards * normal.dot(corner - start), outwards * normal.dot(way));
        let sooner = (towards > 0.0) & (distance * of < before * towards);
        first = select_unpredictable(sooner, Some(face), first);
        before =
            f64::from_bits(select_unpredictable(sooner, distance.to_bits(), f64::to_bits(before)));
        of = f64::from_bits(select_unpredictable(sooner, towards.to_bits(), f64::to_bits(of)));
    }
    first
}
