//! A file as its markup and its binary data, of which a large file leaves nearly all on the disk.
//!
//! Raw appended data is not XML, so the file is cut where that begins. Inline data is found by a pass
//! that keeps only those chunks of the file that have anything but base64 in them. No line end is lost
//! thereby, so the lines that errors name are still the file's.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use memchr::memmem;
use rayon::prelude::*;

use super::payload::ByteRange;
use crate::io::container::DataFile;
use crate::io::cursor;
use crate::io::error::{Error, Result};
use crate::io::reading::Reading;
use crate::simd::widest;

/// The bytes that are kept or left together. They fit the second-level cache.
const CHUNK: usize = 64 << 10;

/// A smaller file is quicker to read whole.
const LARGE: usize = 16 * CHUNK;

pub(super) struct XmlFile {
    /// The file's bytes, but for any that are left in it.
    bytes: Vec<u8>,
    /// The length of the XML among those.
    markup: usize,
    /// Where the appended data begins.
    appended: Option<usize>,
    file: Option<Arc<DataFile>>,
    /// The places among the bytes at which a chunk is left out, ascending.
    gaps: Vec<usize>,
}

/// The data after the XML, and its place in the file.
#[derive(Clone, Copy)]
pub(super) struct Appended<'a> {
    pub(super) bytes: ByteRange<'a>,
    pub(super) start: usize,
}

impl XmlFile {
    pub(super) fn open(path: &Path, reading: &mut Reading) -> Result<Self> {
        let file = DataFile::open(path, reading)?;
        if file.length() >= LARGE as u64
            && let Some(document) = Self::without_data(file)?
        {
            return Ok(document);
        }
        Self::whole(reading.bytes(path)?)
    }

    /// From a file's bytes, with text in UTF-8.
    pub(super) fn whole(bytes: Vec<u8>) -> Result<Self> {
        let (markup, appended) = find_appended(&bytes)?;
        Ok(Self { bytes, markup, appended, file: None, gaps: Vec::new() })
    }

    /// `None` if the file is of text, or is not laid out as VTK would.
    fn without_data(file: Arc<DataFile>) -> Result<Option<Self>> {
        let is_plain = |document: &Self| {
            document.bytes.starts_with(b"<") && str::from_utf8(document.markup()).is_ok()
        };
        let Ok(head) = Self::whole(file.head(CHUNK)?.to_vec()) else { return Ok(None) };
        if head.appended.is_some() {
            return Ok(is_plain(&head).then_some(Self { file: Some(file), ..head }));
        }
        if memmem::find(&head.bytes, b"format=\"binary\"").is_none() {
            return Ok(None);
        }
        let length = file.length() as usize;
        let read_chunk = |start: usize| {
            let chunk = file.read(start as u64, CHUNK.min(length - start))?;
            let is_data = chunk.len() == CHUNK && is_base64(&chunk);
            Ok((!is_data).then_some(chunk))
        };
        let chunks = (0..length).into_par_iter().step_by(CHUNK).map(read_chunk);
        let mut bytes = Vec::new();
        let mut gaps = Vec::new();
        for chunk in chunks.collect::<Result<Vec<_>>>()? {
            match chunk {
                Some(kept) => bytes.extend_from_slice(&kept),
                None => gaps.push(bytes.len()),
            }
        }
        let document = Self { file: Some(file), gaps, ..Self::whole(bytes)? };
        Ok((document.appended.is_none() && is_plain(&document)).then_some(document))
    }

    /// Whether nothing is left in the file.
    pub(super) fn is_whole(&self) -> bool {
        self.file.is_none()
    }

    /// The XML, in which a long array may have gaps.
    pub(super) fn markup(&self) -> &[u8] {
        &self.bytes[..self.markup]
    }

    pub(super) fn appended(&self) -> Option<Appended<'_>> {
        let start = self.appended?;
        let bytes = match &self.file {
            Some(file) => ByteRange::InFile { file, start, length: file.length() as usize - start },
            None => ByteRange::InMemory(&self.bytes[start..]),
        };
        Some(Appended { bytes, start })
    }

    /// A range of the markup as the file has it, with no white space round it. `None` if it has no gap.
    pub(super) fn with_gaps_filled(&self, range: Range<usize>) -> Option<ByteRange<'_>> {
        let before = self.gaps.partition_point(|&gap| gap < range.start);
        let within = self.gaps[before..].partition_point(|&gap| gap <= range.end);
        let gaps = &self.gaps[before..before + within];
        let is_blank = |byte: &&u8| byte.is_ascii_whitespace();
        let leading = self.bytes[range.start..*gaps.first()?].iter().take_while(is_blank).count();
        let trailing =
            self.bytes[*gaps.last()?..range.end].iter().rev().take_while(is_blank).count();
        Some(ByteRange::InFile {
            file: self.file.as_ref()?,
            start: range.start + before * CHUNK + leading,
            length: range.len() + within * CHUNK - leading - trailing,
        })
    }
}

/// Whether all bytes are letters of base64, without its padding.
fn is_base64(bytes: &[u8]) -> bool {
    let is_letter = |byte: u8| {
        ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'/') <= 10) | (byte == b'+')
    };
    widest(
        #[inline(always)]
        || bytes.iter().fold(true, |all, &byte| all & is_letter(byte)),
    )
}

/// The length of the XML, and where the appended data begins after it, if there is any.
fn find_appended(bytes: &[u8]) -> Result<(usize, Option<usize>)> {
    const TAG: &[u8] = b"<AppendedData";
    let mut position = 0;
    while let Some(found) = memchr::memchr(b'<', &bytes[position..]) {
        position += found;
        let rest = &bytes[position..];
        if rest.starts_with(b"<!--") {
            position += memmem::find(rest, b"-->").unwrap_or(rest.len());
        } else if rest.get(..TAG.len()).is_some_and(|tag| tag.eq_ignore_ascii_case(TAG)) {
            let end = position + memchr::memchr(b'>', rest).map_or(rest.len(), |end| end + 1);
            return match bytes[end..].trim_ascii_start() {
                [b'_', data @ ..] => Ok((end, Some(bytes.len() - data.len()))),
                [b'<', ..] => break,
                _ => Err(Error::malformed("appended data must begin with an underscore")
                    .at(cursor::line_at(bytes, end))),
            };
        } else {
            position += 1;
        }
    }
    Ok((bytes.len(), None))
}
