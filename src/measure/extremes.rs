//! The lowest and the highest value, and where they are.
//!
//! Sampling finds the patches in which an extreme may lie. Unless the integrand is linear, a
//! search within each of them then finds it between the samples.

use glam::DVec3;

use super::patch::Patch;
use crate::formula::Formula;
use crate::index::{Indexed, magnitude};
use crate::mesh::{Element, Field, Point, Value};

/// How many patches are searched. The best sample is often a vertex, and all the tetrahedra around
/// it, some two dozen, must be among them.
pub(super) const SEARCHED_PATCHES: usize = 32;

/// The first and the last step of the search, in units of the patch.
const FIRST_STEP: f64 = 0.25;
const LAST_STEP: f64 = 1e-8;

/// With each halving of the step the worse half of the patches drop out, down to this many.
const FINALISTS: usize = 2;

/// The most moves with one step, since along a narrow ridge they could go on for long.
const MAX_MOVES: usize = 8;

/// A sampled value.
#[derive(Clone)]
pub(super) struct Extreme {
    /// The value, or its negative where the lowest is sought.
    pub score: f64,
    pub slot: usize,
    pub patch: Patch,
    /// The place in units of the patch's edges.
    pub place: DVec3,
}

/// The patches with the best samples so far.
pub(super) struct Leaders {
    capacity: usize,
    candidates: Vec<Extreme>,
    /// A sample must have a higher score than this to be of interest.
    pub bar: f64,
}

impl Leaders {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, candidates: Vec::new(), bar: f64::NEG_INFINITY }
    }

    pub fn add(&mut self, candidate: Extreme) {
        if candidate.score > self.bar {
            self.candidates.push(candidate);
            if self.candidates.len() >= 2 * self.capacity {
                self.prune();
                self.bar = self.candidates[self.capacity - 1].score;
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        other.candidates.into_iter().for_each(|candidate| self.add(candidate));
    }

    /// Of equal scores the first stays ahead.
    fn prune(&mut self) {
        self.candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
        self.candidates.truncate(self.capacity);
    }

    /// The extreme value and its place. `sign` is 1 if that is the highest, and else −1.
    pub fn finish(mut self, mesh: &Indexed, formula: &Formula, sign: f64) -> Option<(f64, Point)> {
        let mut element = Element::new();
        self.prune();
        let mut step = FIRST_STEP;
        while self.capacity > 1 && step > LAST_STEP {
            for candidate in &mut self.candidates {
                mesh.load(candidate.slot, &mut element);
                candidate.climb(&element, formula, sign, step);
            }
            self.prune();
            if step < FIRST_STEP {
                self.candidates.truncate(FINALISTS.max(self.candidates.len() / 2));
            }
            step /= 2.0;
        }
        let best = self.candidates.first()?;
        mesh.load(best.slot, &mut element);
        Some((sign * best.score, element.coord_to_world(&best.patch.coord(best.place))))
    }
}

impl Extreme {
    /// A pattern search. Its directions include those of all edges, so it can follow any of them.
    fn climb(&mut self, element: &Element, formula: &Formula, sign: f64, step: f64) {
        let direction = |k: i32| DVec3::from([1, 3, 9].map(|unit| f64::from(k / unit % 3 - 1)));
        let mut value = Value::from_elem(0.0, formula.components());
        for _ in 0..MAX_MOVES {
            let start = self.place;
            for place in (0..27).map(|k| start + step * direction(k)) {
                if place != start && self.patch.contains(place) {
                    formula.at(element, &self.patch.coord(place), &mut value);
                    let score = sign * magnitude(&value);
                    let rounding = 4.0 * f64::EPSILON * score.abs();
                    if score.is_finite() && score > self.score + rounding {
                        self.score = score;
                        self.place = place;
                    }
                }
            }
            if self.place == start {
                break;
            }
        }
    }
}
