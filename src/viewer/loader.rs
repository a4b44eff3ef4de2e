//! The thread that reads files for the window, and reads them again when they change.
//!
//! New files are read while the old ones are still held, so a bad file leaves all as it was.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::mailbox::{Event, Mailbox};
use super::opening::Opening;
use super::protocol::{ExportRequest, Request};
use super::server::Server;
use super::watch::FileWatch;
use crate::index::{Indexed, Timeline};
use crate::mesh::{BoxError, Series};
use crate::pipeline::Snapshot;
use crate::scene::{Input, Opened};

/// Serves the window from files until it is closed.
pub(super) fn serve(mailbox: &Arc<Mailbox>) {
    let mut loader =
        Loader { mailbox, server: Server::new(mailbox), input: Input::default(), request: None };
    let mut opened = None;
    while !mailbox.lock().closed {
        match catch_unwind(AssertUnwindSafe(|| loader.serve_from(opened.as_ref()))) {
            Ok(next) => opened = next,
            // A fault in Vinea must show in the window, which would otherwise wait for ever.
            Err(_) => {
                loader.server = Server::new(mailbox);
                mailbox.lock().activity = None;
                mailbox.fail("Vinea has met a fault of its own; the terminal has the details");
            }
        }
    }
}

struct Loader<'a> {
    mailbox: &'a Arc<Mailbox>,
    server: Server,
    input: Input,
    /// The last request, which is answered anew when the files change.
    request: Option<Request>,
}

impl Loader<'_> {
    /// Serves the window from these files until others have been read, or until it closes.
    fn serve_from(&mut self, opened: Option<&Opened>) -> Option<Opened> {
        let mailbox = self.mailbox;
        let timeline = opened.map(|opened| Timeline::new(opened));
        let mut watch = FileWatch::new(opened.map(Opened::files).unwrap_or_default());
        loop {
            let mut mail = mailbox.lock();
            mailbox.has_news.store(false, Relaxed);
            if mail.closed {
                return None;
            }
            let opening = mail.opening.take();
            let exports = std::mem::take(&mut mail.exports);
            let is_asked = mail.request.is_some() || !exports.is_empty();
            if let Some(request) = mail.request.take() {
                self.request = Some(request);
            }
            drop(mail);

            if let Some(next) = opening.and_then(|opening| self.open(opening)) {
                return Some(next);
            }
            if let Some((opened, timeline)) = opened.zip(timeline.as_ref()) {
                if is_asked {
                    self.answer(timeline, &exports);
                    for warning in opened.take_warnings() {
                        mailbox.say(warning);
                    }
                    watch.extend(opened.files());
                }
                if watch.has_settled()
                    && let Some(next) = self.reload()
                {
                    return Some(next);
                }
            }
            mailbox.wait(FileWatch::INTERVAL);
        }
    }

    fn answer(&mut self, timeline: &Timeline, exports: &[ExportRequest]) {
        let Some(request) = &self.request else { return };
        if request.scene.input != self.input {
            return;
        }
        let number = request.scene.step.min(timeline.times().len() - 1);
        let Some(step) = self.attempt(format!("Reading step {number}"), || timeline.step(number))
        else {
            return;
        };
        let mesh = step.indexed();
        let snapshot =
            Snapshot::of(&mesh).in_series(timeline).cancelled_by(&self.mailbox.cancelled);
        self.server.answer(self.mailbox, snapshot, request);
        for export in exports {
            self.server.export(self.mailbox, snapshot, export);
        }
    }

    fn open(&mut self, Opening { mut scene, complete }: Opening) -> Option<Opened> {
        let opened = self.read(&scene.input)?;
        scene.step = scene.step.min(opened.times().len() - 1);
        let mesh = opened.load(scene.step);
        let scene = match mesh.and_then(|mesh| complete(scene, &Indexed::new(&*mesh))) {
            Ok(scene) => scene,
            Err(error) => {
                self.mailbox.fail(error);
                return None;
            }
        };
        self.input = scene.input.clone();
        self.server = Server::new(self.mailbox);
        self.request = None;
        self.mailbox.send(Event::Opened(Box::new(scene)));
        Some(opened)
    }

    /// Reads the same files again, and has the last request answered from them.
    fn reload(&self) -> Option<Opened> {
        let opened = self.read(&self.input)?;
        self.mailbox.say(format_args!("Reloaded {}", self.input.title()));
        self.mailbox.post(|mail| {
            if mail.request.is_none() {
                mail.request = self.request.clone();
            }
        });
        Some(opened)
    }

    fn read(&self, input: &Input) -> Option<Opened> {
        let mailbox = self.mailbox.clone();
        let progress = move |done| {
            if let Some(activity) = &mut mailbox.lock().activity {
                activity.done = Some(done);
            }
            !mailbox.cancelled.load(Relaxed)
        };
        self.attempt(format!("Reading {}", input.title()), || {
            input.open(&Default::default(), progress)
        })
    }

    /// Does some work while the window shows it, and tells the window if nothing comes of it.
    fn attempt<T>(&self, what: String, work: impl FnOnce() -> Result<T, BoxError>) -> Option<T> {
        match self.mailbox.busy(what, work) {
            Some(Ok(result)) => return Some(result),
            Some(Err(error)) => self.mailbox.fail(error),
            None => self.mailbox.say("Cancelled"),
        }
        None
    }
}
