//! Everything around and over the picture, one panel a file.

mod clips;
mod colour;
mod help;
mod inspector;
mod layers;
mod notices;
mod plots;
mod settings;
mod solver;
mod status;
mod submesh;
mod time;
mod toolbar;

use std::time::Duration;

use egui::scroll_area::ScrollBarVisibility;
use egui::{Frame, Margin, Panel, Rect, ScrollArea, Ui};

pub(super) use help::show as help;

use super::state::ViewerState;

/// Lays out the bars and the side panel. What they leave of `ui` is the picture's.
pub(super) fn around_picture(ui: &mut Ui, state: &mut ViewerState, frame_time: Duration) {
    // The window is cleared to the panels' colour, which is much quicker than to paint them.
    let bar = Frame::NONE.inner_margin(Margin::symmetric(10, 5));
    Panel::top("toolbar").frame(bar).show(ui, |ui| toolbar::show(ui, state));

    let status = Panel::bottom("status").frame(bar.inner_margin(Margin::symmetric(10, 2)));
    status.show(ui, |ui| status::show(ui, state, frame_time));

    let margin = Margin { left: 10, right: 4, top: 8, bottom: 4 };
    let side = Panel::left("scene").frame(bar.inner_margin(margin));
    side.resizable(true).default_size(324.0).size_range(310.0..=520.0).show(ui, |ui| {
        // The bar is always there, so that the rows do not jump when they outgrow the window.
        let scrolling = ScrollArea::vertical().auto_shrink(false);
        let scrolling = scrolling.scroll_bar_visibility(ScrollBarVisibility::AlwaysVisible);
        scrolling.show(ui, |ui| side_panel(ui, state));
    });

    if state.has_solver() {
        Panel::bottom("solver").frame(bar).show(ui, |ui| solver::bar(ui, state));
    } else if state.overview().times.len() > 1 {
        Panel::bottom("time").frame(bar).show(ui, |ui| time::show(ui, state));
    }
    if state.tools.probe.is_some() {
        let panel = Panel::bottom("probe").frame(bar).resizable(true);
        panel.default_size(190.0).min_size(150.0).show(ui, |ui| plots::probe(ui, state));
    }
    let curves = state.mailbox().lock().solver.curves.clone();
    if !curves.is_empty() {
        let panel = Panel::bottom("curves").frame(bar).resizable(true);
        panel.default_size(140.0).min_size(90.0).show(ui, |ui| plots::curves(ui, curves));
    }
}

/// Shows what floats over the picture.
pub(super) fn over_picture(ui: &Ui, state: &mut ViewerState, picture: Rect) {
    notices::show(ui, state, picture);
    inspector::show(ui, state, picture);
}

fn side_panel(ui: &mut Ui, state: &mut ViewerState) {
    solver::parameters(ui, state.mailbox());
    // An empty part of a mesh still needs its panel, by which to choose another.
    if !state.overview().has_mesh() && state.scene().submesh.is_whole() {
        return;
    }
    clips::show(ui, state);
    ui.separator();
    layers::show(ui, state);
    ui.separator();
    submesh::show(ui, &mut state.document.scene.submesh, &state.client.reply.overview);
    ui.separator();
    settings::show(ui, &mut state.document.scene, &state.client.reply);
}
