//! `vinea render`: pictures without a window.

use std::collections::HashSet;
use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::Duration;

use serde::Serialize;

use super::choice::choice;
use super::output::{check_name, note, numbered, print, write_file};
use super::picture::PictureArgs;
use super::sweep::{Sweep, SweepArgs};
use super::{Result, input, numbers, ranks, values};
use crate::index::Timeline;
use crate::layer::Offload;
use crate::measure::Totals;
use crate::pipeline::{Drawing, Pipeline};
use crate::render::{
    Animation, ColourBar, MeshSource, Movie, Offscreen, PartialDrawing, Picture, Quality,
    RenderError, Sequence,
};
use crate::scene::Scene;

#[derive(clap::Args)]
pub(super) struct RenderArgs {
    /// The picture; several are numbered, as in OUT_0000.png, or make a .gif, .apng or .mp4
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
    /// Draw N pictures in which the camera turns once round
    #[arg(long, value_name = "N", conflicts_with_all = ["sweep", "all_steps", "frames"], value_parser = clap::value_parser!(u16).range(1..))]
    orbit: Option<u16>,
    /// A movie's frames a second [default: 24, or 10 with --all-steps]
    #[arg(long, value_name = "RATE", value_parser = rate)]
    fps: Option<f64>,
    /// A quick draft, the window's picture at rest, or one for print
    #[arg(long, default_value = "normal", value_parser = choice::<Quality>())]
    quality: Quality,
    /// Also save the scene, to open it in the viewer or edit it
    #[arg(long, value_name = "FILE.toml")]
    save_scene: Option<PathBuf>,
    /// Also save the numbers of the scene's plots; several are numbered, as in FILE_0000.csv
    #[arg(long, value_name = "FILE.csv")]
    plots: Option<PathBuf>,
    /// Print the frames, their legends and the scene's measurement as JSON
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
    #[serde(skip_serializing_if = "Option::is_none")]
    measurement: Option<Totals>,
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
    /// The names of the swatches, if the legend has those in place of a bar.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    categories: Vec<String>,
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

fn rate(text: &str) -> std::result::Result<f64, String> {
    let rate = values::number(text)?;
    if (0.02..=1000.0).contains(&rate) {
        Ok(rate)
    } else {
        Err("it lies between 0.02 and 1000".into())
    }
}

impl RenderArgs {
    pub fn run(self) -> Result {
        check_name(&self.output, &[&["png"], Movie::EXTENSIONS].concat())?;
        if let Some(path) = &self.plots {
            check_name(path, &["csv"])?;
        }
        let start = self.picture.scene.start()?;
        let mut writer = PictureWriter {
            args: &self,
            size: self.size.or(start.size).unwrap_or(Scene::USUAL_SIZE),
            movie: None,
            device: ranks::is_root().then(BackgroundDevice::start),
            notes_given: HashSet::new(),
            report: RenderReport::default(),
        };
        let size = writer.size;
        let (scenes, animation, last) = input::with_timeline(&start, |timeline| {
            let scene = self.scene(&start, timeline, size)?;
            let animation = self.animation(&scene, timeline)?;
            let mut pipeline = Pipeline::new();
            if let Some(device) = &mut writer.device {
                writer.movie = self.movie(animation)?;
                pipeline = Pipeline::with_offload(Offload::to(device.get()?.gpu()));
            }
            if let Some(path) = &self.plots {
                numbers::save_plots(path, &mut pipeline, timeline, &scene)?;
            }
            if self.json {
                writer.report.measurement = numbers::measurement(&mut pipeline, timeline, &scene);
            }
            let mut sequence =
                Sequence { pipeline, meshes: MeshSource::Series(timeline), animation };
            let scenes = sequence.plan(&scene, size)?;
            let mut drawing = draw(&mut sequence, &scenes[0])?;
            for [scene, next] in scenes.array_windows() {
                writer.write(scene, &drawing, animation, scenes.len())?;
                drawing = draw(&mut sequence, next)?;
            }
            Ok((scenes, animation, drawing))
        })?;
        // The last picture, usually the only one, is drawn when the mesh has given back its memory.
        writer.write(&scenes[scenes.len() - 1], &last, animation, scenes.len())?;
        if let Some(movie) = &writer.movie {
            movie.save()?;
        }
        if let Some(path) = &self.save_scene {
            write_file(|| scenes[0].save(path))?;
        }
        if self.json {
            print(serde_json::to_string(&writer.report)?)?;
        }
        Ok(())
    }

