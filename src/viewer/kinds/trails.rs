//! The panel of particles with trails.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::trails::TrailsLayer;
use crate::scene::Content;
use crate::viewer::controls::Icon;
use crate::viewer::handles::Handles;
use crate::viewer::{field_controls, seed_controls};

impl LayerPanel for TrailsLayer {
    fn preset() -> Preset {
        Preset {
            name: "Trails",
            icon: Icon::Sparkles,
            content: |input| Ok(Content::trails(input.vectors()?, Self::usual_seeds())),
        }
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        field_controls::vector_chooser(ui, &mut self.of, input.overview());
        seed_controls::rows(ui, &mut self.seeds, input.overview());
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Fade
    }

    fn handles(&mut self, handles: &Handles) {
        seed_controls::handles(handles, &mut self.seeds);
    }
}
