//! From VTK's lists of cells to ours. A strip or a poly-line becomes several cells.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::markers;
use super::origins::CellOrigins;
use super::types::{
    self, BEZIER, CONVEX_POINT_SET, PIXEL, POLY_LINE, POLY_VERTEX, POLYHEDRON, STRIP, VOXEL,
};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::Values;
use crate::io::piece::{
    Array, Cells, Piece, PieceGeometry, Shape, Site, take_array, with_hanging_nodes,
};
use crate::io::reading::Reading;
use crate::mesh::Point;
use crate::shape::{Family, NodeOrder, convex_hull};

/// Lists of indices, one after another.
#[derive(Default)]
pub(in crate::io) struct Lists {
    pub(in crate::io) ends: Vec<u32>,
    pub(in crate::io) items: Vec<u32>,
}

impl Lists {
    pub(in crate::io) fn new(ends: Vec<u32>, items: Vec<u32>) -> Result<Self> {
        let last = ends.last().map_or(0, |&end| end as usize);
        let length = items.len();
        ensure!(ends.is_sorted(), "the offsets are negative or do not ascend");
        ensure!(last <= length, "the offsets reach {last}, but there are only {length} indices");
        Ok(Self { ends, items })
    }

    /// From lists that each begin with their length.
    pub(super) fn from_counted(mut stream: &[u32], count: usize) -> Result<Self> {
        let mut lists = Self::default();
        for list in 0..count {
            let split =
                stream.split_first().and_then(|(&n, rest)| rest.split_at_checked(n as usize));
            let Some((items, rest)) = split else {
                let cause = format!("list {list} of {count} runs past the announced size");
                return Err(Error::malformed(cause));
            };
            lists.items.extend(items);
            lists.ends.push(lists.items.len() as u32);
            stream = rest;
        }
        Ok(lists)
    }

    #[inline]
    pub(super) fn get(&self, list: usize) -> &[u32] {
        let start = list.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start as usize..self.ends[list] as usize]
    }
}

/// Where a file keeps the faces of its polyhedra.
#[derive(Default)]
pub(in crate::io) enum Faces {
    /// In place of each cell's nodes: the number of faces, then each with its length.
    #[default]
    Inline,
    /// The same, in lists of their own.
    Streams(Lists),
    /// The vertices of each face, and the faces of each cell.
    Shared(Lists, Lists),
}

/// Cells as a VTK file lists them.
#[derive(Default)]
pub(in crate::io) struct Listing {
    pub(in crate::io) types: Vec<u8>,
    pub(in crate::io) nodes: Lists,
    pub(in crate::io) faces: Faces,
    /// Whether the file is older than the renumbering of Lagrange hexahedra.
    pub(in crate::io) old_numbering: bool,
}

impl Listing {
    /// Adds one of the four lists of polygonal data.
    pub(super) fn extend(&mut self, cell_type: u8, lists: &Lists) {
        for list in 0..lists.ends.len() {
            self.types.push(cell_type);
            self.nodes.items.extend(lists.get(list));
            self.nodes.ends.push(self.nodes.items.len() as u32);
        }
    }

    pub(super) fn into_piece(
        self,
        points: Vec<Point>,
        arrays: Vec<Array>,
        reading: &mut Reading,
    ) -> Result<Piece> {
        self.into_piece_with_origins(points, arrays, reading).map(|(piece, _)| piece)
    }

