//! Settings of the whole scene that are seldom needed: warp, accuracy and what the picture shows.

use egui::{CollapsingHeader, RichText, Ui};

use crate::extract::Accuracy;
use crate::scene::{Axis, Compute, Scene, Warp};
use crate::viewer::protocol::Reply;
use crate::viewer::{controls, field_controls};

/// At the end of its slider, a warp moves a point by this share of the mesh's diagonal.
const LARGEST_WARP: f64 = 0.4;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, reply: &Reply) {
    let title = RichText::new("Warp, accuracy and view").heading();
    let header = CollapsingHeader::new(title).show_unindented(ui, |ui| {
        warp(ui, scene, reply);
        accuracy(ui, &mut scene.accuracy);
        let processors = [(Compute::Auto, "Auto"), (Compute::Cpu, "CPU"), (Compute::Gpu, "GPU")];
        controls::choice(ui, "Compute", &mut scene.compute, &processors);
        if let Some(camera) = &mut scene.camera {
            let axes = [(Axis::X, "x"), (Axis::Y, "y"), (Axis::Z, "z")];
            controls::choice(ui, "Upright", &mut camera.up, &axes);
        }
        controls::row(ui, "Show", |ui| {
            ui.checkbox(&mut scene.legends, "Colour bars");
            ui.checkbox(&mut scene.axes, "Axes");
        });
        controls::checkbox(ui, &mut scene.depth_cues, "Shadows and silhouettes");
        controls::checkbox(ui, &mut scene.transparent, "No background in saved pictures");
    });
    controls::landmark(ui, format_args!("Warp"), header.header_response.rect);
}

fn accuracy(ui: &mut Ui, accuracy: &mut Accuracy) {
    let tolerances = [(0.02, "Coarse"), (0.002, "Normal"), (0.0002, "Fine")];
    controls::choice(ui, "Curves", &mut accuracy.tolerance, &tolerances);
    let before = accuracy.tolerance;
    let field = controls::row(ui, "Tolerance", |ui| {
        controls::number(ui, &mut accuracy.tolerance, before, 90.0)
    });
    field.on_hover_text("How far curved things may stray, as a share of their radius or range");
    accuracy.tolerance = accuracy.tolerance.clamp(1e-9, 1.0);
    controls::count(ui, "Triangles", &mut accuracy.budget, 1000..=50_000_000);
}

fn warp(ui: &mut Ui, scene: &mut Scene, reply: &Reply) {
    let current = scene.warp.as_ref().map(|warp| &warp.by);
    if let Some(chosen) = field_controls::optional_chooser(ui, "Warp by", current, &reply.overview)
    {
        // The factor stays zero until the field's range is known.
        scene.warp = chosen.map(|by| Warp::new(by, 0.0));
    }
    let Some(Warp { by, factor }) = &mut scene.warp else { return };
    let Some([low, high]) = reply.histogram(by).and_then(|histogram| histogram.range.ends()) else {
        return;
    };
    // The mesh grows as it is warped, so the slider's end is fixed when the field is first chosen.
    let memory = egui::Id::unique(("warp", &*by, &scene.input.files));
    let end = ui.data(|data| data.get_temp::<f64>(memory)).unwrap_or_else(|| {
        // The floor keeps the factor finite for a field that is zero everywhere.
        let largest_value = low.abs().max(high.abs()).max(1e-30);
        let fitting = LARGEST_WARP * reply.overview.bounds.diagonal() / largest_value;
        if *factor == 0.0 {
            *factor = egui::emath::smart_aim::best_in_range_f64(0.2 * fitting, 0.5 * fitting);
        }
        fitting.max(factor.abs())
    });
    ui.data_mut(|data| data.insert_temp(memory, end));
    controls::slider(ui, "Factor", factor, 0.0..=end);
}
