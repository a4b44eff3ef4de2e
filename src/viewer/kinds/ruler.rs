//! The panel of a ruler.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::ruler::RulerLayer;
use crate::notation;
use crate::scene::Content;
use crate::viewer::controls::Icon;
use crate::viewer::handles::Handles;
use crate::viewer::{controls, defaults};

impl LayerPanel for RulerLayer {
    fn preset() -> Preset {
        Preset {
            name: "Ruler",
            icon: Icon::Ruler,
            content: |input| {
                let [from, to] = defaults::line(input.overview.bounds);
                Ok(Content::ruler(from, to))
            },
        }
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let size = input.overview().bounds.diagonal();
        controls::vector(ui, "From", &mut self.from, size);
        controls::vector(ui, "To", &mut self.to, size);
        controls::fact(ui, "Length", &notation::significant(self.length(), 8));
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Stay
    }

    fn handles(&mut self, handles: &Handles) {
        handles.point_on_surface(0, &mut self.from);
        handles.point_on_surface(1, &mut self.to);
    }
}
