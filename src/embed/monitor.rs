//! The solver's handle.

use std::ops::RangeInclusive;
use std::time::Instant;

use super::frames::FrameWriter;
#[cfg(feature = "viewer")]
use super::live::LiveWindow;
use super::meetings::Meetings;
use super::options::{MonitorOptions, Output};
use super::schedule::FrameSchedule;
use super::verdict::Verdict;
#[cfg(feature = "viewer")]
use super::window::{PumpedWindow, SolverWindow, WindowLink};
use super::worker::FrameWorker;
use crate::Error;
use crate::mesh::{BoxError, Mesh3d};
use crate::parallel::{AsText, wire};
use crate::render::Picture;
use crate::scene::{Input, Scene};

/// A solver's handle on its window or its frames.
///
/// It may move between threads, but one from [`new`](Self::new) that has a window works only on the
/// thread that made it.
pub struct Monitor {
    sink: Sink,
    worker: FrameWorker,
    schedule: FrameSchedule,
    /// `None` unless the mesh is partitioned.
    meetings: Option<Meetings>,
    time: Option<f64>,
    /// Whether the step that [`frame_is_due`](Self::frame_is_due) has counted needs the mesh.
    counted: Option<Result<bool, Error>>,
}

crate::debug::debug_by!(Monitor { time });

enum Sink {
    Off,
    Frames(Box<FrameWriter>),
    #[cfg(feature = "viewer")]
    Live(Box<LiveWindow>),
}

/// What rank 0 has opened, for the other ranks to follow.
struct RootSettings {
    output: Output,
    scene: AsText<Scene>,
    extracts: bool,
    every: Option<u64>,
}

wire!(struct RootSettings { output, scene, extracts, every });
wire!(
    enum Output {
        Window,
        Frames,
        Off,
    }
);

impl Monitor {
    /// A monitor that does all its work within [`show`](Self::show). Its window responds only during
    /// those calls.
    pub fn new(options: MonitorOptions) -> Result<Self, Error> {
        Self::led_by(&options, || Self::open(&options))
    }

    /// Rank 0 `open`s its monitor, and the others make one to match.
    pub(super) fn led_by(
        options: &MonitorOptions,
        open: impl FnOnce() -> Result<Self, Error>,
    ) -> Result<Self, Error> {
        let ranks = options.ranks();
        if !ranks.is_parallel() {
            return open();
        }
        ranks.agreed(|| {
            let leader = ranks.is_root().then(open).transpose()?;
            let output = match leader.as_ref().map(|leader| &leader.sink) {
                None | Some(Sink::Off) => Output::Off,
                Some(Sink::Frames(_)) => Output::Frames,
                #[cfg(feature = "viewer")]
                Some(Sink::Live(_)) => Output::Window,
            };
            let scene = AsText(Scene { input: Input::default(), ..options.scene.clone() });
            let settings = ranks.broadcast(RootSettings {
                output,
                scene,
                extracts: options.writes_extracts(),
                every: options.every,
            });
            leader.map_or_else(|| Self::following(settings, options.silent()), Ok)
        })
    }

    fn following(settings: RootSettings, mut options: MonitorOptions) -> Result<Self, Error> {
        options.output = settings.output;
        options.scene = settings.scene.0;
        options.extracts = settings.extracts;
        options.every = settings.every;
        #[cfg(feature = "viewer")]
        if settings.output == Output::Window {
            // Nobody is at the other end of this link. Its mail is what rank 0 passes on.
            return Ok(Self::beside(WindowLink::default(), &options));
        }
        Self::without_window(&options)
    }

    fn open(options: &MonitorOptions) -> Result<Self, Error> {
        #[cfg(feature = "viewer")]
        if let Some(window) = SolverWindow::open(options)? {
            let link = window.link().clone();
            let live = LiveWindow::new(link, Some(PumpedWindow::new(window)), options);
            return Ok(Self::with(Sink::Live(Box::new(live)), options));
        }
        Self::without_window(options)
    }

    /// A monitor for a window that has a thread of its own.
    #[cfg(feature = "viewer")]
    pub(super) fn beside(link: WindowLink, options: &MonitorOptions) -> Self {
        Self::with(Sink::Live(Box::new(LiveWindow::new(link, None, options))), options)
    }

    pub(super) fn without_window(options: &MonitorOptions) -> Result<Self, Error> {
        let sink = match options.output {
            Output::Off => Sink::Off,
            Output::Window if options.folder.is_none() => {
                return Err(Error::Window("this build has no `viewer` feature".into()));
            }
            Output::Window | Output::Frames => Sink::Frames(Box::new(FrameWriter::new(options)?)),
        };
        Ok(Self::with(sink, options))
    }

