//! The numbers that are read beside the picture: plots, and a measurement.

use serde::{Deserialize, Serialize};

use crate::index::Quantity;
use crate::mesh::Point;
use crate::setting::{Checked, is_true, require_finite, yes};

/// Some quantities along a line or over time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Plot {
    /// What stands over the plot in place of its own description.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub visible: bool,
    pub curves: Vec<Quantity>,
    pub of: PlotSubject,
}

/// Where a plot's values are taken. Points are those of the mesh without its warp.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub(crate) enum PlotSubject {
    /// Along a line, in the current step.
    Line { from: Point, to: Point },
    /// At a point, in each step.
    Point { at: Point },
    /// Over a part of the scene, in each step.
    Measurement { over: Over, statistic: Statistic },
}

/// One of the figures of a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Statistic {
    Mean,
    Integral,
    Min,
    Max,
    Flux,
    /// The volume, area or length of the part itself.
    Measure,
}

/// A quantity whose totals over a part of the scene are kept in sight.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MeasuredQuantity {
    pub of: Quantity,
    pub over: Over,
}

/// The part of a scene that is measured.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Over {
    /// The elements, as far as the clips and the levels of volume layers keep them.
    #[default]
    Mesh,
    /// What those leave of the boundary.
    Boundary,
    /// The part of that which has any of these tags.
    Tags(Vec<i32>),
    /// The slices, or in a scene without any, the caps that close the boundary.
    Cut,
    /// The isosurfaces, or in a scene without any, the levels of volume layers.
    Level,
}

impl Statistic {
    pub const ALL: [Self; 6] =
        [Self::Mean, Self::Integral, Self::Min, Self::Max, Self::Flux, Self::Measure];

    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "Mean",
            Self::Integral => "Integral",
            Self::Min => "Minimum",
            Self::Max => "Maximum",
            Self::Flux => "Flux",
            Self::Measure => "Area or volume",
        }
    }
}

impl Plot {
    pub fn new(curve: Quantity, of: PlotSubject) -> Self {
        Self { title: None, visible: true, curves: vec![curve], of }
    }

    pub fn is_over_time(&self) -> bool {
        !matches!(self.of, PlotSubject::Line { .. })
    }

    pub fn is_of_measurement(&self) -> bool {
        matches!(self.of, PlotSubject::Measurement { .. })
    }

    pub(super) fn check(&self) -> Checked {
        match self.of {
            PlotSubject::Line { from, to } => {
                require_finite("the ends", from.into_iter().chain(to))
            }
            PlotSubject::Point { at } => require_finite("the point", at),
            PlotSubject::Measurement { .. } => Ok(()),
        }
    }
}
