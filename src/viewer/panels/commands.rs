//! What the menu, the toolbar and the keys can do, in one table that also makes the help.

use std::path::{Path, PathBuf};

use egui::{Key, KeyboardShortcut, Modifiers, Ui};
use glam::DVec3;

use crate::render::Offscreen;
use crate::scene::{Camera, Clip, Content, Cut, Input, Scene, Theme};
use crate::viewer::Opening;
use crate::viewer::app::App;
use crate::viewer::dialog::{Dialog, Outcome, Purpose};
use crate::viewer::link::Event;
use crate::viewer::presets::{self, Preset};
use crate::viewer::server::LineProbe;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Command {
    Choose(Purpose),
    Reload,
    Quit,
    Undo,
    Redo,
    AddPlane,
    AddBall,
    Add(Preset),
    Probe,
    Fit,
    LookAlong(usize),
    Projection,
    Handles,
    Theme,
    Play,
    Step(isize),
    Help,
}

const fn key(modifiers: Modifiers, key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(modifiers, key)
}

/// Those with more modifiers come first, since egui ignores an extra Shift.
pub(super) const KEYS: [(Command, KeyboardShortcut, &str); 24] = [
    (Command::Choose(Purpose::Open), key(Modifiers::COMMAND, Key::O), "Open a mesh or a scene"),
    (Command::Reload, key(Modifiers::COMMAND, Key::R), "Read the files again"),
    (Command::Choose(Purpose::SaveScene), key(Modifiers::COMMAND, Key::S), "Save the scene"),
    (Command::Choose(Purpose::SavePicture), key(Modifiers::COMMAND, Key::P), "Save a picture"),
    (
        Command::Choose(Purpose::Export),
        key(Modifiers::COMMAND, Key::E),
        "Export the visible geometry",
    ),
    (Command::Redo, key(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z), "Redo"),
    (Command::Undo, key(Modifiers::COMMAND, Key::Z), "Undo"),
    (Command::Quit, key(Modifiers::COMMAND, Key::Q), "Close the window"),
    (Command::AddPlane, key(Modifiers::NONE, Key::C), "Cut with a plane"),
    (Command::AddBall, key(Modifiers::NONE, Key::B), "Cut with a ball"),
    (Command::Add(Preset::Isosurface), key(Modifiers::NONE, Key::I), "Add an isosurface"),
    (Command::Add(Preset::Streamlines), key(Modifiers::NONE, Key::S), "Add streamlines"),
    (Command::Probe, key(Modifiers::NONE, Key::L), "Plot a field along a line"),
    (Command::Fit, key(Modifiers::NONE, Key::F), "Fit the mesh in"),
    (Command::LookAlong(0), key(Modifiers::NONE, Key::X), "Look along x; again for the other side"),
    (Command::LookAlong(1), key(Modifiers::NONE, Key::Y), "Look along y; again for the other side"),
    (Command::LookAlong(2), key(Modifiers::NONE, Key::Z), "Look along z; again for the other side"),
    (Command::Projection, key(Modifiers::NONE, Key::O), "Orthographic or perspective"),
    (Command::Handles, key(Modifiers::NONE, Key::H), "Show or hide the handles"),
    (Command::Theme, key(Modifiers::NONE, Key::T), "Light or dark"),
    (Command::Play, key(Modifiers::NONE, Key::Space), "Play or pause"),
    (Command::Step(-1), key(Modifiers::NONE, Key::ArrowLeft), "The step before"),
    (Command::Step(1), key(Modifiers::NONE, Key::ArrowRight), "The next step"),
    (Command::Help, key(Modifiers::NONE, Key::Questionmark), "The keys and the mouse"),
];

impl App {
    pub(in crate::viewer) fn shortcuts(&mut self, ui: &Ui) {
        let dropped: Vec<PathBuf> = ui
            .input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
        if !dropped.is_empty() {
            self.open(dropped);
        }
        if self.dialog.is_some() || ui.ctx().text_edit_focused() {
            return;
        }
        for (command, shortcut, _) in KEYS {
            if ui.input_mut(|input| input.consume_shortcut(&shortcut)) && self.can(command).is_ok()
            {
                self.perform(command);
            }
        }
        if ui.input(|input| input.key_pressed(Key::Escape)) {
            (self.pick, self.error, self.shows_help) = (None, None, false);
        }
    }

