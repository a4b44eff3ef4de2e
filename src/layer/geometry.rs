//! The geometry of one part of a layer. It owns all that it needs, and so outlives the mesh.

use std::sync::Arc;

use super::medium::Medium;
#[cfg(feature = "render")]
use crate::compute::{DeviceSurface, DeviceTrails};
use crate::extract::{Arrow, Surface};
use crate::trace::Trace;

pub(crate) enum Geometry {
    /// An export shares the surface where it need not trim or shrink it.
    Surface(Arc<Surface>),
    Traces(Vec<Trace>),
    /// Traces along which the renderer runs [`Geometry::PARTICLES_PER_TRACE`] fading trails.
    Trails(Vec<Trace>),
    /// Each vector is as long as its arrow is drawn, and the point is the arrow's middle.
    Arrows(Vec<Arrow>),
    Medium(Medium),
    #[cfg(feature = "render")]
    DeviceSurface(Box<DeviceSurface>),
    #[cfg(feature = "render")]
    DeviceTrails(Box<DeviceTrails>),
}

impl From<Surface> for Geometry {
    fn from(surface: Surface) -> Self {
        Self::Surface(Arc::new(surface))
    }
}

impl Geometry {
    /// How many particles the renderer shows on a trace of median duration. More would merge into
    /// a line, and with fewer most of the tracing would be wasted.
    pub const PARTICLES_PER_TRACE: usize = 10;

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Surface(surface) => surface.is_empty(),
            Self::Traces(traces) | Self::Trails(traces) => {
                traces.iter().all(|trace| trace.samples.len() < 2)
            }
            Self::Arrows(arrows) => arrows.is_empty(),
            Self::Medium(medium) => medium.voxels.span.ends().is_none(),
            #[cfg(feature = "render")]
            Self::DeviceSurface(surface) => surface.triangles() == 0,
            #[cfg(feature = "render")]
            Self::DeviceTrails(trails) => trails.is_empty(),
        }
    }

    /// The triangles that a click can hit, read back from the device if need be.
    pub fn pickable(&self) -> Option<&Surface> {
        match self {
            Self::Surface(surface) => Some(surface),
            Self::Traces(_) | Self::Trails(_) | Self::Arrows(_) | Self::Medium(_) => None,
            #[cfg(feature = "render")]
            Self::DeviceSurface(surface) => surface.pickable(),
            #[cfg(feature = "render")]
            Self::DeviceTrails(_) => None,
        }
    }

    /// The device that holds the geometry, if one has made it.
    #[cfg(feature = "render")]
    pub fn device(&self) -> Option<&crate::gpu::Gpu> {
        match self {
            Self::Surface(_)
            | Self::Traces(_)
            | Self::Trails(_)
            | Self::Arrows(_)
            | Self::Medium(_) => None,
            Self::DeviceSurface(surface) => Some(&surface.gpu),
            Self::DeviceTrails(trails) => Some(trails.gpu()),
        }
    }

    pub fn triangles(&self) -> usize {
        match self {
            Self::Surface(surface) => surface.triangles().len(),
            Self::Traces(_) | Self::Trails(_) | Self::Arrows(_) | Self::Medium(_) => 0,
            #[cfg(feature = "render")]
            Self::DeviceSurface(surface) => surface.triangles(),
            #[cfg(feature = "render")]
            Self::DeviceTrails(_) => 0,
        }
    }

    /// Whether some value that colours it is NaN or infinite.
    pub fn has_invalid_values(&self) -> bool {
        #[cfg(feature = "render")]
        if let Self::DeviceSurface(surface) = self {
            return surface.has_invalid;
        }
        !self.values().all(f64::is_finite)
    }

    /// The values that colour it, unless those are on the device.
    pub fn values(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        match self {
            Self::Surface(surface) => Box::new(surface.values.iter().copied()),
            Self::Traces(traces) | Self::Trails(traces) => {
                // A seed outside the mesh has no value, and is not drawn either.
                let drawn = traces.iter().filter(|trace| trace.samples.len() > 1);
                Box::new(drawn.flat_map(|trace| &trace.samples).map(|sample| sample.value))
            }
            Self::Arrows(arrows) => Box::new(arrows.iter().map(|arrow| arrow.value)),
            // The ends of the range stand for all voxels.
            Self::Medium(medium) => Box::new(medium.voxels.span.ends().into_iter().flatten()),
            #[cfg(feature = "render")]
            Self::DeviceSurface(_) | Self::DeviceTrails(_) => Box::new(std::iter::empty()),
        }
    }
}
