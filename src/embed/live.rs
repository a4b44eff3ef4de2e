//! A solver's end of the mailbox to its window.
//!
//! Frames that the solver's progress calls for keep to the budget. What the user asks for is served
//! at the next call regardless, since a control that lags is worse than a solver that waits.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::curve::CurveRecorder;
use super::log::MeasurementLog;
use super::options::MonitorOptions;
use super::schedule::FrameSchedule;
use super::verdict::Verdict;
use crate::Error;
use crate::index::{IndexCache, Indexed, magnitude};
use crate::mesh::Mesh3d;
use crate::pipeline::Snapshot;
use crate::render::RenderError;
use crate::scene::{Input, Scene};
use crate::viewer::mailbox::{Event, Mailbox};
use crate::viewer::protocol::{ExportRequest, Request};
use crate::viewer::server::Server;
use crate::viewer::solver::{Parameter, SolverState};
use crate::viewer::window::ViewerWindow;

/// How often a window on the solver's own thread gets to handle its events: once a screen refresh.
const PUMP_INTERVAL: Duration = Duration::from_millis(15);

/// A paused solver is woken by the window. It also looks by itself after so long, in case of a miss.
const PAUSED_TIMEOUT: Duration = Duration::from_millis(100);

pub(super) struct LiveWindow {
    mailbox: Arc<Mailbox>,
    /// The window, if it has no thread of its own and must be pumped from here.
    window: Option<ViewerWindow>,
    next_pump: Instant,
    server: Server,
    cache: IndexCache,
    /// The scene to start with, until the first frame.
    first_scene: Option<Scene>,
    request: Request,
    verdict: Verdict,
    /// Whether the solver is taking a single step, and pauses at its next call.
    pauses_next: bool,
    curves: Vec<CurveRecorder>,
    log: MeasurementLog,
    parameters: Vec<Parameter>,
}

/// What the window wants of the solver at this moment.
struct Wishes {
    request: Option<Request>,
    exports: Vec<ExportRequest>,
    /// Whether the solver is to stay within the call, because it is paused or has finished.
    stays: bool,
}

/// A window, unless frames are to be written instead.
pub(super) fn open(
    options: &MonitorOptions,
) -> Result<Option<(Arc<Mailbox>, ViewerWindow)>, Error> {
    options.scene.check().map_err(RenderError::from)?;
    if !options.window {
        return Ok(None);
    }
    let mailbox = Arc::new(Mailbox::default());
    mailbox.lock().solver.paused = options.paused;
    match ViewerWindow::open(mailbox.clone(), Some(options.title.clone())) {
        Ok(window) => Ok(Some((mailbox, window))),
        Err(Error::NoDisplay(_)) if options.frames.is_some() => Ok(None),
        Err(error) => Err(error),
    }
}

impl LiveWindow {
    pub fn new(
        mailbox: Arc<Mailbox>,
        window: Option<ViewerWindow>,
        options: &MonitorOptions,
    ) -> Self {
        Self {
            server: Server::new(&mailbox),
            mailbox,
            window,
            next_pump: Instant::now(),
            cache: IndexCache::default(),
            first_scene: Some(options.scene.clone()),
            request: Request::default(),
            verdict: Verdict::Continue,
            pauses_next: false,
            curves: Vec::new(),
            log: MeasurementLog::new(&options.logged, &options.scene, options.log_file.clone()),
            parameters: Vec::new(),
        }
    }

    #[inline]
    pub fn show(
        &mut self,
        mesh: &dyn Mesh3d,
        schedule: &mut FrameSchedule,
        now: Instant,
        time: f64,
    ) -> Result<Verdict, Error> {
        if self.verdict == Verdict::Closed {
            return Ok(self.verdict);
        }
        if self.window.is_some() && now >= self.next_pump {
            self.pump(Duration::ZERO)?;
        }
        let is_due = schedule.is_due(now);
        if is_due || self.pauses_next || self.mailbox.has_news.load(Relaxed) {
            self.serve_window(mesh, schedule, is_due, time)?;
        }
        Ok(self.verdict)
    }

    pub fn finish(
        &mut self,
        mesh: &dyn Mesh3d,
        schedule: &mut FrameSchedule,
        time: f64,
    ) -> Result<(), Error> {
        self.mailbox.report(|mail| mail.solver.finished = true);
        self.serve_window(mesh, schedule, true, time)
    }

