//! Repeating a command while one number grows: a dragged slider without a window.

use super::{Result, heap, usage, values};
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
pub(super) struct Sweep {
    pub step: f64,
    pub count: usize,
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
        let Some(Sweep { step, count }) = self.for_scene(scene)? else {
            return Ok(vec![scene.clone()]);
        };
        Ok((0..count).filter_map(|number| scene.swept(step * number as f64)).collect())
    }

    /// The sweep that was asked for, if one was. The scene must have something to move.
    pub fn for_scene(&self, scene: &Scene) -> Result<Option<Sweep>> {
        if self.sweep.is_some() && scene.swept(0.0).is_none() {
            return Err(usage("--sweep needs a level, a clip or a slice to move"));
        }
        if self.sweep.is_some() {
            heap::keep_freed_memory();
        }
        Ok(self.sweep)
    }
}
