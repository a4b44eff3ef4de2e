//! Watching a running solver, on its own data.
//!
//! The solver lends its mesh to [`Monitor::show`] for the length of that call. Most calls return
//! at once; now and then one extracts geometry, and the picture is drawn from that alone.

mod frames;
#[cfg(feature = "viewer")]
mod live;
mod pace;

use std::marker::PhantomData;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::Error;
use crate::mesh::{BoxError, Mesh3d};
use crate::scene::Scene;
use frames::Frames;
use pace::Pace;

/// How a solver is watched. The default is a window, with a budget of 5 %.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    title: String,
    scene: Scene,
    window: bool,
    frames: Option<PathBuf>,
    extracts: bool,
    budget: f64,
    every: Option<u64>,
    paused: bool,
}

impl Default for Options {
    fn default() -> Self {
        let (scene, frames, extracts, every, paused) = Default::default();
        Self {
            title: "Solver".into(),
            scene,
            window: true,
            frames,
            extracts,
            budget: 0.05,
            every,
            paused,
        }
    }
}

impl Options {
    /// The window's title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// What to show, for example from [`Scene::load`]. With no layers it gets suitable ones.
    pub fn scene(self, scene: Scene) -> Self {
        Self { scene, ..self }
    }

    /// Opens no window, and writes `frame_0000.png` and so on to a folder, in the scene's size.
    pub fn frames(self, folder: impl Into<PathBuf>) -> Self {
        Self { window: false, ..self.frames_without_display(folder) }
    }

    /// Writes frames to a folder only if there is no display for a window.
    pub fn frames_without_display(self, folder: impl Into<PathBuf>) -> Self {
        Self { frames: Some(folder.into()), ..self }
    }

    /// Writes each frame's geometry too, as `frame_0000.vtp` and so on.
    pub fn with_extracts(self) -> Self {
        Self { extracts: true, ..self }
    }

    /// The share of the solver's wall time that frames may take. They are skipped to keep to it.
    pub fn time_budget(self, share: f64) -> Self {
        Self { budget: share, ..self }
    }

    /// Makes a frame at every `calls`th call, whatever that costs.
    pub fn every(self, calls: u64) -> Self {
        Self { every: Some(calls.max(1)), ..self }
    }

    /// Starts paused, at the first call.
    pub fn paused(self) -> Self {
        Self { paused: true, ..self }
    }
}

/// What the solver should do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Go on.
    Continue,
    /// Go on; the user has closed the window, and it stays closed.
    Closed,
    /// The user asks the solver to stop.
    Stop,
}

impl Verdict {
    /// Whether the user asks the solver to stop.
    pub fn is_stop(self) -> bool {
        self == Self::Stop
    }
}

/// A solver's handle on its window or its frames.
pub struct Monitor {
    sink: Sink,
    pace: Pace,
    time: Option<f64>,
    /// A window is bound to its thread, and builds without one must not promise more.
    on_one_thread: PhantomData<*const ()>,
}

crate::debug::debug_by!(Monitor { time });

enum Sink {
    Frames(Box<Frames>),
    #[cfg(feature = "viewer")]
    Live(Box<live::Live>),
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
    options: Options,
    solver: impl FnOnce(&mut Monitor) -> Result<T, BoxError> + Send,
) -> Result<T, Error> {
    let outcome = |result: Result<T, BoxError>| {
        result.map_err(|error| error.downcast().map_or_else(Error::Solver, |own| *own))
    };
    #[cfg(feature = "viewer")]
    if let Some((link, mut window)) = live::open(&options)? {
        return std::thread::scope(|scope| {
            let solving = scope.spawn(|| {
                let sink = Sink::Live(Box::new(live::Live::new(link, None, &options)));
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
    pub fn new(options: Options) -> Result<Self, Error> {
        #[cfg(feature = "viewer")]
        if let Some((link, window)) = live::open(&options)? {
            return Ok(Self::with(
                Sink::Live(Box::new(live::Live::new(link, Some(window), &options))),
                &options,
            ));
        }
        Self::headless(&options)
    }

    fn headless(options: &Options) -> Result<Self, Error> {
        let folder = options
            .frames
            .clone()
            .ok_or_else(|| Error::Window("this build has no `viewer` feature".into()))?;
        Ok(Self::with(Sink::Frames(Box::new(Frames::new(folder, options)?)), options))
    }

    fn with(sink: Sink, options: &Options) -> Self {
        Self {
            sink,
            pace: Pace::new(options.budget, options.every),
            time: None,
            on_one_thread: PhantomData,
        }
    }

    /// Lends the mesh for one call, which returns at once unless a frame is due.
    ///
    /// While the user has paused, it stays inside and serves the window at full speed.
    #[inline]
    pub fn show(&mut self, mesh: &dyn Mesh3d) -> Result<Verdict, Error> {
        let now = self.pace.count_call();
        let time = self.clock();
        match &mut self.sink {
            Sink::Frames(frames) if self.pace.is_due(now) => {
                self.pace.charge(|| frames.write(mesh, time)).map(|()| Verdict::Continue)
            }
            Sink::Frames(_) => Ok(Verdict::Continue),
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.show(mesh, &mut self.pace, now, time),
        }
    }

    /// Shows the final state: as a last frame, or in the window until the user closes it.
    pub fn finish(&mut self, mesh: &dyn Mesh3d) -> Result<(), Error> {
        let time = self.clock();
        match &mut self.sink {
            Sink::Frames(_) if self.pace.is_fresh() => Ok(()),
            Sink::Frames(frames) => frames.write(mesh, time),
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.finish(mesh, &mut self.pace, time),
        }
    }

    /// Sets the simulated time, which labels pictures and plots and moves particles. Until it is
    /// set, calls of [`show`](Self::show) are counted instead.
    pub fn set_time(&mut self, time: f64) {
        self.time = Some(time);
    }

    fn clock(&self) -> f64 {
        self.time.unwrap_or(self.pace.calls() as f64)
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
