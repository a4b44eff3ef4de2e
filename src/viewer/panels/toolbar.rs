//! The bar on top: files, the first things that anyone does with a result, and the view.

use egui::{Align, Button, Layout, Ui};

use super::commands::{Command, KEYS};
use crate::scene::Theme;
use crate::viewer::app::App;
use crate::viewer::controls::landmark;
use crate::viewer::dialog::Purpose;
use crate::viewer::presets::Preset;

impl App {
    pub(super) fn toolbar(&mut self, ui: &mut Ui) {
        let roomy = ui.available_width() > 1000.0;
        ui.horizontal(|ui| {
            let menu = ui.menu_button("File", |ui| {
                let entries = [
                    ("Open…", Command::Choose(Purpose::Open)),
                    ("Reload", Command::Reload),
                    ("Save scene…", Command::Choose(Purpose::SaveScene)),
                    ("Save picture…", Command::Choose(Purpose::SavePicture)),
                    ("Export geometry…", Command::Choose(Purpose::Export)),
                    ("Quit", Command::Quit),
                ];
                for (label, command) in entries {
                    self.command(
                        ui,
                        Button::new(label).shortcut_text(keys(ui, command).0),
                        label,
                        command,
                    );
                }
            });
            landmark(ui, format_args!("File"), menu.response.rect);
            let groups: [&[(&str, Command)]; 3] = [
                &[
                    ("Open…", Command::Choose(Purpose::Open)),
                    ("Save picture…", Command::Choose(Purpose::SavePicture)),
                ],
                &[("Undo", Command::Undo), ("Redo", Command::Redo)],
                &[
                    ("Cut", Command::AddPlane),
                    ("Isosurface", Command::Add(Preset::Isosurface)),
                    ("Streamlines", Command::Add(Preset::Streamlines)),
                ],
            ];
            for (group, buttons) in groups.into_iter().enumerate().filter(|_| roomy) {
                if group > 0 {
                    ui.separator();
                }
                buttons
                    .iter()
                    .for_each(|&(label, command)| self.command_button(ui, label, command));
            }
            self.command(
                ui,
                Button::new("Line probe").selected(self.probe.is_some()),
                "Line probe",
                Command::Probe,
            );
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.view_buttons(ui));
        });
    }

    /// From right to left.
    fn view_buttons(&mut self, ui: &mut Ui) {
        self.command_button(ui, " ? ", Command::Help);
        self.command_button(
            ui,
            if self.scene.theme == Theme::Light { "Dark" } else { "Light" },
            Command::Theme,
        );
        ui.separator();
        let orthographic = self.scene.camera.is_some_and(|camera| camera.orthographic);
        for (label, on, command) in [
            ("Handles", self.shows_handles, Command::Handles),
            ("Orthographic", orthographic, Command::Projection),
        ] {
            self.command(ui, Button::new(label).selected(on), label, command);
        }
        for (label, command) in [
            ("Z", Command::LookAlong(2)),
            ("Y", Command::LookAlong(1)),
            ("X", Command::LookAlong(0)),
            ("Fit", Command::Fit),
        ] {
            self.command_button(ui, label, command);
        }
    }

    pub(super) fn command_button(&mut self, ui: &mut Ui, label: &str, command: Command) {
        self.command(ui, Button::new(label), label, command);
    }

    /// A button that says what it does, or why it cannot.
    pub(super) fn command(&mut self, ui: &mut Ui, button: Button, name: &str, command: Command) {
        let (possible, (keys, meaning)) = (self.can(command), keys(ui, command));
        let mut response = ui
            .add_enabled(possible.is_ok(), button)
            .on_disabled_hover_text(possible.err().unwrap_or_default());
        if !keys.is_empty() {
            response = response.on_hover_text(format!("{meaning} ({keys})"));
        }
        landmark(ui, format_args!("{}", name.trim()), response.rect);
        if response.clicked() {
            self.perform(command);
        }
    }
}

/// A command's keys and its meaning, if it has keys.
fn keys(ui: &Ui, command: Command) -> (String, &'static str) {
    let known = KEYS.iter().find(|known| known.0 == command);
    known
        .map(|(_, shortcut, meaning)| (super::notices::key_name(ui, shortcut), *meaning))
        .unwrap_or_default()
}
