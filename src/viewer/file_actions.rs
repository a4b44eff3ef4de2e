//! Opening and saving: what happens to a file that was chosen in the dialog or dropped on the window.

use std::path::{Path, PathBuf};

use egui::Ui;

use super::dialog::{DialogOutcome, FileDialog, FilePurpose, PictureOptions};
use super::kinds::traces;
use super::mailbox::Mailbox;
use super::opening::Opening;
use super::protocol::{ExportRequest, MovieRequest};
use super::state::{Arrival, Departure, ViewerState};
use super::{filming, recent};
use crate::index::Indexed;
use crate::io::Format;
use crate::mesh::{Bounds, BoxError};
use crate::render::Offscreen;
use crate::scene::{Colour, Input, Layer, Scene, first_scalar};

/// A new mesh is taken for the same domain if its corners have moved by less than this share of the
/// diagonal, which allows for a deformed or remeshed one.
const SAME_DOMAIN: f64 = 0.1;

/// A movie that is narrower than this, in pixels, is too coarse for a slide.
const SMALL_MOVIE: u32 = 640;

pub(super) fn start_dialog(state: &mut ViewerState, purpose: FilePurpose) {
    let scene_file =
        if purpose == FilePurpose::SaveScene { state.document.file.as_ref() } else { None };
    let input = state.reader_options.as_ref().unwrap_or(&state.scene().input);
    let file = scene_file.or(input.files.first());
    // Results are opened beside the last one, and a scene is saved where it was. Other new files go
    // to the working folder.
    let folder = match file.and_then(|file| file.parent()) {
        Some(folder) if folder.is_dir() && (!purpose.writes() || scene_file.is_some()) => folder,
        Some(_) | None => Path::new("."),
    };
    let stem = file.and_then(|file| file.file_stem());
    let stem = stem.map_or("vinea".into(), |stem| stem.to_string_lossy());
    // A picture is offered at twice the size that it has on the screen, to be sharp in print, and so
    // is the movie of a small window.
    let size = state.scene().size.unwrap_or(Scene::USUAL_SIZE);
    let factor = if purpose == FilePurpose::SavePicture || size[0] < SMALL_MOVIE { 2 } else { 1 };
    let size = size.map(|side| factor * side);
    let animations = filming::animations(state.scene(), &state.client.reply);
    state.dialog =
        Some(FileDialog::new(purpose, folder, &stem, PictureOptions::new(size, animations)));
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
    let PictureOptions { size, animation, frames_per_second, .. } = dialog.picture;
    match dialog.purpose {
        FilePurpose::Open => open_files(state, paths),
        FilePurpose::Compare => {
            state.document.scene.compared.push(Input { files: paths, ..Input::default() });
            state.tools.reveal_top();
        }
        FilePurpose::Solution => match &mut state.reader_options {
            Some(input) => input.solution = Some(path),
            None => open(state, Input { solution: Some(path), ..state.scene().input.clone() }),
        },
        FilePurpose::SaveScene => save_scene(state, path),
        FilePurpose::SavePicture => save_picture(state, path, size),
        FilePurpose::SaveMovie => {
            export(state, path, Some(MovieRequest { animation, size, frames_per_second }));
        }
        FilePurpose::SaveTable => {
            let table = std::mem::take(&mut state.table_to_save);
            let written = crate::io::write_atomically(&path, |out| table.write_csv(out));
            report_saving(state.mailbox(), &path, written.map_err(Into::into));
        }
        FilePurpose::Export => export(state, path, None),
    }
}

/// Saves the scene to the file that it was read from or last saved to, or else asks for one.
pub(super) fn save(state: &mut ViewerState) {
    match state.document.file.clone() {
        Some(path) => save_scene(state, path),
        None => start_dialog(state, FilePurpose::SaveScene),
    }
}

fn save_scene(state: &mut ViewerState, path: PathBuf) {
    if let Err(error) = state.scene().save(&path) {
        state.departure = None;
        return state.mailbox().fail(error);
    }
    report_saving(state.mailbox(), &path, Ok(()));
    recent::remember(Input { files: vec![path.clone()], ..Input::default() });
    state.document.mark_saved(Some(path));
    depart(state);
}

/// Ends the scene, but first asks about any edits that are not saved.
pub(super) fn leave(state: &mut ViewerState, departure: Departure) {
    state.departure = Some(departure);
    if !state.document.has_unsaved_edits() {
        depart(state);
    }
}

