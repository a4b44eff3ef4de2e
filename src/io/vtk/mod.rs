//! VTK's legacy and XML formats, which share their cell types and their ghost markers.

mod cells;
pub(super) mod legacy;
mod types;
pub(super) mod write;
pub(super) mod xml;

use super::error::Result;
use super::number::{Scalar, Values};
use super::piece::{Array, Geometry, Piece, Site};
use super::reading::Reading;
use crate::grid::Role;

const GHOST_TYPE: &str = "vtkGhostType";

/// Bits of [`GHOST_TYPE`]. A refined cell is covered by finer ones in another block.
const DUPLICATE: u8 = 1;
const HIDDEN_POINT: u8 = 2;
const REFINED_CELL: u8 = 8;
const HIDDEN_CELL: u8 = 32;

/// A piece in which VTK's marker arrays have become ghosts and blanked cells.
fn piece(geometry: Geometry, arrays: Vec<Array>) -> Result<Piece> {
    let mut piece = Piece::new(geometry, arrays)?;
    let mut flags = |site| -> Vec<u8> {
        let bits = piece.take_array(GHOST_TYPE, site).map(|bits| bits.into_f64());
        let levels = piece.take_array("vtkGhostLevels", site).map(|levels| levels.into_f64());
        match (bits, levels) {
            (Some(bits), _) => bits.iter().map(|&bits| bits as u8).collect(),
            (_, levels) => levels.iter().flatten().map(|&level| u8::from(level > 0.0)).collect(),
        }
    };
    let (points, cells) = (flags(Site::Point), flags(Site::Cell));
    let role = |&flags: &u8| match flags {
        _ if flags & (HIDDEN_CELL | REFINED_CELL) != 0 => Role::Removed,
        _ if flags & DUPLICATE != 0 => Role::Ghost,
        _ => Role::Kept,
    };
    piece.roles = cells.iter().map(role).collect();
    piece.borrowed = points.iter().map(|flags| flags & DUPLICATE != 0).collect();
    if !points.is_empty() {
        piece.blank_around(|point| points[point] & HIDDEN_POINT != 0);
    }
    Ok(piece)
}

/// What an array holds.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stored {
    Numbers(Scalar),
    Bits,
    Strings,
    Variants,
}

impl Stored {
    /// From a name such as `Float32`, in any letter case.
    fn named(name: &str) -> Option<Self> {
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

fn unpack_bits(bytes: &[u8], count: usize) -> Values {
    let bits = bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1));
    Values::U8(bits.take(count).collect())
}

/// The number of points from one index to another, both included.
fn extent_length(low: i32, high: i32) -> usize {
    (i64::from(high) - i64::from(low) + 1).max(0) as usize
}

fn skip_text(name: &str, tuples: usize, reading: &mut Reading) {
    reading.tally(format!("entries of the text array {name:?}, left out"), tuples);
}

/// An array of the data set as a whole. A time stamp is too usual to be worth a warning.
fn skip_global(name: &str, reading: &mut Reading) {
    if !["TimeValue", "TIME", "CYCLE"].contains(&name) {
        reading.tally("arrays that belong to neither points nor cells, left out".into(), 1);
    }
}
