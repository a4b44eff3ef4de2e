//! The map between the world and the picture.
//!
//! Data sets that stand side by side each have a pane of the picture. All panes have the same camera,
//! so a place in one is that place in the others.

use glam::{DMat3, DVec2, DVec3};

use super::Scene;
use super::camera::{Camera, DISTANCE};
use super::comparison::Arrangement;

/// A scene without a size is laid out as if its picture's shorter side had so many points.
const USUAL_POINTS: f64 = 800.0;

/// Text in a small picture gets at least so many pixels a point, to stay legible.
const LEAST_SCALE: f64 = 0.75;

/// The strip beside several panes that is left to the legends, in points.
const LEGEND_STRIP: f64 = 160.0;

/// In a narrow picture it takes at most this share of the width.
const WIDEST_STRIP: f64 = 0.25;

/// More panes than this take two rows or columns, or they would be slits.
const LONGEST_ROW: usize = 3;

impl Scene {
    /// The scale of text and lines in a picture of `size` pixels.
    pub(crate) fn pixels_per_point(&self, size: [u32; 2]) -> f64 {
        let pixels = DVec2::from(size.map(f64::from));
        match self.size {
            Some(points) => {
                (pixels / DVec2::from(points.map(f64::from))).min_element().clamp(0.25, 24.0)
            }
            None => (pixels.min_element() / USUAL_POINTS).max(LEAST_SCALE),
        }
    }

    /// The size in points of a picture of `size` pixels.
    pub(crate) fn points(&self, size: [u32; 2]) -> DVec2 {
        DVec2::from(size.map(f64::from)) / self.pixels_per_point(size)
    }
}

/// How a picture is divided. Sizes are in points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Panes {
    pub count: usize,
    columns: usize,
    /// The size of each.
    pub size: DVec2,
}

impl Panes {
    pub fn new(scene: &Scene, picture: DVec2) -> Self {
        let count = match scene.arrangement {
            Arrangement::SideBySide | Arrangement::Stacked => 1 + scene.compared.len(),
            Arrangement::Overlaid | Arrangement::Alone => 1,
        };
        let lines = count.div_ceil(LONGEST_ROW);
        let is_stacked = scene.arrangement == Arrangement::Stacked;
        let columns = if is_stacked { lines } else { count.div_ceil(lines) };
        let mut room = picture;
        if count > 1 && scene.legends {
            room.x -= LEGEND_STRIP.min(WIDEST_STRIP * picture.x);
        }
        let grid = DVec2::new(columns as f64, count.div_ceil(columns) as f64);
        Self { count, columns, size: room / grid }
    }
}

/// A camera with one pane of its picture. Picture coordinates start at the whole picture's top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    pub camera: Camera,
    /// The size of the whole picture.
    pub size: DVec2,
    /// The turn of the camera, which follows the stretch.
    pub turn: DMat3,
    /// The factor on each axis. The camera's height and all lengths in view space are stretched ones.
    pub stretch: DVec3,
    panes: Panes,
    pane: usize,
}

impl Projection {
    /// The projection onto the first pane.
    pub fn new(scene: &Scene, camera: Camera, size: DVec2) -> Self {
        Self {
            camera,
            size,
            turn: camera.world_from_view().transpose(),
            stretch: scene.stretch.into(),
            panes: Panes::new(scene, size),
            pane: 0,
        }
    }

    /// The projection onto each pane.
    pub fn panes(self) -> impl ExactSizeIterator<Item = Self> {
        (0..self.panes.count).map(move |pane| Self { pane, ..self })
    }

    /// The projection onto the pane that a position is in, or else is nearest to.
    pub fn pane_at(self, at: DVec2) -> Self {
        let away = |pane: &Self| pane.centre().distance(at);
        self.panes().min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(self)
    }

    /// Whether the pane shows the data set of this number.
    pub fn shows(&self, data_set: usize) -> bool {
        self.panes.count == 1 || data_set == self.pane
    }

