//! Ctrl+C while the crate has the thread.
//!
//! Python only notes a signal, and runs its handler when it next has the thread. So a window or a
//! pause lets it look now and then, and the exception waits here until the crate has returned.

use std::ffi::c_ulong;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::ffi;
use pyo3::prelude::*;

#[derive(Default)]
pub struct Interruption(Mutex<State>);

#[derive(Default)]
struct State {
    exception: Option<PyErr>,
    /// The thread on which a solver runs beside the window, which no signal reaches.
    solver: Option<c_ulong>,
}

impl Interruption {
    /// The lock is taken only while the interpreter is held, so nobody ever waits for it.
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs Python's signal handlers, and tells whether one has raised an exception.
    pub fn poll(&self) -> bool {
        Python::attach(|py| {
            let Err(exception) = py.check_signals() else { return false };
            let mut state = self.state();
            if let Some(solver) = state.solver {
                // SAFETY: this thread holds the interpreter, and the pointer is to a live exception
                // type. A thread that has ended is not found, which does no harm.
                unsafe {
                    ffi::PyThreadState_SetAsyncExc(solver as _, exception.get_type(py).as_ptr())
                };
            }
            state.exception = Some(exception);
            true
        })
    }

    /// Raises what a signal handler has raised, once.
    pub fn raise(&self) -> PyResult<()> {
        self.state().exception.take().map_or(Ok(()), Err)
    }

    /// Runs a solver so that an interruption reaches it even within a long step.
    pub fn reaching<T>(&self, _: Python<'_>, solve: impl FnOnce() -> T) -> T {
        // SAFETY: the function has no preconditions.
        self.state().solver = Some(unsafe { ffi::PyThread_get_thread_ident() });
        let result = solve();
        self.state().solver = None;
        result
    }
}
