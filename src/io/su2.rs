//! SU2's native meshes: zones of points and elements, with markers on their boundaries.
//!
//! Each section is announced by `KEYWORD= value`, and has one entry on each line. An entry may end
//! with its own number, so the lines count and not just the words.

use super::codec::{Codec, FileHead, Reader};
use super::content::Content;
use super::cursor::{self, Cursor};
use super::error::{Error, Result, ensure};
use super::lines::{self, next_number, split_at_first, words};
use super::piece::{Cells, Piece, PieceGeometry};
use super::reading::Reading;
use super::text::{label, quote, to_str};
use crate::mesh::Point;
use crate::shape::Family;

pub(super) const CODEC: Codec = Codec {
    name: "su2",
    extensions: &["su2"],
    recognise,
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

fn recognise(file: &FileHead) -> bool {
    let first = lines::trimmed(file.head()).find(|line| !line.starts_with(b"%"));
    first.is_some_and(|line| matches!(&*keyword(line), "NDIME" | "NZONE" | "IZONE"))
}

#[derive(Default)]
struct Su2Zone {
    dimension: usize,
    points: Vec<Point>,
    cells: Cells,
    /// The name and the faces of each marker.
    markers: Vec<(String, Cells)>,
    announced_markers: Option<usize>,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let zones = reading.cursor(bytes).run(|cursor| read_zones(cursor, reading))?;
    let several = zones.len() > 1;
    let mut pieces = Vec::new();
    let mut tag = 0;
    for zone in zones {
        let name = format!("zone {}", pieces.len() + 1);
        let piece = zone.into_piece(&mut tag, reading)?;
        pieces.push(if several { piece.into_block(&name) } else { piece });
    }
    Ok(Content::Pieces(pieces))
}

fn read_zones(cursor: &mut Cursor, reading: &mut Reading) -> Result<Vec<Su2Zone>> {
    let mut zones: Vec<Su2Zone> = Vec::new();
    let mut announced = 1;
    // Sections that say nothing about the mesh, such as deformation boxes, have entries too.
    let mut in_other_section = false;
    while let Some(line) = next_entry(cursor)? {
        if !line.contains(&b'=') {
            ensure!(
                in_other_section,
                "expected a keyword, found {}, so a count is too small",
                quote(line)
            );
            continue;
        }
        let value = split_at_first(line, b'=').1.trim_ascii();
        let count = || cursor::count(next_number(&mut words(value))?);
        let name = keyword(line);
        cursor.section.clone_from(&name);
        in_other_section = false;
        match (name.as_str(), zones.last_mut()) {
            ("NZONE", _) => announced = count()?,
            ("NDIME", _) => {
                let dimension = count()?;
                ensure!(matches!(dimension, 2 | 3), "the dimension is {dimension}, not 2 or 3");
                zones.push(Su2Zone { dimension, ..Su2Zone::default() });
            }
            ("NPOIN", Some(zone)) => zone.points = read_points(cursor, count()?, zone.dimension)?,
            ("NELEM", Some(zone)) => read_cells(cursor, count()?, &mut zone.cells)?,
            ("NMARK", Some(zone)) => zone.announced_markers = Some(count()?),
            ("MARKER_TAG", Some(zone)) => {
                let name = to_str(value).trim_matches(['"', '\'']).to_owned();
                zone.markers.push((name, Cells::default()));
            }
            ("MARKER_ELEMS", Some(zone)) => match zone.markers.last_mut() {
                Some((name, _)) if name == "SEND_RECEIVE" => {
                    reading.warn("the markers between partitions are left out");
                    in_other_section = true;
                }
                Some((_, faces)) => read_cells(cursor, count()?, faces)?,
                None => return Err(Error::malformed("MARKER_TAG must come first")),
            },
            ("NPOIN" | "NELEM", None) => return Err(Error::malformed("NDIME must come first")),
            _ => in_other_section = true,
        }
    }
    ensure!(!zones.is_empty(), "the file has no NDIME");
    ensure!(zones.len() >= announced, "the file ends after {} of {announced} zones", zones.len());
    Ok(zones)
}

fn keyword(line: &[u8]) -> String {
    let (word, _) = split_at_first(line, b'=');
    label(word.trim_ascii()).to_ascii_uppercase()
}

/// The next line that holds more than a comment.
fn next_entry<'a>(cursor: &mut Cursor<'a>) -> Result<Option<&'a [u8]>> {
    while let Some(line) = cursor.next_line()? {
        let entry = split_at_first(line, b'%').0.trim_ascii();
        if !entry.is_empty() {
            return Ok(Some(entry));
        }
    }
    Ok(None)
}

fn expect_entry<'a>(cursor: &mut Cursor<'a>, index: usize, count: usize) -> Result<&'a [u8]> {
    let entry = next_entry(cursor)?.filter(|entry| !entry.contains(&b'='));
    entry.ok_or_else(|| {
        Error::malformed(format_args!("{count} entries are announced, but only {index} follow"))
    })
}

fn read_points(cursor: &mut Cursor, count: usize, dimension: usize) -> Result<Vec<Point>> {
    let mut points = Vec::new();
    for index in 0..count {
        let mut words = words(expect_entry(cursor, index, count)?);
        points.push(lines::next_point(&mut words, dimension)?);
    }
    Ok(points)
}

fn read_cells(cursor: &mut Cursor, count: usize, cells: &mut Cells) -> Result<()> {
    let mut vertices = Vec::new();
    for index in 0..count {
        let mut words = words(expect_entry(cursor, index, count)?);
        // The types have VTK's numbers.
        let family = match next_number::<i64>(&mut words)? {
            3 => Family::Segment,
            5 => Family::Triangle,
            9 => Family::Quadrilateral,
            10 => Family::Tetrahedron,
            12 => Family::Hexahedron,
            13 => Family::Prism,
            14 => Family::Pyramid,
            other => {
                return Err(Error::unsupported(format!("element type {other} is not supported")));
            }
        };
        vertices.clear();
        for _ in 0..family.reference().vertex_count() {
            vertices.push(next_number(&mut words)?);
        }
        cells.add(&family.into(), &vertices);
    }
    Ok(())
}

impl Su2Zone {
    /// `tag` is the last one that a marker has been given.
    fn into_piece(self, tag: &mut i32, reading: &mut Reading) -> Result<Piece> {
        ensure!(!self.points.is_empty(), "NPOIN is missing or zero");
        ensure!(self.cells.len() > 0, "NELEM is missing or zero");
        if self.announced_markers.is_none_or(|count| count > self.markers.len()) {
            reading.warn("markers are missing, so the file may be cut off");
        }
        let point_count = self.points.len();
        let mut piece = Piece::new(PieceGeometry::Cells(self.points, self.cells), Vec::new())?;
        for (name, faces) in self.markers.iter().filter(|(_, faces)| faces.len() > 0) {
            faces.check(point_count).map_err(|error| error.within(&format!("marker {name:?}")))?;
            *tag += 1;
            piece.name_tag(self.dimension - 1, *tag, name);
            for face in 0..faces.len() {
                piece.tag_face(*tag, faces.get(face).iter().copied());
            }
        }
        Ok(piece)
    }
}
