//! The further data sets of a scene. Each has a pipeline of its own, and their results are joined.

use super::PipelineError;
use crate::grid::data_set_letter;
use crate::index::{Indexed, Quantity, Step, Timeline};
use crate::layer::Snapshot;
use crate::scene::{Colour, Scene};

/// A compared data set at the scene's step.
pub(super) struct ComparedStep<'a, 't> {
    timeline: &'a Timeline<'t>,
    step: Step<'t>,
    /// The scene as it applies to this data set.
    pub scene: Scene,
    /// For each layer that the data set lacks a field for, its place and what became of it.
    pub notes: Vec<(usize, String)>,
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
            let caption = timeline.step_name(step);
            let step = timeline.step(step).map_err(missing)?;
            let mut scene = scene.of_data_set(number);
            let notes = adapt(&mut scene, &step.indexed().inheriting(first.mesh));
            Ok(Self { timeline, step, scene, notes, caption })
        };
        (1..count).map(load).collect()
    }

    /// Runs `work` on a snapshot that is like the `first` data set's, but of this one.
    pub fn with_snapshot<R>(&self, first: Snapshot<'_, 't>, work: impl FnOnce(Snapshot) -> R) -> R {
        let mesh: &Indexed = &self.step.indexed().inheriting(first.mesh);
        work(Snapshot { mesh, timeline: Some(self.timeline), ..first })
    }
}

/// Lets the layers that serve all data sets do without the fields that one lacks, as a body that is
/// shown beside its flow does. Returns a note for each, with the layer's place.
fn adapt(scene: &mut Scene, mesh: &Indexed) -> Vec<(usize, String)> {
    let mesh = mesh.also_defining(&scene.definitions);
    let lacked = |quantity: Option<&Quantity>| {
        quantity.filter(|&quantity| mesh.describe(quantity).is_err()).map(|own| own.field.clone())
    };
    let mut notes = Vec::new();
    for (place, layer) in scene.layers.iter_mut().enumerate() {
        if !layer.visible || layer.data_set.is_some() {
            continue;
        }
        if let Some(name) = lacked(layer.content.kind().quantity()) {
            layer.visible = false;
            notes.push((place, format!("there is no {name:?}, so the layer is left out")));
        } else if let Some(name) = lacked(layer.colour.quantity()) {
            layer.colour = Colour::Plain;
            notes.push((place, format!("there is no {name:?}, so the layer is plain")));
        }
    }
    notes
}