    /// The pane's top left corner.
    pub fn pane_corner(&self) -> DVec2 {
        let Panes { columns, size, .. } = self.panes;
        size * DVec2::new((self.pane % columns) as f64, (self.pane / columns) as f64)
    }

    pub fn pane_size(&self) -> DVec2 {
        self.panes.size
    }

    /// Where the camera's target appears.
    pub fn centre(&self) -> DVec2 {
        self.pane_corner() + self.panes.size / 2.0
    }

    pub fn distance(&self) -> f64 {
        DISTANCE * self.camera.height
    }

    /// What becomes of a step in the world.
    pub fn view_from_world(&self) -> DMat3 {
        self.turn * DMat3::from_diagonal(self.stretch)
    }

    pub fn world_from_view(&self) -> DMat3 {
        DMat3::from_diagonal(self.stretch.recip()) * self.turn.transpose()
    }

    /// The unit normal in view space of a plane that has this normal in the world.
    pub fn view_normal(&self, normal: DVec3) -> DVec3 {
        (self.turn * (normal / self.stretch)).normalize()
    }

    /// A point as seen from the eye, which looks along −z.
    pub fn view(&self, point: DVec3) -> DVec3 {
        self.turn * (self.stretch * (point - DVec3::from(self.camera.target)))
            - self.distance() * DVec3::Z
    }

    /// The length in view space of one unit of the picture, at the target's depth.
    pub fn unit(&self) -> f64 {
        self.camera.height / self.panes.size.y
    }

    /// That length at the depth of a point.
    pub fn unit_at(&self, point: DVec3) -> f64 {
        let farther =
            if self.camera.orthographic { 1.0 } else { -self.view(point).z / self.distance() };
        self.unit() * farther
    }

    /// Where a point appears; `None` behind the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let unit = self.unit_at(point);
        (unit > 0.0)
            .then(|| self.centre() + self.view(point).truncate() * DVec2::new(1.0, -1.0) / unit)
    }

    /// The point at the target's depth that appears at a position.
    pub fn unproject(&self, at: DVec2) -> DVec3 {
        let offset = (at - self.centre()) * DVec2::new(1.0, -1.0) * self.unit();
        DVec3::from(self.camera.target) + self.world_from_view() * offset.extend(0.0)
    }

    /// The eye's ray through a position: its start and its unit direction.
    pub fn ray(&self, at: DVec2) -> (DVec3, DVec3) {
        let through = self.unproject(at);
        let back = self.world_from_view().z_axis;
        let ahead = if self.camera.orthographic { through } else { self.camera.target.into() };
        let start = ahead + back * self.distance();
        (start, (through - start).normalize_or(-back))
    }
}

#[test]
fn a_fitted_box_is_in_its_pane_and_rays_lead_back_to_it() {
    use super::{Axis, Input};

    let far = DVec3::splat(1e7);
    let bounds = crate::mesh::Bounds::around([far, far + DVec3::new(3.0, 1.0, 2.0)]);
    for (up, orthographic, compared) in
        [(Axis::X, false, 0), (Axis::Y, true, 1), (Axis::Z, false, 4)]
    {
        let scene = Scene {
            stretch: [1.0, 1.0 + 5.0 * compared as f64, 1.0],
            compared: vec![Input::default(); compared],
            ..Scene::default()
        };
        let camera =
            scene.fit(Camera { up, orthographic, ..Camera::default() }, bounds, [800, 500]);
        for pane in Projection::new(&scene, camera, scene.points([800, 500])).panes() {
            for corner in bounds.corners() {
                let at = pane.project(corner).unwrap();
                assert!((at - pane.centre()).abs().cmplt(pane.pane_size() / 2.0).all());
                assert_eq!(pane.pane_at(at), pane);
                let (start, direction) = pane.ray(at);
                assert!((corner - start).cross(direction).length() < 1e-7);
            }
        }
        let side = DVec3::new(1.0, -2.0, 2.0) / 3.0;
        assert!(camera.seen_from(side).world_from_view().z_axis.abs_diff_eq(side, 1e-12));
    }
}
