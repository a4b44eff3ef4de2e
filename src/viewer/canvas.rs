//! The 3D picture as an egui widget, and the camera's response to the pointer.
//!
//! The picture is kept in a texture and drawn anew only when something in it has changed.

use std::sync::Arc;

use egui::{Color32, PointerButton, Pos2, Rect, Response, Sense, Ui};
use glam::{DVec2, DVec3};

use super::pick::{Hit, pick};
use crate::pipeline::Drawing;
use crate::render::{FrameState, Gpu, Renderer, overlay};
use crate::scene::{Camera, Projection, Scene};

/// Degrees that the camera turns for a point of drag: once round across a usual picture.
const TURN: f64 = 0.4;

/// Particles that pass a place in a second, which the eye can follow.
const PARTICLES_PER_SECOND: f64 = 0.7;

/// The logarithm of the zoom for a point of scrolling: about a fifth for a notch of the wheel.
const ZOOM_RATE: f64 = 0.004;

/// The picture shows at least this share of the mesh's diagonal, where single precision ends.
const CLOSEST_ZOOM: f64 = 1e-6;

/// The picture shows at most so many diagonals, so that the mesh cannot be lost.
const FARTHEST_ZOOM: f64 = 100.0;

/// A point farther than this from the picture, in points, is left out rather than painted coarsely.
const FARTHEST_MARK: f64 = 1e5;

pub(super) struct Canvas {
    renderer: Renderer,
    texture: Option<egui::TextureId>,
    shown: Option<ShownPicture>,
    /// Whether frames are so slow that motion is drawn at half the resolution.
    pub is_slow: bool,
    /// Whether the last frame drew the picture anew, and in full.
    pub drew_in_full: bool,
}

/// What the canvas's texture shows.
struct ShownPicture {
    scene: Scene,
    drawing: Arc<Drawing>,
    pixels: [u32; 2],
    phase: f64,
}

/// The picture's place on the screen in this frame.
pub(super) struct PictureArea {
    pub response: Response,
    pub projection: Projection,
}

impl PictureArea {
    /// A position on the screen, in the picture's own coordinates.
    pub fn within(&self, position: Pos2) -> DVec2 {
        let offset = position - self.response.rect.min;
        DVec2::new(offset.x.into(), offset.y.into())
    }

    pub fn project(&self, point: DVec3) -> Option<Pos2> {
        let at =
            self.projection.project(point).filter(|at| at.abs().max_element() < FARTHEST_MARK)?;
        Some(self.response.rect.min + egui::vec2(at.x as f32, at.y as f32))
    }

    /// What the pointer is on.
    pub fn hit(&self, scene: &Scene, drawing: &Drawing) -> Option<Hit> {
        pick(scene, drawing, &self.projection, self.within(self.response.interact_pointer_pos()?))
    }
}

impl Canvas {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            renderer: Renderer::new(gpu),
            texture: None,
            shown: None,
            is_slow: false,
            drew_in_full: false,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.renderer.gpu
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
        let area = Rect::from_min_size(area.min, area.size().max(egui::Vec2::splat(8.0)));
        let size = DVec2::new(area.width().into(), area.height().into());
        let camera = scene.camera_for(drawing.bounds, size.x / size.y);
        let mut view = PictureArea {
            response: ui.allocate_rect(area, Sense::click_and_drag()),
            projection: Projection::new(camera, size),
        };
        if !drawing.bounds.is_empty() {
            let camera = steer(ui, &view, scene, drawing);
            scene.camera = Some(camera);
            view.projection = Projection::new(camera, size);
        }
        scene.size = Some(size.round().to_array().map(|side| side as u32));

