//! Meshes given by a list of points and the vertex indices of each element.

use std::borrow::Cow;

use glam::DVec3;

use super::array::Fields;
use super::misshapen::{self, TrueShape};
use super::{ArrayField, GridError, Integer, check_finite, check_length};
use crate::mesh::{Bounds, Bulk, Element, ElementDescription, Field, Mesh3d, Point, Revision};
use crate::shape::{Hexahedron, Prism, Pyramid, Tetrahedron};

/// An unstructured mesh that owns or borrows its arrays, in the number types that they have.
///
/// Two kinds of cell are handed out as the shape that they mean: a hexahedron `a b c d d d d d` as
/// a tetrahedron, and a concave quadrilateral as a polygon.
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
    storage: CellStorage<'a, I>,
    elements: usize,
    /// Whether every point is a vertex of a straight element, so that their box is the mesh's.
    spans_its_points: bool,
    /// Whether some cell means another shape than it is stored as.
    has_misshapen: bool,
    fields: Fields<'a>,
    revision: Option<Revision>,
}

crate::debug::debug_by!(Unstructured<'a, P, I> where [P: Clone, I: Clone] { elements });

type BoxedShape<'a> = Box<dyn ElementDescription + 'a>;

enum CellStorage<'a, I: Clone> {
    Uniform { shape: BoxedShape<'a>, nodes: usize },
    Solids { offsets: Cow<'a, [I]> },
    Listed { offsets: Cow<'a, [I]>, kinds: Cow<'a, [u32]>, shapes: Vec<BoxedShape<'a>> },
}

impl<'a, P, I> Unstructured<'a, P, I>
where
    P: Copy + Into<f64> + Sync,
    I: Integer,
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
        Self::checked(points.into(), connectivity.into(), CellStorage::Solids { offsets }, elements)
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
        let kinds = kinds.into();
        let offsets = offsets.into();
        let elements = kinds.len();
        check_length("the list of offsets", offsets.len(), elements + 1)?;
        let storage = CellStorage::Listed { offsets, kinds, shapes };
        Self::checked(points.into(), connectivity.into(), storage, elements)
    }

    /// [`uniform`](Self::uniform) for a shape that is chosen at run time.
    pub(crate) fn of_shape(
        points: Cow<'a, [[P; 3]]>,
        shape: BoxedShape<'a>,
        connectivity: Cow<'a, [I]>,
    ) -> Result<Self, GridError> {
        let nodes = shape.node_count();
        let elements = connectivity.len().div_ceil(nodes);
        check_length("the connectivity", connectivity.len(), elements * nodes)?;
        Self::checked(points, connectivity, CellStorage::Uniform { shape, nodes }, elements)
    }

    /// Adds an array with a tuple for each point or each element.
    pub fn with_array<T>(self, field: ArrayField<'a, T>) -> Result<Self, GridError>
    where
        T: Copy + Into<f64> + Send + Sync,
    {
        field.check(self.points.len(), self.elements)?;
        Ok(self.with_field(field))
    }

    /// Adds a field of any kind. That it fits the mesh is not checked.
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
        storage: CellStorage<'a, I>,
        elements: usize,
    ) -> Result<Self, GridError> {
        check_finite(&points)?;
        let mut mesh = Self {
            points,
            connectivity,
            storage,
            elements,
            spans_its_points: false,
            has_misshapen: false,
            fields: Fields::default(),
            revision: None,
        };
        let points = mesh.points.len();
        let mut used = vec![false; points];
        for element in 0..elements {
            let (shape, nodes) = mesh.cell(element)?;
            if let CellStorage::Listed { .. } = mesh.storage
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
            for vertex in nodes {
                let Some(used) = used.get_mut(vertex.position()) else {
                    let vertex = vertex.to_string();
                    return Err(GridError::VertexOutOfRange { element, vertex, points });
                };
                *used = true;
            }
        }
        let is_straight = !mesh.any_shape(|shape| shape.parametric_degree() > 1);
        mesh.spans_its_points = is_straight && !used.contains(&false);
        mesh.has_misshapen = mesh.any_shape(misshapen::is_at_risk)
            && (0..elements).any(|element| mesh.true_shape(element).is_some());
        Ok(mesh)
    }

    /// Whether a test holds for any shape that a cell may have.
    fn any_shape(&self, test: impl Fn(&dyn ElementDescription) -> bool) -> bool {
        match &self.storage {
            CellStorage::Uniform { shape, .. } => test(&**shape),
            CellStorage::Solids { .. } => {
                test(&Tetrahedron) || test(&Pyramid) || test(&Prism) || test(&Hexahedron)
            }
            CellStorage::Listed { shapes, .. } => shapes.iter().any(|shape| test(&**shape)),
        }
    }

    /// What a cell means, if that is another shape than it is stored as.
    #[inline]
    fn true_shape(&self, element: usize) -> Option<TrueShape> {
        let (shape, nodes) = self.cell(element).ok()?;
        let meant = match *nodes {
            [a, b, c, d] if shape.reference().dimension() == 2 => {
                let point = |vertex: I| DVec3::from(self.points[vertex.position()].map(Into::into));
                misshapen::concave_polygon([point(a), point(b), point(c), point(d)])?
            }
            [_, _, _, _, _, _, _, _] if shape.reference().dimension() == 3 => {
                misshapen::tetrahedron(std::array::from_fn(|place| nodes[place].position()))?
            }
            _ => return None,
        };
        misshapen::is_at_risk(shape).then_some(meant)
    }

    #[inline(always)]
    fn cell(&self, element: usize) -> Result<(&dyn ElementDescription, &[I]), GridError> {
        let between = |offsets: &[I]| {
            let range = offsets[element].position()..offsets[element + 1].position();
            self.connectivity.get(range).ok_or(GridError::Offsets { element })
        };
        match &self.storage {
            CellStorage::Uniform { shape, nodes } => {
                Ok((&**shape, &self.connectivity[element * nodes..][..*nodes]))
            }
            CellStorage::Solids { offsets } => match between(offsets)? {
                nodes @ [_, _, _, _] => Ok((&Tetrahedron, nodes)),
                nodes @ [_, _, _, _, _] => Ok((&Pyramid, nodes)),
                nodes @ [_, _, _, _, _, _] => Ok((&Prism, nodes)),
                nodes @ [_, _, _, _, _, _, _, _] => Ok((&Hexahedron, nodes)),
                nodes => Err(GridError::UnknownSolid { element, found: nodes.len() }),
            },
            CellStorage::Listed { offsets, kinds, shapes } => {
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

impl<P, I> Mesh3d for Unstructured<'_, P, I>
where
    P: Copy + Into<f64> + Sync,
    I: Integer,
{
    super::traverse_by_index!();

    fn revision(&self) -> Option<Revision> {
        self.revision
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.fields.lend()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.elements)
    }

    fn precision(&self) -> Option<f64> {
        // Integers of this size are taken for `f32` too, which only makes their walls more lenient.
        (size_of::<P>() == size_of::<f32>()).then_some(f64::from(f32::EPSILON) / 2.0)
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        Some(self)
    }

    fn bounds(&self) -> Option<Bounds> {
        self.spans_its_points
            .then(|| Bounds::new(self.points.iter().map(|point| point.map(Into::into))))
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        if index >= self.elements {
            return false;
        }
        let (shape, nodes) = self.cell(index).expect("checked on construction");
        let points = &*self.points;
        let node = |&v: &I| (v.position(), points[v.position()].map(Into::into));
        if self.has_misshapen
            && let Some(TrueShape { shape, vertices }) = self.true_shape(index)
        {
            element.set(index, shape, vertices.map(|place| node(&nodes[place])));
        } else {
            element.set(index, shape, nodes.iter().map(node));
        }
        true
    }
}

impl<P, I> Bulk for Unstructured<'_, P, I>
where
    P: Copy + Into<f64> + Sync,
    I: Integer,
{
    fn vertex_bound(&self) -> usize {
        self.points.len()
    }

    fn points(&self, indices: &[usize], points: &mut [Point]) {
        let all = &*self.points;
        points.iter_mut().zip(indices).for_each(|(out, &index)| *out = all[index].map(Into::into));
    }

    fn vertex_indices(
        &self,
        elements: &[usize],
        indices: &mut Vec<usize>,
    ) -> Option<&dyn ElementDescription> {
        if self.has_misshapen && elements.iter().any(|&cell| self.true_shape(cell).is_some()) {
            return None;
        }
        let (shape, _) = self.cell(*elements.first()?).ok()?;
        for &element in elements {
            let (own_shape, nodes) = self.cell(element).ok()?;
            if !std::ptr::eq(own_shape, shape) {
                return None;
            }
            indices.extend(nodes.iter().map(|&vertex| vertex.position()));
        }
        Some(shape)
    }

    fn connectivity(&self) -> Option<&[u32]> {
        self.shape().and(I::as_u32(&self.connectivity))
    }

    fn shape(&self) -> Option<&dyn ElementDescription> {
        match &self.storage {
            CellStorage::Uniform { shape, .. } if !self.has_misshapen => Some(&**shape),
            _ => None,
        }
    }
}
