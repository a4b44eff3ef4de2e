//! Adaptive bisection of simplices in local coordinates, without cracks.
//!
//! Whether an edge is split depends on that edge alone, and a simplex always splits its longest
//! such edge. A face is thereby subdivided in the same way whichever element does it, with no
//! word between the two. Simplices that the level cannot reach are dropped early, so the work
//! grows with the surface and not with the volume.

use glam::DVec3;
use smallvec::SmallVec;

use super::affine_fit::AffineFit;
use super::level::Level;
use super::plan::SplitRule;
use super::subdivision::{Carrier, Corner, EdgeVerdict, Subdivision, lerp};
use crate::mesh::Bounds;

/// Which parts of a simplex are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    /// Those that the level crosses.
    Crossed,
    /// Those that are at least partly inside.
    Inside,
    /// Likewise, but the simplex is flat, so what is wholly inside need not be refined.
    InsideOfFlat,
}

/// The step of a difference quotient, as a share of the way to a vertex. It is large, since both
/// elements at a face must get the same slope in spite of rounding.
const DIFFERENCE_STEP: f64 = 1e-3;

impl Subdivision<'_, '_> {
    /// Calls `leaf` with the wanted parts of a simplex, each with the simplex's orientation.
    pub fn bisect<const N: usize>(
        &mut self,
        simplex: [usize; N],
        wanted: Wanted,
        leaf: &mut impl FnMut(&mut Self, [usize; N]),
    ) {
        let Some(rule) = &self.plan.rule else { return leaf(self, simplex) };
        if self.splits > rule.max_splits || simplex.iter().any(|&node| !self.g[node].is_finite()) {
            return;
        }
        // The most that `g` falls below and rises above its linear interpolant.
        let mut dip = 0f64;
        let mut rise = 0f64;
        let mut forced = false;
        let mut longest = None;
        let mut highest_rank = (f64::NEG_INFINITY, [0.0; 3]);
        for (i, j) in (0..N).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let verdict = self.verdict(simplex[i], simplex[j]);
            // A quadratic strays by at most 3/2 of its largest bulge. Anything else gets twice that.
            if rule.beyond_quadratic {
                rise = rise.max(3.0 * verdict.wobble);
                dip = -rise;
            } else {
                dip = dip.min(1.5 * verdict.bulge);
                rise = rise.max(1.5 * verdict.bulge);
            }
            if verdict.split {
                let [a, b] = [&self.nodes[simplex[i]], &self.nodes[simplex[j]]];
                forced |= a.generation.max(b.generation) < rule.forced_generations;
                // Between edges of one length, their positions decide.
                let rank = (a.chord.distance_squared(b.chord), (a.chord + b.chord).to_array());
                if rank > highest_rank {
                    longest = Some((i, j, verdict.midpoint));
                    highest_rank = rank;
                }
            }
        }

