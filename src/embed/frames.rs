//! A solver's frames as files, with no window.

use std::path::PathBuf;

use super::log::MeasurementLog;
use super::options::MonitorOptions;
use crate::Error;
use crate::index::{IndexCache, Indexed};
use crate::layer::Offload;
use crate::mesh::Mesh3d;
use crate::pipeline::{Pipeline, Snapshot};
use crate::render::{FRAMES_PER_PHASE, Offscreen, RenderError};
use crate::scene::Scene;

pub(super) struct FrameWriter {
    folder: PathBuf,
    writes_extracts: bool,
    scene: Scene,
    offscreen: Offscreen,
    pipeline: Pipeline,
    cache: IndexCache,
    log: MeasurementLog,
    written: usize,
}

impl FrameWriter {
    pub fn new(folder: PathBuf, options: &MonitorOptions) -> Result<Self, Error> {
        options.scene.check().map_err(RenderError::from)?;
        crate::io::create_folder(&folder)?;
        let offscreen = Offscreen::new(&Default::default())?;
        let log_file = options.log_file.clone().unwrap_or_else(|| folder.join("measurements.csv"));
        Ok(Self {
            log: MeasurementLog::new(&options.logged, &options.scene, Some(log_file)),
            folder,
            writes_extracts: options.extracts,
            scene: options.scene.clone(),
            pipeline: Pipeline::with_offload(Offload::to(offscreen.gpu())),
            offscreen,
            cache: IndexCache::default(),
            written: 0,
        })
    }

    pub fn write(&mut self, mesh: &dyn Mesh3d, time: f64) -> Result<(), Error> {
        let mesh = Indexed::updated(mesh, &self.cache).at_time(time).transient();
        self.cache = mesh.cache().clone();
        self.log.record(&mesh, time)?;
        if self.scene.layers.is_empty() {
            self.scene.layers = Scene::suggested(&mesh).layers;
        }
        let snapshot = Snapshot::of(&mesh).at_solver_time(time);
        let drawing = self.pipeline.draw(snapshot, &self.scene);
        let size = self.scene.size.unwrap_or(Scene::USUAL_SIZE);
        // The camera is fitted once, so that a mesh that moves is seen to move.
        if !drawing.bounds.is_empty() {
            let aspect = f64::from(size[0]) / f64::from(size[1]);
            self.scene.camera = Some(self.scene.camera_for(drawing.bounds, aspect));
        }
        let path = self.folder.join(format!("frame_{:04}.png", self.written));
        let phase = self.written as f64 / f64::from(FRAMES_PER_PHASE);
        self.offscreen.picture(&self.scene, &drawing, size, phase)?.save(&path)?;
        if self.writes_extracts {
            let export = self.pipeline.export(snapshot, &self.scene, &Default::default());
            let export = export.map_err(|error| RenderError::Scene(error.to_string()))?;
            crate::io::write_surface(path.with_extension("vtp"), &export.surface())?;
        }
        self.written += 1;
        Ok(())
    }
}
