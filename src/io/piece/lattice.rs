//! Structured pieces: their index arithmetic, and how they tile a larger grid.

use glam::{DMat3, DVec3};

use super::{Array, Cells, Geometry, Piece, Shape, Site};
use crate::grid::{Role, Structured};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::Values;
use crate::mesh::Point;
use crate::shape::Family;

/// The most points of a grid that its file only announces, with no data for any of them.
const MAX_BARE_POINTS: usize = 1 << 24;

#[derive(Clone)]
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
        match count.max(i).max(j).max(k) < u32::MAX as usize {
            true => Ok(count),
            false => Err(Error::unsupported(format_args!(
                "a grid of {i} × {j} × {k} points is beyond the limit of 2³² − 2"
            ))),
        }
    }

    pub(super) fn check(&self, has_data: bool) -> Result<()> {
        let (count, size) = (Self::point_count(self.size)?, self.size);
        match &self.spacing {
            Spacing::Uniform(..) => {}
            Spacing::Rectilinear(axes) => {
                let found = axes.each_ref().map(Vec::len);
                ensure!(found == size, "the grid has size {size:?}, but coordinates for {found:?}");
            }
            Spacing::Curvilinear(points) => {
                let found = points.len();
                ensure!(found == count, "a grid of size {size:?} has {count} points, not {found}");
                return Ok(());
            }
        }
        match has_data || count <= MAX_BARE_POINTS {
            true => Ok(()),
            false => Err(Error::unsupported(format_args!(
                "a grid of size {size:?} has no data, and is beyond the limit of 2²⁴ points for that"
            ))),
        }
    }

    /// The number of cells along each index. A grid that is one point thick has one layer.
    pub(in crate::io) fn cells(&self) -> [usize; 3] {
        self.size.map(|n| if n > 1 { n - 1 } else { n })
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

    fn dimension(&self) -> usize {
        self.size.iter().filter(|&&n| n > 1).count()
    }

    fn point(&self, index: usize) -> Point {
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
    pub(super) fn unfold(&self) -> Result<(Vec<Point>, Cells)> {
        let families = [Family::Segment, Family::Quadrilateral, Family::Hexahedron];
        let shape = self.dimension().checked_sub(1).map_or(Shape::Vertex, |d| families[d].into());
        let corners = (0..self.cells().iter().product()).flat_map(|cell| self.corners(cell));
        let cells = Cells::uniform(shape, corners.map(|point| point as u32).collect())?;
        Ok(((0..self.size.iter().product()).map(|index| self.point(index)).collect(), cells))
    }

    pub(super) fn into_grid(self) -> Result<Structured<'static>> {
        Ok(match self.spacing {
            Spacing::Uniform(_, steps) => {
                let first = Self { size: [1; 3], ..self }.point(0);
                Structured::oblique(self.size, first, steps.to_cols_array_2d())?
            }
            Spacing::Rectilinear(axes) => Structured::rectilinear(axes)?,
            Spacing::Curvilinear(points) => Structured::curvilinear(self.size, points)?,
        })
    }
}

fn unflatten(index: usize, [ni, nj, _]: [usize; 3]) -> [usize; 3] {
    [index % ni, index / ni % nj, index / ni / nj]
}

fn flatten([i, j, k]: [usize; 3], [ni, nj, _]: [usize; 3]) -> usize {
    i + ni * (j + nj * k)
}

