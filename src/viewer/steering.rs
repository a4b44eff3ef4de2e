//! The camera's response to the pointer.

use egui::{PointerButton, Ui};
use glam::{DVec2, DVec3};

use super::picture_area::PictureArea;
use crate::mesh::Bounds;
use crate::pipeline::Drawing;
use crate::scene::{Camera, Scene};

/// Degrees that the camera turns for a point of drag: once round across a usual picture.
const TURN: f64 = 0.4;

/// The logarithm of the zoom for a point of scrolling: about a fifth for a notch of the wheel.
const ZOOM_RATE: f64 = 0.004;

/// The picture shows at least this share of the mesh's diagonal, where single precision ends.
const CLOSEST_ZOOM: f64 = 1e-6;

/// The picture shows at most so many diagonals, so that the mesh cannot be lost.
const FARTHEST_ZOOM: f64 = 100.0;

/// Whether the camera looks straight onto a flat mesh, which is then moved about like a map.
fn faces_flat_mesh(camera: &Camera, bounds: Bounds) -> bool {
    let to_eye = camera.world_from_view().z_axis.abs();
    bounds.flat_axes().test(to_eye.max_position()) && to_eye.max_element() > 1.0 - 1e-9
}

/// The camera after this frame's orbit, pan, zoom or double click.
pub(super) fn steer(ui: &Ui, area: &PictureArea, scene: &Scene, drawing: &Drawing) -> Camera {
    let PictureArea { response, projection } = area;
    let mut camera = projection.camera;
    let mut target = DVec3::from(camera.target);
    let drag = DVec2::new(response.drag_delta().x.into(), response.drag_delta().y.into());
    let modifiers = ui.input(|input| input.modifiers);
    let pans = modifiers.shift || (faces_flat_mesh(&camera, drawing.bounds) && !modifiers.command);
    if response.dragged_by(PointerButton::Primary) && !pans {
        // Upside down, the table turns the other way for the picture to follow the pointer.
        let upright = camera.elevation.to_radians().cos() > -1e-9;
        let wrapped = |degrees: f64| degrees - 360.0 * (degrees / 360.0).round();
        camera.azimuth = wrapped(camera.azimuth - TURN * if upright { drag.x } else { -drag.x });
        camera.elevation = wrapped(camera.elevation + TURN * drag.y);
    } else if response.dragged() {
        target = projection.unproject(projection.centre() - drag);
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
        let pointer = area.within(pointer);
        target =
            projection.pane_at(pointer).unproject(pointer).lerp(target, height / camera.height);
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
