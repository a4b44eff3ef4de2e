//! The 3D picture as an egui widget.
//!
//! The picture is kept in a texture and drawn anew only when something in it has changed. Where
//! that is slow, each change is first drawn as a draft, which is refined once all has come to rest.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Color32, Pos2, Rect, Sense, Ui};
use glam::DVec2;

use super::picture_area::PictureArea;
use super::steering::steer;
use crate::pipeline::Drawing;
use crate::render::{COLOUR, FrameState, Quality, RenderError, Renderer, Tile, Uploads, overlay};
use crate::scene::{Projection, Scene};

/// Particles that pass a place in a second, which the eye can follow.
const PARTICLES_PER_SECOND: f64 = 0.7;

/// A draft is refined after so long without a change, which is more than lies between two notches
/// of the wheel or two repeats of a key.
const REST: Duration = Duration::from_millis(200);

/// The picture keeps so many points along each side, since a texture cannot be empty.
const LEAST_SIDE: f32 = 8.0;

pub(super) struct Canvas {
    renderer: Renderer,
    /// Whether the window copies the picture to the screen, so that egui need not paint it.
    is_copied: bool,
    texture: Option<egui::TextureId>,
    shown: Option<ShownPicture>,
    /// Whether full pictures are too slow to follow the pointer.
    pub is_slow: bool,
    /// Whether another change is on its way, so that a draft is not worth refining.
    pub expects_change: bool,
    /// The quality in which the last frame drew the picture anew, if it did.
    pub drew: Option<Quality>,
    /// Why the last frame could not draw it.
    pub failure: Option<RenderError>,
    /// The picture's corner on the screen, in pixels.
    corner: [u32; 2],
}

/// What the canvas has last drawn, or tried to.
struct ShownPicture {
    scene: Scene,
    drawing: Arc<Drawing>,
    pixels: [u32; 2],
    phase: f64,
    quality: Quality,
    since: Instant,
    /// `None` if the device has failed.
    view: Option<wgpu::TextureView>,
}

impl Canvas {
    /// With a `copied_format`, the caller must copy the [`picture`](Self::picture) to the screen.
    pub fn new(uploads: Arc<Uploads>, copied_format: Option<wgpu::TextureFormat>) -> Self {
        Self {
            is_slow: uploads.gpu.is_software,
            renderer: Renderer::new(uploads, copied_format.unwrap_or(COLOUR)),
            is_copied: copied_format.is_some(),
            texture: None,
            shown: None,
            expects_change: false,
            drew: None,
            failure: None,
            corner: [0; 2],
        }
    }

    /// The texture that is to be copied to the screen, and its corner there.
    pub fn picture(&self) -> Option<(&wgpu::Texture, [u32; 2])> {
        let view = self.shown.as_ref()?.view.as_ref()?;
        self.is_copied.then(|| (view.texture(), self.corner))
    }

    pub fn shows_draft(&self) -> bool {
        self.shown.as_ref().is_some_and(|shown| shown.quality == Quality::Draft)
    }

