//! What lies across the open faces of blocks.
//!
//! Faces with the same vertices are paired. For any other, the elements of other blocks are sought
//! just beyond it. That one test finds abutting faces, the rim of an overset block and the wall of
//! a hole alike, whatever the shapes on either side.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::index::Indexed;
use crate::mesh::{Bounds, Coord, Element, lerp_coord};

/// The widest gap, as a share of a face's diagonal, between blocks that are found to abut. It
/// forgives rounding, and leaves a thin plate standing.
pub(super) const FOUND_GAP: f64 = 0.005;

/// The widest gap between blocks that are said to abut. It suits two polygons that follow one curve.
pub(super) const GIVEN_GAP: f64 = 0.1;

/// A face is sampled at its centre, and this share of the way to each corner. The corners themselves
/// would also touch the elements beside it.
const NEAR_CORNER: f64 = 0.9;

/// The gaps at which an element is sought beyond a face, nearest first. The third finds a donor that
/// is thinner than the widest gap.
const TRIED_GAPS: [f64; 4] = [0.0, FOUND_GAP, 0.3 * GIVEN_GAP, GIVEN_GAP];

/// A point is clear of the face itself at this share of the element's size.
const CLEARANCE: f64 = 1e-3;

/// A point this near to a donor's face, in its local units, has come in through that face.
const ENTRY_DEPTH: f64 = 0.05;

/// In the table: nothing is across this face, or its elements are among the links.
const OPEN: u32 = u32::MAX;

/// The most faces of an element for which the table has room: a hexahedron's. Any more are linked.
const WIDTH: usize = 6;

/// An element's index and one of its faces.
pub(super) type ElementFace = (usize, usize);

#[derive(Default)]
pub(super) struct BlockSeams {
    /// The element across each face, for a mesh that does not know it.
    table: Option<Vec<[u32; WIDTH]>>,
    pub links: FxHashMap<ElementFace, Donors>,
    /// Whether some block reaches into another.
    pub is_overset: bool,
}

/// The elements across a face.
#[derive(Default)]
pub(super) struct Donors {
    pub elements: SmallVec<[usize; 2]>,
    /// Whether they cover the face. If not it is boundary, but traces may still pass.
    pub close_face: bool,
}

impl BlockSeams {
    /// `gap` says for two element indices how far apart they may lie, if they may be linked.
    pub fn find<'m>(mesh: &Indexed<'m>, gap: impl Fn(usize, usize) -> Option<f64> + Sync) -> Self {
        let mut seams = Self::within_blocks(mesh);
        let open = seams.pair_up(mesh);
        mesh.prepare_to_locate();
        let search = |element: &mut Element<'m>, &(index, face): &ElementFace| {
            mesh.load(index, element);
            beyond(mesh, element, face, |donor| gap(index, donor))
        };
        seams.is_overset = is_overset(mesh, &open, &gap);
        let found: Vec<_> = open.par_iter().map_init(Element::new, search).collect();
        for (&(index, face), samples) in open.iter().zip(&found) {
            // Overset blocks have the buried part of a wall cut away later, so there a face is kept
            // if any of it is free.
            let covered = samples.iter().flatten().count();
            let closed = if seams.is_overset {
                covered == samples.len()
            } else {
                2 * covered > samples.len()
            };
            for donor in samples.iter().flatten() {
                seams.link((index, face), donor.index, closed);
                // The samples of a large face can miss a small one that lies against it.
                if let Some(back) = donor.face
                    && open.binary_search(&(donor.index, back)).is_ok()
                {
                    seams.link((donor.index, back), index, false);
                }
            }
        }
        seams.link_faults(mesh, &open);
        seams
    }

    /// Lets traces cross the faults within a block, as they would if it stood alone.
    fn link_faults<'m>(&mut self, mesh: &Indexed<'m>, open: &[ElementFace]) {
        if !self.has_table() {
            return;
        }
        let search = |[element, beyond]: &mut [Element<'m>; 2], &(index, face): &ElementFace| {
            mesh.load(index, element);
            let centre = element.face_centre(face);
            let near_corners = element.face_corners(face).map(|p| centre.lerp(p, NEAR_CORNER));
            let mut donors = Vec::new();
            for point in near_corners.chain([centre]) {
                if mesh.across_fault(element, face, point, beyond) {
                    donors.push(((index, face), beyond.index()));
                }
            }
            donors
        };
        let links: Vec<_> =
            open.par_iter().map_init(Default::default, search).flatten_iter().collect();
        for (face, donor) in links {
            self.link(face, donor, false);
        }
    }

    fn link(&mut self, face: ElementFace, donor: usize, closes: bool) {
        let link = self.links.entry(face).or_default();
        link.close_face |= closes;
        if !link.elements.contains(&donor) {
            link.elements.push(donor);
        }
    }

    /// Records the derived adjacency, since a mesh that answers for some faces must do so for all.
    fn within_blocks<'m>(mesh: &Indexed<'m>) -> Self {
        let mut seams = Self::default();
        if mesh.knows_neighbours() {
            return seams;
        }
        mesh.prepare_to_walk();
        let mut table = vec![[OPEN; WIDTH]; mesh.slots()];
        let fill = |element: &mut Element<'m>, (index, row): (usize, &mut [u32; WIDTH])| {
            let faces =
                if mesh.load(index, element) { element.reference().face_count() } else { 0 };
            let mut others = Vec::new();
            for face in 0..faces {
                let mut across = SmallVec::<[u32; 4]>::new();
                mesh.each_neighbour(element, face, |other| across.push(other.slot as u32));
                match (row.get_mut(face), &across[..]) {
                    (Some(entry), &[only]) => *entry = only,
                    (_, all) => others.extend(all.iter().map(|&other| ((index, face), other))),
                }
            }
            others
        };
        let rows = table.par_iter_mut().enumerate();
        let others: Vec<_> = rows.map_init(Element::new, fill).flatten_iter().collect();
        others.into_iter().for_each(|(face, other)| seams.link(face, other as usize, true));
        Self { table: Some(table), ..seams }
    }

    /// Links the open faces that have the same vertices, and returns the others in order.
    fn pair_up(&mut self, mesh: &Indexed) -> Vec<ElementFace> {
        let mut waiting = FxHashMap::default();
        let mut element = Element::new();
        let mut open = mesh.boundary_faces().to_vec();
        for &(index, face) in &open {
            mesh.load(index, &mut element);
            let key = element.vertex_key(element.reference().face(face));
            if key.len() >= element.reference().dimension()
                && let Some(other @ (other_index, _)) = waiting.insert(key, (index, face))
            {
                self.link(other, index, true);
                self.link((index, face), other_index, true);
            }
        }
        open.retain(|face| !self.links.contains_key(face));
        open
    }

    /// Whether the seams know the neighbours within blocks too, since the mesh does not.
    pub fn has_table(&self) -> bool {
        self.table.is_some()
    }

    /// The element across a face that has no link, by the table.
    pub fn within_block(&self, (index, face): ElementFace) -> Option<usize> {
        let entry = *self.table.as_ref()?[index].get(face)?;
        (entry != OPEN).then_some(entry as usize)
    }
}

