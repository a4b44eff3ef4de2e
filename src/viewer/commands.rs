//! What the menu, the toolbar and the keys can do, in one table that also makes the help.

use std::sync::Arc;

use egui::{Button, Key, KeyboardShortcut, Modifiers, Ui};
use glam::DVec3;

use super::controls::{Icon, flat_button, glyph, landmark};
use super::dialog::FilePurpose;
use super::history::History;
use super::kinds::{Preset, isosurface, traces};
use super::opening::Opening;
use super::state::{Arrival, Departure, ViewerState};
use super::{defaults, file_actions};
use crate::grid::data_set_letter;
use crate::index::Indexed;
use crate::scene::{Camera, Cut, MeasuredQuantity, Plot, PlotSubject, Scene, Statistic, Theme};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    ChooseFile(FilePurpose),
    /// Saves the scene to its file, and asks for one only if it has none.
    Save,
    Reload,
    ReaderOptions,
    /// Gives up the device, so that the window opens another.
    RestartGraphics,
    Quit,
    Undo,
    Redo,
    AddPlane,
    AddBall,
    AddLayer(Preset),
    ToggleWarp,
    PlotLine,
    /// Plots the picked point over time, or else the middle of the mesh.
    PlotPoint,
    PlotMeasurement,
    ToggleMeasurement,
    ToggleInformation,
    Fit,
    PreviousView,
    /// Looks along the axis of this number.
    LookAlong(usize),
    ToggleProjection,
    ToggleHandles,
    ToggleSidePanel,
    ToggleTheme,
    PlayOrPause,
    ToggleLoop,
    StepBack,
    StepForward,
    ToggleHelp,
}

/// The keys of an action, and what the help says of it.
pub(super) struct KeyBinding {
    action: Action,
    keys: KeyboardShortcut,
    pub meaning: &'static str,
}

const fn plain(key: Key, action: Action, meaning: &'static str) -> KeyBinding {
    KeyBinding { action, keys: KeyboardShortcut::new(Modifiers::NONE, key), meaning }
}

const fn control(key: Key, action: Action, meaning: &'static str) -> KeyBinding {
    KeyBinding { action, keys: KeyboardShortcut::new(Modifiers::COMMAND, key), meaning }
}

const fn control_shift(key: Key, action: Action, meaning: &'static str) -> KeyBinding {
    let modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
    KeyBinding { action, keys: KeyboardShortcut::new(modifiers, key), meaning }
}

/// Those with more modifiers come first, since egui ignores an extra Shift.
pub(super) const BINDINGS: &[KeyBinding] = &[
    control_shift(Key::O, Action::ChooseFile(FilePurpose::Compare), "Compare with another result"),
    control(Key::O, Action::ChooseFile(FilePurpose::Open), "Open a mesh or a scene"),
    control(Key::R, Action::Reload, "Read the files again"),
    control_shift(Key::S, Action::ChooseFile(FilePurpose::SaveScene), "Save under another name"),
    control(Key::S, Action::Save, "Save the scene"),
    control(Key::P, Action::ChooseFile(FilePurpose::SavePicture), "Save a picture"),
    control(Key::M, Action::ChooseFile(FilePurpose::SaveMovie), "Save a movie"),
    control(Key::E, Action::ChooseFile(FilePurpose::Export), "Export the visible geometry"),
    control_shift(Key::Z, Action::Redo, "Redo"),
    control(Key::Z, Action::Undo, "Undo"),
    control(Key::Q, Action::Quit, "Close the window"),
    plain(Key::C, Action::AddPlane, "Clip with a plane"),
    plain(Key::B, Action::AddBall, "Clip with a sphere"),
    plain(Key::I, Action::AddLayer(isosurface::PRESET), "Add an isosurface"),
    plain(Key::S, Action::AddLayer(traces::PRESET), "Add streamlines"),
    plain(Key::W, Action::ToggleWarp, "Warp the mesh by a field"),
    plain(Key::L, Action::PlotLine, "Plot along a line"),
    plain(Key::M, Action::ToggleMeasurement, "Measure area, mean and flux"),
    plain(Key::N, Action::ToggleInformation, "Counts, bounds and fields"),
    plain(Key::F, Action::Fit, "Fit the mesh in"),
    plain(Key::Backspace, Action::PreviousView, "Go back to the view before"),
    plain(Key::X, Action::LookAlong(0), "Look along x; again for the other side"),
    plain(Key::Y, Action::LookAlong(1), "Look along y; again for the other side"),
    plain(Key::Z, Action::LookAlong(2), "Look along z; again for the other side"),
    plain(Key::O, Action::ToggleProjection, "Orthographic or perspective"),
    plain(Key::H, Action::ToggleHandles, "Show or hide the handles"),
    plain(Key::P, Action::ToggleSidePanel, "Show or hide the side panel"),
    plain(Key::T, Action::ToggleTheme, "Light or dark"),
    plain(Key::Space, Action::PlayOrPause, "Play or pause"),
    plain(Key::ArrowLeft, Action::StepBack, "The step before"),
    plain(Key::ArrowRight, Action::StepForward, "The next step"),
    plain(Key::Questionmark, Action::ToggleHelp, "The keys and the mouse"),
];

