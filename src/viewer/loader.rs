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
use crate::index::Timeline;
use crate::mesh::BoxError;
use crate::pipeline::Snapshot;
use crate::scene::{DataSets, Input, Opened};

/// Serves the window from files until it is closed.
pub(super) fn serve(mailbox: &Arc<Mailbox>) {
    let mut loader = Loader {
        mailbox,
        server: Server::new(mailbox),
        input: Input::default(),
        compared: Vec::new(),
        request: None,
    };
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
    /// The inputs that it was last to be compared with, whether they could be read or not.
    compared: Vec<Input>,
    /// The last request, which is answered anew when the files change.
    request: Option<Request>,
}

impl Loader<'_> {
    /// Serves the window from these files until others have been read, or until it closes.
    fn serve_from(&mut self, opened: Option<&DataSets>) -> Option<DataSets> {
        match opened {
            Some(opened) => opened.with_timeline(|steps| self.take_mail(Some((opened, steps)))),
            None => self.take_mail(None),
        }
    }

    fn take_mail(&mut self, open: Option<(&DataSets, &Timeline)>) -> Option<DataSets> {
        let mailbox = self.mailbox;
        let mut watch = FileWatch::new(open.map(|(opened, _)| opened.files()).unwrap_or_default());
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

            if let Some(opening) = opening {
                let input = opening.scene.input.clone();
                match self.open(opening) {
                    Some(next) => return Some(next),
                    None => mailbox.send(Event::Unread(input)),
                }
            }
            if let Some((opened, timeline)) = open {
                if let Some(next) = self.follow_comparison(opened) {
                    self.ask_again(exports);
                    return Some(next);
                }
                if is_asked {
                    self.answer(timeline, &exports);
                    for warning in opened.take_warnings() {
                        mailbox.say(warning);
                    }
                    watch.extend(opened.files());
                }
                if watch.has_settled()
                    && let Some(next) = self.reload(opened)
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

    fn open(&mut self, Opening { mut scene, complete }: Opening) -> Option<DataSets> {
        let opened = self.read_missing(&DataSets::default(), scene.inputs())?;
        let completed = opened.with_timeline(|timeline| {
            scene.step = scene.step.min(timeline.times().len() - 1);
            let step = timeline.step(scene.step)?;
            complete(scene, &step.indexed())
        });
        let scene = match completed {
            Ok(scene) => scene,
            Err(error) => {
                self.mailbox.fail(error);
                return None;
            }
        };
        self.input = scene.input.clone();
        self.compared = opened.inputs().skip(1).cloned().collect();
        self.server = Server::new(self.mailbox);
        self.request = None;
        self.mailbox.send(Event::Opened(Box::new(scene)));
        Some(opened)
    }

    /// The data sets of the last request, if it compares others than the one before. They are part
    /// of the scene, and so come and go with an edit or an undo, and not with an opening.
    fn follow_comparison(&mut self, opened: &DataSets) -> Option<DataSets> {
        let scene = &self.request.as_ref()?.scene;
        if scene.input != self.input || scene.compared == self.compared {
            return None;
        }
        self.compared = scene.compared.clone();
        self.read_missing(opened, scene.inputs()).or_else(|| Some(opened.shared_with(scene)))
    }

    /// Reads the same files again, and has the last request answered from them.
    fn reload(&self, opened: &DataSets) -> Option<DataSets> {
        let opened = self.read_missing(&DataSets::default(), opened.inputs())?;
        self.mailbox.say(format_args!("Reloaded {}", self.input.title()));
        self.ask_again(Vec::new());
        Some(opened)
    }

    /// Puts the last request and some exports back, to be served from the next files.
    fn ask_again(&self, exports: Vec<ExportRequest>) {
        self.mailbox.post(|mail| {
            mail.exports.extend(exports);
            if mail.request.is_none() {
                mail.request = self.request.clone();
            }
        });
    }

    /// The data sets of some inputs, of which those are read that are not `known`.
    fn read_missing<'i>(
        &self,
        known: &DataSets,
        inputs: impl Iterator<Item = &'i Input>,
    ) -> Option<DataSets> {
        known.changed_to(inputs, |input| self.read(input).ok_or(())).ok()
    }

    fn read(&self, input: &Input) -> Option<Opened> {
        let mailbox = self.mailbox.clone();
        let progress = move |done| {
            mailbox.set_progress(done);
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
