//! Builds the parts that a scene's layers list, and keeps each under a key of all that it depends
//! on.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::drawing::{DrawnLayer, Part};
use super::legend;
use crate::extract::Accuracy;
use crate::index::{FieldError, Indexed, Quantity};
use crate::layer::{
    Carried, Category, Colour, Compute, Content, Dependency, Geometry, Layer, LayerError,
    LayerKind, LayerMemory, Offload, PartJob, PartPlan, Remarks, Snapshot, Surroundings, Trimming,
};
use crate::scene::Scene;

/// All that a part's geometry depends on.
#[derive(PartialEq)]
struct PartKey {
    /// Those of the mesh's geometry, and of each field in use.
    stamps: Vec<u64>,
    category: Category,
    dependencies: Vec<Dependency>,
    colour: Colour,
    carried: Carried,
    accuracy: Accuracy,
    compute: Compute,
    content: Content,
}

#[derive(Clone)]
struct BuiltPart {
    geometry: Arc<Geometry>,
    scale: Option<Quantity>,
    has_invalid_values: bool,
    remarks: Remarks,
}

#[derive(Default)]
pub(super) struct PartBuilder {
    offload: Offload,
    built: Vec<(PartKey, BuiltPart)>,
    /// By the numbers of their layers' identities.
    memories: FxHashMap<u64, LayerMemory>,
}

/// What the parts of one update are built from, and for.
#[derive(Clone, Copy)]
struct Update<'a, 't> {
    snapshot: Snapshot<'a, 't>,
    scene: &'a Scene,
    carried: &'a Carried,
    /// The categories of the parts that are wanted; `None` for those of a picture.
    only: Option<&'a [Category]>,
}

/// Whether any visible layer of the scene has a part of one of these categories, or any part at all.
pub(crate) fn has_parts(mesh: &Indexed, scene: &Scene, only: Option<&[Category]>) -> bool {
    let update =
        Update { snapshot: Snapshot::of(mesh), scene, carried: &Carried::ColourToExport, only };
    let mut visible = scene.layers.iter().filter(|layer| layer.visible);
    visible.any(|layer| !update.plans(layer, &*layer.content.kind()).is_empty())
}

impl PartBuilder {
    pub fn new(offload: Offload) -> Self {
        Self { offload, ..Self::default() }
    }

    /// One entry for each of the scene's layers. That of a hidden layer is empty.
    pub fn build(
        &mut self,
        snapshot: Snapshot,
        scene: &Scene,
        carried: &Carried,
        only: Option<&[Category]>,
    ) -> Vec<DrawnLayer> {
        let update = Update { snapshot, scene, carried, only };
        self.forget_stale(update);
        let mut layers = Vec::new();
        for layer in &scene.layers {
            let mut drawn = DrawnLayer::new(layer);
            if layer.visible
                && let Err(error) = self.build_layer(update, layer, &mut drawn)
            {
                drawn.parts.clear();
                drawn.error = Some(error);
            }
            layers.push(drawn);
        }
        self.offload.end_update();
        layers
    }

    /// Makes room before anything is built. A hidden layer's parts stay, so that showing it again
    /// is instant, and so do a picture's parts through an export and the other way round.
    fn forget_stale(&mut self, update: Update) {
        let mut wanted = Vec::new();
        for layer in &update.scene.layers {
            let kind = layer.content.kind();
            for update in [update, Update { carried: &Carried::ColourToExport, ..update }] {
                let plans = update.plans(layer, &*kind);
                wanted.extend(plans.iter().filter_map(|plan| update.key(layer, plan).ok()));
            }
        }
        let is_export = *update.carried != Carried::ColourToDraw;
        self.built.retain(|(key, _)| {
            wanted.contains(key) || (is_export && key.carried == Carried::ColourToDraw)
        });
        let layers = &update.scene.layers;
        self.memories.retain(|&id, _| layers.iter().any(|layer| layer.id.number() == id));
    }

