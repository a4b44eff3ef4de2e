//! From VTK's cell types to shapes. A strip or a poly-line becomes several cells.

use std::collections::BTreeMap;

use crate::io::error::{Result, ensure};
use crate::io::piece::{Array, Cells, Geometry, Piece, Shape, Site};
use crate::io::reading::Reading;
use crate::mesh::Point;
use crate::shape::Family;

pub(super) const POLY_VERTEX: u8 = 2;
pub(super) const POLY_LINE: u8 = 4;
pub(super) const STRIP: u8 = 6;
pub(super) const POLYGON: u8 = 7;
const PIXEL: u8 = 8;
const VOXEL: u8 = 11;

/// Lists of indices, one after another.
#[derive(Default)]
pub(super) struct Lists {
    pub(super) ends: Vec<u32>,
    pub(super) items: Vec<u32>,
}

impl Lists {
    pub(super) fn new(ends: Vec<u32>, items: Vec<u32>) -> Result<Self> {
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

/// Cells as a VTK file lists them.
#[derive(Default)]
pub(super) struct Listing {
    pub(super) types: Vec<u8>,
    pub(super) nodes: Lists,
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
        mut arrays: Vec<Array>,
        reading: &mut Reading,
    ) -> Result<Piece> {
        let (count, lists) = (self.types.len(), self.nodes.ends.len());
        ensure!(count == lists, "there are {lists} cells, but {count} cell types");
        for Array { name, components, values, .. } in arrays.iter().filter(|a| a.site == Site::Cell)
        {
            let tuples = values.len() / components;
            ensure!(tuples == count, "array {name:?} is for {tuples} cells, but there are {count}");
        }
        if let Some(shape) = self.only_shape() {
            let Lists { mut items, ends } = self.nodes;
            drop(ends);
            items.truncate(count * shape.node_count());
            return super::piece(Geometry::Cells(points, Cells::uniform(shape, items)?), arrays);
        }
        let (cells, origins) = self.convert(reading)?;
        for array in arrays.iter_mut().filter(|array| array.site == Site::Cell) {
            array.values = array.values.gather(array.components, &origins);
        }
        super::piece(Geometry::Cells(points, cells), arrays)
    }

    /// The shape of all cells, if their nodes can stay where they are.
    fn only_shape(&self) -> Option<Shape> {
        let first = *self.types.first()?;
        let shape = fixed_shape(first)?;
        let width = shape.node_count();
        let regular = self.nodes.ends.iter().zip(1..).all(|(&end, n)| end as usize == n * width);
        (regular && self.types.iter().all(|&other| other == first)).then_some(shape)
    }

    /// The cells, and for each the listed cell that it comes from.
    fn convert(&self, reading: &mut Reading) -> Result<(Cells, Vec<u32>)> {
        let (mut cells, mut origins) = (Cells::default(), Vec::new());
        let mut skipped = BTreeMap::new();
        for (cell, &cell_type) in self.types.iter().enumerate() {
            let nodes = self.nodes.get(cell);
            let mut add = |shape: Shape, nodes: &[u32]| {
                let (found, needed) = (nodes.len(), shape.node_count());
                ensure!(
                    found >= needed,
                    "cell {cell} has {found} points, but type {cell_type} needs {needed}"
                );
                let kind = cells.kind(&shape);
                let order = |i: usize| {
                    if matches!(cell_type, PIXEL | VOXEL) { i ^ (i >> 1 & 1) } else { i }
                };
                cells.push(kind, (0..needed).map(|i| nodes[order(i)]));
                Ok(())
            };
            match (cell_type, nodes.len()) {
                (POLY_VERTEX, _) => nodes.chunks(1).try_for_each(|v| add(Shape::Vertex, v))?,
                (POLY_LINE, _) => {
                    nodes.windows(2).try_for_each(|v| add(Family::Segment.into(), v))?
                }
                (STRIP, _) => {
                    for (i, v) in nodes.windows(3).enumerate() {
                        // A strip turns a corner by repeating a point.
                        if v[0] != v[1] && v[1] != v[2] && v[0] != v[2] {
                            add(Family::Triangle.into(), &[v[i % 2], v[1 - i % 2], v[2]])?;
                        }
                    }
                }
                (POLYGON, 3) => add(Family::Triangle.into(), nodes)?,
                (POLYGON, 4) | (PIXEL, _) => add(Family::Quadrilateral.into(), nodes)?,
                (VOXEL, _) => add(Family::Hexahedron.into(), nodes)?,
                _ => match fixed_shape(cell_type) {
                    Some(shape) => add(shape, nodes)?,
                    None => *skipped.entry(cell_type).or_insert(0) += 1,
                },
            }
            origins.resize(cells.len(), cell as u32);
        }
        for (cell_type, count) in skipped {
            reading.tally(format!("cells of unsupported VTK type {cell_type}, left out"), count);
        }
        Ok((cells, origins))
    }
}

fn fixed_shape(cell_type: u8) -> Option<Shape> {
    Some(match cell_type {
        1 => Shape::Vertex,
        3 => Family::Segment.into(),
        5 => Family::Triangle.into(),
        9 => Family::Quadrilateral.into(),
        10 => Family::Tetrahedron.into(),
        12 => Family::Hexahedron.into(),
        13 => Family::Prism.into(),
        14 => Family::Pyramid.into(),
        _ => return None,
    })
}
