//! All that the panels show and the commands change.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;

use super::camera_history::CameraHistory;
use super::client::Client;
use super::dialog::FileDialog;
use super::document::Document;
use super::inspection::Picked;
use super::mailbox::{Event, Mailbox};
use super::opening::Opening;
use super::overview::MeshOverview;
use super::protocol::Request;
use super::recent;
use crate::pipeline::PlotTable;
use crate::render::Uploads;
use crate::scene::{Input, Layer, Plot, Scene};

pub(super) struct ViewerState {
    pub document: Document,
    pub client: Client,
    /// The window's device, with the geometry that is on it.
    pub uploads: Arc<Uploads>,
    /// The solver's name, if the mesh comes from one and not from files.
    pub solver_name: Option<String>,
    /// Whether a first scene has arrived.
    pub is_open: bool,
    pub views: CameraHistory,
    pub tools: Tools,
    pub playback: Playback,
    pub notices: Notices,
    pub dialog: Option<FileDialog>,
    /// The numbers for which the dialog is choosing a file.
    pub table_to_save: PlotTable,
    /// The files and options in the box of the reader's options, while that is open.
    pub reader_options: Option<Input>,
    /// What is to happen once the user has said whether to save.
    pub departure: Option<Departure>,
    /// What the scene that was last asked for is, once it comes.
    arrival: Arrival,
    pub picture_savers: PictureSavers,
    pub wants_new_device: bool,
    pub wants_to_quit: bool,
}

/// Something that puts an end to the current scene.
pub(super) enum Departure {
    Quit,
    /// Opens a mesh's files, or a scene file.
    Open(Input),
}

/// Where a scene comes from that is being opened.
pub(super) enum Arrival {
    /// It is made for a mesh's files.
    Files,
    SceneFile(PathBuf),
    /// It is the current one, whose files are read again.
    Edit,
}

/// The aids for looking at a scene, which are no part of it and are not undone.
pub(super) struct Tools {
    pub picked: Option<Picked>,
    pub shows_handles: bool,
    pub shows_side_panel: bool,
    pub shows_information: bool,
    /// Whether the side panel is to scroll to its top, where something has been added.
    pub rewinds_side_panel: bool,
}

impl Tools {
    /// Brings the top of the side panel into sight, where a section has just appeared.
    pub fn reveal_top(&mut self) {
        self.shows_side_panel = true;
        self.shows_information = false;
        self.rewinds_side_panel = true;
    }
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
    /// The files that the error is about, if it is that they could not be read.
    pub unread: Option<Input>,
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
        let arrival =
            mailbox.lock().first_scene_file.take().map_or(Arrival::Files, Arrival::SceneFile);
        Self {
            document: Document::default(),
            client: Client::new(mailbox),
            uploads,
            solver_name,
            is_open: false,
            tools: Tools {
                picked: None,
                shows_handles: true,
                shows_side_panel: true,
                shows_information: false,
                rewinds_side_panel: false,
            },
            playback: Playback { is_playing: false, is_looping: true, since: 0.0 },
            notices: Notices::default(),
            dialog: None,
            table_to_save: PlotTable::default(),
            reader_options: None,
            departure: None,
            arrival,
            views: CameraHistory::default(),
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

    /// Whether the mesh changes with time.
    pub fn has_steps(&self) -> bool {
        self.has_solver() || self.overview().times.len() > 1
    }

    pub fn add_plot(&mut self, plot: Plot) {
        self.document.selected_plot = Some(self.scene().plots.len());
        self.document.scene.plots.push(plot);
        self.tools.shows_handles = true;
        self.tools.reveal_top();
    }

    pub fn add_layer(&mut self, layer: Layer) {
        self.tools.shows_information = false;
        let dimension = self.overview().dimension;
        self.notices.message = self.document.add_layer(layer, dimension).unwrap_or_default().into();
    }

    /// Whether a box is open that takes the keys.
    pub fn is_asking(&self) -> bool {
        self.dialog.is_some() || self.departure.is_some() || self.reader_options.is_some()
    }

    /// Has a scene's files read. The scene comes back once they are.
    pub fn open(&mut self, opening: Opening, arrival: Arrival) {
        self.arrival = arrival;
        if self.has_solver() {
            self.start_on(Scene { input: Input::default(), ..opening.scene });
        } else {
            self.mailbox().open(opening);
        }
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
                // Tables are known by their places, which change when a plot is added or removed.
                Event::Plotted(tables) if tables.len() != self.scene().plots.len() => {}
                Event::Plotted(tables) => self.client.tables = Arc::new(tables),
                Event::Said(message) => {
                    log::debug!("said {message}");
                    self.notices.message = message;
                }
                Event::Unread(input) => self.notices.unread = Some(input),
                Event::Failed(error) => {
                    self.notices.unread = None;
                    log::warn!("{error}");
                    self.notices.error = Some(error);
                    self.playback.is_playing = false;
                }
            }
        }
        self.document.settle(&self.client.reply);
    }

    fn start_on(&mut self, scene: Scene) {
        log::debug!("opened a scene");
        if scene.input != self.scene().input {
            self.client.reply = Arc::default();
            self.client.tables = Arc::default();
            self.views = CameraHistory::default();
        }
        match std::mem::replace(&mut self.arrival, Arrival::Files) {
            Arrival::Edit => self.document.scene = scene,
            Arrival::Files => {
                recent::remember(scene.input.clone());
                self.document.replace(scene, !self.is_open);
                self.document.mark_saved(None);
            }
            Arrival::SceneFile(path) => {
                recent::remember(Input { files: vec![path.clone()], ..Input::default() });
                self.document.replace(scene, !self.is_open);
                self.document.mark_saved(Some(path));
            }
        }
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
            plots: self.scene().plots.clone(),
            measured: self.scene().measurement.clone(),
            wants_information: self.tools.shows_information,
            histograms: self.document.quantities_to_count(),
            wants_coarse: false,
        };
        self.client.ask(request, &self.document.scene, is_dragging);
    }
}
