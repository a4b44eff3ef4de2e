//! Answers the window's requests from a mesh.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::filming;
use super::information::Information;
use super::inspection::Inspection;
use super::mailbox::{Event, Mailbox};
use super::overview::MeshOverview;
use super::protocol::{ExportRequest, Reply, Request};
use crate::index::{IndexCache, Indexed, Quantity};
use crate::layer::Offload;
use crate::mesh::BoxError;
use crate::pipeline::{Drawing, Pipeline, Plotter, Snapshot};
use crate::render::Uploads;
use crate::scene::{Compute, Layer, MeasuredQuantity, Scene};

/// The size of the stand-in that a mesh is asked for during a slow drag. Two cores cut so many
/// elements in a few milliseconds.
const COARSE_ELEMENTS: usize = 150_000;

pub(crate) struct Server {
    pipeline: Pipeline,
    /// The device that the pipeline offers work to.
    uploads: Option<Arc<Uploads>>,
    coarse: Option<CoarseStandIn>,
    /// The last drawing of the full mesh.
    full: Arc<Drawing>,
    plotter: Plotter,
    /// What was last gathered for the information panel.
    information: Option<Arc<Information>>,
}

/// What is kept of the coarse stand-in from one step of a drag to the next.
struct CoarseStandIn {
    /// The stamps of the full mesh.
    stamps: Vec<u64>,
    /// The indices of the coarser mesh, if there is one.
    cache: Option<IndexCache>,
    pipeline: Pipeline,
}

impl Server {
    pub fn new(mailbox: &Mailbox) -> Self {
        let uploads = mailbox.lock().uploads.clone();
        let offload = uploads.as_ref().map_or_else(Offload::default, |own| Offload::to(&own.gpu));
        Self {
            pipeline: Pipeline::with_offload(offload),
            uploads,
            coarse: None,
            full: Arc::default(),
            plotter: Plotter::default(),
            information: None,
        }
    }

    /// Starts afresh if the window has another device by now.
    fn follow_device(&mut self, mailbox: &Mailbox) {
        let current = mailbox.lock().uploads.as_ref().map(Arc::as_ptr);
        if current != self.uploads.as_ref().map(Arc::as_ptr) {
            *self = Self::new(mailbox);
        }
    }

    pub fn answer(&mut self, mailbox: &Mailbox, snapshot: Snapshot, request: &Request) {
        self.follow_device(mailbox);
        match mailbox.busy("Extracting", || self.reply(snapshot, request)) {
            Some(reply) => mailbox.send(Event::Answered(Box::new(reply))),
            None => mailbox.say("Cancelled; the picture is not up to date"),
        }
        if !snapshot.is_cancelled() {
            self.plot(mailbox, snapshot, request);
        }
    }

    /// Sends the numbers of the plots. They follow the picture, which need not wait for them.
    fn plot(&mut self, mailbox: &Mailbox, snapshot: Snapshot, request: &Request) {
        let Request { scene, plots, .. } = request;
        let Self { plotter, pipeline, .. } = self;
        if plots.is_empty() {
            *plotter = Plotter::default();
            return;
        }
        let mut tables = Vec::new();
        mailbox.busy("Plotting", || tables = plotter.tables(pipeline, snapshot, scene, plots));
        mailbox.send(Event::Plotted(tables.clone()));
        let Some(series) = snapshot.timeline else { return };
        if plotter.missing_step(series).is_none() {
            return;
        }
        let read = mailbox.busy("Reading every step for the plot", || {
            while let Some(step) = plotter.missing_step(series) {
                plotter.add_step(snapshot, series, step);
                mailbox.set_progress((step + 1) as f32 / series.times().len() as f32);
                // The rest is read once the window's next wish has been met.
                if snapshot.is_cancelled() || mailbox.has_news.load(Relaxed) {
                    break;
                }
            }
        });
        if read.is_none() {
            plotter.give_up(series);
        }
        plotter.refresh(&mut tables, plots);
        mailbox.send(Event::Plotted(tables));
    }

