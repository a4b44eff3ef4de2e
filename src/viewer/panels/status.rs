//! The bar at the bottom: counts and timings, or what is taking so long.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use egui::{Align, Label, Layout, ProgressBar, RichText, Ui};

use crate::notation::count;
use crate::viewer::controls::button;
use crate::viewer::mailbox::{Activity, Mailbox};
use crate::viewer::state::ViewerState;

/// The bar has one figure for so many points of its width, which leaves half of it to messages.
const WIDTH_PER_FIGURE: f32 = 245.0;

pub(super) fn show(ui: &mut Ui, state: &ViewerState, frame_time: Duration) {
    let activity = state.mailbox().lock().activity.clone();
    if activity.is_some() {
        ui.ctx().request_repaint_after(Activity::NOTICE);
    }
    let size = egui::vec2(ui.available_width(), ui.spacing().interact_size.y + 2.0);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let figures = figures(state, frame_time);
        // The figures give way to the message, and can all be read under the pointer.
        let shown = (ui.available_width() / WIDTH_PER_FIGURE) as usize;
        let text = figures[..shown.min(figures.len())].join("  ·  ");
        ui.label(RichText::new(text).small().weak()).on_hover_text(figures.join("\n"));
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            if let Some(activity) = activity
                && activity.since.elapsed() >= Activity::NOTICE
            {
                progress(ui, state.mailbox(), &activity);
            } else {
                ui.add(Label::new(&state.notices.message).truncate());
            }
        });
    });
}

fn progress(ui: &mut Ui, mailbox: &Mailbox, activity: &Activity) {
    if button(ui, "Cancel").clicked() {
        mailbox.cancelled.store(true, Relaxed);
    }
    if let Some(done) = activity.done {
        ui.add(ProgressBar::new(done).desired_width(140.0).desired_height(8.0));
    }
    let seconds = activity.since.elapsed().as_secs_f32();
    ui.add(Label::new(format!("{}, {seconds:.0} s", activity.what)).truncate());
}

fn figures(state: &ViewerState, frame_time: Duration) -> Vec<String> {
    let reply = &state.client.reply;
    let drawing = &reply.drawing;
    let mut figures = Vec::new();
    if reply.overview.has_mesh() {
        let triangles = drawing.parts(state.scene()).map(|(_, part)| part.geometry.triangles());
        let coarsened = if reply.is_coarse { ", coarsened" } else { "" };
        figures.push(format!("{} elements{coarsened}", count(reply.overview.elements)));
        figures.push(format!("{} triangles", count(triangles.sum())));
        figures.push(format!("extracted in {} ms", drawing.duration.as_millis()));
        figures.push(format!("drawn in {} ms", frame_time.as_millis()));
    }
    let mut processors: Vec<String> =
        drawing.layers.iter().filter_map(|drawn| drawn.remarks.processor.clone()).collect();
    processors.sort();
    processors.dedup();
    let names_the_adapter = processors.iter().any(|processor| processor.contains("software"));
    figures.extend(processors);
    let gpu = &state.uploads.gpu;
    if !gpu.is_software {
        figures.push(gpu.device.adapter_info().name);
    } else if !names_the_adapter {
        figures.push("software renderer".into());
    }
    figures
}
