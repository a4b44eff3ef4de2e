//! Choosing a file, within the window, so that it works wherever the window does.

use std::path::{Path, PathBuf};

use egui::{Context, Key, Modal, ScrollArea, TextEdit, Ui};

use crate::render::Picture;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Open,
    SaveScene,
    SavePicture,
    Export,
}

pub(super) struct Dialog {
    pub purpose: Purpose,
    /// For a picture.
    pub size: [u32; 2],
    folder: PathBuf,
    /// Each name with whether it is a folder, folders first.
    entries: Vec<(bool, String)>,
    name: String,
    /// Files picked beside `name`, as the steps of a series.
    others: Vec<String>,
    all_files: bool,
    /// The file that the user has been warned of replacing.
    warned: Option<PathBuf>,
    problem: Option<String>,
    is_new: bool,
}

pub(super) enum Outcome {
    Undecided,
    Cancelled,
    Chosen(Vec<PathBuf>),
}

impl Purpose {
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Open => ("Open a mesh or a scene", "Open"),
            Self::SaveScene => ("Save the scene", "Save"),
            Self::SavePicture => ("Save a picture", "Save"),
            Self::Export => ("Export the visible geometry as .vtp, .ply or .stl", "Export"),
        }
    }

    /// The first is the default.
    fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open => [crate::io::Format::extensions(), vec!["toml", "csv"]].concat(),
            Self::SaveScene => vec!["toml"],
            Self::SavePicture => vec!["png"],
            Self::Export => vec!["vtp", "ply", "stl"],
        }
    }

    fn suits(self, path: &Path) -> bool {
        path.extension().is_some_and(|own| {
            self.extensions().iter().any(|known| own.eq_ignore_ascii_case(known))
        })
    }
}

impl Dialog {
    pub fn new(purpose: Purpose, folder: &Path, stem: &str, size: [u32; 2]) -> Self {
        let name = if purpose == Purpose::Open {
            String::new()
        } else {
            format!("{stem}.{}", purpose.extensions()[0])
        };
        let (entries, others, all_files, warned, problem) = Default::default();
        let mut dialog = Self {
            purpose,
            size,
            folder: folder.into(),
            entries,
            name,
            others,
            all_files,
            warned,
            problem,
            is_new: true,
        };
        dialog.enter(folder);
        dialog
    }

    fn enter(&mut self, folder: &Path) {
        let listed = folder.canonicalize().and_then(|folder| Ok((folder.read_dir()?, folder)));
        let (entries, folder) = match listed {
            Ok(listed) => listed,
            Err(error) => return self.problem = Some(format!("{}: {error}", folder.display())),
        };
        let shown = entries.flatten().filter_map(|entry| {
            let (path, name) = (entry.path(), entry.file_name().into_string().ok()?);
            let wanted = path.is_dir() || self.all_files || self.purpose.suits(&path);
            (wanted && !name.starts_with('.')).then_some((path.is_dir(), name))
        });
        self.entries = shown.collect();
        self.entries.sort_by_cached_key(|(is_folder, name)| (!is_folder, name.to_lowercase()));
        (self.folder, self.problem, self.others) = (folder, None, Vec::new());
    }

