//! Neighbours across hanging faces, found from the geometry.
//!
//! A face that matched no other is inner all the same if smaller ones tile it. Two faces of one
//! size with different vertices stay apart: that is how a mesh describes a wall of no thickness.
//! Only within a structured block do they join, since it has no other way to close on itself.

use rayon::prelude::*;

use super::Indexed;
use super::open_faces::{OpenFace, OpenFaces};
use super::traversal::SlotFace;
use crate::mesh::{Bounds, Element, Region};

/// How far from a face or side a hanging node may lie, as a share of its size. That forgives
/// single precision in a mesh a thousand elements wide that does not state its precision.
pub(crate) const SLACK: f64 = 2e-4;

/// The share of a face that smaller ones must cover. On a warped face their areas fall short.
pub(super) const COVERED: f64 = 0.97;

/// Tiles that follow a curved surface are larger than their host, but by less than this factor.
const MAX_BULGING_COVER: f64 = 1.25;

/// Faces whose sizes differ by less than this factor are of one size.
pub(super) const SAME_SIZE: f64 = 1.01;

/// An open face that lies on another, its host. Both are given by their place among the open faces.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HangingTile {
    host: usize,
    face: usize,
    /// Whether it stands off the host, as where hanging nodes were moved onto a curved surface.
    bulges: bool,
}

/// Pairs of an open face and a slot that lies across it, in order.
pub(super) fn find(mesh: &Indexed, open: &OpenFaces) -> Vec<(SlotFace, usize)> {
    let mut blocks = mesh.mesh.regions();
    blocks.retain(|region| region.layout.is_some());
    let search = HostSearch { mesh, open, blocks, rounding: mesh.rounding() };
    let tiles = open.tree.items().map_init(Default::default, |pair, face| search.host(face, pair));
    let mut tiles: Vec<_> = tiles.flatten_iter().collect();
    tiles.sort_unstable();

    let mut links = Vec::new();
    for tiles in tiles.chunk_by(|a, b| a.host == b.host) {
        let host = &open.faces[tiles[0].host];
        let faces = |may_bulge: bool| {
            let accepted = tiles.iter().filter(move |tile| may_bulge || !tile.bulges);
            accepted.map(|tile| &open.faces[tile.face])
        };
        let cover = |may_bulge| faces(may_bulge).map(|face| face.size).sum::<f64>() / host.size;
        let fits_exactly = cover(false) >= COVERED;
        if fits_exactly
            || ((COVERED..MAX_BULGING_COVER).contains(&cover(true))
                && search.pin_corners(tiles, host))
        {
            for face in faces(!fits_exactly) {
                links.push(((host.slot, host.face), face.slot));
                links.push(((face.slot, face.face), host.slot));
            }
        }
    }
    links.sort_unstable();
    links.dedup();
    links
}

struct HostSearch<'a, 'm> {
    mesh: &'a Indexed<'m>,
    open: &'a OpenFaces,
    /// The mesh's structured blocks.
    blocks: Vec<Region>,
    rounding: f64,
}

