//! `vinea probe`: a field's values at points.

use std::path::PathBuf;

use glam::DVec3;
use serde_json::json;

use super::compare::CompareArgs;
use super::define::{DefineArgs, with_component};
use super::input::InputArgs;
use super::steps::{AtStep, at_steps};
use super::table::{Answer, TableArgs, list};
use super::{Result, usage, values};
use crate::extract::Probe;
use crate::index::Quantity;
use crate::io;
use crate::mesh::Point;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("where").required(true))]
pub(super) struct ProbeArgs {
    /// The field or formula
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    field: String,
    /// One component of it, by name or counted from 0 [default: all]
    #[arg(long, value_name = "N|NAME")]
    component: Option<String>,
    #[command(flatten)]
    define: DefineArgs,
    /// A point; may be repeated
    #[arg(long, value_name = "x,y,z", group = "where", allow_hyphen_values = true, value_parser = values::numbers::<3>)]
    at: Vec<Point>,
    /// Points along a line, ends included
    #[arg(long, value_name = "x,y,z,x,y,z", group = "where", allow_hyphen_values = true, value_parser = values::line)]
    line: Option<[Point; 2]>,
    /// How many points the line has
    #[arg(long, value_name = "N", default_value_t = 101, value_parser = values::count)]
    samples: usize,
    /// The points of a table
    #[arg(long, value_name = "FILE.csv", group = "where")]
    points: Option<PathBuf>,
    /// Evaluate it at every step of a series
    #[arg(long, conflicts_with = "step")]
    all_steps: bool,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    compare: CompareArgs,
}

/// The values at all points, at one step or more.
struct Samples<'a> {
    args: &'a ProbeArgs,
    points: Vec<Point>,
    components: usize,
    /// A value is `None` outside the mesh.
    steps: Vec<AtStep<Vec<Option<Vec<f64>>>>>,
}

impl ProbeArgs {
    pub fn run(self) -> Result {
        self.table.check()?;
        let points = match (&self.points, self.line) {
            (Some(path), _) => io::read_points(path)?,
            (_, Some([from, to])) => Probe::line(from, to, self.samples),
            _ => self.at.clone(),
        };
        let step = if self.all_steps { None } else { Some(self.input.step.unwrap_or(0)) };
        let mut scene = self.input.scene();
        self.compare.apply(&mut scene);
        scene.check().map_err(usage)?;
        let mut components = 0;
        let steps = at_steps(&scene, step, |mesh| {
            let mesh = &self.define.apply(mesh, &Default::default())?;
            let quantity =
                with_component(mesh, Quantity::new(&self.field), self.component.as_deref())?;
            let probe = Probe::new(mesh, quantity)?;
            components = components.max(probe.components());
            Ok(probe.at_each(&points))
        })?;
        self.table.deliver(&Samples { args: &self, points, components, steps })
    }
}

impl Samples<'_> {
    /// The time, the point and the value of each sample.
    fn each(&self) -> impl Iterator<Item = (f64, Point, Option<&[f64]>)> {
        self.steps.iter().flat_map(|step| {
            let samples = self.points.iter().zip(&step.found);
            samples.map(|(&point, value)| (step.time, point, value.as_deref()))
        })
    }
}

impl Answer for Samples<'_> {
    fn header(&self) -> Vec<String> {
        let ProbeArgs { field, all_steps, line, .. } = self.args;
        let time = all_steps.then_some("time");
        let places = time.into_iter().chain(["x", "y", "z"]).chain(line.map(|_| "distance"));
        let name = |k| if self.components > 1 { format!("{field}:{k}") } else { field.clone() };
        places.map(String::from).chain((0..self.components).map(name)).collect()
    }

    fn rows(&self) -> impl Iterator<Item = Vec<Option<f64>>> {
        self.each().map(|(time, point, value)| {
            let time = self.args.all_steps.then_some(time);
            let distance = self.args.line.map(|[from, _]| DVec3::from(from).distance(point.into()));
            let value = (0..self.components).map(|k| value?.get(k).copied());
            time.into_iter().chain(point).chain(distance).map(Some).chain(value).collect()
        })
    }

    fn json(&self) -> serde_json::Value {
        let samples = |values: &[Option<Vec<f64>>]| {
            let sample = |(at, value)| json!({ "at": at, "value": value });
            self.points.iter().zip(values).map(sample).collect::<Vec<_>>()
        };
        if !self.args.all_steps {
            return json!({ "samples": samples(&self.steps[0].found) });
        }
        let steps = self.steps.iter().map(|AtStep { step, time, found }| {
            json!({ "step": step, "time": time, "samples": samples(found) })
        });
        json!({ "steps": steps.collect::<Vec<_>>() })
    }

    fn text(&self) -> impl Iterator<Item = String> {
        self.each().map(|(time, point, value)| {
            let when = if self.args.all_steps {
                format!("time {} at ", list(&[time]))
            } else {
                String::new()
            };
            let value = value.map_or_else(|| "outside the mesh".into(), list);
            format!("{when}{}: {value}", list(&point))
        })
    }
}
