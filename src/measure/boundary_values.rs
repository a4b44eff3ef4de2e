//! The values that a finite-volume solver gives the faces of its boundary.
//!
//! They lie on elements of their own, which cover the faces, and differ from those of the cells
//! behind them: a wall is at rest where its cell is not. A face and its cover have the same vertices
//! in the same cyclic order, which also tells the two sides of a baffle apart.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::patch::Patch;
use crate::index::Indexed;
use crate::mesh::{Coord, Element};

/// The slots of the elements that cover faces, by [`face_key`].
#[derive(Default)]
pub(super) struct FaceCovers(FxHashMap<[usize; 3], usize>);

impl FaceCovers {
    pub fn of(mesh: &Indexed) -> Self {
        let mut covers = FxHashMap::default();
        mesh.each(mesh.lower_slots().iter().copied(), |element| {
            let reference = element.reference();
            if reference.dimension() == 2 {
                covers.entry(face_key(element, reference.outline())).or_insert(element.slot);
            }
        });
        Self(covers)
    }

    /// The slot of the element that covers a face of a solid.
    pub fn slot(&self, solid: &Element, face: usize) -> Option<usize> {
        if self.0.is_empty() {
            return None;
        }
        self.0.get(&face_key(solid, solid.reference().face(face))).copied()
    }
}

/// The lowest vertex index of a polygon, between those that come before and after it.
fn face_key(element: &Element, vertices: &[usize]) -> [usize; 3] {
    let count = vertices.len();
    let index = |place: usize| element.vertex_indices()[vertices[place % count]];
    let lowest = (0..count).min_by_key(|&place| index(place)).unwrap_or_default();
    [index(lowest + count - 1), index(lowest), index(lowest + 1)]
}

/// A simplex on a face of a solid, in the local coordinates of the element that covers that face.
pub(super) fn onto_cover(solid: &Element, simplex: &Patch, cover: &Element) -> Patch {
    let in_cover = |corner: &Coord| {
        let mut coord: Coord = smallvec![0.0; cover.reference().coord_len()];
        cover.world_to_coord(solid.coord_to_world(corner), &mut coord);
        coord
    };
    Patch::simplex(simplex.corners.iter().map(in_cover), simplex.sign)
}
