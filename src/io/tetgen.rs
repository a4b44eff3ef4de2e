//! The `.node`, `.ele` and `.face` files of TetGen, and those of Triangle in the plane.
//!
//! Versions of the two programs order the nodes of a quadratic element differently. Those nodes
//! lie midway along the edges, so the first element shows which order a file has.

use std::path::{Path, PathBuf};

use super::codec::{Codec, Reader};
use super::content::Content;
use super::cursor::Cursor;
use super::error::{Error, Result, ensure};
use super::node_order::match_nodes;
use super::number::{NumberType, Values};
use super::numbering::Numbering;
use super::piece::{Array, Cells, FileNumbers, Piece, PieceGeometry, Shape, Site};
use super::reading::Reading;
use crate::mesh::{ElementDescription, Point};
use crate::shape::{Curved, Family, NodeOrder};

pub(super) const CODEC: Codec = Codec {
    name: "tetgen",
    extensions: &["node", "ele"],
    trusts_extension: |_| true,
    read: Some(Reader::Path(read)),
    ..Codec::BLANK
};

#[derive(Default)]
struct TetgenFiles {
    points: Vec<Point>,
    numbering: Numbering,
    node_numbers: Vec<i64>,
    element_numbers: Vec<i64>,
    cells: Cells,
    tags: Vec<i32>,
    arrays: Vec<Array>,
}

fn read(path: &Path, reading: &mut Reading) -> Result<Content> {
    let mut mesh = TetgenFiles::default();
    let sibling = |extension: &str| {
        let own = path.extension().filter(|own| own.eq_ignore_ascii_case(extension));
        let spellings = [own.unwrap_or(extension.as_ref()), extension.to_uppercase().as_ref()]
            .map(|e| path.with_extension(e));
        spellings.iter().find(|path| path.exists()).unwrap_or(&spellings[0]).clone()
    };
    let mut part = |path: PathBuf, read: fn(&mut TetgenFiles, &mut Cursor) -> Result<()>| {
        let bytes = reading.bytes(&path)?;
        let whole =
            |cursor: &mut Cursor| read(&mut mesh, cursor).and_then(|()| cursor.expect_end());
        reading.cursor(&bytes).with_comments().run(whole).map_err(|error| error.in_file(&path))
    };
    part(sibling("node"), TetgenFiles::nodes)?;
    part(sibling("ele"), TetgenFiles::elements)?;
    if sibling("face").exists() {
        part(sibling("face"), TetgenFiles::faces)?;
    }
    let TetgenFiles { points, cells, tags, mut arrays, node_numbers, element_numbers, .. } = mesh;
    for array in arrays.iter_mut().filter(|array| array.site == Site::Cell) {
        if let Values::F64(values) = &mut array.values {
            values.resize(cells.len(), f64::NAN);
        }
    }
    Ok(Content::Piece(Piece {
        tags,
        node_numbers: FileNumbers::listed(node_numbers),
        element_numbers: FileNumbers::listed(element_numbers),
        ..Piece::new(PieceGeometry::Cells(points, cells), arrays)?
    }))
}

/// The count on the first line, and the numbers after it, which may be left out.
fn header<const N: usize>(
    cursor: &mut Cursor,
    mut rest: [usize; N],
) -> Result<(usize, [usize; N])> {
    let count = cursor.count(NumberType::I32)?;
    for number in &mut rest {
        if cursor.line_goes_on() {
            *number = cursor.parse_count()?;
        }
    }
    Ok((count, rest))
}

/// Reads the values that end a line, one for each column.
fn row(cursor: &mut Cursor, columns: &mut [Vec<f64>]) -> Result<()> {
    for column in columns {
        ensure!(cursor.line_goes_on(), "the line has fewer values than the first line announces");
        column.push(cursor.parse()?);
    }
    cursor.line();
    Ok(())
}

