//! Keys under which the faces of different elements find each other, whatever their vertex order.
//!
//! Three vertex indices below 2²¹ fit a key whole, so two such faces with one key are the same
//! face. That covers the triangles of all but huge meshes. Any other face has a hash of its
//! vertices, and what a hash matches is verified afterwards.

use std::ops::Range;

use smallvec::SmallVec;

use super::key::{self, Key};
use super::traversal::parts;
use super::{Batch, Indexed};
use crate::mesh::{Reference, sides};

/// The bits for each of the three vertices in an exact key.
const INDEX_BITS: u32 = 21;

/// The bit that is left over marks a hash, so that no hash equals an exact key.
const HASHED: Key = 1 << 63;

/// A face on its way through the matching: the low and the high half of its key, and then its
/// element's place within the block in the high half of a word and its number in the low half.
///
/// Once the face is matched, the slot across it takes the place of the first word. It is a plain
/// array, since zeroed memory for those comes from the system untouched.
pub(super) type KeyedFace = [u32; 3];

/// Lists the faces of one block of elements after another.
#[derive(Default)]
pub(super) struct FaceLister {
    pub faces: Vec<KeyedFace>,
    /// Whether any of `faces` has a hash for its key.
    pub has_hashes: bool,
    /// Another seed gives other hashes.
    seed: Key,
    batch: Batch,
    vertices: Vec<Key>,
    hashes: Vec<Key>,
}

impl FaceLister {
    pub fn new(seed: Key) -> Self {
        Self { seed, ..Self::default() }
    }

    /// Lists the faces of those elements in a block that have the mesh's dimension.
    pub fn list(&mut self, mesh: &Indexed, block: Range<usize>) {
        let dimension = mesh.dimension();
        let by_position = mesh.summary().by_position;
        let first = block.start;
        self.faces.clear();
        self.has_hashes = false;
        for slots in parts(block) {
            if !by_position && let Some(shape) = mesh.read_indices(slots.clone(), &mut self.batch) {
                if shape.reference().dimension() == dimension {
                    self.vertices.clear();
                    self.vertices.extend(self.batch.indices.iter().map(|&index| index as Key));
                    self.list_run(shape.reference(), shape.node_count(), slots.start - first);
                }
                continue;
            }
            mesh.each(slots, |element| {
                let reference = element.reference();
                if reference.dimension() == dimension {
                    let count = reference.vertex_count();
                    self.vertices.clear();
                    self.vertices.extend((0..count).map(|v| key::of_node(element, v, by_position)));
                    self.list_run(reference, count, element.slot - first);
                }
            });
        }
    }

    /// Drops the listed faces of the elements whose place within the block is `unwanted`.
    pub fn drop_elements(&mut self, unwanted: impl Fn(usize) -> bool) {
        self.faces.retain(|&[.., owner]| !unwanted((owner >> 16) as usize));
    }

    /// Lists the faces of consecutive elements of one shape, whose nodes are in `self.vertices`.
    fn list_run(&mut self, reference: &Reference, nodes: usize, first: usize) {
        let Self { faces, vertices, hashes, seed, has_hashes, .. } = self;
        let is_tetrahedron = reference.dimension() == 3 && reference.vertex_count() == 4;
        // A tetrahedron's face is all of it but one vertex, and the four numbers add up to six.
        let opposite = is_tetrahedron
            .then(|| [0, 1, 2, 3].map(|face| (6 - reference.face(face).iter().sum::<usize>()) % 4));
        for (place, cell) in (first..).zip(vertices.chunks_exact(nodes)) {
            if let Some(opposite) = opposite
                && let Some(keys) = cell.first_chunk().and_then(tetrahedron_keys)
            {
                let keyed = |face: usize| keyed_face(keys[opposite[face]], place, face);
                faces.extend_from_slice(&[keyed(0), keyed(1), keyed(2), keyed(3)]);
                continue;
            }
            let cell = &cell[..reference.vertex_count()];
            hashes.clear();
            hashes.extend(cell.iter().map(|&vertex| key::scramble(vertex ^ *seed)));
            let start = faces.len();
            for (face, corners) in reference.faces().enumerate() {
                if let Some(key) = face_key(corners, cell, hashes, reference.dimension()) {
                    *has_hashes |= key & HASHED != 0;
                    faces.push(keyed_face(key, place, face));
                }
            }
            if faces.len() - start < reference.face_count() {
                drop_flattened(faces, start);
            }
        }
    }
}

