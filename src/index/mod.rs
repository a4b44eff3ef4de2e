//! What Vinea works out about a mesh, through the interface and only when it is needed.
//!
//! [`Indexed`] makes up for every capability that a mesh lacks: bookmarks give it access by
//! number, matched faces give it neighbours. Display methods are therefore written once, for a
//! mesh that can do everything.

mod adjacency;
mod agreed_steps;
mod at_rest;
mod average;
mod batch;
mod bits;
mod box_tree;
mod cache;
mod categories;
mod cell_keys;
mod crossing;
mod extent;
mod face_table;
mod halo;
mod hanging;
mod histogram;
mod hull;
mod joined;
pub(crate) mod key;
mod known_neighbours;
mod lattice;
mod lazy;
mod least_squares;
mod level_function;
mod locate;
mod near;
mod neighbours;
mod open_faces;
mod outcodes;
mod overlap;
mod partition;
mod probe;
mod quantity;
mod range;
mod reconstruction;
mod resolve;
mod sampler;
mod seams;
mod shared_nodes;
mod span;
mod span_space;
mod summary;
mod tags;
mod timeline;
mod traversal;
mod trust;
mod unmatched;
mod vertices;
mod walk_culling;

use std::sync::Arc;

#[doc(hidden)]
pub use agreed_steps::AgreedSteps;
pub(crate) use at_rest::AtRest;
pub(crate) use bits::{ones, packed};
pub(crate) use box_tree::BoxTree;
pub use cache::IndexCache;
pub(crate) use categories::NamedValue;
pub(crate) use crossing::GRID_RUN;
pub(crate) use hanging::SLACK as HANGING_SLACK;
pub(crate) use histogram::{Histogram, quantile};
pub(crate) use hull::Midpoints;
pub(crate) use joined::{Address, Located};
pub(crate) use known_neighbours::NeighbourFinder;
pub(crate) use lazy::Lazy;
pub(crate) use level_function::{LevelFunction, with_sag};
pub use locate::Found;
pub(crate) use locate::reach;
pub(crate) use near::NearLocator;
pub(crate) use partition::Partition;
pub use quantity::{FieldError, Quantity};
pub(crate) use sampler::{Sampler, magnitude};
pub(crate) use seams::Seams;
pub(crate) use span::Span;
pub use timeline::{Step, Timeline};
pub(crate) use traversal::parts;

use crate::formula::Definitions;
pub(crate) use crate::mesh::Batch;
use crate::mesh::{Bulk, ElementDescription, Field, FieldInfo, Mesh3d};
use crate::parallel::Ranks;

/// A borrowed mesh with the indices that speed up work on it.
///
/// Making one costs nothing. Each index is built on first use and kept, so keep the `Indexed`
/// for as long as the mesh stays the same, or its [`IndexCache`] if the borrow must end.
pub struct Indexed<'m> {
    mesh: &'m dyn Mesh3d,
    /// The mesh's own bound on element indices, if it offers access by index.
    bound: Option<usize>,
    bulk: Option<&'m dyn Bulk>,
    /// The one shape and all node indices, if the mesh lends them.
    stored: Option<(&'m dyn ElementDescription, &'m [u32])>,
    fields: Vec<Box<dyn Field + 'm>>,
    infos: Vec<FieldInfo>,
    definitions: Arc<Definitions>,
    /// The value of `t` in formulas.
    time: f64,
    /// The mesh on which formulas are evaluated, if this one is an exaggerated view of it.
    at_rest: Option<&'m Indexed<'m>>,
    cache: IndexCache,
    /// Whether the mesh will have changed before it is looked at again.
    is_transient: bool,
    /// Those that have the other partitions, if this is one.
    ranks: Ranks,
}

crate::debug::debug_by!(Indexed<'m> { infos });

impl<'m> Indexed<'m> {
    /// Wraps a mesh.
    pub fn new(mesh: &'m dyn Mesh3d) -> Self {
        Self::updated(mesh, &IndexCache::default())
    }

    /// Wraps the next state of a mesh, and keeps of the indices `before` what the
    /// [revisions](Mesh3d::revision) of the mesh and its fields say still holds.
    ///
    /// Keep the new [`cache`](Self::cache) for the state after this one.
    pub fn updated(mesh: &'m dyn Mesh3d, before: &IndexCache) -> Self {
        Self::with_cache(mesh, |fields| before.updated(mesh.revision(), fields))
    }

    /// Wraps once more the very mesh that `cache` was made for, whatever its revisions say.
    ///
    /// Fields may have been added or removed. If elements, positions or values have changed,
    /// results are wrong and methods may panic.
    pub fn unchanged(mesh: &'m dyn Mesh3d, cache: &IndexCache) -> Self {
        Self::with_cache(mesh, |fields| cache.unchanged(fields))
    }

    fn with_cache(mesh: &'m dyn Mesh3d, cache: impl FnOnce(&[FieldInfo]) -> IndexCache) -> Self {
        let fields = mesh.fields();
        let infos: Vec<_> = fields.iter().map(|field| field.info()).collect();
        let bound = mesh.element_bound();
        let bulk = bound.and(mesh.bulk());
        let is_whole = |(shape, all): &(&dyn ElementDescription, &[u32])| {
            Some(all.len() / shape.node_count()) == bound
        };
        Self {
            mesh,
            bound,
            bulk,
            stored: bulk.and_then(|bulk| bulk.shape().zip(bulk.connectivity())).filter(is_whole),
            cache: cache(&infos),
            fields,
            infos,
            definitions: Arc::default(),
            time: mesh.time().unwrap_or(0.0),
            at_rest: None,
            is_transient: false,
            ranks: Ranks::default(),
        }
    }

    /// Says that the mesh is about to change, so that indices of value ranges would not pay.
    pub(crate) fn transient(self) -> Self {
        Self { is_transient: true, ..self }
    }

    /// The indices, to be cloned and kept beyond this borrow of the mesh.
    pub fn cache(&self) -> &IndexCache {
        &self.cache
    }

    /// The mesh itself.
    pub fn mesh(&self) -> &'m dyn Mesh3d {
        self.mesh
    }

    /// The mesh's fields.
    pub fn fields(&self) -> &[FieldInfo] {
        &self.infos
    }

    /// The highest dimension of any element. Elements of a lower one are a layer of their own.
    pub fn dimension(&self) -> usize {
        self.summary().dimension()
    }

    /// The number of elements of the highest dimension, ghosts left out.
    pub fn element_count(&self) -> usize {
        self.summary().counts[self.dimension()]
    }

    /// The furthest that rounding may have moved a vertex along an axis, by the mesh's
    /// [precision](Mesh3d::precision). Zero if it states none.
    pub(crate) fn rounding(&self) -> f64 {
        *self.cache.geometry.rounding.get_or(|| {
            let Some(precision) = self.mesh.precision() else { return 0.0 };
            let bounds = self.bounds();
            let rounding = precision * bounds.min.abs().max(bounds.max.abs()).max_element();
            if rounding.is_finite() { rounding.max(0.0) } else { 0.0 }
        })
    }

    /// The total volume, area or length of the elements that are counted.
    ///
    /// Where blocks of different [precedence](Mesh3d::precedence) overlap, it counts once.
    pub fn measure(&self) -> f64 {
        let shown = self.shown();
        let has_overlap = self.has_overlap();
        let add = |sum: &mut f64, element: &crate::Element| {
            if shown(element) {
                let share = if has_overlap { self.uncovered_share(element) } else { 1.0 };
                *sum += share * element.measure();
            }
        };
        self.ranks.sum(self.scan(|| 0.0, add).iter().sum())
    }
}
