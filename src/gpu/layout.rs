//! How positions and values are kept in single precision.
//!
//! An origin is subtracted and a scale divided out while numbers are still `f64`, so they are as
//! good far from zero, and at any size, as they are near one.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use crate::index::Span;
use crate::mesh::Bounds;

/// The space in which the mesh fits the unit ball.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Model {
    pub origin: DVec3,
    pub radius: f64,
}

impl Model {
    pub fn of(bounds: Bounds) -> Self {
        let radius = bounds.diagonal() / 2.0;
        Self { origin: bounds.centre(), radius: if radius.is_normal() { radius } else { 1.0 } }
    }

    #[inline]
    pub fn point(&self, point: [f64; 3]) -> [f32; 3] {
        ((DVec3::from(point) - self.origin) / self.radius).as_vec3().into()
    }
}

/// Stands for a value that is not finite.
pub(crate) const INVALID: f32 = -1e30;

/// Values as shares of `width` above `start`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stored {
    pub start: f64,
    pub width: f64,
}

impl Stored {
    pub fn of(span: Span) -> Self {
        Self {
            start: span.ends().map_or(0.0, |[low, _]| low),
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
        if share.abs() > 1e6 { f64::NAN } else { self.start + f64::from(share) * self.width }
    }
}

/// One layout for all geometry; each shader says what `vector` and `extra` are to it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub position: [f32; 3],
    /// From 0 to 1 over the range that is [`Stored`].
    pub value: f32,
    pub vector: [f32; 3],
    pub extra: u32,
}

const _: () = assert!(size_of::<Vertex>() == 32);
