//! `vinea info`: what is in a file.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::Serialize;

use super::input::InputArgs;
use super::{Result, print};
use crate::formula::{Suggestion, scaled_jacobian};
use crate::index::{Indexed, Quantity};
use crate::mesh::{Element, Location, Point};
use crate::notation::{count, number};

/// Where the list of derived fields is broken, to fit a usual terminal.
const LINE_WIDTH: usize = 98;

/// A corner with a smaller scaled Jacobian than this, of either sign, is flat but for rounding.
const FLAT: f64 = 1e-9;

#[derive(clap::Args)]
pub(super) struct InfoArgs {
    #[command(flatten)]
    input: InputArgs,
    /// Print JSON
    #[arg(long, help_heading = None)]
    json: bool,
}

#[derive(Serialize)]
struct Info {
    dimension: usize,
    elements: usize,
    /// The count of each shape, of all dimensions.
    shapes: BTreeMap<String, usize>,
    /// How many solids have a corner that is turned inside out.
    inverted: usize,
    measure: f64,
    /// The lowest and the highest corner.
    bounds: Option<[Point; 2]>,
    steps: usize,
    times: Vec<f64>,
    fields: Vec<FieldSummary>,
    /// Formulas that are worth asking for.
    derived: Vec<Suggestion>,
    boundary_tags: Vec<Tag>,
    regions: Vec<RegionSummary>,
}

#[derive(Serialize)]
struct RegionSummary {
    name: String,
    /// The number of vertices along i, j and k of a structured block.
    size: Option<[usize; 3]>,
}

#[derive(Serialize)]
struct FieldSummary {
    name: String,
    location: Location,
    components: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    component_names: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<String>,
    min: Option<f64>,
    max: Option<f64>,
    /// The range with the boundary conditions, where those reach beyond the cells' values.
    #[serde(skip_serializing_if = "Option::is_none")]
    with_patches: Option<[f64; 2]>,
}

#[derive(Serialize)]
struct Tag {
    tag: i32,
    name: Option<String>,
}

impl InfoArgs {
    pub fn run(self) -> Result {
        let info = self.input.with_mesh(|mesh, timeline| Info::new(mesh, timeline.times()))?;
        if self.json { print(serde_json::to_string(&info)?) } else { print(info.text()?) }
    }
}

impl Info {
    fn new(mesh: &Indexed, times: &[f64]) -> Result<Self> {
        let mut fields = Vec::new();
        for info in mesh.fields() {
            let sampler = mesh.scalar(&Quantity::from(info))?;
            let everywhere = mesh.stored_span(&sampler).ends();
            let ends = if info.has_patch_values {
                mesh.stored_span_shown(&sampler).ends()
            } else {
                everywhere
            };
            let (min, max) = ends.map(|[min, max]| (min, max)).unzip();
            fields.push(FieldSummary {
                name: info.name.clone(),
                location: info.location,
                components: info.components,
                component_names: info.component_names.clone(),
                unit: info.unit.clone(),
                min,
                max,
                with_patches: if ends == everywhere { None } else { everywhere },
            });
        }
        let bounds = mesh.bounds();
        let names = mesh.mesh().boundary_names();
        let named = |tag| Tag {
            tag,
            name: names.iter().find(|name| name.0 == tag).map(|name| name.1.clone()),
        };
        let region =
            |r: crate::mesh::Region| RegionSummary { size: r.layout.map(|l| l.size), name: r.name };
        Ok(Self {
            dimension: mesh.dimension(),
            elements: mesh.element_count(),
            shapes: mesh.shape_counts(),
            inverted: count_inverted(mesh),
            measure: mesh.measure(),
            bounds: (!bounds.is_empty()).then(|| [bounds.min(), bounds.max()]),
            steps: times.len(),
            times: times.into(),
            fields,
            derived: mesh.scope().derived(),
            boundary_tags: mesh.tags().into_iter().map(named).collect(),
            regions: mesh.mesh().regions().into_iter().map(region).collect(),
        })
    }

    fn text(&self) -> std::result::Result<String, std::fmt::Error> {
        let mut text = String::new();
        let list = |items: &mut dyn Iterator<Item = String>| items.collect::<Vec<_>>().join(", ");
        let span = |low: f64, high: f64| format!("{} to {}", number(low), number(high));
        writeln!(text, "elements  {} of dimension {}", count(self.elements), self.dimension)?;
        writeln!(
            text,
            "shapes    {}",
            list(&mut self.shapes.iter().map(|(name, n)| format!("{} {name}", count(*n))))
        )?;
        writeln!(
            text,
            "{:9} {}",
            ["size", "length", "area", "volume"][self.dimension],
            number(self.measure)
        )?;
        if self.inverted > 0 {
            writeln!(
                text,
                "inverted  {}; --field scaled_jacobian shows them",
                count(self.inverted)
            )?;
        }
        if let Some([low, high]) = self.bounds {
            writeln!(
                text,
                "bounds    {}",
                list(&mut (0..3).map(|k| format!(
                    "{} {}",
                    ["x", "y", "z"][k],
                    span(low[k], high[k])
                )))
            )?;
        }
        if let [first, .., last] = self.times[..] {
            writeln!(text, "steps     {}, at times {}", self.steps, span(first, last))?;
        }
        if !self.boundary_tags.is_empty() {
            let tag = |Tag { tag, name }: &Tag| {
                name.as_ref().map_or_else(|| tag.to_string(), |name| format!("{tag} {name}"))
            };
            writeln!(text, "tags      {}", list(&mut self.boundary_tags.iter().map(tag)))?;
        }
        if !self.regions.is_empty() {
            let region = |RegionSummary { name, size }: &RegionSummary| {
                size.map_or_else(|| name.clone(), |[i, j, k]| format!("{name} ({i} × {j} × {k})"))
            };
            writeln!(text, "regions   {}", list(&mut self.regions.iter().map(region)))?;
        }
        let width = self.fields.iter().map(|field| field.name.chars().count()).max().unwrap_or(0);
        for (row, field) in self.fields.iter().enumerate() {
            let place = if field.location == Location::Vertex { "vertices" } else { "elements" };
            let range = field
                .min
                .zip(field.max)
                .map_or_else(|| "no finite values".into(), |(min, max)| span(min, max));
            let unit = field.unit.as_ref().map(|unit| format!(" {unit}")).unwrap_or_default();
            let size = if field.components > 1 {
                format!(" in magnitude, {} components", field.components)
            } else {
                String::new()
            };
            let patches = match field.with_patches {
                Some([min, max]) => format!("; {} with the patches", span(min, max)),
                None => String::new(),
            };
            writeln!(
                text,
                "{:9} {:width$}  on {place}, {range}{unit}{size}{patches}",
                if row == 0 { "fields" } else { "" },
                field.name
            )?;
        }
        let mut derived =
            self.derived.iter().map(|suggestion| suggestion.formula.as_str()).peekable();
        let mut label = "derived";
        while let Some(first) = derived.next() {
            let mut line = format!("{label:9} {first}");
            while let Some(next) = derived.next_if(|next| line.len() + next.len() < LINE_WIDTH) {
                write!(line, ", {next}")?;
            }
            writeln!(text, "{line}")?;
            label = "";
        }
        Ok(text)
    }
}

fn count_inverted(mesh: &Indexed) -> usize {
    let count = |count: &mut usize, element: &Element| {
        if element.reference().dimension() == 3 && !element.is_ghost() {
            *count += usize::from(scaled_jacobian(element) < -FLAT);
        }
    };
    mesh.scan(|| 0, count).into_iter().sum()
}
