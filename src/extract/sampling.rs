//! Asks whether the loaded element or one of its faces deviates.
//!
//! In a plan of degree one the vertices tell all. Anything else, such as a formula, is sampled on
//! the edges, on the faces and inside, at places that do not depend on how the element is numbered.

use std::ops::Range;

use smallvec::SmallVec;

use super::affine_fit::AffineFit;
use super::deviation::{Drawn, NodeSet, NodeValues};
use super::level::Function;
use super::subdivision::{Carrier, Corner, Subdivision};
use crate::index::Span;
use crate::mesh::{Point, sides};

type Nodes = SmallVec<[usize; 32]>;

impl Subdivision<'_, '_> {
    /// Whether a function may have bumps that no edge of an element shows.
    pub fn samples_densely(&self) -> bool {
        self.plan.degree > 2
    }

    fn known<'s>(&'s self, points: &'s [Point]) -> NodeValues<'s> {
        NodeValues { points, g: &self.g, vectors: &self.vectors, rows: &self.rows }
    }

    fn vertex_points(&self) -> &[Point] {
        &self.element.points()[..self.element.reference().vertex_count()]
    }

    /// Whether the element deviates in the part that is drawn.
    pub fn deviates(&mut self, drawn: Drawn) -> bool {
        let reference = self.element.reference();
        if self.plan.degree == 1 {
            return self.plan.deviates(reference, self.known(self.vertex_points()), drawn);
        }
        if reference.dimension() == 0 || self.plan.is_negligible(self.vertex_points()) {
            return false;
        }
        let vertices: Nodes = (0..reference.vertex_count()).collect();
        let mut nodes = vertices.clone();
        for &edge in reference.edges() {
            nodes.extend(self.samples_along(edge));
        }
        if reference.dimension() > 1 && (self.samples_densely() || !reference.is_simplex()) {
            let centre = self.sample_centre(&vertices, Carrier::Interior);
            self.sample_around(centre, &vertices, &mut nodes);
        }
        let set = NodeSet::element(&nodes, reference);
        if self.plan.set_deviates(set, self.known(&self.node_points()), drawn) {
            return true;
        }
        if reference.dimension() < 3 {
            return reference.edges().iter().any(|&edge| self.hides_crossings(edge));
        }
        (0..reference.face_count()).any(|face| self.face_deviates(face, drawn))
    }

    /// Whether a face of a solid deviates in the part that is drawn.
    pub fn face_deviates(&mut self, face: usize, drawn: Drawn) -> bool {
        let ring = self.element.reference().face(face);
        if self.plan.degree == 1 {
            let known = self.known(self.vertex_points());
            return self.plan.set_deviates(NodeSet::face(ring, ring.len()), known, drawn);
        }
        let corners: SmallVec<[Point; 8]> =
            ring.iter().map(|&v| self.element.points()[v]).collect();
        if self.plan.is_negligible(&corners) {
            return false;
        }
        let mut nodes: Nodes = ring.into();
        for edge in sides(ring) {
            nodes.extend(self.samples_along(edge));
        }
        if self.samples_densely() || ring.len() > 3 {
            let centre = self.face_centre(face);
            self.sample_around(centre, ring, &mut nodes);
        }
        let set = NodeSet::face(&nodes, ring.len());
        if self.plan.set_deviates(set, self.known(&self.node_points()), drawn) {
            return true;
        }
        // A face that stayed whole beside one that splits their common edge would leave a T-junction.
        let is_boundary = self.plan.level.is_none();
        sides(ring).any(|[a, b]| {
            if is_boundary { self.verdict(a, b).split } else { self.hides_crossings([a, b]) }
        })
    }

    pub fn face_centre(&mut self, face: usize) -> usize {
        if let Some(&centre) = self.face_centres.get(&face) {
            return centre;
        }
        let centre =
            self.sample_centre(self.element.reference().face(face), Carrier::Face(face as u16));
        self.face_centres.insert(face, centre);
        centre
    }

    /// Adds a centre to `nodes`, and if need be samples half way from it to some vertices.
    fn sample_around(&mut self, centre: usize, vertices: &[usize], nodes: &mut Nodes) {
        nodes.push(centre);
        if self.samples_densely() {
            nodes.extend(
                vertices.iter().map(|&to| self.sample(Corner { from: centre, to, t: 0.5 })),
            );
        }
    }

    /// Evenly spaced nodes along one of the element's edges, from its lower vertex on.
    fn samples_along(&mut self, [a, b]: [usize; 2]) -> Range<usize> {
        let edge @ [from, to] = [a.min(b), a.max(b)];
        let steps: u32 = if self.samples_densely() { 4 } else { 2 };
        let next = self.nodes.len();
        let first = *self.edge_samples.entry(edge).or_insert(next);
        if first == next {
            for step in 1..steps {
                self.sample(Corner { from, to, t: f64::from(step) / f64::from(steps) });
            }
        }
        first..first + steps as usize - 1
    }

    /// Whether the level crosses one of the element's edges more often than the ends say.
    pub fn hides_crossings(&mut self, [a, b]: [usize; 2]) -> bool {
        if self.plan.degree == 1 {
            return self.plan.dips([a, b], self.known(self.vertex_points()));
        }
        let nodes = [a.min(b)].into_iter().chain(self.samples_along([a, b])).chain([a.max(b)]);
        let g: SmallVec<[f64; 5]> = nodes.map(|node| self.g[node]).collect();
        // Between the samples, the tip of the parabola through any three counts too.
        let tip_crosses = |&[before, middle, after]: &[f64; 3]| {
            let slope = (after - before) / 2.0;
            let curvature = before - 2.0 * middle + after;
            let tip = middle - slope * slope / (2.0 * curvature);
            slope.abs() < curvature.abs()
                && [before, middle, after].iter().all(|&g| (g <= 0.0) != (tip <= 0.0))
        };
        let changes = g.array_windows().filter(|&&[a, b]| (a <= 0.0) != (b <= 0.0)).count();
        changes > 1 || g.array_windows().any(tip_crosses)
    }

    /// Has the element, or the face at hand, split into simplices.
    pub fn start_refining(&mut self) {
        self.is_refined = true;
        self.has_flat_level = self.is_level_flat();
    }

    /// Whether the level is a plane in this element.
    pub fn is_level_flat(&self) -> bool {
        let Some(level) = self.plan.level else { return false };
        if !matches!(level.function, Function::Field(_)) {
            return !level.is_round();
        }
        if self.plan.degree > 1 || self.plan.level_vectors.is_some() {
            return false;
        }
        let reference = self.element.reference();
        let count = reference.vertex_count();
        let fit = AffineFit::new(self.element.vertices(), count, reference.dimension());
        let g = &self.g[..count];
        // The share leaves room for the rounding of values far from zero.
        fit.misfit(g).residual <= 1e-6 * Span::of_all(g.iter().copied()).width()
    }
}
