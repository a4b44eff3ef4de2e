//! The viewer's state, and the course of one frame: take the answers, lay out the panels, and
//! ask for what the edits now need.

use std::sync::Arc;
use std::time::Duration;

use egui::{CentralPanel, Context, Frame, Ui};

use super::canvas::{Canvas, View};
use super::dialog::Dialog;
use super::handles::{self, Handles};
use super::history::History;
use super::link::{Event, Link};
use super::panels::Playback;
use super::server::{LineProbe, Reply, Request};
use super::{presets, style};
use crate::index::{Histogram, Quantity};
use crate::mesh::Point;
use crate::render::{Gpu, RenderError, overlay};
use crate::scene::{Content, Scene};

/// Frames or answers that take longer than this do not feel as if they follow the pointer.
const SLOW: Duration = Duration::from_millis(70);

pub(super) struct App {
    pub link: Arc<Link>,
    pub scene: Scene,
    pub history: History,
    pub canvas: Canvas,
    /// The newest answer, and what was last asked.
    pub reply: Arc<Reply>,
    pub asked: Option<Request>,
    /// The solver's name, if one is shown and not files.
    pub solver: Option<String>,
    pub is_open: bool,
    /// The layer and the clip whose settings and handles show.
    pub layer: usize,
    pub clip: usize,
    pub pick: Option<(usize, Point)>,
    pub probe: Option<LineProbe>,
    pub playback: Playback,
    pub dialog: Option<Dialog>,
    pub shows_handles: bool,
    pub shows_help: bool,
    pub message: String,
    pub error: Option<String>,
    /// How long the last frame took that drew the picture in full.
    pub frame_time: Duration,
    /// Pictures on their way to a file.
    pub savers: Vec<std::thread::JoinHandle<()>>,
    pub quits: bool,
    /// Whether the last answer from the full mesh was slow.
    mesh_is_slow: bool,
    title: String,
}

impl App {
    pub fn new(link: Arc<Link>, gpu: Gpu, context: &Context, solver: Option<String>) -> Self {
        style::install(context);
        link.gpu.get_or_init(|| gpu.clone());
        Self {
            link,
            scene: Scene::default(),
            history: History::default(),
            canvas: Canvas::new(gpu),
            reply: Arc::default(),
            asked: None,
            solver,
            is_open: false,
            layer: 0,
            clip: 0,
            pick: None,
            probe: None,
            playback: Playback::default(),
            dialog: None,
            shows_handles: true,
            shows_help: false,
            message: String::new(),
            error: None,
            frame_time: Duration::ZERO,
            savers: Vec::new(),
            quits: false,
            mesh_is_slow: false,
            title: String::new(),
        }
    }

