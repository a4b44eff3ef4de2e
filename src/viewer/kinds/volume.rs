//! The panel of a volume between levels.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::volume::VolumeLayer;
use crate::scene::Content;
use crate::viewer::controls::Icon;
use crate::viewer::defaults::UNSET_LEVEL;
use crate::viewer::{controls, field_controls};

impl LayerPanel for VolumeLayer {
    fn preset() -> Preset {
        Preset {
            name: "Isovolume",
            icon: Icon::Cylinder,
            content: |input| Ok(Content::volume(input.scalar()?, Some(UNSET_LEVEL), None)),
        }
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let levels = self.min.iter_mut().chain(&mut self.max).collect();
        let range = field_controls::quantity_and_levels(ui, &mut self.of, levels, input.reply);
        limit(ui, "At least", &mut self.min, &mut self.max, range);
        limit(ui, "At most", &mut self.max, &mut self.min, range);
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Hide
    }
}

/// One end of a volume, whose level goes to the `other` end if the last is switched off.
fn limit(ui: &mut Ui, label: &str, level: &mut Option<f64>, other: &mut Option<f64>, range: f64) {
    controls::row(ui, label, |ui| {
        let mut is_given = level.is_some();
        let switch = ui.add(egui::Checkbox::without_text(&mut is_given));
        controls::landmark(ui, label, switch.rect);
        if switch.changed() && is_given {
            *level = Some(UNSET_LEVEL);
        } else if switch.changed() {
            let last = level.take();
            *other = other.or(last);
        }
        if let Some(level) = level
            && *level != UNSET_LEVEL
        {
            let field = controls::number(ui, level, range, ui.available_width());
            controls::landmark(ui, format_args!("{label} value"), field.rect);
        }
    });
}
