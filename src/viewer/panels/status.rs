//! The bar at the bottom: counts and timings, or what is taking so long.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align, Label, Layout, ProgressBar, RichText, Ui};

use crate::notation::count;
use crate::viewer::app::App;
use crate::viewer::controls::button;
use crate::viewer::link::Activity;

impl App {
    pub(super) fn status(&mut self, ui: &mut Ui) {
        let activity = self.link.lock().activity.clone();
        if activity.is_some() {
            ui.ctx().request_repaint_after(Activity::NOTICE);
        }
        let layout = Layout::right_to_left(Align::Center);
        ui.allocate_ui_with_layout(
            [ui.available_width(), ui.spacing().interact_size.y + 2.0].into(),
            layout,
            |ui| {
                ui.label(RichText::new(self.figures()).small().weak());
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    match activity.filter(|activity| activity.since.elapsed() >= Activity::NOTICE) {
                        None => drop(ui.add(Label::new(&self.message).truncate())),
                        Some(Activity { what, since, done }) => {
                            if button(ui, "Cancel").clicked() {
                                self.link.cancelled.store(true, Relaxed);
                            }
                            done.map(|done| {
                                ui.add(
                                    ProgressBar::new(done).desired_width(140.0).desired_height(8.0),
                                )
                            });
                            ui.add(
                                Label::new(format!(
                                    "{what}, {:.0} s",
                                    since.elapsed().as_secs_f32()
                                ))
                                .truncate(),
                            );
                        }
                    }
                });
            },
        );
    }

    fn figures(&self) -> String {
        let (reply, mut figures) = (&self.reply, Vec::new());
        let triangles = reply.drawing.parts(&self.scene).map(|(_, part)| part.geometry.triangles());
        if !reply.summary.bounds.is_empty() {
            figures.extend([
                format!(
                    "{} elements{}",
                    count(reply.summary.elements),
                    if reply.coarse { ", coarsened" } else { "" }
                ),
                format!("{} triangles", count(triangles.sum())),
                format!("extracted in {} ms", reply.drawing.duration.as_millis()),
                format!("drawn in {} ms", self.frame_time.as_millis()),
            ]);
        }
        let mut verdicts =
            Vec::from_iter(reply.drawing.layers.iter().filter_map(|drawn| drawn.verdict.clone()));
        verdicts.sort();
        verdicts.dedup();
        let gpu = self.canvas.gpu();
        let is_said = verdicts.iter().any(|verdict| verdict.contains("software"));
        figures.extend(verdicts);
        figures.push(if gpu.is_software() {
            "software renderer".into()
        } else {
            gpu.device.adapter_info().name
        });
        figures.pop_if(|_| is_said);
        figures.join("  ·  ")
    }
}
