//! A scene's geometry, which owns all that it needs and so outlives the mesh.

use std::sync::Arc;
use std::time::Duration;

use super::Legend;
use crate::extract::{Arrow, Surface};
use crate::index::Quantity;
use crate::mesh::Bounds;
use crate::scene::{Clip, Layer, Scene};
use crate::trace::Trace;

pub(crate) struct Drawing {
    pub bounds: Bounds,
    /// The clips that the caps were made for.
    pub clips: Vec<Clip>,
    pub layers: Vec<Drawn>,
    pub legends: Vec<Legend>,
    /// The time of the step, in a series.
    pub time: Option<f64>,
    /// What went wrong outside the layers.
    pub error: Option<String>,
    /// How long it took to make.
    pub duration: Duration,
}

impl Default for Drawing {
    fn default() -> Self {
        let (clips, layers, legends, time, error, duration) = Default::default();
        Self { bounds: Bounds::EMPTY, clips, layers, legends, time, error, duration }
    }
}

impl Drawing {
    /// What was made for a layer. The layer may have been edited since.
    pub fn of(&self, layer: &Layer) -> Option<&Drawn> {
        self.layers.iter().find(|drawn| drawn.id == layer.id.0)
    }

    /// Each part of the scene's visible layers.
    pub fn parts<'a>(&'a self, scene: &'a Scene) -> impl Iterator<Item = (&'a Layer, &'a Part)> {
        let visible = scene.layers.iter().enumerate().filter(|(_, layer)| layer.visible);
        visible.flat_map(move |(place, layer)| {
            // A cloned layer has its original's identity, so the place decides between them.
            let drawn = self
                .layers
                .get(place)
                .filter(|drawn| drawn.id == layer.id.0)
                .or_else(|| self.of(layer));
            drawn.into_iter().flat_map(|drawn| &drawn.parts).map(move |part| (layer, part))
        })
    }

    /// The first thing that went wrong.
    pub fn first_error(&self) -> Option<&String> {
        self.error.iter().chain(self.layers.iter().flat_map(|drawn| &drawn.error)).next()
    }

    /// The clips that the renderer must trim a part by, each with its place among all.
    pub fn trimming(&self, layer: &Layer, part: &Part) -> impl Iterator<Item = (usize, &Clip)> {
        let (applies, role) = (layer.clipped && part.role != Role::Whole, part.role);
        self.clips
            .iter()
            .enumerate()
            .filter(move |(number, _)| applies && role != Role::Cap(*number))
    }
}

/// What was made for one layer.
#[derive(Default)]
pub(crate) struct Drawn {
    pub id: u64,
    pub parts: Vec<Part>,
    /// A line for the picture itself.
    pub caption: Option<String>,
    /// Which processor made it and why, if there was a choice.
    pub verdict: Option<String>,
    pub notes: Vec<String>,
    pub error: Option<String>,
}

pub(crate) struct Part {
    pub geometry: Arc<Geometry>,
    pub role: Role,
    /// The quantity through whose scale its values become colours.
    pub scale: Option<Quantity>,
    /// Whether some of those values are NaN or infinite.
    pub has_invalid: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// To be trimmed by all clips.
    Body,
    /// It lies on the clip of this number, and is trimmed by the others.
    Cap(usize),
    /// The clips have had their effect.
    Whole,
    /// Like a body, but faint and grey.
    Ghost,
}

#[expect(clippy::large_enum_variant, reason = "there are few, each behind an `Arc`")]
pub(crate) enum Geometry {
    Surface(Surface),
    Traces(Vec<Trace>),
    /// With the distance between them.
    Arrows(Vec<Arrow>, f64),
    #[cfg(feature = "render")]
    Emitted(Box<crate::compute::Emitted>),
    #[cfg(feature = "render")]
    Flock(Box<crate::compute::Flock>),
}

impl Geometry {
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Surface(surface) => surface.is_empty(),
            Self::Traces(traces) => traces.iter().all(|trace| trace.samples.len() < 2),
            Self::Arrows(arrows, _) => arrows.is_empty(),
            #[cfg(feature = "render")]
            Self::Emitted(emitted) => emitted.triangles() == 0,
            #[cfg(feature = "render")]
            Self::Flock(flock) => flock.is_empty(),
        }
    }

    /// The surface that it is, read back from the device if need be.
    pub fn surface(&self) -> Option<&Surface> {
        match self {
            Self::Surface(surface) => Some(surface),
            #[cfg(feature = "render")]
            Self::Emitted(emitted) => Some(emitted.surface()),
            _ => None,
        }
    }

    /// Like [`surface`](Self::surface), for a caller that must know if the device fails.
    pub fn into_surface(self) -> Result<Surface, crate::mesh::BoxError> {
        match self {
            #[cfg(feature = "render")]
            Self::Emitted(emitted) => Ok(emitted.read_back()?),
            other => Ok(other.surface().cloned().unwrap_or_default()),
        }
    }

    pub fn triangles(&self) -> usize {
        match self {
            Self::Surface(surface) => surface.triangles().len(),
            #[cfg(feature = "render")]
            Self::Emitted(emitted) => emitted.triangles(),
            _ => 0,
        }
    }

    pub fn has_invalid(&self) -> bool {
        match self {
            #[cfg(feature = "render")]
            Self::Emitted(emitted) => emitted.has_invalid,
            _ => !self.values().all(f64::is_finite),
        }
    }

    /// The values that it is coloured by, unless those are on the device.
    pub fn values(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        match self {
            Self::Surface(surface) => Box::new(surface.values.iter().copied()),
            Self::Traces(traces) => {
                Box::new(traces.iter().flat_map(|trace| &trace.samples).map(|sample| sample.value))
            }
            Self::Arrows(arrows, _) => Box::new(arrows.iter().map(|arrow| arrow.value)),
            #[cfg(feature = "render")]
            Self::Emitted(_) | Self::Flock(_) => Box::new(std::iter::empty()),
        }
    }
}
