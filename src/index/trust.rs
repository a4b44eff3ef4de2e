//! Checks on what a solver says of its mesh: its stamps, and the lengths of its arrays.
//!
//! A stamp that was forgotten would have stale indices applied to another mesh. A few elements are
//! compared at every frame, which finds nearly any change, and all of them where that is cheap.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHasher;

use super::traversal::parts;
use super::{IndexCache, Indexed};
use crate::mesh::{Batch, Element, Location, element_hash, kind_hash, shape_hash};

/// The elements that are compared at every frame.
const SAMPLES: usize = 32;

/// Hashes of a few elements, and of the mesh's size.
#[derive(Clone, Copy)]
struct SampleHashes {
    topology: u64,
    geometry: u64,
}

/// A field whose array ends before the mesh does.
#[derive(Debug, thiserror::Error)]
#[error("field {name:?} has values for {tuples} {place}, but the mesh has one with index {index}")]
pub(crate) struct ShortArray {
    name: String,
    tuples: usize,
    place: &'static str,
    index: usize,
}

impl Indexed<'_> {
    /// A hash of all elements' slots, kinds and vertex indices.
    pub(super) fn fingerprint(&self) -> u64 {
        let fingerprint = *self.cache.geometry.fingerprint.get_or(|| match self.survey() {
            Some(survey) => survey.fingerprint,
            None => {
                let blocks = self.blocks().map_init(Batch::default, |batch, block| {
                    parts(block)
                        .fold(0, |sum: u64, part| sum.wrapping_add(self.hash_part(part, batch)))
                });
                blocks.reduce(|| 0, u64::wrapping_add)
            }
        });
        self.cache.topology.fingerprint.get_or(|| fingerprint);
        fingerprint
    }

    fn hash_part(&self, slots: std::ops::Range<usize>, batch: &mut Batch) -> u64 {
        if let Some(shape) = self.read_indices(slots.clone(), batch) {
            let kind = shape_hash(shape.reference());
            let cells = slots.zip(batch.indices.chunks_exact(shape.node_count()));
            return cells
                .map(|(slot, cell)| element_hash(slot, kind, cell))
                .fold(0, u64::wrapping_add);
        }
        let mut sum = 0u64;
        self.each(slots, |element| {
            let kind = kind_hash(element);
            sum = sum.wrapping_add(element_hash(element.slot, kind, element.vertex_indices()));
        });
        sum
    }

    /// Whether the indices that [`updated`](Self::updated) has kept from `before` seem to fit the
    /// mesh. If it `is_thorough`, a mesh that is slow to read is compared in full too.
    ///
    /// It also notes what the next call compares with, so it is due for every state of a mesh.
    pub(crate) fn stamps_hold(&self, before: &IndexCache, is_thorough: bool) -> bool {
        if self.mesh.revision().is_none() {
            return true;
        }
        let IndexCache { topology, geometry, .. } = &self.cache;
        let known = topology.fingerprint.get().copied();
        if !Arc::ptr_eq(geometry, &before.geometry) {
            // The pass is made anyway: as the survey, or to find the matched faces again.
            let is_free = known.is_some() || self.bulk.is_none();
            if is_free && self.fingerprint() != known.unwrap_or_else(|| self.fingerprint()) {
                return false;
            }
        } else if self.bound.is_none() && !is_thorough && self.cache.stamps() == before.stamps() {
            return true;
        } else if let Some(known) = known {
            // A stale position may be a pointer, and must not be handed back to the mesh.
            let has_positions = self.bookmarks().is_some_and(|marks| !marks.is_counting());
            let is_due = is_thorough || has_positions || self.bulk.is_some();
            if is_due && Indexed::new(self.mesh).fingerprint() != known {
                return false;
            }
        }
        let now = self.sample_hashes();
        *topology.sample.get_or(|| now.topology) == now.topology
            && *geometry.sample.get_or(|| now.geometry) == now.geometry
    }

    fn sample_hashes(&self) -> SampleHashes {
        let mut topology = FxHasher::default();
        let mut geometry = FxHasher::default();
        let slots = self.slots();
        slots.hash(&mut topology);
        let mut element = Element::new();
        for slot in self.sample(SAMPLES).chain(slots.checked_sub(1)) {
            if self.load(slot, &mut element) {
                element.vertex_indices().hash(&mut topology);
                bytemuck::cast_slice::<_, u8>(element.points()).hash(&mut geometry);
            }
        }
        let has_grown = self.bound.is_none() && slots > 0 && self.mesh.next_element(&mut element);
        has_grown.hash(&mut topology);
        SampleHashes { topology: topology.finish(), geometry: geometry.finish() }
    }

    /// Checks that no field is an array that the mesh's indices go beyond.
    pub(crate) fn check_arrays(&self) -> Result<(), ShortArray> {
        for (field, info) in self.fields.iter().zip(&self.infos) {
            let Some(tuples) = field.tuple_count() else { continue };
            let is_on_elements = info.location == Location::Element;
            let highest = match self.survey() {
                Some(survey) if is_on_elements => survey.highest_element,
                Some(survey) => survey.highest_vertex,
                None if is_on_elements => {
                    (tuples..self.slots()).rfind(|&slot| self.load(slot, &mut Element::new()))
                }
                None => self.bulk.and_then(|bulk| bulk.vertex_bound().checked_sub(1)),
            };
            if let Some(index) = highest.filter(|&index| index >= tuples) {
                let place = if is_on_elements { "elements" } else { "vertices" };
                return Err(ShortArray { name: info.name.clone(), tuples, place, index });
            }
        }
        Ok(())
    }
}
