//! One data set of a VTKHDF file, and the tables that say where each of its steps begins.

use crate::io::container::Hyperslab;
use crate::io::container::hdf5::Hdf5Group;
use crate::io::error::{Error, Result, ensure};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BlockKind {
    Unstructured,
    Polygonal,
    Image,
    Rectilinear,
    Curvilinear,
}

impl BlockKind {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "UnstructuredGrid" => Self::Unstructured,
            "PolyData" => Self::Polygonal,
            "ImageData" => Self::Image,
            "RectilinearGrid" => Self::Rectilinear,
            "StructuredGrid" => Self::Curvilinear,
            _ => return None,
        })
    }
}

pub(super) struct HdfBlock {
    pub(super) group: Hdf5Group,
    /// `None` if it is the file's only data set.
    pub(super) name: Option<String>,
    pub(super) kind: BlockKind,
    /// Empty if it does not change with time.
    pub(super) times: Vec<f64>,
}

impl HdfBlock {
    pub(super) fn new(group: Hdf5Group, name: Option<String>) -> Result<Self> {
        let (kind, times) = group.blaming(|| Ok((kind(&group)?, times(&group)?)))?;
        Ok(Self { group, name, kind, times })
    }

    /// A step's entries in one of the tables under `Steps`, if the block has that table.
    pub(super) fn step_row(&self, table: &str, step: usize) -> Result<Option<Vec<usize>>> {
        if self.times.is_empty() {
            return Ok(None);
        }
        // VTK declares tables that it then has nothing to put in.
        let table = self.group.find(&format!("Steps/{table}"))?.filter(|table| table.len() > 0);
        table.map(|table| table.read(&Hyperslab::at(&[step]))).transpose()
    }

    /// The same, for a table with one entry for each step.
    pub(super) fn step_entry(&self, table: &str, step: usize) -> Result<Option<usize>> {
        Ok(self.step_row(table, step)?.and_then(|row| row.first().copied()))
    }
}

fn kind(group: &Hdf5Group) -> Result<BlockKind> {
    let attributes = group.attributes()?;
    match attributes.text("Type") {
        Some(name) => BlockKind::named(&name).ok_or_else(|| {
            Error::unsupported(format_args!("data sets of the type {name:?} are not read"))
        }),
        // The first files had no such attribute.
        None if attributes.text("WholeExtent").is_some() => Ok(BlockKind::Image),
        None => Ok(BlockKind::Unstructured),
    }
}

fn times(group: &Hdf5Group) -> Result<Vec<f64>> {
    let Some(steps) = group.group("Steps")? else { return Ok(Vec::new()) };
    let count = steps.blaming(|| steps.attributes()?.numbers::<usize, 1>("NSteps"))?;
    if count == Some([0]) {
        return Ok(Vec::new());
    }
    let values = steps.array("Values")?;
    let times: Vec<f64> =
        values.read(&Hyperslab::rows(0, count.map_or(values.rows(), |[count]| count)))?;
    values.blaming(|| {
        ensure!(times.iter().all(|time| time.is_finite()), "a time is not finite");
        Ok(times)
    })
}
