//! The neighbours that have been found so far, and a way to find many at once.
//!
//! A step of a particle crosses the same few faces several times, and the next particle may follow.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::cell_keys::{FaceHash, KeyedCell, SlotChoice, as_keys};
use super::face_table::FaceTable;
use super::{Batch, Indexed};
use crate::mesh::{Element, ElementDescription};

/// The faces of an element for which there is room: those of a hexahedron.
const MOST_FACES: usize = 6;

/// Fewer entries would not repay a parallel job.
const ENTRIES_PER_JOB: usize = 1 << 16;

pub(super) struct KnownNeighbours {
    table: FaceTable,
    /// For each slot `width` entries, each one more than the slot across a face, or zero.
    across: Vec<AtomicU32>,
    width: usize,
}

impl KnownNeighbours {
    pub fn new(mesh: &Indexed) -> Self {
        let width = mesh.summary().faces.min(MOST_FACES);
        // The zeros are written, since a page that is read before it is written stalls all threads.
        let entries = (0..mesh.slots() * width).into_par_iter().with_min_len(ENTRIES_PER_JOB);
        let across = entries.map(|_| AtomicU32::new(0)).collect();
        Self { table: FaceTable::new(mesh, SlotChoice::All), across, width }
    }

    #[inline(always)]
    fn get(&self, slot: usize, face: usize) -> Option<usize> {
        let entry = self.across[slot * self.width..][..self.width].get(face)?;
        (entry.load(Relaxed) as usize).checked_sub(1)
    }

    #[inline(always)]
    fn set(&self, slot: usize, face: usize, across: usize) {
        if let Some(entry) = self.across[slot * self.width..][..self.width].get(face) {
            entry.store(across as u32 + 1, Relaxed);
        }
    }

    /// Overwrites `other` with an element that has a face with the same vertices, and returns
    /// whether there is one.
    #[inline]
    pub fn load<'m>(
        &self,
        mesh: &Indexed<'m>,
        element: &Element<'m>,
        face: usize,
        other: &mut Element<'m>,
    ) -> bool {
        if let Some(slot) = self.get(element.slot, face) {
            // A walk needs this row next. Read now, its cache miss overlaps the element's.
            std::hint::black_box(self.get(slot, 0));
            return mesh.load(slot, other);
        }
        let is_found = self.table.across(mesh, element, face, other);
        if is_found {
            self.set(element.slot, face, other.slot);
        }
        is_found
    }
}

/// A face of one of the elements in a batch.
#[derive(Clone, Copy)]
pub(crate) struct BatchFace {
    /// The element's place in the batch.
    pub row: usize,
    pub slot: usize,
    pub face: usize,
    /// The slot across it, once that is found.
    pub across: Option<usize>,
}

/// Finds the elements across many faces, a step at a time for all, so that their waits for memory
/// overlap. It gives up on any face that is unusual.
pub(crate) struct NeighbourFinder<'a, 'm> {
    mesh: &'a Indexed<'m>,
    known: &'a KnownNeighbours,
    /// The places of the faces that are not known yet, with their hashes.
    unknown: Vec<(usize, FaceHash)>,
    guesses: Vec<usize>,
    batch: Batch,
}

impl<'a, 'm> NeighbourFinder<'a, 'm> {
    pub(super) fn new(mesh: &'a Indexed<'m>, known: &'a KnownNeighbours) -> Self {
        Self { mesh, known, unknown: Vec::new(), guesses: Vec::new(), batch: Batch::default() }
    }

    /// The faces belong to elements of one `shape`, whose nodes are in `indices`.
    pub fn find(
        &mut self,
        shape: &dyn ElementDescription,
        indices: &[usize],
        faces: &mut [BatchFace],
    ) {
        let Self { mesh, known, unknown, guesses, batch } = self;
        let reference = shape.reference();
        let vertices = reference.vertex_count();
        let nodes = shape.node_count();
        let keys = as_keys(indices);
        let cell = |row: usize| KeyedCell { reference, keys: &keys[row * nodes..][..vertices] };
        for own in &mut *faces {
            own.across = known.get(own.slot, own.face);
        }
        unknown.clear();
        for (place, own) in faces.iter().enumerate().filter(|(_, own)| own.across.is_none()) {
            unknown.push((place, cell(own.row).face_hash(reference.face(own.face))));
        }
        std::hint::black_box(
            unknown.iter().fold(0, |any, &(_, hash)| any | known.table.touch(hash)),
        );
        guesses.clear();
        unknown.retain(|&(place, hash)| {
            let guess = known.table.find(hash, faces[place].slot, |_| true);
            guesses.extend(guess);
            guess.is_some()
        });
        if guesses.is_empty() {
            return;
        }
        let Some(other) = mesh.read_indices(&guesses[..], batch) else { return };
        let their_keys = as_keys(&batch.indices);
        let rows = their_keys.chunks_exact(other.node_count()).zip(&*guesses);
        for (&(place, _), (keys, &guess)) in unknown.iter().zip(rows) {
            let own = &mut faces[place];
            let theirs = KeyedCell {
                reference: other.reference(),
                keys: &keys[..other.reference().vertex_count()],
            };
            if cell(own.row).meets_regularly(reference.face(own.face), theirs) {
                known.set(own.slot, own.face, guess);
                own.across = Some(guess);
            }
        }
    }
}
