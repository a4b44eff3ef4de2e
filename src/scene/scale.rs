//! How values become colours.

use serde::{Deserialize, Serialize};

use crate::index::Quantity;
use crate::layer::NORMAL_SUFFIX;
use crate::setting::is_default;

/// The colours of one quantity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Scale {
    /// The colours, from low to high.
    #[serde(default)]
    pub map: Map,
    /// Whether they run from high to low instead.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reversed: bool,
    /// The values at the two ends.
    #[serde(default)]
    pub range: Range,
    /// Whether a range that is not fixed is that of all steps of a series. For a running solver it
    /// is that of the steps so far.
    #[serde(default, skip_serializing_if = "is_default")]
    pub all_steps: bool,
    /// Whether equal steps of colour are equal factors.
    #[serde(default, skip_serializing_if = "is_default")]
    pub logarithmic: bool,
    /// The number of steps of colour; zero for a smooth scale.
    #[serde(default, skip_serializing_if = "is_default")]
    pub bands: u32,
    /// What the legend says in place of the quantity's name and unit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// The quantity that this scale colours.
    pub quantity: Quantity,
}

impl Scale {
    /// The default: viridis over the whole range, but categories for regions, tags and groups,
    /// blue to red about zero for a normal component, and greys for a luminance.
    pub fn new(quantity: impl Into<Quantity>) -> Self {
        let quantity = quantity.into();
        let (map, range) = match quantity.field.as_str() {
            _ if quantity.numbers_groups() => (Map::Categorical, Range::Automatic),
            name if name.ends_with(NORMAL_SUFFIX) => (Map::BlueRed, Range::Symmetric),
            name if name.starts_with("luminance(") => (Map::Greys, Range::Automatic),
            _ => (Map::Viridis, Range::Automatic),
        };
        Self {
            quantity,
            map,
            reversed: false,
            range,
            all_steps: false,
            logarithmic: false,
            bands: 0,
            title: None,
        }
    }

    /// Whether each value that occurs gets a colour. In a fixed range, each whole number does.
    pub(crate) fn lists_categories(&self) -> bool {
        self.map == Map::Categorical && !matches!(self.range, Range::Fixed(_))
    }

    /// The scale as far as a drawing depends on it; `None` if the default gives the same drawing.
    pub(super) fn for_geometry(&self) -> Option<Self> {
        let reduced = |scale: &Self| Self {
            map: if scale.lists_categories() { Map::Categorical } else { Map::default() },
            all_steps: scale.all_steps,
            logarithmic: scale.logarithmic,
            ..Self::new(&scale.quantity)
        };
        Some(reduced(self)).filter(|own| *own != reduced(&Self::new(&self.quantity)))
    }
}

/// The values at the ends of a scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Range {
    /// The lowest and highest value on the whole mesh.
    #[default]
    Automatic,
    /// The automatic range, widened to have zero in the middle.
    Symmetric,
    /// The given lowest and highest value.
    Fixed([f64; 2]),
}

/// A colour map. All the sequential ones but turbo are perceptually uniform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Map {
    #[default]
    Viridis,
    Plasma,
    Inferno,
    Cividis,
    Turbo,
    Greys,
    BlueRed,
    PurpleOrange,
    Categorical,
}
