//! Which of a file's cells each of ours comes from, for arrays that are read after the mesh.

use std::ops::Range;
use std::sync::Arc;

use crate::io::number::Values;

/// The default says that the cells are those of the file.
#[derive(Clone, Default)]
pub(in crate::io) struct CellOrigins(Option<Arc<[u32]>>);

impl CellOrigins {
    /// From the listed cell of each cell, which must ascend.
    pub(super) fn new(origins: Vec<u32>) -> Self {
        Self(Some(origins.into()))
    }

    /// From a tuple for each listed cell to one for each cell.
    pub(in crate::io) fn apply(&self, values: Values, components: usize) -> Values {
        match &self.0 {
            Some(origins) => values.gather(components, origins),
            None => values,
        }
    }

    /// The cells that a listed one has become.
    pub(in crate::io) fn cells_of(&self, listed: usize) -> Range<usize> {
        let Some(origins) = &self.0 else { return listed..listed + 1 };
        let first_from = |listed| origins.partition_point(|&origin| (origin as usize) < listed);
        first_from(listed)..first_from(listed + 1)
    }
}
