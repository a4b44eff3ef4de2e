//! The scene that is being edited, with its history and with what is selected in it.

use std::path::PathBuf;

use super::defaults::{self, UNSET_LEVEL};
use super::history::{History, differ_by_edits};
use super::making_way;
use super::protocol::Reply;
use crate::index::Quantity;
use crate::layer::Form;
use crate::scene::{Arrangement, Clip, Content, Cut, Layer, Plot, Scene, Symmetry, Warp};

/// A new warp gets a round factor that moves the mesh by between these shares of its diagonal.
const FIRST_WARP: [f64; 2] = [0.08, 0.2];

#[derive(Default)]
pub(super) struct Document {
    pub scene: Scene,
    pub history: History,
    /// The scene as it was last opened or saved.
    saved: Scene,
    /// The scene file that it was then read from or written to, if any.
    pub file: Option<PathBuf>,
    /// The place of the layer whose settings and handles show.
    pub selected_layer: usize,
    /// The place of the clip whose settings and handles show, unless those are folded away.
    pub selected_clip: Option<usize>,
    /// The place of the plot whose settings and handles show, unless those are folded away.
    pub selected_plot: Option<usize>,
    /// Whether the warp waits for its field's range, to be given a factor.
    is_factor_unset: bool,
    /// The layout that the camera was last fitted to.
    framed: PictureLayout,
}

/// The settings that change what the picture must hold so much that the camera is fitted anew.
#[derive(Default, PartialEq)]
struct PictureLayout {
    stretch: [f64; 3],
    data_sets: usize,
    arrangement: Arrangement,
    symmetries: Vec<Symmetry>,
}

impl PictureLayout {
    fn of(scene: &Scene) -> Self {
        Self {
            stretch: scene.stretch,
            data_sets: scene.drawn_data_sets(),
            arrangement: scene.arrangement,
            symmetries: scene.symmetries.clone(),
        }
    }
}

impl Document {
    /// Goes on with a scene that has been opened. Unless it is the first, that can be undone.
    pub fn replace(&mut self, scene: Scene, is_first: bool) {
        if is_first {
            self.history = History::starting_at(&scene);
        } else {
            self.history.record_opening(&scene);
        }
        self.selected_layer = scene.layers.iter().position(|layer| !layer.is_shell()).unwrap_or(0);
        self.selected_clip = Some(0);
        self.selected_plot = Some(0);
        self.framed = PictureLayout::of(&scene);
        self.scene = scene;
    }

    /// Notes that nothing would be lost with the scene as it is now.
    pub fn mark_saved(&mut self, file: Option<PathBuf>) {
        self.saved = self.scene.clone();
        self.file = file;
    }

    /// Goes back or forth in the history. A scene from before or after an opening is not the one in
    /// the file, and must not be saved over that unasked.
    pub fn travel(&mut self, step: fn(&mut History, &mut Scene)) {
        let opening = self.history.opening();
        step(&mut self.history, &mut self.scene);
        if self.history.opening() != opening {
            self.file = None;
        }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        differ_by_edits(&self.scene, &self.saved)
    }

    pub fn layer_mut(&mut self) -> Option<&mut Layer> {
        self.scene.layers.get_mut(self.selected_layer)
    }

    pub fn clip_mut(&mut self) -> Option<&mut Clip> {
        self.scene.clips.get_mut(self.selected_clip?)
    }

    /// The selected plot, unless it is hidden.
    pub fn plot_mut(&mut self) -> Option<&mut Plot> {
        self.scene.plots.get_mut(self.selected_plot?).filter(|plot| plot.visible)
    }

    /// Warps the mesh by a quantity, beside its undeformed outline, or takes both away.
    pub fn set_warp(&mut self, by: Option<Quantity>) {
        if by.is_some() != self.scene.warp.is_some() {
            self.show_undeformed_outline(by.is_some());
        }
        self.is_factor_unset = by.is_some();
        self.scene.warp = by.map(|by| Warp::new(by, 0.0));
    }

