//! The containers that an index cache is made of.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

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
/// meanwhile, which may ask for the same value. So ask once before a parallel loop, or every
/// thread builds its own.
pub(crate) struct Lazy<T>(OnceLock<T>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Lazy<T> {
    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    #[inline]
    pub fn get_or(&self, build: impl FnOnce() -> T) -> &T {
        self.0.get().unwrap_or_else(|| {
            let built = build();
            self.0.get_or_init(|| built)
        })
    }
}

/// An index that is only worth building once its search is repeated.
pub(super) struct OnSecondUse<T> {
    was_used: AtomicBool,
    index: Lazy<Arc<T>>,
}

impl<T> Default for OnSecondUse<T> {
    fn default() -> Self {
        Self { was_used: AtomicBool::new(false), index: Lazy::default() }
    }
}

impl<T> OnSecondUse<T> {
    /// Notes a search, and says whether there was one before.
    pub fn note_use(&self) -> bool {
        self.was_used.swap(true, Ordering::Relaxed)
    }

    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.index.get().map(|index| &**index)
    }

    pub fn get_or(&self, build: impl FnOnce() -> T) -> &Arc<T> {
        self.index.get_or(|| Arc::new(build()))
    }
}

/// The values for the few keys that were used most recently. They too are built outside the lock.
pub(super) struct Lru<K, V>(Mutex<Vec<(K, Arc<V>)>>);

impl<K, V> Default for Lru<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V> Lru<K, V> {
    /// Enough for the planes and balls of a busy scene, or for the components of a symmetric tensor.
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

/// The value for the last key alone, since it is large. An older one goes before the next is built.
pub(super) struct Latest<K, V>(Mutex<Option<(K, Arc<V>)>>);

impl<K, V> Default for Latest<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V> Latest<K, V> {
    pub fn get_or(&self, key: K, build: impl FnOnce() -> V) -> Arc<V> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        lock().take_if(|(known, _)| *known != key);
        let known =
            lock().as_ref().filter(|(known, _)| *known == key).map(|(_, value)| value.clone());
        let value = known.unwrap_or_else(|| Arc::new(build()));
        *lock() = Some((key, value.clone()));
        value
    }
}
