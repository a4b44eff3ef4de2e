//! The cursor that a mesh overwrites with one element after another.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::node_list::NodeList;
use super::{Containment, Coord, ElementDescription, Point, Reference};

/// One element of a mesh: its description, its nodes, and its place in the mesh.
///
/// The nodes are the vertices, followed by any further points that shape a curved element.
/// Storage is reused, so a traversal allocates nothing for each element.
#[derive(Clone, Default)]
pub struct Element<'m> {
    shape: Option<(&'m dyn ElementDescription, &'m Reference)>,
    index: usize,
    points: NodeList<Point>,
    vertex_indices: NodeList<usize>,
    ghost: bool,
    /// The mesh's own notion of where this element is: grid indices, say, or a path in a tree.
    pub position: [usize; 4],
    /// Where an [`Indexed`](crate::index::Indexed) mesh files what it knows about this element.
    pub(crate) slot: usize,
}

impl<'m> Element<'m> {
    /// A cursor that holds no element yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes this the element `index`, with the global index and the position of each node.
    ///
    /// Indices of both kinds need only be unique, and may have gaps. A mesh that does not number
    /// its elements counts them as it goes.
    #[inline(always)]
    pub fn set<N>(&mut self, index: usize, description: &'m dyn ElementDescription, nodes: N)
    where
        N: IntoIterator<Item = (usize, Point), IntoIter: ExactSizeIterator>,
    {
        let nodes = nodes.into_iter();
        let (indices, points) = self.reset(index, description, nodes.len());
        for ((index, point), node) in indices.iter_mut().zip(points).zip(nodes) {
            (*index, *point) = node;
        }
    }

    /// Like [`set`](Self::set), but leaves the nodes' indices and positions to be filled in.
    #[inline(always)]
    pub(crate) fn reset(
        &mut self,
        index: usize,
        description: &'m dyn ElementDescription,
        nodes: usize,
    ) -> (&mut [usize], &mut [Point]) {
        self.begin(index, description, nodes, nodes);
        (&mut self.vertex_indices[..nodes], &mut self.points[..nodes])
    }

    /// Like [`set`](Self::set), for a mesh with no vertex indices. Vertices at exactly the same
    /// position then count as one.
    pub fn set_points(
        &mut self,
        index: usize,
        description: &'m dyn ElementDescription,
        points: &[Point],
    ) {
        self.begin(index, description, points.len(), 0);
        self.points.copy_from_slice(points);
    }

    #[inline(always)]
    fn begin(
        &mut self,
        index: usize,
        description: &'m dyn ElementDescription,
        points: usize,
        indices: usize,
    ) {
        if !self.shape.is_some_and(|(last, _)| std::ptr::eq(last, description)) {
            self.shape = Some((description, description.reference()));
        }
        self.points.reset(points);
        self.vertex_indices.reset(indices);
        self.index = index;
        self.ghost = false;
    }

    /// Gives the element another index, for a view that numbers the elements anew.
    pub(crate) fn set_index(&mut self, index: usize) {
        self.index = index;
    }

    /// Marks the element just set as another partition's. A ghost is neither drawn nor counted,
    /// and the faces towards it are not boundary.
    pub fn mark_ghost(&mut self) {
        self.ghost = true;
    }

    /// Whether the element belongs to another partition.
    #[inline]
    pub fn is_ghost(&self) -> bool {
        self.ghost
    }

    /// The number by which the mesh knows this element.
    #[inline]
    pub fn index(&self) -> usize {
        self.index
    }

    /// The element's shape.
    ///
    /// # Panics
    /// If no mesh has set this cursor.
    #[inline]
    pub fn description(&self) -> &'m dyn ElementDescription {
        self.shape.expect("no mesh has set this element").0
    }

