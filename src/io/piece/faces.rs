//! Cells that a file gives by their faces, as finite-volume codes do.
//!
//! Most such cells are hexahedra, prisms, pyramids or tetrahedra. Each of these is a base with one
//! edge rising from each of its corners, so one routine recognises all four, and only the rest
//! become polyhedra.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::cells::Cells;
use super::shape::Shape;
use crate::io::error::{Result, ensure};
use crate::io::parallel::concatenated;
use crate::mesh::Point;
use crate::shape::{Family, close_faces};

/// How many cells a thread takes at a time: enough to make joining the results cheap.
const CHUNK: usize = 1 << 14;

/// How many threads sort faces by cell. Each reads them all, so more would only wait for memory.
const MAX_FILING_THREADS: usize = 4;

/// The vertices of many faces, one face after another.
#[derive(Clone)]
pub(in crate::io) struct FaceList {
    /// Where each face begins, and where the last one ends.
    pub(in crate::io) offsets: Vec<u32>,
    pub(in crate::io) vertices: Vec<u32>,
}

impl Default for FaceList {
    fn default() -> Self {
        Self { offsets: vec![0], vertices: Vec::new() }
    }
}

impl FaceList {
    /// Faces with these numbers of vertices, which are still to be filled in.
    pub(in crate::io) fn with_sizes(sizes: &[u32]) -> Result<Self> {
        let mut faces = Self::default();
        let mut end = 0_u64;
        for &size in sizes {
            end += u64::from(size);
            ensure!(end < u32::MAX.into(), "a number of vertices is negative or huge");
            faces.offsets.push(end as u32);
        }
        Ok(faces)
    }

    /// Faces from where each begins and the last one ends. Without any face that list may be empty.
    pub(in crate::io) fn with_offsets(mut offsets: Vec<u32>, vertices: Vec<u32>) -> Result<Self> {
        if offsets.is_empty() {
            offsets.push(0);
        }
        let spans_all = offsets[0] == 0 && offsets[offsets.len() - 1] as usize == vertices.len();
        ensure!(spans_all && offsets.is_sorted(), "the faces' offsets do not fit their points");
        Ok(Self { offsets, vertices })
    }

    pub(in crate::io) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// How many vertices the faces have together.
    pub(in crate::io) fn vertex_count(&self) -> usize {
        self.offsets[self.len()] as usize
    }

    #[inline]
    pub(in crate::io) fn get(&self, face: usize) -> &[u32] {
        &self.vertices[self.offsets[face] as usize..self.offsets[face + 1] as usize]
    }
}

impl Shape {
    /// The shape and the vertices of a cell with these faces, if they close one surface.
    ///
    /// `inward` tells whether the face at a position has its normal pointing into the cell. It only
    /// serves to give stock shapes their usual orientation.
    #[inline]
    pub(in crate::io) fn from_faces(
        faces: &[&[u32]],
        inward: impl Fn(usize) -> bool,
    ) -> Option<(Self, SmallVec<[u32; 8]>)> {
        if let Some((family, vertices)) = stock_shape(faces, inward) {
            return Some((family.into(), vertices));
        }
        let (shape, vertices) = Self::polyhedron(faces)?;
        Some((shape, vertices.into()))
    }
}

