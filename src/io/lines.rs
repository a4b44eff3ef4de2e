//! Files that are read line by line, and the numbers within a line.

use super::cursor::{Cursor, finite, line_at};
use super::error::{Error, Place, Result};
use super::number::Number;
use super::text::quote;
use crate::mesh::Point;

impl<'a> Cursor<'a> {
    /// The next line that is not blank. It keeps its indentation, since columns may count.
    pub(super) fn next_line(&mut self) -> Result<Option<&'a [u8]>> {
        while !self.rest().is_empty() {
            // Taking nothing reports the progress.
            self.take(0)?;
            let rest = self.rest();
            self.line();
            let line = &rest[..rest.len() - self.rest().len()];
            // DOS ends a file with the byte 0x1a.
            let last = line.iter().rposition(|&byte| !byte.is_ascii_whitespace() && byte != 0x1a);
            if let Some(last) = last {
                return Ok(Some(&line[..=last]));
            }
        }
        Ok(None)
    }

    /// The next line that is not blank, which must be there.
    pub(super) fn expect_line(&mut self, what: &str) -> Result<&'a [u8]> {
        self.next_line()?.ok_or_else(|| Error::cut_off(what))
    }
}

/// The place of the line that was read last when a cursor was at `position`.
pub(super) fn ending_at(bytes: &[u8], position: usize) -> Place {
    line_at(bytes, bytes[..position].trim_ascii_end().len())
}

/// The lines of a file's beginning that are not blank, trimmed.
pub(super) fn trimmed(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = head.split(|byte| matches!(byte, b'\n' | b'\r'));
    lines.map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

pub(super) fn words(line: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// What comes before the first `separator`, and what comes after it. Without a separator, the
/// second part is empty.
pub(super) fn split_at_first(line: &[u8], separator: u8) -> (&[u8], &[u8]) {
    match memchr::memchr(separator, line) {
        Some(at) => (&line[..at], &line[at + 1..]),
        None => (line, &[]),
    }
}

/// What follows `prefix`, if the line begins with it in any letter case.
pub(super) fn after<'a>(line: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let (start, rest) = line.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix.as_bytes()).then_some(rest)
}

/// Whether a line begins with one of these, in any letter case.
pub(super) fn begins_with_any(line: &[u8], prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| after(line, prefix).is_some())
}

/// The number that a word spells.
pub(super) fn number<T: Number>(word: &[u8]) -> Result<T> {
    T::parse(word).ok_or_else(|| {
        let hint = if word.contains(&b',') { "; use a decimal point" } else { "" };
        let found = if word.is_empty() { "nothing".into() } else { quote(word) };
        Error::malformed(format_args!("expected {}, found {found}{hint}", T::NOUN))
    })
}

/// The number that the next word spells.
pub(super) fn next_number<'a, T: Number>(words: &mut impl Iterator<Item = &'a [u8]>) -> Result<T> {
    number(words.next().unwrap_or_default())
}

/// The point whose first `dimension` coordinates the next words spell.
pub(super) fn next_point<'a>(
    words: &mut impl Iterator<Item = &'a [u8]>,
    dimension: usize,
) -> Result<Point> {
    let mut point = [0.0; 3];
    for coordinate in &mut point[..dimension] {
        *coordinate = next_number(words)?;
    }
    finite(point)
}
