//! The mailbox between the window and whoever has the mesh.
//!
//! It holds one request only. A newer one replaces any that has not been started, so a slow mesh
//! never builds up a backlog, while one that has been started is finished and shown.

use std::fmt::Display;
use std::mem::discriminant;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::opening::Opening;
use super::protocol::{ExportRequest, Reply, Request};
use super::solver::SolverState;
use crate::pipeline::PlotTable;
use crate::render::Uploads;
use crate::scene::{Input, Scene};

#[derive(Default)]
pub(crate) struct Mailbox {
    mail: Mutex<Mail>,
    posted: Condvar,
    /// Whether the window has posted anything since the other side last looked. A solver reads
    /// this at every step, so it needs no lock.
    pub has_news: AtomicBool,
    /// Whether the work that is under way is to be given up.
    pub cancelled: AtomicBool,
    /// The context by which the window is woken.
    context: OnceLock<egui::Context>,
}

/// What is in the mailbox.
#[derive(Default)]
pub(crate) struct Mail {
    pub request: Option<Request>,
    pub opening: Option<Opening>,
    /// The file of the scene that the window starts with, until the window has taken note of it.
    pub first_scene_file: Option<PathBuf>,
    pub exports: Vec<ExportRequest>,
    pub events: Vec<Event>,
    pub activity: Option<Activity>,
    /// The window's device, to which drawings are uploaded. It is replaced if it is lost.
    pub uploads: Option<Arc<Uploads>>,
    pub closed: bool,
    pub solver: SolverState,
}

/// What the window is told.
pub(crate) enum Event {
    /// A mesh is there to be shown, with this scene.
    Opened(Box<Scene>),
    Answered(Box<Reply>),
    /// The numbers of the plots, as far as they are known.
    Plotted(Vec<PlotTable>),
    /// A message for the status bar.
    Said(String),
    /// These files could not be read, perhaps for want of an option.
    Unread(Input),
    /// An error, which stays in sight until it is dismissed.
    Failed(String),
}

/// What the side that has the mesh is busy with.
#[derive(Clone)]
pub(crate) struct Activity {
    pub what: String,
    pub since: Instant,
    /// The share of the work that is done, if that is known.
    pub done: Option<f32>,
}

impl Activity {
    /// Work that is over sooner than this is not shown, since the notice would only flicker.
    pub const NOTICE: Duration = Duration::from_millis(300);
}

impl Mailbox {
    pub fn attach(&self, context: &egui::Context) {
        self.context.get_or_init(|| context.clone());
    }

    pub fn lock(&self) -> MutexGuard<'_, Mail> {
        self.mail.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the mail from the window's side, and wakes the other.
    pub fn post<R>(&self, change: impl FnOnce(&mut Mail) -> R) -> R {
        let mut mail = self.lock();
        self.has_news.store(true, Relaxed);
        self.posted.notify_all();
        change(&mut mail)
    }

    /// Changes the mail from the mesh's side, and wakes the window.
    pub fn report(&self, change: impl FnOnce(&mut Mail)) {
        change(&mut self.lock());
        if let Some(context) = self.context.get() {
            context.request_repaint();
        }
    }

    pub fn send(&self, event: Event) {
        self.report(|mail| {
            // A minimised window does not collect its answers, and needs only the last.
            if matches!(event, Event::Answered(_) | Event::Plotted(_)) {
                mail.events.retain(|older| discriminant(older) != discriminant(&event));
            }
            mail.events.push(event);
        });
    }

    pub fn say(&self, message: impl Display) {
        self.send(Event::Said(message.to_string()));
    }

    pub fn fail(&self, error: impl Display) {
        self.send(Event::Failed(error.to_string()));
    }

    /// Asks for other files, and gives up on whatever is under way.
    pub fn open(&self, opening: Opening) {
        self.post(|mail| {
            self.cancelled.store(true, Relaxed);
            mail.opening = Some(opening);
        });
    }

    /// Waits until the window has posted something, or for `timeout`.
    pub fn wait(&self, timeout: Duration) {
        drop(
            self.posted.wait_timeout_while(self.lock(), timeout, |_| !self.has_news.load(Relaxed)),
        );
    }

    /// Says what share of the work that is under way is done.
    pub fn set_progress(&self, done: f32) {
        if let Some(activity) = &mut self.lock().activity {
            activity.done = Some(done);
        }
    }

    /// Runs `work` while the window shows that it is under way. `None` if it was cancelled.
    pub fn busy<R>(&self, what: impl Into<String>, work: impl FnOnce() -> R) -> Option<R> {
        {
            let mut mail = self.lock();
            self.cancelled.store(mail.opening.is_some() || mail.closed, Relaxed);
            mail.activity = Some(Activity { what: what.into(), since: Instant::now(), done: None });
        }
        if let Some(context) = self.context.get() {
            context.request_repaint_after(Activity::NOTICE);
        }
        let result = work();
        self.lock().activity = None;
        if self.cancelled.load(Relaxed) { None } else { Some(result) }
    }
}