impl<'m> HostSearch<'_, 'm> {
    /// The face that the one at this place lies on: exactly if there is one, and else most nearly.
    fn host(&self, place: usize, [fine, coarse]: &mut [Element<'m>; 2]) -> Option<HangingTile> {
        let face = &self.open.faces[place];
        let is_solid = self.mesh.dimension() == 3;
        let mut bulging = None;
        let mut least_gap = f64::INFINITY;
        let exact = self.open.tree.find(face.bounds, |&candidate| {
            let host = &self.open.faces[candidate];
            let is_opposite = host.opposes(face);
            // The sides of a surface may also meet at a fold, with any angle between them.
            if host.slot == face.slot
                || SAME_SIZE * host.size < face.size
                || is_solid && !is_opposite
            {
                return None;
            }
            self.mesh.load(face.slot, fine);
            self.mesh.load(host.slot, coarse);
            let is_smaller = host.size > SAME_SIZE * face.size;
            if !is_smaller && !self.may_join_equals([(fine, face), (coarse, host)]) {
                return None;
            }
            let tile = HangingTile { host: candidate, face: place, bulges: false };
            let distance = |point| coarse.offset_to_face(host.face, point).length();
            let furthest = fine.face_corners(face.face).map(distance).fold(0.0, f64::max);
            if furthest <= host.tolerance(self.rounding)
                || (furthest <= host.bulge
                    && lies_on_map(fine.face_corners(face.face), coarse, host.face))
            {
                return Some(tile);
            }
            if is_smaller
                && is_opposite
                && furthest <= host.bulge
                && let Some(gap) = self.gap_above([(fine, face), (coarse, host)])
                && gap < least_gap
            {
                least_gap = gap;
                bulging = Some(HangingTile { bulges: true, ..tile });
            }
            None
        });
        exact.or(bulging)
    }

    /// Whether two faces of one size are neighbours if they lie on each other.
    fn may_join_equals(&self, [(a, a_face), (b, b_face)]: [(&Element, &OpenFace); 2]) -> bool {
        // Where all elements have their own points, those of one face may differ by rounding.
        if self.mesh.summary().by_position {
            return true;
        }
        let tolerance = a_face.tolerance(self.rounding) + SLACK * a_face.bounds.diagonal();
        if a.is_twin(a_face.face, b, b_face.face, tolerance) {
            return self
                .blocks
                .iter()
                .any(|block| block.contains(a.index()) && block.contains(b.index()));
        }
        // The same face of two polyhedra, of which only one lists a hanging node on its edge.
        let is_shared =
            |&&vertex: &&usize| b.vertex_indices().contains(&a.vertex_indices()[vertex]);
        a.reference().face(a_face.face).iter().filter(is_shared).count() >= 3
    }

    /// How far the centre of a fine face stands off a coarse one, if it is over that face and not
    /// beside it, and if the two elements lie on opposite sides.
    fn gap_above(&self, [(fine, face), (coarse, host)]: [(&Element, &OpenFace); 2]) -> Option<f64> {
        let gap = coarse.offset_to_face(host.face, fine.face_centre(face.face));
        let sideways = gap.reject_from_normalized(host.normal).length();
        let is_over = sideways <= 0.7 * gap.length() + host.tolerance(self.rounding);
        let outwards = glam::DVec3::from(fine.centre()) - coarse.face_centre(host.face);
        (is_over && outwards.dot(host.normal) > 0.0).then_some(gap.length())
    }

    /// Whether each corner of a host is a corner of one of its tiles. Refinement leaves it so, and
    /// a thin gap or a narrow notch does not.
    fn pin_corners(&self, tiles: &[HangingTile], host: &OpenFace) -> bool {
        let mut element = Element::new();
        self.mesh.load(host.slot, &mut element);
        let mut loose: Vec<_> = element.face_corners(host.face).collect();
        let tolerance = host.tolerance(self.rounding);
        for tile in tiles {
            let face = &self.open.faces[tile.face];
            self.mesh.load(face.slot, &mut element);
            loose.retain(|&corner| {
                element.face_corners(face.face).all(|p| p.distance(corner) > tolerance)
            });
        }
        loose.is_empty()
    }
}

/// Whether a fine face's corners lie on a coarse face as its element's map defines it, which may be
/// warped or curved.
pub(super) fn lies_on_map(
    mut corners: impl Iterator<Item = glam::DVec3>,
    coarse: &Element,
    coarse_face: usize,
) -> bool {
    let mut coord = coarse.new_coord();
    // A point far above a surface has local coordinates too, so the distance is checked as well.
    let reach = 10.0 * SLACK * Bounds::around(coarse.vertices()).diagonal();
    corners.all(|point| {
        coarse.world_to_coord(point.into(), &mut coord);
        let mut excesses = coarse.reference().excesses(&coord).enumerate();
        excesses.all(|(face, excess)| excess <= SLACK && (face != coarse_face || excess >= -SLACK))
            && point.distance(coarse.coord_to_world(&coord).into()) <= reach
    })
}
