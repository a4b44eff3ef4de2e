//! The course of one frame: take the answers, lay out the panels and the picture, and ask for what
//! the edits now need.

use std::sync::Arc;
use std::time::Duration;

use egui::{CentralPanel, Context, Frame, Ui};

use super::canvas::Canvas;
use super::handles::{self, Handles};
use super::inspection::Picked;
use super::mailbox::Mailbox;
use super::pick::snapped;
use super::picture_area::PictureArea;
use super::screen::Screen;
use super::state::{Departure, ViewerState};
use super::{commands, controls, file_actions, kinds, panels, style};
use crate::render::{Quality, RenderError, Uploads, overlay};
use crate::scene::PlotSubject;

/// A full picture that takes longer than two frames of a usual screen is drafted first.
const SLOW_FRAME: Duration = Duration::from_millis(33);

pub(super) struct App {
    state: ViewerState,
    pub canvas: Canvas,
    /// How long the last frame took that drew the picture anew.
    frame_time: Duration,
    /// The title that the window has now.
    title: String,
}

impl App {
    pub fn new(
        mailbox: Arc<Mailbox>,
        screen: &Screen,
        context: &Context,
        solver_name: Option<String>,
    ) -> Self {
        style::install(context);
        let uploads = share_device(screen, &mailbox);
        Self {
            canvas: Canvas::new(uploads.clone(), screen.copied_format()),
            state: ViewerState::new(mailbox, uploads, solver_name),
            frame_time: Duration::ZERO,
            title: String::new(),
        }
    }

    /// Goes on with another device, and with the scene and its history as they are.
    pub fn move_to(&mut self, screen: &Screen) {
        let uploads = share_device(screen, self.state.mailbox());
        self.canvas = Canvas::new(uploads.clone(), screen.copied_format());
        self.state.uploads = uploads;
        let client = &mut self.state.client;
        let mut parts = client.reply.drawing.layers.iter().flat_map(|layer| &layer.parts);
        if parts.any(|part| part.geometry.device().is_some()) {
            // That geometry has gone with the old device, and must be made again.
            client.reply = Arc::default();
            client.forget_request();
        }
        self.state.mailbox().say("The graphics device has been restarted");
    }

    /// Whether the user has asked for another device since this was last called.
    pub fn takes_wish_for_new_device(&mut self) -> bool {
        std::mem::take(&mut self.state.wants_new_device)
    }

    pub fn frame(&mut self, ui: &mut Ui, textures: &mut egui_wgpu::Renderer) {
        let state = &mut self.state;
        state.receive();
        ui.ctx().set_theme(overlay::egui_theme(state.scene().theme));
        file_actions::open_dropped(ui, state);
        commands::obey_keys(ui, state);
        panels::around_picture(ui, state, self.frame_time);
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| {
            self.canvas.expects_change =
                state.playback.is_playing || state.mailbox().lock().activity.is_some();
            let drawing = &state.client.reply.drawing;
            let area = self.canvas.show(ui, textures, &mut state.document.scene, drawing);
            pick(ui, state, &area);
            show_handles(ui, state, &area);
            panels::over_picture(ui, state, area.response.rect);
        });
        file_actions::show_dialog(ui, state);
        panels::boxes(ui, state);
        controls::landmarks::log_changes(ui.ctx());

