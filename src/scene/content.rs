//! What a layer shows.

use serde::{Deserialize, Serialize};

use super::{Cut, is_default, is_true, yes};
use crate::extract;
use crate::index::Quantity;
use crate::mesh::Point;
use crate::trace::{Direction, Seeds, Settings};
use crate::tracery::Order;

/// Which elements are shrunken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Selection {
    /// All of them.
    #[default]
    All,
    /// As [`extract::Selection::Slab`].
    Slab { normal: Point, distance: f64, thickness: f64 },
    /// As [`extract::Selection::Neighbourhood`].
    Neighbourhood { element: usize, depth: usize },
}

impl From<Selection> for extract::Selection<'_> {
    fn from(elements: Selection) -> Self {
        match elements {
            Selection::All => Self::All,
            Selection::Slab { normal, distance, thickness } => {
                Self::Slab { normal, distance, thickness }
            }
            Selection::Neighbourhood { element, depth } => Self::Neighbourhood { element, depth },
        }
    }
}

/// Which lines of a flow are traced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Lines {
    /// Along the field of the current step.
    #[default]
    Stream,
    /// The ways of particles released at the current step.
    Path,
    /// The particles released from the first step to the current one.
    Streak,
}

/// What a layer shows. Variants may gain fields, so they are made by the functions below.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Content {
    /// The boundary.
    #[non_exhaustive]
    Surface {
        /// Whether the clips' cuts are closed.
        #[serde(default = "yes", skip_serializing_if = "is_true")]
        caps: bool,
        /// Whether the clips keep whole elements and cut none.
        #[serde(default, skip_serializing_if = "is_default")]
        whole_elements: bool,
    },
    /// The boundary's creases and borders.
    #[non_exhaustive]
    Outline {},
    /// The elements of lower dimension than the mesh.
    #[non_exhaustive]
    LowerElements {},
    /// A cut alone.
    #[non_exhaustive]
    Slice {
        /// Where it cuts.
        cut: Cut,
    },
    /// Isosurfaces.
    #[non_exhaustive]
    Isosurface {
        /// The values.
        levels: Vec<f64>,
        /// What takes them.
        of: Quantity,
    },
    /// The volume in which a quantity lies below a level, above one, or between two.
    #[non_exhaustive]
    Volume {
        /// The lowest value kept.
        min: Option<f64>,
        /// The highest value kept.
        max: Option<f64>,
        /// The quantity.
        of: Quantity,
    },
    /// Elements drawn apart.
    #[non_exhaustive]
    Shrunken {
        /// Which.
        #[serde(default, skip_serializing_if = "is_default")]
        elements: Selection,
    },
    /// Streamlines, pathlines or streaklines.
    #[non_exhaustive]
    Traces {
        /// Which of the three.
        #[serde(default, skip_serializing_if = "is_default")]
        lines: Lines,
        /// The vector field.
        of: Quantity,
        /// Where they start.
        #[serde(default)]
        seeds: Seeds,
        /// How they are integrated.
        #[serde(default)]
        settings: Settings,
    },
    /// Particles that move with the flow and leave fading trails.
    #[non_exhaustive]
    Trails {
        /// The vector field.
        of: Quantity,
        /// Where they start, and how many there are.
        #[serde(default = "Content::trail_seeds")]
        seeds: Seeds,
    },
    /// Arrows.
    #[non_exhaustive]
    Glyphs {
        /// About how many.
        #[serde(default = "Content::glyph_count")]
        count: usize,
        /// Whether they lie on the scene's caps and slices, projected, and not throughout.
        #[serde(default, skip_serializing_if = "is_default")]
        on_cuts: bool,
        /// The vector field.
        of: Quantity,
    },
    /// The tracery mesh.
    #[non_exhaustive]
    Tracery {
        /// How its elements are chosen.
        #[serde(default)]
        order: Order,
        /// Whether it is one solid, cut and capped by clips, and not shrunken elements.
        #[serde(default, skip_serializing_if = "is_default")]
        solid: bool,
        /// Whether the removed elements show faintly.
        #[serde(default, skip_serializing_if = "is_default")]
        removed: bool,
    },
}

impl Content {
    /// The boundary, capped where it is clipped.
    pub fn surface() -> Self {
        Self::Surface { caps: true, whole_elements: false }
    }

    /// The boundary's creases and borders.
    pub fn outline() -> Self {
        Self::Outline {}
    }

