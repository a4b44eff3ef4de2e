//! The panel of a volume between levels.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::volume::VolumeLayer;
use crate::scene::Content;
use crate::viewer::defaults::UNSET_LEVEL;
use crate::viewer::{controls, field_controls};

impl LayerPanel for VolumeLayer {
    fn presets() -> Vec<Preset> {
        vec![
            Preset {
                name: "Sub-level volume",
                content: |input| Ok(Content::volume(input.scalar()?, None, Some(UNSET_LEVEL))),
            },
            Preset {
                name: "Super-level volume",
                content: |input| Ok(Content::volume(input.scalar()?, Some(UNSET_LEVEL), None)),
            },
        ]
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let levels = self.min.iter_mut().chain(&mut self.max).collect();
        let range = field_controls::quantity_and_levels(ui, &mut self.of, levels, input.reply);
        let has_both = self.min.is_some() && self.max.is_some();
        limit(ui, "At least", &mut self.min, has_both, range);
        limit(ui, "At most", &mut self.max, has_both, range);
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Hide
    }
}

/// One end of a volume, which can be switched off only if the other is there.
fn limit(ui: &mut Ui, label: &str, level: &mut Option<f64>, has_both: bool, range: f64) {
    controls::row(ui, label, |ui| {
        let mut is_given = level.is_some();
        let may_change = has_both || !is_given;
        if ui.add_enabled(may_change, egui::Checkbox::without_text(&mut is_given)).changed() {
            *level = is_given.then_some(UNSET_LEVEL);
        }
        if let Some(level) = level
            && *level != UNSET_LEVEL
        {
            controls::number(ui, level, range, 100.0);
        }
    });
}
