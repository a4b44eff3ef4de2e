//! The fast path against the general one, and what only the crate can ask of an extraction.

use glam::DVec3;
use proptest::prelude::*;

use super::{Accuracy, Clip, Extraction, Selection, Surface};
use crate::grid::{ArrayField, Unstructured};
use crate::index::key::{join, scramble};
use crate::index::{Indexed, Quantity};
use crate::mesh::{ElementDescription, Point};
use crate::shape::{Hexahedron, Prism, Pyramid, Tetrahedron};

/// Each shape, with the corners of a cube that its elements in that cube have. Corner 8 is the centre.
const SHAPES: [(&dyn ElementDescription, &[u32]); 4] = [
    (&Tetrahedron, &[0, 1, 2, 6, 0, 2, 3, 6, 0, 3, 7, 6, 0, 7, 4, 6, 0, 4, 5, 6, 0, 5, 1, 6]),
    (
        &Pyramid,
        &[0, 1, 2, 3, 8, 4, 7, 6, 5, 8, 0, 4, 5, 1, 8, 1, 5, 6, 2, 8, 2, 6, 7, 3, 8, 0, 3, 7, 4, 8],
    ),
    (&Prism, &[0, 1, 2, 4, 5, 6, 0, 2, 3, 4, 6, 7]),
    (&Hexahedron, &[0, 1, 2, 3, 4, 5, 6, 7]),
];

/// A reproducible number between −1 and 1.
fn noise(seed: u64, index: u32) -> f64 {
    scramble(join(seed, index.into())) as f64 / 2f64.powi(63) - 1.0
}

/// The unit cube as `n`³ small ones of a shape, with the vertices numbered at random and moved by up to
/// `jitter` of a side. It has a scalar "f" and a vector "v".
fn cube(shape: usize, n: u32, jitter: f64, seed: u64) -> Unstructured<'static> {
    // Corners and centres lie on one lattice of half the spacing.
    let side = 2 * n + 1;
    let mut places = Vec::from_iter(0..side.pow(3));
    places.sort_by(|&a, &b| noise(seed, a).total_cmp(&noise(seed, b)));
    let mut numbers = vec![0; places.len()];
    (0..).zip(&places).for_each(|(number, &place)| numbers[place as usize] = number);
    let position = |&place: &u32| -> Point {
        let at = [place % side, place / side % side, place / side / side];
        [0, 1, 2].map(|k| {
            (f64::from(at[k]) / 2.0 + jitter * noise(seed + 1 + k as u64, place)) / f64::from(n)
        })
    };
    let points = Vec::from_iter(places.iter().map(position));
    let offsets = [
        [0, 0, 0],
        [2, 0, 0],
        [2, 2, 0],
        [0, 2, 0],
        [0, 0, 2],
        [2, 0, 2],
        [2, 2, 2],
        [0, 2, 2],
        [1, 1, 1],
    ];
    let (description, corners) = SHAPES[shape];
    let mut nodes = Vec::new();
    for cell in 0..n.pow(3) {
        let [i, j, k] = [cell % n, cell / n % n, cell / n / n].map(|at| 2 * at);
        for &corner in corners {
            let [a, b, c] = offsets[corner as usize];
            nodes.push(numbers[(i + a + side * (j + b + side * (k + c))) as usize]);
        }
    }
    let f = Vec::from_iter(points.iter().map(|&[x, y, z]| x * y + (3.0 * z).sin() * x + 0.3 * y));
    let v = Vec::from_iter(points.iter().flat_map(|&[x, y, z]| [x - 0.4, y * z - 0.3, z - 0.6]));
    let mesh = Unstructured::uniform(points, description, nodes).unwrap();
    let mesh = mesh.with_array(ArrayField::on_vertices("f", 1, f)).unwrap();
    mesh.with_array(ArrayField::on_vertices("v", 3, v)).unwrap()
}

fn every_method(all: &Extraction, [x, y, z, size]: [f64; 4]) -> Vec<Surface> {
    let normal = [x - 0.5, y, z];
    let slab = Selection::Slab { normal, distance: 0.4 * size, thickness: 0.3 };
    vec![
        all.boundary(),
        all.level("f", &[size]).unwrap(),
        all.level("v", &[0.2 + 0.4 * size]).unwrap(),
        all.slice(&Clip::super_level("v", 0.5)).unwrap(),
        all.slice(&Clip::plane(normal, 0.4 * size)).unwrap(),
        all.slice(&Clip::plane([1.0, 0.0, 0.0], 0.5)).unwrap(),
        all.slice(&Clip::ball([x, y, z], size)).unwrap(),
        all.slice(&Clip::ball([x, y, z - 20.0], 20.0)).unwrap(),
        all.shrunken(0.2, slab),
    ]
}

