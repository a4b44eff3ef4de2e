//! A piece's data: arrays that have been read, and variables that are read on demand.

use std::sync::Arc;

use crate::io::error::{Result, ensure};
use crate::io::number::Values;
use crate::io::reading::Reading;

/// What an array has a tuple for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::io) enum Site {
    Point,
    Cell,
    /// Each node of each cell, so that the field may jump between cells.
    Node,
    /// The mesh as a whole, which has one tuple.
    Whole,
}

/// A field of a piece. As `Array<()>` it is the heading alone, without the values.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::io) struct Array<V = Values> {
    pub(in crate::io) name: String,
    pub(in crate::io) site: Site,
    pub(in crate::io) components: usize,
    /// One for each component, or none.
    pub(in crate::io) component_names: Vec<String>,
    pub(in crate::io) unit: Option<String>,
    /// Whether the file stores 64-bit integers, which [`Values`] holds as `f64`.
    pub(in crate::io) is_wide_integer: bool,
    /// Whether the values on cells of a lower dimension are boundary conditions.
    pub(in crate::io) has_patch_values: bool,
    pub(in crate::io) values: V,
}

impl<V> Array<V> {
    fn of(name: String, site: Site, components: usize, values: V) -> Self {
        Self {
            name,
            site,
            components,
            component_names: Vec::new(),
            unit: None,
            is_wide_integer: false,
            has_patch_values: false,
            values,
        }
    }

    /// Names the components. A list of another length than the tuple's is not used.
    pub(in crate::io) fn with_component_names(mut self, names: Vec<String>) -> Self {
        if names.len() == self.components {
            self.component_names = names;
        }
        self
    }

    /// The same field with other values.
    pub(in crate::io) fn with_values<W>(&self, values: W) -> Array<W> {
        Array {
            name: self.name.clone(),
            site: self.site,
            components: self.components,
            component_names: self.component_names.clone(),
            unit: self.unit.clone(),
            is_wide_integer: self.is_wide_integer,
            has_patch_values: self.has_patch_values,
            values,
        }
    }

    /// Checks that `found` numbers are a tuple for each of `tuples` points or cells.
    pub(in crate::io) fn check_length(&self, found: usize, tuples: usize) -> Result<()> {
        let name = &self.name;
        let needed = tuples.saturating_mul(self.components);
        ensure!(self.components > 0, "array {name:?} has no components");
        ensure!(found == needed, "array {name:?} has {found} values, but the mesh needs {needed}");
        Ok(())
    }
}

impl Array {
    pub(in crate::io) fn new(
        name: impl Into<String>,
        site: Site,
        components: usize,
        values: Values,
    ) -> Self {
        Self::of(name.into(), site, components, values)
    }

    /// Keeps the tuples of these indices, in their order.
    pub(in crate::io) fn gather(&mut self, tuples: &[u32]) {
        self.values = self.values.gather(self.components, tuples);
    }
}

/// Removes the array of this name, site and number of components, and returns its values.
pub(in crate::io) fn take_array(
    arrays: &mut Vec<Array>,
    name: &str,
    site: Site,
    components: usize,
) -> Option<Values> {
    let is_wanted =
        |array: &Array| array.name == name && array.site == site && array.components == components;
    Some(arrays.remove(arrays.iter().position(is_wanted)?).values)
}

type Load = dyn Fn(&mut Reading) -> Result<Values> + Send + Sync;

/// An array that may not have been read yet.
#[derive(Clone)]
pub(in crate::io) struct Variable {
    /// All that is known of the array without its values.
    pub(in crate::io) heading: Array<()>,
    supply: Supply,
}

#[derive(Clone)]
enum Supply {
    Read(Values),
    OnDemand(Arc<Load>),
}

impl Variable {
    /// A variable that `load` reads when it is first evaluated.
    pub(in crate::io) fn new(
        name: impl Into<String>,
        site: Site,
        components: usize,
        load: impl Fn(&mut Reading) -> Result<Values> + Send + Sync + 'static,
    ) -> Self {
        let heading = Array::of(name.into(), site, components, ());
        Self { heading, supply: Supply::OnDemand(Arc::new(load)) }
    }

    pub(in crate::io) fn with_component_names(self, names: Vec<String>) -> Self {
        Self { heading: self.heading.with_component_names(names), ..self }
    }

    /// The values, if they have been read already.
    pub(in crate::io) fn values(&self) -> Option<&Values> {
        match &self.supply {
            Supply::Read(values) => Some(values),
            Supply::OnDemand(_) => None,
        }
    }

    /// Reads the values if need be, and checks them against the number of tuples.
    pub(in crate::io) fn load(self, tuples: usize, reading: &mut Reading) -> Result<Array> {
        let values = match self.supply {
            Supply::Read(values) => values,
            Supply::OnDemand(load) => load(reading)?,
        };
        self.heading.check_length(values.len(), tuples)?;
        Ok(self.heading.with_values(values))
    }
}

impl From<Array> for Variable {
    fn from(array: Array) -> Self {
        Self { heading: array.with_values(()), supply: Supply::Read(array.values) }
    }
}
