//! Finds the points that pieces have in common.
//!
//! Two points of one piece are never made one: they are the two sides of a baffle or of a jump.

use std::ops::Range;

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Cells;
use crate::io::number::fits_f32;
use crate::mesh::{Bounds, Point};

/// How many points of one bucket are tried, so that a heap of equal points cannot take for ever.
const MAX_CANDIDATES: usize = 256;

/// For each point, the first point that it coincides with. `pieces` are ranges of `points`.
pub(super) fn partners(points: &[Point], cells: &Cells, pieces: &[Range<usize>]) -> Vec<u32> {
    let position = |index: usize| DVec3::from(points[index]);
    let bounds = Bounds::around((0..points.len()).map(position));
    let magnitude = bounds.min.abs().max(bounds.max.abs()).max_element();
    let precision =
        if fits_f32(points.as_flattened()) { f32::EPSILON.into() } else { f64::EPSILON };
    let tolerance = 1e-7 * bounds.diagonal() + 2.0 * precision * magnitude;
    // In a boundary layer, distinct points can be nearer than that.
    let reach: Vec<f64> = spacings(points, cells).map(|gap| tolerance.min(0.01 * gap)).collect();
    let bucket =
        |p: DVec3| ((p - bounds.min) / (8.0 * tolerance) + 0.5).to_array().map(|x| x as i32);

    let mut partners: Vec<u32> = (0..points.len() as u32).collect();
    let mut buckets: FxHashMap<[i32; 3], SmallVec<[u32; 4]>> = FxHashMap::default();
    let mut claimed_by = vec![usize::MAX; points.len()];
    for (piece, range) in pieces.iter().enumerate() {
        for index in range.clone().filter(|_| piece > 0) {
            let here = position(index);
            let around = Bounds::around([here]).grown(reach[index]);
            let mut near: SmallVec<[_; 8]> = around.corners().map(bucket).into();
            near.sort_unstable();
            near.dedup();
            let candidates = near.iter().filter_map(|key| buckets.get(key));
            let nearest = candidates
                .flat_map(|others| others.iter().take(MAX_CANDIDATES))
                .map(|&other| (position(other as usize).distance(here), other as usize))
                .filter(|&(gap, other)| {
                    claimed_by[other] != piece && gap <= reach[index].min(reach[other])
                })
                .min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, other)) = nearest {
                (partners[index], claimed_by[other]) = (other as u32, piece);
            }
        }
        for index in
            range.clone().filter(|&i| piece + 1 < pieces.len() && partners[i] as usize == i)
        {
            buckets.entry(bucket(position(index))).or_default().push(index as u32);
        }
    }
    partners
}

/// For each point, the distance to the nearest other vertex of a cell that it is in.
fn spacings(points: &[Point], cells: &Cells) -> impl Iterator<Item = f64> {
    let mut squares = vec![f64::INFINITY; points.len()];
    for cell in 0..cells.len() {
        let vertices = cells.vertices(cell);
        for (i, &a) in vertices.iter().enumerate() {
            for &b in vertices[..i].iter().rev().take(8) {
                let [a, b] = [a as usize, b as usize];
                let square = DVec3::from(points[a]).distance_squared(points[b].into());
                if square > 0.0 {
                    (squares[a], squares[b]) = (squares[a].min(square), squares[b].min(square));
                }
            }
        }
    }
    squares.into_iter().map(f64::sqrt)
}
