//! The element across each face, for a mesh that keeps no neighbours: a partitioned hash join.
//!
//! One hash table of all faces would miss the cache on every access. So each block of elements
//! sorts its faces into partitions by their key, each partition is matched within the cache and
//! answers in place, and each block then collects its answers.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::copies::{self, Copies};
use super::face_keys::{FaceLister, KeyedFace};
use super::key::{self, Key};
use super::traversal::{BLOCK, SlotFace};
use super::{Batch, Indexed};
use crate::mesh::Element;

/// In the table: no element is across this face.
const OPEN: u32 = u32::MAX;
/// In the table: there is no such face, or it has collapsed to an edge or a point.
const ABSENT: u32 = u32::MAX - 1;

/// The most faces of an element for which the table has room, which make a cache line. Further
/// ones are listed apart.
const MAX_WIDTH: usize = 16;

/// So many keys and their hash table fit the second-level cache.
const FACES_PER_PARTITION: usize = 12_000;

/// With more partitions, a block would have only a few faces for each.
const MAX_PARTITIONS: usize = 1024;

/// How many seeds are tried. Hashes collide under a second one with no chance worth a thought, so
/// the limit only ends the search on a mesh whose positions are NaN, and equal nothing.
const MAX_SEEDS: u64 = 3;

/// The faces that have the same vertices, paired off.
pub(super) struct FaceTable {
    /// For each slot, `width` entries: the slot across each face, or one of the markers.
    table: Vec<u32>,
    width: usize,
    /// The slots across the faces beyond `width`.
    overflow: FxHashMap<SlotFace, u32>,
    /// The faces that match no other, in order.
    pub unmatched: Vec<SlotFace>,
}

/// What the keys alone say.
struct Matching {
    table: FaceTable,
    /// The blocks in which some key is only a hash.
    hashed_blocks: Vec<Range<usize>>,
    /// Whether more than two faces had one key, or two elements met at two faces.
    hints_at_copies: bool,
}

impl FaceTable {
    pub fn new(mesh: &Indexed) -> Self {
        let mut seed = 0;
        let mut matching = Self::match_keys(mesh, seed, &Copies::default());
        let copies = if matching.hints_at_copies { copies::find(mesh) } else { Copies::default() };
        if !copies.is_empty() {
            matching = Self::match_keys(mesh, seed, &copies);
        }
        loop {
            let Matching { table, hashed_blocks, .. } = matching;
            let holds = |batch: &mut Batch, block| table.verify(mesh, block, batch);
            let verdicts = hashed_blocks.into_par_iter().map_init(Batch::default, holds);
            seed += 1;
            if seed == MAX_SEEDS || verdicts.all(|holds| holds) {
                return table.with_copies(mesh, &copies);
            }
            matching = Self::match_keys(mesh, seed, &copies);
        }
    }

    /// Gives each copy the neighbours of its original.
    fn with_copies(mut self, mesh: &Indexed, copies: &Copies) -> Self {
        let mut original = Element::new();
        mesh.each(copies.keys().copied(), |copy| {
            mesh.load(copies[&copy.slot], &mut original);
            // The copy may list its vertices in another order.
            for face in 0..copy.reference().face_count().min(self.width) {
                let mut theirs = 0..original.reference().face_count();
                let twin = theirs.find(|&twin| copy.is_twin(face, &original, twin, 0.0));
                let across = twin.and_then(|twin| self.across(original.slot, twin)).copied();
                self.table[copy.slot * self.width + face] = across.unwrap_or(ABSENT);
            }
        });
        self
    }

