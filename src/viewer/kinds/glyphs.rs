//! The panel of arrows.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::glyphs::GlyphsLayer;
use crate::scene::{Colour, Content};
use crate::viewer::controls::Icon;
use crate::viewer::{controls, field_controls};

impl LayerPanel for GlyphsLayer {
    fn preset() -> Preset {
        Preset {
            name: "Glyphs",
            icon: Icon::MoveUpRight,
            content: |input| Ok(Content::glyphs(input.vectors()?)),
        }
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        field_controls::vector_chooser(ui, &mut self.of, input.overview());
        let was_on_cuts = self.on_cuts;
        let places = [(false, "Throughout"), (true, "On cuts")];
        controls::choice(ui, "Where", &mut self.on_cuts, &places);
        if self.on_cuts != was_on_cuts {
            if self.count == Self::first_count(was_on_cuts) {
                self.count = Self::first_count(self.on_cuts);
            }
            // A projected arrow has lost its normal component, so its colour shows that.
            *input.colour =
                if self.on_cuts { Colour::NormalComponent } else { Colour::Field(self.of.clone()) };
        }
        controls::count(ui, "Number", &mut self.count, 10..=50_000);
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Fade
    }
}
