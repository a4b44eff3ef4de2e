//! The hybrid grids of the TAS code, whose tetrahedra and prisms list edges and not nodes.

mod write;

use glam::DVec3;

use super::codec::{Codec, Reader, Writer};
use super::content::Content;
use super::cursor::{self, Cursor, Encoding};
use super::error::{Error, Result, ensure};
use super::number::{ByteOrder, NumberType};
use super::piece::{Cells, FileNumbers, Piece, PieceGeometry};
use super::reading::Reading;
use super::records::Framing;
use crate::mesh::{Point, vertex_key};
use crate::shape::Family;

pub(super) const CODEC: Codec = Codec {
    name: "tas",
    extensions: &["tas"],
    recognise: |file| recognise(file.head()),
    read: Some(Reader::Bytes(read)),
    write_mesh: Some(Writer { extensions: &["tas"], prepare: write::write }),
    ..Codec::BLANK
};

/// The framing, and the type of the integers: the header has 19 of them, and one real.
fn detect(bytes: &[u8]) -> Option<(Framing, NumberType)> {
    let (framing, length) = Framing::detect(bytes)?;
    let integer = [NumberType::I32, NumberType::I64]
        .into_iter()
        .find(|integer| 19 * integer.size() + 8 == length);
    Some((framing, integer?))
}

fn recognise(bytes: &[u8]) -> bool {
    detect(bytes).is_some()
}

struct Records<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    framing: Framing,
    integer: NumberType,
}

impl Records<'_, '_> {
    /// Reads the record `name`, whose `count` entries take `size` bytes each.
    fn each(
        &mut self,
        name: &str,
        count: usize,
        size: usize,
        mut read: impl FnMut(&mut Cursor) -> Result<()>,
    ) -> Result<()> {
        self.cursor.section = name.into();
        // A writer may leave out a record that would be empty.
        if count == 0 && !matches!(self.framing.length(&mut self.cursor.clone()), Ok(0)) {
            return Ok(());
        }
        let length = self.framing.length(self.cursor)?;
        let needed = count.saturating_mul(size);
        ensure!(
            length == needed,
            "the record has {length} bytes, but its {count} entries need {needed}"
        );
        self.cursor.require(length, NumberType::U8)?;
        (0..count).try_for_each(|_| read(self.cursor))?;
        self.framing.close(self.cursor, length)
    }

    /// Reads a record of `count` entries that each name `N` nodes or edges.
    fn lists<const N: usize>(
        &mut self,
        name: &str,
        count: usize,
        named: NumberedItems,
    ) -> Result<Vec<[u32; N]>> {
        let integer = self.integer;
        let mut lists = Vec::new();
        self.each(name, count, N * integer.size(), |cursor| {
            lists.push(named.read(cursor, integer)?);
            Ok(())
        })?;
        Ok(lists)
    }

    /// Reads a record of `count` boundary faces, each with `N` nodes and then its tag.
    fn faces<const N: usize>(
        &mut self,
        name: &str,
        count: usize,
        nodes: NumberedItems,
    ) -> Result<Vec<([u32; N], i32)>> {
        let integer = self.integer;
        let mut faces = Vec::new();
        self.each(name, count, (N + 1) * integer.size(), |cursor| {
            faces.push((nodes.read(cursor, integer)?, cursor.number(integer)?));
            Ok(())
        })?;
        Ok(faces)
    }
}

/// The nodes or the edges, as the things that a record's numbers name.
#[derive(Clone, Copy)]
struct NumberedItems {
    noun: &'static str,
    count: usize,
}

impl NumberedItems {
    fn read<const N: usize>(self, cursor: &mut Cursor, integer: NumberType) -> Result<[u32; N]> {
        let mut indices = [0; N];
        for index in &mut indices {
            *index = cursor.index(integer, self.noun, self.count)?;
        }
        Ok(indices)
    }
}

/// How many of each thing the header announces.
struct TasHeader {
    nodes: usize,
    edges: usize,
    triangles: usize,
    rectangles: usize,
    tetrahedra: usize,
    prisms: usize,
    pyramids: usize,
}

