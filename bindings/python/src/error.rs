//! The crate's errors and notes as Python's own exceptions and warnings.

use std::ffi::CString;

use pyo3::exceptions::{PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use vinea::BoxError;
use vinea::io::{self, ErrorKind};
use vinea::parallel::ParallelError;
use vinea::render::RenderError;

/// An `OSError` for what the system refuses, and a `RuntimeError` for a missing display or device,
/// another rank's failure or a panic. All else is a fault in what the caller has passed, and so a
/// `ValueError`.
pub fn exception(error: impl Into<BoxError>) -> PyErr {
    let error = match error.into().downcast::<PyErr>() {
        Ok(own) => return *own,
        Err(error) => error,
    };
    let message = error.to_string();
    if error.is::<ParallelError>() {
        return PyRuntimeError::new_err(message);
    }
    let (file, render) = match error.downcast_ref() {
        Some(vinea::Error::NoDisplay(_)) => {
            let advice = "view.save(), and frames= for a solver, draw without one";
            return PyRuntimeError::new_err(format!("{message}; {advice}"));
        }
        Some(vinea::Error::Window(_) | vinea::Error::Parallel(_) | vinea::Error::Panic(_)) => {
            return PyRuntimeError::new_err(message);
        }
        Some(vinea::Error::Write(file)) => (Some(file), None),
        Some(vinea::Error::Render(render)) => (None, Some(render)),
        _ => (error.downcast_ref::<io::Error>(), error.downcast_ref()),
    };
    if let Some(ErrorKind::Io(kind)) = file.map(io::Error::kind) {
        return std::io::Error::new(kind, message).into();
    }
    if let Some(RenderError::NoAdapter | RenderError::NoSuchAdapter(_) | RenderError::Device(_)) =
        render
    {
        return PyRuntimeError::new_err(message);
    }
    PyValueError::new_err(message)
}

/// Gives each note as a warning, which points at the caller of the package's function.
pub fn warn(py: Python<'_>, notes: impl IntoIterator<Item = impl ToString>) -> PyResult<()> {
    for note in notes {
        let text = CString::new(note.to_string().replace('\0', " "))?;
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &text, 2)?;
    }
    Ok(())
}
