//! Tight bounds on a quadratic function in a tetrahedron, from its values at the nodes.
//!
//! A polynomial stays within the range of its Bézier coefficients. For a nearly linear one that is
//! hardly more than its range at the vertices, and half of what the spread of its nodes could promise.

use super::Span;
use crate::mesh::{Element, ElementDescription};
use crate::shape::Tetrahedron;

/// For each further node of a quadratic tetrahedron, the vertices between which it lies.
pub(crate) struct Midpoints([[usize; 2]; 6]);

impl Midpoints {
    /// `None` for any other element.
    #[inline]
    pub fn of(element: &Element) -> Option<Self> {
        let is_stock = std::ptr::eq(element.reference(), Tetrahedron.reference());
        if !is_stock || !element.is_quadratic_simplex() {
            return None;
        }
        let mut edges = [[0; 2]; 6];
        for (node, edge) in (4..).zip(&mut edges) {
            let coord = element.description().node_coord(node);
            let mut ends = (0..4).filter(|&vertex| coord[vertex] == 0.5);
            *edge = [ends.next()?, ends.next()?];
        }
        Some(Self(edges))
    }

    /// An interval that holds the quadratic with this value at each node. It is empty if any is not
    /// finite.
    #[inline]
    pub fn hull(&self, value: impl Fn(usize) -> f64) -> Span {
        let coefficient =
            |(node, &[a, b]): (usize, &[usize; 2])| 2.0 * value(node) - 0.5 * (value(a) + value(b));
        Span::of_all((0..4).map(&value).chain((4..).zip(&self.0).map(coefficient)))
    }
}

#[test]
fn the_hull_holds_a_quadratic_in_either_order_of_nodes() {
    use crate::shape::{Curved, Family, NodeOrder};

    let function = |c: &[f64]| 3.0 * c[0] * c[3] - 5.0 * c[1] * c[3] + c[2] * c[2];
    for order in [NodeOrder::Vtk, NodeOrder::Gmsh] {
        let shape = Curved::lagrange(Family::Tetrahedron, 2, order).unwrap();
        let mut element = Element::new();
        element.set_points(0, &shape, &[[0.0; 3]; 10]);
        let hull = Midpoints::of(&element).unwrap().hull(|node| function(shape.node_coord(node)));
        assert_eq!(hull, Span { min: -2.5, max: 1.5 });
        assert!(hull.holds(Span::of_all(shape.reference().lattice(12).map(function))));
    }
}
