//! From a scene and a mesh to geometry. It needs no GPU.
//!
//! The window, pictures, exports and a solver's frames all come through here. A picture leaves it
//! to the renderer to trim by planes and balls and to shrink elements. An export builds the same
//! parts and then does that work itself, so what is exported is what is shown.

mod all_steps;
mod categories;
mod compared;
mod copies;
mod drawing;
mod error;
mod export;
mod finite;
mod legend;
mod measure;
mod parts;
mod plot;
mod submesh;
mod views;
mod warp;

use std::time::Instant;

pub use crate::layer::Snapshot;
pub use crate::scene::Over;
pub(crate) use drawing::{Drawing, DrawnLayer, Part};
pub use error::PipelineError;
pub use export::{Export, ExportOptions};
pub(crate) use finite::divergence_note;
pub(crate) use legend::{Legend, name_and_unit};
pub(crate) use parts::has_parts;
pub(crate) use plot::{PlotColumn, PlotTable, Plotter};

use crate::grid::data_set_letter;
use crate::index::Indexed;
use crate::layer::{Carried, Offload};
use crate::scene::{Arrangement, Camera, Scene};
use all_steps::SeriesRanges;
use categories::CategoryLists;
use compared::ComparedStep;
use parts::{PartBuilder, Purpose};
use views::MeshViews;

/// Turns scenes into geometry, and keeps what it has made for as long as that is still valid.
///
/// Use one pipeline for all states of a mesh and all edits of a scene. Moving a plane then rebuilds
/// one cap, and a new time step only what its changed fields touch.
///
/// ```
/// use vinea::pipeline::{Pipeline, Snapshot};
/// use vinea::scene::{Clip, Content, Layer, Scene};
/// use vinea::{grid::Structured, index::Indexed};
///
/// let grid = Structured::uniform([3, 3, 3], [0.0; 3], [0.5; 3])?;
/// let mesh = Indexed::new(&grid);
/// let mut scene = Scene::default();
/// scene.layers.push(Layer::new(Content::surface()));
/// scene.clips.push(Clip::plane([1.0, 0.0, 0.0], 0.25));
///
/// let export = Pipeline::new().export(Snapshot::of(&mesh), &scene, &Default::default())?;
/// assert_eq!(export.surface().area(), 3.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Pipeline {
    views: MeshViews,
    builder: PartBuilder,
    ranges: SeriesRanges,
    /// One for each data set after the first.
    compared: Vec<Self>,
}

crate::debug::debug_by!(Pipeline {});

impl Pipeline {
    /// A pipeline that works on the CPU.
    pub fn new() -> Self {
        Self::default()
    }

    /// A pipeline that offers work to a device's compute shaders.
    pub(crate) fn with_offload(offload: Offload) -> Self {
        Self { builder: PartBuilder::new(offload), ..Self::default() }
    }

    /// The scene's visible layers as surfaces, clipped and shrunken as a picture shows them.
    ///
    /// Traces and arrows become segments, and a volume rendering its samples. The first layer that
    /// cannot be made fails the export.
    pub fn export(
        &mut self,
        snapshot: Snapshot,
        scene: &Scene,
        options: &ExportOptions,
    ) -> Result<Export, PipelineError> {
        scene.validate()?;
        let mut export = self.export_data_set(snapshot, &scene.of_data_set(0), options)?;
        // Panes show their data sets in the same coordinates, where they would run into one another.
        if scene.arrangement == Arrangement::Overlaid {
            let others = ComparedStep::load(snapshot, scene, scene.drawn_data_sets())?;
            for (number, other) in (1..).zip(&others) {
                let pipeline = self.of_data_set(number);
                let added = other.with_snapshot(snapshot, |own| {
                    pipeline.export_data_set(own, &other.scene, options)
                });
                let letter = data_set_letter(number);
                export.include(
                    added
                        .map_err(|cause| PipelineError::DataSet { letter, cause: cause.into() })?,
                );
            }
        }
        Ok(export)
    }

    fn export_data_set(
        &mut self,
        snapshot: Snapshot,
        scene: &Scene,
        options: &ExportOptions,
    ) -> Result<Export, PipelineError> {
        self.views.check(snapshot.mesh, scene)?;
        self.views.as_shown(snapshot.mesh, scene, |mesh| {
            let snapshot = Snapshot { mesh, ..snapshot };
            let purpose = Purpose {
                carried: &options.carried(),
                only: options.only,
                categories: &CategoryLists::default(),
            };
            let layers = self.builder.build(snapshot, scene, purpose);
            Export::finish(mesh, scene, layers, options)
        })
    }

