//! What floats over the picture: an error, or what stands in for a mesh that is not there.

use egui::{Align2, Area, Frame, Rect, Ui, Vec2, vec2};

use crate::viewer::commands::Action;
use crate::viewer::controls;
use crate::viewer::dialog::FilePurpose;
use crate::viewer::state::ViewerState;

pub(super) fn show(ui: &Ui, state: &mut ViewerState, picture: Rect) {
    error(ui, state, picture);
    let is_dropping = !state.has_solver() && ui.input(|input| !input.raw.hovered_files.is_empty());
    if is_dropping || !state.overview().has_mesh() {
        floating("invitation", picture, Align2::CENTER_CENTER, Vec2::ZERO).show(ui.ctx(), |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            Frame::popup(ui.style()).inner_margin(16.0).show(ui, |ui| {
                if is_dropping {
                    ui.heading("Drop to open");
                } else {
                    why_no_mesh(ui, state);
                }
            });
        });
    }
}

fn floating(name: &str, picture: Rect, pivot: Align2, offset: Vec2) -> Area {
    let area = Area::new(egui::Id::unique(name)).default_width(520.0);
    area.pivot(pivot).fixed_pos(pivot.pos_in_rect(&picture) + offset)
}

/// An error of the scene stays for as long as it holds. Any other can be dismissed.
fn error(ui: &Ui, state: &mut ViewerState, picture: Rect) {
    let of_scene = state.client.reply.drawing.error.as_ref().map(ToString::to_string);
    let Some(error) = state.notices.error.clone().or(of_scene) else { return };
    floating("error", picture, Align2::CENTER_TOP, vec2(0.0, 12.0)).show(ui.ctx(), |ui| {
        let frame = Frame::popup(ui.style()).stroke((1.5, ui.visuals().error_fg_color));
        frame.inner_margin(10.0).show(ui, |ui| {
            ui.set_max_width((picture.width() - 60.0).clamp(120.0, 560.0));
            let label = ui.add(egui::Label::new(&error).selectable(true).wrap());
            controls::reading(ui, "error", label.rect, error);
            if state.notices.error.is_some() {
                ui.horizontal(|ui| error_buttons(ui, state));
            }
        });
    });
}

fn error_buttons(ui: &mut Ui, state: &mut ViewerState) {
    if controls::button(ui, "Dismiss").clicked() {
        state.notices.error = None;
    }
    if state.notices.unread.is_some() && controls::button(ui, "Reader options…").clicked() {
        state.reader_options = state.notices.unread.take();
        state.notices.error = None;
    }
}

fn why_no_mesh(ui: &mut Ui, state: &mut ViewerState) {
    let activity = state.mailbox().lock().activity.clone();
    if let Some(activity) = activity {
        ui.heading(format!("{}…", activity.what));
    } else if !state.is_open && state.has_solver() {
        ui.heading("Waiting for the solver's first step…");
    } else if state.is_open && !state.client.is_current() {
        ui.heading("Extracting…");
    } else if state.is_open && !state.scene().submesh.is_whole() {
        ui.heading("The chosen part has no elements");
    } else {
        ui.heading(if state.is_open { "The mesh has no elements" } else { "Drop a file here" });
        Action::ChooseFile(FilePurpose::Open).button(ui, state, "Open a file…");
    }
}
