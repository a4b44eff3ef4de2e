//! VTK's cell types, as files have them.

use crate::io::piece::Shape;
use crate::shape::NodeOrder;
use crate::shape::vtk::{self, VtkCell};
pub(super) use crate::shape::vtk::{BEZIER, FAMILIES, PIXEL, POLYGON, VOXEL};

pub(super) const POLY_VERTEX: u8 = 2;
pub(super) const POLY_LINE: u8 = 4;
pub(super) const STRIP: u8 = 6;
pub(super) const CONVEX_POINT_SET: u8 = 41;
pub(super) const POLYHEDRON: u8 = 42;

/// The cell array that gives Lagrange cells an order for each direction.
pub(super) const DEGREES: &str = "HigherOrderDegrees";

/// The point array that makes Bézier cells rational.
pub(super) const WEIGHTS: &str = "RationalWeights";

/// The types of one fixed curved shape beyond those in [`FAMILIES`].
pub(super) const SPECIAL: [u8; 9] = [28, 29, 30, 31, 32, 33, 34, 35, 37];

/// The shape of a cell of this type with so many points, if there is one.
pub(super) fn shape(
    cell_type: u8,
    points: usize,
    orders: Option<[u32; 3]>,
    order: NodeOrder,
) -> Option<Shape> {
    Some(match vtk::shape(cell_type, points, orders, order)? {
        VtkCell::Vertex => Shape::Vertex,
        VtkCell::Linear(family) => Shape::Linear(family),
        VtkCell::Curved(curved) => Shape::Curved(curved),
        VtkCell::Polygon(vertices) => Shape::Polygon(vertices),
        VtkCell::Prism(sides) => Shape::Prism(sides),
    })
}

/// What is wrong with those cells of a type that have no shape.
pub(super) fn complaint(cell_type: u8) -> String {
    match cell_type {
        0 => "empty cells".into(),
        POLYGON => "polygons with under 3 or over 1024 vertices".into(),
        POLYHEDRON => "polyhedra that are not one closed surface of at most 1024 vertices".into(),
        CONVEX_POINT_SET => "convex point sets that span no volume".into(),
        68..=73 | 75..=80 => {
            format!("cells of VTK type {cell_type} whose points fit no order up to 10")
        }
        _ => format!("cells of unsupported VTK type {cell_type}"),
    }
}