/// Does what has waited for the user's word on saving.
pub(super) fn depart(state: &mut ViewerState) {
    match state.departure.take() {
        Some(Departure::Quit) => state.wants_to_quit = true,
        Some(Departure::Open(input)) => {
            match input.files.iter().find(|file| Scene::is_scene_file(file)) {
                Some(path) => open_scene(state, path),
                None => open_meshes(state, input),
            }
        }
        None => {}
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
        open_files(state, dropped);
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

/// Opens files by what they are: seeds, a solution for the current grid, a mesh or a scene.
fn open_files(state: &mut ViewerState, files: Vec<PathBuf>) {
    if FilePurpose::SaveTable.suits(&files[0]) {
        if let Err(error) = take_seeds(state, &files[0]) {
            state.mailbox().fail(error);
        }
        return;
    }
    let (mut solutions, meshes): (Vec<PathBuf>, Vec<PathBuf>) =
        files.iter().cloned().partition(|file| FilePurpose::Solution.suits(file));
    let grid = if meshes.is_empty() {
        state.scene().input.clone()
    } else {
        Input { files: meshes, ..Input::default() }
    };
    if solutions.len() == 1 && takes_solution(&grid) {
        open(state, Input { solution: solutions.pop(), ..grid });
    } else {
        open(state, Input { files, ..Input::default() });
    }
}

/// Whether the files are named as those of a format that keeps its fields in a second file.
pub(super) fn takes_solution(input: &Input) -> bool {
    let extension = || input.files.first()?.extension()?.to_str();
    let format = input.format.as_deref().or_else(extension).and_then(|name| name.parse().ok());
    matches!(format, Some(Format::Plot3d | Format::Medit))
}

/// Opens other files, or the same ones with other options, which is an edit and loses nothing.
pub(super) fn open(state: &mut ViewerState, input: Input) {
    if state.has_solver() && !input.files.iter().any(|file| Scene::is_scene_file(file)) {
        return state.mailbox().fail("The mesh comes from a solver, so only scenes can be opened");
    }
    let current = &state.scene().input;
    if input.files != current.files || input == *current {
        return leave(state, Departure::Open(input));
    }
    let complete = Box::new(|mut scene: Scene, mesh: &Indexed| {
        // A grid that was grey for want of fields shows the first of its new solution.
        if let Some(quantity) = first_scalar(mesh.fields())
            && let [layer] = &mut scene.layers[..]
            && layer.colour == Colour::Plain
        {
            layer.colour = Colour::Field(quantity);
        }
        Ok(scene)
    });
    let scene = Scene { input, ..state.scene().clone() };
    state.open(Opening { scene, complete }, Arrival::Edit);
}

fn open_scene(state: &mut ViewerState, path: &Path) {
    let mut scene = match Scene::load(path) {
        Ok(scene) => scene,
        Err(error) => return state.mailbox().fail(error),
    };
    if scene.input.files.is_empty() {
        scene.input = state.scene().input.clone();
    }
    state.open(Opening::new(scene), Arrival::SceneFile(path.into()));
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

fn open_meshes(state: &mut ViewerState, input: Input) {
    let before = state.scene().clone();
    let bounds = state.overview().bounds;
    let scene = Scene { input, theme: before.theme, ..Scene::default() };
    // Another result on the same domain is most likely to be looked at in the same way.
    let complete = Box::new(move |scene: Scene, mesh: &Indexed| {
        if is_alike(mesh, bounds, &before) {
            return Ok(Scene { input: scene.input, step: 0, ..before });
        }
        Ok(scene.or_suggested(mesh))
    });
    state.open(Opening { scene, complete }, Arrival::Files);
}

/// Whether a mesh has about these bounds, and the fields that a scene uses.
fn is_alike(mesh: &Indexed, bounds: Bounds, scene: &Scene) -> bool {
    let moved = mesh.bounds().min.distance(bounds.min) + mesh.bounds().max.distance(bounds.max);
    let quantities: Vec<_> = scene.layers.iter().flat_map(Layer::quantities).collect();
    moved < SAME_DOMAIN * bounds.diagonal()
        && !quantities.is_empty()
        && quantities.iter().all(|quantity| mesh.sampler(quantity).is_ok())
}
