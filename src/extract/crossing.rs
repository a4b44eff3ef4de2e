//! Where a level crosses the edge between two nodes.
//!
//! A crossing is first named by its two nodes alone, which is all that welding needs. Only a point
//! that turns out to be new is then placed, on the true level if the plan follows that.

use glam::DVec3;

use super::plan::Splitting;
use super::subdivision::{Carrier, Corner, Subdivision, lerp};

/// A smooth function needs about five steps towards its root. One with a jump, as a formula's `if`
/// has, gains less than a bit a step, and this many bring it within a millionth of the edge.
const MAX_ROOT_STEPS: usize = 40;

/// A root is found once `g` is this share of its change along the edge.
const ROOT_ACCURACY: f64 = 1e-14;

impl Subdivision<'_, '_> {
    /// Where the level crosses from an inside node to an outside one.
    #[inline]
    pub fn crossing(&mut self, inside: usize, outside: usize) -> Corner {
        let [from, to] = self.edge_of_crossing(inside, outside);
        let below = self.g[from];
        let above = self.g[to];
        if below == 0.0 {
            return Corner { from, to, t: 0.0 };
        }
        let is_parabola = self.plan.curved || (self.plan.rule.is_some() && !self.plan.follows_map);
        let t = if is_parabola {
            parabola_root(below, above, 4.0 * self.verdict(from, to).bulge)
        } else {
            below / (below - above)
        };
        Corner { from, to, t }
    }

    /// The nodes that name a crossing. On an edge of the element that is crossed only once, they are
    /// its vertices however it was split, since the elements around it may not be refined.
    #[inline]
    fn edge_of_crossing(&mut self, inside: usize, outside: usize) -> [usize; 2] {
        if self.is_refined
            && self.plan.splitting == Splitting::Deviating
            && let Carrier::Edge(ends) = self.carrier_between(inside, outside)
        {
            let [a, b] = ends.map(usize::from);
            if (self.g[a] <= 0.0) != (self.g[b] <= 0.0) && !self.hides_crossings([a, b]) {
                return if self.g[a] <= 0.0 { [a, b] } else { [b, a] };
            }
        }
        [inside, outside]
    }

    /// The position of a corner. Its carried numbers are appended to `rows`.
    #[inline]
    pub fn evaluate(&mut self, corner: Corner, rows: &mut Vec<f64>) -> DVec3 {
        let Corner { from, to, t } = corner;
        if t == 0.0 || self.follows_map_to_crossings() {
            let node = self.node_at(corner);
            rows.extend_from_slice(self.row_of(node));
            return self.nodes[node].point;
        }
        let ends = self.row_of(from).iter().zip(self.row_of(to));
        rows.extend(ends.map(|(&a, &b)| lerp(a, b, t)));
        let start = self.nodes[from].point;
        start + (self.nodes[to].point - start) * t
    }

    /// Whether a crossing needs more than interpolation between its nodes.
    #[inline]
    fn follows_map_to_crossings(&self) -> bool {
        let plan = self.plan;
        let bends_on_edges = plan.degree > 1 || plan.level_vectors.is_some();
        let must_be_linear = plan.meets_levels && !plan.level.is_some_and(|level| level.is_round());
        plan.curved || (plan.follows_map && !must_be_linear && (self.is_refined || bends_on_edges))
    }

    /// The node at a corner, which is made unless the corner is one already.
    pub fn node_at(&mut self, mut corner: Corner) -> usize {
        if corner.t == 0.0 {
            return corner.from;
        }
        let key = self.key(corner);
        let mut follows_map = self.follows_map_to_crossings();
        if follows_map && self.has_flat_level {
            // On straight simplices a flat level is flat, and no sliver of it can fold over.
            follows_map = self.is_straight(corner);
        } else if follows_map && !self.plan.curved {
            corner.t = self.root(corner);
        }
        let node = self.interpolate(corner);
        if follows_map {
            self.follow_map(node);
        }
        self.nodes[node].key = key;
        node
    }

    /// Whether the element's map keeps a corner on the straight line between its nodes.
    fn is_straight(&self, corner: Corner) -> bool {
        let coord = self.coord_between(corner, self.carrier_between(corner.from, corner.to));
        let mapped = DVec3::from(self.element.coord_to_world(&coord));
        let [start, end] = [corner.from, corner.to].map(|node| self.nodes[node].point);
        let rounding = 8.0 * f64::EPSILON * (start.abs() + end.abs()).max_element();
        mapped.distance(start.lerp(end, corner.t)) <= rounding
    }

    /// Improves a corner's `t` until it lies on the level, by the Illinois form of regula falsi.
    fn root(&self, mut corner: Corner) -> f64 {
        let Some(level) = self.plan.level else { return corner.t };
        let carrier = self.carrier_between(corner.from, corner.to);
        // The inside end and the outside end of what holds the root.
        let mut ends = [0.0, 1.0];
        let mut values = [self.g[corner.from], self.g[corner.to]];
        let enough = ROOT_ACCURACY * (values[1] - values[0]);
        let mut last_moved = None;
        for _ in 0..MAX_ROOT_STEPS {
            let coord = self.coord_between(corner, carrier);
            let point = || self.element.coord_to_world(&coord).into();
            let g = level.g(level.within(&self.element, &coord, point));
            if g.abs() <= enough || !g.is_finite() || ends[1] - ends[0] <= ROOT_ACCURACY {
                break;
            }
            let moved = usize::from(g > 0.0);
            if last_moved == Some(moved) {
                values[1 - moved] /= 2.0;
            }
            last_moved = Some(moved);
            ends[moved] = corner.t;
            values[moved] = g;
            corner.t = lerp(ends[0], ends[1], values[0] / (values[0] - values[1]));
        }
        corner.t
    }
}

/// Where `lerp(below, above, t) + bulge × t × (1 − t)` is zero between 0 and 1.
#[inline]
pub(super) fn parabola_root(below: f64, above: f64, bulge: f64) -> f64 {
    let slope = above - below + bulge;
    let root = (slope * slope + 4.0 * bulge * below).max(0.0).sqrt();
    // Of the two forms, each is the one that subtracts no nearly equal numbers.
    let t =
        if slope > 0.0 { -2.0 * below / (slope + root) } else { (slope - root) / (2.0 * bulge) };
    if (0.0..=1.0).contains(&t) { t } else { below / (below - above) }
}
