//! The local coordinate systems in which input decks may give their nodes.

use glam::{DMat3, DVec3};

use super::error::{Error, Result};

/// What the three numbers of a position mean. Angles are in degrees.
#[derive(Clone, Copy)]
pub(super) enum Coordinates {
    Rectangular,
    /// The radius, the angle about z, and z.
    Cylindrical,
    /// The radius, the angle from z, and the angle about z.
    Spherical,
}

impl Coordinates {
    pub(super) fn to_rectangular(self, position: DVec3) -> DVec3 {
        let about_z = |radius: f64, degrees: f64, z: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            DVec3::new(radius * cos, radius * sin, z)
        };
        match self {
            Self::Rectangular => position,
            Self::Cylindrical => about_z(position.x, position.y, position.z),
            Self::Spherical => {
                let (sin, cos) = position.y.to_radians().sin_cos();
                about_z(position.x * sin, position.z, position.x * cos)
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct CoordinateSystem {
    coordinates: Coordinates,
    origin: DVec3,
    world_from_local: DMat3,
}

impl CoordinateSystem {
    /// The frame whose first axis runs along `x`, and whose second lies on the side of `y`.
    pub(super) fn new(coordinates: Coordinates, origin: DVec3, x: DVec3, y: DVec3) -> Result<Self> {
        let (Some(x), Some(z)) = (x.try_normalize(), x.cross(y).try_normalize()) else {
            return Err(Error::malformed("the points of a coordinate system lie on one line"));
        };
        Ok(Self { coordinates, origin, world_from_local: DMat3::from_cols(x, z.cross(x), z) })
    }

    pub(super) fn to_world(self, position: DVec3) -> DVec3 {
        self.origin + self.world_from_local * self.coordinates.to_rectangular(position)
    }
}
