//! Access by number, and parallel traversal, for any mesh.
//!
//! Every element has a *slot*: its index if the mesh offers access by index, else its place in
//! the traversal, which is reached by resuming from a bookmark.

use std::ops::Range;

use rayon::prelude::*;

use super::{Batch, Indexed, key};
use crate::mesh::{Bookmarks, Element};

/// Slots in one parallel job. It does not depend on the number of threads, so results do not.
pub(super) const BLOCK: usize = 8192;

/// The slot of an element that the mesh found by itself, at an unknown place in the traversal.
pub(super) const NO_SLOT: usize = usize::MAX;

/// The slot of an element, and the number of one of its faces.
pub(super) type SlotFace = (usize, usize);

/// So many slots have indices and values that fit the first-level cache.
pub(super) const PART: usize = 256;

/// A block in runs of at most [`PART`] slots.
pub(crate) fn parts(block: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    block.clone().step_by(PART).map(move |start| start..block.end.min(start + PART))
}

impl<'m> Indexed<'m> {
    /// `None` for a mesh with access by index.
    #[inline]
    pub(super) fn bookmarks(&self) -> Option<&Bookmarks> {
        if self.bound.is_some() {
            return None;
        }
        Some(&self.survey()?.bookmarks)
    }

    /// A number above every slot.
    pub(crate) fn slots(&self) -> usize {
        self.bound.or_else(|| Some(self.bookmarks()?.count)).unwrap_or(0)
    }

    /// Overwrites `element` with the one in `slot`. False for an empty slot.
    #[inline]
    pub(crate) fn load(&self, slot: usize, element: &mut Element<'m>) -> bool {
        let found = match self.bookmarks() {
            Some(bookmarks) => bookmarks.seek(self.mesh, slot, element),
            None => self.mesh.element(slot, element),
        };
        element.slot = slot;
        found
    }

    /// The element with this index.
    pub fn element(&self, index: usize) -> Option<Element<'m>> {
        let mut element = Element::new();
        let mut slots = match self.bound {
            Some(bound) => index..bound.min(index.saturating_add(1)),
            None => 0..self.slots(),
        };
        slots
            .any(|slot| self.load(slot, &mut element) && element.index() == index)
            .then_some(element)
    }

    /// The slots in consecutive blocks, to be worked on in parallel.
    pub(crate) fn blocks(&self) -> impl IndexedParallelIterator<Item = Range<usize>> + use<> {
        let slots = self.slots();
        (0..slots.div_ceil(BLOCK))
            .into_par_iter()
            .map(move |b| b * BLOCK..slots.min((b + 1) * BLOCK))
    }

    #[inline]
    pub(crate) fn each(
        &self,
        slots: impl IntoIterator<Item = usize>,
        mut visit: impl FnMut(&Element<'m>),
    ) {
        let mut element = Element::new();
        for slot in slots {
            if self.load(slot, &mut element) {
                visit(&element);
            }
        }
    }

    /// Visits all elements in parallel, and returns the state of each block in order.
    pub(crate) fn scan<T: Send>(
        &self,
        start: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, &Element<'m>) + Sync,
    ) -> Vec<T> {
        let block = |slots| {
            let mut state = start();
            self.each(slots, |element| visit(&mut state, element));
            state
        };
        self.blocks().map(block).collect()
    }

    /// The slots of the elements for which `wanted` holds, in order.
    pub(crate) fn select(&self, wanted: impl Fn(&Element<'m>) -> bool + Sync) -> Vec<usize> {
        let note = |slots: &mut Vec<usize>, element: &Element<'m>| {
            if wanted(element) {
                slots.push(element.slot);
            }
        };
        self.scan(Vec::new, note).concat()
    }

    /// At most `count` slots, one from each equal part of all, and out of step with a grid's rows.
    pub(crate) fn sample(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let slots = self.slots();
        let stride = slots.div_ceil(count).max(1);
        let jittered = move |start: usize| start + key::scramble(start as u64) as usize % stride;
        (0..slots).step_by(stride).map(jittered).filter(move |&slot| slot < slots)
    }

    /// The slots of the shells, beams and points beside the elements of the highest dimension.
    pub(crate) fn lower_slots(&self) -> &[usize] {
        if !self.summary().has_lower() {
            return &[];
        }
        let is_lower = self.is_lower();
        let of_block = |batch: &mut Batch, block| {
            let mut lower = Vec::new();
            for slots in parts(block) {
                match self.read_indices(slots.clone(), batch) {
                    Some(shape) if shape.reference().dimension() == self.dimension() => {}
                    Some(_) => lower.extend(slots),
                    None => self.each(slots, |element| {
                        if is_lower(element) {
                            lower.push(element.slot);
                        }
                    }),
                }
            }
            lower
        };
        let find = || self.blocks().map_init(Batch::default, of_block).collect::<Vec<_>>().concat();
        self.cache.topology.lower_slots.get_or(find)
    }

    /// A test for the elements below the highest dimension that are no ghosts.
    pub(super) fn is_lower(&self) -> impl Fn(&Element) -> bool + Copy + use<> {
        let dimension = self.dimension();
        move |element| element.reference().dimension() < dimension && !element.is_ghost()
    }

    /// A test for the elements that display methods show: no ghosts, and none of lower dimension.
    pub(crate) fn shown(&self) -> impl Fn(&Element) -> bool + Copy + use<> {
        let dimension = self.dimension();
        move |element| element.reference().dimension() == dimension && !element.is_ghost()
    }
}
