//! What gives a layer its colour.

use serde::{Deserialize, Serialize};

use crate::index::Quantity;

/// Follows a vector field's name in the name of its component along a cut's normal.
pub(crate) const NORMAL_SUFFIX: &str = ", normal component";

/// What gives a layer its colour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Colour {
    /// A grey that suits the theme.
    #[default]
    Plain,
    /// One colour.
    Solid {
        /// Red, green and blue.
        rgb: [u8; 3],
    },
    /// A quantity, through its scale.
    Field(Quantity),
    /// For traces: the time since the seed.
    Time,
    /// For arrows on cuts: the component along the cut's normal.
    NormalComponent,
}

impl Colour {
    /// The colour as far as geometry depends on it. A solid colour is the renderer's matter.
    pub(crate) fn for_geometry(&self) -> Self {
        if let Self::Solid { .. } = self { Self::Plain } else { self.clone() }
    }

    pub(crate) fn quantity(&self) -> Option<&Quantity> {
        if let Self::Field(quantity) = self { Some(quantity) } else { None }
    }
}