    fn match_keys(mesh: &Indexed, seed: u64, copies: &Copies) -> Matching {
        let slots = mesh.slots();
        let width = mesh.summary().faces.clamp(1, MAX_WIDTH);
        assert!(
            slots < ABSENT as usize,
            "a mesh of over 4 billion elements must know its neighbours"
        );
        let count = (slots * width).div_ceil(FACES_PER_PARTITION).clamp(1, MAX_PARTITIONS);
        // One allocation, which goes back to the system whole, as many small ones would not.
        let mut room: Vec<KeyedFace> = vec![[0; 3]; slots * width];
        let sort = |lister: &mut FaceLister, (slots, room): (Range<usize>, _)| {
            lister.list(mesh, slots.clone());
            if !copies.is_empty() {
                lister.drop_elements(|place| copies.contains_key(&(slots.start + place)));
            }
            SortedBlock::new(slots, lister, count, room)
        };
        let rooms = mesh.blocks().zip(room.par_chunks_mut(BLOCK * width));
        let mut blocks: Vec<_> =
            rooms.map_init(|| FaceLister::new(key::scramble(seed)), sort).collect();

        let mut partitions: Vec<Vec<&mut [KeyedFace]>> =
            (0..count).map(|_| Vec::with_capacity(blocks.len())).collect();
        for block in &mut blocks {
            let sizes = block.sizes.clone();
            let mut rest = block.faces();
            for (partition, size) in partitions.iter_mut().zip(sizes) {
                partition.extend(rest.split_off_mut(..size as usize));
            }
        }
        let all_pairs = partitions.into_par_iter().map_init(Matcher::default, Matcher::pair_up);
        let all_pairs = all_pairs.reduce(|| true, |a, b| a && b);

        let mut table = vec![0; slots * width];
        let rows = blocks.par_iter_mut().zip(table.par_chunks_mut(BLOCK * width));
        let (unmatched, overflow): (Vec<_>, Vec<_>) =
            rows.map(|(block, rows)| block.collect_answers(rows, width)).unzip();
        let hashed = blocks.into_iter().filter(|block| block.has_hashes);
        let hashed_blocks = hashed.map(|block| block.slots).collect();
        // Giving so much memory back takes the system a while, which nobody need wait for.
        rayon::spawn(move || drop(room));

        let meets_twice = |row: &[u32]| matches!(*row, [a, b, ..] if a == b && a < ABSENT);
        let hints_at_copies = !all_pairs || table.chunks_exact(width).any(meets_twice);
        let overflow = overflow.into_iter().flatten().collect();
        let table = Self { table, width, overflow, unmatched: unmatched.concat() };
        Matching { table, hashed_blocks, hints_at_copies }
    }

    /// Whether each element across a face of a block really has that face's vertices.
    ///
    /// All faces with one key lead to the first, so it is enough to look towards lower slots.
    fn verify(&self, mesh: &Indexed, block: Range<usize>, batch: &mut Batch) -> bool {
        let by_position = mesh.summary().by_position;
        let earlier = |slot: usize, face: usize| {
            self.across(slot, face).map(|&other| other as usize).filter(|&other| other < slot)
        };
        if let Some((shape, stored)) = mesh.stored
            && !by_position
        {
            let nodes = |slot: usize, count: usize| &stored[slot * count..][..count];
            let reference = shape.reference();
            let count = shape.node_count();
            return block.into_iter().all(|slot| {
                reference.faces().enumerate().all(|(face, corners)| match earlier(slot, face) {
                    // With its length known, a hexahedron is compared in one instruction.
                    Some(other) if count == 8 => has_all(corners, nodes(slot, 8), nodes(other, 8)),
                    Some(other) => has_all(corners, nodes(slot, count), nodes(other, count)),
                    None => true,
                })
            });
        }
        let mut holds = true;
        let mut neighbour = Element::new();
        mesh.each(block, |element| {
            for (face, corners) in element.reference().faces().enumerate() {
                let Some(other) = earlier(element.slot, face) else { continue };
                holds &= if by_position {
                    mesh.load(other, &mut neighbour)
                        && has_all(corners, element.points(), neighbour.points())
                } else if mesh.has_bulk() && mesh.read_indices(&[other][..], batch).is_some() {
                    has_all(corners, element.vertex_indices(), &batch.indices)
                } else {
                    mesh.load(other, &mut neighbour)
                        && has_all(corners, element.vertex_indices(), neighbour.vertex_indices())
                };
            }
        });
        holds
    }

    /// The start of a slot's row, for bringing that into the cache.
    #[inline]
    pub fn first_entry(&self, slot: usize) -> u32 {
        self.table[slot * self.width]
    }

