//! A small cover of the edges by elements: those that message passing wants, completed and swept.

use std::sync::atomic::AtomicBool;

use super::edges::Edges;
use super::messages::net_costs;

/// For each element, whether to keep it.
pub(super) fn smallest_cover(edges: &Edges, cancelled: &AtomicBool) -> Vec<bool> {
    // In this order neighbours are near each other in memory, however the mesh is numbered.
    let order = breadth_first(edges);
    let mut wanted = vec![false; order.len()];
    for (&element, cost) in order.iter().zip(net_costs(&edges.reordered(&order), cancelled)) {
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
