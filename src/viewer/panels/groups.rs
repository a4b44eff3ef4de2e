//! The mesh's groups and blocks by name, to show, hide and colour.

use egui::{Color32, ScrollArea, Sense, Ui, Vec2};

use crate::index::Quantity;
use crate::mesh::Region;
use crate::pipeline::Drawing;
use crate::render::ColourBar;
use crate::scene::{Colour, Scene};
use crate::viewer::controls::{self, Icon, PanelSection};
use crate::viewer::protocol::Reply;

/// A longer list scrolls, and leaves the other sections within reach.
const LIST_HEIGHT: f32 = 180.0;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene, reply: &Reply) {
    let all = &reply.overview.regions;
    if all.len() < 2 {
        return;
    }
    let buttons = |ui: &mut Ui, scene: &mut Scene| {
        if controls::icon_button(ui, Icon::Palette, "Colour by group").clicked() {
            for layer in scene.layers.iter_mut().filter(|layer| layer.is_skin()) {
                layer.colour = Colour::Field(Quantity::REGION.into());
            }
        }
        if !scene.submesh.regions.is_empty()
            && controls::icon_button(ui, Icon::Eye, "Show all groups").clicked()
        {
            scene.submesh.regions.clear();
        }
    };
    PanelSection::open("Groups").show_with_buttons(ui, scene, buttons, |ui, scene| {
        let list = ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
        let row_height = ui.spacing().interact_size.y;
        list.auto_shrink([false, true]).show_rows(ui, row_height, all.len(), |ui, rows| {
            for row in rows {
                let colour = colour_of(all[row].name(), scene, &reply.drawing);
                ui.horizontal(|ui| group(ui, all, row, colour, &mut scene.submesh.regions));
            }
        });
    });
}

/// The colour that the group has in the picture, if that is coloured by groups.
fn colour_of(name: &str, scene: &Scene, drawing: &Drawing) -> Option<Color32> {
    drawing.legends_in_use(scene).into_iter().find_map(|legend| {
        let place = legend.categories.iter().position(|category| category == name)?;
        let bar = ColourBar::new(legend, scene);
        let [r, g, b] = bar.colour(bar.place(place as f64));
        Some(Color32::from_rgb(r, g, b))
    })
}

/// The row of one group. `chosen` names those that are shown, or is empty if all are.
fn group(
    ui: &mut Ui,
    all: &[Region],
    row: usize,
    colour: Option<Color32>,
    chosen: &mut Vec<String>,
) {
    let name = all[row].name();
    let mut is_on = is_shown(all, row, chosen);
    if let Some(colour) = colour {
        let (area, _) = ui.allocate_exact_size(Vec2::splat(12.0), Sense::hover());
        ui.painter().rect_filled(area, 3.0, colour);
        controls::reading(ui, format_args!("colour of {name}"), area, colour.to_hex());
    }
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        if controls::icon_button(ui, Icon::Focus, &format!("Show only {name}")).clicked() {
            *chosen = vec![key(all, row)];
        }
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
            let is_last = is_on && chosen.len() == 1;
            let switch = ui.add_enabled(!is_last, egui::Checkbox::new(&mut is_on, name));
            controls::landmark(ui, format_args!("group {name}"), switch.rect);
            controls::reading(ui, format_args!("group {name}"), switch.rect, is_on);
            if switch.on_disabled_hover_text("One group at least is shown").changed() {
                let stays = |&other: &usize| is_shown(all, other, chosen) != (other == row);
                *chosen = (0..all.len()).filter(stays).map(|other| key(all, other)).collect();
                if chosen.len() == all.len() {
                    chosen.clear();
                }
            }
        });
    });
}

/// How a scene names a group: by its number from one if an earlier group has the same name.
fn key(all: &[Region], row: usize) -> String {
    let name = all[row].name();
    let is_first = all[..row].iter().all(|earlier| earlier.name() != name);
    if is_first { name.into() } else { (row + 1).to_string() }
}

fn is_shown(all: &[Region], row: usize, chosen: &[String]) -> bool {
    let number = (row + 1).to_string();
    // A name wins over a number, as it does in the pipeline.
    let is_numbered = chosen.contains(&number) && all.iter().all(|other| other.name() != number);
    chosen.is_empty() || is_numbered || chosen.contains(&key(all, row))
}
