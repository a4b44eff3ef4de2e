//! The picture as a widget in someone else's egui application.

use std::sync::Arc;

use super::canvas::Canvas;
use super::handles::{self, Handles};
use crate::index::{Cache, Indexed};
use crate::mesh::Mesh3d;
use crate::render::Gpu;
use crate::scene::Scene;
use crate::stage::{Drawing, Stage, Subject};

/// Vinea's picture, camera and clip handles as a widget, drawn on the host's own device.
///
/// The host lays out its own controls and edits [`scene`](Self::scene). Geometry is extracted
/// within [`show`](Self::show), and only when the mesh or the scene has changed.
pub struct Viewport {
    /// What is shown. If it has no layers when it is first shown, it gets suitable ones.
    pub scene: Scene,
    canvas: Canvas,
    stage: Stage,
    cache: Cache,
    drawing: Arc<Drawing>,
    /// The mesh's version and the scene that the drawing is of.
    drawn: Option<(u64, Scene)>,
}

crate::debug::debug_by!(Viewport { scene });

impl Viewport {
    /// A viewport that draws with the host's device and queue.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let canvas = Canvas::new(Gpu::borrowed(device.clone(), queue.clone()));
        let (stage, (scene, cache, drawing, drawn)) = (Stage::on(canvas.gpu()), Default::default());
        Self { scene, canvas, stage, cache, drawing, drawn }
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
        let same_mesh = self.drawn.as_ref().is_some_and(|drawn| drawn.0 == version);
        if !same_mesh
            || self.drawn.as_ref().is_some_and(|drawn| !drawn.1.has_geometry_of(&self.scene))
        {
            let mesh = if same_mesh {
                Indexed::unchanged(mesh, &self.cache)
            } else {
                Indexed::updated(mesh, &self.cache)
            };
            if self.drawn.is_none() && self.scene.layers.is_empty() {
                self.scene.layers = Scene::suggested(&mesh).layers;
            }
            self.drawing = Arc::new(match self.scene.check() {
                Ok(()) => self.stage.update(Subject::of(&mesh), &self.scene),
                Err(error) => Drawing { error: Some(error), ..Drawing::default() },
            });
            (self.cache, self.drawn) =
                (mesh.cache().clone(), Some((version, self.scene.geometry())));
        }
        let view = self.canvas.show(ui, textures, &mut self.scene, &self.drawing);
        if let Some(clip) = self
            .scene
            .clips
            .iter_mut()
            .rfind(|clip| clip.enabled)
            .filter(|_| !self.drawing.bounds.is_empty())
        {
            let side = clip.sign();
            Handles::new(ui, &view, self.drawing.bounds, "clip", handles::CLIP)
                .cut(&mut clip.cut, side);
        }
        view.response
    }

    /// Why a layer could not be drawn, such as a field that the mesh lacks.
    pub fn error(&self) -> Option<&str> {
        self.drawing.first_error().map(String::as_str)
    }
}
