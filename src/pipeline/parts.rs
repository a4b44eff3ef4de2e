//! Builds the parts that a scene's layers list, and keeps each under a key of all that it depends
//! on.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::categories::{CategoryList, CategoryLists};
use super::drawing::{DrawnLayer, Part};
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
    /// The stamps of the mesh's geometry, and of each field in use.
    stamps: Vec<u64>,
    category: Category,
    dependencies: Vec<Dependency>,
    /// How many earlier parts of its layer have the same category and dependencies.
    number: usize,
    categories: Option<CategoryList>,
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
    /// The memory of each layer, by the number of its identity.
    memories: FxHashMap<u64, LayerMemory>,
}

/// What parts are built for: a picture, or some export.
#[derive(Clone, Copy)]
pub(super) struct Purpose<'a> {
    pub carried: &'a Carried,
    /// The categories of the parts that are wanted; `None` for those of a picture.
    pub only: Option<&'a [Category]>,
    /// The lists by which a picture's values are ranked.
    pub categories: &'a CategoryLists,
}

/// What the parts of one update are built from, and for.
#[derive(Clone, Copy)]
struct Update<'a, 't> {
    snapshot: Snapshot<'a, 't>,
    scene: &'a Scene,
    purpose: Purpose<'a>,
}

/// Whether any visible layer of the scene has a part of one of these categories, or any part at all.
pub(crate) fn has_parts(mesh: &Indexed, scene: &Scene, only: Option<&[Category]>) -> bool {
    let categories = &CategoryLists::default();
    let purpose = Purpose { carried: &Carried::ColourToExport, only, categories };
    let update = Update { snapshot: Snapshot::of(mesh), scene, purpose };
    scene.visible_layers().any(|layer| !update.plans(layer, &*layer.content.kind()).is_empty())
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
        purpose: Purpose,
    ) -> Vec<DrawnLayer> {
        let update = Update { snapshot, scene, purpose };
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
            let export = Purpose { carried: &Carried::ColourToExport, ..update.purpose };
            for update in [update, Update { purpose: export, ..update }] {
                let plans = update.plans(layer, &*kind);
                wanted.extend((0..plans.len()).filter_map(|n| update.key(layer, &plans, n).ok()));
            }
        }
        let is_export = !update.is_picture();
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
        let plans = update.plans(layer, &*kind);
        for (place, plan) in plans.iter().enumerate() {
            let key = update.key(layer, &plans, place)?;
            // Ranks build a part together, so none may keep what another lacks.
            let is_kept = self.built.iter().any(|(known, _)| *known == key);
            if !update.snapshot.mesh.ranks().all(is_kept) {
                self.built.retain(|(known, _)| *known != key);
            }
            let built = match self.built.iter().find(|(known, _)| *known == key) {
                Some((_, built)) => built.clone(),
                None => {
                    let built = self.build_part(update, layer, plan)?;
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
                annotations: built.remarks.annotations,
                data_set: 0,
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
        let mesh = layer.mesh(update.snapshot.mesh);
        let may_offload = update.may_offload(layer);
        let mut geometry = (plan.build)(&mut PartJob {
            snapshot: Snapshot { mesh, ..update.snapshot },
            colour: &layer.colour,
            carried: update.purpose.carried,
            accuracy: update.scene.accuracy,
            compute: if may_offload { update.scene.compute } else { Compute::Cpu },
            offload: &mut self.offload,
            memory: self.memories.entry(layer.id.number()).or_default(),
            remarks: &mut remarks,
        })?;
        self.offload.part_took(start.elapsed());
        if !may_offload {
            remarks.processor = None;
        }
        let mut scale = if remarks.is_uncoloured { None } else { layer.scale_quantity() };
        if let Geometry::Surface(surface) = &mut geometry {
            for note in surface.notes() {
                remarks.note(note);
            }
            if surface.width == 0 {
                scale = None;
            }
            if let Some(quantity) = &scale
                && let Some(categories) = update.categories(layer)
            {
                categories.rank(mesh, quantity, Arc::make_mut(surface));
            }
        }
        let has_invalid_values =
            update.is_picture() && scale.is_some() && geometry.has_invalid_values();
        Ok(BuiltPart { geometry: Arc::new(geometry), scale, has_invalid_values, remarks })
    }
}

impl Update<'_, '_> {
    fn is_picture(&self) -> bool {
        *self.purpose.carried == Carried::ColourToDraw
    }

    /// The list by which the layer's values are ranked, if they are.
    fn categories(&self, layer: &Layer) -> Option<&CategoryList> {
        if self.is_picture() { self.purpose.categories.of(&layer.scale_quantity()?) } else { None }
    }

    /// What a device makes for a picture stays there, where its values cannot be ranked, and is
    /// relative to the box of the mesh as the scene shows it.
    fn may_offload(&self, layer: &Layer) -> bool {
        let shown = self.snapshot.mesh;
        let is_in_place = std::ptr::eq(layer.mesh(shown), shown);
        !self.is_picture() || (is_in_place && self.categories(layer).is_none())
    }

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
        match self.purpose.only {
            Some(categories) => plans.retain(|plan| categories.contains(&plan.category)),
            // A clip opens no hole in a mesh that is not solid. Its cap is the border that shows.
            None if around.dimension < 3 => {
                plans.retain(|plan| !matches!(plan.trimming, Trimming::AsCap(_)));
            }
            None => {}
        }
        if !self.is_picture() {
            plans.retain(|plan| plan.category != Category::Context);
        }
        plans
    }

    /// The key of the part at a `place` among the layer's `plans`.
    fn key(&self, layer: &Layer, plans: &[PartPlan], place: usize) -> Result<PartKey, FieldError> {
        let plan = &plans[place];
        let is_alike = |other: &&PartPlan| {
            other.category == plan.category && other.dependencies == plan.dependencies
        };
        let mesh = layer.mesh(self.snapshot.mesh);
        let mut quantities = layer.quantities();
        if let Carried::Fields(fields) = self.purpose.carried {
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
            number: plans[..place].iter().filter(is_alike).count(),
            categories: self.categories(layer).cloned(),
            colour: layer.colour.for_geometry(),
            carried: self.purpose.carried.clone(),
            accuracy: self.scene.accuracy,
            compute: self.scene.compute,
            content: layer.content.clone(),
        })
    }
}
