//! The camera as the shaders see it, and what it can see at all.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};

use super::FrameState;
use crate::gpu::ModelSpace;
use crate::scene::{Clip, Cut, Projection};

/// How far beyond the mesh's ball, in its radii, things are still drawn.
const DEPTH_MARGIN: f64 = 3.0;

/// From within the mesh, the near plane stays this share of the target's distance ahead of the eye.
const NEAREST_PLANE: f64 = 0.02;

/// Nothing is lifted by more than this share of that distance, lest it pass the eye.
const HIGHEST_LIFT: f64 = 0.05;

/// Surfaces in one place get depths this far apart, in the mesh's radii, by rounding alone.
const DEPTH_NOISE: f64 = 4e-5;

/// Shading by depth needs a point's length to be many roundings of a depth.
const LEAST_DEPTH_PER_POINT: f64 = 1e-6;

/// How many points a surface overlaps a cap. That of a ball is made of chords, and so lies a little
/// off the ball.
const PLANE_OVERLAP: f32 = 0.1;
const BALL_OVERLAP: f32 = 0.5;

/// The part of a picture that is drawn at once, in pixels. It may reach beyond the picture.
#[derive(Clone, Copy)]
pub(crate) struct Tile {
    pub corner: [i32; 2],
    pub size: [u32; 2],
}

impl Tile {
    /// What the tile has of a frame's pane, if anything. Whole panes have one size in pixels, so that
    /// the same textures serve them all.
    pub(super) fn within_pane(self, frame: &FrameState) -> Option<Self> {
        let corner = (frame.projection.pane_corner() * frame.pixels_per_point).round();
        let size = (frame.projection.pane_size() * frame.pixels_per_point).floor();
        let own_corner = DVec2::from(self.corner.map(f64::from));
        let start = corner.max(own_corner);
        let end = (corner + size).min(own_corner + DVec2::from(self.size.map(f64::from)));
        start.cmplt(end).all().then(|| Self {
            corner: start.to_array().map(|pixels| pixels as i32),
            size: (end - start).to_array().map(|pixels| pixels as u32),
        })
    }
}

/// The fields are described in `frame.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FrameUniform {
    clip_from_view: [f32; 16],
    view_from_model: [f32; 16],
    model_from_view: [[f32; 4]; 3],
    lens: [f32; 4],
    background: [f32; 4],
    unit: f32,
    perspective: f32,
    samples_per_point: f32,
    centre_z: f32,
    near: f32,
    far: f32,
    least_lift: f32,
    occlusion_radius: f32,
    depth_per_point: [f32; 2],
    model_length: f32,
    padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ClipUniform {
    shape: [f32; 4],
    is_ball: u32,
    sign: f32,
    overlap: f32,
    padding: u32,
}

const _: () = assert!(size_of::<FrameUniform>() == 256 && size_of::<ClipUniform>() == 32);

/// The space that one tile shows.
pub(super) struct Frustum {
    pub uniform: FrameUniform,
    pub model: ModelSpace,
    /// The stretched length that is one in view space: the radius of all that is drawn.
    pub scale: f64,
    projection: Projection,
    view_from_model: DMat4,
    /// The four sides in view space, each with its unit normal inwards.
    sides: [DVec4; 4],
    /// Whether the near plane may cut the mesh, and so let the eye look into it.
    pub reaches_into_mesh: bool,
}

