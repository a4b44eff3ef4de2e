//! Settings of the whole scene that are seldom needed: warp, accuracy and what the picture shows.

use egui::{CollapsingHeader, RichText, Ui};

use crate::scene::{Axis, Compute, Warp};
use crate::viewer::app::App;
use crate::viewer::controls;

impl App {
    pub(super) fn mesh_settings(&mut self, ui: &mut Ui) {
        let header = CollapsingHeader::new(RichText::new("Warp, accuracy and view").heading()).show_unindented(ui, |ui| {
            self.warp(ui);
            let accuracy = &mut self.scene.accuracy;
            let tolerances = [(0.02, "Coarse"), (0.002, "Normal"), (0.0002, "Fine")];
            controls::choice(ui, "Curves", &mut accuracy.tolerance, &tolerances);
            let mut tolerance = accuracy.tolerance;
            controls::row(ui, "Tolerance", |ui| controls::number(ui, &mut tolerance, accuracy.tolerance, 90.0))
                .on_hover_text("How far curved elements, fields of higher degree and balls may stray, as a share of their radius or range");
            accuracy.tolerance = tolerance.clamp(1e-9, 1.0);
            controls::count(ui, "Triangles", &mut accuracy.budget, 1000..=50_000_000);
            let processors = [(Compute::Auto, "Auto"), (Compute::Cpu, "CPU"), (Compute::Gpu, "GPU")];
            controls::choice(ui, "Compute", &mut self.scene.compute, &processors);
            if let Some(camera) = &mut self.scene.camera {
                controls::choice(ui, "Upright", &mut camera.up, &[(Axis::X, "x"), (Axis::Y, "y"), (Axis::Z, "z")]);
            }
            controls::row(ui, "Show", |ui| {
                ui.checkbox(&mut self.scene.legends, "Colour bars");
                ui.checkbox(&mut self.scene.axes, "Axes");
            });
        });
        controls::landmark(ui, format_args!("Warp"), header.header_response.rect);
    }

    fn warp(&mut self, ui: &mut Ui) {
        let (reply, warp) = (&self.reply, &mut self.scene.warp);
        let current = warp.as_ref().map_or("nothing".into(), |warp| warp.by.field.clone());
        controls::menu(ui, "Warp by", &current, |ui| {
            if ui.selectable_label(warp.is_none(), "nothing").clicked() {
                *warp = None;
            }
            let chosen = controls::field_entries(
                ui,
                reply.summary.fields.iter(),
                warp.as_ref().map(|warp| &warp.by),
            );
            *warp = chosen.map(|by| Warp::new(by, 0.0)).or(warp.take());
        });
        let Some(Warp { by, factor }) = warp else { return };
        let Some([low, high]) =
            App::histogram(reply, by).and_then(|histogram| histogram.range.ends())
        else {
            return;
        };
        // The mesh grows as it is warped, so the slider's range is fixed when the field is chosen.
        let fitting = 0.4 * reply.summary.bounds.diagonal()
            / low.abs().max(high.abs()).max(f64::MIN_POSITIVE).max(1e-30);
        let memory = egui::Id::unique(("warp", &*by, &self.scene.input.files));
        if *factor == 0.0 && ui.data(|data| data.get_temp::<f64>(memory)).is_none() {
            *factor = egui::emath::smart_aim::best_in_range_f64(0.2 * fitting, 0.5 * fitting);
        }
        let most = ui.data_mut(|data| *data.get_temp_mut_or(memory, fitting.max(factor.abs())));
        controls::slider(ui, "Factor", factor, 0.0..=most);
    }
}
