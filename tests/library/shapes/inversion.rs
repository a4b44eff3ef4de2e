//! World to local coordinates on elements that are as distorted as valid ones can be.

use std::f64::consts::PI;

use glam::{DMat3, DQuat, DVec3};
use vinea::mesh::Containment;
use vinea::shape::{Curved, Family, Hexahedron, NodeOrder};
use vinea::{Element, ElementDescription, Point};

use crate::surfaces::noise;

/// How many elements of each shape are tried, and how many points in each.
const ELEMENTS: usize = 60;
const POINTS: usize = 40;

/// A reproducible stream of numbers in [0, 1).
struct Random(u64);

impl Random {
    fn next(&mut self) -> f64 {
        self.0 += 1;
        noise(self.0, [0.0; 3])
    }

    /// A vector in the cube from −1 to 1.
    fn vector(&mut self) -> DVec3 {
        2.0 * DVec3::new(self.next(), self.next(), self.next()) - 1.0
    }

    /// Local coordinates inside a shape, often close to a face, an edge or a vertex.
    fn coord(&mut self, shape: &dyn ElementDescription) -> Vec<f64> {
        let reference = shape.reference();
        let power = 1 + (8.0 * self.next()) as i32;
        let shares: Vec<f64> =
            (0..reference.vertex_count()).map(|_| self.next().powi(power) + 1e-6).collect();
        let sum =
            |k| shares.iter().enumerate().map(|(v, w)| w * reference.vertex(v)[k]).sum::<f64>();
        (0..reference.coord_len()).map(|k| sum(k) / shares.iter().sum::<f64>()).collect()
    }
}

/// Local coordinates as a point, with the first barycentric one dropped.
fn upright(shape: &dyn ElementDescription, coord: &[f64]) -> DVec3 {
    let skip = shape.reference().coord_len() - shape.reference().dimension();
    DVec3::from_array(std::array::from_fn(|k| *coord.get(skip + k).unwrap_or(&0.0)))
}

fn mapped(shape: &dyn ElementDescription, mut map: impl FnMut(DVec3) -> DVec3) -> Element<'_> {
    let node = |node| map(upright(shape, shape.node_coord(node))).to_array();
    let points: Vec<Point> = (0..shape.node_count()).map(node).collect();
    let mut element = Element::new();
    element.set_points(0, shape, &points);
    element
}

/// Whether a solid's Jacobian is positive at many points, its corners among them.
fn is_valid(element: &Element, random: &mut Random) -> bool {
    let shape = element.description();
    let reference = shape.reference();
    let world = |coord: &[f64]| DVec3::from(element.coord_to_world(coord));
    let blend = |from: &[f64], to: &[f64], share: f64| -> Vec<f64> {
        from.iter().zip(to).map(|(a, b)| a + share * (b - a)).collect()
    };
    let mut samples: Vec<_> = (0..900).map(|_| random.coord(shape)).collect();
    samples.extend(
        (0..shape.node_count()).map(|n| blend(shape.node_coord(n), reference.centre(), 1e-3)),
    );
    samples.iter().all(|coord| {
        let last = reference.vertex_count() - 1;
        let moved = [1, 2, last].map(|vertex| {
            let way = reference.vertex(vertex).iter().zip(reference.vertex(0));
            Vec::from_iter(coord.iter().zip(way).map(|(c, (to, from))| c + 1e-7 * (to - from)))
        });
        let determinant = |map: &dyn Fn(&[f64]) -> DVec3| {
            let [u, v, w] = moved.each_ref().map(|moved| map(moved) - map(coord));
            DMat3::from_cols(u, v, w).determinant()
        };
        determinant(&world) / determinant(&|coord| upright(shape, coord)) > 0.02
    })
}

/// Asserts that points of an element are found in it, at coordinates that give them back.
#[track_caller]
fn assert_inverts(element: &Element, random: &mut Random, tolerance: f64) {
    let shape = element.description();
    for _ in 0..POINTS {
        let coord = random.coord(shape);
        let point = element.coord_to_world(&coord);
        let mut found = coord.clone();
        let containment = element.world_to_coord(point, &mut found);
        let error = DVec3::from(element.coord_to_world(&found)).distance(point.into());
        assert!(
            containment == Containment::Inside && error <= tolerance,
            "{coord:?} comes back as {found:?}, {containment:?}, in {element:?}"
        );
    }
}

