//! Neighbours for a mesh that keeps none, by matching the keys of faces.
//!
//! One table of all faces would miss the cache on every access. So faces are first dealt into
//! partitions by their key, and each partition is matched in a table that fits the cache.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::batch::Batch;
use super::key::{self, Key};
use super::traversal::{BLOCK, parts};
use super::{Indexed, hanging};
use crate::mesh::Reference;

/// In the table: no element is across this face.
const OPEN: u32 = u32::MAX;
/// In the table: the elements across this face are listed apart.
const SEVERAL: u32 = u32::MAX - 1;
/// In the table: there is no such face, or it has collapsed to an edge or a point.
const ABSENT: u32 = u32::MAX - 2;

/// The most faces of an element for which the table has room. Further ones are listed apart.
const WIDTH: usize = 16;
const FACES_PER_PARTITION: usize = 16_384;

pub(super) struct Adjacency {
    /// For each slot, `width` entries: the slot across each face, or one of the markers.
    table: Vec<u32>,
    width: usize,
    listed: FxHashMap<(usize, usize), Vec<u32>>,
}

#[derive(Clone, Copy)]
struct Face {
    key: Key,
    slot: u32,
    face: u32,
}

/// A face as it waits for its partition's turn: its key's halves, and its place in its block.
type Packed = [u32; 3];

const FACE_BITS: u32 = 16;

impl Adjacency {
    pub fn derive(mesh: &Indexed) -> Self {
        let (slots, width) = (mesh.slots(), mesh.survey().faces.min(WIDTH));
        assert!(
            slots < ABSENT as usize,
            "a mesh of over 4 billion elements must know its neighbours"
        );
        let partitions = (slots * width).div_ceil(FACES_PER_PARTITION).clamp(1, 1024);
        // One allocation, which goes back to the system whole, as many small ones would not.
        let mut room: Vec<Packed> = vec![[0; 3]; slots.next_multiple_of(BLOCK) * width.max(1)];
        let blocks = mesh.blocks().zip(room.par_chunks_mut(BLOCK * width.max(1)));
        let dealt: Vec<Dealt> = blocks
            .map_init(Default::default, |scratch, (block, room)| {
                deal(mesh, block, partitions, room, scratch)
            })
            .collect();

        let table: Vec<_> =
            (0..slots * width).into_par_iter().map(|_| AtomicU32::new(ABSENT)).collect();
        let join = |seats: &mut Vec<Face>, partition| {
            let faces = dealt.iter().map(|block| (block.first, block.partition(partition)));
            let (mut open, mut overflow) = (Vec::new(), Vec::new());
            pair_up(faces, seats, |Face { slot, face, .. }, across| {
                let (slot, face) = (slot as usize, face as usize);
                if across == OPEN {
                    open.push((slot, face));
                }
                if face < width {
                    table[slot * width + face].store(across, Relaxed);
                } else {
                    overflow
                        .push(((slot, face), Vec::from_iter((across != OPEN).then_some(across))));
                }
            });
            (open, overflow)
        };
        let (open, overflow): (Vec<_>, Vec<_>) =
            (0..partitions).into_par_iter().map_init(Vec::new, join).unzip();
        drop(dealt);
        drop(room);

        let table = table.into_iter().map(AtomicU32::into_inner).collect();
        let mut adjacency = Self { table, width, listed: overflow.into_iter().flatten().collect() };
        let mut open = open.concat();
        open.par_sort_unstable();
        for ((slot, face), across) in hanging::find(mesh, &open) {
            if face < width {
                adjacency.table[slot * width + face] = SEVERAL;
            }
            adjacency.listed.entry((slot, face)).or_default().push(across as u32);
        }
        adjacency
    }

    /// The slots across a face; `None` where there is no face.
    #[inline]
    pub fn across(&self, slot: usize, face: usize) -> Option<&[u32]> {
        match self.table[slot * self.width..][..self.width].get(face) {
            Some(&ABSENT) => None,
            Some(&OPEN) => Some(&[]),
            Some(&SEVERAL) | None => self.listed.get(&(slot, face)).map(Vec::as_slice),
            Some(entry) => Some(std::slice::from_ref(entry)),
        }
    }

    /// The slot and face of all faces with nothing across them, in order.
    pub fn open_faces(&self) -> Vec<(usize, usize)> {
        let entries = self.table.iter().enumerate().filter(|(_, entry)| **entry == OPEN);
        let listed = self.listed.iter().filter(|(_, across)| across.is_empty());
        let mut faces: Vec<_> = entries.map(|(i, _)| (i / self.width, i % self.width)).collect();
        faces.extend(listed.map(|(face, _)| *face));
        faces.sort_unstable();
        faces
    }
}

/// The faces of one block of elements, sorted by partition.
struct Dealt<'a> {
    first: usize,
    faces: Cow<'a, [Packed]>,
    starts: Vec<u32>,
}

