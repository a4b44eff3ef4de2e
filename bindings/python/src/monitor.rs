//! A solver's window or frames.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use vinea::embed::{self, Logged};
use vinea::scene::Scene;

use crate::error::{exception, warn};
use crate::interrupt::Interruption;
use crate::mesh::{Mesh, Part};
use crate::picture::Picture;
use crate::ranks::Ranks;
use crate::scene::Plain;
use crate::work::{THREADS, on_this_thread};

/// What the crate's hooks leave for the binding, until it has the interpreter again.
#[derive(Default)]
struct Pending {
    interruption: Interruption,
    warnings: Mutex<Vec<String>>,
}

impl Pending {
    fn deliver(&self, py: Python<'_>) -> PyResult<()> {
        self.interruption.raise()?;
        let warnings =
            std::mem::take(&mut *self.warnings.lock().unwrap_or_else(PoisonError::into_inner));
        warn(py, warnings)
    }
}

/// A measurement to take at each frame.
#[derive(FromPyObject)]
struct Entry {
    name: String,
    field: String,
    scene: Plain<Scene>,
    part: Part,
}

/// The choices that Python has made for a monitor.
#[derive(FromPyObject)]
struct Choices {
    title: String,
    folder: Option<PathBuf>,
    movie: Option<PathBuf>,
    fps: f64,
    in_memory: bool,
    every: Option<u64>,
    time_budget: f64,
    paused: bool,
    extracts: bool,
    strict: bool,
    log: Vec<Entry>,
    log_file: Option<PathBuf>,
}

#[pyclass(frozen, module = "vinea._native")]
pub struct MonitorOptions {
    options: embed::MonitorOptions,
    pending: Arc<Pending>,
}

#[pymethods]
impl MonitorOptions {
    #[new]
    fn new(
        py: Python<'_>,
        scene: Plain<Scene>,
        choices: Choices,
        ranks: Option<&Ranks>,
    ) -> PyResult<Self> {
        let ranks = ranks.map(|ranks| ranks.0.clone()).unwrap_or_default();
        let pending = Arc::<Pending>::default();
        let for_signals = pending.clone();
        let for_warnings = pending.clone();
        let mut options = embed::MonitorOptions::default()
            .scene(scene.0)
            .title(choices.title)
            .time_budget(choices.time_budget)
            .threads(THREADS.clone())
            .among(ranks.clone())
            .interrupted_by(move || for_signals.interruption.poll())
            .on_warning(move |text| {
                let warnings = for_warnings.warnings.lock();
                warnings.unwrap_or_else(PoisonError::into_inner).push(text.into());
            });
        if let Some(folder) = choices.folder {
            options = options.frames(folder);
        }
        if let Some(path) = choices.movie {
            let interval = Duration::try_from_secs_f64(1.0 / choices.fps).map_err(exception)?;
            options = options.movie(path).movie_interval(interval);
        }
        if choices.in_memory {
            options = options.in_memory();
        }
        if let Some(calls) = choices.every {
            options = options.every(calls);
        }
        if choices.paused {
            options = options.paused();
        }
        if choices.extracts {
            options = options.with_extracts();
        }
        if choices.strict {
            options = options.strict();
        }
        for Entry { name, field, scene, part } in choices.log {
            let over = part.over().map_err(exception)?;
            options = options.logging(Logged::new(name, field).within(scene.0).over(over));
        }
        if let Some(path) = choices.log_file {
            options = options.log_file(path);
        }
        let options = on_this_thread(py, || ranks.together(|| Ok(options.with_environment()?)))?;
        Ok(Self { options, pending })
    }
}

#[pyclass(module = "vinea._native")]
pub struct Monitor {
    /// `None` once it is closed.
    monitor: Option<embed::Monitor>,
    pending: Arc<Pending>,
}

impl Monitor {
    fn holding(monitor: embed::Monitor, options: &MonitorOptions) -> Self {
        Self { monitor: Some(monitor), pending: options.pending.clone() }
    }

    fn open(&mut self) -> PyResult<&mut embed::Monitor> {
        self.monitor.as_mut().ok_or_else(|| PyValueError::new_err("the watch is closed"))
    }
}

#[pymethods]
impl Monitor {
    #[new]
    fn new(py: Python<'_>, options: &MonitorOptions) -> PyResult<Self> {
        let monitor = on_this_thread(py, || Ok(embed::Monitor::new(options.options.clone())?))?;
        Ok(Self::holding(monitor, options))
    }

    /// Counts a step, and tells whether `show` is to be called for it.
    fn is_due(&mut self, py: Python<'_>, time: Option<f64>) -> PyResult<bool> {
        let monitor = self.open()?;
        if let Some(time) = time {
            monitor.set_time(time);
        }
        // A window may repaint itself meanwhile.
        on_this_thread(py, || Ok(monitor.frame_is_due()))
    }

    /// False once the user has pressed Stop.
    fn show(&mut self, py: Python<'_>, mesh: &Mesh) -> PyResult<bool> {
        let monitor = self.open()?;
        let lend = || mesh.0.mesh(Some(&mesh.0.revisions()));
        let verdict = on_this_thread(py, || Ok(monitor.show_with(lend)?));
        self.pending.deliver(py)?;
        Ok(!verdict?.is_stop())
    }

    fn has_window(&mut self) -> PyResult<bool> {
        Ok(self.open()?.has_window())
    }

    /// Shows the last state: as a frame, or in the window until that is closed.
    fn finish(&mut self, py: Python<'_>, mesh: &Mesh) -> PyResult<()> {
        let monitor = self.open()?;
        let ranks = mesh.0.ranks.clone().unwrap_or_default();
        let finish = || Ok(monitor.finish(&*mesh.0.mesh(Some(&mesh.0.revisions()))?)?);
        let outcome = on_this_thread(py, || ranks.together(finish));
        self.pending.deliver(py)?;
        outcome
    }

    fn close(&mut self, py: Python<'_>) -> PyResult<()> {
        let monitor = self.monitor.take();
        py.detach(|| drop(monitor));
        self.pending.deliver(py)
    }

    fn plot(&mut self, name: &str, value: f64) -> PyResult<()> {
        self.open()?.plot(name, value);
        Ok(())
    }

    fn parameter(&mut self, name: &str, mut value: f64, low: f64, high: f64) -> PyResult<f64> {
        self.open()?.parameter(name, &mut value, low..=high);
        Ok(value)
    }

    fn take_picture(&mut self) -> PyResult<Option<Picture>> {
        Ok(self.open()?.take_picture().map(Picture))
    }
}

/// Calls `solve` with a monitor on a thread of its own, while the window has this one.
#[pyfunction]
pub fn run(py: Python<'_>, options: &MonitorOptions, solve: Py<PyAny>) -> PyResult<Py<PyAny>> {
    let interruption = &options.pending.interruption;
    let result = on_this_thread(py, || {
        let idle = embed::Monitor::new(embed::MonitorOptions::default().off())?;
        Ok(vinea::run(options.options.clone(), |lent| {
            // Python may keep its handle for ever, so that must own the monitor and not borrow it.
            let monitor = Monitor::holding(std::mem::replace(lent, idle), options);
            Ok(Python::attach(|py| interruption.reaching(py, || solve.call1(py, (monitor,)))))
        })?)
    });
    interruption.raise()?;
    result?
}
