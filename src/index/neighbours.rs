//! Neighbours and boundary, from the mesh if it knows them and else from derived adjacency.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Indexed;
use super::adjacency::Adjacency;
use super::traversal::NO_SLOT;
use crate::mesh::{Across, Containment, Element, Neighbour};

impl<'m> Indexed<'m> {
    /// `None` if the mesh knows its neighbours.
    #[inline]
    fn adjacency(&self) -> Option<&Adjacency> {
        let derive = || {
            let (shown, mut element) = (self.shown(), Element::new());
            let any =
                (0..self.slots()).any(|slot| self.load(slot, &mut element) && shown(&element));
            let has_faces = any && element.reference().face_count() > 0;
            let known = has_faces && self.mesh.boundary(&element, 0) != Across::Unknown;
            (!known).then(|| Adjacency::derive(self))
        };
        self.cache.topology.adjacency.get_or(derive).as_ref()
    }

    /// The slots across a face of the element in a slot. `None` if the mesh knows its neighbours.
    #[inline]
    pub(crate) fn derived_neighbours<'s>(&'s self) -> Option<impl Fn(usize, usize) -> &'s [u32]> {
        let adjacency = self.adjacency()?;
        Some(|slot, face| adjacency.across(slot, face))
    }

    /// Brings the derived neighbours of some slots into the cache.
    #[inline]
    pub(crate) fn warm_neighbours(&self, slots: &[usize]) {
        if let Some(adjacency) = self.adjacency() {
            std::hint::black_box(
                slots.iter().fold(0, |any, &slot| any | adjacency.first_entry(slot)),
            );
        }
    }

    /// Derives adjacency now, as is needed before neighbours are asked for in parallel.
    pub(crate) fn prepare_to_walk(&self) {
        self.adjacency();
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
        let Some(adjacency) = self.adjacency() else {
            let found = self.mesh.neighbour(element, face, which, neighbour) == Across::Element;
            neighbour.slot = if self.bound.is_some() { neighbour.index() } else { NO_SLOT };
            return found;
        };
        let slots = adjacency.across(element.slot, face);
        let slot = match (which, slots) {
            (Neighbour::Next, _) => {
                slots.iter().skip_while(|&&s| s as usize != neighbour.slot).nth(1)
            }
            (Neighbour::Exact(point), [_, _, ..]) => self.nearest(slots, point.into(), neighbour),
            _ => slots.first(),
        };
        slot.is_some_and(|&slot| {
            // A walk needs this row next. Read now, its cache miss overlaps the element's.
            std::hint::black_box(adjacency.first_entry(slot as usize));
            self.load(slot as usize, neighbour)
        })
    }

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
        let (mut neighbour, mut which) = (Element::new(), Neighbour::First);
        while self.neighbour(element, face, which, &mut neighbour) {
            visit(&neighbour);
            which = Neighbour::Next;
        }
    }

    /// The slots of the elements within `depth` faces of the one with this index, in order.
    pub(crate) fn neighbourhood(&self, index: usize, depth: usize) -> Vec<usize> {
        let mut front: Vec<_> = self.element(index).into_iter().collect();
        let mut slots: FxHashMap<_, _> = front.iter().map(|e| (e.index(), e.slot)).collect();
        for _ in 0..depth.min(self.slots()) {
            for element in std::mem::take(&mut front) {
                for face in 0..element.reference().face_count() {
                    self.each_neighbour(&element, face, |next| {
                        if slots.insert(next.index(), next.slot).is_none() {
                            front.push(next.clone());
                        }
                    });
                }
            }
        }
        if slots.values().any(|&slot| slot == NO_SLOT) {
            return self.select(|element| slots.contains_key(&element.index()));
        }
        let mut slots: Vec<_> = slots.into_values().collect();
        slots.sort_unstable();
        slots
    }

    /// The slot and face of each boundary face, in order. Those of ghosts may be among them.
    pub(crate) fn boundary_faces(&self) -> &[(usize, usize)] {
        if let Some(adjacency) = self.adjacency() {
            return &adjacency.open;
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
}
