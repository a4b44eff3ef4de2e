//! Runs of pictures in which one thing moves, and all else holds still.

use super::{FRAMES_PER_PHASE, SequenceExtent};
use crate::index::Timeline;
use crate::mesh::BoxError;
use crate::pipeline::{Drawing, Pipeline, Snapshot};
use crate::scene::Scene;

/// The steps of a series are shown at this rate, since few series have enough for a smooth movie.
const STEPS_PER_SECOND: f64 = 10.0;

/// What changes from picture to picture.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Animation {
    /// The step, through so many.
    Steps(usize),
    /// The levels, or else the last cut, move by `first`, `first + step` and so on.
    Sweep { first: f64, step: f64, count: usize },
    /// The particles, which are back in place after so many pictures.
    Particles(usize),
    /// The camera, which turns once round in so many pictures.
    Orbit(usize),
}

impl Animation {
    /// The scene of each picture.
    pub fn scenes(self, scene: &Scene) -> Result<Vec<Scene>, BoxError> {
        Ok(match self {
            Self::Steps(count) => (0..count).map(|step| Scene { step, ..scene.clone() }).collect(),
            Self::Sweep { first, step, count } => {
                let scenes = (0..count).map(|number| scene.swept(first + step * number as f64));
                let scenes: Option<_> = scenes.collect();
                scenes.ok_or("there is no level, clip or slice to move")?
            }
            Self::Particles(count) | Self::Orbit(count) => vec![scene.clone(); count],
        })
    }

    /// The frames a second of a movie, unless the user says otherwise.
    pub fn usual_rate(self) -> f64 {
        if let Self::Steps(_) = self { STEPS_PER_SECOND } else { FRAMES_PER_PHASE.into() }
    }

    /// How far the particles have run in a picture.
    pub fn phase(self, number: usize) -> f64 {
        match self {
            Self::Particles(count) => number as f64 / count as f64,
            Self::Steps(_) | Self::Sweep { .. } | Self::Orbit(_) => {
                number as f64 / f64::from(FRAMES_PER_PHASE)
            }
        }
    }
}

/// Where the meshes of a run come from.
#[derive(Clone, Copy)]
pub(crate) enum MeshSource<'a, 't> {
    /// Each scene names its step.
    Series(&'a Timeline<'t>),
    /// One mesh serves all scenes.
    Fixed(Snapshot<'a, 't>),
}

/// Makes the drawings of a run of scenes.
pub(crate) struct Sequence<'a, 't> {
    pub pipeline: Pipeline,
    pub meshes: MeshSource<'a, 't>,
    pub animation: Animation,
}

/// A drawing, with what kept some of it from being made.
pub(crate) struct PartialDrawing {
    pub drawing: Drawing,
    pub fault: Option<BoxError>,
}

impl Sequence<'_, '_> {
    /// The scene of each picture, all with one camera and one range for each colour bar. It fails,
    /// before any picture is drawn, where drawing them would.
    pub fn plan(&mut self, scene: &Scene, size: [u32; 2]) -> Result<Vec<Scene>, BoxError> {
        let mut scenes = self.animation.scenes(scene)?;
        if scenes.len() < 2 {
            return Ok(scenes);
        }
        let mut framing = SequenceExtent::new();
        let mut faults = Vec::new();
        for scene in &scenes {
            let PartialDrawing { drawing, fault } = self.draw(scene)?;
            faults.extend(fault);
            framing.include(drawing);
        }
        if faults.len() == scenes.len() {
            return Err(faults.remove(0));
        }
        if let Animation::Orbit(_) = self.animation {
            framing.orbit(&mut scenes, size);
        } else {
            framing.apply(&mut scenes, size);
        }
        Ok(scenes)
    }

    /// The drawing of a scene. Among the steps of a series, one that cannot be read or lacks a field
    /// has as much as could be made of it.
    pub fn draw(&mut self, scene: &Scene) -> Result<PartialDrawing, BoxError> {
        let mut partial = self.attempt(scene);
        let has_other_steps = matches!(self.animation, Animation::Steps(2..));
        if !has_other_steps && let Some(fault) = partial.fault.take() {
            return Err(fault);
        }
        partial.drawing.forget_errors();
        Ok(partial)
    }

    fn attempt(&mut self, scene: &Scene) -> PartialDrawing {
        let drawing = match self.meshes {
            MeshSource::Fixed(snapshot) => self.pipeline.draw(snapshot, scene),
            MeshSource::Series(timeline) => match timeline.step(scene.step) {
                Ok(step) => {
                    self.pipeline.draw(Snapshot::of(&step.indexed()).in_series(timeline), scene)
                }
                Err(error) => {
                    let drawing = Drawing::of_missing_step(timeline, scene.step);
                    return PartialDrawing { drawing, fault: Some(error) };
                }
            },
        };
        PartialDrawing { fault: drawing.first_error().map(Into::into), drawing }
    }
}
