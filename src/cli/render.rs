//! `vinea render`: pictures without a window.

use std::collections::HashSet;
use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::Instant;

use serde::Serialize;

use super::picture::PictureArgs;
use super::sweep::{SweepArgs, numbered};
use super::{Result, check_output, input, milliseconds, note, print};
use crate::index::Timeline;
use crate::layer::Offload;
use crate::pipeline::{Drawing, Pipeline, Snapshot};
use crate::render::{ColourBar, FRAMES_PER_PHASE, Framing, Offscreen, Picture, RenderError};
use crate::scene::Scene;

#[derive(clap::Args)]
pub(super) struct RenderArgs {
    /// The picture; several are numbered, as in OUT_0000.png
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// Its size in pixels [default: the scene's, or 1280x800]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[u32; 2]>,
    #[command(flatten)]
    sweep: SweepArgs,
    /// Draw every step of the series
    #[arg(long, conflicts_with_all = ["sweep", "step"])]
    all_steps: bool,
    /// Draw N pictures in which particles move; they loop
    #[arg(long, value_name = "N", conflicts_with_all = ["sweep", "all_steps"], value_parser = clap::value_parser!(u16).range(1..))]
    frames: Option<u16>,
    /// Also save the scene, to open it in the viewer or edit it
    #[arg(long, value_name = "FILE.toml")]
    save_scene: Option<PathBuf>,
    /// Print the frames and their legends as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    picture: PictureArgs,
}

/// What `--json` prints.
#[derive(Default, Serialize)]
struct RenderReport {
    frames: Vec<FrameReport>,
    legends: Vec<LegendReport>,
}

#[derive(Serialize)]
struct FrameReport {
    step: usize,
    file: String,
    draw_ms: f64,
}

#[derive(Serialize)]
struct LegendReport {
    title: String,
    /// The values at the ends of the bar. There are none if no value is finite.
    range: Option<[f64; 2]>,
}

fn size(text: &str) -> std::result::Result<[u32; 2], String> {
    let side =
        |text: &str| text.trim().parse().ok().filter(|side| (1..=Picture::MAX_SIDE).contains(side));
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| {
        format!("it is a width and a height from 1 to {}, such as 1280x800", Picture::MAX_SIDE)
    })
}

impl RenderArgs {
    pub fn run(self) -> Result {
        check_output(&self.output, &["png"])?;
        let start = self.picture.scene.start()?;
        let mut writer = PictureWriter {
            args: &self,
            size: self.size.or(start.size).unwrap_or(Scene::USUAL_SIZE),
            device: BackgroundDevice::start(),
            notes_given: HashSet::new(),
            report: RenderReport::default(),
        };
        let aspect = f64::from(writer.size[0]) / f64::from(writer.size[1]);
        let (scenes, last) = input::with_timeline(&start.input, |timeline| {
            let mut scenes = self.scenes(&start, timeline, aspect)?;
            let pipeline = Pipeline::with_offload(Offload::to(writer.device.get()?.gpu()));
            let mut sequence = Sequence { pipeline, timeline, skips_bad_steps: self.all_steps };
            if scenes.len() > 1 {
                sequence.steady(&mut scenes, aspect)?;
            }
            let mut drawing = sequence.draw(&scenes[0])?;
            for [scene, next] in scenes.array_windows() {
                writer.write(scene, &drawing, scenes.len())?;
                drawing = sequence.draw(next)?;
            }
            Ok((scenes, drawing))
        })?;
        // The last picture, usually the only one, is drawn when the mesh has given back its memory.
        writer.write(&scenes[scenes.len() - 1], &last, scenes.len())?;
        if let Some(path) = &self.save_scene {
            scenes[0].save(path)?;
        }
        if self.json {
            print(serde_json::to_string(&writer.report)?)?;
        }
        Ok(())
    }

    /// The scene of each picture. There is at least one.
    fn scenes(&self, start: &Scene, timeline: &Timeline, aspect: f64) -> Result<Vec<Scene>> {
        let complete = |step: usize| {
            self.picture.complete(start.clone(), &timeline.step(step)?.indexed(), aspect)
        };
        if self.all_steps {
            // The layers are chosen for the first step that has a mesh with the fields asked for.
            let steps = 0..timeline.times().len();
            let has_elements = |&step: &usize| {
                timeline.step(step).is_ok_and(|step| step.indexed().element_count() > 0)
            };
            let mut attempts = steps.clone().filter(has_elements).map(complete);
            let scene = match attempts.next() {
                Some(first) => {
                    first.or_else(|fault| attempts.find(Result::is_ok).ok_or(fault)?)?
                }
                None => complete(0)?,
            };
            return Ok(steps.map(|step| Scene { step, ..scene.clone() }).collect());
        }
        let scene = complete(start.step)?;
        match self.frames {
            Some(frames) => Ok(vec![scene; frames.into()]),
            None => self.sweep.scenes(&scene),
        }
    }
}