/// Whether a point just behind any open face lies in another block as well.
fn is_overset<'m>(
    mesh: &Indexed<'m>,
    open: &[ElementFace],
    gap: impl Fn(usize, usize) -> Option<f64> + Sync,
) -> bool {
    /// How far behind the face, as a share of the way to the element's centre. Blocks that only
    /// abut along a curve reach less far into each other.
    const DEPTH: f64 = 0.1;

    // Surfaces in space may cross, and lines in a plane, but that leaves none of them covered.
    if mesh.bounds().dimension() > mesh.dimension() {
        return false;
    }
    let is_buried = |element: &mut Element<'m>, &(index, face): &ElementFace| {
        mesh.load(index, element);
        let point = element.face_centre(face).lerp(element.centre().into(), DEPTH);
        let may_overlap = |other: &Element| gap(index, other.index()) == Some(FOUND_GAP);
        mesh.locate_among(point, may_overlap).is_some()
    };
    open.par_iter().map_init(Element::new, is_buried).any(|is_buried| is_buried)
}

/// An element that was found beyond a face.
struct Donor {
    index: usize,
    /// Its own face at that place, if it has one there.
    face: Option<usize>,
}

/// The element beyond the face's centre, and beyond a point near each corner.
fn beyond(
    mesh: &Indexed,
    element: &Element,
    face: usize,
    gap: impl Fn(usize) -> Option<f64>,
) -> SmallVec<[Option<Donor>; 5]> {
    let reference = element.reference();
    let world = |coord: &[f64]| DVec3::from(element.coord_to_world(coord));
    let corners = reference.face(face);
    let centre = reference.mean(corners);
    let spoke = world(&centre) - world(reference.centre());
    let size = match corners {
        [_] => spoke.length(),
        _ => Bounds::around(element.face_corners(face)).diagonal(),
    };
    let outwards = match reference.dimension() {
        3 => element.face_normal(face) * element.face_normal(face).dot(spoke).signum(),
        _ => spoke,
    };
    let Some(outwards) = outwards.try_normalize() else { return SmallVec::new() };
    let touching = CLEARANCE * spoke.length().min(size);
    let sample = |coord: Coord| {
        let point = world(&coord);
        let found = TRIED_GAPS.into_iter().find_map(|share| {
            let allowed = |donor: &Element| gap(donor.index()).is_some_and(|gap| gap >= share);
            mesh.locate_among(point + outwards * touching.max(share * size), allowed)
        })?;
        let (back, excess) = found.element.reference().furthest_face(&found.coord);
        Some(Donor { index: found.element.index(), face: (excess > -ENTRY_DEPTH).then_some(back) })
    };
    let near_corners =
        corners.iter().map(|&v| lerp_coord(&centre, reference.vertex(v), NEAR_CORNER));
    [centre.clone()].into_iter().chain(near_corners).map(sample).collect()
}
