//! `vinea extract`: one kind of geometry, measured and perhaps written.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::scene::SceneArgs;
use super::sweep::{SweepArgs, numbered};
use super::{Result, check_output, input, milliseconds, note, print, usage};
use crate::extract::{Clip, Extraction, Selection, Surface};
use crate::index::{Indexed, Quantity};
use crate::notation::{count, number};
use crate::scene::{Compute, Content, Layer, Scene};
use crate::stage::{Engine, Stage, Work, why_empty};
use crate::tracery::Tracery;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Only {
    /// The outer boundary, trimmed by the clips
    Boundary,
    /// The caps of the clips, and slices
    Cut,
    /// The isosurfaces
    Level,
    /// The shrunken elements
    Shrunken,
    /// The tracery's boundary with its caps, or with --shrink its elements
    Tracery,
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// What to extract
    #[arg(long, value_name = "KIND")]
    only: Only,
    /// Write it as .vtp, .ply or .stl, with all fields or the one named; a sweep's files are numbered
    #[arg(short, long, value_name = "OUT.vtp")]
    output: Option<PathBuf>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    sweep: SweepArgs,
    #[command(flatten)]
    scene: SceneArgs,
}

impl Args {
    pub fn run(self) -> Result {
        self.output
            .as_deref()
            .map(|path| check_output(path, &["vtp", "ply", "stl"]))
            .transpose()?;
        let mut scene = self.scene.start()?;
        if scene.input.files.is_empty() {
            return Err(usage("name a FILE to read"));
        }
        if scene.compute == Compute::Gpu && !matches!(self.only, Only::Cut | Only::Level) {
            note("the GPU makes only cuts and levels, so this is made on the CPU");
        }
        let mut engine = Engine::for_figures(scene.compute)?;
        let start = Instant::now();
        input::with_mesh(&scene.input.clone(), scene.step, |mesh, _| {
            let read_ms = milliseconds(start);
            let start = Instant::now();
            scene.warp.as_ref().map(|warp| mesh.channel(&warp.by)).transpose()?;
            scene.layers.extend(self.scene.layers(mesh)?);
            scene.layers.retain(|layer| layer.visible);
            scene.layers.iter_mut().for_each(|layer| self.scene.adjust(layer));
            let mut stage = Stage::default();
            stage.check_submesh(mesh, &scene)?;
            let results = stage.as_shown(mesh, &scene, |_, mesh| {
                if self.only != Only::Tracery {
                    return self.each(mesh, &scene, &mut engine, start);
                }
                let order = find(&scene, |content| {
                    if let Content::Tracery { order, .. } = content { Some(*order) } else { None }
                });
                let tracery = Tracery::new(mesh, order.unwrap_or(self.scene.order()));
                self.each(&Indexed::new(&tracery.view(mesh.mesh())), &scene, &mut engine, start)
            })?;
            if self.json {
                print(json!({ "read_ms": read_ms, "results": results }))
            } else {
                Ok(())
            }
        })
    }

    /// The first step's time runs from `start`, so that it has every index that was built for it.
    fn each(
        &self,
        mesh: &Indexed,
        scene: &Scene,
        engine: &mut Engine,
        mut start: Instant,
    ) -> Result<Vec<serde_json::Value>> {
        let (scenes, mut results) = (self.sweep.scenes(scene)?, Vec::new());
        for (step, scene) in scenes.iter().enumerate() {
            let on_device =
                scene.compute == Compute::Gpu && matches!(self.only, Only::Cut | Only::Level);
            let surface = if on_device {
                self.read_back(mesh, scene, engine, step == 0)?
            } else {
                self.extract(mesh, scene)?
            };
            let ms = milliseconds(start);
            surface.notes().iter().filter(|_| step == 0).for_each(note);
            if surface.is_empty() {
                note(self.why_empty(mesh, scene));
            }
            if let Some(path) = &self.output {
                crate::io::write_surface(numbered(path, step, scenes.len()), &surface)?
                    .iter()
                    .filter(|_| step == 0)
                    .for_each(note);
            }
            let (triangles, area, length) =
                (surface.triangles().len(), surface.area(), surface.length());
            let points = surface.points().len();
            results.push(json!({ "triangles": triangles, "points": points, "area": area, "length": length, "ms": ms }));
            if !self.json {
                let lines = if length > 0.0 {
                    format!(", lines of length {}", number(length))
                } else {
                    String::new()
                };
                print(format_args!(
                    "{} triangles of area {}{lines}, in {ms:.1} ms",
                    count(triangles),
                    number(area)
                ))?;
            }
            drop(surface);
            start = Instant::now();
        }
        Ok(results)
    }