#[inline(always)]
fn keyed_face(key: Key, place: usize, face: usize) -> KeyedFace {
    // Both steps are one to one. They spread regular indices evenly over both halves.
    let spread = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let high = (spread >> 32) as u32;
    [spread as u32 ^ high, high, (place << 16 | face) as u32]
}

/// The key of the face opposite each vertex, if all four are exact and none has collapsed.
#[inline(always)]
fn tetrahedron_keys(&[a, b, c, d]: &[Key; 4]) -> Option<[Key; 4]> {
    let is_distinct = (a != b) & (a != c) & (a != d) & (b != c) & (b != d) & (c != d);
    let is_small = (a | b | c | d) >> INDEX_BITS == 0;
    (is_distinct & is_small)
        .then(|| [exact_key(b, c, d), exact_key(a, c, d), exact_key(a, b, d), exact_key(a, b, c)])
}

/// The lowest vertex, the highest, and the bits of all three, which tell the one between.
#[inline(always)]
fn exact_key(a: Key, b: Key, c: Key) -> Key {
    let lowest = a.min(b).min(c);
    let highest = a.max(b).max(c);
    lowest | highest << INDEX_BITS | (a ^ b ^ c) << (2 * INDEX_BITS)
}

/// The key of the face with these corners, unless repeated vertices leave it no area or length.
#[inline(always)]
fn face_key(corners: &[usize], vertices: &[Key], hashes: &[Key], dimension: usize) -> Option<Key> {
    if let [a, b, c, d] = *corners {
        let [p, q, r, s] = [vertices[a], vertices[b], vertices[c], vertices[d]];
        if (p != q) & (q != r) & (r != s) & (s != p) & (p != r) & (q != s) {
            let sum = hashes[a].wrapping_add(hashes[b]).wrapping_add(hashes[c]);
            return Some(sum.wrapping_add(hashes[d]) | HASHED);
        }
        // With one vertex at opposite corners, the face is two segments.
        if p == r || q == s {
            return None;
        }
    }
    match *corners {
        [a, b, c] => {
            let [p, q, r] = [vertices[a], vertices[b], vertices[c]];
            if (p != q) & (q != r) & (r != p) & ((p | q | r) >> INDEX_BITS == 0) {
                return Some(exact_key(p, q, r));
            }
        }
        [a, b] => {
            let [p, q] = [vertices[a], vertices[b]];
            if (p != q) & ((p | q) >> INDEX_BITS == 0) {
                return Some(exact_key(p, q, p.min(q)));
            }
        }
        _ => {}
    }
    // What is left is a polygon, an end of a line, or has repeated or large indices.
    let differs = |&[a, b]: &[usize; 2]| a == b || vertices[a] != vertices[b];
    let distinct: SmallVec<[usize; 8]> = sides(corners).filter(differs).map(|[a, _]| a).collect();
    if distinct.len() < dimension {
        return None;
    }
    if distinct.len() > 3 || distinct.iter().any(|&corner| vertices[corner] >> INDEX_BITS != 0) {
        return Some(distinct.iter().fold(0, |sum, &c| hashes[c].wrapping_add(sum)) | HASHED);
    }
    // An edge or an end fills the key with its lowest vertex.
    let vertex = |place: usize| distinct.get(place).map(|&corner| vertices[corner]);
    let lowest = (0..3).filter_map(vertex).min()?;
    let [a, b, c] = [0, 1, 2].map(|place| vertex(place).unwrap_or(lowest));
    Some(exact_key(a, b, c))
}

/// Drops the faces from `start` on that come twice. An element that is flattened to a face then
/// has none, and the elements on either side of it meet each other.
#[cold]
fn drop_flattened(faces: &mut Vec<KeyedFace>, start: usize) {
    let own = faces.split_off(start);
    let is_single =
        |face: &&KeyedFace| own.iter().filter(|other| other[..2] == face[..2]).count() == 1;
    faces.extend(own.iter().filter(is_single));
}
