//! The arrays by which VTK marks ghosts and hidden cells.

use crate::grid::Role;
use crate::io::error::Result;
use crate::io::piece::{Array, Piece, PieceGeometry, Site};

pub(in crate::io) const GHOST_TYPE: &str = "vtkGhostType";

/// Bits of [`GHOST_TYPE`]. A refined cell is covered by finer ones in another block.
pub(in crate::io) const DUPLICATE: u8 = 1;
pub(in crate::io) const HIDDEN_POINT: u8 = 2;
const REFINED_CELL: u8 = 8;
const HIDDEN_CELL: u8 = 32;

/// A piece in which VTK's marker arrays have become ghosts and blanked cells.
pub(super) fn piece(geometry: PieceGeometry, arrays: Vec<Array>) -> Result<Piece> {
    let mut piece = Piece::new(geometry, arrays)?;
    let points = take_flags(&mut piece, Site::Point);
    let cells = take_flags(&mut piece, Site::Cell);
    piece.roles = cells.into_iter().map(role).collect();
    piece.borrowed = points.iter().map(|flags| flags & DUPLICATE != 0).collect();
    if !points.is_empty() {
        piece.blank_around(|point| points[point] & HIDDEN_POINT != 0);
    }
    Ok(piece)
}

/// The flags of each point or cell, from either the present array or that of VTK 6 and before.
fn take_flags(piece: &mut Piece, site: Site) -> Vec<u8> {
    let levels = piece.take_array("vtkGhostLevels", site);
    if let Some(flags) = piece.take_array(GHOST_TYPE, site) {
        return (0..flags.len()).map(|index| flags.get(index) as u8).collect();
    }
    let levels = levels.map(|levels| levels.into_f64()).unwrap_or_default();
    levels.into_iter().map(|level| if level > 0.0 { DUPLICATE } else { 0 }).collect()
}

/// What a cell's flags make of it.
pub(in crate::io) fn role(flags: u8) -> Role {
    if flags & (HIDDEN_CELL | REFINED_CELL) != 0 {
        Role::Removed
    } else if flags & DUPLICATE != 0 {
        Role::Ghost
    } else {
        Role::Kept
    }
}
