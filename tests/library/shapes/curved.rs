//! Curved elements of every family, order and node order.

use std::f64::consts::PI;
use std::sync::LazyLock;

use proptest::prelude::*;
use vinea::grid::{ArrayField, Unstructured};
use vinea::index::Indexed;
use vinea::mesh::Containment;
use vinea::shape::{Curved, DegreeError, Family, NodeOrder};
use vinea::{Element, ElementDescription, Point};

use super::{blend, distance, element, upright};
use crate::{assert_near, seeded};

/// Each description, with the total degree of the polynomials that it holds.
static SHAPES: LazyLock<Vec<(Curved, u32)>> = LazyLock::new(|| {
    let mut shapes = Vec::new();
    for &family in Family::ALL {
        for order in 1..=Curved::MAX_DEGREE {
            let nodes = [NodeOrder::Gmsh, NodeOrder::Vtk, NodeOrder::Vtk8][order as usize % 3];
            shapes.push((Curved::lagrange(family, order, nodes).unwrap(), order));
            shapes.push((Curved::serendipity(family, order, nodes).unwrap(), order.min(2)));
        }
    }
    for nodes in [NodeOrder::Vtk, NodeOrder::Gmsh] {
        let uneven = [
            (Family::Quadrilateral, [2, 5, 0]),
            (Family::Prism, [4, 4, 2]),
            (Family::Hexahedron, [4, 2, 3]),
        ];
        shapes.extend(
            uneven.map(|(family, orders)| (Curved::anisotropic(family, orders, nodes).unwrap(), 2)),
        );
    }
    shapes
});

fn straight(shape: &Curved) -> Element<'static> {
    element(shape.family().linear(), &upright(shape))
}

/// The element whose nodes are those of the reference shape, moved by `map`.
fn mapped(shape: &Curved, map: impl Fn(Point) -> Point) -> Element<'_> {
    let node = |node| map(straight(shape).coord_to_world(shape.node_coord(node)));
    element(shape, &(0..shape.node_count()).map(node).collect::<Vec<_>>())
}

fn weights(shape: &Curved, coord: &[f64]) -> Vec<f64> {
    let mut weights = vec![f64::NAN; shape.node_count()];
    shape.shape_functions(coord, &mut weights);
    weights
}

#[test]
fn node_counts_are_the_known_ones() {
    let counts = |make: fn(Family, u32, NodeOrder) -> Result<Curved, DegreeError>, order| {
        Family::ALL
            .iter()
            .copied()
            .map(|family| make(family, order, NodeOrder::Gmsh).unwrap().node_count())
            .collect::<Vec<_>>()
    };
    assert_eq!(counts(Curved::lagrange, 2), [3, 6, 9, 10, 14, 18, 27]);
    assert_eq!(counts(Curved::lagrange, 3), [4, 10, 16, 20, 30, 40, 64]);
    assert_eq!(counts(Curved::lagrange, 8), [9, 45, 81, 165, 285, 405, 729]);
    assert_eq!(counts(Curved::serendipity, 2), [3, 6, 8, 10, 13, 15, 20]);
    assert_eq!(counts(Curved::serendipity, 3), [4, 9, 12, 16, 21, 24, 32]);
}

#[test]
fn impossible_orders_are_refused() {
    let make = |family, orders| Curved::anisotropic(family, orders, NodeOrder::Vtk).unwrap_err();
    assert_eq!(make(Family::Hexahedron, [2, 0, 2]), DegreeError::Range(0));
    assert_eq!(make(Family::Segment, [11, 1, 1]), DegreeError::Range(11));
    assert_eq!(make(Family::Prism, [2, 3, 2]), DegreeError::Unequal(Family::Prism, [2, 3, 2]));
}

#[test]
fn vertices_come_first_and_each_function_is_one_at_its_node_alone() {
    for (shape, _) in &*SHAPES {
        let reference = shape.reference();
        assert!((0..reference.vertex_count()).all(|v| shape.node_coord(v) == reference.vertex(v)));
        for node in 0..shape.node_count() {
            let weights = weights(shape, shape.node_coord(node));
            let right = |(i, w): (usize, &f64)| (w - f64::from(i == node)).abs() < 1e-9;
            assert!(weights.iter().enumerate().all(right), "node {node} of the {shape:?}");
        }
    }
}

#[test]
fn a_quadratic_shear_keeps_the_measure_and_a_taper_gives_the_integral() {
    for (shape, _) in
        SHAPES.iter().filter(|(shape, degree)| *degree > 1 && shape.reference().dimension() > 1)
    {
        let sheared = mapped(shape, |[x, y, z]| [x + y * y + y * z, y + z * z, z]);
        assert_near(sheared.measure(), straight(shape).measure(), 1e-9);
        if matches!(shape.family(), Family::Quadrilateral | Family::Hexahedron) {
            assert_near(mapped(shape, |[x, y, z]| [x * (1. + y), y, z]).measure(), 1.5, 1e-9);
        }
    }
}

