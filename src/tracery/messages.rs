//! Which elements a small cover needs, found by min-sum message passing.
//!
//! Each element costs one. Each edge offers each of its elements what it would cost to have the
//! cheapest other one cover it instead, and an element is wanted once its offers exceed its cost.
//! Offers carry a choice's consequences far through the mesh, which greedy covers and exchanges of
//! neighbours cannot do. As in annealing, they start out restless and are slowly made to settle.

use std::array;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::edges::Edges;
use super::packs::{LANES, PackRow, Packs};
use crate::index::key::scramble;

/// How often each edge renews its offers. On tetrahedra, ten times fewer rounds keep 1 % more.
const MOST_ROUNDS: usize = 1000;

/// A mesh of more than a million elements gets fewer rounds, so that it takes no longer.
const ROUNDS_TIMES_ELEMENTS: usize = MOST_ROUNDS * 1_000_000;

/// With fewer rounds than these, a grid of hexahedra has no time to fall into one regular pattern.
const FEWEST_ROUNDS: usize = 200;

/// How much costs differ, to break ties.
const JITTER: f32 = 0.02;

/// How strongly each element is pushed further the way that it leans, in the last round and times
/// the number of rounds. Without it the offers go round the mesh's many short cycles for ever.
const REINFORCEMENT: f32 = 2.0;

/// A net cost beyond this counts as decided, and is pushed no harder.
const DECIDED: f32 = 1.0;

/// What an edge with no other element offers: more than any element costs.
const HIGHEST_OFFER: f32 = 2.0;

/// Elements whose costs differ by less than this are rivals for an edge. The value was tuned
/// together with [`FOR_TETRAHEDRA`].
const RIVALRY: f32 = 0.3;

/// So many costs are worth handing to a thread.
const COSTS_PER_TASK: usize = 1 << 15;

/// How an edge makes its offers. Plain min-sum has factors of one and no discount.
#[derive(Clone, Copy)]
struct Rule {
    /// The factor on the edge's own last offer, as it takes that back to learn an element's cost.
    /// Above one, it also takes back the echo that has come round through the element's other edges.
    echo: f32,
    /// The factor on the offer to the cheapest element.
    to_cheapest: f32,
    /// The factor on the offers to the others.
    to_others: f32,
    /// How much less the others are offered if the cheapest has a rival, since one of the two is
    /// then likely to be kept.
    discount: f32,
}

/// The rules of the first and the last round. Tetrahedra with a common face share half their edges,
/// so echoes are strong. The values come from a numerical search on a part of a Gmsh mesh, and keep
/// about 0.7 % fewer than plain min-sum, there and on random Delaunay meshes.
const FOR_TETRAHEDRA: [Rule; 2] = [
    Rule { echo: 1.15, to_cheapest: 0.826, to_others: 0.922, discount: 0.25 },
    Rule { echo: 1.05, to_cheapest: 0.879, to_others: 0.975, discount: 0.25 },
];

/// Triangles, prisms and hexahedra do better with nearly plain min-sum. Bold offers cover every edge
/// early, and timid ones then shed the elements that are not needed.
const FOR_OTHER_SHAPES: [Rule; 2] = [
    Rule { echo: 1.0, to_cheapest: 1.12, to_others: 1.12, discount: 0.0 },
    Rule { echo: 1.0, to_cheapest: 0.95, to_others: 0.95, discount: 0.0 },
];

/// Each element's cost less its edges' offers. The rounds end early once `cancelled` is set.
pub(super) fn net_costs(edges: &Edges, cancelled: &AtomicBool) -> Vec<f32> {
    let elements = edges.elements();
    let tetrahedra = (0..elements).filter(|&element| edges.of_element(element).len() == 6).count();
    let [first, last] = if 2 * tetrahedra > elements { FOR_TETRAHEDRA } else { FOR_OTHER_SHAPES };
    let rounds = (ROUNDS_TIMES_ELEMENTS / elements.max(1)).clamp(FEWEST_ROUNDS, MOST_ROUNDS);
    let mut packs = Packs::new(&edges.transposed(), elements);
    let mut net: Vec<f32> = (0..elements).map(cost).collect();
    for round in 0..rounds {
        if cancelled.load(Relaxed) {
            break;
        }
        let progress = round as f32 / (rounds - 1) as f32;
        let rule = first.towards(last, progress);
        packs.for_each(
            &mut net,
            #[inline(always)]
            |pack, net| rule.renew_offers(pack, net),
        );
        // The push sets in late, since what it has decided stays so.
        let push = REINFORCEMENT / rounds as f32 * (progress * progress * progress);
        net.par_chunks_mut(COSTS_PER_TASK).for_each(|costs| {
            costs.iter_mut().for_each(|cost| *cost += push * cost.clamp(-DECIDED, DECIDED));
        });
    }
    net
}

fn cost(element: usize) -> f32 {
    1.0 + JITTER * (f32::from(scramble(element as u64) as u16) / 65536.0 - 0.5)
}

impl Rule {
    fn towards(self, last: Self, progress: f32) -> Self {
        let between = |first: f32, last: f32| first + (last - first) * progress;
        Self {
            echo: between(self.echo, last.echo),
            to_cheapest: between(self.to_cheapest, last.to_cheapest),
            to_others: between(self.to_others, last.to_others),
            discount: between(self.discount, last.discount),
        }
    }

    /// Loops that look into `net` stand apart, so that the others become vector instructions.
    #[inline(always)]
    fn renew_offers(self, pack: &mut [PackRow], net: &mut [f32]) {
        let mut cheapest = [HIGHEST_OFFER; LANES];
        let mut second = [HIGHEST_OFFER; LANES];
        let mut cheapest_row = [u32::MAX; LANES];
        for (number, row) in pack.iter().enumerate() {
            let costs = row.read(net);
            for lane in 0..LANES {
                let cost = costs[lane] + self.echo * row.offers[lane];
                let is_cheaper = cost < cheapest[lane];
                cheapest_row[lane] = if is_cheaper { number as u32 } else { cheapest_row[lane] };
                second[lane] = min(second[lane], max(cheapest[lane], cost));
                cheapest[lane] = min(cheapest[lane], cost);
            }
        }
        let mut to_cheapest = [0.0; LANES];
        let mut to_others = [0.0; LANES];
        for lane in 0..LANES {
            let rivalry = max(RIVALRY - (second[lane] - cheapest[lane]), 0.0);
            to_cheapest[lane] = max(self.to_cheapest * second[lane], 0.0);
            to_others[lane] = max(self.to_others * cheapest[lane] - self.discount * rivalry, 0.0);
        }
        for (number, row) in pack.iter_mut().enumerate() {
            let offers = array::from_fn(|lane| {
                if cheapest_row[lane] == number as u32 {
                    to_cheapest[lane]
                } else {
                    to_others[lane]
                }
            });
            row.offer(offers, net);
        }
    }
}

// Unlike `f32::min` and `max`, these need not look out for NaN, and are one instruction.
#[inline(always)]
fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
