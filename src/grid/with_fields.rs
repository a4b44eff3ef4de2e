//! Further fields on a mesh that is finished, such as a file's.

use crate::mesh::{
    Across, Bounds, Bulk, Element, Field, Mesh3d, Neighbour, Region, Revision, Walk,
};

/// A view of a mesh with some more fields, which hide those of the same name.
///
/// ```
/// use vinea::grid::{ArrayField, Structured, WithFields};
/// use vinea::index::Indexed;
///
/// let rod = Structured::uniform([2, 1, 1], [0.0; 3], [1.0; 3])?
///     .with_array(ArrayField::on_vertices("T", 1, vec![0.0, 1.0]))?;
/// let hotter = WithFields::new(&rod).with_field(ArrayField::on_vertices("T", 1, vec![5.0, 7.0]));
/// assert_eq!(Indexed::new(&hotter).range("T")?, Some([5.0, 7.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct WithFields<'a> {
    mesh: &'a dyn Mesh3d,
    added: Vec<Box<dyn Field + 'a>>,
}

crate::debug::debug_by!(WithFields<'a> {});

impl<'a> WithFields<'a> {
    /// The mesh as it is.
    pub fn new(mesh: &'a dyn Mesh3d) -> Self {
        Self { mesh, added: Vec::new() }
    }

    /// Adds a field, which must have values for all of the mesh's vertex or element indices.
    pub fn with_field(mut self, field: impl Field + 'a) -> Self {
        self.added.push(Box::new(field));
        self
    }
}

impl Mesh3d for WithFields<'_> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.mesh.first_element(element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.mesh.next_element(element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        let names: Vec<String> = self.added.iter().map(|field| field.info().name).collect();
        let mut fields = self.mesh.fields();
        fields.retain(|field| !names.contains(&field.info().name));
        fields.extend(self.added.iter().map(|field| Box::new(&**field) as Box<dyn Field>));
        fields
    }

    fn element_bound(&self) -> Option<usize> {
        self.mesh.element_bound()
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        self.mesh.element(index, element)
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        self.mesh.bulk()
    }

    fn bounds(&self) -> Option<Bounds> {
        self.mesh.bounds()
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        self.mesh.neighbour(element, face, which, neighbour)
    }

    fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
        self.mesh.boundary(element, face)
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        self.mesh.boundary_tag(element, face)
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        self.mesh.boundary_names()
    }

    fn regions(&self) -> Vec<Region> {
        self.mesh.regions()
    }

    fn precedence(&self, element: &Element) -> Option<u32> {
        self.mesh.precedence(element)
    }

    fn walk<'m>(&'m self, walk: Walk<'_, 'm>) {
        self.mesh.walk(walk);
    }

    fn revision(&self) -> Option<Revision> {
        self.mesh.revision()
    }

    super::forward_provenance!(mesh);
}
