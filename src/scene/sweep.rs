//! Moving a scene's levels or its last cut: a dragged slider without a pointer.

use super::Scene;

impl Scene {
    /// The scene with an offset added to all its levels, or else to the distance or radius of its
    /// last clip or slice. `None` if it has none of those.
    pub(crate) fn swept(&self, offset: f64) -> Option<Self> {
        let mut scene = self.clone();
        (scene.move_levels(offset) || scene.move_last_cut(offset)).then_some(scene)
    }

    /// Moves all levels, and says whether there are any.
    fn move_levels(&mut self, offset: f64) -> bool {
        let mut has_levels = false;
        for layer in self.layers.iter_mut().filter(|layer| layer.visible) {
            layer.content.edit(|kind| {
                for level in kind.levels_mut().into_iter().flatten() {
                    *level += offset;
                    has_levels = true;
                }
            });
        }
        has_levels
    }

    /// Moves the last clip, or else the last slice, and says whether there is one.
    fn move_last_cut(&mut self, offset: f64) -> bool {
        if let Some(clip) = self.clips.iter_mut().rfind(|clip| clip.enabled) {
            clip.cut.grow(offset);
            return true;
        }
        let mut visible = self.layers.iter_mut().rev().filter(|layer| layer.visible);
        visible.any(|layer| {
            layer.content.edit(|kind| kind.slice_mut().map(|cut| cut.grow(offset)).is_some())
        })
    }
}
