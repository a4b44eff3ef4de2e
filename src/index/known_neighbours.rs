//! The element across a matched face, and a way to fetch many of those at once.
//!
//! Once a mesh is walked for a second time, the neighbours that are found are kept, since particles
//! tend to go the same ways again.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::cell_keys::{FaceHash, KeyedCell, SlotChoice, keys_of};
use super::face_table::FaceTable;
use super::lazy::OnSecondUse;
use super::{Batch, Indexed, Sampler};
use crate::mesh::Element;

/// The faces of an element for which there is room: those of a hexahedron.
const MOST_FACES: usize = 6;

/// Fewer entries would not repay a parallel job.
const ENTRIES_PER_JOB: usize = 1 << 16;

pub(super) struct KnownNeighbours {
    table: FaceTable,
    /// For each slot `width` entries, each one more than the slot across a face, or zero.
    across: OnSecondUse<Vec<AtomicU32>>,
    width: usize,
}

impl KnownNeighbours {
    pub fn new(mesh: &Indexed) -> Self {
        Self {
            table: FaceTable::new(mesh, SlotChoice::All),
            across: OnSecondUse::default(),
            width: mesh.summary().faces.min(MOST_FACES),
        }
    }

    /// Notes that the mesh is about to be walked.
    pub fn note_walk(&self, mesh: &Indexed) {
        if self.across.note_use() {
            // The zeros are written, since a page that is read before it is written stalls all threads.
            let entries = (0..mesh.slots() * self.width).into_par_iter();
            let zeros = entries.with_min_len(ENTRIES_PER_JOB).map(|_| AtomicU32::new(0));
            self.across.get_or(|| zeros.collect());
        }
    }

    #[inline(always)]
    fn entry(&self, slot: usize, face: usize) -> Option<&AtomicU32> {
        self.across.get()?[slot * self.width..][..self.width].get(face)
    }

    #[inline(always)]
    fn get(&self, slot: usize, face: usize) -> Option<usize> {
        (self.entry(slot, face)?.load(Relaxed) as usize).checked_sub(1)
    }

    #[inline(always)]
    fn set(&self, slot: usize, face: usize, across: usize) {
        if let Some(entry) = self.entry(slot, face) {
            entry.store(across as u32 + 1, Relaxed);
        }
    }

    /// Overwrites `other` with an element that has a face with the same vertices, and returns
    /// whether there is one. A `guess` is tried before the table is searched.
    #[inline]
    pub fn load<'m>(
        &self,
        mesh: &Indexed<'m>,
        element: &Element<'m>,
        face: usize,
        guess: Option<usize>,
        other: &mut Element<'m>,
    ) -> bool {
        if let Some(slot) = self.get(element.slot, face) {
            // A walk needs this row next. Read now, its cache miss overlaps the element's.
            std::hint::black_box(self.get(slot, 0));
            return mesh.load(slot, other);
        }
        let is_guessed = guess.is_some_and(|slot| mesh.load(slot, other))
            && !other.is_ghost()
            && with_keys(element, |own| {
                with_keys(other, |theirs| own.meets_regularly(own.reference.face(face), theirs))
            });
        let is_found = is_guessed || self.table.across(mesh, element, face, other);
        if is_found {
            self.set(element.slot, face, other.slot);
        }
        is_found
    }
}

/// Calls `work` with the keys of an element whose vertices are known by their indices.
#[inline(always)]
fn with_keys<R>(element: &Element, work: impl FnOnce(KeyedCell) -> R) -> R {
    work(KeyedCell { reference: element.reference(), keys: &keys_of(element, false) })
}

/// Fetches the elements across many faces, a step at a time for all, so that their waits for memory
/// overlap.
pub(crate) struct NeighbourFinder<'a, 'm> {
    mesh: &'a Indexed<'m>,
    known: &'a KnownNeighbours,
    unknown: Vec<UnknownFace>,
    guesses: Vec<Option<usize>>,
    slots: Vec<usize>,
    batch: Batch,
}

/// A face that must be sought in the table.
struct UnknownFace {
    /// Its place among those that were asked for.
    place: usize,
    slot: usize,
    hash: FaceHash,
}

impl<'a, 'm> NeighbourFinder<'a, 'm> {
    pub(super) fn new(mesh: &'a Indexed<'m>, known: &'a KnownNeighbours) -> Self {
        let batch = Batch::default();
        Self { mesh, known, unknown: Vec::new(), guesses: Vec::new(), slots: Vec::new(), batch }
    }

    /// For each face of an element, the slot that probably lies across it, which is then in the
    /// cache with its values of a `field`.
    pub fn guess<'e>(
        &mut self,
        faces: impl Iterator<Item = (&'e Element<'e>, usize)> + Clone,
        field: &Sampler,
    ) -> &[Option<usize>] {
        let Self { mesh, known, unknown, guesses, slots, batch } = self;
        guesses.clear();
        guesses.extend(faces.clone().map(|(element, face)| known.get(element.slot, face)));
        unknown.clear();
        for (place, (element, face)) in faces.enumerate() {
            if guesses[place].is_none() {
                let hash = with_keys(element, |own| own.face_hash(own.reference.face(face)));
                unknown.push(UnknownFace { place, slot: element.slot, hash });
            }
        }
        std::hint::black_box(unknown.iter().fold(0, |any, own| any | known.table.touch(own.hash)));
        for &UnknownFace { place, slot, hash } in &*unknown {
            guesses[place] = known.table.find(hash, slot, |_| true);
        }
        slots.clear();
        slots.extend(guesses.iter().flatten());
        if !slots.is_empty() && mesh.read_points(&slots[..], batch).is_some() {
            field.at_indices(&batch.indices, &mut batch.values);
        }
        guesses
    }
}
