//! The charts under the picture: the scene's plots, and what a solver publishes.

use std::ops::RangeInclusive;

use egui::{Align, Color32, Layout, RichText, Ui};
use egui_plot::{GridInput, GridMark, HoverPosition, Line, Points, VLine};

use crate::index::{Quantity, Span};
use crate::notation;
use crate::pipeline::{PlotColumn, PlotTable};
use crate::render::category_colour;
use crate::scene::{Plot, PlotSubject, Statistic};
use crate::viewer::controls::{self, Icon};
use crate::viewer::dialog::FilePurpose;
use crate::viewer::file_actions;
use crate::viewer::overview::MeshOverview;
use crate::viewer::solver::Curve;
use crate::viewer::state::ViewerState;

/// An axis has at most so many intervals, which leaves room for labels with all their digits.
const INTERVALS: u8 = 7;

/// A positive curve that spans more than this factor, as a residual does, is plotted by its logarithm.
const LOGARITHMIC_FACTOR: f64 = 100.0;

/// A curve of at most so many rows has a dot for each, which shows where its values were taken.
const DOTTED_ROWS: usize = 60;

/// A curve that varies by less than this share of its value is constant but for rounding.
const ROUNDING: f64 = 1e-10;

/// One chart with its title.
struct ChartView<'a> {
    title: &'a str,
    table: &'a PlotTable,
    /// The abscissa of the step that is shown.
    now: Option<f64>,
    is_logarithmic: bool,
}

/// Shows the scene's visible plots and a solver's curves, side by side.
pub(super) fn show(ui: &mut Ui, state: &mut ViewerState, curves: Vec<Curve>) {
    let plots = &state.scene().plots;
    let visible: Vec<usize> = (0..plots.len()).filter(|&place| plots[place].visible).collect();
    ui.columns(visible.len() + curves.len(), |columns| {
        let (of_plots, of_curves) = columns.split_at_mut(visible.len());
        for (ui, place) in of_plots.iter_mut().zip(visible) {
            ui.push_id(place, |ui| scene_plot(ui, state, place));
        }
        for (ui, curve) in of_curves.iter_mut().zip(curves) {
            ui.push_id(curve.name.clone(), |ui| solver_curve(ui, state, curve));
        }
    });
}

fn scene_plot(ui: &mut Ui, state: &mut ViewerState, place: usize) {
    let tables = state.client.tables.clone();
    let unanswered = PlotTable::default();
    let plot = &state.scene().plots[place];

    let time = state.overview().times.get(state.scene().step).copied();
    let chart = ChartView {
        title: &plot.title.clone().unwrap_or_else(|| usual_title(plot, state.overview())),
        table: tables.get(place).unwrap_or(&unanswered),
        now: if plot.is_over_time() { time } else { None },
        is_logarithmic: false,
    };
    chart.show(ui, state);
}

fn solver_curve(ui: &mut Ui, state: &mut ViewerState, Curve { name, points }: Curve) {
    let values: Vec<f64> = points.iter().map(|&[_, value]| value).collect();
    let newest = values.last().copied().map_or(String::new(), notation::number);
    let title = &format!("{name}: {newest}");
    let span = Span::of_finite(values.iter().copied());
    let is_logarithmic = span.min > 0.0 && span.max > LOGARITHMIC_FACTOR * span.min;
    let mut table = PlotTable::along("time");
    table.abscissa.values = points.iter().map(|&[time, _]| time).collect();
    table.curves.push(PlotColumn { name, values });
    ChartView { title, table: &table, now: None, is_logarithmic }.show(ui, state);
}

pub(super) fn curve_names(plot: &Plot, overview: &MeshOverview) -> String {
    // A vector is measured whole, and otherwise plotted by its magnitude.
    let is_measured = plot.is_of_measurement();
    let name = |curve: &Quantity| match overview.describe(curve) {
        Some(info) if !is_measured || curve.component.is_some() => curve.title(info.components),
        Some(_) | None => curve.field.clone(),
    };
    plot.curves.iter().map(name).collect::<Vec<_>>().join(", ")
}

pub(super) fn usual_title(plot: &Plot, overview: &MeshOverview) -> String {
    let names = curve_names(plot, overview);
    match plot.of {
        PlotSubject::Line { .. } => format!("{names} along the line"),
        PlotSubject::Point { at } => format!("{names} at ({})", notation::list(&at, 4)),
        PlotSubject::Measurement { statistic: of_part @ Statistic::Measure, .. } => {
            of_part.name().into()
        }
        PlotSubject::Measurement { statistic, .. } => format!("{} of {names}", statistic.name()),
    }
}

fn colour(curve: usize) -> Color32 {
    let [r, g, b] = category_colour(curve);
    Color32::from_rgb(r, g, b)
}

