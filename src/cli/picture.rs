//! The options that only pictures have: traces, arrows, colours and the camera.

use super::choice::choice;
use super::flow::FlowArgs;
use super::output::note;
use super::scene::SceneArgs;
use super::{Result, usage, values};
use crate::index::{Indexed, Quantity};
use crate::layer::kinds::extremes::ExtremesLayer;
use crate::layer::kinds::glyphs::GlyphsLayer;
use crate::layer::kinds::traces::TracesLayer;
use crate::layer::kinds::trails::TrailsLayer;
use crate::mesh::Point;
use crate::pipeline::Pipeline;
use crate::scene::{
    Axis, Camera, Colour, Content, Layer, Lines, Map, Range, Scale, Scene, Style, Theme, is_flat,
};
use crate::trace::Direction;

#[derive(clap::Args)]
pub(super) struct PictureArgs {
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    look: LookArgs,
    #[command(flatten)]
    flow: FlowArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Picture")]
struct LookArgs {
    /// Trace a vector field; see the options under Tracing
    #[arg(long, value_name = "NAME")]
    streamlines: Option<String>,
    /// Draw traces as tubes
    #[arg(long)]
    tubes: bool,
    /// Put particles on the traces
    #[arg(long)]
    particles: bool,
    /// Colour traces by the time since their seed
    #[arg(long)]
    colour_by_time: bool,
    /// Let particles with fading trails drift in a vector field; --seed-count says how many
    #[arg(long, value_name = "NAME")]
    trails: Option<String>,
    /// Draw arrows of a vector field throughout the mesh
    #[arg(long, value_name = "NAME")]
    glyphs: Option<String>,
    /// Draw a vector field projected onto the cuts, coloured by its normal component
    #[arg(long, value_name = "NAME")]
    cut_vectors: Option<String>,
    /// About how many arrows [default: 800, or 300 on each cut]
    #[arg(long, value_name = "N", value_parser = values::count)]
    glyph_count: Option<usize>,
    /// Mark where the field is highest, lowest or both
    #[arg(long, value_name = "max,min", value_delimiter = ',')]
    mark: Vec<MarkArg>,
    /// Draw a ruler between two points; may be repeated
    #[arg(long, value_name = "x,y,z,x,y,z", allow_hyphen_values = true, value_parser = values::line)]
    ruler: Vec<[Point; 2]>,
    /// Draw the outline of the mesh as it is without the warp
    #[arg(long)]
    undeformed: bool,
    /// A factor on the width of lines and the size of arrows
    #[arg(long, value_name = "F", value_parser = values::positive)]
    width: Option<f64>,
    /// Colour by another field than --field, or by "none"
    #[arg(long, value_name = "NAME", alias = "color-by")]
    colour_by: Option<String>,
    /// Filled patches, element edges, or both
    #[arg(long, value_parser = choice::<Style>())]
    style: Option<Style>,
    /// The opacity of surfaces, from 0 to 1
    #[arg(long, value_name = "A", value_parser = values::share)]
    opacity: Option<f64>,
    /// The colour map [default: viridis]
    #[arg(long, value_parser = choice::<Map>())]
    map: Option<Map>,
    /// The values at the ends of the colour bar, or "symmetric"
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = range)]
    range: Option<Range>,
    /// Give the colour bar the range of all steps of the series
    #[arg(long)]
    range_of_all_steps: bool,
    /// The title of the colour bar; of several, the first
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    legend_title: Option<String>,
    /// Colour on a logarithmic scale
    #[arg(long)]
    log: bool,
    /// Colour in N bands
    #[arg(long, value_name = "N")]
    bands: Option<u32>,
    /// Look from this azimuth and elevation, in degrees
    #[arg(long, value_name = "AZ,EL", allow_hyphen_values = true, value_parser = values::numbers::<2>)]
    view: Option<[f64; 2]>,
    /// The axis that stays upright
    #[arg(long, value_parser = choice::<Axis>())]
    up: Option<Axis>,
    /// Magnify by this factor
    #[arg(long, value_name = "F", value_parser = values::positive)]
    zoom: Option<f64>,
    /// Keep parallel lines parallel
    #[arg(long)]
    orthographic: bool,
    /// Stretch x, y and z by these factors, as a flat domain needs
    #[arg(long, value_name = "X,Y,Z", value_parser = values::numbers::<3>)]
    stretch: Option<[f64; 3]>,
    /// Draw the axes along the mesh, with coordinates [default: for a flat mesh]
    #[arg(long, overrides_with = "no_ticks")]
    ticks: bool,
    /// Draw only the small axes in the corner
    #[arg(long, overrides_with = "ticks")]
    no_ticks: bool,
    /// Draw on a dark background
    #[arg(long)]
    dark: bool,
    /// Leave out colour bars, captions and axes
    #[arg(long)]
    bare: bool,
    /// Leave out the shadows in hollows and the silhouettes
    #[arg(long)]
    no_depth_cues: bool,
    /// Give saved pictures no background
    #[arg(long)]
    transparent: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum MarkArg {
    Max,
    Min,
}

