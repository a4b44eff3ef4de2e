//! The list of clips, and the numbers of the selected one.

use egui::Ui;
use glam::DVec3;

use crate::notation::significant;
use crate::scene::{Clip, Cut};
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, Icon, ListEntry, PanelSection};
use crate::viewer::state::ViewerState;
use crate::viewer::{cut_controls, selection};

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    let buttons = |ui: &mut Ui, state: &mut ViewerState| {
        Action::AddBall.labelled_button(ui, state, Icon::Plus, "Sphere");
        Action::AddPlane.labelled_button(ui, state, Icon::Plus, "Plane");
    };
    PanelSection::open("Clips").show_with_buttons(ui, state, buttons, rows);
}

fn rows(ui: &mut Ui, state: &mut ViewerState) {
    let bounds = state.overview().bounds;
    let document = &mut state.document;
    let mut clicked = None;
    for (number, clip) in document.scene.clips.iter_mut().enumerate() {
        let is_selected = document.selected_clip == Some(number);
        let (title, detail) = describe(clip);
        let entry = ListEntry { icon: Icon::Scissors, title, detail: &detail, is_selected };
        if let Some(click) = entry.show(ui, number, &mut clip.enabled) {
            clicked = Some((number, click));
        }
    }
    if let Some((place, click)) = clicked {
        selection::obey(&mut document.scene.clips, &mut document.selected_clip, place, click);
    }
    if let Some(clip) = document.clip_mut() {
        ui.push_id("clip", |ui| {
            cut_controls::cut(ui, &mut clip.cut, bounds);
            controls::checkbox(ui, &mut clip.inverted, "Keep the other side");
        });
    }
}

/// A clip's title in the list, and the detail beside that.
fn describe(clip: &Clip) -> (&'static str, String) {
    match clip.cut {
        Cut::Plane { normal, distance } => {
            if normal.iter().filter(|&&part| part != 0.0).count() != 1 {
                return ("Plane", "tilted".into());
            }
            let axis = DVec3::from(normal).abs().max_position();
            let relation = if (normal[axis] > 0.0) != clip.inverted { "≤" } else { "≥" };
            let place = significant(distance / normal[axis], 4);
            ("Plane", format!("keeps {} {relation} {place}", ["x", "y", "z"][axis]))
        }
        Cut::Ball { radius, .. } => ("Sphere", format!("radius {}", significant(radius, 4))),
    }
}
