//! NumPy's arrays, read in place, and results as new ones.
//!
//! An array is taken as bytes with strides, and never as a slice of numbers, which would scramble
//! any layout but C's.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use numpy::npyffi::_PyArray_GET_ITEM_DATA;
use numpy::prelude::*;
use numpy::{Element, PyArray2, PyArrayDescr, PyUntypedArray};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use vinea::grid::{ArrayView, GridError, NumberType};

use crate::error::exception;

/// The bytes that one thread hashes at a time, which takes far longer than handing them out.
const HASHED_CHUNK: usize = 1 << 20;

/// An array whose last axis holds the columns of a table, and whose other axes hold the rows.
pub struct Array {
    /// Keeps the memory alive. NumPy refuses to resize an array that has such a reference.
    _owner: Py<PyUntypedArray>,
    /// Where the entry with all indices zero is.
    data: *const u8,
    /// The bytes that the entries occupy, counted from `data`.
    span: Range<isize>,
    number: NumberType,
    shape: Vec<usize>,
    strides: Vec<isize>,
}

// SAFETY: the pointer is only read from, and NumPy's memory belongs to no thread.
unsafe impl Send for Array {}
// SAFETY: as for `Send`.
unsafe impl Sync for Array {}

impl<'py> FromPyObject<'_, 'py> for Array {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array = object.cast::<PyUntypedArray>()?;
        let number = number_type(&array.dtype())?;
        let span = ArrayView::span(number, array.shape(), array.strides()).map_err(exception)?;
        // SAFETY: `array` is a live NumPy array, and this thread holds the interpreter.
        let data = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data };
        Ok(Self {
            _owner: array.to_owned().unbind(),
            data: data.cast_const().cast(),
            span,
            number,
            shape: array.shape().to_vec(),
            strides: array.strides().to_vec(),
        })
    }
}

fn number_type(dtype: &Bound<'_, PyArrayDescr>) -> PyResult<NumberType> {
    let refusal = || PyTypeError::new_err(format!("{dtype} cannot be read in place"));
    if dtype.is_native_byteorder() == Some(false) {
        return Err(refusal());
    }
    Ok(match (dtype.kind(), dtype.itemsize()) {
        (b'f', 8) => NumberType::F64,
        (b'f', 4) => NumberType::F32,
        (b'i', 8) => NumberType::I64,
        (b'i', 4) => NumberType::I32,
        (b'i', 2) => NumberType::I16,
        (b'i', 1) => NumberType::I8,
        (b'u', 8) => NumberType::U64,
        (b'u', 4) => NumberType::U32,
        (b'u', 2) => NumberType::U16,
        (b'u' | b'b', 1) => NumberType::U8,
        _ => return Err(refusal()),
    })
}

impl Array {
    fn bytes(&self) -> &[u8] {
        if self.span.is_empty() {
            return &[];
        }
        // SAFETY: the span runs from the array's lowest entry to its highest, all within the one
        // allocation that `_owner` keeps. As with NumPy's own functions, it is the caller's duty
        // that no other thread writes there meanwhile.
        unsafe { std::slice::from_raw_parts(self.data.offset(self.span.start), self.span.len()) }
    }

    pub fn view(&self) -> Result<ArrayView<'_>, GridError> {
        let first = self.span.start.unsigned_abs();
        ArrayView::new(self.bytes(), self.number, first, &self.shape, &self.strides)
    }
}

/// Python does not tell when an array is changed in place, so its content is its revision.
impl Hash for Array {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(&self.number).hash(state);
        self.shape.hash(state);
        self.strides.hash(state);
        let chunks = self.bytes().par_chunks(HASHED_CHUNK);
        chunks.map(|chunk| FxBuildHasher.hash_one(chunk)).collect::<Vec<_>>().hash(state);
    }
}

pub type Table<'py, T> = Bound<'py, PyArray2<T>>;

/// Hands rows of `columns` numbers each to NumPy, without a copy.
pub fn table<T: Element>(py: Python<'_>, values: Vec<T>, columns: usize) -> PyResult<Table<'_, T>> {
    let rows = values.len() / columns.max(1);
    values.into_pyarray(py).reshape([rows, columns])
}