    fn build_layer(
        &mut self,
        update: Update,
        layer: &Layer,
        drawn: &mut DrawnLayer,
    ) -> Result<(), LayerError> {
        let kind = layer.content.kind();
        for plan in update.plans(layer, &*kind) {
            let key = update.key(layer, &plan)?;
            let built = match self.built.iter().find(|(known, _)| *known == key) {
                Some((_, built)) => built.clone(),
                None => {
                    let built = self.build_part(update, layer, &plan)?;
                    if update.snapshot.is_cancelled() {
                        return Ok(());
                    }
                    self.built.push((key, built.clone()));
                    built
                }
            };
            drawn.remarks.include(&built.remarks);
            drawn.parts.push(Part {
                geometry: built.geometry,
                category: plan.category,
                trimming: plan.trimming,
                scale: built.scale,
                has_invalid_values: built.has_invalid_values,
                form: kind.form(),
                lift: kind.lift(update.snapshot.mesh, &layer.colour),
            });
        }
        Ok(())
    }

    fn build_part(
        &mut self,
        update: Update,
        layer: &Layer,
        plan: &PartPlan,
    ) -> Result<BuiltPart, LayerError> {
        let mut remarks = Remarks::default();
        let start = Instant::now();
        let mut geometry = (plan.build)(&mut PartJob {
            snapshot: update.snapshot,
            colour: &layer.colour,
            carried: update.carried,
            accuracy: update.scene.accuracy,
            compute: update.scene.compute,
            offload: &mut self.offload,
            memory: self.memories.entry(layer.id.number()).or_default(),
            remarks: &mut remarks,
        })?;
        self.offload.part_took(start.elapsed());
        let is_picture = *update.carried == Carried::ColourToDraw;
        let mut scale = if remarks.is_uncoloured { None } else { layer.scale_quantity() };
        if let Geometry::Surface(surface) = &mut geometry {
            for note in surface.notes() {
                remarks.note(note);
            }
            if surface.width == 0 {
                scale = None;
            }
            if let Some(quantity) = &scale
                && is_picture
            {
                legend::rank_if_tags(update.snapshot.mesh, quantity, surface);
            }
        }
        let has_invalid_values = is_picture && scale.is_some() && geometry.has_invalid_values();
        Ok(BuiltPart { geometry: Arc::new(geometry), scale, has_invalid_values, remarks })
    }
}

impl Update<'_, '_> {
    /// The parts of a layer that this update wants.
    fn plans<'k>(&self, layer: &Layer, kind: &'k dyn LayerKind) -> Vec<PartPlan<'k>> {
        let around = Surroundings {
            clips: self.scene.active_clips(),
            is_clipped: layer.clipped,
            slices: self.scene.slices(),
            dimension: self.snapshot.mesh.dimension(),
            step: self.scene.step,
            solver_time: self.snapshot.solver_time,
        };
        let mut plans = kind.parts(&around);
        match self.only {
            Some(categories) => plans.retain(|plan| categories.contains(&plan.category)),
            // A clip opens no hole in a mesh that is not solid. Its cap is the border that shows.
            None if around.dimension < 3 => {
                plans.retain(|plan| !matches!(plan.trimming, Trimming::AsCap(_)));
            }
            None => {}
        }
        if *self.carried != Carried::ColourToDraw {
            plans.retain(|plan| plan.category != Category::Context);
        }
        plans
    }

    fn key(&self, layer: &Layer, plan: &PartPlan) -> Result<PartKey, FieldError> {
        let mesh = self.snapshot.mesh;
        let mut quantities = layer.quantities();
        if let Carried::Fields(fields) = self.carried {
            quantities.extend_from_slice(fields);
        }
        let mut stamps = vec![mesh.cache().geometry_stamp()];
        for quantity in &quantities {
            stamps.push(mesh.sampler(quantity)?.stamp());
        }
        Ok(PartKey {
            stamps,
            category: plan.category,
            dependencies: plan.dependencies.clone(),
            colour: layer.colour.for_geometry(),
            carried: self.carried.clone(),
            accuracy: self.scene.accuracy,
            compute: self.scene.compute,
            content: layer.content.clone(),
        })
    }
}
