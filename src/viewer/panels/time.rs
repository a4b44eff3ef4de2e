//! The bar for the steps of a series.

use std::time::Duration;

use egui::{Button, DragValue, Slider, Ui};

use crate::notation;
use crate::viewer::commands::Action;
use crate::viewer::controls::landmark;
use crate::viewer::state::ViewerState;

/// The shortest that a step is shown while playing, in seconds. Quicker steps could not be followed.
const STEP_DURATION: f64 = 0.1;

/// The room that the slider leaves for the step and its time, in points.
const LABEL_ROOM: f32 = 215.0;

/// Shows the button that plays or pauses. It is as wide as any of its labels, and so holds still.
pub(super) fn play_button(ui: &mut Ui, state: &mut ViewerState, label: &str) {
    let button = Button::new(label).min_size([66.0, 0.0].into());
    Action::PlayOrPause.custom_button(ui, state, button, label);
}

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    let last = state.overview().last_step();
    ui.horizontal(|ui| {
        play_button(ui, state, if state.playback.is_playing { "Pause" } else { "Play" });
        Action::StepBack.button(ui, state, " < ");
        Action::StepForward.button(ui, state, " > ");
        let looping = ui.checkbox(&mut state.playback.is_looping, "Loop");
        landmark(ui, format_args!("Loop"), looping.rect);

        let step = &mut state.document.scene.step;
        ui.spacing_mut().slider_width = (ui.available_width() - LABEL_ROOM).max(40.0);
        let slider = ui.add(Slider::new(step, 0..=last).show_value(false));
        landmark(ui, format_args!("time"), slider.rect);
        ui.add(DragValue::new(step).range(0..=last).prefix("step "));
        let overview = &state.client.reply.overview;
        if overview.has_stated_times {
            let time = notation::number(overview.times[last.min(*step)]);
            ui.label(format!("of 0 to {last}, t = {time}"));
        } else {
            ui.label(format!("of 0 to {last}")).on_hover_text("The files state no times");
        }
    });
    // No step is skipped: the next is asked for when this one is on the screen.
    if state.playback.is_playing && state.client.is_current() {
        let now = ui.input(|input| input.time);
        let playback = &mut state.playback;
        if now - playback.since >= STEP_DURATION {
            let step = &mut state.document.scene.step;
            *step = (*step + 1) % (last + 1);
            playback.is_playing = playback.is_looping || *step < last;
            playback.since = now;
        }
        ui.ctx().request_repaint_after(Duration::from_secs_f64(STEP_DURATION / 2.0));
    }
}
