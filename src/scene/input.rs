//! The files behind a scene.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::io;
use crate::mesh::{BoxError, Series, SharedMesh};

/// The files behind a scene, and how to read them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// One file, or the numbered files of a series. With none, the built-in demo is shown.
    pub files: Vec<PathBuf>,
    /// The format's name, where it is not to be recognised.
    pub format: Option<String>,
    /// The solution that goes with a Plot3D grid.
    pub solution: Option<PathBuf>,
    /// Keeps every so many points of a finite-difference file.
    pub stride: Option<usize>,
}

/// An input that has been opened.
pub(crate) enum Opened {
    Files(io::Source),
    Demo(SharedMesh<'static>),
}

impl Input {
    /// `progress` is told the fraction done, and cancels by returning false.
    pub(crate) fn open(
        &self,
        ranks: &crate::parallel::Ranks,
        progress: impl Fn(f32) -> bool + Send + Sync + 'static,
    ) -> Result<Opened, BoxError> {
        if self.files.is_empty() {
            ranks.require_one("the demo")?;
            return Ok(Opened::Demo(Arc::new(super::demo::mesh())));
        }
        let options = io::Options {
            format: self.format.as_deref().map(str::parse).transpose()?,
            solution: self.solution.clone(),
            stride: self.stride.unwrap_or(1),
            progress: Some(Arc::new(progress)),
            ranks: ranks.clone(),
        };
        Ok(Opened::Files(io::open_series(&self.files, &options)?))
    }

    /// The innermost folder of its first file that is not that of the other's.
    pub(super) fn folder_apart_from(&self, other: &Self) -> Option<String> {
        let own = std::path::absolute(self.files.first()?).ok()?;
        let other = std::path::absolute(other.files.first()?).ok()?;
        let mut pairs = own.parent()?.iter().rev().zip(other.parent()?.iter().rev());
        pairs.find(|(own, other)| own != other).map(|(own, _)| own.to_string_lossy().into_owned())
    }

    /// What to call it in a title.
    pub(crate) fn title(&self) -> String {
        let name =
            |file: &PathBuf| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        match &self.files[..] {
            [] => "demo".into(),
            [file] => name(file),
            [first, more @ ..] => format!("{} and {} more", name(first), more.len()),
        }
    }
}

impl Opened {
    /// What the readers have had to say since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        match self {
            Self::Files(source) => source.take_warnings(),
            Self::Demo(_) => Vec::new(),
        }
    }

    /// Fails if a field that is read on demand has turned out to be damaged.
    pub fn check_fields(&self) -> Result<(), io::Error> {
        match self {
            Self::Files(source) => source.check_fields(),
            Self::Demo(_) => Ok(()),
        }
    }

    /// The files read so far.
    pub fn files(&self) -> Vec<PathBuf> {
        match self {
            Self::Files(source) => source.files(),
            Self::Demo(_) => Vec::new(),
        }
    }
}

impl Series for Opened {
    fn times(&self) -> &[f64] {
        match self {
            Self::Files(source) => source.times(),
            Self::Demo(_) => &[0.0],
        }
    }

    fn load(&self, step: usize) -> Result<SharedMesh<'_>, BoxError> {
        match self {
            Self::Files(source) => source.load(step),
            Self::Demo(mesh) => Ok(mesh.clone()),
        }
    }

    fn has_stated_times(&self) -> bool {
        match self {
            Self::Files(source) => source.has_stated_times(),
            Self::Demo(_) => true,
        }
    }

    fn step_name(&self, step: usize) -> Option<String> {
        match self {
            Self::Files(source) => source.step_name(step),
            Self::Demo(_) => None,
        }
    }
}
