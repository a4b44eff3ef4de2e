//! Further fields on a mesh that is finished, such as a file's.

use super::array::Fields;
use crate::mesh::{Field, Mesh3d, forward};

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
pub struct WithFields<'a, M> {
    mesh: M,
    added: Fields<'a>,
}

crate::debug::debug_by!(WithFields<'a, M> {});

impl<'a, M: Mesh3d> WithFields<'a, M> {
    /// A view that so far adds no field.
    pub fn new(mesh: M) -> Self {
        Self { mesh, added: Fields::default() }
    }

    /// Adds a field, which must have values for all of the mesh's vertex or element indices.
    pub fn with_field(mut self, field: impl Field + 'a) -> Self {
        self.added.push(field);
        self
    }
}

impl<M: Mesh3d> Mesh3d for WithFields<'_, M> {
    forward!(self.mesh => elements, provenance, boundary_tag, boundary_names, regions, revision);

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        let added = self.added.lend();
        let names: Vec<String> = added.iter().map(|field| field.info().name).collect();
        let mut fields = self.mesh.fields();
        fields.retain(|field| !names.contains(&field.info().name));
        fields.extend(added);
        fields
    }
}
