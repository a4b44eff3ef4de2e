//! Choosing a file, within the window, so that it works wherever the window does.

use std::path::{Path, PathBuf};

use egui::{Context, Key, Modal, ScrollArea, TextEdit, Ui};

use crate::render::{Motion, Movie, Picture};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FilePurpose {
    Open,
    SaveScene,
    SavePicture,
    SaveMovie,
    Export,
}

pub(super) struct FileDialog {
    pub purpose: FilePurpose,
    /// The size in pixels of a picture that is to be saved.
    pub size: [u32; 2],
    /// What moves in a movie that is to be saved, and how fast.
    pub motion: Motion,
    pub frames_per_second: f64,
    /// The motions to choose from, each with its name. There is at least one.
    motions: Vec<(&'static str, Motion)>,
    folder: PathBuf,
    /// What the folder holds, with the folders first.
    entries: Vec<FolderEntry>,
    name: String,
    /// Files picked beside `name`, as the steps of a series.
    others: Vec<String>,
    all_files: bool,
    /// The file that the user has been warned of replacing.
    warned: Option<PathBuf>,
    problem: Option<String>,
    /// Whether the name field is to take the focus, with all its text selected.
    wants_focus: bool,
}

#[derive(Clone)]
struct FolderEntry {
    name: String,
    is_folder: bool,
}

pub(super) enum DialogOutcome {
    Undecided,
    Cancelled,
    Chosen(Vec<PathBuf>),
}

impl FilePurpose {
    /// The dialog's title, and the label of its button.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Open => ("Open a mesh or a scene", "Open"),
            Self::SaveScene => ("Save the scene", "Save"),
            Self::SavePicture => ("Save a picture", "Save"),
            Self::SaveMovie => ("Save a movie as .gif, .apng or .mp4", "Save"),
            Self::Export => ("Export the visible geometry as .vtp, .ply or .stl", "Export"),
        }
    }

    /// The extensions of the files that are listed. A new file gets the first.
    fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open => [crate::io::Format::extensions(), vec!["toml", "csv"]].concat(),
            Self::SaveScene => vec!["toml"],
            Self::SavePicture => vec!["png"],
            Self::SaveMovie => Movie::EXTENSIONS.into(),
            Self::Export => vec!["vtp", "ply", "stl"],
        }
    }

    fn suits(self, path: &Path) -> bool {
        path.extension().is_some_and(|own| {
            self.extensions().iter().any(|known| own.eq_ignore_ascii_case(known))
        })
    }
}

