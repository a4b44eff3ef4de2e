//! Between places on the screen and places in the picture.

use egui::{Pos2, Response};
use glam::{DVec2, DVec3};

use super::pick::{Hit, pick};
use crate::pipeline::Drawing;
use crate::render::overlay;
use crate::scene::{Projection, Scene};

/// The picture's place on the screen in this frame.
pub(super) struct PictureArea {
    pub response: Response,
    pub projection: Projection,
}

impl PictureArea {
    /// A position on the screen, in the picture's own coordinates.
    pub fn within(&self, position: Pos2) -> DVec2 {
        let offset = position - self.response.rect.min;
        DVec2::new(offset.x.into(), offset.y.into())
    }

    pub fn project(&self, point: DVec3) -> Option<Pos2> {
        overlay::project(&self.projection, self.response.rect.min, point)
    }

    /// What the pointer is on.
    pub fn hit(&self, scene: &Scene, drawing: &Drawing) -> Option<Hit> {
        pick(scene, drawing, &self.projection, self.within(self.response.interact_pointer_pos()?))
    }
}
