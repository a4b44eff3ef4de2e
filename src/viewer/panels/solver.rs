//! The controls of a running solver: its bar, and the sliders that it offers.

use egui::Ui;

use crate::notation;
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, Icon, PanelSection};
use crate::viewer::mailbox::Mailbox;
use crate::viewer::solver::{Parameter, SolverState};
use crate::viewer::state::ViewerState;

pub(super) fn bar(ui: &mut Ui, state: &mut ViewerState) {
    let SolverState { paused, stopped, finished, steps, .. } = state.mailbox().lock().solver;
    log::debug!("the solver is at step {steps}");
    ui.horizontal(|ui| {
        ui.add_enabled_ui(!stopped && !finished, |ui| {
            let icon = if paused { Icon::Play } else { Icon::Pause };
            let label = if paused { "Resume" } else { "Pause" };
            let toggle = controls::flat_button((controls::glyph(icon), label), false);
            // The button is as wide as either of its labels, and so holds still.
            Action::PlayOrPause.custom_button(
                ui,
                state,
                toggle.min_size([84.0, 0.0].into()),
                label,
            );
            Action::StepForward.labelled_button(ui, state, Icon::StepForward, "One step");
            let stop = controls::flat_button((controls::glyph(Icon::Square), "Stop"), false);
            let stop = ui.add(stop).on_hover_text("Ask the solver to end");
            controls::landmark(ui, "Stop", stop.rect);
            if stop.clicked() {
                state.mailbox().post(|mail| mail.solver.stopped = true);
            }
        });
        let doing = if finished {
            "Finished"
        } else if stopped {
            "Stopping"
        } else if paused {
            "Paused"
        } else {
            "Running"
        };
        ui.label(format!("{doing} at step {}", notation::count(steps as usize)));
    });
}

pub(super) fn parameters(ui: &mut Ui, mailbox: &Mailbox) {
    let parameters = mailbox.lock().solver.parameters.clone();
    if parameters.is_empty() {
        return;
    }
    PanelSection::open("Solver").show(ui, |ui| sliders(ui, mailbox, &parameters));
}

fn sliders(ui: &mut Ui, mailbox: &Mailbox, parameters: &[Parameter]) {
    for (number, parameter) in parameters.iter().enumerate() {
        let [low, high] = parameter.range;
        let mut value = parameter.value;
        controls::bounded(ui, &parameter.name, &mut value, low..=high);
        // The bits are compared, lest a value that is NaN count as moved in every frame.
        if value.to_bits() != parameter.value.to_bits() {
            mailbox.post(|mail| {
                let shown = &mut mail.solver.parameters[number];
                shown.value = value;
                shown.moved = true;
            });
        }
    }
}
