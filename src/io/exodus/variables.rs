//! The results in one Exodus file: variables on nodes, on elements and of the whole, over time.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::blocks::ElementBlock;
use crate::io::container::netcdf::NetcdfFile;
use crate::io::container::{Hyperslab, SlabAxis};
use crate::io::error::{Result, ensure};
use crate::io::number::{Number, NumberType, Values};
use crate::io::piece::{Site, Variable};
use crate::io::reading::Reading;

/// What netCDF has where nothing was written. It is the same number in both precisions.
const FILL_VALUE: f32 = 9.96921e36;

pub(super) struct Results {
    file: NetcdfFile,
    blocks: Vec<ElementBlock>,
    pub(super) times: Vec<f64>,
    /// The precision of the file, which all its real numbers share.
    scalar: Option<NumberType>,
    /// The names of the variables of each site.
    names: Vec<(Site, Vec<String>)>,
    /// The attributes of elements, by name: each block that has one, and its column there.
    attributes: BTreeMap<String, Vec<[usize; 2]>>,
}

impl Results {
    pub(super) fn new(
        file: NetcdfFile,
        blocks: Vec<ElementBlock>,
        reading: &mut Reading,
    ) -> Result<Self> {
        let stored_times = file.find("time_whole")?;
        let scalar = stored_times.as_ref().and_then(|times| times.number_type());
        let mut times =
            stored_times.map(|times| times.all::<f64>()).transpose()?.unwrap_or_default();
        // A solver that is still running, or has crashed, may have begun a step.
        let is_unwritten = |time: &f64| !time.is_finite() || *time == f64::from(FILL_VALUE);
        if let Some(first) = times.iter().position(is_unwritten) {
            reading.warn(format!("step {first} has no time, so the steps end before it"));
            times.truncate(first);
        }
        let mut names = Vec::new();
        for (site, kind) in [(Site::Point, "nod"), (Site::Cell, "elem"), (Site::Whole, "glo")] {
            if let Some(list) = file.find(&format!("name_{kind}_var"))? {
                let named = |(number, name): (usize, String)| {
                    if name.is_empty() { format!("variable {number}") } else { name }
                };
                names.push((site, (1..).zip(list.strings()?).map(named).collect()));
            }
        }
        let attributes = attribute_columns(&file, &blocks)?;
        Ok(Self { file, blocks, times, scalar, names, attributes })
    }

    /// The fields that hold at all times, such as the thickness of shells.
    pub(super) fn attributes(self: &Arc<Self>) -> Vec<Variable> {
        let variable = |name: &String| {
            let results = self.clone();
            let key = name.clone();
            Variable::new(name, Site::Cell, 1, move |_: &mut Reading| results.attribute(&key))
        };
        self.attributes.keys().map(variable).collect()
    }

    fn attribute(&self, name: &str) -> Result<Values> {
        let mut numbers = vec![f64::NAN; self.blocks.last().map_or(0, |block| block.cells.end)];
        for &[block, column] in &self.attributes[name] {
            let ElementBlock { number, cells, .. } = &self.blocks[block];
            let slab = Hyperslab(vec![SlabAxis::run(0, cells.len()), SlabAxis::run(column, 1)]);
            let own = self.file.variable(&format!("attrib{number}"))?.read(&slab)?;
            numbers[cells.clone()].copy_from_slice(&own);
        }
        Ok(Values::compact(numbers))
    }

    /// The results of a step, and then the attributes.
    pub(super) fn variables(self: &Arc<Self>, step: usize) -> Vec<Variable> {
        let mut variables = Vec::new();
        for &(site, ref names) in &self.names {
            for (index, name) in names.iter().enumerate() {
                let results = self.clone();
                variables.push(Variable::new(name, site, 1, move |_: &mut Reading| {
                    Ok(match results.scalar {
                        Some(NumberType::F32) => Values::F32(results.read(site, index, step)?),
                        _ => Values::F64(results.read(site, index, step)?),
                    })
                }));
            }
        }
        variables.extend(self.attributes());
        variables
    }

    fn read<T>(&self, site: Site, index: usize, step: usize) -> Result<Vec<T>>
    where
        T: Number + PartialEq + From<f32>,
    {
        let mut numbers = match site {
            Site::Cell => self.on_elements(index, step)?,
            Site::Whole => {
                self.file.variable("vals_glo_var")?.read(&Hyperslab::at(&[step, index]))?
            }
            _ => self.on_nodes(index, step)?,
        };
        for number in numbers.iter_mut().filter(|number| **number == T::from(FILL_VALUE)) {
            *number = T::from(f32::NAN);
        }
        Ok(numbers)
    }

    fn on_nodes<T: Number>(&self, index: usize, step: usize) -> Result<Vec<T>> {
        // Older files have all nodal variables in one array.
        if let Some(all) = self.file.find("vals_nod_var")? {
            return all.read(&Hyperslab::at(&[step, index]));
        }
        self.file.variable(&format!("vals_nod_var{}", index + 1))?.read(&Hyperslab::at(&[step]))
    }

    /// A variable need not be defined on every block, and is NaN on the others.
    fn on_elements<T: Number>(&self, index: usize, step: usize) -> Result<Vec<T>> {
        let mut numbers = Vec::new();
        for block in self.blocks.iter().filter(|block| !block.cells.is_empty()) {
            let stored =
                self.file.find(&format!("vals_elem_var{}eb{}", index + 1, block.number))?;
            let Some(stored) = stored.filter(|stored| step < stored.rows()) else {
                numbers.resize(block.cells.end, T::from_float(f64::NAN));
                continue;
            };
            let own: Vec<T> = stored.read(&Hyperslab::at(&[step]))?;
            let count = block.cells.len();
            stored.blaming(|| {
                ensure!(own.len() == count, "there are {} values for {count} elements", own.len());
                Ok(())
            })?;
            if numbers.is_empty() {
                numbers = own;
            } else {
                numbers.extend(own);
            }
        }
        Ok(numbers)
    }
}

fn attribute_columns(
    file: &NetcdfFile,
    blocks: &[ElementBlock],
) -> Result<BTreeMap<String, Vec<[usize; 2]>>> {
    let mut columns: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (block, ElementBlock { number, .. }) in blocks.iter().enumerate() {
        let Some(values) = file.find(&format!("attrib{number}"))? else { continue };
        let &[rows, count] = values.shape() else { continue };
        if rows == 0 {
            continue;
        }
        // Reading a row shows that there are so many.
        values.read::<f32>(&Hyperslab::at(&[0]))?;
        let names = file.find(&format!("attrib_name{number}"))?.map(|names| names.strings());
        let names = names.transpose()?.unwrap_or_default();
        for column in 0..count {
            let name = match names.get(column) {
                Some(name) if !name.is_empty() => name.clone(),
                _ => format!("attribute {}", column + 1),
            };
            columns.entry(name).or_default().push([block, column]);
        }
    }
    Ok(columns)
}
