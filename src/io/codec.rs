//! What a format's module says of itself: its names, how to know its files, and its readers and
//! writers. Shared code knows formats through this alone.

use std::cell::OnceCell;
use std::io::{self, Read, Write};
use std::path::Path;

use super::content::Content;
use super::error::{Error, Result};
use super::reading::{Reading, open_file, read_whole};
use super::text;
use crate::extract::Surface;
use crate::mesh::Mesh3d;
use crate::trace::Trace;

/// How much of a file's start is read to recognise it: room for long opening comments, at the
/// cost of one read from the disk.
const HEAD_LENGTH: u64 = 64 << 10;

/// One format. Write the fields that it needs, and end with `..Codec::BLANK`.
pub(super) struct Codec {
    /// The name for `--format`.
    pub(super) name: &'static str,
    /// In lower case and without the dot. Several formats may share one.
    pub(super) extensions: &'static [&'static str],
    /// Whether a file's content looks like this format.
    pub(super) recognise: fn(&FileHead) -> bool,
    /// What `recognise` goes by. Formats with stronger evidence are asked first.
    pub(super) evidence: Evidence,
    /// Whether a file with one of the extensions is of this format, whatever else it resembles.
    /// Files of bare numbers need this: once damaged, they could pass for another format.
    pub(super) trusts_extension: fn(&FileHead) -> bool,
    /// A sentence for the user of a file that no format recognises.
    pub(super) hint: Option<&'static str>,
    pub(super) read: Option<Reader>,
    /// The options that the reader takes. The user is told if another one is given.
    pub(super) options: &'static [OptionName],
    /// Whether a file may be in pieces that ranks can share. Any other is read by one rank alone.
    pub(super) may_have_pieces: fn(&FileHead) -> bool,
    /// The time that a file states, if that is found without reading the mesh. It spares a full
    /// read of each file of a series.
    pub(super) peek_time: fn(&FileHead) -> Option<f64>,
    pub(super) write_mesh: Option<Writer<PrepareMesh>>,
    pub(super) write_surface: Option<Writer<PrepareSurface>>,
    pub(super) write_traces: Option<Writer<PrepareTraces>>,
}

impl Codec {
    /// A format that can do nothing.
    pub(super) const BLANK: Self = Self {
        name: "",
        extensions: &[],
        recognise: |_| false,
        evidence: Evidence::Signature,
        trusts_extension: |_| false,
        hint: None,
        read: None,
        options: &[],
        may_have_pieces: |_| false,
        peek_time: |_| None,
        write_mesh: None,
        write_surface: None,
        write_traces: None,
    };
}

/// What shows that a file is of a format, from the strongest to the weakest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// A keyword or a magic number at the start.
    Signature,
    /// Counts and indices that all agree with one another.
    Consistency,
    /// Sizes that predict the file's length, as they may by chance.
    Length,
}

#[derive(Clone, Copy)]
pub(super) enum Reader {
    /// Takes the whole file, which is not empty, with text in UTF-8.
    Bytes(fn(&[u8], &mut Reading) -> Result<Content>),
    /// Opens what it needs itself: a folder, a group of files, or parts of a large file.
    Path(fn(&Path, &mut Reading) -> Result<Content>),
}

/// One of the [`FormatOptions`](super::reading::FormatOptions).
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OptionName {
    Solution,
    Stride,
}

#[derive(Clone, Copy)]
pub(super) struct Writer<F> {
    /// The extensions that choose this writer, the usual one first.
    pub(super) extensions: &'static [&'static str],
    /// Checks the data against the format and notes what is lost, before any file is touched.
    pub(super) prepare: F,
}

/// Writes a file whose content has been checked already.
pub(super) type Output<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

pub(super) type PrepareMesh = for<'a> fn(&'a dyn Mesh3d, &mut Vec<String>) -> Result<Output<'a>>;
pub(super) type PrepareSurface = for<'a> fn(&'a Surface, &mut Vec<String>) -> Result<Output<'a>>;
pub(super) type PrepareTraces = for<'a> fn(&'a [Trace], &mut Vec<String>) -> Result<Output<'a>>;

/// Notes that a format has no place for some things, unless there are none.
pub(super) fn note_left_out(things: &str, count: usize, notes: &mut Vec<String>) {
    if count > 0 {
        notes.push(format!("{things} that the format cannot hold, left out: {count}"));
    }
}

/// A file or a folder whose format is to be found.
pub(super) struct FileHead<'a> {
    pub(super) path: &'a Path,
    pub(super) is_folder: bool,
    head: Vec<u8>,
    /// Whether the head is all there is.
    is_short: bool,
    whole: OnceCell<Result<Vec<u8>>>,
}

impl<'a> FileHead<'a> {
    pub(super) fn open(path: &'a Path) -> Result<Self> {
        let is_folder = std::fs::metadata(path)?.is_dir();
        let mut head = Vec::new();
        if !is_folder {
            open_file(path)?.take(HEAD_LENGTH).read_to_end(&mut head)?;
        }
        let is_short = (head.len() as u64) < HEAD_LENGTH;
        Ok(Self { path, is_folder, head: text::narrow(head), is_short, whole: OnceCell::new() })
    }

    /// The start of the file, with text in UTF-8. It is empty for a folder.
    pub(super) fn head(&self) -> &[u8] {
        &self.head
    }

    /// The whole file, for a format that is known by its length alone. It is read once, and is
    /// empty if that fails.
    pub(super) fn bytes(&self) -> &[u8] {
        if self.is_short {
            return &self.head;
        }
        self.whole.get_or_init(|| read_whole(self.path)).as_deref().unwrap_or_default()
    }

    pub(super) fn into_bytes(self) -> Result<Vec<u8>> {
        if self.is_folder {
            return Err(Error::unsupported("this is a folder, not a file"));
        }
        if self.is_short {
            return Ok(self.head);
        }
        self.whole.into_inner().unwrap_or_else(|| read_whole(self.path))
    }
}
