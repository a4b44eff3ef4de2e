//! A layer: its content, and how that is drawn.
//!
//! Only the content and the colour's quantity take new geometry. Every other setting costs the
//! renderer a uniform.

use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use super::colour::Colour;
use super::kind::{Backdrop, Form};
use super::kinds::Content;
use crate::cut::Cut;
use crate::index::{Indexed, Quantity};
use crate::setting::{
    Checked, is_default, is_one, is_true, one, require_positive, require_share, yes,
};

/// The opacity of a shell, which shows the mesh's shape and hardly tints what is within it.
const SHELL_OPACITY: f64 = 0.08;

/// One thing to draw, and how.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Layer {
    #[serde(skip)]
    pub(crate) id: LayerId,
    /// Whether the layer is drawn.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub visible: bool,
    /// Whether the scene's clips apply to the layer.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub clipped: bool,
    /// Whether the scene's warp moves the layer. If not, it shows the undeformed mesh.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub warped: bool,
    /// The letter of the one data set that the layer shows. With none, it shows each of the scene's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data_set: Option<char>,
    /// The opacity, from 0 for invisible to 1 for opaque.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub opacity: f64,
    /// Whether surfaces show as patches, element edges or both.
    #[serde(default, skip_serializing_if = "is_default")]
    pub style: Style,
    /// The number of isolines of the colour, evenly spaced within its scale.
    #[serde(default, skip_serializing_if = "is_default")]
    pub isolines: u32,
    /// Shrunken elements are each scaled by 1 − `shrink`.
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
    /// What gives the layer its colour.
    #[serde(default, skip_serializing_if = "is_default")]
    pub colour: Colour,
    /// What the layer shows.
    pub content: Content,
}

fn usual_shrink() -> f64 {
    0.2
}

fn is_usual_shrink(value: &f64) -> bool {
    *value == usual_shrink()
}

/// Tells layers apart while they are edited. It is no part of a layer's value, so any two are equal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LayerId(u64);

impl LayerId {
    pub fn number(self) -> u64 {
        self.0
    }

    pub fn is(self, other: Self) -> bool {
        self.0 == other.0
    }
}

impl Default for LayerId {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl PartialEq for LayerId {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Layer {
    /// An opaque, clipped layer in a plain colour.
    pub fn new(content: Content) -> Self {
        Self {
            id: LayerId::default(),
            visible: true,
            clipped: true,
            warped: true,
            data_set: None,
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

    /// The outline of the mesh as it is without the scene's warp.
    pub(crate) fn undeformed_outline() -> Self {
        Self { clipped: false, warped: false, ..Self::new(Content::outline()) }
    }

    /// The mesh that the layer is made from, if the scene shows this one.
    pub(crate) fn mesh<'a>(&self, shown: &'a Indexed<'a>) -> &'a Indexed<'a> {
        if self.warped { shown } else { shown.at_rest() }
    }

    /// The layers that make up a backdrop.
    pub(crate) fn backdrop(backdrop: Backdrop) -> Vec<Self> {
        let unclipped = |content| Self { clipped: false, ..Self::new(content) };
        match backdrop {
            Backdrop::Nothing => Vec::new(),
            Backdrop::Outline => vec![unclipped(Content::outline())],
            Backdrop::Surface => vec![Self::new(Content::surface())],
            Backdrop::Shell => {
                let faint = Self { opacity: SHELL_OPACITY, ..unclipped(Content::surface()) };
                vec![faint, unclipped(Content::outline())]
            }
        }
    }

    /// Whether the layer is the faint surface or the outline that only frames the others.
    pub(crate) fn is_shell(&self) -> bool {
        Self::backdrop(Backdrop::Shell).contains(&Self {
            isolines: 0,
            warped: true,
            ..self.clone()
        })
    }

    /// Whether the layer shows the mesh from outside: its surface, or its shells and patches.
    pub(crate) fn is_skin(&self) -> bool {
        matches!(self.content, Content::Surface { .. } | Content::LowerElements { .. })
    }

    /// The cut that the layer shows, if it is a slice.
    pub(crate) fn slice(&self) -> Option<Cut> {
        self.content.kind().slice_mut().copied()
    }

    /// The levels of the layer's quantity. `None` for a kind that has none.
    pub(crate) fn levels(&self) -> Option<Vec<f64>> {
        Some(self.content.kind().levels_mut()?.into_iter().map(|level| *level).collect())
    }

    pub(crate) fn is_animated(&self) -> bool {
        let form = self.content.kind().form();
        form == Form::Trails || (form == Form::Traces && self.particles)
    }

    /// The quantity that the scale of the layer's colours is filed under, if it has a scale.
    pub(crate) fn scale_quantity(&self) -> Option<Quantity> {
        let kind = self.content.kind();
        if let Colour::Field(quantity) = &self.colour {
            let sampled = if kind.form() == Form::Medium { kind.quantity() } else { None };
            return Some(sampled.unwrap_or(quantity).clone());
        }
        let (own, quantity) = kind.own_colour()?;
        (self.colour == own).then_some(quantity)
    }

    /// The quantities of the mesh that the layer reads, for its geometry and for its colour.
    pub(crate) fn quantities(&self) -> Vec<Quantity> {
        let kind = self.content.kind();
        kind.quantity().into_iter().chain(self.colour.quantity()).cloned().collect()
    }

    pub(crate) fn check(&self) -> Checked {
        require_share("the opacity", self.opacity)?;
        require_share("the shrink", self.shrink)?;
        require_positive("the width", self.width)?;
        self.content.kind().check()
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
