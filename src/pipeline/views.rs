//! The mesh as a scene shows it: as far as it is finite, with the scene's definitions, the chosen
//! part of it, with its copies, warped.
//!
//! Each is a view that stores no elements. Its indices are kept for as long as the mesh and the setting
//! stay the same.

use super::copies::{Copies, as_copied};
use super::error::PipelineError;
use super::finite::{FinitePart, as_finite};
use super::submesh::ChosenPart;
use super::warp::Warped;
use crate::index::{IndexCache, Indexed};
use crate::parallel::ParallelError;
use crate::scene::{Scene, Warp};

#[derive(Default)]
pub(super) struct MeshViews {
    finite: Option<FinitePart>,
    chosen: Option<ChosenPart>,
    copies: Option<Copies>,
    warped: Option<WarpedIndices>,
}

struct WarpedIndices {
    warp: Warp,
    /// The stamps of the mesh at rest.
    stamps: Vec<u64>,
    cache: IndexCache,
}

impl MeshViews {
    /// Says why a view that the scene asks for does not suit the mesh.
    pub fn check(&mut self, mesh: &Indexed, scene: &Scene) -> Result<(), PipelineError> {
        with_definitions(&mut self.finite, mesh, scene, |mesh| {
            choose(&mut self.chosen, mesh, scene)?;
            if !scene.symmetries.is_empty() && mesh.ranks().is_parallel() {
                let cause = "a mesh that several ranks share cannot be mirrored or turned";
                return Err(ParallelError::Unsuited(cause.into()).into());
            }
            if let Some(warp) = &scene.warp {
                mesh.sampler(&warp.by)?;
            }
            Ok(())
        })
    }

    /// Runs `work` on all of the mesh that is finite, with the scene's definitions.
    pub fn as_whole<R>(
        &mut self,
        mesh: &Indexed,
        scene: &Scene,
        work: impl FnOnce(&Indexed) -> R,
    ) -> R {
        with_definitions(&mut self.finite, mesh, scene, work)
    }

    /// Runs `work` on the mesh, seen through those of the scene's views that suit it.
    pub fn as_shown<R>(
        &mut self,
        mesh: &Indexed,
        scene: &Scene,
        work: impl FnOnce(&Indexed) -> R,
    ) -> R {
        with_definitions(&mut self.finite, mesh, scene, |mesh| {
            // A choice that fails leaves the whole mesh, so that the window still has a picture.
            let _ = choose(&mut self.chosen, mesh, scene);
            let warped = |copied: &Indexed| as_warped(&mut self.warped, copied, scene, work);
            let copied = |part: &Indexed| as_copied(&mut self.copies, part, scene, warped);
            match &self.chosen {
                Some(chosen) => chosen.show(mesh, copied),
                None => copied(mesh),
            }
        })
    }
}

fn choose(
    chosen: &mut Option<ChosenPart>,
    mesh: &Indexed,
    scene: &Scene,
) -> Result<(), PipelineError> {
    let is_current = chosen.as_ref().is_some_and(|chosen| chosen.is_for(mesh, &scene.submesh));
    if scene.submesh.is_whole() || !mesh.ranks().all(is_current) {
        *chosen = None;
    }
    if chosen.is_none() && !scene.submesh.is_whole() {
        *chosen = Some(ChosenPart::new(mesh, &scene.submesh)?);
    }
    Ok(())
}

/// Runs `work` on the finite part of the mesh, with the scene's definitions.
fn with_definitions<R>(
    finite: &mut Option<FinitePart>,
    mesh: &Indexed,
    scene: &Scene,
    work: impl FnOnce(&Indexed) -> R,
) -> R {
    as_finite(finite, mesh, |mesh| {
        if scene.definitions.is_empty() {
            work(mesh)
        } else {
            work(&mesh.also_defining(&scene.definitions))
        }
    })
}

fn as_warped<R>(
    indices: &mut Option<WarpedIndices>,
    mesh: &Indexed,
    scene: &Scene,
    work: impl FnOnce(&Indexed) -> R,
) -> R {
    let Some(warp) = &scene.warp else { return work(mesh) };
    let Ok(warped) = Warped::new(mesh, warp) else { return work(mesh) };
    let stamps = mesh.stamps();
    indices.take_if(|known| known.stamps != stamps || known.warp != *warp);
    let known = indices.get_or_insert_with(|| WarpedIndices {
        warp: warp.clone(),
        stamps,
        cache: mesh.cache().moved(),
    });
    work(&Indexed::unchanged(&warped, &known.cache).moved_from(mesh))
}
