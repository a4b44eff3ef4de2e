//! How an opaque surface makes way for a layer within it, and comes back when that has gone.
//!
//! Nothing of the surface is lost: it keeps its colour and its style. Its opacity alone tells that it
//! has made way, so it also comes back in a scene that was saved in between.

use super::kinds::shrunken::is_neighbourhood;
use super::kinds::{self, WayPastSurface};
use crate::scene::{Content, Layer, Scene};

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
    let hides = |layer: &Layer| layer.is_skin() && layer.visible && layer.opacity == 1.0;
    let is_surface = |layer: &&Layer| matches!(layer.content, Content::Surface { .. });
    let surface = scene.layers.iter().filter(is_surface).find(|layer| hides(layer))?;
    let is_cut = surface.clipped && !scene.active_clips().is_empty();
    // Patches often cover the whole surface, and so must go with it.
    let skins = scene.layers.iter_mut().filter(|layer| hides(layer));
    match way(new) {
        WayPastSurface::Stay => None,
        WayPastSurface::Fade if dimension < 3 => {
            skins.for_each(|skin| skin.opacity = PALE);
            Some("The surface is made paler, for lines to stand out on it")
        }
        // A cut is there to be seen, so the layer goes where the mesh has been cut away.
        _ if is_cut && dimension == 3 && !is_neighbourhood(&new.content) => {
            new.clipped = false;
            Some("The layer is not clipped, so it shows where the mesh is cut away")
        }
        WayPastSurface::Hide => {
            skins.for_each(|skin| skin.visible = false);
            Some("The surface is hidden, to show what is inside")
        }
        WayPastSurface::Fade => {
            skins.for_each(|skin| skin.opacity = FAINT);
            Some("The surface is made faint, to show what is inside")
        }
    }
}

/// Brings back the surface once a layer has `gone`, unless another still needs the way.
pub(super) fn come_back(scene: &mut Scene, gone: &Layer) {
    let way_of_gone = way(gone);
    if scene.visible_layers().any(|layer| way(layer) == way_of_gone) {
        return;
    }
    let is_any_shown = scene.visible_layers().any(Layer::is_skin);
    for skin in scene.layers.iter_mut().filter(|layer| layer.is_skin()) {
        match way_of_gone {
            WayPastSurface::Fade if [PALE, FAINT].contains(&skin.opacity) => skin.opacity = 1.0,
            WayPastSurface::Hide if !is_any_shown => skin.visible = true,
            WayPastSurface::Fade | WayPastSurface::Hide | WayPastSurface::Stay => {}
        }
    }
}

#[test]
fn the_surface_and_its_patches_come_back_as_they_were_after_the_last_layer_within() {
    let skins = [Content::surface(), Content::lower_elements()];
    let before = Vec::from(skins.map(|content| Layer::new(content).coloured_by("p")));
    let mut scene = Scene { layers: before.clone(), ..Scene::default() };
    for content in [Content::isosurface("p", [1.0]), Content::volume("p", Some(1.0), None)] {
        for _ in 0..2 {
            let mut layer = Layer::new(content.clone());
            make_way(&mut scene, &mut layer, 3);
            scene.layers.push(layer);
        }
        for is_last in [false, true] {
            assert!(scene.layers[..2].iter().all(|skin| !skin.visible || skin.opacity < 0.5));
            let gone = scene.layers.pop().unwrap();
            come_back(&mut scene, &gone);
            assert_eq!(scene.layers[..2] == before, is_last);
        }
    }
}
