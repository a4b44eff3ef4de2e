//! All about the element that was clicked.

use egui::{CollapsingHeader, Grid, Label, Rect, Ui, Window};

use crate::notation::{number, significant};
use crate::scene::{Camera, Content, Layer, Selection};
use crate::viewer::app::App;
use crate::viewer::controls::button;
use crate::viewer::presets::Preset;
use crate::viewer::server::Inspection;

fn list(numbers: &[f64], digits: usize) -> String {
    numbers.iter().map(|&x| significant(x, digits)).collect::<Vec<_>>().join(",  ")
}

fn table(ui: &mut Ui, name: &str, rows: impl Iterator<Item = (String, String)>) {
    Grid::new(name)
        .num_columns(2)
        .spacing([12.0, 0.0])
        .min_row_height(18.0)
        .min_col_width(60.0)
        .show(ui, |ui| {
            for (label, text) in rows {
                ui.weak(label);
                ui.add(Label::new(text).selectable(true).wrap());
                ui.end_row();
            }
        });
}

impl App {
    pub(super) fn inspector(&mut self, ui: &Ui, picture: Rect) {
        let reply = self.reply.clone();
        let Some(found) = reply.inspection.as_ref().filter(|_| self.pick.is_some()) else { return };
        let mut open = true;
        let window = Window::new(format!("Element {}", found.index))
            .id(egui::Id::unique("inspector"))
            .open(&mut open)
            .collapsible(false);
        let window = window
            .default_pos(picture.min + egui::vec2(10.0, 10.0))
            .default_width(280.0)
            .resizable(false)
            .constrain_to(picture);
        window.show(ui.ctx(), |ui| {
            ui.set_width(280.0);
            let height = picture.height() - 130.0;
            egui::ScrollArea::vertical()
                .max_height(height)
                .min_scrolled_height(height)
                .show(ui, |ui| details(ui, found, reply.summary.dimension));
            if button(ui, "Focus on its neighbourhood").clicked() {
                self.focus(found);
            }
        });
        self.pick.take_if(|_| !open);
    }

    fn focus(&mut self, found: &Inspection) {
        let content =
            Content::shrunken(Selection::Neighbourhood { element: found.index, depth: 2 });
        let is_focus = |layer: &Layer| {
            matches!(layer.content, Content::Shrunken { elements: Selection::Neighbourhood { .. } })
        };
        if let Some(place) = self.scene.layers.iter().position(is_focus) {
            (self.layer, self.scene.layers[place].content, self.scene.layers[place].visible) =
                (place, content, true);
        } else if let Ok(layer) = Preset::Shrunken.layer(&self.scene, &self.reply.summary) {
            self.add_layer(Layer {
                content,
                clipped: false,
                style: crate::scene::Style::Both,
                ..layer
            });
        }
        let bounds = crate::mesh::Bounds::around(found.edges.iter().flatten().copied());
        let camera = self.scene.camera.unwrap_or_default();
        if bounds.diagonal() > 0.0 {
            self.scene.camera = Some(Camera {
                target: bounds.centre().into(),
                height: 5.0 * bounds.diagonal(),
                ..camera
            });
        }
    }
}

fn details(ui: &mut Ui, found: &Inspection, dimension: usize) {
    let rounded: Vec<f64> = found.coord.iter().map(|c| (c * 1e4).round() / 1e4).collect();
    let facts = [
        ("Shape", found.shape.clone()),
        (["Size", "Length", "Area", "Volume"][dimension], number(found.measure)),
        ("Point", list(&found.point, 5)),
        ("Local", list(&rounded, 4)),
    ];
    table(ui, "facts", facts.into_iter().map(|(label, text)| (label.into(), text)));
    CollapsingHeader::new("Fields at the point").default_open(true).show_unindented(ui, |ui| {
        table(
            ui,
            "values",
            found.values.iter().map(|(name, value)| (name.clone(), list(value, 5))),
        );
    });
    CollapsingHeader::new("Neighbours").default_open(true).show_unindented(ui, |ui| {
        let across = |(elements, tag): &(Vec<usize>, Option<i32>)| match (&elements[..], tag) {
            ([], Some(tag)) => format!("boundary, tag {tag}"),
            ([], None) => "boundary".into(),
            _ => elements.iter().map(usize::to_string).collect::<Vec<_>>().join(",  "),
        };
        table(
            ui,
            "faces",
            found
                .faces
                .iter()
                .enumerate()
                .map(|(face, known)| (format!("face {face}"), across(known))),
        );
    });
    CollapsingHeader::new("Vertices").default_open(true).show_unindented(ui, |ui| {
        let vertex = |(local, (index, point)): (usize, &(Option<usize>, [f64; 3]))| {
            (index.unwrap_or(local).to_string(), list(point, 5))
        };
        table(ui, "vertices", found.vertices.iter().enumerate().map(vertex));
    });
}
