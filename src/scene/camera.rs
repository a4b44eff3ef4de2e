//! A turntable camera, and the map between the world and the picture that it gives.

use glam::{DMat3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::mesh::{Bounds, Point};
use crate::setting::is_default;

/// The eye's distance from the target, in heights of the picture: a view of about 25°.
const DISTANCE: f64 = 2.25;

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

    /// The camera moved so that a box fills a `room`, which is given in heights of the picture.
    pub(super) fn fitted(self, bounds: Bounds, room: DVec2) -> Self {
        let room = room / 2.0;
        let needed = |corner: &DVec3| {
            let seen = self.world_from_view().transpose() * (*corner - bounds.centre());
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

/// A camera with the size of its picture. Picture coordinates start at the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    pub camera: Camera,
    pub size: DVec2,
    pub view_from_world: DMat3,
}

impl Projection {
    pub fn new(camera: Camera, size: DVec2) -> Self {
        Self { camera, size, view_from_world: camera.world_from_view().transpose() }
    }

    pub fn distance(&self) -> f64 {
        DISTANCE * self.camera.height
    }

    /// A point as seen from the eye, which looks along −z.
    pub fn view(&self, point: DVec3) -> DVec3 {
        self.view_from_world * (point - DVec3::from(self.camera.target))
            - self.distance() * DVec3::Z
    }

    /// The length in the world of one unit of the picture, at a point.
    pub fn unit_at(&self, point: DVec3) -> f64 {
        let farther =
            if self.camera.orthographic { 1.0 } else { -self.view(point).z / self.distance() };
        self.camera.height / self.size.y * farther
    }

    /// Where a point appears; `None` behind the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let unit = self.unit_at(point);
        (unit > 0.0)
            .then(|| self.size / 2.0 + self.view(point).truncate() * DVec2::new(1.0, -1.0) / unit)
    }

    /// The point at the target's depth that appears at a position.
    pub fn unproject(&self, at: DVec2) -> DVec3 {
        let offset =
            (at - self.size / 2.0) * DVec2::new(1.0, -1.0) * (self.camera.height / self.size.y);
        DVec3::from(self.camera.target) + self.view_from_world.transpose() * offset.extend(0.0)
    }

    /// The eye's ray through a position: its start and its unit direction.
    pub fn ray(&self, at: DVec2) -> (DVec3, DVec3) {
        let through = self.unproject(at);
        let back = self.view_from_world.row(2);
        let ahead = if self.camera.orthographic { through } else { self.camera.target.into() };
        let start = ahead + back * self.distance();
        (start, (through - start).normalize_or(-back))
    }
}

#[test]
fn a_fitted_box_is_in_the_picture_and_rays_lead_back_to_it() {
    let bounds = Bounds::around([DVec3::splat(1e7), DVec3::new(1e7 + 3.0, 1e7 + 1.0, 1e7 + 2.0)]);
    for (up, orthographic) in [(Axis::X, false), (Axis::Y, true), (Axis::Z, false)] {
        let camera =
            Camera { up, orthographic, ..Camera::default() }.fitted(bounds, DVec2::new(1.5, 0.9));
        let projection = Projection::new(camera, DVec2::new(800.0, 500.0));
        for corner in bounds.corners() {
            let at = projection.project(corner).unwrap();
            assert!(at.cmpgt(DVec2::ZERO).all() && at.cmplt(projection.size).all());
            let (start, direction) = projection.ray(at);
            assert!((corner - start).cross(direction).length() < 1e-7);
        }
        let side = DVec3::new(1.0, -2.0, 2.0) / 3.0;
        assert!(camera.seen_from(side).world_from_view().z_axis.abs_diff_eq(side, 1e-12));
    }
}
