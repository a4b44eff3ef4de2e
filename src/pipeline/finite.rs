//! What is left of a diverging mesh: its elements whose points are all finite.

use crate::grid::{IndexSet, Role, Subset};
use crate::index::{IndexCache, Indexed};
use crate::notation;

pub(super) struct FinitePart {
    /// The stamps of the whole mesh.
    stamps: Vec<u64>,
    diverged: IndexSet,
    cache: Option<IndexCache>,
}

/// Runs `work` on the finite part of a mesh, whose indices are `kept` while the mesh stays the same.
pub(super) fn as_finite<R>(
    kept: &mut Option<FinitePart>,
    mesh: &Indexed,
    work: impl FnOnce(&Indexed) -> R,
) -> R {
    if mesh.diverged_count() == 0 {
        *kept = None;
        return work(mesh);
    }
    let stamps = mesh.cache().stamps();
    kept.take_if(|part| part.stamps != stamps);
    let FinitePart { diverged, cache, .. } = kept.get_or_insert_with(|| FinitePart {
        stamps,
        diverged: mesh.diverged().iter().copied().collect(),
        cache: None,
    });
    let view = Subset::new(mesh.mesh(), |index| Role::kept_if(!diverged.contains(index)));
    let view = view.with_stamp_of_roles(0);
    let cache = cache.get_or_insert_with(|| Indexed::new(&view).cache().clone());
    work(&Indexed::unchanged(&view, cache).inheriting(mesh))
}

/// What to tell the user of a mesh that is shown in part.
pub(crate) fn divergence_note(mesh: &Indexed) -> Option<String> {
    let count = mesh.diverged_count();
    (count > 0).then(|| format!("elements left out as not finite: {}", notation::count(count)))
}
