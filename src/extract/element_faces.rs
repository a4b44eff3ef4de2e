//! What is inside of any one face, or of an element of dimension two or less: the general path.

use smallvec::SmallVec;

use super::bisection::Wanted;
use super::deviation::Drawn;
use super::plan::Splitting;
use super::subdivision::{Corner, CornerKind, Emit, Subdivision};
use crate::mesh::{Reference, sides};

impl<'m, 'p> Subdivision<'m, 'p> {
    /// Emits what is inside of one of the element's faces.
    pub fn draw_face(&mut self, face: usize, emit: Emit<'_, 'm, 'p>) {
        let reference = self.element.reference();
        // A face in the level with its element outside is the cap, and no boundary.
        let g = &self.g[..reference.vertex_count()];
        if reference.face(face).iter().all(|&vertex| g[vertex] == 0.0) && !self.lies_inside_of(face)
        {
            return;
        }
        if reference.dimension() < 3 {
            return self.draw_side(face, emit);
        }
        if self.plan.splitting == Splitting::Deviating {
            self.is_refined = false;
            if self.face_deviates(face, Drawn::Whole) {
                self.start_refining();
            }
        }
        self.draw_polygon(Some(face), self.element.is_inverted(), emit);
    }

    /// Emits a side of a polygon or an end of a segment, in the direction that a contour would have.
    fn draw_side(&mut self, face: usize, emit: Emit<'_, 'm, 'p>) {
        match *self.element.reference().face(face) {
            [from, to] => self.draw_simplex([to, from], false, emit),
            ref end => self.draw_simplex([end[0]], false, emit),
        }
    }

    /// The faces that lie in the level while the element, which does not, is on their inner side.
    pub fn flush_faces(&self) -> SmallVec<[usize; 2]> {
        let reference = self.element.reference();
        let g = &self.g[..reference.vertex_count()];
        let Some(level) = self.plan.level else { return SmallVec::new() };
        if !g.iter().any(|&g| g < 0.0) {
            return SmallVec::new();
        }
        // Between its vertices, a curved face or a curved level may leave the other.
        let has_centre_in_level = |face: usize| {
            let coord = reference.mean(reference.face(face));
            let point = || self.element.coord_to_world(&coord).into();
            (self.plan.degree == 1 && !level.is_round())
                || level.g(level.within(&self.element, &coord, point)) == 0.0
        };
        let is_flush = |&face: &usize| {
            reference.face(face).iter().all(|&vertex| g[vertex] == 0.0)
                && self.lies_inside_of(face)
                && has_centre_in_level(face)
        };
        (0..reference.face_count()).filter(is_flush).collect()
    }

    /// Whether the element is on the inner side of a face whose vertices lie in the level.
    fn lies_inside_of(&self, face: usize) -> bool {
        let reference = self.element.reference();
        let outward = self.plan.level.and_then(|level| level.outward(self.element.centre().into()));
        // A polyhedron with a step may lie mostly on the other side.
        if let Some(outward) = outward
            && reference.is_polytope()
            && reference.dimension() == 3
        {
            return (self.element.face_normal(face).dot(outward) > 0.0)
                != self.element.is_inverted();
        }
        self.g[..reference.vertex_count()].iter().sum::<f64>() <= 0.0
    }

    /// Emits what is inside of an element of dimension two or less.
    pub fn draw_whole(&mut self, emit: Emit<'_, 'm, 'p>) {
        if self.plan.splitting == Splitting::Deviating && self.deviates(Drawn::Whole) {
            self.start_refining();
        }
        match self.element.reference().dimension() {
            0 => self.draw_simplex([0], false, emit),
            1 => self.draw_simplex([0, 1], false, emit),
            _ => self.draw_polygon(None, false, emit),
        }
    }

    /// Emits a solid's face, or with `None` an element that is a polygon.
    fn draw_polygon(&mut self, face: Option<usize>, flipped: bool, emit: Emit<'_, 'm, 'p>) {
        let reference = self.element.reference();
        let vertices = face.map_or(reference.outline(), |face| reference.face(face));
        if self.is_refined || self.ring_crosses_notch(vertices) {
            let triangles = if self.is_refined {
                self.triangles(face)
            } else {
                self.triangles_between(vertices)
            };
            return triangles
                .into_iter()
                .for_each(|triangle| self.draw_simplex(triangle, flipped, emit));
        }
        let mut ring: SmallVec<[usize; 8]> = vertices.into();
        ring.rotate_left(Reference::hub(vertices, |vertex| self.order_of(vertex)));
        self.draw_inside(&ring, self.primitive(2, flipped), emit);
    }

    /// Emits what is inside of a point, segment or triangle of nodes.
    fn draw_simplex<const N: usize>(
        &mut self,
        simplex: [usize; N],
        flipped: bool,
        emit: Emit<'_, 'm, 'p>,
    ) {
        let primitive = self.primitive(N - 1, flipped);
        if !self.is_refined {
            return self.draw_inside(&simplex, primitive, emit);
        }
        self.bisect(simplex, Wanted::Inside, &mut |element, leaf| {
            element.draw_inside(&leaf, primitive, emit)
        });
    }

    fn primitive(&self, dimension: usize, flipped: bool) -> CornerKind {
        CornerKind { dimension, element: self.element.index(), flipped, may_be_notched: true }
    }

    /// Emits a polygon, segment or point with each run of outside nodes cut off, as the kernel does.
    #[inline]
    pub fn draw_inside(&mut self, nodes: &[usize], primitive: CornerKind, emit: Emit<'_, 'm, 'p>) {
        let mut corners = std::mem::take(&mut self.corners);
        corners.clear();
        for [a, b] in sides(nodes) {
            match (self.g[a] <= 0.0, self.g[b] <= 0.0) {
                (true, true) => corners.push(Corner::at(a)),
                (true, false) => corners.extend([Corner::at(a), self.crossing(a, b)]),
                (false, true) => corners.push(self.crossing(b, a)),
                (false, false) => {}
            }
        }
        emit(self, &corners, primitive);
        self.corners = corners;
    }
}
