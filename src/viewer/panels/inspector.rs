//! The window about the element that was clicked.

use egui::{Rect, ScrollArea, Ui, Window};

use crate::mesh::Bounds;
use crate::notation::{number, significant};
use crate::scene::{Camera, Content, Layer, Style};
use crate::viewer::controls::{self, button};
use crate::viewer::inspection::{InspectedFace, Inspection};
use crate::viewer::kinds::shrunken;
use crate::viewer::state::ViewerState;

const WIDTH: f32 = 280.0;

/// A focused view is so many of the element's diagonals high, which holds two rings of neighbours.
const FOCUS_HEIGHT: f64 = 5.0;

pub(super) fn show(ui: &Ui, state: &mut ViewerState, picture: Rect) {
    let reply = state.client.reply.clone();
    let Some(found) = &reply.inspection else { return };
    if state.tools.picked.is_none() {
        return;
    }
    let mut is_open = true;
    let window = Window::new(format!("Element {}", found.number))
        .id(egui::Id::unique("inspector"))
        .open(&mut is_open)
        .collapsible(false)
        .default_pos(picture.min + egui::vec2(10.0, 10.0))
        .default_width(WIDTH)
        .resizable(false)
        .constrain_to(picture);
    window.show(ui.ctx(), |ui| {
        ui.set_width(WIDTH);
        // The title and the button stay in sight.
        let height = picture.height() - 130.0;
        let scrolling = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
        scrolling.show(ui, |ui| details(ui, found));
        if button(ui, "Focus on its neighbourhood").clicked() {
            focus(state, found);
        }
    });
    if !is_open {
        state.tools.picked = None;
    }
}

/// Shows the element and its neighbours shrunken, and moves the camera to them.
fn focus(state: &mut ViewerState, found: &Inspection) {
    let content = Content::shrunken(shrunken::neighbourhood(found.index));
    let layers = &mut state.document.scene.layers;
    if let Some(place) = layers.iter().position(|layer| shrunken::is_neighbourhood(&layer.content))
    {
        layers[place].content = content;
        layers[place].visible = true;
        state.document.selected_layer = place;
    } else if let Ok(layer) = shrunken::PRESET.layer(state.scene(), state.overview()) {
        state.add_layer(Layer { content, clipped: false, style: Style::Both, ..layer });
    }
    let bounds = Bounds::around(found.edges.iter().flatten().copied());
    if bounds.diagonal() > 0.0 {
        let camera = &mut state.document.scene.camera;
        *camera = Some(Camera {
            target: bounds.centre().into(),
            height: FOCUS_HEIGHT * bounds.diagonal(),
            ..camera.unwrap_or_default()
        });
    }
}

fn details(ui: &mut Ui, found: &Inspection) {
    // A coordinate that is zero but for rounding is to read as zero.
    let coord: Vec<f64> = found.coord.iter().map(|part| (part * 1e4).round() / 1e4).collect();
    let facts = [
        ("Shape", found.shape.clone()),
        (["Size", "Length", "Area", "Volume"][found.dimension], number(found.measure)),
        ("Point", list(&found.point, 5)),
        ("Local", list(&coord, 4)),
    ];
    for (label, text) in facts {
        controls::fact(ui, label, &text);
    }
    for (name, value) in &found.values {
        controls::fact(ui, name, &list(value, 5));
    }
    controls::fold(ui, "Neighbours and vertices", |ui| {
        for (number, face) in found.faces.iter().enumerate() {
            controls::fact(ui, &format!("Face {number}"), &across(face));
        }
        for vertex in &found.vertices {
            controls::fact(ui, &format!("Node {}", vertex.number), &list(&vertex.point, 5));
        }
    });
}

fn across(face: &InspectedFace) -> String {
    if !face.neighbours.is_empty() {
        return face.neighbours.iter().map(i64::to_string).collect::<Vec<_>>().join(",  ");
    }
    match face.tag {
        Some(tag) => format!("boundary, tag {tag}"),
        None => "boundary".into(),
    }
}

fn list(numbers: &[f64], digits: usize) -> String {
    numbers.iter().map(|&x| significant(x, digits)).collect::<Vec<_>>().join(",  ")
}