    /// The slot of the element that has a face with the same vertices.
    #[inline]
    pub fn across(&self, slot: usize, face: usize) -> Option<&u32> {
        match self.table[slot * self.width..][..self.width].get(face) {
            Some(&(ABSENT | OPEN)) => None,
            Some(entry) => Some(entry),
            None => self.overflow.get(&(slot, face)),
        }
    }
}

/// Whether `theirs` has each of `ours` that is at one of these corners.
#[inline(always)]
fn has_all<T: PartialEq>(corners: &[usize], ours: &[T], theirs: &[T]) -> bool {
    // Where a vertex is among theirs cannot be foreseen, so the search does not stop early.
    let has = |vertex: &T| theirs.iter().fold(false, |found, other| found | (other == vertex));
    corners.iter().all(|&corner| has(&ours[corner]))
}

/// The faces of one block of elements, sorted by partition.
struct SortedBlock<'a> {
    slots: Range<usize>,
    room: &'a mut [KeyedFace],
    /// Only polyhedra of many faces outgrow the room that was set aside, and spill.
    spill: Vec<KeyedFace>,
    /// The number of faces in each partition.
    sizes: Vec<u32>,
    has_hashes: bool,
}

impl<'a> SortedBlock<'a> {
    /// A counting sort of the faces that were just listed.
    fn new(
        slots: Range<usize>,
        listed: &FaceLister,
        partitions: usize,
        room: &'a mut [KeyedFace],
    ) -> Self {
        let FaceLister { faces, has_hashes, .. } = listed;
        let partition = |&[_, high, _]: &KeyedFace| (high as usize * partitions) >> 32;
        let mut sizes = vec![0; partitions];
        for face in faces {
            sizes[partition(face)] += 1;
        }
        let mut next = Vec::with_capacity(partitions);
        let mut start = 0;
        for size in &sizes {
            next.push(start);
            start += size;
        }
        let spill = if faces.len() > room.len() { vec![[0; 3]; faces.len()] } else { Vec::new() };
        let mut block = Self { slots, room, spill, sizes, has_hashes: *has_hashes };
        let sorted = block.faces();
        for face in faces {
            let next = &mut next[partition(face)];
            sorted[*next as usize] = *face;
            *next += 1;
        }
        block
    }

    fn faces(&mut self) -> &mut [KeyedFace] {
        let count = self.sizes.iter().sum::<u32>() as usize;
        if self.spill.is_empty() { &mut self.room[..count] } else { &mut self.spill }
    }

    /// Fills the block's rows of the table. Returns its unmatched faces, and the matches that the
    /// rows have no room for.
    fn collect_answers(
        &mut self,
        rows: &mut [u32],
        width: usize,
    ) -> (Vec<SlotFace>, Vec<(SlotFace, u32)>) {
        let first = self.slots.start;
        let mut unmatched = Vec::new();
        let mut overflow = Vec::new();
        rows.fill(ABSENT);
        for &mut [across, _, owner] in self.faces() {
            let place = (owner >> 16) as usize;
            let face = usize::from(owner as u16);
            if across == OPEN {
                unmatched.push((first + place, face));
            }
            if face < width {
                rows[place * width + face] = across;
            } else if across != OPEN {
                overflow.push(((first + place, face), across));
            }
        }
        unmatched.sort_unstable();
        (unmatched, overflow)
    }
}

/// The buffers in which one partition after another is matched.
#[derive(Default)]
struct Matcher {
    keys: Vec<Key>,
    slots: Vec<u32>,
    answers: Vec<u32>,
    /// A hash table with linear probing. Each bucket holds the first face with some key.
    buckets: Vec<u32>,
}