    pub fn show_undeformed_outline(&mut self, is_shown: bool) {
        self.scene.layers.retain(|layer| !is_undeformed_outline(layer));
        if is_shown {
            self.scene.layers.push(Layer::undeformed_outline());
        }
    }

    pub fn has_undeformed_outline(&self) -> bool {
        self.scene.visible_layers().any(is_undeformed_outline)
    }

    pub fn add_clip(&mut self, cut: Cut) {
        self.selected_clip = Some(self.scene.clips.len());
        self.scene.clips.push(cut.into());
    }

    /// Adds and selects a layer. If anything was done for it to be seen, says what.
    pub fn add_layer(&mut self, mut layer: Layer, dimension: usize) -> Option<&'static str> {
        let change = making_way::make_way(&mut self.scene, &mut layer, dimension);
        self.selected_layer = self.scene.layers.len();
        self.scene.layers.push(layer);
        change
    }

    /// The quantities whose histograms the panels need: those of levels and opacities, and the warp's.
    pub fn quantities_to_count(&self) -> Vec<Quantity> {
        let mut quantities = Vec::new();
        for layer in &self.scene.layers {
            let kind = layer.content.kind();
            if layer.levels().is_some() || kind.form() == Form::Medium {
                quantities.extend(kind.quantity().cloned());
            }
        }
        quantities.extend(self.scene.warp.iter().map(|warp| warp.by.clone()));
        quantities
    }

    /// Gives a value to each level, and to the warp's factor, that has waited for a histogram.
    pub fn settle(&mut self, reply: &Reply) {
        self.settle_levels(reply);
        self.settle_camera(reply);
        match &mut self.scene.warp {
            Some(warp) if self.is_factor_unset => {
                if let Some(histogram) = reply.histogram(&warp.by) {
                    let bounds = reply.overview.rest_bounds;
                    let [low, high] =
                        FIRST_WARP.map(|share| defaults::warp_factor(histogram, bounds, share));
                    warp.factor = egui::emath::smart_aim::best_in_range_f64(low, high);
                }
                self.is_factor_unset = !reply.request.histograms.contains(&warp.by);
            }
            Some(_) | None => self.is_factor_unset = false,
        }
    }

    /// Fits the camera to another layout, as soon as the drawing has that.
    fn settle_camera(&mut self, reply: &Reply) {
        let layout = PictureLayout::of(&self.scene);
        // A stretch takes no new drawing.
        let drawn =
            PictureLayout { stretch: layout.stretch, ..PictureLayout::of(&reply.request.scene) };
        if layout != self.framed && layout == drawn {
            self.framed = layout;
            if let Some(camera) = &mut self.scene.camera {
                camera.height = 0.0;
            }
        }
    }

    fn settle_levels(&mut self, reply: &Reply) {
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

    /// Makes the scene a step to undo to, unless a level or a factor still waits for its value.
    pub fn record(&mut self) {
        if !self.is_factor_unset && !self.scene.layers.iter().any(has_unset_level) {
            self.history.record(&self.scene);
        }
    }
}

fn has_unset_level(layer: &Layer) -> bool {
    layer.levels().is_some_and(|levels| levels.contains(&UNSET_LEVEL))
}

fn is_undeformed_outline(layer: &Layer) -> bool {
    !layer.warped && layer.content == Content::outline()
}

#[test]
fn a_scene_keeps_its_file_through_an_undo_unless_that_leads_to_another_scene() {
    let mut document = Document::default();
    document.replace(Scene::default(), true);
    document.replace(Scene { legends: false, ..Scene::default() }, false);
    document.mark_saved(Some("figure.toml".into()));
    document.scene.axes = false;
    document.travel(History::undo);
    assert!(document.scene.axes && document.file.is_some());
    document.travel(History::undo);
    assert!(document.scene.legends && document.file.is_none());
}
