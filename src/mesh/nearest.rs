//! The points of segments, triangles and faces that are nearest to a given one.

use glam::{DMat3, DVec3};

use super::{Element, sides};

/// How far along from `a` to `b` the point nearest the origin is.
pub(crate) fn nearest_on_segment(a: DVec3, b: DVec3) -> f64 {
    (a.dot(a - b) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// The barycentric coordinates of a triangle's point nearest the origin, and its distance.
pub(crate) fn nearest_on_triangle(corners @ [a, b, c]: [DVec3; 3]) -> (DVec3, f64) {
    let normal = (b - a).cross(c - a);
    let areas = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|area| area.dot(normal)));
    let within = (areas.min_element() > 0.0).then(|| areas / areas.element_sum());
    let on_sides = [[0, 1], [1, 2], [2, 0]].map(|[i, j]| {
        DVec3::AXES[i].lerp(DVec3::AXES[j], nearest_on_segment(corners[i], corners[j]))
    });
    let mut nearest = DVec3::X;
    let mut least = f64::INFINITY;
    for shares in on_sides.into_iter().chain(within) {
        let distance = (DMat3::from_cols(a, b, c) * shares).length();
        if distance < least {
            nearest = shares;
            least = distance;
        }
    }
    (nearest, least)
}

impl Element<'_> {
    /// The positions of a face's vertices.
    pub(crate) fn face_corners(&self, face: usize) -> impl Iterator<Item = DVec3> {
        self.reference().face(face).iter().map(|&vertex| self.point(vertex))
    }

    /// The local numbers of the nodes in a face: its vertices, and any further ones.
    pub(crate) fn face_nodes(&self, face: usize) -> impl Iterator<Item = usize> {
        let reference = self.reference();
        let is_in_face = move |&node: &usize| {
            let mut excesses = reference.excesses(self.description().node_coord(node));
            excesses.nth(face).is_some_and(|excess| excess.abs() < 1e-9)
        };
        let further = (reference.vertex_count()..self.points().len()).filter(is_in_face);
        reference.face(face).iter().copied().chain(further)
    }

    /// Whether a face and one of another element have their corners in the same places.
    pub(crate) fn is_twin(
        &self,
        face: usize,
        other: &Element,
        their_face: usize,
        tolerance: f64,
    ) -> bool {
        let is_near = |a: DVec3, b: DVec3| a.distance(b) <= tolerance;
        self.face_corners(face).all(|a| other.face_corners(their_face).any(|b| is_near(a, b)))
            && other
                .face_corners(their_face)
                .all(|b| self.face_corners(face).any(|a| is_near(a, b)))
    }

    /// The shortest way from `point` to a face, taken as a fan of triangles about its centre.
    pub(crate) fn offset_to_face(&self, face: usize, point: DVec3) -> DVec3 {
        let centre = self.face_centre(face) - point;
        let to_triangle = |[a, b]: [usize; 2]| {
            let corners = [self.point(a) - point, self.point(b) - point, centre];
            let (shares, _) = nearest_on_triangle(corners);
            DMat3::from_cols(corners[0], corners[1], corners[2]) * shares
        };
        let offsets = sides(self.reference().face(face)).map(to_triangle);
        offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or(centre)
    }
}