#[test]
fn an_arc_nears_its_length_as_the_order_rises() {
    let error = |order| {
        let shape = Curved::lagrange(Family::Segment, order, NodeOrder::Vtk).unwrap();
        let arc = mapped(&shape, |[x, ..]| [(x * PI / 2.).cos(), (x * PI / 2.).sin(), 0.]);
        (arc.measure() - PI / 2.).abs()
    };
    assert!(error(2) < 1e-2 && error(4) < 2e-4 && error(8) < 1e-8);
}

/// A face's nodes give it the same form, whichever element it belongs to and whichever way round.
#[test]
fn neighbours_of_any_family_agree_on_a_face() {
    // The shapes of uneven orders come last. Their faces are not those of any one order.
    let even = &SHAPES[..2 * Family::ALL.len() * Curved::MAX_DEGREE as usize];
    for (shape, _) in even.iter().filter(|(shape, _)| shape.reference().dimension() == 3) {
        let order = shape.parametric_degree();
        let reference = shape.reference();
        let solid = straight(shape);
        let alike = |other: Curved| other.node_count() == shape.node_count();
        let make = [Curved::lagrange, Curved::serendipity]
            .into_iter()
            .find(|make| make(shape.family(), order, NodeOrder::Vtk).is_ok_and(alike))
            .unwrap_or_else(|| panic!("the {shape:?} has uneven orders"));
        let wave = |[x, y, z]: Point| {
            [(5. * x + 3. * y).sin(), (4. * y - 6. * z).cos(), (7. * x * z).sin()]
        };
        for face in reference.faces() {
            let family = if face.len() == 3 { Family::Triangle } else { Family::Quadrilateral };
            let flat = make(family, order, NodeOrder::Vtk).unwrap();
            let corners: Vec<Point> = face.iter().map(|&v| solid.points()[v]).collect();
            let plane = element(family.linear(), &corners);
            let nodes =
                (0..flat.node_count()).map(|n| wave(plane.coord_to_world(flat.node_coord(n))));
            let coord = blend(&flat, &[0.1, 0.6, 0.3, 0.2]);
            let mut inside = vec![0.0; reference.coord_len()];
            solid.world_to_coord(plane.coord_to_world(&coord), &mut inside);
            let on_face = element(&flat, &nodes.collect::<Vec<_>>()).coord_to_world(&coord);
            let gap = distance(mapped(shape, wave).coord_to_world(&inside), on_face);
            assert!(gap < 1e-7, "face {face:?} of the {shape:?} is off by {gap}");
        }
    }
}

