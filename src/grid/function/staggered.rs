//! Values on the i, j and k faces of a rectangular grid.

use std::borrow::Cow;

use crate::grid::{GridError, check_length, check_size};
use crate::mesh::{Element, Field, FieldInfo, Layout, Topology};

/// A field of a staggered grid. Each component lives on the faces across one index, is linear
/// along that index within a cell, and constant along the others.
///
/// Faces are listed with i running fastest. Along their own index there are as many as there are
/// vertices, and along the others as many as cells.
///
/// ```
/// use vinea::grid::{Staggered, Structured};
///
/// let u = [0., 1., 2.];
/// let v = [0., 0., -1., -1.];
/// let flow = Staggered::new("flow", [3, 2, 1], [(0, &u[..]), (1, &v[..])])?;
/// let grid = Structured::uniform([3, 2, 1], [0.0; 3], [1.0; 3])?.with_field(flow);
/// assert!(vinea::mesh::check(&grid).is_ok());
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Staggered<'a> {
    name: String,
    layout: Layout,
    components: Vec<StaggeredComponent<'a>>,
}

crate::debug::debug_by!(Staggered<'a> {});

struct StaggeredComponent<'a> {
    /// The local coordinate along its index.
    along: usize,
    /// How far apart the values of adjacent faces are, along each index.
    strides: [usize; 3],
    axis: usize,
    values: Cow<'a, [f64]>,
}

impl<'a> Staggered<'a> {
    /// For a grid of `size` vertices: each component's index, 0 to 2, and its values.
    pub fn new(
        name: impl Into<String>,
        size: [usize; 3],
        components: impl IntoIterator<Item = (usize, impl Into<Cow<'a, [f64]>>)>,
    ) -> Result<Self, GridError> {
        let name = name.into();
        let layout = Layout::new(size, Topology::Rectangular);
        check_size(size)?;
        let component = |(axis, values): (usize, Cow<'a, [f64]>)| {
            let along = layout.axes().position(|used| used == axis);
            let along = along.ok_or(GridError::NoFaces { axis, size })?;
            let mut faces = layout.cells();
            faces[axis] += 1;
            check_length(&format!("field {name:?}"), values.len(), faces.iter().product())?;
            Ok(StaggeredComponent {
                along,
                strides: [1, faces[0], faces[0] * faces[1]],
                axis,
                values,
            })
        };
        let components = components.into_iter().map(|(axis, values)| (axis, values.into()));
        let components: Vec<_> = components.map(component).collect::<Result<_, GridError>>()?;
        if components.is_empty() {
            return Err(GridError::NoComponents { name });
        }
        Ok(Self { name, layout, components })
    }
}

impl Field for Staggered<'_> {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices(&self.name, self.components.len()).with_degree(1).discontinuous()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.at(element, element.reference().vertex(vertex), value);
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        let cell = self.layout.cell(element.index());
        for (out, StaggeredComponent { along, strides, axis, values }) in
            value.iter_mut().zip(&self.components)
        {
            let face: usize = cell.iter().zip(strides).map(|(at, stride)| at * stride).sum();
            *out = (1.0 - coord[*along]) * values[face]
                + coord[*along] * values[face + strides[*axis]];
        }
    }
}
