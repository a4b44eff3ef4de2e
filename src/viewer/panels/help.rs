//! The list of what the mouse and the keys do.

use egui::{Grid, Modal, ScrollArea, Ui};

use crate::viewer::commands::BINDINGS;
use crate::viewer::state::ViewerState;

/// The least width of a window, in points, that has room for two columns.
const TWO_COLUMNS: f32 = 860.0;

const MOUSE: [(&str, &str); 7] = [
    ("Left drag", "Orbit; in 2D, pan"),
    ("Ctrl drag", "Orbit in 2D too"),
    ("Right, middle or Shift drag", "Pan"),
    ("Wheel", "Zoom at the pointer"),
    ("Click", "Inspect an element; Escape ends that"),
    ("Double click", "Turn about that point from now on"),
    ("Drag a knob", "Move or tilt a plane, a sphere or seeds"),
];

pub(super) fn show(ui: &Ui, state: &mut ViewerState) {
    if !state.notices.shows_help {
        return;
    }
    let mut rows = Vec::from(MOUSE.map(|(gesture, meaning)| (gesture.to_string(), meaning)));
    rows.extend(BINDINGS.iter().map(|binding| (binding.key_names(ui), binding.meaning)));
    let help = Modal::new(egui::Id::unique("help")).show(ui.ctx(), |ui| {
        ui.heading("The mouse and the keys");
        ui.add_space(4.0);
        let room = ui.ctx().content_rect().size();
        let columns = if room.x > TWO_COLUMNS { 2 } else { 1 };
        let height = room.y - 100.0;
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            ui.horizontal_top(|ui| {
                for (column, rows) in rows.chunks(rows.len().div_ceil(columns)).enumerate() {
                    Grid::new(column).spacing([14.0, 0.0]).show(ui, |ui| {
                        for (gesture, meaning) in rows {
                            ui.weak(gesture);
                            ui.label(*meaning);
                            ui.end_row();
                        }
                    });
                    ui.add_space(18.0);
                }
            });
        });
    });
    state.notices.shows_help = !help.should_close();
}