fn range(text: &str) -> std::result::Result<Range, String> {
    if text == "symmetric" {
        return Ok(Range::Symmetric);
    }
    let [low, high] = values::numbers(text)?;
    if low < high { Ok(Range::Fixed([low, high])) } else { Err("LOW must be below HIGH".into()) }
}

impl PictureArgs {
    /// Completes the scene that [`SceneArgs::start`] gave, for a picture of `size` pixels.
    pub fn complete(&self, mut scene: Scene, mesh: &Indexed, size: [u32; 2]) -> Result<Scene> {
        let mesh = &self.scene.define.apply(mesh, &scene.definitions)?;
        let mut asked = self.scene.layers(mesh)?;
        asked.extend(self.flow_layers(mesh)?);
        if asked.is_empty() {
            scene = scene.or_suggested(mesh);
        } else if scene.layers.is_empty() {
            scene.layers = Scene::backdrop(&asked, mesh);
            scene.ticks |= is_flat(mesh);
        }
        scene.layers.extend(asked);

        let colour = self.colour(mesh)?;
        for layer in &mut scene.layers {
            self.scene.adjust(layer);
            self.look.adjust(layer, colour.as_ref());
        }
        let additions = self.additions(&scene, mesh)?;
        scene.layers.extend(additions);
        let in_use = Vec::from_iter(scene.layers.iter().filter_map(Layer::scale_quantity));
        for scale in scene.scales.iter().filter(|scale| !in_use.contains(&scale.quantity)) {
            if let Err(error) = mesh.scalar(&scale.quantity) {
                note(format_args!("a scale has no effect: {error}"));
            }
        }
        self.look.set_scales(&mut scene);
        self.look.set_view(&mut scene, mesh, size);
        scene.check().map_err(usage)?;
        Ok(scene)
    }

    /// The colour that the options give every layer, if they name one.
    fn colour(&self, mesh: &Indexed) -> Result<Option<Colour>> {
        Ok(match self.look.colour_by.as_deref() {
            Some("none") if mesh.scalar(&"none".into()).is_err() => Some(Colour::Plain),
            Some(name) => Some(Colour::Field(name.into())),
            None if self.scene.names_field() => self.scene.quantity(mesh)?.map(Colour::Field),
            None => None,
        })
    }

    /// The marks, rulers and outlines that the options add to whatever else is shown.
    fn additions(&self, scene: &Scene, mesh: &Indexed) -> Result<Vec<Layer>> {
        let look = &self.look;
        let mut layers = Vec::new();
        if look.undeformed {
            if scene.warp.is_none() {
                return Err(usage("--undeformed needs --warp"));
            }
            layers.push(Layer::undeformed_outline());
        }
        if !look.mark.is_empty() {
            let coloured = scene.layers.iter().rev().find_map(|layer| layer.colour.quantity());
            let of = match coloured {
                Some(quantity) if !self.scene.names_field() => quantity.clone(),
                Some(_) | None => self.scene.quantity(mesh)?.ok_or("there is no field to mark")?,
            };
            let max = look.mark.contains(&MarkArg::Max);
            let min = look.mark.contains(&MarkArg::Min);
            layers.push(Layer::new(ExtremesLayer { max, min, of }.into()));
        }
        layers.extend(look.ruler.iter().map(|&[from, to]| Layer::new(Content::ruler(from, to))));
        Ok(layers)
    }

