//! The mesh that the benchmarks share: a unit cube of tetrahedra, with a scalar and a flow on it.

use vinea::Point;
use vinea::grid::{ArrayField, Unstructured};
use vinea::shape::Tetrahedron;

pub struct Tetrahedra {
    pub points: Vec<Point>,
    /// All positively oriented.
    pub cells: Vec<[u32; 4]>,
    pub pressure: Vec<f64>,
    velocity: Vec<f64>,
}

impl Tetrahedra {
    /// So many small cubes along each `side`, of six tetrahedra each.
    pub fn cube(side: u32) -> Self {
        let lattice = |n: u32| (0..n * n * n).map(move |i| [i % n, i / n % n, i / n / n]);
        // The inside is bent, so that no plane meets a whole layer of vertices.
        let bend = |[x, y, z]: Point| {
            let bump = 3.0 * x * (1.0 - x) * y * (1.0 - y) * z * (1.0 - z);
            [x + bump, y - 0.7 * bump, z + 0.5 * bump]
        };
        let points: Vec<Point> =
            lattice(side + 1).map(|at| bend(at.map(|i| f64::from(i) / f64::from(side)))).collect();
        let [x, y, z] = [1, side + 1, (side + 1) * (side + 1)];
        let ring = [x, x + y, y, y + z, z, z + x, x];
        let around_diagonal = |[i, j, k]: [u32; 3]| {
            let low = i * x + j * y + k * z;
            (0..6).map(move |k| [0, ring[k], ring[k + 1], x + y + z].map(|v| low + v))
        };
        let gyroid = |point: &Point| {
            let [x, y, z] = point.map(|x| 6.0 * x + 0.1);
            x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos()
        };
        Self {
            cells: lattice(side).flat_map(around_diagonal).collect(),
            pressure: points.iter().map(gyroid).collect(),
            velocity: points.iter().flat_map(|&[x, y, _]| [0.5 - y, x - 0.5, 0.02]).collect(),
            points,
        }
    }

    /// Borrows the arrays, with the fields `pressure` and `velocity`.
    pub fn mesh(&self) -> Unstructured<'_> {
        let pressure = ArrayField::on_vertices("pressure", 1, &self.pressure[..]);
        let velocity = ArrayField::on_vertices("velocity", 3, &self.velocity[..]);
        Unstructured::uniform(&self.points[..], Tetrahedron, self.cells.as_flattened())
            .and_then(|mesh| mesh.with_array(pressure)?.with_array(velocity))
            .expect("the arrays fit each other")
    }
}
