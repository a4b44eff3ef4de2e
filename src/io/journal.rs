//! What the reads of one source have to tell their user: warnings, and the files they came from.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::error::Error;

/// A shared record. It outlives a read, since a field may be read long after its mesh.
#[derive(Clone, Default)]
pub(super) struct Journal(Arc<Mutex<Entries>>);

#[derive(Default)]
struct Entries {
    files: BTreeSet<PathBuf>,
    /// Every warning so far, so that later steps do not repeat them.
    known: BTreeSet<String>,
    /// The warnings that have not been taken yet.
    fresh: Vec<String>,
    /// Why the first field that was read on demand could not be read.
    failure: Option<Error>,
}

impl Journal {
    pub(super) fn add_file(&self, path: PathBuf) {
        self.entries().files.insert(path);
    }

    pub(super) fn files(&self) -> Vec<PathBuf> {
        self.entries().files.iter().cloned().collect()
    }

    pub(super) fn warn(&self, warning: String) {
        let mut entries = self.entries();
        if entries.known.insert(warning.clone()) {
            entries.fresh.push(warning);
        }
    }

    pub(super) fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.entries().fresh)
    }

    pub(super) fn fail(&self, error: Error) {
        self.entries().failure.get_or_insert(error);
    }

    pub(super) fn take_failure(&self) -> Option<Error> {
        self.entries().failure.take()
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
