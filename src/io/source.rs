//! An opened file: one mesh, or time steps that are built when they are asked for.

use std::path::{Path, PathBuf};

use super::content::Content;
use super::error::{Error, Result};
use super::journal::Journal;
use super::load::{self, Loaded};
use super::options::Options;
use super::series::{self, FileStep};
use crate::mesh::{BoxError, Series, SharedMesh};

/// The meshes in a file or in a series of files. A plain file has one step, at the time that it
/// states, or else at zero.
pub struct Source {
    path: PathBuf,
    options: Options,
    times: Vec<f64>,
    has_stated_times: bool,
    steps: SourceContent,
    journal: Journal,
}

enum SourceContent {
    Single(SharedMesh<'static>),
    OnDemand(Vec<FileStep>),
}

impl Source {
    pub(super) fn open(path: &Path, options: &Options) -> Result<Self> {
        let journal = Journal::default();
        let steps = options.reading(&journal).in_file(path, |reading| {
            match load::read_file(options.format, reading)? {
                Content::Series(steps) => {
                    series::in_file(steps, reading).map(SourceContent::OnDemand)
                }
                content => {
                    Loaded::new(content, reading)?.into_mesh(reading).map(SourceContent::Single)
                }
            }
        })?;
        Ok(Self::new(path, options, steps, journal))
    }

    pub(super) fn open_series(paths: &[PathBuf], options: &Options) -> Result<Self> {
        match paths {
            [] => Err(Error::unsupported("a series needs at least one file")),
            [only] => Self::open(only, options),
            [first, ..] => {
                let journal = Journal::default();
                let steps = series::of_files(paths, options, &journal)?;
                Ok(Self::new(first, options, SourceContent::OnDemand(steps), journal))
            }
        }
    }

    fn new(path: &Path, options: &Options, steps: SourceContent, journal: Journal) -> Self {
        let times = match &steps {
            SourceContent::Single(mesh) => vec![mesh.time().unwrap_or(0.0)],
            SourceContent::OnDemand(steps) => steps.iter().map(|entry| entry.step.time).collect(),
        };
        let has_stated_times = match &steps {
            SourceContent::Single(mesh) => mesh.time().is_some(),
            SourceContent::OnDemand(steps) => steps.iter().all(|entry| entry.step.is_timed),
        };
        let options = options.clone();
        Self { path: path.into(), options, times, has_stated_times, steps, journal }
    }

    /// The mesh of a step. That of a series is built anew on each call.
    pub fn mesh(&self, step: usize) -> Result<SharedMesh<'static>> {
        let last = self.times.len() - 1;
        if step > last {
            let cause = format!("there is no step {step}; the last is {last}");
            return Err(Error::unsupported(cause).in_file(&self.path));
        }
        let entry = match &self.steps {
            SourceContent::Single(mesh) => return Ok(mesh.clone()),
            SourceContent::OnDemand(steps) => &steps[step],
        };
        self.options.reading(&self.journal).in_file(&entry.file, |reading| {
            let content = Content::Series(vec![entry.step.clone()]);
            Loaded::new(content, reading)?.into_mesh(reading)
        })
    }

    /// The file that a step comes from: its own if it has one, or else the one that was opened.
    fn file_of(&self, step: usize) -> &Path {
        match &self.steps {
            SourceContent::OnDemand(steps) if let Some(entry) = steps.get(step) => {
                entry.step.files.last().unwrap_or(&entry.file)
            }
            _ => &self.path,
        }
    }

    /// The files that the meshes are known to come from, to watch for changes.
    pub fn files(&self) -> Vec<PathBuf> {
        self.journal.files()
    }

    /// What was left out or assumed since the last call. Each message comes once.
    ///
    /// The failure of [`check_fields`](Self::check_fields) is among them, unless that took it.
    pub fn take_warnings(&self) -> Vec<String> {
        if let Err(error) = self.check_fields() {
            self.journal.warn(format!("{error}; the field is NaN"));
        }
        self.journal.take_warnings()
    }

    /// Fails if a field could not be read since the last call.
    ///
    /// Some formats read a field when it is first evaluated. One that is damaged is then NaN.
    pub fn check_fields(&self) -> Result<()> {
        self.journal.take_failure().map_or(Ok(()), Err)
    }
}

impl Series for Source {
    fn times(&self) -> &[f64] {
        &self.times
    }

    fn load(&self, step: usize) -> std::result::Result<SharedMesh<'_>, BoxError> {
        Ok(self.mesh(step)?)
    }

    fn has_stated_times(&self) -> bool {
        self.has_stated_times
    }

    fn step_name(&self, step: usize) -> Option<String> {
        Some(self.file_of(step).file_name()?.to_string_lossy().into_owned())
    }
}

crate::debug::debug_by!(Source { path, times });
