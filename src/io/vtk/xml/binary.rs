//! The binary form of an XML array: a header of sizes, then data, whole or in compressed blocks.
//!
//! Blocks inflate in parallel, each into a small buffer and from there into its stretch of the
//! final array, so 64-bit indices never exist in memory as such.

use std::io::Read;
use std::sync::LazyLock;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurposeConfig};
use flate2::{Decompress, FlushDecompress, Status};
use rayon::prelude::*;

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{ByteOrder, Number, Scalar};
use crate::io::progress::Progress;

/// The most memory that an LZMA stream may ask for, in KiB. The highest preset needs 65 MiB.
const LZMA_MEMORY: u32 = 80 << 10;

/// The groups of base64 that a thread decodes at a time: enough to outweigh the cost of a job.
const BASE64_GROUPS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

impl Compressor {
    /// A bound on how many bytes one compressed byte can stand for.
    fn max_ratio(self) -> usize {
        match self {
            Self::Zlib => 1040,
            Self::Lz4 => 256,
            Self::Lzma => 8192,
        }
    }

    /// Whether `block` inflates to exactly fill `out`.
    fn inflate(self, block: &[u8], out: &mut [u8], zlib: &mut Decompress) -> bool {
        match self {
            Self::Zlib => {
                zlib.reset(true);
                let status = zlib.decompress(block, out, FlushDecompress::Finish);
                matches!(status, Ok(Status::StreamEnd)) && zlib.total_out() == out.len() as u64
            }
            Self::Lz4 => lz4_flex::block::decompress_into(block, out).is_ok_and(|n| n == out.len()),
            Self::Lzma => {
                let mut reader = lzma_rust2::XzReader::new_mem_limit(block, false, LZMA_MEMORY);
                reader.read_exact(out).is_ok() && reader.read(&mut [0]).is_ok_and(|n| n == 0)
            }
        }
    }
}

/// How all arrays of one file are stored.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub(super) order: ByteOrder,
    pub(super) header: Scalar,
    pub(super) compressor: Option<Compressor>,
}

/// The first numbers of an array.
pub(super) struct Decoded<T> {
    pub(super) numbers: Vec<T>,
    /// How many numbers the whole array has.
    pub(super) stored: usize,
    /// How many of the file's bytes it takes.
    pub(super) bytes_used: usize,
}

impl Storage {
    /// The numbers in `bytes`. Blocks that lie wholly after the first `most` are not inflated.
    pub(super) fn decode<T: Number>(
        self,
        bytes: &[u8],
        scalar: Scalar,
        most: usize,
    ) -> Result<Decoded<T>> {
        let mut cursor = Cursor::new(bytes, Progress::NONE);
        cursor.encoding = Encoding::Binary(self.order);
        if most == 0 {
            return Ok(Decoded { numbers: Vec::new(), stored: 0, bytes_used: 0 });
        }
        let Some(compressor) = self.compressor else {
            let stored = cursor.number::<usize>(self.header)? / scalar.size();
            let numbers = cursor.numbers(scalar, stored.min(most))?;
            return Ok(Decoded { numbers, stored, bytes_used: cursor.position() });
        };
        let count = cursor.count(self.header)?;
        let full: usize = cursor.number(self.header)?;
        let last: usize = cursor.number(self.header)?;
        let mut blocks = Vec::new();
        let mut total = 0;
        let mut inflated = 0;
        for (index, packed) in cursor.numbers::<usize>(self.header, count)?.into_iter().enumerate()
        {
            let size = if index + 1 == count && last != 0 { last } else { full };
            let block = cursor.take(packed)?;
            ensure!(
                size <= full && size <= packed.saturating_mul(compressor.max_ratio()),
                "compressed block {index} claims {size} bytes, which its {packed} cannot hold"
            );
            total += size;
            if inflated / scalar.size() < most {
                blocks.push(block);
                inflated = total;
            }
        }
        ensure!(
            total % scalar.size() == 0,
            "the {total} bytes of data are no whole number of values"
        );
        let numbers = if count > 1 && !full.is_multiple_of(scalar.size()) {
            // Numbers straddle the blocks, so the bytes must be put together first.
            let bytes: Vec<u8> = self.inflate(compressor, &blocks, full, inflated, Scalar::U8)?;
            let mut numbers = vec![T::default(); inflated / scalar.size()];
            scalar.decode(self.order, &bytes, &mut numbers);
            numbers
        } else {
            self.inflate(compressor, &blocks, full, inflated, scalar)?
        };
        Ok(Decoded { numbers, stored: total / scalar.size(), bytes_used: cursor.position() })
    }

    fn inflate<T: Number>(
        self,
        compressor: Compressor,
        blocks: &[&[u8]],
        full: usize,
        total: usize,
        scalar: Scalar,
    ) -> Result<Vec<T>> {
        let mut numbers = vec![T::default(); total / scalar.size()];
        let stretches = numbers.par_chunks_mut((full / scalar.size()).max(1)).zip(blocks);
        let inflate = |(buffer, zlib): &mut (Vec<u8>, _), (stretch, block): (&mut [T], &&[u8])| {
            // A fresh buffer is not touched until a block really fills it.
            if buffer.len() != stretch.len() * scalar.size() {
                *buffer = vec![0; stretch.len() * scalar.size()];
            }
            let is_sound = compressor.inflate(block, buffer, zlib);
            if is_sound {
                scalar.decode(self.order, buffer, stretch);
            }
            is_sound
        };
        let results = stretches.map_init(|| (Vec::new(), Decompress::new(true)), inflate);
        match results.position_first(|sound| !sound) {
            None => Ok(numbers),
            Some(index) => Err(Error::malformed(format_args!(
                "compressed block {index} is damaged, or not of the size that its header gives"
            ))),
        }
    }
}

/// Decodes base64 that may be wrapped in lines, and padded wherever its writer paused.
pub(super) fn from_base64(text: &[u8]) -> Result<Vec<u8>> {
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
    let decode = |text: &[u8]| {
        let mut bytes = vec![0; text.len() / 4 * 3 + 3];
        let mut length = 0;
        let mut start = 0;
        for end in memchr::memchr_iter(b'=', text).chain([text.len()]) {
            // Four letters make three bytes, so threads can take whole groups of them.
            let texts = text[start..end].par_chunks(4 * BASE64_GROUPS);
            let shares = texts.zip(bytes[length..].par_chunks_mut(3 * BASE64_GROUPS));
            let lengths = shares.map(|(text, out)| ENGINE.decode_slice(text, out).ok());
            length += lengths.sum::<Option<usize>>()?;
            start = end + 1;
        }
        bytes.truncate(length);
        Some(bytes)
    };
    let unwrapped = || text.iter().copied().filter(|byte| !byte.is_ascii_whitespace());
    let bytes = decode(text.trim_ascii()).or_else(|| decode(&unwrapped().collect::<Vec<_>>()));
    bytes.ok_or_else(|| Error::malformed("the data is not valid base64"))
}
