//! What all elements of one shape have in common.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::{Element, Point, Reference, inversion, measure};

/// Where a point lies with respect to an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Containment {
    /// Inside, or on the surface to within rounding.
    Inside,
    /// Beyond this face.
    Outside(usize),
}

/// An element shape: a convex polyhedron in local coordinates, and its map into the world.
///
/// A new shape needs a name, a [`Reference`] and its shape functions. The map, its inverse and
/// the inside test follow from those, and can be replaced by faster or different ones.
pub trait ElementDescription: Send + Sync {
    /// What to call the shape in messages, such as "tetrahedron".
    fn name(&self) -> &str;

    /// The vertices and faces in local coordinates.
    fn reference(&self) -> &Reference;

    /// Writes the weight of each node at `coord`. They sum to one, and a vertex has weight one
    /// at its own coordinates.
    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]);

    /// The number of nodes: the vertices, then any further points of a curved element.
    fn node_count(&self) -> usize {
        self.reference().vertex_count()
    }

    /// The local coordinates of a node. A shape with more nodes than vertices must supply this.
    fn node_coord(&self, node: usize) -> &[f64] {
        self.reference().vertex(node)
    }

    /// Whether the nodes beyond the vertices are control points, which the map need not pass
    /// through. A field's values at those nodes are then coefficients likewise.
    fn has_control_points(&self) -> bool {
        false
    }

    /// The degree of the map along an edge. Above one, the element is drawn curved.
    fn parametric_degree(&self) -> u32 {
        1
    }

    /// The world position at local coordinates.
    fn coord_to_world(&self, element: &Element, coord: &[f64]) -> Point {
        let first = element.point(0);
        let weights = weights(self, element, coord);
        let terms =
            element.points().iter().zip(weights).map(|(&p, w)| (DVec3::from(p) - first) * w);
        (first + terms.sum::<DVec3>()).into()
    }

    /// Writes the local coordinates of `point` to `coord`, and says whether it is inside.
    ///
    /// An element of lower dimension gives the coordinates of its nearest point. Outside the
    /// element the coordinates are extrapolated, and may be rough.
    fn world_to_coord(&self, element: &Element, point: Point, coord: &mut [f64]) -> Containment {
        inversion::by_differences(element, point.into(), coord)
    }

    /// Whether local coordinates lie inside, and if not, a face that separates them from it.
    fn check_inside(&self, coord: &[f64]) -> Containment {
        self.reference().check_inside(coord, Reference::SLACK)
    }

    /// The volume, area or length of an element, counted positive.
    fn measure(&self, element: &Element) -> f64 {
        measure::by_quadrature(element)
    }
}

/// The node of a shape that lies at some local coordinates, if one does.
pub(crate) fn node_at(shape: &dyn ElementDescription, coord: &[f64]) -> Option<usize> {
    let is_there = |at: &[f64]| at.iter().zip(coord).all(|(a, b)| (a - b).abs() < Reference::SLACK);
    (0..shape.node_count()).find(|&node| is_there(shape.node_coord(node)))
}

/// The shape functions of `element` at `coord`.
#[inline]
pub(super) fn weights<D: ElementDescription + ?Sized>(
    description: &D,
    element: &Element,
    coord: &[f64],
) -> SmallVec<[f64; 32]> {
    let mut weights = smallvec![0.0; element.points().len()];
    description.shape_functions(coord, &mut weights);
    weights
}
