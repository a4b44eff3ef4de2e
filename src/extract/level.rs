//! A function and one value of it: the common form of planes, balls and isosurfaces.
//!
//! Dragging a plane along its normal, a ball's radius or an isolevel changes only the value, so
//! the index of the function's ranges is built once and serves every step.

use glam::DVec3;
use rayon::prelude::*;

use super::clip::{Border, Clip, Implicit};
use super::surface::Note;
use crate::index::{
    FieldError, Indexed, LevelFunction, Midpoints, Quantity, Sampler, Span, with_sag,
};
use crate::mesh::{Element, Point};

/// The share of a number that may be rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// How deep an edge may pass through a ball unnoticed, as a share of the radius: the default tolerance.
const DEEPEST_HIDDEN: f64 = 2e-3;

/// The shells that one parallel job tests: enough to outweigh the cost of the job.
const LOWER_SHARE: usize = 4096;

/// A function on the mesh.
pub(crate) enum Function<'a> {
    /// The product with a plane's normal.
    Along(DVec3),
    /// The squared distance from a ball's centre, which is a polynomial as the distance is not.
    Around(DVec3),
    Implicit(Implicit<'a>),
    Field(Sampler<'a>),
}

/// The function `g = sign × (function − value)`, which is at most zero inside.
pub(crate) struct Level<'a> {
    pub function: Function<'a>,
    pub value: f64,
    pub sign: f64,
    /// A smaller `g` is rounding, and counts as zero. That puts a plane through a layer of faces
    /// on the same side of them all, however the mesh is turned.
    pub noise: f64,
    pub note: Option<Note>,
}

impl<'a> Level<'a> {
    pub fn of_clip(mesh: &'a Indexed, clip: &Clip<'a>) -> Result<Self, FieldError> {
        let plain =
            |function, value, sign, noise| Self { function, value, sign, noise, note: None };
        let level = match clip.border {
            Border::Plane { normal, distance } => Self::of_plane(mesh, normal.into(), distance),
            Border::Ball { centre, radius } => {
                let radius = radius.max(0.0);
                let noise = ROUNDING * radius * (radius + reach(mesh).max_element());
                plain(Function::Around(centre.into()), radius * radius, -1.0, noise)
            }
            Border::Implicit(g) => plain(Function::Implicit(g), 0.0, 1.0, 0.0),
            Border::Level { ref quantity, value } => Self::of_field(mesh, quantity, value)?,
        };
        Ok(Self { sign: if clip.inverted { -level.sign } else { level.sign }, ..level })
    }

    fn of_plane(mesh: &Indexed, normal: DVec3, distance: f64) -> Self {
        let terms = normal.abs() * reach(mesh);
        // A file rounds each coordinate by a share of itself. Near the plane, the one along the normal is
        // known from the others, so a thin layer at the origin is not lost beside a far boundary.
        let across = terms.element_sum() - terms[normal.abs().max_position()];
        let near_plane = terms.element_sum().min(distance.abs() + 2.0 * across);
        let precision = mesh.mesh().precision().filter(|share| (0.0..1.0).contains(share));
        let noise = ROUNDING * terms.element_sum() + precision.unwrap_or(0.0) * near_plane;
        Self { function: Function::Along(normal), value: distance, sign: 1.0, noise, note: None }
    }

    pub fn of_field(
        mesh: &'a Indexed,
        quantity: &Quantity,
        value: f64,
    ) -> Result<Self, FieldError> {
        let mut sampler = mesh.scalar(quantity)?;
        let note = sampler.has_artificial_jumps.then(|| Note::Averaged(sampler.name.clone()));
        if note.is_some() {
            sampler = mesh.scalar(&quantity.clone().averaged())?;
        }
        let noise = ROUNDING * value.abs();
        Ok(Self { function: Function::Field(sampler), value, sign: 1.0, noise, note })
    }

    /// `g` for a value of the function.
    #[inline]
    pub fn g(&self, function: f64) -> f64 {
        let g = self.sign * (function - self.value);
        if g.abs() <= self.noise { 0.0 } else { g }
    }