    /// The same, with what it takes to fit further cell arrays to the piece.
    pub(in crate::io) fn into_piece_with_origins(
        self,
        points: Vec<Point>,
        mut arrays: Vec<Array>,
        reading: &mut Reading,
    ) -> Result<(Piece, CellOrigins)> {
        let count = self.types.len();
        let lists = self.nodes.ends.len();
        ensure!(count == lists, "there are {lists} cells, but {count} cell types");
        for Array { name, components, values, .. } in arrays.iter().filter(|a| a.site == Site::Cell)
        {
            let tuples = values.len() / components;
            ensure!(tuples == count, "array {name:?} is for {tuples} cells, but there are {count}");
        }
        if count == 0 && !points.is_empty() {
            arrays.retain(|array| array.site != Site::Cell);
            let cells = Cells::of_lone_points(points.len(), reading)?;
            let piece = markers::piece(PieceGeometry::Cells(points, cells), arrays)?;
            return Ok((piece, CellOrigins::default()));
        }
        let degrees = take_array(&mut arrays, types::DEGREES, Site::Cell, 3);
        let has_bezier = self.types.iter().any(|cell_type| BEZIER.contains(cell_type));
        let weights =
            if has_bezier { take_array(&mut arrays, types::WEIGHTS, Site::Point, 1) } else { None };
        if degrees.is_none()
            && !has_bezier
            && let Some(shape) = self.only_shape()
        {
            let Lists { mut items, ends } = self.nodes;
            drop(ends);
            items.truncate(count * shape.node_count());
            let piece = markers::piece(
                PieceGeometry::Cells(points, Cells::uniform(shape, items)?),
                arrays,
            )?;
            return Ok((piece, CellOrigins::default()));
        }
        let (cells, origins) = self.convert(&points, degrees, weights, reading)?;
        for array in arrays.iter_mut().filter(|array| array.site == Site::Cell) {
            array.values = array.values.gather(array.components, &origins);
        }
        let piece = markers::piece(PieceGeometry::Cells(points, cells), arrays)?;
        Ok((piece, CellOrigins::new(origins)))
    }

    fn node_order(&self) -> NodeOrder {
        if self.old_numbering { NodeOrder::Vtk8 } else { NodeOrder::Vtk }
    }

    /// The shape of all cells, if their nodes can stay where they are.
    fn only_shape(&self) -> Option<Shape> {
        let first = *self.types.first()?;
        let width = self.nodes.get(0).len();
        let shape = types::shape(first, width, None, self.node_order())?;
        let regular = shape.node_count() == width
            && !matches!(first, PIXEL | VOXEL)
            && self.types.iter().all(|&other| other == first)
            && self.nodes.ends.iter().zip(1..).all(|(&end, n)| end as usize == n * width);
        regular.then_some(shape)
    }

    /// The cells, and for each the listed cell that it comes from.
    fn convert(
        &self,
        points: &[Point],
        degrees: Option<Values>,
        weights: Option<Values>,
        reading: &mut Reading,
    ) -> Result<(Cells, Vec<u32>)> {
        let mut converter = Converter {
            order: self.node_order(),
            points,
            degrees,
            weights,
            cells: Cells::default(),
            known: FxHashMap::default(),
        };
        let mut origins = Vec::new();
        let mut skipped = BTreeMap::new();
        for (cell, &cell_type) in self.types.iter().enumerate() {
            let nodes = self.nodes.get(cell);
            let is_added = match cell_type {
                POLY_VERTEX | POLY_LINE | STRIP => converter.add_chain(cell_type, nodes),
                POLYHEDRON => converter.add_polyhedron(&self.faces_of(cell)?),
                CONVEX_POINT_SET => converter.add_hull(nodes),
                _ => converter.add_fixed(cell, cell_type, nodes, reading)?,
            };
            if !is_added {
                *skipped.entry(cell_type).or_insert(0) += 1;
            }
            origins.resize(converter.cells.len(), cell as u32);
        }
        for (cell_type, count) in skipped {
            reading.tally(format!("{}, left out", types::complaint(cell_type)), count);
        }
        Ok((converter.cells, origins))
    }

    /// The points of each face of a polyhedron.
    fn faces_of(&self, cell: usize) -> Result<Vec<&[u32]>> {
        let faces = match &self.faces {
            Faces::Inline => split_stream(self.nodes.get(cell)),
            Faces::Streams(streams) => split_stream(streams.get(cell)),
            Faces::Shared(faces, of_cells) => {
                let face =
                    |&f: &u32| ((f as usize) < faces.ends.len()).then(|| faces.get(f as usize));
                of_cells.get(cell).iter().map(face).collect()
            }
        };
        faces.ok_or_else(|| {
            Error::malformed(format_args!("the faces of cell {cell} are missing or out of range"))
        })
    }
}