    pub fn export(&mut self, mailbox: &Mailbox, snapshot: Snapshot, request: &ExportRequest) {
        self.follow_device(mailbox);
        let ExportRequest { path, scene, movie } = request;
        if let Some(movie) = movie {
            let uploads = self.uploads.clone();
            let record = || filming::record(mailbox, uploads, snapshot, scene, path, movie);
            return match mailbox.busy("Drawing the movie", record) {
                Some(Ok(())) => mailbox.say(format_args!("Saved {}", path.display())),
                Some(Err(error)) => mailbox.fail(error),
                None => mailbox.say("Cancelled; no movie is saved"),
            };
        }
        let export = || self.pipeline.export(snapshot, scene, &Default::default());
        let Some(export) = mailbox.busy("Exporting", export) else {
            return mailbox.say("Cancelled; nothing is exported");
        };
        let written = export.map_err(BoxError::from).and_then(|export| {
            if !snapshot.mesh.ranks().is_root() {
                return Ok(Vec::new());
            }
            Ok(crate::io::write_surface(path, &export.surface())?)
        });
        match written {
            Ok(mut losses) => {
                losses.insert(0, format!("Exported {}", path.display()));
                mailbox.say(losses.join("; "));
            }
            Err(error) => mailbox.fail(error),
        }
    }

    fn reply(&mut self, snapshot: Snapshot, request: &Request) -> Reply {
        let scene = &request.scene;
        let coarse = if request.wants_coarse { self.draw_coarse(snapshot, scene) } else { None };
        let is_coarse = coarse.is_some();
        let drawing = match coarse {
            Some(drawing) => Arc::new(drawing),
            None => {
                self.full = Arc::new(self.pipeline.draw(snapshot, scene));
                self.full.clone()
            }
        };
        if let Some(uploads) = &self.uploads {
            uploads.prepare(&drawing);
        }
        let totals = request.measured.as_ref().map(|MeasuredQuantity { of, over }| {
            self.pipeline
                .measure(snapshot, scene, of.clone(), over)
                .map_err(|error| error.to_string())
        });
        let inspection = request.picked.and_then(|picked| {
            let inspect = |mesh: &Indexed| Inspection::new(mesh, scene, picked);
            self.pipeline.data_set_as_shown(snapshot, scene, picked.data_set, inspect)?
        });
        let information = request.wants_information.then(|| self.information(snapshot.mesh));
        self.pipeline.as_shown(snapshot.mesh, scene, |mesh| {
            let histogram = |quantity: &Quantity| {
                Some((quantity.clone(), mesh.histogram(&mesh.scalar(quantity).ok()?)))
            };
            Reply {
                request: request.clone(),
                drawing,
                overview: MeshOverview::new(mesh, snapshot, scene, request.measures()),
                histograms: request.histograms.iter().filter_map(histogram).collect(),
                inspection,
                totals,
                information,
                is_coarse,
            }
        })
    }

    fn information(&mut self, mesh: &Indexed) -> Arc<Information> {
        let is_stale = self.information.as_ref().is_none_or(|known| known.stamps != mesh.stamps());
        if mesh.ranks().any(is_stale) {
            self.information = None;
        }
        self.information.get_or_insert_with(|| Arc::new(Information::new(mesh))).clone()
    }

    /// A quicker drawing for a slow drag: of a coarser form of the mesh if it has one, and with no
    /// straight element refined. `None` if that cannot stand in for this scene, or is no quicker.
    fn draw_coarse(&mut self, snapshot: Snapshot, scene: &Scene) -> Option<Drawing> {
        if scene.compute == Compute::Gpu {
            return None;
        }
        let shows_elements = |layer: &Layer| layer.content.kind().shows_elements();
        let mut coarser = None;
        if scene.submesh.is_whole() && !scene.visible_layers().any(shows_elements) {
            coarser = snapshot.mesh.mesh().coarsened(COARSE_ELEMENTS);
        }
        let may_be_refined =
            snapshot.mesh.summary().has_diagonals && !scene.accuracy.piecewise_linear;
        if coarser.is_none() && !may_be_refined {
            return None;
        }
        let scene = &Scene { accuracy: scene.accuracy.piecewise_linear(), ..scene.clone() };
        let stamps = snapshot.mesh.cache().stamps();
        self.coarse.take_if(|coarse| coarse.stamps != stamps);
        let coarse = self.coarse.get_or_insert_with(|| CoarseStandIn {
            stamps,
            cache: None,
            pipeline: Pipeline::new(),
        });
        let drawing = match &coarser {
            Some(mesh) => {
                let cache =
                    coarse.cache.get_or_insert_with(|| Indexed::new(&**mesh).cache().clone());
                let mesh = &Indexed::unchanged(&**mesh, cache).inheriting(snapshot.mesh);
                coarse.pipeline.draw(Snapshot { mesh, timeline: None, ..snapshot }, scene)
            }
            None => coarse.pipeline.draw(snapshot, scene),
        };
        // The colours and the frame must not jump when the drag begins and ends.
        Some(Drawing {
            legends: self.full.legends.clone(),
            bounds: self.full.bounds,
            mesh_bounds: self.full.mesh_bounds,
            time_caption: self.full.time_caption.clone(),
            ..drawing
        })
    }
}