/// Makes the drawings of a run of scenes.
struct Sequence<'a, 't> {
    pipeline: Pipeline,
    timeline: &'a Timeline<'t>,
    /// Whether a step that cannot be read, or lacks a field, leaves the others to be drawn.
    skips_bad_steps: bool,
}

impl Sequence<'_, '_> {
    /// The drawing of a scene. A bad step that is skipped has as much as could be made of it.
    fn draw(&mut self, scene: &Scene) -> Result<Drawing> {
        let (mut drawing, fault) = self.attempt(scene);
        match fault {
            Some(fault) if self.skips_bad_steps => {
                note(format_args!("step {} is not drawn in full: {fault}", scene.step));
                drawing.forget_errors();
            }
            Some(fault) => return Err(fault),
            None => {}
        }
        Ok(drawing)
    }

    /// As much of a scene's drawing as can be made, and what went wrong with the rest.
    fn attempt(&mut self, scene: &Scene) -> (Drawing, Option<crate::BoxError>) {
        let step = match self.timeline.step(scene.step) {
            Ok(step) => step,
            Err(error) => {
                return (Drawing::of_missing_step(self.timeline, scene.step), Some(error));
            }
        };
        let mesh = step.indexed();
        let drawing = self.pipeline.draw(Snapshot::of(&mesh).in_series(self.timeline), scene);
        let fault = drawing.first_error().map(Into::into);
        (drawing, fault)
    }

    /// Gives all scenes one camera and one range for each colour bar, wide enough for them all. It
    /// fails, before any picture is written, where drawing them would.
    fn steady(&mut self, scenes: &mut [Scene], aspect: f64) -> Result {
        let mut framing = Framing::new();
        let mut faults = Vec::new();
        for scene in scenes.iter() {
            let (drawing, fault) = self.attempt(scene);
            faults.extend(fault);
            let is_hopeless = faults.len() == scenes.len();
            if !faults.is_empty() && (is_hopeless || !self.skips_bad_steps) {
                return Err(faults.remove(0));
            }
            framing.include(drawing);
        }
        framing.apply(scenes, aspect);
        Ok(())
    }
}

/// Draws and saves the pictures in turn, and keeps the report on them.
struct PictureWriter<'a> {
    args: &'a RenderArgs,
    size: [u32; 2],
    device: BackgroundDevice,
    /// A note that holds for every frame is given once.
    notes_given: HashSet<String>,
    report: RenderReport,
}

impl PictureWriter<'_> {
    /// Writes the next of `count` pictures.
    fn write(&mut self, scene: &Scene, drawing: &Drawing, count: usize) -> Result {
        for text in drawing.layers.iter().flat_map(|drawn| &drawn.remarks.notes) {
            if self.notes_given.insert(text.clone()) {
                note(text);
            }
        }
        let number = self.report.frames.len();
        let phase = number as f64 / f64::from(self.args.frames.unwrap_or(FRAMES_PER_PHASE));
        let offscreen = self.device.get()?;
        let start = Instant::now();
        let picture = offscreen.picture(scene, drawing, self.size, phase)?;
        let draw_ms = milliseconds(start);
        let path = numbered(&self.args.output, number, count);
        picture.save(&path)?;

        let file = path.to_string_lossy().into();
        self.report.frames.push(FrameReport { step: scene.step, file, draw_ms });
        for legend in drawing.legends_in_use(scene) {
            if self.report.legends.iter().all(|known| known.title != legend.title) {
                let has_values = legend.span.ends().is_some();
                let range = has_values.then(|| ColourBar::new(legend, scene).ends());
                self.report.legends.push(LegendReport { title: legend.title.clone(), range });
            }
        }
        Ok(())
    }
}

/// A device that is opened on another thread, since that takes as long as reading a large file.
struct BackgroundDevice {
    opening: Option<JoinHandle<std::result::Result<Offscreen, RenderError>>>,
    open: Option<Offscreen>,
}

impl BackgroundDevice {
    fn start() -> Self {
        let opening = std::thread::spawn(|| Offscreen::new(&Default::default()));
        Self { opening: Some(opening), open: None }
    }

    /// Waits until the device is open.
    fn get(&mut self) -> Result<&mut Offscreen> {
        if let Some(opening) = self.opening.take() {
            let opened = opening.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            self.open = Some(opened?);
        }
        Ok(self.open.as_mut().ok_or(RenderError::NoAdapter)?)
    }
}

/// A driver must not still be loading when the program exits.
impl Drop for BackgroundDevice {
    fn drop(&mut self) {
        if let Some(opening) = self.opening.take() {
            let _ = opening.join();
        }
    }
}
