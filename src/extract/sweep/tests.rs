//! A swept grid against the same grid taken cell by cell.

use glam::DVec3;

use crate::extract::{Accuracy, Clip, Extraction, Surface};
use crate::grid::{ArrayField, Structured};
use crate::index::Indexed;
use crate::mesh::{Point, node_positions};

/// Rows of one word exactly, of a little more and of less, in a whole number of slabs or not.
const SIZES: [[usize; 3]; 3] = [[64, 23, 24], [65, 30, 17], [21, 40, 41]];

fn wave([x, y, z]: Point) -> f64 {
    (4.0 * x).sin() * (3.0 * y).cos() + (5.0 * z).sin() * x
}

/// Uniform and mirrored, rectilinear, and bent. Each about fills the unit cube.
fn grids(size: [usize; 3]) -> [Structured<'static>; 3] {
    let [x, y, z] = size.map(|count| 1.0 / (count - 1) as f64);
    let steps = [[-x, 0.0, 0.0], [0.1 * y, y, 0.0], [0.0, 0.0, z]];
    let mirrored = Structured::oblique(size, [1.0, 0.0, 0.0], steps).unwrap();
    let axis = |count: usize| Vec::from_iter((0..count).map(|i| (i as f64 / count as f64).tan()));
    let bend = |[x, y, z]: Point| [1.0 - x, y + 0.2 * x * z, z];
    let bent = Vec::from_iter(node_positions(&mirrored).into_iter().map(bend));
    let bent = Structured::curvilinear(size, bent).unwrap();
    [mirrored, Structured::rectilinear(size.map(axis)).unwrap(), bent]
}

/// Each triangle by its element and its centre, with its area, the sides shown, and the sums of its
/// corners' values and normals.
fn triangles(surface: &Surface) -> Vec<(usize, Vec<f64>)> {
    let describe = |(number, triangle): (usize, &[u32; 3])| {
        let mut numbers = Vec::new();
        numbers
            .extend(triangle.iter().map(|&point| surface.point(point)).sum::<DVec3>().to_array());
        numbers.extend(surface.doubled_area(triangle).to_array());
        numbers.push(f64::from(surface.edges[number].count_ones()));
        for k in 0..surface.width {
            numbers.push(triangle.iter().map(|&point| surface.values(point as usize)[k]).sum());
        }
        // Normals have single precision.
        let normal = |&point: &u32| DVec3::from(surface.normals[point as usize].map(f64::from));
        numbers.extend((1e-5 * triangle.iter().map(normal).sum::<DVec3>()).to_array());
        (surface.elements[number], numbers)
    };
    let mut all = Vec::from_iter(surface.triangles.iter().enumerate().map(describe));
    all.sort_by_key(|(element, _)| *element);
    all
}

#[track_caller]
fn assert_same(swept: &Surface, general: &Surface) {
    assert!(general.triangles.len() > 500);
    assert_eq!(swept.points.len(), general.points.len());
    assert_eq!(swept.triangles.len(), general.triangles.len());
    for (own, other) in triangles(swept).iter().zip(&triangles(general)) {
        let is_near = own.1.iter().zip(&other.1).all(|(a, b)| (a - b).abs() < 1e-9);
        assert!(own.0 == other.0 && is_near, "{own:?} and {other:?}");
    }
}

#[test]
fn a_sweep_gives_the_triangles_of_the_general_path() {
    let stepped = |point| (40.0 * wave(point)).round() / 40.0;
    let masked = |point: Point| if point[1] + point[2] > 1.3 { f64::NAN } else { wave(point) };
    let fields: [&dyn Fn(Point) -> f64; 3] = [&wave, &stepped, &masked];
    // No cell is looked at, all are but none deviates, and some are refined.
    let accuracies = [0.05, 0.004, 0.0003].map(|tolerance| Accuracy::new(tolerance, 1 << 20));
    for (turn, size) in SIZES.into_iter().enumerate() {
        for (number, grid) in grids(size).into_iter().enumerate() {
            let points = node_positions(&grid);
            let values = Vec::from_iter(points.iter().copied().map(fields[(number + turn) % 3]));
            let grid = grid.with_array(ArrayField::on_vertices("f", 1, values)).unwrap();
            let places = ArrayField::on_vertices("place", 3, points.as_flattened().to_vec());
            let grid = grid.with_array(places).unwrap();
            let mesh = Indexed::new(&grid);
            let all = || Extraction::new(&mesh).with_accuracy(accuracies[turn]);

            let coloured = || all().coloured_by("f").unwrap();
            let general = coloured().without_fast_path().level("f", &[0.5]).unwrap();
            let swept = coloured().level("f", &[0.5]).unwrap();
            assert_same(&swept, &general);
            assert_ne!(swept.triangles, general.triangles, "a sweep numbers points otherwise");

            // This second sweep skips the rows whose range misses the level.
            let clipped = || all().carrying("place").unwrap().clipped(Clip::super_level("f", 0.25));
            let general = clipped().unwrap().without_fast_path().cut();
            assert_same(&clipped().unwrap().cut(), &general);
        }
    }
}

#[test]
fn a_sweep_is_the_same_on_any_number_of_threads() {
    let [grid, ..] = grids(SIZES[2]);
    let values = Vec::from_iter(node_positions(&grid).into_iter().map(wave));
    let grid = grid.with_array(ArrayField::on_vertices("f", 1, values)).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Extraction::new(&Indexed::new(&grid)).level("f", &[0.0, 0.3, 9.0]).unwrap())
    });
    assert!(one.area() > 2.0 && one == three);
}
