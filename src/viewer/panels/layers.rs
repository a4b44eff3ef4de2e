//! The list of layers, and the settings of the selected one.

use egui::Ui;

use super::{colour, data_sets};
use crate::layer::Form;
use crate::pipeline::DrawnLayer;
use crate::scene::{Colour, Layer, Scene, Style};
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, EntryClick, Icon, ListEntry, PanelSection};
use crate::viewer::document::Document;
use crate::viewer::kinds::{self, PanelInput};
use crate::viewer::protocol::Reply;
use crate::viewer::state::ViewerState;
use crate::viewer::{making_way, selection};

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    let buttons = |ui: &mut Ui, state: &mut ViewerState| {
        let button = controls::flat_button((controls::glyph(Icon::Plus), "Add"), false);
        controls::pop_up(ui, "Add", button, |ui| {
            for preset in kinds::presets() {
                Action::AddLayer(preset).menu_item(ui, state, preset.icon, preset.name);
            }
        });
    };
    PanelSection::open("Layers").show_with_buttons(ui, state, buttons, |ui, state| {
        list(ui, &mut state.document, &state.client.reply);
        selected_layer(ui, &mut state.document, &state.client.reply);
    });
    let has_steps = state.has_steps();
    let document = &mut state.document;
    if let Some(layer) = document.layer_mut().cloned() {
        colour::scale(ui, &mut document.scene, &layer, &state.client.reply.drawing, has_steps);
    }
}

fn selected_layer(ui: &mut Ui, document: &mut Document, reply: &Reply) {
    // The rows read the whole scene while they change one layer, so they work on a copy of that.
    let Some(mut layer) = document.layer_mut().cloned() else { return };
    ui.separator();
    ui.push_id(layer.id.number(), |ui| {
        data_sets::layer_row(ui, &mut layer, &document.scene);
        own_settings(ui, &mut layer, &document.scene, reply);
        if let Some(drawn) = reply.drawing.of(&layer) {
            remarks(ui, drawn);
        }
        colour::chooser(ui, &mut layer, &reply.overview);
        appearance(ui, &mut layer, &document.scene);
    });
    document.scene.layers[document.selected_layer] = layer;
}

fn list(ui: &mut Ui, document: &mut Document, reply: &Reply) {
    let drawing = &reply.drawing;
    let mut removed = None;
    let mut switched = None;
    for (number, layer) in document.scene.layers.iter_mut().enumerate() {
        let kind = layer.content.kind();
        let detail = if drawing.of(layer).is_some_and(|drawn| drawn.error.is_some()) {
            "cannot be shown"
        } else if !layer.warped {
            "undeformed"
        } else {
            kind.quantity().or(layer.colour.quantity()).map_or("", |quantity| &quantity.field)
        };
        let is_selected = number == document.selected_layer;
        let icon = kinds::icon(&layer.content);
        let of_data_set = layer.data_set.map(|letter| format!("{letter}: {detail}"));
        let detail = of_data_set.as_deref().map_or(detail, |text| text.trim_end_matches(": "));
        let entry = ListEntry { icon, title: kind.title(), detail, is_selected };
        let mut is_visible = layer.visible;
        match entry.show(ui, number, &mut is_visible) {
            Some(EntryClick::Select) => document.selected_layer = number,
            Some(EntryClick::Remove) => removed = Some(number),
            None if is_visible != layer.visible => switched = Some(number),
            None => {}
        }
    }
    let scene = &mut document.scene;
    if let Some(number) = removed {
        let gone = scene.layers.remove(number);
        making_way::come_back(scene, &gone);
        document.selected_layer =
            selection::after_removal(document.selected_layer, number, scene.layers.len());
    } else if let Some(number) = switched {
        scene.layers[number].visible = !scene.layers[number].visible;
        let mut layer = scene.layers[number].clone();
        if layer.visible {
            // The change to the copy is dropped: whether the layer is clipped is the user's choice.
            making_way::make_way(scene, &mut layer, reply.overview.dimension);
        } else {
            making_way::come_back(scene, &layer);
        }
    }
    // An undo may have taken the selected layer away.
    let last = document.scene.layers.len().saturating_sub(1);
    document.selected_layer = document.selected_layer.min(last);
}

/// The rows that belong to the layer's kind.
fn own_settings(ui: &mut Ui, layer: &mut Layer, scene: &Scene, reply: &Reply) {
    let mut input = PanelInput { scene, reply, colour: &mut layer.colour };
    let form = kinds::edit(&mut layer.content, |panel| {
        let before = panel.quantity().cloned();
        panel.rows(ui, &mut input);
        // A layer in the colour of its own field stays so when that field is changed.
        if let Some(quantity) = panel.quantity()
            && before.as_ref() == input.colour.quantity()
        {
            *input.colour = Colour::Field(quantity.clone());
        }
        panel.form()
    });
    if form == Form::ShrunkenElements {
        controls::bounded(ui, "Shrink", &mut layer.shrink, 0.0..=0.9);
    }
}

fn remarks(ui: &mut Ui, drawn: &DrawnLayer) {
    if let Some(error) = &drawn.error {
        controls::complaint(ui, &error.to_string());
    }
    for note in &drawn.remarks.notes {
        controls::note(ui, note);
    }
}

fn appearance(ui: &mut Ui, layer: &mut Layer, scene: &Scene) {
    let form = layer.content.kind().form();
    if form.has_patches() {
        let styles =
            [(Style::Patches, "Surface"), (Style::Edges, "Wireframe"), (Style::Both, "Both")];
        controls::choice(ui, "Style", &mut layer.style, &styles);
    }
    if form == Form::Traces {
        controls::choice(ui, "Style", &mut layer.tubes, &[(false, "Lines"), (true, "Tubes")]);
    }
    if kinds::edit(&mut layer.content, |panel| panel.has_width()) {
        controls::bounded(ui, "Width", &mut layer.width, 0.2..=4.0);
    }
    controls::bounded(ui, "Opacity", &mut layer.opacity, 0.0..=1.0);
    if form.has_patches() && layer.colour.quantity().is_some() {
        controls::count(ui, "Isolines", &mut layer.isolines, 0..=50);
    }
    if form == Form::Traces {
        controls::checkbox(ui, &mut layer.particles, "Moving particles");
    }
    if !scene.clips.is_empty() {
        controls::checkbox(ui, &mut layer.clipped, "Clipped");
    }
    if scene.warp.is_some() {
        controls::checkbox(ui, &mut layer.warped, "Warped");
    }
}