    pub fn sampler(&self) -> Option<&Sampler<'a>> {
        match &self.function {
            Function::Field(sampler) => Some(sampler),
            _ => None,
        }
    }

    /// The normal towards the outside and the distance along it, if the level is a plane.
    pub fn plane(&self) -> Option<(DVec3, f64)> {
        let Function::Along(normal) = self.function else { return None };
        Some((self.sign * normal, self.sign * self.value))
    }

    /// Whether the two are the very same, and not just equal.
    pub fn is(&self, other: &Level) -> bool {
        std::ptr::addr_eq(self, other)
    }

    /// Whether the level is a ball or a caller's function, which bends whatever the mesh is.
    pub fn is_round(&self) -> bool {
        matches!(self.function, Function::Around(_) | Function::Implicit(_))
    }

    /// For a ball, the squared length up to which no edge [hides](Self::hides_between) it.
    #[inline]
    pub fn longest_open_square(&self) -> f64 {
        8.0 * DEEPEST_HIDDEN * self.value
    }

    /// Whether the level is a ball that an edge passes through, with both ends outside.
    ///
    /// Such an edge is split however coarse the tolerance is. All crossings lie on the ball, so that keeps
    /// it round among needles, which would exhaust any budget before their edges were short.
    #[inline]
    pub fn hides_between(&self, from: DVec3, to: DVec3) -> bool {
        self.hidden_at(from, to).is_some()
    }

    /// If an edge [hides](Self::hides_between) the level, how far along it its deepest point lies.
    #[inline]
    pub fn hidden_at(&self, from: DVec3, to: DVec3) -> Option<f64> {
        let Function::Around(centre) = self.function else { return None };
        let square = from.distance_squared(to);
        if square <= self.longest_open_square() {
            return None;
        }
        // Both elements at the edge must round alike.
        let is_forward = from.to_array() < to.to_array();
        let [start, end] = if is_forward { [from, to] } else { [to, from] };
        let share = ((centre - start).dot(end - start) / square).clamp(0.0, 1.0);
        let [least, at_start, at_end] =
            [start.lerp(end, share), start, end].map(|point| centre.distance_squared(point));
        let is_hidden =
            at_start.min(at_end) >= self.value && least < (1.0 - 2.0 * DEEPEST_HIDDEN) * self.value;
        is_hidden.then_some(if is_forward { share } else { 1.0 - share })
    }

    /// Whether the renderer can trim by this level for each pixel.
    pub fn is_analytic(&self) -> bool {
        matches!(self.function, Function::Along(_) | Function::Around(_))
    }

    /// The function at a world position. A field is not known there.
    #[inline]
    pub fn in_space(&self, point: DVec3) -> Option<f64> {
        match &self.function {
            Function::Along(normal) => Some(normal.dot(point)),
            Function::Around(centre) => Some(centre.distance_squared(point)),
            Function::Implicit(g) => Some(g(point.into())),
            Function::Field(_) => None,
        }
    }

    /// The function at a point of an element, given both ways.
    pub fn within(&self, element: &Element, coord: &[f64], point: impl FnOnce() -> DVec3) -> f64 {
        match self.sampler() {
            Some(sampler) => sampler.scalar_at(element, coord),
            None => self.in_space(point()).unwrap_or(f64::NAN),
        }
    }

    /// Fills `values` with the function at the element's vertices.
    #[inline]
    pub fn at_vertices(&self, element: &Element, values: &mut Vec<f64>) {
        self.at_nodes(element, element.reference().vertex_count(), values);
    }

    /// Fills `values` with the function at the first `count` nodes.
    #[inline]
    fn at_nodes(&self, element: &Element, count: usize, values: &mut Vec<f64>) {
        match self.sampler() {
            Some(sampler) => {
                values.resize(count, 0.0);
                sampler.at_vertices(element, values);
            }
            None => self.at_points(&element.points()[..count], values),
        }
    }

    /// Fills `values` with the function at some vertices, unless it is a field that needs an element.
    #[inline]
    pub fn at_indices(&self, indices: &[usize], points: &[Point], values: &mut Vec<f64>) -> bool {
        match self.sampler() {
            Some(sampler) => return sampler.at_indices(indices, values),
            None => self.at_points(points, values),
        }
        true
    }

    #[inline]
    fn at_points(&self, points: &[Point], values: &mut Vec<f64>) {
        let points = points.iter().map(|&point| DVec3::from(point));
        values.clear();
        match self.function {
            Function::Along(normal) => values.extend(points.map(|point| normal.dot(point))),
            Function::Around(centre) => {
                values.extend(points.map(|point| centre.distance_squared(point)))
            }
            _ => values.extend(points.map(|point| self.in_space(point).unwrap_or(f64::NAN))),
        }
    }

    /// The direction in which `g` grows, where that is known exactly.
    pub fn outward(&self, point: DVec3) -> Option<DVec3> {
        match self.function {
            Function::Along(normal) => Some(self.sign * normal),
            Function::Around(centre) => Some(self.sign * (point - centre)),
            _ => None,
        }
    }

    /// The slots of the elements that the level may cross.
    pub fn candidates(&self, mesh: &Indexed) -> Vec<usize> {
        let function = match &self.function {
            Function::Along(normal) => Some(LevelFunction::Along(*normal)),
            Function::Around(centre) => Some(LevelFunction::Around(*centre)),
            Function::Field(sampler) => Some(LevelFunction::Field(sampler)),
            Function::Implicit(_) => None,
        };
        let wanted = Span { min: self.value, max: self.value }.grown(self.noise);
        let curved = mesh.summary().degree > 1;
        mesh.crossing(function, wanted, |element, scratch| self.span(element, curved, scratch))
    }

    /// The slots of the shells and beams beside a solid that the level may cross.
    pub fn lower_candidates(&self, mesh: &Indexed) -> Vec<usize> {
        let wanted = Span { min: self.value, max: self.value }.grown(self.noise);
        let curved = mesh.summary().degree > 1;
        let of_share = |slots: &[usize]| {
            let mut crossed = Vec::new();
            let mut scratch = Vec::new();
            mesh.each(slots.iter().copied(), |element| {
                if self.span(element, curved, &mut scratch).meets(wanted) {
                    crossed.push(element.slot);
                }
            });
            crossed
        };
        mesh.lower_slots().par_chunks(LOWER_SHARE).flat_map_iter(of_share).collect()
    }

    /// The difference in the function that a tolerance is a share of.
    pub fn scale(&self, mesh: &Indexed) -> f64 {
        match &self.function {
            // A cut that leaves its plane is seen against the trimmed boundary, so it gets little.
            Function::Along(normal) => 0.05 * normal.length() * mesh.bounds().diagonal(),
            // This makes the tolerance a share of the radius.
            Function::Around(_) => 2.0 * self.value,
            Function::Field(sampler) => 0.5 * mesh.span(sampler).width(),
            Function::Implicit(g) => {
                // A thousand elements tell the range well enough. About half of it is on each side.
                let mut span = Span::EMPTY;
                mesh.each(mesh.sample(1000), |element| {
                    let points = element.points().iter().copied().chain([element.centre()]);
                    span = span.union(Span::of_finite(points.map(g)));
                });
                0.25 * mesh.ranks().reduce(span, Span::union).width()
            }
        }
    }

    /// An interval that holds the function's values on an element; empty if any is not finite.
    #[inline]
    fn span(&self, element: &Element, curved: bool, scratch: &mut Vec<f64>) -> Span {
        if let Some((field, components)) = self.sampler().and_then(Sampler::magnitude_of) {
            scratch.resize(element.reference().vertex_count() * components, 0.0);
            field.at_vertices(element, components, scratch);
            return Span::of_lengths(scratch, components);
        }
        let geometry = if curved { element.description().parametric_degree() } else { 1 };
        let degree = match &self.function {
            Function::Field(sampler) => sampler.degree_on(element),
            Function::Implicit(_) => geometry.max(2),
            _ => geometry,
        };
        let span = if degree <= 1 {
            self.at_vertices(element, scratch);
            Span::of_all(scratch.iter().copied())
        } else if let Some(hull) = self.quadratic_hull(element, scratch) {
            hull
        } else if degree == 2 && element.is_quadratic_simplex() {
            self.at_nodes(element, element.points().len(), scratch);
            Span::of_all(scratch.iter().copied()).with_overshoot()
        } else {
            // Higher degrees get further samples, to overshoot no more than a quadratic.
            let coords =
                element.reference().lattice(if degree == 2 { 2 } else { degree as usize + 2 });
            let span = Span::of_all(
                coords.map(|c| self.within(element, c, || element.coord_to_world(c).into())),
            );
            span.with_overshoot()
        };
        match self.function {
            Function::Around(_) => with_sag(span, element.vertices()),
            _ => span,
        }
    }

    /// A tight such interval, if the element is a quadratic tetrahedron and the function a quadratic.
    #[inline]
    fn quadratic_hull(&self, element: &Element, scratch: &mut Vec<f64>) -> Option<Span> {
        match &self.function {
            Function::Field(sampler) => sampler.quadratic_hull(element, scratch),
            Function::Along(_) => {
                let midpoints = Midpoints::of(element)?;
                self.at_points(element.points(), scratch);
                Some(midpoints.hull(|node| scratch[node]))
            }
            _ => None,
        }
    }
}

/// How far the mesh goes from the origin along each axis.
fn reach(mesh: &Indexed) -> DVec3 {
    let bounds = mesh.bounds();
    if bounds.is_empty() { DVec3::ZERO } else { bounds.min.abs().max(bounds.max.abs()) }
}
