//! Finds the points that pieces have in common.
//!
//! Two points of one piece are never made one: they are the two sides of a baffle or of a jump.

use std::ops::Range;

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::io::number::fits_f32;
use crate::io::piece::Cells;
use crate::mesh::{Bounds, Point};

/// How many points of one bucket are tried, so that a heap of equal points cannot take for ever.
const MAX_CANDIDATES: usize = 256;

/// How far apart two copies of a point may be, as a share of the mesh's diagonal. It forgives
/// pieces that each computed the point for themselves.
const TOLERANCE: f64 = 1e-7;

/// The same as a share of the distance to the next point. In a boundary layer, distinct points
/// can be nearer than [`TOLERANCE`].
const LOCAL_TOLERANCE: f64 = 0.01;

/// The width of a bucket in tolerances. Most searches then stay within one bucket.
const BUCKET_WIDTH: f64 = 8.0;

/// How many of a cell's earlier vertices each is measured against: all of them in a stock shape,
/// and a bounded number in a large polyhedron.
const SPACING_WINDOW: usize = 8;

/// For each point, the first point that it coincides with. `pieces` are ranges of `points`, and
/// `spacings` the distance from each point to the next of its piece.
pub(super) fn partners(points: &[Point], spacings: &[f64], pieces: &[Range<usize>]) -> Vec<u32> {
    let position = |index: usize| DVec3::from(points[index]);
    let bounds = Bounds::around((0..points.len()).map(position));
    let magnitude = bounds.min.abs().max(bounds.max.abs()).max_element();
    let epsilon = if fits_f32(points.as_flattened()) { f32::EPSILON.into() } else { f64::EPSILON };
    let tolerance = TOLERANCE * bounds.diagonal() + 2.0 * epsilon * magnitude;
    let reach = |index: usize| tolerance.min(LOCAL_TOLERANCE * spacings[index]);
    let bucket = |point: DVec3| {
        ((point - bounds.min) / (BUCKET_WIDTH * tolerance) + 0.5).to_array().map(|x| x as i32)
    };

    let mut partners: Vec<u32> = (0..points.len() as u32).collect();
    let mut buckets: FxHashMap<[i32; 3], SmallVec<[u32; 4]>> = FxHashMap::default();
    let mut claimed_by = vec![usize::MAX; points.len()];
    for (piece, range) in pieces.iter().enumerate() {
        for index in range.clone() {
            if buckets.is_empty() {
                break;
            }
            let here = position(index);
            let around = Bounds::around([here]).grown(reach(index));
            let mut near: SmallVec<[_; 8]> = around.corners().map(bucket).into();
            near.sort_unstable();
            near.dedup();
            let candidates = near.iter().filter_map(|key| buckets.get(key));
            let nearest = candidates
                .flat_map(|others| others.iter().take(MAX_CANDIDATES))
                .map(|&other| (position(other as usize).distance(here), other as usize))
                .filter(|&(gap, other)| {
                    claimed_by[other] != piece && gap <= reach(index).min(reach(other))
                })
                .min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, other)) = nearest {
                partners[index] = other as u32;
                claimed_by[other] = piece;
            }
        }
        // No piece comes after the last to look for its points.
        if piece + 1 < pieces.len() {
            for index in range.clone().filter(|&index| partners[index] as usize == index) {
                buckets.entry(bucket(position(index))).or_default().push(index as u32);
            }
        }
    }
    partners
}

/// For each point, the first that has the same number.
pub(super) fn partners_by_number(numbers: &[i64]) -> Vec<u32> {
    let mut first = FxHashMap::default();
    (0..).zip(numbers).map(|(index, number)| *first.entry(number).or_insert(index)).collect()
}

/// For each point, the distance to the nearest other vertex of a cell that it is in.
pub(super) fn spacings(points: &[Point], cells: &Cells) -> Vec<f64> {
    let mut squares = vec![f64::INFINITY; points.len()];
    for cell in 0..cells.len() {
        let vertices = cells.vertices(cell);
        for (position, &a) in vertices.iter().enumerate() {
            for &b in vertices[..position].iter().rev().take(SPACING_WINDOW) {
                let [a, b] = [a as usize, b as usize];
                let square = DVec3::from(points[a]).distance_squared(points[b].into());
                if square > 0.0 {
                    squares[a] = squares[a].min(square);
                    squares[b] = squares[b].min(square);
                }
            }
        }
    }
    squares.into_iter().map(f64::sqrt).collect()
}