impl ChartView<'_> {
    fn show(&self, ui: &mut Ui, state: &mut ViewerState) {
        ui.spacing_mut().item_spacing.y = 0.0;
        let size = egui::vec2(ui.available_width(), ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
            self.buttons(ui, state);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.heading(ui));
        });
        if self.table.curves.len() > 1 {
            ui.horizontal_wrapped(|ui| self.legend(ui));
        }
        let values = self.table.curves.iter().flat_map(|curve| &curve.values);
        if let Some(problem) = &self.table.problem {
            controls::complaint(ui, problem);
        } else if !self.table.points.is_empty() && values.clone().all(|value| value.is_nan()) {
            controls::complaint(ui, "It lies outside the mesh.");
        }
        self.plot(ui, Span::of_finite(values.map(|&value| self.plotted(value))));
    }

    fn buttons(&self, ui: &mut Ui, state: &mut ViewerState) {
        ui.spacing_mut().item_spacing.x = 0.0;
        if controls::icon_button(ui, Icon::Download, "Save as CSV").clicked() {
            state.table_to_save = self.table.clone();
            file_actions::start_dialog(state, FilePurpose::SaveTable);
        }
        let mut text = Vec::new();
        if controls::icon_button(ui, Icon::Copy, "Copy as CSV").clicked()
            && self.table.write_csv(&mut text).is_ok()
        {
            ui.ctx().copy_text(String::from_utf8_lossy(&text).into());
            state.notices.message = format!("Copied {} rows", self.table.rows());
        }
    }

    fn heading(&self, ui: &mut Ui) {
        let title = ui.add(egui::Label::new(RichText::new(self.title).strong()).truncate());
        controls::reading(ui, "plot title", title.rect, self.title);
        let PlotTable { curves, .. } = self.table;
        let size = format_args!("{} rows, {} curves", self.table.rows(), curves.len());
        controls::reading(ui, "plot size", title.rect, size);
    }

    /// The curves' names, in a line of their own where they cover nothing.
    fn legend(&self, ui: &mut Ui) {
        for (number, curve) in self.table.curves.iter().enumerate() {
            let mut entry = egui::text::LayoutJob::default();
            for (text, colour) in [("● ", colour(number)), (&curve.name, ui.visuals().text_color())]
            {
                let font = egui::TextStyle::Small.resolve(ui.style());
                entry.append(text, 0.0, egui::TextFormat::simple(font, colour));
            }
            ui.add(egui::Label::new(entry).extend());
        }
    }

    fn plotted(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value }
    }

    fn shown(&self, plotted: f64) -> f64 {
        if self.is_logarithmic { 10f64.powf(plotted) } else { plotted }
    }

    fn plot(&self, ui: &mut Ui, span: Span) {
        let PlotTable { abscissa, curves, .. } = self.table;
        let weak = ui.visuals().weak_text_color();
        let mut plot = egui_plot::Plot::new("chart")
            .allow_scroll(false)
            .x_axis_label(RichText::new(&abscissa.name).small().weak())
            .x_grid_spacer(|axis| marks(axis, if abscissa.name == "step" { 1.0 } else { 0.0 }))
            .y_grid_spacer(|axis| marks(axis, 0.0))
            .x_axis_formatter(|mark, range| label(mark.value, range, false))
            .y_axis_formatter(|mark, range| label(mark.value, range, self.is_logarithmic))
            .label_formatter(|hovered| self.tooltip(hovered))
            .y_axis_min_width(52.0)
            .grid_color(weak.gamma_multiply(0.3));
        // The axis spans the whole line, even where that has left the mesh.
        for &end in abscissa.values.first().into_iter().chain(abscissa.values.last()) {
            plot = plot.include_x(end);
        }
        if let Some([low, high]) = span.ends()
            && high - low <= ROUNDING * high.abs()
        {
            plot = plot.include_y(0.0).include_y(if high == 0.0 { 1.0 } else { 2.0 * high });
        }
        plot.show(ui, |plot| {
            for (number, PlotColumn { name, values }) in curves.iter().enumerate() {
                let rows = abscissa.values.iter().zip(values);
                let points: Vec<[f64; 2]> = rows.map(|(&x, &y)| [x, self.plotted(y)]).collect();
                for run in points.split(|[_, y]| !y.is_finite()).filter(|run| !run.is_empty()) {
                    plot.line(Line::new(name, run.to_vec()).color(colour(number)).width(2.0));
                    if points.len() <= DOTTED_ROWS {
                        plot.points(
                            Points::new(name, run.to_vec()).color(colour(number)).radius(3.0),
                        );
                    }
                }
            }
            if let Some(now) = self.now {
                plot.vline(VLine::new("", now).color(weak).width(1.0));
            }
        });
    }

    fn tooltip(&self, hovered: &HoverPosition) -> Option<String> {
        let HoverPosition::NearDataPoint { plot_name, position, .. } = hovered else { return None };
        let [x, y] = [position.x, self.shown(position.y)].map(notation::number);
        Some(format!("{plot_name} = {y}\n{} = {x}", self.table.abscissa.name))
    }
}

/// A handful of round values along an axis, at least `least_step` apart.
fn marks(axis: GridInput, least_step: f64) -> Vec<GridMark> {
    let (low, high) = axis.bounds;
    // In a low plot the marks are at least a few of egui_plot's smallest steps apart.
    let least = notation::round_step(3.5 * axis.base_step_size).max(least_step);
    let step = notation::round_step((high - low) / f64::from(INTERVALS)).max(least);
    let mark = |number: u8| GridMark {
        value: ((low / step).ceil() + f64::from(number)) * step + 0.0,
        // egui_plot labels only the marks that it takes to be far apart.
        step_size: 4.0 * step,
    };
    (0..=INTERVALS).map(mark).collect()
}

/// A mark's label. Marks beyond the plot get none, which would be cut off or cover a title.
fn label(at: f64, range: &RangeInclusive<f64>, is_logarithmic: bool) -> String {
    let (low, high) = range.clone().into_inner();
    if !range.contains(&at) {
        String::new()
    } else if is_logarithmic {
        notation::significant(10f64.powf(at), 3)
    } else {
        // With the ends beside it, each label comes in the format of the whole axis.
        notation::in_one_format(&[at, low, high], notation::digits_to_tell(low, high))
            .swap_remove(0)
    }
}
