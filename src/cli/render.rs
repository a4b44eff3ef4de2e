//! `vinea render`: pictures without a window.

use std::collections::HashSet;
use std::path::PathBuf;

use super::look::PictureArgs;
use super::sweep::{SweepArgs, numbered};
use super::{Result, input, note, usage};
use crate::index::Timeline;
use crate::render::{Offscreen, Picture};
use crate::scene::{Range, Scale, Scene};
use crate::stage::{Drawing, Legend, Stage, Subject};

pub(super) const DEFAULT_SIZE: [u32; 2] = [1280, 800];

#[derive(clap::Args)]
pub(super) struct Args {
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
    #[command(flatten)]
    picture: PictureArgs,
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

impl Args {
    pub fn run(self) -> Result {
        if !self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(usage("pictures are written as .png"));
        }
        let start = self.picture.scene.start()?;
        let size = self.size.or(start.size).unwrap_or(DEFAULT_SIZE);
        let aspect = f64::from(size[0]) / f64::from(size[1]);
        // Opening a device takes as long as reading a large file, so the two overlap.
        let device = Joined(Some(std::thread::spawn(|| Offscreen::new(&Default::default()))));
        input::with_mesh(&start.input.clone(), start.step, |mesh, timeline| {
            let scene = self.picture.complete(start, mesh, aspect)?;
            let mut scenes = match (self.all_steps, self.frames) {
                (true, _) => (0..timeline.times().len())
                    .map(|step| Scene { step, ..scene.clone() })
                    .collect(),
                (_, Some(frames)) => vec![scene; frames.into()],
                _ => self.sweep.scenes(&scene)?,
            };
            let mut stage = Stage::default();
            if scenes.len() > 1 {
                steady(&mut scenes, &mut stage, timeline, aspect)?;
            }
            let (mut said, mut drawing) = (HashSet::new(), draw(&mut stage, timeline, &scenes[0])?);
            let mut offscreen = device.join()?;
            for (number, scene) in scenes.iter().enumerate() {
                if number > 0 {
                    drawing = draw(&mut stage, timeline, scene)?;
                }
                let notes = drawing.layers.iter().flat_map(|drawn| &drawn.notes);
                notes.filter(|&text| said.insert(text.clone())).for_each(note);
                let phase = number as f64 / f64::from(self.frames.unwrap_or(24));
                offscreen.picture(scene, &drawing, size, phase)?.save(numbered(
                    &self.output,
                    number,
                    scenes.len(),
                ))?;
            }
            Ok(self.save_scene.as_ref().map_or(Ok(()), |path| scenes[0].save(path))?)
        })
    }
}

/// A thread that is waited for even on an error, since a driver must not still be loading at exit.
struct Joined<T>(Option<std::thread::JoinHandle<T>>);

impl<T> Joined<T> {
    fn join(mut self) -> T {
        let outcome = self.0.take().expect("it is joined once").join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl<T> Drop for Joined<T> {
    fn drop(&mut self) {
        self.0.take().map(std::thread::JoinHandle::join);
    }
}

pub(super) fn draw(stage: &mut Stage, timeline: &Timeline, scene: &Scene) -> Result<Drawing> {
    let step = timeline.step(scene.step)?;
    let drawing =
        stage.update(Subject { timeline: Some(timeline), ..Subject::of(&step.indexed()) }, scene);
    match drawing.first_error() {
        Some(error) => Err(error.clone().into()),
        None => Ok(drawing),
    }
}

/// Gives all frames one camera and one range for each colour bar, wide enough for them all.
fn steady(scenes: &mut [Scene], stage: &mut Stage, timeline: &Timeline, aspect: f64) -> Result {
    let (mut bounds, mut legends) = (crate::mesh::Bounds::EMPTY, Vec::<Legend>::new());
    for scene in scenes.iter() {
        let drawing = draw(stage, timeline, scene)?;
        bounds = bounds.union(drawing.bounds);
        for legend in drawing.legends {
            match legends.iter_mut().find(|known| known.default.quantity == legend.default.quantity)
            {
                Some(known) => known.span = known.span.union(legend.span),
                None => legends.push(legend),
            }
        }
    }
    let camera = scenes[0].camera_for(bounds, aspect);
    let fixed = |legend: &Legend| {
        let bar = crate::render::ColourBar::new(legend, &scenes[0]);
        Scale { range: Range::Fixed(bar.ends()), ..legend.scale(&scenes[0]).clone() }
    };
    let scales: Vec<Scale> = legends.iter().map(fixed).collect();
    for scene in scenes {
        scene.camera = Some(camera);
        scales.iter().for_each(|scale| scene.set_scale(scale.clone()));
    }
    Ok(())
}