    fn with(sink: Sink, options: &MonitorOptions) -> Self {
        Self {
            sink,
            worker: FrameWorker::new(options),
            schedule: FrameSchedule::new(options.budget, options.every),
            meetings: options.ranks().is_parallel().then(Meetings::new),
            time: None,
            counted: None,
        }
    }

    /// Lends the mesh for one call, which returns at once unless a frame is due.
    ///
    /// While the user has paused, it stays inside and serves the window at full speed. It fails if
    /// the mesh reports an [error](Mesh3d::error), or the scene does not suit the first frame. Any
    /// other trouble is a [warning](MonitorOptions::on_warning).
    #[inline]
    pub fn show(&mut self, mesh: &dyn Mesh3d) -> Result<Verdict, Error> {
        self.show_with(|| Ok::<_, BoxError>(mesh))
    }

    /// [`show`](Self::show) for a mesh that is made only if a frame is due.
    ///
    /// ```no_run
    /// # use vinea::grid::{ArrayField, Structured};
    /// # let mut monitor = vinea::embed::Monitor::new(Default::default())?;
    /// # let energy = || vec![0.0; 729];
    /// monitor.show_with(|| {
    ///     Structured::uniform([9; 3], [0.0; 3], [1.0; 3])?
    ///         .with_array(ArrayField::on_vertices("energy", 1, energy()))
    /// })?;
    /// # Ok::<(), vinea::Error>(())
    /// ```
    #[inline]
    pub fn show_with<M: Mesh3d, E: Into<BoxError>>(
        &mut self,
        make: impl FnOnce() -> Result<M, E>,
    ) -> Result<Verdict, Error> {
        if self.counted.take().unwrap_or_else(|| self.count_step())? {
            self.schedule.begin_frame();
            self.worker.ranks.clone().agreed(|| {
                let mesh = make().map_err(|error| Error::Mesh(error.into()))?;
                self.serve(&mesh)?;
                self.end_meeting();
                Ok::<_, Error>(())
            })?;
        }
        Ok(self.verdict())
    }

    /// Asks, once a step, whether to call [`show`](Self::show). If not, this has counted the step in
    /// its place. It is also true when `show` has a stop or an error to tell of.
    pub fn frame_is_due(&mut self) -> bool {
        let needs_mesh = self.counted.take().unwrap_or_else(|| self.count_step());
        let is_due = !matches!(needs_mesh, Ok(false)) || self.verdict().is_stop();
        if is_due {
            self.counted = Some(needs_mesh);
        }
        is_due
    }

    /// Counts a step, and says whether it needs the mesh.
    #[inline]
    fn count_step(&mut self) -> Result<bool, Error> {
        let now = self.schedule.count_call();
        let needs_mesh = self.count_own_step(now);
        if self.meetings.is_some() { self.meet(needs_mesh, now) } else { needs_mesh }
    }

    /// Gives rank 0's word on whether the step needs the mesh, if the ranks meet at this call.
    fn meet(&mut self, needs_mesh: Result<bool, Error>, now: Instant) -> Result<bool, Error> {
        let Some(meetings) = &mut self.meetings else { return needs_mesh };
        let needs_mesh = needs_mesh.unwrap_or_else(|error| {
            meetings.failure = Some(error);
            false
        });
        if self.schedule.calls() < meetings.next {
            return Ok(false);
        }
        meetings.begin(self.schedule.calls(), now);
        let failure = meetings.failure.take();
        let ranks = self.worker.ranks.clone();
        ranks.agreed(|| {
            failure.map_or(Ok(()), Err)?;
            let needs_mesh = ranks.broadcast(needs_mesh);
            if !needs_mesh {
                self.end_meeting();
            }
            Ok(needs_mesh)
        })
    }

    /// Tells all ranks when they meet next, and how many frames there are.
    fn end_meeting(&mut self) {
        let written = self.frames_written();
        let Some(meetings) = &mut self.meetings else { return };
        let next = match &self.sink {
            Sink::Off => u64::MAX,
            Sink::Frames(_) => meetings.end(&self.schedule, None, Instant::now()),
            #[cfg(feature = "viewer")]
            Sink::Live(live) => meetings.end(&self.schedule, Some(live.patience()), Instant::now()),
        };
        let (next, written) = self.worker.ranks.broadcast((next, written));
        meetings.next = next;
        if let Sink::Frames(frames) = &mut self.sink {
            frames.set_written(written);
        }
    }

