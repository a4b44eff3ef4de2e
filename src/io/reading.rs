//! What a reader works with: the files around it, its options, progress and warnings.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::cursor::Cursor;
use super::error::{Error, Result, ensure};
use super::journal::Journal;
use super::parallel;
use super::progress::Progress;
use super::share::Share;
use super::text;

/// How deeply files may include one another. Real collections nest two or three deep.
const MAX_DEPTH: usize = 16;

/// How many different warnings one read gives. Nobody reads more, and a damaged file could
/// yield one for each of its lines.
const MAX_WARNINGS: usize = 100;

/// The options that only some formats take. A [`Codec`](super::codec::Codec) lists its own.
#[derive(Clone, Default)]
pub(super) struct FormatOptions {
    /// A file with the fields for the mesh that is opened.
    pub(super) solution: Option<PathBuf>,
    /// Keeps every so many points of a grid. Zero and one keep all.
    pub(super) stride: usize,
    /// The part of the current file that this rank is to read.
    pub(super) share: Share,
}

/// The state of one read, which may span many files. Its warnings go to the journal at its end.
pub(super) struct Reading<'a> {
    pub(super) options: FormatOptions,
    pub(super) progress: Progress<'a>,
    journal: Journal,
    /// The file being read, after those that include it.
    stack: Vec<PathBuf>,
    warnings: Vec<Warning>,
}

struct Warning {
    message: String,
    /// How many things it concerns, or zero if it is not about a number of things.
    count: usize,
}

/// What it takes to go on with a read later, when a field is first asked for.
#[derive(Clone)]
pub(super) struct Checkpoint {
    options: FormatOptions,
    journal: Journal,
    path: PathBuf,
}

impl Checkpoint {
    /// Runs `read`. There is no caller left to return an error to, so the journal gets it.
    pub(super) fn resume<T>(&self, read: impl FnOnce(&mut Reading) -> Result<T>) -> Option<T> {
        let mut reading = Reading::new(self.options.clone(), Progress::NONE, self.journal.clone());
        reading.in_file(&self.path, read).map_err(|error| self.journal.fail(error)).ok()
    }
}

impl<'a> Reading<'a> {
    pub(super) fn new(options: FormatOptions, progress: Progress<'a>, journal: Journal) -> Self {
        Self { options, progress, journal, stack: Vec::new(), warnings: Vec::new() }
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let path = self.path().into();
        Checkpoint { options: self.options.clone(), journal: self.journal.clone(), path }
    }

    pub(super) fn cursor<'b>(&self, bytes: &'b [u8]) -> Cursor<'b>
    where
        'a: 'b,
    {
        Cursor::new(bytes, self.progress)
    }

    /// The file being read.
    pub(super) fn path(&self) -> &Path {
        self.stack.last().map_or(Path::new(""), PathBuf::as_path)
    }

    /// Whether another file names the current one.
    pub(super) fn is_included(&self) -> bool {
        self.stack.len() > 1
    }

    /// The path of a file that the current one names.
    pub(super) fn beside(&self, name: &str) -> PathBuf {
        self.path().parent().unwrap_or(Path::new("")).join(name.trim().replace('\\', "/"))
    }

    /// Runs `read` with `path` as the current file, which its errors then name. A file that
    /// includes itself, by whatever way, is refused.
    pub(super) fn in_file<T>(
        &mut self,
        path: &Path,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.stack.len() > MAX_DEPTH {
            return Err(Error::unsupported(format!("included files nest deeper than {MAX_DEPTH}")));
        }
        let real = real_path(path);
        // The current file may be entered once more, as when it is the first of its partitions.
        let circular = self.stack.iter().rev().skip(1).any(|outer| real_path(outer) == real);
        ensure!(!circular, "the file includes itself, by way of {}", path.display());
        self.stack.push(path.into());
        let outcome = read(self);
        self.stack.pop();
        outcome.map_err(|error| error.in_file(path))
    }

    /// Runs `read` with another share of what it finds.
    pub(super) fn sharing<T>(&mut self, share: Share, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.options.share, share);
        let outcome = read(self);
        self.options.share = outer;
        outcome
    }

    /// Records that the mesh depends on a file or a folder, so that a change in it can be seen.
    pub(super) fn watch(&mut self, path: &Path) {
        self.journal.add_file(path.into());
    }

    /// Opens a file that is read in parts.
    pub(super) fn open(&mut self, path: &Path) -> Result<File> {
        self.watch(path);
        open_file(path)
    }

    /// A file's bytes, with text in UTF-8.
    pub(super) fn bytes(&mut self, path: &Path) -> Result<Vec<u8>> {
        self.watch(path);
        read_whole(path)
    }

    pub(super) fn warn(&mut self, message: impl Into<String>) {
        self.tally(message.into(), 0);
    }

    /// Adds to the count that follows a message.
    pub(super) fn tally(&mut self, message: String, count: usize) {
        if let Some(known) = self.warnings.iter_mut().find(|known| known.message == message) {
            known.count = known.count.saturating_add(count);
        } else if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(Warning { message, count });
        } else if let Some(overflow) = self.warnings.get_mut(MAX_WARNINGS) {
            overflow.count += 1;
        } else {
            self.warnings.push(Warning { message: "further warnings".into(), count: 1 });
        }
    }
}

impl Drop for Reading<'_> {
    fn drop(&mut self) {
        for Warning { message, count } in self.warnings.drain(..) {
            self.journal.warn(if count == 0 { message } else { format!("{message}: {count}") });
        }
    }
}

/// Opens a regular file. A pipe or a device might never end.
pub(super) fn open_file(path: &Path) -> Result<File> {
    let open = || {
        if !std::fs::metadata(path)?.is_file() {
            return Err(Error::unsupported("this is a folder or a device, not a file"));
        }
        Ok(File::open(path)?)
    };
    open().map_err(|error| error.in_file(path))
}

/// The bytes of a regular file, with text in UTF-8.
pub(super) fn read_whole(path: &Path) -> Result<Vec<u8>> {
    let bytes = parallel::read_to_end(open_file(path)?);
    Ok(text::narrow(bytes.map_err(|error| Error::from(error).in_file(path))?))
}

/// The one spelling of a path, by which two names of a file are seen to be the same.
pub(super) fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}
