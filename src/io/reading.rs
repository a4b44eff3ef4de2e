//! The state of one read, which may span many files: progress, warnings, and the files met.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::error::{Error, ErrorKind, Result, ensure};
use super::piece::{self, Piece};
use super::{Format, Options, text};

/// How deeply collections may include one another.
const MAX_DEPTH: usize = 16;

/// What a file holds.
#[expect(clippy::large_enum_variant, reason = "there is one for each file")]
pub(super) enum Content {
    Piece(Piece),
    /// Steps with their times, ascending.
    Series(Vec<(f64, Step)>),
}

/// A time step that has not been built yet.
pub(super) enum Step {
    /// Pieces in files of their own.
    Files(Vec<PathBuf>),
    /// A piece that is made, given the time, from what has been read already.
    Built(Arc<dyn Fn(f64) -> Piece + Send + Sync>),
}

/// The caller's callback, and the share of the whole that the current work makes up.
#[derive(Clone, Copy)]
pub(super) struct Progress<'a> {
    callback: Option<&'a (dyn Fn(f32) -> bool + Send + Sync)>,
    start: f32,
    share: f32,
}

impl Progress<'_> {
    pub(super) const NONE: Self = Self { callback: None, start: 0.0, share: 1.0 };

    pub(super) fn report(&self, done: usize, total: usize) -> Result<()> {
        let fraction = self.start + self.share * (done as f32 / total.max(1) as f32).min(1.0);
        match self.callback.is_none_or(|callback| callback(fraction.min(1.0))) {
            true => Ok(()),
            false => Err(Error::new(ErrorKind::Cancelled, "reading was cancelled")),
        }
    }

    /// The progress of one among equal parts.
    pub(super) fn part(self, index: usize, count: usize) -> Self {
        let share = self.share / count as f32;
        Self { start: self.start + share * index as f32, share, ..self }
    }
}

pub(super) struct Reading<'a> {
    pub(super) options: &'a Options,
    pub(super) progress: Progress<'a>,
    /// The file being read, after those that include it.
    open: Vec<PathBuf>,
    met: FxHashSet<PathBuf>,
    pub(super) files: Vec<PathBuf>,
    /// Messages, each with a count or with zero.
    warnings: Vec<(String, usize)>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        let progress = Progress { callback: options.progress.as_deref(), ..Progress::NONE };
        let (open, met, files, warnings) = Default::default();
        Self { options, progress, open, met, files, warnings }
    }

    pub(super) fn cursor<'b>(&self, bytes: &'b [u8]) -> Cursor<'b>
    where
        'a: 'b,
    {
        Cursor::new(bytes, self.progress)
    }

    /// The file being read.
    pub(super) fn path(&self) -> &Path {
        self.open.last().map_or(Path::new(""), PathBuf::as_path)
    }

    /// The path of a file that the current one names.
    pub(super) fn beside(&self, name: &str) -> PathBuf {
        self.path().parent().unwrap_or(Path::new("")).join(name.trim().replace('\\', "/"))
    }

    pub(super) fn warn(&mut self, message: impl Into<String>) {
        self.tally(message.into(), 0);
    }

    /// Adds to the count that follows a message.
    pub(super) fn tally(&mut self, message: String, count: usize) {
        const MAX_WARNINGS: usize = 100;
        let known = self.warnings.iter().position(|(known, _)| *known == message);
        match known {
            Some(index) => self.warnings[index].1 += count,
            None if self.warnings.len() < MAX_WARNINGS => self.warnings.push((message, count)),
            None if self.warnings.len() == MAX_WARNINGS => {
                self.warnings.push(("further warnings".into(), 1));
            }
            None => self.warnings[MAX_WARNINGS].1 += 1,
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|(message, count)| match count {
            0 => message.clone(),
            _ => format!("{message}: {count}"),
        })
    }

    /// A file's bytes, with text in UTF-8.
    pub(super) fn bytes(&mut self, path: &Path) -> Result<Vec<u8>> {
        self.files.push(path.into());
        let read = || {
            // A pipe or a device might never end.
            if !std::fs::metadata(path)?.is_file() {
                return Err(Error::unsupported("this is a folder or a device, not a file"));
            }
            Ok(text::narrow(std::fs::read(path)?))
        };
        read().map_err(|error| error.in_file(path))
    }

    pub(super) fn file(&mut self, path: &Path, format: Option<Format>) -> Result<Content> {
        self.open.push(path.into());
        let content = self.bytes(path).and_then(|bytes| {
            self.progress.report(0, 1)?;
            ensure!(!bytes.trim_ascii().is_empty(), "the file is empty");
            let format = format.map_or_else(|| Format::detect(&bytes, path), Ok)?;
            self.note_unused_options(format);
            format.read(&bytes, self)
        });
        self.open.pop();
        content.map_err(|error| error.in_file(path))
    }

    fn note_unused_options(&mut self, format: Format) {
        if self.options.solution.is_some() && format != Format::Plot3d {
            self.warn("the solution file is not used: it goes with a Plot3D grid only");
        }
        if self.options.stride > 1 && !matches!(format, Format::Fdiff | Format::FdiffBinary) {
            self.warn("the stride is not used: it applies to finite-difference files only");
        }
    }

    /// Reads the members of a collection and joins them.
    pub(super) fn members(&mut self, paths: &[PathBuf], format: Option<Format>) -> Result<Piece> {
        self.blocks(paths, &[], format)
    }

    /// The same, where the members with `names` are blocks of a domain.
    pub(super) fn blocks(
        &mut self,
        paths: &[PathBuf],
        names: &[String],
        format: Option<Format>,
    ) -> Result<Piece> {
        if self.open.len() > MAX_DEPTH {
            return Err(Error::unsupported(format!("collections nest deeper than {MAX_DEPTH}")));
        }
        let (whole, mut pieces) = (self.progress, Vec::new());
        for (index, path) in paths.iter().enumerate() {
            let real = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
            let (member, name) = (real(path), path.display());
            let circular = self.open.iter().any(|outer| real(outer) == member);
            ensure!(!circular, "the collection includes itself, by way of {name}");
            // Reading each file once keeps nested collections from multiplying.
            if !self.met.insert(member) {
                self.warn(format!("{name} is listed more than once, and read once"));
                continue;
            }
            self.progress = whole.part(index, paths.len());
            match self.file(path, format)? {
                Content::Piece(piece) => pieces.push(match names.get(index) {
                    Some(name) => piece.into_block(name),
                    None => piece,
                }),
                Content::Series(_) => {
                    let cause = "a time series cannot be part of a collection, or of itself";
                    return Err(Error::unsupported(cause).in_file(path));
                }
            }
        }
        self.progress = whole;
        piece::join(pieces, self)
    }
}
