//! The stock descriptions against mathematics and against the GRAPE paper's tables.

mod beside;
mod curved;
mod degenerate;
mod inversion;
mod polytopes;

use proptest::prelude::*;
use vinea::mesh::Containment;
use vinea::shape::{Hexahedron, Prism, Pyramid, Quadrilateral, Segment, Tetrahedron, Triangle};
use vinea::{Element, ElementDescription, Point};

use crate::{assert_near, seeded};

const SHAPES: [&dyn ElementDescription; 7] =
    [&Tetrahedron, &Pyramid, &Prism, &Hexahedron, &Triangle, &Quadrilateral, &Segment];

/// The reference shape in the world, with the first barycentric coordinate dropped.
fn upright(shape: &dyn ElementDescription) -> Vec<Point> {
    let reference = shape.reference();
    let skip = reference.coord_len() - reference.dimension();
    let point = |v| std::array::from_fn(|k| *reference.vertex(v).get(skip + k).unwrap_or(&0.0));
    (0..reference.vertex_count()).map(point).collect()
}

fn element<'m>(shape: &'m dyn ElementDescription, points: &[Point]) -> Element<'m> {
    let mut element = Element::new();
    element.set_points(0, shape, points);
    element
}

fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt()
}

fn blend(shape: &dyn ElementDescription, shares: &[f64]) -> Vec<f64> {
    let reference = shape.reference();
    let shares = &shares[..reference.vertex_count()];
    let sum = |k| shares.iter().enumerate().map(|(v, w)| w * reference.vertex(v)[k]).sum::<f64>();
    (0..reference.coord_len()).map(|k| sum(k) / shares.iter().sum::<f64>()).collect()
}

#[test]
fn face_adjacency_matches_the_tables_in_the_paper() {
    let derived = |shape: &dyn ElementDescription| -> Vec<Vec<usize>> {
        let reference = shape.reference();
        (0..reference.face_count()).map(|f| reference.face_neighbours(f).collect()).collect()
    };
    let cube = [[5, 4, 3, 2], [2, 3, 4, 5], [0, 3, 1, 5], [0, 4, 1, 2], [0, 5, 1, 3], [2, 1, 4, 0]];
    let prism: [&[usize]; 5] =
        [&[3, 1, 4, 2], &[2, 4, 0, 3], &[3, 0, 4, 1], &[1, 0, 2], &[2, 0, 1]];
    assert_eq!(derived(&Hexahedron), cube);
    assert_eq!(derived(&Prism), prism);
    assert_eq!(derived(&Tetrahedron), [[3, 1, 2], [3, 2, 0], [3, 0, 1], [0, 2, 1]]);
}

#[test]
fn reference_shapes_have_their_known_measures() {
    let measures = [1. / 6., 4. / 3., 0.5, 1.0, 0.5, 1.0, 1.0];
    for (shape, measure) in SHAPES.into_iter().zip(measures) {
        assert_near(element(shape, &upright(shape)).measure(), measure, 1e-13);
    }
}

#[test]
fn a_hexahedron_with_a_raised_corner_has_the_trilinear_volume() {
    let mut points = upright(&Hexahedron);
    points[6][2] += 1.0;
    assert_near(element(&Hexahedron, &points).measure(), 1.25, 1e-14);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn shape_functions_sum_to_one_and_are_one_at_their_node(
        shape in 0..SHAPES.len(),
        shares in prop::array::uniform8(1e-6..1.0),
    ) {
        let shape = SHAPES[shape];
        let mut weights = vec![0.0; shape.node_count()];
        shape.shape_functions(&blend(shape, &shares), &mut weights);
        assert_near(weights.iter().sum(), 1.0, 1e-14);
        for node in 0..weights.len() {
            shape.shape_functions(shape.node_coord(node), &mut weights);
            prop_assert!(weights.iter().enumerate().all(|(i, &w)| w == f64::from(i == node)));
        }
    }

    #[test]
    fn warped_elements_invert_at_any_scale_and_distance(
        shape in 0..SHAPES.len(),
        shares in prop::array::uniform8(0.0..1.0f64),
        warp in prop::array::uniform8(prop::array::uniform3(-0.15..0.15)),
        (offset, scale) in prop::sample::select(&[
            (0.0, [1.0; 3]), (1e7, [1.0; 3]), (0.0, [1e-6; 3]), (0.0, [1.0, 1e-4, -1.0]),
        ]),
    ) {
        let shape = SHAPES[shape];
        let place = |(p, w): (Point, Point)| std::array::from_fn(|k| offset + (p[k] + w[k]) * scale[k]);
        let points: Vec<Point> = upright(shape).into_iter().zip(warp).map(place).collect();
        let element = element(shape, &points);
        // The powers push the points towards faces, edges and vertices.
        let coord = blend(shape, &shares.map(|share| share.powi(4) + 1e-6));
        let mut found = vec![0.0; coord.len()];
        let containment = element.world_to_coord(element.coord_to_world(&coord), &mut found);
        prop_assert_eq!(containment, Containment::Inside);
        prop_assert!(found.iter().zip(&coord).all(|(a, b)| (a - b).abs() < 1e-7), "{found:?} {coord:?}");
    }

    #[test]
    fn hexahedra_with_repeated_vertices_hold_their_points(
        (vertices, volume) in prop::sample::select(&[
            ([0, 1, 2, 2, 4, 5, 6, 6], 1. / 2.), ([0, 1, 2, 3, 4, 4, 4, 4], 1. / 3.),
            ([0, 1, 2, 2, 4, 4, 4, 4], 1. / 6.), ([0, 1, 2, 3, 4, 5, 5, 4], 1. / 2.),
            ([0, 1, 2, 3, 4, 5, 6, 6], 3. / 4.),
        ]),
        coord in prop::array::uniform3(prop_oneof![0.0..1.0, 0.999..1.0, Just(0.0), Just(1.0)]),
    ) {
        let cube = upright(&Hexahedron);
        let element = element(&Hexahedron, &vertices.map(|v| cube[v]));
        assert_near(element.measure(), volume, 1e-13);
let point = element.coord_to_world(&coord);
let mut found = [0.0; 3];
        prop_assert_eq!(element.world_to_coord(point, &mut found), Containment::Inside);
        prop_assert!(distance(element.coord_to_world(&found), point) < 1e-8);
        let beyond = [point[0], point[1], 1.01];
        prop_assert_ne!(element.world_to_coord(beyond, &mut found), Containment::Inside);
    }

    #[test]
    fn a_point_beyond_a_face_is_outside_that_face(shape in 0..SHAPES.len(), beyond in 1e-6..0.3f64) {
        let shape = SHAPES[shape];
let reference = shape.reference();
let element = element(shape, &upright(shape));
        let centre = element.centre();
        for (face, corners) in reference.faces().enumerate() {
            let mean = |k: usize| corners.iter().map(|&v| element.points()[v][k]).sum::<f64>() / corners.len() as f64;
            let point = std::array::from_fn(|k| mean(k) + beyond * (mean(k) - centre[k]));
            let mut coord = vec![0.0; reference.coord_len()];
            prop_assert_eq!(element.world_to_coord(point, &mut coord), Containment::Outside(face));
        }
    }
}
