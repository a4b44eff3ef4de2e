//! `vinea probe`: a field's values at points.

use std::path::PathBuf;

use glam::DVec3;
use serde_json::json;

use super::input::InputArgs;
use super::{Result, check_output, print, values};
use crate::extract::Probe;
use crate::index::Quantity;
use crate::io;
use crate::mesh::Point;
use crate::notation::significant;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("where").required(true))]
pub(super) struct Args {
    /// The field
    #[arg(long, value_name = "NAME")]
    field: String,
    /// One component of it, counted from 0 [default: all]
    #[arg(long, value_name = "N")]
    component: Option<usize>,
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
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write CSV to a file
    #[arg(short, long, value_name = "OUT.csv", conflicts_with = "csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
}

impl Args {
    pub fn run(self) -> Result {
        self.output.as_deref().map(|path| check_output(path, &["csv", "txt"])).transpose()?;
        let points = match (&self.points, self.line) {
            (Some(path), _) => io::read_points(path)?,
            (_, Some([from, to])) => Probe::line(from, to, self.samples),
            _ => self.at.clone(),
        };
        let (components, values) = self.input.with_mesh(|mesh, _| {
            let probe = Probe::new(
                mesh,
                Quantity { component: self.component, ..Quantity::new(&self.field) },
            )?;
            Ok((probe.components(), probe.at_each(&points)))
        })?;
        let samples = || points.iter().zip(&values);

        let table = |out: &mut dyn std::io::Write| {
            let name = |k: usize| {
                if components > 1 { format!("{}:{k}", self.field) } else { self.field.clone() }
            };
            let places =
                ["x", "y", "z"].into_iter().chain(self.line.map(|_| "distance")).map(String::from);
            let row = |(point, value): (&Point, &Option<Vec<f64>>)| {
                let distance =
                    self.line.map(|[from, _]| DVec3::from(from).distance((*point).into()));
                let value = (0..components).map(|k| value.as_ref().map(|value| value[k]));
                point.iter().copied().chain(distance).map(Some).chain(value).collect()
            };
            io::write_table(
                out,
                &places.chain((0..components).map(name)).collect::<Vec<_>>(),
                samples().map(row),
            )
        };
        if let Some(path) = &self.output {
            io::write_atomically(path, table)?;
        }
        if self.json {
            print(
                json!({ "samples": Vec::from_iter(samples().map(|(at, value)| json!({ "at": at, "value": value }))) }),
            )
        } else if self.csv {
            let mut text = Vec::new();
            table(&mut text)?;
            print(String::from_utf8(text)?)
        } else {
            let list = |numbers: &[f64]| {
                numbers.iter().map(|&x| significant(x, 9)).collect::<Vec<_>>().join(", ")
            };
            samples().filter(|_| self.output.is_none()).try_for_each(|(point, value)| {
                print(format_args!(
                    "{}: {}",
                    list(point),
                    value.as_deref().map_or_else(|| "outside the mesh".into(), list)
                ))
            })
        }
    }
}
