//! The fast path for the large binary files of a mesh.
//!
//! All threads read their lists straight into place, so the file itself is never in memory. At
//! anything unusual it gives up, and the general path reads the file or names its fault.

use std::path::Path;
use std::sync::Arc;

use super::scanner::{FoamHeader, FoamScanner, FoamToken};
use crate::io::container::{DataFile, Hyperslab, StoredArray, raw_array};
use crate::io::number::Scalar;
use crate::io::piece::FaceList;
use crate::mesh::Point;

/// How many bytes are read to find what lies before, between and after the lists. The banner and
/// the header take one thousand. A file that is no longer gains nothing here.
const WINDOW: usize = 1 << 13;

pub(super) struct BinaryLists {
    file: Arc<DataFile>,
    header: FoamHeader,
    position: u64,
}

impl BinaryLists {
    pub(super) fn open(path: &Path) -> Option<Self> {
        let file = DataFile::open_unwatched(path).ok()?;
        if file.length() <= WINDOW as u64 {
            return None;
        }
        let mut lists = Self { file, header: FoamHeader::default(), position: 0 };
        lists.header = lists.scan(|scanner| scanner.header().ok().flatten())?;
        (lists.header.is_binary && lists.header.class != FoamHeader::COLLATED).then_some(lists)
    }

    pub(super) fn labels(mut self) -> Option<Vec<u32>> {
        let labels = self.next_list(self.header.labels(), 1)?;
        self.end()?;
        labels.all().ok()
    }

    pub(super) fn points(mut self) -> Option<Vec<Point>> {
        let points = self.next_list(self.header.reals(), 3)?;
        self.end()?;
        points.tuples(&Hyperslab::ALL).ok()
    }

    pub(super) fn faces(mut self) -> Option<FaceList> {
        if self.header.class != FoamHeader::COMPACT_FACES {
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

    /// Passes over a list whose entries have `width` numbers of one of the `types`.
    fn next_list(&mut self, types: &[Scalar], width: usize) -> Option<StoredArray> {
        let count = self.scan(|scanner| {
            let count = scanner.optional_count().ok()??;
            scanner.accept(b'(').then_some(count)
        })?;
        let start = self.position;
        let end = |scalar: Scalar| start + (count * width * scalar.size()) as u64;
        let is_closed =
            |&scalar: &Scalar| self.file.read(end(scalar), 1).is_ok_and(|byte| byte[0] == b')');
        let scalar = types.iter().copied().find(is_closed)?;
        self.position = end(scalar) + 1;
        raw_array(self.file.clone(), start, vec![count, width], scalar, self.header.byte_order())
            .ok()
    }

    /// Checks that no more than comments follow.
    fn end(&mut self) -> Option<()> {
        let last = self.scan(|scanner| scanner.next().ok().map(|token| token == FoamToken::End))?;
        (last && self.position == self.file.length()).then_some(())
    }
}
