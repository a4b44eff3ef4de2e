//! Neighbours for a mesh that keeps none: matched faces, and hanging ones beside them.
//!
//! Matching rests on vertex indices and outlives a move of the vertices. Hanging faces rest on the
//! geometry, and are found again.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::known_neighbours::KnownNeighbours;
use super::lazy::Lazy;
use super::open_faces::OpenFaces;
use super::traversal::SlotFace;
use super::{Indexed, hanging, unmatched};

/// What follows from the vertices that elements have in common.
pub(super) struct Matching {
    /// The faces that match no other, in order.
    unmatched: Vec<SlotFace>,
    /// They are begun only once some neighbour is asked for, which a boundary does without.
    neighbours: Lazy<KnownNeighbours>,
}

impl Matching {
    pub fn new(mesh: &Indexed) -> Self {
        Self { unmatched: unmatched::find(mesh), neighbours: Lazy::default() }
    }
}

pub(super) struct Adjacency {
    matching: Arc<Matching>,
    pub open: OpenFaces,
    /// The slots across the faces that hang on another, or that others hang on.
    hanging: FxHashMap<SlotFace, Vec<u32>>,
    /// The faces with nothing across them, in order.
    pub boundary: Vec<SlotFace>,
}

impl Adjacency {
    pub fn new(mesh: &Indexed, matching: Arc<Matching>) -> Self {
        let open = OpenFaces::new(mesh, &matching.unmatched);
        let mut hanging = FxHashMap::<_, Vec<_>>::default();
        for (face, across) in hanging::find(mesh, &open) {
            hanging.entry(face).or_default().push(across as u32);
        }
        let mut boundary = matching.unmatched.clone();
        boundary.retain(|face| !hanging.contains_key(face));
        Self { matching, open, hanging, boundary }
    }

    #[inline]
    pub fn matched(&self, mesh: &Indexed) -> &KnownNeighbours {
        self.matching.neighbours.get_or(|| KnownNeighbours::new(mesh))
    }

    /// The slots across a face that hangs on another, or that others hang on.
    #[inline]
    pub fn across_hanging(&self, slot: usize, face: usize) -> &[u32] {
        self.hanging.get(&(slot, face)).map_or(&[], Vec::as_slice)
    }

    /// The faces that have several elements across them, in order.
    pub fn coarse_faces(&self) -> Vec<SlotFace> {
        let coarse = self.hanging.iter().filter(|(_, across)| across.len() > 1);
        let mut faces: Vec<_> = coarse.map(|(&face, _)| face).collect();
        faces.sort_unstable();
        faces
    }
}
