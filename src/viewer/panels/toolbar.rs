//! The bar on top: files, the first things that anyone does with a result, and the view.

use egui::{Align, Button, Layout, Ui};

use crate::scene::Theme;
use crate::viewer::commands::Action;
use crate::viewer::controls::landmark;
use crate::viewer::dialog::FilePurpose;
use crate::viewer::kinds::{isosurface, traces};
use crate::viewer::state::ViewerState;

/// A narrower bar has no room for the buttons that menus and keys offer as well.
const ROOMY_WIDTH: f32 = 1000.0;

const FILE_MENU: [(&str, Action); 8] = [
    ("Open…", Action::ChooseFile(FilePurpose::Open)),
    ("Reload", Action::Reload),
    ("Save scene…", Action::ChooseFile(FilePurpose::SaveScene)),
    ("Save picture…", Action::ChooseFile(FilePurpose::SavePicture)),
    ("Save movie…", Action::ChooseFile(FilePurpose::SaveMovie)),
    ("Export geometry…", Action::ChooseFile(FilePurpose::Export)),
    ("Restart graphics", Action::RestartGraphics),
    ("Quit", Action::Quit),
];

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    let is_roomy = ui.available_width() > ROOMY_WIDTH;
    ui.horizontal(|ui| {
        file_menu(ui, state);
        if is_roomy {
            common_buttons(ui, state);
        }
        let is_probing = state.tools.probe.is_some();
        toggle(ui, state, "Line probe", is_probing, Action::ToggleProbe);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| view_buttons(ui, state));
    });
}

fn file_menu(ui: &mut Ui, state: &mut ViewerState) {
    let menu = ui.menu_button("File", |ui| {
        for (label, action) in FILE_MENU {
            let keys = action.binding().map(|binding| binding.key_names(ui)).unwrap_or_default();
            action.custom_button(ui, state, Button::new(label).shortcut_text(keys), label);
        }
    });
    landmark(ui, format_args!("File"), menu.response.rect);
}

fn common_buttons(ui: &mut Ui, state: &mut ViewerState) {
    Action::ChooseFile(FilePurpose::Open).button(ui, state, "Open…");
    Action::ChooseFile(FilePurpose::SavePicture).button(ui, state, "Save picture…");
    ui.separator();
    Action::Undo.button(ui, state, "Undo");
    Action::Redo.button(ui, state, "Redo");
    ui.separator();
    Action::AddPlane.button(ui, state, "Cut");
    Action::AddLayer(isosurface::PRESET).button(ui, state, "Isosurface");
    Action::AddLayer(traces::PRESET).button(ui, state, "Streamlines");
}

/// The buttons come from right to left.
fn view_buttons(ui: &mut Ui, state: &mut ViewerState) {
    Action::ToggleHelp.button(ui, state, " ? ");
    let other_theme = if state.scene().theme == Theme::Light { "Dark" } else { "Light" };
    Action::ToggleTheme.button(ui, state, other_theme);
    ui.separator();
    toggle(ui, state, "Handles", state.tools.shows_handles, Action::ToggleHandles);
    let is_orthographic = state.scene().camera.is_some_and(|camera| camera.orthographic);
    toggle(ui, state, "Orthographic", is_orthographic, Action::ToggleProjection);
    for (axis, label) in ["X", "Y", "Z"].into_iter().enumerate().rev() {
        Action::LookAlong(axis).button(ui, state, label);
    }
    Action::Fit.button(ui, state, "Fit");
}

fn toggle(ui: &mut Ui, state: &mut ViewerState, label: &str, is_on: bool, action: Action) {
    action.custom_button(ui, state, Button::new(label).selected(is_on), label);
}