    /// Why a command would do nothing now.
    pub(super) fn can(&self, command: Command) -> Result<(), &'static str> {
        let summary = &self.reply.summary;
        let (possible, why) = match command {
            Command::Choose(Purpose::Open) | Command::Quit | Command::Theme | Command::Help => {
                (true, "")
            }
            _ if summary.bounds.is_empty() => (false, "There is no mesh yet"),
            Command::Reload => (self.solver.is_none(), "The mesh comes from a solver"),
            Command::Undo => (self.history.can_undo(), "Nothing to undo"),
            Command::Redo => (self.history.can_redo(), "Nothing to redo"),
            Command::AddPlane | Command::AddBall => {
                (self.scene.clips.len() < Scene::MAX_CLIPS, "A scene has at most 16 clips")
            }
            Command::Add(preset) => return preset.layer(&self.scene, summary).map(drop),
            Command::Probe => (!summary.fields.is_empty(), "The mesh has no field"),
            _ => (true, ""),
        };
        if possible { Ok(()) } else { Err(why) }
    }

    pub(super) fn perform(&mut self, command: Command) {
        let (reply, scene) = (self.reply.clone(), &mut self.scene);
        let (summary, camera) = (&reply.summary, scene.camera.unwrap_or_default());
        match command {
            Command::Choose(purpose) => self.choose(purpose),
            Command::Reload => self.link.open(Opening::new(scene.clone())),
            Command::Quit => self.quits = true,
            Command::Undo => self.history.undo(scene),
            Command::Redo => self.history.redo(scene),
            Command::AddPlane => self.add_clip(presets::plane(&self.scene, summary)),
            Command::AddBall => self.add_clip(presets::ball(&self.scene, summary)),
            Command::Add(preset) => {
                preset.layer(scene, summary).into_iter().for_each(|layer| self.add_layer(layer))
            }
            Command::Probe if self.probe.is_some() => self.probe = None,
            Command::Probe => {
                self.probe = presets::quantity(scene, summary)
                    .map(|of| LineProbe { ends: presets::line(summary), of })
            }
            Command::Fit => scene.camera = Some(Camera { height: 0.0, ..camera }),
            Command::LookAlong(axis) => {
                // From −y, x runs to the right as it does from +z.
                let side = DVec3::AXES[axis] * if axis == 1 { -1.0 } else { 1.0 };
                let again = camera.world_from_view().z_axis.abs_diff_eq(side, 1e-9);
                scene.camera = Some(Camera {
                    height: 0.0,
                    ..camera.seen_from(if again { -side } else { side })
                });
            }
            Command::Projection => {
                scene.camera = Some(Camera { orthographic: !camera.orthographic, ..camera })
            }
            Command::Handles => self.shows_handles ^= true,
            Command::Theme => {
                scene.theme = if scene.theme == Theme::Light { Theme::Dark } else { Theme::Light }
            }
            Command::Play if self.solver.is_some() => {
                self.link.post(|state| state.solver.paused ^= true)
            }
            Command::Play => self.playback.playing ^= true,
            Command::Step(1) if self.solver.is_some() => {
                self.link.post(|state| (state.solver.paused, state.solver.stepping) = (true, true))
            }
            Command::Step(by) => {
                scene.step =
                    scene.step.saturating_add_signed(by).min(summary.times.len().saturating_sub(1))
            }
            Command::Help => self.shows_help ^= true,
        }
    }

    fn add_clip(&mut self, cut: Cut) {
        (self.clip, self.shows_handles) = (self.scene.clips.len(), true);
        self.scene.clips.push(Clip::from(cut));
    }

    pub(super) fn add_layer(&mut self, layer: crate::scene::Layer) {
        self.message =
            presets::make_way(&mut self.scene, &layer.content, self.reply.summary.dimension)
                .unwrap_or_default()
                .into();
        self.layer = self.scene.layers.len();
        self.scene.layers.push(layer);
    }

    fn choose(&mut self, purpose: Purpose) {
        let file = self.scene.input.files.first();
        let beside = file
            .and_then(|file| file.parent())
            .filter(|folder| purpose == Purpose::Open && folder.is_dir());
        let stem = file
            .and_then(|file| file.file_stem())
            .map_or("vinea".into(), |stem| stem.to_string_lossy());
        let size = self.scene.size.unwrap_or(Scene::USUAL_SIZE).map(|side| 2 * side);
        self.dialog = Some(Dialog::new(purpose, beside.unwrap_or(Path::new(".")), &stem, size));
    }

    pub(super) fn file_dialog(&mut self, ui: &Ui) {
        let Some(dialog) = &mut self.dialog else { return };
        let paths = match dialog.show(ui.ctx()) {
            Outcome::Undecided => return,
            Outcome::Cancelled => return self.dialog = None,
            Outcome::Chosen(paths) => paths,
        };
        let (purpose, size, path) = (dialog.purpose, dialog.size, paths[0].clone());
        self.dialog = None;
        let saved = move |path: &Path, outcome: Result<(), String>| {
            outcome
                .map_or_else(Event::Failed, |()| Event::Said(format!("Saved {}", path.display())))
        };
        match purpose {
            Purpose::Open => self.open(paths),
            Purpose::Export => self.link.post(|state| state.exports.push(path)),
            Purpose::SaveScene => self
                .link
                .send(saved(&path, self.scene.save(&path).map_err(|error| error.to_string()))),
            Purpose::SavePicture => {
                let (gpu, link, scene, reply) = (
                    self.canvas.gpu().clone(),
                    self.link.clone(),
                    self.scene.clone(),
                    self.reply.clone(),
                );
                self.message = format!("Drawing {}", path.display());
                self.savers.push(std::thread::spawn(move || {
                    let picture = Offscreen::on(gpu)
                        .picture(&scene, &reply.drawing, size, 0.0)
                        .map_err(|error| error.to_string());
                    link.send(saved(
                        &path,
                        picture.and_then(|picture| {
                            picture.save(&path).map_err(|error| error.to_string())
                        }),
                    ));
                }));
            }
        }
    }

    /// The points of a table become the seeds of the chosen traces, or of new ones.
    fn take_seeds(&mut self, path: &Path) {
        let points = match crate::io::read_points(path) {
            Ok(points) => points,
            Err(error) => return self.link.send(Event::Failed(error.to_string())),
        };
        if !self
            .scene
            .layers
            .get(self.layer)
            .is_some_and(|layer| matches!(layer.content, Content::Traces { .. }))
        {
            match Preset::Streamlines.layer(&self.scene, &self.reply.summary) {
                Ok(layer) => self.add_layer(layer),
                Err(why) => {
                    return self
                        .link
                        .send(Event::Failed(format!("{why} to trace from these points")));
                }
            }
        }
        if let Content::Traces { seeds, .. } = &mut self.scene.layers[self.layer].content {
            *seeds = crate::trace::Seeds::Points { points };
        }
    }

    fn open(&mut self, files: Vec<PathBuf>) {
        if let Some(path) = files.iter().find(|file| Scene::is_scene_file(file)) {
            return match Scene::load(path) {
                Err(error) => self.link.send(Event::Failed(error.to_string())),
                Ok(scene) if self.solver.is_some() => self
                    .link
                    .send(Event::Opened(Box::new(Scene { input: Input::default(), ..scene }))),
                Ok(scene) if scene.input.files.is_empty() => {
                    self.link.open(Opening::new(Scene { input: self.scene.input.clone(), ..scene }))
                }
                Ok(scene) => self.link.open(Opening::new(scene)),
            };
        }
        if files[0].extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
            return self.take_seeds(&files[0]);
        }
        if self.solver.is_some() {
            return self.link.send(Event::Failed(
                "The mesh comes from a solver, so only scenes can be opened".into(),
            ));
        }
        // Another result on the same domain is most likely to be looked at in the same way.
        let (before, bounds) = (self.scene.clone(), self.reply.summary.bounds);
        let complete = Box::new(move |scene: Scene, mesh: &crate::index::Indexed| {
            let moved =
                mesh.bounds().min.distance(bounds.min) + mesh.bounds().max.distance(bounds.max);
            let mut quantities = before
                .layers
                .iter()
                .flat_map(|layer| {
                    layer.colour.quantity().into_iter().chain(layer.content.quantity())
                })
                .peekable();
            let alike = moved < 0.1 * bounds.diagonal()
                && quantities.peek().is_some()
                && quantities.all(|quantity| mesh.channel(quantity).is_ok());
            Ok(if alike {
                Scene { input: scene.input, step: 0, ..before }
            } else {
                scene.or_suggested(mesh)
            })
        });
        let scene = Scene {
            input: Input { files, ..Input::default() },
            theme: self.scene.theme,
            ..Scene::default()
        };
        self.link.open(Opening { scene, complete });
    }
}
