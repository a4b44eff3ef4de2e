//! Lists of cells. Each distinct shape is kept once, and a cell names it by number.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Shape;
use crate::io::cursor;
use crate::io::error::{Error, Result};

#[derive(Clone)]
pub(in crate::io) struct Cells {
    pub(super) shapes: Vec<Shape>,
    numbers: FxHashMap<Shape, u32>,
    pub(super) kinds: Vec<u32>,
    pub(super) offsets: Vec<u32>,
    pub(super) nodes: Vec<u32>,
}

impl Default for Cells {
    fn default() -> Self {
        let (shapes, numbers, kinds, nodes) = Default::default();
        Self { shapes, numbers, kinds, offsets: vec![0], nodes }
    }
}

impl Cells {
    /// Cells of one shape, which take over the list of their nodes.
    pub(in crate::io) fn uniform(shape: Shape, nodes: Vec<u32>) -> Result<Self> {
        let width = shape.node_count();
        let count = cursor::count(nodes.len() as i64)? / width;
        let offsets = (0..=count).map(|cell| (cell * width) as u32).collect();
        let mut cells = Self { kinds: vec![0; count], offsets, nodes, ..Self::default() };
        cells.kind(&shape);
        Ok(cells)
    }

    /// The number by which [`push`](Self::push) knows a shape.
    pub(in crate::io) fn kind(&mut self, shape: &Shape) -> u32 {
        self.numbers.get(shape).copied().unwrap_or_else(|| {
            self.numbers.insert(shape.clone(), self.shapes.len() as u32);
            self.shapes.push(shape.clone());
            self.shapes.len() as u32 - 1
        })
    }

    #[inline]
    pub(in crate::io) fn push(&mut self, kind: u32, nodes: impl IntoIterator<Item = u32>) {
        self.kinds.push(kind);
        self.nodes.extend(nodes);
        self.offsets.push(self.nodes.len() as u32);
    }

    pub(in crate::io) fn add(&mut self, shape: &Shape, nodes: &[u32]) {
        let kind = self.kind(shape);
        self.push(kind, nodes.iter().copied());
    }

    pub(in crate::io) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The highest of any cell.
    pub(super) fn dimension(&self) -> usize {
        self.shapes.iter().map(Shape::dimension).max().unwrap_or(0)
    }

    pub(in crate::io) fn shape(&self, cell: usize) -> &Shape {
        &self.shapes[self.kinds[cell] as usize]
    }

    /// Where a cell's nodes lie among those of all cells.
    #[inline]
    pub(in crate::io) fn range(&self, cell: usize) -> std::ops::Range<usize> {
        self.offsets[cell] as usize..self.offsets[cell + 1] as usize
    }

    #[inline]
    pub(in crate::io) fn get(&self, cell: usize) -> &[u32] {
        &self.nodes[self.range(cell)]
    }

    pub(super) fn vertices(&self, cell: usize) -> &[u32] {
        &self.get(cell)[..self.shape(cell).vertex_count()]
    }

    pub(super) fn check(&self, points: usize) -> Result<()> {
        cursor::count(self.nodes.len().max(points) as i64)?;
        // The description of a polygon or a polyhedron grows with the square of its vertices.
        let squares: usize = self.shapes.iter().map(|shape| shape.vertex_count().pow(2)).sum();
        if squares > (1 << 23) + 64 * self.nodes.len() {
            return Err(Error::unsupported("too many different cells have hundreds of vertices"));
        }
        let Some(&worst) = self.nodes.iter().max().filter(|&&v| v as usize >= points) else {
            return Ok(());
        };
        let cell = (0..self.len()).position(|cell| self.get(cell).contains(&worst)).unwrap_or(0);
        let point = match worst {
            u32::MAX => "a point whose index is negative or huge".into(),
            _ => format!("point {worst}"),
        };
        Err(Error::malformed(format_args!(
            "cell {cell} names {point}, but there are {points} points, counted from zero"
        )))
    }
}

/// The distinct vertices of a cell or a face, in an order that does not depend on its own.
pub(in crate::io) fn key(vertices: impl IntoIterator<Item = u32>) -> SmallVec<[u32; 4]> {
    let mut key: SmallVec<_> = vertices.into_iter().collect();
    key.sort_unstable();
    key.dedup();
    key
}
