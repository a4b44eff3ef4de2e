//! `vinea render`: pictures without a window.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::PathBuf;
use std::thread::JoinHandle;

use super::look::PictureArgs;
use super::sweep::{SweepArgs, numbered};
use super::{Result, check_output, input, note};
use crate::index::Timeline;
use crate::render::{Offscreen, Picture, RenderError};
use crate::scene::{Range, Scale, Scene};
use crate::stage::{Drawing, Legend, Stage, Subject};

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
        check_output(&self.output, &["png"])?;
        let start = self.picture.scene.start()?;
        let size = self.size.or(start.size).unwrap_or(Scene::USUAL_SIZE);
        let aspect = f64::from(size[0]) / f64::from(size[1]);
        let (device, mut said) = (RefCell::new(Device::start()), HashSet::new());
        let mut save = |scene: &Scene, drawing: &Drawing, number: usize, count: usize| -> Result {
            let notes = drawing.layers.iter().flat_map(|drawn| &drawn.notes);
            notes.filter(|&text| said.insert(text.clone())).for_each(note);
            let phase = number as f64 / f64::from(self.frames.unwrap_or(24));
            Ok(device.borrow_mut().get()?.picture(scene, drawing, size, phase)?.save(numbered(
                &self.output,
                number,
                count,
            ))?)
        };
        let (scenes, last) =
            input::with_mesh(&start.input.clone(), start.step, |mesh, timeline| {
                let scene = self.picture.complete(start, mesh, aspect)?;
                let mut scenes = match (self.all_steps, self.frames) {
                    (true, _) => (0..timeline.times().len())
                        .map(|step| Scene { step, ..scene.clone() })
                        .collect(),
                    (_, Some(frames)) => vec![scene; frames.into()],
                    _ => self.sweep.scenes(&scene)?,
                };
                let mut stage = Stage::on(device.borrow_mut().get()?.gpu());
                if scenes.len() > 1 {
                    steady(&mut scenes, &mut stage, timeline, aspect)?;
                }
                let mut drawing = draw(&mut stage, timeline, &scenes[0])?;
                for (number, pair) in scenes.windows(2).enumerate() {
                    save(&pair[0], &drawing, number, scenes.len())?;
                    drawing = draw(&mut stage, timeline, &pair[1])?;
                }
                Ok((scenes, drawing))
            })?;
        // The last picture, usually the only one, is drawn when the mesh has given back its memory.
        save(&scenes[scenes.len() - 1], &last, scenes.len() - 1, scenes.len())?;
        Ok(self.save_scene.as_ref().map_or(Ok(()), |path| scenes[0].save(path))?)
    }
}

/// A device that is opened on another thread, since that takes as long as reading a large file.
struct Device {
    opening: Option<JoinHandle<std::result::Result<Offscreen, RenderError>>>,
    open: Option<Offscreen>,
}

impl Device {
    fn start() -> Self {
        Self {
            opening: Some(std::thread::spawn(|| Offscreen::new(&Default::default()))),
            open: None,
        }
    }

    fn get(&mut self) -> Result<&mut Offscreen> {
        if let Some(opening) = self.opening.take() {
            self.open =
                Some(opening.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(self.open.as_mut().ok_or(RenderError::NoAdapter)?)
    }
}

/// A driver must not still be loading when the program exits.
impl Drop for Device {
    fn drop(&mut self) {
        self.opening.take().map(JoinHandle::join);
    }
}

fn draw(stage: &mut Stage, timeline: &Timeline, scene: &Scene) -> Result<Drawing> {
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
