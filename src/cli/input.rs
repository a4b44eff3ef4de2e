//! The options that name a mesh, and reading it with progress and warnings.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::output::tell;
use super::{Result, ranks, usage};
use crate::index::{AgreedSteps, Indexed, Timeline};
use crate::io::Format;
use crate::mesh::BoxError;
use crate::parallel::{ParallelError, Ranks};
use crate::scene::{DataSets, Input, Opened, Scene};

/// The progress of a read that is over sooner would only make the line flicker.
const SHORTEST_SHOWN_READ: Duration = Duration::from_millis(300);

#[derive(clap::Args)]
pub(super) struct InputArgs {
    /// A mesh file, an OpenFOAM case, or the numbered files of a series
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Read the files in this format, such as vtu, gmsh or plot3d [default: found from the content]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    format: Option<Format>,
    /// The solution that goes with a Plot3D grid or a Medit mesh
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    solution: Option<PathBuf>,
    /// Keep every Nth point of a finite-difference file
    #[arg(long, value_name = "N", help_heading = "Input")]
    stride: Option<usize>,
    /// The step of a series, counted from 0
    #[arg(long, value_name = "N", help_heading = "Input")]
    pub step: Option<usize>,
}

impl InputArgs {
    pub fn input(&self) -> Input {
        let format = self.format.map(|format| format.to_string());
        Input {
            files: self.files.clone(),
            format,
            solution: self.solution.clone(),
            stride: self.stride,
        }
    }

    /// Runs `work` on the chosen step of the files, of which there must be some.
    pub fn with_mesh<T>(&self, work: impl FnOnce(&Indexed, &Timeline) -> Result<T>) -> Result<T> {
        require_files(&self.files)?;
        with_mesh(&self.scene(), work)
    }

    /// A scene that has only the files and the step.
    pub fn scene(&self) -> Scene {
        Scene { input: self.input(), step: self.step.unwrap_or(0), ..Scene::default() }
    }
}

/// Refuses to go on without files, for a command that has no use for the demo.
pub(super) fn require_files(files: &[PathBuf]) -> Result {
    if files.is_empty() { Err(usage("name a FILE to read")) } else { Ok(()) }
}

/// Opens a scene's files, and runs `work` on its step.
pub(super) fn with_mesh<T>(
    scene: &Scene,
    work: impl FnOnce(&Indexed, &Timeline) -> Result<T>,
) -> Result<T> {
    with_timeline(scene, |timeline| work(&timeline.step(scene.step)?.indexed(), timeline))
}

/// Opens a scene's files, and runs `work` on their steps. The readers' warnings are passed on.
pub(super) fn with_timeline<T>(
    scene: &Scene,
    work: impl FnOnce(&Timeline) -> Result<T>,
) -> Result<T> {
    let ranks = ranks::current();
    if ranks.is_parallel() && !scene.compared.is_empty() {
        return Err(usage("data sets are compared by one process, and not by several ranks"));
    }
    let opened = ranks
        .together(|| DataSets::default().changed_to(scene.inputs(), |input| open(input, &ranks)))?;
    let warn = || {
        let mut told = HashSet::new();
        for warning in ranks.concatenate(opened.take_warnings()) {
            if told.insert(warning.clone()) {
                tell(format_args!("warning: {warning}"));
            }
        }
    };
    warn();
    let outcome = match opened.only() {
        Some(only) => {
            let series = AgreedSteps::new(only, &ranks)?;
            ranks.together(|| work(&Timeline::new(&series).among(&ranks)))
        }
        None => opened.with_timeline(work),
    };
    let fields = ranks.together(|| Ok(opened.check_fields()?));
    warn();
    fields?;
    outcome.map_err(|error| named(&scene.input, error))
}

/// An error about the mesh, with the name of its file. Errors that have a file already stay.
fn named(input: &Input, error: BoxError) -> BoxError {
    let is_complete = error.is::<crate::io::Error>()
        || error.is::<ParallelError>()
        || error.is::<clap::Error>()
        || error.is::<crate::scene::SceneError>();
    match &input.files[..] {
        [file] if !is_complete => format!("{}: {error}", file.display()).into(),
        _ => error,
    }
}

fn open(input: &Input, ranks: &Ranks) -> Result<Opened> {
    let start = Instant::now();
    let has_terminal = std::io::stderr().is_terminal() && ranks.is_root();
    let is_shown = move || has_terminal && start.elapsed() > SHORTEST_SHOWN_READ;
    let opened = input.open(ranks, move |done| {
        if is_shown() {
            let _ = write!(std::io::stderr(), "Reading {:3.0} %\r", 100.0 * done);
        }
        true
    });
    if is_shown() {
        let _ = write!(std::io::stderr(), "{:14}\r", "");
    }
    opened
}
