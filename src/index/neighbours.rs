//! Neighbours and boundary, from the mesh if it knows them and else from derived adjacency.

use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::adjacency::{Adjacency, Matching};
use super::known_neighbours::NeighbourFinder;
use super::traversal::{NO_SLOT, SlotFace};
use super::{Address, Indexed};
use crate::mesh::{Across, Containment, Element, Neighbour, Region};

impl<'m> Indexed<'m> {
    /// `None` if the mesh knows its neighbours.
    #[inline]
    fn adjacency(&self) -> Option<&Adjacency> {
        let derive = || (!self.knows_neighbours()).then(|| Adjacency::new(self, self.matching()));
        self.cache.geometry.adjacency.get_or(derive).as_ref()
    }

    /// A mesh answers for all faces or for none, so the first face tells.
    pub(crate) fn knows_neighbours(&self) -> bool {
        let shown = self.shown();
        let mut element = Element::new();
        (0..self.slots()).any(|slot| self.load(slot, &mut element) && shown(&element))
            && element.reference().face_count() > 0
            && self.mesh.boundary(&element, 0) != Across::Unknown
    }

    fn matching(&self) -> Arc<Matching> {
        let build = || Matching::new(self);
        if self.summary().by_position {
            // Faces that are matched by position must not outlive the geometry.
            return Arc::new(build());
        }
        self.cache.matched_faces.get_or(self.fingerprint(), build)
    }

