//! The Advanced Data Format, in which CGNS was stored before HDF5 and often still is.
//!
//! A file is a tree of nodes, each with a name, a label and at most one array. Every structure
//! starts with a tag of four letters, and counts are hexadecimal text. So were addresses and
//! dimensions in version A; version B has them as binary numbers of 64 bits.

use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::StorageBuffer;

use super::array::{StoredArray, padded_text};
use super::file::DataFile;
use super::plain::{ByteLayout, PlainStore};
use crate::io::error::{Error, Result};
use crate::io::number::{ByteOrder, NumberType};
use crate::io::text::quote;

/// An address is the number of a block of this size, and an offset into it.
const BLOCK_SIZE: u64 = 4096;
const ADDRESS_SIZE: usize = 12;

/// Tables and chunks of data begin with their tag and the address of their end.
const PREAMBLE_SIZE: usize = 4 + ADDRESS_SIZE;

/// The fields of the file's header.
mod header {
    use std::ops::Range;

    pub(super) const SIZE: usize = 186;
    pub(super) const VERSION: usize = 25;
    pub(super) const NUMBER_FORMAT: usize = 100;
    pub(super) const ROOT: Range<usize> = 134..146;
    pub(super) const LAST_BYTE: Range<usize> = 146..158;
}

/// The fields of a node.
mod node {
    use std::ops::Range;

    pub(super) const SIZE: usize = 246;
    pub(super) const NAME: Range<usize> = 4..36;
    pub(super) const LABEL: Range<usize> = 36..68;
    pub(super) const CHILD_COUNT: Range<usize> = 68..76;
    pub(super) const CHILD_TABLE: Range<usize> = 84..96;
    pub(super) const DATA_TYPE: Range<usize> = 96..128;
    pub(super) const RANK: Range<usize> = 128..130;
    pub(super) const DIMENSIONS: Range<usize> = 130..226;
    pub(super) const CHUNK_COUNT: Range<usize> = 226..230;
    pub(super) const DATA: Range<usize> = 230..242;
    /// An entry of the table of children is a name and an address.
    pub(super) const CHILD_SIZE: usize = 32 + super::ADDRESS_SIZE;
}

pub(in crate::io) fn has_signature(head: &[u8]) -> bool {
    head.get(4..).is_some_and(|rest| rest.starts_with(b"ADF Database Version"))
}

#[derive(Clone)]
struct AdfFile {
    file: Arc<DataFile>,
    order: ByteOrder,
    is_version_a: bool,
}

impl AdfFile {
    /// The bytes of a structure, which must begin with this tag.
    fn tagged(&self, address: u64, length: usize, tag: &str) -> Result<StorageBuffer> {
        let bytes = self.file.read(address, length)?;
        if bytes[..4].eq_ignore_ascii_case(tag.as_bytes()) {
            return Ok(bytes);
        }
        let cause = format!("expected the ADF tag {tag:?}, found {}", quote(&bytes[..4]));
        Err(self.file.blame(Error::malformed(cause), address))
    }

    /// A dimension, or one half of an address.
    fn number(&self, bytes: &[u8]) -> Result<u64> {
        if self.is_version_a {
            return hexadecimal(bytes);
        }
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        Ok(match self.order {
            ByteOrder::Big => bytes.iter().fold(0, append),
            ByteOrder::Little => bytes.iter().rev().fold(0, append),
        })
    }

    fn address(&self, bytes: &[u8]) -> Result<u64> {
        let (block, offset) = bytes.split_at(8);
        Ok(self.number(block)?.saturating_mul(BLOCK_SIZE).saturating_add(self.number(offset)?))
    }

    fn node(&self, address: u64) -> Result<AdfNode> {
        let bytes = self.tagged(address, node::SIZE, "NoDe")?;
        Ok(AdfNode { adf: self.clone(), address, bytes })
    }

    /// Where the data of the chunk at this address lies.
    fn chunk(&self, address: u64) -> Result<Range<u64>> {
        let end = self.address(&self.tagged(address, PREAMBLE_SIZE, "DaTa")?[4..])?;
        let start = address + PREAMBLE_SIZE as u64;
        Ok(start..end.max(start))
    }
}

fn hexadecimal(digits: &[u8]) -> Result<u64> {
    let number = str::from_utf8(digits).ok().and_then(|text| u64::from_str_radix(text, 16).ok());
    number.ok_or_else(|| Error::malformed(format_args!("{} is not hexadecimal", quote(digits))))
}

#[derive(Clone)]
pub(in crate::io) struct AdfNode {
    adf: AdfFile,
    address: u64,
    bytes: StorageBuffer,
}

