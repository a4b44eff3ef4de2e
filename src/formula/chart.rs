//! Derivatives of a function on an element, from its values alone.
//!
//! Shapes and fields only give values. But along the right local directions they are polynomials,
//! and the polynomial through enough values is the function itself. Its derivative is then exact,
//! and not a finite difference with a step to be chosen.

use std::f64::consts::PI;
use std::sync::OnceLock;

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::term::{FIRST_ORDERS, Order};
use crate::mesh::{Coord, ElementDescription, Point, Reference, centre_of, sides};
use crate::shape::Family;

/// The most values along one direction: enough for the highest degree of a stock shape.
const MAX_POINTS: usize = 16;

/// How far the values reach from the point, in local units. It keeps them within a hexahedron
/// and a pyramid, and costs a digit at most.
const REACH: f64 = 0.25;

/// Coordinates on an element in which its shape functions are polynomials, one for each dimension.
pub(crate) enum Chart {
    /// The local coordinates themselves, along the reference's axes.
    Affine,
    /// The unit cube, whose top has shrunk to a pyramid's apex.
    Pyramid,
    /// World directions, as changes of the weights of a polygon's or polyhedron's vertices. They
    /// give the mean gradient over the element, by the divergence theorem.
    Polytope([Vec<f64>; 3]),
}

/// Whether a shape is straight and has a local coordinate for each vertex, so that its map is
/// linear: a triangle, a tetrahedron, or a general polygon or polyhedron.
pub(crate) fn is_barycentric(shape: &dyn ElementDescription) -> bool {
    let reference = shape.reference();
    reference.coord_len() == reference.vertex_count() && shape.parametric_degree() <= 1
}

impl Chart {
    /// The chart of an element. Only that of a polytope depends on the `points`.
    pub fn new(shape: &dyn ElementDescription, points: &[Point]) -> Self {
        match Family::of(shape) {
            Some(Family::Pyramid) => Self::Pyramid,
            None if is_barycentric(shape) => Self::Polytope(directions(shape.reference(), points)),
            _ => Self::Affine,
        }
    }

    /// Calls `visit` with local coordinates and weights. The weighted sum of the values there is
    /// the derivative at `coord` of any polynomial of at most `degree` in each direction.
    pub(super) fn stencil(
        &self,
        reference: &Reference,
        coord: &[f64],
        order: Order,
        degree: usize,
        mut visit: impl FnMut(&[f64], f64),
    ) {
        let vanishes = |direction: usize| {
            let most = if direction < reference.dimension() { degree } else { 0 };
            usize::from(order[direction]) > most
        };
        if (0..3).any(vanishes) {
            return;
        }
        if let (Self::Affine, 1, Some(direction)) =
            (self, degree, FIRST_ORDERS.iter().position(|first| *first == order))
        {
            // A straight stock shape is linear along each axis, beyond its faces too.
            visit(coord, -1.0);
            return visit(&self.moved(reference, coord, DVec3::AXES[direction]), 1.0);
        }
        // Inwards, since a shape need not be defined beyond its faces.
        let inwards: Coord = reference.centre().iter().zip(coord).map(|(mid, c)| mid - c).collect();
        let inwards = self.components(reference, coord, &inwards);
        let reach = inwards.map(|way| REACH.copysign(way));
        let scale: f64 = (0..3).map(|k| reach[k].powi(-i32::from(order[k]))).product();
        let [first, second, third] = order.map(|order| weights(degree + 1, order.into()));
        for &(u, u_weight) in first {
            for &(v, v_weight) in second {
                for &(w, w_weight) in third {
                    let there = self.moved(reference, coord, DVec3::new(u, v, w) * reach);
                    visit(&there, scale * u_weight * v_weight * w_weight);
                }
            }
        }
    }

    /// How fast the chart's coordinates change at `coord` along a direction in local coordinates.
    /// For a polytope, whose map is linear, that is not needed and zero.
    #[inline]
    pub fn components(&self, reference: &Reference, coord: &[f64], direction: &[f64]) -> DVec3 {
        let mut components = DVec3::ZERO;
        match self {
            Self::Affine => {
                for (k, axis) in reference.axes().enumerate() {
                    components[k] = axis.iter().zip(direction).map(|(a, d)| a * d).sum();
                }
            }
            Self::Pyramid => {
                let cube = in_cube(coord);
                let across = |k: usize| (direction[k] + cube[k] * direction[2]) / below_apex(coord);
                components = DVec3::new(across(0), across(1), direction[2]);
            }
            Self::Polytope(_) => {}
        }
        components
    }

