//! Answers the window's requests from a mesh.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::link::{Event, Link};
use crate::extract::Probe;
use crate::index::{Cache, Histogram, Indexed, Quantity};
use crate::mesh::{Bounds, Element, FieldInfo, Point};
use crate::scene::{Compute, Content, Scene};
use crate::stage::{Drawing, Stage, Subject};

/// The size of the stand-in that a mesh is asked for during a slow drag.
const COARSE_ELEMENTS: usize = 150_000;

const PROBE_SAMPLES: usize = 400;

/// All that the window wants to know.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Request {
    /// Without the camera and all else that takes no geometry.
    pub scene: Scene,
    /// An element's index and a point in it.
    pub pick: Option<(usize, Point)>,
    pub probe: Option<LineProbe>,
    /// The quantities whose distribution the panels show.
    pub histograms: Vec<Quantity>,
    /// Whether a drag is under way that the full mesh is too slow for.
    pub hurried: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) struct LineProbe {
    pub ends: [Point; 2],
    pub of: Quantity,
}

#[derive(Default)]
pub(crate) struct Reply {
    pub request: Request,
    pub drawing: Arc<Drawing>,
    pub summary: Summary,
    pub histograms: Vec<(Quantity, Arc<Histogram>)>,
    pub inspection: Option<Inspection>,
    /// The distance along the line and the value there, which is NaN outside the mesh.
    pub profile: Vec<[f64; 2]>,
    /// Whether the drawing is of a coarse stand-in.
    pub coarse: bool,
}

/// What the panels need to know about the mesh.
pub(crate) struct Summary {
    pub fields: Vec<FieldInfo>,
    pub bounds: Bounds,
    pub dimension: usize,
    pub elements: usize,
    pub has_lower_elements: bool,
    pub times: Vec<f64>,
    /// Only once the scene has a use for them, since they take a look at the whole boundary.
    pub tags: Vec<(i32, String)>,
    /// Those of the whole mesh, whatever part is shown; likewise the threshold's range.
    pub regions: Vec<crate::mesh::Region>,
    pub threshold_range: Option<[f64; 2]>,
}

impl Default for Summary {
    fn default() -> Self {
        let (fields, dimension, elements, has_lower_elements, times, tags) = Default::default();
        let (bounds, regions, threshold_range) = (Bounds::EMPTY, Vec::new(), None);
        Self {
            fields,
            bounds,
            dimension,
            elements,
            has_lower_elements,
            times,
            tags,
            regions,
            threshold_range,
        }
    }
}

pub(crate) struct Inspection {
    pub index: usize,
    pub shape: String,
    pub point: Point,
    pub coord: Vec<f64>,
    pub measure: f64,
    pub vertices: Vec<(Option<usize>, Point)>,
    /// For each face, the elements across it, and its tag.
    pub faces: Vec<(Vec<usize>, Option<i32>)>,
    pub values: Vec<(String, Vec<f64>)>,
    /// Its edges, as lines to draw.
    pub edges: Vec<Vec<DVec3>>,
}

pub(crate) struct Server {
    stage: Stage,
    /// For the coarse stand-in of the mesh with these stamps.
    coarse: Option<(Vec<u64>, Cache, Stage)>,
    /// The last drawing of the full mesh.
    full: Arc<Drawing>,
}

impl Server {
    pub fn new(link: &Link) -> Self {
        Self {
            stage: link.gpu.get().map_or_else(Stage::default, Stage::on),
            coarse: None,
            full: Arc::default(),
        }
    }

    pub fn answer(&mut self, link: &Link, subject: Subject, request: &Request) {
        match link.busy("Extracting", || self.reply(subject, request)) {
            Some(reply) => link.send(Event::Answered(Box::new(reply))),
            None => link.send(Event::Said("Cancelled; the picture is not up to date".into())),
        }
    }

    pub fn export(&mut self, link: &Link, subject: Subject, scene: &Scene, path: &Path) {
        let drawing = self.stage.update(subject, scene);
        let surface =
            self.stage.as_shown(subject.mesh, scene, |_, mesh| drawing.merged(scene, mesh));
        link.send(match crate::io::write_surface(path, &surface) {
            Ok(losses) => Event::Said(
                [format!("Exported {}", path.display())]
                    .into_iter()
                    .chain(losses)
                    .collect::<Vec<_>>()
                    .join("; "),
            ),
            Err(error) => Event::Failed(error.to_string()),
        });
    }

