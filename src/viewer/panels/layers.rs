//! The list of layers, and how the chosen one is drawn.

use egui::{RichText, Ui};

use super::commands::Command;
use super::{Entry, colour, content, entry, heading};
use crate::scene::{Content, Layer, Style};
use crate::viewer::app::App;
use crate::viewer::controls;
use crate::viewer::presets::Preset;

impl App {
    pub(super) fn layers(&mut self, ui: &mut Ui) {
        heading(ui, "Layers", |ui| {
            let menu = ui.menu_button("+ Add", |ui| {
                for (preset, name) in Preset::ALL {
                    self.command(
                        ui,
                        egui::Button::new(name),
                        &format!("add {name}"),
                        Command::Add(preset),
                    );
                }
            });
            controls::landmark(ui, format_args!("+ Add"), menu.response.rect);
        });
        let (reply, mut removed) = (self.reply.clone(), None);
        for (number, layer) in self.scene.layers.iter_mut().enumerate() {
            let failed = reply.drawing.of(layer).is_some_and(|drawn| drawn.error.is_some());
            let field = layer
                .content
                .quantity()
                .or(layer.colour.quantity())
                .map_or("", |quantity| &quantity.field);
            let (title, detail) =
                (layer.content.title(), if failed { "cannot be shown" } else { field });
            match ui
                .push_id(number, |ui| {
                    entry(ui, &mut layer.visible, title, detail, number == self.layer)
                })
                .inner
            {
                Some(Entry::Selected) => self.layer = number,
                Some(Entry::Removed) => removed = Some(number),
                None => {}
            }
        }
        removed.map(|number| self.scene.layers.remove(number));
        self.layer = self.layer.min(self.scene.layers.len().saturating_sub(1));
        let Some(mut layer) = self.scene.layers.get(self.layer).cloned() else { return };

        ui.add_space(4.0);
        ui.push_id(layer.id.0, |ui| {
            let shown_before = layer.content.quantity().cloned();
            content::settings(ui, &mut layer, &self.scene, &reply);
            // A layer in the colour of its own field stays so when the field is changed.
            if let Some(shown) = layer
                .content
                .quantity()
                .filter(|_| shown_before.as_ref() == layer.colour.quantity())
            {
                layer.colour = crate::scene::Colour::Field(shown.clone());
            }
            if let Some(drawn) = reply.drawing.of(&layer) {
                drawn
                    .error
                    .iter()
                    .for_each(|error| drop(ui.colored_label(ui.visuals().error_fg_color, error)));
                drawn
                    .caption
                    .iter()
                    .chain(&drawn.notes)
                    .for_each(|note| drop(ui.label(RichText::new(note).small().weak())));
            }
            colour::chooser(ui, &mut layer, &reply.summary);
            appearance(ui, &mut layer, !self.scene.clips.is_empty());
            colour::scale(ui, &mut self.scene, &layer, &reply.drawing);
        });
        self.scene.layers[self.layer] = layer;
    }
}

fn appearance(ui: &mut Ui, layer: &mut Layer, has_clips: bool) {
    let is_surface = !matches!(
        layer.content,
        Content::Traces { .. }
            | Content::Trails { .. }
            | Content::Glyphs { .. }
            | Content::Outline {}
    );
    if is_surface {
        controls::choice(
            ui,
            "Draw",
            &mut layer.style,
            &[(Style::Patches, "Patches"), (Style::Edges, "Edges"), (Style::Both, "Both")],
        );
    }
    if let Content::Traces { .. } = layer.content {
        controls::choice(ui, "Draw", &mut layer.tubes, &[(false, "Lines"), (true, "Tubes")]);
        controls::checkbox(ui, &mut layer.particles, "Moving particles");
    }
    if !is_surface || layer.content == Content::lower_elements() {
        controls::bounded(ui, "Width", &mut layer.width, 0.2..=4.0);
    }
    controls::bounded(ui, "Opacity", &mut layer.opacity, 0.0..=1.0);
    if is_surface && layer.colour.quantity().is_some() {
        controls::count(ui, "Isolines", &mut layer.isolines, 0..=50);
    }
    if has_clips {
        controls::checkbox(ui, &mut layer.clipped, "Obey the clips");
    }
}
