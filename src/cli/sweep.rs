//! Repeating a command while one number grows: a dragged slider without a window.

use std::path::{Path, PathBuf};

use super::{Result, usage, values};
use crate::scene::{Content, Scene};

const MAX_COUNT: usize = 100_000;

#[derive(clap::Args)]
pub(super) struct SweepArgs {
    /// Repeat COUNT times, adding STEP to the level, or else to the last clip's or slice's distance or radius
    #[arg(long, value_name = "STEP,COUNT", allow_hyphen_values = true, value_parser = parse)]
    pub sweep: Option<(f64, usize)>,
}

fn parse(text: &str) -> std::result::Result<(f64, usize), String> {
    let sweep = values::with_count(text, values::number)?;
    if (1..=MAX_COUNT).contains(&sweep.1) {
        Ok(sweep)
    } else {
        Err("COUNT must lie between 1 and 100000".into())
    }
}

impl SweepArgs {
    /// The scene at each step; just the one without a sweep.
    pub fn scenes(&self, scene: &Scene) -> Result<Vec<Scene>> {
        let Some((step, count)) = self.sweep else { return Ok(vec![scene.clone()]) };
        let moved = |i: usize| {
            let mut scene = scene.clone();
            let numbers = swept(&mut scene);
            if numbers.is_empty() {
                return Err(usage("--sweep needs a level, a clip or a slice to move"));
            }
            numbers.into_iter().for_each(|number| *number += step * i as f64);
            Ok(scene)
        };
        (0..count).map(moved).collect()
    }
}

fn swept(scene: &mut Scene) -> Vec<&mut f64> {
    let (mut levels, mut slice) = (Vec::new(), None);
    for layer in scene.layers.iter_mut().filter(|layer| layer.visible) {
        match &mut layer.content {
            Content::Slice { cut } => slice = Some(cut),
            content => levels.extend(content.levels_mut()),
        }
    }
    let cut = scene.clips.iter_mut().rfind(|clip| clip.enabled).map(|clip| &mut clip.cut).or(slice);
    if levels.is_empty() { cut.map(|cut| cut.offset_mut()).into_iter().collect() } else { levels }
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
