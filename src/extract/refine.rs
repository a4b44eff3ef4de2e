//! Adaptive bisection of simplices in local coordinates, without cracks.
//!
//! Whether an edge is split depends on that edge alone, and a simplex always splits its longest
//! such edge. A face is thereby subdivided in the same way whichever element does it, with no
//! word between the two. Simplices that the level cannot reach are dropped early, so the work
//! grows with the surface and not with the volume.

use super::cell::{Cell, Corner};
use super::plan::Refinement;

/// What the midpoint of an edge shows.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    /// How far `g` there lies above the mean of the ends.
    pub bulge: f64,
    split: bool,
    midpoint: Option<usize>,
}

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

impl Cell<'_, '_> {
    /// Calls `leaf` with the wanted parts of a simplex, each with the simplex's orientation.
    pub fn bisect<const N: usize>(
        &mut self,
        simplex: [usize; N],
        wanted: Wanted,
        leaf: &mut impl FnMut(&mut Self, [usize; N]),
    ) {
        let Some(refinement) = &self.plan.refinement else { return leaf(self, simplex) };
        if self.splits > refinement.max_splits
            || simplex.iter().any(|&node| !self.g[node].is_finite())
        {
            return;
        }
        let (mut dip, mut rise, mut forced) = (0f64, 0f64, false);
        let (mut longest, mut best) = (None, (f64::NEG_INFINITY, [0.0; 3]));
        for (i, j) in (0..N).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let probe = self.probe(simplex[i], simplex[j]);
            (dip, rise) = (dip.min(probe.bulge), rise.max(probe.bulge));
            if probe.split {
                let (a, b) = (self.nodes[simplex[i]], self.nodes[simplex[j]]);
                let rank = (a.chord.distance_squared(b.chord), (a.chord + b.chord).to_array());
                forced |= a.generation.max(b.generation) < refinement.forced;
                if rank > best {
                    (longest, best) = (Some((i, j, probe.midpoint)), rank);
                }
            }
        }

        // A quadratic strays from the linear interpolant by at most 3/2 of its largest bulge.
        let (dip, rise) = match refinement.subtle {
            true => (-3.0 * rise.max(-dip), 3.0 * rise.max(-dip)),
            false => (1.5 * dip, 1.5 * rise),
        };
        let outside = !forced && simplex.iter().all(|&node| self.g[node] + dip > 0.0);
        let inside = !forced && simplex.iter().all(|&node| self.g[node] + rise <= 0.0);
        if outside || (inside && wanted == Wanted::Crossed) {
            return;
        }
        let Some((i, j, midpoint)) = longest.filter(|_| !inside || wanted == Wanted::Inside) else {
            return leaf(self, simplex);
        };
        self.splits += 1;
        let midpoint = midpoint
            .unwrap_or_else(|| self.sample(Corner { from: simplex[i], to: simplex[j], t: 0.5 }));
        for end in [i, j] {
            let mut half = simplex;
            half[end] = midpoint;
            self.bisect(half, wanted, leaf);
        }
    }

    #[inline]
    pub fn probe(&mut self, a: usize, b: usize) -> Probe {
        let refinement = self.plan.refinement.as_ref().expect("only refinement probes");
        let (first, second) = (&self.nodes[a], &self.nodes[b]);
        let may_split =
            first.generation.max(second.generation) < refinement.last && first.key != second.key;
        if let Some(ball) = self.plan.level.filter(|_| refinement.only_ball) {
            let dip = 0.25 * first.chord.distance_squared(second.chord);
            return Probe {
                bulge: -ball.sign * dip,
                split: may_split && dip > refinement.level,
                midpoint: None,
            };
        }
        // Neighbours agree on the order of the keys, and so on where the quarter point is.
        let edge = if first.key <= second.key { [a, b] } else { [b, a] };
        if let Some(&known) = self.probes.get(&edge) {
            return known;
        }
        let forced = first.generation.max(second.generation) < refinement.forced;
        let at = |t| Corner { from: edge[0], to: edge[1], t };
        let midpoint = self.sample(at(0.5));
        let mut split = forced || self.strays(at(0.5), midpoint, refinement);
        if !split && refinement.subtle {
            let quarter = self.sample(at(0.25));
            split = self.strays(at(0.25), quarter, refinement);
        }
        let bulge = self.g[midpoint] - 0.5 * (self.g[a] + self.g[b]);
        let probe = Probe { bulge, split: split && may_split, midpoint: Some(midpoint) };
        self.probes.insert(edge, probe);
        probe
    }

    /// Whether the truth at `node` is too far from what interpolation gives at its corner.
    fn strays(&self, Corner { from, to, t }: Corner, node: usize, allowed: &Refinement) -> bool {
        let error = |a: f64, b: f64, truth: f64| (truth - ((1.0 - t) * a + t * b)).abs();
        let [a, b, truth] = [from, to, node].map(|n| self.nodes[n].point);
        let sagitta = ((truth - a) - (b - a) * t).length();
        let [at_a, at_b, at_node] = [from, to, node].map(|n| self.values_of(n));
        (sagitta > allowed.invisible && sagitta * sagitta > allowed.bend * a.distance_squared(b))
            || error(self.g[from], self.g[to], self.g[node]) > allowed.level
            || allowed
                .values
                .iter()
                .enumerate()
                .any(|(k, &most)| error(at_a[k], at_b[k], at_node[k]) > most)
    }
}
