//! Elements as the keys of their vertices, which is all that the matching of faces looks at.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;

use super::key::{self, Key};
use super::traversal::PART;
use super::vertices::SPARSEST;
use super::{Batch, Indexed};
use crate::mesh::{Element, Reference, Slots, sides};

/// An element's shape, and the key of each of its vertices.
#[derive(Clone, Copy)]
pub(super) struct KeyedCell<'a> {
    pub reference: &'a Reference,
    pub keys: &'a [Key],
}

/// What two faces with the same vertices have in common, in whatever order they list them.
#[derive(Clone, Copy)]
pub(super) struct FaceHash {
    pub lowest: Key,
    pub hash: u64,
}

/// The keys of an element's vertices.
#[inline(always)]
pub(super) fn keys_of<'e>(element: &'e Element, by_position: bool) -> Cow<'e, [Key]> {
    let vertices = element.reference().vertex_count();
    if by_position {
        return (0..vertices).map(|vertex| key::of_node(element, vertex, true)).collect();
    }
    as_keys(&element.vertex_indices()[..vertices])
}

/// Vertex indices as keys, which on most machines they are already.
#[inline(always)]
fn as_keys(indices: &[usize]) -> Cow<'_, [Key]> {
    match bytemuck::try_cast_slice(indices) {
        Ok(keys) if size_of::<usize>() == size_of::<Key>() => Cow::Borrowed(keys),
        _ => indices.iter().map(|&index| index as Key).collect(),
    }
}

impl KeyedCell<'_> {
    /// The keys, if this is a tetrahedron. Its face is all of it but one vertex.
    #[inline(always)]
    pub fn as_tetrahedron(&self) -> Option<[Key; 4]> {
        if self.reference.dimension() == 3 { self.keys.try_into().ok() } else { None }
    }

    /// The corners of a face, without any that repeats the one after it.
    #[inline(always)]
    pub fn distinct(self, corners: &[usize]) -> impl Iterator<Item = usize> {
        let differs = move |&[a, b]: &[usize; 2]| a == b || self.keys[a] != self.keys[b];
        sides(corners).filter(differs).map(|[corner, _]| corner)
    }

    #[inline(always)]
    pub fn face_hash(self, corners: &[usize]) -> FaceHash {
        #[inline(always)]
        fn of_ring(keys: impl Iterator<Item = Key>, mut previous: Key) -> FaceHash {
            let mut lowest = previous;
            let mut sum = 0u64;
            for key in keys {
                lowest = lowest.min(key);
                sum = sum.wrapping_add(if key == previous { 0 } else { key::scramble(key) });
                previous = key;
            }
            FaceHash { lowest, hash: key::mix(sum) }
        }
        let key = |corner: usize| self.keys[corner];
        // With its length known, the loop round a face is unrolled.
        match *corners {
            [a, b, c] => of_ring([key(a), key(b), key(c)].into_iter(), key(c)),
            [a, b, c, d] => of_ring([key(a), key(b), key(c), key(d)].into_iter(), key(d)),
            [.., _, last] => of_ring(corners.iter().map(|&corner| key(corner)), key(last)),
            _ => {
                FaceHash { lowest: key(corners[0]), hash: key::mix(key::scramble(key(corners[0]))) }
            }
        }
    }

    /// Whether a face has an area, and is the only one with its vertices. An element that is
    /// flattened to a face thus has none, and the elements on either side of it meet each other.
    pub fn is_proper(self, corners: &[usize]) -> bool {
        let keys: SmallVec<[Key; 8]> = self.distinct(corners).map(|at| self.keys[at]).collect();
        self.has_face(&keys)
    }

    /// Whether exactly one face has just these vertices, and that has an area.
    pub fn has_face(self, wanted: &[Key]) -> bool {
        // Where a key is among the wanted ones cannot be foreseen, so the search does not stop early.
        let is_wanted =
            |key: &Key| wanted.iter().fold(false, |found, other| found | (other == key));
        let is_wanted: SmallVec<[bool; 32]> = self.keys.iter().map(is_wanted).collect();
        let is_it = |corners: &&[usize]| {
            let has = |key: &Key| corners.iter().any(|&corner| self.keys[corner] == *key);
            corners.iter().fold(true, |all, &corner| all & is_wanted[corner])
                && wanted.iter().all(has)
                && !self.has_collapsed(corners)
        };
        self.reference.faces().filter(is_it).count() == 1
    }

    fn has_collapsed(self, corners: &[usize]) -> bool {
        // With one vertex at opposite corners, a quadrilateral is two segments.
        let is_folded = matches!(*corners, [a, b, c, d]
            if self.keys[a] == self.keys[c] || self.keys[b] == self.keys[d]);
        is_folded || self.distinct(corners).count() < self.reference.dimension()
    }

    /// The usual way in which two elements meet: they have just the corners of a triangle or a
    /// quadrilateral in common, each once, and those are a face of both.
    #[inline(always)]
    pub fn meets_regularly(self, corners: &[usize], other: Self) -> bool {
        /// A bit for each of `ours` that is among `theirs`.
        #[inline(always)]
        fn shared(ours: &[Key], theirs: &[Key]) -> u64 {
            let is_shared =
                |key: &Key| theirs.iter().fold(false, |any, other| any | (key == other));
            ours.iter().rev().fold(0, |bits, key| bits << 1 | u64::from(is_shared(key)))
        }
        let both = |ours: &[Key], theirs: &[Key]| [shared(ours, theirs), shared(theirs, ours)];
        // With the lengths known, the comparisons are unrolled.
        let [ours, theirs] = match [self.keys.len(), other.keys.len()] {
            [4, 4] => both(&self.keys[..4], &other.keys[..4]),
            [8, 8] => both(&self.keys[..8], &other.keys[..8]),
            [..=64, ..=64] => both(self.keys, other.keys),
            _ => return false,
        };
        let key = |corner: usize| self.keys[corner];
        let is_triangle = |a, b, c| (key(a) != key(b)) & (key(b) != key(c)) & (key(c) != key(a));
        let is_distinct = match *corners {
            [a, b, c] => is_triangle(a, b, c),
            [a, b, c, d] => is_triangle(a, b, c) & is_triangle(a, c, d) & (key(b) != key(d)),
            _ => false,
        };
        let bits = |corners: &[usize]| corners.iter().fold(0, |bits, corner| bits | 1 << corner);
        let is_their_face = || {
            other.reference.is_simplex() || other.reference.faces().any(|face| bits(face) == theirs)
        };
        is_distinct
            && ours == bits(corners)
            && theirs.count_ones() as usize == corners.len()
            && corners.len() < other.keys.len()
            && is_their_face()
    }

    /// Whether the two are one element that the mesh lists twice, perhaps in another order.
    pub fn is_copy_of(self, other: Self) -> bool {
        let is_within = |part: &[Key], all: &[Key]| part.iter().all(|key| all.contains(key));
        is_within(self.keys, other.keys) && is_within(other.keys, self.keys)
    }
}

