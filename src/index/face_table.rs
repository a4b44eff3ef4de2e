//! The element across a face, for a mesh that keeps no neighbours.
//!
//! Each face is filed under its lowest vertex, in one word: its element's slot, and a few bits of
//! its hash in what the slot leaves free. Nothing is paired beforehand. A face is matched when it is
//! asked for, and by its very vertices, so a particle pays only for the faces that it crosses.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;
use smallvec::SmallVec;

use super::Indexed;
use super::bits::{ones, packed};
use super::cell_keys::{FaceHash, KeyedCell, SlotChoice, VertexPlaces, keys_of, tetrahedron_faces};
use super::key::Key;
use crate::mesh::Element;

/// A longer row is sorted, and searched by bisection. Only a pole of the mesh has one.
const LONGEST_SCANNED: usize = 512;

/// The entries that are compared at once, which make a cache line.
const GROUP: usize = 16;

/// The faces of so many elements are filed at a time, and fit the second-level cache meanwhile.
const WAITING: usize = 2048;

pub(super) struct FaceTable {
    places: VertexPlaces,
    /// Where the row of each vertex begins among the entries, and where the last one ends.
    starts: Vec<u32>,
    /// The rows, and then a [`GROUP`] of padding.
    entries: Vec<u32>,
    /// The bits of an entry that hold the slot.
    slot_mask: u32,
}

/// What an element that was filed beside a face is to that face's own element.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Across,
    /// The same element, which the mesh lists twice.
    Copy,
    Unrelated,
}

impl FaceTable {
    /// A counting sort, in which each thread takes a share of the cells.
    pub fn new(mesh: &Indexed, cells: SlotChoice) -> Self {
        const TOO_LARGE: &str = "a mesh of over 4 billion faces must know its neighbours";

        let slots = u32::try_from(mesh.slots()).expect(TOO_LARGE);
        let slot_mask = u32::MAX >> slots.max(1).leading_zeros();
        let places = match cells {
            SlotChoice::All => VertexPlaces::new(mesh),
            SlotChoice::Listed(slots) => VertexPlaces::new(mesh).at_most(slots.len()),
        };
        let shares = cells.shares(mesh);

        let count = |share| {
            let mut counts = vec![0u32; places.count];
            each_face(mesh, cells, share, |_, face| counts[places.of(face.lowest)] += 1);
            counts
        };
        // Each count becomes the place at which that share's next face goes.
        let mut cursors: Vec<_> = shares.par_iter().cloned().map(count).collect();
        let mut starts = Vec::with_capacity(places.count + 1);
        let mut total = 0u32;
        for place in 0..places.count {
            starts.push(total);
            for cursors in &mut cursors {
                let count = std::mem::replace(&mut cursors[place], total);
                total = total.checked_add(count).expect(TOO_LARGE);
            }
        }
        starts.push(total);

        // Both conversions reuse the allocation, and so cost nothing.
        let entries: Vec<_> =
            vec![0; total as usize + GROUP].into_iter().map(AtomicU32::new).collect();
        shares.into_par_iter().zip(cursors).for_each(|(share, mut cursors)| {
            let mut waiting = Vec::new();
            for start in share.clone().step_by(WAITING) {
                let part = start..share.end.min(start + WAITING);
                each_face(mesh, cells, part, |slot, face| {
                    waiting.push((
                        places.of(face.lowest) as u32,
                        face.hash as u32 & !slot_mask | slot as u32,
                    ));
                });
                // Each of these loops misses the cache. Apart, their misses overlap.
                for (place, _) in &mut waiting {
                    let cursor = &mut cursors[*place as usize];
                    *place = std::mem::replace(cursor, *cursor + 1);
                }
                for (place, entry) in waiting.drain(..) {
                    entries[place as usize].store(entry, Relaxed);
                }
            }
        });
        let mut entries: Vec<u32> = entries.into_iter().map(AtomicU32::into_inner).collect();
        let rows = starts.array_windows().map(|&[start, end]| start as usize..end as usize);
        for row in rows.filter(|row| row.len() > LONGEST_SCANNED) {
            entries[row].sort_unstable();
        }
        Self { places, starts, entries, slot_mask }
    }

    /// The places of the entries among which a face is, if it was filed.
    #[inline(always)]
    fn row(&self, face: FaceHash) -> Range<usize> {
        let place = self.places.of(face.lowest);
        let row = self.starts[place] as usize..self.starts[place + 1] as usize;
        if row.len() <= LONGEST_SCANNED {
            return row;
        }
        let tag = face.hash as u32 & !self.slot_mask;
        let entries = &self.entries[row.clone()];
        let start = entries.partition_point(|&entry| entry < tag);
        let end = entries.partition_point(|&entry| entry <= tag | self.slot_mask);
        row.start + start..row.start + end
    }

    /// Reads from each cache line of a face's row. The result means nothing.
    #[inline(always)]
    pub fn touch(&self, face: FaceHash) -> u32 {
        let row = self.row(face);
        let entry = |step: usize| self.entries[row.end.min(row.start + step * GROUP)];
        entry(0) | entry(1) | entry(2) | entry(3)
    }

