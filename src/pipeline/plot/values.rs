//! The values that a plot takes from one mesh.

use glam::DVec3;

use super::table::{PlotColumn, PlotTable};
use crate::extract::Probe;
use crate::formula::component_names;
use crate::index::{FieldError, Indexed, Quantity};
use crate::measure::Totals;
use crate::mesh::{BoxError, Point};
use crate::pipeline::name_and_unit;
use crate::scene::Statistic;

/// About one sample for every second point of a plot's width, at round shares of the line.
const SAMPLES: usize = 401;

/// A statistic of some totals, under its name. That of a vector has a figure for each component.
pub(super) fn figures(
    mesh: &Indexed,
    curve: &Quantity,
    totals: &Totals,
    statistic: Statistic,
) -> Result<Vec<(String, f64)>, BoxError> {
    let one = |name: String, value: Option<f64>| vec![(name, value.unwrap_or(f64::NAN))];
    let of = |name: &str| format!("{} of {name}", statistic.name());
    let each_component = |values: &[f64]| {
        if let [value] = *values {
            return Ok(one(of(&mesh.title(curve)), Some(value)));
        }
        let names = component_names(values.len(), &mesh.describe(curve)?.component_names);
        let named = |(number, &value): (usize, &f64)| {
            let name = names.get(number).cloned().unwrap_or_else(|| number.to_string());
            (of(&format!("{} {name}", curve.field)), value)
        };
        Ok(values.iter().enumerate().map(named).collect())
    };
    match statistic {
        Statistic::Mean => each_component(&totals.mean),
        Statistic::Integral => each_component(&totals.integral),
        Statistic::Min => Ok(one(of(&mesh.title(curve)), totals.min)),
        Statistic::Max => Ok(one(of(&mesh.title(curve)), totals.max)),
        Statistic::Measure => Ok(one(statistic.name().into(), Some(totals.measure))),
        Statistic::Flux if totals.flux.is_none() => {
            Err("A flux is that of a vector through a surface".into())
        }
        Statistic::Flux => Ok(one(of(&curve.field), totals.flux)),
    }
}

pub(super) fn along_line(mesh: &Indexed, [from, to]: [Point; 2], curves: &[Quantity]) -> PlotTable {
    let mut table = PlotTable::along("distance");
    table.points = Probe::line(from, to, SAMPLES);
    let distance = |&point: &Point| DVec3::from(from).distance(point.into());
    table.abscissa.values = table.points.iter().map(distance).collect();
    for curve in curves {
        match probed(mesh, &table.points, curve) {
            Ok(column) => table.curves.push(column),
            Err(error) => table.problem = Some(error.to_string()),
        }
    }
    table
}

/// A quantity as one number at some points, under its name and unit.
pub(super) fn probed(
    mesh: &Indexed,
    points: &[Point],
    curve: &Quantity,
) -> Result<PlotColumn, FieldError> {
    let found = Probe::scalar(mesh, curve)?.at_each(points);
    let values = found.into_iter().map(|value| value.map_or(f64::NAN, |value| value[0])).collect();
    Ok(PlotColumn { name: name_and_unit(mesh, curve), values })
}