/// The hash of the face opposite each vertex of a tetrahedron, as [`KeyedCell::face_hash`] gives it.
#[inline(always)]
pub(super) fn tetrahedron_faces([a, b, c, d]: [Key; 4]) -> [FaceHash; 4] {
    let face = |p: Key, q: Key, r: Key| {
        let sum = key::scramble(p).wrapping_add(key::scramble(q)).wrapping_add(key::scramble(r));
        FaceHash { lowest: p.min(q).min(r), hash: key::mix(sum) }
    };
    [face(b, c, d), face(a, c, d), face(a, b, d), face(a, b, c)]
}

/// A place in an array for each vertex key. Dense indices are their own places, so that the array
/// is read as locally as the mesh is numbered. Any other keys are hashed, and some share a place.
#[derive(Clone, Copy)]
pub(super) struct VertexPlaces {
    pub count: usize,
}

impl VertexPlaces {
    pub fn new(mesh: &Indexed) -> Self {
        /// Among so many places, the vertices of a small element hardly ever all fall on one.
        const FEWEST_HASHED: usize = 1 << 16;

        let is_dense =
            |bound: &usize| !mesh.summary().by_position && bound / SPARSEST <= mesh.slots();
        let hashed = FEWEST_HASHED.max(2 * mesh.slots());
        Self { count: mesh.vertex_bound().filter(is_dense).unwrap_or(hashed).max(1) }
    }

    /// No more places than a few elements are worth.
    pub fn at_most(self, count: usize) -> Self {
        Self { count: self.count.min(count.max(1)) }
    }

    #[inline(always)]
    pub fn of(self, key: Key) -> usize {
        if key < self.count as Key {
            key as usize
        } else {
            ((u128::from(key::scramble(key)) * self.count as u128) >> Key::BITS) as usize
        }
    }
}