#[inline]
fn stock_shape(
    faces: &[&[u32]],
    inward: impl Fn(usize) -> bool,
) -> Option<(Family, SmallVec<[u32; 8]>)> {
    let count = |size| faces.iter().filter(|face| face.len() == size).count();
    let (family, corners) = match (faces.len(), count(3), count(4)) {
        (6, 0, 6) => (Family::Hexahedron, 4),
        (5, 2, 3) => (Family::Prism, 3),
        (5, 4, 1) => (Family::Pyramid, 4),
        (4, 4, 0) => (Family::Tetrahedron, 3),
        _ => return None,
    };
    let bottom = faces.iter().position(|face| face.len() == corners)?;
    // A triangle's first side is repeated, so that any base has four.
    let (base, next) = match (faces[bottom], inward(bottom)) {
        (&[a, b, c, d], true) | (&[a, d, c, b], false) => ([a, b, c, d], [b, c, d, a]),
        (&[a, b, c], true) | (&[a, c, b], false) => ([a, b, c, a], [b, c, a, b]),
        _ => return None,
    };
    let others = faces[..bottom].iter().chain(&faces[bottom + 1..]);
    let [e, f, g, h] = rising_ends(others.copied(), base, next)?;

    let [a, b, c, d] = base;
    let (vertices, length) = match family {
        Family::Hexahedron => ([a, b, c, d, e, f, g, h], 8),
        Family::Prism => ([a, b, c, e, f, g, 0, 0], 6),
        _ if [f, g, h] != [e; 3] => return None,
        Family::Pyramid => ([a, b, c, d, e, 0, 0, 0], 5),
        _ => ([a, b, c, e, 0, 0, 0, 0], 4),
    };
    let distinct = (1..length).all(|i| !vertices[..i].contains(&vertices[i]));
    distinct.then(|| (family, SmallVec::from_buf_and_len(vertices, length)))
}

/// The other end of the edge that rises from each vertex of a base, if just one of the other `faces`
/// has the side from it to the `next`. Those are all triangles or quadrilaterals.
///
/// In that face the vertex lies between the next and the end that is sought, so the exclusive or of
/// its two neighbours gives that. All four are found at once, by vector instructions, which the
/// compiler does not use once this is inlined.
#[inline(never)]
fn rising_ends<'f>(
    faces: impl Iterator<Item = &'f [u32]>,
    base: [u32; 4],
    next: [u32; 4],
) -> Option<[u32; 4]> {
    let all_if = |holds: bool| 0u32.wrapping_sub(u32::from(holds));
    let mut ends = next;
    let mut counts = [0u32; 4];
    for face in faces {
        if let [p, q, r, s] = *face {
            let is_even = |vertex: u32| all_if(vertex == p) | all_if(vertex == r);
            let is_odd = |vertex: u32| all_if(vertex == q) | all_if(vertex == s);
            for side in 0..4 {
                let from_even = is_even(base[side]) & is_odd(next[side]);
                let from_odd = is_odd(base[side]) & is_even(next[side]);
                ends[side] ^= from_even & (q ^ s) | from_odd & (p ^ r);
                counts[side] += (from_even | from_odd) & 1;
            }
        } else if let [p, q, r] = *face {
            let has = |vertex: u32| all_if(vertex == p) | all_if(vertex == q) | all_if(vertex == r);
            for side in 0..4 {
                let is_held = has(base[side]) & has(next[side]);
                ends[side] ^= is_held & (p ^ q ^ r ^ base[side]);
                counts[side] += is_held & 1;
            }
        }
    }
    (counts == [1; 4]).then_some(ends)
}

/// The faces around each cell. An entry is twice a face's index, plus one if the face points
/// into the cell.
pub(in crate::io) struct CellFaces(FaceList);

