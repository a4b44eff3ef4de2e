//! Side sets, which list elements with one side each, and become boundary tags.

use super::blocks::{ElementBlock, SideNumbering, directory};
use crate::io::container::netcdf::NetcdfFile;
use crate::io::error::{Error, Result};
use crate::io::piece::{Cells, Piece, Shape};
use crate::io::reading::Reading;
use crate::mesh::Region;
use crate::shape::Family;

pub(super) struct SideSet {
    tag: i32,
    name: String,
    /// The dimension of the mesh's boundary.
    dimension: usize,
    faces: Vec<Vec<u32>>,
    /// The shells of which it names a face. They have no boundary there, so they form a region.
    shells: Vec<usize>,
}

impl SideSet {
    pub(super) fn mark(self, piece: &mut Piece) {
        if !self.faces.is_empty() {
            piece.name_tag(self.dimension, self.tag, &self.name);
        }
        for vertices in self.faces {
            piece.tag_face(self.tag, vertices);
        }
        if !self.shells.is_empty() {
            piece.regions.push(Region::new(self.name, self.shells));
        }
    }
}

pub(super) fn read(
    file: &NetcdfFile,
    blocks: &[ElementBlock],
    cells: &Cells,
    reading: &mut Reading,
) -> Result<Vec<SideSet>> {
    let entries = directory(file, "ss", "side set")?;
    // The ids serve as tags if all can. Zero means no tag.
    let ids_fit = entries.iter().all(|&(id, _)| id != 0 && i32::try_from(id).is_ok());
    let top = cells.dimension();
    let mut sets = Vec::new();
    for (number, (id, name)) in (1..).zip(entries) {
        let Some(elements) = file.find(&format!("elem_ss{number}"))? else { continue };
        let sides: Vec<usize> =
            file.variable(&format!("side_ss{number}"))?.exactly(elements.len())?;
        let mut set = SideSet {
            tag: if ids_fit { id as i32 } else { number },
            name,
            dimension: top.saturating_sub(1),
            faces: Vec::new(),
            shells: Vec::new(),
        };
        let mut unknown = 0;
        for (element, side) in elements.all::<usize>()?.into_iter().zip(sides) {
            let block = elements.blaming(|| block_of(blocks, element))?;
            let cell = element - 1;
            let is_shell = matches!(block.sides, SideNumbering::Shell);
            if is_shell && matches!(side, 1 | 2) {
                set.shells.push(cell);
                continue;
            }
            let side = side.wrapping_sub(if is_shell { 3 } else { 1 });
            let vertices = match &block.sides {
                SideNumbering::Listed { faces, of_elements } => {
                    let face = of_elements.of(cell - block.cells.start).nth(side);
                    face.map(|(face, _)| faces.get(face).into())
                }
                _ => side_vertices(cells.shape(cell), cells.get(cell), side),
            };
            match vertices {
                Some(vertices) if cells.shape(cell).dimension() == top => set.faces.push(vertices),
                _ => unknown += 1,
            }
        }
        if unknown > 0 {
            let what = format!("sides in {:?} that are no face of the mesh, left out", set.name);
            reading.tally(what, unknown);
        }
        sets.push(set);
    }
    Ok(sets)
}

/// The block of an element, which is counted from one.
fn block_of(blocks: &[ElementBlock], element: usize) -> Result<&ElementBlock> {
    let index = element.wrapping_sub(1);
    blocks.get(blocks.partition_point(|block| block.cells.end <= index)).ok_or_else(|| {
        let count = blocks.last().map_or(0, |block| block.cells.end);
        Error::malformed(format_args!("element {element} is not among 1 to {count}"))
    })
}

/// The vertices of a side, which is counted from zero.
fn side_vertices(shape: &Shape, nodes: &[u32], side: usize) -> Option<Vec<u32>> {
    let count = shape.vertex_count();
    if shape.dimension() == 2 {
        return (side < count).then(|| vec![nodes[side], nodes[(side + 1) % count]]);
    }
    #[rustfmt::skip]
    let sides: &[&[usize]] = match shape.family()? {
        Family::Tetrahedron => &[&[0, 1, 3], &[1, 2, 3], &[0, 3, 2], &[0, 2, 1]],
        Family::Pyramid => &[&[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4], &[0, 3, 2, 1]],
        Family::Prism => &[&[0, 1, 4, 3], &[1, 2, 5, 4], &[0, 3, 5, 2], &[0, 2, 1], &[3, 4, 5]],
        Family::Hexahedron => &[
            &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[0, 4, 7, 3], &[0, 3, 2, 1], &[4, 5, 6, 7],
        ],
        _ => &[&[0], &[1]],
    };
    Some(sides.get(side)?.iter().map(|&vertex| nodes[vertex]).collect())
}
