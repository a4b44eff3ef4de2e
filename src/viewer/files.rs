//! The thread that reads files for the window, and reads them again when they change.
//!
//! New files are read while the old ones are still held, so a bad file leaves all as it was.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, SystemTime};

use super::link::{Event, Link};
use super::server::{Request, Server};
use crate::index::{Indexed, Timeline};
use crate::mesh::{BoxError, Series};
use crate::scene::{Input, Opened, Scene};
use crate::stage::Subject;

/// How often the files' times and sizes are looked at.
const WATCH: Duration = Duration::from_millis(500);

type Completion = Box<dyn FnOnce(Scene, &Indexed) -> Result<Scene, BoxError> + Send>;

/// A scene whose files are to be read.
pub(crate) struct Opening {
    pub scene: Scene,
    /// Finishes the scene once the mesh is known.
    pub complete: Completion,
}

impl Opening {
    pub fn new(scene: Scene) -> Self {
        Self { scene, complete: Box::new(|scene, mesh| Ok(scene.or_suggested(mesh))) }
    }
}

pub(super) fn serve(link: &Arc<Link>) {
    let mut reader =
        Reader { link, server: Server::new(link), input: Input::default(), request: None };
    let mut opened = None;
    // A fault in Vinea must show in the window, which would otherwise wait for ever.
    while !link.lock().closed {
        let attempt = std::panic::AssertUnwindSafe(|| reader.attend(opened.as_ref()));
        match std::panic::catch_unwind(attempt) {
            Ok(next) => opened = next,
            Err(_) => {
                (reader.server, link.lock().activity) = (Server::new(link), None);
                link.send(Event::Failed(
                    "Vinea has met a fault of its own; the terminal has the details".into(),
                ));
            }
        }
    }
}

struct Reader<'a> {
    link: &'a Arc<Link>,
    server: Server,
    input: Input,
    /// The last one, to be answered anew when the files change.
    request: Option<Request>,
}

impl Reader<'_> {
    /// Serves the window until other files have been read, or it closes.
    fn attend(&mut self, opened: Option<&Opened>) -> Option<Opened> {
        let (link, timeline) = (self.link, opened.map(|opened| Timeline::new(opened)));
        let mut watch = Watch::new(opened.map(Opened::files).unwrap_or_default());
        loop {
            let (opening, request, exports) = {
                let mut state = link.lock();
                link.news.store(false, Relaxed);
                if state.closed {
                    return None;
                }
                (state.opening.take(), state.request.take(), std::mem::take(&mut state.exports))
            };
            let asked = request.is_some();
            self.request = request.or(self.request.take());
            if let Some(next) = opening.and_then(|opening| self.open(opening)) {
                return Some(next);
            }
            if let Some((opened, timeline)) = opened.zip(timeline.as_ref()) {
                if asked || !exports.is_empty() {
                    self.answer(timeline, &exports);
                    opened
                        .take_warnings()
                        .into_iter()
                        .for_each(|warning| link.send(Event::Said(warning)));
                    watch.extend(opened.files());
                }
                if watch.has_settled()
                    && let Some(next) = self.read(&self.input)
                {
                    link.send(Event::Said(format!("Reloaded {}", self.input.title())));
                    link.post(|state| {
                        state.request = state.request.take().or(self.request.clone())
                    });
                    return Some(next);
                }
            }
            link.wait(WATCH);
        }
    }

    fn answer(&mut self, timeline: &Timeline, exports: &[PathBuf]) {
        let Some(request) =
            self.request.as_ref().filter(|request| request.scene.input == self.input)
        else {
            return;
        };
        let number = request.scene.step.min(timeline.times().len() - 1);
        let step = match self.link.busy(format!("Reading step {number}"), || timeline.step(number))
        {
            Some(Ok(step)) => step,
            Some(Err(error)) => return self.link.send(Event::Failed(error.to_string())),
            None => return self.link.send(Event::Said("Cancelled".into())),
        };
        let mesh = step.indexed();
        let subject = Subject {
            timeline: Some(timeline),
            cancelled: &self.link.cancelled,
            ..Subject::of(&mesh)
        };
        self.server.answer(self.link, subject, request);
        exports
            .iter()
            .for_each(|path| self.server.export(self.link, subject, &request.scene, path));
    }

    fn open(&mut self, Opening { mut scene, complete }: Opening) -> Option<Opened> {
        let opened = self.read(&scene.input)?;
        scene.step = scene.step.min(opened.times().len() - 1);
        let completed =
            opened.load(scene.step).and_then(|mesh| complete(scene, &Indexed::new(&*mesh)));
        let scene =
            completed.map_err(|error| self.link.send(Event::Failed(error.to_string()))).ok()?;
        (self.input, self.server, self.request) =
            (scene.input.clone(), Server::new(self.link), None);
        self.link.send(Event::Opened(Box::new(scene)));
        Some(opened)
    }

    fn read(&self, input: &Input) -> Option<Opened> {
        let link = self.link.clone();
        let progress = move |done| {
            link.lock().activity.iter_mut().for_each(|activity| activity.done = Some(done));
            !link.cancelled.load(Relaxed)
        };
        match self.link.busy(format!("Reading {}", input.title()), || input.open(progress)) {
            Some(Ok(opened)) => return Some(opened),
            Some(Err(error)) => self.link.send(Event::Failed(error.to_string())),
            None => self.link.send(Event::Said("Cancelled".into())),
        }
        None
    }
}

/// Tells when files have changed and then kept still, so that one being written is left alone.
struct Watch {
    files: Vec<(PathBuf, Option<(SystemTime, u64)>)>,
    changed: bool,
    looked: std::time::Instant,
}

fn fingerprint(file: &PathBuf) -> Option<(SystemTime, u64)> {
    let metadata = std::fs::metadata(file).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Watch {
    fn new(files: Vec<PathBuf>) -> Self {
        let mut watch =
            Self { files: Vec::new(), changed: false, looked: std::time::Instant::now() };
        watch.extend(files);
        watch
    }

    /// A series names more files as its steps are read.
    fn extend(&mut self, files: Vec<PathBuf>) {
        if files.len() > self.files.len() {
            let known: std::collections::HashSet<PathBuf> =
                self.files.iter().map(|file| file.0.clone()).collect();
            self.files.extend(
                files
                    .into_iter()
                    .filter(|file| !known.contains(file))
                    .map(|file| (file.clone(), fingerprint(&file))),
            );
        }
    }

    fn has_settled(&mut self) -> bool {
        if self.looked.elapsed() < WATCH {
            return false;
        }
        self.looked = std::time::Instant::now();
        let mut changing = false;
        for (file, known) in &mut self.files {
            let now = fingerprint(file);
            changing |= std::mem::replace(known, now) != now;
        }
        std::mem::replace(&mut self.changed, changing) && !changing
    }
}
