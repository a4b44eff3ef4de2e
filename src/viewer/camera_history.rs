//! The way back through the views that the camera has left, which are no edits to undo.

use crate::scene::{Camera, Scene};

/// So many views are kept, which is more than anyone steps back through.
const DEPTH: usize = 200;

/// Changes of the camera within so many seconds of each other, as a wheel makes them, are one move.
const ONE_MOVE: f64 = 0.6;

#[derive(Default)]
pub(super) struct CameraHistory {
    past: Vec<Camera>,
    present: Option<Camera>,
    /// When the camera last moved, in seconds, unless that move has ended.
    moved: Option<f64>,
}

impl CameraHistory {
    /// To be called whenever no drag is under way.
    pub fn record(&mut self, camera: Option<Camera>, now: f64) {
        let Some(left) = std::mem::replace(&mut self.present, camera) else { return };
        if Some(left) == camera {
            return;
        }
        if self.moved.replace(now).is_none_or(|moved| now - moved > ONE_MOVE) {
            self.past.push(left);
            self.past.drain(..self.past.len().saturating_sub(DEPTH));
        }
    }

    /// Makes the next change a move of its own, however soon it comes.
    pub fn end_move(&mut self) {
        self.moved = None;
    }

    pub fn can_go_back(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn go_back(&mut self, scene: &mut Scene) {
        scene.camera = self.past.pop().or(scene.camera);
        self.present = scene.camera;
        self.end_move();
    }
}

#[test]
fn a_run_of_the_wheel_is_one_view_to_go_back_from() {
    let mut views = CameraHistory::default();
    let zoomed = |height| Some(Camera { height, ..Camera::default() });
    for (height, now) in [(9.0, 0.0), (8.0, 5.0), (7.0, 5.1), (6.0, 5.2), (5.0, 9.0)] {
        views.record(zoomed(height), now);
    }
    let mut scene = Scene::default();
    for height in [6.0, 9.0] {
        views.go_back(&mut scene);
        assert_eq!(scene.camera, zoomed(height));
    }
    assert!(!views.can_go_back());
}
