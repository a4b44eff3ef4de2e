//! A solver's side of the link to its window.
//!
//! Frames that the solver's progress calls for keep to the budget. What the user asks for is served
//! at the next call regardless, since a control that lags is worse than a solver that waits.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::pace::Pace;
use super::{Options, Verdict};
use crate::Error;
use crate::index::{Cache, Indexed};
use crate::mesh::Mesh3d;
use crate::scene::{Input, Scene};
use crate::stage::Subject;
use crate::viewer::link::{Curve, Event, Link, Parameter};
use crate::viewer::server::{Request, Server};
use crate::viewer::window::Window;

/// How often a window on the solver's own thread gets to handle its events.
const PUMP: Duration = Duration::from_millis(15);

/// When a curve has this many points, every other one goes.
const CURVE_POINTS: usize = 4096;

pub(super) struct Live {
    link: Arc<Link>,
    /// Only if it is to be pumped from here; with when that is due.
    window: Option<(Window, Instant)>,
    server: Server,
    cache: Cache,
    /// The scene to start with, until the first call.
    first: Option<Scene>,
    request: Request,
    verdict: Verdict,
    /// Whether the next call is to pause.
    halts: bool,
    /// Each with how many values it has been given, and how many of those make one point.
    curves: Vec<(Curve, usize, usize)>,
    parameters: Vec<Parameter>,
}

/// A window, unless frames are to be written instead.
pub(super) fn open(options: &Options) -> Result<Option<(Arc<Link>, Window)>, Error> {
    options.scene.check().map_err(crate::render::RenderError::Scene)?;
    let link = Link::new();
    link.lock().solver.paused = options.paused;
    match options.window.then(|| Window::open(link.clone(), &options.title, true)).transpose() {
        Err(Error::NoDisplay(_)) if options.frames.is_some() => Ok(None),
        window => Ok(window?.map(|window| (link, window))),
    }
}

impl Live {
    pub fn new(link: Arc<Link>, window: Option<Window>, options: &Options) -> Self {
        let (server, (cache, request, curves, parameters)) =
            (Server::new(&link), Default::default());
        let (window, first) =
            (window.map(|window| (window, Instant::now())), Some(options.scene.clone()));
        Self {
            link,
            window,
            server,
            cache,
            first,
            request,
            verdict: Verdict::Continue,
            halts: false,
            curves,
            parameters,
        }
    }

    #[inline]
    pub fn show(
        &mut self,
        mesh: &dyn Mesh3d,
        pace: &mut Pace,
        now: Instant,
        time: f64,
    ) -> Result<Verdict, Error> {
        if self.verdict == Verdict::Closed {
            return Ok(self.verdict);
        }
        if self.window.as_ref().is_some_and(|(_, due)| now >= *due) {
            self.pump(Duration::ZERO)?;
        }
        if pace.is_due(now) || self.halts || self.link.news.load(Relaxed) {
            self.attend(mesh, pace, pace.is_due(now), time)?;
        }
        Ok(self.verdict)
    }

    pub fn finish(&mut self, mesh: &dyn Mesh3d, pace: &mut Pace, time: f64) -> Result<(), Error> {
        self.link.report(|state| state.solver.finished = true);
        self.attend(mesh, pace, true, time)
    }

    /// Makes a frame if one is due or asked for, and stays for as long as the solver is paused.
    fn attend(
        &mut self,
        mesh: &dyn Mesh3d,
        pace: &mut Pace,
        mut due: bool,
        time: f64,
    ) -> Result<(), Error> {
        let (link, mut cache, mut shown) = (self.link.clone(), None, false);
        loop {
            let (request, exports, stays) = self.exchange(pace.calls());
            if self.verdict == Verdict::Closed {
                return Ok(());
            }
            due |= request.is_some() || !exports.is_empty() || (stays && !shown);
            self.request = request.unwrap_or_else(|| std::mem::take(&mut self.request));
            if std::mem::take(&mut due) {
                pace.charge(|| {
                    let indexed = cache.as_ref().map_or_else(
                        || Indexed::updated(mesh, &self.cache),
                        |cache| Indexed::unchanged(mesh, cache),
                    );
                    let indexed = if stays { indexed } else { indexed.in_passing() };
                    self.cache = cache.insert(indexed.cache().clone()).clone();
                    self.serve(
                        Subject {
                            clock: Some(time),
                            cancelled: &link.cancelled,
                            ..Subject::of(&indexed)
                        },
                        &exports,
                    );
                    self.pump(Duration::ZERO)
                })?;
                shown = true;
            }
            if !stays {
                return Ok(());
            }
            match self.window {
                Some(_) => self.pump(Duration::from_millis(100))?,
                None => link.wait(Duration::from_secs(60)),
            }
        }
    }

