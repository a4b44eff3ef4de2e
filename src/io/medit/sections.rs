//! The sections of a Medit file, which open with a keyword in text and with a code in binary.
//!
//! The format has hundreds of keywords. In text all but a few are followed by numbers alone, and
//! in binary each says where the next begins, so an unknown section can be skipped.

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Result, ensure};
use crate::io::number::{ByteOrder, NumberType};
use crate::io::progress::Progress;
use crate::io::reading::Reading;
use crate::io::text::{self, quote};
use crate::shape::Family::{self, *};

#[derive(Clone, Copy)]
pub(super) enum MeditKeyword {
    Vertices,
    /// Cells of a family and an order.
    Cells(Family, u32),
    /// The order of those cells' nodes.
    Ordering(Family, u32),
    /// Fields on the vertices, or on the cells of a family.
    Solution(Option<Family>),
    Time,
}

const DIMENSION: i32 = 3;
const END: i32 = 54;

/// Each keyword with its code. Two cells also have an old spelling.
const KEYWORDS: [(&str, i32, MeditKeyword); 33] = [
    ("Vertices", 4, MeditKeyword::Vertices),
    ("Edges", 5, MeditKeyword::Cells(Segment, 1)),
    ("Triangles", 6, MeditKeyword::Cells(Triangle, 1)),
    ("Quadrilaterals", 7, MeditKeyword::Cells(Quadrilateral, 1)),
    ("Tetrahedra", 8, MeditKeyword::Cells(Tetrahedron, 1)),
    ("Prisms", 9, MeditKeyword::Cells(Prism, 1)),
    ("Pentahedra", 9, MeditKeyword::Cells(Prism, 1)),
    ("Hexahedra", 10, MeditKeyword::Cells(Hexahedron, 1)),
    ("Hexaedra", 10, MeditKeyword::Cells(Hexahedron, 1)),
    ("Pyramids", 49, MeditKeyword::Cells(Pyramid, 1)),
    ("EdgesP2", 25, MeditKeyword::Cells(Segment, 2)),
    ("TrianglesP2", 24, MeditKeyword::Cells(Triangle, 2)),
    ("QuadrilateralsQ2", 27, MeditKeyword::Cells(Quadrilateral, 2)),
    ("TetrahedraP2", 30, MeditKeyword::Cells(Tetrahedron, 2)),
    ("HexahedraQ2", 33, MeditKeyword::Cells(Hexahedron, 2)),
    ("PrismsP2", 86, MeditKeyword::Cells(Prism, 2)),
    ("PyramidsP2", 87, MeditKeyword::Cells(Pyramid, 2)),
    ("EdgesP2Ordering", 127, MeditKeyword::Ordering(Segment, 2)),
    ("TrianglesP2Ordering", 129, MeditKeyword::Ordering(Triangle, 2)),
    ("QuadrilateralsQ2Ordering", 131, MeditKeyword::Ordering(Quadrilateral, 2)),
    ("TetrahedraP2Ordering", 133, MeditKeyword::Ordering(Tetrahedron, 2)),
    ("PyramidsP2Ordering", 135, MeditKeyword::Ordering(Pyramid, 2)),
    ("PrismsP2Ordering", 137, MeditKeyword::Ordering(Prism, 2)),
    ("HexahedraQ2Ordering", 139, MeditKeyword::Ordering(Hexahedron, 2)),
    ("SolAtVertices", 62, MeditKeyword::Solution(None)),
    ("SolAtEdges", 63, MeditKeyword::Solution(Some(Segment))),
    ("SolAtTriangles", 64, MeditKeyword::Solution(Some(Triangle))),
    ("SolAtQuadrilaterals", 65, MeditKeyword::Solution(Some(Quadrilateral))),
    ("SolAtTetrahedra", 66, MeditKeyword::Solution(Some(Tetrahedron))),
    ("SolAtPrisms", 67, MeditKeyword::Solution(Some(Prism))),
    ("SolAtHexahedra", 68, MeditKeyword::Solution(Some(Hexahedron))),
    ("SolAtPyramids", 26, MeditKeyword::Solution(Some(Pyramid))),
    ("Time", 78, MeditKeyword::Time),
];

