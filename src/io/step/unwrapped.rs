//! A STEP file without its line ends.
//!
//! ISO 10303-21 gives them no meaning, so a writer may break a line within a name or a number.

use crate::io::error::Place;

pub(super) struct Unwrapped {
    pub(super) bytes: Vec<u8>,
    /// Where each line after the first begins, for messages.
    line_starts: Vec<usize>,
}

impl Unwrapped {
    pub(super) fn new(file: &[u8]) -> Self {
        let mut bytes = Vec::with_capacity(file.len());
        let mut line_starts = Vec::new();
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', file) {
            bytes.extend(&file[start..end]);
            start = end + 1;
            if !file[end..].starts_with(b"\r\n") {
                line_starts.push(bytes.len());
            }
        }
        bytes.extend(&file[start..]);
        Self { bytes, line_starts }
    }

    /// The line of the file in which one of the [`bytes`](Self::bytes) stood.
    pub(super) fn place(&self, position: usize) -> Place {
        Place::Line(1 + self.line_starts.partition_point(|&start| start <= position))
    }
}
