//! The indices of one mesh, grouped by what makes them stale.
//!
//! A cache borrows nothing, so it outlives the call for which a running solver lends its mesh.

use std::sync::Arc;

use glam::DVec3;

use super::adjacency::{Adjacency, Matching};
use super::average::Averages;
use super::categories::NamedValue;
use super::extent::Extent;
use super::halo::Halo;
use super::histogram::Histogram;
use super::lazy::{Latest, Lazy, Lru, OnSecondUse, Stamp};
use super::locate::Locator;
use super::overlap::Rims;
use super::quantity::Reduction;
use super::seams::Seams;
use super::shared_nodes::SharedNodes;
use super::span::Span;
use super::span_space::SpanSpace;
use super::summary::{FirstPass, MeshSummary};
use super::traversal::SlotFace;
use crate::formula::Program;
use crate::mesh::{FieldInfo, Revision};

/// The indices of a mesh, owned, so that they can be kept between borrows of it.
///
/// A clone is cheap and shares the indices, those that are built later included. Take one from
/// [`Indexed::cache`](super::Indexed::cache), and hand it to
/// [`Indexed::updated`](super::Indexed::updated) or
/// [`Indexed::unchanged`](super::Indexed::unchanged) with the next borrow.
///
/// ```
/// use vinea::grid::Structured;
/// use vinea::index::{IndexCache, Indexed};
///
/// let grid = Structured::uniform([9; 3], [0.0; 3], [1.0; 3])?;
/// let cache: IndexCache = Indexed::new(&grid).cache().clone();
/// for x in [0.5, 1.5, 2.5] {
///     // Only the first search builds the tree of boxes.
///     assert!(Indexed::unchanged(&grid, &cache).locate([x, 1.0, 1.0]).is_some());
/// }
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
#[derive(Clone, Default)]
pub struct IndexCache {
    revision: Option<Revision>,
    /// The matched faces, under the fingerprint of the elements. They need no stamp to be kept.
    pub(super) matched_faces: Arc<Latest<u64, Matching>>,
    pub(super) topology: Arc<TopologyIndices>,
    pub(super) geometry: Arc<GeometryIndices>,
    pub(super) fields: Vec<(FieldInfo, Arc<FieldIndices>)>,
}

crate::debug::debug_by!(IndexCache { revision });

/// What holds for as long as the elements and their vertex indices stay.
#[derive(Default)]
pub(super) struct TopologyIndices {
    pub stamp: Stamp,
    /// The first fingerprint and the first sample of elements under this stamp, to check it by.
    pub fingerprint: Lazy<u64>,
    pub sample: Lazy<u64>,
    /// The boundary of a mesh that knows its neighbours.
    pub boundary: Lazy<Vec<SlotFace>>,
    pub lower_slots: Lazy<Vec<usize>>,
    /// `None` if every vertex index is in use.
    pub used_vertices: Lazy<Option<Vec<bool>>>,
}

/// What holds for as long as no vertex moves either.
#[derive(Default)]
pub(super) struct GeometryIndices {
    pub stamp: Stamp,
    pub summary: Lazy<MeshSummary>,
    pub first_pass: Lazy<FirstPass>,
    pub fingerprint: Lazy<u64>,
    /// The first sample of positions under this stamp, to check it by.
    pub sample: Lazy<u64>,
    pub extent: Lazy<Extent>,
    /// `None` if the mesh knows its neighbours.
    pub adjacency: Lazy<Option<Adjacency>>,
    pub hanging_faces: Lazy<Vec<SlotFace>>,
    pub rounding: Lazy<f64>,
    pub locator: Lazy<Locator>,
    pub lower_locator: Lazy<Locator>,
    pub rims: Lazy<Option<Rims>>,
    /// These four are for a partition.
    pub seams: Lazy<Seams>,
    pub shared_nodes: Lazy<SharedNodes>,
    pub halo: Lazy<Halo>,
    pub measure: Lazy<f64>,
    pub span_spaces: Lru<GeometricFunction, OnSecondUse<SpanSpace>>,
    /// The quantities that come from the mesh itself have indices as any field has.
    pub element_size: Arc<FieldIndices>,
    pub boundary_tag: Arc<FieldIndices>,
    pub region: Arc<FieldIndices>,
}