    /// The camera of a picture of `size` pixels: the scene's, made to fit if it has no height,
    /// or one that suits what is shown.
    #[doc(hidden)]
    pub fn camera(&mut self, mesh: &Indexed, scene: &Scene, size: [u32; 2]) -> Camera {
        scene.camera_for(self.as_shown(mesh, scene, |shown| shown.bounds()), size)
    }

    /// The geometry and legends for a picture. A layer that cannot be made has an error in place of
    /// its parts, and the others are drawn all the same.
    pub(crate) fn draw(&mut self, snapshot: Snapshot, scene: &Scene) -> Drawing {
        let start = Instant::now();
        self.compared.truncate(scene.compared.len());
        let loaded = ComparedStep::load(snapshot, scene, scene.drawn_data_sets());
        let others = loaded.as_deref().unwrap_or_default();

        let mut categories = CategoryLists::default();
        self.views.as_whole(snapshot.mesh, scene, |whole| categories.include(whole, scene));
        for (number, other) in (1..).zip(others) {
            let views = &mut self.of_data_set(number).views;
            other.with_snapshot(snapshot, |own| {
                views.as_whole(own.mesh, scene, |whole| categories.include(whole, scene));
            });
        }

        let mut drawing = self.draw_data_set(snapshot, &scene.of_data_set(0), &categories);
        if !scene.compared.is_empty() {
            drawing.data_sets = scene.data_set_titles();
        }
        for (number, other) in (1..).zip(others) {
            let pipeline = self.of_data_set(number);
            let draw = |own: Snapshot| pipeline.draw_data_set(own, &other.scene, &categories);
            let mut added = other.with_snapshot(snapshot, draw);
            for (place, note) in &other.notes {
                added.layers[*place].remarks.note(note);
            }
            drawing.include(number, added);
            if let Some(step) = &other.caption {
                drawing.data_sets[number] += &format!(", {step}");
            }
        }
        Drawing { error: loaded.err().or(drawing.error), duration: start.elapsed(), ..drawing }
    }

    fn of_data_set(&mut self, number: usize) -> &mut Self {
        if number == 0 {
            return self;
        }
        self.compared.resize_with(number.max(self.compared.len()), Self::new);
        &mut self.compared[number - 1]
    }

    fn draw_data_set(
        &mut self,
        snapshot: Snapshot,
        scene: &Scene,
        categories: &CategoryLists,
    ) -> Drawing {
        let error = self.views.check(snapshot.mesh, scene).err();
        let mut drawing = self.views.as_shown(snapshot.mesh, scene, |mesh| {
            let snapshot = Snapshot { mesh, ..snapshot };
            let purpose = Purpose { carried: &Carried::ColourToDraw, only: None, categories };
            let layers = self.builder.build(snapshot, scene, purpose);
            Drawing::new(snapshot, scene, categories, layers)
        });
        self.ranges.widen(&mut drawing.legends, snapshot, scene);
        Drawing { error, note: divergence_note(snapshot.mesh), ..drawing }
    }

    /// Runs `work` on the mesh as the scene shows it: the chosen part with its copies, warped. A
    /// choice or a warp that does not suit the mesh is left out;
    /// [`check_views`](Self::check_views) says why.
    pub(crate) fn as_shown<R>(
        &mut self,
        mesh: &Indexed,
        scene: &Scene,
        work: impl FnOnce(&Indexed) -> R,
    ) -> R {
        self.views.as_shown(mesh, scene, work)
    }

    /// Like [`as_shown`](Self::as_shown), for the data set of any number. `None` if that is not open.
    pub(crate) fn data_set_as_shown<R>(
        &mut self,
        snapshot: Snapshot,
        scene: &Scene,
        number: usize,
        work: impl FnOnce(&Indexed) -> R,
    ) -> Option<R> {
        if number == 0 {
            return Some(self.as_shown(snapshot.mesh, scene, work));
        }
        let other = ComparedStep::load(snapshot, scene, number + 1).ok()?.pop()?;
        let pipeline = self.of_data_set(number);
        Some(other.with_snapshot(snapshot, |own| pipeline.as_shown(own.mesh, &other.scene, work)))
    }

    /// Says why the mesh has no such part, or no such field to warp by, as the scene names.
    pub(crate) fn check_views(
        &mut self,
        mesh: &Indexed,
        scene: &Scene,
    ) -> Result<(), PipelineError> {
        self.views.check(mesh, scene)
    }
}
