//! A scene's parts as plain surfaces, with the work of the renderer's shaders done for good.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;

use super::drawing::{CLIPPED_AWAY, DrawnLayer, Part};
use super::error::PipelineError;
use crate::extract::{Arrow, Extraction, Surface};
use crate::index::{Indexed, Quantity};
use crate::layer::samples::{dots, polylines};
use crate::layer::{Carried, Category, Geometry, Medium, Remarks};
use crate::mesh::Point;
use crate::scene::{Clip, Layer, Scene};
use crate::trace::Trace;

/// What an export holds besides its geometry.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The fields that surfaces carry, with all their components. With `None`, each layer carries
    /// what it is coloured by, as traces and arrows always do.
    pub fields: Option<Vec<Quantity>>,
    /// The categories of the parts to export, if not all that a picture shows.
    pub(crate) only: Option<&'static [Category]>,
}

impl ExportOptions {
    pub(super) fn carried(&self) -> Carried {
        self.fields.clone().map_or(Carried::ColourToExport, Carried::Fields)
    }
}

/// The geometry of a scene's visible layers.
#[derive(Clone, Debug)]
pub struct Export {
    /// The finished parts of each of the scene's layers.
    layers: Vec<Vec<Arc<Surface>>>,
    notes: Vec<String>,
    hints: Vec<String>,
}

impl Export {
    /// All layers as one surface. A field that only some of them carry is NaN on the others.
    pub fn surface(&self) -> Cow<'_, Surface> {
        merged(self.layers.iter().flatten())
    }

    /// The layer at this place in the scene. It is empty if the layer is hidden, or there is none.
    pub fn layer(&self, place: usize) -> Cow<'_, Surface> {
        merged(self.layers.get(place).into_iter().flatten())
    }

    /// What a user should be told about how the geometry was made.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// For each visible layer that has nothing to show, the reason.
    pub fn hints(&self) -> &[String] {
        &self.hints
    }

    /// Takes in the export of another data set.
    pub(super) fn include(&mut self, other: Self) {
        for (own, added) in self.layers.iter_mut().zip(other.layers) {
            own.extend(added);
        }
        for note in other.notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
    }

    pub(super) fn finish(
        mesh: &Indexed,
        scene: &Scene,
        layers: Vec<DrawnLayer>,
        options: &ExportOptions,
    ) -> Result<Self, PipelineError> {
        let finisher = PartFinisher { mesh, scene, clips: scene.active_clips(), options };
        let mut export = Self { layers: Vec::new(), notes: Vec::new(), hints: Vec::new() };
        let mut remarks = Remarks::default();
        for (layer, drawn) in scene.layers.iter().zip(layers) {
            if let Some(error) = drawn.error {
                return Err(error.into());
            }
            remarks.include(&drawn.remarks);
            let mut finished = Vec::new();
            for part in &drawn.parts {
                let surface = finisher.finish(layer, part)?;
                for note in surface.notes() {
                    remarks.note(note);
                }
                finished.push(surface);
            }
            // A layer with no parts at all was hidden, or has none of the categories asked for.
            let is_unseen =
                !finished.is_empty() && finished.iter().all(|surface| surface.is_empty());
            if mesh.ranks().all(is_unseen) && scene.expects_to_see(layer) {
                export.hints.push(if mesh.ranks().all(drawn.is_empty()) {
                    layer.content.kind().why_empty(layer.mesh(mesh))
                } else {
                    CLIPPED_AWAY.into()
                });
            }
            export.layers.push(finished);
        }
        export.notes = remarks.notes;
        Ok(export)
    }
}

fn merged<'a>(mut surfaces: impl Iterator<Item = &'a Arc<Surface>>) -> Cow<'a, Surface> {
    let Some(first) = surfaces.next() else { return Cow::Owned(Surface::default()) };
    let mut all = Cow::Borrowed(&**first);
    for surface in surfaces {
        all.to_mut().merge(Surface::clone(surface));
    }
    all
}

struct PartFinisher<'a> {
    mesh: &'a Indexed<'a>,
    scene: &'a Scene,
    clips: Vec<Clip>,
    options: &'a ExportOptions,
}

