//! `vinea extract`: one kind of geometry, measured and perhaps written.

use std::path::PathBuf;
use std::time::Instant;

use serde::Serialize;
use serde_json::json;

use super::output::{check_name, note, numbered, print, write_file};
use super::scene::SceneArgs;
use super::sweep::SweepArgs;
use super::{Result, input, milliseconds, usage};
use crate::index::{Indexed, Quantity};
use crate::layer::kinds::tracery::TraceryLayer;
use crate::layer::{Category, Form, Offload, cut_misses};
use crate::notation::{count, number};
use crate::pipeline::{Export, ExportOptions, Pipeline, Snapshot, has_parts};
use crate::scene::{Colour, Compute, Content, Layer, Scene, Selection};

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
    /// The shells, beams and patches beside a mesh of higher dimension
    Lower,
    /// All that a picture of the scene shows
    Shown,
}

impl Only {
    /// The categories of the parts to extract. `None` stands for all.
    fn categories(self) -> Option<&'static [Category]> {
        match self {
            Self::Boundary => Some(&[Category::Boundary]),
            Self::Cut => Some(&[Category::Cap, Category::LevelCap, Category::Slice]),
            Self::Level => Some(&[Category::Isosurface, Category::LevelCap]),
            Self::Shrunken => Some(&[Category::Shrunken]),
            Self::Tracery => Some(&[Category::Tracery]),
            Self::Lower => Some(&[Category::LowerElements]),
            Self::Shown => None,
        }
    }
}

#[derive(clap::Args)]
pub(super) struct ExtractArgs {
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

/// The figures of one step of a sweep.
#[derive(Serialize)]
struct SurfaceFigures {
    triangles: usize,
    points: usize,
    area: f64,
    length: f64,
    ms: f64,
}

impl ExtractArgs {
    pub fn run(self) -> Result {
        if let Some(path) = &self.output {
            check_name(path, &["vtp", "ply", "stl"])?;
        }
        let mut scene = self.scene.start()?;
        input::require_files(&scene.input.files)?;
        if scene.compute == Compute::Gpu
            && !matches!(self.only, Only::Cut | Only::Level | Only::Shown)
        {
            note("the GPU makes only cuts and levels, so this is made on the CPU");
            scene.compute = Compute::Cpu;
        }
        let mut pipeline = Pipeline::with_offload(Offload::for_figures(scene.compute)?);
        let start = Instant::now();
        input::with_mesh(&scene.clone(), |mesh, timeline| {
            let read_ms = milliseconds(start);
            // The first step's time has every index that is built for it.
            let mut start = Instant::now();
            let mesh = &self.scene.define.apply(mesh, &scene.definitions)?;
            pipeline.check_views(mesh, &scene)?;
            self.complete(&mut scene, mesh)?;
            let options = self.options(mesh)?;
            let scenes = self.sweep.scenes(&scene)?;
            let mut results = Vec::new();
            for (step, scene) in scenes.iter().enumerate() {
                let snapshot = Snapshot::of(mesh).in_series(timeline);
                let export = pipeline.export(snapshot, scene, &options)?;
                results.push(self.deliver(&export, mesh, step, scenes.len(), start)?);
                drop(export);
                start = Instant::now();
            }
            if self.json {
                print(json!({ "read_ms": read_ms, "results": results }))?;
            }
            Ok(())
        })
    }

    /// Gives the scene the layers that the options ask for, and one of the kind to be extracted if
    /// it then has none.
    fn complete(&self, scene: &mut Scene, mesh: &Indexed) -> Result {
        scene.layers.extend(self.scene.layers(mesh)?);
        if self.only != Only::Shown {
            // A shell only frames the picture, and surfaces carry fields in place of a colour.
            scene.layers.retain(|layer| layer.visible && !layer.is_shell());
            for layer in &mut scene.layers {
                layer.colour = Colour::Plain;
            }
        }
        let stand_ins = self.stand_ins(scene, mesh)?;
        scene.layers.extend(stand_ins);
        for layer in &mut scene.layers {
            self.scene.adjust(layer);
        }
        if self.only == Only::Cut && !has_parts(mesh, scene, self.only.categories()) {
            return Err(usage("--only cut needs --clip-plane, --clip-ball or --slice"));
        }
        Ok(())
    }

    /// The layers that stand in for those which the scene lacks.
    fn stand_ins(&self, scene: &Scene, mesh: &Indexed) -> Result<Vec<Layer>> {
        // Slices and levels alone do not answer for the caps of the clips.
        let wanted = if self.only == Only::Cut {
            Some(&[Category::Cap][..])
        } else {
            self.only.categories()
        };
        if has_parts(mesh, scene, wanted) {
            return Ok(Vec::new());
        }
        let shrunken =
            scene.layers.iter().find(|layer| layer.content.kind().form() == Form::ShrunkenElements);
        let content = match self.only {
            Only::Boundary | Only::Cut => Content::surface(),
            Only::Level => {
                return Err(usage("--only level needs --level, --sub-level or --super-level"));
            }
            Only::Shrunken => Content::shrunken(Selection::All),
            Only::Tracery => {
                let order = self.scene.order();
                TraceryLayer { order, solid: shrunken.is_none(), removed: false }.into()
            }
            Only::Lower => Content::lower_elements(),
            Only::Shown => return Ok(Scene::suggested(mesh).layers),
        };
        let mut layer = Layer::new(content);
        if let Some(shrunken) = shrunken {
            layer.shrink = shrunken.shrink;
        }
        Ok(vec![layer])
    }

    /// The surface carries the field that is named, or else all fields if it is to be written.
    fn options(&self, mesh: &Indexed) -> Result<ExportOptions> {
        let fields = if self.scene.names_field() {
            self.scene.quantity(mesh)?.into_iter().collect()
        } else if self.output.is_some() {
            mesh.fields().iter().filter(|info| !info.is_compared).map(Quantity::from).collect()
        } else {
            Vec::new()
        };
        Ok(ExportOptions { fields: Some(fields), only: self.only.categories() })
    }

    /// Writes and measures one step of a sweep, which has taken since `start` to extract.
    fn deliver(
        &self,
        export: &Export,
        mesh: &Indexed,
        step: usize,
        steps: usize,
        start: Instant,
    ) -> Result<SurfaceFigures> {
        let surface = export.surface();
        let ms = milliseconds(start);
        let mut notes = export.notes().to_vec();
        if let Some(path) = &self.output {
            let path = numbered(path, step, steps);
            notes.extend(write_file(|| crate::io::write_surface(path, &surface))?);
        }
        if step == 0 {
            notes.iter().for_each(note);
        }
        if surface.is_empty() && self.only == Only::Cut {
            note(cut_misses(mesh));
        } else if surface.is_empty() || self.only == Only::Shown {
            export.hints().iter().for_each(note);
        }
        let figures = SurfaceFigures {
            triangles: surface.triangles().len(),
            points: surface.points().len(),
            area: surface.area(),
            length: surface.length(),
            ms,
        };
        if !self.json {
            print(&figures)?;
        }
        Ok(figures)
    }
}

impl std::fmt::Display for SurfaceFigures {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} triangles of area {}", count(self.triangles), number(self.area))?;
        if self.length > 0.0 {
            write!(f, ", lines of length {}", number(self.length))?;
        }
        write!(f, ", in {:.1} ms", self.ms)
    }
}
