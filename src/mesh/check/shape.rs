//! The rules for an element's shape and its place in the world.

use glam::DVec3;

use super::{Checker, tolerance};
use crate::mesh::{Containment, Element, lerp_coord};

impl Checker<'_> {
    pub(super) fn shape(&mut self, element: &Element) {
        let description = element.description();
        let reference = element.reference();
        let name = description.name();
        let slack = tolerance(element);
        let mut weights = vec![0.0; description.node_count()];
        description.shape_functions(reference.centre(), &mut weights);
        let sum: f64 = weights.iter().sum();
        self.report.require((sum - 1.0).abs() < 1e-9, "shape functions", element, || {
            format!("those of the {name} sum to {sum} at its centre, not to 1")
        });
        let interpolated =
            if description.has_control_points() { reference.vertex_count() } else { weights.len() };
        for node in 0..interpolated {
            let mapped = DVec3::from(element.coord_to_world(description.node_coord(node)));
            let given = element.point(node);
            self.report.require(mapped.distance(given) <= slack, "node positions", element, || {
                format!("coord_to_world puts node {node} at {mapped}, but it is at {given}")
            });
        }
        for (face, corners) in reference.faces().enumerate() {
            let middle = reference.mean(corners);
            let towards = |share| lerp_coord(reference.centre(), &middle, share);
            let answers = [0.9, 1.1].map(|share| description.check_inside(&towards(share)));
            let right = answers == [Containment::Inside, Containment::Outside(face)];
            self.report.require(right, "check_inside", element, || {
                format!("just within and beyond face {face} of the {name} it gives {answers:?}")
            });
            self.round_trip(element, &towards(0.5));
        }
        self.orientation(element);
    }

    fn round_trip(&mut self, element: &Element, coord: &[f64]) {
        let point = element.coord_to_world(coord);
        let mut found = element.new_coord();
        let containment = element.world_to_coord(point, &mut found);
        let error = DVec3::from(element.coord_to_world(&found)).distance(point.into());
        let holds = containment == Containment::Inside && error <= tolerance(element);
        self.report.require(holds, "coordinate round trip", element, || {
            format!("{coord:?} maps to {point:?}, but back to {found:?} ({containment:?})")
        });
    }

    /// Either orientation is fine, but all faces must share it.
    fn orientation(&mut self, element: &Element) {
        let reference = element.reference();
        if reference.dimension() < 3 || element.description().parametric_degree() > 1 {
            return;
        }
        let sign = if element.is_inverted() { -1.0 } else { 1.0 };
        let centre = DVec3::from(element.centre());
        let inwards = (0..reference.face_count()).find(|&face| {
            let outwards = element.face_centre(face) - centre;
            sign * element.face_normal(face).normalize_or_zero().dot(outwards) < -tolerance(element)
        });
        let twisted = reference.faces().position(|face| is_twisted(element, face));
        let face = inwards.or(twisted);
        self.report.require(face.is_none(), "face orientation", element, || {
            format!(
                "face {} is twisted or turns inwards; are the vertices in the {}'s order?",
                face.unwrap_or(0),
                element.description().name()
            )
        });
    }
}

/// Whether a quadrilateral crosses itself: it then folds over along both diagonals.
fn is_twisted(element: &Element, face: &[usize]) -> bool {
    let &[a, b, c, d] = face else { return false };
    let [a, b, c, d] = [a, b, c, d].map(|v| element.point(v));
    let folds = |a: DVec3, b: DVec3, c: DVec3, d: DVec3| {
        (b - a).cross(c - a).dot((c - a).cross(d - a)) < 0.0
    };
    folds(a, b, c, d) && folds(b, c, d, a)
}
