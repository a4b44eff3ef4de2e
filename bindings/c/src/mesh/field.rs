//! Fields: over an array, or from callbacks.

use std::ffi::c_int;
use std::sync::Arc;

use vinea::Field;
use vinea::grid::ArrayField;
use vinea::mesh::{FieldInfo, Location};

use super::callbacks::{Callbacks, Element};
use crate::array::ForeignArray;
use crate::pointer::{Context, Record, null};
use crate::status::{Failure, Result};

pub const ON_VERTICES: c_int = 0;
pub const ON_ELEMENTS: c_int = 1;

/// More components than any field has. Such a count was never set, and would exhaust the memory.
const MAX_COMPONENTS: usize = 1 << 16;

#[repr(C)]
pub struct Function {
    size: usize,
    context: Context,
    components: usize,
    location: c_int,
    degree: c_int,
    discontinuous: c_int,
    at_vertex: Option<extern "C" fn(Context, *const Element, c_int, *mut f64) -> c_int>,
    at: Option<extern "C" fn(Context, *const Element, *const f64, *mut f64) -> c_int>,
}

// SAFETY: It starts with its size, and has only numbers and pointers.
unsafe impl Record for Function {}

pub fn location_of(location: c_int) -> Result<Location> {
    match location {
        ON_VERTICES => Ok(Location::Vertex),
        ON_ELEMENTS => Ok(Location::Element),
        other => Err(Failure::constant("location", other)),
    }
}

pub enum FieldSource {
    Array(FieldArray),
    Function(FieldFunction),
}

impl FieldSource {
    pub fn name(&self) -> &str {
        match self {
            Self::Array(array) => &array.name,
            Self::Function(function) => &function.nodal.info.name,
        }
    }
}

pub struct FieldArray {
    pub name: String,
    pub location: Location,
    pub values: ForeignArray,
}

impl FieldArray {
    pub fn borrow(&self) -> Result<ArrayField<'_>> {
        let values = self.values.view()?;
        if self.location == Location::Element {
            Ok(ArrayField::view_on_elements(&self.name, values))
        } else {
            Ok(ArrayField::view_on_vertices(&self.name, values))
        }
    }
}

pub struct FieldFunction {
    nodal: NodalFunction,
    at: Option<extern "C" fn(Context, *const Element, *const f64, *mut f64) -> c_int>,
}

/// A function at the nodes alone, which the trait interpolates.
struct NodalFunction {
    info: FieldInfo,
    context: Context,
    at_vertex: extern "C" fn(Context, *const Element, c_int, *mut f64) -> c_int,
    callbacks: Arc<Callbacks>,
}

impl FieldFunction {
    pub fn new(name: &str, function: &Function, callbacks: Arc<Callbacks>) -> Result<Self> {
        let &Function { components, degree, context, at, .. } = function;
        if !(1..=MAX_COMPONENTS).contains(&components) {
            let cause = format!("`components` is {components}, not 1 to {MAX_COMPONENTS}");
            return Err(Failure::argument(cause));
        }
        let mut info = if location_of(function.location)? == Location::Element {
            FieldInfo::on_elements(name, components)
        } else {
            FieldInfo::on_vertices(name, components)
        };
        match u32::try_from(degree) {
            Ok(0) => {}
            Ok(degree) => info = info.with_degree(degree),
            Err(_) => return Err(Failure::argument(format!("`degree` is {degree}"))),
        }
        if function.discontinuous != 0 {
            info = info.discontinuous();
        }
        let at_vertex = function.at_vertex.ok_or_else(|| null("at_vertex"))?;
        Ok(Self { nodal: NodalFunction { info, context, at_vertex, callbacks }, at })
    }
}

impl NodalFunction {
    /// Has a callback write a value, which is NaN from the first failure on.
    #[inline]
    fn evaluate(
        &self,
        element: &vinea::Element,
        value: &mut [f64],
        callback: impl FnOnce(&Element, *mut f64) -> c_int,
    ) {
        assert_eq!(value.len(), self.info.components, "the callback writes every component");
        if !self.callbacks.has_failed() {
            let code = callback(&self.callbacks.element(element), value.as_mut_ptr());
            if code >= 0 {
                return;
            }
            self.callbacks.fail(format!(
                "the field {:?} returned {code} on element {}",
                self.info.name,
                element.index()
            ));
        }
        value.fill(f64::NAN);
    }
}

impl Field for NodalFunction {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &vinea::Element, vertex: usize, value: &mut [f64]) {
        self.evaluate(element, value, |element, value| {
            (self.at_vertex)(self.context, element, vertex as c_int, value)
        });
    }
}

impl Field for FieldFunction {
    fn info(&self) -> FieldInfo {
        self.nodal.info()
    }

    fn at_vertex(&self, element: &vinea::Element, vertex: usize, value: &mut [f64]) {
        self.nodal.at_vertex(element, vertex, value);
    }

    fn at(&self, element: &vinea::Element, coord: &[f64], value: &mut [f64]) {
        let Some(at) = self.at else { return self.nodal.at(element, coord, value) };
        self.nodal.evaluate(element, value, |element, value| {
            at(self.nodal.context, element, coord.as_ptr(), value)
        });
    }
}
