//! How both VTK formats store arrays, extents, and what they say of a data set as a whole.

use crate::io::number::{NumberType, Values};
use crate::io::piece::{Piece, Site};
use crate::io::reading::Reading;
use crate::mesh::Region;

/// What an array holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stored {
    Numbers(NumberType),
    Bits,
    Strings,
    Variants,
}

impl Stored {
    pub(super) fn is_wide_integer(self) -> bool {
        matches!(self, Self::Numbers(NumberType::I64 | NumberType::U64))
    }

    /// From a name such as `Float32`, in any letter case.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(Self::Numbers(match name.trim().to_ascii_lowercase().as_str() {
            "int8" => NumberType::I8,
            "uint8" => NumberType::U8,
            "int16" => NumberType::I16,
            "uint16" => NumberType::U16,
            "int32" => NumberType::I32,
            "uint32" => NumberType::U32,
            "int64" => NumberType::I64,
            "uint64" => NumberType::U64,
            "float32" => NumberType::F32,
            "float64" => NumberType::F64,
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

/// One array with too few values does not cost the user the whole file.
pub(super) fn skip_short(name: &str, found: usize, needed: usize, reading: &mut Reading) {
    reading.warn(format!(
        "array {name:?} is left out: it has {found} values where the mesh needs {needed}"
    ));
}

/// The key of an array's information under which VTK keeps its unit.
pub(super) const UNIT_KEY: &str = "UNITS_LABEL";

/// What the names of the arrays in which Vinea keeps regions and boundary tags begin with. VTK has
/// no place of its own for either in a single data set.
pub(super) const REGION_PREFIX: &str = "region:";
pub(super) const BOUNDARY_PREFIX: &str = "boundary:";

pub(super) const TIME_VALUE: &str = "TimeValue";

/// Whether an array of the data set as a whole is its time, by ParaView's or by VisIt's convention.
pub(super) fn is_time(name: &str) -> bool {
    name == TIME_VALUE || name == "TIME"
}

/// What the arrays of a data set as a whole say about it.
#[derive(Default)]
pub(super) struct Globals {
    pub(super) time: Option<f64>,
    /// Each name, with the start and the end of each run of cells.
    regions: Vec<(String, Vec<f64>)>,
    /// Each name, with the tag, and then each face as its length and its points.
    boundaries: Vec<(String, Vec<f64>)>,
}

impl Globals {
    /// Whether the values of an array with this name are needed.
    pub(super) fn wants(name: &str) -> bool {
        is_time(name) || name.starts_with(REGION_PREFIX) || name.starts_with(BOUNDARY_PREFIX)
    }

    pub(super) fn add(&mut self, name: &str, values: Option<Values>, reading: &mut Reading) {
        let numbers = values.map(Values::into_f64).unwrap_or_default();
        if is_time(name) {
            self.time = self.time.or(numbers.first().copied().filter(|time| time.is_finite()));
        } else if let Some(name) = name.strip_prefix(REGION_PREFIX) {
            self.regions.push((name.into(), numbers));
        } else if let Some(name) = name.strip_prefix(BOUNDARY_PREFIX) {
            self.boundaries.push((name.into(), numbers));
        } else if name != "CYCLE" {
            reading.tally("arrays that belong to neither points nor cells, left out".into(), 1);
        }
    }

    /// Regions and tags are by index, so they hold only for a data set of one piece.
    pub(super) fn apply(self, pieces: &mut [Piece]) {
        pieces.iter_mut().for_each(|piece| piece.time = self.time);
        let [piece] = pieces else { return };
        let cells = piece.geometry.count(Site::Cell);
        for (name, ends) in self.regions {
            let mut reached = 0;
            let run = |&[start, end]: &[f64; 2]| {
                let start = reached.max(start as usize);
                reached = reached.max(cells.min(end as usize));
                start..reached
            };
            piece.regions.push(Region::new(name, ends.as_chunks().0.iter().flat_map(run)));
        }
        let dimension = piece.geometry.dimension().saturating_sub(1);
        for (name, numbers) in self.boundaries {
            let Some((&tag, mut faces)) = numbers.split_first() else { continue };
            let tag = tag as i32;
            if name != tag.to_string() {
                piece.name_tag(dimension, tag, name);
            }
            while let Some((&length, rest)) = faces.split_first()
                && let Some((face, rest)) = rest.split_at_checked(length as usize)
            {
                piece.tag_face(tag, face.iter().map(|&point| point as u32));
                faces = rest;
            }
        }
    }
}
