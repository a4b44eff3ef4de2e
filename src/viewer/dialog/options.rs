//! The size of a picture that is to be saved, and the animation of a movie.

use egui::{DragValue, Ui};

use crate::render::{Animation, Picture};
use crate::viewer::controls;

pub(in crate::viewer) struct PictureOptions {
    /// The size in pixels.
    pub size: [u32; 2],
    pub animation: Animation,
    pub frames_per_second: f64,
    /// The animations to choose from, each with its name. There is at least one.
    animations: Vec<(Animation, &'static str)>,
}

impl PictureOptions {
    pub fn new(size: [u32; 2], animations: Vec<(Animation, &'static str)>) -> Self {
        let (animation, _) = animations[0];
        Self { size, animation, frames_per_second: animation.usual_rate(), animations }
    }

    pub(super) fn size_row(&mut self, ui: &mut Ui) {
        controls::row(ui, "Pixels", |ui| {
            let [width, height] = &mut self.size;
            let side = |side| DragValue::new(side).range(1..=Picture::MAX_SIDE).speed(5.0);
            let field = ui.add(side(width));
            controls::landmark(ui, "Width", field.rect);
            ui.label("×");
            ui.add(side(height));
            for (label, factor) in [("Half", 0.5), ("Double", 2.0)] {
                if controls::button(ui, label).clicked() {
                    let scaled = |side| (f64::from(side) * factor) as u32;
                    self.size = self.size.map(|side| scaled(side).clamp(1, Picture::MAX_SIDE));
                }
            }
        });
    }

    /// Returns whether another animation was chosen.
    pub(super) fn animation_row(&mut self, ui: &mut Ui) -> bool {
        controls::row(ui, "Motion", |ui| {
            let mut is_changed = false;
            for &(animation, name) in &self.animations {
                let button = ui.radio_value(&mut self.animation, animation, name);
                controls::landmark(ui, name, button.rect);
                is_changed |= button.changed();
            }
            if is_changed {
                self.frames_per_second = self.animation.usual_rate();
            }
            let rate = DragValue::new(&mut self.frames_per_second).range(0.1..=100.0).speed(0.2);
            ui.add(rate.suffix(" frames/s"));
            is_changed
        })
    }
}