impl KeyBinding {
    /// The keys as this system writes them.
    pub fn key_names(&self, ui: &Ui) -> String {
        if self.keys.logical_key == Key::Questionmark {
            return "?".into();
        }
        ui.ctx().format_shortcut(&self.keys)
    }
}

/// Performs the actions whose keys were pressed, unless the keys are for a dialog or a text field.
pub(super) fn obey_keys(ui: &Ui, state: &mut ViewerState) {
    if state.is_asking() || ui.ctx().text_edit_focused() {
        return;
    }
    for KeyBinding { action, keys, .. } in BINDINGS {
        if ui.input_mut(|input| input.consume_shortcut(keys)) && action.obstacle(state).is_none() {
            action.perform(state);
        }
    }
    if ui.input(|input| input.key_pressed(Key::Escape)) {
        state.tools.picked = None;
        state.notices.error = None;
        state.notices.shows_help = false;
    }
}

impl Action {
    pub fn binding(self) -> Option<&'static KeyBinding> {
        BINDINGS.iter().find(|binding| binding.action == self)
    }

    /// Shows a plain button for the action.
    pub fn button(self, ui: &mut Ui, state: &mut ViewerState, label: &str) {
        self.custom_button(ui, state, Button::new(label), label);
    }

    /// Shows a button with an icon alone.
    pub fn icon_button(self, ui: &mut Ui, state: &mut ViewerState, icon: Icon, name: &str) {
        self.custom_button(ui, state, flat_button(glyph(icon), self.is_on(state)), name);
    }

    /// Shows a button with an icon and a label.
    pub fn labelled_button(self, ui: &mut Ui, state: &mut ViewerState, icon: Icon, label: &str) {
        self.custom_button(ui, state, flat_button((glyph(icon), label), self.is_on(state)), label);
    }

    /// Shows an entry of a menu, with the action's keys.
    pub fn menu_item(self, ui: &mut Ui, state: &mut ViewerState, icon: Icon, label: &str) {
        let keys = self.binding().map(|binding| binding.key_names(ui)).unwrap_or_default();
        let button = Button::new((glyph(icon), label)).shortcut_text(keys);
        self.custom_button(ui, state, button, &format!("menu {label}"));
    }

    /// Shows a button that says what the action does, or why it cannot. Scripts find it by `name`.
    pub fn custom_button(self, ui: &mut Ui, state: &mut ViewerState, button: Button, name: &str) {
        let obstacle = self.obstacle(state);
        let mut response = ui.add_enabled(obstacle.is_none(), button);
        if let Some(obstacle) = obstacle {
            response = response.on_disabled_hover_text(obstacle);
        }
        if !egui::containers::menu::is_in_menu(ui) {
            response = response.on_hover_text(match self.binding() {
                Some(binding) => format!("{} ({})", binding.meaning, binding.key_names(ui)),
                None => name.into(),
            });
        }
        landmark(ui, name, response.rect);
        if response.clicked() {
            self.perform(state);
        }
    }

    /// Whether the action switches something that is on now.
    fn is_on(self, state: &ViewerState) -> bool {
        match self {
            Self::ToggleWarp => state.scene().warp.is_some(),
            Self::ToggleMeasurement => state.scene().measurement.is_some(),
            Self::ToggleInformation => state.tools.shows_information,
            Self::ToggleHandles => state.tools.shows_handles,
            Self::ToggleLoop => state.playback.is_looping,
            Self::ToggleProjection => {
                state.scene().camera.is_some_and(|camera| camera.orthographic)
            }
            _ => false,
        }
    }

    /// Why the action would do nothing now.
    fn obstacle(self, state: &ViewerState) -> Option<&'static str> {
        let history = &state.document.history;
        let has_all_clips = state.scene().clips.len() >= Scene::MAX_CLIPS;
        let has_all_data_sets = state.scene().inputs().count() >= Scene::MAX_DATA_SETS;
        match self {
            Self::ChooseFile(FilePurpose::Open)
            | Self::RestartGraphics
            | Self::Quit
            | Self::ToggleSidePanel
            | Self::ToggleTheme
            | Self::ToggleHelp => None,
            // These must work when an edit has left nothing of the mesh.
            Self::Undo => (!history.can_undo()).then_some("Nothing to undo"),
            Self::PreviousView => {
                (!state.views.can_go_back()).then_some("The view has not changed")
            }
            Self::Redo => (!history.can_redo()).then_some("Nothing to redo"),
            Self::PlayOrPause | Self::StepBack | Self::StepForward if state.is_open => None,
            Self::Save | Self::ChooseFile(FilePurpose::SaveScene) if state.is_open => None,
            Self::ChooseFile(FilePurpose::Compare) if has_all_data_sets => {
                Some("A scene has at most six data sets")
            }
            Self::Reload | Self::ReaderOptions | Self::ChooseFile(FilePurpose::Compare)
                if state.has_solver() =>
            {
                Some("The mesh comes from a solver")
            }
            Self::ReaderOptions if state.scene().input.files.is_empty() => Some("No file is open"),
            Self::Reload | Self::ReaderOptions if state.is_open => None,
            _ if !state.overview().has_mesh() => Some("There is no mesh yet"),
            Self::AddPlane | Self::AddBall if has_all_clips => Some("A scene has at most 16 clips"),
            Self::AddLayer(preset) => preset.layer(state.scene(), state.overview()).err(),
            Self::PlotPoint | Self::PlotMeasurement if !state.has_steps() => {
                Some("There is only one step")
            }
            Self::ToggleWarp if self.is_on(state) => None,
            Self::ToggleWarp | Self::PlotLine | Self::PlotPoint
                if defaults::quantity(state.scene(), state.overview()).is_none() =>
            {
                Some("The mesh has no field")
            }
            _ => None,
        }
    }

    fn perform(self, state: &mut ViewerState) {
        let reply = state.client.reply.clone();
        let overview = &reply.overview;
        let has_solver = state.has_solver();
        let scene = &mut state.document.scene;
        let camera = scene.camera.unwrap_or_default();
        match self {
            Self::ChooseFile(purpose) => file_actions::start_dialog(state, purpose),
            Self::Save => file_actions::save(state),
            Self::Reload => read_again(state),
            Self::ReaderOptions => state.reader_options = Some(scene.input.clone()),
            Self::RestartGraphics => state.wants_new_device = true,
            Self::Quit => file_actions::leave(state, Departure::Quit),
            Self::Undo => travel(state, History::undo),
            Self::Redo => travel(state, History::redo),
            Self::AddPlane => add_clip(state, defaults::plane(state.scene(), overview)),
            Self::AddBall => add_clip(state, defaults::ball(state.scene(), overview)),
            Self::AddLayer(preset) => {
                if let Ok(layer) = preset.layer(scene, overview) {
                    state.add_layer(layer);
                }
            }
            Self::ToggleWarp if scene.warp.is_some() => state.document.set_warp(None),
            Self::ToggleWarp => {
                let by = defaults::displacement(scene, overview);
                state.document.set_warp(by);
                state.tools.reveal_top();
            }
            Self::PlotLine => plot_line(state),
            Self::PlotPoint => plot_point(state),
            Self::PlotMeasurement => plot_measurement(state),
            Self::ToggleMeasurement if scene.measurement.is_some() => scene.measurement = None,
            Self::ToggleMeasurement => {
                scene.measurement = Some(defaults::measured(scene, overview));
                state.tools.reveal_top();
            }
            Self::ToggleInformation => {
                state.tools.shows_information = !state.tools.shows_information;
            }
            Self::Fit => scene.camera = Some(Camera { height: 0.0, ..camera }),
            Self::PreviousView => state.views.go_back(scene),
            Self::LookAlong(axis) => scene.camera = Some(looking_along(camera, axis)),
            Self::ToggleProjection => {
                scene.camera = Some(Camera { orthographic: !camera.orthographic, ..camera });
            }
            Self::ToggleHandles => state.tools.shows_handles = !state.tools.shows_handles,
            Self::ToggleSidePanel => {
                let was_covered = std::mem::take(&mut state.tools.shows_information);
                state.tools.shows_side_panel = !(state.tools.shows_side_panel || was_covered);
            }
            Self::ToggleTheme => {
                scene.theme = if scene.theme == Theme::Light { Theme::Dark } else { Theme::Light };
            }
            Self::PlayOrPause if has_solver => {
                state.mailbox().post(|mail| mail.solver.paused = !mail.solver.paused);
            }
            Self::PlayOrPause => state.playback.is_playing = !state.playback.is_playing,
            Self::ToggleLoop => state.playback.is_looping = !state.playback.is_looping,
            Self::StepForward if has_solver => state.mailbox().post(|mail| {
                mail.solver.paused = true;
                mail.solver.stepping = true;
            }),
            Self::StepForward => scene.step = overview.last_step().min(scene.step + 1),
            Self::StepBack => scene.step = scene.step.saturating_sub(1),
            Self::ToggleHelp => state.notices.shows_help = !state.notices.shows_help,
        }
    }
}

