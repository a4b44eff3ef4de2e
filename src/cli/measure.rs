//! `vinea measure`: a field's integral, mean, extremes and flux.

use std::time::Instant;

use serde_json::json;

use super::output::note;
use super::scene::SceneArgs;
use super::steps::{AtStep, at_steps};
use super::table::{Answer, TableArgs, list};
use super::tag::find_tag;
use super::{Result, milliseconds, usage};
use crate::index::{Indexed, Quantity};
use crate::measure::Totals;
use crate::pipeline::{Over, Pipeline, PipelineError, Snapshot};
use crate::scene::Scene;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum OverArg {
    /// What the clips, sub- and super-levels and regions keep of the mesh
    Mesh,
    /// The boundary of that, without caps
    Boundary,
    /// The slices, or without any, the caps
    Cut,
    /// The isosurfaces
    Level,
}

#[derive(clap::Args)]
pub(super) struct MeasureArgs {
    /// What to measure over [default: mesh, or with --tag the boundary]
    #[arg(long, value_name = "PART")]
    over: Option<OverArg>,
    /// Measure only the boundary faces with this tag, by name or number; may be repeated
    #[arg(long, value_name = "TAG", allow_negative_numbers = true)]
    tag: Vec<String>,
    /// The field or formula that the levels are of [default: the one that is measured]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    level_field: Option<String>,
    /// Measure every step of a series
    #[arg(long, conflicts_with = "step")]
    all_steps: bool,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    scene: SceneArgs,
}

/// The measurement of one step.
struct Measured {
    totals: Totals,
    /// The dimension of the part that was measured.
    dimension: usize,
    ms: f64,
}

/// The measurements of at least one step.
struct Measurements {
    steps: Vec<AtStep<Measured>>,
    is_series: bool,
}

impl MeasureArgs {
    pub fn run(self) -> Result {
        self.table.check()?;
        if !self.tag.is_empty() && self.over.is_some_and(|over| over != OverArg::Boundary) {
            return Err(usage("--tag goes with --over boundary"));
        }
        let scene = self.scene.start()?;
        let step = if self.all_steps { None } else { Some(scene.step) };
        let mut pipeline = Pipeline::new();
        let mut chosen = None;
        let steps = at_steps(&scene, step, |mesh| {
            let mesh = &self.scene.define.apply(mesh, &scene.definitions)?;
            // Where no field is named, that of the first step serves all.
            let quantity = match chosen.take() {
                Some(quantity) => quantity,
                None => self
                    .scene
                    .quantity(mesh)?
                    .ok_or("there is no field; --field 1 measures the mesh alone")?,
            };
            self.measure(&mut pipeline, mesh, &scene, chosen.insert(quantity))
        })?;
        steps[0].found.totals.notes.iter().for_each(note);
        if steps.iter().any(|step| step.found.totals.undefined != 0.0) {
            note(
                "the field has no value in places, which count in the measure and in nothing else",
            );
        }
        if steps.iter().all(|step| step.found.totals.measure == 0.0) {
            note("the part to be measured is empty");
        }
        self.table.deliver(&Measurements { steps, is_series: self.all_steps })
    }

    fn measure(
        &self,
        pipeline: &mut Pipeline,
        mesh: &Indexed,
        saved: &Scene,
        quantity: &Quantity,
    ) -> Result<Measured> {
        let start = Instant::now();
        let levels_of = self.level_field.as_ref().map_or_else(|| quantity.clone(), Quantity::new);
        let mut scene = saved.clone();
        scene.layers.extend(self.scene.layers_of(Some(levels_of))?);
        let over = self.over(mesh)?;
        let totals = match pipeline.measure(Snapshot::of(mesh), &scene, quantity, &over) {
            Err(PipelineError::NothingToMeasure(_)) if over == Over::Cut => {
                return Err(usage("--over cut needs --slice, --clip-plane or --clip-ball"));
            }
            Err(PipelineError::NothingToMeasure(_)) => {
                return Err(usage("--over level needs --level"));
            }
            outcome => outcome?,
        };
        let dimension = pipeline.as_shown(mesh, &scene, |shown| shown.dimension());
        let dimension = dimension.saturating_sub(usize::from(over != Over::Mesh));
        Ok(Measured { totals, dimension, ms: milliseconds(start) })
    }

