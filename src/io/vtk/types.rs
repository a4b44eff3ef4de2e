//! VTK's cell types, and the shape that each stands for.

use crate::io::piece::Shape;
use crate::shape::Family::{self, *};
use crate::shape::{Curved, NodeOrder};

pub(super) const POLY_VERTEX: u8 = 2;
pub(super) const POLY_LINE: u8 = 4;
pub(super) const STRIP: u8 = 6;
pub(super) const POLYGON: u8 = 7;
pub(super) const PIXEL: u8 = 8;
pub(super) const VOXEL: u8 = 11;
pub(super) const CONVEX_POINT_SET: u8 = 41;
pub(super) const POLYHEDRON: u8 = 42;

/// The Bézier types, which follow the Lagrange types of [`FAMILIES`] in the same order.
pub(super) const BEZIER: std::ops::RangeInclusive<u8> = 75..=81;

/// The cell array that gives Lagrange cells an order for each direction.
pub(super) const DEGREES: &str = "HigherOrderDegrees";

/// The point array that makes Bézier cells rational.
pub(super) const WEIGHTS: &str = "RationalWeights";

/// For each family: its linear type, its quadratic serendipity type and its Lagrange type.
pub(super) const FAMILIES: [(Family, [u8; 3]); 7] = [
    (Segment, [3, 21, 68]),
    (Triangle, [5, 22, 69]),
    (Quadrilateral, [9, 23, 70]),
    (Tetrahedron, [10, 24, 71]),
    (Hexahedron, [12, 25, 72]),
    (Prism, [13, 26, 73]),
    (Pyramid, [14, 27, 74]),
];

/// The types of one fixed curved shape beyond those in [`FAMILIES`].
pub(super) const SPECIAL: [u8; 9] = [28, 29, 30, 31, 32, 33, 34, 35, 37];

const THIRD: f64 = 1.0 / 3.0;

/// The shape of a cell of this type with so many points, if there is one.
pub(super) fn shape(
    cell_type: u8,
    points: usize,
    orders: Option<[u32; 3]>,
    order: NodeOrder,
) -> Option<Shape> {
    let complete = |family, orders| Curved::anisotropic(family, orders, NodeOrder::Vtk).ok();
    let curved = match (cell_type, points) {
        (1, _) => return Some(Shape::Vertex),
        _ if BEZIER.contains(&cell_type) => {
            let (family, _) = FAMILIES[usize::from(cell_type - BEZIER.start())];
            lagrange(family, points, orders, order)?.bezier(&[]).ok()?
        }
        (POLYGON, _) => return Shape::polygon(points),
        (PIXEL, _) => return Some(Quadrilateral.into()),
        (VOXEL, _) => return Some(Hexahedron.into()),
        (15, _) => return Some(Shape::Prism(5)),
        (16, _) => return Some(Shape::Prism(6)),
        (28, _) => complete(Quadrilateral, [2; 3])?,
        (29, _) => complete(Hexahedron, [2; 3])?,
        (30, _) => complete(Quadrilateral, [2, 1, 1])?,
        (31, _) => complete(Prism, [2, 2, 1])?,
        (32, _) => complete(Prism, [2; 3])?,
        (33, _) => Curved::enriched(
            Hexahedron,
            &[[0., 0.5, 0.5], [1., 0.5, 0.5], [0.5, 0., 0.5], [0.5, 1., 0.5]],
            2,
        ),
        (34, _) | (69, 7) => Curved::enriched(Triangle, &[[THIRD, THIRD, 0.]], 3),
        (35, _) => complete(Segment, [3; 3])?,
        (37, _) => {
            let sides = [[THIRD, 0.], [2. * THIRD, THIRD], [THIRD, 2. * THIRD], [0., THIRD]];
            let centres = [
                &[[0.5, 0.5, 0.]],
                &sides.map(|[x, y]| [x, y, THIRD])[..],
                &[[0.375, 0.375, 0.25]],
            ];
            Curved::enriched(Pyramid, &centres.concat(), 3)
        }
        (71, 15) => {
            let centres =
                [[THIRD, THIRD, 0.], [THIRD, 0., THIRD], [THIRD; 3], [0., THIRD, THIRD], [0.25; 3]];
            Curved::enriched(Tetrahedron, &centres, 4)
        }
        (73, 21) if orders.is_none_or(|orders| orders == [2; 3]) => {
            let [bottom, top, middle] = [0., 1., 0.5].map(|z| [THIRD, THIRD, z]);
            Curved::enriched(
                Prism,
                &[bottom, top, [0.5, 0., 0.5], [0.5; 3], [0., 0.5, 0.5], middle],
                3,
            )
        }
        _ => {
            let &(family, types) = FAMILIES.iter().find(|(_, types)| types.contains(&cell_type))?;
            match types.iter().position(|&other| other == cell_type)? {
                0 => return Some(family.into()),
                1 => Curved::serendipity(family, 2, order).ok()?,
                _ if points == family.reference().vertex_count() => return Some(family.into()),
                _ => lagrange(family, points, orders, order)?,
            }
        }
    };
    Some(Shape::Curved(curved))
}

fn lagrange(
    family: Family,
    points: usize,
    orders: Option<[u32; 3]>,
    order: NodeOrder,
) -> Option<Curved> {
    let count = |orders: [u32; 3]| {
        let [i, j, k] = orders.map(|order| order.min(Curved::MAX_DEGREE + 1) as usize + 1);
        match family {
            Segment => i,
            Triangle => i * (i + 1) / 2,
            Quadrilateral => i * j,
            Tetrahedron => i * (i + 1) * (i + 2) / 6,
            Prism => i * (i + 1) / 2 * k,
            Hexahedron => i * j * k,
            // The type has a number, but VTK has never defined its nodes.
            Pyramid => usize::MAX,
        }
    };
    let has_directions = matches!(family, Quadrilateral | Prism | Hexahedron);
    let fits = |&orders: &[u32; 3]| count(orders) == points;
    let orders = match orders {
        Some(given) if has_directions && given[0] > 0 => Some(given).filter(fits)?,
        _ => (1..=Curved::MAX_DEGREE).map(|order| [order; 3]).find(fits)?,
    };
    Curved::anisotropic(family, orders, order).ok()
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
