//! The panel of the elements of lower dimension, which have no settings of their own.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, PresetInput, WayPastSurface};
use crate::layer::kinds::lower_elements::LowerElementsLayer;
use crate::scene::Content;
use crate::viewer::controls::Icon;

impl LayerPanel for LowerElementsLayer {
    fn preset() -> Preset {
        let content = |input: &PresetInput| {
            if !input.overview.has_lower_elements {
                return Err("The mesh has no elements of lower dimension");
            }
            Ok(Content::lower_elements())
        };
        Preset { name: "Lower elements", icon: Icon::Waypoints, content }
    }

    fn rows(&mut self, _: &mut Ui, _: &mut PanelInput) {}

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Stay
    }

    /// Beams and points may be among them.
    fn has_width(&self) -> bool {
        true
    }
}
