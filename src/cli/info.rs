//! `vinea info`: what is in a file.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Result;
use super::input::InputArgs;
use super::output::print;
use crate::formula::{Suggestion, scaled_jacobian};
use crate::index::{Indexed, Quantity};
use crate::mesh::{Element, FieldInfo, Location, Point, Region};
use crate::notation::{count, number, range};

/// The list of derived fields is broken at this width, so that with its label it fits a usual
/// terminal.
const LIST_WIDTH: usize = 88;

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
        if self.json { print(serde_json::to_string(&info)?) } else { print(info.text()) }
    }
}

impl Info {
    fn new(mesh: &Indexed, times: &[f64]) -> Result<Self> {
        let fields = mesh.fields().iter().map(|info| FieldSummary::new(mesh, info));
        let fields = fields.collect::<Result<_>>()?;
        let bounds = mesh.bounds();
        let names = mesh.mesh().boundary_names();
        let named = |tag| {
            let name = names.iter().find(|(known, _)| *known == tag).map(|(_, name)| name.clone());
            Tag { tag, name }
        };
        let region = |Region { name, layout, .. }| RegionSummary {
            name,
            size: layout.map(|layout| layout.size),
        };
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

    fn text(&self) -> String {
        let mut rows = Vec::new();
        let mut row = |label: &str, text: String| rows.push(format!("{label:9} {text}"));

        row("elements", format!("{} of dimension {}", count(self.elements), self.dimension));
        row(
            "shapes",
            list(self.shapes.iter().map(|(name, total)| format!("{} {name}", count(*total)))),
        );
        row(["size", "length", "area", "volume"][self.dimension], number(self.measure));
        if self.inverted > 0 {
            row(
                "inverted",
                format!("{}; --field scaled_jacobian shows them", count(self.inverted)),
            );
        }
        if let Some([low, high]) = self.bounds {
            let along =
                |(axis, name): (usize, &str)| format!("{name} {}", range([low[axis], high[axis]]));
            row("bounds", list(["x", "y", "z"].into_iter().enumerate().map(along)));
        }
        if let [first, .., last] = self.times[..] {
            row("steps", format!("{}, at times {}", self.steps, range([first, last])));
        }
        if !self.boundary_tags.is_empty() {
            row("tags", list(self.boundary_tags.iter().map(Tag::text)));
        }
        if !self.regions.is_empty() {
            row("regions", list(self.regions.iter().map(RegionSummary::text)));
        }
        let width = self.fields.iter().map(|field| field.name.chars().count()).max().unwrap_or(0);
        for (place, field) in self.fields.iter().enumerate() {
            row(if place == 0 { "fields" } else { "" }, field.text(width));
        }
        for (place, line) in self.derived_lines().into_iter().enumerate() {
            row(if place == 0 { "derived" } else { "" }, line);
        }
        rows.join("\n")
    }

    /// The derived fields, in as many lines as they need.
    fn derived_lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for Suggestion { formula, .. } in &self.derived {
            match lines.last_mut() {
                Some(line) if line.len() + formula.len() < LIST_WIDTH => {
                    *line += &format!(", {formula}")
                }
                Some(_) | None => lines.push(formula.clone()),
            }
        }
        lines
    }
}

impl FieldSummary {
    fn new(mesh: &Indexed, info: &FieldInfo) -> Result<Self> {
        let sampler = mesh.scalar(&Quantity::from(info))?;
        let everywhere = mesh.stored_span(&sampler).ends();
        let ends = if info.has_patch_values {
            mesh.stored_span_shown(&sampler).ends()
        } else {
            everywhere
        };
        Ok(Self {
            name: info.name.clone(),
            location: info.location,
            components: info.components,
            component_names: info.component_names.clone(),
            unit: info.unit.clone(),
            min: ends.map(|[min, _]| min),
            max: ends.map(|[_, max]| max),
            with_patches: if ends == everywhere { None } else { everywhere },
        })
    }

    /// The field's line, in which its name takes `width` characters.
    fn text(&self, width: usize) -> String {
        let place = if self.location == Location::Vertex { "vertices" } else { "elements" };
        let values = match self.min.zip(self.max) {
            Some((min, max)) => range([min, max]),
            None => "no finite values".into(),
        };
        let mut text = format!("{:width$}  on {place}, {values}", self.name);
        if let Some(unit) = &self.unit {
            text += &format!(" {unit}");
        }
        if self.components > 1 {
            text += &format!(" in magnitude, {} components", self.components);
        }
        if let Some(ends) = self.with_patches {
            text += &format!("; {} with the patches", range(ends));
        }
        text
    }
}

impl RegionSummary {
    fn text(&self) -> String {
        match self.size {
            Some([i, j, k]) => format!("{} ({i} × {j} × {k})", self.name),
            None => self.name.clone(),
        }
    }
}

impl Tag {
    fn text(&self) -> String {
        match &self.name {
            Some(name) => format!("{} {name}", self.tag),
            None => self.tag.to_string(),
        }
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn count_inverted(mesh: &Indexed) -> usize {
    let count = |count: &mut usize, element: &Element| {
        if element.reference().dimension() == 3 && !element.is_ghost() {
            *count += usize::from(scaled_jacobian(element) < -FLAT);
        }
    };
    mesh.scan(|| 0, count).into_iter().sum()
}
