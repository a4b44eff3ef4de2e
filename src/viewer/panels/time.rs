//! The bar under the picture: the steps of a series, or the controls of a solver.

use std::time::Duration;

use egui::{Button, Slider, Ui};

use super::commands::Command;
use crate::notation;
use crate::viewer::app::App;
use crate::viewer::controls::{self, button, landmark};

/// The shortest that a step is shown while playing, in seconds.
const DWELL: f64 = 0.1;

pub(in crate::viewer) struct Playback {
    pub playing: bool,
    looping: bool,
    /// When the current step was asked for.
    since: f64,
}

impl Default for Playback {
    fn default() -> Self {
        Self { playing: false, looping: true, since: 0.0 }
    }
}

fn wide(label: &str) -> Button<'_> {
    Button::new(label).min_size([66.0, 0.0].into())
}

impl App {
    pub(super) fn time_bar(&mut self, ui: &mut Ui) {
        let reply = self.reply.clone();
        let (times, last) = (&reply.summary.times, reply.summary.times.len() - 1);
        ui.horizontal(|ui| {
            let label = if self.playback.playing { "Pause" } else { "Play" };
            self.command(ui, wide(label), label, Command::Play);
            self.command_button(ui, " < ", Command::Step(-1));
            self.command_button(ui, " > ", Command::Step(1));
            let looping = ui.checkbox(&mut self.playback.looping, "Loop");
            landmark(ui, format_args!("Loop"), looping.rect);
            ui.spacing_mut().slider_width = (ui.available_width() - 215.0).max(40.0);
            let slider = ui.add(Slider::new(&mut self.scene.step, 0..=last).show_value(false));
            landmark(ui, format_args!("time"), slider.rect);
            ui.add(egui::DragValue::new(&mut self.scene.step).range(0..=last).prefix("step "));
            ui.label(format!(
                "of 0 to {last}, t = {}",
                notation::number(times[self.scene.step.min(last)])
            ));
        });
        // No step is skipped: the next is asked for when this one is on the screen.
        let now = ui.input(|input| input.time);
        if self.playback.playing && self.is_current() {
            if now - self.playback.since >= DWELL {
                self.scene.step = (self.scene.step + 1) % (last + 1);
                self.playback.playing = self.playback.looping || self.scene.step < last;
                self.playback.since = now;
            }
            ui.ctx().request_repaint_after(Duration::from_secs_f64(DWELL / 2.0));
        }
    }

    pub(super) fn solver_bar(&mut self, ui: &mut Ui) {
        let (paused, stopped, finished, steps) = {
            let solver = &self.link.lock().solver;
            (solver.paused, solver.stopped, solver.finished, solver.steps)
        };
        log::debug!("the solver is at step {steps}");
        ui.horizontal(|ui| {
            ui.add_enabled_ui(!stopped && !finished, |ui| {
                let label = if paused { "Resume" } else { "Pause" };
                self.command(ui, wide(label), label, Command::Play);
                self.command_button(ui, "One step", Command::Step(1));
                if button(ui, "Stop").on_hover_text("Ask the solver to end").clicked() {
                    self.link.post(|state| state.solver.stopped = true);
                }
            });
            let states = [
                (finished, "Finished"),
                (stopped, "Stopping"),
                (paused, "Paused"),
                (true, "Running"),
            ];
            let state = states
                .into_iter()
                .find_map(|(holds, state)| holds.then_some(state))
                .unwrap_or_default();
            ui.label(format!("{state} at step {}", notation::count(steps as usize)));
        });
    }

    pub(super) fn parameters(&mut self, ui: &mut Ui) {
        let parameters = self.link.lock().solver.parameters.clone();
        if parameters.is_empty() {
            return;
        }
        ui.heading("Solver");
        for (number, parameter) in parameters.iter().enumerate() {
            let mut value = parameter.value;
            controls::bounded(
                ui,
                &parameter.name,
                &mut value,
                parameter.range[0]..=parameter.range[1],
            );
            if value.to_bits() != parameter.value.to_bits() {
                self.link.post(|state| {
                    (state.solver.parameters[number].value, state.solver.parameters[number].moved) =
                        (value, true)
                });
            }
        }
        ui.separator();
    }
}
