//! Cells that are stored as one shape and mean another.
//!
//! Most degenerate cells need no help, since their own map fills the shape that is meant. These two
//! kinds do: the map of the one fills half of it, and that of the other folds over and spills out.

use std::sync::LazyLock;

use glam::DVec3;
use smallvec::SmallVec;

use crate::mesh::{Element, ElementDescription, Point};
use crate::shape::{Family, Hexahedron, Polytope, Tetrahedron};

/// What a cell really is.
pub(super) struct TrueShape {
    pub shape: &'static dyn ElementDescription,
    /// The places of its vertices among those that are stored.
    pub vertices: [usize; 4],
}

/// Whether cells of this shape can be misshapen: it is the stock hexahedron or quadrilateral.
pub(super) fn is_at_risk(shape: &dyn ElementDescription) -> bool {
    Family::of(shape).is_some_and(|family| {
        matches!(family, Family::Hexahedron | Family::Quadrilateral)
            && shape.name() == family.linear().name()
    })
}

/// Makes an element the shape that it means.
pub(super) fn mend(element: &mut Element) {
    let meant = match (element.vertex_indices().try_into(), element.points().try_into()) {
        (Ok(nodes), _) => tetrahedron(nodes),
        (_, Ok(corners)) if element.reference().dimension() == 2 => concave_polygon(corners),
        _ => None,
    };
    if let Some(TrueShape { shape, vertices }) = meant
        && is_at_risk(element.description())
    {
        let nodes =
            vertices.map(|place| (element.vertex_indices()[place], element.points()[place]));
        element.set(element.index(), shape, nodes);
    }
}

/// The tetrahedron that a hexahedron with these vertices stands for, if it is written as LS-DYNA
/// does: `a b c d d d d d`, with all four vertices in one face.
#[inline(always)]
pub(super) fn tetrahedron(nodes: [usize; 8]) -> Option<TrueShape> {
    // Among five vertices of such a cell, two are the same.
    let [a, b, c, d, e, ..] = nodes;
    let is_among = |vertex: usize| (vertex == a) | (vertex == b) | (vertex == c);
    let repeats = (a == b) | (b == c) | (c == a) | is_among(d) | is_among(e) | (d == e);
    if repeats { collapsed_to_tetrahedron(nodes) } else { None }
}

#[cold]
fn collapsed_to_tetrahedron(nodes: [usize; 8]) -> Option<TrueShape> {
    let is_new = |&place: &usize| !nodes[..place].contains(&nodes[place]);
    let distinct: SmallVec<[usize; 8]> = (0..8).filter(is_new).collect();
    let vertices: [usize; 4] = distinct[..].try_into().ok()?;
    let has_all =
        |face: &&[usize]| vertices.iter().all(|&v| face.iter().any(|&w| nodes[w] == nodes[v]));
    // With two such faces, it is a quadrilateral of no thickness.
    let is_tetrahedron = Hexahedron.reference().faces().filter(has_all).count() == 1;
    is_tetrahedron.then_some(TrueShape { shape: &Tetrahedron, vertices })
}

/// The polygon that a quadrilateral with these corners stands for, if it is flat and concave.
#[inline]
pub(super) fn concave_polygon(corners: &[Point; 4]) -> Option<TrueShape> {
    /// A corner that turns back by less than this share of the area is straight but for rounding.
    const STRAIGHT: f64 = 1e-4;
    /// With its diagonals further apart than this share of its size, it is twisted and not folded.
    /// Only rounding is forgiven.
    const FLAT: f64 = 1e-4;
    static POLYGON: LazyLock<Polytope> =
        LazyLock::new(|| Polytope::polygon(4).expect("four vertices make a polygon"));

    let [a, b, c, d] = corners.map(DVec3::from);
    let normal = (c - a).cross(d - b);
    let is_reflex = |&[before, corner, after]: &[DVec3; 3]| {
        (corner - before).cross(after - corner).dot(normal) < -STRAIGHT * normal.length_squared()
    };
    // Two reflex corners make a bow tie, which no polygon mends.
    if [[d, a, b], [a, b, c], [b, c, d], [c, d, a]].into_iter().filter(is_reflex).count() != 1 {
        return None;
    }
    let is_flat = (b - a).dot(normal).abs() <= FLAT * normal.length().powf(1.5);
    is_flat.then(|| TrueShape { shape: &*POLYGON, vertices: [0, 1, 2, 3] })
}
