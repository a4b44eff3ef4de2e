//! Measurements of what a scene keeps of a mesh.

use super::{Pipeline, PipelineError, Snapshot};
use crate::extract::Clip;
use crate::index::{Indexed, Quantity};
use crate::measure::{Measurement, Totals};
use crate::scene::{Layer, Over, Scene};

impl Pipeline {
    /// Measures a quantity over a part of what a scene shows of its first data set, copies included.
    /// A warp is for display, and is ignored.
    ///
    /// ```
    /// use vinea::pipeline::{Over, Pipeline, Snapshot};
    /// use vinea::scene::{Content, Layer, Scene};
    /// use vinea::{grid::Structured, index::Indexed};
    ///
    /// let grid = Structured::uniform([3, 3, 3], [0.0; 3], [0.5; 3])?;
    /// let mesh = Indexed::new(&grid);
    /// let mut scene = Scene::default();
    /// scene.layers.push(Layer::new(Content::volume("x + y", None, Some(1.0))));
    ///
    /// let totals = Pipeline::new().measure(Snapshot::of(&mesh), &scene, "z", &Over::Mesh)?;
    /// assert!((totals.integral[0] - 0.25).abs() < 1e-14);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn measure(
        &mut self,
        snapshot: Snapshot,
        scene: &Scene,
        quantity: impl Into<Quantity>,
        over: &Over,
    ) -> Result<Totals, PipelineError> {
        scene.validate()?;
        let scene = &Scene { warp: None, ..scene.of_data_set(0) };
        self.views.check(snapshot.mesh, scene)?;
        self.views
            .as_shown(snapshot.mesh, scene, |mesh| measure(mesh, scene, quantity.into(), over))
    }
}

fn measure(
    mesh: &Indexed,
    scene: &Scene,
    quantity: Quantity,
    over: &Over,
) -> Result<Totals, PipelineError> {
    let bounds = |layer: &Layer| layer.content.kind().volume_bounds();
    let mut clips: Vec<Clip> = scene.active_clips().into_iter().map(Clip::from).collect();
    let isosurfaces: Vec<Clip> =
        scene.visible_layers().filter(|layer| bounds(layer).is_empty()).flat_map(levels).collect();
    // Without isosurfaces, the levels of volumes are measured, and then do not clip one another.
    let measures_bounds = *over == Over::Level && isosurfaces.is_empty();
    if !measures_bounds {
        clips.extend(scene.visible_layers().flat_map(bounds));
    }
    let has_caps = !clips.is_empty();
    let measurement =
        clips.into_iter().try_fold(Measurement::new(mesh, quantity)?, Measurement::clipped)?;

    let cuts: Vec<Clip> = match over {
        Over::Mesh => return Ok(measurement.over_mesh()),
        Over::Boundary => return Ok(measurement.over_boundary()),
        Over::Tags(tags) => return Ok(measurement.over_tags(tags)?),
        Over::Cut => scene.visible_layers().filter_map(slice).collect(),
        Over::Level if measures_bounds => scene.visible_layers().flat_map(levels).collect(),
        Over::Level => isosurfaces,
    };
    match over {
        _ if !cuts.is_empty() => Ok(measurement.over_cuts(&cuts)?),
        Over::Cut if has_caps => Ok(measurement.over_caps()),
        Over::Cut => Err(PipelineError::NothingToMeasure("slice or clip")),
        _ => Err(PipelineError::NothingToMeasure("level")),
    }
}

fn slice(layer: &Layer) -> Option<Clip<'static>> {
    Some(crate::scene::Clip::from(layer.slice()?).into())
}

/// A layer's levels, each looking towards higher values.
fn levels(layer: &Layer) -> Vec<Clip<'static>> {
    let kind = layer.content.kind();
    let Some(quantity) = kind.quantity() else { return Vec::new() };
    layer.levels().into_iter().flatten().map(|level| Clip::sub_level(quantity, level)).collect()
}
