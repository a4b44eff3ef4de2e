//! All that the viewer may ask of a kind of layer.

use egui::Ui;

use crate::index::Quantity;
use crate::layer::{Form, LayerKind};
use crate::scene::{Colour, Content, Layer, Scene, first_vector};
use crate::viewer::controls::Icon;
use crate::viewer::defaults;
use crate::viewer::handles::Handles;
use crate::viewer::overview::MeshOverview;
use crate::viewer::protocol::Reply;

/// A kind's part in the viewer, implemented by the struct of its settings.
pub(in crate::viewer) trait LayerPanel: LayerKind {
    /// The kind's entry in the menu that adds a layer.
    fn preset() -> Preset
    where
        Self: Sized;

    /// Shows the rows for the kind's own settings.
    fn rows(&mut self, ui: &mut Ui, input: &mut PanelInput);

    /// What an opaque surface must do for a new layer of this kind to be seen.
    fn way_past_surface(&self) -> WayPastSurface;

    /// Shows the knobs by which the settings are dragged in the picture.
    fn handles(&mut self, _handles: &Handles) {}

    /// The colours that the kind offers besides the mesh's fields, plain grey and one colour.
    fn other_colours(&self) -> Vec<Colour> {
        let mut colours = Vec::from_iter(self.own_colour().map(|(colour, _)| colour));
        if self.form().has_patches() {
            colours.push(Colour::Field(Quantity::ELEMENT_SIZE.into()));
        }
        colours
    }

    /// Whether the layer has lines or dots, whose width can be set.
    fn has_width(&self) -> bool {
        !self.form().has_patches()
    }
}

/// What the rows of a panel may read, and the layer's colour, which some settings decide.
pub(in crate::viewer) struct PanelInput<'a> {
    pub scene: &'a Scene,
    pub reply: &'a Reply,
    pub colour: &'a mut Colour,
}

impl<'a> PanelInput<'a> {
    pub fn overview(&self) -> &'a MeshOverview {
        &self.reply.overview
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::viewer) enum WayPastSurface {
    /// The layer is seen beside the surface.
    Stay,
    /// The layer floats within the surface.
    Fade,
    /// The layer takes the surface's place.
    Hide,
}

/// An entry of the menu that adds a layer.
#[derive(Clone, Copy)]
pub(in crate::viewer) struct Preset {
    pub name: &'static str,
    pub icon: Icon,
    /// Makes a content that shows something at once, or says why the mesh has no use for it.
    pub content: fn(&PresetInput) -> Result<Content, &'static str>,
}

impl PartialEq for Preset {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Preset {
    /// The new layer, in the colour of its own quantity or else of the one that is in use.
    pub fn layer(self, scene: &Scene, overview: &MeshOverview) -> Result<Layer, &'static str> {
        let input = PresetInput { scene, overview };
        let layer = Layer::new((self.content)(&input)?);
        let kind = layer.content.kind();
        Ok(match kind.quantity().cloned().or(input.scalar().ok()) {
            Some(quantity) if kind.form() != Form::Hairlines => layer.coloured_by(quantity),
            Some(_) | None => layer,
        })
    }
}

/// What a preset may read.
pub(in crate::viewer) struct PresetInput<'a> {
    pub scene: &'a Scene,
    pub overview: &'a MeshOverview,
}

impl PresetInput<'_> {
    pub fn scalar(&self) -> Result<Quantity, &'static str> {
        defaults::quantity(self.scene, self.overview).ok_or("The mesh has no field")
    }

    pub fn vectors(&self) -> Result<Quantity, &'static str> {
        first_vector(&self.overview.fields)
            .or_else(|| self.overview.vectors().into_iter().next())
            .ok_or("The mesh has no vector field")
    }
}
