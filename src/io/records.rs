//! Fortran's sequential unformatted files, in which each record has its length at both ends.

use std::io::{self, Write};

use super::cursor::{Cursor, Encoding};
use super::error::{Result, ensure};
use super::number::{ByteOrder, NumberType};
use super::progress::Progress;

/// The byte order and the type of the lengths, which depend on the compiler.
#[derive(Clone, Copy)]
pub(super) struct Framing {
    pub(super) order: ByteOrder,
    pub(super) marker: NumberType,
}

impl Framing {
    /// The framing under which the first record is whole, and that record's length.
    pub(super) fn detect(bytes: &[u8]) -> Option<(Self, usize)> {
        // Wide markers first: a little-endian one begins like a narrow one.
        let markers = [NumberType::I64, NumberType::I32].into_iter();
        let all = markers.flat_map(|marker| {
            [ByteOrder::Little, ByteOrder::Big].map(|order| Self { order, marker })
        });
        let first =
            |framing: Self| Some((framing, framing.record(&mut framing.cursor(bytes)).ok()?.len()));
        all.filter_map(first).find(|&(_, length)| length > 0)
    }

    pub(super) fn cursor(self, bytes: &[u8]) -> Cursor<'_> {
        let mut cursor = Cursor::new(bytes, Progress::NONE);
        cursor.encoding = Encoding::Binary(self.order);
        cursor
    }

    /// Reads a length. A negative one marks part of a record that is too long for its markers.
    pub(super) fn length(self, cursor: &mut Cursor) -> Result<usize> {
        Ok(cursor.number::<i64>(self.marker)?.unsigned_abs().try_into().unwrap_or(usize::MAX))
    }

    pub(super) fn record<'a>(self, cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
        let length = self.length(cursor)?;
        let record = cursor.take(length)?;
        self.close(cursor, length).map(|()| record)
    }

    pub(super) fn close(self, cursor: &mut Cursor, length: usize) -> Result<()> {
        let end = self.length(cursor)?;
        ensure!(end == length, "a record begins with the length {length}, but ends with {end}");
        Ok(())
    }
}

/// Writes a record as today's compilers do: little-endian, with four-byte markers.
pub(super) fn write(out: &mut dyn Write, record: &[u8]) -> io::Result<()> {
    let length =
        i32::try_from(record.len()).map_err(|_| io::Error::other("a record would exceed 2 GiB"))?;
    [&length.to_le_bytes(), record, &length.to_le_bytes()]
        .iter()
        .try_for_each(|part| out.write_all(part))
}
