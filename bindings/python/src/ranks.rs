//! The other ranks, as the package reaches them through mpi4py.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use vinea::BoxError;
use vinea::parallel::{self, Polled, PolledLink};

use crate::error::exception;
use crate::work::on_this_thread;

/// An object with the methods `send`, `poll` and `receive`. The crate calls them only on the thread
/// that Python has called it on.
struct Link(Py<PyAny>);

impl PolledLink for Link {
    fn send(&self, to: usize, part: &[u8]) -> Result<(), BoxError> {
        Python::attach(|py| {
            self.0.call_method1(py, "send", (to, PyBytes::new(py, part))).map(drop)
        })?;
        Ok(())
    }

    fn poll(&self, from: usize) -> Result<Option<usize>, BoxError> {
        Ok(Python::attach(|py| self.0.call_method1(py, "poll", (from,))?.extract(py))?)
    }

    fn receive(&self, from: usize, part: &mut [u8]) -> Result<(), BoxError> {
        Python::attach(|py| {
            let received = self.0.call_method1(py, "receive", (from, part.len()))?;
            part.copy_from_slice(received.extract::<&[u8]>(py).map_err(PyErr::from)?);
            Ok(())
        })
    }
}

#[pyclass(frozen, module = "vinea._native")]
pub struct Ranks(pub parallel::Ranks);

#[pymethods]
impl Ranks {
    #[new]
    fn new(py: Python<'_>, link: Py<PyAny>, rank: usize, size: usize) -> PyResult<Self> {
        if rank >= size {
            return Err(exception(format!("comm has rank {rank} of {size}")));
        }
        let ranks = parallel::Ranks::new(Polled::new(Link(link), rank, size));
        on_this_thread(py, || ranks.together(|| ranks.clone().with_environment())).map(Self)
    }

    #[getter]
    fn rank(&self) -> usize {
        self.0.rank()
    }

    /// Calls a function that is not collective. If it raises on any rank, this raises on all.
    fn together(&self, py: Python<'_>, action: Py<PyAny>) -> PyResult<Py<PyAny>> {
        on_this_thread(py, || self.0.together(|| Ok(Python::attach(|py| action.call0(py))?)))
    }
}
