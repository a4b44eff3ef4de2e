//! The panel of the outline, which has no settings of its own.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::outline::OutlineLayer;
use crate::scene::Content;
use crate::viewer::controls::Icon;

impl LayerPanel for OutlineLayer {
    fn preset() -> Preset {
        Preset { name: "Outline", icon: Icon::SquareDashed, content: |_| Ok(Content::outline()) }
    }

    fn rows(&mut self, _: &mut Ui, _: &mut PanelInput) {}

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Stay
    }
}
