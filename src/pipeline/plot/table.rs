//! The numbers of a plot.

use std::io::{self, Write};

use crate::mesh::Point;

#[derive(Clone, Default)]
pub(crate) struct PlotTable {
    /// What runs along the horizontal axis: the distance, the time or the step.
    pub abscissa: PlotColumn,
    /// Where each row's values were taken. It is empty for a measurement.
    pub points: Vec<Point>,
    /// The values, which are NaN where there are none.
    pub curves: Vec<PlotColumn>,
    /// Why some values are missing.
    pub problem: Option<String>,
}

#[derive(Clone, Default)]
pub(crate) struct PlotColumn {
    pub name: String,
    pub values: Vec<f64>,
}

impl PlotTable {
    pub fn along(abscissa: &str) -> Self {
        Self {
            abscissa: PlotColumn { name: abscissa.into(), values: Vec::new() },
            ..Self::default()
        }
    }

    pub fn rows(&self) -> usize {
        self.abscissa.values.len()
    }

    /// Adds a row of named values. A curve that this row or the earlier ones lack has a gap there.
    pub fn push(&mut self, abscissa: f64, values: Vec<(String, f64)>) {
        let row = self.rows();
        self.abscissa.values.push(abscissa);
        for curve in &mut self.curves {
            curve.values.push(f64::NAN);
        }
        for (name, value) in values {
            let place = self.curves.iter().position(|curve| curve.name == name);
            let place = place.unwrap_or_else(|| {
                self.curves.push(PlotColumn { name, values: vec![f64::NAN; row + 1] });
                self.curves.len() - 1
            });
            self.curves[place].values[row] = value;
        }
    }

    /// Drops every second row.
    pub fn thin(&mut self) {
        self.points = self.points.iter().copied().step_by(2).collect();
        for column in self.curves.iter_mut().chain([&mut self.abscissa]) {
            column.values = column.values.iter().copied().step_by(2).collect();
        }
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut header = vec![self.abscissa.name.clone()];
        if !self.points.is_empty() {
            header.extend(["x", "y", "z"].map(String::from));
        }
        header.extend(self.curves.iter().map(|curve| curve.name.clone()));
        let row = |row: usize| {
            let mut cells = vec![self.abscissa.values[row]];
            cells.extend(self.points.get(row).into_iter().flatten());
            cells.extend(self.curves.iter().map(|curve| curve.values[row]));
            cells.into_iter().map(|cell| cell.is_finite().then_some(cell)).collect()
        };
        crate::io::write_table(out, &header, (0..self.rows()).map(row))
    }
}

#[test]
fn a_curve_that_a_step_lacks_has_an_empty_cell() {
    let mut table = PlotTable::along("time");
    table.push(0.0, vec![("a".into(), 1.0)]);
    table.push(0.5, vec![("=b".into(), 2.0)]);
    let mut text = Vec::new();
    table.write_csv(&mut text).unwrap();
    assert_eq!(String::from_utf8(text).unwrap(), "time,a,'=b\n0.0,1.0,\n0.5,,2.0\n");
}
