//! Watching a solver, in a window or as frames.

use std::collections::VecDeque;
use std::ffi::{CString, c_char, c_int};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use vinea::embed::{MonitorOptions, Verdict};
use vinea::parallel::Ranks;

use crate::call::{call, catching};
use crate::communicator::{Communicator, read_ranks, together};
use crate::float_mode::FloatMode;
use crate::handle::Handle;
use crate::mesh::Mesh;
use crate::pointer::{Context, Given, Out, Record, Text, null};
use crate::scene::read_optional_scene;
use crate::status::{Failure, Result};
use crate::threads::pool;

const CONTINUE: c_int = 0;
const CLOSED: c_int = 1;
const STOP: c_int = 2;

/// How many warnings are kept for a solver that never asks. The first ones tell the cause.
const MAX_WARNINGS: usize = 100;

#[repr(C)]
struct Options {
    size: usize,
    title: Text,
    scene: Text,
    frames: Text,
    frames_without_display: Text,
    movie: Text,
    every: usize,
    time_budget: f64,
    extracts: c_int,
    paused: c_int,
    off: c_int,
    communicator: Given<Communicator>,
}

// SAFETY: It starts with its size, and has only numbers and pointers.
unsafe impl Record for Options {}

impl Options {
    fn apply(&self, mut options: MonitorOptions) -> Result<MonitorOptions> {
        options = options.scene(read_optional_scene(self.scene)?);
        if let Some(title) = self.title.optional("title")? {
            options = options.title(title);
        }
        if !self.frames.is_null() {
            options = options.frames(self.frames.path("frames")?);
        } else if !self.frames_without_display.is_null() {
            options = options.frames_without_display(
                self.frames_without_display.path("frames_without_display")?,
            );
        }
        if !self.movie.is_null() {
            options = options.movie(self.movie.path("movie")?);
        }
        if self.every > 0 {
            options = options.every(self.every as u64);
        }
        if !(0.0..=1.0).contains(&self.time_budget) {
            let cause = format!("`time_budget` is {}, not a share from 0 to 1", self.time_budget);
            return Err(Failure::argument(cause));
        }
        if self.time_budget > 0.0 {
            options = options.time_budget(self.time_budget);
        }
        if self.extracts != 0 {
            options = options.with_extracts();
        }
        if self.paused != 0 {
            options = options.paused();
        }
        if self.off != 0 {
            options = options.off();
        }
        Ok(options)
    }
}

/// The warnings that the solver has not taken yet.
#[derive(Clone, Default)]
struct Warnings(Arc<Mutex<VecDeque<CString>>>);

impl Warnings {
    fn queue(&self) -> MutexGuard<'_, VecDeque<CString>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, warning: &str) {
        let mut queue = self.queue();
        if queue.len() < MAX_WARNINGS {
            queue.extend(CString::new(warning.replace('\0', "\\0")));
        }
    }
}

/// A monitor's options, with what the binding keeps of them.
struct Plan {
    options: MonitorOptions,
    warnings: Warnings,
    ranks: Option<Ranks>,
}

impl Plan {
    /// Failures are statuses, and warnings wait until they are asked for, so that nothing is printed.
    fn read(given: Given<Options>) -> Result<Self> {
        let given = if given.is_null() { None } else { Some(given.record("options")?) };
        let ranks = read_ranks(given.as_ref().map_or(Given::NULL, |given| given.communicator))?;
        let warnings = Warnings::default();
        let queue = warnings.clone();
        let mut options = MonitorOptions::default()
            .threads(pool())
            .strict()
            .on_warning(move |text| queue.add(text));
        if let Some(ranks) = &ranks {
            options = options.among(ranks.clone());
        }
        let options = together(ranks.as_ref(), || {
            if let Some(given) = given {
                options = given.apply(options)?;
            }
            Ok(options.with_environment()?)
        })?;
        Ok(Self { options, warnings, ranks })
    }
}

struct Monitor<'a> {
    held: Held<'a>,
    warnings: Warnings,
    ranks: Option<Ranks>,
    /// The warning whose text the solver may still be reading.
    taken: Option<CString>,
}

enum Held<'a> {
    Opened(Box<vinea::embed::Monitor>),
    /// Lent to the solver by `vinea_run`.
    Lent(&'a mut vinea::embed::Monitor),
}

impl Monitor<'_> {
    fn get(&mut self) -> &mut vinea::embed::Monitor {
        match &mut self.held {
            Held::Opened(monitor) => monitor,
            Held::Lent(monitor) => monitor,
        }
    }

    /// Lets the monitor work on a mesh, on the threads that the mesh allows. It is collective.
    fn watch<T>(
        &mut self,
        mesh: &mut Mesh,
        work: impl FnOnce(&mut vinea::embed::Monitor, &Mesh) -> Result<T>,
    ) -> Result<T> {
        self.get().set_serial(mesh.is_serial());
        let ranks = self.ranks.clone();
        let outcome = catching(|| {
            together(ranks.as_ref(), || {
                let outcome = work(self.get(), mesh);
                mesh.check_callbacks().and(outcome)
            })
        });
        mesh.settle(outcome)
    }
}

