//! What to show, as plain data that can be saved, compared and undone.

mod camera;
mod check;
mod comparison;
mod data_sets;
mod demo;
mod file;
mod input;
mod plot;
mod projection;
mod scale;
mod submesh;
mod suggest;
mod sweep;
mod symmetry;

use serde::{Deserialize, Serialize};

pub use crate::cut::{Clip, Cut};
pub use crate::layer::{Colour, Compute, Content, Layer, Lines, Selection, Style};
pub use camera::{Axis, Camera};
pub use comparison::Arrangement;
pub(crate) use data_sets::DataSets;
pub use file::SceneError;
pub use input::Input;
pub(crate) use input::Opened;
pub use plot::Over;
pub(crate) use plot::{MeasuredQuantity, Plot, PlotSubject, Statistic};
pub(crate) use projection::Projection;
pub use scale::{Map, Range, Scale};
pub use submesh::{Submesh, Threshold};
pub(crate) use suggest::{first_scalar, first_vector, has_lower_elements, is_flat};
pub use symmetry::Symmetry;

use crate::extract::Accuracy;
use crate::formula::Definitions;
use crate::index::Quantity;
use crate::setting::{is_default, is_true, one};

/// A picture's whole description: layers, clips, colours and the camera.
///
/// Scene files are read by [`load`](Self::load) and [`from_toml`](Self::from_toml), which know their
/// versions. The serde traits alone do not.
///
/// ```
/// use vinea::scene::{Clip, Content, Layer, Scene};
///
/// let mut scene = Scene::default();
/// scene.layers.push(Layer::new(Content::surface()).coloured_by("pressure"));
/// scene.clips.push(Clip::plane([0.0, 0.0, 1.0], 0.5));
/// assert_eq!(Scene::from_toml(&scene.to_toml()?)?, scene);
/// # Ok::<(), vinea::scene::SceneError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scene {
    /// The step of a series, counted from zero.
    pub step: usize,
    /// The picture's size at a scale of one pixel a point; `render` uses it unless told another.
    pub size: Option<[u32; 2]>,
    /// The background, and with it the colour of text.
    pub theme: Theme,
    /// Whether colour bars and captions are drawn.
    pub legends: bool,
    /// Whether the axes are drawn.
    pub axes: bool,
    /// Whether the axes run along the mesh, with ticks and coordinates. If not, they show only
    /// directions.
    #[serde(skip_serializing_if = "is_default")]
    pub ticks: bool,
    /// Whether hollows are shaded and things in front of others are outlined.
    #[serde(skip_serializing_if = "is_true")]
    pub depth_cues: bool,
    /// Whether saved pictures have no background.
    #[serde(skip_serializing_if = "is_default")]
    pub transparent: bool,
    /// The factors by which the picture stretches x, y and z, as a flat domain needs. All
    /// coordinates, lengths and exports remain the true ones.
    #[serde(skip_serializing_if = "is_unstretched")]
    pub stretch: [f64; 3],
    /// Where the data sets are drawn, if some are compared.
    #[serde(skip_serializing_if = "is_default")]
    pub arrangement: Arrangement,
    /// Which processor makes cuts, isosurfaces and particles.
    #[serde(skip_serializing_if = "is_default")]
    pub compute: Compute,
    /// Where the mesh comes from, if from files.
    #[serde(skip_serializing_if = "is_default")]
    pub input: Input,
    /// The data sets B, C and so on, which the input A is compared with. Formulas know a field `p`
    /// of each as `A.p`, `B.p` and so on. The program and the window read them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub compared: Vec<Input>,
    /// Formulas by name, which can then be used wherever a field is named.
    #[serde(rename = "define", skip_serializing_if = "Definitions::is_empty")]
    pub definitions: Definitions,
    /// Where the scene is seen from. `None` chooses a view, and fits the whole mesh in.
    pub camera: Option<Camera>,
    /// The part of the mesh that is shown.
    #[serde(skip_serializing_if = "is_default")]
    pub submesh: Submesh,
    /// The symmetries by which the submesh is copied. Layers and measurements have all the copies.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub symmetries: Vec<Symmetry>,
    /// The field that moves the mesh, if any does.
    pub warp: Option<Warp>,
    /// How finely what is not linear is followed.
    #[serde(skip_serializing_if = "is_default")]
    pub accuracy: Accuracy,
    /// What is cut away from the layers that are clipped.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clips: Vec<Clip>,
    /// What is drawn.
    pub layers: Vec<Layer>,
    /// How quantities are coloured, where not by default. Layers of one quantity share its scale.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scales: Vec<Scale>,
    /// The plots under the window's picture.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) plots: Vec<Plot>,
    /// What the window measures.
    pub(crate) measurement: Option<MeasuredQuantity>,
}