/// The elements that a pass is to visit, in ascending order.
#[derive(Clone, Copy)]
pub(super) enum SlotChoice<'a> {
    All,
    Listed(&'a [usize]),
}

impl SlotChoice<'_> {
    /// Positions among the cells, cut into a run for each thread that has an array of its own.
    pub fn shares(self, mesh: &Indexed) -> Vec<Range<usize>> {
        /// Each share costs an array over all vertices, and more threads would wait for memory.
        const MOST_SHARES: usize = 4;
        /// Fewer elements would not repay that array.
        const SMALLEST_SHARE: usize = 16_384;

        let count = match self {
            Self::All => mesh.slots(),
            Self::Listed(slots) => slots.len(),
        };
        let size =
            count.div_ceil(rayon::current_num_threads().min(MOST_SHARES)).max(SMALLEST_SHARE);
        (0..count).step_by(size).map(|start| start..count.min(start + size)).collect()
    }

    /// Calls `visit` with the slot and the keys of those at some positions that have the mesh's
    /// dimension, ghosts included.
    #[inline(always)]
    pub fn visit(
        self,
        mesh: &Indexed,
        share: Range<usize>,
        mut visit: impl FnMut(usize, KeyedCell),
    ) {
        let mut reader = KeyReader::default();
        for start in share.clone().step_by(PART) {
            let part = start..share.end.min(start + PART);
            let slots = match self {
                Self::All => Slots::Run(part),
                Self::Listed(slots) => Slots::Listed(&slots[part]),
            };
            reader.read(mesh, slots);
            let all_keys = if reader.keys.is_empty() {
                as_keys(&reader.batch.indices)
            } else {
                Cow::from(&reader.keys)
            };
            let mut keys = &all_keys[..];
            for &(reference, ref rows) in &reader.runs {
                let slots = &reader.slots[rows.clone()];
                let vertices = reference.vertex_count();
                let own = keys.split_off(..slots.len() * vertices).unwrap_or_default();
                // With their length known, the loops over the usual shapes are unrolled.
                match vertices {
                    4 => visit_run(reference, slots, own, 4, &mut visit),
                    8 => visit_run(reference, slots, own, 8, &mut visit),
                    _ => visit_run(reference, slots, own, vertices, &mut visit),
                }
            }
        }
    }
}

#[inline(always)]
fn visit_run(
    reference: &Reference,
    slots: &[usize],
    keys: &[Key],
    vertices: usize,
    visit: &mut impl FnMut(usize, KeyedCell),
) {
    for (&slot, keys) in slots.iter().zip(keys.chunks_exact(vertices)) {
        visit(slot, KeyedCell { reference, keys });
    }
}

/// The buffers that the keys of some slots are read into.
#[derive(Default)]
struct KeyReader<'m> {
    slots: Vec<usize>,
    /// Each stretch of elements of one shape, by their places among the slots.
    runs: Vec<(&'m Reference, Range<usize>)>,
    /// Empty if the indices in the batch are the keys.
    keys: Vec<Key>,
    batch: Batch,
}

impl<'m> KeyReader<'m> {
    fn read(&mut self, mesh: &Indexed<'m>, wanted: Slots) {
        let Self { slots, runs, keys, batch } = self;
        let by_position = mesh.summary().by_position;
        let dimension = mesh.dimension();
        runs.clear();
        keys.clear();
        slots.clear();
        match wanted.clone() {
            Slots::Run(run) => slots.extend(run),
            Slots::Listed(list) => slots.extend(list),
        }
        if !by_position && let Some(shape) = mesh.read_shown(wanted, batch) {
            let vertices = shape.reference().vertex_count();
            if vertices < shape.node_count() {
                for nodes in batch.indices.chunks_exact(shape.node_count()) {
                    keys.extend(nodes[..vertices].iter().map(|&index| index as Key));
                }
            }
            return runs.push((shape.reference(), 0..slots.len()));
        }
        let mut element = Element::new();
        for (row, &slot) in slots.iter().enumerate() {
            if mesh.load(slot, &mut element) && element.reference().dimension() == dimension {
                let vertices = 0..element.reference().vertex_count();
                keys.extend(vertices.map(|vertex| key::of_node(&element, vertex, by_position)));
                runs.push((element.reference(), row..row + 1));
            }
        }
    }
}