    fn reply(&mut self, subject: Subject, request: &Request) -> Reply {
        let coarse = (request.hurried && request.scene.compute != Compute::Gpu)
            .then(|| self.draw_coarse(subject, &request.scene))
            .flatten();
        let is_coarse = coarse.is_some();
        let drawing =
            coarse.map_or_else(|| Arc::new(self.stage.update(subject, &request.scene)), Arc::new);
        if !is_coarse {
            self.full = drawing.clone();
        }
        self.stage.as_shown(subject.mesh, &request.scene, |_, mesh| {
            let histogram = |quantity: &Quantity| {
                Some((quantity.clone(), mesh.histogram(&mesh.scalar(quantity).ok()?)))
            };
            Reply {
                request: request.clone(),
                drawing,
                summary: Summary::new(mesh, subject, &request.scene),
                histograms: request.histograms.iter().filter_map(histogram).collect(),
                inspection: request.pick.and_then(|(index, point)| {
                    Some(Inspection::new(mesh, &mesh.element(index)?, point))
                }),
                profile: request
                    .probe
                    .as_ref()
                    .and_then(|probe| profile(mesh, probe))
                    .unwrap_or_default(),
                coarse: is_coarse,
            }
        })
    }

    /// `None` if the mesh has no coarser form, or the scene names single elements.
    fn draw_coarse(&mut self, subject: Subject, scene: &Scene) -> Option<Drawing> {
        let by_element =
            scene.layers.iter().any(|layer| layer.visible && layer.content.shows_elements());
        let coarse = subject
            .mesh
            .mesh()
            .coarsened(COARSE_ELEMENTS)
            .filter(|_| !by_element && scene.submesh.is_whole())?;
        let stamps = subject.mesh.cache().stamps();
        self.coarse.take_if(|known| known.0 != stamps);
        let (_, cache, stage) = self.coarse.get_or_insert_with(|| {
            (stamps, Indexed::new(&*coarse).cache().clone(), Stage::default())
        });
        let drawing = stage.update(
            Subject { mesh: &Indexed::unchanged(&*coarse, cache), timeline: None, ..subject },
            scene,
        );
        // The colours and the frame must not jump when the drag begins and ends.
        Some(Drawing {
            legends: self.full.legends.clone(),
            bounds: self.full.bounds,
            time: self.full.time,
            ..drawing
        })
    }
}

impl Summary {
    fn new(mesh: &Indexed, subject: Subject, scene: &Scene) -> Self {
        let has_traces = scene
            .layers
            .iter()
            .any(|layer| matches!(layer.content, Content::Traces { .. } | Content::Trails { .. }));
        Self {
            fields: mesh.fields().into(),
            bounds: mesh.bounds(),
            dimension: mesh.dimension(),
            elements: mesh.element_count(),
            has_lower_elements: mesh.survey().counts.iter().sum::<usize>() > mesh.element_count(),
            times: subject.timeline.map_or(Vec::new(), |timeline| timeline.times().into()),
            tags: if has_traces { mesh.named_tags() } else { Vec::new() },
            regions: subject.mesh.mesh().regions(),
            threshold_range: scene
                .submesh
                .threshold
                .as_ref()
                .and_then(|t| subject.mesh.range(&t.by).ok()?),
        }
    }
}

impl Inspection {
    fn new<'m>(mesh: &Indexed<'m>, element: &Element<'m>, point: Point) -> Self {
        let (reference, mut coord) = (element.reference(), element.new_coord());
        element.world_to_coord(point, &mut coord);
        let face = |face| {
            let mut across = Vec::new();
            if reference.dimension() == mesh.dimension() {
                mesh.each_neighbour(element, face, |neighbour| across.push(neighbour.index()));
            }
            (across, mesh.mesh().boundary_tag(element, face))
        };
        let value = |info: &FieldInfo| {
            let channel = mesh.channel(&info.into()).ok()?;
            let mut value = vec![0.0; channel.components];
            channel.at(element, &coord, &mut value);
            Some((info.name.clone(), value))
        };
        let edge = |ends: &[usize; 2]| {
            let [from, to] = ends.map(|vertex| reference.vertex(vertex));
            let between = |i: u8| {
                Vec::from_iter(from.iter().zip(to).map(|(a, b)| a + (b - a) * f64::from(i) / 12.0))
            };
            (0..=12).map(|i| element.coord_to_world(&between(i)).into()).collect()
        };
        Self {
            index: element.index(),
            shape: element.description().name().into(),
            point,
            measure: element.measure(),
            vertices: (0..reference.vertex_count())
                .map(|v| (element.vertex_indices().get(v).copied(), element.points()[v]))
                .collect(),
            faces: (0..reference.face_count()).map(face).collect(),
            values: mesh.fields().iter().filter_map(value).collect(),
            edges: reference.edges().iter().map(edge).collect(),
            coord: coord.to_vec(),
        }
    }
}

fn profile(
    mesh: &Indexed,
    LineProbe { ends: [from, to], of }: &LineProbe,
) -> Option<Vec<[f64; 2]>> {
    let points = Probe::line(*from, *to, PROBE_SAMPLES);
    let samples = points.iter().zip(Probe::scalar(mesh, of).ok()?.at_each(&points));
    Some(
        samples
            .map(|(&point, value)| {
                [
                    DVec3::from(*from).distance(point.into()),
                    value.map_or(f64::NAN, |value| value[0]),
                ]
            })
            .collect(),
    )
}
