//! Many elements in one call.

use super::{ElementDescription, Point};

/// A mesh's elements many at a time, by their vertex indices alone.
///
/// It changes no result. With [`Field::at_indices`](super::Field::at_indices) it lets Vinea
/// evaluate each vertex once and fetch only what it needs. The mesh must also offer
/// [access by index](super::Mesh3d::element_bound).
///
/// ```
/// use vinea::{ElementDescription, Point, mesh::Bulk, shape::Tetrahedron};
///
/// struct Solver {
///     points: Vec<Point>,
///     cells: Vec<[usize; 4]>,
/// }
///
/// impl Bulk for Solver {
///     fn vertex_bound(&self) -> usize {
///         self.points.len()
///     }
///     fn points(&self, indices: &[usize], points: &mut [Point]) {
///         points.iter_mut().zip(indices).for_each(|(out, &v)| *out = self.points[v]);
///     }
///     fn vertex_indices(
///         &self,
///         elements: &[usize],
///         indices: &mut Vec<usize>,
///     ) -> Option<&dyn ElementDescription> {
///         indices.extend(elements.iter().flat_map(|&element| self.cells[element]));
///         Some(&Tetrahedron)
///     }
/// }
/// ```
pub trait Bulk: Sync {
    /// A number above every vertex index. Any index below it may be asked for, here and of a field.
    fn vertex_bound(&self) -> usize;

    /// Writes the position at each of some vertex indices.
    fn points(&self, indices: &[usize], points: &mut [Point]);

    /// Fills `indices`, which comes empty, with the [vertex indices](super::Element::vertex_indices)
    /// of some elements, and gives their shape. `None` unless they all exist, have one shape and are
    /// no ghosts; Vinea then fetches them one by one.
    ///
    /// There is at least one element, and all are below the mesh's bound.
    fn vertex_indices(
        &self,
        elements: &[usize],
        indices: &mut Vec<usize>,
    ) -> Option<&dyn ElementDescription>;

    /// The shape of all elements, if the mesh has only one, no ghosts and no gaps in its element
    /// indices. That spares a pass over the mesh.
    fn shape(&self) -> Option<&dyn ElementDescription> {
        None
    }

    /// The vertex indices of all elements, one after another, if the mesh has one
    /// [`shape`](Self::shape) and stores them in just this form. Vinea then reads them in place.
    fn connectivity(&self) -> Option<&[u32]> {
        None
    }

    /// The number of vertices along each index, if the mesh is one whole block of stock
    /// [hexahedra](crate::shape::Hexahedron). Vinea then sweeps it row by row, which may list a
    /// level's points and triangles in another order.
    ///
    /// Vertices and elements must be numbered with the first index running fastest, and each
    /// element's local axes run along the indices. There may be no ghosts.
    fn grid_size(&self) -> Option<[usize; 3]> {
        None
    }

    /// The longest edge along each index, if the mesh has a [`grid_size`](Self::grid_size) and all
    /// edges along an index point the same way, as in a uniform or a rectilinear grid. A level then
    /// needs no cell's corners.
    fn grid_steps(&self) -> Option<[Point; 3]> {
        None
    }
}