#[unsafe(no_mangle)]
extern "C" fn vinea_open(monitor: Out<Handle<Monitor>>, options: Given<Options>) -> c_int {
    call("vinea_open", || {
        monitor.create("monitor", || {
            let Plan { options, warnings, ranks } = Plan::read(options)?;
            let held = Held::Opened(Box::new(vinea::embed::Monitor::new(options)?));
            Ok(Monitor { held, warnings, ranks, taken: None })
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_close(monitor: Handle<Monitor>) -> c_int {
    call("vinea_close", || {
        if !monitor.is_null() && matches!(monitor.lock("monitor")?.held, Held::Lent(_)) {
            return Err(Failure::argument(
                "the monitor of vinea_run closes when the solver returns",
            ));
        }
        monitor.free("monitor")
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_run(
    options: Given<Options>,
    solver: Option<extern "C" fn(Context, Handle<Monitor>)>,
    context: Context,
) -> c_int {
    // The solver's traps and flags follow it to its thread, and come back with it.
    let mut solver_mode = FloatMode::current();
    let status = call("vinea_run", || {
        let solver = solver.ok_or_else(|| null("solver"))?;
        let Plan { options, warnings, ranks } = Plan::read(options)?;
        vinea::run(options, |monitor| {
            Handle::lend(
                Monitor { held: Held::Lent(monitor), warnings, ranks, taken: None },
                |monitor| {
                    solver_mode.restore();
                    solver(context, monitor);
                    solver_mode = FloatMode::hold();
                },
            );
            Ok(())
        })?;
        Ok(())
    });
    solver_mode.restore();
    status
}

#[unsafe(no_mangle)]
extern "C" fn vinea_show(
    monitor: Handle<Monitor>,
    mesh: Handle<Mesh>,
    verdict: Out<c_int>,
) -> c_int {
    call("vinea_show", || {
        verdict.write_if_wanted(CONTINUE);
        let mut monitor = monitor.lock("monitor")?;
        let mut mesh = mesh.lock("mesh")?;
        // Ranks agree on a frame's outcome, but must not meet for a step that has no frame.
        let found = if monitor.ranks.is_some() && !monitor.get().frame_is_due() {
            monitor.get().verdict()
        } else {
            monitor.watch(&mut mesh, |monitor, mesh| Ok(monitor.show_with(|| mesh.borrow())?))?
        };
        verdict.write_if_wanted(match found {
            Verdict::Closed => CLOSED,
            Verdict::Stop => STOP,
            _ => CONTINUE,
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_frame_is_due(monitor: Handle<Monitor>, is_due: Out<c_int>) -> c_int {
    call("vinea_frame_is_due", || {
        is_due.write("is_due", 0)?;
        is_due.write("is_due", monitor.lock("monitor")?.get().frame_is_due().into())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_finish(monitor: Handle<Monitor>, mesh: Handle<Mesh>) -> c_int {
    call("vinea_finish", || {
        monitor
            .lock("monitor")?
            .watch(&mut *mesh.lock("mesh")?, |monitor, mesh| Ok(monitor.finish(&mesh.borrow()?)?))
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_time(monitor: Handle<Monitor>, time: f64) -> c_int {
    call("vinea_set_time", || {
        monitor.lock("monitor")?.get().set_time(time);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_plot(monitor: Handle<Monitor>, name: Text, value: f64) -> c_int {
    call("vinea_plot", || {
        monitor.lock("monitor")?.get().plot(name.get("name")?, value);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_parameter(
    monitor: Handle<Monitor>,
    name: Text,
    value: Out<f64>,
    low: f64,
    high: f64,
) -> c_int {
    call("vinea_parameter", || {
        if !(low.is_finite() && high.is_finite() && low <= high) {
            return Err(Failure::argument(format!("{low} to {high} is no range for a slider")));
        }
        let mut current = *value.as_given().get("value")?;
        if monitor.lock("monitor")?.get().parameter(name.get("name")?, &mut current, low..=high) {
            value.write("value", current)?;
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_next_warning(monitor: Handle<Monitor>, warning: Out<*const c_char>) -> c_int {
    call("vinea_next_warning", || {
        warning.write("warning", std::ptr::null())?;
        let monitor = &mut *monitor.lock("monitor")?;
        monitor.taken = monitor.warnings.queue().pop_front();
        if let Some(text) = &monitor.taken {
            warning.write("warning", text.as_ptr())?;
        }
        Ok(())
    })
}
