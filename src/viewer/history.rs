//! Undo and redo. A whole drag is one edit, and looking around is none.

use crate::scene::Scene;

/// The edits that can be undone. Each holds a whole scene, which is small unless it lists seeds.
const DEPTH: usize = 200;

#[derive(Default)]
pub(super) struct History {
    past: Vec<Version>,
    present: Version,
    future: Vec<Version>,
}

#[derive(Default)]
struct Version {
    scene: Scene,
    /// How many scenes had been opened when this one was, or the one that it is an edit of.
    opening: usize,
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
        Self { present: Version { scene: scene.clone(), opening: 0 }, ..Self::default() }
    }

    /// Goes on with a scene that has been opened, which can be undone as an edit can.
    pub fn record_opening(&mut self, scene: &Scene) {
        self.record(scene);
        self.present.opening += 1;
    }

    /// A number that changes when an undo or a redo leads to a scene that was opened by itself.
    pub fn opening(&self) -> usize {
        self.present.opening
    }

    /// To be called whenever no edit is under way.
    pub fn record(&mut self, scene: &Scene) {
        if differ_by_edits(scene, &self.present.scene) {
            let edited = Version { scene: scene.clone(), opening: self.present.opening };
            self.past.push(std::mem::replace(&mut self.present, edited));
            self.past.drain(..self.past.len().saturating_sub(DEPTH));
            self.future.clear();
        }
        // An undo that comes back from other files finds the view as it was left.
        self.present.scene.camera = scene.camera;
        self.present.scene.step = scene.step;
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
        *scene = seen_as(&self.present.scene, scene);
    }

    pub fn redo(&mut self, scene: &mut Scene) {
        self.record(scene);
        if let Some(after) = self.future.pop() {
            self.past.push(std::mem::replace(&mut self.present, after));
        }
        *scene = seen_as(&self.present.scene, scene);
    }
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
