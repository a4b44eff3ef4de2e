//! One camera and one range for each colour bar, so that a run of pictures holds still.

use super::ColourBar;
use crate::mesh::Bounds;
use crate::pipeline::{Drawing, Legend};
use crate::scene::{Camera, Range, Scale, Scene};

/// All that some drawings reach together, in space and in value.
pub(crate) struct SequenceExtent {
    bounds: Bounds,
    legends: Vec<Legend>,
}

impl SequenceExtent {
    pub fn new() -> Self {
        Self { bounds: Bounds::EMPTY, legends: Vec::new() }
    }

    pub fn include(&mut self, drawing: Drawing) {
        self.bounds = self.bounds.union(drawing.bounds);
        for legend in drawing.legends {
            // A category has its colour whatever the range.
            if legend.categories.is_empty() {
                legend.add_to(&mut self.legends);
            }
        }
    }

    /// Gives scenes the camera and the ranges that the first would have for all the drawings.
    pub fn apply(&self, scenes: &mut [Scene], size: [u32; 2]) {
        let Some(first) = scenes.first() else { return };
        let camera = first.camera_for(self.bounds, size);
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

    /// Like [`apply`](Self::apply), with a camera that turns once round. Unless it has a height, it
    /// stands back far enough for every side.
    pub fn orbit(&self, scenes: &mut [Scene], size: [u32; 2]) {
        let Some(first) = scenes.first() else { return };
        let start = first.camera.unwrap_or_else(|| first.suggested_view(self.bounds));
        let turn = 360.0 / scenes.len() as f64;
        let turned =
            |number: usize| Camera { azimuth: start.azimuth + turn * number as f64, ..start };
        let mut steady = start;
        if start.height == 0.0 {
            let fitted =
                (0..scenes.len()).map(|number| first.fit(turned(number), self.bounds, size));
            steady = fitted.max_by(|a, b| a.height.total_cmp(&b.height)).unwrap_or(start);
        }
        self.apply(scenes, size);
        for (number, scene) in scenes.iter_mut().enumerate() {
            scene.camera = Some(Camera { azimuth: turned(number).azimuth, ..steady });
        }
    }
}
