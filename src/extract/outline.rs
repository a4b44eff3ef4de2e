//! The lines by which one would sketch a surface.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Surface;
use crate::mesh::{Bounds, sides};

/// The cosine of the angle above which two faces meet in a crease.
const CREASE: f64 = 0.8;

impl Surface {
    /// The creases and open borders of the triangles, as segments that carry no fields.
    pub fn outline(&self) -> Self {
        // Faces need not share their points, so those are matched by position.
        let bounds = Bounds::around(self.points.iter().map(|&point| point.into()));
        let place = |point: u32| {
            ((self.point(point) - bounds.min) * (1e8 / bounds.diagonal()) + 0.37)
                .to_array()
                .map(|x| x as u32)
        };
        let mut found: FxHashMap<_, usize> = FxHashMap::default();
        let mut candidates: Vec<([u32; 2], DVec3, bool)> = Vec::new();
        for (triangle, bits) in self.triangles.iter().zip(&self.edges) {
            let Some(normal) = self.doubled_area(triangle).try_normalize() else { continue };
            for (_, side) in sides(triangle).enumerate().filter(|(i, _)| bits >> i & 1 == 1) {
                let [a, b] = side.map(place);
                let number = *found.entry([a.min(b), a.max(b)]).or_insert(candidates.len());
                // So signed, it is opposite in two flat neighbours, whichever way each is numbered.
                let normal = if a < b { normal } else { -normal };
                match candidates.get_mut(number) {
                    Some((_, first, sharp)) => *sharp = -first.dot(normal) < CREASE,
                    None => candidates.push((side, normal, true)),
                }
            }
        }
        let ends =
            candidates.iter().filter(|candidate| candidate.2).flat_map(|candidate| candidate.0);
        let points: Vec<_> = ends.map(|point| self.points[point as usize]).collect();
        let segments =
            (0..points.len() as u32).step_by(2).map(|first| [first, first + 1]).collect();
        Self { points, segments, ..Self::default() }
    }
}