impl Frustum {
    /// `side` is the number of samples along each side of a pixel.
    pub fn new(frame: &FrameState, model: ModelSpace, tile: Tile, side: u32) -> Self {
        let projection = &frame.projection;
        let corner = DVec2::from(tile.corner.map(f64::from)) / frame.pixels_per_point;
        let size = DVec2::from(tile.size.map(f64::from)) / frame.pixels_per_point;
        let bounds = frame.drawing.bounds;
        let radius = (bounds.extent() * projection.stretch).length() / 2.0;
        let scale = if radius.is_normal() { radius } else { 1.0 };
        let centre = projection.view(bounds.centre()) / scale;
        let distance = projection.distance() / scale;
        let is_perspective = !projection.camera.orthographic;
        let mut unit = projection.unit() / scale;
        let mut near = -centre.z - DEPTH_MARGIN;
        let mut far = -centre.z + DEPTH_MARGIN;
        let mut least_lift = DEPTH_NOISE;
        if is_perspective {
            unit /= distance;
            near = near.max(NEAREST_PLANE * distance);
            far = far.max(2.0 * near);
            least_lift = least_lift.min(HIGHEST_LIFT * distance);
        }

        // Depth runs from one at the near plane to zero at the far one, where floats are densest.
        let depth_scale = if is_perspective { near } else { 1.0 } / (far - near);
        let z = DVec4::new(0.0, 0.0, 1.0, far) * depth_scale;
        let w = if is_perspective { DVec4::NEG_Z } else { DVec4::W };
        let shift =
            (2.0 * projection.centre() - 2.0 * corner - size) / size * DVec2::new(1.0, -1.0);
        let half = unit * size / 2.0;
        let x = DVec4::X / half.x + w * shift.x;
        let y = DVec4::Y / half.y + w * shift.y;
        let depth_per_point = DVec2::new(
            if is_perspective { unit } else { 0.0 },
            (unit * depth_scale).max(if is_perspective { 0.0 } else { LEAST_DEPTH_PER_POINT }),
        );
        let view_from_model = DMat4::from_mat3_translation(
            projection.view_from_world() * (model.radius / scale),
            projection.view(model.origin) / scale,
        );
        let DMat3 { x_axis, y_axis, z_axis } =
            projection.world_from_view() * (scale / model.radius);
        let uniform = FrameUniform {
            clip_from_view: DMat4::from_cols(x, y, z, w).transpose().as_mat4().to_cols_array(),
            view_from_model: view_from_model.as_mat4().to_cols_array(),
            model_from_view: [x_axis, y_axis, z_axis].map(|axis| axis.extend(0.0).as_vec4().into()),
            lens: DVec4::from((half, -shift * half)).as_vec4().into(),
            background: frame.background().map(|channel| channel as f32),
            unit: unit as f32,
            perspective: is_perspective.into(),
            samples_per_point: (frame.pixels_per_point * f64::from(side)) as f32,
            centre_z: centre.z as f32,
            near: near as f32,
            far: far as f32,
            least_lift: least_lift as f32,
            occlusion_radius: frame.occlusion_radius() as f32,
            depth_per_point: depth_per_point.as_vec2().into(),
            model_length: (projection.stretch.min_element() * model.radius / scale) as f32,
            padding: 0,
        };
        Self {
            uniform,
            model,
            scale,
            projection: *projection,
            view_from_model,
            sides: [w + x, w - x, w + y, w - y].map(|side| side / side.truncate().length()),
            reaches_into_mesh: near > -centre.z - 1.0,
        }
    }

    /// How far ahead the centre of a ball in the model is, if any of the ball is in sight.
    pub fn distance_if_seen(&self, centre: DVec3, radius: f64) -> Option<f64> {
        let seen = self.view_from_model * centre.extend(1.0);
        let radius =
            radius * self.projection.stretch.max_element() * self.model.radius / self.scale;
        let is_beside = self.sides.iter().any(|side| side.dot(seen) < -radius);
        (!is_beside).then_some(-seen.z)
    }

    pub fn clip_uniform(&self, clip: &Clip) -> ClipUniform {
        let Self { projection, model, scale, .. } = self;
        let common = ClipUniform { sign: clip.sign() as f32, ..ClipUniform::zeroed() };
        match clip.cut {
            Cut::Plane { normal, .. } => {
                let normal = DVec3::from(normal).normalize();
                let to_plane =
                    projection.view_from_world() * normal * -clip.cut.beyond(model.origin);
                let normal = projection.view_normal(normal);
                let distance = normal.dot(projection.view(model.origin) + to_plane) / scale;
                let shape = normal.extend(distance).as_vec4().into();
                ClipUniform { shape, overlap: PLANE_OVERLAP, ..common }
            }
            Cut::Ball { centre, radius } => {
                let radius = radius * projection.stretch.min_element();
                let shape =
                    (projection.view(centre.into()).extend(radius) / scale).as_vec4().into();
                ClipUniform { shape, is_ball: 1, overlap: BALL_OVERLAP, ..common }
            }
        }
    }
}
