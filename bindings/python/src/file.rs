//! An opened file, or series of files.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use vinea::io::{self, ReadOptions, Source};
use vinea::mesh::Series;

use crate::error::warn;
use crate::geometry::{Geometry, Step};
use crate::work::in_parallel;

#[pyclass(frozen, module = "vinea._native")]
pub struct File(Arc<Source>);

#[pymethods]
impl File {
    #[new]
    fn new(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        format: Option<&str>,
        solution: Option<PathBuf>,
        stride: usize,
    ) -> PyResult<Self> {
        let source = in_parallel(py, || {
            let mut options = ReadOptions::default();
            options.format = format.map(str::parse).transpose()?;
            options.solution = solution;
            options.stride = stride;
            Ok(io::open_series(&paths, &options)?)
        })?;
        Ok(Self(Arc::new(source)))
    }

    fn times(&self) -> Vec<f64> {
        self.0.times().to_vec()
    }

    /// Loads a step.
    fn step(&self, py: Python<'_>, number: usize) -> PyResult<Geometry> {
        let mesh = in_parallel(py, || Ok(self.0.mesh(number)?))?;
        warn(py, self.0.take_warnings())?;
        Ok(Geometry::of_step(Step { source: self.0.clone(), number, mesh }))
    }
}