impl Dealt<'_> {
    fn partition(&self, partition: usize) -> &[Packed] {
        &self.faces[self.starts[partition] as usize..self.starts[partition + 1] as usize]
    }
}

fn deal<'a>(
    mesh: &Indexed,
    block: std::ops::Range<usize>,
    partitions: usize,
    room: &'a mut [Packed],
    (batch, found): &mut (Batch, Vec<Packed>),
) -> Dealt<'a> {
    let (dimension, by_position, first) =
        (mesh.dimension(), mesh.survey().by_position, block.start);
    let mut keys = Vec::new();
    found.clear();
    let mut add = |slot: usize, reference: &Reference, key: &dyn Fn(usize) -> Key| {
        if reference.dimension() == dimension {
            keys.clear();
            keys.extend((0..reference.vertex_count()).map(|vertex| key::scramble(key(vertex))));
            let place = ((slot - first) as u32) << FACE_BITS;
            face_keys(reference, &keys, |face, key| {
                found.push([key as u32, (key >> 32) as u32, place | face as u32])
            });
        }
    };
    for slots in parts(block) {
        if let Some(shape) = mesh.read_indices(slots.clone(), batch).filter(|_| !by_position) {
            let (reference, cells) =
                (shape.reference(), batch.indices.chunks_exact(shape.node_count()));
            slots
                .zip(cells)
                .for_each(|(slot, cell)| add(slot, reference, &|vertex| cell[vertex] as Key));
        } else {
            mesh.each(slots, |element| {
                add(element.slot, element.reference(), &|vertex| {
                    key::of_node(element, vertex, by_position)
                })
            });
        }
    }

    let partition = |face: &Packed| (face[1] as usize * partitions) >> 32;
    let mut starts = vec![0; partitions + 1];
    found.iter().for_each(|face| starts[partition(face)] += 1);
    (1..=partitions).for_each(|p| starts[p] += starts[p - 1]);
    // Only polyhedra of many faces outgrow their room.
    let mut spill = vec![[0; 3]; if found.len() > room.len() { found.len() } else { 0 }];
    let sorted = if spill.is_empty() { &mut *room } else { &mut spill[..] };
    for face in found.iter().rev() {
        let start = &mut starts[partition(face)];
        *start -= 1;
        sorted[*start as usize] = *face;
    }
    Dealt {
        first,
        faces: if spill.is_empty() { Cow::Borrowed(room) } else { spill.into() },
        starts,
    }
}

/// The key of each face that has not collapsed: a sum over the keys of its distinct vertices, so
/// that their order does not matter.
#[inline]
fn face_keys(reference: &Reference, keys: &[Key], mut emit: impl FnMut(usize, Key)) {
    for (face, vertices) in reference.faces().enumerate() {
        let (mut sum, mut distinct) = (0 as Key, 0);
        let mut before = if vertices.len() > 1 { keys[vertices[vertices.len() - 1]] } else { 0 };
        for key in vertices.iter().map(|&v| keys[v]) {
            if key != std::mem::replace(&mut before, key) {
                (sum, distinct) = (sum.wrapping_add(key), distinct + 1);
            }
        }
        if distinct >= reference.dimension() {
            emit(face, sum);
        }
    }
}

/// Tells each face the slot across it. Where more than two share a key, all lead to the first.
fn pair_up<'a>(
    faces: impl Iterator<Item = (usize, &'a [Packed])> + Clone,
    seats: &mut Vec<Face>,
    mut link: impl FnMut(Face, u32),
) {
    const VACANT: Face = Face { key: 0, slot: OPEN, face: 0 };
    const PAIRED: u32 = u32::MAX;
    let count: usize = faces.clone().map(|(_, faces)| faces.len()).sum();
    let mask = (count + count / 2 + 1).next_power_of_two() - 1;
    seats.clear();
    seats.resize(mask + 1, VACANT);
    let unpack = |first: usize, &[low, high, place]: &Packed| Face {
        key: u64::from(high) << 32 | u64::from(low),
        slot: first as u32 + (place >> FACE_BITS),
        face: place & ((1 << FACE_BITS) - 1),
    };
    for face in
        faces.flat_map(|(first, faces)| faces.iter().map(move |packed| unpack(first, packed)))
    {
        let mut seat = face.key as usize & mask;
        while seats[seat].slot != OPEN && seats[seat].key != face.key {
            seat = (seat + 1) & mask;
        }
        let first = &mut seats[seat];
        if first.slot == OPEN {
            *first = face;
            continue;
        }
        link(face, first.slot);
        if first.face != PAIRED {
            link(*first, face.slot);
            first.face = PAIRED;
        }
    }
    let alone = seats.iter().filter(|seat| seat.slot != OPEN && seat.face != PAIRED);
    alone.for_each(|&face| link(face, OPEN));
}
