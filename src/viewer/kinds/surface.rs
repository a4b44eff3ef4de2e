//! The panel of the surface.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::index::Quantity;
use crate::layer::kinds::surface::SurfaceLayer;
use crate::scene::{Colour, Content};
use crate::viewer::controls;
use crate::viewer::controls::Icon;

#[derive(Clone, Copy, PartialEq)]
enum AtClips {
    Capped,
    Open,
    WholeElements,
}

impl LayerPanel for SurfaceLayer {
    fn preset() -> Preset {
        Preset { name: "Surface", icon: Icon::Cuboid, content: |_| Ok(Content::surface()) }
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        if input.scene.clips.is_empty() {
            return;
        }
        let mut at_clips = if self.whole_elements {
            AtClips::WholeElements
        } else if self.caps {
            AtClips::Capped
        } else {
            AtClips::Open
        };
        let choices = [
            (AtClips::Capped, "Capped"),
            (AtClips::Open, "Open"),
            (AtClips::WholeElements, "Crinkled"),
        ];
        controls::choice(ui, "At clips", &mut at_clips, &choices);
        self.whole_elements = at_clips == AtClips::WholeElements;
        if !self.whole_elements {
            self.caps = at_clips == AtClips::Capped;
        }
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Stay
    }

    fn other_colours(&self) -> Vec<Colour> {
        let names = [Quantity::ELEMENT_SIZE, Quantity::BOUNDARY_TAG];
        names.map(|name| Colour::Field(name.into())).into()
    }
}
