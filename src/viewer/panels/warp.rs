//! The field that deforms the mesh, and its factor.

use egui::Ui;

use crate::scene::{Scene, Warp};
use crate::viewer::controls::{self, Section};
use crate::viewer::field_controls;
use crate::viewer::protocol::Reply;

/// At the end of its slider, a warp moves a point by this share of the mesh's diagonal.
const LARGEST_WARP: f64 = 0.4;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, reply: &Reply) {
    Section::folded_unless("Warp", scene.warp.is_some()).show(ui, |ui| rows(ui, scene, reply));
}

fn rows(ui: &mut Ui, scene: &mut Scene, reply: &Reply) {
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
