//! The mesh of one Exodus file: its nodes, blocks and side sets, with the file's own numbers.

use super::blocks::{self, ElementBlock, ExodusBlockKind};
use super::side_sets;
use crate::grid::Role;
use crate::io::container::Hyperslab;
use crate::io::container::netcdf::NetcdfFile;
use crate::io::error::Result;
use crate::io::piece::{self, Cells, FileNumbers, Piece, PieceGeometry};
use crate::io::reading::Reading;
use crate::mesh::{Point, Region};

/// What a file may hold that has no place in a mesh, by the variable that has an entry for each.
const LEFT_OUT: [(&str, &str); 8] = [
    ("ns_prop1", "node sets"),
    ("es_prop1", "edge sets"),
    ("fs_prop1", "face sets"),
    ("els_prop1", "element sets"),
    ("name_nset_var", "variables on node sets"),
    ("name_sset_var", "variables on side sets"),
    ("name_edge_var", "variables on edges"),
    ("name_face_var", "variables on faces"),
];

/// The mesh and its blocks, or `None` if the file has no nodes.
pub(super) fn read(
    file: &NetcdfFile,
    is_partition: bool,
    reading: &mut Reading,
) -> Result<Option<(Piece, Vec<ElementBlock>)>> {
    let Some((points, dimension)) = coordinates(file)? else { return Ok(None) };
    let point_count = points.len();
    let (mut cells, blocks) = blocks::read(file, &points, dimension, reading)?;
    if cells.len() == 0 && !is_partition {
        cells = Cells::of_lone_points(point_count, reading)?;
    }
    let cell_count = cells.len();
    let side_sets = side_sets::read(file, &blocks, &cells, reading)?;

    let mut piece = Piece::new(PieceGeometry::Cells(points, cells), Vec::new())?;
    for block in blocks.iter().filter(|block| !block.cells.is_empty()) {
        if block.kind == ExodusBlockKind::Unknown {
            piece.roles.resize(cell_count, Role::Kept);
            piece.roles[block.cells.clone()].fill(Role::Removed);
            continue;
        }
        if block.kind == ExodusBlockKind::Arbitrary {
            piece.remove_open_cells(block.cells.clone(), reading);
        }
        piece.regions.push(Region::block(&block.name, block.cells.clone(), None));
    }
    side_sets.into_iter().for_each(|set| set.mark(&mut piece));

    piece.node_numbers = match file.find("node_num_map")? {
        Some(map) if is_partition => FileNumbers::global(map.exactly(point_count)?),
        Some(map) => FileNumbers::listed(map.exactly(point_count)?),
        None => FileNumbers::counted_from(1),
    };
    piece.element_numbers = match file.find("elem_num_map")? {
        Some(map) => FileNumbers::listed(map.exactly(cell_count)?),
        None => FileNumbers::counted_from(1),
    };

    for (variable, what) in LEFT_OUT {
        if file.find(variable)?.is_some_and(|entries| entries.rows() > 0) {
            reading.warn(format!("{what} are left out"));
        }
    }
    Ok(Some((piece, blocks)))
}

/// The points, and how many coordinates the file gives each.
fn coordinates(file: &NetcdfFile) -> Result<Option<(Vec<Point>, usize)>> {
    let mut axes: Vec<Vec<f64>> = Vec::new();
    if let Some(all) = file.find("coord")? {
        for axis in 0..all.rows().min(3) {
            axes.push(all.read(&Hyperslab::at(&[axis]))?);
        }
    } else if let Some(first) = file.find("coordx")? {
        for name in ["coordx", "coordy", "coordz"] {
            let Some(axis) = file.find(name)? else { break };
            axes.push(axis.exactly(first.len())?);
        }
    }
    if axes.first().is_none_or(Vec::is_empty) {
        return Ok(None);
    }
    Ok(Some((piece::points_from_axes(&axes), axes.len())))
}