    /// The slots across a hanging face of the element in a slot. `None` if the mesh knows its
    /// neighbours.
    pub(crate) fn derived_hanging<'s>(&'s self) -> Option<impl Fn(usize, usize) -> &'s [u32]> {
        let adjacency = self.adjacency()?;
        Some(|slot, face| adjacency.across_hanging(slot, face))
    }

    /// `None` if the mesh knows its neighbours, or its vertices are known by their positions.
    pub(crate) fn neighbour_finder(&self) -> Option<NeighbourFinder<'_, 'm>> {
        let known = self.adjacency()?.matched(self);
        (!self.summary().by_position).then(|| NeighbourFinder::new(self, known))
    }

    /// Whether neighbours must be derived, and have not been yet.
    pub(crate) fn awaits_adjacency(&self) -> bool {
        self.cache.geometry.adjacency.get().is_none() && !self.knows_neighbours()
    }

    /// Derives adjacency now, as is needed before neighbours are asked for in parallel.
    pub(crate) fn prepare_to_walk(&self) {
        if let Some(adjacency) = self.adjacency() {
            adjacency.matched(self).note_walk(self);
        }
    }

    /// Overwrites `neighbour` with an element across a face, and returns whether there is one.
    ///
    /// `element` must have come from this `Indexed`.
    #[inline]
    pub fn neighbour(
        &self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> bool {
        self.neighbour_by_guess(element, face, which, None, neighbour)
    }

    /// The same, with what a [`NeighbourFinder`] has guessed.
    #[inline]
    pub(crate) fn neighbour_by_guess(
        &self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        guess: Option<usize>,
        neighbour: &mut Element<'m>,
    ) -> bool {
        let Some(adjacency) = self.adjacency() else {
            let found = self.mesh.neighbour(element, face, which, neighbour) == Across::Element;
            neighbour.slot = if self.bound.is_some() { neighbour.index() } else { NO_SLOT };
            return found;
        };
        if which != Neighbour::Next
            && adjacency.matched(self).load(self, element, face, guess, neighbour)
        {
            return true;
        }
        let slots = adjacency.across_hanging(element.slot, face);
        let slot = match (which, slots) {
            (Neighbour::Next, _) => {
                slots.iter().skip_while(|&&s| s as usize != neighbour.slot).nth(1)
            }
            (Neighbour::Exact(point), [_, _, ..]) => self.nearest(slots, point.into(), neighbour),
            _ => slots.first(),
        };
        slot.is_some_and(|&slot| self.load(slot as usize, neighbour))
    }

    /// Overwrites `beyond` with an element that touches a boundary face at about `point`, as the
    /// two sides of a fault do, and returns whether there is one. A mesh that knows its neighbours
    /// has the last word on them.
    pub(crate) fn across_fault(
        &self,
        element: &Element<'m>,
        face: usize,
        point: DVec3,
        beyond: &mut Element<'m>,
    ) -> bool {
        self.adjacency().is_some_and(|adjacency| {
            adjacency.open.across_fault(self, element, face, point, beyond)
        })
    }

    /// The one of some slots whose element holds the point, or else has its centre nearest to it.
    fn nearest<'s>(
        &self,
        slots: &'s [u32],
        point: DVec3,
        scratch: &mut Element<'m>,
    ) -> Option<&'s u32> {
        let distance = |slot: &'s u32| {
            self.load(*slot as usize, scratch);
            let inside = scratch.world_to_coord(point.into(), &mut scratch.new_coord())
                == Containment::Inside;
            (if inside { 0.0 } else { point.distance(scratch.centre().into()) }, slot)
        };
        slots.iter().map(distance).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, slot)| slot)
    }

    /// Calls `visit` with each element across a face.
    pub(crate) fn each_neighbour(
        &self,
        element: &Element<'m>,
        face: usize,
        mut visit: impl FnMut(&Element<'m>),
    ) {
        let mut neighbour = Element::new();
        let mut which = Neighbour::First;
        while self.neighbour(element, face, which, &mut neighbour) {
            visit(&neighbour);
            which = Neighbour::Next;
        }
    }

    /// The slots of the elements within `depth` faces of the one with this
    /// [global index](Self::global_index), in order.
    pub(crate) fn neighbourhood(&self, index: usize, depth: usize) -> Vec<usize> {
        let seams = self.seams();
        let mut front: Vec<_> = self.global_element(index).into_iter().collect();
        let mut slots: FxHashMap<_, _> = front.iter().map(|e| (e.index(), e.slot)).collect();
        for _ in 0..depth {
            if self.ranks.all(front.is_empty()) {
                break;
            }
            let mut across = Vec::new();
            let mut links: Vec<Address> = Vec::new();
            for element in front {
                for face in 0..element.reference().face_count() {
                    self.each_neighbour(&element, face, |next| across.push(next.clone()));
                    let beyond = seams.map_or(&[][..], |seams| seams.across(&element, face));
                    links.extend(beyond.iter().map(|link| link.address));
                }
            }
            let arrivals =
                self.ranks.exchange(links.into_iter().map(|address| (address.rank, address)));
            across.extend(arrivals.into_iter().filter_map(|(_, address)| self.at_address(address)));
            across.retain(|next| slots.insert(next.index(), next.slot).is_none());
            front = across;
        }
        if slots.values().any(|&slot| slot == NO_SLOT) {
            return self.select(|element| slots.contains_key(&element.index()));
        }
        let mut slots: Vec<_> = slots.into_values().collect();
        slots.sort_unstable();
        slots
    }

    /// The slot and face of each boundary face, in order. Those of ghosts may be among them.
    pub(crate) fn boundary_faces(&self) -> &[SlotFace] {
        match self.seams() {
            Some(seams) => &seams.boundary,
            None => self.own_boundary_faces(),
        }
    }

    /// The same for a partition by itself, whose seams are boundary unless it has ghosts there.
    pub(super) fn own_boundary_faces(&self) -> &[SlotFace] {
        if let Some(adjacency) = self.adjacency() {
            return &adjacency.boundary;
        }
        self.cache.topology.boundary.get_or(|| {
            let shown = self.shown();
            let note = |faces: &mut Vec<_>, element: &Element<'m>| {
                let count = if shown(element) { element.reference().face_count() } else { 0 };
                let open =
                    (0..count).filter(|&face| self.mesh.boundary(element, face) == Across::Nothing);
                faces.extend(open.map(|face| (element.slot, face)));
            };
            self.scan(Vec::new, note).concat()
        })
    }

    /// The slot and face of each face that has several elements across it, in order.
    pub(crate) fn hanging_faces(&self) -> &[SlotFace] {
        self.cache.geometry.hanging_faces.get_or(|| match self.adjacency() {
            Some(adjacency) => adjacency.coarse_faces(),
            None => self.ask_for_hanging_faces(),
        })
    }

    fn ask_for_hanging_faces(&self) -> Vec<SlotFace> {
        let mut blocks = self.mesh.regions();
        blocks.retain(|region| region.layout.is_some());
        if matches!(&blocks[..], [only] if only.layout.map(|l| l.cell_count()) == self.bound) {
            return Vec::new();
        }
        let shown = self.shown();
        let note = |faces: &mut Vec<_>, element: &Element<'m>| {
            let is_deep = |block: &Region| block.has_in_interior(element.index());
            if !shown(element) || blocks.iter().any(is_deep) {
                return;
            }
            let mut other = Element::new();
            for face in 0..element.reference().face_count() {
                if self.neighbour(element, face, Neighbour::First, &mut other)
                    && self.neighbour(element, face, Neighbour::Next, &mut other)
                {
                    faces.push((element.slot, face));
                }
            }
        };
        self.scan(Vec::new, note).concat()
    }
}