fn coords() -> impl Strategy<Value = [f64; 8]> {
    // The powers push the points towards faces, edges and vertices.
    prop::array::uniform8((0.0..1.0f64).prop_map(|share| share.powi(6) + 1e-7))
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn polynomials_up_to_the_order_are_reproduced(shares in coords(), along in prop::array::uniform3(-0.4..0.4f64)) {
        for (shape, degree) in &*SHAPES {
            let polynomial = |p: Point| (0.7 + (0..3).map(|k| p[k] * along[k]).sum::<f64>()).powi(*degree as i32);
let coord = blend(shape, &shares);
let nodes = mapped(shape, |p| p);
            let weights = weights(shape, &coord);
            let sum: f64 = weights.iter().zip(nodes.points()).map(|(w, &p)| w * polynomial(p)).sum();
            let exact = polynomial(straight(shape).coord_to_world(&coord));
            prop_assert!((weights.iter().sum::<f64>() - 1.0).abs() < 1e-9, "{shape:?}");
            prop_assert!((sum - exact).abs() < 1e-8, "{shape:?}: {sum} is not {exact}");
        }
    }

    #[test]
    fn bent_elements_invert_at_any_scale_and_distance(
        shares in coords(),
        (offset, scale) in prop::sample::select(&[
            (0.0, [1.0; 3]), (1e7, [1.0; 3]), (0.0, [1e-6; 3]), (0.0, [1.0, 1e-4, -1.0]),
        ]),
    ) {
        for (shape, _) in &*SHAPES {
            let bend = |[x, y, z]: Point| match shape.reference().dimension() {
                3 => [x + 0.4 * y * y, y + 0.5 * z * z, z],
                // Out of their own span, and so that squashing brings no two parts together.
                _ => [x, y + 0.3 * y * y + 0.5 * x * x, 0.4 * x * x],
            };
            let element = mapped(shape, |p| std::array::from_fn(|k| offset + bend(p)[k] * scale[k]));
            let coord = blend(shape, &shares);
            let mut found = vec![0.0; coord.len()];
            let containment = element.world_to_coord(element.coord_to_world(&coord), &mut found);
            prop_assert_eq!(containment, Containment::Inside, "{:?}", shape);
            prop_assert!(found.iter().zip(&coord).all(|(a, b)| (a - b).abs() < 1e-7), "{shape:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    /// From the centre of a horseshoe, Newton's method does not find its ends.
    #[test]
    fn a_horseshoe_finds_its_points_and_no_others(
        family in prop::sample::select(Family::ALL),
        (order, angle) in prop::sample::select(&[(2, 0.5 * PI), (3, PI), (4, 1.3 * PI), (6, 1.8 * PI)]),
        width in prop::sample::select(&[0.3, 1.0]),
        shares in coords(),
    ) {
        let shape = SHAPES.iter().find(|(shape, degree)| shape.family() == family && *degree == order);
        let shape = &shape.unwrap().0;
        let span = if family == Family::Pyramid { 0.5 } else { 1.0 };
        let element = mapped(shape, |[x, y, z]| {
let radius = 1.0 + width * span * y;
let turn = angle * span * x;
            [radius * turn.cos(), radius * turn.sin(), z]
        });
        let point = element.coord_to_world(&blend(shape, &shares));
        let mut found = vec![0.0; shape.reference().coord_len()];
        prop_assert_eq!(element.world_to_coord(point, &mut found), Containment::Inside);
        prop_assert!(distance(element.coord_to_world(&found), point) < 1e-8);
        if shape.reference().dimension() > 1 {
            let in_the_hole = [0.1 * point[0], 0.1 * point[1], point[2]];
            prop_assert_ne!(element.world_to_coord(in_the_hole, &mut found), Containment::Inside);
        }
    }
}

#[test]
fn a_point_beyond_a_curved_face_is_outside_that_face() {
    let bend = |[x, y, z]: Point| [x + 0.2 * y * y, y + 0.2 * z * z, z];
    for (shape, _) in SHAPES.iter().filter(|(_, degree)| *degree > 1) {
        let flat = straight(shape);
        let element = mapped(shape, bend);
        for (face, corners) in shape.reference().faces().enumerate() {
            let mean = |k: usize| {
                corners.iter().map(|&v| flat.points()[v][k]).sum::<f64>() / corners.len() as f64
            };
            let point = bend(std::array::from_fn(|k| 1.1 * mean(k) - 0.1 * flat.centre()[k]));
            let mut coord = vec![0.0; shape.reference().coord_len()];
            assert_eq!(
                element.world_to_coord(point, &mut coord),
                Containment::Outside(face),
                "{shape:?}"
            );
        }
    }
}

#[test]
fn the_tip_of_a_curved_pyramid_is_found() {
    let shape = Curved::lagrange(Family::Pyramid, 2, NodeOrder::Gmsh).unwrap();
    let element =
        mapped(&shape, |[x, y, z]| [(1. + 0.15 * y) * x.cos(), (1. + 0.15 * y) * x.sin(), z]);
    for depth in [0.0, 1e-9, 1e-7, 5e-7, 1e-5, 1e-3] {
        let point = element.coord_to_world(&[0.0, 0.0, 1.0 - depth]);
        let mut found = [0.0; 3];
        assert_eq!(element.world_to_coord(point, &mut found), Containment::Inside, "{depth}");
    }
}

#[test]
fn one_bulge_among_many_quadratic_elements_counts_for_the_range_and_the_box() {
    let count = 3000;
    let shape = Curved::lagrange(Family::Segment, 2, NodeOrder::Vtk).unwrap();
    for bulging in [0, 1234, count - 1] {
        // The parabola through 0, 1 and 1 rises to 1.125, above the nodes of all the others.
        let heights = |cell| if cell == bulging { [0.0, 1.0, 1.0] } else { [-1.0, 1.1, 0.05] };
        let heights: Vec<f64> = (0..count).flat_map(heights).collect();
        let along = (0..count).flat_map(|cell| [0.0, 1.0, 0.5].map(|x| f64::from(cell) + x));
        let points: Vec<_> = along.zip(&heights).map(|(x, &y)| [x, y, 0.0]).collect();
        let mesh =
            Unstructured::uniform(points, shape.clone(), Vec::from_iter(0..3 * count as u32));
        let mesh = mesh.unwrap().with_field(ArrayField::on_vertices("y", 1, heights));
        let mesh = Indexed::new(&mesh);
        assert_near(mesh.range("y").unwrap().unwrap()[1], 1.125, 1e-14);
        assert_near(mesh.bounds().max()[1], 1.125, 1e-14);
    }
}
