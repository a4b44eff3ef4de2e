//! The arrays on the points and cells of a block, and the parts of them that belong to one piece.

use super::block::HdfBlock;
use crate::io::container::{Hyperslab, StoredArray};
use crate::io::error::Result;
use crate::io::piece::{Array, Site, Variable};
use crate::io::reading::Reading;
use crate::io::vtk::markers::GHOST_TYPE;
use crate::io::vtk::stored::skip_text;
use crate::io::vtk::{CellOrigins, types};

/// An array with the values of all partitions and steps.
pub(super) struct BlockArray {
    pub(super) name: String,
    pub(super) site: Site,
    pub(super) stored: StoredArray,
    /// Where the step begins in it, if that is not where the step's points or cells do.
    pub(super) offset: Option<usize>,
}

pub(super) fn of_block(
    block: &HdfBlock,
    step: usize,
    reading: &mut Reading,
) -> Result<Vec<BlockArray>> {
    let mut arrays = Vec::new();
    for (site, data) in
        [(Site::Point, "PointData"), (Site::Cell, "CellData"), (Site::Whole, "FieldData")]
    {
        let Some(group) = block.group.group(data)? else { continue };
        for name in group.array_names()? {
            let stored = group.array(&name)?;
            if stored.number_type().is_none() {
                skip_text(&name, stored.rows(), reading);
                continue;
            }
            let offset = block.step_entry(&format!("{data}Offsets/{name}"), step)?;
            if site == Site::Whole {
                // A row of sizes has the step's numbers of components and of tuples.
                let sizes = block.step_row(&format!("FieldDataSizes/{name}"), step)?;
                let tuples = sizes.and_then(|sizes| sizes.get(1).copied());
                if tuples.unwrap_or(if offset.is_some() { 1 } else { stored.rows() }) != 1 {
                    reading.tally(
                        "arrays that belong to neither points nor cells, left out".into(),
                        1,
                    );
                    continue;
                }
            }
            arrays.push(BlockArray { name, site, stored, offset });
        }
    }
    Ok(arrays)
}

impl BlockArray {
    /// The part that has these tuples, each of which is one row.
    pub(super) fn rows(&self, start: usize, count: usize) -> Result<PartArray> {
        let components = self.stored.shape()[1..].iter().copied().fold(1, usize::saturating_mul);
        self.part(Hyperslab::rows(start, count), components)
    }

    pub(super) fn part(&self, slab: Hyperslab, components: usize) -> Result<PartArray> {
        let slab = self.stored.blaming(|| slab.within(self.stored.shape()))?;
        Ok(PartArray {
            name: self.name.clone(),
            site: self.site,
            components,
            stored: self.stored.clone(),
            slab,
        })
    }
}

/// The values of one piece at one step.
pub(super) struct PartArray {
    name: String,
    site: Site,
    components: usize,
    stored: StoredArray,
    slab: Hyperslab,
}

impl PartArray {
    pub(super) fn shapes_the_mesh(&self) -> bool {
        self.site != Site::Whole
            && [GHOST_TYPE, types::DEGREES, types::WEIGHTS].contains(&self.name.as_str())
    }

    pub(super) fn read(&self) -> Result<Array> {
        Ok(Array::new(&self.name, self.site, self.components, self.stored.values(&self.slab)?))
    }

    pub(super) fn into_variable(self, origins: &CellOrigins) -> Variable {
        let Self { name, site, components, stored, slab } = self;
        let origins = if site == Site::Cell { origins.clone() } else { CellOrigins::default() };
        Variable::new(name, site, components, move |_: &mut Reading| {
            Ok(origins.apply(stored.values(&slab)?, components))
        })
    }
}
