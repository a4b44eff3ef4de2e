//! The input of one frame, which the renderer and the overlay share.

use crate::pipeline::Drawing;
use crate::scene::{Projection, Scene};

/// In a sequence of pictures, particles replace one another after so many: a second of a movie.
pub(crate) const FRAMES_PER_PHASE: u16 = 24;

/// All that one frame shows.
#[derive(Clone, Copy)]
pub(crate) struct FrameState<'a> {
    /// How the layers look, which may be newer than their geometry.
    pub scene: &'a Scene,
    pub drawing: &'a Drawing,
    /// The camera, with the picture's size in points.
    pub projection: Projection,
    pub pixels_per_point: f64,
    /// How far particles have run; at each whole number they have replaced one another.
    pub phase: f64,
}
