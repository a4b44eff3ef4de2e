//! Where to put arrows: on a regular lattice, so that their density shows the field and not the
//! mesh.

use glam::{DVec2, DVec3};

use rustc_hash::FxHashSet;

use super::level::Level;
use super::{Extraction, Surface};
use crate::index::{FieldError, Quantity, quantile};
use crate::mesh::{Bounds, Element, Point};

/// A vector at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrow {
    /// Where it is sampled.
    pub point: Point,
    /// The vector, or its part along the surface.
    pub vector: Point,
    /// What to colour it by.
    pub value: f64,
}

crate::parallel::wire!(struct Arrow { point, vector, value });

impl Surface {
    /// Arrows about `spacing` apart, of a vector field that the surface carries as its first.
    ///
    /// Each is projected onto the surface, and its value is the component along the normal. The
    /// spacing grows where it would give more than about a million.
    pub fn projected_arrows(&self, spacing: f64) -> Vec<Arrow> {
        // A thin strip has next to no area, and may still hold a whole row of the lattice.
        let length = Bounds::new(self.points.iter().copied()).diagonal();
        let spacing = spacing.max(1e-3 * self.area().sqrt()).max(1e-6 * length);
        if self.triangles.is_empty() || !spacing.is_normal() {
            return Vec::new();
        }
        let components = self.columns.first().map_or(0, |&(_, components)| components.min(3));
        let vector = |point: u32| {
            let mut vector = [0.0; 3];
            vector[..components].copy_from_slice(&self.values(point as usize)[..components]);
            DVec3::from(vector)
        };
        let mut arrows = Vec::new();
        let mut taken = FxHashSet::default();
        for triangle in &self.triangles {
            let normal = self.doubled_area(triangle).normalize_or_zero();
            let corners = triangle.map(|point| self.point(point));
            for weights in lattice_points(corners, normal, spacing) {
                let blend = |[a, b, c]: [DVec3; 3]| a + (b - a) * weights.x + (c - a) * weights.y;
                let point = blend(corners);
                let vector = blend(triangle.map(vector));
                // A point on a shared side is found by both triangles. The offset keeps the lattice
                // itself, and a cut half way between its layers, away from where the rounding jumps.
                let place = (point / spacing + 0.25).floor().to_array().map(|x| x as i64);
                if vector.is_finite() && taken.insert(place) {
                    let value = vector.dot(normal);
                    arrows.push(Arrow {
                        point: point.into(),
                        vector: (vector - value * normal).into(),
                        value,
                    });
                }
            }
        }
        arrows
    }
}

/// The points of a square lattice within a triangle, as seen along the axis nearest its normal,
/// each as the weights of the second and third corner.
fn lattice_points(corners: [DVec3; 3], normal: DVec3, spacing: f64) -> impl Iterator<Item = DVec2> {
    // The bias makes all triangles of a cut at 45° choose the same axis in spite of rounding.
    let axis = (normal.abs() + DVec3::new(2e-6, 1e-6, 0.0)).max_position();
    let [a, b, c] =
        corners.map(|p| DVec2::new(p[(axis + 1) % 3], p[(axis + 2) % 3]) / spacing - 0.5);
    let low = a.min(b).min(c).ceil();
    let high = a.max(b).max(c).floor();
    let u = b - a;
    let v = c - a;
    let weights = move |x: f64, y: f64| {
        let offset = DVec2::new(x, y) - a;
        DVec2::new(offset.perp_dot(v), u.perp_dot(offset)) / u.perp_dot(v)
    };
    let margins = |w: DVec2| [w.x, w.y, 1.0 - w.element_sum()].map(|weight| weight + 1e-9);
    let slopes = [v.y, -u.y, u.y - v.y].map(|slope| slope / u.perp_dot(v));
    // Each row is tried only where it meets the triangle: a slanting sliver's box is nearly empty.
    let row = move |y: i64| {
        let mut from = low.x;
        let mut to = high.x;
        for (margin, slope) in margins(weights(low.x, y as f64)).into_iter().zip(slopes) {
            if slope > 0.0 {
                from = from.max((low.x - margin / slope).floor());
            } else if slope < 0.0 {
                to = to.min((low.x - margin / slope).ceil());
            }
        }
        (from as i64..=to as i64).map(move |x| weights(x as f64, y as f64))
    };
    let rows = (low.y as i64..=high.y as i64).take_while(move |_| u.perp_dot(v) != 0.0);
    rows.flat_map(row).filter(move |&w| margins(w).iter().all(|&margin| margin >= 0.0))
}

impl Extraction<'_> {
    /// About `count` arrows throughout the kept part of the mesh, and the distance between them.
    ///
    /// Their value is the first carried quantity's, or else their length.
    pub(crate) fn arrows(
        &self,
        vectors: impl Into<Quantity>,
        count: usize,
    ) -> Result<(Vec<Arrow>, f64), FieldError> {
        let mesh = self.mesh;
        let vectors = mesh.vector(&vectors.into())?;
        let arrow = |element: &Element, coord: &[f64], point: DVec3| {
            let keeps = |clip: &Level| {
                (self.deferred && clip.is_analytic())
                    || clip.g(clip.within(element, coord, || point)) <= 0.0
            };
            let vector = vectors.vector_at(element, coord);
            let value = self
                .carried
                .first()
                .map_or(vector.length(), |sampler| sampler.scalar_at(element, coord));
            let arrow = Arrow { point: point.into(), vector: vector.into(), value };
            (vector.is_finite() && self.clips.iter().all(keeps)).then_some(arrow)
        };
        if mesh.dimension() == 0 && !mesh.ranks().is_parallel() {
            let mut points = Vec::new();
            let mut arrows = Vec::new();
            mesh.each(mesh.sample(count.max(1)), |element| {
                if !element.is_ghost() {
                    points.push(element.point(0));
                    arrows.extend(arrow(element, &[], element.point(0)));
                }
            });
            return Ok((arrows, cloud_spacing(&points).unwrap_or(mesh.bounds().diagonal())));
        }
        let (points, spacing) = mesh.lattice(count);
        let arrows = mesh.at_points(
            points.len(),
            |number| mesh.locate(points[number].into()).map(Into::into),
            |number, found| arrow(found.element(), found.coord(), points[number]),
        );
        Ok((arrows.into_iter().flatten().flatten().collect(), spacing))
    }
}

/// So many points tell the median of a cloud to within a tenth.
const SPACING_SAMPLES: usize = 200;

/// The median distance from a point to the nearest other. `None` if all are in one place.
fn cloud_spacing(points: &[DVec3]) -> Option<f64> {
    let nearest = |point: &DVec3| {
        let distances = points.iter().map(|&other| point.distance(other));
        distances.filter(|&distance| distance > 0.0).min_by(f64::total_cmp)
    };
    let samples = points.iter().step_by(points.len().div_ceil(SPACING_SAMPLES).max(1));
    quantile(samples.filter_map(nearest), 0.5)
}
