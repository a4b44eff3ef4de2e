//! The bar for the steps of a series.

use std::time::Duration;

use egui::{DragValue, Slider, Ui};

use crate::notation;
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, Icon};
use crate::viewer::state::ViewerState;

/// The shortest that a step is shown while playing, in seconds. Quicker steps could not be followed.
const STEP_DURATION: f64 = 0.1;

/// The room that the slider leaves for the step and its time, in points.
const LABEL_ROOM: f32 = 170.0;

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    let last = state.overview().last_step();
    ui.horizontal(|ui| {
        let gap = std::mem::take(&mut ui.spacing_mut().item_spacing.x);
        Action::StepBack.icon_button(ui, state, Icon::StepBack, "Previous step");
        if state.playback.is_playing {
            Action::PlayOrPause.icon_button(ui, state, Icon::Pause, "Pause");
        } else {
            Action::PlayOrPause.icon_button(ui, state, Icon::Play, "Play");
        }
        Action::StepForward.icon_button(ui, state, Icon::StepForward, "Next step");
        ui.spacing_mut().item_spacing.x = gap;
        Action::ToggleLoop.icon_button(ui, state, Icon::Repeat, "Loop");

        let step = &mut state.document.scene.step;
        let width = (ui.available_width() - LABEL_ROOM).max(40.0);
        controls::rail(ui, "time", Slider::new(step, 0..=last), width);
        ui.add(DragValue::new(step).range(0..=last).suffix(format!(" / {last}")))
            .on_hover_text("The step, counted from zero");
        let overview = &state.client.reply.overview;
        if overview.has_stated_times {
            let time = notation::number(overview.times[last.min(*step)]);
            let label = ui.label(format!("t = {time}"));
            controls::reading(ui, "time", label.rect, time);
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
