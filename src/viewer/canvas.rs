//! The 3D picture as an egui widget, and the camera's response to the pointer.
//!
//! The picture is kept in a texture and drawn anew only when something in it has changed.

use std::sync::Arc;

use egui::{Color32, PointerButton, Pos2, Rect, Response, Sense, Ui};
use glam::{DVec2, DVec3};

use super::pick::{Hit, pick};
use crate::render::{Gpu, Renderer, Shot, overlay};
use crate::scene::{Camera, Lens, Scene};
use crate::stage::Drawing;

/// Degrees that the camera turns for a point of drag.
const TURN: f64 = 0.4;

/// Particles that pass a place in a second.
const PACE: f64 = 0.7;

pub(super) struct Canvas {
    renderer: Renderer,
    texture: Option<egui::TextureId>,
    /// What the texture shows: the scene, its geometry, its size in pixels and the particles' phase.
    shown: Option<(Scene, Arc<Drawing>, [u32; 2], f64)>,
    /// Whether frames are so slow that motion is drawn at half the resolution.
    pub is_slow: bool,
    /// Whether the last frame drew the picture anew, and in full.
    pub drew_in_full: bool,
}

/// The picture's place on the screen in this frame.
pub(super) struct View {
    pub response: Response,
    pub lens: Lens,
}

impl View {
    pub fn within(&self, position: Pos2) -> DVec2 {
        let offset = position - self.response.rect.min;
        DVec2::new(offset.x.into(), offset.y.into())
    }

    pub fn project(&self, point: DVec3) -> Option<Pos2> {
        let at = self.lens.project(point).filter(|at| at.abs().max_element() < 1e5)?;
        Some(self.response.rect.min + egui::vec2(at.x as f32, at.y as f32))
    }

    /// What the pointer is on.
    pub fn hit(&self, scene: &Scene, drawing: &Drawing) -> Option<Hit> {
        pick(scene, drawing, &self.lens, self.within(self.response.interact_pointer_pos()?))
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
    ) -> View {
        use egui::emath::GuiRounding;
        let scale = ui.pixels_per_point();
        let area = ui.available_rect_before_wrap().round_to_pixels(scale);
        let area = Rect::from_min_size(area.min, area.size().max(egui::Vec2::splat(8.0)));
        let size = DVec2::new(area.width().into(), area.height().into());
        let camera = scene.camera_for(drawing.bounds, size.x / size.y);
        let mut view = View {
            response: ui.allocate_rect(area, Sense::click_and_drag()),
            lens: Lens::new(camera, size),
        };
        if !drawing.bounds.is_empty() {
            let camera = steer(ui, &view, scene, drawing);
            (scene.camera, view.lens) = (Some(camera), Lens::new(camera, size));
        }
        scene.size = Some(size.round().to_array().map(|side| side as u32));

        let runs = scene.layers.iter().any(|layer| layer.visible && layer.is_animated());
        let phase = if runs { ui.input(|input| input.time) * PACE } else { 0.0 };
        if phase > 0.0 {
            ui.ctx().request_repaint();
        }
        let moving = ui.input(|input| {
            input.pointer.is_decidedly_dragging() && input.pointer.any_down()
                || input.is_scrolling()
        });
        let shot = Shot { scene, drawing, lens: view.lens, pixels_per_point: scale.into(), phase };
        let texture = self.draw(textures, &shot, drawing, self.is_slow && moving);
        super::controls::landmark(ui, format_args!("picture"), area);
        let painter = ui.painter_at(area);
        painter.image(
            texture,
            area,
            Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0)),
            Color32::WHITE,
        );
        if !drawing.bounds.is_empty() {
            overlay::paint(&painter, area, &shot);
        }
        view
    }

    fn draw(
        &mut self,
        textures: &mut egui_wgpu::Renderer,
        shot: &Shot,
        drawing: &Arc<Drawing>,
        halved: bool,
    ) -> egui::TextureId {
        let pixels =
            |scale: f64| (shot.lens.size * scale).round().to_array().map(|side| side as u32);
        let shows = |size| {
            let same = |(scene, known, pixels, phase): &(Scene, Arc<Drawing>, _, f64)| {
                scene == shot.scene
                    && Arc::ptr_eq(known, drawing)
                    && *pixels == size
                    && *phase == shot.phase
            };
            self.shown.as_ref().is_some_and(same)
        };
        let largest = f64::from(self.gpu().device.limits().max_texture_dimension_2d)
            / shot.lens.size.max_element();
        let full = shot.pixels_per_point.min(largest);
        let scale = if halved { 0.5 * full } else { full };
        if let Some(texture) = self.texture.filter(|_| shows(pixels(full)) || shows(pixels(scale)))
        {
            self.drew_in_full = false;
            return texture;
        }
        let view =
            self.renderer.render(&Shot { pixels_per_point: scale, ..*shot }, [0; 2], pixels(scale));
        (self.shown, self.drew_in_full) =
            (Some((shot.scene.clone(), drawing.clone(), pixels(scale), shot.phase)), !halved);
        let (device, filter) = (&self.renderer.gpu.device, wgpu::FilterMode::Linear);
        self.texture.inspect(|&texture| {
            textures.update_egui_texture_from_wgpu_texture(device, &view, filter, texture)
        });
        *self.texture.get_or_insert_with(|| textures.register_native_texture(device, &view, filter))
    }
}

fn steer(ui: &Ui, view: &View, scene: &Scene, drawing: &Drawing) -> Camera {
    let View { response, lens } = view;
    let (mut camera, mut target) = (lens.camera, DVec3::from(lens.camera.target));
    let drag = DVec2::new(response.drag_delta().x.into(), response.drag_delta().y.into());
    if response.dragged_by(PointerButton::Primary) && !ui.input(|input| input.modifiers.shift) {
        // Upside down, the table turns the other way for the picture to follow the pointer.
        let upright = camera.elevation.to_radians().cos() > -1e-9;
        let wrapped = |degrees: f64| degrees - 360.0 * (degrees / 360.0).round();
        camera.azimuth = wrapped(camera.azimuth - TURN * if upright { drag.x } else { -drag.x });
        camera.elevation = wrapped(camera.elevation + TURN * drag.y);
    } else if response.dragged() {
        target = lens.unproject(lens.size / 2.0 - drag);
    }
    let zoom = ui.input(|input| {
        f64::from((0.004 * input.smooth_scroll_delta().y).exp() * input.zoom_delta())
    });
    if let Some(pointer) = response.hover_pos().filter(|_| zoom != 1.0) {
        let size = drawing.bounds.diagonal().max(1e-6 * camera.height);
        let factor = (camera.height / zoom)
            .clamp(1e-6 * size, 100.0 * size.max(camera.height.min(1.0)))
            / camera.height;
        target = lens.unproject(view.within(pointer)).lerp(target, factor);
        camera.height *= factor;
    }
    if response.double_clicked()
        && let Some(hit) = view.hit(scene, drawing)
    {
        camera.height *= lens.unit_at(hit.seen) / lens.unit_at(target);
        target = hit.seen;
    }
    Camera { target: target.into(), ..camera }
}
