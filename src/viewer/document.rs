//! The scene that is being edited, with its history and with what is selected in it.

use super::defaults::{self, UNSET_LEVEL};
use super::history::History;
use super::kinds;
use super::protocol::Reply;
use crate::index::Quantity;
use crate::layer::Form;
use crate::scene::{Clip, Cut, Layer, Scene};

#[derive(Default)]
pub(super) struct Document {
    pub scene: Scene,
    pub history: History,
    /// The place of the layer whose settings and handles show.
    pub selected_layer: usize,
    /// The place of the clip whose settings and handles show, unless those are folded away.
    pub selected_clip: Option<usize>,
}

impl Document {
    pub fn new(scene: Scene) -> Self {
        Self {
            history: History::starting_at(&scene),
            selected_layer: scene.layers.iter().position(|layer| !layer.is_shell()).unwrap_or(0),
            selected_clip: Some(0),
            scene,
        }
    }

    pub fn layer_mut(&mut self) -> Option<&mut Layer> {
        self.scene.layers.get_mut(self.selected_layer)
    }

    pub fn clip_mut(&mut self) -> Option<&mut Clip> {
        self.scene.clips.get_mut(self.selected_clip?)
    }

    pub fn add_clip(&mut self, cut: Cut) {
        self.selected_clip = Some(self.scene.clips.len());
        self.scene.clips.push(cut.into());
    }

    /// Adds and selects a layer. If another had to make way for it, says how.
    pub fn add_layer(&mut self, layer: Layer, dimension: usize) -> Option<&'static str> {
        let change = kinds::make_way(&mut self.scene, &layer.content, dimension);
        self.selected_layer = self.scene.layers.len();
        self.scene.layers.push(layer);
        change
    }

    /// The quantities whose histograms the panels need: those of levels and opacities, and the warp's.
    pub fn quantities_to_count(&self) -> Vec<Quantity> {
        let mut quantities = Vec::new();
        for layer in &self.scene.layers {
            let mut kind = layer.content.kind();
            if kind.levels_mut().is_some() || kind.form() == Form::Medium {
                quantities.extend(kind.quantity().cloned());
            }
        }
        quantities.extend(self.scene.warp.iter().map(|warp| warp.by.clone()));
        quantities
    }

    /// Gives a value to each level that has waited for its quantity's histogram.
    pub fn settle_levels(&mut self, reply: &Reply) {
        for layer in self.scene.layers.iter_mut().filter(|layer| has_unset_level(layer)) {
            layer.content.edit(|kind| {
                let Some(histogram) = kind.quantity().and_then(|of| reply.histogram(of)) else {
                    return;
                };
                for level in kind.levels_mut().into_iter().flatten() {
                    if *level == UNSET_LEVEL {
                        *level = defaults::level(histogram);
                    }
                }
            });
        }
    }

    /// Makes the scene a step to undo to, unless a level still waits for its value.
    pub fn record(&mut self) {
        if !self.scene.layers.iter().any(has_unset_level) {
            self.history.record(&self.scene);
        }
    }
}

fn has_unset_level(layer: &Layer) -> bool {
    layer.content.kind().levels_mut().into_iter().flatten().any(|level| *level == UNSET_LEVEL)
}