    /// The movie that the output's name asks for, if it does.
    fn movie(&self, animation: Animation) -> Result<Option<Movie>> {
        if !Movie::is_named_by(&self.output) {
            return Ok(None);
        }
        let interval = Duration::from_secs_f64(self.fps.unwrap_or(animation.usual_rate()).recip());
        Ok(Some(Movie::new(&self.output, interval)?))
    }

    /// The scene with its layers. For all steps, they are chosen for the first that has a mesh with
    /// the fields asked for.
    fn scene(&self, start: &Scene, timeline: &Timeline, size: [u32; 2]) -> Result<Scene> {
        let complete = |step: usize| {
            self.picture.complete(start.clone(), &timeline.step(step)?.indexed(), size)
        };
        if !self.all_steps {
            return complete(start.step);
        }
        let has_elements = |&step: &usize| {
            timeline.step(step).is_ok_and(|step| step.indexed().element_count() > 0)
        };
        let mut attempts = (0..timeline.times().len()).filter(has_elements).map(complete);
        match attempts.next() {
            Some(Ok(scene)) => Ok(scene),
            Some(Err(first_fault)) => attempts.find_map(Result::ok).ok_or(first_fault),
            None => complete(0),
        }
    }

    fn animation(&self, scene: &Scene, timeline: &Timeline) -> Result<Animation> {
        if let Some(Sweep { step, count }) = self.sweep.for_scene(scene)? {
            return Ok(Animation::Sweep { first: 0.0, step, count });
        }
        if self.all_steps {
            return Ok(Animation::Steps(timeline.times().len()));
        }
        if let Some(count) = self.orbit {
            return Ok(Animation::Orbit(count.into()));
        }
        if self.frames.is_none() && Movie::is_named_by(&self.output) {
            note("the movie has one frame; --all-steps, --orbit, --sweep or --frames make it move");
        }
        Ok(Animation::Particles(self.frames.unwrap_or(1).into()))
    }
}

fn draw(sequence: &mut Sequence, scene: &Scene) -> Result<Drawing> {
    let PartialDrawing { drawing, fault } = sequence.draw(scene)?;
    if let Some(fault) = fault {
        note(format_args!("step {} is not drawn in full: {fault}", scene.step));
    }
    Ok(drawing)
}

/// Draws and saves the pictures in turn, and keeps the report on them.
struct PictureWriter<'a> {
    args: &'a RenderArgs,
    size: [u32; 2],
    /// What takes the pictures, unless each is a file.
    movie: Option<Movie>,
    /// Only rank 0 has one.
    device: Option<BackgroundDevice>,
    /// A note that holds for every frame is given once.
    notes_given: HashSet<String>,
    report: RenderReport,
}

impl PictureWriter<'_> {
    /// Writes the next of `count` pictures.
    fn write(
        &mut self,
        scene: &Scene,
        drawing: &Drawing,
        animation: Animation,
        count: usize,
    ) -> Result {
        let Some(device) = &mut self.device else { return Ok(()) };
        for text in drawing.layers.iter().flat_map(|drawn| &drawn.remarks.notes) {
            if self.notes_given.insert(text.clone()) {
                note(text);
            }
        }
        let number = self.report.frames.len();
        let offscreen = device.get()?;
        offscreen.set_quality(self.args.quality);
        let picture = offscreen.picture(scene, drawing, self.size, animation.phase(number))?;
        let draw_ms = 1e3 * offscreen.drawing_time.as_secs_f64();
        let mut path = self.args.output.clone();
        if let Some(movie) = &mut self.movie {
            movie.add(&picture);
        } else {
            path = numbered(&path, number, count);
            picture.save(&path)?;
        }

        let file = path.to_string_lossy().into();
        self.report.frames.push(FrameReport { step: scene.step, file, draw_ms });
        for legend in drawing.legends_in_use(scene) {
            let title = legend.title(scene).to_owned();
            if self.report.legends.iter().all(|known| known.title != title) {
                let has_values = legend.span.ends().is_some();
                let range = has_values.then(|| ColourBar::new(legend, scene).ends());
                let categories = legend.categories.clone();
                self.report.legends.push(LegendReport { title, range, categories });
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