fn is_unstretched(stretch: &[f64; 3]) -> bool {
    *stretch == [1.0; 3]
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            step: 0,
            size: None,
            theme: Theme::default(),
            legends: true,
            axes: true,
            ticks: false,
            depth_cues: true,
            transparent: false,
            stretch: [1.0; 3],
            arrangement: Arrangement::default(),
            compute: Compute::Auto,
            input: Input::default(),
            compared: Vec::new(),
            definitions: Definitions::new(),
            camera: None,
            submesh: Submesh::default(),
            symmetries: Vec::new(),
            warp: None,
            accuracy: Accuracy::default(),
            clips: Vec::new(),
            layers: Vec::new(),
            scales: Vec::new(),
            plots: Vec::new(),
            measurement: None,
        }
    }
}

impl Scene {
    /// The most clips that a scene may have.
    pub const MAX_CLIPS: usize = 16;

    /// The size of a picture where none is given.
    #[doc(hidden)]
    pub const USUAL_SIZE: [u32; 2] = [1280, 800];

    pub(crate) fn visible_layers(&self) -> impl DoubleEndedIterator<Item = &Layer> {
        self.layers.iter().filter(|layer| layer.visible)
    }

    /// Whether some layer in sight has particles that move.
    pub(crate) fn is_animated(&self) -> bool {
        self.visible_layers().any(Layer::is_animated)
    }

    /// The clips that are switched on.
    pub(crate) fn active_clips(&self) -> Vec<Clip> {
        self.clips.iter().copied().filter(|clip| clip.enabled).take(Self::MAX_CLIPS).collect()
    }

    /// The scene less all that the renderer can change without new geometry.
    pub(crate) fn geometry(&self) -> Self {
        let bare = |layer: &Layer| Layer {
            id: layer.id,
            visible: layer.visible,
            clipped: layer.clipped,
            warped: layer.warped,
            data_set: layer.data_set,
            colour: layer.colour.for_geometry(),
            ..Layer::new(layer.content.clone())
        };
        Self {
            step: self.step,
            compute: self.compute,
            input: self.input.clone(),
            compared: self.compared.clone(),
            arrangement: self.arrangement,
            definitions: self.definitions.clone(),
            submesh: self.submesh.clone(),
            symmetries: self.symmetries.clone(),
            warp: self.warp.clone(),
            accuracy: self.accuracy,
            clips: self.clips.clone(),
            layers: self.layers.iter().map(bare).collect(),
            scales: self.scales.iter().filter_map(Scale::for_geometry).collect(),
            ..Self::default()
        }
    }

    /// Whether a drawing of this [`geometry`](Self::geometry) serves another scene: its layers must
    /// be the same ones, and not merely equal.
    pub(crate) fn has_geometry_of(&self, other: &Self) -> bool {
        *self == other.geometry()
            && self.layers.iter().zip(&other.layers).all(|(a, b)| a.id.is(b.id))
    }

    /// The cuts of all layers that show one, hidden or not.
    pub(crate) fn slices(&self) -> Vec<Cut> {
        self.layers.iter().filter_map(Layer::slice).collect()
    }

    pub(crate) fn shows_slices(&self) -> bool {
        self.visible_layers().any(|layer| layer.slice().is_some())
    }

    /// The scale that the scene sets for a quantity, if it sets one.
    pub(crate) fn scale(&self, quantity: &Quantity) -> Option<&Scale> {
        self.scales.iter().find(|scale| scale.quantity == *quantity)
    }

    /// Replaces the scale of the same quantity, or adds this one.
    pub fn set_scale(&mut self, scale: Scale) {
        match self.scales.iter_mut().find(|known| known.quantity == scale.quantity) {
            Some(known) => *known = scale,
            None => self.scales.push(scale),
        }
    }
}

/// The background of the picture and the panels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Theme {
    /// On white, as for print.
    #[default]
    Light,
    /// On dark grey.
    Dark,
}

/// Moves each point by a vector field, or lifts a flat mesh to the height of a scalar one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Warp {
    /// The displacement or the height.
    pub by: Quantity,
    /// The factor on the displacement or the height.
    #[serde(default = "one")]
    pub factor: f64,
}

impl Warp {
    /// A warp by `factor` times a quantity.
    pub fn new(by: impl Into<Quantity>, factor: f64) -> Self {
        Self { by: by.into(), factor }
    }
}
