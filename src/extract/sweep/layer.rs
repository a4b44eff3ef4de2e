//! The crossed cells and edges that begin in one layer of a grid's vertices.

use std::ops::Range;

use super::signs::Signs;
use super::{GridSweep, packs};
use crate::extract::deviation::Drawn;
use crate::extract::pack::PackReader;
use crate::extract::plan::Plan;
use crate::index::{GRID_RUN, ones};
use crate::mesh::{CORNERS, ElementDescription, MarchingCase, NEXT_CORNERS};
use crate::shape::Hexahedron;
use crate::simd::widest;

#[derive(Clone, Copy)]
pub(super) struct CrossedCell {
    /// Its first corner, by its number within the layer.
    pub vertex: u32,
    /// A bit for each corner that is inside.
    inside: u8,
    is_mirrored: bool,
}

impl CrossedCell {
    #[inline(always)]
    pub fn case(self, cases: &[[MarchingCase; 2]]) -> &MarchingCase {
        &cases[usize::from(self.inside)][usize::from(self.is_mirrored)]
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct CrossedEdge {
    /// Its lower end, by its number within the layer.
    pub vertex: u32,
    pub axis: u8,
    starts_inside: bool,
}

#[derive(Default)]
pub(super) struct CrossedLayer {
    pub k: usize,
    /// The cells that marching cubes takes, in order.
    pub cells: Vec<CrossedCell>,
    /// Those with a corner in the level or without a value, and those that must be refined.
    pub left_out: Vec<CrossedCell>,
    pub edges: Vec<CrossedEdge>,
    /// For each edge, how far from its inside end the level crosses it.
    pub shares: Vec<f64>,
    /// The number of the first edge's point in the whole surface.
    pub first_point: usize,
    pub triangle_count: usize,
}

impl CrossedLayer {
    /// Unless it is known whether all cells are mirrored, the corners of each are looked at.
    pub fn new(
        sweep: &GridSweep,
        plan: &Plan,
        signs: &Signs,
        k: usize,
        is_mirrored: Option<bool>,
    ) -> Self {
        let mut layer = Self { k, ..Self::default() };
        widest(
            #[inline(always)]
            || layer.list(sweep.size, signs, is_mirrored.unwrap_or(false)),
        );
        if is_mirrored.is_none() {
            layer.inspect_cells(sweep, plan);
        }
        layer.find_shares(sweep);
        let cases = Hexahedron.reference().marching_cases();
        let triangles = |cell: &CrossedCell| usize::from(cell.case(cases).triangle_count);
        layer.triangle_count = layer.cells.iter().map(triangles).sum();
        layer
    }

    /// Each edge is listed by the cell that begins where it does. On the far sides of the grid that
    /// is a cell of no thickness, which is not listed itself.
    #[inline(always)]
    fn list(&mut self, [ni, nj, nk]: [usize; 3], signs: &Signs, is_mirrored: bool) {
        for j in 0..nj {
            let rows = signs.around(j, self.k);
            let has_cells = j + 1 < nj && self.k + 1 < nk;
            for word in 0..ni.div_ceil(GRID_RUN) {
                let mut corners = [0; 8];
                let mut unusual = 0;
                for (inside, [a, b, c]) in corners.iter_mut().zip(CORNERS) {
                    let row = rows[b + 2 * c];
                    let signs = if a == 0 { row[word] } else { row[word].shifted(row[word + 1]) };
                    *inside = signs.inside;
                    unusual |= signs.unusual;
                }
                let crossed = corners.iter().fold(0, |any, corner| any | (corner ^ corners[0]));
                let in_row = u64::MAX >> (GRID_RUN * (word + 1)).saturating_sub(ni);
                for place in ones(crossed & in_row) {
                    let i = GRID_RUN * word + place;
                    let bit = |bits: u64| (bits >> place & 1) as u8;
                    let inside = corners.iter().rev().fold(0, |all, &own| all << 1 | bit(own));
                    let cell = CrossedCell { vertex: (i + ni * j) as u32, inside, is_mirrored };
                    self.add_edges(cell);
                    if has_cells && i + 1 < ni {
                        let list =
                            if bit(unusual) == 0 { &mut self.cells } else { &mut self.left_out };
                        list.push(cell);
                    }
                }
            }
        }
    }

    /// Adds those of the three edges from a cell's first corner that are crossed. Which they are
    /// cannot be foreseen, so each is added and then perhaps taken back, with no branch.
    #[inline(always)]
    fn add_edges(&mut self, CrossedCell { vertex, inside, .. }: CrossedCell) {
        for (axis, corner) in (0..).zip(NEXT_CORNERS) {
            let count = self.edges.len() + usize::from((inside ^ inside >> corner) & 1);
            self.edges.push(CrossedEdge { vertex, axis, starts_inside: inside & 1 == 1 });
            self.edges.truncate(count);
        }
    }

    /// Finds out which cells are mirrored, and leaves out those that deviate.
    fn inspect_cells(&mut self, sweep: &GridSweep, plan: &Plan) {
        let mut reader = PackReader::default();
        let all = std::mem::take(&mut self.cells);
        for places in packs(all.len()) {
            let mut cells = &all[places];
            let slots = cells.iter().map(|cell| sweep.slot(self.k, cell.vertex));
            let Some(mut pack) = reader.read(sweep.mesh, plan, slots) else {
                self.left_out.extend(cells);
                continue;
            };
            let is_mirrored = pack.mirror_test::<8>();
            while !cells.is_empty() {
                let linear = pack.count_linear::<8>(plan, cells.len(), Drawn::Contour);
                for (&cell, (_, points)) in cells[..linear].iter().zip(pack.solids::<8>()) {
                    self.cells.push(CrossedCell { is_mirrored: is_mirrored(points), ..cell });
                }
                let Some(&deviating) = cells.get(linear) else { break };
                self.left_out.push(deviating);
                cells = &cells[linear + 1..];
                pack = pack.skip(linear + 1);
            }
        }
    }

    /// This is done while the values that gave the signs are still in the cache.
    fn find_shares(&mut self, sweep: &GridSweep) {
        let mut ends = Vec::new();
        let mut values = Vec::new();
        self.shares.reserve_exact(self.edges.len());
        for edges in packs(self.edges.len()) {
            self.ends(sweep, edges, &mut ends);
            sweep.sampler.at_indices(&ends, &mut values);
            self.shares.extend(values.as_chunks().0.iter().map(|&[inside, outside]| {
                let below = sweep.level.g(inside);
                below / (below - sweep.level.g(outside))
            }));
        }
    }

    /// Fills `ends` with the vertex indices of some edges, the inside end of each first.
    pub fn ends(&self, sweep: &GridSweep, edges: Range<usize>, ends: &mut Vec<usize>) {
        let strides = sweep.strides();
        ends.resize(2 * edges.len(), 0);
        for (ends, edge) in ends.as_chunks_mut().0.iter_mut().zip(&self.edges[edges]) {
            let lower = edge.vertex as usize + self.k * strides[2];
            let stride = strides[usize::from(edge.axis)];
            let to_inside = usize::from(!edge.starts_inside) * stride;
            *ends = [lower + to_inside, lower + stride - to_inside];
        }
    }
}
