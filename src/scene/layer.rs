//! Layers. All that takes new geometry is in [`Content`] and the colour's quantity; the rest of a
//! layer costs the renderer a uniform.

use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use super::{Cut, is_default, is_true, yes};
use crate::extract::{self, Selection};
use crate::index::Quantity;
use crate::mesh::Point;
use crate::trace::{Direction, Seeds, Settings};
use crate::tracery::Order;

/// One thing to draw, and how.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Layer {
    #[serde(skip)]
    pub(crate) id: Identity,
    /// Whether it is drawn.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub visible: bool,
    /// Whether the scene's clips apply to it.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub clipped: bool,
    /// From 0 for invisible to 1 for opaque.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub opacity: f64,
    /// Patches, element edges or both.
    #[serde(default, skip_serializing_if = "is_default")]
    pub style: Style,
    /// The number of isolines of the colour, evenly spaced within its scale.
    #[serde(default, skip_serializing_if = "is_default")]
    pub isolines: u32,
    /// For shrunken elements: each is scaled by one less this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shrink: f64,
    /// A factor on the width of lines and the size of dots and arrows.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub size: f64,
    /// Whether traces are tubes, of a width in the world, and not lines, of a width on the screen.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tubes: bool,
    /// Whether particles run along traces.
    #[serde(default, skip_serializing_if = "is_default")]
    pub particles: bool,
    /// Its colour.
    #[serde(default, skip_serializing_if = "is_default")]
    pub colour: Colour,
    /// What it shows.
    pub content: Content,
}

fn one() -> f64 {
    1.0
}

fn is_one(value: &f64) -> bool {
    *value == 1.0
}

/// Tells layers apart while they are edited. It is no part of a layer's value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Identity(pub u64);

impl Default for Identity {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl PartialEq for Identity {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Layer {
    /// An opaque, clipped layer in a plain colour.
    pub fn new(content: Content) -> Self {
        Self {
            id: Identity::default(),
            visible: true,
            clipped: true,
            opacity: 1.0,
            style: Style::default(),
            isolines: 0,
            shrink: if content.is_shrunken() { 0.2 } else { 0.0 },
            size: 1.0,
            tubes: false,
            particles: false,
            colour: Colour::default(),
            content,
        }
    }

    /// The layer coloured by a quantity.
    pub fn coloured_by(self, quantity: impl Into<Quantity>) -> Self {
        Self { colour: Colour::Field(quantity.into()), ..self }
    }

    /// A faint surface and its outline, to show where the other layers are within the mesh.
    pub(crate) fn shell() -> [Self; 2] {
        let unclipped = |content| Self { clipped: false, ..Self::new(content) };
        [Self { opacity: 0.08, ..unclipped(Content::surface()) }, unclipped(Content::outline())]
    }

    pub(crate) fn is_animated(&self) -> bool {
        matches!(self.content, Content::Particles { .. })
            || (self.particles && matches!(self.content, Content::Traces { .. }))
    }

    pub(crate) fn is_shell(&self) -> bool {
        Self::shell().iter().any(|shell| Self { isolines: 0, ..self.clone() } == *shell)
    }

    /// What the scale of its colours is filed under, if it has one.
    pub(crate) fn scale_quantity(&self) -> Option<Quantity> {
        match (&self.colour, &self.content) {
            (Colour::Field(quantity), _) => Some(quantity.clone()),
            (Colour::Time, Content::Traces { .. }) => Some(Quantity::new("time from seed")),
            (Colour::NormalComponent, Content::Glyphs { of, on_cuts: true, .. }) => {
                Some(Quantity::new(format!("{}{}", of.field, super::scale::NORMAL_SUFFIX)))
            }
            _ => None,
        }
    }
}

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
    /// What of it must be sampled from the mesh.
    pub(crate) fn sampled(&self) -> Self {
        if let Self::Solid { .. } = self { Self::Plain } else { self.clone() }
    }

    pub(crate) fn quantity(&self) -> Option<&Quantity> {
        if let Self::Field(quantity) = self { Some(quantity) } else { None }
    }
}

/// How surfaces are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Style {
    /// Filled.
    #[default]
    Patches,
    /// Only the elements' edges.
    Edges,
    /// Filled, with the edges on top.
    Both,
}

