//! The faces at which one rank's partition meets those of the others.
//!
//! Each rank sends its skin, the faces with no element of its own across them, to the ranks whose
//! boxes those touch. Faces with the same corners are one, unless their vertices have global
//! numbers that differ: that is a wall of no thickness. Smaller faces that tile one hang on it.

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Indexed;
use super::box_tree::BoxTree;
use super::hanging::{COVERED, SAME_SIZE, lies_on_map};
use super::joined::Address;
use super::open_faces::OpenFace;
use super::traversal::SlotFace;
use crate::mesh::{Bounds, Element, Neighbour, Point};
use crate::parallel::wire;

/// How far apart two ranks' copies of a point may be, as a share of the mesh's diagonal. It
/// forgives ranks that each computed the point for themselves.
const TOLERANCE: f64 = 1e-7;

/// The same as a share of the element's shortest edge, since in a boundary layer distinct points
/// can be nearer than [`TOLERANCE`]. Points with global numbers are held to this alone.
const LOCAL_TOLERANCE: f64 = 0.01;

pub(crate) struct Seams {
    /// The faces of this rank's elements that are boundary of the whole mesh, in order.
    pub(super) boundary: Vec<SlotFace>,
    /// Those and the faces in the seams.
    pub(super) skin: Vec<SlotFace>,
    /// What lies across the faces in the seams, by the index of their element and their number.
    links: FxHashMap<(usize, usize), Links>,
    pub(super) vicinity: Vicinity,
}

type Links = SmallVec<[Link; 1]>;

/// An element across a seam. Where a face hangs, it may be this rank's own.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub address: Address,
    pub centre: Point,
}

wire!(struct Link { address, centre });

/// A face of the skin, as other ranks are told of it.
#[derive(Clone)]
struct SkinFace {
    owner: Link,
    face: usize,
    corners: SmallVec<[Point; 4]>,
    /// The global numbers of the corners, ascending. Empty unless all ranks have them.
    numbers: SmallVec<[i64; 4]>,
    normal: DVec3,
    size: f64,
    tolerance: f64,
}

wire!(struct SkinFace { owner, face, corners, numbers, normal, size, tolerance });

/// What it takes to find this rank's points on other ranks.
pub(super) struct Vicinity {
    /// The other ranks whose boxes meet this one's, each with its box.
    ranks: Vec<(usize, Bounds)>,
    pub is_numbered: bool,
    /// The distance within which two points are one, unless their elements are small.
    tolerance: f64,
}

impl Vicinity {
    fn new(mesh: &Indexed, skin: &[SlotFace]) -> Self {
        let mut is_numbered = true;
        let mut margin: f64 = 0.0;
        let slots = skin.iter().map(|&(slot, _)| slot).chain(mesh.lower_slots().iter().copied());
        mesh.each(slots, |element| {
            let indices = element.vertex_indices();
            is_numbered &= !indices.is_empty()
                && indices.iter().all(|&index| mesh.mesh.node_number(index).is_some());
            // The box of a curved element is only sampled.
            margin = margin.max(0.1 * Bounds::new(element.points().iter().copied()).diagonal());
        });
        let own = mesh.own_bounds().grown(margin);
        let boxes = mesh.ranks.concatenate(vec![own]).into_iter().enumerate();
        let is_near =
            |&(rank, other): &(usize, Bounds)| rank != mesh.ranks.rank() && own.meets(other);
        Self {
            ranks: boxes.filter(is_near).collect(),
            // Where no vertex is shared, neither is a number.
            is_numbered: mesh.ranks.all(is_numbered) && !mesh.summary().unshared,
            tolerance: TOLERANCE * mesh.bounds().diagonal() + 4.0 * mesh.rounding(),
        }
    }

    /// The other ranks that may have a point.
    pub fn ranks_at(&self, point: DVec3) -> impl Iterator<Item = usize> {
        self.ranks.iter().filter(move |(_, bounds)| bounds.contains(point)).map(|&(rank, _)| rank)
    }

    /// How far another rank's copy of one of an element's nodes may be from it.
    pub fn tolerance_in(&self, element: &Element) -> f64 {
        let edges = element.reference().edges().iter();
        let lengths = edges.map(|&[a, b]| element.point(a).distance(element.point(b)));
        match lengths.filter(|&length| length > 0.0).reduce(f64::min) {
            Some(shortest) if self.is_numbered => LOCAL_TOLERANCE * shortest,
            Some(shortest) => self.tolerance.min(LOCAL_TOLERANCE * shortest),
            None => self.tolerance,
        }
    }
}

