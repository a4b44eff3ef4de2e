//! Extracted geometry, as arrays.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::array::{Table, table};
use crate::error::warn;
use crate::work::in_parallel;

#[pyclass(frozen, module = "vinea._native")]
pub struct Surface {
    pub surface: vinea::extract::Surface,
    #[pyo3(get)]
    pub notes: Vec<String>,
    /// Whether it is empty only because rank 0 has it.
    pub is_elsewhere: bool,
}

/// NumPy indexes by signed numbers, so other libraries expect them.
fn indices<'py>(py: Python<'py>, points: &[u32], columns: usize) -> PyResult<Table<'py, i64>> {
    table(py, points.iter().copied().map(i64::from).collect(), columns)
}

#[pymethods]
impl Surface {
    fn points<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, f64>> {
        table(py, self.surface.points().as_flattened().to_vec(), 3)
    }

    fn triangles<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, i64>> {
        indices(py, self.surface.triangles().as_flattened(), 3)
    }

    fn segments<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, i64>> {
        indices(py, self.surface.segments().as_flattened(), 2)
    }

    fn dots<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, i64>> {
        indices(py, self.surface.dots(), 1)
    }

    /// The element of each cell. The cast turns the crate's mark for none into −1.
    fn elements<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, i64>> {
        table(py, self.surface.cell_elements().map(|index| index as isize as i64).collect(), 1)
    }

    /// The name and the values of each field on the cells, or else of each on the points.
    fn fields<'py>(
        &self,
        py: Python<'py>,
        on_cells: bool,
    ) -> PyResult<Vec<(&str, Table<'py, f64>)>> {
        let arrays: Vec<_> = if on_cells {
            self.surface.cell_data().collect()
        } else {
            self.surface.point_data().collect()
        };
        arrays
            .into_iter()
            .map(|array| Ok((array.name, table(py, array.values.into_owned(), array.components)?)))
            .collect()
    }

    fn area(&self) -> f64 {
        self.surface.area()
    }

    fn length(&self) -> f64 {
        self.surface.length()
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        if self.is_elsewhere {
            return Ok(());
        }
        warn(py, in_parallel(py, || Ok(vinea::io::write_surface(path, &self.surface)?))?)
    }
}