    pub fn show(&mut self, context: &Context) -> Outcome {
        let (title, verb) = self.purpose.words();
        let modal = Modal::new(egui::Id::unique("files")).show(context, |ui| {
            ui.set_width(560.0);
            ui.heading(title);
            self.places(ui);
            let mut confirmed = self.list(ui);
            confirmed |= self.name_row(ui);
            if self.purpose == Purpose::SavePicture {
                self.size_row(ui);
            }
            if let Some(problem) = &self.problem {
                ui.colored_label(ui.visuals().error_fg_color, problem);
            }
            let buttons = ui.horizontal(|ui| {
                if self.purpose == Purpose::Open {
                    if ui.checkbox(&mut self.all_files, "All files").changed() {
                        self.enter(&self.folder.clone());
                    }
                    ui.weak("Shift or Ctrl picks several, as a series.");
                }
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    confirmed |= ui
                        .add(
                            egui::Button::new(if self.warned.is_some() { "Replace" } else { verb })
                                .selected(true),
                        )
                        .clicked();
                    ui.button("Cancel").clicked()
                })
            });
            (confirmed, buttons.inner.inner)
        });
        match modal.inner {
            (true, _) => self.confirm(),
            (_, cancelled) if cancelled || modal.should_close() => Outcome::Cancelled,
            _ => Outcome::Undecided,
        }
    }

    fn places(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (label, place) in
                [("Up", self.folder.parent().map(PathBuf::from)), ("Home", std::env::home_dir())]
            {
                if ui.add_enabled(place.is_some(), egui::Button::new(label)).clicked() {
                    place.inspect(|place| self.enter(place));
                }
            }
            ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
        });
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> bool {
        let (mut clicked, height) =
            (None, (ui.ctx().content_rect().height() - 260.0).clamp(80.0, 300.0));
        egui::Frame::new()
            .fill(ui.visuals().extreme_bg_color)
            .inner_margin(4.0)
            .corner_radius(4.0)
            .show(ui, |ui| {
                let list = ScrollArea::vertical()
                    .auto_shrink(false)
                    .max_height(height)
                    .min_scrolled_height(height);
                list.show_rows(ui, ui.spacing().interact_size.y, self.entries.len(), |ui, rows| {
                    for (row, (is_folder, name)) in rows.clone().zip(&self.entries[rows]) {
                        let text = if *is_folder { format!("{name}/") } else { name.clone() };
                        let entry = egui::Button::selectable(
                            *name == self.name || self.others.contains(name),
                            "",
                        )
                        .left_text(text)
                        .truncate();
                        let response = ui
                            .add_sized([ui.available_width(), ui.spacing().interact_size.y], entry);
                        clicked = clicked
                            .or(response.clicked().then_some((row, response.double_clicked())));
                    }
                });
            });
        let Some((row, twice)) = clicked else { return false };
        let (modifiers, (is_folder, name)) =
            (ui.input(|input| input.modifiers), self.entries[row].clone());
        let first = self
            .entries
            .iter()
            .position(|entry| entry.1 == self.name)
            .filter(|_| self.purpose == Purpose::Open);
        match first {
            _ if is_folder => self.enter(&self.folder.join(name)),
            Some(first) if modifiers.shift => {
                self.others = self.entries[first.min(row)..=first.max(row)]
                    .iter()
                    .map(|entry| entry.1.clone())
                    .collect()
            }
            Some(_) if modifiers.command => self.others.push(name),
            _ => {
                (self.name, self.others, self.warned, self.problem) = (name, Vec::new(), None, None)
            }
        }
        twice && !is_folder
    }

    /// Returns whether Enter was pressed.
    fn name_row(&mut self, ui: &mut Ui) -> bool {
        let mut output = TextEdit::singleline(&mut self.name)
            .hint_text("A name or a path")
            .desired_width(f32::INFINITY)
            .show(ui);
        if std::mem::take(&mut self.is_new) {
            let all = egui::text::CCursorRange::two(
                egui::text::CCursor::new(0),
                egui::text::CCursor::new(self.name.chars().count()),
            );
            output.state.cursor.set_char_range(Some(all));
            output.state.store(ui.ctx(), output.response.id);
            output.response.request_focus();
        }
        super::controls::landmark(ui, format_args!("file name"), output.response.rect);
        if output.response.changed() {
            (self.warned, self.problem) = (None, None);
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

    fn confirm(&mut self) -> Outcome {
        let name = self.name.trim().trim_matches('"');
        let from_home =
            name.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        let mut path = from_home.unwrap_or_else(|| self.folder.join(name));
        self.is_new = true;
        if path.is_dir() {
            self.enter(&path);
            self.name.clear();
            return Outcome::Undecided;
        }
        if self.purpose != Purpose::Open && !self.purpose.suits(&path) {
            path.add_extension(self.purpose.extensions()[0]);
        }
        if self.purpose != Purpose::Open
            && path.exists()
            && self.warned.replace(path.clone()).as_ref() != Some(&path)
        {
            self.problem = Some(format!("{} exists. Replace it?", path.display()));
            return Outcome::Undecided;
        }
        let mut paths: Vec<PathBuf> =
            self.others.iter().map(|name| self.folder.join(name)).chain([path]).collect();
        paths.sort();
        paths.dedup();
        Outcome::Chosen(paths)
    }
}
