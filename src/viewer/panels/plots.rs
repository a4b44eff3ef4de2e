//! The list of plots, and the settings of the selected one.

use egui::Ui;

use super::{chart, measurement};
use crate::index::Quantity;
use crate::scene::{Plot, PlotSubject, Scene, Statistic};
use crate::viewer::controls::{self, Icon, ListEntry, PanelSection};
use crate::viewer::document::Document;
use crate::viewer::overview::MeshOverview;
use crate::viewer::{field_controls, selection};

pub(super) fn show(ui: &mut Ui, document: &mut Document, overview: &MeshOverview) {
    if document.scene.plots.is_empty() {
        return;
    }
    PanelSection::open("Plots").show(ui, |ui| {
        list(ui, document, overview);
        let Some(place) = document.selected_plot else { return };
        let Some(mut plot) = document.scene.plots.get(place).cloned() else { return };
        ui.push_id(place, |ui| settings(ui, &mut plot, &document.scene, overview));
        document.scene.plots[place] = plot;
    });
}

fn list(ui: &mut Ui, document: &mut Document, overview: &MeshOverview) {
    let mut clicked = None;
    for (number, plot) in document.scene.plots.iter_mut().enumerate() {
        let (icon, title) = match plot.of {
            PlotSubject::Line { .. } => (Icon::ChartSpline, "Along a line"),
            PlotSubject::Point { .. } => (Icon::Crosshair, "At a point"),
            PlotSubject::Measurement { .. } => (Icon::Sigma, "Measurement"),
        };
        let is_selected = document.selected_plot == Some(number);
        let detail = plot.title.clone().unwrap_or_else(|| chart::curve_names(plot, overview));
        let entry = ListEntry { icon, title, detail: &detail, is_selected };
        if let Some(click) = entry.show(ui, number, &mut plot.visible) {
            clicked = Some((number, click));
        }
    }
    if let Some((place, click)) = clicked {
        selection::obey(&mut document.scene.plots, &mut document.selected_plot, place, click);
    }
}

fn settings(ui: &mut Ui, plot: &mut Plot, scene: &Scene, overview: &MeshOverview) {
    curves(ui, plot, overview);
    let size = overview.rest_bounds.diagonal();
    match &mut plot.of {
        PlotSubject::Line { from, to } => {
            controls::vector(ui, "From", from, size);
            controls::vector(ui, "To", to, size);
        }
        PlotSubject::Point { at } => controls::vector(ui, "At", at, size),
        PlotSubject::Measurement { over, statistic } => {
            controls::choice_menu(
                ui,
                "Figure",
                statistic,
                &Statistic::ALL.map(|one| (one, one.name())),
            );
            measurement::part_menu(ui, over, scene, overview);
        }
    }
    let usual = chart::usual_title(plot, overview);
    controls::optional_text(ui, "Plot title", &mut plot.title, &usual);
}

fn curves(ui: &mut Ui, plot: &mut Plot, overview: &MeshOverview) {
    let is_measured = plot.is_of_measurement();
    let chooser =
        if is_measured { field_controls::whole_chooser } else { field_controls::scalar_chooser };
    for (number, curve) in (1..).zip(&mut plot.curves) {
        chooser(ui, &format!("Curve {number}"), curve, overview);
    }
    controls::row(ui, "", |ui| {
        if controls::button(ui, "Add a curve").clicked() {
            plot.curves.push(next_curve(&plot.curves, overview));
        }
        if plot.curves.len() > 1
            && controls::icon_button(ui, Icon::X, "Remove the last curve").clicked()
        {
            plot.curves.pop();
        }
    });
}

/// A field that is not plotted yet, or else a coordinate.
fn next_curve(curves: &[Quantity], overview: &MeshOverview) -> Quantity {
    let mut fields = overview.fields.iter();
    let unused = fields.find(|info| curves.iter().all(|curve| curve.field != info.name));
    unused.map_or_else(|| "x".into(), Quantity::from)
}