impl FileDialog {
    pub fn new(
        purpose: FilePurpose,
        folder: &Path,
        stem: &str,
        size: [u32; 2],
        motions: Vec<(&'static str, Motion)>,
    ) -> Self {
        let name = if purpose == FilePurpose::Open {
            String::new()
        } else {
            format!("{stem}.{}", purpose.extensions()[0])
        };
        let mut dialog = Self {
            purpose,
            size,
            motion: motions[0].1,
            frames_per_second: motions[0].1.usual_rate(),
            motions,
            folder: folder.into(),
            entries: Vec::new(),
            name,
            others: Vec::new(),
            all_files: false,
            warned: None,
            problem: None,
            wants_focus: true,
        };
        dialog.enter(folder);
        dialog
    }

    fn enter(&mut self, folder: &Path) {
        if let Err(error) = self.list_folder(folder) {
            self.problem = Some(format!("{}: {error}", folder.display()));
        }
    }

    fn list_folder(&mut self, folder: &Path) -> std::io::Result<()> {
        let folder = folder.canonicalize()?;
        let mut entries = Vec::new();
        for entry in folder.read_dir()?.flatten() {
            let Ok(name) = entry.file_name().into_string() else { continue };
            let is_folder = entry.path().is_dir();
            let is_wanted = is_folder || self.all_files || self.purpose.suits(&entry.path());
            if is_wanted && !name.starts_with('.') {
                entries.push(FolderEntry { name, is_folder });
            }
        }
        entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
        self.entries = entries;
        self.folder = folder;
        self.problem = None;
        self.others.clear();
        Ok(())
    }

    pub fn show(&mut self, context: &Context) -> DialogOutcome {
        let (title, verb) = self.purpose.words();
        let mut is_confirmed = false;
        let mut is_cancelled = false;
        let modal = Modal::new(egui::Id::unique("files")).show(context, |ui| {
            ui.set_width(560.0);
            ui.heading(title);
            self.places(ui);
            is_confirmed |= self.list(ui);
            is_confirmed |= self.name_row(ui);
            if matches!(self.purpose, FilePurpose::SavePicture | FilePurpose::SaveMovie) {
                self.size_row(ui);
            }
            if self.purpose == FilePurpose::SaveMovie {
                self.motion_row(ui);
            }
            if let Some(problem) = &self.problem {
                ui.colored_label(ui.visuals().error_fg_color, problem);
            }
            ui.horizontal(|ui| {
                if self.purpose == FilePurpose::Open {
                    if ui.checkbox(&mut self.all_files, "All files").changed() {
                        self.enter(&self.folder.clone());
                    }
                    ui.weak("Shift or Ctrl picks several, as a series.");
                }
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    let label = if self.warned.is_some() { "Replace" } else { verb };
                    is_confirmed |= ui.add(egui::Button::new(label).selected(true)).clicked();
                    is_cancelled = ui.button("Cancel").clicked();
                });
            });
        });
        if is_confirmed {
            self.confirm()
        } else if is_cancelled || modal.should_close() {
            DialogOutcome::Cancelled
        } else {
            DialogOutcome::Undecided
        }
    }

    fn places(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let parent = self.folder.parent().map(PathBuf::from);
            for (label, place) in [("Up", parent), ("Home", std::env::home_dir())] {
                if ui.add_enabled(place.is_some(), egui::Button::new(label)).clicked()
                    && let Some(place) = place
                {
                    self.enter(&place);
                }
            }
            ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
        });
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> bool {
        // The list gives way in a low window, so that the buttons stay in sight.
        let height = (ui.ctx().content_rect().height() - 260.0).clamp(80.0, 300.0);
        let row_height = ui.spacing().interact_size.y;
        let mut clicked = None;
        let mut is_double_click = false;
        let frame = egui::Frame::new().fill(ui.visuals().extreme_bg_color);
        frame.inner_margin(4.0).corner_radius(4.0).show(ui, |ui| {
            let list = ScrollArea::vertical().auto_shrink(false);
            let list = list.max_height(height).min_scrolled_height(height);
            list.show_rows(ui, row_height, self.entries.len(), |ui, rows| {
                for row in rows {
                    let FolderEntry { name, is_folder } = &self.entries[row];
                    let text = if *is_folder { format!("{name}/") } else { name.clone() };
                    let is_chosen = *name == self.name || self.others.contains(name);
                    let entry = egui::Button::selectable(is_chosen, "").left_text(text).truncate();
                    let response = ui.add_sized([ui.available_width(), row_height], entry);
                    if response.clicked() {
                        clicked = Some(row);
                        is_double_click = response.double_clicked() && !is_folder;
                    }
                }
            });
        });
        if let Some(row) = clicked {
            self.click(row, ui.input(|input| input.modifiers));
        }
        is_double_click
    }

    /// Enters a folder, or chooses a file: alone, or with Shift or Ctrl beside the first.
    fn click(&mut self, row: usize, modifiers: egui::Modifiers) {
        let FolderEntry { name, is_folder } = self.entries[row].clone();
        if is_folder {
            return self.enter(&self.folder.join(name));
        }
        if self.purpose == FilePurpose::Open
            && let Some(first) = self.entries.iter().position(|entry| entry.name == self.name)
        {
            if modifiers.shift {
                let between = &self.entries[first.min(row)..=first.max(row)];
                self.others = between.iter().map(|entry| entry.name.clone()).collect();
                return;
            }
            if modifiers.command {
                return self.others.push(name);
            }
        }
        self.name = name;
        self.others.clear();
        self.warned = None;
        self.problem = None;
    }

    /// Returns whether Enter was pressed.
    fn name_row(&mut self, ui: &mut Ui) -> bool {
        let mut output = TextEdit::singleline(&mut self.name)
            .hint_text("A name or a path")
            .desired_width(f32::INFINITY)
            .show(ui);
        if std::mem::take(&mut self.wants_focus) {
            let all = egui::text::CCursorRange::two(
                egui::text::CCursor::new(0),
                egui::text::CCursor::new(self.name.chars().count()),
            );
            output.state.cursor.set_char_range(Some(all));
            output.state.store(ui.ctx(), output.response.id);
            output.response.request_focus();
        }
        super::controls::landmark(ui, "file name", output.response.rect);
        if output.response.changed() {
            self.warned = None;
            self.problem = None;
        }
        ui.input(|input| input.key_pressed(Key::Enter))
            && (output.response.lost_focus() || ui.memory(|memory| memory.focused().is_none()))
    }

    fn size_row(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (label, side) in ["Width", "Height"].into_iter().zip(&mut self.size) {
                ui.label(label);
                ui.add(egui::DragValue::new(side).range(1..=Picture::MAX_SIDE).speed(5.0));
            }
            for (label, factor) in [("Half", 0.5), ("Double", 2.0)] {
                if ui.button(label).clicked() {
                    self.size = self.size.map(|side| {
                        ((f64::from(side) * factor) as u32).clamp(1, Picture::MAX_SIDE)
                    });
                }
            }
        });
    }

    fn motion_row(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for &(name, motion) in &self.motions {
                let button = ui.radio_value(&mut self.motion, motion, name);
                super::controls::landmark(ui, name, button.rect);
                if button.changed() {
                    self.frames_per_second = motion.usual_rate();
                    self.wants_focus = true;
                }
            }
            ui.add(egui::DragValue::new(&mut self.frames_per_second).range(0.1..=100.0).speed(0.2));
            ui.label("frames a second");
        });
    }

    fn confirm(&mut self) -> DialogOutcome {
        let name = self.name.trim().trim_matches('"');
        let from_home =
            name.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        let mut path = from_home.unwrap_or_else(|| self.folder.join(name));
        self.wants_focus = true;
        if path.is_dir() {
            self.enter(&path);
            self.name.clear();
            return DialogOutcome::Undecided;
        }
        if self.purpose != FilePurpose::Open && !self.purpose.suits(&path) {
            path.add_extension(self.purpose.extensions()[0]);
        }
        if self.purpose != FilePurpose::Open && path.exists() && self.warned.as_ref() != Some(&path)
        {
            self.warned = Some(path.clone());
            self.problem = Some(format!("{} exists. Replace it?", path.display()));
            return DialogOutcome::Undecided;
        }
        let mut paths: Vec<PathBuf> =
            self.others.iter().map(|name| self.folder.join(name)).chain([path]).collect();
        paths.sort();
        paths.dedup();
        DialogOutcome::Chosen(paths)
    }
}
