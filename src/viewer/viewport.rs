//! The picture as a widget in someone else's egui application.

use std::sync::Arc;

use super::canvas::Canvas;
use super::handles::{self, Handles};
use crate::index::{IndexCache, Indexed};
use crate::layer::Offload;
use crate::mesh::Mesh3d;
use crate::pipeline::{Drawing, Pipeline, Snapshot};
use crate::render::{Gpu, Uploads};
use crate::scene::Scene;

/// Vinea's picture, camera and clip handles as a widget, drawn on the host's own device.
///
/// The host lays out its own controls and edits [`scene`](Self::scene). Geometry is extracted
/// within [`show`](Self::show), and only when the mesh or the scene has changed.
pub struct Viewport {
    /// What is shown. If it has no layers when it is first shown, it gets suitable ones.
    pub scene: Scene,
    canvas: Canvas,
    pipeline: Pipeline,
    cache: IndexCache,
    drawing: Arc<Drawing>,
    /// The message of the drawing's first error.
    error: Option<String>,
    drawn: Option<DrawnVersion>,
}

/// What a viewport's drawing was made from.
struct DrawnVersion {
    mesh: u64,
    /// The scene as far as geometry depends on it.
    scene: Scene,
}

crate::debug::debug_by!(Viewport { scene });

impl Viewport {
    /// A viewport that draws with the host's device and queue.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let uploads = Uploads::new(Gpu::borrowed(device.clone(), queue.clone()));
        Self {
            scene: Scene::default(),
            pipeline: Pipeline::with_offload(Offload::to(&uploads.gpu)),
            canvas: Canvas::new(uploads, None),
            cache: IndexCache::default(),
            drawing: Arc::default(),
            error: None,
            drawn: None,
        }
    }

    /// Fills the rest of `ui` with the picture. `textures` is the renderer that will draw `ui`, and
    /// `version` any number that changes whenever the mesh or its fields do.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        textures: &mut egui_wgpu::Renderer,
        mesh: &dyn Mesh3d,
        version: u64,
    ) -> egui::Response {
        self.update(mesh, version);
        let area = self.canvas.show(ui, textures, &mut self.scene, &self.drawing);
        if let Some(clip) = self.scene.clips.iter_mut().rfind(|clip| clip.enabled)
            && !self.drawing.bounds.is_empty()
        {
            Handles::new(ui, &area, self.drawing.bounds, "clip", handles::CLIP).clip(clip);
        }
        area.response
    }

    /// Why a layer could not be drawn, such as a field that the mesh lacks.
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    /// Makes the drawing anew if the mesh or the scene's geometry has changed.
    fn update(&mut self, mesh: &dyn Mesh3d, version: u64) {
        let mesh = match &self.drawn {
            Some(drawn) if drawn.mesh == version => {
                if drawn.scene.has_geometry_of(&self.scene) {
                    return;
                }
                Indexed::unchanged(mesh, &self.cache)
            }
            Some(_) | None => Indexed::updated(mesh, &self.cache),
        };
        if self.drawn.is_none() && self.scene.layers.is_empty() {
            self.scene.layers = Scene::suggested(&mesh).layers;
        }
        self.drawing = Arc::new(match self.scene.validate() {
            Ok(()) => self.pipeline.draw(Snapshot::of(&mesh), &self.scene),
            Err(error) => Drawing { error: Some(error.into()), ..Drawing::default() },
        });
        self.error = self.drawing.first_error();
        self.cache = mesh.cache().clone();
        self.drawn = Some(DrawnVersion { mesh: version, scene: self.scene.geometry() });
    }
}
