//! An opened file: one mesh, or time steps that are built when they are asked for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::{Error, Result};
use super::piece::Piece;
use super::reading::{Content, Reading, Step};
use super::{Format, Options};
use crate::mesh::{BoxError, Series, SharedMesh};

/// The meshes in a file or in a series of files. A plain file has one step, at time zero.
pub struct Source {
    path: PathBuf,
    options: Options,
    times: Vec<f64>,
    steps: Steps,
    log: Mutex<Log>,
}

enum Steps {
    Single(SharedMesh<'static>),
    /// With the format of the steps' files, where the caller has named it.
    Deferred(Vec<Step>, Option<Format>),
}

#[derive(Default)]
struct Log {
    files: BTreeSet<PathBuf>,
    /// Every warning so far, so that later steps do not repeat them.
    known: BTreeSet<String>,
    fresh: Vec<String>,
}

impl Source {
    pub(super) fn open(path: &Path, options: &Options) -> Result<Self> {
        let mut reading = Reading::new(options);
        let source = match reading.file(path, options.format)? {
            Content::Piece(piece) => {
                let mesh = finish(piece, &reading).map_err(|error| error.in_file(path))?;
                Self::new(path, options, vec![0.0], Steps::Single(mesh))
            }
            Content::Series(steps) => {
                let (times, steps) = steps.into_iter().unzip();
                Self::new(path, options, times, Steps::Deferred(steps, None))
            }
        };
        source.record(&reading);
        Ok(source)
    }

    pub(super) fn numbered(paths: &[PathBuf], options: &Options) -> Result<Self> {
        let mut paths = paths.to_vec();
        paths.sort_by_cached_key(|path| natural_key(&path.to_string_lossy()));
        for path in &paths {
            std::fs::metadata(path).map_err(|error| Error::from(error).in_file(path))?;
        }
        match &paths[..] {
            [] => Err(Error::unsupported("a series needs at least one file")),
            [only] => Self::open(only, options),
            [first, ..] => {
                let times = (0..paths.len()).map(|step| step as f64).collect();
                let steps = paths.iter().map(|path| Step::Files(vec![path.clone()])).collect();
                Ok(Self::new(first, options, times, Steps::Deferred(steps, options.format)))
            }
        }
    }

    fn new(path: &Path, options: &Options, times: Vec<f64>, steps: Steps) -> Self {
        let mut log = Log::default();
        if let Steps::Deferred(steps, _) = &steps {
            for step in steps {
                if let Step::Files(paths) = step {
                    log.files.extend(paths.iter().cloned());
                }
            }
        }
        Self { path: path.into(), options: options.clone(), times, steps, log: log.into() }
    }

    /// The mesh of a step. That of a series is read anew on each call.
    pub fn mesh(&self, step: usize) -> Result<SharedMesh<'static>> {
        let last = self.times.len() - 1;
        let mut reading = Reading::new(&self.options);
        let piece = match &self.steps {
            _ if step > last => {
                Err(Error::unsupported(format_args!("there is no step {step}; the last is {last}")))
            }
            Steps::Single(mesh) => return Ok(mesh.clone()),
            Steps::Deferred(steps, format) => match &steps[step] {
                Step::Files(paths) => reading.members(paths, *format),
                Step::Built(build) => Ok(build(self.times[step])),
            },
        };
        let mesh = piece.and_then(|piece| finish(piece, &reading));
        self.record(&reading);
        mesh.map_err(|error| error.in_file(&self.path))
    }

    /// The files that the meshes are known to come from, to watch for changes.
    pub fn files(&self) -> Vec<PathBuf> {
        self.log().files.iter().cloned().collect()
    }

    /// What was left out or assumed since the last call. Each message comes once.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.log().fresh)
    }

    fn record(&self, reading: &Reading) {
        let log = &mut *self.log();
        log.files.extend(reading.files.iter().cloned());
        log.fresh.extend(reading.warnings().filter(|warning| log.known.insert(warning.clone())));
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn finish(piece: Piece, reading: &Reading) -> Result<SharedMesh<'static>> {
    let mesh = piece.into_mesh()?;
    reading.progress.report(1, 1)?;
    Ok(mesh)
}

impl Series for Source {
    fn times(&self) -> &[f64] {
        &self.times
    }

    fn load(&self, step: usize) -> std::result::Result<SharedMesh<'_>, BoxError> {
        Ok(self.mesh(step)?)
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut source = f.debug_struct("Source");
        source.field("path", &self.path).field("times", &self.times).finish_non_exhaustive()
    }
}

/// Sorts runs of digits by their value, so that `step9` comes before `step10`.
fn natural_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| {
        let run = &run[run.iter().take_while(|&&byte| byte == b'0').count()..];
        (run.iter().filter(|byte| byte.is_ascii_digit()).count(), run.to_vec())
    };
    runs.map(key).collect()
}
