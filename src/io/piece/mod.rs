//! What every reader yields: plain arrays that make a mesh, or one piece of it.

mod cells;
mod join;
mod lattice;
mod mesh;
mod shape;
mod weld;

pub(super) use cells::{Cells, key};
pub(super) use join::join;
pub(super) use lattice::{Lattice, Spacing};
pub(super) use shape::Shape;

use super::error::{Error, Result, ensure};
use super::number::Values;
use crate::grid::Role;
use crate::mesh::{Layout, Point, Region, Topology};

#[derive(Clone)]
pub(super) struct Piece {
    pub(super) geometry: Geometry,
    pub(super) arrays: Vec<Array>,
    /// Which cells are ghosts or blanked. Empty if none is.
    pub(super) roles: Vec<Role>,
    /// Which points belong to another piece, whose values count. Empty if none does.
    pub(super) borrowed: Vec<bool>,
    /// For each cell, the tag that it gives a face it covers, or zero. Empty if there are none.
    pub(super) tags: Vec<i32>,
    /// The names of tags, each with the dimension of the cells that bear it.
    pub(super) names: Vec<(usize, i32, String)>,
    /// The blocks that it was joined from, in order.
    pub(super) blocks: Vec<Region>,
    /// Other named sets of cells.
    pub(super) regions: Vec<Region>,
}

#[derive(Clone)]
pub(super) enum Geometry {
    Lattice(Lattice),
    Cells(Vec<Point>, Cells),
}

/// What an array has a tuple for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Site {
    Point,
    Cell,
    /// Each node of each cell, so that the field may jump between cells.
    Node,
}

#[derive(Clone, Debug)]
pub(super) struct Array {
    pub(super) name: String,
    pub(super) site: Site,
    pub(super) components: usize,
    pub(super) values: Values,
}

impl Array {
    pub(super) fn new(
        name: impl Into<String>,
        site: Site,
        components: usize,
        values: Values,
    ) -> Self {
        Self { name: name.into(), site, components, values }
    }

    pub(super) fn gather(&mut self, tuples: &[u32]) {
        self.values = self.values.gather(self.components, tuples);
    }
}

impl Geometry {
    pub(super) fn count(&self, site: Site) -> usize {
        match (self, site) {
            (Self::Lattice(lattice), Site::Point) => lattice.size.iter().product(),
            (Self::Lattice(lattice), Site::Cell) => lattice.cells().iter().product(),
            (Self::Lattice(_), Site::Node) => 0,
            (Self::Cells(points, _), Site::Point) => points.len(),
            (Self::Cells(_, cells), Site::Cell) => cells.len(),
            (Self::Cells(_, cells), Site::Node) => cells.nodes.len(),
        }
    }
}

impl Piece {
    /// Checks that every index is in range and every array complete, so that nothing later must.
    pub(super) fn new(geometry: Geometry, arrays: Vec<Array>) -> Result<Self> {
        match &geometry {
            Geometry::Lattice(lattice) => lattice.check(!arrays.is_empty())?,
            Geometry::Cells(points, cells) => cells.check(points.len())?,
        }
        for Array { name, site, components, values } in &arrays {
            let (found, needed) = (values.len(), geometry.count(*site).saturating_mul(*components));
            ensure!(*components > 0, "array {name:?} has no components");
            ensure!(
                found == needed,
                "array {name:?} has {found} values, but the mesh needs {needed}"
            );
        }
        let (roles, borrowed, tags, names, blocks, regions) = Default::default();
        Ok(Self { geometry, arrays, roles, borrowed, tags, names, blocks, regions })
    }

    /// Makes it a block of a larger domain. Blocks within it stay, under that name.
    pub(super) fn into_block(mut self, name: &str) -> Self {
        self.blocks.iter_mut().for_each(|block| block.name = format!("{name}/{}", block.name));
        if self.blocks.is_empty() {
            let layout = match &self.geometry {
                Geometry::Lattice(lattice) => {
                    Some(Layout::new(lattice.size, Topology::Rectangular))
                }
                Geometry::Cells(..) => None,
            };
            self.blocks.push(Region::block(name, 0..self.geometry.count(Site::Cell), layout));
        }
        self
    }

    /// Removes the array of this name and returns its values, if it is a scalar.
    pub(super) fn take_array(&mut self, name: &str, site: Site) -> Option<Values> {
        let wanted =
            |array: &Array| array.name == name && (array.site, array.components) == (site, 1);
        Some(self.arrays.remove(self.arrays.iter().position(wanted)?).values)
    }

    /// Blanks the cells that touch a hidden point.
    pub(super) fn blank_around(&mut self, hidden: impl Fn(usize) -> bool) {
        if !(0..self.geometry.count(Site::Point)).any(&hidden) {
            return;
        }
        self.roles.resize(self.geometry.count(Site::Cell), Role::Kept);
        for (cell, role) in self.roles.iter_mut().enumerate() {
            let touches = match &self.geometry {
                Geometry::Lattice(lattice) => lattice.corners(cell).any(&hidden),
                Geometry::Cells(_, cells) => cells.get(cell).iter().any(|&v| hidden(v as usize)),
            };
            if touches {
                *role = Role::Removed;
            }
        }
    }
}

/// Refuses to fill out `held` numbers or bytes to far more numbers, as a short file could demand.
pub(super) fn check_growth(needed: usize, held: usize) -> Result<()> {
    match needed <= held.saturating_mul(64).saturating_add(1 << 22) {
        true => Ok(()),
        false => Err(Error::unsupported(
            "filled out over the whole mesh, the data would grow more than 64 times",
        )),
    }
}

/// Points from their coordinates, of which there are `dimension` for each.
pub(super) fn points(coordinates: &[f64], dimension: usize) -> Vec<Point> {
    let pad = |point: &[f64]| std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.0));
    coordinates.chunks_exact(dimension).map(pad).collect()
}
