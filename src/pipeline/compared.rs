//! The further data sets of a scene. Each has a pipeline of its own, and their results are joined.

use super::PipelineError;
use crate::grid::data_set_letter;
use crate::index::{Indexed, Step, Timeline};
use crate::layer::Snapshot;
use crate::scene::Scene;

/// A compared data set at the scene's step.
pub(super) struct ComparedStep<'a, 't> {
    timeline: &'a Timeline<'t>,
    step: Step<'t>,
    /// The scene as it applies to this data set.
    pub scene: Scene,
    /// Says which of its own steps this is, if it has several.
    pub caption: Option<String>,
}

impl<'a, 't> ComparedStep<'a, 't> {
    /// Loads the data sets after the first, up to a `count` of all.
    pub fn load(
        first: Snapshot<'a, 't>,
        scene: &Scene,
        count: usize,
    ) -> Result<Vec<Self>, PipelineError> {
        let timelines = first.timeline.map_or(&[][..], Timeline::compared);
        let load = |number: usize| {
            let missing = |cause| PipelineError::DataSet { letter: data_set_letter(number), cause };
            let timeline =
                timelines.get(number - 1).ok_or_else(|| missing("it is not open".into()))?;
            let step = scene.step.min(timeline.times().len() - 1);
            Ok(Self {
                timeline,
                step: timeline.step(step).map_err(missing)?,
                scene: scene.of_data_set(number),
                caption: timeline.step_name(step),
            })
        };
        (1..count).map(load).collect()
    }

    /// Runs `work` on a snapshot that is like the `first` data set's, but of this one.
    pub fn with_snapshot<R>(&self, first: Snapshot<'_, 't>, work: impl FnOnce(Snapshot) -> R) -> R {
        let mesh: &Indexed = &self.step.indexed().inheriting(first.mesh);
        work(Snapshot { mesh, timeline: Some(self.timeline), ..first })
    }
}
