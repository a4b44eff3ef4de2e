//! A view of some of a mesh's elements.
//!
//! Elements keep their indices, so the fields of the whole mesh serve the view unchanged.

use std::hash::Hasher;
use std::ops::Deref;

use rustc_hash::FxHasher;

use super::{IndexSet, stamp};
use crate::mesh::{
    Across, Bulk, Element, ElementDescription, Mesh3d, Neighbour, Point, Region, Revision,
    for_each_element, forward,
};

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

impl Role {
    pub(crate) fn kept_if(kept: bool) -> Self {
        if kept { Self::Kept } else { Self::Removed }
    }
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
    /// The regions that stand in for the mesh's own.
    regions: Option<Vec<Region>>,
    /// A stamp for the roles, if there is a quicker one than asking for them all.
    stamp_of_roles: Option<u64>,
}

crate::debug::debug_by!(Subset < M, R > {});

impl<M: Deref<Target: Mesh3d>> Subset<M, ()> {
    /// The view of the elements with these indices.
    pub fn of_cells(
        mesh: M,
        cells: impl IntoIterator<Item = usize>,
    ) -> Subset<M, impl Fn(usize) -> Role> {
        let cells = IndexSet::from_iter(cells);
        let stamp = cells.stamp();
        Subset::new(mesh, move |index| Role::kept_if(cells.contains(index)))
            .with_stamp_of_roles(stamp)
    }
}

impl<M: Deref<Target: Mesh3d>, R: Fn(usize) -> Role> Subset<M, R> {
    /// The view in which each element has the role that `role` gives its index.
    pub fn new(mesh: M, role: R) -> Self {
        Self { mesh, role, regions: None, stamp_of_roles: None }
    }

    pub(crate) fn with_regions(self, regions: Vec<Region>) -> Self {
        Self { regions: Some(regions), ..self }
    }

    pub(crate) fn with_stamp_of_roles(self, stamp: u64) -> Self {
        Self { stamp_of_roles: Some(stamp), ..self }
    }

    /// A hash of every element's role. A closure may give other answers at each of a solver's steps.
    fn hash_roles(&self) -> u64 {
        let mut hasher = FxHasher::default();
        let mut add = |index| hasher.write_u8(1 + (self.role)(index) as u8);
        match self.mesh.bulk().and_then(Bulk::shape).and(self.mesh.element_bound()) {
            Some(bound) => (0..bound).for_each(add),
            None => for_each_element(&*self.mesh, |element| add(element.index())),
        }
        hasher.finish()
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
    forward!(self.mesh => provenance, fields, element_bound, precedence);
    forward!(self.mesh => boundary_tag, boundary_names);

    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.skip_removed(self.mesh.first_element(element), element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.skip_removed(self.mesh.next_element(element), element)
    }

    fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
        self.mesh.element(index, element) && self.admit(element)
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        let across = self.mesh.neighbour(element, face, which, neighbour);
        if across != Across::Element {
            return across;
        }
        if which == Neighbour::First && self.admit(neighbour) {
            // A face that has lost any of its neighbours is boundary, or the surface would gape.
            let mut other = neighbour.clone();
            while self.mesh.neighbour(element, face, Neighbour::Next, &mut other) == across {
                if !self.admit(&mut other) {
                    return Across::Nothing;
                }
            }
        }
        if self.admit(neighbour) { across } else { Across::Nothing }
    }

    fn bulk(&self) -> Option<&dyn Bulk> {
        self.mesh.bulk().and(Some(self))
    }

    fn revision(&self) -> Option<Revision> {
        let whole = self.mesh.revision()?;
        Some(stamp::of_view(whole, self.stamp_of_roles.unwrap_or_else(|| self.hash_roles())))
    }

    fn regions(&self) -> Vec<Region> {
        self.regions.clone().unwrap_or_else(|| self.mesh.regions())
    }
}

impl<M, R> Bulk for Subset<M, R>
where
    M: Deref<Target: Mesh3d> + Sync,
    R: Fn(usize) -> Role + Sync,
{
    fn vertex_bound(&self) -> usize {
        self.mesh.bulk().map_or(0, Bulk::vertex_bound)
    }

    fn points(&self, indices: &[usize], points: &mut [Point]) {
        if let Some(bulk) = self.mesh.bulk() {
            bulk.points(indices, points);
        }
    }

    fn vertex_indices(
        &self,
        elements: &[usize],
        indices: &mut Vec<usize>,
    ) -> Option<&dyn ElementDescription> {
        if elements.iter().any(|&index| (self.role)(index) != Role::Kept) {
            return None;
        }
        self.mesh.bulk()?.vertex_indices(elements, indices)
    }
}
