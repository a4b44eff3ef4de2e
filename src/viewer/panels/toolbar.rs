//! The bar on top: files, the first things that anyone does with a result, and the view.

use egui::{Align, Layout, Ui};

use crate::scene::Theme;
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, Icon, flat_button, glyph};
use crate::viewer::dialog::FilePurpose;
use crate::viewer::kinds::{isosurface, slice, traces};
use crate::viewer::state::ViewerState;
use crate::viewer::{file_actions, recent};

/// A narrower bar has no room for words beside its icons, nor for what the File menu offers as well.
const ROOMY_WIDTH: f32 = 1140.0;

const OPEN: Action = Action::ChooseFile(FilePurpose::Open);
const SAVE_PICTURE: Action = Action::ChooseFile(FilePurpose::SavePicture);

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    let is_roomy = ui.available_width() > ROOMY_WIDTH;
    ui.spacing_mut().item_spacing.x = if is_roomy { 2.0 } else { 0.0 };
    ui.spacing_mut().button_padding = egui::vec2(6.0, 5.0);
    ui.spacing_mut().interact_size.y = 26.0;
    ui.horizontal(|ui| {
        Action::ToggleSidePanel.icon_button(ui, state, Icon::PanelLeft, "Side panel");
        controls::pop_up(ui, "File", flat_button("File", false), |ui| file_menu(ui, state));
        if is_roomy {
            OPEN.icon_button(ui, state, Icon::FolderOpen, "Open");
            let compare = Action::ChooseFile(FilePurpose::Compare);
            compare.icon_button(ui, state, Icon::Columns2, "Compare");
            SAVE_PICTURE.icon_button(ui, state, Icon::Camera, "Picture");
        }
        Action::Undo.icon_button(ui, state, Icon::Undo2, "Undo");
        Action::Redo.icon_button(ui, state, Icon::Redo2, "Redo");
        divider(ui);
        let tool = if is_roomy { Action::labelled_button } else { Action::icon_button };
        tool(Action::AddPlane, ui, state, Icon::Scissors, "Clip");
        for preset in [slice::PRESET, isosurface::PRESET, traces::PRESET] {
            tool(Action::AddLayer(preset), ui, state, preset.icon, preset.name);
        }
        tool(Action::ToggleWarp, ui, state, Icon::Spline, "Warp");
        divider(ui);
        plot_menu(ui, state, is_roomy);
        tool(Action::ToggleMeasurement, ui, state, Icon::Sigma, "Measure");
        tool(Action::ToggleInformation, ui, state, Icon::Info, "Info");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            view_buttons(ui, state, is_roomy)
        });
    });
}

fn plot_menu(ui: &mut Ui, state: &mut ViewerState, is_roomy: bool) {
    let icon = glyph(Icon::ChartSpline);
    let button =
        if is_roomy { flat_button((icon, "Plot"), false) } else { flat_button(icon, false) };
    let menu = controls::pop_up(ui, "Plot", button, |ui| {
        Action::PlotLine.menu_item(ui, state, Icon::ChartSpline, "Along a line");
        Action::PlotPoint.menu_item(ui, state, Icon::Crosshair, "A point over time");
        Action::PlotMeasurement.menu_item(ui, state, Icon::Sigma, "A measurement over time");
    });
    menu.on_hover_text("Plot along a line or over time");
}

fn divider(ui: &mut Ui) {
    ui.add(egui::Separator::default().spacing(11.0).shrink(4.0));
}

fn file_menu(ui: &mut Ui, state: &mut ViewerState) {
    OPEN.menu_item(ui, state, Icon::FolderOpen, "Open…");
    let menu = ui.menu_button((glyph(Icon::History), "Open recent"), |ui| recent_menu(ui, state));
    controls::landmark(ui, "menu Open recent", menu.response.rect);
    Action::ChooseFile(FilePurpose::Compare).menu_item(ui, state, Icon::Columns2, "Compare with…");
    Action::Reload.menu_item(ui, state, Icon::RefreshCw, "Reload");
    Action::ReaderOptions.menu_item(ui, state, Icon::Settings2, "Reader options…");
    ui.separator();
    Action::Save.menu_item(ui, state, Icon::Save, "Save scene");
    for (purpose, icon, label) in [
        (FilePurpose::SaveScene, Icon::SaveAll, "Save scene as…"),
        (FilePurpose::SavePicture, Icon::Camera, "Save picture…"),
        (FilePurpose::SaveMovie, Icon::Film, "Save movie…"),
        (FilePurpose::Export, Icon::Download, "Export geometry…"),
    ] {
        Action::ChooseFile(purpose).menu_item(ui, state, icon, label);
    }
    ui.separator();
    Action::RestartGraphics.menu_item(ui, state, Icon::Monitor, "Restart graphics");
    Action::Quit.menu_item(ui, state, Icon::LogOut, "Quit");
}

fn recent_menu(ui: &mut Ui, state: &mut ViewerState) {
    let inputs = recent::list();
    if inputs.is_empty() {
        ui.weak("Nothing yet");
    }
    for input in inputs {
        let entry = ui.add(egui::Button::new(input.title()).wrap_mode(egui::TextWrapMode::Extend));
        controls::landmark(ui, format_args!("recent {}", input.title()), entry.rect);
        if entry.on_hover_text(input.files[0].display().to_string()).clicked() {
            file_actions::open(state, input);
        }
    }
}

/// The buttons come from right to left.
fn view_buttons(ui: &mut Ui, state: &mut ViewerState, is_roomy: bool) {
    Action::ToggleHelp.icon_button(ui, state, Icon::CircleQuestionMark, "Help");
    let other_theme = if state.scene().theme == Theme::Light { Icon::Moon } else { Icon::Sun };
    Action::ToggleTheme.icon_button(ui, state, other_theme, "Theme");
    divider(ui);
    Action::ToggleHandles.icon_button(ui, state, Icon::Move3d, "Handles");
    Action::ToggleProjection.icon_button(ui, state, Icon::Box, "Orthographic");
    for (axis, label) in ["X", "Y", "Z"].into_iter().enumerate().rev() {
        let button = flat_button(label, false);
        Action::LookAlong(axis).custom_button(ui, state, button, &format!("Look along {label}"));
    }
    Action::Fit.icon_button(ui, state, Icon::Scan, "Fit");
    if is_roomy {
        Action::PreviousView.icon_button(ui, state, Icon::RotateCcw, "Previous view");
    }
}
