//! A scene's geometry, ready for the renderer. It owns all that it needs, and so outlives the mesh.

use std::sync::Arc;
use std::time::Duration;

use super::categories::CategoryLists;
use super::error::PipelineError;
use super::legend::{ColouredGeometry, Legend};
use crate::grid::data_set_letter;
use crate::index::{Indexed, Quantity, Timeline};
use crate::layer::{
    Annotation, Category, Form, Geometry, LayerError, LayerId, Remarks, Snapshot, Trimming,
};
use crate::mesh::Bounds;
use crate::notation;
use crate::scene::{Clip, Layer, Scene};

pub(super) const CLIPPED_AWAY: &str = "the clips keep nothing of it";

/// A point within this share of the mesh's diagonal beyond a clip lies on it, but for rounding.
const ON_THE_CLIP: f64 = 1e-9;

pub(crate) struct Drawing {
    /// The box around all that is drawn.
    pub bounds: Bounds,
    /// The box around the mesh as the scene shows it, to which positions on a device are relative.
    pub mesh_bounds: Bounds,
    /// The clips that the caps were made for.
    pub clips: Vec<Clip>,
    pub layers: Vec<DrawnLayer>,
    pub legends: Vec<Legend>,
    /// The title of each data set that is drawn, if the scene has several.
    pub data_sets: Vec<String>,
    /// Says which step of a series this is, or at what time a running solver is.
    pub time_caption: Option<String>,
    /// Says by what the mesh is warped, and how many times.
    pub warp_caption: Option<String>,
    /// Says what is left out of a mesh that has diverged.
    pub note: Option<String>,
    /// What went wrong outside the layers.
    pub error: Option<PipelineError>,
    /// How long the drawing took to make.
    pub duration: Duration,
}

/// What was made for one layer.
pub(crate) struct DrawnLayer {
    pub id: LayerId,
    pub parts: Vec<Part>,
    pub remarks: Remarks,
    pub error: Option<LayerError>,
}

/// One part of a layer, with what the renderer and an export must know of it.
pub(crate) struct Part {
    pub geometry: Arc<Geometry>,
    pub annotations: Vec<Annotation>,
    /// The number of the data set that it is made from.
    pub data_set: usize,
    pub category: Category,
    pub trimming: Trimming,
    /// The quantity through whose scale the part's values become colours.
    pub scale: Option<Quantity>,
    /// Whether some of those values are NaN or infinite.
    pub has_invalid_values: bool,
    /// The [form](crate::layer::LayerKind::form) of the layer's kind.
    pub form: Form,
    /// The [lift](crate::layer::LayerKind::lift) of the layer's kind.
    pub lift: f32,
}

impl Default for Drawing {
    fn default() -> Self {
        Self {
            bounds: Bounds::EMPTY,
            mesh_bounds: Bounds::EMPTY,
            clips: Vec::new(),
            layers: Vec::new(),
            legends: Vec::new(),
            data_sets: Vec::new(),
            time_caption: None,
            warp_caption: None,
            note: None,
            error: None,
            duration: Duration::ZERO,
        }
    }
}

impl Drawing {
    /// Completes the built layers with their legends, and with hints where they show nothing.
    pub(super) fn new(
        snapshot: Snapshot,
        scene: &Scene,
        categories: &CategoryLists,
        mut layers: Vec<DrawnLayer>,
    ) -> Self {
        let mesh = snapshot.mesh;
        let clips = scene.active_clips();
        for (layer, drawn) in scene.layers.iter().zip(&mut layers) {
            if layer.visible
                && drawn.error.is_none()
                && scene.expects_to_see(layer)
                && let Some(hint) = drawn.why_unseen(layer.mesh(mesh), layer, &clips)
            {
                drawn.remarks.note(hint);
            }
        }
        let coloured = layers.iter().flat_map(|drawn| &drawn.parts).filter_map(|part| {
            Some(ColouredGeometry {
                quantity: part.scale.as_ref()?,
                geometry: &part.geometry,
                has_invalid_values: part.has_invalid_values,
            })
        });
        let legends =
            Legend::for_each_quantity(mesh.at_rest(), scene, categories, coloured.collect());
        let bounds = scene.visible_layers().map(|layer| layer.mesh(mesh).bounds());
        Self {
            bounds: bounds.fold(mesh.bounds(), Bounds::union),
            mesh_bounds: mesh.bounds(),
            warp_caption: warp_caption(mesh, scene),
            clips,
            layers,
            legends,
            time_caption: match snapshot.solver_time {
                Some(time) => Some(notation::time(time)),
                None => snapshot.timeline.and_then(|series| series.step_caption(scene.step)),
            },
            ..Self::default()
        }
    }

    /// Takes in the drawing of the compared data set of this number. Their legends become one.
    pub(super) fn include(&mut self, data_set: usize, other: Self) {
        let letter = data_set_letter(data_set);
        self.bounds = self.bounds.union(other.bounds);
        for (own, added) in self.layers.iter_mut().zip(other.layers) {
            own.include(data_set, added);
        }
        for legend in other.legends {
            legend.add_to(&mut self.legends);
        }
        add_line(&mut self.note, letter, other.note);
        if let (None, Some(cause)) = (&self.error, other.error) {
            self.error = Some(PipelineError::DataSet { letter, cause: cause.into() });
        }
    }

    /// The drawing of a step that could not be read, which only says which step it is.
    pub fn of_missing_step(series: &Timeline, step: usize) -> Self {
        Self { time_caption: series.step_caption(step), ..Self::default() }
    }