        let runs = scene.layers.iter().any(|layer| layer.visible && layer.is_animated());
        let phase = if runs { ui.input(|input| input.time) * PARTICLES_PER_SECOND } else { 0.0 };
        if phase > 0.0 {
            ui.ctx().request_repaint();
        }
        let moving = ui.input(|input| {
            input.pointer.is_decidedly_dragging() && input.pointer.any_down()
                || input.is_scrolling()
        });
        let frame = FrameState {
            scene,
            drawing,
            projection: view.projection,
            pixels_per_point: scale.into(),
            phase,
        };
        let texture = self.draw(textures, &frame, drawing, self.is_slow && moving);
        super::controls::landmark(ui, format_args!("picture"), area);
        let painter = ui.painter_at(area);
        painter.image(
            texture,
            area,
            Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0)),
            Color32::WHITE,
        );
        if !drawing.bounds.is_empty() {
            overlay::paint(&painter, area, &frame);
        }
        view
    }

    fn draw(
        &mut self,
        textures: &mut egui_wgpu::Renderer,
        frame: &FrameState,
        drawing: &Arc<Drawing>,
        halved: bool,
    ) -> egui::TextureId {
        let pixels =
            |scale: f64| (frame.projection.size * scale).round().to_array().map(|side| side as u32);
        let shows = |size: [u32; 2]| {
            self.shown.as_ref().is_some_and(|shown| {
                shown.pixels == size
                    && shown.phase == frame.phase
                    && Arc::ptr_eq(&shown.drawing, drawing)
                    && shown.scene == *frame.scene
            })
        };
        let largest = f64::from(self.gpu().device.limits().max_texture_dimension_2d)
            / frame.projection.size.max_element();
        let full = frame.pixels_per_point.min(largest);
        let scale = if halved { 0.5 * full } else { full };
        if let Some(texture) = self.texture
            && (shows(pixels(full)) || shows(pixels(scale)))
        {
            self.drew_in_full = false;
            return texture;
        }
        let scaled = FrameState { pixels_per_point: scale, ..*frame };
        let view = self.renderer.render(&scaled, [0; 2], pixels(scale));
        self.drew_in_full = !halved;
        self.shown = Some(ShownPicture {
            scene: frame.scene.clone(),
            drawing: drawing.clone(),
            pixels: pixels(scale),
            phase: frame.phase,
        });
        let device = &self.renderer.gpu.device;
        let filter = wgpu::FilterMode::Linear;
        if let Some(texture) = self.texture {
            textures.update_egui_texture_from_wgpu_texture(device, &view, filter, texture);
            return texture;
        }
        *self.texture.insert(textures.register_native_texture(device, &view, filter))
    }
}

/// The camera after this frame's orbit, pan, zoom or double click.
fn steer(ui: &Ui, area: &PictureArea, scene: &Scene, drawing: &Drawing) -> Camera {
    let PictureArea { response, projection } = area;
    let mut camera = projection.camera;
    let mut target = DVec3::from(camera.target);
    let drag = DVec2::new(response.drag_delta().x.into(), response.drag_delta().y.into());
    if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
        // Upside down, the table turns the other way for the picture to follow the pointer.
        let upright = camera.elevation.to_radians().cos() > -1e-9;
        let wrapped = |degrees: f64| degrees - 360.0 * (degrees / 360.0).round();
        camera.azimuth = wrapped(camera.azimuth - TURN * if upright { drag.x } else { -drag.x });
        camera.elevation = wrapped(camera.elevation + TURN * drag.y);
    } else if response.dragged() {
        target = projection.unproject(projection.size / 2.0 - drag);
    }
    let scrolled = f64::from(ui.input(|input| input.smooth_scroll_delta().y));
    let zoom = (ZOOM_RATE * scrolled).exp() * f64::from(ui.input(|input| input.zoom_delta()));
    if let Some(pointer) = response.hover_pos()
        && zoom != 1.0
    {
        // A mesh of one point has no size, and then the camera's own height sets the limits.
        let size = drawing.bounds.diagonal().max(CLOSEST_ZOOM * camera.height);
        let farthest = FARTHEST_ZOOM * size.max(camera.height.min(1.0));
        let height = (camera.height / zoom).clamp(CLOSEST_ZOOM * size, farthest);
        target = projection.unproject(area.within(pointer)).lerp(target, height / camera.height);
        camera.height = height;
    }
    if response.double_clicked()
        && let Some(hit) = area.hit(scene, drawing)
    {
        camera.height *= projection.unit_at(hit.seen) / projection.unit_at(target);
        target = hit.seen;
    }
    Camera { target: target.into(), ..camera }
}
