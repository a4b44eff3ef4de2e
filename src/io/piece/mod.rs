//! What every reader yields: plain arrays that make a mesh, or one piece of it.

mod array;
mod cells;
mod faces;
mod geometry;
mod lattice;
mod numbers;
mod shape;

use std::ops::Range;

pub(super) use array::{Array, Site, Variable, take_array};
pub(super) use cells::Cells;
pub(super) use faces::{CellFaces, FaceList, with_hanging_nodes};
pub(super) use geometry::{PieceGeometry, merge_points, points, points_from_axes};
pub(super) use lattice::{Lattice, Spacing, flatten, unflatten};
pub(super) use numbers::FileNumbers;
pub(super) use shape::Shape;

use super::error::Result;
use super::number::Values;
use super::reading::Reading;
use crate::grid::Role;
use crate::mesh::{Region, VertexKey, vertex_key};

/// A mesh, a partition or a block, with its data. Make it with [`Piece::new`], then set the rest.
#[derive(Clone)]
pub(super) struct Piece {
    pub(super) geometry: PieceGeometry,
    pub(super) arrays: Vec<Array>,
    /// The time at which the arrays hold.
    pub(super) time: Option<f64>,
    /// Which cells are ghosts or blanked. Empty if none is.
    pub(super) roles: Vec<Role>,
    /// Which points belong to another piece, whose values count. Empty if none does.
    pub(super) borrowed: Vec<bool>,
    /// For each cell its tag, or zero. Empty if there are none. Cells of the highest dimension
    /// form regions by their tags, and those one below give theirs to the faces that they cover.
    pub(super) tags: Vec<i32>,
    /// Tags for faces that no cell covers, each with the points at the face's corners.
    pub(super) tagged_faces: Vec<(i32, VertexKey<u32>)>,
    pub(super) names: Vec<TagName>,
    /// The name of the block that this is, or that it is a partition of.
    pub(super) block: Option<String>,
    /// The indices that a structured block's first vertex has for its users.
    pub(super) first_indices: [i64; 3],
    /// Named sets of cells. Those of one name in several pieces become one region.
    pub(super) regions: Vec<Region>,
    pub(super) element_numbers: FileNumbers,
    pub(super) node_numbers: FileNumbers,
}

/// The name of a tag among the cells or faces of one dimension.
#[derive(Clone)]
pub(super) struct TagName {
    pub(super) dimension: usize,
    pub(super) tag: i32,
    pub(super) name: String,
}

/// The first finite time that any of some pieces states.
pub(super) fn stated_time(pieces: &[Piece]) -> Option<f64> {
    pieces.iter().filter_map(|piece| piece.time).find(|time| time.is_finite())
}

impl Piece {
    /// Checks that every index is in range and every array complete, so that nothing later must.
    pub(super) fn new(geometry: PieceGeometry, arrays: Vec<Array>) -> Result<Self> {
        match &geometry {
            PieceGeometry::Lattice(lattice) => lattice.check()?,
            PieceGeometry::Cells(points, cells) => cells.check(points.len())?,
        }
        for array in &arrays {
            array.check_length(array.values.len(), geometry.count(array.site))?;
        }
        Ok(Self {
            geometry,
            arrays,
            time: None,
            roles: Vec::new(),
            borrowed: Vec::new(),
            tags: Vec::new(),
            tagged_faces: Vec::new(),
            names: Vec::new(),
            block: None,
            first_indices: [1; 3],
            regions: Vec::new(),
            element_numbers: FileNumbers::default(),
            node_numbers: FileNumbers::default(),
        })
    }

    /// Makes it a block of a larger domain. If it is one already, it goes under that name.
    pub(super) fn into_block(mut self, name: &str) -> Self {
        self.block = Some(match self.block {
            Some(inner) => format!("{name}/{inner}"),
            None => name.into(),
        });
        self
    }

    /// Tags the face that has these points at its corners, in any order.
    pub(super) fn tag_face(&mut self, tag: i32, vertices: impl IntoIterator<Item = u32>) {
        self.tagged_faces.push((tag, vertex_key(vertices)));
    }

    /// Names a tag of the cells or faces of this dimension.
    pub(super) fn name_tag(&mut self, dimension: usize, tag: i32, name: impl Into<String>) {
        self.names.push(TagName { dimension, tag, name: name.into() });
    }

    /// Removes the array of this name and returns its values, if it is a scalar.
    pub(super) fn take_array(&mut self, name: &str, site: Site) -> Option<Values> {
        take_array(&mut self.arrays, name, site, 1)
    }

    /// Leaves out and reports those of `range` that are mere vertices, which stand in for cells
    /// without a shape so that arrays keep their order.
    pub(super) fn remove_open_cells(&mut self, range: Range<usize>, reading: &mut Reading) {
        let PieceGeometry::Cells(_, cells) = &self.geometry else { return };
        if !cells.shapes.contains(&Shape::Vertex) {
            return;
        }
        for cell in range.filter(|&cell| *cells.shape(cell) == Shape::Vertex) {
            self.roles.resize(cells.len(), Role::Kept);
            self.roles[cell] = Role::Removed;
            let what = "cells that are not closed or have over 1024 vertices, left out";
            reading.tally(what.into(), 1);
        }
    }

    /// Blanks the cells that touch a hidden point.
    pub(super) fn blank_around(&mut self, hidden: impl Fn(usize) -> bool) {
        if !(0..self.geometry.count(Site::Point)).any(&hidden) {
            return;
        }
        self.roles.resize(self.geometry.count(Site::Cell), Role::Kept);
        for (cell, role) in self.roles.iter_mut().enumerate() {
            let touches = match &self.geometry {
                PieceGeometry::Lattice(lattice) => lattice.corners(cell).any(&hidden),
                PieceGeometry::Cells(_, cells) => {
                    cells.get(cell).iter().any(|&v| hidden(v as usize))
                }
            };
            if touches {
                *role = Role::Removed;
            }
        }
    }
}
