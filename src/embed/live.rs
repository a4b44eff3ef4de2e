//! A solver's end of the mailbox to its window.
//!
//! Frames that the solver's progress calls for keep to the budget. What the user asks for is served
//! at the next call regardless, since a control that lags is worse than a solver that waits.

use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::log::MeasurementLog;
use super::meetings::WINDOW_INTERVAL;
use super::options::MonitorOptions;
use super::schedule::FrameSchedule;
use super::verdict::Verdict;
use super::warnings::Warnings;
use super::window::{PumpedWindow, WAIT, WindowLink};
use super::worker::{FrameWorker, Loan};
use crate::Error;
use crate::index::{Indexed, magnitude};
use crate::mesh::Mesh3d;
use crate::parallel::{AsText, Ranks, wire};
use crate::pipeline::Snapshot;
use crate::scene::{Input, Scene};
use crate::viewer::mailbox::Event;
use crate::viewer::protocol::{ExportRequest, Request};
use crate::viewer::server::Server;
use crate::viewer::solver::{Parameter, SolverState};

/// How often a window on the solver's own thread gets to handle its events: once a screen refresh.
const PUMP_INTERVAL: Duration = Duration::from_millis(15);

pub(super) struct LiveWindow {
    link: WindowLink,
    /// The window, if it has no thread of its own and must be pumped from here.
    window: Option<PumpedWindow>,
    next_pump: Instant,
    server: Server,
    /// The scene to start with, until the first frame.
    first_scene: Option<Scene>,
    request: Request,
    verdict: Verdict,
    is_closed: bool,
    /// Whether the schedule wants a frame of this step.
    is_due: bool,
    /// Whether the solver is taking a single step, and pauses at its next call.
    pauses_next: bool,
    log: MeasurementLog,
    parameters: Vec<Parameter>,
    ranks: Ranks,
}

/// What the window wants of the solver at this moment.
struct WindowRequests {
    request: Option<Request>,
    exports: Vec<ExportRequest>,
    /// Whether the solver is to stay within the call, because it is paused or has finished.
    stays: bool,
}

/// What rank 0 passes on of its window's mail.
struct RootMail {
    request: Option<AsText<Request>>,
    exports: Vec<AsText<ExportRequest>>,
    stays: bool,
    is_due: bool,
    is_closed: bool,
    verdict: Verdict,
    /// The name and the value of each parameter that the user has moved.
    moved: Vec<(String, f64)>,
}

wire!(struct RootMail { request, exports, stays, is_due, is_closed, verdict, moved });
wire!(
    enum Verdict {
        Continue,
        Closed,
        Stop,
    }
);

impl LiveWindow {
    pub fn new(link: WindowLink, window: Option<PumpedWindow>, options: &MonitorOptions) -> Self {
        Self {
            server: Server::new(&link.mailbox),
            link,
            window,
            next_pump: Instant::now(),
            first_scene: Some(options.scene.clone()),
            request: Request::default(),
            verdict: Verdict::Continue,
            is_closed: false,
            is_due: false,
            pauses_next: false,
            log: MeasurementLog::new(&options.logged, &options.scene, options.log_file.clone()),
            parameters: Vec::new(),
            ranks: options.ranks(),
        }
    }

    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// How long the ranks may go on without a word from the window.
    pub fn patience(&self) -> Duration {
        if self.pauses_next { Duration::ZERO } else { WINDOW_INTERVAL }
    }

    /// Tells the window of a step, and says whether that needs the mesh.
    #[inline]
    pub fn count_step(
        &mut self,
        schedule: &FrameSchedule,
        now: Instant,
        warnings: &mut Warnings,
    ) -> Result<bool, Error> {
        if self.is_closed {
            // An interrupt may still come, of which ranks must hear together.
            let has_news = self.link.mailbox.has_news.load(Relaxed);
            if has_news && !self.ranks.is_parallel() {
                self.exchange();
                return Ok(false);
            }
            return Ok(has_news);
        }
        self.link.progress.set_steps(schedule.calls());
        if now >= self.next_pump {
            self.pump(Duration::ZERO, warnings)?;
        }
        self.is_due = schedule.is_due(now);
        Ok(self.is_due || self.pauses_next || self.link.mailbox.has_news.load(Relaxed))
    }

    pub fn finish(
        &mut self,
        worker: &mut FrameWorker,
        mesh: &dyn Mesh3d,
        time: f64,
        schedule: &mut FrameSchedule,
    ) -> Result<(), Error> {
        self.link.mailbox.report(|mail| mail.solver.finished = true);
        self.log.allow_the_same_time();
        self.serve(worker, mesh, time, schedule)
    }