        let is_pressed = ui.input(|input| input.pointer.any_down());
        // A whole drag is one edit, and so is all that is typed into a field.
        if !is_pressed && !ui.ctx().text_edit_focused() {
            state.document.record();
            state.views.record(state.document.scene.camera, ui.input(|input| input.time));
        } else {
            state.views.end_move();
        }
        state.ask(is_pressed && ui.input(|input| input.pointer.is_decidedly_dragging()));
    }

    /// To be called once the frame is on the screen.
    pub fn presented(&mut self, took: Duration, failure: Option<RenderError>) {
        if self.canvas.drew.is_some() {
            self.frame_time = took;
        }
        let gpu = &self.state.uploads.gpu;
        if self.canvas.drew == Some(Quality::Normal) {
            self.canvas.is_slow = gpu.is_software || took > SLOW_FRAME;
        }
        let client = &self.state.client;
        // A lost device is replaced without complaint.
        if let Some(failure) = self.canvas.failure.take().or(failure)
            && !gpu.is_lost()
        {
            log::warn!("{failure}");
            self.state.notices.error = Some(failure.to_string());
        }
        log::debug!(
            "frame in {took:.1?}, extracted in {:.1?}, {}, {}",
            client.reply.drawing.duration,
            if self.canvas.shows_draft() { "draft" } else { "refined" },
            if client.is_current() { "current" } else { "waiting" }
        );
    }

    /// The window's title, if it has changed.
    pub fn new_title(&mut self) -> Option<&str> {
        let name = match &self.state.solver_name {
            Some(name) => name.clone(),
            None if self.state.is_open => self.file_title(),
            None => return None,
        };
        let mark = if self.state.document.has_unsaved_edits() { "*" } else { "" };
        let title = format!("{name}{mark} - Vinea");
        if title == self.title {
            return None;
        }
        self.title = title;
        Some(&self.title)
    }

    /// Names the files, and first the current step's if that is not all of them.
    fn file_title(&self) -> String {
        let input = &self.state.scene().input;
        match &self.state.overview().step_name {
            Some(step) if input.files.len() > 1 => {
                format!("{step}, of {} files", input.files.len())
            }
            Some(step) if *step != input.title() => format!("{step}, in {}", input.title()),
            Some(_) | None => input.title(),
        }
    }

    /// Closes the window, unless there is unsaved work to ask about.
    pub fn ask_to_close(&mut self) {
        file_actions::leave(&mut self.state, Departure::Quit);
    }

    pub fn wants_to_quit(&self) -> bool {
        self.state.wants_to_quit
    }
}

/// Lets the side that has the mesh upload its drawings to the screen's device.
fn share_device(screen: &Screen, mailbox: &Mailbox) -> Arc<Uploads> {
    let uploads = Uploads::new(screen.gpu.clone());
    mailbox.lock().uploads = Some(uploads.clone());
    uploads
}

/// Picks the element under a click, and marks the one that is picked.
fn pick(ui: &Ui, state: &mut ViewerState, area: &PictureArea) {
    let reply = &state.client.reply;
    if area.response.double_clicked() {
        // A double click moves the camera, and takes back what its first half has picked.
        state.tools.picked = None;
    } else if area.response.clicked() {
        let hit = area.hit(&state.document.scene, &reply.drawing);
        state.tools.picked = hit.map(|hit| Picked {
            element: hit.element,
            point: hit.point.into(),
            is_warped: hit.is_warped,
            data_set: hit.data_set,
        });
        log::debug!("picked {:?}", state.tools.picked.map(|at| (at.element, at.point)));
    }
    if let Some(inspection) = &reply.inspection
        && let Some(picked) = state.tools.picked
    {
        let pane = area.projection.panes().find(|pane| pane.shows(picked.data_set));
        let projection = pane.unwrap_or(area.projection);
        let area = &PictureArea { response: area.response.clone(), projection };
        let marks = Handles::new(ui, area, reply.overview.bounds, "pick", handles::LAYER);
        for edge in &inspection.edges {
            marks.path(edge.iter().copied(), 2.0);
        }
        marks.dot(picked.point.into());
    }
}

fn show_handles(ui: &Ui, state: &mut ViewerState, area: &PictureArea) {
    if !state.overview().has_mesh() || !state.tools.shows_handles {
        return;
    }
    let bounds = state.overview().bounds;
    let rest_bounds = state.overview().rest_bounds;
    if let Some(plot) = state.document.plot_mut() {
        let handles = Handles::new(ui, area, rest_bounds, "plot", handles::PLOT);
        match &mut plot.of {
            PlotSubject::Line { from, to } => handles.line([from, to]),
            PlotSubject::Point { at } => handles.point(0, at),
            PlotSubject::Measurement { .. } => {}
        }
    }
    if let Some(clip) = state.document.clip_mut()
        && clip.enabled
    {
        Handles::new(ui, area, bounds, "clip", handles::CLIP).clip(clip);
    }
    let scene = state.scene().clone();
    let surface = |at| snapped(&scene, &state.client.reply.drawing, &area.projection, at);
    if let Some(layer) = state.document.layer_mut()
        && layer.visible
    {
        let handles = Handles::new(ui, area, bounds, "layer", handles::LAYER).over(&surface);
        kinds::edit(&mut layer.content, |panel| panel.handles(&handles));
    }
}