pub(super) fn recognise(bytes: &[u8]) -> bool {
    byte_order(bytes).is_some()
        || Cursor::new(bytes, Progress::NONE).with_comments().accept("MeshVersionFormatted")
}

/// A binary file begins with the number one, its version, and the section of its dimension.
fn byte_order(bytes: &[u8]) -> Option<ByteOrder> {
    match bytes {
        [1, 0, 0, 0, 1..=4, 0, 0, 0, 3, 0, 0, 0, ..] => Some(ByteOrder::Little),
        [0, 0, 0, 1, 0, 0, 0, 1..=4, 0, 0, 0, 3, ..] => Some(ByteOrder::Big),
        _ => None,
    }
}

/// The way from one section to the next, and the number types within them.
pub(super) struct KeywordReader {
    pub(super) dimension: usize,
    pub(super) integer: NumberType,
    pub(super) real: NumberType,
    /// The type of a place in a binary file.
    offset: NumberType,
}

impl KeywordReader {
    /// Reads the opening of a file, and sets the cursor's encoding.
    pub(super) fn open(cursor: &mut Cursor) -> Result<Self> {
        let Some(order) = byte_order(cursor.rest()) else {
            cursor.comments = true;
            cursor.expect("MeshVersionFormatted")?;
            cursor.parse_count()?;
            return Ok(Self {
                dimension: 3,
                integer: NumberType::I32,
                real: NumberType::F64,
                offset: NumberType::I32,
            });
        };
        cursor.encoding = Encoding::Binary(order);
        let [_, version]: [i32; 2] = cursor.array(NumberType::I32)?;
        Ok(Self {
            dimension: 3,
            integer: if version == 4 { NumberType::I64 } else { NumberType::I32 },
            real: if version == 1 { NumberType::F32 } else { NumberType::F64 },
            offset: if version >= 3 { NumberType::I64 } else { NumberType::I32 },
        })
    }

    /// Moves to the data of the next section that is known, unless the file ends first.
    pub(super) fn next(
        &mut self,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<Option<MeditKeyword>> {
        loop {
            let is_text = cursor.encoding == Encoding::Text;
            let ahead = if is_text { cursor.peek() } else { cursor.rest() };
            if ahead.is_empty() {
                reading.warn("the file lacks its End, and may be cut off");
                return Ok(None);
            }
            let code = if is_text { keyword(cursor)? } else { cursor.number(NumberType::I32)? };
            if code == END {
                return Ok(None);
            }
            let next: usize = if is_text { 0 } else { cursor.number(self.offset)? };
            if let Some((name, _, section)) = KEYWORDS.iter().find(|&&(_, known, _)| known == code)
            {
                cursor.section = name.to_string();
                return Ok(Some(*section));
            }
            if code == DIMENSION {
                let dimension = cursor.number(NumberType::I32)?;
                ensure!(matches!(dimension, 2 | 3), "the dimension is {dimension}, not 2 or 3");
                self.dimension = dimension;
            } else if is_text {
                skip_text(cursor, reading);
            } else {
                ensure!(next >= cursor.position(), "section {code} does not say where it ends");
                reading.tally(format!("unsupported sections of code {code}, left out"), 1);
                cursor.seek(next);
            }
        }
    }
}

/// The code of the next keyword, or zero if it is unknown.
fn keyword(cursor: &mut Cursor) -> Result<i32> {
    let word = cursor.word("a keyword")?;
    let is_word = word[0].is_ascii_alphabetic();
    ensure!(is_word, "expected a keyword, found {}, so a count is too small", quote(word));
    cursor.section = text::label(word);
    let known = KEYWORDS.iter().map(|&(name, code, _)| (name, code));
    let mut all = known.chain([("Dimension", DIMENSION), ("End", END)]);
    Ok(all.find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes())).map_or(0, |(_, code)| code))
}

fn skip_text(cursor: &mut Cursor, reading: &mut Reading) {
    match text::parse_integer(cursor.peek()) {
        Some(count @ 1..) => {
            let message =
                format!("entries of the unsupported section {}, left out", cursor.section);
            reading.tally(message, count.min(u32::MAX.into()) as usize);
        }
        Some(_) => {}
        // Such as Identifier, whose value is text.
        None => {
            cursor.next_word();
            cursor.line();
        }
    }
    cursor.skip_numbers();
}