    fn extract(&self, mesh: &Indexed, scene: &Scene) -> Result<Surface> {
        let carried: Vec<Quantity> = match (self.scene.names_field(), &self.output) {
            (true, _) => self.scene.quantity(mesh)?.into_iter().collect(),
            (false, Some(_)) => mesh.fields().iter().map(Quantity::from).collect(),
            (false, None) => Vec::new(),
        };
        let plain = || {
            carried
                .iter()
                .try_fold(Extraction::new(mesh).with_accuracy(scene.accuracy), Extraction::carrying)
        };
        let levels: Vec<Clip> =
            scene.layers.iter().flat_map(|layer| layer.content.level_clips()).collect();
        let clips = scene.active_clips().into_iter().map(Clip::from);
        let extraction =
            levels.iter().cloned().chain(clips).try_fold(plain()?, Extraction::clipped)?;
        let shrunken = scene.layers.iter().find(|layer| layer.content.is_shrunken());
        let mut all = Surface::default();
        match self.only {
            Only::Boundary
                if find(scene, |content| {
                    matches!(content, Content::Surface { whole_elements: true, .. }).then_some(())
                })
                .is_some() =>
            {
                all = extraction.whole_elements();
            }
            Only::Boundary => all = extraction.boundary(),
            Only::Cut => {
                let slices: Vec<_> = scene.slices().collect();
                if slices.is_empty() && levels.is_empty() && scene.active_clips().is_empty() {
                    return Err(usage("--only cut needs --clip-plane, --clip-ball or --slice"));
                }
                all = extraction.cut();
                slices.into_iter().try_for_each(|cut| {
                    extraction.slice(&cut.into()).map(|slice| all.append(slice))
                })?;
            }
            Only::Level => {
                let mut found = false;
                for layer in &scene.layers {
                    if let Content::Isosurface { levels, of } = &layer.content {
                        all.append(extraction.level(of, levels)?);
                        found = true;
                    }
                }
                if !found && levels.is_empty() {
                    return Err(usage("--only level needs --level, --sub-level or --super-level"));
                }
                (0..if found { 0 } else { levels.len() })
                    .for_each(|level| all.append(extraction.cap(level)));
            }
            Only::Tracery if shrunken.is_none() => {
                all = extraction.boundary();
                all.append(extraction.cut());
            }
            Only::Shrunken | Only::Tracery => {
                let default = Layer::new(Content::shrunken(Default::default()));
                let layer = shrunken.unwrap_or(&default);
                let selection = if let Content::Shrunken { elements } = layer.content {
                    elements.into()
                } else {
                    Selection::All
                };
                all = extraction.shrunken(layer.shrink, selection);
            }
        }
        Ok(all)
    }

    /// Cuts or levels from the compute shaders, trimmed here. They carry only the field that is named.
    fn read_back(
        &self,
        mesh: &Indexed,
        scene: &Scene,
        engine: &mut Engine,
        is_first: bool,
    ) -> Result<Surface> {
        let (clips, colour) =
            (scene.active_clips(), self.scene.quantity(mesh)?.filter(|_| self.scene.names_field()));
        let mut jobs: Vec<(Work, Option<usize>)> = Vec::new();
        for content in scene.layers.iter().map(|layer| &layer.content) {
            match (self.only, content) {
                (Only::Level, Content::Isosurface { of, levels }) => {
                    jobs.push((Work::Levels(of, levels), None))
                }
                (Only::Cut, Content::Slice { cut }) => jobs.push((Work::Cut((*cut).into()), None)),
                (_, Content::Volume { .. }) => {
                    return Err("volumes cannot be computed on the GPU".into());
                }
                _ => {}
            }
        }
        jobs.extend(
            (0..clips.len())
                .filter(|_| self.only == Only::Cut)
                .map(|own| (Work::Cut(clips[own]), Some(own))),
        );
        if jobs.is_empty() {
            return self.extract(mesh, scene);
        }
        let mut all = Surface::default();
        for (work, own) in jobs {
            let offer = engine.offer(
                mesh,
                work,
                colour.as_ref(),
                scene.compute,
                scene.accuracy.tolerance,
            )?;
            offer.shortfall.iter().filter(|_| is_first).for_each(note);
            let mut others = (0..clips.len())
                .filter(|&other| Some(other) != own)
                .map(|other| clips[other].into());
            let trimming = others.try_fold(
                Extraction::new(mesh).with_accuracy(scene.accuracy),
                Extraction::clipped,
            )?;
            all.append(
                trimming.trim_all(
                    offer
                        .geometry
                        .map_or(Ok(Surface::default()), |geometry| geometry.into_surface())?,
                ),
            );
        }
        Ok(all)
    }

    fn why_empty(&self, mesh: &Indexed, scene: &Scene) -> String {
        let level = scene
            .layers
            .iter()
            .map(|layer| layer.content.clone())
            .find(|content| content.quantity().is_some());
        match (self.only, level, scene.active_clips().last()) {
            (Only::Level, Some(content), _) | (_, Some(content), None) => why_empty(&content, mesh),
            (Only::Cut, ..) => crate::stage::cut_misses(mesh),
            (.., Some(_)) => crate::stage::CLIPPED_AWAY.into(),
            _ => "there are no elements to extract it from".into(),
        }
    }
}

fn find<T>(scene: &Scene, pick: impl Fn(&Content) -> Option<T>) -> Option<T> {
    scene.layers.iter().find_map(|layer| pick(&layer.content))
}
