//! Layers. All that takes new geometry is in [`Content`] and the colour's quantity; the rest of a
//! layer costs the renderer a uniform.

use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use super::{Content, is_default, is_true, one, yes};
use crate::index::Quantity;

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
    #[serde(default = "usual_shrink", skip_serializing_if = "is_usual_shrink")]
    pub shrink: f64,
    /// A factor on the width of lines and the size of dots and arrows.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub width: f64,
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

fn usual_shrink() -> f64 {
    0.2
}

fn is_usual_shrink(value: &f64) -> bool {
    *value == usual_shrink()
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
            shrink: usual_shrink(),
            width: 1.0,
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
        matches!(self.content, Content::Trails { .. })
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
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
