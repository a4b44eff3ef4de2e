//! The rules for a scene's numbers, which their types alone do not enforce.

use super::{Content, Range, Scene};
use crate::trace::{Seeds, Settings};

impl Scene {
    pub(crate) fn check(&self) -> Result<(), String> {
        require(self.clips.len() <= Self::MAX_CLIPS, "a scene has at most 16 clips")?;
        require(positive(self.accuracy.tolerance), "the tolerance must be a positive number")?;
        require(
            self.warp.as_ref().is_none_or(|warp| warp.factor.is_finite()),
            "the warp's factor must be a number",
        )?;
        self.submesh.check()?;
        if let Some(camera) = self.camera {
            let numbers = [camera.height, camera.azimuth, camera.elevation];
            require(
                finite(&camera.target) && finite(&numbers) && camera.height >= 0.0,
                "the camera needs finite numbers, and no negative height",
            )?;
        }
        for (number, clip) in (1..).zip(&self.clips) {
            clip.cut.checked().map_err(|cause| format!("clip {number}: {cause}"))?;
        }
        for (number, layer) in (1..).zip(&self.layers) {
            let check = || {
                require(
                    (0.0..=1.0).contains(&layer.opacity),
                    "the opacity must lie between 0 and 1",
                )?;
                require(
                    (0.0..=1.0).contains(&layer.shrink),
                    "the shrink must lie between 0 and 1",
                )?;
                require(positive(layer.width), "the width must be a positive number")?;
                check_content(&layer.content)
            };
            check().map_err(|cause| format!("layer {number}: {cause}"))?;
        }
        let rises = |range| !matches!(range, Range::Fixed([low, high]) if !(finite(&[low, high]) && low <= high));
        require(
            self.scales.iter().all(|scale| rises(scale.range)),
            "a fixed range must run from a lower number to a higher",
        )
    }
}

fn check_content(content: &Content) -> Result<(), String> {
    match content {
        Content::Slice { cut } => cut.checked().map(drop),
        Content::Isosurface { levels, .. } => {
            require(finite(levels), "levels must be finite numbers")
        }
        Content::Volume { min, max, .. } => {
            require(min.iter().chain(max).all(|v| v.is_finite()), "levels must be finite numbers")
        }
        Content::Trails { seeds, .. } => {
            require(seeds.count() <= Seeds::MAX, "there are at most a million particles")
        }
        Content::Glyphs { count, .. } => {
            require(*count <= Seeds::MAX, "there are at most a million glyphs")
        }
        Content::Traces {
            settings: Settings { tolerance, time_step, time, length, .. },
            seeds,
            ..
        } => {
            require(seeds.count() <= Seeds::MAX, "there are at most a million seeds")?;
            let numbers = [time_step, time, length].into_iter().flatten().chain([tolerance]);
            require(
                numbers.copied().all(positive),
                "the tolerance, time step, time and length must be positive numbers",
            )
        }
        _ => Ok(()),
    }
}

fn require(holds: bool, rule: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(rule.into()) }
}

fn finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.is_finite())
}

fn positive(number: f64) -> bool {
    number.is_finite() && number > 0.0
}
