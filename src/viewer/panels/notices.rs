//! What floats over the picture: errors, the invitation to open a file, and the help.

use egui::{Align2, Area, Frame, Grid, KeyboardShortcut, Modal, Rect, Ui, vec2};

use super::commands::{Command, KEYS};
use crate::viewer::app::App;
use crate::viewer::dialog::Purpose;

const MOUSE: [(&str, &str); 6] = [
    ("Left drag", "Orbit"),
    ("Right, middle or Shift drag", "Pan"),
    ("Wheel", "Zoom at the pointer"),
    ("Click", "Inspect an element; Escape ends that"),
    ("Double click", "Turn about that point from now on"),
    ("Drag a knob", "Move or tilt a plane, a ball or seeds"),
];

pub(super) fn key_name(ui: &Ui, shortcut: &KeyboardShortcut) -> String {
    if shortcut.logical_key == egui::Key::Questionmark {
        "?".into()
    } else {
        ui.ctx().format_shortcut(shortcut)
    }
}

impl App {
    pub(in crate::viewer) fn notices(&mut self, ui: &Ui, picture: Rect) {
        let floating = |name: &str, pivot: Align2, offset| {
            Area::new(egui::Id::unique(name))
                .pivot(pivot)
                .fixed_pos(pivot.pos_in_rect(&picture) + offset)
                .default_width(520.0)
        };
        if let Some(error) = self.error.clone().or_else(|| self.reply.drawing.error.clone()) {
            floating("error", Align2::CENTER_TOP, vec2(0.0, 12.0)).show(ui.ctx(), |ui| {
                Frame::popup(ui.style())
                    .stroke((1.5, ui.visuals().error_fg_color))
                    .inner_margin(10.0)
                    .show(ui, |ui| {
                        ui.set_max_width((picture.width() - 60.0).clamp(120.0, 560.0));
                        ui.add(egui::Label::new(error).selectable(true).wrap());
                        if self.error.is_some() && ui.button("Dismiss").clicked() {
                            self.error = None;
                        }
                    });
            });
        }
        let hovering =
            self.solver.is_none() && ui.input(|input| !input.raw.hovered_files.is_empty());
        if hovering || self.reply.summary.bounds.is_empty() {
            let activity = self.link.lock().activity.clone();
            floating("invitation", Align2::CENTER_CENTER, vec2(0.0, 0.0)).show(ui.ctx(), |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                Frame::popup(ui.style()).inner_margin(16.0).show(ui, |ui| {
                    match (activity, self.is_open) {
                        _ if hovering => drop(ui.heading("Drop to open")),
                        (Some(activity), _) => drop(ui.heading(format!("{}…", activity.what))),
                        (None, false) if self.solver.is_some() => {
                            drop(ui.heading("Waiting for the solver's first step…"))
                        }
                        (None, true) if !self.is_current() => drop(ui.heading("Extracting…")),
                        (None, true) if !self.scene.submesh.is_whole() => {
                            drop(ui.heading("The chosen part has no elements"))
                        }
                        (None, is_open) => {
                            ui.heading(if is_open {
                                "The mesh has no elements"
                            } else {
                                "Drop a file here"
                            });
                            self.command_button(ui, "Open a file…", Command::Choose(Purpose::Open));
                        }
                    }
                });
            });
        }
        self.inspector(ui, picture);
    }

    pub(in crate::viewer) fn windows(&mut self, ui: &Ui) {
        self.file_dialog(ui);
        if !self.shows_help {
            return;
        }
        let keys = KEYS.iter().map(|(_, shortcut, meaning)| (key_name(ui, shortcut), *meaning));
        let rows: Vec<_> = MOUSE
            .into_iter()
            .map(|(gesture, meaning)| (gesture.to_string(), meaning))
            .chain(keys)
            .collect();
        let help = Modal::new(egui::Id::unique("help")).show(ui.ctx(), |ui| {
            ui.heading("The mouse and the keys");
            ui.add_space(4.0);
            let (left, right) = rows.split_at(rows.len() / 2 - 1);
            ui.horizontal_top(|ui| {
                for (column, rows) in [left, right].into_iter().enumerate() {
                    Grid::new(column).striped(true).spacing([14.0, 2.0]).show(ui, |ui| {
                        for (gesture, meaning) in rows {
                            ui.strong(gesture);
                            ui.label(*meaning);
                            ui.end_row();
                        }
                    });
                    ui.add_space(18.0);
                }
            });
        });
        self.shows_help = !help.should_close();
    }
}
