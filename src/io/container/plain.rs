//! Arrays whose bytes lie in their file as they are, in one place or in several.

use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::StorageBuffer;

use super::array::{ArrayStore, StoredArray, Stretch};
use super::file::DataFile;
use crate::io::error::{Error, Result};
use crate::io::number::{ByteOrder, NumberType};

/// Where in a file the bytes of an array are.
pub(super) enum ByteLayout {
    /// In these ranges, one after another.
    Ranges(Vec<Range<u64>>),
    /// In records of `length` bytes, which begin `stride` bytes apart.
    Records { start: u64, length: u64, stride: u64 },
}

impl ByteLayout {
    pub(super) fn contiguous(start: u64, length: u64) -> Self {
        Self::Ranges(Vec::from_iter(Some(start..start.saturating_add(length))))
    }

    /// The bytes of the file from a position in the array up to the next gap.
    fn locate(&self, mut position: u64) -> Option<Range<u64>> {
        match self {
            Self::Ranges(ranges) => {
                for range in ranges {
                    if position < range.end - range.start {
                        return Some(range.start + position..range.end);
                    }
                    position -= range.end - range.start;
                }
                None
            }
            Self::Records { start, length, stride } => {
                let record = position.checked_div(*length)?.checked_mul(*stride)?;
                let record = start.checked_add(record)?;
                let end = record.checked_add(*length)?;
                Some(record + position % length..end)
            }
        }
    }
}

pub(super) struct PlainStore {
    pub(super) file: Arc<DataFile>,
    pub(super) layout: ByteLayout,
}

impl ArrayStore for PlainStore {
    fn read(&self, shape: &[usize], width: usize, stretch: &Stretch) -> Result<StorageBuffer> {
        let mut first = 0u64;
        for (&index, &length) in stretch.outer.iter().chain([&stretch.rows.start]).zip(shape) {
            first = first.saturating_mul(length as u64).saturating_add(index as u64);
        }
        let row = width * shape[stretch.outer.len() + 1..].iter().product::<usize>();
        let start = first.saturating_mul(row as u64);
        let length = stretch.rows.len() * row;

        let mut bytes = Vec::new();
        while bytes.len() < length {
            let Some(range) = self.layout.locate(start.saturating_add(bytes.len() as u64)) else {
                return Err(Error::malformed("its data is shorter than its shape says"));
            };
            let wanted = (range.end - range.start).min((length - bytes.len()) as u64) as usize;
            let part = self.file.read(range.start, wanted)?;
            if wanted == length {
                return Ok(part);
            }
            bytes.extend_from_slice(&part);
        }
        Ok(StorageBuffer::from_vec(bytes))
    }

    fn capacity(&self) -> u64 {
        self.file.length()
    }
}

/// An array at an offset into a file of bare numbers.
pub(in crate::io) fn raw_array(
    file: Arc<DataFile>,
    offset: u64,
    shape: Vec<usize>,
    scalar: NumberType,
    order: ByteOrder,
) -> Result<StoredArray> {
    let length = shape.iter().copied().fold(scalar.size(), usize::saturating_mul) as u64;
    file.require(offset, length)?;
    let store = PlainStore { file: file.clone(), layout: ByteLayout::contiguous(offset, length) };
    Ok(StoredArray::new(file.path(), String::new(), shape, Some(scalar), order, store))
}
