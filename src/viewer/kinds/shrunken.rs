//! The panel of shrunken elements.

use std::mem::discriminant;

use egui::Ui;

use super::panel::{LayerPanel, PanelInput, Preset, WayPastSurface};
use crate::layer::kinds::shrunken::ShrunkenLayer;
use crate::scene::{Content, Scene, Selection};
use crate::viewer::controls::Icon;
use crate::viewer::handles::Handles;
use crate::viewer::overview::MeshOverview;
use crate::viewer::{controls, cut_controls, defaults};

/// A larger mesh starts with a slab, since all its elements would be too many to see or to draw.
const MOST_ELEMENTS: usize = 300_000;

/// Two rings of neighbours show how an element sits in the mesh, and still let it be seen.
const USUAL_DEPTH: usize = 2;

pub(in crate::viewer) const PRESET: Preset = Preset {
    name: "Shrunken elements",
    icon: Icon::Boxes,
    content: |input| {
        if input.overview.elements > MOST_ELEMENTS {
            return Ok(Content::shrunken(slab(input.scene, input.overview)));
        }
        Ok(Content::shrunken(Selection::All))
    },
};

/// One element with the elements around it.
pub(in crate::viewer) fn neighbourhood(element: usize) -> Selection {
    Selection::Neighbourhood { element, depth: USUAL_DEPTH }
}

pub(in crate::viewer) fn is_neighbourhood(content: &Content) -> bool {
    matches!(content, Content::Shrunken { elements: Selection::Neighbourhood { .. } })
}

fn slab(scene: &Scene, overview: &MeshOverview) -> Selection {
    let (normal, distance) = defaults::facing_plane(scene, overview);
    Selection::Slab { normal, distance, thickness: 0.0 }
}

impl LayerPanel for ShrunkenLayer {
    fn preset() -> Preset {
        PRESET
    }

    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput) {
        let picked = input.reply.inspection.as_ref().map_or(0, |inspection| inspection.index);
        let mut choices = [
            (Selection::All, "All"),
            (slab(input.scene, input.overview()), "Slab"),
            (neighbourhood(picked), "Around"),
        ];
        // The current choice keeps its numbers.
        for (choice, _) in &mut choices {
            if discriminant(choice) == discriminant(&self.elements) {
                *choice = self.elements;
            }
        }
        controls::choice(ui, "Elements", &mut self.elements, &choices);

        let bounds = input.overview().bounds;
        match &mut self.elements {
            Selection::All => {}
            Selection::Slab { normal, distance, thickness } => {
                cut_controls::plane(ui, normal, distance, bounds);
                controls::bounded(ui, "Thickness", thickness, 0.0..=0.5 * bounds.diagonal());
            }
            Selection::Neighbourhood { element, depth } => {
                controls::row(ui, "Element", |ui| {
                    ui.add(egui::DragValue::new(element).update_while_editing(false))
                });
                controls::count(ui, "Depth", depth, 0..=30);
            }
        }
    }

    fn way_past_surface(&self) -> WayPastSurface {
        WayPastSurface::Hide
    }

    fn handles(&mut self, handles: &Handles) {
        if let Selection::Slab { normal, distance, .. } = &mut self.elements {
            handles.plane(normal, distance, 1.0);
        }
    }
}
