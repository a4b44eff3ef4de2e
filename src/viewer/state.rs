//! All that the panels show and the commands change.

use std::sync::Arc;
use std::thread::JoinHandle;

use super::client::Client;
use super::dialog::FileDialog;
use super::document::Document;
use super::inspection::Picked;
use super::line_probe::LineProbe;
use super::mailbox::{Event, Mailbox};
use super::overview::MeshOverview;
use super::protocol::Request;
use crate::render::Uploads;
use crate::scene::{Layer, Scene};

pub(super) struct ViewerState {
    pub document: Document,
    pub client: Client,
    /// The window's device, with the geometry that is on it.
    pub uploads: Arc<Uploads>,
    /// The solver's name, if the mesh comes from one and not from files.
    pub solver_name: Option<String>,
    /// Whether a first scene has arrived.
    pub is_open: bool,
    pub tools: Tools,
    pub playback: Playback,
    pub notices: Notices,
    pub dialog: Option<FileDialog>,
    pub picture_savers: PictureSavers,
    pub wants_new_device: bool,
    pub wants_to_quit: bool,
}

/// The aids for looking at a scene, which are no part of it and are not undone.
pub(super) struct Tools {
    pub picked: Option<Picked>,
    pub probe: Option<LineProbe>,
    pub shows_handles: bool,
    pub shows_side_panel: bool,
}

/// How the steps of a series are played.
pub(super) struct Playback {
    pub is_playing: bool,
    pub is_looping: bool,
    /// When the current step was asked for, in egui's seconds.
    pub since: f64,
}

/// What the user is being told.
#[derive(Default)]
pub(super) struct Notices {
    /// The line in the status bar.
    pub message: String,
    /// The error that floats over the picture until it is dismissed.
    pub error: Option<String>,
    pub shows_help: bool,
}

/// The threads that are drawing pictures for files. They are waited for, so that closing the window
/// loses none.
#[derive(Default)]
pub(super) struct PictureSavers(Vec<JoinHandle<()>>);

impl PictureSavers {
    pub fn spawn(&mut self, save: impl FnOnce() + Send + 'static) {
        self.0.push(std::thread::spawn(save));
    }
}

impl Drop for PictureSavers {
    fn drop(&mut self) {
        for saver in self.0.drain(..) {
            // A saver that has panicked has said so on the terminal.
            let _ = saver.join();
        }
    }
}

impl ViewerState {
    pub fn new(mailbox: Arc<Mailbox>, uploads: Arc<Uploads>, solver_name: Option<String>) -> Self {
        Self {
            document: Document::default(),
            client: Client::new(mailbox),
            uploads,
            solver_name,
            is_open: false,
            tools: Tools { picked: None, probe: None, shows_handles: true, shows_side_panel: true },
            playback: Playback { is_playing: false, is_looping: true, since: 0.0 },
            notices: Notices::default(),
            dialog: None,
            picture_savers: PictureSavers::default(),
            wants_new_device: false,
            wants_to_quit: false,
        }
    }

    pub fn scene(&self) -> &Scene {
        &self.document.scene
    }

    pub fn overview(&self) -> &MeshOverview {
        &self.client.reply.overview
    }

    pub fn mailbox(&self) -> &Mailbox {
        &self.client.mailbox
    }

    pub fn has_solver(&self) -> bool {
        self.solver_name.is_some()
    }

    pub fn add_layer(&mut self, layer: Layer) {
        let dimension = self.overview().dimension;
        self.notices.message = self.document.add_layer(layer, dimension).unwrap_or_default().into();
    }

    /// Takes in what has come from the side that has the mesh.
    pub fn receive(&mut self) {
        let events = std::mem::take(&mut self.mailbox().lock().events);
        for event in events {
            match event {
                Event::Opened(scene) => self.start_on(*scene),
                // An answer about files that have since been replaced is of no use.
                Event::Answered(reply) if reply.request.scene.input != self.scene().input => {}
                Event::Answered(reply) => {
                    let step = &mut self.document.scene.step;
                    *step = reply.overview.last_step().min(*step);
                    self.client.accept(*reply);
                }
                Event::Said(message) => {
                    log::debug!("said {message}");
                    self.notices.message = message;
                }
                Event::Failed(error) => {
                    log::warn!("{error}");
                    self.notices.error = Some(error);
                    self.playback.is_playing = false;
                }
            }
        }
        self.document.settle_levels(&self.client.reply);
    }

    fn start_on(&mut self, scene: Scene) {
        log::debug!("opened a scene");
        if scene.input != self.scene().input {
            self.client.reply = Arc::default();
            self.tools.probe = None;
        }
        self.document = Document::new(scene);
        self.client.forget_request();
        self.is_open = true;
        self.tools.picked = None;
        self.notices.error = None;
        self.notices.message.clear();
    }

    /// Asks for whatever the edits of this frame need.
    pub fn ask(&mut self, is_dragging: bool) {
        if !self.is_open {
            return;
        }
        let request = Request {
            scene: self.scene().geometry(),
            picked: self.tools.picked,
            probe: self.tools.probe.clone(),
            histograms: self.document.quantities_to_count(),
            wants_coarse: false,
        };
        self.client.ask(request, &self.document.scene, is_dragging);
    }
}
