//! Fields that are constant on each element: averaged to the vertices, and traced.

use std::sync::Arc;

use vinea::extract::Probe;
use vinea::grid::{ArrayField, Structured, Unstructured};
use vinea::index::{Indexed, Quantity, Timeline};
use vinea::mesh::{BoxError, Series, SharedMesh, for_each_element};
use vinea::trace::{Direction, Settings, Stop, Tracer};
use vinea::{Mesh3d, Point};

use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};
use crate::surfaces::{distance, noise};
use crate::tracing::{helix, swirl, trace};

/// The field `f`, with a function's value at each element's centre.
fn at_centres<const N: usize>(
    mesh: &dyn Mesh3d,
    f: impl Fn(Point) -> [f64; N],
) -> ArrayField<'static> {
    let mut values = Vec::new();
    for_each_element(mesh, |element| values.extend(f(element.centre())));
    ArrayField::on_elements("f", N, values)
}

fn on_cells<const N: usize>(cube: &Cube, f: impl Fn(Point) -> [f64; N]) -> Unstructured<'static> {
    cube.mesh().with_array(at_centres(&cube.mesh(), f)).unwrap()
}

/// The averaged field at each vertex of each element.
fn averages(mesh: &dyn Mesh3d) -> Vec<(Point, f64)> {
    let indexed = Indexed::new(mesh);
    let probe = Probe::new(&indexed, Quantity::new("f").averaged()).unwrap();
    let mut values = Vec::new();
    for_each_element(mesh, |element| {
        values.extend(element.points().iter().map(|&point| (point, probe.at(point).unwrap()[0])));
    });
    values
}

fn graded(point: Point) -> Point {
    point.map(|x| (40f64.powf(x) - 1.0) / 39.0)
}

#[test]
fn a_linear_field_stays_linear_up_to_the_boundary_of_a_graded_mesh() {
    for (kind, thickness) in KINDS.into_iter().flat_map(|kind| [(kind, 1.0), (kind, 1e-4)]) {
        let linear = |[x, y, z]: Point| [1.0 + 2.0 * x - 3.0 * y + z / thickness];
        let cube =
            Cube::new(kind, 4).warped().moved(graded).moved(|[x, y, z]| [x, y, thickness * z]);
        for (point, value) in averages(&on_cells(&cube, linear)) {
            assert!((value - linear(point)[0]).abs() < 1e-7, "{kind:?} has {value} at {point:?}");
        }
    }
}

#[test]
fn sheets_lines_and_single_layers_keep_a_linear_field_too() {
    let linear = |[x, y, _]: Point| [2.0 * x - y];
    let steps = vec![0.0, 0.1, 0.4, 1.3];
    for (y, z) in
        [(steps.clone(), vec![0.0, 1.0]), (steps.clone(), vec![0.0]), (vec![0.0], vec![0.0])]
    {
        let grid = Structured::rectilinear([steps.clone(), y, z]).unwrap();
        let field = at_centres(&grid, linear);
        for (point, value) in averages(&grid.with_array(field).unwrap()) {
            assert!((value - linear(point)[0]).abs() < 1e-12, "{value} at {point:?}");
        }
    }
}

#[test]
fn averaging_makes_no_new_extremes_inside() {
    for kind in KINDS {
        let cube = Cube::new(kind, 4).warped().moved(graded);
        let mesh = on_cells(&cube, |centre| [noise(1, centre)]);
        let is_inside = |point: &Point| point.iter().all(|&x| x > 0.0 && x < 1.0 - 1e-9);
        for (point, value) in averages(&mesh).into_iter().filter(|(point, _)| is_inside(point)) {
            let mut around = Vec::new();
            for_each_element(&mesh, |element| {
                if element.points().contains(&point) {
                    around.push(noise(1, element.centre()));
                }
            });
            assert!(around.iter().any(|&cell| cell <= value + 1e-9), "{kind:?} {point:?}");
            assert!(around.iter().any(|&cell| cell >= value - 1e-9), "{kind:?} {point:?}");
        }
    }
}

