//! The bytes of a binary array, of which any part can be had without the rest.
//!
//! They may be in base64, and may still lie in the file. Each thread fetches just the block that it is
//! about to inflate, so neither a large file nor its decoded form is ever in memory as a whole.

use std::ops::Range;
use std::sync::LazyLock;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurposeConfig};
use rayon::prelude::*;

use crate::io::container::DataFile;
use crate::io::error::{Error, Result, ensure};

/// The groups of base64 that a thread decodes at a time: enough to outweigh the cost of a job.
const BASE64_GROUPS: usize = 1 << 16;

/// Some consecutive bytes of a file.
#[derive(Clone, Copy)]
pub(super) enum ByteRange<'a> {
    InMemory(&'a [u8]),
    InFile { file: &'a DataFile, start: usize, length: usize },
}

impl ByteRange<'_> {
    pub(super) fn len(self) -> usize {
        match self {
            Self::InMemory(bytes) => bytes.len(),
            Self::InFile { length, .. } => length,
        }
    }

    /// As much of a range as lies within this one.
    pub(super) fn part(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        let first = range.start.min(end);
        match self {
            Self::InMemory(bytes) => Self::InMemory(&bytes[first..end]),
            Self::InFile { file, start, .. } => {
                Self::InFile { file, start: start + first, length: end - first }
            }
        }
    }

    pub(super) fn with_bytes<R>(self, work: impl FnOnce(&[u8]) -> Result<R>) -> Result<R> {
        match self {
            Self::InMemory(bytes) => work(bytes),
            Self::InFile { file, start, length } => work(&file.read(start as u64, length)?),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum ArrayBytes<'a> {
    Raw(ByteRange<'a>),
    /// Text with no white space and no padding within it, but for the first `skipped` bytes.
    Base64 {
        text: ByteRange<'a>,
        skipped: usize,
    },
}

impl ArrayBytes<'_> {
    /// The number of bytes, or up to two more where those are padding.
    pub(super) fn len(self) -> usize {
        match self {
            Self::Raw(bytes) => bytes.len(),
            Self::Base64 { text, skipped } => (3 * text.len() / 4).saturating_sub(skipped),
        }
    }

    /// Checks that there are so many bytes.
    pub(super) fn require(self, length: usize) -> Result<()> {
        let left = self.len();
        ensure!(
            length <= left,
            "{length} bytes are announced, but only {left} follow: \
             the file is cut off or the count is wrong"
        );
        Ok(())
    }

    /// What comes after a header. Some writers pad its base64, and some go straight on.
    pub(super) fn after(self, header: usize) -> Result<Self> {
        match self {
            Self::Raw(bytes) => Ok(Self::Raw(bytes.part(header..usize::MAX))),
            Self::Base64 { text, .. } => {
                let end = 4 * header.div_ceil(3);
                let is_padded = text.part(end - 1..end).with_bytes(|last| Ok(last == b"="))?;
                if is_padded {
                    Ok(Self::Base64 { text: text.part(end..usize::MAX), skipped: 0 })
                } else {
                    Ok(Self::Base64 { text, skipped: header })
                }
            }
        }
    }

    /// Calls `work` with some of the bytes. `buffer` is room to decode them in.
    pub(super) fn with_bytes<R>(
        self,
        range: Range<usize>,
        buffer: &mut Vec<u8>,
        work: impl FnOnce(&[u8]) -> Result<R>,
    ) -> Result<R> {
        self.require(range.end)?;
        match self {
            Self::Raw(bytes) => bytes.part(range).with_bytes(work),
            Self::Base64 { text, skipped } => {
                // Four letters make three bytes.
                let start = skipped + range.start;
                let groups = start / 3..(start + range.len()).div_ceil(3);
                buffer.resize(3 * groups.len(), 0);
                let letters = text.part(4 * groups.start..4 * groups.end);
                let length = letters.with_bytes(|letters| Ok(decode(letters, buffer)))?;
                let bytes =
                    length.and_then(|all| buffer[..all].get(start % 3..)?.get(..range.len()));
                work(bytes.ok_or_else(invalid)?)
            }
        }
    }
}

/// Decodes base64 that may be wrapped in lines, and padded wherever its writer paused.
pub(super) fn from_any_base64(text: &[u8]) -> Result<Vec<u8>> {
    let decode_padded = |text: &[u8]| {
        let mut bytes = vec![0; text.len() / 4 * 3 + 3];
        let mut length = 0;
        let mut start = 0;
        for end in memchr::memchr_iter(b'=', text).chain([text.len()]) {
            let texts = text[start..end].par_chunks(4 * BASE64_GROUPS);
            let shares = texts.zip(bytes[length..].par_chunks_mut(3 * BASE64_GROUPS));
            length += shares.map(|(text, out)| decode(text, out)).sum::<Option<usize>>()?;
            start = end + 1;
        }
        bytes.truncate(length);
        Some(bytes)
    };
    let unwrapped = || text.iter().copied().filter(|byte| !byte.is_ascii_whitespace());
    let bytes = decode_padded(text.trim_ascii());
    bytes.or_else(|| decode_padded(&Vec::from_iter(unwrapped()))).ok_or_else(invalid)
}

/// Decodes base64 that may be padded at its end, and gives the number of bytes.
fn decode(text: &[u8], out: &mut [u8]) -> Option<usize> {
    const CONFIG: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    cfg_select! {
        any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")) => {
            use base64::engine::Simd;
            static ENGINE: LazyLock<Simd> = LazyLock::new(|| Simd::standard(CONFIG));
        }
        _ => {
            use base64::{alphabet::STANDARD, engine::GeneralPurpose};
            static ENGINE: LazyLock<GeneralPurpose> = LazyLock::new(|| GeneralPurpose::new(&STANDARD, CONFIG));
        }
    }
    ENGINE.decode_slice(text, out).ok()
}

fn invalid() -> Error {
    Error::malformed("the data is not valid base64")
}
