//! The ways in which a solver can hand the same tetrahedra to Vinea.

use vinea::grid::{ArrayField, ArrayView, Cells, NumberType, Unstructured};
use vinea::mesh::{Bulk, FieldInfo};
use vinea::shape::Tetrahedron;
use vinea::{Element, ElementDescription, Field, Mesh3d, Point};

use crate::common::Tetrahedra;

pub const THREE_METHODS: u8 = 0;
/// Three methods, and a field of the solver's own that has two.
pub const OWN_FIELD: u8 = 1;
pub const BY_INDEX: u8 = 2;
pub const BULK: u8 = 3;

/// A solver's own mesh, which implements as much as its `WAY` says.
pub struct Solver<'a, const WAY: u8>(pub &'a Tetrahedra);

impl<const WAY: u8> Mesh3d for Solver<'_, WAY> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.element(0, element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.element(element.index() + 1, element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        if WAY == OWN_FIELD {
            return vec![Box::new(Pressure(&self.0.pressure))];
        }
        vec![Box::new(ArrayField::on_vertices("pressure", 1, &self.0.pressure))]
    }

    fn element_bound(&self) -> Option<usize> {
        (WAY >= BY_INDEX).then_some(self.0.cells.len())
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let Some(cell) = self.0.cells.get(index) else { return false };
        let nodes = cell.iter().map(|&v| (v as usize, self.0.points[v as usize]));
        element.set(index, &Tetrahedron, nodes);
        true
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        (WAY == BULK).then_some(self)
    }
}

impl<const WAY: u8> Bulk for Solver<'_, WAY> {
    fn vertex_bound(&self) -> usize {
        self.0.points.len()
    }

    fn points(&self, indices: &[usize], points: &mut [Point]) {
        points.iter_mut().zip(indices).for_each(|(out, &v)| *out = self.0.points[v]);
    }

    fn vertex_indices(
        &self,
        elements: &[usize],
        indices: &mut Vec<usize>,
    ) -> Option<&dyn ElementDescription> {
        indices.extend(elements.iter().flat_map(|&cell| self.0.cells[cell].map(|v| v as usize)));
        Some(&Tetrahedron)
    }

    fn shape(&self) -> Option<&dyn ElementDescription> {
        Some(&Tetrahedron)
    }
}

struct Pressure<'a>(&'a [f64]);

impl Field for Pressure<'_> {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices("pressure", 1)
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        value[0] = self.0[element.vertex_indices()[vertex]];
    }
}

/// The arrays as Fortran might keep them: all x, all y and all z, and 64-bit indices from 1.
pub struct Foreign {
    coordinates: Vec<u8>,
    nodes: Vec<i64>,
}

impl Foreign {
    pub fn of(arrays: &Tetrahedra) -> Self {
        let along = |axis: usize| arrays.points.iter().flat_map(move |p| p[axis].to_ne_bytes());
        Self {
            coordinates: (0..3).flat_map(along).collect(),
            nodes: arrays.cells.as_flattened().iter().map(|&v| i64::from(v) + 1).collect(),
        }
    }

    pub fn mesh<'a>(&'a self, pressure: &'a [f64]) -> Unstructured<'a> {
        let make = || {
            let shape = [pressure.len(), 3];
            let strides = [8, 8 * pressure.len() as isize];
            let points = ArrayView::new(&self.coordinates, NumberType::F64, 0, &shape, &strides)?;
            let cells = Cells::fixed(ArrayView::from_slice(&self.nodes, 4)?).counting_from(1);
            let field =
                ArrayField::view_on_vertices("pressure", ArrayView::from_slice(pressure, 1)?);
            Unstructured::from_views(points, [cells])?.with_array(field)
        };
        make().expect("the arrays fit each other")
    }
}
