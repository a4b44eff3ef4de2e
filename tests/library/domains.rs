//! The mesh model of ISO 10303-52: structured kinds, submeshes, blocks and mesh functions.

mod blocks;
mod functions;
mod kinds;
mod submeshes;

use vinea::extract::Probe;
use vinea::grid::{ArrayField, Structured};
use vinea::index::Indexed;
use vinea::mesh::{Neighbour, for_each_element};
use vinea::{Element, Mesh3d, Point};

use crate::assert_near;
use crate::surfaces::{cross, distance, minus};
use crate::tracing::swirl;

/// Each place in a grid of this size, with i running fastest.
fn places([ni, nj, nk]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..ni * nj * nk).map(move |n| [n % ni, n / ni % nj, n / ni / nj])
}

/// A grid with the swirl as its field "f". `place` is given each index as a share of its range.
fn block(size: [usize; 3], place: impl Fn(Point) -> Point) -> Structured<'static> {
    let share = |at: [usize; 3]| [0, 1, 2].map(|k| at[k] as f64 / (size[k].max(2) - 1) as f64);
    let points: Vec<_> = places(size).map(share).map(place).collect();
    let flow =
        ArrayField::on_vertices("f", 3, Vec::from_iter(points.iter().flat_map(|&p| swirl(p))));
    Structured::curvilinear(size, points).unwrap().with_array(flow).unwrap()
}

fn cuboid(size: [usize; 3], low: Point, high: Point) -> Structured<'static> {
    block(size, |share| [0, 1, 2].map(|k| low[k] + share[k] * (high[k] - low[k])))
}

fn elements(mesh: &dyn Mesh3d) -> Vec<Element<'_>> {
    let mut elements = Vec::new();
    for_each_element(mesh, |element| elements.push(element.clone()));
    elements
}

fn vertex_count(mesh: &dyn Mesh3d) -> usize {
    let indices = elements(mesh).into_iter().flat_map(|element| element.vertex_indices().to_vec());
    indices.collect::<std::collections::BTreeSet<_>>().len()
}

fn boundary_area(mesh: &dyn Mesh3d) -> f64 {
    let indexed = Indexed::new(mesh);
    let mut area = 0.0;
    for element in elements(mesh).iter().map(|element| indexed.element(element.index()).unwrap()) {
        for (face, vertices) in element.reference().faces().enumerate() {
            if !indexed.neighbour(&element, face, Neighbour::First, &mut Element::new()) {
                let spoke = |v: usize| minus(element.points()[v], element.points()[vertices[0]]);
                let fan =
                    vertices[1..].windows(2).map(|side| cross(spoke(side[0]), spoke(side[1])));
                area += fan.map(|normal| distance(normal, [0.0; 3]) / 2.0).sum::<f64>();
            }
        }
    }
    area
}

/// Asserts that a mesh keeps the interface's rules, and has this dimension, count and measure.
#[track_caller]
fn assert_mesh(mesh: &dyn Mesh3d, dimension: usize, count: usize, measure: f64) {
    let report = vinea::mesh::check(mesh);
    let indexed = Indexed::new(mesh);
    assert!(report.is_ok(), "{report}");
    assert_eq!((indexed.dimension(), indexed.element_count()), (dimension, count));
    assert_near(indexed.measure(), measure, 1e-9);
}

/// Asserts that probes find "f" to be this function, off the centre of each element.
#[track_caller]
fn assert_field<const N: usize>(mesh: &dyn Mesh3d, function: impl Fn(Point) -> [f64; N]) {
    let indexed = Indexed::new(mesh);
    let probe = Probe::new(&indexed, "f").unwrap();
    for element in elements(mesh) {
        let centre = element.centre();
        let corner = element.points()[0];
        let point = [0, 1, 2].map(|k| 0.7 * centre[k] + 0.3 * corner[k]);
        for (found, expected) in probe.at(point).unwrap().into_iter().zip(function(point)) {
            assert!((found - expected).abs() < 1e-8, "{found} is not {expected} at {point:?}");
        }
    }
}

#[track_caller]
fn assert_refused<T>(result: Result<T, vinea::grid::GridError>, cause: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.contains(cause), "{message}");
}
