//! The faces of an element, as they lie in the world.

use glam::{DMat3, DVec3};

use super::nearest::nearest_on_triangle;
use super::{Element, Reference, sides};

impl Element<'_> {
    /// Twice the area of `face` times its normal, by the order of the reference's face list.
    pub(crate) fn face_normal(&self, face: usize) -> DVec3 {
        let corners = self.reference().face(face);
        let spoke = |v: usize| self.point(v) - self.point(corners[0]);
        corners[1..].windows(2).map(|pair| spoke(pair[0]).cross(spoke(pair[1]))).sum()
    }

    /// The mean of a face's vertices.
    pub(crate) fn face_centre(&self, face: usize) -> DVec3 {
        let corners = self.reference().face(face);
        let first = self.point(corners[0]);
        let sum: DVec3 = corners[1..].iter().map(|&vertex| self.point(vertex) - first).sum();
        first + sum / corners.len() as f64
    }

    /// The unit vector that leads straight out through a face, or zero if that has collapsed. For a
    /// surface or a line it lies within the element. Curvature is left out.
    pub(crate) fn outward_normal(&self, face: usize) -> DVec3 {
        let outwards = match *self.reference().face(face) {
            [end] => self.point(end) - DVec3::from(self.centre()),
            [from, to] => {
                let spoke = |vertex: usize| self.point(vertex) - self.point(0);
                let sides = sides(self.reference().outline());
                let area: DVec3 = sides.map(|[a, b]| spoke(a).cross(spoke(b))).sum();
                (self.point(to) - self.point(from)).cross(area)
            }
            _ if self.is_inverted() => -self.face_normal(face),
            _ => self.face_normal(face),
        };
        outwards.normalize_or_zero()
    }

    /// The positions of a face's vertices.
    pub(crate) fn face_corners(&self, face: usize) -> impl Iterator<Item = DVec3> {
        self.reference().face(face).iter().map(|&vertex| self.point(vertex))
    }

    /// The local numbers of the nodes in a face: its vertices, and any further ones.
    pub(crate) fn face_nodes(&self, face: usize) -> impl Iterator<Item = usize> {
        let reference = self.reference();
        let is_in_face = move |&node: &usize| {
            let mut excesses = reference.excesses(self.description().node_coord(node));
            excesses.nth(face).is_some_and(|excess| excess.abs() < Reference::SLACK)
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