/// The faces in a list of their number, and then each with its length.
fn split_stream(stream: &[u32]) -> Option<Vec<&[u32]>> {
    let (&count, mut rest) = stream.split_first()?;
    let mut faces = Vec::new();
    for _ in 0..count {
        let (&length, tail) = rest.split_first()?;
        let (face, tail) = tail.split_at_checked(length as usize)?;
        faces.push(face);
        rest = tail;
    }
    Some(faces)
}

/// What decides a cell's shape: its type, its number of points, and its stated orders.
type Signature = (u8, usize, Option<[u32; 3]>);

/// Makes our cells from VTK's. Each `add` method returns false for a cell that has no shape.
struct Converter<'a> {
    order: NodeOrder,
    points: &'a [Point],
    degrees: Option<Values>,
    weights: Option<Values>,
    cells: Cells,
    /// The shape for each signature met, with its number once a cell has it.
    known: FxHashMap<Signature, Option<(Shape, Option<u32>)>>,
}

impl Converter<'_> {
    /// Adds the vertices of a poly-vertex, the segments of a poly-line or the triangles of a strip.
    fn add_chain(&mut self, cell_type: u8, nodes: &[u32]) -> bool {
        match cell_type {
            POLY_VERTEX => nodes.chunks(1).for_each(|v| self.cells.add(&Shape::Vertex, v)),
            POLY_LINE => nodes.windows(2).for_each(|v| self.cells.add(&Family::Segment.into(), v)),
            _ => self.cells.add_strip(nodes),
        }
        true
    }

    fn add_polyhedron(&mut self, faces: &[&[u32]]) -> bool {
        if let Some((shape, vertices)) = Shape::polyhedron(faces) {
            self.cells.add(&shape, &vertices);
        } else if let Some((shape, vertices)) = with_hanging_nodes(faces, self.points) {
            self.cells.add(&shape, &vertices);
        } else {
            return false;
        }
        true
    }

    fn add_hull(&mut self, nodes: &[u32]) -> bool {
        let position = |&node: &u32| self.points.get(node as usize).map(|&point| point.into());
        let positions: Option<Vec<_>> = nodes.iter().map(position).collect();
        let Some(hull) = positions.and_then(|positions| convex_hull(&positions)) else {
            return false;
        };
        let faces: Vec<Vec<u32>> =
            hull.iter().map(|face| face.iter().map(|&corner| nodes[corner]).collect()).collect();
        self.add_polyhedron(&faces.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// Adds a cell whose shape follows from its type and its number of points.
    fn add_fixed(
        &mut self,
        cell: usize,
        cell_type: u8,
        nodes: &[u32],
        reading: &mut Reading,
    ) -> Result<bool> {
        let found = nodes.len();
        let orders = self.degrees.as_ref().map(|d| [0, 1, 2].map(|k| d.get(3 * cell + k) as u32));
        let known = self
            .known
            .entry((cell_type, found, orders))
            .or_insert_with(|| Some((types::shape(cell_type, found, orders, self.order)?, None)));
        let Some((shape, kind)) = known else { return Ok(false) };
        let needed = shape.node_count();
        ensure!(
            found >= needed,
            "cell {cell} has {found} points, but type {cell_type} needs {needed}"
        );
        if found > needed {
            reading.tally("cells with more points than their type uses".into(), 1);
        }
        let kind = match (&*shape, &self.weights) {
            (Shape::Curved(curved), Some(weights)) if BEZIER.contains(&cell_type) => {
                let weight = |&node: &u32| {
                    if (node as usize) < weights.len() { weights.get(node as usize) } else { 1.0 }
                };
                let rational = curved.bezier(&nodes.iter().map(weight).collect::<Vec<_>>());
                let fault = |error| Error::malformed(format_args!("cell {cell}: {error}"));
                self.cells.kind(&Shape::Curved(rational.map_err(fault)?))
            }
            _ => *kind.get_or_insert_with(|| self.cells.kind(shape)),
        };
        // Pixels and voxels count their corners in binary, not around the cell.
        let gray = usize::from(matches!(cell_type, PIXEL | VOXEL));
        self.cells.push(kind, (0..needed).map(|i| nodes[i ^ (i >> 1 & gray)]));
        Ok(true)
    }
}
