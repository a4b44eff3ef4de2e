//! The regions and boundary tags of a mesh over arrays.

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use vinea::mesh::Region;

#[pyclass(frozen, module = "vinea._native")]
pub struct Labels(pub vinea::grid::Labels);

#[pymethods]
impl Labels {
    /// From each region's elements, and each boundary's tag, name and rows of corners.
    #[new]
    fn new(
        regions: Vec<(String, PyReadonlyArray1<usize>)>,
        boundaries: Vec<(i32, String, PyReadonlyArray2<usize>)>,
    ) -> PyResult<Self> {
        let mut labels = vinea::grid::Labels::default();
        for (name, elements) in regions {
            labels.add_region(Region::new(name, elements.as_array().iter().copied()));
        }
        for (tag, name, faces) in boundaries {
            let corners = faces.as_array().ncols().max(1);
            labels.add_boundary(tag, name, faces.as_slice()?.chunks(corners));
        }
        Ok(Self(labels))
    }
}
