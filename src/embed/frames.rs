//! A solver's frames as files or in memory, with no window.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::log::MeasurementLog;
use super::options::MonitorOptions;
use super::plots::PlotFile;
use super::warnings::{Warnings, contain};
use super::worker::{FrameWorker, Loan};
use crate::Error;
use crate::extract::Surface;
use crate::layer::Offload;
use crate::mesh::Mesh3d;
use crate::parallel::Ranks;
use crate::pipeline::{Drawing, Pipeline, Snapshot};
use crate::render::{FRAMES_PER_PHASE, Movie, Offscreen, Picture, RenderError};
use crate::scene::Scene;

pub(super) struct FrameWriter {
    /// `None` keeps the newest frame in `picture`.
    folder: Option<PathBuf>,
    picture: Option<Picture>,
    movie: Option<Movie>,
    /// How many frames the movie had when it was last saved.
    saved: usize,
    writes_extracts: bool,
    scene: Scene,
    /// `None` after a failure, until the next frame opens the device again.
    device: Option<FrameDevice>,
    log: MeasurementLog,
    plots: Option<PlotFile>,
    written: usize,
    last: Option<LastFrame>,
}

/// The device, and the pipeline that may keep geometry on it.
struct FrameDevice {
    /// Only rank 0 has one.
    offscreen: Option<Offscreen>,
    pipeline: Pipeline,
}

/// What a frame needs of the mesh.
struct Extracted {
    drawing: Drawing,
    surface: Option<Surface>,
}

#[derive(Clone, Copy, PartialEq)]
struct LastFrame {
    time: f64,
    /// A hash of its pixels and its extract.
    content: u64,
}

impl FrameWriter {
    pub fn new(options: &MonitorOptions) -> Result<Self, Error> {
        options.scene.check().map_err(RenderError::from)?;
        let folder = options.folder.clone();
        if let Some(folder) = &folder {
            crate::io::create_folder(folder)?;
        }
        let open_movie = |path| Movie::new(path, options.movie_interval);
        let beside_frames = |name| folder.as_ref().map(|folder| folder.join(name));
        let log_file = options.log_file.clone().or_else(|| beside_frames("measurements.csv"));
        Ok(Self {
            device: Some(contain(|| FrameDevice::new(&options.ranks()))?),
            log: MeasurementLog::new(&options.logged, &options.scene, log_file),
            plots: folder.as_deref().map(PlotFile::beside),
            writes_extracts: options.writes_extracts(),
            folder,
            picture: None,
            movie: options.movie.as_ref().map(open_movie).transpose()?,
            saved: 0,
            scene: options.scene.clone(),
            written: 0,
            last: None,
        })
    }

    pub fn written(&self) -> usize {
        self.written
    }

    /// Takes rank 0's count, on a rank that writes nothing.
    pub fn set_written(&mut self, written: usize) {
        self.written = written;
    }

    pub fn take_picture(&mut self) -> Option<Picture> {
        self.picture.take()
    }

    pub fn plot(&mut self, name: &str, point: [f64; 2]) {
        if let Some(plots) = &mut self.plots {
            plots.add(name, point);
        }
    }

    /// Writes the plots at their own pace, whenever frames come.
    #[inline]
    pub fn keep_pace(&mut self, now: Instant, warnings: &mut Warnings) -> Result<(), Error> {
        warnings.tolerate(self.plots.as_mut().map_or(Ok(()), |plots| plots.flush_if_due(now)))
    }

    pub fn write(
        &mut self,
        worker: &mut FrameWorker,
        mesh: &dyn Mesh3d,
        time: f64,
        may_be_cut_short: bool,
    ) -> Result<(), Error> {
        let cancelled = AtomicBool::new(false);
        let loan = Loan { may_be_cut_short, ..Loan::once(mesh, time, &cancelled) };
        match self.make_frame(worker, loan, false) {
            // A mistyped field is better told at the start than after a night with no frames.
            Err(error @ Error::Render(RenderError::Scene(_))) if self.written == 0 => Err(error),
            result => worker.warnings.tolerate(result),
        }
    }

    pub fn finish(
        &mut self,
        worker: &mut FrameWorker,
        mesh: &dyn Mesh3d,
        time: f64,
    ) -> Result<(), Error> {
        let flushed = self.plots.as_mut().map_or(Ok(()), PlotFile::flush);
        self.log.allow_the_same_time();
        let may_repeat = self.last.is_some_and(|last| last.time == time);
        let made =
            self.make_frame(worker, Loan::once(mesh, time, &AtomicBool::new(false)), may_repeat);
        made.and(self.save_movie()).and(flushed)
    }

    fn save_movie(&mut self) -> Result<(), Error> {
        if let Some(movie) = &self.movie
            && self.saved != self.written
        {
            self.saved = self.written;
            movie.save()?;
        }
        Ok(())
    }

    /// If the frame `may_repeat` the last one, it is kept only if it differs.
    fn make_frame(
        &mut self,
        worker: &mut FrameWorker,
        loan: Loan,
        may_repeat: bool,
    ) -> Result<(), Error> {
        worker.ranks.clone().agreed(|| self.make_own_frame(worker, loan, may_repeat))
    }

    fn make_own_frame(
        &mut self,
        worker: &mut FrameWorker,
        loan: Loan,
        may_repeat: bool,
    ) -> Result<(), Error> {
        let open = || contain(|| FrameDevice::new(&worker.ranks));
        let mut device = self.device.take().map_or_else(open, Ok)?;
        let mut logged = Ok(());
        let extracted = worker.look(loan, |snapshot| {
            logged = self.log.record(snapshot.mesh, loan.time).map(drop);
            self.extract(&mut device.pipeline, snapshot)
        });
        let result = extracted.and_then(|extracted| {
            let Some(offscreen) = &mut device.offscreen else { return Ok(()) };
            worker.run(|| self.paint(offscreen, &extracted, loan.time, may_repeat))
        });
        if !matches!(result, Err(Error::Panic(_) | Error::Render(RenderError::Device(_)))) {
            self.device = Some(device);
        }
        result.and(logged)
    }

