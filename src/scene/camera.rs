//! A turntable camera.

use glam::{DMat3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::mesh::{Bounds, Point};
use crate::setting::is_default;

/// The eye's distance from the target, in heights of the picture: a view of about 25°.
pub(super) const DISTANCE: f64 = 2.25;

/// A coordinate axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Axis {
    X,
    Y,
    #[default]
    Z,
}

/// Where the scene is seen from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Camera {
    /// The point in the middle of the picture, about which the camera turns.
    pub target: Point,
    /// How much of the world the picture's height shows there. Zero fits the whole mesh in.
    pub height: f64,
    /// Degrees about the axis that is up; for z, from the x axis towards y.
    pub azimuth: f64,
    /// Degrees above the horizon.
    pub elevation: f64,
    /// The axis that stays upright.
    pub up: Axis,
    /// Whether parallel lines stay parallel.
    #[serde(skip_serializing_if = "is_default")]
    pub orthographic: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            target: [0.0; 3],
            height: 0.0,
            azimuth: 35.0,
            elevation: 25.0,
            up: Axis::Z,
            orthographic: false,
        }
    }
}

impl Camera {
    /// The two horizontal axes and the one that is up, as columns.
    fn turntable(&self) -> DMat3 {
        let axis = |k: usize| DVec3::AXES[(self.up as usize + k) % 3];
        DMat3::from_cols(axis(1), axis(2), axis(0))
    }

    /// Right, up and towards the eye, as columns.
    pub(crate) fn world_from_view(&self) -> DMat3 {
        let (sin_a, cos_a) = self.azimuth.to_radians().sin_cos();
        let (sin_e, cos_e) = self.elevation.to_radians().sin_cos();
        let right = DVec3::new(-sin_a, cos_a, 0.0);
        let back = DVec3::new(cos_e * cos_a, cos_e * sin_a, sin_e);
        self.turntable() * DMat3::from_cols(right, back.cross(right), back)
    }

    /// The camera moved to look from the side that `direction` points to.
    pub(crate) fn seen_from(self, direction: DVec3) -> Self {
        let side = self.turntable().transpose() * direction.normalize_or(DVec3::X);
        // From straight above or below any azimuth would do, and this one has x run to the right.
        let is_vertical = side.z.abs() > 0.999_999;
        let azimuth = if is_vertical { -90.0 } else { side.y.atan2(side.x).to_degrees() };
        Self { azimuth, elevation: side.z.clamp(-1.0, 1.0).asin().to_degrees(), ..self }
    }

    /// The camera moved so that a stretched box fills a `room`, which is given in heights of the pane.
    pub(super) fn fitted(self, bounds: Bounds, stretch: DVec3, room: DVec2) -> Self {
        let room = room / 2.0;
        let needed = |corner: &DVec3| {
            let seen = self.world_from_view().transpose() * (stretch * (*corner - bounds.centre()));
            // In perspective, a corner nearer than the target needs more room.
            let nearness = if self.orthographic { 0.0 } else { seen.z / DISTANCE };
            (seen.truncate().abs() / room).max_element() + nearness
        };
        let height = bounds.corners().iter().map(needed).fold(0.0, f64::max);
        Self {
            target: bounds.centre().into(),
            height: if height.is_normal() { height } else { 1.0 },
            ..self
        }
    }
}
