//! Meshes given by a list of points and the vertex indices of each element.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

use super::array::Fields;
use super::{ArrayField, GridError, check_finite, check_length};
use crate::mesh::{Element, ElementDescription, Field, Mesh3d, Point, Revision};
use crate::shape::{Hexahedron, Prism, Pyramid, Tetrahedron};

/// An unstructured mesh that owns or borrows its arrays, in the number types that they have.
///
/// ```
/// use vinea::grid::{ArrayField, Unstructured};
///
/// let points = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
/// let (cells, heat) = ([0, 1, 2, 3], [0., 1., 2., 3.]);
/// let mesh = Unstructured::uniform(&points[..], vinea::shape::Tetrahedron, &cells[..])?
///     .with_array(ArrayField::on_vertices("heat", 1, &heat[..]))?;
/// assert!(vinea::mesh::check(&mesh).is_ok());
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Unstructured<'a, P: Clone = f64, I: Clone = u32> {
    points: Cow<'a, [[P; 3]]>,
    connectivity: Cow<'a, [I]>,
    layout: Layout<'a, I>,
    elements: usize,
    fields: Fields<'a>,
    revision: Option<Revision>,
}

type Shape<'a> = Box<dyn ElementDescription + 'a>;

enum Layout<'a, I: Clone> {
    Uniform { shape: Shape<'a>, nodes: usize },
    Solids { offsets: Cow<'a, [I]> },
    Listed { offsets: Cow<'a, [I]>, kinds: Cow<'a, [u32]>, shapes: Vec<Shape<'a>> },
}

impl<'a, P, I> Unstructured<'a, P, I>
where
    P: Copy + Into<f64> + Sync,
    I: Copy + TryInto<usize> + Display + Sync,
{
    /// Elements of one shape, with their vertex indices one after another.
    pub fn uniform(
        points: impl Into<Cow<'a, [[P; 3]]>>,
        shape: impl ElementDescription + 'a,
        connectivity: impl Into<Cow<'a, [I]>>,
    ) -> Result<Self, GridError> {
        Self::of_shape(points.into(), Box::new(shape), connectivity.into())
    }

    /// Tetrahedra, pyramids, prisms and hexahedra, told apart by their 4, 5, 6 or 8 vertices.
    ///
    /// Element `i` has the vertices from `offsets[i]` up to `offsets[i + 1]`.
    pub fn solids(
        points: impl Into<Cow<'a, [[P; 3]]>>,
        offsets: impl Into<Cow<'a, [I]>>,
        connectivity: impl Into<Cow<'a, [I]>>,
    ) -> Result<Self, GridError> {
        let offsets = offsets.into();
        let elements = offsets.len().saturating_sub(1);
        Self::checked(points.into(), connectivity.into(), Layout::Solids { offsets }, elements)
    }

    /// Elements of any shapes: element `i` is a `shapes[kinds[i]]`, with the nodes from
    /// `offsets[i]` up to `offsets[i + 1]`.
    pub fn mixed(
        points: impl Into<Cow<'a, [[P; 3]]>>,
        shapes: Vec<Box<dyn ElementDescription + 'a>>,
        kinds: impl Into<Cow<'a, [u32]>>,
        offsets: impl Into<Cow<'a, [I]>>,
        connectivity: impl Into<Cow<'a, [I]>>,
    ) -> Result<Self, GridError> {
        let (kinds, offsets) = (kinds.into(), offsets.into());
        let elements = kinds.len();
        check_length("the list of offsets", offsets.len(), elements + 1)?;
        let layout = Layout::Listed { offsets, kinds, shapes };
        Self::checked(points.into(), connectivity.into(), layout, elements)
    }

    /// [`uniform`](Self::uniform) for a shape that is chosen at run time.
    pub(crate) fn of_shape(
        points: Cow<'a, [[P; 3]]>,
        shape: Shape<'a>,
        connectivity: Cow<'a, [I]>,
    ) -> Result<Self, GridError> {
        let nodes = shape.node_count();
        let elements = connectivity.len().div_ceil(nodes);
        check_length("the connectivity", connectivity.len(), elements * nodes)?;
        Self::checked(points, connectivity, Layout::Uniform { shape, nodes }, elements)
    }

    /// Adds an array with a tuple for each point or each element.
    pub fn with_array<T>(self, field: ArrayField<'a, T>) -> Result<Self, GridError>
    where
        T: Copy + Into<f64> + Send + Sync,
    {
        field.check(self.points.len(), self.elements)?;
        Ok(self.with_field(field))
    }

    /// Adds a field of any kind.
    pub fn with_field(mut self, field: impl Field + 'a) -> Self {
        self.fields.push(field);
        self
    }

    /// Sets stamps that change when the mesh does, so that its indices outlive an update.
    pub fn with_revision(self, revision: Revision) -> Self {
        Self { revision: Some(revision), ..self }
    }

    fn checked(
        points: Cow<'a, [[P; 3]]>,
        connectivity: Cow<'a, [I]>,
        layout: Layout<'a, I>,
        elements: usize,
    ) -> Result<Self, GridError> {
        check_finite(&points)?;
        let mesh = Self {
            points,
            connectivity,
            layout,
            elements,
            fields: Fields::default(),
            revision: None,
        };
        let points = mesh.points.len();
        for element in 0..elements {
            let (shape, nodes) = mesh.cell(element)?;
            if let Layout::Listed { .. } = mesh.layout
                && let (found, needed) = (nodes.len(), shape.node_count())
                && found != needed
            {
                return Err(GridError::NodeCount {
                    element,
                    shape: shape.name().into(),
                    found,
                    needed,
                });
            }
            if let Some(vertex) = nodes.iter().find(|&&v| position(v) >= points) {
                let vertex = vertex.to_string();
                return Err(GridError::VertexOutOfRange { element, vertex, points });
            }
        }
        Ok(mesh)
    }

    #[inline(always)]
    fn cell(&self, element: usize) -> Result<(&dyn ElementDescription, &[I]), GridError> {
        let between = |offsets: &[I]| {
            let range = position(offsets[element])..position(offsets[element + 1]);
            self.connectivity.get(range).ok_or(GridError::Offsets { element })
        };
        match &self.layout {
            Layout::Uniform { shape, nodes } => {
                Ok((&**shape, &self.connectivity[element * nodes..][..*nodes]))
            }
            Layout::Solids { offsets } => match between(offsets)? {
                nodes @ [_, _, _, _] => Ok((&Tetrahedron, nodes)),
                nodes @ [_, _, _, _, _] => Ok((&Pyramid, nodes)),
                nodes @ [_, _, _, _, _, _] => Ok((&Prism, nodes)),
                nodes @ [_, _, _, _, _, _, _, _] => Ok((&Hexahedron, nodes)),
                nodes => Err(GridError::UnknownSolid { element, found: nodes.len() }),
            },
            Layout::Listed { offsets, kinds, shapes } => {
                match shapes.get(kinds[element] as usize) {
                    Some(shape) => Ok((&**shape, between(offsets)?)),
                    None => Err(GridError::UnknownKind {
                        element,
                        kind: kinds[element],
                        shapes: shapes.len(),
                    }),
                }
            }
        }
    }
}

/// An index of any integer type; a negative one is beyond every array.
#[inline]
fn position(index: impl TryInto<usize>) -> usize {
    index.try_into().unwrap_or(usize::MAX)
}

impl<P, I> Mesh3d for Unstructured<'_, P, I>
where
    P: Copy + Into<f64> + Sync,
    I: Copy + TryInto<usize> + Display + Sync,
{
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.element(0, element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.element(element.index() + 1, element)
    }

    fn revision(&self) -> Option<Revision> {
        self.revision
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.fields.lend()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.elements)
    }

    fn vertex_indices(
        &self,
        elements: Range<usize>,
        indices: &mut Vec<usize>,
    ) -> Option<&dyn ElementDescription> {
        let cell = |element: usize| self.cell(element).ok();
        let (shape, _) = (!elements.is_empty() && elements.end <= self.elements)
            .then(|| cell(elements.start))??;
        let nodes = match &self.layout {
            Layout::Uniform { nodes, .. } => elements.start * nodes..elements.end * nodes,
            Layout::Solids { offsets } | Layout::Listed { offsets, .. } => {
                let alike =
                    |element| cell(element).is_some_and(|(other, _)| std::ptr::eq(other, shape));
                elements
                    .clone()
                    .all(alike)
                    .then(|| position(offsets[elements.start])..position(offsets[elements.end]))?
            }
        };
        indices.extend(self.connectivity[nodes].iter().map(|&v| position(v)));
        Some(shape)
    }

    fn points_at(&self, indices: &[usize], points: &mut Vec<Point>) -> bool {
        let all = &*self.points;
        points.extend(indices.iter().map(|&index| all[index].map(Into::into)));
        true
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        if index >= self.elements {
            return false;
        }
        let (shape, nodes) = self.cell(index).expect("checked on construction");
        let points = &*self.points;
        let node = |&v: &I| (position(v), points[position(v)].map(Into::into));
        element.set(index, shape, nodes.iter().map(node));
        true
    }
}
