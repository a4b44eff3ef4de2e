//! What some clips keep of a simplex in an element.
//!
//! A simplex is bisected until a clip's function is nearly linear on it, and then cut. Pieces need
//! not match their neighbours, as those of a picture must, since they are only summed.

use smallvec::SmallVec;

use super::patch::Patch;
use crate::extract::Level;
use crate::index::Indexed;
use crate::mesh::{Coord, Element, lerp_coord};

/// A quadratic strays from its interpolant by at most 1.5 times as much as on the worst edge. The
/// rest is a margin for higher degrees.
const BULGE: f64 = 2.0;

/// About the most simplices that one clip may bisect a mesh into.
const BUDGET: f64 = 4e6;

/// Bisections for a plane or a ball, which always converge: enough to find a ball a billionth
/// the size of its element.
const ANALYTIC_DEPTH: u32 = 100;

/// How far a flat cut may stray from a curved border, as a share of its radius of curvature. The
/// errors to either side cancel, and leave a twentieth of this.
const TOLERANCE: f64 = 2e-3;

/// A clip, prepared for one mesh.
pub(super) struct Trimmer<'a> {
    level: Level<'a>,
    /// The slots of the elements that its border may cross, ascending.
    crossed: Vec<usize>,
    /// How many those are in all partitions.
    pub crossed_count: usize,
    /// How far the function may stray from its interpolant.
    allowed: f64,
    max_depth: u32,
}

impl<'a> Trimmer<'a> {
    pub fn new(mesh: &Indexed, level: Level<'a>) -> Self {
        let mut crossed = level.candidates(mesh);
        crossed.sort_unstable();
        let crossed_count = mesh.ranks().sum(crossed.len());
        // Three bisections halve a tetrahedron's edges, and so give a surface four times the pieces.
        let affordable = 1.5 * (BUDGET / crossed_count.max(64) as f64).log2();
        Self {
            allowed: TOLERANCE * level.scale(mesh),
            max_depth: if level.is_analytic() { ANALYTIC_DEPTH } else { affordable as u32 },
            crossed,
            crossed_count,
            level,
        }
    }

