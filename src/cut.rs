//! The planes and balls of a scene.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::extract;
use crate::mesh::Point;
use crate::setting::{
    Checked, InvalidSetting, is_default, is_true, require_finite, require_not_negative, yes,
};

/// A surface that cuts through the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Cut {
    /// The plane `normal`·x = `distance`. As a clip it keeps the lower side.
    Plane { normal: Point, distance: f64 },
    /// A ball's surface. As a clip it keeps the outside.
    Ball { centre: Point, radius: f64 },
}

impl Cut {
    pub(crate) fn check(&self) -> Checked {
        match *self {
            Self::Plane { normal, distance } => {
                require_finite("a plane's numbers", normal.into_iter().chain([distance]))?;
                if normal == [0.0; 3] { Err(InvalidSetting::ZeroNormal) } else { Ok(()) }
            }
            Self::Ball { centre, radius } => {
                require_finite("a ball's numbers", centre.into_iter().chain([radius]))?;
                require_not_negative("a ball's radius", radius)
            }
        }
    }

    /// How far a point lies beyond the cut, on the side that a clip removes.
    pub(crate) fn beyond(&self, point: DVec3) -> f64 {
        match *self {
            Self::Plane { normal, distance } => {
                (point.dot(normal.into()) - distance) / DVec3::from(normal).length()
            }
            Self::Ball { centre, radius } => radius - point.distance(centre.into()),
        }
    }

    /// Adds to a plane's distance, or to a ball's radius as far as that stays a radius.
    pub(crate) fn grow(&mut self, offset: f64) {
        match self {
            Self::Plane { distance, .. } => *distance += offset,
            Self::Ball { radius, .. } => *radius = (*radius + offset).max(0.0),
        }
    }
}

impl From<Cut> for extract::Clip<'_> {
    fn from(cut: Cut) -> Self {
        match cut {
            Cut::Plane { normal, distance } => Self::plane(normal, distance),
            Cut::Ball { centre, radius } => Self::ball(centre, radius),
        }
    }
}

/// A cut that removes one side.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Clip {
    /// Whether the other side is kept.
    #[serde(default, skip_serializing_if = "is_default")]
    pub inverted: bool,
    /// Whether the clip is in effect.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub enabled: bool,
    /// The plane or ball that bounds what is removed.
    pub cut: Cut,
}

impl Clip {
    /// Keeps `normal`·x ≤ `distance`.
    pub fn plane(normal: Point, distance: f64) -> Self {
        Cut::Plane { normal, distance }.into()
    }

    /// Removes the inside of a ball.
    pub fn ball(centre: Point, radius: f64) -> Self {
        Cut::Ball { centre, radius }.into()
    }

    /// The factor that turns the cut's outer side into the side that is removed.
    pub(crate) fn sign(&self) -> f64 {
        if self.inverted { -1.0 } else { 1.0 }
    }

    /// How far a point lies on the side that is removed.
    pub(crate) fn beyond(&self, point: DVec3) -> f64 {
        self.sign() * self.cut.beyond(point)
    }
}

impl From<Cut> for Clip {
    fn from(cut: Cut) -> Self {
        Self { cut, inverted: false, enabled: true }
    }
}

impl From<Clip> for extract::Clip<'_> {
    fn from(clip: Clip) -> Self {
        if clip.inverted { Self::from(clip.cut).inverted() } else { clip.cut.into() }
    }
}
