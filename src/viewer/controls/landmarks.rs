//! The debug log of where the controls are and what they read, for scripts that drive the window.

use std::collections::BTreeMap;
use std::fmt::Display;

use egui::{Context, Id, Rect, Ui};

/// What is logged of each control in sight, by its name.
#[derive(Clone, Default)]
struct Landmarks {
    this_frame: BTreeMap<String, String>,
    last_frame: BTreeMap<String, String>,
}

fn with_landmarks(context: &Context, work: impl FnOnce(&mut Landmarks)) {
    context.data_mut(|data| work(data.get_temp_mut_or_default(Id::unique("landmarks"))));
}

fn is_logged(ui: &Ui, area: Rect) -> bool {
    log::log_enabled!(log::Level::Debug)
        && ui.is_visible()
        && !ui.is_sizing_pass()
        && ui.clip_rect().contains(area.center())
}

/// Notes where a control is, in pixels.
pub(in crate::viewer) fn landmark(ui: &Ui, name: impl Display, area: Rect) {
    if is_logged(ui, area) {
        let centre = (area.center() * ui.pixels_per_point()).round();
        note(ui, format!("landmark {name}"), format!("at {} {}", centre.x, centre.y));
    }
}

/// Notes a text that the user can read.
pub(in crate::viewer) fn reading(ui: &Ui, name: impl Display, area: Rect, text: impl Display) {
    if is_logged(ui, area) {
        note(ui, format!("reading {name}"), format!("says {text}"));
    }
}

fn note(ui: &Ui, subject: String, state: String) {
    with_landmarks(ui.ctx(), |landmarks| {
        // Of two controls with one name, the first is meant.
        landmarks.this_frame.entry(subject).or_insert(state);
    });
}

/// Logs what has changed since the last frame.
pub(in crate::viewer) fn log_changes(context: &Context) {
    with_landmarks(context, |Landmarks { this_frame, last_frame }| {
        for (subject, state) in &*this_frame {
            if last_frame.remove(subject).as_ref() != Some(state) {
                log::debug!("{subject} {state}");
            }
        }
        for subject in last_frame.keys() {
            log::debug!("{subject} is gone");
        }
        *last_frame = std::mem::take(this_frame);
    });
}
