//! Images, rectilinear and curvilinear grids. Their arrays have the axes z, y and x, after one for
//! the steps if they change, and before one for the components if there are several.

use glam::{DMat3, DVec3};

use super::arrays::{BlockArray, PartArray};
use super::block::{BlockKind, HdfBlock};
use crate::io::container::{Hyperslab, StoredArray};
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{self, Array, Lattice, Piece, PieceGeometry, Site, Spacing};
use crate::io::vtk::markers;
use crate::io::vtk::stored::extent_length;

const AXES: [&str; 3] = ["XCoordinates", "YCoordinates", "ZCoordinates"];

#[derive(Clone, PartialEq)]
pub(super) struct GridLayout {
    size: [usize; 3],
    /// The indices of the first point.
    start: [i32; 3],
    /// What the step has of the one array of points, or of the three of coordinates.
    coordinates: Vec<Hyperslab>,
}

impl GridLayout {
    pub(super) fn new(block: &HdfBlock, step: usize) -> Result<Self> {
        let attributes = block.group.attributes()?;
        let mut layout = Self { size: [0; 3], start: [0; 3], coordinates: Vec::new() };
        if let Some(extent) = attributes.numbers::<i32, 6>("WholeExtent")? {
            layout.start = [0, 1, 2].map(|axis| extent[2 * axis]);
            layout.size =
                [0, 1, 2].map(|axis| extent_length(extent[2 * axis], extent[2 * axis + 1]));
        } else {
            let missing = || Error::malformed("there is neither WholeExtent nor Dimensions");
            layout.size = attributes.numbers("Dimensions")?.ok_or_else(missing)?;
        }
        ensure!(Lattice::point_count(layout.size)? > 0, "the grid has no points");
        if block.kind == BlockKind::Rectilinear {
            for (name, count) in AXES.into_iter().zip(layout.size) {
                let start = block.step_entry(&format!("{name}Offsets"), step)?.unwrap_or(0);
                layout.coordinates.push(Hyperslab::rows(start, count));
            }
        } else if block.kind == BlockKind::Curvilinear {
            let index = block.step_entry("PointOffsets", step)?.unwrap_or(step);
            let (slab, _) = select(&block.group.array("Points")?, layout.size, block, index)?;
            layout.coordinates.push(slab);
        }
        Ok(layout)
    }

    pub(super) fn part_of(
        &self,
        array: &BlockArray,
        block: &HdfBlock,
        step: usize,
    ) -> Result<PartArray> {
        let size = match array.site {
            Site::Whole => return array.rows(array.offset.unwrap_or(0), 1),
            Site::Cell => self.size.map(|count| count.max(2) - 1),
            _ => self.size,
        };
        let (slab, components) = select(&array.stored, size, block, array.offset.unwrap_or(step))?;
        array.part(slab, components)
    }

    pub(super) fn read(&self, block: &HdfBlock, markers: Vec<Array>) -> Result<Piece> {
        let coordinates = |name: &str, slab| block.group.array(name)?.read::<f64>(slab);
        let spacing = match &self.coordinates[..] {
            [points] => Spacing::Curvilinear(piece::points(&coordinates("Points", points)?, 3)),
            [x, y, z] => Spacing::Rectilinear([
                coordinates(AXES[0], x)?,
                coordinates(AXES[1], y)?,
                coordinates(AXES[2], z)?,
            ]),
            _ => {
                let attributes = block.group.attributes()?;
                let origin = attributes.numbers("Origin")?.map_or(DVec3::ZERO, DVec3::from);
                let steps = attributes.numbers("Spacing")?.map_or(DVec3::ONE, DVec3::from);
                let rows = attributes.numbers("Direction")?;
                let direction =
                    rows.map_or(DMat3::IDENTITY, |rows| DMat3::from_cols_array(&rows).transpose());
                Spacing::Uniform(origin, direction * DMat3::from_diagonal(steps))
            }
        };
        let lattice = Lattice { start: Some(self.start), ..Lattice::new(self.size, spacing) };
        markers::piece(PieceGeometry::Lattice(lattice), markers)
    }
}

/// The part of an array that has a tuple for each place in a box, and the size of the tuples.
/// `index` counts along the axis of steps, if the array has one.
fn select(
    array: &StoredArray,
    size: [usize; 3],
    block: &HdfBlock,
    index: usize,
) -> Result<(Hyperslab, usize)> {
    // Writers differ in whether they keep axes of length one.
    let squeeze =
        |shape: &[usize]| -> Vec<usize> { shape.iter().copied().filter(|&n| n != 1).collect() };
    let axes = squeeze(&[size[2], size[1], size[0]]);
    let flat = squeeze(&[size.iter().product()]);
    let components = |shape: &[usize]| {
        let shape = squeeze(shape);
        let fits = |axes: &[usize]| match shape.strip_prefix(axes)? {
            [] => Some(1),
            &[components] => Some(components),
            _ => None,
        };
        fits(&axes).or_else(|| fits(&flat))
    };
    if !block.times.is_empty()
        && let Some(components) = components(&array.shape()[1..])
    {
        return Ok((Hyperslab::at(&[index]), components));
    }
    array.blaming(|| {
        let shape = array.shape();
        let mismatch = || {
            Error::malformed(format_args!("its shape is {shape:?}, but the grid needs {axes:?}"))
        };
        Ok((Hyperslab::ALL, components(shape).ok_or_else(mismatch)?))
    })
}
