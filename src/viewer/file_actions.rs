//! Opening and saving: what happens to a file that was chosen in the dialog or dropped on the window.

use std::path::{Path, PathBuf};

use egui::Ui;

use super::dialog::{DialogOutcome, FileDialog, FilePurpose};
use super::filming;
use super::kinds::traces;
use super::mailbox::{Event, Mailbox};
use super::opening::Opening;
use super::protocol::{ExportRequest, MovieRequest};
use super::state::ViewerState;
use crate::index::Indexed;
use crate::mesh::{Bounds, BoxError};
use crate::render::Offscreen;
use crate::scene::{Input, Layer, Scene};

/// A new mesh is taken for the same domain if its corners have moved by less than this share of the
/// diagonal, which allows for a deformed or remeshed one.
const SAME_DOMAIN: f64 = 0.1;

pub(super) fn start_dialog(state: &mut ViewerState, purpose: FilePurpose) {
    let file = state.scene().input.files.first();
    // Results are opened beside the last one. New files go to the working folder.
    let folder = match file.and_then(|file| file.parent()) {
        Some(folder) if purpose == FilePurpose::Open && folder.is_dir() => folder,
        Some(_) | None => Path::new("."),
    };
    let stem = file.and_then(|file| file.file_stem());
    let stem = stem.map_or("vinea".into(), |stem| stem.to_string_lossy());
    // A picture is offered at twice the size that it has on the screen, to be sharp in print.
    let factor = if purpose == FilePurpose::SavePicture { 2 } else { 1 };
    let size = state.scene().size.unwrap_or(Scene::USUAL_SIZE).map(|side| factor * side);
    let motions = filming::motions(state.scene(), &state.client.reply);
    state.dialog = Some(FileDialog::new(purpose, folder, &stem, size, motions));
}

pub(super) fn show_dialog(ui: &Ui, state: &mut ViewerState) {
    let Some(mut dialog) = state.dialog.take() else { return };
    let paths = match dialog.show(ui.ctx()) {
        DialogOutcome::Chosen(paths) => paths,
        DialogOutcome::Cancelled => return,
        DialogOutcome::Undecided => {
            state.dialog = Some(dialog);
            return;
        }
    };
    let path = paths[0].clone();
    match dialog.purpose {
        FilePurpose::Open => open(state, paths),
        FilePurpose::SaveScene => {
            report_saving(state.mailbox(), &path, state.scene().save(&path).map_err(Into::into));
        }
        FilePurpose::SavePicture => save_picture(state, path, dialog.size),
        FilePurpose::SaveMovie => {
            let FileDialog { motion, size, frames_per_second, .. } = dialog;
            export(state, path, Some(MovieRequest { motion, size, frames_per_second }));
        }
        FilePurpose::Export => export(state, path, None),
    }
}

fn export(state: &ViewerState, path: PathBuf, movie: Option<MovieRequest>) {
    let request = ExportRequest { path, scene: state.scene().clone(), movie };
    state.mailbox().post(|mail| mail.exports.push(request));
}

pub(super) fn open_dropped(ui: &Ui, state: &mut ViewerState) {
    let dropped: Vec<PathBuf> =
        ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
    if !dropped.is_empty() {
        open(state, dropped);
    }
}

/// Draws on another thread, since a large picture takes long.
fn save_picture(state: &mut ViewerState, path: PathBuf, size: [u32; 2]) {
    let uploads = state.uploads.clone();
    let mailbox = state.client.mailbox.clone();
    let scene = state.scene().clone();
    let drawing = state.client.reply.drawing.clone();
    state.notices.message = format!("Drawing {}", path.display());
    state.picture_savers.spawn(move || {
        let save =
            || Ok(Offscreen::on(uploads).picture(&scene, &drawing, size, 0.0)?.save(&path)?);
        report_saving(&mailbox, &path, save());
    });
}

fn report_saving(mailbox: &Mailbox, path: &Path, outcome: Result<(), BoxError>) {
    match outcome {
        Ok(()) => mailbox.say(format_args!("Saved {}", path.display())),
        Err(error) => mailbox.fail(error),
    }
}

fn open(state: &mut ViewerState, files: Vec<PathBuf>) {
    let is_table =
        files[0].extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"));
    let outcome = if let Some(path) = files.iter().find(|file| Scene::is_scene_file(file)) {
        open_scene(state, path)
    } else if is_table {
        take_seeds(state, &files[0])
    } else {
        open_meshes(state, files)
    };
    if let Err(error) = outcome {
        state.mailbox().fail(error);
    }
}

fn open_scene(state: &ViewerState, path: &Path) -> Result<(), BoxError> {
    let mut scene = Scene::load(path)?;
    if state.has_solver() {
        scene.input = Input::default();
        state.mailbox().send(Event::Opened(Box::new(scene)));
        return Ok(());
    }
    if scene.input.files.is_empty() {
        scene.input = state.scene().input.clone();
    }
    state.mailbox().open(Opening::new(scene));
    Ok(())
}

/// Makes the points of a table the seeds of the selected traces, or of new streamlines.
fn take_seeds(state: &mut ViewerState, path: &Path) -> Result<(), BoxError> {
    let points = crate::io::read_points(path)?;
    if let Some(layer) = state.document.layer_mut()
        && traces::seed_at(&mut layer.content, &points)
    {
        return Ok(());
    }
    let layer = traces::PRESET.layer(state.scene(), state.overview());
    let mut layer = layer.map_err(|why| format!("{why} to trace from these points"))?;
    traces::seed_at(&mut layer.content, &points);
    state.add_layer(layer);
    Ok(())
}

fn open_meshes(state: &ViewerState, files: Vec<PathBuf>) -> Result<(), BoxError> {
    if state.has_solver() {
        return Err("The mesh comes from a solver, so only scenes can be opened".into());
    }
    let before = state.scene().clone();
    let bounds = state.overview().bounds;
    let scene = Scene {
        input: Input { files, ..Input::default() },
        theme: before.theme,
        ..Scene::default()
    };
    // Another result on the same domain is most likely to be looked at in the same way.
    let complete = Box::new(move |scene: Scene, mesh: &Indexed| {
        if is_alike(mesh, bounds, &before) {
            return Ok(Scene { input: scene.input, step: 0, ..before });
        }
        Ok(scene.or_suggested(mesh))
    });
    state.mailbox().open(Opening { scene, complete });
    Ok(())
}

/// Whether a mesh has about these bounds, and the fields that a scene uses.
fn is_alike(mesh: &Indexed, bounds: Bounds, scene: &Scene) -> bool {
    let moved = mesh.bounds().min.distance(bounds.min) + mesh.bounds().max.distance(bounds.max);
    let quantities: Vec<_> = scene.layers.iter().flat_map(Layer::quantities).collect();
    moved < SAME_DOMAIN * bounds.diagonal()
        && !quantities.is_empty()
        && quantities.iter().all(|quantity| mesh.sampler(quantity).is_ok())
}