/// The key under which the span space of a plane or a ball is filed.
#[derive(PartialEq)]
pub(super) enum GeometricFunction {
    Along(DVec3),
    CentreAlong(DVec3),
    Around(DVec3),
}

/// What holds for as long as the geometry and one field's values stay.
#[derive(Default)]
pub(super) struct FieldIndices {
    pub stamp: Stamp,
    pub averages: Lazy<Arc<Averages>>,
    /// Those of the formulas that read this field first, by their program and all their fields' stamps.
    pub formulas: Lru<(Arc<Program>, Vec<u64>), FieldIndices>,
    pub ranges: Lru<Reduction, Span>,
    pub categories: Lru<Reduction, Vec<NamedValue>>,
    pub histograms: Lru<Reduction, Histogram>,
    pub span_spaces: Lru<Reduction, OnSecondUse<SpanSpace>>,
    /// The range on each run along the rows of a grid's vertices.
    pub run_spans: Lru<Reduction, OnSecondUse<Vec<Span>>>,
}

impl IndexCache {
    /// The parts that still hold for a mesh with this revision and these fields.
    pub(super) fn updated(&self, revision: Option<Revision>, fields: &[FieldInfo]) -> Self {
        let both = self.revision.zip(revision);
        let same_topology = both.is_some_and(|(before, now)| before.topology == now.topology);
        let same_geometry = both.is_some_and(|(before, now)| before == now);
        Self {
            revision,
            matched_faces: self.matched_faces.clone(),
            topology: if same_topology { self.topology.clone() } else { Arc::default() },
            geometry: if same_geometry { self.geometry.clone() } else { Arc::default() },
            fields: self.field_indices(fields, |info| same_geometry && info.revision.is_some()),
        }
    }

    /// All of the cache, with empty indices for any of `fields` that it has not met.
    pub(super) fn unchanged(&self, fields: &[FieldInfo]) -> Self {
        Self {
            revision: self.revision,
            matched_faces: self.matched_faces.clone(),
            topology: self.topology.clone(),
            geometry: self.geometry.clone(),
            fields: self.field_indices(fields, |_| true),
        }
    }

    /// What is left of the cache if the mesh's stamps cannot be trusted.
    pub(crate) fn unstamped(&self) -> Self {
        Self { matched_faces: self.matched_faces.clone(), ..Self::default() }
    }

    /// The cache for a view that has the same elements and fields, but its vertices elsewhere.
    pub(crate) fn moved(&self) -> Self {
        let fields = self.fields.iter().map(|(info, _)| (info.clone(), Arc::default())).collect();
        Self {
            revision: None,
            matched_faces: self.matched_faces.clone(),
            topology: self.topology.clone(),
            geometry: Arc::default(),
            fields,
        }
    }

    /// The indices for each of `fields`: the cached ones if `is_kept` allows, and else empty ones.
    fn field_indices(
        &self,
        fields: &[FieldInfo],
        is_kept: impl Fn(&FieldInfo) -> bool,
    ) -> Vec<(FieldInfo, Arc<FieldIndices>)> {
        // Each entry is handed out once, since two fields may have the same description.
        let mut unclaimed: Vec<_> = self.fields.iter().filter(|(info, _)| is_kept(info)).collect();
        let claim = |info: &FieldInfo| match unclaimed.iter().position(|(old, _)| old == info) {
            Some(place) => unclaimed.remove(place).clone(),
            None => (info.clone(), Arc::default()),
        };
        fields.iter().map(claim).collect()
    }

    /// A number that is the same for two caches only if their meshes have the same elements.
    pub(crate) fn topology_stamp(&self) -> u64 {
        self.topology.stamp.0
    }

    /// A number that is the same only for the same elements in the same place.
    pub(crate) fn geometry_stamp(&self) -> u64 {
        self.geometry.stamp.0
    }

    /// Numbers that are the same only for the same geometry and the same values of all fields.
    pub(crate) fn stamps(&self) -> Vec<u64> {
        self.fields.iter().map(|(_, field)| field.stamp.0).chain([self.geometry_stamp()]).collect()
    }
}