    /// What was made for a layer. The layer may have been edited since.
    pub fn of(&self, layer: &Layer) -> Option<&DrawnLayer> {
        self.layers.iter().find(|drawn| drawn.id.is(layer.id))
    }

    /// Each part of the scene's visible layers.
    pub fn parts<'a>(&'a self, scene: &'a Scene) -> impl Iterator<Item = (&'a Layer, &'a Part)> {
        let visible = scene.layers.iter().enumerate().filter(|(_, layer)| layer.visible);
        visible.flat_map(move |(place, layer)| {
            // A cloned layer has its original's identity, so the place decides between them.
            let in_place = self.layers.get(place).filter(|drawn| drawn.id.is(layer.id));
            let drawn = in_place.or_else(|| self.of(layer));
            drawn.into_iter().flat_map(|drawn| &drawn.parts).map(move |part| (layer, part))
        })
    }

    /// The lines of text in the picture's corner.
    pub fn captions(&self, scene: &Scene) -> Vec<String> {
        let own = [&self.time_caption, &self.warp_caption, &self.note];
        let of_layers =
            scene.visible_layers().filter_map(|layer| Some(&self.of(layer)?.remarks.caption));
        own.into_iter().chain(of_layers).flatten().cloned().collect()
    }

    /// The legend of a quantity, if some part is coloured by it.
    pub fn legend(&self, quantity: &Quantity) -> Option<&Legend> {
        self.legends.iter().find(|legend| legend.quantity() == quantity)
    }

    /// The legends of the scene's visible layers.
    pub fn legends_in_use(&self, scene: &Scene) -> Vec<&Legend> {
        let is_in_use = |legend: &&Legend| {
            self.parts(scene).any(|(_, part)| part.scale.as_ref() == Some(legend.quantity()))
        };
        self.legends.iter().filter(is_in_use).collect()
    }

    /// The message of the first thing that went wrong.
    pub fn first_error(&self) -> Option<String> {
        if let Some(error) = &self.error {
            return Some(error.to_string());
        }
        self.layers.iter().find_map(|drawn| drawn.error.as_ref()).map(LayerError::to_string)
    }

    /// Lets a picture be drawn of the layers that could be made, once the user has been told of the
    /// others.
    pub fn forget_errors(&mut self) {
        self.error = None;
        for drawn in &mut self.layers {
            drawn.error = None;
        }
    }

    /// How far beyond a clip a point may lie and still count as kept.
    pub fn clip_slack(&self) -> f64 {
        ON_THE_CLIP * self.bounds.diagonal()
    }
}

/// `None` if the scene has no warp, or one that does not suit the mesh.
fn warp_caption(shown: &Indexed, scene: &Scene) -> Option<String> {
    let warp = scene.warp.as_ref()?;
    let is_whole = shown.sampler(&warp.by).ok()?.components > 1;
    let name = if is_whole { warp.by.field.clone() } else { shown.title(&warp.by) };
    Some(format!("Warped by {} × {name}", notation::number(warp.factor)))
}

/// Adds what a compared data set has to say to a caption, unless that says the same.
fn add_line(caption: &mut Option<String>, letter: char, line: Option<String>) {
    if let Some(line) = line
        && caption.as_ref() != Some(&line)
    {
        let before = caption.take().map(|text| text + "\n").unwrap_or_default();
        *caption = Some(format!("{before}{letter}: {line}"));
    }
}

impl DrawnLayer {
    pub(super) fn new(layer: &Layer) -> Self {
        Self { id: layer.id, parts: Vec::new(), remarks: Remarks::default(), error: None }
    }

    /// Takes in what was made of the same layer for the compared data set of this number.
    fn include(&mut self, data_set: usize, other: Self) {
        let letter = data_set_letter(data_set);
        self.parts.extend(other.parts.into_iter().map(|part| Part { data_set, ..part }));
        for note in other.remarks.notes {
            if !self.remarks.notes.contains(&note) {
                self.remarks.note(format_args!("{letter}: {note}"));
            }
        }
        add_line(&mut self.remarks.caption, letter, other.remarks.caption);
        if let (None, Some(cause)) = (&self.error, other.error) {
            self.error = Some(LayerError::InDataSet { letter, cause: cause.into() });
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.parts.iter().all(|part| part.geometry.is_empty())
    }

    /// Why nothing of the layer will be seen, once the renderer has trimmed it by the clips.
    fn why_unseen(&self, mesh: &Indexed, layer: &Layer, clips: &[Clip]) -> Option<String> {
        if mesh.ranks().all(self.is_empty()) {
            return Some(layer.content.kind().why_empty(mesh));
        }
        let slack = ON_THE_CLIP * mesh.bounds().diagonal();
        let is_clipped_away = |part: &Part| {
            let Geometry::Surface(surface) = &*part.geometry else {
                return part.geometry.is_empty();
            };
            let clips = part.pending_clips(layer, clips);
            let is_removed =
                |point: &[f64; 3]| clips.iter().any(|clip| clip.beyond((*point).into()) > slack);
            surface.points().iter().all(is_removed)
        };
        self.parts.iter().all(is_clipped_away).then(|| CLIPPED_AWAY.into())
    }
}

impl Part {
    /// Those of the scene's active clips that the part must still be trimmed by.
    pub fn pending_clips(&self, layer: &Layer, clips: &[Clip]) -> Vec<Clip> {
        if !layer.clipped {
            return Vec::new();
        }
        match self.trimming {
            Trimming::ByAllClips => clips.to_vec(),
            Trimming::AsCap(own) => {
                let others = clips.iter().enumerate().filter(|&(number, _)| number != own);
                others.map(|(_, clip)| *clip).collect()
            }
            Trimming::Done => Vec::new(),
        }
    }
}
