//! The card about the element that was clicked.

use egui::{Align, Area, Frame, Layout, Rect, ScrollArea, Ui};

use crate::grid::data_set_letter;
use crate::mesh::Bounds;
use crate::notation::{self, list_at_scale, number};
use crate::scene::{Camera, Content, Layer, Style};
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, Icon, fact};
use crate::viewer::inspection::{InspectedFace, Inspection};
use crate::viewer::kinds::shrunken;
use crate::viewer::overview::measure_name;
use crate::viewer::state::ViewerState;

/// The card's width in points, which holds a vector's three components in one line.
const WIDTH: f32 = 270.0;

/// The values take at most this share of the picture's height, and scroll beyond it.
const HEIGHT_SHARE: f32 = 0.3;

/// About the height of a line of the picture's captions, in points.
const CAPTION_HEIGHT: f32 = 22.0;

/// A focused view is so many of the element's diagonals high, which holds two rings of neighbours.
const FOCUS_HEIGHT: f64 = 5.0;

pub(super) fn show(ui: &Ui, state: &mut ViewerState, picture: Rect) {
    let reply = state.client.reply.clone();
    let Some(found) = &reply.inspection else { return };
    if state.tools.picked.is_none() {
        return;
    }
    // The card starts under the captions, and can be dragged elsewhere.
    let captions =
        reply.drawing.captions(state.scene()).len() + reply.drawing.data_sets.len().min(1);
    let corner = picture.min + egui::vec2(10.0, 14.0 + CAPTION_HEIGHT * captions as f32);
    let card = Area::new(egui::Id::unique("inspector")).default_pos(corner).constrain_to(picture);
    card.show(ui.ctx(), |ui| {
        Frame::popup(ui.style()).inner_margin(8.0).show(ui, |ui| {
            ui.set_width(WIDTH);
            ui.horizontal(|ui| heading(ui, state, found));
            let height = HEIGHT_SHARE * picture.height();
            let scrolling = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
            scrolling.show(ui, |ui| details(ui, found, reply.overview.rest_bounds));
            if state.has_steps() {
                Action::PlotPoint.labelled_button(ui, state, Icon::ChartSpline, "Plot over time");
            }
        });
    });
}

fn heading(ui: &mut Ui, state: &mut ViewerState, found: &Inspection) {
    let data_set = state.client.reply.request.picked.map_or(0, |picked| picked.data_set);
    let title = ui.strong(if state.scene().compared.is_empty() {
        format!("Element {}", found.number)
    } else {
        format!("Element {} of {}", found.number, data_set_letter(data_set))
    });
    controls::reading(ui, "Element", title.rect, found.number);
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        if controls::icon_button(ui, Icon::X, "Close the inspector").clicked() {
            state.tools.picked = None;
        }
        if controls::icon_button(ui, Icon::Focus, "Focus on its neighbourhood").clicked() {
            focus(state, found, data_set);
        }
    });
}

/// Shows the element and its neighbours shrunken, and moves the camera to them.
fn focus(state: &mut ViewerState, found: &Inspection, data_set: usize) {
    let data_set = (!state.scene().compared.is_empty()).then(|| data_set_letter(data_set));
    let content = Content::shrunken(shrunken::neighbourhood(found.index));
    let layers = &mut state.document.scene.layers;
    if let Some(place) = layers.iter().position(|layer| shrunken::is_neighbourhood(&layer.content))
    {
        layers[place].content = content;
        layers[place].visible = true;
        layers[place].data_set = data_set;
        state.document.selected_layer = place;
    } else if let Ok(layer) = shrunken::PRESET.layer(state.scene(), state.overview()) {
        state.add_layer(Layer { content, data_set, clipped: false, style: Style::Both, ..layer });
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

fn details(ui: &mut Ui, found: &Inspection, bounds: Bounds) {
    let mut rows = vec![("Point", notation::point(found.point, bounds))];
    for (name, value) in &found.values {
        let largest = value.iter().copied().map(f64::abs).fold(0.0, f64::max);
        rows.push((name, list_at_scale(value, largest)));
    }
    controls::facts(ui, &rows);
    controls::fold(ui, "Shape, neighbours and nodes", |ui| {
        fact(ui, "Shape", &found.shape);
        fact(ui, measure_name(found.dimension), &number(found.measure));
        fact(ui, "Local", &list_at_scale(&found.coord, 1.0));
        for (number, face) in found.faces.iter().enumerate() {
            fact(ui, &format!("Face {number}"), &across(face));
        }
        for vertex in &found.vertices {
            fact(ui, &format!("Node {}", vertex.number), &notation::point(vertex.point, bounds));
        }
    });
}

fn across(face: &InspectedFace) -> String {
    if !face.neighbours.is_empty() {
        return face.neighbours.iter().map(i64::to_string).collect::<Vec<_>>().join(", ");
    }
    match face.tag {
        Some(tag) => format!("boundary, tag {tag}"),
        None => "boundary".into(),
    }
}
