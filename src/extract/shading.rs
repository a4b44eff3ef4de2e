//! Normals for a finished surface.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::Surface;
use super::level::Level;
use super::weld::SurfacePart;
use crate::index::key::Key;

/// The cosine of the angle up to which two curved faces count as one smooth surface: 32°, as
/// in most viewers.
const CREASE: f32 = 0.85;

/// Fewer normals would not repay a parallel job.
const POINTS_PER_JOB: usize = 4096;

/// The rounds in which the normals of a refined level take from their neighbours'. After three,
/// those of a sphere in any shape of element are within 8° of the truth.
const DIFFUSION_ROUNDS: usize = 3;

/// Which normals a surface gets.
#[derive(Clone, Copy)]
pub(super) enum Shading<'a> {
    /// No normals: each triangle is lit by its own.
    Flat,
    /// Smooth within each item, and between items that meet at a small angle.
    Creased,
    /// The level's own normal where that is known, and else smooth everywhere.
    Of(&'a Level<'a>),
}

impl Shading<'_> {
    /// Whether the normals come from sums over triangles.
    pub fn needs_sums(self) -> bool {
        matches!(self, Self::Creased) || matches!(self, Self::Of(level) if !level.is_analytic())
    }

    /// Sums the normals of one part's triangles at its points, while the part is still in the cache.
    pub fn prepare(self, mut part: SurfacePart) -> SurfacePart {
        if self.needs_sums() {
            part.sums = vec![DVec3::ZERO; part.keys.len()];
            for triangle in &part.surface.triangles {
                let normal = part.surface.doubled_area(triangle);
                triangle.iter().for_each(|&point| part.sums[point as usize] += normal);
            }
        }
        part
    }

    /// Evens out the sums of a level that comes from bisected elements.
    ///
    /// Moving its points onto the true level tilts the slivers among its triangles, and a point
    /// that has only slivers round it would show as a speck.
    pub fn diffuse(self, part: &mut SurfacePart) {
        if !matches!(self, Self::Of(level) if !level.is_analytic()) {
            return;
        }
        let mut previous = part.sums.clone();
        for _ in 0..DIFFUSION_ROUNDS {
            let mut next = vec![DVec3::ZERO; previous.len()];
            for triangle in &part.surface.triangles {
                let sum: DVec3 = triangle.iter().map(|&point| previous[point as usize]).sum();
                // A triangle has three corners, and a point has six triangles on average.
                triangle.iter().for_each(|&point| next[point as usize] += sum / 18.0);
            }
            part.sums.iter_mut().zip(&next).for_each(|(sum, more)| *sum += *more);
            previous = next;
        }
    }

    /// Gives a welded surface its normals. Unless the points are `merged`, several may have one key.
    pub fn apply(
        self,
        SurfacePart { mut surface, keys, mut sums }: SurfacePart,
        merged: bool,
    ) -> Surface {
        let crease = match self {
            Self::Flat => return surface,
            Self::Of(level) if level.is_analytic() => {
                let normal =
                    |&point: &[f64; 3]| unit(level.outward(point.into()).unwrap_or_default());
                surface.normals =
                    surface.points.par_iter().with_min_len(POINTS_PER_JOB).map(normal).collect();
                return surface;
            }
            Self::Of(_) => -1.0,
            Self::Creased => CREASE,
        };
        if !merged {
            sums = blend(&sums, &keys, crease);
        }
        surface.normals = sums.par_iter().with_min_len(POINTS_PER_JOB).copied().map(unit).collect();
        surface
    }
}

#[inline]
fn unit(direction: DVec3) -> [f32; 3] {
    direction.try_normalize().map_or(Vec3::Z, DVec3::as_vec3).into()
}

/// Adds to each normal those of the points with the same key, if within the crease angle.
fn blend(normals: &[DVec3], keys: &[Key], crease: f32) -> Vec<DVec3> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.par_sort_unstable_by_key(|&point| (keys[point], point));
    let mut blended = normals.to_vec();
    for twins in order.chunk_by(|&a, &b| keys[a] == keys[b]).filter(|twins| twins.len() > 1) {
        for &point in twins {
            let own = Vec3::from(unit(normals[point]));
            let others = twins.iter().map(|&twin| normals[twin]);
            blended[point] = others.filter(|&n| own.dot(unit(n).into()) >= crease).sum();
        }
    }
    blended
}
