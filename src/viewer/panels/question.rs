//! The question that is asked before unsaved work would be lost.

use egui::Ui;

use crate::viewer::state::{Departure, ViewerState};
use crate::viewer::{controls, file_actions};

/// The box's width in points, which holds its three buttons in a row.
const WIDTH: f32 = 360.0;

pub(super) fn show(ui: &Ui, state: &mut ViewerState) {
    // While the scene is being saved, the departure waits for the dialog.
    if state.dialog.is_some() {
        return;
    }
    let Some(departure) = &state.departure else { return };
    let loss = match departure {
        Departure::Quit => "They are lost when the window closes.",
        Departure::Open(_) => "What you open takes this scene's place.",
    };
    let save = if state.document.file.is_some() { "Save" } else { "Save…" };
    let answers = controls::modal(ui.ctx(), "Save the changes to the scene?", WIDTH, |ui| {
        ui.label(loss);
        controls::answers(ui, [save, "Don't save", "Cancel"])
    });
    let [saves, discards, cancels] = answers.unwrap_or([false, false, true]);
    if saves {
        file_actions::save(state);
    } else if discards {
        file_actions::depart(state);
    } else if cancels {
        state.departure = None;
    }
}