    /// Hands over what the solver has published. Returns what the window wants, and whether to stay.
    fn exchange(&mut self, steps: u64) -> (Option<Request>, Vec<std::path::PathBuf>, bool) {
        let mut state = self.link.lock();
        self.link.news.store(false, Relaxed);
        let (closed, solver) = (state.closed, &mut state.solver);
        for (number, own) in self.parameters.iter_mut().enumerate() {
            match solver.parameters.get_mut(number) {
                Some(shown) if shown.moved => (*own, shown.moved) = (shown.clone(), false),
                Some(shown) => (shown.value, shown.range) = (own.value, own.range),
                None => solver.parameters.push(own.clone()),
            }
        }
        (solver.steps, solver.curves) =
            (steps, self.curves.iter().map(|curve| curve.0.clone()).collect());
        self.halts = std::mem::take(&mut solver.stepping);
        self.verdict = match (solver.stopped, closed) {
            (true, _) if !solver.finished => Verdict::Stop,
            (_, true) => Verdict::Closed,
            _ => Verdict::Continue,
        };
        let stays =
            !closed && (solver.finished || (solver.paused && !solver.stopped && !self.halts));
        (state.request.take(), std::mem::take(&mut state.exports), stays)
    }

    fn serve(&mut self, subject: Subject, exports: &[std::path::PathBuf]) {
        if let Some(mut scene) = self.first.take() {
            if scene.layers.is_empty() {
                scene.layers = Scene::suggested(subject.mesh).layers;
            }
            scene.input = Input::default();
            self.request.scene = scene.geometry();
            self.link.send(Event::Opened(Box::new(scene)));
        }
        self.server.answer(&self.link, subject, &self.request);
        exports
            .iter()
            .for_each(|path| self.server.export(&self.link, subject, &self.request.scene, path));
    }

    fn pump(&mut self, patience: Duration) -> Result<(), Error> {
        let Some((window, due)) = &mut self.window else { return Ok(()) };
        // A redraw that one turn of the loop asks for is done by the next.
        let open = window.pump(Some(patience))? && window.pump(Some(Duration::ZERO))?;
        *due = Instant::now() + PUMP;
        self.window.take_if(|_| !open);
        Ok(())
    }

    pub fn plot(&mut self, name: &str, point: [f64; 2]) {
        let known = self.curves.iter().position(|curve| curve.0.name == name);
        let place = known.unwrap_or_else(|| {
            self.curves.push((
                Curve { name: name.into(), points: Vec::with_capacity(CURVE_POINTS) },
                0,
                1,
            ));
            self.curves.len() - 1
        });
        let (Curve { points, .. }, given, stride) = &mut self.curves[place];
        // The last point is always the newest value, and is replaced until its stride is full.
        if !given.is_multiple_of(*stride) {
            points.pop();
        } else if points.len() == CURVE_POINTS {
            (0..CURVE_POINTS / 2).for_each(|i| points[i] = points[2 * i + 1]);
            points.truncate(CURVE_POINTS / 2);
            *stride *= 2;
        }
        points.push(point);
        *given += 1;
    }

    pub fn parameter(&mut self, name: &str, value: &mut f64, range: RangeInclusive<f64>) -> bool {
        let range = [range.start().min(*range.end()), range.start().max(*range.end())];
        let Some(known) = self.parameters.iter_mut().find(|known| known.name == name) else {
            self.parameters.push(Parameter {
                name: name.into(),
                value: *value,
                range,
                moved: false,
            });
            return false;
        };
        let moved = std::mem::take(&mut known.moved);
        *value = if moved { known.value } else { *value };
        (known.value, known.range) = (*value, range);
        moved
    }
}

/// The solver has returned or panicked, so the window goes.
impl Drop for Live {
    fn drop(&mut self) {
        self.link.report(|state| state.closed = true);
    }
}
