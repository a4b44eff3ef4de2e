//! The solver's arrays. Only their addresses are kept; each call that needs one borrows it anew.

use std::ffi::{c_int, c_void};

use vinea::grid::{ArrayView, NumberType};

use crate::pointer::{Given, Record, null};
use crate::status::{BAD_MESH, Failure, Result};

const F64: c_int = 1;
const F32: c_int = 2;
const I8: c_int = 3;
const I16: c_int = 4;
const I32: c_int = 5;
const I64: c_int = 6;
const U8: c_int = 7;
const U16: c_int = 8;
const U32: c_int = 9;
const U64: c_int = 10;

/// More arrays than any field or cell has components. A longer chain runs in a circle.
const MAX_PARTS: usize = 1024;

#[repr(C)]
pub struct Array {
    size: usize,
    data: *const c_void,
    r#type: c_int,
    count: [usize; 3],
    stride: [isize; 3],
    components: usize,
    component_stride: isize,
    next: Given<Array>,
}

// SAFETY: It starts with its size, and has only numbers and pointers.
unsafe impl Record for Array {}

impl Array {
    /// Describes numbers of Vinea's own to the caller.
    pub fn packed(values: &[f64], components: usize) -> Self {
        Self {
            size: size_of::<Self>(),
            data: values.as_ptr().cast(),
            r#type: F64,
            count: [values.len() / components.max(1), 1, 1],
            stride: [(components * size_of::<f64>()) as isize, 0, 0],
            components,
            component_stride: size_of::<f64>() as isize,
            next: Given::NULL,
        }
    }
}

/// A chain of [`Array`]s, whose components stand side by side.
pub struct ForeignArray {
    parts: Vec<Part>,
}

struct Part {
    data: *const u8,
    number: NumberType,
    shape: [usize; 4],
    strides: [isize; 4],
}

// SAFETY: The memory is only read, and only while the solver waits in a call.
unsafe impl Send for Part {}
// SAFETY: As for `Send`.
unsafe impl Sync for Part {}

impl ForeignArray {
    pub fn read(mut array: Given<Array>, name: &str) -> Result<Self> {
        let mut parts = Vec::new();
        while parts.len() < MAX_PARTS {
            let record = array.record(name)?;
            parts.push(Part::new(&record, name)?);
            array = record.next;
            if array.is_null() {
                let chain = Self { parts };
                chain.view().map_err(|cause| Failure::argument(format!("`{name}`: {cause}")))?;
                return Ok(chain);
            }
        }
        Err(Failure::argument(format!("`{name}` is a chain of more than {MAX_PARTS} arrays")))
    }

    pub fn read_optional(array: Given<Array>, name: &str) -> Result<Option<Self>> {
        if array.is_null() { Ok(None) } else { Self::read(array, name).map(Some) }
    }

    pub fn view(&self) -> Result<ArrayView<'_>> {
        match self.parts.as_slice() {
            [only] => only.view(),
            parts => {
                let views = parts.iter().map(Part::view).collect::<Result<Vec<_>>>()?;
                Ok(ArrayView::from_columns(views)?)
            }
        }
    }

    /// Refuses an array that has indices of its own, and other counts along them than a grid. It may
    /// well have as many rows, as when it is transposed.
    pub fn check_counts(&self, name: &str, grid: [usize; 3]) -> Result {
        let used = |counts: [usize; 3]| Vec::from_iter(counts.into_iter().filter(|&n| n != 1));
        for Part { shape: [i, j, k, _], .. } in &self.parts {
            let own = [*i, *j, *k];
            if used(own).len() > 1 && used(own) != used(grid) {
                let cause = format!("{name} has the counts {own:?}, but the grid needs {grid:?}");
                return Err(Failure::new(BAD_MESH, cause));
            }
        }
        Ok(())
    }
}

impl Part {
    fn new(array: &Array, name: &str) -> Result<Self> {
        let number = match array.r#type {
            F64 => NumberType::F64,
            F32 => NumberType::F32,
            I8 => NumberType::I8,
            I16 => NumberType::I16,
            I32 => NumberType::I32,
            I64 => NumberType::I64,
            U8 => NumberType::U8,
            U16 => NumberType::U16,
            U32 => NumberType::U32,
            U64 => NumberType::U64,
            other => return Err(Failure::constant(&format!("{name}->type"), other)),
        };
        if array.components == 0 {
            return Err(Failure::argument(format!("`{name}` has no components")));
        }
        if array.data.is_null() && !array.count.contains(&0) {
            return Err(null(&format!("{name}->data")));
        }
        let Array { count, stride, .. } = array;
        Ok(Self {
            data: array.data.cast(),
            number,
            shape: [count[0], count[1], count[2], array.components],
            strides: [stride[0], stride[1], stride[2], array.component_stride],
        })
    }

    fn view(&self) -> Result<ArrayView<'_>> {
        // SAFETY: `new` has refused a null pointer, and the solver vouches for every entry of its
        // array while it waits in a call.
        unsafe { view_at(self.data, self.number, &self.shape, &self.strides) }
    }
}

/// The array whose first entry is at `data`.
///
/// # Safety
/// All its entries lie in one object, and can be read and stay as they are for `'a`.
pub unsafe fn view_at<'a>(
    data: *const u8,
    number: NumberType,
    shape: &[usize],
    strides: &[isize],
) -> Result<ArrayView<'a>> {
    let span = ArrayView::span(number, shape, strides)?;
    let bytes: &[u8] = if span.is_empty() {
        &[]
    } else {
        // SAFETY: The caller vouches for the entries. What lies between them is not read.
        unsafe { std::slice::from_raw_parts(data.offset(span.start), span.len()) }
    };
    Ok(ArrayView::new(bytes, number, span.start.unsigned_abs(), shape, strides)?)
}
