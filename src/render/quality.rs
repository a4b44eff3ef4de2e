//! How much time a picture is worth.

use serde::{Deserialize, Serialize};

/// How much time a picture is worth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Quality {
    /// What a slow window draws while things move: one sample a pixel, and no depth cues.
    Draft,
    /// What the window draws at rest: four samples a pixel.
    #[default]
    Normal,
    /// For print: nine samples a pixel.
    Best,
}

impl Quality {
    /// The samples along each side of a pixel.
    pub(super) fn side(self) -> u32 {
        match self {
            Self::Draft => 1,
            Self::Normal => 2,
            Self::Best => 3,
        }
    }

    /// How many of the nearest translucent layers are blended in their true order.
    pub(super) fn peels(self) -> usize {
        match self {
            Self::Draft => 1,
            Self::Normal => 2,
            Self::Best => 3,
        }
    }

    /// The length of a step through a medium, in voxels.
    pub(super) fn step_in_voxels(self) -> f64 {
        match self {
            Self::Draft => 4.0,
            Self::Normal => 1.0,
            Self::Best => 0.5,
        }
    }
}
