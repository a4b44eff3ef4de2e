//! Movies from the window: what can move in a scene, and the recording on the mesh's side.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::mailbox::Mailbox;
use super::protocol::{MovieRequest, Reply};
use crate::index::Span;
use crate::mesh::BoxError;
use crate::pipeline::{Pipeline, Snapshot};
use crate::render::{Animation, FRAMES_PER_PHASE, MeshSource, Movie, Offscreen, Sequence, Uploads};
use crate::scene::{Cut, Layer, Scene};

/// An orbit or a sweep takes three seconds.
const FRAMES: usize = 3 * FRAMES_PER_PHASE as usize;

/// The animations that a scene has, each with its name. The one that is most likely wanted is first.
pub(super) fn animations(scene: &Scene, reply: &Reply) -> Vec<(Animation, &'static str)> {
    let mut animations = Vec::new();
    if let steps @ 2.. = reply.overview.times.len() {
        animations.push((Animation::Steps(steps), "Steps"));
    }
    if scene.is_animated() {
        animations.push((Animation::Particles(FRAMES_PER_PHASE.into()), "Particles"));
    }
    animations.push((Animation::Orbit(FRAMES), "Orbit"));
    if let Some([low, high]) = sweep_offsets(scene, reply).and_then(Span::ends) {
        let step = (high - low) / FRAMES as f64;
        animations
            .push((Animation::Sweep { first: low + step / 2.0, step, count: FRAMES }, "Sweep"));
    }
    animations
}

/// The offsets that take what a sweep moves through the whole of the mesh.
fn sweep_offsets(scene: &Scene, reply: &Reply) -> Option<Span> {
    let of_level = |layer: &Layer| {
        let range = reply.histogram(layer.content.kind().quantity()?)?.range;
        let level = *layer.levels()?.first()?;
        Some(Span { min: range.min - level, max: range.max - level })
    };

    if let Some(offsets) = scene.visible_layers().find_map(of_level) {
        return Some(offsets);
    }
    let slice = scene.visible_layers().rev().find_map(Layer::slice);
    let corners = reply.overview.bounds.corners();
    Some(match scene.active_clips().last().map(|clip| clip.cut).or(slice)? {
        Cut::Plane { normal, distance } => {
            Span::of_finite(corners.map(|corner| corner.dot(normal.into()) - distance))
        }
        Cut::Ball { centre, radius } => {
            let farthest =
                Span::of_finite(corners.map(|corner| corner.distance(centre.into()))).max;
            Span { min: -radius, max: farthest - radius }
        }
    })
}

/// Draws and saves a movie. If the user cancels, nothing is written. A rank without a device only
/// takes part in the drawings.
pub(super) fn record(
    mailbox: &Mailbox,
    uploads: Option<Arc<Uploads>>,
    snapshot: Snapshot,
    scene: &Scene,
    path: &Path,
    &MovieRequest { animation, size, frames_per_second }: &MovieRequest,
) -> Result<(), BoxError> {
    let interval = Duration::from_secs_f64(frames_per_second.recip());
    let open = || {
        let Some(uploads) = uploads else { return Ok(None) };
        Ok(Some((Movie::new(path, interval)?, Offscreen::on(uploads))))
    };
    let ranks = snapshot.mesh.ranks();
    let mut recorder = ranks.together(open)?;
    let meshes = match (animation, snapshot.timeline) {
        (Animation::Steps(_), Some(timeline)) => MeshSource::Series(timeline),
        _ => MeshSource::Fixed(snapshot),
    };
    let mut sequence = Sequence { pipeline: Pipeline::new(), meshes, animation };
    let scenes = sequence.plan(scene, size)?;

    for (number, scene) in scenes.iter().enumerate() {
        if snapshot.is_cancelled() {
            return Ok(());
        }
        let drawing = sequence.draw(scene)?.drawing;
        ranks.together(|| {
            if let Some((movie, offscreen)) = &mut recorder {
                movie.add(&offscreen.picture(scene, &drawing, size, animation.phase(number))?);
            }
            Ok(())
        })?;
        mailbox.set_progress((number + 1) as f32 / scenes.len() as f32);
    }
    if let Some((movie, _)) = recorder {
        movie.save()?;
    }
    Ok(())
}
