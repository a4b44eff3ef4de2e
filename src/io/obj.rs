//! Wavefront OBJ: polygons, lines and points, with their groups and materials as regions.

use std::collections::BTreeMap;

use super::codec::{Codec, FileHead, Reader};
use super::content::Content;
use super::cursor::Cursor;
use super::error::{Error, Result, ensure};
use super::lines::{self, next_number, split_at_first, words};
use super::number::Values;
use super::piece::{Array, Cells, FileNumbers, Piece, PieceGeometry, Shape, Site};
use super::reading::Reading;
use super::text::{parse_float, quote, to_str};
use crate::mesh::{Point, Region};
use crate::shape::Family;

pub(super) const CODEC: Codec = Codec {
    name: "obj",
    extensions: &["obj"],
    recognise,
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

fn recognise(file: &FileHead) -> bool {
    let mut statements = lines::trimmed(file.head()).filter(|line| !line.starts_with(b"#"));
    let is_preamble = |line: &[u8]| {
        matches!(words(line).next(), Some(b"mtllib" | b"usemtl" | b"o" | b"g" | b"s"))
    };
    statements.find(|line| !is_preamble(line)).is_some_and(|line| {
        let mut words = words(line);
        words.next() == Some(b"v") && (0..3).all(|_| next_number::<f64>(&mut words).is_ok())
    })
}

/// The names that one kind of statement gives to the cells that follow it.
#[derive(Default)]
struct Grouping {
    current: Option<String>,
    /// The first cell under the current name.
    start: usize,
    members: BTreeMap<String, Vec<usize>>,
}

impl Grouping {
    fn switch(&mut self, name: Option<String>, cell_count: usize) {
        if let Some(name) = self.current.take()
            && self.start < cell_count
        {
            self.members.entry(name).or_default().extend(self.start..cell_count);
        }
        self.current = name;
        self.start = cell_count;
    }

    /// One region for each name, unless there is one name and it covers everything.
    fn into_regions(mut self, cell_count: usize) -> impl Iterator<Item = Region> {
        self.switch(None, cell_count);
        let members = self.members.into_iter().filter(move |(_, cells)| cells.len() < cell_count);
        members.map(|(name, cells)| Region::new(name, cells))
    }
}

#[derive(Default)]
struct ObjModel {
    points: Vec<Point>,
    /// Three for each point that has a colour after its coordinates.
    colours: Vec<f64>,
    cells: Cells,
    objects: Grouping,
    groups: Grouping,
    materials: Grouping,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let mut model = ObjModel::default();
    reading.cursor(bytes).run(|cursor| model.read_statements(cursor, reading))?;
    let ObjModel { points, colours, mut cells, objects, groups, materials } = model;
    ensure!(!points.is_empty(), "the file has no vertices");
    let count = cells.len();
    if count == 0 {
        cells = Cells::of_lone_points(points.len(), reading)?;
    }
    let mut arrays = Vec::new();
    if colours.len() == 3 * points.len() {
        arrays.push(Array::new("RGB", Site::Point, 3, Values::compact(colours)));
    } else if !colours.is_empty() {
        reading.warn("the colours are left out, since only some vertices have one");
    }
    let mut piece = Piece::new(PieceGeometry::Cells(points, cells), arrays)?;
    piece.node_numbers = FileNumbers::counted_from(1);
    for grouping in [objects, groups, materials] {
        piece.regions.extend(grouping.into_regions(count));
    }
    Ok(Content::Piece(piece))
}

impl ObjModel {
    fn read_statements(&mut self, cursor: &mut Cursor, reading: &mut Reading) -> Result<()> {
        let mut joined = Vec::new();
        while let Some(line) = cursor.next_line()? {
            let line = split_at_first(line, b'#').0;
            if let Some(start) = line.strip_suffix(b"\\") {
                joined.extend(start);
                joined.push(b' ');
            } else if joined.is_empty() {
                self.statement(line, reading)?;
            } else {
                joined.extend(line);
                self.statement(&joined, reading)?;
                joined.clear();
            }
        }
        ensure!(joined.is_empty(), "the data ends early: expected the rest of the line");
        Ok(())
    }

    fn statement(&mut self, line: &[u8], reading: &mut Reading) -> Result<()> {
        let mut words = words(line);
        let Some(keyword) = words.next() else { return Ok(()) };
        let rest = line.trim_ascii()[keyword.len()..].trim_ascii();
        let name = || (!rest.is_empty()).then(|| to_str(rest).into_owned());
        let mut lowercase = smallvec::SmallVec::<[u8; 8]>::from_slice(keyword);
        lowercase.make_ascii_lowercase();
        match &lowercase[..] {
            b"v" => {
                self.points.push(lines::next_point(&mut words, 3)?);
                // A single further number is the weight of a control point.
                let more: Vec<f64> = words.map(lines::number).collect::<Result<_>>()?;
                self.colours.extend(more.get(..3).unwrap_or_default());
            }
            b"f" | b"fo" => {
                let vertices = self.vertices(words)?;
                match Shape::polygon(vertices.len()) {
                    Some(shape) => self.cells.add(&shape, &vertices),
                    None => {
                        let what = "faces with under 3 or over 1024 vertices, left out";
                        reading.tally(what.into(), 1);
                    }
                }
            }
            b"l" => {
                for ends in self.vertices(words)?.windows(2) {
                    self.cells.add(&Family::Segment.into(), ends);
                }
            }
            b"p" => {
                for vertex in self.vertices(words)? {
                    self.cells.add(&Shape::Vertex, &[vertex]);
                }
            }
            b"o" => self.objects.switch(name(), self.cells.len()),
            b"g" => self.groups.switch(name(), self.cells.len()),
            b"usemtl" => self.materials.switch(name(), self.cells.len()),
            b"curv" | b"surf" => reading.tally("free-form curves and surfaces, left out".into(), 1),
            b"call" => reading.warn("the files that `call` names are left out"),
            // The other lines concern textures, shading or free-form geometry, or are remarks.
            _ => {
                let is_number = parse_float(keyword).is_some();
                ensure!(!is_number, "expected a keyword, found {}", quote(keyword));
            }
        }
        Ok(())
    }

    /// The vertices that words such as `7`, `7/2/5` or `-1` refer to.
    fn vertices<'a>(&self, words: impl Iterator<Item = &'a [u8]>) -> Result<Vec<u32>> {
        let count = self.points.len() as i64;
        let vertex = |word| {
            let number: i64 = lines::number(split_at_first(word, b'/').0)?;
            let index = if number < 0 { count + number } else { number - 1 };
            if (0..count).contains(&index) {
                return Ok(index as u32);
            }
            Err(Error::malformed(format_args!("vertex {number} is not among the {count} so far")))
        };
        words.map(vertex).collect()
    }
}