#[test]
fn a_trace_takes_about_one_step_for_each_cell() {
    for kind in KINDS {
        let cube = Cube::new(kind, 12).inverted(3);
        let polyhedra = cube.polyhedra(|_| [0.0]);
        let field = ArrayField::on_elements("g", 3, {
            let mut values = Vec::new();
            for_each_element(&polyhedra, |element| values.extend(swirl(element.centre())));
            values
        });
        let polyhedra = polyhedra.with_array(field).unwrap();
        let mut settings = Settings::default();
        settings.time = Some(3.0);
        let general =
            Tracer::new("g", settings).streamlines(&Indexed::new(&polyhedra), &[helix(0.1)]);
        let stock = trace(&on_cells(&cube, swirl), helix(0.1), |s| s.time = Some(3.0));
        assert!(distance(general.unwrap()[0].end(), stock.end()) < 1e-4, "{kind:?}");
        assert!(stock.samples.len() < 80, "{kind:?} takes {} steps", stock.samples.len());

        // Tiny fixed steps follow the same field by brute force.
        let brute = trace(&on_cells(&cube, swirl), helix(0.1), |s| {
            s.time = Some(3.0);
            s.time_step = Some(2e-4);
        });
        assert!(distance(stock.end(), brute.end()) < 1e-3, "{kind:?}");
    }
}

#[test]
fn a_particle_slides_along_faces_and_edges_that_the_flow_presses_it_against() {
    let cube = Cube::new(Kind::Hexahedra, 4);
    let towards = |x: f64| (0.5 - x).signum();
    for (direction, sign) in [(Direction::Forward, 1.0), (Direction::Backward, -1.0)] {
        let to_face = on_cells(&cube, |[x, _, _]| [towards(x), 0.0, 0.5].map(|v| sign * v));
        let traced = trace(&to_face, [0.3, 0.3, 0.1], |s| s.direction = direction);
        assert!(distance(traced.end(), [0.5, 0.3, 1.0]) < 1e-4, "{:?}", traced.end());
        assert_near(traced.duration(), 1.8, 1e-9);
        assert!(traced.samples.len() < 20);
    }
    let to_edge = on_cells(&cube, |[x, y, _]| {
        [towards(x) + 0.5 * towards(y), towards(y) - 0.5 * towards(x), 0.5]
    });
    let traced = trace(&to_edge, [0.3, 0.4, 0.1], |_| {});
    assert_eq!(traced.stop, Stop::Boundary);
    assert!(distance(traced.end(), [0.5, 0.5, 1.0]) < 0.01, "{:?}", traced.end());
}

/// A uniform flow that starts from rest along x, and keeps its speed along y.
struct Accelerating(Cube);

impl Series for Accelerating {
    fn times(&self) -> &[f64] {
        &[0.0, 1.0, 2.0]
    }
    fn load(&self, step: usize) -> Result<SharedMesh<'_>, BoxError> {
        Ok(Arc::new(on_cells(&self.0, |_| [0.8 * step as f64, 0.2, 0.0])))
    }
}

#[test]
fn pathlines_in_cell_data_follow_the_change_in_time() {
    for kind in KINDS {
        let series = Accelerating(Cube::new(kind, 3).warped());
        let tracer = Tracer::new("f", Settings::default());
        let traced =
            tracer.pathlines(&Timeline::new(&series), &[[0.1, 0.2, 0.4]], 0.0).unwrap().remove(0);
        assert_eq!(traced.stop, Stop::Boundary);
        assert_near(traced.end()[0], 1.0, 1e-8);
        for sample in &traced.samples {
            let exact = [0.1 + 0.4 * sample.time.powi(2), 0.2 + 0.2 * sample.time, 0.4];
            assert!(distance(sample.point, exact) < 1e-4, "{kind:?} {sample:?}");
        }
    }
}
