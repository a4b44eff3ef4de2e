//! The revision of a mesh that is made of others.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use crate::mesh::Revision;

/// One stamp that changes when any of its parts does.
pub(super) fn of(parts: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(parts)
}

/// The revision of a view that has some of a mesh's elements, by a stamp for the `choice`.
pub(super) fn of_view(whole: Revision, choice: u64) -> Revision {
    Revision::new(of([whole.topology, choice]), whole.geometry)
}
