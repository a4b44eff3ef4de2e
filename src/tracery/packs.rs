//! The edges, laid out for vector instructions and threads.
//!
//! Elements are cut into runs so long that no edge reaches beyond two of them. A block has the
//! edges that begin in one run, so every other block can be worked on at once, with a result that
//! does not depend on the threads. Within a block, edges of like degree stand side by side in packs.

use std::array;

use rayon::prelude::*;

use super::incidence::Incidence;
use crate::simd::widest;

/// The edges in a pack. So many single-precision numbers fill a vector of AVX2.
pub(super) const LANES: usize = 8;

/// The fewest elements in a run, so that a block is worth handing to a thread.
const SHORTEST_RUN: usize = 4096;

/// Stands for an element where an edge has fewer than the others in its pack.
const NO_ELEMENT: u32 = u32::MAX;

/// One element of each edge in a pack.
pub(super) struct PackRow {
    /// The elements, counted from the start of the block's run, or [`NO_ELEMENT`] as padding.
    elements: [u32; LANES],
    /// What each edge offers its element.
    pub offers: [f32; LANES],
}

impl PackRow {
    /// The elements' costs. That of padding is infinite.
    #[inline(always)]
    pub fn read(&self, costs: &[f32]) -> [f32; LANES] {
        let mut found = [f32::INFINITY; LANES];
        for (found, &element) in found.iter_mut().zip(&self.elements) {
            if let Some(&cost) = costs.get(element as usize) {
                *found = cost;
            }
        }
        found
    }

    /// Replaces the offers, and lowers each element's cost by as much as its offer has risen.
    #[inline(always)]
    pub fn offer(&mut self, offers: [f32; LANES], costs: &mut [f32]) {
        let rises: [f32; LANES] = array::from_fn(|lane| offers[lane] - self.offers[lane]);
        self.offers = offers;
        for (&element, rise) in self.elements.iter().zip(rises) {
            if let Some(cost) = costs.get_mut(element as usize) {
                *cost -= rise;
            }
        }
    }
}

/// All edges of a mesh.
pub(super) struct Packs {
    /// The number of elements in a run.
    run: usize,
    blocks: Vec<EdgeBlock>,
}

struct EdgeBlock {
    /// How many rows each pack has.
    heights: Vec<usize>,
    rows: Vec<PackRow>,
}

impl Packs {
    /// `around` has the elements of each edge, in ascending order.
    pub fn new(around: &Incidence, elements: usize) -> Self {
        let edges = (0..around.len()).map(|edge| around.get(edge));
        let reach = |edge: &[u32]| (edge[edge.len() - 1] - edge[0]) as usize;
        let run = edges.clone().map(reach).fold(SHORTEST_RUN, usize::max);
        let first_runs = edges.map(|edge| edge[0] / run as u32);
        let by_run = Incidence::grouped(elements.div_ceil(run), first_runs.zip(0..));
        let block = |number: usize| {
            let edges = by_run.get(number).iter().map(|&edge| around.get(edge as usize));
            EdgeBlock::new(edges.collect(), (number * run) as u32)
        };
        Self { run, blocks: (0..by_run.len()).into_par_iter().map(block).collect() }
    }

    /// Hands `renew` each pack, and the part of the elements' `costs` that its rows refer to.
    pub fn for_each(
        &mut self,
        costs: &mut [f32],
        renew: impl Fn(&mut [PackRow], &mut [f32]) + Sync,
    ) {
        for first in 0..self.blocks.len().min(2) {
            let blocks = self.blocks[first..].par_iter_mut().step_by(2);
            let costs = costs[first * self.run..].par_chunks_mut(2 * self.run);
            blocks.zip(costs).for_each(|(block, costs)| {
                widest(
                    #[inline(always)]
                    || {
                        let mut start = 0;
                        for height in &block.heights {
                            renew(&mut block.rows[start..start + height], costs);
                            start += height;
                        }
                    },
                );
            });
        }
    }
}

impl EdgeBlock {
    fn new(mut edges: Vec<&[u32]>, first_element: u32) -> Self {
        edges.sort_by_key(|edge| edge.len());
        let mut block = Self { heights: Vec::new(), rows: Vec::new() };
        for pack in edges.chunks(LANES) {
            let height = pack[pack.len() - 1].len();
            block.heights.push(height);
            block.rows.extend((0..height).map(|row| PackRow {
                elements: array::from_fn(|lane| {
                    let element = pack.get(lane).and_then(|edge| edge.get(row));
                    element.map_or(NO_ELEMENT, |element| element - first_element)
                }),
                offers: [0.0; LANES],
            }));
        }
        block
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_edge_reaches_each_of_its_elements_once_and_no_other() {
        const ELEMENTS: u32 = 5 * SHORTEST_RUN as u32 + 7;
        for longest_reach in [0, 100, SHORTEST_RUN as u32 + 1, ELEMENTS] {
            let mut around = Incidence::new();
            let mut expected = vec![0.0; ELEMENTS as usize];
            for first in 0..ELEMENTS {
                let last = (first + longest_reach).min(ELEMENTS - 1);
                let step = ((last - first) / (1 + first % 5)).max(1);
                for element in (first..=last).step_by(step as usize) {
                    around.items.push(element);
                    expected[element as usize] -= 1.0;
                }
                around.end_group();
            }
            let mut costs = vec![0.0; expected.len()];
            Packs::new(&around, costs.len()).for_each(&mut costs, |pack, costs| {
                for row in pack {
                    let offers = row.offers.map(|offer| offer + 1.0);
                    row.offer(offers, costs);
                }
            });
            assert_eq!(costs, expected);
        }
    }
}
