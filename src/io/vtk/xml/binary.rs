//! The binary form of an XML array: a header of sizes, then data, whole or in compressed blocks.
//!
//! Blocks inflate in parallel, each into a small buffer and from there into its share of the
//! final array, so 64-bit indices never exist in memory as such.

use std::io::Read;
use std::ops::Range;

use flate2::{Decompress, FlushDecompress, Status};
use rayon::prelude::*;

use super::payload::ArrayBytes;
use crate::io::cursor;
use crate::io::error::{Result, ensure};
use crate::io::number::{ByteOrder, Number};
use crate::mesh::NumberType;

/// The most memory that an LZMA stream may ask for, in KiB. The highest preset needs 65 MiB.
const LZMA_MEMORY: u32 = 80 << 10;

/// Data that is not compressed is read in blocks of so many bytes, which fit the second-level cache.
const PLAIN_BLOCK: usize = 64 << 10;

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
    pub(super) header: NumberType,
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

/// What the header of an array says.
struct Blocks<'a> {
    /// What follows the header.
    data: ArrayBytes<'a>,
    header_length: usize,
    /// Where each block lies in the data.
    ranges: Vec<Range<usize>>,
    /// The bytes that each block but the last stands for.
    full: usize,
    /// The bytes that all stand for.
    total: usize,
}

impl Storage {
    /// How many numbers an array has.
    pub(super) fn count(self, payload: ArrayBytes, scalar: NumberType) -> Result<usize> {
        Ok(self.blocks(payload)?.total / scalar.size())
    }

    /// The numbers of an array. Blocks that lie wholly after the first `most` are not inflated.
    pub(super) fn decode<T: Number>(
        self,
        payload: ArrayBytes,
        scalar: NumberType,
        most: usize,
    ) -> Result<Decoded<T>> {
        if most == 0 {
            return Ok(Decoded { numbers: Vec::new(), stored: 0, bytes_used: 0 });
        }
        let mut blocks = self.blocks(payload)?;
        let Blocks { total, full, .. } = blocks;
        let stored = total / scalar.size();
        let wanted = stored.min(most) * scalar.size();
        if self.compressor.is_some() {
            ensure!(
                total % scalar.size() == 0,
                "the {total} bytes of data are no whole number of values"
            );
            blocks.ranges.truncate(wanted.div_ceil(full.max(1)));
            blocks.total = total.min(blocks.ranges.len() * full);
        } else {
            blocks.data.require(wanted)?;
            let starts = (0..wanted).step_by(full);
            blocks.ranges = starts.map(|start| start..wanted.min(start + full)).collect();
            blocks.total = wanted;
        }
        let numbers = if full.is_multiple_of(scalar.size()) {
            self.inflate(&blocks, scalar)?
        } else {
            // Numbers straddle the blocks, so the bytes must be put together first.
            let bytes: Vec<u8> = self.inflate(&blocks, NumberType::U8)?;
            let mut numbers = vec![T::default(); bytes.len() / scalar.size()];
            scalar.decode(self.order, &bytes, &mut numbers);
            numbers
        };
        let bytes_used = blocks.header_length + blocks.ranges.last().map_or(0, |last| last.end);
        Ok(Decoded { numbers, stored, bytes_used })
    }

    /// Reads the header. That of data which is not compressed lists no blocks.
    fn blocks(self, payload: ArrayBytes) -> Result<Blocks> {
        let size = self.header.size();
        let header = |count: usize| {
            payload.with_bytes(0..count * size, &mut Vec::new(), |bytes| {
                let mut numbers = vec![0usize; count];
                self.header.decode(self.order, bytes, &mut numbers);
                Ok(numbers)
            })
        };
        let first = header(1)?[0];
        let Some(compressor) = self.compressor else {
            let data = payload.after(size)?;
            let ranges = Vec::new();
            return Ok(Blocks {
                data,
                header_length: size,
                ranges,
                full: PLAIN_BLOCK,
                total: first,
            });
        };
        let count = cursor::count(i64::try_from(first).unwrap_or(i64::MAX))?;
        let header = header(3 + count)?;
        let (&[_, full, last], sizes) = header.split_first_chunk().expect("three were read");
        let header_length = header.len() * size;
        let data = payload.after(header_length)?;
        let mut blocks = Blocks { data, header_length, ranges: Vec::new(), full, total: 0 };
        let mut start = 0usize;
        for (index, &packed) in sizes.iter().enumerate() {
            let size = if index + 1 == count && last != 0 { last } else { full };
            data.require(start.saturating_add(packed))?;
            ensure!(
                size <= full && size <= packed.saturating_mul(compressor.max_ratio()),
                "compressed block {index} claims {size} bytes, which its {packed} cannot hold"
            );
            blocks.ranges.push(start..start + packed);
            blocks.total += size;
            start += packed;
        }
        Ok(blocks)
    }

    fn inflate<T: Number>(self, blocks: &Blocks, scalar: NumberType) -> Result<Vec<T>> {
        let mut numbers = vec![T::default(); blocks.total / scalar.size()];
        let shares = numbers.par_chunks_mut((blocks.full / scalar.size()).max(1));
        let inflate = |room: &mut Room, (index, (share, range)): (_, (&mut [T], &Range<usize>))| {
            blocks.data.with_bytes(range.clone(), &mut room.packed, |packed| {
                let mut bytes = packed;
                if let Some(compressor) = self.compressor {
                    // A fresh buffer is not touched until a block really fills it.
                    if room.inflated.len() != share.len() * scalar.size() {
                        room.inflated = vec![0; share.len() * scalar.size()];
                    }
                    let zlib = room.zlib.get_or_insert_with(|| Decompress::new(true));
                    ensure!(
                        compressor.inflate(bytes, &mut room.inflated, zlib),
                        "compressed block {index} is damaged, or not of the size that its header gives"
                    );
                    bytes = &room.inflated;
                }
                scalar.decode(self.order, bytes, share);
                Ok(())
            })
        };
        let results = shares.zip(&blocks.ranges).enumerate().map_init(Room::default, inflate);
        results.find_map_first(Result::err).map_or(Ok(numbers), Err)
    }
}

/// What one thread needs to inflate block after block.
#[derive(Default)]
struct Room {
    packed: Vec<u8>,
    inflated: Vec<u8>,
    zlib: Option<Decompress>,
}
