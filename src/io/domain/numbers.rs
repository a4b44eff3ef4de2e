//! The files' own numbers for the elements or the nodes of a joined mesh.

use std::sync::OnceLock;

use super::assembly::Assembly;
use crate::io::piece::{FileNumbers, Site};

/// In the table: no piece has a number for this index.
const NO_NUMBER: i64 = i64::MIN;

pub(super) struct JoinedNumbers {
    /// [`Site::Point`] or [`Site::Cell`].
    site: Site,
    /// One for each piece.
    of_pieces: Vec<FileNumbers>,
    /// For each index of the mesh. Few users ask, so it is made when the first does.
    table: OnceLock<Vec<i64>>,
}

impl JoinedNumbers {
    pub(super) fn new(site: Site, of_pieces: Vec<FileNumbers>) -> Self {
        Self { site, of_pieces, table: OnceLock::new() }
    }

    pub(super) fn get(&self, index: usize, assembly: &Assembly) -> Option<i64> {
        let is_for_cells = self.site == Site::Cell;
        let count = if is_for_cells { assembly.cell_count } else { assembly.point_count };
        if index >= count || self.of_pieces.iter().all(|numbers| numbers.get(0).is_none()) {
            return None;
        }
        if let ([numbers], [only]) = (&self.of_pieces[..], &assembly.placements[..])
            && only.count(self.site) == count
        {
            return numbers.get(index);
        }
        let table = self.table.get_or_init(|| {
            let mut table = vec![NO_NUMBER; count];
            // Backwards, so that the first piece to have a number holds.
            for (numbers, placement) in self.of_pieces.iter().zip(&assembly.placements).rev() {
                let map = if is_for_cells { &placement.cells } else { &placement.points };
                for own in (0..placement.count(self.site)).rev() {
                    if let Some(number) = numbers.get(own) {
                        table[map.get(own)] = number;
                    }
                }
            }
            table
        });
        Some(table[index]).filter(|&number| number != NO_NUMBER)
    }
}
