//! Choosing a file: in the system's dialog where there is one, and else within the window.

mod browser;
mod options;
mod purpose;
mod system;

use std::path::{Path, PathBuf};

use egui::{Context, Key, Ui};

pub(super) use options::PictureOptions;
pub(super) use purpose::FilePurpose;

use super::controls;
use browser::FileBrowser;
use system::{SystemAnswer, SystemDialog};

/// The width in points of the dialog with a list of files, and of that with a few rows alone.
const BROWSER_WIDTH: f32 = 560.0;
const PLAIN_WIDTH: f32 = 460.0;

pub(super) struct FileDialog {
    pub purpose: FilePurpose,
    pub picture: PictureOptions,
    browser: FileBrowser,
    stage: DialogStage,
}

enum DialogStage {
    /// The system's dialog has no room for a picture's options, so those are asked for before it.
    Options,
    System(SystemDialog),
    Browser,
}

pub(super) enum DialogOutcome {
    Undecided,
    Cancelled,
    Chosen(Vec<PathBuf>),
}

impl FileDialog {
    /// `stem` is the name that is offered for a new file.
    pub fn new(purpose: FilePurpose, folder: &Path, stem: &str, picture: PictureOptions) -> Self {
        let stage =
            if SystemDialog::is_likely() { DialogStage::Options } else { DialogStage::Browser };
        Self { purpose, picture, browser: FileBrowser::new(purpose, folder, stem), stage }
    }

    pub fn show(&mut self, context: &Context) -> DialogOutcome {
        if matches!(self.stage, DialogStage::Options) && !self.has_options() {
            self.open_system_dialog(context);
        }
        let is_browsing = matches!(self.stage, DialogStage::Browser);
        let width = if is_browsing { BROWSER_WIDTH } else { PLAIN_WIDTH };
        let outcome =
            controls::modal(context, self.purpose.title(), width, |ui| match self.stage {
                DialogStage::Options => self.ask_for_options(ui),
                DialogStage::System(_) => self.wait_for_system(ui),
                DialogStage::Browser => self.browse(ui),
            });
        outcome.unwrap_or(DialogOutcome::Cancelled)
    }

    fn has_options(&self) -> bool {
        matches!(self.purpose, FilePurpose::SavePicture | FilePurpose::SaveMovie)
    }

    fn option_rows(&mut self, ui: &mut Ui) {
        if self.has_options() {
            self.picture.size_row(ui);
        }
        if self.purpose == FilePurpose::SaveMovie && self.picture.animation_row(ui) {
            self.browser.wants_focus = true;
        }
    }

    fn open_system_dialog(&mut self, context: &Context) {
        let FileBrowser { folder, name, .. } = &self.browser;
        self.stage = DialogStage::System(SystemDialog::open(context, self.purpose, folder, name));
    }

    fn ask_for_options(&mut self, ui: &mut Ui) -> DialogOutcome {
        let is_entered = !ui.ctx().text_edit_focused() && ui.input(|i| i.key_pressed(Key::Enter));
        self.option_rows(ui);
        let [is_confirmed, is_cancelled] = controls::answers(ui, ["Save…", "Cancel"]);
        if is_confirmed || is_entered {
            self.open_system_dialog(ui.ctx());
        }
        if is_cancelled { DialogOutcome::Cancelled } else { DialogOutcome::Undecided }
    }

    fn wait_for_system(&mut self, ui: &mut Ui) -> DialogOutcome {
        let DialogStage::System(dialog) = &self.stage else { return DialogOutcome::Undecided };
        ui.label("Choose the file in the system's dialog.");
        let [is_cancelled, wants_own] = controls::answers(ui, ["Cancel", "Choose it here instead"]);
        let chosen = match dialog.answer() {
            _ if is_cancelled => return DialogOutcome::Cancelled,
            None if !wants_own => return DialogOutcome::Undecided,
            Some(SystemAnswer::Cancelled) => return DialogOutcome::Cancelled,
            Some(SystemAnswer::Chosen(paths)) => self.browser.take_over(paths),
            None | Some(SystemAnswer::Unavailable) => None,
        };
        self.stage = DialogStage::Browser;
        ui.ctx().request_repaint();
        chosen.map_or(DialogOutcome::Undecided, DialogOutcome::Chosen)
    }

    fn browse(&mut self, ui: &mut Ui) -> DialogOutcome {
        let is_entered = self.browser.show(ui);
        self.option_rows(ui);
        let [is_confirmed, is_cancelled] = controls::answers(ui, [self.browser.verb(), "Cancel"]);
        if (is_confirmed || is_entered)
            && let Some(paths) = self.browser.confirm()
        {
            return DialogOutcome::Chosen(paths);
        }
        if is_cancelled { DialogOutcome::Cancelled } else { DialogOutcome::Undecided }
    }
}
