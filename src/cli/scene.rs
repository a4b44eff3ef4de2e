//! The options that say what geometry there is, which `extract` and the pictures share.

use std::path::PathBuf;

use super::choice::choice;
use super::clips::OrderedClips;
use super::compare::CompareArgs;
use super::define::{DefineArgs, with_component};
use super::input::InputArgs;
use super::submesh::SubmeshArgs;
use super::symmetry::SymmetryArgs;
use super::{Result, usage, values};
use crate::index::{Indexed, Quantity};
use crate::layer::Form;
use crate::layer::kinds::surface::SurfaceLayer;
use crate::layer::kinds::tracery::TraceryLayer;
use crate::layer::kinds::worst_elements::WorstElementsLayer;
use crate::scene::{
    Arrangement, Colour, Compute, Content, Cut, Layer, Scene, Selection, Warp, first_scalar,
};
use crate::tracery::Order;

#[derive(clap::Args)]
pub(super) struct SceneArgs {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    compare: CompareArgs,
    /// Where compared data sets are drawn; "alone" draws only the first [default: side-by-side]
    #[arg(long, value_name = "HOW", value_parser = choice::<Arrangement>(), help_heading = "Input")]
    arrange: Option<Arrangement>,
    /// Start from a saved scene, whose files are read if no FILE is named
    #[arg(long, value_name = "FILE.toml", help_heading = "Input")]
    scene: Option<PathBuf>,
    #[command(flatten)]
    geometry: GeometryArgs,
    #[command(flatten)]
    pub define: DefineArgs,
    #[command(flatten)]
    clips: OrderedClips,
    #[command(flatten)]
    symmetry: SymmetryArgs,
    #[command(flatten)]
    submesh: SubmeshArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Scene")]
struct GeometryArgs {
    /// The field or formula for colour and levels; also "element size" or "boundary tag" [default: the first]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    field: Option<String>,
    /// One component of it, by name or counted from 0 [default: the magnitude]
    #[arg(long, value_name = "N|NAME")]
    component: Option<String>,
    /// Average cell data, or any other field with jumps, to the vertices
    #[arg(long)]
    average: bool,
    /// Show the isosurface at V; may be repeated
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_delimiter = ',', value_parser = values::number)]
    level: Vec<f64>,
    /// Show the volume where the field is at most V
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_parser = values::number)]
    sub_level: Option<f64>,
    /// Show the volume where the field is at least V
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_parser = values::number)]
    super_level: Option<f64>,
    /// Show the field as a cloud, which is denser where the field is higher
    #[arg(long)]
    volume_rendering: bool,
    /// Show the slice by the plane n·x = d; may be repeated
    #[arg(long, value_name = "nx,ny,nz,d", allow_hyphen_values = true, value_parser = values::plane)]
    slice: Vec<Cut>,
    /// Show the slice by a sphere; may be repeated
    #[arg(long, value_name = "cx,cy,cz,r", allow_hyphen_values = true, value_parser = values::ball)]
    slice_ball: Vec<Cut>,
    /// Show the elements, each scaled by 1 − P
    #[arg(long, value_name = "P", allow_hyphen_values = true, value_parser = values::share)]
    shrink: Option<f64>,
    /// Shrink only a slab about a plane; with thickness 0, the elements that it cuts
    #[arg(long, value_name = "nx,ny,nz,d,thickness", allow_hyphen_values = true, value_parser = values::numbers::<5>)]
    slab: Option<[f64; 5]>,
    /// Shrink only one element and its neighbours to a depth
    #[arg(long, value_name = "ELEMENT,DEPTH", conflicts_with = "slab", value_parser = |text: &str| values::with_count(text, values::whole))]
    around: Option<(usize, usize)>,
    /// Show the N elements with the lowest scaled_jacobian, or the lowest --field, and mark the very worst
    #[arg(long, value_name = "N", value_parser = values::count)]
    worst: Option<usize>,
    /// Take the highest values as the worst, as is done for aspect_ratio
    #[arg(long, requires = "worst")]
    highest: bool,
    /// Show the tracery, a subset of the elements that holds every edge: solid, or shrunken with --shrink
    #[arg(long)]
    tracery: bool,
    /// How the tracery's elements are chosen: by a search, or by Tarasov and Chekmarev's sweep in either direction
    #[arg(long, default_value = "best", value_parser = choice::<Order>())]
    order: Order,
    /// Show faintly the elements that the tracery has removed
    #[arg(long, requires = "tracery")]
    show_removed: bool,
    /// Keep the opaque surface beside the other layers
    #[arg(long)]
    surface: bool,
    /// Let clips keep whole elements, and cut none
    #[arg(long)]
    whole_elements: bool,
    /// Draw N isolines of the colour
    #[arg(long, value_name = "N")]
    isolines: Option<u32>,
    /// Move the mesh by FACTOR times a vector field, or lift it by a scalar one
    #[arg(long, value_name = "NAME[,FACTOR]", value_parser = warp)]
    warp: Option<Warp>,
    /// How far a drawn surface may stray from the true one, as a share of the mesh's diagonal [default: 0.002]
    #[arg(long, value_name = "T", value_parser = values::positive)]
    tolerance: Option<f64>,
    /// The most triangles that refinement may give one surface [default: 1000000]
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    /// Draw straight elements from the values at their vertices alone, as most other tools do
    #[arg(long, conflicts_with_all = ["tolerance", "budget"])]
    piecewise_linear: bool,
    /// Which processor makes cuts, isosurfaces and trails [default: auto]
    #[arg(long, value_parser = choice::<Compute>())]
    compute: Option<Compute>,
}

