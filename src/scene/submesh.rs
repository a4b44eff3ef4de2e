//! Which part of the mesh is shown.

use serde::{Deserialize, Serialize};

use crate::index::Quantity;
use crate::setting::is_default;

/// The part of the mesh that all layers show. The default is all of it, and each setting narrows
/// it further.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Submesh {
    /// The blocks or [regions](crate::Mesh3d::regions), by name or else by number from one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<String>,
    /// The first and last vertex along i in each structured block. Equal ones make a plane.
    pub i: Option<[i64; 2]>,
    /// The first and last vertex along j.
    pub j: Option<[i64; 2]>,
    /// The first and last vertex along k.
    pub k: Option<[i64; 2]>,
    /// Keeps whole elements by their values.
    pub threshold: Option<Threshold>,
}

/// Keeps the elements at all of whose vertices a quantity lies within bounds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Threshold {
    /// The quantity whose values decide.
    pub by: Quantity,
    /// The least value that is kept.
    pub min: Option<f64>,
    /// The greatest value that is kept.
    pub max: Option<f64>,
    /// Whether one vertex within the bounds is enough.
    #[serde(default, skip_serializing_if = "is_default")]
    pub any_vertex: bool,
}

impl Threshold {
    /// Keeps `by` from `min` to `max`. A bound that is `None` is open.
    pub fn new(by: impl Into<Quantity>, min: Option<f64>, max: Option<f64>) -> Self {
        Self { by: by.into(), min, max, any_vertex: false }
    }

    /// Whether an element with these values at its vertices is kept.
    pub(crate) fn keeps(&self, values: &[f64]) -> bool {
        let bounds = self.min.unwrap_or(f64::NEG_INFINITY)..=self.max.unwrap_or(f64::INFINITY);
        let is_within = |value| bounds.contains(value);
        if self.any_vertex { values.iter().any(is_within) } else { values.iter().all(is_within) }
    }
}

impl Submesh {
    pub(crate) fn is_whole(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn ranges(&self) -> [Option<[i64; 2]>; 3] {
        [self.i, self.j, self.k]
    }
}