    fn extract(&mut self, pipeline: &mut Pipeline, snapshot: Snapshot) -> Result<Extracted, Error> {
        if self.scene.layers.is_empty() {
            self.scene.layers = Scene::suggested(snapshot.mesh).layers;
        }
        let drawing = pipeline.draw(snapshot, &self.scene);
        let mut surface = None;
        if self.writes_extracts {
            let export = pipeline.export(snapshot, &self.scene, &Default::default());
            let export = export.map_err(|error| RenderError::Scene(error.to_string()))?;
            // A picture shows that it lacks a layer, but numbers taken from a file would not.
            if !snapshot.is_cancelled() {
                surface = Some(export.surface().into_owned());
            }
        }
        Ok(Extracted { drawing, surface })
    }

    fn paint(
        &mut self,
        offscreen: &mut Offscreen,
        Extracted { drawing, surface }: &Extracted,
        time: f64,
        may_repeat: bool,
    ) -> Result<(), Error> {
        let size = self.scene.size.unwrap_or(Scene::USUAL_SIZE);
        // The camera is fitted once, so that a mesh that moves is seen to move.
        if !drawing.bounds.is_empty() {
            self.scene.camera = Some(self.scene.camera_for(drawing.bounds, size));
        }
        let phase = (self.written - usize::from(may_repeat)) as f64 / f64::from(FRAMES_PER_PHASE);
        let picture = offscreen.picture(&self.scene, drawing, size, phase)?;
        let frame = Some(LastFrame { time, content: hash(&picture, surface.as_ref()) });
        if may_repeat && frame == self.last {
            return Ok(());
        }
        if let Some(folder) = &self.folder {
            save(folder, self.written, &picture, surface.as_ref())?;
        }
        if let Some(movie) = &mut self.movie {
            movie.add(&picture);
        }
        if self.folder.is_none() {
            self.picture = Some(picture);
        }
        self.written += 1;
        self.last = frame;
        Ok(())
    }
}

impl Drop for FrameWriter {
    fn drop(&mut self) {
        // Only a solver that calls `finish` can be told of a failure.
        let _ = self.save_movie();
    }
}

impl FrameDevice {
    fn new(ranks: &Ranks) -> Result<Self, Error> {
        if !ranks.is_root() {
            return Ok(Self { offscreen: None, pipeline: Pipeline::new() });
        }
        let offscreen = Offscreen::new(&Default::default())?;
        Ok(Self {
            pipeline: Pipeline::with_offload(Offload::to(offscreen.gpu())),
            offscreen: Some(offscreen),
        })
    }
}

fn hash(picture: &Picture, surface: Option<&Surface>) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    picture.pixels().as_flattened().hash(&mut hasher);
    if let Some(surface) = surface {
        bytemuck::cast_slice::<_, u8>(surface.points()).hash(&mut hasher);
        for array in surface.point_data().chain(surface.cell_data()) {
            bytemuck::cast_slice::<_, u8>(&array.values).hash(&mut hasher);
        }
    }
    hasher.finish()
}

fn save(
    folder: &Path,
    number: usize,
    picture: &Picture,
    surface: Option<&Surface>,
) -> Result<(), Error> {
    let path = folder.join(format!("frame_{number:04}.png"));
    picture.save(&path)?;
    if number == 0 {
        remove_older_frames(folder, &path).map_err(|cause| Error::writing(folder, &cause))?;
    }
    if let Some(surface) = surface {
        crate::io::write_surface(path.with_extension("vtp"), surface)?;
    }
    Ok(())
}

/// Removes what an earlier run has left, which would else play on after this one's last frame.
fn remove_older_frames(folder: &Path, first: &Path) -> std::io::Result<()> {
    let is_frame = |name: &str| {
        let stem = name.strip_suffix(".png").or_else(|| name.strip_suffix(".vtp"));
        let digits = stem.and_then(|stem| stem.strip_prefix("frame_")).unwrap_or_default();
        digits.parse::<usize>().is_ok_and(|number| format!("{number:04}") == digits)
    };
    for entry in folder.read_dir()? {
        let entry = entry?;
        let is_file = entry.file_type()?.is_file();
        if is_file && entry.file_name().to_str().is_some_and(is_frame) && entry.path() != first {
            std::fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

#[test]
fn a_lost_device_costs_one_frame_at_most_and_is_opened_again() {
    let warnings = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let told = warnings.clone();
    let scene = Scene { size: Some([32, 24]), ..Scene::default() };
    let options = MonitorOptions::default().scene(scene).in_memory();
    let options = options.on_warning(move |warning| told.lock().unwrap().push(warning.to_owned()));
    let grid = crate::grid::Structured::uniform([2; 3], [0.0; 3], [1.0; 3]).unwrap();
    let mut frames = FrameWriter::new(&options).unwrap();
    let mut worker = FrameWorker::new(&options);

    frames.device.as_ref().unwrap().offscreen.as_ref().unwrap().gpu().device.destroy();
    for time in [0.0, 1.0] {
        frames.write(&mut worker, &grid, time, false).unwrap();
    }
    assert_eq!(frames.last.map(|last| last.time), Some(1.0));
    assert_eq!(frames.written() + warnings.lock().unwrap().len(), 2);
}
