//! How positions and values are kept in single precision.
//!
//! An origin is subtracted and a scale divided out while numbers are still `f64`, so they are as
//! good far from zero, and at any size, as they are near one.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use crate::index::Span;
use crate::mesh::Bounds;

/// The space in which the mesh fits the unit ball.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ModelSpace {
    pub origin: DVec3,
    pub radius: f64,
}

impl ModelSpace {
    pub fn of(bounds: Bounds) -> Self {
        let radius = bounds.diagonal() / 2.0;
        Self { origin: bounds.centre(), radius: if radius.is_normal() { radius } else { 1.0 } }
    }

    #[inline]
    pub fn point(&self, point: [f64; 3]) -> [f32; 3] {
        ((DVec3::from(point) - self.origin) / self.radius).as_vec3().into()
    }

    pub fn world_point(&self, point: [f32; 3]) -> [f64; 3] {
        (self.origin + Vec3::from(point).as_dvec3() * self.radius).into()
    }
}

/// Stands for a value that is not finite, since shaders need not honour NaN.
pub(crate) const INVALID: f32 = -1e30;

/// How values are kept on the device: as shares of `width` above `start`, between −1 and 1.
#[derive(Clone, Copy, Default)]
pub(crate) struct ValueScaling {
    pub start: f64,
    pub width: f64,
}

impl ValueScaling {
    pub fn of(span: Span) -> Self {
        Self {
            // Floats are densest near zero, so from there no far outlier costs the others their digits.
            start: span.ends().map_or(0.0, |[low, high]| 0f64.clamp(low, high)),
            width: if span.width().is_normal() { span.width() } else { 0.0 },
        }
    }

    #[inline]
    pub fn store(&self, value: f64) -> f32 {
        if value.is_finite() {
            ((value - self.start) / self.width.max(f64::MIN_POSITIVE)) as f32
        } else {
            INVALID
        }
    }

    pub fn restore(&self, share: f32) -> f64 {
        // Interpolation with `INVALID` gives any number that is far outside the range.
        if share.abs() > 1e6 { f64::NAN } else { self.start + f64::from(share) * self.width }
    }
}

/// A number as the sum of two floats, which have fourteen digits together.
pub(crate) fn in_two_parts(number: f64) -> [f32; 2] {
    let large = number as f32;
    [large, (number - f64::from(large)) as f32]
}

/// One layout for all geometry; each shader says what `vector` and `extra` are to it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct GpuVertex {
    pub position: [f32; 3],
    /// As a [`ValueScaling`] stores it.
    pub value: f32,
    pub vector: [f32; 3],
    pub extra: u32,
}

const _: () = assert!(size_of::<GpuVertex>() == 32);

/// A unit normal in the ten bits for each axis that the shaders read from a vertex's `extra`.
pub(crate) fn pack_normal(normal: [f32; 3]) -> u32 {
    let [x, y, z] = normal.map(|part| (part * 511.0 + 511.5) as u32);
    x | y << 10 | z << 20
}

pub(crate) fn unpack_normal(bits: u32) -> [f32; 3] {
    let parts = [0, 10, 20].map(|shift| (bits >> shift & 1023) as f32 - 511.0);
    Vec3::from(parts).normalize_or(Vec3::Z).into()
}