    pub fn level(&self) -> &Level<'a> {
        &self.level
    }

    pub fn may_cross(&self, element: &Element) -> bool {
        self.crossed.binary_search(&element.slot).is_ok()
    }

    /// Whether an element that is not crossed is kept.
    pub fn keeps(&self, element: &Element) -> bool {
        self.g(element, element.reference().centre()) <= 0.0
    }

    /// Whether a patch lies in the border, on an element that is removed.
    pub fn only_touches(&self, element: &Element, patch: &Patch) -> bool {
        patch.corners.iter().all(|corner| self.g(element, corner) == 0.0) && !self.keeps(element)
    }

    /// The function that is at most zero where the clip keeps the mesh.
    fn g(&self, element: &Element, coord: &[f64]) -> f64 {
        self.level.g(self.level.within(element, coord, || element.coord_to_world(coord).into()))
    }

    /// Emits simplices that fill the kept part of one, and have its orientation.
    pub fn trim(&self, element: &Element, simplex: Patch, emit: &mut dyn FnMut(Patch)) {
        let g = simplex.corners.iter().map(|corner| self.g(element, corner)).collect();
        self.bisect(element, Sampled { simplex, g }, 0, emit);
    }

    fn bisect(
        &self,
        element: &Element,
        mut sampled: Sampled,
        depth: u32,
        emit: &mut dyn FnMut(Patch),
    ) {
        let Sampled { simplex, g } = &sampled;
        if !g.iter().all(|g| g.is_finite()) {
            return;
        }
        let at_centre = self.g(element, &mean(&simplex.corners));
        let mut deviation = (at_centre - g.iter().sum::<f64>() / g.len() as f64).abs();
        let mut worst: Option<Midpoint> = None;
        for b in 0..g.len() {
            for a in 0..b {
                let midpoint = self.midpoint(element, &sampled, [a, b]);
                deviation = deviation.max(midpoint.deviation);
                if worst.as_ref().is_none_or(|worst| midpoint.urgency > worst.urgency) {
                    worst = Some(midpoint);
                }
            }
        }
        let margin = BULGE * deviation;
        if g.iter().all(|&g| g > margin) {
            return;
        }
        if g.iter().all(|&g| g <= -margin) {
            return emit(sampled.simplex);
        }
        match worst {
            Some(midpoint) if deviation > self.allowed && depth < self.max_depth => {
                for end in midpoint.edge {
                    let half = sampled.with_corner(end, &midpoint.coord, midpoint.g);
                    self.bisect(element, half, depth + 1, emit);
                }
            }
            _ => {
                let offset = self.mean_on_border(element, &sampled).clamp(-margin, margin);
                sampled.g.iter_mut().for_each(|g| *g += offset);
                sampled.cut(emit);
            }
        }
    }

    fn midpoint(
        &self,
        element: &Element,
        sampled: &Sampled,
        edge @ [a, b]: [usize; 2],
    ) -> Midpoint {
        let corners = &sampled.simplex.corners;
        let coord = lerp_coord(&corners[a], &corners[b], 0.5);
        let g = self.g(element, &coord);
        let deviation = (g - (sampled.g[a] + sampled.g[b]) / 2.0).abs();
        // The length counts too, since a function can bend within a simplex and on none of its edges.
        let local: f64 = corners[a].iter().zip(&corners[b]).map(|(a, b)| (a - b).powi(2)).sum();
        let urgency = deviation + self.allowed * local;
        Midpoint { edge, coord, g, deviation, urgency }
    }

    /// The mean of the true function where its interpolant is zero. With that much added, the flat
    /// cut takes as much too much in one place as too little in another.
    fn mean_on_border(&self, element: &Element, sampled: &Sampled) -> f64 {
        let crossings: SmallVec<[Coord; 4]> =
            sampled.crossed_edges().map(|edge| sampled.crossing(edge)).collect();
        if crossings.is_empty() {
            return 0.0;
        }
        let count = crossings.len() as f64;
        let at_corners =
            crossings.iter().map(|corner| self.g(element, corner)).sum::<f64>() / count;
        // This is exact for a quadratic on a segment or a triangle.
        let weight = count.min(3.0);
        let offset = (weight * self.g(element, &mean(&crossings)) + at_corners) / (weight + 1.0);
        if offset.is_finite() { offset } else { 0.0 }
    }
}

struct Midpoint {
    edge: [usize; 2],
    coord: Coord,
    g: f64,
    deviation: f64,
    /// How much the edge is in need of a split.
    urgency: f64,
}

/// A simplex with the clip's function at each corner.
#[derive(Clone)]
struct Sampled {
    simplex: Patch,
    g: SmallVec<[f64; 4]>,
}

impl Sampled {
    fn with_corner(&self, corner: usize, coord: &Coord, g: f64) -> Self {
        let mut changed = self.clone();
        changed.simplex.corners[corner].clone_from(coord);
        changed.g[corner] = g;
        changed
    }

    /// The edges from a corner strictly inside to one outside.
    fn crossed_edges(&self) -> impl Iterator<Item = [usize; 2]> {
        let corners = 0..self.g.len();
        let edges = corners.clone().flat_map(move |a| corners.clone().map(move |b| [a, b]));
        edges.filter(|&[a, b]| self.g[a] < 0.0 && self.g[b] > 0.0)
    }

    fn crossing(&self, [a, b]: [usize; 2]) -> Coord {
        let corners = &self.simplex.corners;
        lerp_coord(&corners[a], &corners[b], self.g[a] / (self.g[a] - self.g[b]))
    }

    /// Splits at one crossing after another, until each simplex lies on one side.
    fn cut(self, emit: &mut dyn FnMut(Patch)) {
        let Some(edge) = self.crossed_edges().next() else {
            if self.g.iter().all(|&g| g <= 0.0) {
                emit(self.simplex);
            }
            return;
        };
        let crossing = self.crossing(edge);
        for end in edge {
            self.with_corner(end, &crossing, 0.0).cut(emit);
        }
    }
}

fn mean(corners: &[Coord]) -> Coord {
    let sum = |k: usize| corners.iter().map(|corner| corner[k]).sum::<f64>();
    (0..corners[0].len()).map(|k| sum(k) / corners.len() as f64).collect()
}
