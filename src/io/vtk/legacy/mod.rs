//! Legacy VTK files, versions 1.0 to 5.1.
//!
//! Writers disagree on the order of sections, so they are gathered in any order and checked
//! against one another at the end.

mod attributes;

use glam::{DMat3, DVec3};

use super::cells::{Listing, Lists};
use super::types::{POLY_LINE, POLY_VERTEX, POLYGON, STRIP};
use super::{markers, stored};
use crate::io::codec::{Codec, Reader, Writer};
use crate::io::content::Content;
use crate::io::cursor::{self, Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::journal::Journal;
use crate::io::number::{ByteOrder, NumberType};
use crate::io::piece::{self, Lattice, Piece, PieceGeometry, Site, Spacing};
use crate::io::progress::Progress;
use crate::io::reading::{FormatOptions, Reading};
use crate::io::text::{self, quote};
use crate::mesh::Point;
use attributes::Attributes;

pub(in crate::io) const CODEC: Codec = Codec {
    name: "vtk",
    extensions: &["vtk"],
    recognise: |file| recognise(file.head()),
    read: Some(Reader::Bytes(read)),
    peek_time: |file| peek_time(file.head()),
    write_mesh: Some(Writer { extensions: &["vtk"], prepare: super::write::legacy::prepare }),
    ..Codec::BLANK
};

fn recognise(bytes: &[u8]) -> bool {
    signature(&mut Cursor::new(bytes, Progress::NONE))
}

fn signature(cursor: &mut Cursor) -> bool {
    (cursor.accept("#vtk") || (cursor.accept("#") && cursor.accept("vtk")))
        && cursor.accept("DataFile")
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let mut sections = reading.cursor(bytes).run(|cursor| {
        let mut sections = header(cursor)?;
        while let Some(word) = cursor.next_word() {
            sections.read(word, cursor, reading)?;
        }
        Ok(sections)
    })?;
    if sections.is_text && bytes.last().is_some_and(u8::is_ascii_graphic) {
        reading.warn("the file ends without a line end, so its last number may be cut off");
    }
    let globals = std::mem::take(&mut sections.attributes.globals);
    let mut pieces = vec![sections.into_piece(reading)?];
    globals.apply(&mut pieces);
    Ok(Content::Pieces(pieces))
}

/// The time in the field data, which writers put first.
fn peek_time(head: &[u8]) -> Option<f64> {
    let mut reading = Reading::new(FormatOptions::default(), Progress::NONE, Journal::default());
    let mut cursor = Cursor::new(head, Progress::NONE);
    let mut sections = header(&mut cursor).ok()?;
    cursor.expect("FIELD").ok()?;
    sections.read(b"FIELD", &mut cursor, &mut reading).ok()?;
    sections.attributes.globals.time
}

#[derive(Clone, Copy, Default, PartialEq)]
enum DataSet {
    #[default]
    Unstructured,
    Polygonal,
    Uniform,
    Rectilinear,
    Curvilinear,
}

fn header(cursor: &mut Cursor) -> Result<LegacyFile> {
    let first = quote(cursor.clone().line());
    ensure!(
        signature(cursor),
        "a legacy VTK file begins with \"# vtk DataFile Version\", not {first}"
    );
    let version = cursor.line().rsplit(u8::is_ascii_whitespace).next().and_then(text::parse_float);
    // The title may be empty, missing, or itself begin with the word ASCII.
    let encoding_is_next = |cursor: &Cursor| {
        let mut ahead = cursor.clone();
        (ahead.accept("ASCII") || ahead.accept("BINARY")) && ahead.accept("DATASET")
    };
    if !encoding_is_next(cursor) {
        cursor.next_word();
        cursor.line();
    }
    let binary = cursor.accept("BINARY");
    if !binary {
        cursor.expect("ASCII")?;
    }
    cursor.expect("DATASET")?;
    let word = cursor.word("the kind of data set")?;
    let data_set = match &word.to_ascii_uppercase()[..] {
        b"UNSTRUCTURED_GRID" => DataSet::Unstructured,
        b"POLYDATA" => DataSet::Polygonal,
        b"STRUCTURED_POINTS" => DataSet::Uniform,
        b"RECTILINEAR_GRID" => DataSet::Rectilinear,
        b"STRUCTURED_GRID" => DataSet::Curvilinear,
        _ => {
            return Err(Error::unsupported(format_args!(
                "{} is no supported data set",
                quote(word)
            )));
        }
    };
    if binary {
        cursor.encoding = Encoding::Binary(ByteOrder::Big);
    } else {
        cursor.comments = true;
    }
    let cells = Listing { old_numbering: version.is_none_or(|v| v < 5.0), ..Listing::default() };
    Ok(LegacyFile { data_set, is_text: !binary, cells, ..LegacyFile::default() })
}

#[derive(Default)]
struct LegacyFile {
    data_set: DataSet,
    is_text: bool,
    points: Option<Vec<Point>>,
    size: Option<[usize; 3]>,
    start: [i32; 3],
    origin: DVec3,
    spacing: Option<DVec3>,
    direction: DMat3,
    axes: [Vec<f64>; 3],
    cells: Listing,
    /// Vertices, lines, polygons and strips: the order in which cell data counts them.
    polygonal: [Lists; 4],
    blanking: Vec<u8>,
    attributes: Attributes,
}

impl LegacyFile {
    fn read(&mut self, word: &[u8], cursor: &mut Cursor, reading: &mut Reading) -> Result<()> {
        let keyword = text::label(word).to_ascii_uppercase();
        let before = std::mem::replace(&mut cursor.section, keyword.clone());
        let vector = |cursor: &mut Cursor| -> Result<DVec3> {
            Ok(DVec3::new(cursor.parse()?, cursor.parse()?, cursor.parse()?))
        };
        match keyword.as_str() {
            "DIMENSIONS" => {
                self.size =
                    Some([cursor.parse_count()?, cursor.parse_count()?, cursor.parse_count()?]);
            }
            "EXTENT" => {
                for k in 0..3 {
                    let low = cursor.parse()?;
                    let high = cursor.parse()?;
                    self.start[k] = low;
                    self.size.get_or_insert_default()[k] = stored::extent_length(low, high);
                }
            }
            "ORIGIN" => self.origin = vector(cursor)?,
            "SPACING" | "ASPECT_RATIO" => self.spacing = Some(vector(cursor)?),
            "DIRECTION" => {
                self.direction =
                    DMat3::from_cols(vector(cursor)?, vector(cursor)?, vector(cursor)?).transpose();
            }
            "POINTS" => {
                let count = cursor.parse_count()?;
                self.points = Some(piece::points(&attributes::coordinates(cursor, count, 3)?, 3));
            }
            "X_COORDINATES" | "Y_COORDINATES" | "Z_COORDINATES" => {
                let axis = keyword.as_bytes()[0] - b'X';
                let count = cursor.parse_count()?;
                self.axes[usize::from(axis)] = attributes::coordinates(cursor, count, 1)?;
            }
            "BLANKING" => {
                let count = cursor.parse_count()?;
                self.blanking = attributes::typed(cursor, count)?;
            }
            "CELLS" => self.cells.nodes = lists(cursor)?,
            "VERTICES" => self.polygonal[0] = lists(cursor)?,
            "LINES" => self.polygonal[1] = lists(cursor)?,
            "POLYGONS" => self.polygonal[2] = lists(cursor)?,
            "TRIANGLE_STRIPS" => self.polygonal[3] = lists(cursor)?,
            "CELL_TYPES" => {
                let count = cursor.parse_count()?;
                cursor.begin_data();
                self.cells.types = cursor.numbers(NumberType::I32, count)?;
            }
            "POINT_DATA" => self.attributes.site = Some((Site::Point, cursor.parse_count()?)),
            "CELL_DATA" => self.attributes.site = Some((Site::Cell, cursor.parse_count()?)),
            _ => {
                if !self.attributes.read(&keyword, cursor, reading)? {
                    cursor.section = before;
                    let hint = text::parse_float(word).map_or("", |_| ", so a count is too small");
                    return Err(Error::malformed(format!(
                        "expected a keyword, found {}{hint}",
                        quote(word)
                    )));
                }
            }
        }
        Ok(())
    }

    fn into_piece(mut self, reading: &mut Reading) -> Result<Piece> {
        let missing = |keyword| Error::malformed(format_args!("the file ends without {keyword}"));
        let points = self.points.ok_or_else(|| missing("POINTS"));
        let arrays = self.attributes.arrays;
        let spacing = match self.data_set {
            DataSet::Unstructured => return self.cells.into_piece(points?, arrays, reading),
            DataSet::Polygonal => {
                let mut cells = Listing::default();
                let types = [POLY_VERTEX, POLY_LINE, POLYGON, STRIP];
                types
                    .into_iter()
                    .zip(&self.polygonal)
                    .for_each(|(t, lists)| cells.extend(t, lists));
                return cells.into_piece(points?, arrays, reading);
            }
            DataSet::Uniform => {
                let spacing = DMat3::from_diagonal(self.spacing.unwrap_or(DVec3::ONE));
                Spacing::Uniform(self.origin, self.direction * spacing)
            }
            DataSet::Rectilinear => Spacing::Rectilinear(std::mem::take(&mut self.axes)),
            DataSet::Curvilinear => Spacing::Curvilinear(points?),
        };
        let size = self.size.ok_or_else(|| missing("DIMENSIONS"))?;
        let lattice = Lattice { size, spacing, start: Some(self.start) };
        let mut piece = markers::piece(PieceGeometry::Lattice(lattice), arrays)?;
        if !self.blanking.is_empty() {
            piece.blank_around(|point| self.blanking.get(point) == Some(&0));
        }
        Ok(piece)
    }
}

/// Cells as lists that begin with their lengths or, from version 5, as offsets and indices.
fn lists(cursor: &mut Cursor) -> Result<Lists> {
    let count = cursor.parse_count()?;
    let size = cursor.parse_count()?;
    if !cursor.accept("OFFSETS") {
        cursor.begin_data();
        if cursor.encoding == Encoding::Text {
            return counted_text(cursor, count);
        }
        return Lists::from_counted(&cursor.numbers(NumberType::I32, size)?, count);
    }
    let mut offsets: Vec<u32> = attributes::typed(cursor, count)?;
    ensure!(offsets.is_empty() || offsets.remove(0) == 0, "the first offset is not zero");
    cursor.expect("CONNECTIVITY")?;
    Lists::new(offsets, attributes::typed(cursor, size)?)
}

/// In text each list says how long it is, so the total size, which writers often miscount, is
/// not needed.
fn counted_text(cursor: &mut Cursor, count: usize) -> Result<Lists> {
    cursor.require(count, NumberType::I32)?;
    let mut lists = Lists::default();
    for _ in 0..count {
        for _ in 0..cursor.count(NumberType::I32)? {
            lists.items.push(cursor.parse()?);
        }
        lists.ends.push(cursor::count(lists.items.len() as i64)? as u32);
    }
    Ok(lists)
}
