//! Neighbours for a mesh that keeps none, by matching the keys of faces.
//!
//! One table of all faces would miss the cache on every access. So each block of elements deals
//! its faces into partitions by their key, each partition is matched within the cache and answers
//! in place, and each block then collects its answers.

use std::ops::Range;
use std::slice::ChunksExact;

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
const FACES_PER_PARTITION: usize = 12_000;

pub(super) struct Adjacency {
    /// For each slot, `width` entries: the slot across each face, or one of the markers.
    table: Vec<u32>,
    width: usize,
    listed: FxHashMap<(usize, usize), Vec<u32>>,
    /// The slot and face of all faces with nothing across them, in order.
    pub open: Vec<(usize, usize)>,
}

/// The two halves of a face's key, of which the first gives way to the answer; then the slot
/// within the block in the high half of a word, and the face in the low half.
type Face = [u32; 3];

/// The faces of one block of elements, sorted by partition.
struct Dealt<'a> {
    /// Only polyhedra of many faces outgrow the room that was set aside, and spill.
    room: &'a mut [Face],
    spill: Vec<Face>,
    sizes: Vec<u32>,
}

impl Dealt<'_> {
    fn faces(&mut self) -> &mut [Face] {
        let count = self.sizes.iter().sum::<u32>() as usize;
        if self.spill.is_empty() { &mut self.room[..count] } else { &mut self.spill }
    }
}

impl Adjacency {
    pub fn derive(mesh: &Indexed) -> Self {
        let (slots, width) = (mesh.slots(), mesh.summary().faces.clamp(1, WIDTH));
        assert!(
            slots < ABSENT as usize,
            "a mesh of over 4 billion elements must know its neighbours"
        );
        let count = (slots * width).div_ceil(FACES_PER_PARTITION).clamp(1, 1024);
        // One allocation, which goes back to the system whole, as many small ones would not.
        let mut room: Vec<Face> = vec![[0; 3]; slots * width];
        let blocks = mesh.blocks().zip(room.par_chunks_mut(BLOCK * width));
        let mut dealt: Vec<Dealt> = blocks
            .map_init(Default::default, |scratch, (block, room)| {
                deal(mesh, block, count, room, scratch)
            })
            .collect();

        let mut partitions: Vec<Vec<&mut [Face]>> =
            (0..count).map(|_| Vec::with_capacity(dealt.len())).collect();
        for block in &mut dealt {
            let (sizes, mut rest) = (block.sizes.clone(), block.faces());
            for (partition, size) in partitions.iter_mut().zip(sizes) {
                partition.extend(rest.split_off_mut(..size as usize));
            }
        }
        partitions.into_par_iter().for_each_init(Default::default, pair_up);

        let mut table = vec![0; slots * width];
        let collect = |(number, (block, table)): (usize, (&mut Dealt, &mut [u32]))| {
            let (mut open, mut listed) = (Vec::new(), Vec::new());
            table.fill(ABSENT);
            for &mut [across, _, place] in block.faces() {
                let (within, face) = ((place >> 16) as usize, usize::from(place as u16));
                if across == OPEN {
                    open.push((number * BLOCK + within, face));
                }
                match face < width {
                    true => table[within * width + face] = across,
                    false => listed.push((
                        (number * BLOCK + within, face),
                        Vec::from_iter((across != OPEN).then_some(across)),
                    )),
                }
            }
            open.sort_unstable();
            (open, listed)
        };
        let (open, listed): (Vec<_>, Vec<_>) = dealt
            .par_iter_mut()
            .zip(table.par_chunks_mut(BLOCK * width))
            .enumerate()
            .map(collect)
            .unzip();
        drop(dealt);
        let matched = Self {
            table,
            width,
            listed: listed.into_iter().flatten().collect(),
            open: open.concat(),
        };
        // Giving so much memory back takes the system a while.
        rayon::join(|| drop(room), || matched.with_hanging(mesh)).1
    }

    fn with_hanging(mut self, mesh: &Indexed) -> Self {
        let links = hanging::find(mesh, &self.open);
        for &((slot, face), across) in &links {
            if face < self.width {
                self.table[slot * self.width + face] = SEVERAL;
            }
            self.listed.entry((slot, face)).or_default().push(across as u32);
        }
        self.open.retain(|face| links.binary_search_by_key(face, |link| link.0).is_err());
        self
    }

    #[inline]
    pub fn first_entry(&self, slot: usize) -> u32 {
        self.table[slot * self.width]
    }

    /// The slots across a face.
    #[inline]
    pub fn across(&self, slot: usize, face: usize) -> &[u32] {
        match self.table[slot * self.width..][..self.width].get(face) {
            Some(&(ABSENT | OPEN)) => &[],
            Some(&SEVERAL) | None => self.listed.get(&(slot, face)).map_or(&[], Vec::as_slice),
            Some(entry) => std::slice::from_ref(entry),
        }
    }
}

