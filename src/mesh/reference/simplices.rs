//! A reference polyhedron as simplices, and a lattice of sample points on them.
//!
//! Every face is a fan from its lowest vertex, and the solid is a cone from its own lowest. When
//! vertices are ranked by a global key, neighbours therefore split a shared face alike.

use std::sync::OnceLock;

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::Reference;
use crate::mesh::{Point, each_coord};

/// The finest lattice, in steps along an edge. It has about a thousand points in each simplex.
const MAX_ORDER: usize = 16;

impl Reference {
    /// Emits simplices that fill the shape and have its orientation. Only the first
    /// `dimension + 1` vertices of each count.
    pub(crate) fn split<R: Ord>(
        &self,
        rank: impl Fn(usize) -> R,
        mut emit: impl FnMut([usize; 4]),
    ) {
        match self.dimension {
            0 | 1 => emit([0, self.dimension, 0, 0]),
            2 => Self::fan(&self.outline, &rank).for_each(|[a, b, c]| emit([a, b, c, 0])),
            _ => {
                let apex = (0..self.vertex_count).min_by_key(|&v| rank(v)).unwrap_or(0);
                for face in self.faces().filter(|face| !face.contains(&apex)) {
                    Self::fan(face, &rank).for_each(|[a, b, c]| emit([apex, a, b, c]));
                }
            }
        }
    }

    /// The place in a polygon of its vertex of lowest rank. A drawn face is a fan from there too,
    /// so that its diagonals are those of the simplices under a ball's cap.
    #[inline]
    pub(crate) fn hub<R: Ord>(polygon: &[usize], rank: impl Fn(usize) -> R) -> usize {
        (0..polygon.len()).min_by_key(|&place| rank(polygon[place])).unwrap_or(0)
    }

    /// The triangles of a polygon, around its [`hub`](Self::hub).
    pub(crate) fn fan<R: Ord>(
        polygon: &[usize],
        rank: impl Fn(usize) -> R,
    ) -> impl Iterator<Item = [usize; 3]> {
        let n = polygon.len();
        let hub = Self::hub(polygon, rank);
        (2..n).map(move |i| [0, i - 1, i].map(|k| polygon[(hub + k) % n]))
    }

    /// The simplices for vertices ranked by their local numbers.
    #[inline]
    pub(crate) fn simplices(&self) -> &[[usize; 4]] {
        &self.simplices
    }

    /// Whether a polyhedron with its vertices at these points is a mirror image of this one.
    pub(crate) fn is_mirrored(&self, points: &[Point]) -> bool {
        let all = &self.simplices[..];
        if self.dimension < 3 || all.is_empty() {
            return false;
        }
        // Two that agree speak for a convex element.
        let first = volume(points, &all[0]);
        let last = volume(points, &all[all.len() - 1]);
        if self.coord_len <= 4 && first * last > 0.0 {
            return first < 0.0;
        }
        all.iter().map(|simplex| volume(points, simplex)).sum::<f64>() < 0.0
    }

    /// Local coordinates that cover the shape with `order` steps along each edge.
    pub(crate) fn lattice(&self, order: usize) -> impl Iterator<Item = &[f64]> {
        let order = order.clamp(1, MAX_ORDER);
        let all = self.lattices.get_or_init(|| (0..MAX_ORDER).map(|_| OnceLock::new()).collect());
        each_coord(all[order - 1].get_or_init(|| self.build_lattice(order)), self.coord_len)
    }

    fn build_lattice(&self, order: usize) -> Vec<f64> {
        let mut coords = Vec::new();
        let mut seen = FxHashSet::default();
        let reach = |axis: usize, left: usize| 0..=if axis <= self.dimension { left } else { 0 };
        for simplex in &self.simplices {
            for i in reach(1, order) {
                for j in reach(2, order - i) {
                    for k in reach(3, order - i - j) {
                        let shares = simplex.iter().zip([order - i - j - k, i, j, k]);
                        let term =
                            |c| shares.clone().map(move |(&v, n)| self.vertex(v)[c] * n as f64);
                        let mean = |c| term(c).sum::<f64>() / order as f64;
                        let coord: Vec<f64> = (0..self.coord_len).map(mean).collect();
                        // Simplices that share a point may round it differently.
                        let rounded = coord.iter().map(|c| (c * 1e9).round() as i64);
                        if seen.insert(rounded.collect::<Vec<_>>()) {
                            coords.extend(coord);
                        }
                    }
                }
            }
        }
        coords
    }
}

/// Six times the signed volume of a tetrahedron of some points.
#[inline(always)]
pub(crate) fn volume(points: &[Point], &[a, b, c, d]: &[usize; 4]) -> f64 {
    let spoke = |v: usize| DVec3::from(points[v]) - DVec3::from(points[a]);
    spoke(b).dot(spoke(c).cross(spoke(d)))
}
