//! Pictures and movies, and the one device that draws them.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use vinea::render::{self, Offscreen};

use crate::array::{Table, table};
use crate::error::exception;
use crate::work::{Outcome, in_parallel, on_this_thread};

/// The devices that are not drawing, each with the process that opened it.
///
/// Opening one takes longer than a small picture, so they are kept. Those of a parent process stay
/// here untouched, since their threads have not come through the fork.
static IDLE_DEVICES: Mutex<Vec<(u32, Offscreen)>> = Mutex::new(Vec::new());

/// A device for one thread's use. The list is locked only while the interpreter is held, so a fork
/// never finds it locked.
pub fn with_device<T>(
    py: Python<'_>,
    draw: impl FnOnce(&mut Offscreen) -> PyResult<T>,
) -> PyResult<T> {
    let idle = || IDLE_DEVICES.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    let kept = idle().pop_if(|(owner, _)| *owner == process);
    let mut device = match kept {
        Some((_, device)) => device,
        None => on_this_thread(py, || Offscreen::new(&Default::default()).map_err(Into::into))?,
    };
    let result = draw(&mut device);
    let has_failed = |error: &PyErr| error.is_instance_of::<PyRuntimeError>(py);
    if !result.as_ref().is_err_and(has_failed) {
        idle().push((process, device));
    }
    result
}

#[pyclass(frozen, module = "vinea._native")]
pub struct Picture(pub render::Picture);

#[pymethods]
impl Picture {
    /// The red, green and blue of each pixel.
    fn colours<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, u8>> {
        table(py, self.0.pixels().as_flattened().to_vec(), 3)
    }

    /// The opacity of each pixel, if the background is transparent.
    fn opacities<'py>(&self, py: Python<'py>) -> PyResult<Option<Table<'py, u8>>> {
        self.0.opacities().map(|opacities| table(py, opacities.to_vec(), 1)).transpose()
    }

    fn png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        on_this_thread(py, || -> Outcome<_> {
            let mut bytes = Vec::new();
            self.0.write_png(&mut bytes)?;
            Ok(bytes)
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        on_this_thread(py, || Ok(self.0.save(path)?))
    }
}

#[pyclass(module = "vinea._native")]
pub struct Movie(render::Movie);

#[pymethods]
impl Movie {
    #[new]
    fn new(path: PathBuf, seconds_a_frame: f64) -> PyResult<Self> {
        let interval = Duration::try_from_secs_f64(seconds_a_frame).map_err(exception)?;
        render::Movie::new(path, interval).map(Self).map_err(exception)
    }

    fn add(&mut self, py: Python<'_>, picture: &Picture) -> PyResult<()> {
        in_parallel(py, || {
            self.0.add(&picture.0);
            Ok(())
        })
    }

    fn save(&self, py: Python<'_>) -> PyResult<()> {
        on_this_thread(py, || Ok(self.0.save()?))
    }
}
