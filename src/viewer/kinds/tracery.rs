//! The panel of the tracery.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::tracery::TraceryLayer;
use crate::scene::Content;
use crate::tracery::Order;
use crate::viewer::controls;
use crate::viewer::controls::Icon;

impl LayerPanel for TraceryLayer {
    fn preset() -> Preset {
        Preset { name: "Tracery", icon: Icon::Grid3x3, content: |_| Ok(Content::tracery()) }
    }

    fn rows(&mut self, ui: &mut Ui, _: &mut PanelInput) {
        let orders =
            [(Order::Best, "Best"), (Order::Forward, "Forward"), (Order::Reverse, "Reverse")];
        controls::choice(ui, "Order", &mut self.order, &orders);
        controls::choice(ui, "Kept", &mut self.solid, &[(false, "Shrunken"), (true, "Solid")]);
        controls::checkbox(ui, &mut self.removed, "Show the removed ones");
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Hide
    }
}