impl AdfNode {
    pub(in crate::io) fn root(file: Arc<DataFile>) -> Result<Self> {
        let bytes = file.read(0, header::SIZE)?;
        let order = match bytes[header::NUMBER_FORMAT] {
            b'L' => ByteOrder::Little,
            b'B' => ByteOrder::Big,
            _ => {
                let error = Error::unsupported("the numbers of this ADF file are not IEEE ones");
                return Err(file.blame(error, header::NUMBER_FORMAT as u64));
            }
        };
        let adf = AdfFile { file, order, is_version_a: bytes[header::VERSION] == b'A' };
        let address = |field: Range<usize>| {
            let start = field.start as u64;
            adf.address(&bytes[field]).map_err(|error| adf.file.blame(error, start))
        };
        adf.file.require(0, address(header::LAST_BYTE)?)?;
        adf.node(address(header::ROOT)?)
    }

    pub(in crate::io) fn name(&self) -> String {
        padded_text(&self.bytes[node::NAME])
    }

    pub(in crate::io) fn label(&self) -> String {
        padded_text(&self.bytes[node::LABEL])
    }

    /// Whether it stands for another node. Its data then names that, as `file>path` or `path`.
    pub(in crate::io) fn is_link(&self) -> bool {
        self.data_type() == "LK"
    }

    fn data_type(&self) -> String {
        padded_text(&self.bytes[node::DATA_TYPE]).to_ascii_uppercase()
    }

    fn blaming<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        read().map_err(|error| self.adf.file.blame(error, self.address))
    }

    pub(in crate::io) fn children(&self) -> Result<Vec<Self>> {
        self.blaming(|| {
            let count = hexadecimal(&self.bytes[node::CHILD_COUNT])? as usize;
            if count == 0 {
                return Ok(Vec::new());
            }
            let address = self.adf.address(&self.bytes[node::CHILD_TABLE])?;
            let table =
                self.adf.tagged(address, PREAMBLE_SIZE + count * node::CHILD_SIZE, "SNTb")?;
            let child = |entry: &[u8]| {
                self.adf.node(self.adf.address(&entry[node::CHILD_SIZE - ADDRESS_SIZE..])?)
            };
            table[PREAMBLE_SIZE..].chunks_exact(node::CHILD_SIZE).map(child).collect()
        })
    }

    /// Its array, if it has one, which errors will call `name`.
    pub(in crate::io) fn array(&self, name: &str) -> Result<Option<StoredArray>> {
        let scalar = match self.data_type().as_str() {
            "MT" => return Ok(None),
            "C1" | "B1" | "LK" => Some(NumberType::U8),
            "I4" => Some(NumberType::I32),
            "I8" => Some(NumberType::I64),
            "U4" => Some(NumberType::U32),
            "U8" => Some(NumberType::U64),
            "R4" => Some(NumberType::F32),
            "R8" => Some(NumberType::F64),
            _ => None,
        };
        self.blaming(|| {
            let rank = hexadecimal(&self.bytes[node::RANK])? as usize;
            // The first dimension runs fastest, as in Fortran.
            let dimensions = self.bytes[node::DIMENSIONS].chunks_exact(8).take(rank).rev();
            let shape = dimensions.map(|bytes| Ok(self.adf.number(bytes)? as usize));
            let shape = shape.collect::<Result<_>>()?;
            let AdfFile { file, order, .. } = &self.adf;
            let layout = ByteLayout::Ranges(self.chunks()?);
            let store = PlainStore { file: file.clone(), layout };
            Ok(Some(StoredArray::new(file.path(), name.into(), shape, scalar, *order, store)))
        })
    }

    /// An array that grew after it was first written lies in several chunks.
    fn chunks(&self) -> Result<Vec<Range<u64>>> {
        let count = hexadecimal(&self.bytes[node::CHUNK_COUNT])? as usize;
        let address = self.adf.address(&self.bytes[node::DATA])?;
        match count {
            0 => Ok(Vec::new()),
            1 => Ok(vec![self.adf.chunk(address)?]),
            _ => {
                // Each entry has the addresses of a chunk's start and of its end.
                let entry_size = 2 * ADDRESS_SIZE;
                let table = self.adf.tagged(address, PREAMBLE_SIZE + count * entry_size, "DCtb")?;
                let chunk =
                    |entry: &[u8]| self.adf.chunk(self.adf.address(&entry[..ADDRESS_SIZE])?);
                table[PREAMBLE_SIZE..].chunks_exact(entry_size).map(chunk).collect()
            }
        }
    }
}