    fn over(&self, mesh: &Indexed) -> Result<Over> {
        if !self.tag.is_empty() {
            let tags = self.tag.iter().map(|name| find_tag(mesh, name));
            return Ok(Over::Tags(tags.collect::<Result<_>>()?));
        }
        Ok(match self.over {
            None | Some(OverArg::Mesh) => Over::Mesh,
            Some(OverArg::Boundary) => Over::Boundary,
            Some(OverArg::Cut) => Over::Cut,
            Some(OverArg::Level) => Over::Level,
        })
    }
}

impl Measured {
    /// Each figure with its label. In a series the places of the extremes are left out.
    fn figures(&self, with_places: bool) -> Vec<(&'static str, String)> {
        let Totals { measure, integral, mean, min, max, min_at, max_at, flux, .. } = &self.totals;
        let extreme = |value: &Option<f64>, place: &Option<[f64; 3]>| match place {
            Some(place) if with_places => format!("{} at {}", list(value.as_slice()), list(place)),
            Some(_) => list(value.as_slice()),
            None => "none".into(),
        };
        let is_scalar = integral.len() == 1;
        let mut figures = vec![
            (["points", "length", "area", "volume"][self.dimension], list(&[*measure])),
            ("integral", list(integral)),
            ("mean", list(mean)),
            (if is_scalar { "min" } else { "min |·|" }, extreme(min, min_at)),
            (if is_scalar { "max" } else { "max |·|" }, extreme(max, max_at)),
        ];
        figures.extend(flux.map(|flux| ("flux", list(&[flux]))));
        figures
    }
}

impl Measurements {
    /// The step with the most figures, whose headings serve all. An empty step has no flux.
    fn fullest(&self) -> &Measured {
        let measured = self.steps.iter().map(|step| &step.found);
        measured.max_by_key(|measured| measured.totals.columns().len()).expect("there is a step")
    }

    /// A line of headings and one for each step, in aligned columns.
    fn table(&self) -> Vec<String> {
        let labels = self.fullest().figures(false).into_iter().map(|(label, _)| label);
        let mut rows =
            vec![["time"].into_iter().chain(labels).map(String::from).collect::<Vec<_>>()];
        for step in &self.steps {
            let figures = step.found.figures(false).into_iter().map(|(_, figure)| figure);
            rows.push([list(&[step.time])].into_iter().chain(figures).collect());
        }
        let width = |column| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| cell.chars().count())
                .max()
        };
        let widths: Vec<usize> = (0..).map_while(width).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}"));
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        rows.iter().map(line).collect()
    }
}

impl Answer for Measurements {
    fn header(&self) -> Vec<String> {
        let headings = self.fullest().totals.columns().into_iter().map(|(heading, _)| heading);
        ["time".to_owned()].into_iter().chain(headings).collect()
    }

    fn rows(&self) -> impl Iterator<Item = Vec<Option<f64>>> {
        let header = self.header();
        self.steps.iter().map(move |step| {
            let mut columns = step.found.totals.columns();
            columns.push(("time".into(), Some(step.time)));
            let cell = |heading| {
                columns.iter().find(|(own, _)| own == heading).and_then(|&(_, value)| value)
            };
            header.iter().map(cell).collect()
        })
    }

    fn json(&self) -> serde_json::Value {
        let results = self.steps.iter().map(|AtStep { step, time, found }| {
            let mut result = json!(found.totals);
            result["step"] = json!(step);
            result["time"] = json!(time);
            result["ms"] = json!(found.ms);
            result
        });
        json!({ "results": results.collect::<Vec<_>>() })
    }

    fn text(&self) -> impl Iterator<Item = String> {
        if self.is_series {
            return self.table().into_iter();
        }
        let figures = self.fullest().figures(true).into_iter();
        figures.map(|(label, figure)| format!("{label:9} {figure}")).collect::<Vec<_>>().into_iter()
    }
}
