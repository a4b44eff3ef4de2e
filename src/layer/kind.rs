//! All that the rest of Vinea may ask of a kind of layer.

use super::colour::Colour;
use super::lift;
use super::part::{PartPlan, Surroundings};
use crate::cut::Cut;
use crate::extract::Clip;
use crate::index::{Indexed, Quantity};
use crate::setting::Checked;

/// A kind of layer, implemented by the struct of its settings.
pub(crate) trait LayerKind {
    /// The name that users see in the list of layers.
    fn title(&self) -> &'static str;

    /// The layer's parts, each with what it depends on and how it is built.
    fn parts(&self, around: &Surroundings) -> Vec<PartPlan<'_>>;

    /// What the layer looks like, and so which of a layer's other settings apply to it.
    fn form(&self) -> Form;

    /// What is drawn around the layer when it is asked for on the command line.
    fn backdrop(&self) -> Backdrop;

    /// The hint for a user who sees nothing of the layer.
    fn why_empty(&self, _mesh: &Indexed) -> String {
        "no elements to show".into()
    }

    /// Whether it only completes other layers, beside which it may be empty without a hint.
    fn is_supplement(&self) -> bool {
        false
    }

    /// Checks the rules that the types of the settings do not enforce.
    fn check(&self) -> Checked {
        Ok(())
    }

    /// The quantity that the geometry is made from. The parts are rebuilt when its values change.
    fn quantity(&self) -> Option<&Quantity> {
        None
    }

    /// The levels of that quantity, which sweeps and sliders move. `None` for a kind that has none.
    fn levels_mut(&mut self) -> Option<Vec<&mut f64>> {
        None
    }

    /// The levels that bound the volume which the layer shows, as clips that keep that volume.
    fn volume_bounds(&self) -> Vec<Clip<'static>> {
        Vec::new()
    }

    /// The cut that the layer shows. Arrows can lie on it, and sweeps move it.
    fn slice_mut(&mut self) -> Option<&mut Cut> {
        None
    }

    /// The cut that the first view of the layer should look onto.
    fn facing(&self) -> Option<Cut> {
        None
    }

    /// A colour that only this kind has values for, and the name that its scale is filed under.
    fn own_colour(&self) -> Option<(Colour, Quantity)> {
        None
    }

    /// Whether the layer is about single elements, so that no coarser mesh can stand in for them.
    fn shows_elements(&self) -> bool {
        false
    }

    /// The [`lift`] of its triangles.
    fn lift(&self, _mesh: &Indexed, _colour: &Colour) -> f32 {
        lift::SURFACE
    }
}

/// What a layer looks like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// Patches, which may have edges and isolines.
    Surfaces,
    /// Patches that are shrunken towards the centres of their elements.
    ShrunkenElements,
    /// Thin lines in the colour of text, or marks.
    Hairlines,
    /// Lines or tubes, which may have particles on them.
    Traces,
    /// Particles that are always in motion.
    Trails,
    Arrows,
    /// A cloud, which has the colours of its own quantity or a single one.
    Medium,
}

impl Form {
    pub fn has_patches(self) -> bool {
        matches!(self, Self::Surfaces | Self::ShrunkenElements)
    }

    pub fn shows_a_flow(self) -> bool {
        matches!(self, Self::Traces | Self::Trails | Self::Arrows)
    }
}

/// What shows the shape of the mesh around other layers. Of several wishes, the first here wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Backdrop {
    /// Nothing, since the layer shows that shape itself.
    Nothing,
    /// The outline, around a layer whose colours a shell would tint.
    Outline,
    /// The opaque surface, for a layer that lies on it.
    Surface,
    /// A faint surface with its outline, around a layer that floats within the mesh.
    Shell,
}
