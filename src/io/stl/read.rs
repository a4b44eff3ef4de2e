//! Reads STL, as text or binary.
//!
//! The format lists three positions for each triangle. Equal ones become one point, so that
//! triangles know their neighbours.

use rustc_hash::FxHashMap;

use crate::io::codec::FileHead;
use crate::io::content::Content;
use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::lines;
use crate::io::number::{ByteOrder, NumberType};
use crate::io::piece::{Cells, Piece, PieceGeometry, Shape};
use crate::io::reading::Reading;
use crate::io::text::{quote, to_str};
use crate::mesh::{Point, Region};
use crate::shape::Family;

/// The bytes of a binary file's title, which the number of triangles follows.
const TITLE: usize = 80;
/// The bytes of one triangle: a normal, three corners, and two bytes that programs use freely.
const RECORD: usize = 50;

pub(super) fn recognise(file: &FileHead) -> bool {
    let length = std::fs::metadata(file.path).map(|metadata| metadata.len());
    is_text(file.head()) || length.is_ok_and(|length| binary_length(file.head()) == Some(length))
}

/// Many binary files also begin with "solid", so the line after it decides.
fn is_text(bytes: &[u8]) -> bool {
    let mut lines = lines::trimmed(bytes);
    let mut next_begins =
        |words: &[&str]| lines.next().is_some_and(|line| lines::begins_with_any(line, words));
    next_begins(&["solid"]) && next_begins(&["facet", "endsolid", "color"])
}

/// The length that a binary file has by its count of triangles.
fn binary_length(bytes: &[u8]) -> Option<u64> {
    let count = u32::from_le_bytes(*bytes.get(TITLE..)?.first_chunk()?);
    Some(TITLE as u64 + 4 + RECORD as u64 * u64::from(count))
}

#[derive(Default)]
struct StlFacets {
    points: Vec<Point>,
    indices: FxHashMap<[u64; 3], u32>,
    cells: Cells,
    solids: Vec<Region>,
}

pub(super) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let mut facets = StlFacets::default();
    let has_binary_length = binary_length(bytes) == Some(bytes.len() as u64);
    // Any count below 2²⁴ has a zero byte, and text has none.
    let has_zero = bytes.iter().take(TITLE + 4).any(|&byte| byte == 0);
    reading.cursor(bytes).run(|cursor| {
        if has_binary_length || (has_zero && !is_text(bytes)) {
            facets.read_binary(cursor, reading)
        } else {
            facets.read_text(cursor, reading)
        }
    })?;
    let mut piece = Piece::new(PieceGeometry::Cells(facets.points, facets.cells), Vec::new())?;
    if facets.solids.len() > 1 {
        piece.regions = facets.solids;
    }
    Ok(Content::Piece(piece))
}

impl StlFacets {
    fn read_corner(&mut self, cursor: &mut Cursor) -> Result<u32> {
        let point = cursor.point(NumberType::F32, 3)?;
        // Adding zero turns −0 into 0. Swapping moves the bits that single precision leaves
        // empty to where the hash does not need them.
        let key = point.map(|x| (x + 0.0).to_bits().swap_bytes());
        Ok(*self.indices.entry(key).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        }))
    }

    fn read_binary(&mut self, cursor: &mut Cursor, reading: &mut Reading) -> Result<()> {
        cursor.encoding = Encoding::Binary(ByteOrder::Little);
        cursor.take(TITLE)?;
        let count: usize = cursor.number(NumberType::U32)?;
        let room = cursor.rest().len() / RECORD;
        ensure!(
            count <= room,
            "{count} triangles are announced, but only {room} follow: \
             the file is cut off or the count is wrong"
        );
        ensure!(count > 0 || room == 0, "no triangles are announced, but {room} follow");
        if room > count {
            reading.tally("triangles beyond the announced count, left out".into(), room - count);
        }
        let kind = self.cells.kind(&Family::Triangle.into());
        for _ in 0..count {
            // The normal follows from the corners.
            cursor.take(3 * NumberType::F32.size())?;
            let mut corners = [0; 3];
            for corner in &mut corners {
                *corner = self.read_corner(cursor)?;
            }
            self.cells.push(kind, corners);
            cursor.take(2)?;
        }
        Ok(())
    }

    fn read_text(&mut self, cursor: &mut Cursor, reading: &mut Reading) -> Result<()> {
        while !cursor.peek().is_empty() {
            cursor.expect("solid")?;
            let name = match cursor.line() {
                [] => format!("solid {}", self.solids.len() + 1),
                name => to_str(name).into_owned(),
            };
            if cursor.accept("color") {
                cursor.line();
            }
            let first = self.cells.len();
            while cursor.accept("facet") {
                self.read_facet(cursor)?;
            }
            match cursor.next_word() {
                None => reading.warn("the file lacks its endsolid, and may be cut off"),
                Some(word) => {
                    let ends = lines::after(word, "end").is_some();
                    ensure!(ends, "expected facet or endsolid, found {}", quote(word));
                    cursor.line();
                }
            }
            self.solids.push(Region::new(name, first..self.cells.len()));
        }
        Ok(())
    }

    fn read_facet(&mut self, cursor: &mut Cursor) -> Result<()> {
        // The normal follows from the corners, and is often written wrong or as NaN.
        while !cursor.accept("outer") {
            let word = cursor.word("outer loop")?;
            ensure!(!word.eq_ignore_ascii_case(b"vertex"), "expected outer loop, found a vertex");
        }
        cursor.expect("loop")?;
        let mut corners = smallvec::SmallVec::<[u32; 4]>::new();
        while cursor.accept("vertex") {
            corners.push(self.read_corner(cursor)?);
        }
        cursor.expect("endloop")?;
        let count = corners.len();
        let misfit = || Error::malformed(format_args!("a facet cannot have {count} vertices"));
        self.cells.add(&Shape::polygon(count).ok_or_else(misfit)?, &corners);
        cursor.expect("endfacet")
    }
}
