//! The input of one frame, which the renderer and the overlay share.

use super::Quality;
use crate::pipeline::{Drawing, Part};
use crate::scene::{Layer, Projection, Scene, Theme};

/// In a sequence of pictures, particles replace one another after so many: a second of a movie.
pub(crate) const FRAMES_PER_PHASE: u16 = 24;

/// Within so many points one thing shades another, which is about the size of a coarse element.
const OCCLUSION_POINTS: f64 = 26.0;

/// And within at most so many pixels, since the tiles of a huge picture overlap by as much.
const OCCLUSION_PIXELS: f64 = 160.0;

/// All that one frame shows.
#[derive(Clone, Copy)]
pub(crate) struct FrameState<'a> {
    /// How the layers look, which may be newer than their geometry.
    pub scene: &'a Scene,
    pub drawing: &'a Drawing,
    /// The camera, with the picture's size in points, and one of its panes.
    pub projection: Projection,
    pub pixels_per_point: f64,
    /// How far particles have run; at each whole number they have replaced one another.
    pub phase: f64,
    pub quality: Quality,
    /// Whether the background is left clear.
    pub is_transparent: bool,
}

impl FrameState<'_> {
    /// The frame of each pane.
    pub(super) fn panes(&self) -> impl ExactSizeIterator<Item = Self> {
        self.projection.panes().map(|projection| Self { projection, ..*self })
    }

    /// The parts that the frame's pane shows.
    pub(super) fn parts(&self) -> impl Iterator<Item = (&Layer, &Part)> {
        self.drawing.parts(self.scene).filter(|(_, part)| self.projection.shows(part.data_set))
    }

    /// Red, green, blue and opacity, premultiplied.
    pub(super) fn background(&self) -> [f64; 4] {
        let colour = if self.is_transparent {
            egui::Color32::TRANSPARENT
        } else {
            background(self.scene.theme)
        };
        colour.to_array().map(|channel| f64::from(channel) / 255.0)
    }

    pub(super) fn has_depth_cues(&self) -> bool {
        self.scene.depth_cues && self.quality != Quality::Draft
    }

    /// How far away a thing still shades another, in points.
    pub(super) fn occlusion_radius(&self) -> f64 {
        OCCLUSION_POINTS.min(OCCLUSION_PIXELS / self.pixels_per_point)
    }
}

pub(super) fn background(theme: Theme) -> egui::Color32 {
    match theme {
        Theme::Light => egui::Color32::WHITE,
        Theme::Dark => egui::Color32::from_rgb(24, 26, 31),
    }
}
