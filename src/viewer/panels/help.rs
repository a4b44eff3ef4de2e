//! The list of what the mouse and the keys do.

use egui::{Grid, Modal, Ui};

use crate::viewer::commands::BINDINGS;
use crate::viewer::state::ViewerState;

const MOUSE: [(&str, &str); 6] = [
    ("Left drag", "Orbit"),
    ("Right, middle or Shift drag", "Pan"),
    ("Wheel", "Zoom at the pointer"),
    ("Click", "Inspect an element; Escape ends that"),
    ("Double click", "Turn about that point from now on"),
    ("Drag a knob", "Move or tilt a plane, a ball or seeds"),
];

pub(in crate::viewer) fn show(ui: &Ui, state: &mut ViewerState) {
    if !state.notices.shows_help {
        return;
    }
    let mut rows = Vec::from(MOUSE.map(|(gesture, meaning)| (gesture.to_string(), meaning)));
    rows.extend(BINDINGS.iter().map(|binding| (binding.key_names(ui), binding.meaning)));
    let help = Modal::new(egui::Id::unique("help")).show(ui.ctx(), |ui| {
        ui.heading("The mouse and the keys");
        ui.add_space(4.0);
        // The plain keys all come in the right column.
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
    state.notices.shows_help = !help.should_close();
}
