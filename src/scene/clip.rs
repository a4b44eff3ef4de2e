//! The planes and balls of a scene.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{is_default, is_true, yes};
use crate::extract;
use crate::mesh::Point;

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
    /// The cut itself, if its numbers make one.
    pub(crate) fn checked(self) -> Result<Self, String> {
        let (Self::Plane { normal: vector, distance: number }
        | Self::Ball { centre: vector, radius: number }) = self;
        match self {
            _ if !DVec3::from(vector).extend(number).is_finite() => {
                Err("its numbers must be finite".into())
            }
            Self::Plane { normal: [0.0, 0.0, 0.0], .. } => {
                Err("a plane's normal must not be zero".into())
            }
            Self::Ball { radius, .. } if radius < 0.0 => {
                Err("a ball's radius must not be negative".into())
            }
            _ => Ok(self),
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

    /// The number that moves the cut: the plane's distance or the ball's radius.
    pub(crate) fn offset_mut(&mut self) -> &mut f64 {
        let (Self::Plane { distance: offset, .. } | Self::Ball { radius: offset, .. }) = self;
        offset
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
    /// Whether it is in effect.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub enabled: bool,
    /// Where it cuts.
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
