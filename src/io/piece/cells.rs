//! Lists of cells. Each distinct shape is kept once, and a cell names it by number.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::shape::Shape;
use crate::io::cursor;
use crate::io::error::{Error, Result};
use crate::io::parallel::{self, highest};
use crate::io::reading::Reading;
use crate::shape::Family;

/// The sum of squared vertex counts that the distinct shapes of any mesh may have. It admits 32
/// different polygons of the largest size, or one of each size up to 460.
const FREE_SQUARES: usize = 1 << 25;

/// What each node adds to that, so that a mesh may have every cell of up to 64 vertices distinct.
const SQUARES_PER_NODE: usize = 64;

#[derive(Clone, PartialEq)]
pub(in crate::io) struct Cells {
    pub(in crate::io) shapes: Vec<Shape>,
    /// The position of each shape in `shapes`.
    numbers: FxHashMap<Shape, u32>,
    pub(in crate::io) kinds: Vec<u32>,
    pub(in crate::io) offsets: Vec<u32>,
    pub(in crate::io) nodes: Vec<u32>,
}

impl Default for Cells {
    fn default() -> Self {
        Self {
            shapes: Vec::new(),
            numbers: FxHashMap::default(),
            kinds: Vec::new(),
            offsets: vec![0],
            nodes: Vec::new(),
        }
    }
}

impl Cells {
    /// Cells of one shape, which take over the list of their nodes.
    pub(in crate::io) fn uniform(shape: Shape, nodes: Vec<u32>) -> Result<Self> {
        let width = shape.node_count();
        let count = cursor::count(nodes.len() as i64)? / width;
        let ends = (0..count + 1).into_par_iter().with_min_len(parallel::CHUNK);
        let offsets = ends.map(|cell| (cell * width) as u32).collect();
        let mut cells = Self { kinds: vec![0; count], offsets, nodes, ..Self::default() };
        cells.kind(&shape);
        Ok(cells)
    }

    /// A vertex for each point of a file that has no cells, of which the user is told.
    pub(in crate::io) fn of_lone_points(count: usize, reading: &mut Reading) -> Result<Self> {
        reading.tally("points without any cell, shown as vertices".into(), count);
        Self::uniform(Shape::Vertex, (0..count as u32).collect())
    }

    /// Adds the cells of another list, whose points come after `points` others.
    pub(in crate::io) fn append(&mut self, other: &Self, points: u32) {
        self.append_without_nodes(other, self.nodes.len() as u32);
        self.nodes.extend(other.nodes.iter().map(|node| node.wrapping_add(points)));
    }

    /// Adds the cells of another list, whose nodes the caller puts at `start` among these.
    pub(super) fn append_without_nodes(&mut self, other: &Self, start: u32) {
        let kinds: Vec<u32> = other.shapes.iter().map(|shape| self.kind(shape)).collect();
        self.kinds.extend(other.kinds.iter().map(|&kind| kinds[kind as usize]));
        self.offsets.extend(other.offsets[1..].iter().map(|end| end.wrapping_add(start)));
    }

    /// The cells of these indices, in their order.
    pub(in crate::io) fn select(&self, cells: &[usize]) -> Self {
        let shapes = self.shapes.clone();
        let mut chosen = Self { shapes, numbers: self.numbers.clone(), ..Self::default() };
        for &cell in cells {
            chosen.push(self.kinds[cell], self.get(cell).iter().copied());
        }
        chosen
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

    /// Adds a polygon, or a vertex to keep its place if it has too few or too many vertices.
    pub(in crate::io) fn add_polygon(&mut self, vertices: &[u32]) {
        match Shape::polygon(vertices.len()) {
            Some(shape) => self.add(&shape, vertices),
            None => self.add(&Shape::Vertex, &[0]),
        }
    }

    /// Adds the triangles of a strip, all turned the same way.
    pub(in crate::io) fn add_strip(&mut self, strip: &[u32]) {
        for (number, corners) in strip.windows(3).enumerate() {
            let [a, b, c] = [corners[0], corners[1], corners[2]];
            // A strip turns a corner by repeating a vertex.
            if a != b && b != c && c != a {
                let corners = if number % 2 == 0 { [a, b, c] } else { [b, a, c] };
                self.add(&Family::Triangle.into(), &corners);
            }
        }
    }

    pub(in crate::io) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The highest dimension of any cell.
    pub(in crate::io) fn dimension(&self) -> usize {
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

    pub(in crate::io) fn vertices(&self, cell: usize) -> &[u32] {
        &self.get(cell)[..self.shape(cell).vertex_count()]
    }

    pub(in crate::io) fn check(&self, points: usize) -> Result<()> {
        cursor::count(self.nodes.len().max(points) as i64)?;
        // The description of a polygon or a polyhedron grows with the square of its vertices.
        let squares: usize = self.shapes.iter().map(|shape| shape.vertex_count().pow(2)).sum();
        if squares > FREE_SQUARES + SQUARES_PER_NODE * self.nodes.len() {
            return Err(Error::unsupported("too many different cells have hundreds of vertices"));
        }
        let Some(worst) = highest(&self.nodes).filter(|&node| node as usize >= points) else {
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