fn shapes(dimensions: std::ops::RangeInclusive<usize>) -> Vec<Box<dyn ElementDescription>> {
    let mut shapes: Vec<Box<dyn ElementDescription>> = Vec::new();
    for &family in Family::ALL.iter().filter(|f| dimensions.contains(&f.reference().dimension())) {
        shapes.push(Box::new(family.linear()));
        for degree in [2, 3] {
            shapes.push(Box::new(Curved::lagrange(family, degree, NodeOrder::Gmsh).unwrap()));
        }
    }
    shapes
}

#[test]
fn twisted_bent_and_thin_solids_hold_their_points() {
    let mut random = Random(0);
    for shape in shapes(3..=3) {
        let degree = f64::from(shape.parametric_degree());
        let mut valid = 0;
        while valid < ELEMENTS {
            let twist = 2.5 * random.next();
            let bend = 0.01 + 3.0 * random.next() * (degree - 1.0).min(1.0);
            let jitter = 0.6 * random.next() / degree.powi(3);
            let distorted = mapped(&*shape, |point| {
                let point = DQuat::from_rotation_z(twist * point.z) * (point - 0.4) * 0.5;
                let pivot = DVec3::X / bend;
                let bent = pivot
                    + DQuat::from_rotation_y(2.0 * bend * point.z) * (point.with_z(0.0) - pivot);
                2.0 * bent + jitter * random.vector()
            });
            if !is_valid(&distorted, &mut random) {
                continue;
            }
            valid += 1;
            let turn = DQuat::from_scaled_axis(PI * random.vector());
            let scale =
                [DVec3::ONE, DVec3::new(1.0, 1.0, 1e-4), DVec3::new(1e-4, 1.0, 1e-4)][valid % 3];
            let mut points =
                distorted.points().iter().map(|&point| turn * (scale * DVec3::from(point)));
            assert_inverts(&mapped(&*shape, |_| points.next().unwrap()), &mut random, 1e-9);
        }
    }
}

#[test]
fn a_tangled_solid_gives_coordinates_that_are_right_or_none() {
    let mut random = Random(1 << 32);
    for shape in shapes(3..=3) {
        for _ in 0..ELEMENTS {
            let element = mapped(&*shape, |point| point + 0.7 * random.vector());
            for _ in 0..POINTS / 4 {
                let point = 0.5 + random.vector();
                let mut coord = vec![0.0; shape.reference().coord_len()];
                if element.world_to_coord(point.into(), &mut coord) == Containment::Inside {
                    assert_eq!(shape.check_inside(&coord), Containment::Inside);
                    assert!(point.distance(element.coord_to_world(&coord).into()) < 1e-8);
                }
            }
        }
    }
}

#[test]
fn a_surface_or_a_line_folded_almost_onto_itself_finds_the_right_sheet() {
    let mut random = Random(2 << 32);
    for shape in shapes(1..=2) {
        for _ in 0..ELEMENTS {
            // A hairpin with arms of different lengths, and a twist across it.
            let gap = 0.01 + 0.3 * random.next();
            let tip = 0.3 + 0.4 * random.next();
            let twist = 2.0 * random.next();
            let element = mapped(&*shape, |DVec3 { x, y, .. }| {
                DVec3::new(gap * x, y, 4.0 * (x - tip).powi(2) + twist * x * y)
            });
            assert_inverts(&element, &mut random, 1e-3);
        }
    }
}

#[test]
fn nothing_beyond_the_end_of_a_collapsed_edge_is_inside() {
    let wedge = mapped(&Hexahedron, |p| {
        DVec3::new(0.9 + 0.1 * p.x, 0.025 * p.y, 0.002 * p.y * (p.z - 0.5))
    });
    for (x, is_inside) in [(0.95, true), (1.0, true), (1.000_001, false), (0.899_999, false)] {
        let containment = wedge.world_to_coord([x, 0.0, 0.0], &mut [0.0; 3]);
        assert_eq!(containment == Containment::Inside, is_inside, "{x}");
    }
}

#[test]
fn a_crack_tip_with_quarter_points_holds_its_points() {
    let mut random = Random(3 << 32);
    for family in [Family::Quadrilateral, Family::Hexahedron] {
        let shape = Curved::serendipity(family, 2, NodeOrder::Vtk).unwrap();
        let element = mapped(&shape, |p| DVec3::new(p.x * p.x, p.x * p.x * (p.y - 0.5), p.z));
        assert!((element.measure() - 0.5).abs() < 1e-12);
        for _ in 0..ELEMENTS {
            assert_inverts(&element, &mut random, 1e-9);
        }
        let mut coord = vec![0.0; shape.reference().coord_len()];
        assert_eq!(element.world_to_coord([0.0; 3], &mut coord), Containment::Inside);
    }
}
