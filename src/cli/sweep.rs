//! Repeating a command while one number grows: a dragged slider without a window.

use std::path::{Path, PathBuf};

use super::{Result, usage, values};
use crate::scene::Scene;

/// Each step of a sweep has a scene of its own, and a longer one is more likely a slip of the hand.
const MAX_COUNT: usize = 100_000;

#[derive(clap::Args)]
pub(super) struct SweepArgs {
    /// Repeat COUNT times, adding STEP to the level, or else to the last clip's or slice's distance or radius
    #[arg(long, value_name = "STEP,COUNT", allow_hyphen_values = true, value_parser = parse)]
    sweep: Option<Sweep>,
}

#[derive(Clone, Copy)]
struct Sweep {
    step: f64,
    count: usize,
}

fn parse(text: &str) -> std::result::Result<Sweep, String> {
    let (step, count) = values::with_count(text, values::number)?;
    if !(1..=MAX_COUNT).contains(&count) {
        return Err(format!("COUNT must lie between 1 and {MAX_COUNT}"));
    }
    Ok(Sweep { step, count })
}

impl SweepArgs {
    /// The scene at each step; just the one without a sweep.
    pub fn scenes(&self, scene: &Scene) -> Result<Vec<Scene>> {
        let Some(Sweep { step, count }) = self.sweep else { return Ok(vec![scene.clone()]) };
        let mut scenes = vec![scene.clone(); count];
        for (number, scene) in scenes.iter_mut().enumerate() {
            let offset = step * number as f64;
            if !(move_levels(scene, offset) || move_last_cut(scene, offset)) {
                return Err(usage("--sweep needs a level, a clip or a slice to move"));
            }
        }
        Ok(scenes)
    }
}

/// Moves all levels, and says whether there are any.
fn move_levels(scene: &mut Scene, offset: f64) -> bool {
    let mut has_levels = false;
    for layer in scene.layers.iter_mut().filter(|layer| layer.visible) {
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
fn move_last_cut(scene: &mut Scene, offset: f64) -> bool {
    if let Some(clip) = scene.clips.iter_mut().rfind(|clip| clip.enabled) {
        clip.cut.grow(offset);
        return true;
    }
    let mut visible = scene.layers.iter_mut().rev().filter(|layer| layer.visible);
    visible.any(|layer| {
        layer.content.edit(|kind| kind.slice_mut().map(|cut| cut.grow(offset)).is_some())
    })
}

/// `out.png` as `out_0007.png`, if it is one of several.
pub(super) fn numbered(path: &Path, number: usize, count: usize) -> PathBuf {
    if count == 1 {
        return path.into();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{number:04}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}
