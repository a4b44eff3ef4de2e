//! Everything around the picture, one panel a file.

mod clips;
mod colour;
mod commands;
mod content;
mod inspector;
mod layers;
mod mesh;
mod notices;
mod plots;
mod seeds;
mod status;
mod submesh;
mod time;
mod toolbar;

use egui::{Frame, Margin, Panel, ScrollArea, Ui};

pub(super) use time::Playback;

use super::app::App;

impl App {
    pub(super) fn panels(&mut self, ui: &mut Ui) {
        let bar = Frame::side_top_panel(ui.style()).inner_margin(Margin::symmetric(10, 5));
        Panel::top("toolbar").frame(bar).show(ui, |ui| self.toolbar(ui));
        Panel::bottom("status")
            .frame(bar.inner_margin(Margin::symmetric(10, 2)))
            .show(ui, |ui| self.status(ui));
        let side = bar.inner_margin(Margin { left: 10, right: 4, top: 8, bottom: 4 });
        Panel::left("scene")
            .frame(side)
            .resizable(true)
            .default_size(324.0)
            .size_range(310.0..=520.0)
            .show(ui, |ui| {
                let scrolling = ScrollArea::vertical()
                    .auto_shrink(false)
                    .scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysVisible);
                scrolling.show(ui, |ui| self.side_panel(ui));
            });
        if self.solver.is_some() {
            Panel::bottom("solver").frame(bar).show(ui, |ui| self.solver_bar(ui));
        } else if self.reply.summary.times.len() > 1 {
            Panel::bottom("time").frame(bar).show(ui, |ui| self.time_bar(ui));
        }
        if self.probe.is_some() {
            Panel::bottom("probe")
                .frame(bar)
                .resizable(true)
                .default_size(190.0)
                .min_size(150.0)
                .show(ui, |ui| self.probe_plot(ui));
        }
        if !self.link.lock().solver.curves.is_empty() {
            Panel::bottom("curves")
                .frame(bar)
                .resizable(true)
                .default_size(140.0)
                .min_size(90.0)
                .show(ui, |ui| self.solver_plots(ui));
        }
    }

    fn side_panel(&mut self, ui: &mut Ui) {
        self.parameters(ui);
        if self.reply.summary.bounds.is_empty() && self.scene.submesh.is_whole() {
            return;
        }
        self.clips(ui);
        ui.separator();
        self.layers(ui);
        ui.separator();
        self.submesh(ui);
        ui.separator();
        self.mesh_settings(ui);
    }
}

/// A section's title, with buttons at its right.
fn heading(ui: &mut Ui, title: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.heading(title);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), buttons);
    });
}

/// What was done to an entry of a list.
#[derive(PartialEq)]
enum Entry {
    Selected,
    Removed,
}

/// An entry of the list of layers or of clips: a switch, its name and a button to remove it.
fn entry(ui: &mut Ui, on: &mut bool, title: &str, detail: &str, selected: bool) -> Option<Entry> {
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.add(egui::Checkbox::without_text(on)).on_hover_text("Switch on or off");
        let height = ui.spacing().interact_size.y;
        let name = egui::Button::selectable(selected, "")
            .left_text(title)
            .shortcut_text(detail)
            .truncate();
        let name = ui.add_sized([ui.available_width() - 26.0, height], name);
        super::controls::landmark(ui, format_args!("entry {title}"), name.rect);
        let remove = ui
            .add_sized([24.0, height], egui::Button::new("×").frame_when_inactive(false))
            .on_hover_text("Remove");
        name.clicked().then_some(Entry::Selected).or(remove.clicked().then_some(Entry::Removed))
    });
    row.inner
}
