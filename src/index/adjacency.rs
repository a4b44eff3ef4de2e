//! Neighbours for a mesh that keeps none: matched faces, and hanging ones beside them.
//!
//! Matching rests on vertex indices and outlives a move of the vertices. Hanging faces rest on the
//! geometry, and are found again.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::face_table::FaceTable;
use super::open_faces::OpenFaces;
use super::traversal::SlotFace;
use super::{Indexed, hanging};

pub(super) struct Adjacency {
    pub matched: Arc<FaceTable>,
    pub open: OpenFaces,
    /// The slots across the faces that hang on another, or that others hang on.
    hanging: FxHashMap<SlotFace, Vec<u32>>,
    /// The faces with nothing across them, in order.
    pub boundary: Vec<SlotFace>,
}

impl Adjacency {
    pub fn new(mesh: &Indexed, matched: Arc<FaceTable>) -> Self {
        let open = OpenFaces::new(mesh, &matched.unmatched);
        let mut hanging = FxHashMap::<_, Vec<_>>::default();
        for (face, across) in hanging::find(mesh, &open) {
            hanging.entry(face).or_default().push(across as u32);
        }
        let mut boundary = matched.unmatched.clone();
        boundary.retain(|face| !hanging.contains_key(face));
        Self { matched, open, hanging, boundary }
    }

    /// The slots across a face.
    #[inline]
    pub fn across(&self, slot: usize, face: usize) -> &[u32] {
        match self.matched.across(slot, face) {
            Some(only) => std::slice::from_ref(only),
            None => self.hanging.get(&(slot, face)).map_or(&[], Vec::as_slice),
        }
    }

    /// The faces that have several elements across them, in order.
    pub fn coarse_faces(&self) -> Vec<SlotFace> {
        let coarse = self.hanging.iter().filter(|(_, across)| across.len() > 1);
        let mut faces: Vec<_> = coarse.map(|(&face, _)| face).collect();
        faces.sort_unstable();
        faces
    }
}
