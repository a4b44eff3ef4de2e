//! Element shapes that no VTK cell type names.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use vinea::ElementDescription;
use vinea::shape::{Curved, Family, NodeOrder, Polytope};

use crate::array::{Table, table};
use crate::error::exception;

#[pyclass(frozen, module = "vinea._native")]
pub struct Shape(pub Arc<dyn ElementDescription>);

#[pymethods]
impl Shape {
    /// The shape of this dimension with so many vertices and nodes, in Gmsh's order.
    #[staticmethod]
    fn lagrange(dimension: usize, vertices: usize, nodes: usize) -> PyResult<Self> {
        let is_meant = |family: &&Family| {
            let reference = family.reference();
            reference.dimension() == dimension && reference.vertex_count() == vertices
        };
        let missing = || {
            PyValueError::new_err(format!("no element has {vertices} vertices and {nodes} nodes"))
        };
        let family = *Family::ALL.iter().find(is_meant).ok_or_else(missing)?;
        if nodes == vertices {
            return Ok(Self(Arc::new(family.linear())));
        }
        let mut candidates = std::iter::once(Curved::serendipity(family, 2, NodeOrder::Gmsh))
            .chain((2..=Curved::MAX_DEGREE).map(|n| Curved::lagrange(family, n, NodeOrder::Gmsh)))
            .flatten();
        let shape = candidates.find(|shape| shape.node_count() == nodes).ok_or_else(missing)?;
        Ok(Self(Arc::new(shape)))
    }

    /// The polyhedron with these faces, each a list of local vertex numbers.
    #[staticmethod]
    fn polyhedron(faces: Vec<Vec<usize>>) -> PyResult<Self> {
        Ok(Self(Arc::new(Polytope::polyhedron(&faces).map_err(exception)?)))
    }

    /// For each node, the weights of the vertices that give its place in a straight element.
    fn vertex_weights<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, f64>> {
        let shape = &*self.0;
        let straight = Family::of(shape).map_or(shape, |family| family.linear());
        let vertices = straight.node_count();
        let mut weights = vec![0.0; shape.node_count() * vertices];
        for (node, row) in weights.chunks_exact_mut(vertices).enumerate() {
            straight.shape_functions(shape.node_coord(node), row);
        }
        table(py, weights, vertices)
    }
}
