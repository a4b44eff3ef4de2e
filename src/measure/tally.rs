//! The running sums of a measurement, and the result that they come to.

use super::extremes::{Leaders, SEARCHED_PATCHES};
use super::sum::CompensatedSum;
use crate::extract::Note;
use crate::formula::Formula;
use crate::index::Indexed;
use crate::mesh::Point;

/// What a quantity comes to over some part of a mesh.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// The part's volume, area or length, or the number of its points.
    pub measure: f64,
    /// How much of the measure has no finite value. All that follows leaves that out.
    pub undefined: f64,
    /// The integral of each component.
    pub integral: Vec<f64>,
    /// The mean of each component; NaN if there is no value.
    pub mean: Vec<f64>,
    /// The lowest value, or of several components the lowest magnitude.
    pub min: Option<f64>,
    /// The highest value, or of several components the highest magnitude.
    pub max: Option<f64>,
    /// A point that has the lowest value.
    pub min_at: Option<Point>,
    /// A point that has the highest value.
    pub max_at: Option<Point>,
    /// The integral of a vector's normal component over a surface, or over a line in a surface.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flux: Option<f64>,
    /// What a user should be told.
    #[serde(skip)]
    pub notes: Vec<Note>,
}

impl Totals {
    /// All figures as a row of a table, each with the heading of its column.
    pub(crate) fn columns(&self) -> Vec<(String, Option<f64>)> {
        let mut columns = vec![("measure".to_owned(), Some(self.measure))];
        for (name, values) in [("integral", &self.integral), ("mean", &self.mean)] {
            for (component, &value) in values.iter().enumerate() {
                let suffix = if values.len() > 1 { format!(":{component}") } else { String::new() };
                columns.push((format!("{name}{suffix}"), value.is_finite().then_some(value)));
            }
        }
        for (name, value, place) in [("min", self.min, self.min_at), ("max", self.max, self.max_at)]
        {
            columns.push((name.to_owned(), value));
            for (k, axis) in ["x", "y", "z"].into_iter().enumerate() {
                columns.push((format!("{name}_{axis}"), place.map(|point| point[k])));
            }
        }
        columns.extend(self.flux.map(|flux| ("flux".to_owned(), Some(flux))));
        columns
    }
}

pub(super) struct Tally {
    pub defined: CompensatedSum,
    pub undefined: CompensatedSum,
    pub integral: Vec<CompensatedSum>,
    pub flux: Option<CompensatedSum>,
    pub lowest: Leaders,
    pub highest: Leaders,
}

impl Tally {
    pub fn new(formula: &Formula, has_flux: bool) -> Self {
        let degree = formula.polynomial_degree();
        let linear = if formula.components() == 1 { 1 } else { 0 };
        let peaks_at_vertices = degree.is_polynomial && degree.nominal <= linear;
        let leaders = if peaks_at_vertices { 1 } else { SEARCHED_PATCHES };
        Self {
            defined: CompensatedSum::default(),
            undefined: CompensatedSum::default(),
            integral: vec![CompensatedSum::default(); formula.components()],
            flux: has_flux.then(CompensatedSum::default),
            lowest: Leaders::new(leaders),
            highest: Leaders::new(leaders),
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.defined.merge(other.defined);
        self.undefined.merge(other.undefined);
        let sums = self.integral.iter_mut().chain(&mut self.flux);
        for (sum, other) in sums.zip(other.integral.into_iter().chain(other.flux)) {
            sum.merge(other);
        }
        self.lowest.merge(other.lowest);
        self.highest.merge(other.highest);
    }

    /// The totals of all partitions.
    pub fn finish(mut self, mesh: &Indexed, formula: &Formula, notes: Vec<Note>) -> Totals {
        let ranks = mesh.ranks();
        let measures = [&mut self.defined, &mut self.undefined].into_iter();
        let sums: Vec<_> = measures.chain(&mut self.integral).chain(&mut self.flux).collect();
        let all = ranks.reduce(
            sums.iter().map(|sum| **sum).collect(),
            |mut lower: Vec<CompensatedSum>, higher| {
                lower.iter_mut().zip(higher).for_each(|(sum, more)| sum.merge(more));
                lower
            },
        );
        sums.into_iter().zip(all).for_each(|(sum, total)| *sum = total);
        let extreme = |leaders: Leaders, sign: f64| {
            let better =
                |a: (f64, Point), b: (f64, Point)| if sign * b.0 > sign * a.0 { b } else { a };
            ranks.reduce(leaders.finish(mesh, formula, sign), |a, b| {
                a.into_iter().chain(b).reduce(better)
            })
        };

        let defined = self.defined.value();
        let integral: Vec<f64> = self.integral.iter().map(|sum| sum.value()).collect();
        let (min, min_at) = extreme(self.lowest, -1.0).unzip();
        let (max, max_at) = extreme(self.highest, 1.0).unzip();
        Totals {
            measure: defined + self.undefined.value(),
            undefined: self.undefined.value(),
            mean: integral.iter().map(|integral| integral / defined).collect(),
            integral,
            min,
            max,
            min_at,
            max_at,
            flux: self.flux.map(CompensatedSum::value),
            notes,
        }
    }
}
