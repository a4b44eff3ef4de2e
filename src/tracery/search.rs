//! A small cover of the edges by elements, found by min-sum message passing.
//!
//! Each element costs one. Each edge offers each of its elements what it would cost to have the
//! cheapest other one cover it instead, and an element is kept once its offers exceed its cost.
//! Offers carry a choice's consequences far through the mesh, which greedy covers and exchanges of
//! neighbours cannot do: on Gmsh's tetrahedra those end about 4 % higher.

use super::edges::Edges;
use crate::index::key::scramble;

/// How often each edge renews its offers. The time taken grows in proportion.
const ROUNDS: usize = 60;

/// How much costs differ, to break ties.
const JITTER: f32 = 0.05;

/// How strongly, by the last round, each element is pushed further the way that it leans. Without
/// it the offers go round the mesh's many short cycles for ever.
const RESOLVE: f32 = 0.009;

/// A net cost beyond this counts as decided, and is pushed no harder.
const DECIDED: f32 = 0.3;

/// The factor on all offers in the first round, and how much it has fallen by the last. Bold offers
/// cover every edge early, and timid ones then shed the elements that are not needed.
const FIRST_BOLDNESS: f32 = 1.04;
const BOLDNESS_FALL: f32 = 0.09;

/// What an edge with no other element offers: more than any element costs.
const HIGHEST_OFFER: f32 = 2.0;

/// For each element, whether to keep it.
pub(super) fn smallest_cover(edges: &Edges) -> Vec<bool> {
    // In this order neighbours are near each other in memory, however the mesh is numbered.
    let order = breadth_first(edges);
    let mut wanted = vec![false; order.len()];
    for (&element, cost) in order.iter().zip(net_costs(&edges.reordered(&order))) {
        wanted[element as usize] = cost < 0.0;
    }
    let all = || 0..order.len();
    let covers = [
        edges.sweep(completed(edges, wanted), all()),
        edges.sweep(vec![true; order.len()], all()),
        edges.sweep(vec![true; order.len()], all().rev()),
    ];
    let size = |keep: &Vec<bool>| keep.iter().filter(|&&kept| kept).count();
    covers.into_iter().min_by_key(size).expect("there are three")
}

/// Each element's cost less its edges' offers.
fn net_costs(edges: &Edges) -> Vec<f32> {
    let around = edges.transposed();
    let cost = |element: usize| {
        1.0 + JITTER * (f32::from(scramble(element as u64) as u16) / 65536.0 - 0.5)
    };
    let mut net: Vec<f32> = (0..edges.elements()).map(cost).collect();
    let mut offers = vec![0f32; around.items.len()];
    for round in 0..ROUNDS {
        let progress = round as f32 / (ROUNDS - 1) as f32;
        let boldness = FIRST_BOLDNESS - BOLDNESS_FALL * progress;
        let mut rest = &mut offers[..];
        for elements in (0..around.len()).map(|edge| around.get(edge)) {
            let offers = rest.split_off_mut(..elements.len()).expect("an offer for each element");
            let mut cheapest = HIGHEST_OFFER;
            let mut second = HIGHEST_OFFER;
            for (&element, offer) in elements.iter().zip(offers.iter_mut()) {
                *offer += net[element as usize];
                second = min(second, max(cheapest, *offer));
                cheapest = min(cheapest, *offer);
            }
            for (&element, offer) in elements.iter().zip(offers) {
                let cost = *offer;
                *offer = boldness * max(0.0, if cost <= cheapest { second } else { cheapest });
                net[element as usize] = cost - *offer;
            }
        }
        net.iter_mut().for_each(|cost| *cost += RESOLVE * progress * cost.clamp(-DECIDED, DECIDED));
    }
    net
}

// Unlike `f32::min` and `max`, these need not look out for NaN, and are one instruction.
fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Adds elements until every edge is covered, those that cover the most first.
fn completed(edges: &Edges, mut keep: Vec<bool>) -> Vec<bool> {
    let mut covered = vec![false; edges.count()];
    let own = |element: usize| edges.of_element(element).iter().map(|&edge| edge as usize);
    (0..keep.len())
        .filter(|&element| keep[element])
        .flat_map(own)
        .for_each(|edge| covered[edge] = true);
    let gain =
        |element: usize, covered: &[bool]| own(element).filter(|&edge| !covered[edge]).count();
    let useful: Vec<usize> =
        (0..keep.len()).filter(|&element| gain(element, &covered) > 0).collect();
    let most = useful.iter().map(|&element| gain(element, &covered)).max().unwrap_or(0);
    for least in (1..=most).rev() {
        for &element in &useful {
            if gain(element, &covered) >= least {
                keep[element] = true;
                own(element).for_each(|edge| covered[edge] = true);
            }
        }
    }
    keep
}

/// The elements in the order in which a search across shared edges meets them.
fn breadth_first(edges: &Edges) -> Vec<u32> {
    let around = edges.transposed();
    let mut placed = vec![false; edges.elements()];
    let mut followed = vec![false; edges.count()];
    let is_new = |flag: &mut bool| !std::mem::replace(flag, true);
    let mut order = Vec::with_capacity(placed.len());
    let mut next = 0;
    for start in 0..edges.elements() {
        if is_new(&mut placed[start]) {
            order.push(start as u32);
        }
        while let Some(&element) = order.get(next) {
            next += 1;
            for &edge in edges.of_element(element as usize) {
                if is_new(&mut followed[edge as usize]) {
                    let others = around.get(edge as usize).iter();
                    order.extend(others.filter(|&&other| is_new(&mut placed[other as usize])));
                }
            }
        }
    }
    order
}