fn warp(text: &str) -> std::result::Result<Warp, String> {
    let with_factor = text
        .rsplit_once(',')
        .and_then(|(name, factor)| Some(Warp::new(name, values::number(factor).ok()?)));
    Ok(with_factor.unwrap_or_else(|| Warp::new(text, 1.0)))
}

impl SceneArgs {
    pub fn scene_file(&self) -> Option<&PathBuf> {
        self.scene.as_ref().or(self.input.files.iter().find(|file| Scene::is_scene_file(file)))
    }

    /// The saved scene or an empty one, with all options that need no mesh.
    pub fn start(&self) -> Result<Scene> {
        let mut scene = match self.scene_file() {
            Some(path) => Scene::load(path)?,
            None => Scene::default(),
        };
        let mut input = self.input.input();
        input.files.retain(|file| !Scene::is_scene_file(file));
        if input.files.is_empty() {
            let saved = scene.input;
            input.files = saved.files;
            input.format = input.format.or(saved.format);
            input.solution = input.solution.or(saved.solution);
            input.stride = input.stride.or(saved.stride);
        }
        scene.input = input;
        self.compare.apply(&mut scene);
        scene.arrangement = self.arrange.unwrap_or(scene.arrangement);
        scene.definitions.extend(self.define.definitions());
        scene.step = self.input.step.unwrap_or(scene.step);
        self.clips.apply(&mut scene.clips);
        scene.compute = self.geometry.compute.unwrap_or(scene.compute);
        self.submesh.apply(&mut scene.submesh);
        scene.symmetries.extend(self.symmetry.symmetries());
        scene.warp = self.geometry.warp.clone().or(scene.warp);
        scene.accuracy.tolerance = self.geometry.tolerance.unwrap_or(scene.accuracy.tolerance);
        scene.accuracy.budget = self.geometry.budget.unwrap_or(scene.accuracy.budget);
        scene.accuracy.piecewise_linear |= self.geometry.piecewise_linear;
        scene.check().map_err(usage)?;
        Ok(scene)
    }

    /// Whether a field was asked for, as opposed to being the first there is.
    pub fn names_field(&self) -> bool {
        self.geometry.field.is_some() || self.geometry.component.is_some()
    }

    /// The quantity for colour and levels: the one named, or else the mesh's first, if it has any.
    pub fn quantity(&self, mesh: &Indexed) -> Result<Option<Quantity>> {
        let GeometryArgs { field, component, average, .. } = &self.geometry;
        let quality = self.geometry.worst.map(|_| WorstElementsLayer::USUAL_QUALITY);
        let named = field.as_deref().or(quality).map(Quantity::new);
        let quantity = named.or_else(|| first_scalar(mesh.fields()));
        let Some(quantity) = quantity else { return Ok(None) };
        let quantity = Quantity { averaged: *average, ..quantity };
        let quantity = with_component(mesh, quantity, component.as_deref())?;
        mesh.describe(&quantity)?;
        Ok(Some(quantity))
    }

    /// The layers that the options ask for, in the colour of their field.
    pub fn layers(&self, mesh: &Indexed) -> Result<Vec<Layer>> {
        self.layers_of(self.quantity(mesh)?)
    }

    /// The layers that the options ask for, with the levels and the colour of some quantity.
    pub fn layers_of(&self, quantity: Option<Quantity>) -> Result<Vec<Layer>> {
        let args = &self.geometry;
        let of = || quantity.clone().ok_or("there is no field to take a level of");
        let mut contents: Vec<Content> = Vec::new();
        if args.surface || args.whole_elements {
            contents.push(SurfaceLayer { caps: true, whole_elements: args.whole_elements }.into());
        }
        contents.extend(args.slice.iter().chain(&args.slice_ball).map(|&cut| Content::slice(cut)));
        if !args.level.is_empty() {
            contents.push(Content::isosurface(of()?, &*args.level));
        }
        if args.sub_level.or(args.super_level).is_some() {
            contents.push(Content::volume(of()?, args.super_level, args.sub_level));
        }
        if args.volume_rendering {
            let of = quantity.clone().ok_or("there is no field to render as a volume")?;
            contents.push(Content::volume_rendering(of, []));
        }
        if let Some(count) = args.worst {
            let mut worst = WorstElementsLayer::new(of()?, count);
            worst.highest |= args.highest;
            contents.push(worst.into());
        }
        if let Some([x, y, z, distance, thickness]) = args.slab {
            let slab = Selection::Slab { normal: [x, y, z], distance, thickness };
            contents.push(Content::shrunken(slab));
        } else if let Some((element, depth)) = args.around {
            contents.push(Content::shrunken(Selection::Neighbourhood { element, depth }));
        } else if args.shrink.is_some() && !args.tracery && args.worst.is_none() {
            contents.push(Content::shrunken(Selection::All));
        }
        if args.tracery {
            let solid = args.shrink.is_none();
            let tracery = TraceryLayer { order: args.order, solid, removed: args.show_removed };
            contents.push(tracery.into());
        }
        let colour = quantity.clone().map_or(Colour::Plain, Colour::Field);
        Ok(contents
            .into_iter()
            .map(|content| Layer { colour: colour.clone(), ..Layer::new(content) })
            .collect())
    }

    pub fn order(&self) -> Order {
        self.geometry.order
    }

    /// Applies the options that hold for every layer.
    pub fn adjust(&self, layer: &mut Layer) {
        layer.isolines = self.geometry.isolines.unwrap_or(layer.isolines);
        if let Some(shrink) = self.geometry.shrink
            && layer.content.kind().form() == Form::ShrunkenElements
        {
            layer.shrink = shrink;
        }
    }
}
