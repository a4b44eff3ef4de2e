//! Finds cells that are listed more than once.
//!
//! Two solids on the same nodes would pair off all their faces, and the mesh would have no
//! boundary left to draw. Few files have any, so a filter of bits passes over the cells first,
//! and only the few that collide there are compared.

use rustc_hash::FxHashMap;

use crate::index::key::scramble;
use crate::io::piece::Cells;
use crate::mesh::{VertexKey, vertex_key};

/// The filter's size. With this many bits for each cell, about one cell in sixteen is compared.
const BITS_PER_CELL: usize = 16;

/// For each cell that repeats an earlier one, in order: its index and that of the first.
/// `is_repeat` has the last word on two cells with the same nodes, the later one first.
pub(super) fn repeats(
    cells: &Cells,
    is_repeat: impl Fn(usize, usize) -> bool,
) -> Vec<(usize, usize)> {
    let words = (cells.len() * BITS_PER_CELL / 64).next_power_of_two();
    let bit = |cell: usize| {
        let hash =
            cells.get(cell).iter().map(|&node| scramble(node.into())).fold(0, u64::wrapping_add);
        ((hash >> 6) as usize & (words - 1), 1u64 << (hash & 63))
    };
    let mut seen = vec![0; words];
    let mut collided = vec![0; words];
    for cell in 0..cells.len() {
        let (word, mask) = bit(cell);
        collided[word] |= seen[word] & mask;
        seen[word] |= mask;
    }
    let mut firsts: FxHashMap<(VertexKey<u32>, usize), usize> = FxHashMap::default();
    let mut repeats = Vec::new();
    for cell in 0..cells.len() {
        let (word, mask) = bit(cell);
        if collided[word] & mask == 0 {
            continue;
        }
        let nodes = cells.get(cell);
        let identity = (vertex_key(nodes.iter().copied()), cells.shape(cell).dimension());
        let first = *firsts.entry(identity).or_insert(cell);
        if first != cell && cells.get(first).len() == nodes.len() && is_repeat(cell, first) {
            repeats.push((cell, first));
        }
    }
    repeats
}

/// What is left of a list of cells without its repeats.
pub(super) struct Remaining {
    /// The cells that stay, in order.
    pub(super) kept: Vec<usize>,
    /// For each cell, the place among those of itself or of the one that it repeats.
    pub(super) targets: Vec<u32>,
}

impl Remaining {
    pub(super) fn new(count: usize, repeats: &[(usize, usize)]) -> Self {
        let mut repeats = repeats.iter().peekable();
        let mut kept = Vec::new();
        let mut targets = Vec::with_capacity(count);
        for cell in 0..count {
            if let Some(&(_, first)) = repeats.next_if(|&&(repeat, _)| repeat == cell) {
                targets.push(targets[first]);
            } else {
                targets.push(kept.len() as u32);
                kept.push(cell);
            }
        }
        Self { kept, targets }
    }
}
