//! Everything around and over the picture, one panel a file.

mod chart;
mod clips;
mod colour;
mod data_sets;
mod groups;
mod help;
mod information;
mod inspector;
mod layers;
mod measurement;
mod notices;
mod plots;
mod question;
mod reader;
mod settings;
mod solver;
mod status;
mod submesh;
mod symmetry;
mod time;
mod toolbar;
mod warp;

use std::time::Duration;

use egui::scroll_area::ScrollBarVisibility;
use egui::{Frame, Margin, Panel, Rect, ScrollArea, Ui};

use super::controls;
use super::state::ViewerState;

/// The side panel's width in points, and the least at which its rows can still be read.
const USUAL_SIDE_WIDTH: f32 = 300.0;
const LEAST_SIDE_WIDTH: f32 = 256.0;

/// In a small window the side panel starts with this share of the width, and the picture has the rest.
const SIDE_SHARE: f32 = 0.3;

/// Charts start with this share of the height under the toolbar, and with room for a few labels.
const CHART_SHARE: f32 = 0.3;
const LEAST_CHART_HEIGHT: f32 = 150.0;

/// Lays out the bars and the side panel. What they leave of `ui` is the picture's.
pub(super) fn around_picture(ui: &mut Ui, state: &mut ViewerState, frame_time: Duration) {
    // The window is cleared to the panels' colour, which is much quicker than to paint them.
    let bar = Frame::NONE.inner_margin(Margin::symmetric(8, 4));
    Panel::top("toolbar").frame(bar).show(ui, |ui| toolbar::show(ui, state));

    let status = Panel::bottom("status").frame(bar.inner_margin(Margin::symmetric(10, 0)));
    status.show(ui, |ui| status::show(ui, state, frame_time));

    if state.tools.shows_side_panel || state.tools.shows_information {
        left_panel(ui, state);
    }

    if state.has_solver() {
        Panel::bottom("solver").frame(bar).show(ui, |ui| solver::bar(ui, state));
    } else if state.overview().times.len() > 1 {
        Panel::bottom("time").frame(bar).show(ui, |ui| time::show(ui, state));
    }
    let curves = state.mailbox().lock().solver.curves.clone();
    if !curves.is_empty() || state.scene().plots.iter().any(|plot| plot.visible) {
        let height = (CHART_SHARE * ui.available_height()).max(LEAST_CHART_HEIGHT);
        let charts = Panel::bottom("charts").frame(bar).resizable(true).default_size(height);
        let charts = charts.size_range(LEAST_CHART_HEIGHT..=2.0 * height);
        charts.show(ui, |ui| chart::show(ui, state, curves));
    }
}

/// Shows what floats over the picture.
pub(super) fn over_picture(ui: &Ui, state: &mut ViewerState, picture: Rect) {
    notices::show(ui, state, picture);
    inspector::show(ui, state, picture);
}

/// Shows the boxes that wait for an answer.
pub(super) fn boxes(ui: &Ui, state: &mut ViewerState) {
    question::show(ui, state);
    reader::show(ui, state);
    help::show(ui, state);
}

/// Shows the scene's settings, or the information in their place.
fn left_panel(ui: &mut Ui, state: &mut ViewerState) {
    let width = (SIDE_SHARE * ui.available_width()).clamp(LEAST_SIDE_WIDTH, USUAL_SIDE_WIDTH);
    let widest = (ui.available_width() / 2.0).max(width);
    let frame = Frame::NONE.inner_margin(Margin { left: 8, right: 2, top: 8, bottom: 4 });
    let side = Panel::left("scene").frame(frame).resizable(true);
    side.default_size(width).size_range(LEAST_SIDE_WIDTH..=widest).show(ui, |ui| {
        let left_edge = ui.max_rect().with_max_x(ui.max_rect().left() + 8.0);
        controls::landmark(ui, "side panel", left_edge);
        // The bar is always there, so that the rows do not jump when they outgrow the window.
        let scrolling = ScrollArea::vertical().auto_shrink(false);
        let scrolling = scrolling.scroll_bar_visibility(ScrollBarVisibility::AlwaysVisible);
        if state.tools.shows_information {
            scrolling.id_salt("information").show(ui, |ui| information::show(ui, state));
        } else if std::mem::take(&mut state.tools.rewinds_side_panel) {
            scrolling.vertical_scroll_offset(0.0).show(ui, |ui| side_panel(ui, state));
        } else {
            scrolling.show(ui, |ui| side_panel(ui, state));
        }
    });
}

fn side_panel(ui: &mut Ui, state: &mut ViewerState) {
    solver::parameters(ui, state.mailbox());
    // An empty part of a mesh still needs its panel, by which to choose another.
    if !state.overview().has_mesh() && state.scene().submesh.is_whole() {
        return;
    }
    reader::offer_solution(ui, state);
    // These four are there only while they are in use.
    measurement::show(ui, state);
    data_sets::show(ui, state);
    plots::show(ui, &mut state.document, &state.client.reply.overview);
    warp::show(ui, &mut state.document, &state.client.reply);

    clips::show(ui, state);
    layers::show(ui, state);
    let scene = &mut state.document.scene;
    groups::show(ui, scene, &state.client.reply);
    submesh::show(ui, &mut scene.submesh, &state.client.reply.overview);
    symmetry::show(ui, scene, &state.client.reply.overview);
    settings::show(ui, scene);
}
