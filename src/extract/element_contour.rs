//! The contour within any one element: the general path.

use super::bisection::Wanted;
use super::deviation::Drawn;
use super::plan::Splitting;
use super::solid_contour::SolidContour;
use super::subdivision::{Corner, CornerKind, Emit, Subdivision};
use crate::mesh::{Bounds, ElementDescription, Loops, Reference};
use crate::shape::{Segment, Tetrahedron, Triangle};

/// What takes the corners of each polygon, segment or point of a contour.
type EmitCorners<'e, 'm, 'p> = &'e mut dyn FnMut(&mut Subdivision<'m, 'p>, &[Corner]);

impl<'m, 'p> Subdivision<'m, 'p> {
    /// Calls `emit` with each piece of the level's contour in the element just loaded.
    pub fn contour(&mut self, emit: Emit<'_, 'm, 'p>) {
        self.make_nodes();
        let reference = self.element.reference();
        let Some(dimension) = reference.dimension().checked_sub(1) else { return };
        if self.plan.splitting == Splitting::Trial && self.deviates(Drawn::Whole) {
            self.failed_trial = true;
            return;
        }
        if self.plan.splitting == Splitting::Deviating && self.deviates(Drawn::Contour) {
            self.start_refining();
        }
        let primitive = CornerKind {
            dimension,
            element: self.element.index(),
            flipped: self.element.is_inverted(),
            // Only a polyhedron with a coordinate for each vertex need not be convex in the world.
            may_be_notched: reference.is_polytope(),
        };
        let emit: EmitCorners = &mut |element, corners| emit(element, corners, primitive);
        if self.is_refined { self.contour_simplices(emit) } else { self.contour_whole(emit) }
    }

    /// Marching cubes, on any shape.
    fn contour_whole(&mut self, emit: EmitCorners<'_, 'm, 'p>) {
        let reference = self.element.reference();
        let mut scratch = Loops::default();
        let loops = reference.contour(&self.g[..reference.vertex_count()], &mut scratch);
        if reference.dimension() == 3 && reference.is_polytope() {
            // Of several loops in one plane, one may be a hole in another.
            let may_have_holes = loops.iter().count() > 1 && self.is_level_flat();
            if may_have_holes || (0..reference.face_count()).any(|face| self.crosses_notch(face)) {
                return SolidContour::of_faces(self)
                    .triangles()
                    .for_each(|corners| emit(self, &corners));
            }
        } else if reference.dimension() == 2 && self.ring_crosses_notch(reference.outline()) {
            for triangle in self.triangles_between(reference.outline()) {
                self.contour_leaf(triangle, Triangle.reference(), emit);
            }
            return;
        }
        self.emit_loops(loops, |vertex| vertex, emit);
    }

    fn contour_simplices(&mut self, emit: EmitCorners<'_, 'm, 'p>) {
        let dimension = self.element.reference().dimension();
        let simplices = self.simplices();
        let straightens = dimension == 3 && self.plan.splitting == Splitting::Deviating;
        let flattens = simplices.overlap && self.is_nearly_flat();
        if !straightens && !flattens {
            return self.contour_each(&simplices.list, emit);
        }
        let mut contour = SolidContour::default();
        self.contour_each(&simplices.list, &mut |element, corners| contour.add(element, corners));
        if straightens {
            contour.straighten(self);
        }
        if flattens {
            contour.flatten(self);
        }
        contour.triangles().for_each(|corners| emit(self, &corners));
    }

    /// Whether the contour in this element can be drawn from its rim alone.
    fn is_nearly_flat(&self) -> bool {
        let Some(ball) = self.plan.ball() else { return true };
        // The value of a ball's level is the square of its radius.
        Bounds::around(self.element.vertices()).diagonal().powi(2) < ball.value
    }

    fn contour_each(&mut self, simplices: &[[usize; 4]], emit: EmitCorners<'_, 'm, 'p>) {
        for &[a, b, c, d] in simplices {
            match self.element.reference().dimension() {
                1 => self.contour_simplex([a, b], Segment.reference(), emit),
                2 => self.contour_simplex([a, b, c], Triangle.reference(), emit),
                _ => self.contour_simplex([a, b, c, d], Tetrahedron.reference(), emit),
            }
        }
    }

    fn contour_simplex<const N: usize>(
        &mut self,
        simplex: [usize; N],
        reference: &Reference,
        emit: EmitCorners<'_, 'm, 'p>,
    ) {
        self.bisect(simplex, Wanted::Crossed, &mut |element, leaf| {
            element.contour_leaf(leaf, reference, emit)
        });
    }

    fn contour_leaf<const N: usize>(
        &mut self,
        leaf: [usize; N],
        reference: &Reference,
        emit: EmitCorners<'_, 'm, 'p>,
    ) {
        let loops = reference.tabled_contour(&leaf.map(|node| self.g[node]));
        self.emit_loops(loops.expect("a simplex has a table"), |vertex| leaf[vertex], emit);
    }

    /// `node` gives the node for each vertex that the loops name.
    #[inline]
    fn emit_loops(
        &mut self,
        loops: &Loops,
        node: impl Fn(usize) -> usize,
        emit: EmitCorners<'_, 'm, 'p>,
    ) {
        let mut corners = std::mem::take(&mut self.corners);
        for edges in loops.iter() {
            corners.clear();
            for &[inside, outside] in edges {
                corners.push(self.crossing(node(inside.into()), node(outside.into())));
            }
            emit(self, &corners);
        }
        self.corners = corners;
    }
}
