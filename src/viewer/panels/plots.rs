//! Plots: a field along the probe's line, and what a solver publishes.

use egui::Ui;
use egui_plot::{Line, Plot};

use crate::notation;
use crate::viewer::app::App;
use crate::viewer::link::Curve;
use crate::viewer::server::LineProbe;
use crate::viewer::{controls, handles, style};

/// A handful of round values along an axis.
fn marks(axis: egui_plot::GridInput) -> Vec<egui_plot::GridMark> {
    let (low, high) = axis.bounds;
    let step = notation::round_step((high - low) / 7.0)
        .max(notation::round_step(3.5 * axis.base_step_size));
    // egui_plot labels only the marks that it takes to be far apart.
    (0..=7)
        .map(|i| egui_plot::GridMark {
            value: ((low / step).ceil() + f64::from(i)) * step + 0.0,
            step_size: 4.0 * step,
        })
        .collect()
}

/// Plots points, with gaps where they are not finite. `shown` turns a plotted value into its label.
fn plot(
    ui: &mut Ui,
    name: &str,
    points: &[[f64; 2]],
    colour: egui::Color32,
    shown: fn(f64) -> f64,
) {
    let plot = Plot::new(name)
        .allow_scroll(false)
        .include_x(points.first().map_or(0.0, |point| point[0]))
        .x_grid_spacer(marks)
        .y_grid_spacer(marks)
        .x_axis_formatter(|mark, range| label(mark.value, range, |value| value))
        .y_axis_min_width(46.0)
        .grid_color(ui.visuals().weak_text_color().gamma_multiply(0.3));
    plot.y_axis_formatter(move |mark, range| label(mark.value, range, shown)).show(ui, |plot| {
        for run in points.split(|point| !point[1].is_finite()).filter(|run| !run.is_empty()) {
            plot.line(Line::new(name, run.to_vec()).color(colour).width(2.0));
        }
    });
}

/// A mark's label. Marks beyond the plot get none, which would be cut off or cover a title.
fn label(at: f64, range: &std::ops::RangeInclusive<f64>, shown: fn(f64) -> f64) -> String {
    if range.contains(&at) { notation::significant(shown(at), 6) } else { String::new() }
}

impl App {
    pub(super) fn probe_plot(&mut self, ui: &mut Ui) {
        let (reply, Some(LineProbe { ends: [from, to], of })) = (&self.reply, &mut self.probe)
        else {
            return;
        };
        let mut closed = false;
        ui.horizontal_top(|ui| {
            ui.allocate_ui_with_layout(
                [290.0, ui.available_height()].into(),
                egui::Layout::top_down(egui::Align::Min),
                |ui| {
                    super::heading(ui, "Line probe", |ui| {
                        closed = ui.button("Close").clicked();
                        if ui.button("Copy").on_hover_text("Copy the samples as CSV").clicked() {
                            let rows = reply.profile.iter().map(|point| {
                                point.map(|x| Some(x).filter(|x| x.is_finite())).into()
                            });
                            let mut text = Vec::new();
                            if crate::io::write_table(
                                &mut text,
                                &["distance".into(), of.field.clone()],
                                rows,
                            )
                            .is_ok()
                            {
                                ui.ctx().copy_text(String::from_utf8_lossy(&text).into());
                            }
                        }
                    });
                    controls::scalar_chooser(ui, "Plot", of, &reply.summary.fields);
                    controls::vector(ui, "From", from, reply.summary.bounds.diagonal());
                    controls::vector(ui, "To", to, reply.summary.bounds.diagonal());
                    if !reply.profile.is_empty()
                        && reply.profile.iter().all(|point| point[1].is_nan())
                    {
                        ui.weak("The line misses the mesh.");
                    }
                },
            );
            plot(ui, &of.field, &reply.profile, handles::PROBE, |value| value);
        });
        self.probe.take_if(|_| closed);
    }

    pub(super) fn solver_plots(&mut self, ui: &mut Ui) {
        let curves = self.link.lock().solver.curves.clone();
        ui.columns(curves.len(), |columns| {
            for (ui, Curve { name, mut points }) in columns.iter_mut().zip(curves) {
                ui.label(format!(
                    "{name}: {}",
                    points.last().map_or(String::new(), |point| notation::number(point[1]))
                ));
                // A residual falls through many powers of ten.
                let span = crate::index::Span::of_finite(points.iter().map(|point| point[1]));
                if span.min > 0.0 && span.max > 100.0 * span.min {
                    points.iter_mut().for_each(|point| point[1] = point[1].log10());
                    plot(ui, &name, &points, style::ACCENT, |power| 10f64.powf(power));
                } else {
                    plot(ui, &name, &points, style::ACCENT, |value| value);
                }
            }
        });
    }
}
