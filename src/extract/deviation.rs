//! Whether a straight element or face deviates visibly from what its vertices say.
//!
//! It deviates if it is warped, if a level in it is not flat, or if a colour on it is not linear,
//! each by more than the tolerance. The verdict on a face rests on that face alone, so both its
//! elements reach the same, and an element deviates if any face does. The fast path and the general
//! one both ask here.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::affine_fit::AffineFit;
use super::plan::Plan;
use crate::index::Span;
use crate::mesh::{Point, Reference, sides};

/// What is known at some points of an element, of which the first are its vertices.
#[derive(Clone, Copy)]
pub(super) struct NodeValues<'s> {
    pub points: &'s [Point],
    /// Empty without a level.
    pub g: &'s [f64],
    /// Empty without [`Plan::level_vectors`].
    pub vectors: &'s [f64],
    /// The rows of carried numbers.
    pub rows: &'s [f64],
}

/// An element or a face, as some of the nodes.
#[derive(Clone, Copy)]
pub(super) struct NodeSet<'s> {
    /// The corners, in order if they make a polygon, and then any samples between them.
    pub nodes: &'s [usize],
    pub corners: usize,
    pub dimension: usize,
    pub is_face: bool,
}

impl<'s> NodeSet<'s> {
    pub fn face(nodes: &'s [usize], corners: usize) -> Self {
        Self { nodes, corners, dimension: 2, is_face: true }
    }

    pub fn element(nodes: &'s [usize], reference: &Reference) -> Self {
        let corners = reference.vertex_count();
        Self { nodes, corners, dimension: reference.dimension(), is_face: false }
    }
}

/// Which part of an element or face is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drawn {
    /// Only where the level crosses it.
    Contour,
    Whole,
}

/// A function on some nodes, as one that is interpolated like the geometry, and how far the truth
/// may lie above that.
struct Linearised {
    values: SmallVec<[f64; 16]>,
    gap: f64,
}

impl Linearised {
    /// `tuple` gives a number at each node, or a vector whose length is meant. A length is never
    /// less than the part along the mean direction, and exceeds it most at a node.
    fn new<'t>(nodes: &[usize], tuple: impl Fn(usize) -> &'t [f64]) -> Self {
        let width = tuple(nodes[0]).len();
        if width == 1 {
            return Self { values: nodes.iter().map(|&node| tuple(node)[0]).collect(), gap: 0.0 };
        }
        let mut sum: SmallVec<[f64; 9]> = smallvec![0.0; width];
        for &node in nodes {
            sum.iter_mut().zip(tuple(node)).for_each(|(sum, term)| *sum += term);
        }
        let scale = dot(&sum, &sum).sqrt().max(f64::MIN_POSITIVE).recip();
        let mut linearised = Self { values: SmallVec::new(), gap: 0.0 };
        for vector in nodes.iter().map(|&node| tuple(node)) {
            let along = dot(vector, &sum) * scale;
            linearised.values.push(along);
            linearised.gap = linearised.gap.max(dot(vector, vector).sqrt() - along);
        }
        linearised
    }

    fn span(&self) -> Span {
        Span::of_all(self.values.iter().copied())
    }

    /// How far the function is from linear in local coordinates, on a simplex or a quadrilateral.
    fn local_error(&self, set: NodeSet) -> f64 {
        match self.values[..] {
            [a, b, c, d] if set.dimension == 2 => twist([a, b, c, d]) + self.gap,
            _ => self.gap,
        }
    }
}

/// A level that bends the same way all over, as that of a magnitude or a formula does, loses area
/// as a saddle does not. Elements allow it only this share of the usual distance.
const SHARE_FOR_CURVATURE: f64 = 0.25;

/// A quadrilateral that is a parallelogram to within this share of the allowed distance can be
/// judged in its local coordinates, which is much quicker than by a fit.
const NEARLY_AFFINE: f64 = 0.25;

