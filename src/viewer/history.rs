//! Undo and redo. A whole drag is one edit, and looking around is none.

use crate::scene::{Camera, Scene};

/// The edits that can be undone. Each holds a whole scene, which is small unless it lists seeds.
const DEPTH: usize = 200;

/// Changes of the camera within so many seconds of each other, as a wheel makes them, are one move.
const ONE_MOVE: f64 = 0.6;

#[derive(Default)]
pub(super) struct History {
    past: Vec<Scene>,
    present: Scene,
    future: Vec<Scene>,
}

/// The scene `edits`, with the camera, step, size and theme of `viewer`, which are no edits. Other
/// files keep their own camera and step.
fn seen_as(edits: &Scene, viewer: &Scene) -> Scene {
    let Scene { camera, step, .. } =
        *(if edits.input.files == viewer.input.files { viewer } else { edits });
    Scene { camera, step, size: viewer.size, theme: viewer.theme, ..edits.clone() }
}

/// Whether two scenes differ in more than how they are looked at.
pub(super) fn differ_by_edits(scene: &Scene, other: &Scene) -> bool {
    seen_as(scene, other) != *other
}

impl History {
    pub fn starting_at(scene: &Scene) -> Self {
        Self { present: scene.clone(), ..Self::default() }
    }

    /// To be called whenever no edit is under way.
    pub fn record(&mut self, scene: &Scene) {
        if differ_by_edits(scene, &self.present) {
            self.past.push(std::mem::replace(&mut self.present, scene.clone()));
            self.past.drain(..self.past.len().saturating_sub(DEPTH));
            self.future.clear();
        }
        // An undo that comes back from other files finds the view as it was left.
        self.present.camera = scene.camera;
        self.present.step = scene.step;
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self, scene: &mut Scene) {
        self.record(scene);
        if let Some(before) = self.past.pop() {
            self.future.push(std::mem::replace(&mut self.present, before));
        }
        *scene = seen_as(&self.present, scene);
    }

    pub fn redo(&mut self, scene: &mut Scene) {
        self.record(scene);
        if let Some(after) = self.future.pop() {
            self.past.push(std::mem::replace(&mut self.present, after));
        }
        *scene = seen_as(&self.present, scene);
    }
}

/// The views that the camera has left, which have a way back of their own.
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

#[test]
fn edits_are_undone_and_the_camera_stays() {
    let mut scene = Scene::default();
    let mut history = History::starting_at(&scene);
    scene.clips.push(crate::scene::Clip::ball([0.0; 3], 1.0));
    history.record(&scene);
    scene.camera = Some(Default::default());
    history.undo(&mut scene);
    assert_eq!((scene.clips.len(), scene.camera.is_some(), history.can_undo()), (0, true, false));
    history.redo(&mut scene);
    assert_eq!((scene.clips.len(), history.can_redo()), (1, false));
}