    /// The elements of lower dimension than the mesh.
    pub fn lower_elements() -> Self {
        Self::LowerElements {}
    }

    /// A cut alone.
    pub fn slice(cut: Cut) -> Self {
        Self::Slice { cut }
    }

    /// Isosurfaces of a quantity.
    pub fn isosurface(of: impl Into<Quantity>, levels: impl Into<Vec<f64>>) -> Self {
        Self::Isosurface { of: of.into(), levels: levels.into() }
    }

    /// The volume in which a quantity is at least `min` and at most `max`.
    pub fn volume(of: impl Into<Quantity>, min: Option<f64>, max: Option<f64>) -> Self {
        Self::Volume { of: of.into(), min, max }
    }

    /// Elements drawn apart.
    pub fn shrunken(elements: Selection) -> Self {
        Self::Shrunken { elements }
    }

    /// Streamlines both ways from the seeds.
    pub fn streamlines(of: impl Into<Quantity>, seeds: Seeds) -> Self {
        let settings = Settings { direction: Direction::Both, ..Settings::default() };
        Self::Traces { lines: Lines::Stream, of: of.into(), seeds, settings }
    }

    /// Moving particles with trails.
    pub fn trails(of: impl Into<Quantity>, seeds: Seeds) -> Self {
        Self::Trails { of: of.into(), seeds }
    }

    /// Arrows throughout the mesh.
    pub fn glyphs(of: impl Into<Quantity>) -> Self {
        Self::Glyphs { of: of.into(), count: Self::glyph_count(), on_cuts: false }
    }

    /// The best tracery, as shrunken elements.
    pub fn tracery() -> Self {
        Self::Tracery { order: Order::Best, solid: false, removed: false }
    }

    pub(crate) fn trail_seeds() -> Seeds {
        Seeds::Auto { count: 4000 }
    }

    pub(crate) fn glyph_count() -> usize {
        800
    }

    /// The quantity that the geometry comes from.
    pub(crate) fn quantity(&self) -> Option<&Quantity> {
        match self {
            Self::Isosurface { of, .. }
            | Self::Volume { of, .. }
            | Self::Traces { of, .. }
            | Self::Trails { of, .. }
            | Self::Glyphs { of, .. } => Some(of),
            _ => None,
        }
    }

    pub(crate) fn has_levels(&self) -> bool {
        matches!(self, Self::Isosurface { .. } | Self::Volume { .. })
    }

    pub(crate) fn levels_mut(&mut self) -> Vec<&mut f64> {
        match self {
            Self::Isosurface { levels, .. } => levels.iter_mut().collect(),
            Self::Volume { min, max, .. } => min.iter_mut().chain(max).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it is about the elements themselves, so that a coarser mesh cannot stand in.
    pub(crate) fn shows_elements(&self) -> bool {
        matches!(self, Self::Shrunken { .. } | Self::Tracery { .. })
    }

    /// The clips that bound a volume.
    pub(crate) fn level_clips(&self) -> Vec<extract::Clip<'static>> {
        let Self::Volume { min, max, of } = self else { return Vec::new() };
        let min = min.map(|level| extract::Clip::super_level(of, level));
        min.into_iter().chain(max.map(|level| extract::Clip::sub_level(of, level))).collect()
    }

    pub(crate) fn is_shrunken(&self) -> bool {
        matches!(self, Self::Shrunken { .. } | Self::Tracery { solid: false, .. })
    }

    /// What users call it.
    pub(crate) fn title(&self) -> &'static str {
        match self {
            Self::Surface { .. } => "Surface",
            Self::Outline {} => "Outline",
            Self::LowerElements {} => "Lower elements",
            Self::Slice { .. } => "Slice",
            Self::Isosurface { .. } => "Isosurface",
            Self::Volume { min: None, .. } => "Sub-level volume",
            Self::Volume { max: None, .. } => "Super-level volume",
            Self::Volume { .. } => "Volume between levels",
            Self::Shrunken { .. } => "Shrunken elements",
            Self::Traces { lines: Lines::Stream, .. } => "Streamlines",
            Self::Traces { lines: Lines::Path, .. } => "Pathlines",
            Self::Traces { lines: Lines::Streak, .. } => "Streaklines",
            Self::Trails { .. } => "Trails",
            Self::Glyphs { .. } => "Glyphs",
            Self::Tracery { .. } => "Tracery",
        }
    }
}
