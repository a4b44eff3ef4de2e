//! A view of some of a mesh's elements.
//!
//! Elements keep their indices, so the fields of the whole mesh serve the view unchanged.

use std::ops::Deref;

use crate::mesh::{Across, Element, Field, Mesh3d, Neighbour};

/// What a [`Subset`] makes of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It stays as it is.
    Kept,
    /// It stays as a ghost: not drawn, but faces towards it are not boundary.
    Ghost,
    /// It is gone, and faces towards it are boundary.
    Removed,
}

/// Some elements of another mesh, with no copy. `M` is a reference, `Box` or `Arc`.
///
/// ```
/// use vinea::grid::{Role, Structured, Subset};
///
/// let grid = Structured::uniform([5, 2, 2], [0.0; 3], [1.0; 3])?;
/// let even = Subset::new(&grid, |index| if index % 2 == 0 { Role::Kept } else { Role::Removed });
/// assert_eq!(vinea::mesh::check(&even).elements, 2);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub struct Subset<M, R> {
    mesh: M,
    role: R,
}

impl<M: Deref<Target: Mesh3d>, R: Fn(usize) -> Role> Subset<M, R> {
    /// The view in which each element has the role that `role` gives its index.
    pub fn new(mesh: M, role: R) -> Self {
        Self { mesh, role }
    }

    /// Whether the element is in the view. Marks it if it is there as a ghost.
    fn admit(&self, element: &mut Element) -> bool {
        let role = (self.role)(element.index());
        if role == Role::Ghost {
            element.mark_ghost();
        }
        role != Role::Removed
    }

    fn skip_removed<'m>(&'m self, mut more: bool, element: &mut Element<'m>) -> bool {
        while more && !self.admit(element) {
            more = self.mesh.next_element(element);
        }
        more
    }
}

impl<M, R> Mesh3d for Subset<M, R>
where
    M: Deref<Target: Mesh3d> + Sync,
    R: Fn(usize) -> Role + Sync,
{
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.skip_removed(self.mesh.first_element(element), element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.skip_removed(self.mesh.next_element(element), element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.mesh.fields()
    }

    fn element_bound(&self) -> Option<usize> {
        self.mesh.element_bound()
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        self.mesh.element(index, element) && self.admit(element)
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        mut which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        loop {
            let across = self.mesh.neighbour(element, face, which, neighbour);
            if across != Across::Element || self.admit(neighbour) {
                return across;
            }
            if let Neighbour::Exact(_) = which {
                return Across::Nothing;
            }
            which = Neighbour::Next;
        }
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        self.mesh.boundary_tag(element, face)
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        self.mesh.boundary_names()
    }
}
