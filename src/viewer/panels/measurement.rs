//! The totals of a quantity over a part of the scene, which follow a cut while it is dragged.

use egui::Ui;

use crate::measure::Totals;
use crate::notation::{self, number};
use crate::scene::{Over, Scene};
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, Icon, PanelSection, fact};
use crate::viewer::field_controls;
use crate::viewer::overview::{MeshOverview, measure_name};
use crate::viewer::state::ViewerState;

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    if state.scene().measurement.is_none() {
        return;
    }
    let buttons = |ui: &mut Ui, state: &mut ViewerState| {
        if controls::icon_button(ui, Icon::X, "Stop measuring").clicked() {
            state.document.scene.measurement = None;
        }
        if state.has_steps() {
            Action::PlotMeasurement.labelled_button(ui, state, Icon::ChartSpline, "Over time");
        }
    };
    PanelSection::open("Measurement").show_with_buttons(ui, state, buttons, |ui, state| {
        let reply = &state.client.reply;
        let scene = &mut state.document.scene;
        let Some(mut measured) = scene.measurement.clone() else { return };
        field_controls::whole_chooser(ui, "Measured", &mut measured.of, &reply.overview);
        part_menu(ui, &mut measured.over, scene, &reply.overview);
        scene.measurement = Some(measured);
        match (&reply.totals, &reply.request.measured) {
            (Some(Ok(totals)), Some(answered)) => {
                let is_on_surface = answered.over != Over::Mesh;
                let dimension = reply.overview.dimension.saturating_sub(is_on_surface.into());
                figures(ui, totals, dimension);
            }
            (Some(Err(error)), _) => controls::complaint(ui, error),
            _ => {}
        }
    });
}

/// Chooses among the parts that the scene and the mesh have.
pub(super) fn part_menu(ui: &mut Ui, over: &mut Over, scene: &Scene, overview: &MeshOverview) {
    let cut = if scene.shows_slices() { "The slices" } else { "The cut" };
    let mut parts = vec![
        (Over::Cut, cut),
        (Over::Level, "The isosurfaces"),
        (Over::Boundary, "The boundary"),
        (Over::Mesh, "The mesh"),
    ];
    parts.extend(overview.tags.iter().map(|(tag, name)| (Over::Tags(vec![*tag]), name.as_str())));
    if !parts.iter().any(|(part, _)| part == over) {
        parts.push((over.clone(), "Tagged boundaries"));
    }
    controls::choice_menu(ui, "Over", over, &parts);
}

fn figures(ui: &mut Ui, totals: &Totals, dimension: usize) {
    fact(ui, measure_name(dimension), &number(totals.measure));
    // A component that is zero but for rounding is to read as zero.
    let largest = totals.min.into_iter().chain(totals.max).map(f64::abs).fold(0.0, f64::max);
    fact(ui, "Mean", &notation::list_at_scale(&totals.mean, largest));
    let largest_total = largest * totals.measure;
    fact(ui, "Integral", &notation::list_at_scale(&totals.integral, largest_total));
    if let Some(flux) = totals.flux {
        fact(ui, "Flux", &notation::list_at_scale(&[flux], largest_total));
    }
    let range = match totals.min.zip(totals.max) {
        Some((min, max)) => {
            let [min, max] = [min, max].map(|end| notation::list_at_scale(&[end], largest));
            format!("{min} to {max}")
        }
        None => "none".into(),
    };
    fact(ui, if totals.mean.len() > 1 { "Magnitude" } else { "Range" }, &range);
    if totals.undefined > 0.0 {
        let part = number(totals.undefined);
        controls::note(ui, &format!("{part} of it has no finite value, and is left out."));
    }
    for note in &totals.notes {
        controls::note(ui, &note.to_string());
    }
}