impl Plan<'_> {
    /// Whether the box around some points is too small for anything in it to matter.
    #[inline(always)]
    pub fn is_negligible(&self, points: &[Point]) -> bool {
        squared_size(points.iter().copied()) <= self.distances.negligible_size.powi(2)
    }

    /// Whether an element deviates, in a plan of degree one.
    #[inline(always)]
    pub fn deviates(&self, reference: &Reference, known: NodeValues, drawn: Drawn) -> bool {
        !self.is_negligible(known.points)
            && !self.is_clearly_linear(reference, known)
            && self.deviates_on_closer_look(reference, known, drawn)
    }

    #[inline(never)]
    fn deviates_on_closer_look(
        &self,
        reference: &Reference,
        known: NodeValues,
        drawn: Drawn,
    ) -> bool {
        let vertices: SmallVec<[usize; 16]> = (0..reference.vertex_count()).collect();
        let deviates = |set| self.set_deviates(set, known, drawn);
        deviates(NodeSet::element(&vertices, reference))
            || (reference.dimension() == 3
                && reference.faces().any(|face| deviates(NodeSet::face(face, face.len()))))
    }

    /// A quick test that most solids of a smooth mesh pass. It holds only where the shortcut in
    /// [`set_deviates`](Self::set_deviates) would hold for every face.
    #[inline(always)]
    fn is_clearly_linear(&self, reference: &Reference, known: NodeValues) -> bool {
        if reference.dimension() != 3 || reference.coord_len() > 4 || !known.vectors.is_empty() {
            return false;
        }
        let furthest = self.distances.furthest;
        let size = squared_size(known.points.iter().copied()).sqrt();
        let has_field = self.level.is_some_and(|level| level.sampler().is_some());
        let steepest = if has_field { Span::of_all(known.g.iter().copied()).width() } else { 0.0 };
        let mut is_linear = true;
        for face in reference.faces().filter(|face| face.len() > 3) {
            let &[a, b, c, d] = face else { return false };
            let quad = [a, b, c, d];
            is_linear &= self.is_parallelogram(quad.map(|vertex| known.points[vertex]));
            if has_field {
                let g = quad.map(|vertex| known.g[vertex]);
                let span = Span::of_all(g);
                let is_crossed = (span.min <= 0.0) & (span.max > 0.0);
                let spread = if is_crossed { span.width() } else { steepest };
                is_linear &= twist(g) * size <= furthest * spread;
            }
        }
        is_linear && self.has_clearly_linear_colours(reference, known, size)
    }

    #[inline]
    fn has_clearly_linear_colours(
        &self,
        reference: &Reference,
        known: NodeValues,
        size: f64,
    ) -> bool {
        self.columns.colours.iter().all(|colour| {
            let tuple =
                |node: usize| &known.rows[node * self.width() + colour.start..][..colour.width];
            let mut gap = 0.0;
            if colour.width > 1 {
                // A face's mean direction is at most twice as far from a vector as the element's.
                let vertices = &[0, 1, 2, 3, 4, 5, 6, 7].get(..known.points.len());
                gap = vertices.map_or(f64::INFINITY, |all| 4.0 * Linearised::new(all, tuple).gap);
            }
            let is_linear_on = |face: &[usize]| {
                let values = |k: usize| [0, 1, 2, 3].map(|corner| tuple(face[corner])[k]);
                let twists: f64 = (0..colour.width).map(|k| twist(values(k))).sum();
                let is_steep = colour.width == 1
                    && twists * size <= self.distances.furthest * Span::of_all(values(0)).width();
                is_steep || twists + gap <= colour.allowed_error
            };
            gap <= colour.allowed_error
                && reference.faces().filter(|face| face.len() == 4).all(is_linear_on)
        })
    }

    #[inline(always)]
    fn is_parallelogram(&self, corners: [Point; 4]) -> bool {
        let [a, b, c, d] = corners.map(DVec3::from);
        let most = 4.0 * NEARLY_AFFINE * self.distances.furthest;
        ((a - b) + (c - d)).length_squared() <= most * most
    }

    /// Whether one face deviates, or an element apart from its faces.
    pub fn set_deviates(&self, set: NodeSet, known: NodeValues, drawn: Drawn) -> bool {
        let points = set.nodes.iter().map(|&node| known.points[node]);
        let size = squared_size(points.clone()).sqrt();
        if size <= self.distances.negligible_size {
            return false;
        }
        let level = self.crossing_level(set, known);
        if level.is_none() && drawn == Drawn::Contour {
            return false;
        }
        // A plane or a ball is as exact as the geometry, so only a field's level is judged itself.
        let is_field = self.level.is_some_and(|level| level.sampler().is_some());
        let level = if is_field { level } else { None };
        let is_ring = set.dimension < 3;
        if is_ring && level.is_some() && sides(set.nodes).any(|edge| self.dips(edge, known)) {
            return true;
        }

        // A simplex or a parallelogram without samples needs no fit for a function that is gentle.
        let is_affine = set.nodes.len() == set.corners
            && match *set.nodes {
                [a, b, c, d] if is_ring => {
                    self.is_parallelogram([a, b, c, d].map(|v| known.points[v]))
                }
                _ => set.corners == set.dimension + 1,
            };
        let cached = std::cell::OnceCell::new();
        let new_fit =
            || AffineFit::new(points.clone().map(DVec3::from), set.corners, set.dimension);
        let fit = || cached.get_or_init(new_fit);
        let furthest = self.distances.furthest;
        if !is_affine && fit().warp > furthest {
            return true;
        }
        // The error of a function, if that moves its level lines by more than some distance.
        let visible_error = |function: &Linearised, distance: f64| {
            let spread = function.span().width();
            if is_affine && function.local_error(set) * size <= distance * spread {
                return None;
            }
            let misfit = fit().misfit(&function.values);
            let error = misfit.residual + function.gap;
            (error > distance * (misfit.slope + 2.0 * error / size)).then_some(error)
        };

        if let Some(g) = &level {
            let is_curved = !set.is_face && (self.degree > 1 || g.gap > 0.0);
            let distance = if is_curved { SHARE_FOR_CURVATURE * furthest } else { furthest };
            let reaches_level =
                |error: f64| g.span().grown(1.5 * error).meets(Span { min: 0.0, max: 0.0 });
            if visible_error(g, distance).is_some_and(reaches_level) {
                return true;
            }
        }
        self.columns.colours.iter().any(|colour| {
            let tuple =
                |node: usize| &known.rows[node * self.width() + colour.start..][..colour.width];
            let function = Linearised::new(set.nodes, tuple);
            if is_affine && function.local_error(set) <= colour.allowed_error {
                return false;
            }
            // A gap shows on the edges, which are split for it whatever the slope.
            function.gap > colour.allowed_error
                || visible_error(&function, furthest)
                    .is_some_and(|error| error > colour.allowed_error)
        })
    }

    /// The level's function less its value, if that may be zero between some nodes.
    fn crossing_level(&self, set: NodeSet, known: NodeValues) -> Option<Linearised> {
        let level = self.level?;
        let mut function = match self.level_vectors {
            Some((_, width)) => {
                Linearised::new(set.nodes, |node| &known.vectors[node * width..][..width])
            }
            None => Linearised::new(set.nodes, |node| &known.g[node..=node]),
        };
        let mut span = function.span();
        if self.level_vectors.is_some() {
            function.values.iter_mut().for_each(|value| *value -= level.value);
            span = function.span().grown(level.noise);
            span.max += function.gap;
        } else if self.degree > 1 {
            span = span.with_overshoot();
        }
        (span.min <= 0.0 && span.max > 0.0).then_some(function)
    }

    /// Whether the level of a magnitude crosses an edge twice.
    pub fn dips(&self, [from, to]: [usize; 2], known: NodeValues) -> bool {
        let (Some((_, width)), Some(level)) = (self.level_vectors, self.level) else {
            return false;
        };
        let [a, b] = [from, to].map(|node| &known.vectors[node * width..][..width]);
        let squared_change: f64 = a.iter().zip(b).map(|(a, b)| (b - a) * (b - a)).sum();
        let towards_origin = dot(a, a) - dot(a, b);
        let is_shortest_between = 0.0 < towards_origin && towards_origin < squared_change;
        let least_square = dot(a, a) - towards_origin * towards_origin / squared_change;
        let square = level.value * level.value;
        is_shortest_between && least_square <= square && dot(a, a).min(dot(b, b)) >= square
    }
}

/// How far the middle of a bilinear function lies from that of either diagonal.
#[inline(always)]
fn twist([a, b, c, d]: [f64; 4]) -> f64 {
    ((a - b) + (c - d)).abs() / 4.0
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The squared diagonal of the box around some points, which a face's never exceeds.
#[inline(always)]
fn squared_size(mut points: impl Iterator<Item = Point>) -> f64 {
    let mut low = points.next().unwrap_or_default();
    let mut high = low;
    for point in points {
        for axis in 0..3 {
            low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
            high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
        }
    }
    DVec3::from(low).distance_squared(high.into())
}
