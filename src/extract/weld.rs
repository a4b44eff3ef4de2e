//! Joins the parts that the threads have made, with one point for each key.
//!
//! Points are numbered in order of first use, so the result is the same however the elements were
//! shared out. Looking all keys up here, in one tight loop, lets the processor overlap the cache
//! misses that it would take one by one in the midst of extraction.

use glam::DVec3;
use rayon::prelude::*;

use super::Surface;
use crate::index::key::Key;

/// A piece of a surface, with the key of each point.
pub(super) struct Part {
    pub surface: Surface,
    pub keys: Vec<Key>,
    /// For each point, the sum of its triangles' normals by area, if those are wanted.
    pub sums: Vec<DVec3>,
}

/// Spreads a key over the high bits.
#[inline]
pub(super) fn spread(key: Key) -> u64 {
    key.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Without `merge`, points with the same key stay apart.
pub(super) fn weld(parts: &[Part], width: usize, merge: bool) -> Part {
    let total: usize = parts.iter().map(|part| part.keys.len()).sum();
    assert!(total < u32::MAX as usize, "a surface has under 4 billion points");
    let (mut keys, mut numbers) = (Vec::with_capacity(total), Vec::with_capacity(parts.len()));
    // An entry is a point's number plus one, and in the bits to spare more of its key.
    let bits = (2 * total).next_power_of_two().ilog2().max(1);
    let (mut table, number_mask) = (
        vec![0u32; if merge { 1 << bits } else { 0 }],
        ((total + 1).next_power_of_two() - 1) as u32,
    );
    let mut number = |&key: &Key| {
        if merge {
            let (mut seat, tag) =
                ((spread(key) >> (64 - bits)) as usize, (spread(key) >> 8) as u32 & !number_mask);
            while let entry @ 1.. = table[seat] {
                if entry & !number_mask == tag && keys[(entry & number_mask) as usize - 1] == key {
                    return (entry & number_mask) - 1;
                }
                seat = (seat + 1) & ((1 << bits) - 1);
            }
            table[seat] = tag | (keys.len() as u32 + 1);
        }
        keys.push(key);
        keys.len() as u32 - 1
    };
    numbers
        .extend(parts.iter().map(|part| part.keys.iter().map(&mut number).collect::<Vec<u32>>()));

    let numbered = || parts.iter().map(|part| &part.surface).zip(&numbers);
    let points = || {
        let (mut points, mut values) =
            (Vec::with_capacity(keys.len()), Vec::with_capacity(keys.len() * width));
        for (part, numbers) in numbered() {
            for (old, &new) in numbers.iter().enumerate() {
                if new as usize == points.len() {
                    points.push(part.points[old]);
                    values.extend(part.values(old).iter().copied());
                }
            }
        }
        (points, values, numbered().flat_map(|(part, _)| &part.centres).copied().collect())
    };
    let cells = || {
        let mut cells = Surface::with_capacity(
            width,
            0,
            numbered().map(|(part, _)| part.triangles.len()).sum(),
        );
        numbered()
            .for_each(|(part, numbers)| cells.append_cells(part, |old| numbers[old as usize]));
        cells
    };
    let sums = || {
        let mut sums =
            vec![
                DVec3::ZERO;
                if parts.iter().all(|part| part.sums.is_empty()) { 0 } else { keys.len() }
            ];
        let terms =
            parts.iter().zip(&numbers).flat_map(|(part, numbers)| part.sums.iter().zip(numbers));
        terms.for_each(|(term, &new)| sums[new as usize] += term);
        sums
    };
    let ((points, values, centres), (cells, sums)) =
        rayon::join(points, || rayon::join(cells, sums));
    Part { surface: Surface { points, values, centres, ..cells }, keys, sums }
}

/// Runs `work` on shares of `items` in parallel. The shares do not depend on the number of threads,
/// so neither does the order of any sum.
pub(super) fn in_parts<T: Sync>(items: &[T], work: impl Fn(&[T]) -> Part + Sync) -> Vec<Part> {
    items.par_chunks(items.len().div_ceil(16).clamp(16, 16_384)).map(&work).collect()
}
