//! Element quality, as the Verdict library defines it (Stimpson et al., SAND2007-1751).
//!
//! Like Verdict's, these measures look at the vertices alone.

use std::f64::consts::SQRT_2;

use glam::DVec3;

use super::program::Metric;
use crate::mesh::{Element, Field, FieldInfo};
use crate::shape::Family;

const SQRT_3: f64 = 1.732_050_807_568_877_2;

/// Each corner of a shape, and the three vertices that its edges lead to, in right-handed order.
const PRISM_CORNERS: [[usize; 4]; 6] =
    [[0, 1, 2, 3], [1, 2, 0, 4], [2, 0, 1, 5], [3, 5, 4, 0], [4, 3, 5, 1], [5, 4, 3, 2]];
const PYRAMID_CORNERS: [[usize; 4]; 4] = [[0, 1, 3, 4], [1, 2, 0, 4], [2, 3, 1, 4], [3, 0, 2, 4]];
const TETRAHEDRON_CORNERS: [[usize; 4]; 4] =
    [[0, 1, 2, 3], [1, 2, 0, 3], [2, 0, 1, 3], [3, 2, 1, 0]];
const HEXAHEDRON_CORNERS: [[usize; 4]; 8] = [
    [0, 1, 3, 4],
    [1, 2, 0, 5],
    [2, 3, 1, 6],
    [3, 0, 2, 7],
    [4, 7, 5, 0],
    [5, 4, 6, 1],
    [6, 5, 7, 2],
    [7, 6, 4, 3],
];

impl Field for Metric {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_elements("", 1)
    }

    fn at_vertex(&self, element: &Element, _: usize, value: &mut [f64]) {
        self.at_vertices(element, 1, value);
    }

    fn at(&self, element: &Element, _: &[f64], value: &mut [f64]) {
        self.at_vertices(element, 1, value);
    }

    fn at_vertices(&self, element: &Element, _: usize, values: &mut [f64]) {
        values.fill(match self {
            Self::Size => {
                element.measure().powf(1.0 / element.reference().dimension().max(1) as f64)
            }
            Self::ScaledJacobian => scaled_jacobian(element),
            Self::AspectRatio => aspect_ratio(element),
            Self::BoundaryTag => f64::NAN,
        });
    }
}

/// The worst corner's Jacobian for edges of unit length: 1 for the regular shape, and negative for
/// an inverted one. NaN for a general polygon or polyhedron, which has no such map.
pub(crate) fn scaled_jacobian(element: &Element) -> f64 {
    let worst = |corners: &[[usize; 4]]| {
        least(corners.iter().map(|&corner| unit_volume(spokes(element, corner))))
    };
    match Family::of(element.description()) {
        None => f64::NAN,
        Some(Family::Segment) => 1.0,
        Some(Family::Triangle) => triangle_jacobian(element),
        Some(Family::Quadrilateral) => quadrilateral_jacobian(element),
        Some(Family::Tetrahedron) => tetrahedron_jacobian(element, [0, 1, 2, 3]),
        Some(Family::Pyramid) => {
            // Verdict folds values above 1 back, and has 0 where this stays negative.
            let tetrahedra = PYRAMID_CORNERS.map(|corner| tetrahedron_jacobian(element, corner));
            let scaled = SQRT_2 * least(tetrahedra);
            scaled.min(2.0 - scaled)
        }
        Some(Family::Prism) => worst(&PRISM_CORNERS) * 2.0 / SQRT_3,
        Some(Family::Hexahedron) => worst(&HEXAHEDRON_CORNERS).min(unit_volume(axes(element))),
    }
}

/// 1 for the regular shape, and more for any other.
///
/// Verdict defines it for triangles, quadrilaterals and tetrahedra. A hexahedron has its "maximum
/// edge ratio", which is between the principal axes, and any other shape its "edge ratio".
fn aspect_ratio(element: &Element) -> f64 {
    let reference = element.reference();
    let edges = reference.edges().iter().map(|&[a, b]| element.point(a).distance(element.point(b)));
    let longest = edges.clone().fold(0.0, f64::max);
    let area = |[a, b, c]: [usize; 3]| {
        (element.point(b) - element.point(a)).cross(element.point(c) - element.point(a)).length()
            / 2.0
    };
    match Family::of(element.description()) {
        Some(Family::Triangle) => longest * edges.sum::<f64>() / (4.0 * SQRT_3 * area([0, 1, 2])),
        Some(Family::Quadrilateral) => {
            longest * edges.sum::<f64>() / (2.0 * diagonals_product(element).length())
        }
        Some(Family::Tetrahedron) => {
            let surface: f64 = reference.faces().map(|f| area([f[0], f[1], f[2]])).sum();
            let [u, v, w] = spokes(element, [0, 1, 2, 3]);
            let inradius = u.dot(v.cross(w)).abs() / (2.0 * surface);
            longest / (2.0 * SQRT_2 * SQRT_3 * inradius)
        }
        Some(Family::Hexahedron) => {
            let lengths = DVec3::from(axes(element).map(DVec3::length));
            lengths.max_element() / lengths.min_element()
        }
        _ if reference.dimension() == 0 => f64::NAN,
        _ => longest / least(edges),
    }
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

fn spokes(element: &Element, [corner, ends @ ..]: [usize; 4]) -> [DVec3; 3] {
    ends.map(|end| element.point(end) - element.point(corner))
}

/// The triple product of the unit vectors; zero if one has no length.
fn unit_volume(vectors: [DVec3; 3]) -> f64 {
    let [u, v, w] = vectors.map(DVec3::normalize_or_zero);
    u.dot(v.cross(w))
}

/// A hexahedron's principal axes: the sum of its edges in each local direction.
fn axes(element: &Element) -> [DVec3; 3] {
    let reference = element.reference();
    let offsets = element.vertices().map(|vertex| vertex - element.point(0)).enumerate();
    [0, 1, 2].map(|axis| {
        offsets.clone().map(|(v, offset)| offset * (2.0 * reference.vertex(v)[axis] - 1.0)).sum()
    })
}

fn tetrahedron_jacobian(element: &Element, vertices: [usize; 4]) -> f64 {
    let corners = TETRAHEDRON_CORNERS.map(|corner| corner.map(|k| vertices[k]));
    let volumes = corners.map(|corner| unit_volume(spokes(element, corner)));
    // All four have one sign, and the corner with the longest edges counts.
    (SQRT_2 * least(volumes.map(f64::abs))).copysign(volumes[0])
}

/// For each corner of a polygon, the cross product of the unit vectors along its sides.
fn turns<const N: usize>(element: &Element) -> [DVec3; N] {
    let side = |k: usize| (element.point((k + 1) % N) - element.point(k % N)).normalize_or_zero();
    std::array::from_fn(|k| side(k).cross(side(k + 1)))
}

fn triangle_jacobian(element: &Element) -> f64 {
    least(turns::<3>(element).map(DVec3::length)) * 2.0 / SQRT_3
}

fn quadrilateral_jacobian(element: &Element) -> f64 {
    if element.point(2) == element.point(3) {
        return triangle_jacobian(element);
    }
    let normal = diagonals_product(element).normalize_or_zero();
    least(turns::<4>(element).map(|turn| turn.dot(normal)))
}

/// A quadrilateral's mean normal, as long as twice its area.
fn diagonals_product(element: &Element) -> DVec3 {
    (element.point(2) - element.point(0)).cross(element.point(3) - element.point(1))
}