impl Matcher {
    /// Tells each face of a partition the slot across it. Where more than two share a key, all
    /// lead to the first. The faces come in one slice from each block.
    ///
    /// Returns whether no more than two shared any key.
    fn pair_up(&mut self, blocks: Vec<&mut [KeyedFace]>) -> bool {
        let Self { keys, slots, answers, buckets } = self;
        keys.clear();
        slots.clear();
        for (number, faces) in blocks.iter().enumerate() {
            keys.extend(faces.iter().map(|&[low, high, _]| u64::from(high) << 32 | u64::from(low)));
            slots.extend(faces.iter().map(|&[.., owner]| (number * BLOCK) as u32 + (owner >> 16)));
        }
        // Faces come in pairs, so at most an eighth of the buckets fill, and few probes go on.
        let mask = (4 * keys.len()).next_power_of_two() - 1;
        for (list, len) in [(&mut *answers, keys.len()), (&mut *buckets, mask + 1)] {
            list.clear();
            list.resize(len, OPEN);
        }
        for (face, &key) in keys.iter().enumerate() {
            let mut bucket = key as usize & mask;
            // Half of all faces find their bucket empty, which no branch predictor could foresee.
            // So an empty bucket stands for the face itself, and both cases take one path.
            let first = loop {
                let first = (buckets[bucket] as usize).min(face);
                if keys[first] == key {
                    break first;
                }
                bucket = (bucket + 1) & mask;
            };
            buckets[bucket] = first as u32;
            answers[first] = slots[face];
            answers[face] = slots[first];
        }
        // Pairs only swap their slots. In a larger group the first, which is the lowest, repeats.
        let sum = |slots: &[u32]| slots.iter().map(|&slot| u64::from(slot)).sum::<u64>();
        let all_pairs = sum(answers) == sum(slots);
        // A face that nothing has matched leads to its own element.
        let mut answers = answers
            .iter()
            .zip(slots.iter())
            .map(|(&across, &own)| if across == own { OPEN } else { across });
        blocks.into_iter().flatten().zip(&mut answers).for_each(|(face, across)| face[0] = across);
        all_pairs
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Field, Mesh3d};
    use crate::shape::Triangle;

    /// Triangles with these vertex indices. Their positions do not matter.
    struct Triangles(Vec<[Key; 3]>);

    impl Triangles {
        fn load(&self, index: usize, element: &mut Element) -> bool {
            let Some(cell) = self.0.get(index) else { return false };
            element.set(index, &Triangle, cell.map(|vertex| (vertex as usize, [0.0; 3])));
            true
        }
    }

    impl Mesh3d for Triangles {
        fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
            self.load(0, element)
        }
        fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
            self.load(element.index() + 1, element)
        }
        fn fields(&self) -> Vec<Box<dyn Field + '_>> {
            Vec::new()
        }
    }

    /// The inverse of [`key::scramble`].
    fn unscramble(hash: Key) -> Key {
        // Newton's iteration doubles the correct bits of a reciprocal modulo 2⁶⁴.
        let reciprocal = |odd: u64| {
            (0..6).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))))
        };
        let unshift = |x: u64| x ^ x >> 32;
        let undo = |x: u64, factor: u64| unshift(x.wrapping_mul(reciprocal(factor)));
        undo(undo(unshift(hash), 0x94d0_49bb_1331_11eb), 0xbf58_476d_1ce4_e5b9)
            .wrapping_sub(0x9e37_79b9_7f4a_7c15)
    }

    #[test]
    fn faces_whose_hashes_collide_are_told_apart() {
        let seed = key::scramble(0);
        let hash = |vertex: Key| key::scramble(vertex ^ seed);
        let [a, b, c] = [1 << 30, 2 << 30, 3 << 30];
        let d = unscramble(hash(a).wrapping_add(hash(b)).wrapping_sub(hash(c))) ^ seed;
        let mesh = Triangles(vec![[a, b, 0], [c, d, 1], [b, a, 2]]);
        let mesh = Indexed::new(&mesh);

        let by_hash = FaceTable::match_keys(&mesh, 0, &Copies::default()).table;
        assert_eq!(by_hash.across(1, 0), Some(&0), "the edges a b and c d collide");
        let table = FaceTable::new(&mesh);
        assert_eq!([0, 1, 2].map(|slot| table.across(slot, 0)), [Some(&2), None, Some(&0)]);
    }
}
