//! Scenes and their parts, which cross as Python's dictionaries and lists.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use vinea::scene::{Scale, Scene};

use crate::error::exception;
use crate::interrupt::Interruption;
use crate::work::on_this_thread;

/// Anything that a scene file can hold.
pub struct Plain<T>(pub T);

impl<'py, T: DeserializeOwned> FromPyObject<'_, 'py> for Plain<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let value = pythonize::depythonize(&object);
        value.map(Self).map_err(|error| PyValueError::new_err(error.to_string()))
    }
}

impl<'py, T: Serialize> IntoPyObject<'py> for Plain<T> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(pythonize::pythonize(py, &self.0)?)
    }
}

#[pyfunction]
pub fn check_scene(scene: Plain<Scene>) -> PyResult<()> {
    scene.0.validate().map_err(exception)
}

/// The scale that a field or formula has where a scene gives it none.
#[pyfunction]
pub fn default_scale(field: &str) -> Plain<Scale> {
    Plain(Scale::new(field))
}

#[pyfunction]
pub fn load_scene(path: PathBuf) -> PyResult<Plain<Scene>> {
    Scene::load(path).map(Plain).map_err(exception)
}

#[pyfunction]
pub fn save_scene(scene: Plain<Scene>, path: PathBuf) -> PyResult<()> {
    scene.0.save(path).map_err(exception)
}

/// Shows a scene's files in a window, until that is closed.
#[pyfunction]
pub fn open_scene(py: Python<'_>, scene: Plain<Scene>) -> PyResult<()> {
    let interruption = Interruption::default();
    on_this_thread(py, || Ok(vinea::viewer::open_until(scene.0, || interruption.poll())?))?;
    interruption.raise()
}
