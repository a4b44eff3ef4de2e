//! VTK's cell types, which files and solvers both use, and the shape that each stands for.

use super::Family::{self, *};
use super::{Curved, NodeOrder, Polytope, Vertex};
use crate::mesh::{ElementDescription, Reference};

pub(crate) const POLYGON: u8 = 7;
pub(crate) const PIXEL: u8 = 8;
pub(crate) const VOXEL: u8 = 11;

/// The Bézier types, which follow the Lagrange types of [`FAMILIES`] in the same order.
pub(crate) const BEZIER: std::ops::RangeInclusive<u8> = 75..=81;

/// For each family: its linear type, its quadratic serendipity type and its Lagrange type.
pub(crate) const FAMILIES: [(Family, [u8; 3]); 7] = [
    (Segment, [3, 21, 68]),
    (Triangle, [5, 22, 69]),
    (Quadrilateral, [9, 23, 70]),
    (Tetrahedron, [10, 24, 71]),
    (Hexahedron, [12, 25, 72]),
    (Prism, [13, 26, 73]),
    (Pyramid, [14, 27, 74]),
];

/// A cell whose shape follows from its type and its number of points.
pub(crate) enum VtkCell {
    Vertex,
    Linear(Family),
    Curved(Curved),
    Polygon(usize),
    /// A prism with so many sides.
    Prism(usize),
}

impl VtkCell {
    fn polygon(vertices: usize) -> Option<Self> {
        match vertices {
            3 => Some(Self::Linear(Triangle)),
            4 => Some(Self::Linear(Quadrilateral)),
            5..=Reference::MAX_VERTICES => Some(Self::Polygon(vertices)),
            _ => None,
        }
    }

    pub fn describe(self) -> Option<Box<dyn ElementDescription>> {
        Some(match self {
            Self::Vertex => Box::new(Vertex),
            Self::Linear(family) => family.boxed(),
            Self::Curved(curved) => Box::new(curved),
            Self::Polygon(vertices) => Box::new(Polytope::polygon(vertices).ok()?),
            Self::Prism(sides) => Box::new(Polytope::prism(sides).ok()?),
        })
    }
}

/// The shape of a VTK cell type with so many nodes, in VTK's order. `None` if there is no such
/// shape, and for pixels and voxels, whose nodes would have to be reordered.
///
/// ```
/// let quadratic = vinea::shape::from_vtk(24, 10).unwrap();
/// assert_eq!(quadratic.parametric_degree(), 2);
/// assert!(vinea::shape::from_vtk(24, 4).is_none());
/// ```
pub fn from_vtk(cell_type: u8, nodes: usize) -> Option<Box<dyn ElementDescription>> {
    if matches!(cell_type, PIXEL | VOXEL) {
        return None;
    }
    let description = shape(cell_type, nodes, None, NodeOrder::Vtk)?.describe()?;
    (description.node_count() == nodes).then_some(description)
}

const THIRD: f64 = 1.0 / 3.0;

/// The shape of a cell of this type with so many points, if there is one.
pub(crate) fn shape(
    cell_type: u8,
    points: usize,
    orders: Option<[u32; 3]>,
    order: NodeOrder,
) -> Option<VtkCell> {
    let complete = |family, orders| Curved::anisotropic(family, orders, NodeOrder::Vtk).ok();
    let curved = match (cell_type, points) {
        (1, _) => return Some(VtkCell::Vertex),
        _ if BEZIER.contains(&cell_type) => {
            let (family, _) = FAMILIES[usize::from(cell_type - BEZIER.start())];
            lagrange(family, points, orders, order)?.bezier(&[]).ok()?
        }
        (POLYGON, _) => return VtkCell::polygon(points),
        (PIXEL, _) => return Some(VtkCell::Linear(Quadrilateral)),
        (VOXEL, _) => return Some(VtkCell::Linear(Hexahedron)),
        (15, _) => return Some(VtkCell::Prism(5)),
        (16, _) => return Some(VtkCell::Prism(6)),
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
                0 => return Some(VtkCell::Linear(family)),
                1 => Curved::serendipity(family, 2, order).ok()?,
                _ if points == family.reference().vertex_count() => {
                    return Some(VtkCell::Linear(family));
                }
                _ => lagrange(family, points, orders, order)?,
            }
        }
    };
    Some(VtkCell::Curved(curved))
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
