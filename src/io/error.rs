//! Why a file could not be read or written.
//!
//! An error starts as a bare cause. Each caller on the way out adds what it knows of the place,
//! the section and the file, and the innermost knowledge wins.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::grid::GridError;

pub(super) type Result<T> = std::result::Result<T, Error>;

/// A failure to read or write, with the file, the place in it and the cause.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    place: Option<Place>,
    section: Option<String>,
    cause: String,
}

/// What sort of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    Io(std::io::ErrorKind),
    /// The file breaks the rules of its format.
    Malformed,
    /// The format, or this use of it, is unknown or beyond a limit.
    Unsupported,
    /// The progress callback asked to stop.
    Cancelled,
}

/// A position in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of text, counted from one.
    Line(usize),
    /// An offset into binary data, counted from zero.
    Byte(usize),
}

impl Error {
    pub(super) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        let cause = cause.to_string();
        Self(Box::new(Details { kind, path: None, place: None, section: None, cause }))
    }

    pub(super) fn malformed(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    /// The file ends where something else was `expected`.
    pub(super) fn cut_off(expected: impl fmt::Display) -> Self {
        Self::malformed(format_args!("the data ends early: expected {expected}"))
    }

    pub(super) fn unsupported(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    pub(super) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    pub(super) fn within(mut self, section: &str) -> Self {
        if !section.is_empty() {
            self.0.section.get_or_insert_with(|| section.into());
        }
        self
    }

    pub(super) fn in_file(mut self, path: &Path) -> Self {
        self.0.path.get_or_insert_with(|| path.into());
        self
    }

    /// The cause alone, without file and place.
    pub(super) fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, which may be a member of the one that was opened.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// Where in the file the fault shows.
    pub fn place(&self) -> Option<Place> {
        self.0.place
    }

    /// Whether the progress callback asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.0.kind == ErrorKind::Cancelled
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { path, place, section, cause, .. } = &*self.0;
        let path = path.as_ref().map(|path| path.display().to_string());
        let place = place.map(|place| match place {
            Place::Line(line) => format!("line {line}"),
            Place::Byte(offset) => format!("byte {offset}"),
        });
        let section = section.as_ref().map(|section| format!("in {section}"));
        let whereabouts: Vec<String> = [path, place, section].into_iter().flatten().collect();
        if !whereabouts.is_empty() {
            write!(f, "{}: ", whereabouts.join(", "))?;
        }
        f.write_str(cause)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error)
    }
}

impl From<GridError> for Error {
    fn from(error: GridError) -> Self {
        Self::malformed(error)
    }
}

/// Returns a [`Error::malformed`] with a formatted cause unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($cause:tt)+) => {
        if !$holds {
            return Err($crate::io::error::Error::malformed(format_args!($($cause)+)));
        }
    };
}
pub(super) use ensure;