fn read_again(state: &mut ViewerState) {
    let complete = Box::new(|scene, _: &Indexed| Ok(scene));
    state.open(Opening { scene: state.scene().clone(), complete }, Arrival::Edit);
}

/// Goes back or forth in the history, which may lead to other files.
fn travel(state: &mut ViewerState, step: fn(&mut History, &mut Scene)) {
    let input = state.scene().input.clone();
    state.document.travel(step);
    if state.scene().input != input {
        state.client.reply = Arc::default();
        read_again(state);
    }
}

fn plot_line(state: &mut ViewerState) {
    let Some(quantity) = defaults::quantity(state.scene(), state.overview()) else { return };
    let [from, to] = defaults::line(state.overview().rest_bounds);
    state.add_plot(Plot::new(quantity, PlotSubject::Line { from, to }));
}

fn plot_point(state: &mut ViewerState) {
    let Some(mut quantity) = defaults::quantity(state.scene(), state.overview()) else { return };
    let reply = &state.client.reply;
    let mut at = reply.overview.rest_bounds.centre().into();
    if let Some((picked, inspection)) = state.tools.picked.take().zip(reply.inspection.as_ref()) {
        at = inspection.point;
        // A point on another data set is about that one's values.
        let compared = format!("{}.{}", data_set_letter(picked.data_set), quantity.field);
        if picked.data_set > 0 && reply.overview.fields.iter().any(|info| info.name == compared) {
            quantity.field = compared;
        }
    }
    state.add_plot(Plot::new(quantity, PlotSubject::Point { at }));
}

/// Plots the flux of what is measured, or its mean if it has none.
fn plot_measurement(state: &mut ViewerState) {
    let current = state.scene().measurement.clone();
    let MeasuredQuantity { of, over } =
        current.unwrap_or_else(|| defaults::measured(state.scene(), state.overview()));
    let has_flux = matches!(&state.client.reply.totals, Some(Ok(totals)) if totals.flux.is_some());
    let statistic = if has_flux { Statistic::Flux } else { Statistic::Mean };
    state.add_plot(Plot::new(of, PlotSubject::Measurement { over, statistic }));
}

fn add_clip(state: &mut ViewerState, cut: Cut) {
    state.document.add_clip(cut);
    state.tools.shows_handles = true;
    state.tools.shows_information = false;
}

/// The camera turned to look along an axis, or from the other side if it does so already.
fn looking_along(camera: Camera, axis: usize) -> Camera {
    // From −y, x runs to the right as it does from +z.
    let side = [DVec3::X, DVec3::NEG_Y, DVec3::Z][axis];
    let is_there = camera.world_from_view().z_axis.abs_diff_eq(side, 1e-9);
    Camera { height: 0.0, ..camera.seen_from(if is_there { -side } else { side }) }
}