impl SkinFace {
    fn new(mesh: &Indexed, vicinity: &Vicinity, element: &Element, face: usize) -> Self {
        let mut numbers = SmallVec::new();
        if vicinity.is_numbered {
            let vertices = element.reference().face(face).iter();
            let number = |&vertex: &usize| mesh.mesh.node_number(element.vertex_indices()[vertex]);
            numbers.extend(vertices.filter_map(number));
            numbers.sort_unstable();
            numbers.dedup();
        }
        let OpenFace { normal, size, .. } = OpenFace::new(element, face);
        Self {
            owner: Link { address: mesh.address(element), centre: element.centre() },
            face,
            corners: element.face_corners(face).map(Into::into).collect(),
            numbers,
            normal,
            size,
            tolerance: vicinity.tolerance_in(element),
        }
    }

    fn points(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.corners.iter().map(|&corner| corner.into())
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.points())
    }

    /// Whether it is the same face as another, or one of which only one element lists a hanging
    /// node on an edge.
    fn is_twin(&self, other: &Self) -> bool {
        let tolerance = self.tolerance.min(other.tolerance);
        let lies_in = |a: &Self, b: &Self| {
            a.points().all(|p| b.points().any(|q| p.distance(q) <= tolerance))
                && a.numbers.iter().all(|number| b.numbers.contains(number))
        };
        let is_as_large = self.size.max(other.size) <= SAME_SIZE * self.size.min(other.size);
        (lies_in(self, other) || lies_in(other, self)) && is_as_large
    }
}

/// The search for what lies across one rank's skin.
struct SeamSearch<'a, 'm> {
    mesh: &'a Indexed<'m>,
    own: &'a [SkinFace],
    tree: BoxTree<usize>,
}

/// How another face lies on one of the skin.
#[derive(PartialEq)]
enum Contact {
    Twin,
    Tile,
}

impl SeamSearch<'_, '_> {
    fn contact(&self, host: &SkinFace, face: &SkinFace) -> Option<Contact> {
        // The sides of a surface may also meet at a fold, with any angle between them.
        if self.mesh.dimension() == 3 && host.normal.dot(face.normal) > -0.5 {
            return None;
        }
        if host.is_twin(face) {
            return Some(Contact::Twin);
        }
        if host.size <= SAME_SIZE * face.size {
            return None;
        }
        let coarse = self.mesh.at_address(host.owner.address)?;
        let open = OpenFace::new(&coarse, host.face);
        let distance = |point| coarse.offset_to_face(host.face, point).length();
        let furthest = face.points().map(distance).fold(0.0, f64::max);
        let lies_on = furthest <= open.tolerance(self.mesh.rounding()).max(host.tolerance)
            || (furthest <= open.bulge && lies_on_map(face.points(), &coarse, host.face));
        lies_on.then_some(Contact::Tile)
    }

    /// The links of each face of the skin, and what the owners of hanging faces must be told.
    fn link(&self, foreign: &[SkinFace], meets_ghost: &[bool]) -> (Vec<Links>, Vec<Notice>) {
        let mut links = vec![Links::new(); self.own.len()];
        let mut tiles = vec![Vec::new(); self.own.len()];
        for face in foreign {
            self.tree.for_each_meeting(
                Bounds::around([face.bounds().centre()]),
                |&host| match self.contact(&self.own[host], face) {
                    Some(Contact::Twin) => links[host].push(face.owner),
                    Some(Contact::Tile) => tiles[host].push(face),
                    None => {}
                },
            );
        }

        let mut notices = Vec::new();
        for (place, mut tiles) in tiles.into_iter().enumerate() {
            if tiles.is_empty() || !links[place].is_empty() {
                continue;
            }
            let host = &self.own[place];
            self.tree.for_each_meeting(host.bounds(), |&other| {
                if self.contact(host, &self.own[other]) == Some(Contact::Tile) {
                    tiles.push(&self.own[other]);
                }
            });
            // A ghost across the face has told already that it is covered.
            let cover: f64 = tiles.iter().map(|tile| tile.size).sum();
            if meets_ghost[place] || cover >= COVERED * host.size {
                links[place].extend(tiles.iter().map(|tile| tile.owner));
                notices.extend(tiles.iter().map(|tile| Notice {
                    tile: tile.owner.address,
                    face: tile.face,
                    host: host.owner,
                }));
            }
        }
        (links, notices)
    }
}