/// Both have the same triangles in the same elements, with the same sides shown and the same values.
/// Within an element they may come in any order, and from any corner.
#[track_caller]
fn assert_same(fast: &Surface, general: &Surface, what: &str) {
    assert_eq!(fast.elements(), general.elements(), "{what}");
    assert_eq!(fast.points().len(), general.points().len(), "{what}");
    let is_same_corner = |own: usize, own_corner: usize, other: usize, other_corner: usize| {
        let [a, b] = [fast.triangles[own][own_corner], general.triangles[other][other_corner]];
        let mut values = fast.values(a as usize).iter().zip(general.values(b as usize));
        fast.point(a).distance(general.point(b)) < 1e-11
            && values.all(|(a, b)| (a - b).abs() < 1e-11)
            && fast.edges[own] >> own_corner & 1 == general.edges[other] >> other_corner & 1
    };
    let mut first = 0;
    for element in fast.elements().chunk_by(|a, b| a == b) {
        let numbers = first..first + element.len();
        for own in numbers.clone() {
            let is_same = |other: usize| {
                (0..3).any(|turn| (0..3).all(|k| is_same_corner(own, k, other, (k + turn) % 3)))
            };
            assert!(is_same(own) || numbers.clone().any(is_same), "{what}: triangle {own} differs");
        }
        first += element.len();
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1995),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    })]

    /// At these tolerances all elements are refined, or some, or none.
    #[test]
    fn the_fast_and_the_general_path_give_the_same(
        seed in 0..1000u64,
        numbers in [0.0..1.0, 0.0..1.0, 0.0..1.0, 0.3..0.9],
    ) {
        let accuracies = [0.006, 0.02].map(|tolerance| Accuracy::new(tolerance, 1 << 20));
        for (shape, jitter) in (0..SHAPES.len()).flat_map(|shape| [(shape, 0.0), (shape, 0.12)]) {
            let cube = cube(shape, 4, jitter, seed);
            let mesh = Indexed::new(&cube);
            for accuracy in accuracies.into_iter().chain([accuracies[1].piecewise_linear()]) {
                let colour = if seed % 2 == 0 { "f" } else { "v" };
                let all = || Extraction::new(&mesh).with_accuracy(accuracy).coloured_by(colour).unwrap();
                let general = every_method(&all().without_fast_path(), numbers);
                for (method, fast) in every_method(&all(), numbers).iter().enumerate() {
                    let what = format!("method {method}, shape {shape}, jitter {jitter}, {accuracy:?}");
                    assert_same(fast, &general[method], &what);
                }
                prop_assert!(general.iter().filter(|surface| !surface.is_empty()).count() >= 7);
            }
        }
    }
}

#[test]
fn only_what_is_not_linear_needs_refinement() {
    let needs = |shape: usize, accuracy: Accuracy, clip: Clip| {
        let cube = cube(shape, 3, 0.0, 1);
        let mesh = Indexed::new(&cube);
        let extraction = Extraction::new(&mesh).with_accuracy(accuracy);
        extraction.shortfall_of_marching_cubes(&clip).unwrap().is_some()
    };
    let [tetrahedra, hexahedra] = [0, 3];
    let usual = Accuracy::default();
    assert!(needs(hexahedra, usual, Clip::sub_level("f", 0.5)));
    assert!(needs(tetrahedra, usual, Clip::sub_level("v", 0.5)));
    assert!(!needs(tetrahedra, usual, Clip::sub_level("f", 0.5)));
    assert!(!needs(hexahedra, usual, Clip::sub_level(Quantity::new("v").component(0), 0.1)));
    assert!(!needs(hexahedra, usual, Clip::plane([1.0, 0.2, 0.3], 0.5)));
    assert!(!needs(hexahedra, usual.piecewise_linear(), Clip::sub_level("f", 0.5)));
}

#[test]
fn arrows_on_a_point_cloud_are_as_far_apart_as_its_points() {
    let place = |i: u32| DVec3::from([i % 10, i / 10 % 10, i / 100].map(f64::from)) * 0.25;
    let mut points = Vec::from_iter((0..1000).map(|i| place(i).to_array()));
    points[999] = [1e3; 3];
    let vectors = ArrayField::on_vertices("v", 3, points.as_flattened().to_vec());
    let cloud = Unstructured::uniform(points, crate::shape::Vertex, Vec::from_iter(0..1000u32));
    let cloud = cloud.unwrap().with_array(vectors).unwrap();
    let mesh = Indexed::new(&cloud);
    let (arrows, spacing) = Extraction::new(&mesh).arrows("v", 5000).unwrap();
    assert_eq!((arrows.len(), spacing), (1000, 0.25));
    assert!(arrows.iter().all(|arrow| arrow.point == arrow.vector));
    let (fewer, spacing) = Extraction::new(&mesh).arrows("v", 100).unwrap();
    assert!(fewer.len() == 100 && (0.25..=0.6).contains(&spacing), "{spacing}");
}
