//! The mirror images and turned copies that complete a symmetric model.

use egui::Ui;
use glam::DVec3;

use crate::index::Span;
use crate::mesh::Bounds;
use crate::scene::{Scene, Symmetry};
use crate::viewer::controls::{self, Icon, PanelSection};
use crate::viewer::cut_controls;
use crate::viewer::overview::MeshOverview;

/// A slider for more copies than this could not hit the few that most models have.
const MOST_ON_SLIDER: usize = 72;

/// A side of the mesh within this share of its diagonal from a plane of the axes lies in it.
const ON_THE_PLANE: f64 = 1e-6;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, overview: &MeshOverview) {
    PanelSection::folded_unless("Symmetry", !scene.symmetries.is_empty()).show(ui, |ui| {
        let before = scene.symmetries.clone();
        let mut place = 0;
        scene.symmetries.retain_mut(|symmetry| {
            place += 1;
            ui.push_id(place, |ui| rows(ui, symmetry, overview.uncopied_bounds)).inner
        });
        ui.horizontal_wrapped(|ui| {
            if controls::button(ui, "Add mirror").clicked() {
                scene.symmetries.push(mirror(overview.rest_bounds));
            }
            if controls::button(ui, "Add rotation").clicked() {
                scene.symmetries.push(rotation(overview.rest_bounds));
            }
        });
        // A zero axis or too many copies would make the scene one that cannot be opened again.
        if scene.check_symmetries().is_err() {
            scene.symmetries = before;
        }
    });
}

/// Returns whether the symmetry is to stay.
fn rows(ui: &mut Ui, symmetry: &mut Symmetry, bounds: Bounds) -> bool {
    let title = if let Symmetry::Mirror { .. } = symmetry { "Mirror" } else { "Rotation" };
    let heading = ui.horizontal(|ui| {
        ui.strong(title);
        controls::icon_button(ui, Icon::X, &format!("Remove {title}")).clicked()
    });
    match symmetry {
        Symmetry::Mirror { normal, distance } => {
            let before = *normal;
            cut_controls::direction(ui, "Normal", normal);
            let [low, high] = sides(bounds, (*normal).into());
            if *normal != before {
                *distance = nearer_zero(low, high);
            }
            controls::choice(ui, "Side", distance, &[(low, "Low"), (high, "High")]);
            controls::row(ui, "Position", |ui| {
                controls::number(ui, distance, bounds.diagonal(), ui.available_width())
            });
        }
        Symmetry::Rotation { axis, centre, count, angle } => {
            controls::count(ui, "Count", count, 1..=MOST_ON_SLIDER.max(*count));
            cut_controls::direction(ui, "Axis", axis);
            controls::vector(ui, "Through", centre, bounds.diagonal());
            controls::optional(ui, "Angle", angle, 360.0 / *count as f64, "fills the circle");
        }
    }
    !heading.inner
}

/// The distances of the two planes with some normal that touch a box.
fn sides(bounds: Bounds, normal: DVec3) -> [f64; 2] {
    let along = Span::of_finite(bounds.corners().map(|corner| corner.dot(normal) + 0.0));
    [along.min, along.max]
}

fn nearer_zero(a: f64, b: f64) -> f64 {
    if a.abs() <= b.abs() { a } else { b }
}

/// A mirror in a side of the mesh: one in a plane of the axes if there is such, as there usually is.
fn mirror(bounds: Bounds) -> Symmetry {
    let side = |axis: usize| nearer_zero(bounds.min[axis], bounds.max[axis]) + 0.0;
    let is_off = |axis: usize| side(axis).abs() > ON_THE_PLANE * bounds.diagonal();
    let axis =
        (0..3).min_by_key(|&axis| (bounds.flat_axes().test(axis), is_off(axis))).unwrap_or(0);
    Symmetry::mirror(DVec3::AXES[axis].into(), side(axis))
}

/// A quarter turn about z, or about the normal of a flat mesh.
fn rotation(bounds: Bounds) -> Symmetry {
    let axis = (0..3).rfind(|&axis| bounds.flat_axes().test(axis)).unwrap_or(2);
    Symmetry::rotation(DVec3::AXES[axis].into(), [0.0; 3], 4)
}
