//! The panel of the surface, and how a surface makes way for the layers within it.

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::index::Quantity;
use crate::layer::kinds::surface::SurfaceLayer;
use crate::scene::{Colour, Content, Layer, Scene, Style};
use crate::viewer::controls;
use crate::viewer::controls::Icon;

/// Lines on a flat mesh stand out from a surface of this opacity, and its colours can still be read.
const PALE: f64 = 0.45;

/// A surface of this opacity shows its shape, and hardly tints what is within it.
const FAINT: f64 = 0.1;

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

/// Changes the first surface that hides what is behind it, and says how.
pub(super) fn make_way(
    scene: &mut Scene,
    way: WayPastSurface,
    dimension: usize,
) -> Option<&'static str> {
    let hides = |layer: &&mut Layer| {
        layer.visible && layer.opacity > 0.5 && matches!(layer.content, Content::Surface { .. })
    };
    let surface = scene.layers.iter_mut().find(hides)?;
    match way {
        WayPastSurface::Stay => None,
        WayPastSurface::Hide => {
            surface.visible = false;
            Some("The surface is hidden, to show what is inside")
        }
        WayPastSurface::Fade if dimension < 3 => {
            surface.opacity = PALE;
            Some("The surface is made paler, for lines to stand out on it")
        }
        WayPastSurface::Fade => {
            surface.opacity = FAINT;
            surface.colour = Colour::Plain;
            surface.style = Style::Patches;
            Some("The surface is made faint, to show what is inside")
        }
    }
}
