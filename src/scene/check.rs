//! The rules for a scene's numbers, which their types alone do not enforce.

use super::{Plot, Range, Scale, Scene};
use crate::layer::Layer;
use crate::setting::{
    Checked, InvalidSetting, check_each, require_at_most, require_finite, require_not_negative,
    require_positive,
};

impl Scene {
    pub(crate) fn check(&self) -> Checked {
        require_at_most("clips", self.clips.len(), Self::MAX_CLIPS)?;
        require_positive("the tolerance", self.accuracy.tolerance)?;
        require_finite("the warp's factor", self.warp.iter().map(|warp| warp.factor))?;
        if let Some(threshold) = &self.submesh.threshold {
            require_finite(
                "the threshold's bounds",
                threshold.min.into_iter().chain(threshold.max),
            )?;
        }
        if let Some(camera) = self.camera {
            let numbers = [camera.height, camera.azimuth, camera.elevation];
            require_finite("the camera's numbers", camera.target.into_iter().chain(numbers))?;
            require_not_negative("the camera's height", camera.height)?;
        }
        for factor in self.stretch {
            require_positive("a factor of the stretch", factor)?;
        }
        self.check_comparison()?;
        self.check_symmetries()?;
        check_each("clip", &self.clips, |clip| clip.cut.check())?;
        check_each("layer", &self.layers, Layer::check)?;
        check_each("plot", &self.plots, Plot::check)?;
        check_each("scale", &self.scales, check_scale)
    }
}

fn check_scale(scale: &Scale) -> Checked {
    let Range::Fixed([low, high]) = scale.range else { return Ok(()) };
    require_finite("a fixed range", [low, high])?;
    if low <= high { Ok(()) } else { Err(InvalidSetting::FallingRange) }
}
