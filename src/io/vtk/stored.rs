//! How both VTK formats store arrays and extents.

use crate::io::number::{Scalar, Values};
use crate::io::reading::Reading;

/// What an array holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stored {
    Numbers(Scalar),
    Bits,
    Strings,
    Variants,
}

impl Stored {
    /// From a name such as `Float32`, in any letter case.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(Self::Numbers(match name.trim().to_ascii_lowercase().as_str() {
            "int8" => Scalar::I8,
            "uint8" => Scalar::U8,
            "int16" => Scalar::I16,
            "uint16" => Scalar::U16,
            "int32" => Scalar::I32,
            "uint32" => Scalar::U32,
            "int64" => Scalar::I64,
            "uint64" => Scalar::U64,
            "float32" => Scalar::F32,
            "float64" => Scalar::F64,
            "bit" => return Some(Self::Bits),
            "string" => return Some(Self::Strings),
            _ => return None,
        }))
    }
}

pub(super) fn unpack_bits(bytes: &[u8], count: usize) -> Values {
    let bits = bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1));
    Values::U8(bits.take(count).collect())
}

/// The number of points from one index to another, both included.
pub(super) fn extent_length(low: i32, high: i32) -> usize {
    (i64::from(high) - i64::from(low) + 1).max(0) as usize
}

pub(super) fn skip_text(name: &str, tuples: usize, reading: &mut Reading) {
    reading.tally(format!("entries of the text array {name:?}, left out"), tuples);
}

/// An array of the data set as a whole. A time stamp is too usual to be worth a warning.
pub(super) fn skip_global(name: &str, reading: &mut Reading) {
    if !["TimeValue", "TIME", "CYCLE"].contains(&name) {
        reading.tally("arrays that belong to neither points nor cells, left out".into(), 1);
    }
}