/// Tells the owner of a face that it hangs on a larger one.
struct Notice {
    tile: Address,
    face: usize,
    host: Link,
}

wire!(struct Notice { tile, face, host });

impl Seams {
    fn new(mesh: &Indexed) -> Self {
        let mut open = mesh.own_boundary_faces().to_vec();
        let mut element = Element::new();
        open.retain(|&(slot, _)| mesh.load(slot, &mut element) && !element.is_ghost());
        let skin = [&open[..], &faces_towards_ghosts(mesh)].concat();
        let vicinity = Vicinity::new(mesh, &skin);
        let describe = |&(slot, face): &SlotFace| {
            mesh.load(slot, &mut element);
            SkinFace::new(mesh, &vicinity, &element, face)
        };
        let own: Vec<SkinFace> = skin.iter().map(describe).collect();

        let outgoing = own.iter().flat_map(|face| {
            vicinity.ranks_at(face.bounds().centre()).map(|rank| (rank, face.clone()))
        });
        let foreign: Vec<_> =
            mesh.ranks.exchange(outgoing).into_iter().map(|(_, face)| face).collect();
        // A face that hangs on a warped one has its centre near it, but not always in its box.
        let boxes = own.iter().map(|face| {
            face.bounds().grown(face.tolerance + LOCAL_TOLERANCE * face.bounds().diagonal())
        });
        let search = SeamSearch { mesh, own: &own, tree: BoxTree::new(boxes.zip(0..).collect()) };
        let meets_ghost: Vec<bool> = (0..skin.len()).map(|place| place >= open.len()).collect();
        let (found, notices) = search.link(&foreign, &meets_ghost);

        let name = |face: &SkinFace| (face.owner.address.index, face.face);
        let linked = own.iter().map(name).zip(found).filter(|(_, links)| !links.is_empty());
        let mut links: FxHashMap<_, _> = linked.collect();
        let notices = notices.into_iter().map(|notice| (notice.tile.rank, notice));
        for (_, Notice { tile, face, host }) in mesh.ranks.exchange(notices) {
            links.entry((tile.index, face)).or_default().push(host);
        }
        let unlinked = open.iter().zip(&own).filter(|(_, face)| !links.contains_key(&name(face)));
        let boundary = unlinked.map(|(&face, _)| face).collect();
        Self { boundary, skin, links, vicinity }
    }

    /// The elements across a face in a seam. There are none across any other face.
    pub fn across(&self, element: &Element, face: usize) -> &[Link] {
        self.links.get(&(element.index(), face)).map_or(&[], |links| links)
    }
}

/// The faces of shown elements that have a ghost across them.
fn faces_towards_ghosts<'m>(mesh: &Indexed<'m>) -> Vec<SlotFace> {
    if !mesh.has_ghosts() {
        return Vec::new();
    }
    let shown = mesh.shown();
    let note = |faces: &mut Vec<SlotFace>, element: &Element<'m>| {
        let count = if shown(element) { element.reference().face_count() } else { 0 };
        for face in 0..count {
            let mut meets_ghost = false;
            mesh.each_neighbour(element, face, |other| meets_ghost |= other.is_ghost());
            if meets_ghost {
                faces.push((element.slot, face));
            }
        }
    };
    mesh.scan(Vec::new, note).concat()
}

impl<'m> Indexed<'m> {
    /// `None` for a mesh that is no partition. This is collective.
    pub(crate) fn seams(&self) -> Option<&Seams> {
        let build = || self.built_together(&self.cache.geometry.seams, || Seams::new(self));
        self.ranks.is_parallel().then(build)
    }

    /// Whether no element of any rank lies across a face. Ask for the [`seams`](Self::seams) first.
    pub(crate) fn is_wall(&self, element: &Element<'m>, face: usize) -> bool {
        let seams = self.cache.geometry.seams.get();
        !self.neighbour(element, face, Neighbour::First, &mut Element::new())
            && seams.is_none_or(|seams| seams.across(element, face).is_empty())
    }

    fn has_ghosts(&self) -> bool {
        match self.survey() {
            Some(survey) => survey.has_ghosts,
            None if self.bulk.is_some_and(|bulk| bulk.shape().is_some()) => false,
            None => !self.select(Element::is_ghost).is_empty(),
        }
    }
}
