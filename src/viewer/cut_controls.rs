//! The exact numbers of a plane or a ball.

use egui::Ui;
use glam::DVec3;

use super::controls;
use crate::index::Span;
use crate::mesh::{Bounds, Point};
use crate::scene::Cut;

const AXES: [(Point, &str); 6] = [
    ([1., 0., 0.], "X"),
    ([-1., 0., 0.], "−X"),
    ([0., 1., 0.], "Y"),
    ([0., -1., 0.], "−Y"),
    ([0., 0., 1.], "Z"),
    ([0., 0., -1.], "−Z"),
];

pub(super) fn cut(ui: &mut Ui, cut: &mut Cut, bounds: Bounds) {
    match cut {
        Cut::Plane { normal, distance } => plane(ui, normal, distance, bounds),
        Cut::Ball { centre, radius } => ball(ui, centre, radius, bounds),
    }
}

pub(super) fn ball(ui: &mut Ui, centre: &mut Point, radius: &mut f64, bounds: Bounds) {
    controls::vector(ui, "Centre", centre, bounds.diagonal());
    controls::slider(ui, "Radius", radius, 0.0..=bounds.diagonal());
    *radius = radius.max(0.0);
}

pub(super) fn plane(ui: &mut Ui, normal: &mut Point, distance: &mut f64, bounds: Bounds) {
    let before = DVec3::from(*normal);
    let range = Span::of_finite(bounds.corners().map(|corner| corner.dot(before)));
    controls::slider(ui, "Position", distance, range.min..=range.max);
    direction(ui, "Normal", normal);
    if DVec3::from(*normal) != before {
        // The plane turns about its point nearest the middle of the mesh, so that it stays in view.
        let offset = (*distance - before.dot(bounds.centre())) / before.length_squared();
        let pivot = bounds.centre() + before * offset;
        *distance = pivot.dot((*normal).into()) + 0.0;
    }
}

/// A normal by its components or as an axis. It is never left zero.
pub(super) fn direction(ui: &mut Ui, label: &str, normal: &mut Point) {
    // Typing 0, 1, 0 over 1, 0, 0 passes through zero. The fields then show that zero, while the
    // plane keeps its normal, until another component is given or the normal changes otherwise.
    let memory = ui.scope_id().with("zero typed over");
    let is_zeroed = ui.data(|data| data.get_temp::<Point>(memory)) == Some(*normal);
    let mut typed = if is_zeroed { [0.0; 3] } else { *normal };
    controls::vector(ui, label, &mut typed, 2.0);
    controls::choice(ui, "", &mut typed, &AXES);
    if typed == [0.0; 3] {
        ui.data_mut(|data| data.insert_temp(memory, *normal));
    } else {
        ui.data_mut(|data| data.remove::<Point>(memory));
        *normal = typed;
    }
}
