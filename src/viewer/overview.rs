//! What the panels need to know about the mesh.

use std::sync::Arc;

use crate::formula::{Definitions, Scope};
use crate::index::{Indexed, Quantity, Timeline};
use crate::layer::Form;
use crate::mesh::{Bounds, FieldInfo, Region};
use crate::pipeline::Snapshot;
use crate::scene::{Layer, Scene, has_lower_elements};

pub(crate) struct MeshOverview {
    pub fields: Vec<FieldInfo>,
    pub definitions: Arc<Definitions>,
    pub bounds: Bounds,
    pub dimension: usize,
    pub elements: usize,
    pub has_lower_elements: bool,
    pub times: Vec<f64>,
    /// Whether the times are true ones, and do not only count the steps.
    pub has_stated_times: bool,
    /// The name of the current step's file, in a series.
    pub step_name: Option<String>,
    /// The boundary tags with their names. Finding them takes a look at the whole boundary, so
    /// they are listed only once the scene has seeds that could start on one.
    pub tags: Vec<(i32, String)>,
    /// The regions of the whole mesh, whatever part of it is shown.
    pub regions: Vec<Region>,
    /// The range of the threshold's quantity on the whole mesh.
    pub threshold_range: Option<[f64; 2]>,
}

impl Default for MeshOverview {
    fn default() -> Self {
        Self {
            fields: Vec::new(),
            definitions: Arc::default(),
            bounds: Bounds::EMPTY,
            dimension: 0,
            elements: 0,
            has_lower_elements: false,
            times: Vec::new(),
            has_stated_times: true,
            step_name: None,
            tags: Vec::new(),
            regions: Vec::new(),
            threshold_range: None,
        }
    }
}

impl MeshOverview {
    /// `shown` is the part of the snapshot's mesh that the scene chooses.
    pub fn new(shown: &Indexed, whole: Snapshot, scene: &Scene) -> Self {
        let has_seeds =
            |layer: &Layer| matches!(layer.content.kind().form(), Form::Traces | Form::Trails);
        let threshold = scene.submesh.threshold.as_ref();
        let series = whole.timeline.filter(|timeline| timeline.times().len() > 1);
        Self {
            fields: shown.fields().into(),
            definitions: shown.definitions().clone(),
            bounds: shown.bounds(),
            dimension: shown.dimension(),
            elements: shown.element_count(),
            has_lower_elements: has_lower_elements(shown),
            times: whole.timeline.map_or(Vec::new(), |timeline| timeline.times().into()),
            has_stated_times: whole.timeline.is_none_or(Timeline::has_stated_times),
            step_name: series
                .and_then(|series| series.step_name(scene.step.min(series.times().len() - 1))),
            tags: if scene.layers.iter().any(has_seeds) { shown.named_tags() } else { Vec::new() },
            regions: whole.mesh.mesh().regions(),
            threshold_range: threshold.and_then(|threshold| {
                whole.mesh.also_defining(&scene.definitions).range(&threshold.by).ok()?
            }),
        }
    }

    /// The names that formulas can use.
    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.fields, &self.definitions)
    }

    /// What is known of a quantity's field or formula, if it has a sound one.
    pub fn describe(&self, quantity: &Quantity) -> Option<FieldInfo> {
        match quantity.find(&self.fields) {
            Some(number) => Some(self.fields[number].clone()),
            None => self.scope().check(&quantity.field).ok(),
        }
    }

    /// Whether there is anything to look at.
    pub fn has_mesh(&self) -> bool {
        !self.bounds.is_empty()
    }

    pub fn last_step(&self) -> usize {
        self.times.len().saturating_sub(1)
    }
}
