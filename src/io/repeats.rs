//! Finds cells that are listed more than once.
//!
//! Two solids on the same nodes would pair off all their faces, and the mesh would have no
//! boundary left to draw. Few files have any, so a filter of bits passes over the cells first,
//! and only the few that collide there are compared.

use rustc_hash::FxHashMap;

use crate::io::piece::{Cells, VertexSet, key};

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
        let hash = cells.get(cell).iter().map(|&node| mix(node)).fold(0, u64::wrapping_add);
        ((hash >> 6) as usize & (words - 1), 1u64 << (hash & 63))
    };
    let mut seen = vec![0; words];
    let mut collided = vec![0; words];
    for cell in 0..cells.len() {
        let (word, mask) = bit(cell);
        collided[word] |= seen[word] & mask;
        seen[word] |= mask;
    }
    let mut firsts: FxHashMap<(VertexSet, usize), usize> = FxHashMap::default();
    let mut repeats = Vec::new();
    for cell in 0..cells.len() {
        let (word, mask) = bit(cell);
        if collided[word] & mask == 0 {
            continue;
        }
        let nodes = cells.get(cell);
        let identity = (key(nodes.iter().copied()), cells.shape(cell).dimension());
        let first = *firsts.entry(identity).or_insert(cell);
        if first != cell && cells.get(first).len() == nodes.len() && is_repeat(cell, first) {
            repeats.push((cell, first));
        }
    }
    repeats
}

/// Spreads an index over 64 bits, so that sums of a few are unlikely to be equal.
#[inline]
fn mix(node: u32) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let spread = (u64::from(node) + 1).wrapping_mul(GOLDEN_RATIO);
    let folded = (spread ^ spread >> 32).wrapping_mul(GOLDEN_RATIO);
    folded ^ folded >> 32
}