        let outside = !forced && simplex.iter().all(|&node| self.g[node] + dip > 0.0);
        let inside = !forced && simplex.iter().all(|&node| self.g[node] + rise <= 0.0);
        if outside || (inside && wanted == Wanted::Crossed) {
            return;
        }
        if inside && wanted == Wanted::InsideOfFlat {
            return leaf(self, simplex);
        }
        let Some((i, j, midpoint)) = longest else { return leaf(self, simplex) };
        self.splits += 1;
        let mut place = Corner { from: simplex[i], to: simplex[j], t: 0.5 };
        if let (true, Some(ball)) = (rule.spares_needles, self.plan.level) {
            let [from, to] = [place.from, place.to].map(|node| self.nodes[node].chord);
            place.t = ball.hidden_at(from, to).unwrap_or(place.t);
        }
        let midpoint = midpoint.unwrap_or_else(|| self.sample(place));
        for end in [i, j] {
            let mut half = simplex;
            half[end] = midpoint;
            self.bisect(half, wanted, leaf);
        }
    }

    /// Judges the edge between two nodes.
    #[inline(always)]
    pub fn verdict(&mut self, a: usize, b: usize) -> EdgeVerdict {
        let edge = (a.min(b) as u64) << 32 | a.max(b) as u64;
        if let Some(&known) = self.verdicts.get(&edge) {
            return known;
        }
        let verdict = self.judge(a, b);
        // A verdict that took no sample is quicker to reach again than to keep.
        if verdict.midpoint.is_some() {
            self.verdicts.insert(edge, verdict);
        }
        verdict
    }

    fn judge(&mut self, a: usize, b: usize) -> EdgeVerdict {
        let rule = self.plan.rule.as_ref().expect("edges are judged only by a rule");
        let [first, second] = [&self.nodes[a], &self.nodes[b]];
        let generation = first.generation.max(second.generation);
        // Beside a point that has diverged, no number of splits would meet the tolerance.
        let is_sound = |point: DVec3| point.abs().max_element() < Bounds::REACH;
        let may_split = generation < rule.last_generation
            && first.key != second.key
            && is_sound(first.point)
            && is_sound(second.point);
        let hides_ball = !self.plan.curved
            && self.plan.level.is_some_and(|level| level.hides_between(first.chord, second.chord));
        if rule.only_ball
            && let Some(ball) = self.plan.level
        {
            let dip = 0.25 * first.chord.distance_squared(second.chord);
            let is_too_long = dip > rule.allowed_in_g && !rule.spares_needles;
            let split = may_split && (is_too_long || hides_ball);
            return EdgeVerdict { bulge: -ball.sign * dip, wobble: dip, split, midpoint: None };
        }
        // Neighbours agree on the order of the nodes, and so on where the quarter point is.
        let [from, to] = if self.order_of(a) <= self.order_of(b) { [a, b] } else { [b, a] };
        let halfway = Corner { from, to, t: 0.5 };
        let midpoint = self.sample(halfway);
        let bulge = self.g[midpoint] - 0.5 * (self.g[a] + self.g[b]);
        let mut wobble = bulge.abs();
        let mut split = hides_ball
            || generation < rule.forced_generations
            || self.strays(halfway, midpoint, rule);
        if rule.beyond_quadratic {
            let quarter = Corner { from, to, t: 0.25 };
            let node = self.sample(quarter);
            wobble = wobble.max((self.g[node] - lerp(self.g[from], self.g[to], 0.25)).abs());
            split = split || self.strays(quarter, node, rule);
        }
        EdgeVerdict { bulge, wobble, split: split && may_split, midpoint: Some(midpoint) }
    }

    /// Whether the truth at `node` is too far from what interpolation gives at its corner.
    fn strays(&self, Corner { from, to, t }: Corner, node: usize, rule: &SplitRule) -> bool {
        let nodes = [from, to, node];
        let error = |[a, b, truth]: [f64; 3]| (truth - lerp(a, b, t)).abs();
        let g = nodes.map(|node| self.g[node]);
        if error(g) > rule.allowed_in_g {
            return true;
        }
        let distances = &self.plan.distances;
        let [start, end, point] = nodes.map(|node| self.nodes[node].point);
        let chord = start.distance(end);
        if !self.plan.follows_map || chord <= distances.negligible_size {
            return false;
        }
        if ((point - start) - (end - start) * t).length() > distances.allowed(chord) {
            return true;
        }
        let miscolours = self.plan.columns.colours.iter().any(|colour| {
            let values = nodes.map(|node| colour.of(self.row_of(node)));
            let change = (values[1] - values[0]).abs() + 4.0 * error(values);
            error(values) > colour.allowed_error
                && error(values) * chord > distances.invisible * change
        });
        let misplaces =
            |level: &Level, g: [f64; 3]| self.misplaces(level, g, error(g), node, chord);
        let misplaces_clip = |&(clip, place): &(&Level, usize)| {
            misplaces(clip, nodes.map(|node| clip.g(self.row_of(node)[place])))
        };
        miscolours
            || self.plan.level.is_some_and(|level| misplaces(level, g))
            || (self.plan.meets_levels && self.plan.columns.clips.iter().any(misplaces_clip))
    }

    /// Whether an error in a field's `g` moves its level too far. `g` is given at the ends of an
    /// edge and at a node between them.
    fn misplaces(&self, level: &Level, g: [f64; 3], error: f64, node: usize, chord: f64) -> bool {
        let distances = &self.plan.distances;
        // On curved elements the error in `g` has a limit of its own.
        let allowed = if self.plan.curved { distances.furthest } else { distances.allowed(chord) };
        let slope_along = (g[1] - g[0]).abs() / chord;
        let is_rounding = error <= 1e3 * level.noise || error.is_nan();
        if level.sampler().is_none() || is_rounding || error <= allowed * slope_along {
            return false;
        }
        let slope = self.slope(level, node).max(slope_along) + 2.0 * error / chord;
        let is_near = g.iter().any(|g| g.abs() <= slope * chord);
        is_near && error > allowed * slope
    }

    /// The slope of a level's function at a node. In a face it is the slope within that face, on
    /// which both elements agree, and on an edge zero.
    fn slope(&self, level: &Level, node: usize) -> f64 {
        let reference = self.element.reference();
        let carrier = self.nodes[node].carrier;
        let mut dimension = reference.dimension();
        let towards: SmallVec<[usize; 8]> = match carrier {
            Carrier::Vertex(_) | Carrier::Edge(_) => return 0.0,
            Carrier::Face(face) => {
                dimension = 2;
                reference.face(face.into()).into()
            }
            Carrier::Interior if reference.is_polytope() => (0..reference.vertex_count()).collect(),
            Carrier::Interior => reference.simplices()[0][..=dimension].into(),
        };
        let mut points: SmallVec<[DVec3; 8]> = SmallVec::new();
        let mut values: SmallVec<[f64; 8]> = SmallVec::new();
        for &to in &towards {
            let coord = self.coord_between(Corner { from: node, to, t: DIFFERENCE_STEP }, carrier);
            let point = self.element.coord_to_world(&coord).into();
            points.push(point);
            values.push(level.within(&self.element, &coord, || point));
        }
        AffineFit::new(points.into_iter(), towards.len(), dimension).misfit(&values).slope
    }
}