    /// Fills the rest of `ui`, and moves the scene's camera as the pointer says.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        textures: &mut egui_wgpu::Renderer,
        scene: &mut Scene,
        drawing: &Arc<Drawing>,
    ) -> PictureArea {
        use egui::emath::GuiRounding;
        let scale = ui.pixels_per_point();
        let area = ui.available_rect_before_wrap().round_to_pixels(scale);
        let area = Rect::from_min_size(area.min, area.size().max(egui::Vec2::splat(LEAST_SIDE)));
        let size = DVec2::new(area.width().into(), area.height().into());
        let whole_points = size.round().to_array().map(|side| side as u32);
        scene.size = Some(whole_points);
        let camera = scene.camera_for(drawing.bounds, whole_points);
        let mut view = PictureArea {
            response: ui.allocate_rect(area, Sense::click_and_drag()),
            projection: Projection::new(scene, camera, size),
        };
        if !drawing.bounds.is_empty() {
            let camera = steer(ui, &view, scene, drawing);
            scene.camera = Some(camera);
            view.projection = Projection::new(scene, camera, size);
        }

        let phase = if scene.is_animated() {
            ui.input(|input| input.time) * PARTICLES_PER_SECOND
        } else {
            0.0
        };
        if phase > 0.0 {
            ui.ctx().request_repaint();
        }
        let frame = FrameState {
            scene,
            drawing,
            projection: view.projection,
            pixels_per_point: scale.into(),
            phase,
            quality: Quality::Normal,
            is_transparent: false,
        };
        self.update(ui, textures, frame, drawing);
        self.corner = [area.left(), area.top()].map(|points| (points * scale).round() as u32);
        super::controls::landmark(ui, "picture", area);
        let painter = ui.painter_at(area);
        if let Some(texture) = self.texture {
            let whole = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));
            painter.image(texture, area, whole, Color32::WHITE);
        }
        if !drawing.bounds.is_empty() {
            overlay::paint(&painter, area, &frame);
        }
        view
    }

    /// Draws the picture anew if it has changed, or if its draft is due to be refined.
    fn update(
        &mut self,
        ui: &Ui,
        textures: &mut egui_wgpu::Renderer,
        mut frame: FrameState,
        drawing: &Arc<Drawing>,
    ) {
        let device = self.renderer.gpu().device.clone();
        let largest = f64::from(device.limits().max_texture_dimension_2d);
        frame.pixels_per_point =
            frame.pixels_per_point.min(largest / frame.projection.size.max_element());
        let pixels = (frame.projection.size * frame.pixels_per_point)
            .round()
            .to_array()
            .map(|side| side as u32);
        self.drew = self.quality_to_draw(ui, &frame, drawing, pixels);
        let Some(quality) = self.drew else { return };
        let tile = Tile { corner: [0; 2], size: pixels };
        let mut view = self.renderer.render(&FrameState { quality, ..frame }, tile);
        if let Err(error) = view {
            // A draft needs a fraction of the memory.
            view = self.renderer.render(&FrameState { quality: Quality::Draft, ..frame }, tile);
            self.failure = Some(error);
        }
        if let Ok(view) = &view
            && !self.is_copied
        {
            let filter = wgpu::FilterMode::Linear;
            match self.texture {
                Some(id) => {
                    textures.update_egui_texture_from_wgpu_texture(&device, view, filter, id)
                }
                None => {
                    self.texture = Some(textures.register_native_texture(&device, view, filter))
                }
            }
        }
        if quality == Quality::Draft {
            ui.ctx().request_repaint_after(REST);
        }
        self.shown = Some(ShownPicture {
            scene: frame.scene.clone(),
            drawing: drawing.clone(),
            pixels,
            phase: frame.phase,
            quality,
            since: Instant::now(),
            view: view.ok(),
        });
    }

    /// `None` if the texture can stay as it is.
    fn quality_to_draw(
        &self,
        ui: &Ui,
        frame: &FrameState,
        drawing: &Arc<Drawing>,
        pixels: [u32; 2],
    ) -> Option<Quality> {
        let is_current = |shown: &&ShownPicture| {
            shown.pixels == pixels
                && shown.phase == frame.phase
                && Arc::ptr_eq(&shown.drawing, drawing)
                && shown.scene == *frame.scene
        };
        let Some(shown) = self.shown.as_ref().filter(is_current) else {
            return Some(if self.is_slow { Quality::Draft } else { Quality::Normal });
        };
        // Whatever ends a drag or brings the change also wakes the window.
        let is_busy = self.expects_change || ui.input(|input| input.pointer.any_down());
        if shown.quality != Quality::Draft || is_busy {
            return None;
        }
        let Some(wait) = REST.checked_sub(shown.since.elapsed()) else {
            return Some(Quality::Normal);
        };
        ui.ctx().request_repaint_after(wait);
        None
    }
}