fn deal<'a>(
    mesh: &Indexed,
    block: Range<usize>,
    partitions: usize,
    room: &'a mut [Face],
    (batch, found): &mut (Batch, Vec<Face>),
) -> Dealt<'a> {
    let (dimension, by_position, first) =
        (mesh.dimension(), mesh.summary().by_position, block.start);
    let mut keys = Vec::new();
    found.clear();
    for slots in parts(block) {
        if let Some(shape) = mesh.read_indices(slots.clone(), batch).filter(|_| !by_position) {
            let reference = shape.reference();
            if reference.dimension() == dimension {
                keys.clear();
                keys.extend(batch.indices.iter().map(|&index| key::scramble(index as Key)));
                list_cells(
                    reference,
                    keys.chunks_exact(shape.node_count()),
                    slots.start - first,
                    found,
                );
            }
            continue;
        }
        mesh.each(slots, |element| {
            if element.reference().dimension() == dimension {
                keys.clear();
                keys.extend(
                    (0..element.vertices().len())
                        .map(|vertex| key::scramble(key::of_node(element, vertex, by_position))),
                );
                list_faces(element.reference(), &keys, element.slot - first, found);
            }
        });
    }

    let partition = |face: &Face| (face[1] as usize * partitions) >> 32;
    let mut sizes = vec![0; partitions];
    found.iter().for_each(|face| sizes[partition(face)] += 1);
    let mut next: Vec<u32> = sizes
        .iter()
        .scan(0, |start, &size| Some(std::mem::replace(start, *start + size)))
        .collect();
    let mut dealt = Dealt {
        spill: vec![[0; 3]; if found.len() > room.len() { found.len() } else { 0 }],
        room,
        sizes,
    };
    let sorted = dealt.faces();
    for face in found.iter() {
        let next = &mut next[partition(face)];
        sorted[*next as usize] = *face;
        *next += 1;
    }
    dealt
}

#[inline]
fn entry(key: Key, within_block: usize, face: usize) -> Face {
    [key as u32, (key >> 32) as u32, (within_block << 16 | face) as u32]
}

/// [`list_faces`] for consecutive cells of one shape.
fn list_cells(reference: &Reference, cells: ChunksExact<Key>, first: usize, found: &mut Vec<Face>) {
    // A tetrahedron's face is all of it but one vertex.
    let opposite = (reference.dimension() == 3 && reference.vertex_count() == 4)
        .then(|| [0, 1, 2, 3].map(|face| (6 - reference.face(face).iter().sum::<usize>()) % 4));
    for (within_block, keys) in (first..).zip(cells) {
        match (opposite, keys.first_chunk()) {
            (Some(opposite), Some(own @ &[a, b, c, d]))
                if (a != b) & (a != c) & (a != d) & (b != c) & (b != d) & (c != d) =>
            {
                let all = a.wrapping_add(b).wrapping_add(c).wrapping_add(d);
                let without =
                    |side: usize| entry(all.wrapping_sub(own[opposite[side]]), within_block, side);
                found.extend_from_slice(&[without(0), without(1), without(2), without(3)]);
            }
            _ => list_faces(reference, keys, within_block, found),
        }
    }
}

/// Lists each face that has not collapsed. Its key is a sum over the keys of its distinct
/// vertices, so that their order does not matter.
#[inline]
fn list_faces(reference: &Reference, keys: &[Key], within_block: usize, found: &mut Vec<Face>) {
    for (face, vertices) in reference.faces().enumerate() {
        let (sum, distinct) = match *vertices {
            [a, b, c] if keys[a] != keys[b] && keys[b] != keys[c] && keys[c] != keys[a] => {
                (keys[a].wrapping_add(keys[b]).wrapping_add(keys[c]), 3)
            }
            [a] => (keys[a], 1),
            _ => {
                let changes = crate::mesh::sides(vertices).filter(|&[a, b]| keys[a] != keys[b]);
                changes.fold((0, 0), |(sum, distinct), [a, _]| {
                    (keys[a].wrapping_add(sum), distinct + 1)
                })
            }
        };
        if distinct >= reference.dimension() {
            found.push(entry(sum, within_block, face));
        }
    }
}

#[derive(Default)]
struct Pairing {
    keys: Vec<Key>,
    slots: Vec<u32>,
    answers: Vec<u32>,
    seats: Vec<u32>,
}

/// Tells each face of a partition the slot across it. Where more than two share a key, all lead
/// to the first.
fn pair_up(Pairing { keys, slots, answers, seats }: &mut Pairing, blocks: Vec<&mut [Face]>) {
    keys.clear();
    slots.clear();
    for (number, faces) in blocks.iter().enumerate() {
        keys.extend(faces.iter().map(|face| u64::from(face[1]) << 32 | u64::from(face[0])));
        slots.extend(faces.iter().map(|face| (number * BLOCK) as u32 + (face[2] >> 16)));
    }
    let mask = (4 * keys.len()).next_power_of_two() - 1;
    for (list, len) in [(&mut *answers, keys.len()), (&mut *seats, mask + 1)] {
        list.clear();
        list.resize(len, OPEN);
    }
    for (face, &key) in keys.iter().enumerate() {
        let mut seat = key as usize & mask;
        // Written so that whether the seat is taken, which is a toss-up, decides no jump.
        let first = loop {
            let first = (seats[seat] as usize).min(face);
            if keys[first] == key {
                break first;
            }
            seat = (seat + 1) & mask;
        };
        seats[seat] = first as u32;
        (answers[first], answers[face]) = (slots[face], slots[first]);
    }
    // A face that nothing has matched leads to itself.
    let mut answers = answers
        .iter()
        .zip(slots.iter())
        .map(|(&across, &own)| if across == own { OPEN } else { across });
    blocks.into_iter().flatten().zip(&mut answers).for_each(|(face, across)| face[0] = across);
}
