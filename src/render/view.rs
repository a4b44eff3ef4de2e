//! The camera as the shaders see it.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, DVec4};

use crate::gpu::ModelSpace;
use crate::scene::{Clip, Cut, Projection};

/// How far beyond the mesh's ball, in its radii, things are still drawn.
const DEPTH_MARGIN: f64 = 3.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FrameUniform {
    clip_from_view: [f32; 16],
    view_from_model: [f32; 16],
    unit: f32,
    orthographic: u32,
    pixels_per_point: f32,
    centre_z: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ClipUniform {
    shape: [f32; 4],
    is_ball: u32,
    sign: f32,
    padding: [u32; 2],
}

const _: () = assert!(size_of::<FrameUniform>() == 144 && size_of::<ClipUniform>() == 32);

impl FrameUniform {
    /// For the part of the picture from `corner` on that is `size` large, both in points.
    pub fn new(
        projection: &Projection,
        model: ModelSpace,
        corner: DVec2,
        size: DVec2,
        pixels_per_point: f64,
    ) -> Self {
        let centre = projection.view(model.origin) / model.radius;
        let distance = projection.distance() / model.radius;
        let orthographic = projection.camera.orthographic;
        let unit = projection.camera.height
            / projection.size.y
            / model.radius
            / if orthographic { 1.0 } else { distance };
        let near = -centre.z - DEPTH_MARGIN;
        let far = -centre.z + DEPTH_MARGIN;
        // Depth runs from one at the near plane to zero at the far one, where floats are densest.
        let (z, w) = if orthographic {
            (DVec4::new(0.0, 0.0, 1.0, far) / (far - near), DVec4::W)
        } else {
            // From within the mesh, the near plane stays a little ahead of the eye.
            let near = near.max(0.02 * distance);
            let far = far.max(2.0 * near);
            (DVec4::new(0.0, 0.0, 1.0, far) * (near / (far - near)), DVec4::NEG_Z)
        };
        let shift = (projection.size - 2.0 * corner - size) / size;
        let x = DVec4::X * 2.0 / (unit * size.x) + w * shift.x;
        let y = DVec4::Y * 2.0 / (unit * size.y) - w * shift.y;
        Self {
            clip_from_view: DMat4::from_cols(x, y, z, w).transpose().as_mat4().to_cols_array(),
            view_from_model: DMat4::from_mat3_translation(projection.view_from_world, centre)
                .as_mat4()
                .to_cols_array(),
            unit: unit as f32,
            orthographic: orthographic.into(),
            pixels_per_point: pixels_per_point as f32,
            centre_z: centre.z as f32,
        }
    }
}

impl ClipUniform {
    pub fn new(clip: &Clip, projection: &Projection, model: ModelSpace) -> Self {
        let (shape, is_ball) = match clip.cut {
            Cut::Plane { normal, .. } => {
                let normal = projection.view_from_world * DVec3::from(normal).normalize();
                let origin_height = normal.dot(projection.view(model.origin));
                let distance = (origin_height - clip.cut.beyond(model.origin)) / model.radius;
                (normal.extend(distance), 0)
            }
            Cut::Ball { centre, radius } => {
                (projection.view(centre.into()).extend(radius) / model.radius, 1)
            }
        };
        Self { shape: shape.as_vec4().into(), is_ball, sign: clip.sign() as f32, padding: [0; 2] }
    }
}
