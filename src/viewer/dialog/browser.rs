//! A list of a folder's files and a line for a name, which work wherever the window does.

use std::path::{Path, PathBuf};

use egui::{Key, ScrollArea, TextEdit, Ui};

use super::purpose::FilePurpose;
use crate::viewer::controls::{self, Icon, glyph};

pub(super) struct FileBrowser {
    purpose: FilePurpose,
    pub folder: PathBuf,
    /// What the folder holds, with the folders first.
    entries: Vec<FolderEntry>,
    pub name: String,
    /// Files picked beside `name`, as the steps of a series.
    others: Vec<String>,
    all_files: bool,
    /// The file that the user has been warned of replacing.
    warned: Option<PathBuf>,
    problem: Option<String>,
    /// Whether the name field is to take the focus, with all its text selected.
    pub wants_focus: bool,
}

#[derive(Clone)]
struct FolderEntry {
    name: String,
    is_folder: bool,
}

impl FileBrowser {
    pub fn new(purpose: FilePurpose, folder: &Path, stem: &str) -> Self {
        let name = if purpose.writes() {
            format!("{stem}.{}", purpose.extensions()[0])
        } else {
            "".into()
        };
        let mut browser = Self {
            purpose,
            folder: folder.into(),
            entries: Vec::new(),
            name,
            others: Vec::new(),
            // Solutions have no settled extension.
            all_files: purpose == FilePurpose::Solution,
            warned: None,
            problem: None,
            wants_focus: true,
        };
        browser.enter(folder);
        browser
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

    /// Returns whether Enter was pressed or a file was double-clicked.
    pub fn show(&mut self, ui: &mut Ui) -> bool {
        self.places(ui);
        let is_entered = self.list(ui) | self.name_row(ui);
        if let Some(problem) = &self.problem {
            let label = ui.colored_label(ui.visuals().error_fg_color, problem);
            controls::reading(ui, "problem", label.rect, problem);
        }
        if self.purpose.reads_meshes() {
            ui.horizontal(|ui| {
                if controls::switch(ui, &mut self.all_files, "All files").changed() {
                    self.enter(&self.folder.clone());
                }
                controls::note(ui, "Shift or Ctrl picks several, as a series.");
            });
        }
        is_entered
    }

    /// The label of the button that confirms.
    pub fn verb(&self) -> &'static str {
        match self.warned {
            Some(_) => "Replace",
            None if self.purpose.writes() => "Save",
            None => "Open",
        }
    }

    fn places(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let parent = self.folder.parent().map(PathBuf::from);
            let home = std::env::home_dir();
            for (icon, name, place) in [(Icon::ArrowUp, "Up", parent), (Icon::House, "Home", home)]
            {
                if controls::icon_button(ui, icon, name).clicked()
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
        let height = (ui.ctx().content_rect().height() - 280.0).clamp(80.0, 300.0);
        let row_height = ui.spacing().interact_size.y;
        let mut clicked = None;
        let mut is_double_click = false;
        let frame = egui::Frame::new()
            .fill(ui.visuals().extreme_bg_color)
            .stroke(ui.visuals().window_stroke);
        frame.inner_margin(4.0).corner_radius(4.0).show(ui, |ui| {
            let list = ScrollArea::vertical().auto_shrink(false);
            let list = list.max_height(height).min_scrolled_height(height);
            list.show_rows(ui, row_height, self.entries.len(), |ui, rows| {
                for row in rows {
                    let FolderEntry { name, is_folder } = &self.entries[row];
                    let icon = glyph(if *is_folder { Icon::Folder } else { Icon::File }).weak();
                    let is_chosen = *name == self.name || self.others.contains(name);
                    let entry =
                        controls::flat_button((icon, name.as_str(), egui::Atom::grow()), is_chosen)
                            .truncate();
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
        if self.purpose.reads_meshes()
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
        controls::landmark(ui, "file name", output.response.rect);
        if output.response.changed() {
            self.warned = None;
            self.problem = None;
        }
        ui.input(|input| input.key_pressed(Key::Enter))
            && (output.response.lost_focus() || ui.memory(|memory| memory.focused().is_none()))
    }

    /// The files that are chosen, unless the name is a folder's or there is something to ask.
    pub fn confirm(&mut self) -> Option<Vec<PathBuf>> {
        let name = self.name.trim().trim_matches('"');
        let from_home =
            name.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        let path = from_home.unwrap_or_else(|| self.folder.join(name));
        self.wants_focus = true;
        if path.is_dir() {
            self.enter(&path);
            self.name.clear();
            return None;
        }
        if self.purpose.writes() {
            return Some(vec![self.new_file(path)?]);
        }
        let mut paths: Vec<PathBuf> =
            self.others.iter().map(|name| self.folder.join(name)).chain([path]).collect();
        paths.sort();
        paths.dedup();
        Some(paths)
    }

    /// Passes on what was chosen in the system's dialog, unless there is still something to ask.
    pub fn take_over(&mut self, paths: Vec<PathBuf>) -> Option<Vec<PathBuf>> {
        if !self.purpose.writes() {
            return Some(paths);
        }
        let path = paths.into_iter().next()?;
        self.enter(path.parent()?);
        self.name = path.file_name()?.to_string_lossy().into();
        // That dialog has asked about replacing this very file, but not one with an extension added.
        self.warned = path.exists().then(|| path.clone());
        Some(vec![self.new_file(path)?])
    }

    fn new_file(&mut self, path: PathBuf) -> Option<PathBuf> {
        match self.purpose.completed(path) {
            Ok(path) if !path.exists() || self.warned.as_ref() == Some(&path) => return Some(path),
            Ok(path) => {
                self.problem = Some(format!("{} exists. Replace it?", path.display()));
                self.warned = Some(path);
            }
            Err(problem) => self.problem = Some(problem),
        }
        None
    }
}