impl PartFinisher<'_> {
    fn finish(&self, layer: &Layer, part: &Part) -> Result<Arc<Surface>, PipelineError> {
        let clips = part.pending_clips(layer, &self.clips);
        let mut carries_colour = true;
        let mut surface = match &*part.geometry {
            Geometry::Surface(surface) => {
                carries_colour = self.options.fields.is_none() || part.category == Category::Other;
                if self.mesh.ranks().all(surface.centres.is_empty()) {
                    self.trimmed(surface.clone(), layer, part, &clips)?
                } else {
                    Arc::new(shrunken(surface, layer.shrink, &clips))
                }
            }
            Geometry::Traces(traces) | Geometry::Trails(traces) => {
                self.trimmed(Arc::new(trace_segments(traces)), layer, part, &clips)?
            }
            Geometry::Arrows(arrows) => Arc::new(arrow_segments(arrows, layer.width, &clips)),
            Geometry::Medium(medium) => Arc::new(voxel_dots(medium, &clips)),
            #[cfg(feature = "render")]
            Geometry::DeviceSurface(on_device) => {
                carries_colour = self.options.fields.is_none();
                let surface = on_device.read_back();
                let surface = surface.map_err(|error| PipelineError::Device(error.to_string()))?;
                self.trimmed(Arc::new(surface), layer, part, &clips)?
            }
            #[cfg(feature = "render")]
            Geometry::DeviceTrails(_) => unreachable!("trails for an export are traced on the CPU"),
        };
        if carries_colour && surface.width > 0 {
            let title = part.scale.as_ref().map(|quantity| self.mesh.title(quantity));
            name_colour(Arc::make_mut(&mut surface), title);
        }
        Ok(surface)
    }

    fn trimmed(
        &self,
        surface: Arc<Surface>,
        layer: &Layer,
        part: &Part,
        clips: &[Clip],
    ) -> Result<Arc<Surface>, PipelineError> {
        if clips.is_empty() || self.mesh.ranks().all(surface.is_empty()) {
            return Ok(surface);
        }
        let mut extraction =
            Extraction::new(layer.mesh(self.mesh)).with_accuracy(self.scene.accuracy);
        for &clip in clips {
            extraction = extraction.clipped(clip.into())?;
        }

        let surface = Arc::unwrap_or_clone(surface);
        Ok(Arc::new(if part.category.is_skin() && self.mesh.dimension() == 3 {
            extraction.trim_closed(surface)
        } else {
            extraction.trim_all(surface)
        }))
    }
}

/// Gives the one number at each point the title of its colour bar, or drops it if there is none.
fn name_colour(surface: &mut Surface, title: Option<String>) {
    surface.columns = title.into_iter().map(|title| (title, 1)).collect();
    if surface.columns.is_empty() {
        surface.values.clear();
        surface.width = 0;
    }
}

/// Whether the clips keep a thing that they do not cut, such as an arrow or a shrunken element.
fn is_kept(clips: &[Clip], centre: Point) -> bool {
    clips.iter().all(|clip| clip.beyond(centre.into()) <= 0.0)
}

fn shrunken(surface: &Surface, shrink: f64, clips: &[Clip]) -> Surface {
    let mut surface = surface.clone();
    let centres = std::mem::take(&mut surface.centres);
    for (point, &centre) in surface.points.iter_mut().zip(&centres) {
        *point = DVec3::from(*point).lerp(centre.into(), shrink).into();
    }
    if clips.is_empty() {
        return surface;
    }
    surface.retaining(|point| is_kept(clips, centres[point]))
}

fn trace_segments(traces: &[Trace]) -> Surface {
    let drawn = traces.iter().filter(|trace| trace.samples.len() > 1);
    polylines(drawn.map(|trace| trace.samples.iter().map(|sample| (sample.point, sample.value))))
}

/// A segment from the tail to the tip of each arrow.
fn arrow_segments(arrows: &[Arrow], width: f64, clips: &[Clip]) -> Surface {
    let ends = |arrow: &Arrow| {
        let middle = DVec3::from(arrow.point);
        let half = 0.5 * width * DVec3::from(arrow.vector);
        [middle - half, middle + half].map(|end| (end.into(), arrow.value))
    };
    polylines(arrows.iter().filter(|arrow| is_kept(clips, arrow.point)).map(ends))
}

/// A dot at the centre of each voxel that the clips keep and the opacity curve does not hide.
fn voxel_dots(medium: &Medium, clips: &[Clip]) -> Surface {
    let sample = |(number, &value): (usize, &f64)| (medium.voxels.centre(number).into(), value);
    let is_seen = |&(centre, value): &(Point, f64)| {
        value.is_finite() && medium.opacity(value, 1.0) > 0.0 && is_kept(clips, centre)
    };
    dots(medium.voxels.values.iter().enumerate().map(sample).filter(is_seen))
}
