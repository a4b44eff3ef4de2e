//! The mailbox between the window and whoever has the mesh.
//!
//! It holds one request only. A newer one replaces any that has not been started, so a slow mesh
//! never builds up a backlog, while one that has been started is finished and shown.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::Opening;
use super::server::{Reply, Request};
use crate::scene::Scene;

#[derive(Default)]
pub(crate) struct Link {
    state: Mutex<State>,
    posted: Condvar,
    /// Whether the window has changed anything since the other side last looked. A solver reads
    /// this at every step, so it needs no lock.
    pub news: AtomicBool,
    pub cancelled: AtomicBool,
    /// The window's device, for compute shaders.
    pub gpu: OnceLock<crate::gpu::Gpu>,
    /// Wakes the window.
    context: OnceLock<egui::Context>,
}

#[derive(Default)]
pub(crate) struct State {
    pub request: Option<Request>,
    pub opening: Option<Opening>,
    pub exports: Vec<PathBuf>,
    pub events: Vec<Event>,
    pub activity: Option<Activity>,
    pub closed: bool,
    pub solver: Solver,
}

pub(crate) enum Event {
    /// A mesh is there to be shown, with this scene.
    Opened(Box<Scene>),
    Answered(Box<Reply>),
    Said(String),
    Failed(String),
}

/// What the other side is busy with.
#[derive(Clone)]
pub(crate) struct Activity {
    pub what: String,
    pub since: Instant,
    pub done: Option<f32>,
}

/// The controls of a running solver, and what it has published.
#[derive(Default)]
pub(crate) struct Solver {
    pub paused: bool,
    /// Whether to take one step and pause again.
    pub stepping: bool,
    pub stopped: bool,
    pub finished: bool,
    pub steps: u64,
    pub curves: Vec<Curve>,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone)]
pub(crate) struct Curve {
    pub name: String,
    pub points: Vec<[f64; 2]>,
}

#[derive(Clone)]
pub(crate) struct Parameter {
    pub name: String,
    pub value: f64,
    pub range: [f64; 2],
    /// Whether the user has moved it since the solver last looked.
    pub moved: bool,
}

impl Link {
    pub fn new() -> Arc<Self> {
        Arc::default()
    }

    pub fn attach(&self, context: &egui::Context) {
        self.context.get_or_init(|| context.clone());
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the state from the window's side, and wakes the other.
    pub fn post<R>(&self, change: impl FnOnce(&mut State) -> R) -> R {
        let mut state = self.lock();
        self.news.store(true, Relaxed);
        self.posted.notify_all();
        change(&mut state)
    }

    /// Changes the state from the mesh's side, and wakes the window.
    pub fn report(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.lock());
        self.context.get().inspect(|context| context.request_repaint());
    }

    pub fn send(&self, event: Event) {
        self.report(|state| {
            // A minimised window does not collect its answers.
            if matches!(
                (&event, state.events.last()),
                (Event::Answered(_), Some(Event::Answered(_)))
            ) {
                state.events.pop();
            }
            state.events.push(event);
        });
    }

    /// Asks for other files, and gives up on whatever is under way.
    pub fn open(&self, opening: Opening) {
        self.post(|state| {
            self.cancelled.store(true, Relaxed);
            state.opening = Some(opening);
        });
    }

    /// Waits until the window has posted something, or for `patience`.
    pub fn wait(&self, patience: Duration) {
        drop(self.posted.wait_timeout_while(self.lock(), patience, |_| !self.news.load(Relaxed)));
    }

    /// Runs `work` while the window shows that it is under way. `None` if it was cancelled.
    pub fn busy<R>(&self, what: impl Into<String>, work: impl FnOnce() -> R) -> Option<R> {
        {
            let mut state = self.lock();
            self.cancelled.store(state.opening.is_some() || state.closed, Relaxed);
            state.activity =
                Some(Activity { what: what.into(), since: Instant::now(), done: None });
        }
        self.context.get().inspect(|context| context.request_repaint_after(Activity::NOTICE));
        let result = work();
        self.lock().activity = None;
        (!self.cancelled.load(Relaxed)).then_some(result)
    }
}

impl Activity {
    /// What is over sooner than this is not worth a word.
    pub const NOTICE: Duration = Duration::from_millis(300);
}
