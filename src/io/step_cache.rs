//! What neighbouring time steps have in common, kept from one to the next.

use std::sync::{Arc, Mutex, PoisonError};

use super::error::Result;

/// The value that was made last, with the key of what it was made from.
///
/// A mesh that never changes is thus built once, and one that moves holds memory for one step.
pub(super) struct StepCache<K, V>(Mutex<Option<(K, Arc<V>)>>);

impl<K, V> Default for StepCache<K, V> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<K: PartialEq, V> StepCache<K, V> {
    pub(super) fn get_or_make(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<Arc<V>> {
        let slot = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((known, value)) = &*slot()
            && *known == key
        {
            return Ok(value.clone());
        }
        // The lock is not held meanwhile: `make` may use rayon, whose threads could come back here.
        let value = Arc::new(make()?);
        *slot() = Some((key, value.clone()));
        Ok(value)
    }
}
