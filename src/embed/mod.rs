//! Watching a running solver, on its own data.
//!
//! The solver lends its mesh to [`Monitor::show`] for the length of that call. Most calls return
//! at once; now and then one extracts geometry, and the picture is drawn from that alone.

#[cfg(feature = "viewer")]
mod curve;
mod frames;
#[cfg(feature = "viewer")]
mod live;
mod log;
mod options;
mod schedule;
mod verdict;

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use crate::Error;
use crate::mesh::{BoxError, Mesh3d};
use frames::FrameWriter;
pub use log::Logged;
pub use options::MonitorOptions;
use schedule::FrameSchedule;
pub use verdict::Verdict;

/// The first name of [`MonitorOptions`].
pub type Options = MonitorOptions;

/// A solver's handle on its window or its frames.
pub struct Monitor {
    sink: Sink,
    schedule: FrameSchedule,
    time: Option<f64>,
    /// A window is bound to its thread, and builds without one must not promise more.
    on_one_thread: PhantomData<*const ()>,
}

crate::debug::debug_by!(Monitor { time });

enum Sink {
    Frames(Box<FrameWriter>),
    #[cfg(feature = "viewer")]
    Live(Box<live::LiveWindow>),
}

/// Runs a solver on a thread of its own while the window, which stays live through long steps,
/// has this one. The window closes when the solver returns.
///
/// The solver's error comes back as [`Error::Solver`], and its panic goes on in the caller.
///
/// ```no_run
/// # let grid = vinea::grid::Structured::uniform([9; 3], [0.0; 3], [1.0; 3])?;
/// vinea::run(Default::default(), |monitor| {
///     for _ in 0..1000 {
///         // One step of the solver goes here.
///         if monitor.show(&grid)?.is_stop() {
///             break;
///         }
///     }
///     Ok(monitor.finish(&grid)?)
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run<T: Send>(
    options: MonitorOptions,
    solver: impl FnOnce(&mut Monitor) -> Result<T, BoxError> + Send,
) -> Result<T, Error> {
    let outcome = |result: Result<T, BoxError>| {
        result.map_err(|error| error.downcast().map_or_else(Error::Solver, |own| *own))
    };
    #[cfg(feature = "viewer")]
    if let Some((mailbox, mut window)) = live::open(&options)? {
        return std::thread::scope(|scope| {
            let solving = scope.spawn(|| {
                let sink = Sink::Live(Box::new(live::LiveWindow::new(mailbox, None, &options)));
                solver(&mut Monitor::with(sink, &options))
            });
            let shown = window.run();
            drop(window);
            let result = solving.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            outcome(result).and_then(|value| shown.map(|()| value))
        });
    }
    outcome(solver(&mut Monitor::headless(&options)?))
}

impl Monitor {
    /// A monitor that does all its work within [`show`](Self::show), on the caller's thread. Its
    /// window responds only during those calls.
    pub fn new(options: MonitorOptions) -> Result<Self, Error> {
        #[cfg(feature = "viewer")]
        if let Some((mailbox, window)) = live::open(&options)? {
            return Ok(Self::with(
                Sink::Live(Box::new(live::LiveWindow::new(mailbox, Some(window), &options))),
                &options,
            ));
        }
        Self::headless(&options)
    }

    fn headless(options: &MonitorOptions) -> Result<Self, Error> {
        let folder = options
            .frames
            .clone()
            .ok_or_else(|| Error::Window("this build has no `viewer` feature".into()))?;
        Ok(Self::with(Sink::Frames(Box::new(FrameWriter::new(folder, options)?)), options))
    }

    fn with(sink: Sink, options: &MonitorOptions) -> Self {
        Self {
            sink,
            schedule: FrameSchedule::new(options.budget, options.every),
            time: None,
            on_one_thread: PhantomData,
        }
    }

    /// Lends the mesh for one call, which returns at once unless a frame is due.
    ///
    /// While the user has paused, it stays inside and serves the window at full speed.
    #[inline]
    pub fn show(&mut self, mesh: &dyn Mesh3d) -> Result<Verdict, Error> {
        let now = self.schedule.count_call();
        let time = self.clock();
        match &mut self.sink {
            Sink::Frames(frames) if self.schedule.is_due(now) => {
                self.schedule.charge(|| frames.write(mesh, time)).map(|()| Verdict::Continue)
            }
            Sink::Frames(_) => Ok(Verdict::Continue),
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.show(mesh, &mut self.schedule, now, time),
        }
    }

    /// Shows the final state: as a last frame, or in the window until the user closes it.
    pub fn finish(&mut self, mesh: &dyn Mesh3d) -> Result<(), Error> {
        let time = self.clock();
        match &mut self.sink {
            Sink::Frames(_) if self.schedule.is_fresh() => Ok(()),
            Sink::Frames(frames) => frames.write(mesh, time),
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.finish(mesh, &mut self.schedule, time),
        }
    }

    /// Sets the simulated time, which labels pictures and plots and moves particles. Until it is
    /// set, calls of [`show`](Self::show) are counted instead.
    pub fn set_time(&mut self, time: f64) {
        self.time = Some(time);
    }

    fn clock(&self) -> f64 {
        self.time.unwrap_or(self.schedule.calls() as f64)
    }

    /// Adds a value to the curve of this name, such as a residual, which the window plots.
    #[cfg_attr(not(feature = "viewer"), allow(unused_variables))]
    pub fn plot(&mut self, name: &str, value: f64) {
        #[cfg(feature = "viewer")]
        if let (time, Sink::Live(live)) = (self.clock(), &mut self.sink) {
            live.plot(name, [time, value]);
        }
    }

    /// Offers a number as a slider. If the user has moved it, sets it and returns true.
    #[cfg_attr(not(feature = "viewer"), allow(unused_variables))]
    pub fn parameter(&mut self, name: &str, value: &mut f64, range: RangeInclusive<f64>) -> bool {
        match &mut self.sink {
            Sink::Frames(_) => false,
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.parameter(name, value, range),
        }
    }
}
