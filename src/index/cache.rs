//! The indices of one mesh, grouped by what makes them stale.
//!
//! A cache borrows nothing, so it outlives the call for which a running solver lends its mesh.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Survey;
use super::adjacency::Adjacency;
use super::average::Averages;
use super::locate::Locator;
use super::quantity::View;
use super::range::{Histogram, Span};
use super::spans::Asked;
use super::traversal::Bookmarks;
use crate::mesh::{Bounds, FieldInfo, Revision};

#[derive(Clone, Default)]
pub(crate) struct Cache {
    revision: Option<Revision>,
    pub(super) topology: Arc<OfTopology>,
    pub(super) geometry: Arc<OfGeometry>,
    pub(super) fields: Vec<(FieldInfo, Arc<OfField>)>,
}

#[derive(Default)]
pub(super) struct OfTopology {
    pub stamp: Stamp,
    pub bookmarks: Lazy<Bookmarks>,
    pub adjacency: Lazy<Option<Adjacency>>,
    pub boundary: Lazy<Vec<(usize, usize)>>,
}

#[derive(Default)]
pub(super) struct OfGeometry {
    pub stamp: Stamp,
    pub survey: Lazy<Survey>,
    pub bounds: Lazy<Bounds>,
    pub locator: Lazy<Locator>,
    /// By the kind of gauge and by its vector.
    pub spans: Recent<(u8, glam::DVec3), Asked>,
    /// For the quantities that come from the geometry itself.
    pub element_size: Arc<OfField>,
    pub boundary_tag: Arc<OfField>,
}

#[derive(Default)]
pub(super) struct OfField {
    pub stamp: Stamp,
    pub averages: Lazy<Averages>,
    pub ranges: Recent<View, Span>,
    pub histograms: Recent<View, Histogram>,
    pub spans: Recent<View, Asked>,
}

impl Cache {
    /// The parts that still hold for a mesh with this revision and these fields.
    pub(super) fn updated(&self, revision: Option<Revision>, fields: &[FieldInfo]) -> Self {
        let both = self.revision.zip(revision);
        let same_topology = both.is_some_and(|(a, b)| a.topology == b.topology);
        let same_geometry = both.is_some_and(|(a, b)| a == b);
        let field = |info: &FieldInfo| {
            let kept = self.fields.iter().find(|(before, _)| before == info);
            let kept = kept.filter(|_| same_geometry && info.revision.is_some());
            (info.clone(), kept.map(|(_, cache)| cache.clone()).unwrap_or_default())
        };
        Self {
            revision,
            topology: if same_topology { self.topology.clone() } else { Arc::default() },
            geometry: if same_geometry { self.geometry.clone() } else { Arc::default() },
            fields: fields.iter().map(field).collect(),
        }
    }

    /// For a view that has the same elements and fields, but elsewhere.
    pub(crate) fn moved(&self) -> Self {
        let fields = self.fields.iter().map(|(info, _)| (info.clone(), Arc::default())).collect();
        Self { revision: None, topology: self.topology.clone(), geometry: Arc::default(), fields }
    }

    /// A number that is the same for two caches only if their meshes have the same elements.
    pub(crate) fn topology_stamp(&self) -> u64 {
        self.topology.stamp.0
    }

    /// Likewise for the same elements in the same place.
    pub(crate) fn geometry_stamp(&self) -> u64 {
        self.geometry.stamp.0
    }

    /// Likewise for the same geometry and the same values of all fields.
    pub(crate) fn stamps(&self) -> Vec<u64> {
        self.fields.iter().map(|(_, field)| field.stamp.0).chain([self.geometry_stamp()]).collect()
    }
}

/// A number that no other stamp in the process has.
pub(super) struct Stamp(pub u64);

impl Default for Stamp {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A value built on first use.
///
/// It is built outside the lock: a thread that waits for parallel work takes on other work
/// meanwhile, which may ask for the same value. So ask once before a parallel loop, lest every
/// thread build its own.
pub(super) struct Lazy<T>(OnceLock<T>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Lazy<T> {
    #[inline]
    pub fn get_or(&self, build: impl FnOnce() -> T) -> &T {
        self.0.get().unwrap_or_else(|| {
            let built = build();
            self.0.get_or_init(|| built)
        })
    }
}

/// The values for the last few keys that were asked for.
pub(super) struct Recent<K, V>(Mutex<Vec<(K, Arc<V>)>>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V> Recent<K, V> {
    const CAPACITY: usize = 6;

    pub fn get_or(&self, key: K, build: impl FnOnce() -> V) -> Arc<V> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().iter().find(|(k, _)| *k == key).map(|(_, value)| value.clone());
        let value = known.unwrap_or_else(|| Arc::new(build()));
        let mut entries = lock();
        entries.retain(|(k, _)| *k != key);
        entries.insert(0, (key, value.clone()));
        entries.truncate(Self::CAPACITY);
        value
    }
}
