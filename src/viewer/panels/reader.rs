//! The reader's options: the format, a solution file and a stride.

use egui::Ui;

use crate::io::Format;
use crate::scene::Input;
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, Icon};
use crate::viewer::dialog::FilePurpose;
use crate::viewer::file_actions;
use crate::viewer::state::ViewerState;

/// The box's width in points, which leaves room for the name of a solution.
const WIDTH: f32 = 400.0;

/// Offers to attach a solution to a grid that has come without one.
pub(super) fn offer_solution(ui: &mut Ui, state: &mut ViewerState) {
    if state.overview().fields.is_empty() && file_actions::takes_solution(&state.scene().input) {
        ui.horizontal_wrapped(|ui| {
            ui.label("No fields yet.");
            Action::ChooseFile(FilePurpose::Solution).button(ui, state, "Attach a solution…");
        });
    }
}

pub(super) fn show(ui: &Ui, state: &mut ViewerState) {
    // The box gives way to the dialog for its solution, and comes back with that.
    if state.dialog.is_some() {
        return;
    }
    let Some(mut input) = state.reader_options.take() else { return };
    let answers = controls::modal(ui.ctx(), "Reader options", WIDTH, |ui| {
        controls::fact(ui, "File", &input.title());
        format_row(ui, &mut input.format);
        if solution_row(ui, &mut input) {
            file_actions::start_dialog(state, FilePurpose::Solution);
        }
        let mut stride = input.stride.unwrap_or(1);
        controls::count(ui, "Stride", &mut stride, 1..=16);
        input.stride = (stride > 1).then_some(stride);
        controls::note(
            ui,
            "A solution goes with a Plot3D grid or a Medit mesh. A stride keeps every so many \
             points of a finite-difference file.",
        );
        controls::answers(ui, ["Read", "Cancel"])
    });
    match answers {
        Some([true, _]) => file_actions::open(state, input),
        Some([false, false]) => state.reader_options = Some(input),
        Some([false, true]) | None => {}
    }
}

fn format_row(ui: &mut Ui, format: &mut Option<String>) {
    let mut names: Vec<String> = Format::readable().map(|format| format.to_string()).collect();
    names.sort();
    let mut choices = vec![(None, "Automatic")];
    choices.extend(names.iter().map(|name| (Some(name.clone()), name.as_str())));
    controls::choice_menu(ui, "Format", format, &choices);
}

/// Returns whether the user wants to choose a solution.
fn solution_row(ui: &mut Ui, input: &mut Input) -> bool {
    controls::row(ui, "Solution", |ui| {
        let is_asked_for = controls::button(ui, "Choose…").clicked();
        if let Some(name) = input.solution.as_ref().and_then(|path| path.file_name()) {
            let name = name.to_string_lossy().into_owned();
            if controls::icon_button(ui, Icon::X, "No solution").clicked() {
                input.solution = None;
            }
            ui.add(egui::Label::new(name).truncate());
        }
        is_asked_for
    })
}
