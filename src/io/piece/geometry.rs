//! Where a piece's points are, and how they make cells.

use rayon::prelude::*;

use super::array::Site;
use super::cells::Cells;
use super::lattice::Lattice;
use crate::mesh::Point;

/// Fewer points are not worth waking a thread for.
const POINTS_PER_JOB: usize = 1 << 14;

#[derive(Clone, PartialEq)]
pub(in crate::io) enum PieceGeometry {
    Lattice(Lattice),
    Cells(Vec<Point>, Cells),
}

impl PieceGeometry {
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

    /// The highest dimension of any cell.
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
    coordinates.par_chunks_exact(dimension).with_min_len(POINTS_PER_JOB).map(pad).collect()
}

/// Points from a list for each of up to three coordinates. The first says how many there are.
pub(in crate::io) fn points_from_axes(axes: &[Vec<f64>]) -> Vec<Point> {
    let [x, y, z] = [0, 1, 2].map(|axis| axes.get(axis).map_or(&[][..], Vec::as_slice));
    let point = |index| [x, y, z].map(|axis| axis.get(index).copied().unwrap_or(0.0));
    (0..x.len()).into_par_iter().with_min_len(POINTS_PER_JOB).map(point).collect()
}

/// Drops each point whose partner is an earlier one, and returns the new index of every point.
pub(in crate::io) fn merge_points(
    points: &mut Vec<Point>,
    partners: impl ExactSizeIterator<Item = u32>,
) -> Vec<u32> {
    let mut targets: Vec<u32> = Vec::with_capacity(partners.len());
    let mut kept = 0;
    for (index, partner) in partners.enumerate() {
        if partner as usize == index {
            points[kept] = points[index];
            targets.push(kept as u32);
            kept += 1;
        } else {
            targets.push(targets[partner as usize]);
        }
    }
    points.truncate(kept);
    targets
}
