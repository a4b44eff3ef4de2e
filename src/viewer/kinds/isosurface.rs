//! The panel of isosurfaces.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::isosurface::IsosurfaceLayer;
use crate::scene::Content;
use crate::viewer::controls::Icon;
use crate::viewer::defaults::UNSET_LEVEL;
use crate::viewer::{controls, field_controls};

/// A further level starts this share of the range above the last, where it can be seen apart.
const LEVEL_SPACING: f64 = 0.1;

pub(in crate::viewer) const PRESET: Preset = Preset {
    name: "Isosurface",
    icon: Icon::Blend,
    content: |input| Ok(Content::isosurface(input.scalar()?, [UNSET_LEVEL])),
};

impl LayerPanel for IsosurfaceLayer {
    fn preset() -> Preset {
        PRESET
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let levels = self.levels.iter_mut().collect();
        let range = field_controls::quantity_and_levels(ui, &mut self.of, levels, input.reply);
        level_list(ui, &mut self.levels, range);
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Fade
    }
}

/// A row for each level, with buttons to remove it and to add another.
fn level_list(ui: &mut Ui, levels: &mut Vec<f64>, range: f64) {
    let count = levels.len();
    let mut removed = None;
    let mut is_added = false;
    for (number, level) in levels.iter_mut().enumerate() {
        if *level == UNSET_LEVEL {
            continue;
        }
        ui.push_id(number, |ui| {
            controls::row(ui, if number == 0 { "Level" } else { "" }, |ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                let width = ui.available_width() - 2.0 * ui.spacing().interact_size.y;
                let field = controls::number(ui, level, range, width);
                controls::landmark(ui, format_args!("Level {number}"), field.rect);
                if count > 1 && controls::icon_button(ui, Icon::X, "Remove this level").clicked() {
                    removed = Some(number);
                }
                if number + 1 == count {
                    is_added = controls::icon_button(ui, Icon::Plus, "Add a level").clicked();
                }
            });
        });
    }
    if let Some(number) = removed {
        levels.remove(number);
    }
    if is_added || levels.is_empty() {
        levels.push(levels.last().map_or(UNSET_LEVEL, |last| last + LEVEL_SPACING * range));
    }
}
