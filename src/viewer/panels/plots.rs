//! Plots: a field along the probe's line, and what a solver publishes.

use std::ops::RangeInclusive;

use egui::{Align, Layout, Ui};
use egui_plot::{GridInput, GridMark, Line, Plot};

use crate::index::Span;
use crate::notation;
use crate::viewer::line_probe::LineProbe;
use crate::viewer::protocol::Reply;
use crate::viewer::solver::Curve;
use crate::viewer::state::ViewerState;
use crate::viewer::{controls, field_controls, handles, style};

/// An axis has at most so many intervals, which leaves room for labels with all their digits.
const INTERVALS: u8 = 7;

/// A positive curve that spans more than this factor, as a residual does, is plotted by its logarithm.
const LOGARITHMIC_FACTOR: f64 = 100.0;

pub(super) fn probe(ui: &mut Ui, state: &mut ViewerState) {
    let reply = &state.client.reply;
    let Some(probe) = &mut state.tools.probe else { return };
    let mut is_closed = false;
    ui.horizontal_top(|ui| {
        let size = egui::vec2(290.0, ui.available_height());
        ui.allocate_ui_with_layout(size, Layout::top_down(Align::Min), |ui| {
            ui.horizontal(|ui| {
                is_closed = ui.button("Close").clicked();
                if ui.button("Copy").on_hover_text("Copy the samples as CSV").clicked() {
                    copy_samples(ui, &probe.of.field, &reply.profile);
                }
            });
            probe_settings(ui, probe, reply);
        });
        plot(ui, &probe.of.field, &reply.profile, handles::PROBE, |value| value);
    });
    if is_closed {
        state.tools.probe = None;
    }
}

fn probe_settings(ui: &mut Ui, probe: &mut LineProbe, reply: &Reply) {
    field_controls::scalar_chooser(ui, "Plot", &mut probe.of, &reply.overview);
    for (label, end) in ["From", "To"].into_iter().zip(&mut probe.ends) {
        controls::vector(ui, label, end, reply.overview.bounds.diagonal());
    }
    if !reply.profile.is_empty() && reply.profile.iter().all(|[_, value]| value.is_nan()) {
        ui.weak("The line misses the mesh.");
    }
}

fn copy_samples(ui: &Ui, name: &str, profile: &[[f64; 2]]) {
    let rows = profile.iter().map(|sample| sample.map(|x| x.is_finite().then_some(x)).into());
    let mut text = Vec::new();
    if crate::io::write_table(&mut text, &["distance".into(), name.into()], rows).is_ok() {
        ui.ctx().copy_text(String::from_utf8_lossy(&text).into());
    }
}

/// Plots a solver's curves side by side.
pub(super) fn curves(ui: &mut Ui, curves: Vec<Curve>) {
    ui.columns(curves.len(), |columns| {
        for (ui, Curve { name, mut points }) in columns.iter_mut().zip(curves) {
            let newest = points.last().map_or(String::new(), |&[_, value]| notation::number(value));
            ui.label(format!("{name}: {newest}"));
            let span = Span::of_finite(points.iter().map(|&[_, value]| value));
            if span.min > 0.0 && span.max > LOGARITHMIC_FACTOR * span.min {
                for [_, value] in &mut points {
                    *value = value.log10();
                }
                plot(ui, &name, &points, style::ACCENT, |power| 10f64.powf(power));
            } else {
                plot(ui, &name, &points, style::ACCENT, |value| value);
            }
        }
    });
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
        .include_x(points.first().map_or(0.0, |&[x, _]| x))
        .x_grid_spacer(marks)
        .y_grid_spacer(marks)
        .x_axis_formatter(|mark, range| label(mark.value, range, |value| value))
        .y_axis_formatter(move |mark, range| label(mark.value, range, shown))
        .y_axis_min_width(46.0)
        .grid_color(ui.visuals().weak_text_color().gamma_multiply(0.3));
    plot.show(ui, |plot| {
        for run in points.split(|[_, value]| !value.is_finite()).filter(|run| !run.is_empty()) {
            plot.line(Line::new(name, run.to_vec()).color(colour).width(2.0));
        }
    });
}

/// A handful of round values along an axis.
fn marks(axis: GridInput) -> Vec<GridMark> {
    let (low, high) = axis.bounds;
    // In a low plot the marks are at least a few of egui_plot's smallest steps apart.
    let least = notation::round_step(3.5 * axis.base_step_size);
    let step = notation::round_step((high - low) / f64::from(INTERVALS)).max(least);
    let mark = |number: u8| GridMark {
        value: ((low / step).ceil() + f64::from(number)) * step + 0.0,
        // egui_plot labels only the marks that it takes to be far apart.
        step_size: 4.0 * step,
    };
    (0..=INTERVALS).map(mark).collect()
}

/// A mark's label. Marks beyond the plot get none, which would be cut off or cover a title.
fn label(at: f64, range: &RangeInclusive<f64>, shown: fn(f64) -> f64) -> String {
    if range.contains(&at) { notation::significant(shown(at), 6) } else { String::new() }
}
