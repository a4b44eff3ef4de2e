//! The hybrid grids of the TAS code, whose tetrahedra and prisms list edges and not nodes.

mod write;

use glam::DVec3;

use super::codec::{Codec, Reader, Writer};
use super::content::Content;
use super::cursor::{self, Cursor, Encoding};
use super::error::{Error, Result, ensure};
use super::number::{ByteOrder, Scalar};
use super::piece::{Cells, FileNumbers, Geometry, Piece, key};
use super::reading::Reading;
use super::records::Framing;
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
fn detect(bytes: &[u8]) -> Option<(Framing, Scalar)> {
    let (framing, length) = Framing::detect(bytes)?;
    let integer =
        [Scalar::I32, Scalar::I64].into_iter().find(|integer| 19 * integer.size() + 8 == length);
    Some((framing, integer?))
}

fn recognise(bytes: &[u8]) -> bool {
    detect(bytes).is_some()
}

struct Records<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    framing: Framing,
    integer: Scalar,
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
        self.cursor.require(length, Scalar::U8)?;
        (0..count).try_for_each(|_| read(self.cursor))?;
        self.framing.close(self.cursor, length)
    }

    /// Reads a record of entries that each name `N` of `limit` nodes or edges, and perhaps a tag.
    fn lists<const N: usize>(
        &mut self,
        (name, count, tagged): (&str, usize, bool),
        (noun, limit): (&str, usize),
        mut take: impl FnMut([u32; N], i32) -> Result<()>,
    ) -> Result<()> {
        let integer = self.integer;
        self.each(name, count, (N + usize::from(tagged)) * integer.size(), |cursor| {
            let mut list = [0; N];
            list.iter_mut()
                .try_for_each(|index| cursor.index(integer, noun, limit).map(|i| *index = i))?;
            take(list, if tagged { cursor.number(integer)? } else { 0 })
        })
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
        let length = framing.length(cursor)?;
        let [nodes, tetrahedra, edges, _, triangles, _]: [i64; 6] = cursor.array(integer)?;
        cursor.take(8)?;
        let [.., prisms, pyramids, rectangles]: [i64; 13] = cursor.array(integer)?;
        let [nodes, tetrahedra, edges, triangles, prisms, pyramids, rectangles] =
            [nodes, tetrahedra, edges, triangles, prisms, pyramids, rectangles].map(cursor::count);
        let nodes = nodes?;
        let edges = edges?;
        let pyramids = pyramids?;
        framing.close(cursor, length)?;

        let mut records = Records { cursor, framing, integer };
        let of_nodes = ("node", nodes);
        let of_edges = ("edge", edges);
        let mut points = Vec::new();
        let mut by_edges = Vec::new();
        let mut ends = Vec::new();
        records.each("DS_ND", nodes, 24, |cursor| {
            cursor.point(Scalar::F64, 3).map(|point| points.push(point))
        })?;
        records.lists(("IDS_EL", tetrahedra?, false), of_edges, |list: [u32; 6], _| {
            by_edges.push(list);
            Ok(())
        })?;
        records.lists(("IDS_ED", edges, false), of_nodes, |edge: [u32; 2], _| {
            ends.push(edge);
            Ok(())
        })?;
        let mut cells = Cells::default();
        let mut faces = Vec::new();
        for (number, list) in (1..).zip(by_edges) {
            let pair = |k: usize| [ends[list[k] as usize], ends[list[k + 3] as usize]];
            let [[a, b], [c, d]] = pair(0);
            let nodes = key([a, b, c, d]);
            if nodes.len() < 4 || (1..3).any(|k| key(pair(k).concat()) != nodes) {
                let cause = format!(
                    "the opposite edges of tetrahedron {number} do not join the same four nodes"
                );
                return Err(Error::malformed(cause).within("IDS_EL"));
            }
            let [u, v, w] = [b, c, d]
                .map(|n| DVec3::from(points[n as usize]) - DVec3::from(points[a as usize]));
            cells.add(
                &Family::Tetrahedron.into(),
                &if u.cross(v).dot(w) < 0.0 { [a, b, d, c] } else { [a, b, c, d] },
            );
        }
        records.lists(("IDS_BD", triangles?, true), of_nodes, |nodes: [u32; 3], tag| {
            faces.push((Family::Triangle, nodes.to_vec(), tag));
            Ok(())
        })?;
        records.lists(("JPRISM", prisms?, false), of_edges, |[.., a, b, c]: [u32; 9], _| {
            let nodes = [0, 1].map(|end| [a, b, c].map(|edge| ends[edge as usize][end]));
            cells.add(&Family::Prism.into(), nodes.as_flattened());
            Ok(())
        })?;
        records.lists(("IPYR", pyramids, false), of_nodes, |nodes: [u32; 5], _| {
            cells.add(&Family::Pyramid.into(), &nodes);
            Ok(())
        })?;
        records.lists(("JPYR", pyramids, false), of_edges, |_: [u32; 8], _| Ok(()))?;
        records.lists(("IDS_RECT", rectangles?, true), of_nodes, |nodes: [u32; 4], tag| {
            faces.push((Family::Quadrilateral, nodes.to_vec(), tag));
            Ok(())
        })?;
        if !cursor.rest().is_empty() {
            reading.tally("bytes after the last record, left out".into(), cursor.rest().len());
        }
        let mut tags = vec![0; cells.len()];
        for (family, nodes, tag) in faces {
            cells.add(&family.into(), &nodes);
            tags.push(tag);
        }
        Ok(Content::Piece(Piece {
            tags,
            node_numbers: FileNumbers::counted_from(1),
            ..Piece::new(Geometry::Cells(points, cells), Vec::new())?
        }))
    })
}
