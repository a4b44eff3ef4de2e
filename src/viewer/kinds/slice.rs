//! The panel of a slice.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::slice::SliceLayer;
use crate::scene::{Content, Cut};
use crate::viewer::controls::Icon;
use crate::viewer::handles::Handles;
use crate::viewer::{controls, cut_controls, defaults};

pub(in crate::viewer) const PRESET: Preset = Preset {
    name: "Slice",
    icon: Icon::Diamond,
    content: |input| Ok(Content::slice(defaults::plane(input.scene, input.overview))),
};

impl LayerPanel for SliceLayer {
    fn preset() -> Preset {
        PRESET
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let was_plane = matches!(self.cut, Cut::Plane { .. });
        let mut is_plane = was_plane;
        controls::choice(ui, "Shape", &mut is_plane, &[(true, "Plane"), (false, "Sphere")]);
        if is_plane != was_plane {
            let fresh = if is_plane { defaults::plane } else { defaults::ball };
            self.cut = fresh(input.scene, input.overview());
        }
        cut_controls::cut(ui, &mut self.cut, input.overview().bounds);
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Fade
    }

    fn handles(&mut self, handles: &Handles) {
        handles.cut(&mut self.cut, 1.0);
    }
}
