//! What Vinea works out about a mesh, through the interface and only when it is needed.
//!
//! [`Indexed`] makes up for every capability that a mesh lacks: bookmarks give it access by
//! number, matched faces give it neighbours. Display methods are therefore written once, for a
//! mesh that can do everything.

mod adjacency;
mod average;
mod batch;
mod box_tree;
mod cache;
mod channel;
mod gauge;
mod hanging;
pub(crate) mod key;
mod lattice;
mod locate;
mod neighbours;
mod quantity;
mod range;
mod sieve;
mod spans;
mod survey;
mod timeline;
mod traversal;

pub(crate) use batch::Batch;
pub(crate) use cache::Cache;
pub(crate) use channel::Channel;
pub(crate) use gauge::{Gauge, sagging};
pub(crate) use hanging::SLACK as HANGING_SLACK;
pub use locate::Found;
pub use quantity::{FieldError, Quantity};
pub(crate) use range::{Histogram, Span, quantile};
pub(crate) use survey::Survey;
pub use timeline::{Step, Timeline};

use crate::mesh::{Bulk, ElementDescription, Field, FieldInfo, Mesh3d};

/// A borrowed mesh with the indices that speed up work on it.
///
/// Making one costs nothing. Each index is built on first use and kept, so keep the `Indexed`
/// for as long as the mesh stays the same.
pub struct Indexed<'m> {
    mesh: &'m dyn Mesh3d,
    /// The mesh's own bound on element indices, if it offers access by index.
    bound: Option<usize>,
    bulk: Option<&'m dyn Bulk>,
    /// The one shape and all node indices, if the mesh lends them.
    stored: Option<(&'m dyn ElementDescription, &'m [u32])>,
    fields: Vec<Box<dyn Field + 'm>>,
    infos: Vec<FieldInfo>,
    cache: Cache,
    /// Whether the mesh will have changed before it is looked at again.
    passing: bool,
}

crate::debug::debug_by!(Indexed<'m> { infos });

impl<'m> Indexed<'m> {
    /// Wraps a mesh.
    pub fn new(mesh: &'m dyn Mesh3d) -> Self {
        Self::updated(mesh, &Cache::default())
    }

    /// Wraps the next state of a mesh, keeping what its revision stamps say still holds.
    pub(crate) fn updated(mesh: &'m dyn Mesh3d, before: &Cache) -> Self {
        let mut indexed = Self::unchanged(mesh, before);
        indexed.cache = before.updated(mesh.revision(), &indexed.infos);
        indexed
    }

    /// Wraps once more the very mesh that `cache` was made for.
    pub(crate) fn unchanged(mesh: &'m dyn Mesh3d, cache: &Cache) -> Self {
        let fields = mesh.fields();
        let infos = fields.iter().map(|field| field.info()).collect();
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
            fields,
            infos,
            cache: cache.clone(),
            passing: false,
        }
    }

    /// Says that the mesh is about to change, so that indices of value ranges would not pay.
    pub(crate) fn in_passing(self) -> Self {
        Self { passing: true, ..self }
    }

    pub(crate) fn cache(&self) -> &Cache {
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
        self.survey().dimension()
    }

    /// The number of elements of the highest dimension, ghosts left out.
    pub fn element_count(&self) -> usize {
        self.survey().counts[self.dimension()]
    }

    /// The total volume, area or length of the elements that are counted.
    pub fn measure(&self) -> f64 {
        let shown = self.shown();
        let add = |sum: &mut f64, element: &crate::Element| {
            if shown(element) {
                *sum += element.measure();
            }
        };
        self.scan(|| 0.0, add).iter().sum()
    }
}
