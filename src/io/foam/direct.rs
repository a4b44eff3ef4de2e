//! The fast path for the large files of a mesh.
//!
//! All threads read their own parts of a list, so the file itself is never in memory. At
//! anything unusual it gives up, and the general path reads the file or names its fault.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::lists::{CHUNK, ListNumber, faces_from_stream, is_separator, parse_chunk};
use super::scanner::{FoamHeader, FoamScanner, FoamToken};
use crate::io::container::{DataFile, Hyperslab, StoredArray, raw_array};
use crate::io::number::NumberType;
use crate::io::parallel::{concatenate_into, concatenated};
use crate::io::piece::FaceList;
use crate::io::text::LONGEST_NUMBER;
use crate::mesh::Point;

/// How many bytes are read to find what lies before, between and after the lists. The banner and
/// the header take one thousand. A file that is no longer gains nothing here.
const WINDOW: usize = 1 << 13;

pub(super) struct DirectLists {
    file: Arc<DataFile>,
    header: FoamHeader,
    position: u64,
}

struct TextList<T> {
    /// The number of entries that it announces.
    count: usize,
    /// Whether its last entry is in brackets of its own.
    is_nested: bool,
    parts: Vec<Vec<T>>,
}

impl<T> TextList<T> {
    /// Whether it has so many numbers for each entry.
    fn has_width(&self, width: usize) -> bool {
        let numbers: usize = self.parts.iter().map(Vec::len).sum();
        self.is_nested == (width > 1) && Some(numbers) == self.count.checked_mul(width)
    }
}

impl DirectLists {
    pub(super) fn open(path: &Path) -> Option<Self> {
        let file = DataFile::open_unwatched(path).ok()?;
        if file.length() <= WINDOW as u64 {
            return None;
        }
        let mut lists = Self { file, header: FoamHeader::default(), position: 0 };
        lists.header = lists.scan(|scanner| scanner.header().ok().flatten())?;
        (lists.header.class != FoamHeader::COLLATED).then_some(lists)
    }

    pub(super) fn labels(mut self) -> Option<Vec<u32>> {
        if !self.header.is_binary {
            let list = self.only_text_list()?;
            return list.has_width(1).then(|| concatenated(&list.parts));
        }
        let labels = self.next_list(self.header.labels(), 1)?;
        self.end()?;
        labels.all().ok()
    }

    pub(super) fn points(mut self) -> Option<Vec<Point>> {
        if !self.header.is_binary {
            let list = self.only_text_list::<f64>()?;
            if !list.has_width(3) {
                return None;
            }
            let mut points = vec![[0.0; 3]; list.count];
            concatenate_into(&list.parts, points.as_flattened_mut());
            return Some(points);
        }
        let points = self.next_list(self.header.reals(), 3)?;
        self.end()?;
        points.tuples(&Hyperslab::ALL).ok()
    }

    pub(super) fn faces(mut self) -> Option<FaceList> {
        let is_compact = self.header.class == FoamHeader::COMPACT_FACES;
        if !self.header.is_binary && !is_compact {
            let list = self.only_text_list()?;
            return faces_from_stream(concatenated(&list.parts))
                .filter(|faces| list.is_nested && faces.len() == list.count);
        }
        if !self.header.is_binary || !is_compact {
            return None;
        }
        let offsets = self.next_list(self.header.labels(), 1)?;
        let vertices = self.next_list(self.header.labels(), 1)?;
        self.end()?;
        FaceList::with_offsets(offsets.all().ok()?, vertices.all().ok()?).ok()
    }

    /// Runs `read` on the text that comes next, and moves past what it takes.
    fn scan<T>(&mut self, read: impl FnOnce(&mut FoamScanner) -> Option<T>) -> Option<T> {
        let length = (self.file.length() - self.position).min(WINDOW as u64);
        let bytes = self.file.read(self.position, length as usize).ok()?;
        let mut scanner = FoamScanner::new(&bytes, 0, &self.header);
        let found = read(&mut scanner)?;
        self.position += scanner.position() as u64;
        Some(found)
    }

    /// Passes a list's count and its opening bracket.
    fn begin_list(&mut self) -> Option<usize> {
        self.scan(|scanner| {
            let count = scanner.optional_count().ok()??;
            scanner.accept(b'(').then_some(count)
        })
    }

    /// A list in text that is all the rest of the file, with its inner brackets taken for blanks.
    fn only_text_list<T: ListNumber>(&mut self) -> Option<TextList<T>> {
        let count = self.begin_list()?;
        let start = self.position;
        let tail_start = start.max(self.file.length() - WINDOW as u64);
        let tail = self.file.read(tail_start, (self.file.length() - tail_start) as usize).ok()?;
        let before_comments = memchr::memchr(b'/', &tail).unwrap_or(tail.len());
        let last_part = tail[..before_comments].trim_ascii_end().strip_suffix(b")")?;
        let end = tail_start + last_part.len() as u64;
        self.position = end + 1;
        self.end()?;

        let parse = |from: u64| {
            // A chunk takes the numbers that begin in it, and so reads beyond its end.
            // The list's two brackets are read along, so the first and last numbers are separated too.
            let to = (end + 1).min(from + (CHUNK + LONGEST_NUMBER) as u64);
            let text = self.file.read(from, (to - from) as usize).ok()?;
            let separator = |from: usize| (from..text.len()).find(|&at| is_separator(text[at]));
            let last = separator(CHUNK.min(text.len() - 1))?;
            parse_chunk(&text[separator(0)?..last])
        };
        let chunks = Vec::from_iter((start - 1..end).step_by(CHUNK));
        let parts = chunks.into_par_iter().map(parse).collect::<Option<_>>()?;
        let is_nested = last_part.trim_ascii_end().ends_with(b")");
        Some(TextList { count, is_nested, parts })
    }

    /// Passes over a list whose entries have `width` numbers of one of the `types`.
    fn next_list(&mut self, types: &[NumberType], width: usize) -> Option<StoredArray> {
        let count = self.begin_list()?;
        let start = self.position;
        let end = |scalar: NumberType| start + (count * width * scalar.size()) as u64;
        let is_closed =
            |&scalar: &NumberType| self.file.read(end(scalar), 1).is_ok_and(|byte| byte[0] == b')');
        let scalar = types.iter().copied().find(is_closed)?;
        self.position = end(scalar) + 1;
        raw_array(self.file.clone(), start, vec![count, width], scalar, self.header.byte_order())
            .ok()
    }

    /// Checks that no more than comments follow.
    fn end(&mut self) -> Option<()> {
        let last = self.scan(|scanner| scanner.next().ok().map(|token| token == FoamToken::End))?;
        if last && self.position == self.file.length() { Some(()) } else { None }
    }
}
