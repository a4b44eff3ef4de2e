//! A cloud that emits and absorbs light, as volume rendering shows a field.

use std::sync::Arc;

use crate::extract::Voxels;

/// An opacity is that of a slab as thick as this share of the mesh's diagonal.
const UNIT_THICKNESS: f64 = 0.1;

/// Without a curve, the top of the colour scale has this opacity.
const USUAL_PEAK: f64 = 0.8;

pub(crate) struct Medium {
    pub voxels: Arc<Voxels>,
    /// Pairs of a value and its opacity, by ascending value. It may be empty.
    pub curve: Vec<[f64; 2]>,
}

impl Medium {
    /// The thickness of which [`opacity`](Self::opacity) speaks.
    pub fn unit_thickness(&self) -> f64 {
        UNIT_THICKNESS * self.voxels.bounds.diagonal()
    }

    /// The opacity of a value, which lies at `place` on its colour scale.
    pub fn opacity(&self, value: f64, place: f64) -> f64 {
        let next = self.curve.partition_point(|&[own, _]| own <= value);
        match (self.curve[..next].last(), self.curve.get(next)) {
            (Some(&[low, below]), Some(&[high, above])) => {
                below + (above - below) * (value - low) / (high - low)
            }
            (Some(&[_, opacity]), None) | (None, Some(&[_, opacity])) => opacity,
            (None, None) => Self::usual_opacity(place),
        }
    }

    /// Low values are nearly clear, so that high ones show through them.
    pub fn usual_opacity(place: f64) -> f64 {
        USUAL_PEAK * place * place
    }
}
