//! Reads a finite-difference file of either encoding.

use std::ops::Range;

use super::header::{FdiffHeader, file_order};
use crate::io::content::Content;
use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Result, ensure};
use crate::io::number::{ByteOrder, NumberType, Values};
use crate::io::piece::{self, Array, Lattice, Piece, PieceGeometry, Site, Spacing};
use crate::io::progress::Progress;
use crate::io::reading::Reading;
use crate::io::text;

pub(super) fn recognise(bytes: &[u8]) -> bool {
    let mut cursor = open(bytes, Progress::NONE);
    FdiffHeader::read(&mut cursor).is_ok_and(|header| match cursor.encoding {
        Encoding::Text => header.parts.first().is_some_and(|(_, name)| {
            text::parse_float(name.split(' ').next().unwrap_or("").as_bytes()).is_none()
        }),
        Encoding::Binary(_) => header
            .number_count()
            .is_ok_and(|count| count.checked_mul(4) == Some(cursor.rest().len())),
    })
}

/// The flag, the width and the number of parts are small, which shows the byte order.
fn open<'a>(bytes: &'a [u8], progress: Progress<'a>) -> Cursor<'a> {
    let mut cursor = Cursor::new(bytes, progress);
    let Some(counts) = bytes.get(4..20).filter(|counts| counts.contains(&0)) else {
        return cursor.with_comments();
    };
    let largest =
        |read: fn([u8; 4]) -> u32| counts.as_chunks().0.iter().map(|&count| read(count)).max();
    let big = largest(u32::from_be_bytes) < largest(u32::from_le_bytes);
    cursor.encoding = Encoding::Binary(if big { ByteOrder::Big } else { ByteOrder::Little });
    cursor
}

/// Where a table with a row for each point lies among a file's numbers.
#[derive(Clone, Copy)]
struct PointTable {
    start: usize,
    row_length: usize,
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let stride = reading.options.stride.max(1);
    open(bytes, reading.progress).run(|cursor| read_grid(cursor, stride).map(Content::Piece))
}

fn read_grid(cursor: &mut Cursor, stride: usize) -> Result<Piece> {
    let header = FdiffHeader::read(cursor)?;
    let FdiffHeader { has_coordinates, width, size, .. } = header;
    let point_count = Lattice::point_count(size)?;
    ensure!(has_coordinates || width > 0, "the file has neither coordinates nor values");
    cursor.section = "the points".into();
    let is_text = cursor.encoding == Encoding::Text;
    let scalar = if is_text { NumberType::F64 } else { NumberType::F32 };
    let numbers = cursor.values(scalar, header.number_count()?)?;
    cursor.expect_end()?;

    // Binary has all coordinates before all values. Text has both in one row for each point.
    let axes = if has_coordinates { 3 } else { 0 };
    let mut coordinates = PointTable { start: 0, row_length: axes };
    let mut values = PointTable { start: axes * point_count, row_length: width };
    if is_text {
        coordinates.row_length = axes + width;
        values = PointTable { start: axes, row_length: axes + width };
    }
    let planes = size.map(|n| (0..n - 1).step_by(stride).chain([n - 1]).collect::<Vec<_>>());
    let pick = |table: PointTable, columns: Range<usize>| {
        let mut picked = Vec::new();
        for point in file_order(&planes, size) {
            let row = table.start + point * table.row_length;
            picked.extend(columns.clone().map(|column| numbers.get(row + column)));
        }
        picked
    };
    let spacing = if has_coordinates {
        Spacing::Curvilinear(piece::points(&pick(coordinates, 0..3), 3))
    } else {
        let positions = |axis: &Vec<usize>| axis.iter().map(|&index| index as f64).collect();
        Spacing::Rectilinear(planes.each_ref().map(positions))
    };
    let ends = header.parts.iter().skip(1).map(|(start, _)| *start).chain([width]);
    let mut arrays = Vec::new();
    for ((start, name), end) in header.parts.iter().zip(ends) {
        let picked = Values::narrowed(pick(values, *start..end), scalar);
        arrays.push(Array::new(name, Site::Point, end - start, picked));
    }
    let lattice = Lattice::new(planes.each_ref().map(Vec::len), spacing);
    let mut piece = Piece::new(PieceGeometry::Lattice(lattice), arrays)?;
    piece.time = Some(header.time);
    Ok(piece)
}
