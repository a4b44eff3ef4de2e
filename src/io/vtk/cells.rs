//! From VTK's lists of cells to ours. A strip or a poly-line becomes several cells.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::markers;
use super::origins::CellOrigins;
use super::types::{self, PIXEL, POLY_LINE, POLY_VERTEX, POLYHEDRON, STRIP, VOXEL};
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{Array, Cells, Geometry, Piece, Shape, Site};
use crate::io::reading::Reading;
use crate::mesh::Point;
use crate::shape::{Family, NodeOrder};

/// Lists of indices, one after another.
#[derive(Default)]
pub(in crate::io) struct Lists {
    pub(in crate::io) ends: Vec<u32>,
    pub(in crate::io) items: Vec<u32>,
}

impl Lists {
    pub(in crate::io) fn new(ends: Vec<u32>, items: Vec<u32>) -> Result<Self> {
        let (last, length) = (ends.last().map_or(0, |&end| end as usize), items.len());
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
            ensure!(split.is_some(), "list {list} of {count} runs past the announced size");
            let (items, rest) = split.unwrap_or_default();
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
        let (count, lists) = (self.types.len(), self.nodes.ends.len());
        ensure!(count == lists, "there are {lists} cells, but {count} cell types");
        for Array { name, components, values, .. } in arrays.iter().filter(|a| a.site == Site::Cell)
        {
            let tuples = values.len() / components;
            ensure!(tuples == count, "array {name:?} is for {tuples} cells, but there are {count}");
        }
        if count == 0 && !points.is_empty() {
            reading.tally("points without any cell, shown as vertices".into(), points.len());
            arrays.retain(|array| array.site != Site::Cell);
            let cells = Cells::uniform(Shape::Vertex, (0..points.len() as u32).collect())?;
            let piece = markers::piece(Geometry::Cells(points, cells), arrays)?;
            return Ok((piece, CellOrigins::default()));
        }
        let is_degrees = |array: &Array| {
            (&*array.name, array.site, array.components) == (types::DEGREES, Site::Cell, 3)
        };
        let degrees = arrays.iter().position(is_degrees).map(|index| arrays.remove(index));
        if let Some(shape) = self.only_shape().filter(|_| degrees.is_none()) {
            let Lists { mut items, ends } = self.nodes;
            drop(ends);
            items.truncate(count * shape.node_count());
            let piece =
                markers::piece(Geometry::Cells(points, Cells::uniform(shape, items)?), arrays)?;
            return Ok((piece, CellOrigins::default()));
        }
        let (cells, origins) = self.convert(degrees, reading)?;
        for array in arrays.iter_mut().filter(|array| array.site == Site::Cell) {
            array.values = array.values.gather(array.components, &origins);
        }
        let piece = markers::piece(Geometry::Cells(points, cells), arrays)?;
        Ok((piece, CellOrigins::new(origins)))
    }

    fn node_order(&self) -> NodeOrder {
        if self.old_numbering { NodeOrder::Vtk8 } else { NodeOrder::Vtk }
    }

    /// The shape of all cells, if their nodes can stay where they are.
    fn only_shape(&self) -> Option<Shape> {
        let (first, width) = (*self.types.first()?, self.nodes.get(0).len());
        let shape = types::shape(first, width, None, self.node_order())?;
        let regular = shape.node_count() == width
            && !matches!(first, PIXEL | VOXEL)
            && self.types.iter().all(|&other| other == first)
            && self.nodes.ends.iter().zip(1..).all(|(&end, n)| end as usize == n * width);
        regular.then_some(shape)
    }

    /// The cells, and for each the listed cell that it comes from.
    fn convert(&self, degrees: Option<Array>, reading: &mut Reading) -> Result<(Cells, Vec<u32>)> {
        let (mut cells, mut origins) = (Cells::default(), Vec::new());
        let (mut known, mut skipped) = (FxHashMap::default(), BTreeMap::new());
        for (cell, &cell_type) in self.types.iter().enumerate() {
            let nodes = self.nodes.get(cell);
            let mut add = |shape: Shape, nodes: &[u32]| cells.add(&shape, nodes);
            let mut skip = || *skipped.entry(cell_type).or_insert(0) += 1;
            match cell_type {
                POLY_VERTEX => nodes.chunks(1).for_each(|v| add(Shape::Vertex, v)),
                POLY_LINE => nodes.windows(2).for_each(|v| add(Family::Segment.into(), v)),
                STRIP => {
                    for (i, v) in nodes.windows(3).enumerate() {
                        // A strip turns a corner by repeating a point.
                        if v[0] != v[1] && v[1] != v[2] && v[0] != v[2] {
                            add(Family::Triangle.into(), &[v[i % 2], v[1 - i % 2], v[2]]);
                        }
                    }
                }
                POLYHEDRON => match self.polyhedron(cell)? {
                    Some((shape, vertices)) => add(shape, &vertices),
                    None => skip(),
                },
                _ => {
                    let orders = degrees
                        .as_ref()
                        .map(|d| [0, 1, 2].map(|k| d.values.get(3 * cell + k) as u32));
                    let found = nodes.len();
                    let kind = known.entry((cell_type, found, orders)).or_insert_with(|| {
                        let shape = types::shape(cell_type, found, orders, self.node_order())?;
                        Some((cells.kind(&shape), shape.node_count()))
                    });
                    let Some((kind, needed)) = *kind else {
                        skip();
                        continue;
                    };
                    ensure!(
                        found >= needed,
                        "cell {cell} has {found} points, but type {cell_type} needs {needed}"
                    );
                    if found > needed {
                        reading.tally("cells with more points than their type uses".into(), 1);
                    }
                    // Pixels and voxels count their corners in binary, not around the cell.
                    let gray = usize::from(matches!(cell_type, PIXEL | VOXEL));
                    cells.push(kind, (0..needed).map(|i| nodes[i ^ (i >> 1 & gray)]));
                }
            }
            origins.resize(cells.len(), cell as u32);
        }
        for (cell_type, count) in skipped {
            reading.tally(format!("{}, left out", types::complaint(cell_type)), count);
        }
        Ok((cells, origins))
    }

    fn polyhedron(&self, cell: usize) -> Result<Option<(Shape, Vec<u32>)>> {
        let fault = || {
            Error::malformed(format_args!("the faces of cell {cell} are missing or out of range"))
        };
        let stream = match &self.faces {
            Faces::Inline => self.nodes.get(cell),
            Faces::Streams(streams) => streams.get(cell),
            Faces::Shared(faces, of_cells) => {
                let face =
                    |&f: &u32| ((f as usize) < faces.ends.len()).then(|| faces.get(f as usize));
                let faces: Option<Vec<_>> = of_cells.get(cell).iter().map(face).collect();
                return Ok(Shape::polyhedron(&faces.ok_or_else(fault)?));
            }
        };
        let (&count, stream) = stream.split_first().ok_or_else(fault)?;
        let faces = Lists::from_counted(stream, count as usize).map_err(|_| fault())?;
        Ok(Shape::polyhedron(&(0..count as usize).map(|f| faces.get(f)).collect::<Vec<_>>()))
    }
}
