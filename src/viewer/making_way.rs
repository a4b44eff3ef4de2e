//! How an opaque surface makes way for a layer within it, and comes back when that has gone.
//!
//! Nothing of the surface is lost: it keeps its colour and its style. Its opacity alone tells that it
//! has made way, so it also comes back in a scene that was saved in between.

use super::kinds::{self, WayPastSurface};
use crate::scene::{Layer, Scene};

/// Lines on a flat mesh stand out from a surface of this opacity, and its colours can still be read.
const PALE: f64 = 0.45;

/// A surface of this opacity shows its shape, and hardly tints what is within it.
const FAINT: f64 = 0.12;

fn way(layer: &Layer) -> WayPastSurface {
    kinds::edit(&mut layer.content.clone(), |panel| panel.way_past_surface())
}

/// Lets a layer be seen that is about to be shown, and says how.
pub(super) fn make_way(
    scene: &mut Scene,
    new: &mut Layer,
    dimension: usize,
) -> Option<&'static str> {
    let has_clips = !scene.active_clips().is_empty();
    let hides = |layer: &&mut Layer| layer.is_surface() && layer.visible && layer.opacity == 1.0;
    let surface = scene.layers.iter_mut().find(hides)?;
    match way(new) {
        WayPastSurface::Stay => None,
        WayPastSurface::Hide => {
            surface.visible = false;
            Some("The surface is hidden, to show what is inside")
        }
        WayPastSurface::Fade if dimension < 3 => {
            surface.opacity = PALE;
            Some("The surface is made paler, for lines to stand out on it")
        }
        // A cut is there to be seen, so the layer goes where the mesh has been cut away.
        WayPastSurface::Fade if has_clips && surface.clipped => {
            new.clipped = false;
            Some("The layer is not clipped, so it shows where the mesh is cut away")
        }
        WayPastSurface::Fade => {
            surface.opacity = FAINT;
            Some("The surface is made faint, to show what is inside")
        }
    }
}

/// Brings back the surface once a layer has `gone`, unless another still needs the way.
pub(super) fn come_back(scene: &mut Scene, gone: &Layer) {
    let way_of_gone = way(gone);
    if scene.layers.iter().any(|layer| layer.visible && way(layer) == way_of_gone) {
        return;
    }
    let is_surface_shown = scene.layers.iter().any(|layer| layer.is_surface() && layer.visible);
    let mut surfaces = scene.layers.iter_mut().filter(|layer| layer.is_surface());
    match way_of_gone {
        WayPastSurface::Fade => {
            if let Some(surface) = surfaces.find(|layer| [PALE, FAINT].contains(&layer.opacity)) {
                surface.opacity = 1.0;
            }
        }
        WayPastSurface::Hide if !is_surface_shown && let Some(surface) = surfaces.next() => {
            surface.visible = true;
        }
        WayPastSurface::Hide | WayPastSurface::Stay => {}
    }
}