impl CellFaces {
    /// `sides` holds the cell behind each face, and the cell that its normal points into. A list
    /// may end early, and an entry that is not below `cell_count` means that there is no cell.
    pub(in crate::io) fn new(cell_count: usize, sides: [&[u32]; 2]) -> Result<Self> {
        ensure!(sides.iter().all(|side| side.len() < 1 << 31), "there are over 2³¹ faces");
        let mut sizes = vec![0_u32; cell_count];
        for &cell in sides.into_iter().flatten() {
            if let Some(size) = sizes.get_mut(cell as usize) {
                *size += 1;
            }
        }
        let mut lists = FaceList::with_sizes(&sizes)?;
        lists.vertices = vec![0; lists.vertex_count()];
        let mut next = sizes;
        next.copy_from_slice(&lists.offsets[..cell_count]);

        // Each thread looks at all faces, and files those of its own share of the cells.
        let share =
            cell_count.div_ceil(rayon::current_num_threads().min(MAX_FILING_THREADS)).max(CHUNK);
        let mut rest = &mut lists.vertices[..];
        let mut shares = Vec::new();
        for (first, next) in (0..).step_by(share).zip(next.chunks_mut(share)) {
            let length = lists.offsets[first + next.len()] - lists.offsets[first];
            let (entries, after) = rest.split_at_mut(length as usize);
            shares.push((first, next, entries));
            rest = after;
        }
        shares.into_par_iter().for_each(|(first, next, entries)| {
            let start = next[0];
            for (inward, side) in (0..).zip(sides) {
                for (face, &cell) in (0..).zip(side) {
                    if let Some(next) = next.get_mut((cell as usize).wrapping_sub(first)) {
                        entries[(*next - start) as usize] = 2 * face + inward;
                        *next += 1;
                    }
                }
            }
        });
        Ok(Self(lists))
    }

    /// From the entries of each cell.
    pub(in crate::io) fn listed(entries: FaceList) -> Self {
        Self(entries)
    }

    /// The faces of a cell, each with whether it points into the cell.
    pub(in crate::io) fn of(&self, cell: usize) -> impl Iterator<Item = (usize, bool)> {
        self.0.get(cell).iter().map(|&entry| (entry as usize / 2, entry % 2 == 1))
    }

    /// The solids that the faces enclose. Where they enclose none, a vertex keeps the cell's
    /// place, for `Piece::remove_open_cells` to find.
    pub(in crate::io) fn solids(&self, faces: &FaceList, points: &[Point]) -> Cells {
        let count = self.0.len();
        let chunk = |first: usize| {
            let last = count.min(first + CHUNK);
            let mut cells = Cells::default();
            cells.nodes.reserve(8 * (last - first));
            let mut around = Vec::new();
            let mut previous = None;
            for cell in first..last {
                let entries = self.0.get(cell);
                around.clear();
                around.extend(entries.iter().map(|&entry| faces.get(entry as usize / 2)));
                let found = Shape::from_faces(&around, |face| entries[face] % 2 == 1);
                let found = found.or_else(|| with_hanging_nodes(&around, points));
                let (shape, vertices) = found.unwrap_or((Shape::Vertex, [0][..].into()));
                // Neighbours mostly have one shape, and comparing is cheaper than hashing.
                let kind = match previous {
                    Some(kind) if cells.shapes[kind as usize] == shape => kind,
                    _ => cells.kind(&shape),
                };
                previous = Some(kind);
                cells.push(kind, vertices.iter().copied());
            }
            cells
        };
        let chunks: Vec<Cells> = (0..count).into_par_iter().step_by(CHUNK).map(chunk).collect();
        let mut cells = Cells::default();
        cells.kinds.reserve(count);
        cells.offsets.reserve(count);
        cells.nodes = concatenated(&Vec::from_iter(chunks.iter().map(|chunk| &chunk.nodes)));
        for chunk in chunks {
            cells.append_without_nodes(&chunk, cells.offsets[cells.len()]);
        }
        cells
    }
}

/// The polyhedron of faces that leave slits, where one has a node on an edge of another.
#[cold]
pub(in crate::io) fn with_hanging_nodes(
    faces: &[&[u32]],
    points: &[Point],
) -> Option<(Shape, SmallVec<[u32; 8]>)> {
    let mut mended: Vec<Vec<u32>> = faces.iter().map(|face| face.to_vec()).collect();
    let point = |vertex: u32| points.get(vertex as usize).copied().unwrap_or_default().into();
    if !close_faces(&mut mended, point) {
        return None;
    }
    let mended: Vec<&[u32]> = mended.iter().map(Vec::as_slice).collect();
    let (shape, vertices) = Shape::polyhedron(&mended)?;
    Some((shape, vertices.into()))
}
