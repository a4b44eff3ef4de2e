//! A solver's frames as files, with no window.

use std::path::PathBuf;

use super::Options;
use crate::Error;
use crate::index::{Cache, Indexed};
use crate::mesh::Mesh3d;
use crate::render::{Offscreen, RenderError};
use crate::scene::Scene;
use crate::stage::{Stage, Subject};

pub(super) struct Frames {
    folder: PathBuf,
    extracts: bool,
    scene: Scene,
    offscreen: Offscreen,
    stage: Stage,
    cache: Cache,
    written: usize,
}

impl Frames {
    pub fn new(folder: PathBuf, options: &Options) -> Result<Self, Error> {
        options.scene.check().map_err(RenderError::Scene)?;
        crate::io::create_folder(&folder)?;
        let (offscreen, scene) = (Offscreen::new(&Default::default())?, options.scene.clone());
        let stage = Stage::on(offscreen.gpu());
        Ok(Self {
            folder,
            extracts: options.extracts,
            scene,
            offscreen,
            stage,
            cache: Cache::default(),
            written: 0,
        })
    }

    pub fn write(&mut self, mesh: &dyn Mesh3d, time: f64) -> Result<(), Error> {
        let mesh = Indexed::updated(mesh, &self.cache).in_passing();
        self.cache = mesh.cache().clone();
        if self.scene.layers.is_empty() {
            self.scene.layers = Scene::suggested(&mesh).layers;
        }
        let drawing =
            self.stage.update(Subject { clock: Some(time), ..Subject::of(&mesh) }, &self.scene);
        let size = self.scene.size.unwrap_or(Scene::USUAL_SIZE);
        // The camera is fitted once, so that a mesh that moves is seen to move.
        if !drawing.bounds.is_empty() {
            self.scene.camera = Some(
                self.scene.camera_for(drawing.bounds, f64::from(size[0]) / f64::from(size[1])),
            );
        }
        let path = self.folder.join(format!("frame_{:04}.png", self.written));
        self.offscreen
            .picture(&self.scene, &drawing, size, self.written as f64 / 24.0)?
            .save(&path)?;
        if self.extracts {
            let surface = self
                .stage
                .as_shown(&mesh, &self.scene, |_, mesh| drawing.merged(&self.scene, mesh));
            crate::io::write_surface(path.with_extension("vtp"), &surface)?;
        }
        self.written += 1;
        Ok(())
    }
}