    #[inline]
    fn count_own_step(&mut self, now: Instant) -> Result<bool, Error> {
        match &mut self.sink {
            Sink::Off => Ok(false),
            Sink::Frames(frames) => {
                frames.keep_pace(now, &mut self.worker.warnings)?;
                Ok(self.schedule.is_due(now))
            }
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.count_step(&self.schedule, now, &mut self.worker.warnings),
        }
    }

    fn serve(&mut self, mesh: &dyn Mesh3d) -> Result<(), Error> {
        let time = self.worker.ranks.broadcast(self.clock());
        let Self { sink, worker, schedule, .. } = self;
        match sink {
            Sink::Off => Ok(()),
            Sink::Frames(frames) => {
                let written = frames.write(worker, mesh, time, schedule.keeps_a_budget());
                schedule.end_frame();
                written
            }
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.serve(worker, mesh, time, schedule),
        }
    }

    /// What [`show`](Self::show) would say. A solver that skips that unless a
    /// [frame is due](Self::frame_is_due) learns here that the window is closed.
    #[inline]
    pub fn verdict(&self) -> Verdict {
        #[cfg(feature = "viewer")]
        if let Sink::Live(live) = &self.sink {
            return live.verdict();
        }
        Verdict::Continue
    }

    /// Shows the final state: in the window until the user closes it, or as a last frame unless
    /// the one before shows just the same. A last frame that cannot be written is an error.
    pub fn finish(&mut self, mesh: &dyn Mesh3d) -> Result<(), Error> {
        self.counted = None;
        self.worker.ranks.clone().agreed(|| {
            self.finish_own(mesh)?;
            self.end_meeting();
            self.meetings.as_mut().and_then(|meetings| meetings.failure.take()).map_or(Ok(()), Err)
        })
    }

    fn finish_own(&mut self, mesh: &dyn Mesh3d) -> Result<(), Error> {
        let time = self.worker.ranks.broadcast(self.clock());
        match &mut self.sink {
            Sink::Off => Ok(()),
            Sink::Frames(frames) => frames.finish(&mut self.worker, mesh, time),
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.finish(&mut self.worker, mesh, time, &mut self.schedule),
        }
    }

    /// Sets the simulated time, which labels pictures and plots and moves particles. Until it is
    /// set, calls of [`show`](Self::show) are counted instead.
    pub fn set_time(&mut self, time: f64) {
        self.time = Some(time);
    }

    /// Makes the calls from now on [serial](crate::Threads::serial), or returns to the options'
    /// threads. It serves a program that learns only from each mesh whether that is reentrant.
    #[doc(hidden)]
    pub fn set_serial(&mut self, is_serial: bool) {
        self.worker.is_serial = is_serial;
    }

    fn clock(&self) -> f64 {
        self.time.unwrap_or(self.schedule.calls() as f64)
    }

    /// Adds a value to the curve of this name, such as a residual. The window plots it, and without
    /// one it goes to a CSV file beside the folder of frames: `out-plots.csv` for `out`.
    pub fn plot(&mut self, name: &str, value: f64) {
        let point = [self.clock(), value];
        match &mut self.sink {
            Sink::Off => {}
            Sink::Frames(frames) => frames.plot(name, point),
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.plot(name, point),
        }
    }

    /// Offers a number as a slider. If the user has moved it, sets it and returns true.
    #[cfg_attr(not(feature = "viewer"), allow(unused_variables))]
    pub fn parameter(&mut self, name: &str, value: &mut f64, range: RangeInclusive<f64>) -> bool {
        match &mut self.sink {
            Sink::Off | Sink::Frames(_) => false,
            #[cfg(feature = "viewer")]
            Sink::Live(live) => live.parameter(name, value, range),
        }
    }

    /// Whether a window was opened, so that [`finish`](Self::finish) would wait for the user.
    pub fn has_window(&self) -> bool {
        !matches!(self.sink, Sink::Off | Sink::Frames(_))
    }

    /// How many frames have gone to files or to memory.
    pub fn frames_written(&self) -> usize {
        if let Sink::Frames(frames) = &self.sink { frames.written() } else { 0 }
    }

    /// The newest frame that has not been taken, if frames are kept
    /// [in memory](MonitorOptions::in_memory).
    pub fn take_picture(&mut self) -> Option<Picture> {
        if let Sink::Frames(frames) = &mut self.sink { frames.take_picture() } else { None }
    }
}
