//! The panel of the worst elements.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::worst_elements::WorstElementsLayer;
use crate::scene::{Colour, Content};
use crate::viewer::controls::Icon;
use crate::viewer::{controls, field_controls};

/// So many elements show where the trouble is, and can still be looked at one by one.
const USUAL_COUNT: usize = 20;

impl LayerPanel for WorstElementsLayer {
    fn preset() -> Preset {
        Preset {
            name: "Worst elements",
            icon: Icon::TriangleAlert,
            content: |_| Ok(Content::worst_elements(Self::USUAL_QUALITY, USUAL_COUNT)),
        }
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let mut of = self.of.clone();
        field_controls::scalar_chooser(ui, "Judged by", &mut of, input.overview());
        if of != self.of {
            if input.colour.quantity() == Some(&self.of) {
                *input.colour = Colour::Field(of.clone());
            }
            *self = Self::new(of, self.count);
        }
        controls::choice(
            ui,
            "Worst is",
            &mut self.highest,
            &[(false, "Lowest"), (true, "Highest")],
        );
        controls::count(ui, "Number", &mut self.count, 1..=1000);
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Fade
    }
}
