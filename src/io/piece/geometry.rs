//! Where a piece's points are, and how they make cells.

use super::array::Site;
use super::cells::Cells;
use super::lattice::Lattice;
use crate::mesh::Point;

#[derive(Clone, PartialEq)]
pub(in crate::io) enum Geometry {
    Lattice(Lattice),
    Cells(Vec<Point>, Cells),
}

impl Geometry {
    /// How many tuples an array on this site has.
    pub(in crate::io) fn count(&self, site: Site) -> usize {
        match (self, site) {
            (_, Site::Whole) => 1,
            (Self::Lattice(lattice), Site::Point) => lattice.size.iter().product(),
            (Self::Lattice(lattice), Site::Cell) => lattice.cells().iter().product(),
            (Self::Lattice(lattice), Site::Node) => self.count(Site::Cell) << lattice.dimension(),
            (Self::Cells(points, _), Site::Point) => points.len(),
            (Self::Cells(_, cells), Site::Cell) => cells.len(),
            (Self::Cells(_, cells), Site::Node) => cells.nodes.len(),
        }
    }

    /// The highest of any cell.
    pub(in crate::io) fn dimension(&self) -> usize {
        match self {
            Self::Lattice(lattice) => lattice.dimension(),
            Self::Cells(_, cells) => cells.dimension(),
        }
    }
}

/// Points from their coordinates, of which there are `dimension` for each.
pub(in crate::io) fn points(coordinates: &[f64], dimension: usize) -> Vec<Point> {
    let pad = |point: &[f64]| std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.0));
    coordinates.chunks_exact(dimension).map(pad).collect()
}
