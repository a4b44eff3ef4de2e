//! Running the crate with the interpreter released.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use vinea::parallel::Ranks;
use vinea::{BoxError, Threads};

use crate::error::exception;

/// The workers start on first use, and anew after a fork. None of them ever calls Python.
pub static THREADS: LazyLock<Threads> = LazyLock::new(Threads::default);

pub type Outcome<T> = Result<T, BoxError>;

/// Does work on Vinea's threads, while Python's others run.
pub fn in_parallel<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> PyResult<T> {
    let threads = &*THREADS;
    on_this_thread(py, || threads.run(work))
}

/// Does work on this rank's threads, and fails on all ranks if it does on any. Without ranks it is
/// [`in_parallel`].
pub fn together<T: Send>(
    py: Python<'_>,
    ranks: Option<&Ranks>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> PyResult<T> {
    match ranks {
        Some(ranks) => on_this_thread(py, || ranks.run(|| ranks.together(work))),
        None => in_parallel(py, work),
    }
}

/// Does work that is bound to the calling thread, as a window is, while Python's others run.
///
/// A panic becomes a `RuntimeError`. PyO3's own exception for one would pass `except Exception`,
/// and so end a solver that guards its pictures.
pub fn on_this_thread<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> PyResult<T> {
    match py.detach(|| catch_unwind(AssertUnwindSafe(work))) {
        Ok(outcome) => outcome.map_err(exception),
        Err(_) => Err(PyRuntimeError::new_err(
            "Vinea has met a fault of its own; standard error has the details",
        )),
    }
}