impl TasHeader {
    fn read(cursor: &mut Cursor, framing: Framing, integer: NumberType) -> Result<Self> {
        let length = framing.length(cursor)?;
        let [nodes, tetrahedra, edges, _, triangles, _]: [i64; 6] = cursor.array(integer)?;
        cursor.take(NumberType::F64.size())?;
        let [.., prisms, pyramids, rectangles]: [i64; 13] = cursor.array(integer)?;
        let header = Self {
            nodes: cursor::count(nodes)?,
            edges: cursor::count(edges)?,
            triangles: cursor::count(triangles)?,
            rectangles: cursor::count(rectangles)?,
            tetrahedra: cursor::count(tetrahedra)?,
            prisms: cursor::count(prisms)?,
            pyramids: cursor::count(pyramids)?,
        };
        framing.close(cursor, length)?;
        Ok(header)
    }
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    reading.cursor(bytes).run(|cursor| {
        cursor.section = "the header".into();
        let framed = detect(bytes);
        cursor.encoding =
            Encoding::Binary(framed.map_or(ByteOrder::Little, |(framing, _)| framing.order));
        let cause = "a TAS grid begins with a Fortran record of 19 integers and one real";
        let (framing, integer) = framed.ok_or_else(|| Error::malformed(cause))?;
        let header = TasHeader::read(cursor, framing, integer)?;
        let piece = read_grid(&header, &mut Records { cursor, framing, integer })?;
        if !cursor.rest().is_empty() {
            reading.tally("bytes after the last record, left out".into(), cursor.rest().len());
        }
        Ok(Content::Piece(piece))
    })
}

fn read_grid(header: &TasHeader, records: &mut Records) -> Result<Piece> {
    let nodes = NumberedItems { noun: "node", count: header.nodes };
    let edges = NumberedItems { noun: "edge", count: header.edges };
    let mut points = Vec::new();
    records.each("DS_ND", header.nodes, 3 * NumberType::F64.size(), |cursor| {
        points.push(cursor.point(NumberType::F64, 3)?);
        Ok(())
    })?;
    let tetrahedra = records.lists::<6>("IDS_EL", header.tetrahedra, edges)?;
    let ends = records.lists::<2>("IDS_ED", header.edges, nodes)?;
    let mut cells = Cells::default();
    for (number, own_edges) in (1..).zip(tetrahedra) {
        let Some(vertices) = tetrahedron(own_edges.map(|edge| ends[edge as usize]), &points) else {
            let cause = format!(
                "the opposite edges of tetrahedron {number} do not join the same four nodes"
            );
            return Err(Error::malformed(cause).within("IDS_EL"));
        };
        cells.add(&Family::Tetrahedron.into(), &vertices);
    }
    let triangles = records.faces::<3>("IDS_BD", header.triangles, nodes)?;
    // A prism's last three edges run from its bottom to its top.
    for [.., a, b, c] in records.lists::<9>("JPRISM", header.prisms, edges)? {
        let vertices = [0, 1].map(|end| [a, b, c].map(|edge| ends[edge as usize][end]));
        cells.add(&Family::Prism.into(), vertices.as_flattened());
    }
    for vertices in records.lists::<5>("IPYR", header.pyramids, nodes)? {
        cells.add(&Family::Pyramid.into(), &vertices);
    }
    records.lists::<8>("JPYR", header.pyramids, edges)?;
    let rectangles = records.faces::<4>("IDS_RECT", header.rectangles, nodes)?;

    let mut tags = vec![0; cells.len()];
    for (vertices, tag) in triangles {
        cells.add(&Family::Triangle.into(), &vertices);
        tags.push(tag);
    }
    for (vertices, tag) in rectangles {
        cells.add(&Family::Quadrilateral.into(), &vertices);
        tags.push(tag);
    }
    let mut piece = Piece::new(PieceGeometry::Cells(points, cells), Vec::new())?;
    piece.tags = tags;
    piece.node_numbers = FileNumbers::counted_from(1);
    Ok(piece)
}

/// The vertices, positively oriented, of the tetrahedron in which edge k lies opposite edge k + 3.
fn tetrahedron(edges: [[u32; 2]; 6], points: &[Point]) -> Option<[u32; 4]> {
    let [a, b] = edges[0];
    let [c, d] = edges[3];
    let vertices = vertex_key([a, b, c, d]);
    let joins_them = |k: usize| vertex_key([edges[k], edges[k + 3]].concat()) == vertices;
    if vertices.len() < 4 || !joins_them(1) || !joins_them(2) {
        return None;
    }
    let position = |vertex: u32| DVec3::from(points[vertex as usize]);
    let [u, v, w] = [b, c, d].map(|vertex| position(vertex) - position(a));
    Some(if u.cross(v).dot(w) < 0.0 { [a, b, d, c] } else { [a, b, c, d] })
}