    fn moved(&self, reference: &Reference, coord: &[f64], steps: DVec3) -> Coord {
        let mut there = Coord::from_slice(coord);
        let mut add = |(direction, step): (&[f64], f64)| {
            for (c, d) in there.iter_mut().zip(direction) {
                *c += step * d;
            }
        };
        match self {
            Self::Affine => reference.axes().zip(steps.to_array()).for_each(&mut add),
            Self::Polytope(directions) => {
                directions.iter().map(Vec::as_slice).zip(steps.to_array()).for_each(&mut add);
            }
            Self::Pyramid => {
                let DVec3 { x, y, z } = in_cube(coord) + steps;
                there = smallvec![x * (1.0 - z), y * (1.0 - z), z];
            }
        }
        there
    }
}

fn below_apex(coord: &[f64]) -> f64 {
    (1.0 - coord[2]).max(f64::MIN_POSITIVE)
}

fn in_cube(coord: &[f64]) -> DVec3 {
    let across = |k: usize| (coord[k] / below_apex(coord)).clamp(-1.0, 1.0);
    DVec3::new(across(0), across(1), coord[2])
}

/// How the weights of a polytope's vertices change along each of three directions in the world.
fn directions(reference: &Reference, points: &[Point]) -> [Vec<f64>; 3] {
    let points = &points[..reference.vertex_count()];
    let centre = centre_of(points);
    let spokes: SmallVec<[DVec3; 32]> = points.iter().map(|&p| DVec3::from(p) - centre).collect();

    // The integral over the surface of each vertex's weight times the normal.
    let mut fluxes: SmallVec<[DVec3; 32]> = smallvec![DVec3::ZERO; points.len()];
    let mut axes = DVec3::AXES;
    if reference.dimension() == 2 {
        let normal: DVec3 =
            sides(reference.outline()).map(|[a, b]| spokes[a].cross(spokes[b])).sum();
        let normal = normal.normalize_or(DVec3::Z);
        (axes[0], axes[1]) = normal.any_orthonormal_pair();
        for [a, b] in sides(reference.outline()) {
            let half = (spokes[b] - spokes[a]).cross(normal) / 2.0;
            fluxes[a] += half;
            fluxes[b] += half;
        }
    } else {
        for face in reference.faces() {
            let corners = face.len() as f64;
            let middle = face.iter().map(|&vertex| spokes[vertex]).sum::<DVec3>() / corners;
            let mut at_middle = DVec3::ZERO;
            for [a, b] in sides(face) {
                let third = (spokes[a] - middle).cross(spokes[b] - middle) / 6.0;
                fluxes[a] += third;
                fluxes[b] += third;
                at_middle += third;
            }
            for &vertex in face {
                fluxes[vertex] += at_middle / corners;
            }
        }
    }
    // This makes each direction about as long as the element.
    let scale = fluxes.iter().map(|flux| flux.length()).sum::<f64>().recip();
    axes.map(|axis| fluxes.iter().map(|flux| flux.dot(axis) * scale).collect())
}

/// Places from 0 to 1, each with the weight of the value there in a derivative at 0.
///
/// The places are Chebyshev's, which keep the weights small.
fn weights(points: usize, order: usize) -> &'static [(f64, f64)] {
    type Stencil = Vec<(f64, f64)>;
    static STENCILS: [[OnceLock<Stencil>; 4]; MAX_POINTS + 1] =
        [const { [const { OnceLock::new() }; _] }; _];
    if order == 0 {
        return &[(0.0, 1.0)];
    }
    let points = points.min(MAX_POINTS);
    STENCILS[points][order].get_or_init(|| {
        let place = |k: usize| (1.0 - (PI * k as f64 / (points - 1) as f64).cos()) / 2.0;
        let weight = |k: usize| {
            // The derivatives at 0 of the Lagrange polynomial, built up factor by factor.
            let mut derivatives = [1.0, 0.0, 0.0, 0.0];
            for other in (0..points).filter(|&other| other != k) {
                for n in (0..=order).rev() {
                    let lower = if n > 0 { n as f64 * derivatives[n - 1] } else { 0.0 };
                    derivatives[n] =
                        (lower - place(other) * derivatives[n]) / (place(k) - place(other));
                }
            }
            derivatives[order]
        };
        (0..points).map(|k| (place(k), weight(k))).collect()
    })
}