    /// Makes a frame if one is due or asked for, and stays for as long as the solver is paused.
    fn serve_window(
        &mut self,
        mesh: &dyn Mesh3d,
        schedule: &mut FrameSchedule,
        mut is_due: bool,
        time: f64,
    ) -> Result<(), Error> {
        // The mesh cannot change within one call, so later frames keep all indices of the first.
        let mut has_made_a_frame = false;
        loop {
            let Wishes { request, exports, stays } = self.exchange(schedule.calls());
            if self.verdict == Verdict::Closed {
                return Ok(());
            }
            is_due |= request.is_some() || !exports.is_empty() || (stays && !has_made_a_frame);
            if let Some(request) = request {
                self.request = request;
            }
            if is_due {
                schedule.charge(|| {
                    let indexed = if has_made_a_frame {
                        Indexed::unchanged(mesh, &self.cache)
                    } else {
                        Indexed::updated(mesh, &self.cache)
                    };
                    let indexed = indexed.at_time(time);
                    let indexed = if stays { indexed } else { indexed.transient() };
                    self.cache = indexed.cache().clone();
                    self.measure(&indexed, time)?;
                    self.answer(&indexed, time, &exports);
                    self.pump(Duration::ZERO)
                })?;
                has_made_a_frame = true;
                is_due = false;
            }
            if !stays {
                return Ok(());
            }
            if self.window.is_some() {
                self.pump(PAUSED_TIMEOUT)?;
            } else {
                self.mailbox.wait(PAUSED_TIMEOUT);
            }
        }
    }

    /// Hands over what the solver has published, and takes what the window wants.
    fn exchange(&mut self, steps: u64) -> Wishes {
        let mut mail = self.mailbox.lock();
        self.mailbox.has_news.store(false, Relaxed);
        let is_closed = mail.closed;
        let solver = &mut mail.solver;
        exchange_parameters(&mut self.parameters, solver);
        solver.steps = steps;
        solver.curves = self.curves.iter().map(|recorder| recorder.curve.clone()).collect();
        self.pauses_next = std::mem::take(&mut solver.stepping);
        self.verdict = if solver.stopped && !solver.finished {
            Verdict::Stop
        } else if is_closed {
            Verdict::Closed
        } else {
            Verdict::Continue
        };
        let is_paused = solver.paused && !solver.stopped && !self.pauses_next;
        Wishes {
            stays: !is_closed && (solver.finished || is_paused),
            request: mail.request.take(),
            exports: std::mem::take(&mut mail.exports),
        }
    }

    /// Logs the measurements, and plots the flux of each, or else its mean and its maximum.
    fn measure(&mut self, mesh: &Indexed, time: f64) -> Result<(), Error> {
        for (name, totals) in self.log.record(mesh, time)? {
            let figures = match totals.flux {
                Some(flux) => vec![("flux", flux)],
                None => {
                    vec![("mean", magnitude(&totals.mean)), ("max", totals.max.unwrap_or(f64::NAN))]
                }
            };
            for (figure, value) in figures {
                self.plot(&format!("{name} {figure}"), [time, value]);
            }
        }
        Ok(())
    }

    fn answer(&mut self, mesh: &Indexed, time: f64, exports: &[ExportRequest]) {
        if let Some(mut scene) = self.first_scene.take() {
            if scene.layers.is_empty() {
                scene.layers = Scene::suggested(mesh).layers;
            }
            scene.input = Input::default();
            self.request.scene = scene.geometry();
            self.mailbox.send(Event::Opened(Box::new(scene)));
        }
        let snapshot =
            Snapshot::of(mesh).at_solver_time(time).cancelled_by(&self.mailbox.cancelled);
        self.server.answer(&self.mailbox, snapshot, &self.request);
        for export in exports {
            self.server.export(&self.mailbox, snapshot, export);
        }
    }

    fn pump(&mut self, timeout: Duration) -> Result<(), Error> {
        let Some(window) = &mut self.window else { return Ok(()) };
        // A redraw that one turn of the loop asks for is done by the next.
        let is_open = window.pump(Some(timeout))? && window.pump(Some(Duration::ZERO))?;
        self.next_pump = Instant::now() + PUMP_INTERVAL;
        if !is_open {
            self.window = None;
        }
        Ok(())
    }

    pub fn plot(&mut self, name: &str, point: [f64; 2]) {
        match self.curves.iter_mut().find(|recorder| recorder.curve.name == name) {
            Some(recorder) => recorder.add(point),
            None => self.curves.push_mut(CurveRecorder::new(name)).add(point),
        }
    }

    pub fn parameter(&mut self, name: &str, value: &mut f64, range: RangeInclusive<f64>) -> bool {
        let range = [range.start().min(*range.end()), range.start().max(*range.end())];
        let Some(known) = self.parameters.iter_mut().find(|known| known.name == name) else {
            let name = name.into();
            self.parameters.push(Parameter { name, value: *value, range, moved: false });
            return false;
        };
        let was_moved = std::mem::take(&mut known.moved);
        if was_moved {
            *value = known.value;
        }
        known.value = *value;
        known.range = range;
        was_moved
    }
}

/// A slider that the user has moved goes to the solver. Any other follows the solver's value.
fn exchange_parameters(own: &mut [Parameter], solver: &mut SolverState) {
    for (number, own) in own.iter_mut().enumerate() {
        match solver.parameters.get_mut(number) {
            Some(shown) if shown.moved => {
                *own = shown.clone();
                shown.moved = false;
            }
            Some(shown) => {
                shown.value = own.value;
                shown.range = own.range;
            }
            None => solver.parameters.push(own.clone()),
        }
    }
}

/// The solver has returned or panicked, so the window goes.
impl Drop for LiveWindow {
    fn drop(&mut self) {
        self.mailbox.report(|mail| mail.closed = true);
    }
}
