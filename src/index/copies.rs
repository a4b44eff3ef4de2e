//! Elements that a mesh lists more than once.
//!
//! The faces of a copy would pair off with those of its original, and the mesh would lose its
//! boundary there. So copies are left out of the matching, and share their original's neighbours.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Indexed;
use super::key::{self, Key};
use crate::mesh::Element;

/// For the slot of each element that has the vertices of an earlier one, the slot of the first.
pub(super) type Copies = FxHashMap<usize, usize>;

pub(super) fn find(mesh: &Indexed) -> Copies {
    let by_position = mesh.summary().by_position;
    let dimension = mesh.dimension();
    let vertices = |element: &Element| {
        let count = element.reference().vertex_count();
        let mut keys: SmallVec<[Key; 8]> =
            (0..count).map(|vertex| key::of_node(element, vertex, by_position)).collect();
        keys.sort_unstable();
        keys
    };
    let note = |hashes: &mut Vec<(Key, bool, usize)>, element: &Element| {
        if element.reference().dimension() == dimension {
            // A ghost sorts last, so that it is never taken for the original of a shown element.
            let hash = vertices(element).into_iter().fold(0, key::join);
            hashes.push((hash, element.is_ghost(), element.slot));
        }
    };
    let mut hashes = mesh.scan(Vec::new, note).concat();
    hashes.par_sort_unstable();

    let mut copies = Copies::default();
    for alike in hashes.chunk_by(|(a, ..), (b, ..)| a == b).filter(|alike| alike.len() > 1) {
        let mut originals = FxHashMap::default();
        mesh.each(alike.iter().map(|&(.., slot)| slot), |element| {
            let original = *originals.entry(vertices(element)).or_insert(element.slot);
            if original != element.slot {
                copies.insert(element.slot, original);
            }
        });
    }
    copies
}
