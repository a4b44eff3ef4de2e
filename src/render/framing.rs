//! One camera and one range for each colour bar, so that a run of pictures holds still.

use super::ColourBar;
use crate::mesh::Bounds;
use crate::pipeline::{Drawing, Legend};
use crate::scene::{Range, Scale, Scene};

/// All that some drawings reach together, in space and in value.
pub(crate) struct Framing {
    bounds: Bounds,
    legends: Vec<Legend>,
}

impl Framing {
    pub fn new() -> Self {
        Self { bounds: Bounds::EMPTY, legends: Vec::new() }
    }

    pub fn include(&mut self, drawing: Drawing) {
        self.bounds = self.bounds.union(drawing.bounds);
        for legend in drawing.legends {
            match self.legends.iter_mut().find(|known| known.quantity() == legend.quantity()) {
                Some(known) => known.span = known.span.union(legend.span),
                None => self.legends.push(legend),
            }
        }
    }

    /// Gives scenes the camera and the ranges that the first would have for all the drawings.
    pub fn apply(&self, scenes: &mut [Scene], aspect: f64) {
        let Some(first) = scenes.first() else { return };
        let camera = first.camera_for(self.bounds, aspect);
        let fixed = |legend: &Legend| Scale {
            range: Range::Fixed(ColourBar::new(legend, first).ends()),
            ..legend.scale(first).clone()
        };
        let scales: Vec<Scale> = self.legends.iter().map(fixed).collect();
        for scene in scenes {
            scene.camera = Some(camera);
            for scale in &scales {
                scene.set_scale(scale.clone());
            }
        }
    }
}