/// One structured piece from several, if their extents fill a box and they agree where they meet.
pub(super) fn tile(pieces: &[Piece]) -> Option<Piece> {
    let mut tiles = Vec::new();
    for piece in pieces {
        let Geometry::Lattice(lattice) = &piece.geometry else { return None };
        let layout = |array: &Array| {
            (array.name.clone(), array.site, array.components, array.values.scalar())
        };
        piece.arrays.iter().map(layout).eq(pieces[0].arrays.iter().map(layout)).then_some(())?;
        tiles.push((lattice, lattice.start?));
    }
    let start = [0, 1, 2].map(|k| tiles.iter().map(|(_, start)| start[k]).min().unwrap_or(0));
    let shift = |from: [i32; 3]| [0, 1, 2].map(|k| from[k].abs_diff(start[k]) as usize);
    let reach = |k: usize| tiles.iter().map(|(tile, from)| shift(*from)[k] + tile.size[k]).max();
    let size = [reach(0)?, reach(1)?, reach(2)?];
    let mut whole = Lattice { size, spacing: Spacing::Curvilinear(Vec::new()), start: Some(start) };
    let available: usize = pieces.iter().map(|piece| piece.geometry.count(Site::Point)).sum();
    let fits = Lattice::point_count(size).ok()? <= available
        && tiles.iter().all(|(tile, _)| tile.dimension() == whole.dimension());
    fits.then_some(())?;

    // For each point or cell of the whole: the piece that it comes from, and its index there.
    let owners = |site: Site| -> Option<Vec<(u32, u32)>> {
        let extent = |grid: &Lattice| if site == Site::Cell { grid.cells() } else { grid.size };
        let mut owners = vec![None; extent(&whole).iter().product()];
        for (p, (piece, (tile, from))) in pieces.iter().zip(&tiles).enumerate() {
            for index in 0..piece.geometry.count(site) {
                let (at, shift) = (unflatten(index, extent(tile)), shift(*from));
                let owner =
                    &mut owners[flatten([0, 1, 2].map(|k| at[k] + shift[k]), extent(&whole))];
                let ghost = match site {
                    Site::Cell => piece.roles.get(index) == Some(&Role::Ghost),
                    _ => piece.borrowed.get(index) == Some(&true),
                };
                if let (Site::Point, Some((other, there))) = (site, *owner) {
                    (tiles[other as usize].0.point(there as usize) == tile.point(index))
                        .then_some(())?;
                }
                if owner.is_none() || !ghost {
                    *owner = Some((p as u32, index as u32));
                }
            }
        }
        owners.into_iter().collect()
    };
    let (points, cells) = (owners(Site::Point)?, owners(Site::Cell)?);
    let position = |&(p, index): &(u32, u32)| tiles[p as usize].0.point(index as usize);
    let all = |holds: &dyn Fn(&Spacing) -> bool| tiles.iter().all(|(tile, _)| holds(&tile.spacing));
    let first = &tiles[0].0.spacing;
    whole.spacing = if all(&|spacing| matches!(spacing, Spacing::Uniform(..)) && spacing == first) {
        first.clone()
    } else if all(&|spacing| matches!(spacing, Spacing::Rectilinear(_))) {
        let line = |k: usize| points.iter().step_by(size[..k].iter().product()).take(size[k]);
        Spacing::Rectilinear([0, 1, 2].map(|k| line(k).map(|owner| position(owner)[k]).collect()))
    } else {
        Spacing::Curvilinear(points.iter().map(position).collect())
    };
    let assemble = |(a, array): (usize, &Array)| {
        let (owners, n) =
            (if array.site == Site::Cell { &cells } else { &points }, array.components);
        let tuple = |&(p, index): &(u32, u32)| {
            (0..n).map(move |k| pieces[p as usize].arrays[a].values.get(index as usize * n + k))
        };
        let values =
            Values::narrowed(owners.iter().flat_map(tuple).collect(), array.values.scalar());
        Array::new(&array.name, array.site, n, values)
    };
    let arrays = pieces[0].arrays.iter().enumerate().map(assemble).collect();
    let role = |&(p, index): &(u32, u32)| pieces[p as usize].roles.get(index as usize).copied();
    let roles = cells.iter().map(|owner| role(owner).unwrap_or(Role::Kept)).collect();
    Some(Piece { roles, ..Piece::new(Geometry::Lattice(whole), arrays).ok()? })
}