    fn flow_layers(&self, mesh: &Indexed) -> Result<Vec<Layer>> {
        let look = &self.look;
        let mut layers = Vec::new();
        if let Some(of) = look.streamlines.as_deref() {
            let lines = self.flow.lines;
            let direction =
                if lines == Lines::Stream { Direction::Both } else { Direction::Forward };
            let traces = TracesLayer {
                lines,
                of: of.into(),
                seeds: self.flow.seeds(Default::default(), mesh)?,
                settings: self.flow.settings(direction),
            };
            let colour = if look.colour_by_time { Colour::Time } else { Colour::Field(of.into()) };
            layers.push(Layer { colour, ..Layer::new(traces.into()) });
        }
        if let Some(of) = look.trails.as_deref() {
            let seeds = self.flow.seeds(TrailsLayer::usual_seeds(), mesh)?;
            layers.push(Layer::new(Content::trails(of, seeds)).coloured_by(of));
        }
        let glyphs = |of: &str, on_cuts| {
            let count = look.glyph_count.unwrap_or(GlyphsLayer::first_count(on_cuts));
            Layer::new(GlyphsLayer { of: of.into(), count, on_cuts }.into())
        };
        if let Some(of) = look.glyphs.as_deref() {
            layers.push(glyphs(of, false).coloured_by(of));
        }
        if let Some(of) = look.cut_vectors.as_deref() {
            layers.push(Layer { colour: Colour::NormalComponent, ..glyphs(of, true) });
        }
        Ok(layers)
    }
}

impl LookArgs {
    fn adjust(&self, layer: &mut Layer, colour: Option<&Colour>) {
        if layer.is_shell() {
            layer.isolines = 0;
            return;
        }
        if let Some(colour) = colour
            && matches!(layer.colour, Colour::Field(_) | Colour::Plain)
        {
            layer.colour = colour.clone();
        }
        if layer.content.kind().form().shows_a_flow() {
            layer.tubes |= self.tubes;
            layer.particles |= self.particles;
        } else {
            layer.style = self.style.unwrap_or(layer.style);
            layer.opacity = self.opacity.unwrap_or(layer.opacity);
        }
        layer.width = self.width.unwrap_or(layer.width);
    }

    fn set_scales(&self, scene: &mut Scene) {
        let quantities: Vec<Quantity> =
            scene.layers.iter().filter_map(Layer::scale_quantity).collect();
        let mut title = self.legend_title.clone();
        for quantity in quantities {
            let scale = scene.scale(&quantity).cloned().unwrap_or_else(|| Scale::new(quantity));
            let changed = Scale {
                map: self.map.unwrap_or(scale.map),
                range: self.range.unwrap_or(scale.range),
                bands: self.bands.unwrap_or(scale.bands),
                logarithmic: self.log || scale.logarithmic,
                all_steps: self.range_of_all_steps || scale.all_steps,
                title: title.take().or(scale.title.clone()),
                ..scale.clone()
            };
            if changed != scale {
                scene.set_scale(changed);
            }
        }
    }

    fn set_view(&self, scene: &mut Scene, mesh: &Indexed, size: [u32; 2]) {
        if self.dark {
            scene.theme = Theme::Dark;
        }
        scene.legends &= !self.bare;
        scene.axes &= !self.bare;
        scene.stretch = self.stretch.unwrap_or(scene.stretch);
        scene.ticks = (scene.ticks || self.ticks) && !self.no_ticks;
        scene.depth_cues &= !self.no_depth_cues;
        scene.transparent |= self.transparent;
        if self.view.is_none() && self.up.is_none() && self.zoom.is_none() && !self.orthographic {
            return;
        }
        let bounds = Pipeline::new().as_shown(mesh, scene, |shown| shown.bounds());
        let camera = scene.camera.unwrap_or_else(|| scene.suggested_view(bounds));
        let [azimuth, elevation] = self.view.unwrap_or([camera.azimuth, camera.elevation]);
        let up = self.up.unwrap_or(camera.up);
        let orthographic = camera.orthographic || self.orthographic;
        scene.camera = Some(Camera { azimuth, elevation, up, orthographic, ..camera });
        if let Some(zoom) = self.zoom {
            let fitted = scene.camera_for(bounds, size);
            scene.camera = Some(Camera { height: fitted.height / zoom, ..fitted });
        }
    }
}