/// Which elements are shrunken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Elements {
    /// All of them.
    #[default]
    All,
    /// As [`Selection::Layer`].
    Layer { normal: Point, distance: f64, thickness: f64 },
    /// As [`Selection::Neighbourhood`].
    Neighbourhood { element: usize, depth: usize },
}

impl From<Elements> for Selection<'_> {
    fn from(elements: Elements) -> Self {
        match elements {
            Elements::All => Self::All,
            Elements::Layer { normal, distance, thickness } => {
                Self::Layer { normal, distance, thickness }
            }
            Elements::Neighbourhood { element, depth } => Self::Neighbourhood { element, depth },
        }
    }
}

/// Which lines of a flow are traced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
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
        above: Option<f64>,
        /// The highest value kept.
        below: Option<f64>,
        /// The quantity.
        of: Quantity,
    },
    /// Elements drawn apart.
    #[non_exhaustive]
    Shrunken {
        /// Which.
        #[serde(default, skip_serializing_if = "is_default")]
        elements: Elements,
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
    Particles {
        /// The vector field.
        of: Quantity,
        /// Where they start, and how many there are.
        seeds: Seeds,
    },
    /// Arrows.
    #[non_exhaustive]
    Glyphs {
        /// About how many.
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
        ghosts: bool,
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

    /// The volume in which a quantity is at least `above` and at most `below`.
    pub fn volume(of: impl Into<Quantity>, above: Option<f64>, below: Option<f64>) -> Self {
        Self::Volume { of: of.into(), above, below }
    }

    /// Elements drawn apart.
    pub fn shrunken(elements: Elements) -> Self {
        Self::Shrunken { elements }
    }

    /// Streamlines both ways from the seeds.
    pub fn streamlines(of: impl Into<Quantity>, seeds: Seeds) -> Self {
        let settings = Settings { direction: Direction::Both, ..Settings::default() };
        Self::Traces { lines: Lines::Stream, of: of.into(), seeds, settings }
    }

    /// Moving particles with trails.
    pub fn particles(of: impl Into<Quantity>, seeds: Seeds) -> Self {
        Self::Particles { of: of.into(), seeds }
    }

    /// Arrows throughout the mesh.
    pub fn glyphs(of: impl Into<Quantity>) -> Self {
        Self::Glyphs { of: of.into(), count: 1000, on_cuts: false }
    }

    /// The best tracery, as shrunken elements.
    pub fn tracery() -> Self {
        Self::Tracery { order: Order::Best, solid: false, ghosts: false }
    }

    /// The quantity that the geometry comes from.
    pub(crate) fn quantity(&self) -> Option<&Quantity> {
        match self {
            Self::Isosurface { of, .. }
            | Self::Volume { of, .. }
            | Self::Traces { of, .. }
            | Self::Particles { of, .. }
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
            Self::Volume { above, below, .. } => above.iter_mut().chain(below).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it is about the elements themselves, so that a coarser mesh cannot stand in.
    pub(crate) fn shows_elements(&self) -> bool {
        matches!(self, Self::Shrunken { .. } | Self::Tracery { .. })
    }

    /// The clips that bound a volume.
    pub(crate) fn level_clips(&self) -> Vec<extract::Clip<'static>> {
        let Self::Volume { above, below, of } = self else { return Vec::new() };
        let above = above.map(|level| extract::Clip::super_level(of, level));
        above.into_iter().chain(below.map(|level| extract::Clip::sub_level(of, level))).collect()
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
            Self::Volume { above: None, .. } => "Sub-level volume",
            Self::Volume { below: None, .. } => "Super-level volume",
            Self::Volume { .. } => "Volume between levels",
            Self::Shrunken { .. } => "Shrunken elements",
            Self::Traces { lines: Lines::Stream, .. } => "Streamlines",
            Self::Traces { lines: Lines::Path, .. } => "Pathlines",
            Self::Traces { lines: Lines::Streak, .. } => "Streaklines",
            Self::Particles { .. } => "Particles",
            Self::Glyphs { .. } => "Glyphs",
            Self::Tracery { .. } => "Tracery",
        }
    }
}