    /// Makes a frame if one is due or asked for, and stays for as long as the solver is paused.
    pub fn serve(
        &mut self,
        worker: &mut FrameWorker,
        mesh: &dyn Mesh3d,
        time: f64,
        schedule: &mut FrameSchedule,
    ) -> Result<(), Error> {
        self.window.iter().try_for_each(PumpedWindow::check_thread)?;
        let mailbox = self.link.mailbox.clone();
        let mut loan = Loan::once(mesh, time, &mailbox.cancelled);
        loop {
            let requests = self.exchange();
            let WindowRequests { request, exports, stays } = self.pass_on(requests);
            if self.is_closed {
                return Ok(());
            }
            let is_asked_for =
                request.is_some() || !exports.is_empty() || (stays && !loan.is_repeated);
            if let Some(request) = request {
                self.request = request;
            }
            if std::mem::take(&mut self.is_due) || is_asked_for {
                let may_be_cut_short = schedule.keeps_a_budget() && !is_asked_for;
                let made =
                    self.make_frame(worker, Loan { stays, may_be_cut_short, ..loan }, &exports);
                let pumped = self.pump(Duration::ZERO, &mut worker.warnings);
                schedule.end_frame();
                worker.warnings.tolerate(made).and(pumped)?;
                loan.is_repeated = true;
            }
            if !stays {
                return Ok(());
            }
            if self.window.is_some() {
                self.pump(WAIT, &mut worker.warnings)?;
            } else if self.ranks.is_root() {
                mailbox.wait(WAIT);
            }
            schedule.begin_frame();
        }
    }

    /// Hands over what the solver has published, and takes what the window wants.
    fn exchange(&mut self) -> WindowRequests {
        let mut mail = self.link.mailbox.lock();
        self.link.mailbox.has_news.store(false, Relaxed);
        self.is_closed = mail.closed;
        let solver = &mut mail.solver;
        exchange_parameters(&mut self.parameters, solver);
        self.pauses_next = std::mem::take(&mut solver.stepping);
        self.verdict = if solver.stopped && !solver.finished {
            Verdict::Stop
        } else if self.is_closed {
            Verdict::Closed
        } else {
            Verdict::Continue
        };
        let is_paused = solver.paused && !solver.stopped && !self.pauses_next;
        WindowRequests {
            stays: solver.finished || is_paused,
            request: mail.request.take(),
            exports: std::mem::take(&mut mail.exports),
        }
    }

    /// Makes rank 0's requests, verdict and parameters those of all ranks.
    fn pass_on(&mut self, own: WindowRequests) -> WindowRequests {
        if !self.ranks.is_parallel() {
            return own;
        }
        let moved = self.parameters.iter().filter(|parameter| parameter.moved);
        let mail = self.ranks.broadcast(RootMail {
            request: own.request.map(AsText),
            exports: own.exports.into_iter().map(AsText).collect(),
            stays: own.stays,
            is_due: self.is_due,
            is_closed: self.is_closed,
            verdict: self.verdict,
            moved: moved.map(|parameter| (parameter.name.clone(), parameter.value)).collect(),
        });
        self.is_due = mail.is_due;
        self.is_closed = mail.is_closed;
        self.verdict = mail.verdict;
        for (name, value) in mail.moved {
            if let Some(own) = self.parameters.iter_mut().find(|own| own.name == name) {
                own.value = value;
                own.moved = true;
            }
        }
        if !self.ranks.is_root() {
            // No window collects them.
            self.link.mailbox.lock().events.clear();
        }
        WindowRequests {
            request: mail.request.map(|request| request.0),
            exports: mail.exports.into_iter().map(|export| export.0).collect(),
            stays: mail.stays,
        }
    }

    fn make_frame(
        &mut self,
        worker: &mut FrameWorker,
        loan: Loan,
        exports: &[ExportRequest],
    ) -> Result<(), Error> {
        let made = worker.look(loan, |snapshot| {
            let measured = self.measure(snapshot.mesh, loan.time);
            self.link.progress.publish(&mut self.link.mailbox.lock().solver);
            self.answer(snapshot, exports);
            measured
        });
        if let Err(error) = &made {
            self.link.mailbox.lock().activity = None;
            self.link.mailbox.fail(error);
        }
        if matches!(made, Err(Error::Panic(_))) {
            self.server = Server::new(&self.link.mailbox);
        }
        made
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

    fn answer(&mut self, snapshot: Snapshot, exports: &[ExportRequest]) {
        let mailbox = &self.link.mailbox;
        if let Some(scene) = &mut self.first_scene
            && scene.layers.is_empty()
        {
            scene.layers = Scene::suggested(snapshot.mesh).layers;
        }
        if let Some(mut scene) = self.first_scene.take() {
            scene.input = Input::default();
            self.request.scene = scene.geometry();
            mailbox.send(Event::Opened(Box::new(scene)));
        }
        self.server.answer(mailbox, snapshot, &self.request);
        for export in exports {
            self.server.export(mailbox, snapshot, export);
        }
    }

    fn pump(&mut self, timeout: Duration, warnings: &mut Warnings) -> Result<(), Error> {
        let Some(window) = &self.window else { return Ok(()) };
        window.check_thread()?;
        let is_open = window.pump(timeout);
        self.next_pump = Instant::now() + PUMP_INTERVAL;
        if !matches!(is_open, Ok(true)) {
            self.window = None;
        }
        warnings.tolerate(is_open.map(drop))
    }

    pub fn plot(&self, name: &str, point: [f64; 2]) {
        self.link.progress.plot(name, point);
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
        self.link.mailbox.report(|mail| mail.closed = true);
    }
}
