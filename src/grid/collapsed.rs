//! Structured meshes that are collapsed at an axis or a pole.
//!
//! The cells there are true triangles, prisms, pyramids and tetrahedra, whose maps stay regular
//! where that of a flattened hexahedron would not.

use std::borrow::Cow;

use super::array::Fields;
use super::{ArrayField, GridError, check_length, linear_shape};
use crate::mesh::{Element, Field, Layout, Mesh3d, Point, Region, Revision, Topology};

/// A structured mesh of any [`Topology`], with each distinct vertex stored once.
///
/// Vertices are listed with i running fastest, less those that have come before.
///
/// ```
/// use vinea::grid::Collapsed;
/// use vinea::mesh::Topology;
///
/// let fan = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
/// let mesh = Collapsed::new(Topology::Pentahedral, [2, 3, 1], &fan[..])?;
/// assert_eq!(vinea::index::Indexed::new(&mesh).measure(), 1.0);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Collapsed<'a> {
    layout: Layout,
    points: Cow<'a, [Point]>,
    fields: Fields<'a>,
    revision: Option<Revision>,
}

crate::debug::debug_by!(Collapsed<'a> {});

impl<'a> Collapsed<'a> {
    /// `size` vertices along each index. Indices that are not used come last, with size one.
    pub fn new(
        topology: Topology,
        size: [usize; 3],
        points: impl Into<Cow<'a, [Point]>>,
    ) -> Result<Self, GridError> {
        let layout = Layout::new(size, topology);
        let points = points.into();
        super::check_size(size)?;
        if size.contains(&0) || !layout.axes().eq(0..layout.axes().count()) {
            return Err(GridError::UnusedIndex(size));
        }
        check_length("the list of points", points.len(), layout.vertex_count())?;
        Ok(Self { layout, points, fields: Fields::default(), revision: None })
    }

    /// Adds an array with a tuple for each distinct vertex or each element.
    pub fn with_array<T>(self, field: ArrayField<'a, T>) -> Result<Self, GridError>
    where
        T: Copy + Send + Sync,
    {
        field.check(self.points.len(), self.layout.cell_count())?;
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
}

impl Mesh3d for Collapsed<'_> {
    super::traverse_by_index!();

    fn revision(&self) -> Option<Revision> {
        self.revision
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.fields.lend()
    }

    fn element_bound(&self) -> Option<usize> {
        Some(self.layout.cell_count())
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        let layout = &self.layout;
        if index >= layout.cell_count() {
            return false;
        }
        let vertices = layout.corners(layout.cell(index)).map(|place| layout.vertex(place));
        let shape = linear_shape(layout.axes().count(), vertices.len()).expect("a stock shape");
        element.set(index, shape, vertices.map(|vertex| (vertex, self.points[vertex])));
        true
    }

    fn regions(&self) -> Vec<Region> {
        vec![Region::structured("grid", 0, self.layout)]
    }
}