    /// The description's reference polyhedron.
    ///
    /// # Panics
    /// If no mesh has set this cursor.
    #[inline]
    pub fn reference(&self) -> &'m Reference {
        self.shape.expect("no mesh has set this element").1
    }

    /// The positions of the nodes, vertices first.
    #[inline]
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The positions of the nodes, for a view that moves them.
    pub(crate) fn points_mut(&mut self) -> &mut [Point] {
        &mut self.points
    }

    /// The nodes' indices, and their positions to be filled in.
    #[inline]
    pub(crate) fn nodes_mut(&mut self) -> (&[usize], &mut [Point]) {
        (&self.vertex_indices, &mut self.points)
    }

    /// The global index of each node; empty if the mesh has none.
    #[inline]
    pub fn vertex_indices(&self) -> &[usize] {
        &self.vertex_indices
    }

    pub(crate) fn vertex_indices_mut(&mut self) -> &mut [usize] {
        &mut self.vertex_indices
    }

    /// The world position at local coordinates, of which there must be [`Reference::coord_len`].
    pub fn coord_to_world(&self, coord: &[f64]) -> Point {
        self.description().coord_to_world(self, coord)
    }

    /// Writes the local coordinates of `point` to `coord`, and says whether it is inside.
    ///
    /// # Panics
    /// Unless `coord` has room for exactly [`Reference::coord_len`] numbers: four on a tetrahedron.
    pub fn world_to_coord(&self, point: Point, coord: &mut [f64]) -> Containment {
        self.description().world_to_coord(self, point, coord)
    }

    /// The mean of the vertices.
    pub fn centre(&self) -> Point {
        centre_of(&self.points[..self.reference().vertex_count()]).into()
    }

    /// The volume, area or length, counted positive. Warp and curvature are integrated.
    pub fn measure(&self) -> f64 {
        self.description().measure(self)
    }

    /// Interpolates `nodal(node, component)` with the shape functions at `coord`.
    #[inline]
    pub(crate) fn interpolate(
        &self,
        coord: &[f64],
        value: &mut [f64],
        mut nodal: impl FnMut(usize, usize) -> f64,
    ) {
        value.fill(0.0);
        self.with_weights(coord, |weights| {
            // A node without weight is left out, lest it spread its NaN.
            for (node, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0)
            {
                value.iter_mut().enumerate().for_each(|(k, sum)| *sum += weight * nodal(node, k));
            }
        });
    }

    /// Calls `work` with the weight of each node at `coord`.
    #[inline(always)]
    pub(crate) fn with_weights<R>(&self, coord: &[f64], work: impl FnOnce(&[f64]) -> R) -> R {
        // This is room for a quadratic tetrahedron.
        let mut few = [0.0; 10];
        let mut many = SmallVec::<[f64; 32]>::new();
        let weights = few.get_mut(..self.points.len()).unwrap_or_else(|| {
            many.resize(self.points.len(), 0.0);
            &mut many
        });
        self.description().shape_functions(coord, weights);
        work(weights)
    }

    /// Whether it is a triangle, a tetrahedron or a segment with a node in each vertex and on each
    /// edge. A quadratic on it overshoots the values there by at most half their spread.
    #[inline]
    pub(crate) fn is_quadratic_simplex(&self) -> bool {
        let reference = self.reference();
        let vertices = reference.vertex_count();
        reference.is_simplex()
            && self.points.len() == vertices * (vertices + 1) / 2
            && self.description().parametric_degree() == 2
            && !self.description().has_control_points()
    }

    /// Whether two elements, which are both set, have one description.
    #[inline(always)]
    pub(crate) fn has_shape_of(&self, other: &Element) -> bool {
        /// Each place that names a description may get a table of its methods to itself.
        #[cold]
        fn is_alike(a: &dyn ElementDescription, b: &dyn ElementDescription) -> bool {
            std::ptr::addr_eq(a, b)
                && std::ptr::eq(a.reference(), b.reference())
                && a.node_count() == b.node_count()
                && a.name() == b.name()
        }
        let ours = self.description();
        let theirs = other.description();
        std::ptr::eq(ours, theirs) || is_alike(ours, theirs)
    }

    /// Whether an element was ever set.
    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.shape.is_some()
    }

    /// Puts the cursor back where a traversal once stood, for `next_element` to go on from.
    #[inline]
    pub(crate) fn resume(&mut self, index: usize, position: [usize; 4]) {
        self.index = index;
        self.position = position;
    }

    #[inline]
    pub(crate) fn point(&self, node: usize) -> DVec3 {
        self.points[node].into()
    }

    #[inline]
    pub(crate) fn vertices(&self) -> impl ExactSizeIterator<Item = DVec3> + Clone {
        self.points[..self.reference().vertex_count()].iter().map(|&p| p.into())
    }

    #[inline]
    pub(crate) fn new_coord(&self) -> Coord {
        match self.reference().coord_len() {
            // This is filled with no loop.
            length @ ..=4 => Coord::from_buf_and_len([0.0; 4], length),
            length => smallvec![0.0; length],
        }
    }

    /// Whether the vertices are numbered as in a mirror image of the reference polyhedron, so
    /// that its face lists turn inwards.
    #[inline]
    pub(crate) fn is_inverted(&self) -> bool {
        self.reference().is_mirrored(self.points())
    }
}

/// The mean of some points, taken from the first so that it is exact far from the origin too.
#[inline(always)]
pub(crate) fn centre_of(points: &[Point]) -> DVec3 {
    let first = DVec3::from(points[0]);
    let sum: DVec3 = points[1..].iter().map(|&point| DVec3::from(point) - first).sum();
    first + sum / points.len() as f64
}

impl std::fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Element")
            .field("index", &self.index)
            .field("shape", &self.shape.map(|(description, _)| description.name()))
            .field("vertex_indices", &self.vertex_indices())
            .field("points", &self.points())
            .finish_non_exhaustive()
    }
}