    /// The first slot that `accept` takes, among those other than `own` whose elements probably have
    /// a face.
    #[inline(always)]
    pub fn find(
        &self,
        face: FaceHash,
        own: usize,
        mut accept: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let tags = !self.slot_mask;
        let tag = face.hash as u32 & tags;
        let own = tag | own as u32;
        let row = self.row(face);
        for start in row.clone().step_by(GROUP) {
            let group = &self.entries[start..][..GROUP];
            let mut hits = [0; GROUP];
            for (hit, &entry) in hits.iter_mut().zip(group) {
                *hit = u8::from((entry & tags == tag) & (entry != own));
            }
            for place in ones(packed(&hits)).take_while(|place| start + place < row.end) {
                let slot = (group[place] & self.slot_mask) as usize;
                if accept(slot) {
                    return Some(slot);
                }
            }
        }
        None
    }

    /// Overwrites `other` with an element that has a face with the same vertices, and returns
    /// whether there is one. Of several it takes the first that is no ghost.
    #[inline]
    pub fn across<'m>(
        &self,
        mesh: &Indexed<'m>,
        element: &Element<'m>,
        face: usize,
        other: &mut Element<'m>,
    ) -> bool {
        let mut ghost = None;
        let is_found = self.search(mesh, element, face, other, |relation, other| {
            if relation == Relation::Across && other.is_ghost() {
                ghost.get_or_insert(other.slot);
            }
            relation == Relation::Across && !other.is_ghost()
        });
        is_found || ghost.is_some_and(|slot| mesh.load(slot, other))
    }

    /// Loads each element that may have a face into `other`, until `is_sought` accepts one.
    #[inline(always)]
    pub fn search<'m>(
        &self,
        mesh: &Indexed<'m>,
        element: &Element<'m>,
        face: usize,
        other: &mut Element<'m>,
        mut is_sought: impl FnMut(Relation, &Element) -> bool,
    ) -> bool {
        let by_position = mesh.summary().by_position;
        let corners = element.reference().face(face);
        let keys = keys_of(element, by_position);
        let own = KeyedCell { reference: element.reference(), keys: &keys };
        let accept = |slot| {
            mesh.load(slot, other) && {
                let keys = keys_of(other, by_position);
                let theirs = KeyedCell { reference: other.reference(), keys: &keys };
                is_sought(relation(own, corners, theirs), other)
            }
        };
        self.find(own.face_hash(corners), element.slot, accept).is_some()
    }
}

/// Calls `visit` with the slot and the hash of each face. Those that have collapsed are among them,
/// and do no harm.
#[inline(always)]
fn each_face(
    mesh: &Indexed,
    cells: SlotChoice,
    share: Range<usize>,
    mut visit: impl FnMut(usize, FaceHash),
) {
    cells.visit(
        mesh,
        share,
        #[inline(always)]
        |slot, cell| match cell.as_tetrahedron() {
            Some(keys) => tetrahedron_faces(keys).into_iter().for_each(|face| visit(slot, face)),
            None => cell.reference.faces().for_each(|face| visit(slot, cell.face_hash(face))),
        },
    );
}

#[inline(always)]
fn relation(ours: KeyedCell, corners: &[usize], theirs: KeyedCell) -> Relation {
    if ours.meets_regularly(corners, theirs) {
        return Relation::Across;
    }
    let face: SmallVec<[Key; 8]> = ours.distinct(corners).map(|corner| ours.keys[corner]).collect();
    if !theirs.has_face(&face) || !ours.has_face(&face) {
        Relation::Unrelated
    } else if ours.is_copy_of(theirs) {
        Relation::Copy
    } else {
        Relation::Across
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::key;
    use crate::mesh::{ElementDescription, Field, Mesh3d, Neighbour};
    use crate::shape::Triangle;

    /// Triangles with these vertex indices. Their positions do not matter.
    struct Triangles(Vec<[Key; 3]>);

    impl Triangles {
        fn load(&self, index: usize, element: &mut Element) -> bool {
            let Some(cell) = self.0.get(index) else { return false };
            element.set(index, &Triangle, cell.map(|vertex| (vertex as usize, [0.0; 3])));
            true
        }

        /// The element across the first side of each.
        fn across_first_sides(&self) -> Vec<Option<usize>> {
            let mesh = Indexed::new(self);
            let mut found = Vec::new();
            mesh.each(0..self.0.len(), |element| {
                let mut other = Element::new();
                let is_found = mesh.neighbour(element, 0, Neighbour::First, &mut other);
                found.push(is_found.then_some(other.index()));
            });
            found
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
        let hash = key::scramble;
        let [a, b, c] = [1 << 30, 2 << 30, 3 << 30];
        let d = unscramble(hash(a).wrapping_add(hash(b)).wrapping_sub(hash(c)));
        let mesh = Triangles(vec![[a, b, 0], [c, d, 1], [b, a, 2]]);
        assert_eq!(mesh.across_first_sides(), [Some(2), None, Some(0)]);

        let cell = |keys| KeyedCell { reference: Triangle.reference(), keys };
        let [first, second] = [cell(&mesh.0[0]), cell(&mesh.0[1])];
        assert_eq!(first.face_hash(&[0, 1]).hash, second.face_hash(&[0, 1]).hash);
        assert!(relation(first, &[0, 1], second) == Relation::Unrelated);
    }

    #[test]
    fn the_faces_round_a_pole_are_found() {
        let count = 3 * LONGEST_SCANNED;
        let spoke = |number: usize| 1 + (number % count) as Key;
        let fan =
            Triangles((0..count).map(|number| [0, spoke(number), spoke(number + 1)]).collect());
        let previous = (0..count).map(|number| Some((number + count - 1) % count));
        assert_eq!(fan.across_first_sides(), Vec::from_iter(previous));
        assert_eq!(Indexed::new(&fan).boundary_faces().len(), count);
    }
}
