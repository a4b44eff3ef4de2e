//! The layout of a grid file, and the arrays of one block in it.

use glam::DVec3;

use super::stream::{BlockSizes, Plot3dStream};
use crate::io::number::{ByteOrder, NumberType};
use crate::io::piece::{self, unflatten};
use crate::mesh::Point;

/// About how many cells show whether a block's points were read in the right order.
const CELLS_CHECKED: usize = 1000;

/// The share of cells that must turn the same way. A real grid may have a few collapsed or folded
/// ones, and points in the wrong order give about half.
const SOUND_SHARE: f64 = 0.9;

pub(super) struct Plot3dLayout {
    pub(super) header: BlockSizes,
    pub(super) real: NumberType,
    pub(super) is_blanked: bool,
}

pub(super) fn point_count(size: &[usize]) -> usize {
    size.iter().fold(1, |count, &n| count.saturating_mul(n))
}

/// The length of a file in which each block takes `length`, given its sizes.
pub(super) fn predicted(header: &BlockSizes, length: impl Fn(&[usize]) -> usize) -> usize {
    header.blocks.iter().fold(header.end, |sum, size| sum.saturating_add(length(size)))
}

/// The layout that predicts the file's length.
pub(super) fn find(stream: &Plot3dStream) -> Option<Plot3dLayout> {
    stream.headers(&[3, 2]).find_map(|header| {
        let fits = |&(real, is_blanked): &(NumberType, bool)| {
            let point = header.blocks[0].len() * stream.width(real)
                + usize::from(is_blanked) * stream.width(NumberType::I32);
            predicted(&header, |size| point_count(size).saturating_mul(point)) == stream.len()
        };
        let ways = [
            (NumberType::F64, false),
            (NumberType::F32, false),
            (NumberType::F64, true),
            (NumberType::F32, true),
        ];
        let (real, is_blanked) = ways.into_iter().find(fits)?;
        Some(Plot3dLayout { header, real, is_blanked })
    })
}

/// How the arrays of one block follow one another.
#[derive(Clone, Copy)]
pub(super) struct ArrayOrder {
    pub(super) order: ByteOrder,
    pub(super) real: NumberType,
    pub(super) points: usize,
    /// One if each array is whole, or the number of planes if each plane has its part of all.
    pub(super) slabs: usize,
}

impl ArrayOrder {
    /// Reads `count` arrays, and after them the blanking if there is one. The arrays are returned
    /// whole, one after another.
    pub(super) fn read(
        self,
        stream: &Plot3dStream,
        position: &mut usize,
        count: usize,
        is_blanked: bool,
    ) -> Option<(Vec<f64>, Vec<i32>)> {
        let length = self.points / self.slabs;
        let mut arrays = vec![0.0; self.points * count];
        let mut blanking = Vec::new();
        for slab in 0..self.slabs {
            for array in arrays.chunks_mut(self.points) {
                let part = stream.read(self.order, position, self.real, length)?;
                array[slab * length..][..length].copy_from_slice(&part);
            }
            if is_blanked {
                blanking.extend(stream.read::<i32>(
                    self.order,
                    position,
                    NumberType::I32,
                    length,
                )?);
            }
        }
        Some((arrays, blanking))
    }
}

/// Tuples of `width` from whole arrays of `count` numbers each. Missing arrays are zero.
pub(super) fn interleave(arrays: &[f64], count: usize, width: usize) -> Vec<f64> {
    let value = |i: usize| arrays.get(i % width * count + i / width).copied().unwrap_or(0.0);
    (0..count * width).map(value).collect()
}

/// The points and the blanking of one block.
pub(super) struct GridBlock {
    pub(super) points: Vec<Point>,
    pub(super) blanking: Vec<i32>,
    pub(super) slabs: usize,
}

impl Plot3dLayout {
    /// Reads a block. Whole arrays and planes have the same length, so the geometry decides: it
    /// is by planes if only that gives cells that all turn the same way.
    pub(super) fn read_block(
        &self,
        stream: &Plot3dStream,
        position: &mut usize,
        size: &[usize],
    ) -> Option<GridBlock> {
        let start = *position;
        let count = point_count(size);
        let mut read = |slabs| {
            *position = start;
            let array_order =
                ArrayOrder { order: self.header.order, real: self.real, points: count, slabs };
            let (arrays, blanking) =
                array_order.read(stream, position, size.len(), self.is_blanked)?;
            let points = piece::points(&interleave(&arrays, count, size.len()), size.len());
            Some(GridBlock { points, blanking, slabs })
        };
        let whole = read(1)?;
        let &[ni @ (2..), nj @ (2..), nk @ (2..)] = size else { return Some(whole) };
        if is_sound(&whole.points, [ni, nj, nk]) {
            return Some(whole);
        }
        let by_planes = read(nk)?;
        Some(if is_sound(&by_planes.points, [ni, nj, nk]) { by_planes } else { whole })
    }
}

/// Whether nearly all cells have a volume of one sign, at two opposite corners.
fn is_sound(points: &[Point], size: [usize; 3]) -> bool {
    let cells = size.map(|n| n - 1);
    let count: usize = cells.iter().product();
    let steps = [1, size[0], size[0] * size[1]];
    let mut volumes = Vec::new();
    // An odd stride does not keep to one side of a block of even size.
    for cell in (0..count).step_by((count / CELLS_CHECKED) | 1) {
        let first = piece::flatten(unflatten(cell, cells), size);
        let last = first + steps.iter().sum::<usize>();
        let edge = |from: usize, to: usize| DVec3::from(points[to]) - DVec3::from(points[from]);
        for [u, v, w] in
            [steps.map(|s| edge(first, first + s)), steps.map(|s| edge(last - s, last))]
        {
            volumes.push(u.cross(v).dot(w));
        }
    }
    let positive = volumes.iter().filter(|&&volume| volume > 0.0).count();
    let negative = volumes.iter().filter(|&&volume| volume < 0.0).count();
    positive.max(negative) as f64 >= SOUND_SHARE * volumes.len() as f64
}
