//! Structured pieces and their index arithmetic.

use glam::{DMat3, DVec3};

use super::cells::Cells;
use super::shape::Shape;
use crate::grid::Structured;
use crate::io::error::{Error, Result, ensure};
use crate::mesh::{Layout, Point, Topology};
use crate::shape::Family;

#[derive(Clone, PartialEq)]
pub(in crate::io) struct Lattice {
    /// The number of points along each index.
    pub(in crate::io) size: [usize; 3],
    pub(in crate::io) spacing: Spacing,
    /// The indices of the first point, where this may be part of a larger grid.
    pub(in crate::io) start: Option<[i32; 3]>,
}

#[derive(Clone, PartialEq)]
pub(in crate::io) enum Spacing {
    /// The position of indices zero, and the step along each index.
    Uniform(DVec3, DMat3),
    Rectilinear([Vec<f64>; 3]),
    Curvilinear(Vec<Point>),
}

impl Lattice {
    pub(in crate::io) fn new(size: [usize; 3], spacing: Spacing) -> Self {
        Self { size, spacing, start: None }
    }

    /// The number of points of a grid, within the limit of the indices.
    pub(in crate::io) fn point_count(size: [usize; 3]) -> Result<usize> {
        let [i, j, k] = size;
        let count = i.saturating_mul(j).saturating_mul(k);
        if count.max(i).max(j).max(k) >= u32::MAX as usize {
            return Err(Error::unsupported(format_args!(
                "a grid of {i} × {j} × {k} points is beyond the limit of 2³² − 2"
            )));
        }
        Ok(count)
    }

    pub(super) fn check(&self) -> Result<()> {
        let size = self.size;
        let count = Self::point_count(size)?;
        match &self.spacing {
            Spacing::Uniform(..) => {}
            Spacing::Rectilinear(axes) => {
                let found = axes.each_ref().map(Vec::len);
                ensure!(found == size, "the grid has size {size:?}, but coordinates for {found:?}");
            }
            Spacing::Curvilinear(points) => {
                let found = points.len();
                ensure!(found == count, "a grid of size {size:?} has {count} points, not {found}");
            }
        }
        Ok(())
    }

    /// The number of cells along each index. A grid that is one point thick has one layer.
    pub(in crate::io) fn cells(&self) -> [usize; 3] {
        Layout::new(self.size, Topology::Rectangular).cells()
    }

    /// The points of a cell, in the order of its shape.
    pub(in crate::io) fn corners(&self, cell: usize) -> impl Iterator<Item = usize> {
        let first = flatten(unflatten(cell, self.cells()), self.size);
        let strides = [1, self.size[0], self.size[0] * self.size[1]];
        let mut steps = (0..3).filter(|&axis| self.size[axis] > 1).map(|axis| strides[axis]);
        let [u, v, w] = [(); 3].map(|()| steps.next().unwrap_or(0));
        let offsets = [0, u, u + v, v, w, u + w, u + v + w, v + w];
        offsets.into_iter().take(1 << self.dimension()).map(move |offset| first + offset)
    }

    pub(in crate::io) fn dimension(&self) -> usize {
        self.size.iter().filter(|&&n| n > 1).count()
    }

    pub(in crate::io) fn point(&self, index: usize) -> Point {
        let at = unflatten(index, self.size);
        match &self.spacing {
            Spacing::Uniform(origin, steps) => {
                let start = DVec3::from(self.start.unwrap_or_default().map(f64::from));
                (origin + steps * (start + DVec3::from(at.map(|i| i as f64)))).into()
            }
            Spacing::Rectilinear(axes) => std::array::from_fn(|k| axes[k][at[k]]),
            Spacing::Curvilinear(points) => points[index],
        }
    }

    /// The same grid with every point and cell listed.
    pub(in crate::io) fn unfold(&self) -> Result<(Vec<Point>, Cells)> {
        let families = [Family::Segment, Family::Quadrilateral, Family::Hexahedron];
        let shape = self.dimension().checked_sub(1).map_or(Shape::Vertex, |d| families[d].into());
        let corners = (0..self.cells().iter().product()).flat_map(|cell| self.corners(cell));
        let cells = Cells::uniform(shape, corners.map(|point| point as u32).collect())?;
        Ok(((0..self.size.iter().product()).map(|index| self.point(index)).collect(), cells))
    }

    pub(in crate::io) fn into_grid(self) -> Result<Structured<'static>> {
        Ok(match self.spacing {
            Spacing::Uniform(_, steps) => {
                let first = Self { size: [1; 3], ..self }.point(0);
                Structured::oblique(self.size, first, steps.to_cols_array_2d())?
            }
            Spacing::Rectilinear(axes) => Structured::rectilinear(axes)?.checked()?,
            Spacing::Curvilinear(points) => {
                Structured::curvilinear(self.size, points)?.checked()?
            }
        })
    }
}

/// The three indices of an entry in a box, in which the first index runs fastest.
pub(in crate::io) fn unflatten(index: usize, [ni, nj, _]: [usize; 3]) -> [usize; 3] {
    [index % ni, index / ni % nj, index / ni / nj]
}

pub(in crate::io) fn flatten([i, j, k]: [usize; 3], [ni, nj, _]: [usize; 3]) -> usize {
    i + ni * (j + nj * k)
}
