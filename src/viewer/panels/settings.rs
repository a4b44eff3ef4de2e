//! Settings of the whole scene that are seldom needed: what the picture shows, and how exactly.

use egui::Ui;

use crate::scene::{Axis, Compute, Scene};
use crate::viewer::controls::{self, PanelSection};

pub(super) fn show(ui: &mut Ui, scene: &mut Scene) {
    PanelSection::folded_unless("View", false).show(ui, |ui| {
        view(ui, scene);
        controls::fold(ui, "Accuracy", |ui| accuracy(ui, scene));
    });
}

fn view(ui: &mut Ui, scene: &mut Scene) {
    if let Some(camera) = &mut scene.camera {
        let axes = [(Axis::X, "X"), (Axis::Y, "Y"), (Axis::Z, "Z")];
        controls::choice(ui, "Up", &mut camera.up, &axes);
    }
    let mut stretch = scene.stretch;
    // Dragged across the panel, the largest factor about doubles.
    controls::vector(ui, "Stretch", &mut stretch, scene.stretch.into_iter().fold(1.0, f64::max));
    if stretch.iter().all(|&factor| factor > 0.0) {
        scene.stretch = stretch;
    }
    controls::switch(ui, &mut scene.legends, "Legends");
    ui.horizontal(|ui| {
        controls::switch(ui, &mut scene.axes, "Axes");
        ui.add_enabled_ui(scene.axes, |ui| {
            controls::switch(ui, &mut scene.ticks, "with coordinates")
        });
    });
    controls::switch(ui, &mut scene.depth_cues, "Shadows and silhouettes");
    controls::switch(ui, &mut scene.transparent, "Save pictures with no background");
}

fn accuracy(ui: &mut Ui, scene: &mut Scene) {
    let accuracy = &mut scene.accuracy;
    let tolerances = [(0.02, "Coarse"), (0.002, "Normal"), (0.0002, "Fine")];
    controls::choice(ui, "Curves", &mut accuracy.tolerance, &tolerances);
    let before = accuracy.tolerance;
    let field = controls::row(ui, "Tolerance", |ui| {
        controls::number(ui, &mut accuracy.tolerance, before, ui.available_width())
    });
    field.on_hover_text("How far curved things may stray, as a share of their radius or range");
    accuracy.tolerance = accuracy.tolerance.clamp(1e-9, 1.0);
    controls::count(ui, "Triangles", &mut accuracy.budget, 1000..=50_000_000);
    let processors = [(Compute::Auto, "Auto"), (Compute::Cpu, "CPU"), (Compute::Gpu, "GPU")];
    controls::choice(ui, "Compute", &mut scene.compute, &processors);
}