    pub fn frame(&mut self, ui: &mut Ui, textures: &mut egui_wgpu::Renderer) {
        self.receive();
        ui.ctx().set_theme(overlay::egui_theme(self.scene.theme));
        self.shortcuts(ui);
        self.panels(ui);
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| {
            let view = self.canvas.show(ui, textures, &mut self.scene, &self.reply.drawing);
            self.interact(ui, &view);
            self.notices(ui, view.response.rect);
        });
        self.windows(ui);
        let dragging = ui.input(|input| input.pointer.any_down());
        if !dragging && !self.has_unset_levels() {
            self.history.record(&self.scene);
        }
        self.ask(dragging && ui.input(|input| input.pointer.is_decidedly_dragging()));
    }

    /// To be called once the frame is on the screen.
    pub fn presented(&mut self, took: Duration, failure: Option<RenderError>) {
        if self.canvas.drew_in_full {
            (self.frame_time, self.canvas.is_slow) = (took, took > SLOW);
        }
        self.error = failure.map(|failure| failure.to_string()).or(self.error.take());
        log::debug!(
            "frame in {took:.1?}, extracted in {:.1?}, {}",
            self.reply.drawing.duration,
            if self.is_current() { "current" } else { "waiting" }
        );
    }

    /// The window's title, if it has changed.
    pub fn new_title(&mut self) -> Option<&str> {
        let name =
            self.solver.clone().or_else(|| self.is_open.then(|| self.scene.input.title()))?;
        let title = format!("{name} - Vinea");
        (std::mem::replace(&mut self.title, title) != self.title).then_some(&self.title)
    }

    /// Whether the picture shows what was last asked for.
    pub fn is_current(&self) -> bool {
        self.asked.as_ref() == Some(&self.reply.request)
    }

    pub fn histogram<'a>(reply: &'a Reply, quantity: &Quantity) -> Option<&'a Histogram> {
        reply.histograms.iter().find(|known| known.0 == *quantity).map(|known| &*known.1)
    }

    fn receive(&mut self) {
        let events = std::mem::take(&mut self.link.lock().events);
        for event in events {
            match event {
                Event::Opened(scene) => {
                    if scene.input != self.scene.input {
                        (self.reply, self.probe) = (Arc::default(), None);
                    }
                    (self.history, self.scene) = (History::starting_at(&scene), *scene);
                    let subject = self.scene.layers.iter().position(|layer| !layer.is_shell());
                    (self.is_open, self.asked, self.pick, self.error, self.layer, self.clip) =
                        (true, None, None, None, subject.unwrap_or(0), 0);
                    self.message.clear();
                }
                Event::Answered(reply) if reply.request.scene.input != self.scene.input => {}
                Event::Answered(reply) => {
                    self.mesh_is_slow = if reply.coarse {
                        self.mesh_is_slow
                    } else {
                        reply.drawing.duration > SLOW
                    };
                    self.scene.step =
                        self.scene.step.min(reply.summary.times.len().saturating_sub(1));
                    self.reply = reply.into();
                }
                Event::Said(message) => {
                    log::debug!("said {message}");
                    self.message = message;
                }
                Event::Failed(error) => {
                    log::warn!("{error}");
                    (self.error, self.playback.playing) = (Some(error), false);
                }
            }
        }
        for layer in &mut self.scene.layers {
            let histogram = layer
                .content
                .quantity()
                .and_then(|quantity| Self::histogram(&self.reply, quantity));
            let unset =
                layer.content.levels_mut().into_iter().filter(|level| **level == presets::UNSET);
            unset
                .zip(histogram.into_iter().cycle())
                .for_each(|(level, histogram)| *level = presets::level(histogram));
        }
    }

    fn has_unset_levels(&mut self) -> bool {
        self.scene
            .layers
            .iter_mut()
            .any(|layer| layer.content.levels_mut().iter().any(|level| **level == presets::UNSET))
    }

    fn interact(&mut self, ui: &Ui, view: &View) {
        let (reply, bounds) = (self.reply.clone(), self.reply.summary.bounds);
        if view.response.clicked() {
            let hit =
                view.hit(&self.scene, &reply.drawing).filter(|_| !view.response.double_clicked());
            self.pick = hit.map(|hit| (hit.element, hit.point.into()));
            log::debug!("picked {:?}", self.pick);
        }
        if let Some(inspection) = reply.inspection.as_ref().filter(|_| self.pick.is_some()) {
            let marks = Handles::new(ui, view, bounds, "pick", handles::LAYER);
            inspection.edges.iter().for_each(|edge| marks.path(edge.iter().copied(), 2.0));
            view.project(inspection.point.into())
                .map(|at| ui.painter_at(view.response.rect).circle_filled(at, 3.0, handles::LAYER));
        }
        if bounds.is_empty() {
            return;
        }
        if let Some(LineProbe { ends: [from, to], .. }) = &mut self.probe {
            Handles::new(ui, view, bounds, "probe", handles::PROBE).line([from, to]);
        }
        if let Some(clip) =
            self.scene.clips.get_mut(self.clip).filter(|clip| clip.enabled && self.shows_handles)
        {
            let side = clip.sign();
            Handles::new(ui, view, bounds, "clip", handles::CLIP).cut(&mut clip.cut, side);
        }
        if let Some(layer) = self
            .scene
            .layers
            .get_mut(self.layer)
            .filter(|layer| layer.visible && self.shows_handles)
        {
            Handles::new(ui, view, bounds, "layer", handles::LAYER).content(&mut layer.content);
        }
    }

    fn ask(&mut self, dragging: bool) {
        let levelled = self
            .scene
            .layers
            .iter()
            .map(|layer| &layer.content)
            .filter(|content| content.has_levels())
            .filter_map(Content::quantity);
        let mut request = Request {
            scene: self.scene.geometry(),
            pick: self.pick,
            probe: self.probe.clone(),
            histograms: levelled
                .chain(self.scene.warp.as_ref().map(|warp| &warp.by))
                .cloned()
                .collect(),
            hurried: dragging && self.asked.as_ref().is_some_and(|asked| asked.hurried),
        };
        let is_new = self
            .asked
            .as_ref()
            .is_none_or(|asked| *asked != request || !asked.scene.has_geometry_of(&self.scene));
        if self.is_open && is_new {
            request.hurried |= dragging && self.mesh_is_slow;
            self.link.post(|state| state.request = Some(request.clone()));
            self.asked = Some(request);
        }
    }
}

/// A picture that is being saved is not lost by closing the window.
impl Drop for App {
    fn drop(&mut self) {
        self.savers.drain(..).for_each(|saver| drop(saver.join()));
    }
}
