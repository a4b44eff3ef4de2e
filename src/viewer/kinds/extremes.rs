//! The panel of the marks at a maximum and a minimum.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::extremes::ExtremesLayer;
use crate::scene::Content;
use crate::viewer::controls::Icon;
use crate::viewer::{controls, field_controls};

impl LayerPanel for ExtremesLayer {
    fn preset() -> Preset {
        Preset {
            name: "Maximum and minimum",
            icon: Icon::Crosshair,
            content: |input| Ok(Content::extremes(input.scalar()?)),
        }
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        field_controls::scalar_chooser(ui, "Field", &mut self.of, input.overview());
        let mut marks = [self.max, self.min];
        let choices = [([true, true], "Both"), ([true, false], "Max"), ([false, true], "Min")];
        controls::choice(ui, "Mark", &mut marks, &choices);
        [self.max, self.min] = marks;
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Stay
    }
}
