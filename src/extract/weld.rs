//! Joins the parts that the threads have made, with one point for each key.
//!
//! Points are numbered in order of first use, so the result is the same however the elements were
//! shared out. Looking all keys up here, in one tight loop, lets the processor overlap the cache
//! misses that it would take one by one in the midst of extraction.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Surface;
use crate::index::key::Key;
use crate::index::{ones, packed};
use crate::simd::widest;

/// The keys that one hash table takes. It then fills about half a megabyte, and stays in the cache.
const KEYS_PER_TABLE: usize = 30_000;

/// Each table costs a pass over a byte for each key, so more than these would not pay.
const MOST_TABLES: usize = 64;

/// Items are shared out in about this many parts, which keeps a desktop's threads evenly busy.
const PARTS: usize = 16;

/// A smaller part would not repay its job, and a larger one would leave the cache.
const PART_SIZES: [usize; 2] = [16, 16_384];

/// A piece of a surface.
pub(super) struct SurfacePart {
    pub surface: Surface,
    /// The key of each point, until points are merged.
    pub keys: Vec<Key>,
    /// For each point, the sum of its triangles' normals by area, if those are wanted.
    pub sums: Vec<DVec3>,
}

/// Fibonacci hashing, which spreads a key over the high bits.
#[inline]
pub(super) fn spread(key: Key) -> u64 {
    key.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Joins some parts. Without `merge`, points with the same key stay apart.
pub(super) fn weld(parts: Vec<SurfacePart>, width: usize, merge: bool) -> SurfacePart {
    let total: usize = parts.iter().map(|part| part.surface.points.len()).sum();
    assert!(total < u32::MAX as usize, "a surface has under 4 billion points");
    let is_merged = matches!(&parts[..], [only] if only.keys.is_empty());
    if merge && !is_merged { merged(parts, width, total) } else { chained(parts, width) }
}

/// Joins a few parts to a large one that is welded already, and of which they can share only the
/// points whose keys are given. All have sums. Points that no triangle then has are dropped.
pub(super) fn attach(whole: &mut SurfacePart, shared: Vec<(Key, u32)>, parts: Vec<SurfacePart>) {
    let mut known = FxHashMap::from_iter(shared);
    for SurfacePart { mut surface, keys, sums } in parts {
        let mut numbers = Vec::with_capacity(keys.len());
        for (point, (key, sum)) in keys.into_iter().zip(sums).enumerate() {
            let number = *known.entry(key).or_insert_with(|| {
                whole.surface.points.push(surface.points[point]);
                whole.surface.values.extend_from_slice(surface.values(point));
                whole.sums.push(DVec3::ZERO);
                whole.sums.len() as u32 - 1
            });
            whole.sums[number as usize] += sum;
            numbers.push(number);
        }
        surface.renumber(|old| numbers[old as usize]);
        whole.surface.append_cells(&surface);
    }
    drop_unused_points(whole);
}

fn drop_unused_points(SurfacePart { surface, sums, .. }: &mut SurfacePart) {
    let mut numbers = vec![u32::MAX; surface.points.len()];
    surface.triangles.as_flattened().iter().for_each(|&point| numbers[point as usize] = 0);
    if !numbers.contains(&u32::MAX) {
        return;
    }
    let width = surface.width;
    let mut count = 0;
    for (old, number) in numbers.iter_mut().enumerate().filter(|(_, number)| **number == 0) {
        surface.points[count] = surface.points[old];
        sums[count] = sums[old];
        for k in 0..width {
            surface.values[count * width + k] = surface.values[old * width + k];
        }
        *number = count as u32;
        count += 1;
    }
    surface.points.truncate(count);
    surface.values.truncate(count * width);
    sums.truncate(count);
    surface.renumber(|old| numbers[old as usize]);
}

/// Puts the parts one after another.
fn chained(parts: Vec<SurfacePart>, width: usize) -> SurfacePart {
    let chain = |mut all: SurfacePart, part: SurfacePart| {
        all.surface.append(part.surface);
        all.keys.extend(part.keys);
        all.sums.extend(part.sums);
        all
    };
    let empty = || SurfacePart {
        surface: Surface::with_capacity(width, 0, 0),
        keys: Vec::new(),
        sums: Vec::new(),
    };
    parts.into_iter().reduce(chain).unwrap_or_else(empty)
}

/// Makes one point of all that have a key. Each array of the parts is freed as soon as it has been
/// read, which lowers the peak of memory.
fn merged(mut parts: Vec<SurfacePart>, width: usize, total: usize) -> SurfacePart {
    let mut keys = Vec::with_capacity(total);
    parts.iter_mut().for_each(|part| keys.append(&mut std::mem::take(&mut part.keys)));
    let (numbers, count) = number(&keys);
    drop(keys);
    let mut rest = &numbers[..];
    let numbers: Vec<&[u32]> =
        parts.iter().filter_map(|part| rest.split_off(..part.surface.points.len())).collect();

    let points = || {
        let mut points = vec![[0.0; 3]; count];
        let mut values = vec![0.0; count * width];
        // Backwards, a point's first use overwrites the others, and no branch need tell them apart.
        for (SurfacePart { surface, .. }, numbers) in parts.iter().zip(&numbers).rev() {
            for (old, &new) in numbers.iter().enumerate().rev() {
                let new = new as usize;
                points[new] = surface.points[old];
                if width == 1 {
                    values[new] = surface.values[old];
                } else if width > 1 {
                    values[new * width..][..width].copy_from_slice(surface.values(old));
                }
            }
        }
        (points, values)
    };
    let sums = || {
        let wanted = parts.iter().any(|part| !part.sums.is_empty());
        let mut sums = vec![DVec3::ZERO; if wanted { count } else { 0 }];
        for (part, &numbers) in parts.iter().zip(&numbers) {
            part.sums.iter().zip(numbers).for_each(|(term, &new)| sums[new as usize] += term);
        }
        sums
    };
    let ((points, values), sums) = rayon::join(points, sums);

    parts.par_iter_mut().zip(&numbers).for_each(|(SurfacePart { surface, sums, .. }, numbers)| {
        surface.points = Vec::new();
        surface.values = Vec::new();
        *sums = Vec::new();
        surface.renumber(|old| numbers[old as usize]);
    });
    let triangles = parts.iter().map(|part| part.surface.triangles.len()).sum();
    let mut surface = Surface { points, values, ..Surface::with_capacity(width, 0, triangles) };
    parts.into_iter().for_each(|part| surface.append_cells(&part.surface));
    SurfacePart { surface, keys: Vec::new(), sums }
}

/// Numbers the distinct keys in order of first use, and counts them.
fn number(keys: &[Key]) -> (Vec<u32>, usize) {
    let tables = (keys.len() / KEYS_PER_TABLE).clamp(1, MOST_TABLES).next_power_of_two();
    let table_of = |&key: &Key| (spread(key) >> 24) as u8 & (tables - 1) as u8;
    let mut homes = Vec::with_capacity(keys.len() + 64);
    homes.par_extend(keys.par_iter().with_min_len(KEYS_PER_TABLE).map(table_of));
    homes.resize(keys.len().next_multiple_of(64), u8::MAX);
    let of_table = |table: usize| first_uses(keys, &homes, table as u8, keys.len() / tables);
    let uses: Vec<_> = (0..tables).into_par_iter().map(of_table).collect();
    // Each entry first holds the place of its key's first use, and then that use's number.
    let mut numbers = vec![0; keys.len()];
    for &[place, first] in uses.iter().flatten() {
        numbers[place as usize] = first;
    }
    let mut count = 0;
    for place in 0..numbers.len() {
        let first = std::mem::replace(&mut numbers[place], count) as usize;
        numbers[place] = numbers[first];
        count += u32::from(first == place);
    }
    (numbers, count as usize)
}

/// The places of the keys whose home is one of several tables, each with the first place of its key.
/// About so many are `expected`. The table is probed linearly.
///
/// No branch, and no address that is written to, depends on whether a key has come before.
fn first_uses(keys: &[Key], homes: &[u8], table: u8, expected: usize) -> Vec<[u32; 2]> {
    // Each entry has a key's place, and then gets the first place of that key.
    let mut own = Vec::with_capacity(expected * 9 / 8);
    widest(
        #[inline(always)]
        || {
            for (start, homes) in (0u32..).step_by(64).zip(homes.as_chunks::<64>().0) {
                let mut hits = [0; 64];
                hits.iter_mut().zip(homes).for_each(|(hit, &home)| *hit = u8::from(home == table));
                own.extend(ones(packed(&hits)).map(|place| [start + place as u32, 0]));
            }
        },
    );
    // A table that is at most a quarter full has few collisions.
    let bits = (4 * own.len()).next_power_of_two().ilog2().max(1);
    let mut buckets = vec![u32::MAX; 1 << bits];
    for [place, first] in &mut own {
        let key = keys[*place as usize];
        let mut bucket = (spread(key) >> (64 - bits)) as usize;
        // An empty bucket gives the key's own place, so the one comparison serves both cases.
        *first = loop {
            let first = buckets[bucket].min(*place);
            if keys[first as usize] == key {
                break first;
            }
            bucket = (bucket + 1) % (1 << bits);
        };
        buckets[bucket] = *first;
    }
    own
}

/// Runs `work` on shares of `items` in parallel.
///
/// If normals are summed in each share, the shares must not depend on the number of threads, or the
/// rounding would. Otherwise they do not show in the result, and a single thread takes all as one.
pub(super) fn in_parts<T: Sync>(
    items: &[T],
    sums: bool,
    work: impl Fn(&[T]) -> SurfacePart + Sync,
) -> Vec<SurfacePart> {
    if !sums && rayon::current_num_threads() == 1 {
        return vec![work(items)];
    }
    let [smallest, largest] = PART_SIZES;
    items.par_chunks(items.len().div_ceil(PARTS).clamp(smallest, largest)).map(&work).collect()
}
