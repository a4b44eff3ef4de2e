//! The faces that share their vertices with no other, found without listing all faces.
//!
//! Each element adds the hash of each face to that face's vertices, by exclusive or. An inner face
//! comes twice and cancels, so a sum is left only at the vertices of the boundary. Just the elements
//! at those are then matched, exactly. That takes eight bytes a vertex, and misses a vertex of the
//! boundary with probability 2⁻⁵⁶.

use rayon::prelude::*;

use super::Indexed;
use super::cell_keys::{KeyedCell, SlotChoice, VertexPlaces, keys_of, tetrahedron_faces};
use super::face_table::{FaceTable, Relation};
use super::key;
use super::traversal::SlotFace;
use crate::mesh::Element;

/// The bits of a sum that take the hashes of whole elements. Where a mesh lists each element twice,
/// its boundary cancels too, but then so do these. By chance they do at one vertex in 256, which is
/// merely matched for nothing.
const OF_ELEMENTS: u64 = 0xff;

/// The elements that one parallel job matches: enough to outweigh the cost of the job.
const SHARE: usize = 2048;

/// The unmatched faces, in order. Of an element that is listed twice, only one has any.
pub(super) fn find<'m>(mesh: &Indexed<'m>) -> Vec<SlotFace> {
    let places = VertexPlaces::new(mesh);
    let is_suspect = suspect_vertices(mesh, places);
    let dimension = mesh.dimension();
    let near_in = |block| {
        let mut slots = Vec::new();
        SlotChoice::All.visit(
            mesh,
            block,
            #[inline(always)]
            |slot, cell| {
                let suspects = cell.keys.iter().map(|&key| usize::from(is_suspect[places.of(key)]));
                if suspects.sum::<usize>() >= dimension {
                    slots.push(slot);
                }
            },
        );
        slots
    };
    let near = mesh.blocks().map(near_in).collect::<Vec<_>>().concat();

    let table = FaceTable::new(mesh, SlotChoice::Listed(&near));
    let by_position = mesh.summary().by_position;
    let unmatched_in = |slots: &[usize]| {
        let mut faces = Vec::new();
        let mut other = Element::new();
        mesh.each(slots.iter().copied(), |element| {
            let keys = keys_of(element, by_position);
            let cell = KeyedCell { reference: element.reference(), keys: &keys };
            // A ghost is never taken for the original of a shown element.
            let rank = |element: &Element| (element.is_ghost(), element.slot);
            let closes = |relation, other: &Element| match relation {
                Relation::Across => true,
                Relation::Copy => rank(other) < rank(element),
                Relation::Unrelated => false,
            };
            let is_repeat = |vertex: usize| {
                keys[..vertex].iter().fold(false, |any, &key| any | (key == keys[vertex]))
            };
            let has_repeats = (1..keys.len()).any(is_repeat);
            for (face, corners) in cell.reference.faces().enumerate() {
                if corners.iter().all(|&corner| is_suspect[places.of(keys[corner])])
                    && (!has_repeats || cell.is_proper(corners))
                    && !table.search(mesh, element, face, &mut other, closes)
                {
                    faces.push((element.slot, face));
                }
            }
        });
        faces
    };
    near.par_chunks(SHARE).map(unmatched_in).collect::<Vec<_>>().concat()
}

/// For each of the `places`, whether a vertex there may be on an unmatched face.
fn suspect_vertices(mesh: &Indexed, places: VertexPlaces) -> Vec<bool> {
    let sum_up = |share| {
        let mut sums = vec![0; places.count];
        let mut room = Vec::new();
        SlotChoice::All.visit(
            mesh,
            share,
            #[inline(always)]
            |_, cell| {
                add(cell, &mut room, |vertex, term| sums[places.of(cell.keys[vertex])] ^= term)
            },
        );
        sums
    };
    let shares: Vec<Vec<u64>> = SlotChoice::All.shares(mesh).into_par_iter().map(sum_up).collect();
    let is_suspect = |place: usize| {
        let sum = shares.iter().fold(0, |sum, share| sum ^ share[place]);
        sum & !OF_ELEMENTS != 0 || sum & OF_ELEMENTS == 0
    };
    (0..places.count).into_par_iter().with_min_len(16 * SHARE).map(is_suspect).collect()
}

/// What is worked out at one vertex of an element.
#[derive(Clone, Copy, Default)]
struct VertexTerm {
    hash: u64,
    /// The hashes of the element's faces there.
    faces: u64,
}

/// Calls `add_to` with each vertex of an element, and what the element adds to its sum.
#[inline(always)]
fn add(cell: KeyedCell, room: &mut Vec<VertexTerm>, mut add_to: impl FnMut(usize, u64)) {
    let own = |of_vertices: u64| key::mix(of_vertices) & OF_ELEMENTS;
    if let Some(keys) = cell.as_tetrahedron() {
        let own = own(keys.iter().fold(0u64, |sum, &key| sum.wrapping_add(key::scramble(key))));
        let [a, b, c, d] = tetrahedron_faces(keys);
        let all = a.hash ^ b.hash ^ c.hash ^ d.hash;
        for (vertex, opposite) in [a, b, c, d].into_iter().enumerate() {
            add_to(vertex, (all ^ opposite.hash) & !OF_ELEMENTS | own);
        }
        return;
    }
    room.resize(cell.keys.len(), VertexTerm::default());
    let terms = &mut room[..cell.keys.len()];
    for (term, &key) in terms.iter_mut().zip(cell.keys) {
        *term = VertexTerm { hash: key::scramble(key), faces: 0 };
    }
    for corners in cell.reference.faces() {
        // With its length known, the loops round a quadrilateral are unrolled.
        match *corners {
            [a, b, c, d] => add_face(cell, &[a, b, c, d], terms),
            _ => add_face(cell, corners, terms),
        }
    }
    let own = own(terms.iter().fold(0, |sum, term| term.hash.wrapping_add(sum)));
    for (vertex, term) in terms.iter().enumerate() {
        add_to(vertex, term.faces & !OF_ELEMENTS | own);
    }
}

#[inline(always)]
fn add_face(cell: KeyedCell, corners: &[usize], terms: &mut [VertexTerm]) {
    let mut previous = terms[corners[corners.len() - 1]].hash;
    let mut sum = 0u64;
    let mut repeats = false;
    for &corner in corners {
        let hash = terms[corner].hash;
        sum = sum.wrapping_add(hash);
        repeats |= std::mem::replace(&mut previous, hash) == hash;
    }
    if repeats {
        let hash = cell.face_hash(corners).hash;
        return cell.distinct(corners).for_each(|corner| terms[corner].faces ^= hash);
    }
    let hash = key::mix(sum);
    for &corner in corners {
        terms[corner].faces ^= hash;
    }
}