impl TetgenFiles {
    fn nodes(&mut self, cursor: &mut Cursor) -> Result<()> {
        let (count, [dimension, attributes, markers]) = header(cursor, [3, 0, 0])?;
        ensure!(matches!(dimension, 2 | 3), "the dimension is {dimension}, not 2 or 3");
        cursor.require(count.max(1).saturating_mul(attributes), NumberType::F64)?;
        let mut columns = vec![Vec::new(); attributes + markers.min(1)];
        for position in 0..count {
            let number = cursor.parse()?;
            self.numbering.insert(number, position);
            self.node_numbers.push(number);
            self.points.push(cursor.point(NumberType::F64, dimension)?);
            row(cursor, &mut columns)?;
        }
        for (k, column) in columns.into_iter().enumerate() {
            let name =
                if k < attributes { format!("attribute {}", k + 1) } else { "marker".into() };
            self.arrays.push(Array::new(name, Site::Point, 1, Values::F64(column)));
        }
        Ok(())
    }

    fn elements(&mut self, cursor: &mut Cursor) -> Result<()> {
        let (count, [width, attributes]) = header(cursor, [4, 0])?;
        ensure!(matches!(width, 3 | 4 | 6 | 10), "an element has 3, 4, 6 or 10 nodes, not {width}");
        let family = if width % 3 == 0 { Family::Triangle } else { Family::Tetrahedron };
        let curved =
            if width > 4 { Curved::lagrange(family, 2, NodeOrder::Vtk).ok() } else { None };
        let shape = curved.clone().map_or(family.into(), Shape::Curved);
        cursor.require(count.max(1).saturating_mul(attributes), NumberType::F64)?;
        let mut columns = vec![Vec::new(); attributes];
        let mut order: Vec<usize> = (0..width).collect();
        for cell in 0..count {
            let (number, nodes) = self.cell(cursor, width)?;
            self.element_numbers.push(number);
            if let (0, Some(curved)) = (cell, &curved) {
                order = self.node_order(curved, &nodes)?;
            }
            self.cells.add(&shape, &order.iter().map(|&k| nodes[k]).collect::<Vec<_>>());
            row(cursor, &mut columns)?;
        }
        self.tags.resize(count, 0);
        self.arrays.extend(
            columns.into_iter().map(|c| Array::new("region", Site::Cell, 1, Values::F64(c))),
        );
        Ok(())
    }

    /// Only faces with a marker are kept: the list may hold every face of the mesh.
    fn faces(&mut self, cursor: &mut Cursor) -> Result<()> {
        let (count, [markers]) = header(cursor, [0])?;
        let quadratic = self.cells.len() > 0 && self.cells.shape(0).node_count() == 10;
        for _ in 0..count {
            let (number, nodes) = self.cell(cursor, 3)?;
            let mut rest = Vec::new();
            while cursor.line_goes_on() {
                rest.push(cursor.parse::<i32>()?);
            }
            // Newer versions list a quadratic face's other nodes before its marker.
            let marker = rest.get(if quadratic && rest.len() > 3 { 3 } else { 0 });
            if markers > 0
                && let Some(&marker) = marker
                && marker != 0
            {
                self.element_numbers.push(number);
                self.cells.add(&Family::Triangle.into(), &nodes);
                self.tags.push(marker);
            }
        }
        Ok(())
    }

    /// The number and the nodes of an element or a face.
    fn cell(&self, cursor: &mut Cursor, width: usize) -> Result<(i64, Vec<u32>)> {
        let number: i64 = cursor.parse()?;
        let node = |_| {
            let node = cursor.parse()?;
            let missing =
                || format!("entry {number} names node {node}, which is not in the .node file");
            self.numbering.get(node).ok_or_else(|| Error::malformed(missing()))
        };
        Ok((number, (0..width).map(node).collect::<Result<_>>()?))
    }

    /// For each node of `shape`, its place among the `nodes` as the file lists them.
    fn node_order(&self, shape: &Curved, nodes: &[u32]) -> Result<Vec<usize>> {
        let points: Vec<Point> = nodes.iter().map(|&node| self.points[node as usize]).collect();
        let vertices = &points[..shape.reference().vertex_count()];
        match_nodes(shape, vertices, &points)
            .ok_or_else(|| Error::malformed("the further nodes do not lie midway along the edges"))
    }
}
