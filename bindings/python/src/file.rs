//! An opened file, or series of files.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use vinea::io::{self, ReadOptions};
use vinea::mesh::Series;

use crate::error::warn;
use crate::geometry::{Geometry, Step, Steps};
use crate::ranks::Ranks;
use crate::work::together;

#[pyclass(frozen, module = "vinea._native")]
pub struct File {
    steps: Arc<Steps>,
    ranks: Option<vinea::parallel::Ranks>,
}

#[pymethods]
impl File {
    #[new]
    fn new(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        format: Option<&str>,
        solution: Option<PathBuf>,
        stride: usize,
        ranks: Option<&Ranks>,
    ) -> PyResult<Self> {
        let ranks = ranks.map(|ranks| ranks.0.clone());
        let steps = together(py, ranks.as_ref(), || {
            let mut options = ReadOptions::default();
            options.format = format.map(str::parse).transpose()?;
            options.solution = solution;
            options.stride = stride;
            options.ranks = ranks.clone().unwrap_or_default();
            Steps::new(Box::new(io::open_series(&paths, &options)?), &options.ranks)
        })?;
        Ok(Self { steps: Arc::new(steps), ranks })
    }

    fn times(&self) -> Vec<f64> {
        self.steps.times().to_vec()
    }

    /// Loads a step.
    fn step(&self, py: Python<'_>, number: usize) -> PyResult<Geometry> {
        let Self { steps, ranks } = self;
        let mesh =
            together(py, ranks.as_ref(), || Ok(steps.own().mesh(steps.own_step(number)?)?))?;
        warn(py, steps.own().take_warnings())?;
        Ok(Geometry::of_step(Step { steps: steps.clone(), number, mesh }))
    }
}
