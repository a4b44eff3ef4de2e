//! Linear finite elements for −Δu = f, on tetrahedra that are refined where u bends.
//!
//! Points, elements and values all change from step to step. One call makes them a mesh.

mod common;

use std::collections::HashMap;

use glam::DVec3;
use vinea::Mesh3d;
use vinea::grid::{ArrayField, GridError, Unstructured};
use vinea::scene::{Clip, Content, Layer, Scene, Style};
use vinea::shape::Tetrahedron;

const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

fn source(point: DVec3) -> f64 {
    let ring = ((point.truncate() - 0.5).length() - 0.27).hypot(point.z - 0.5);
    400.0 * (-(ring / 0.05).powi(2)).exp()
}

/// The unit cube, with u = 0 on its walls.
struct Poisson {
    points: Vec<[f64; 3]>,
    cells: Vec<[usize; 4]>,
    u: Vec<f64>,
}

impl Poisson {
    fn new() -> Self {
        let points = (0..8).map(|i| [0, 1, 2].map(|axis| f64::from(i >> axis & 1))).collect();
        let cells = [1, 3, 2, 6, 4, 5, 1].windows(2).map(|pair| [0, pair[0], pair[1], 7]).collect();
        let mut poisson = Self { points, cells, u: vec![0.0; 8] };
        (0..9).for_each(|_| poisson.refine(vec![true; poisson.cells.len()]));
        poisson
    }

    /// A cell's volume, centre, and the gradients of its four hat functions.
    fn geometry(&self, cell: [usize; 4]) -> (f64, DVec3, [DVec3; 4]) {
        let [a, b, c, d] = cell.map(|v| DVec3::from(self.points[v]));
        let edges = glam::DMat3::from_cols(b - a, c - a, d - a);
        let [u, v, w] = [0, 1, 2].map(|row| edges.inverse().row(row));
        (edges.determinant().abs() / 6.0, (a + b + c + d) / 4.0, [-u - v - w, u, v, w])
    }

    /// Solves by conjugate gradients, and returns each cell's share of the error.
    fn solve(&mut self) -> Vec<f64> {
        let geometry: Vec<_> = self.cells.iter().map(|&cell| self.geometry(cell)).collect();
        let is_free = |v: usize| self.points[v].iter().all(|&x| x > 0.0 && x < 1.0);
        let assemble = |u: &[f64], load: f64| {
            let mut sums = vec![0.0; u.len()];
            for (cell, (volume, centre, hats)) in self.cells.iter().zip(&geometry) {
                let slope: DVec3 = (0..4).map(|i| hats[i] * u[cell[i]]).sum();
                let forcing = if load == 0.0 { 0.0 } else { load * source(*centre) / 4.0 };
                (0..4)
                    .filter(|&i| is_free(cell[i]))
                    .for_each(|i| sums[cell[i]] += volume * (forcing - hats[i].dot(slope)));
            }
            sums
        };
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut residual = assemble(&self.u, 1.0);
        let mut direction = residual.clone();
        let mut norm = dot(&residual, &residual);
        while norm > 1e-12 {
            let change = assemble(&direction, 0.0);
            let step = -norm / dot(&direction, &change);
            self.u.iter_mut().zip(&direction).for_each(|(u, d)| *u += step * d);
            residual.iter_mut().zip(&change).for_each(|(r, c)| *r += step * c);
            let before = std::mem::replace(&mut norm, dot(&residual, &residual));
            direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + norm / before * *d);
        }
        geometry
            .iter()
            .map(|(volume, centre, _)| volume.powf(5.0 / 3.0) * (source(*centre) + 2.0).powi(2))
            .collect()
    }

    /// Bisects the marked cells at their longest edge, and then those that this leaves hanging.
    fn refine(&mut self, mut marked: Vec<bool>) {
        let mut midpoints: HashMap<[usize; 2], usize> = HashMap::new();
        let ends =
            |cell: [usize; 4], [i, j]: [usize; 2]| [cell[i].min(cell[j]), cell[i].max(cell[j])];
        while marked.contains(&true) {
            for number in (0..marked.len()).filter(|&number| marked[number]) {
                let cell = self.cells[number];
                let line = |edge| ends(cell, edge).map(|v| DVec3::from(self.points[v]));
                let rank = |&edge: &[usize; 2]| {
                    (line(edge)[0].distance_squared(line(edge)[1]).to_bits(), ends(cell, edge))
                };
                let longest = EDGES.into_iter().max_by_key(rank).unwrap_or_default();
                let [a, b] = ends(cell, longest);
                let middle = line(longest)[0].midpoint(line(longest)[1]);
                let midpoint = *midpoints.entry([a, b]).or_insert_with(|| {
                    self.points.push(middle.into());
                    self.u.push(0.5 * (self.u[a] + self.u[b]));
                    self.points.len() - 1
                });
                self.cells[number][longest[0]] = midpoint;
                self.cells.push(std::array::from_fn(|i| {
                    if i == longest[1] { midpoint } else { cell[i] }
                }));
            }
            marked = self
                .cells
                .iter()
                .map(|&cell| EDGES.iter().any(|&edge| midpoints.contains_key(&ends(cell, edge))))
                .collect();
        }
    }

    fn as_mesh(&self) -> Result<impl Mesh3d, GridError> {
        Unstructured::uniform(&self.points, Tetrahedron, self.cells.as_flattened())?
            .with_array(ArrayField::on_vertices("u", 1, &self.u))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::default();
    let mut surface = Layer::new(Content::surface()).coloured_by("u");
    surface.style = Style::Both;
    scene.layers.push(surface);
    scene.clips.push(Clip::plane([0.0, 0.0, 1.0], 0.5));
    let (options, steps) = common::options("Adaptive elements", scene, 16)?;

    let mut poisson = Poisson::new();
    vinea::run(options, |monitor| {
        for step in 1..=steps {
            let errors = poisson.solve();
            monitor.plot("estimated error", errors.iter().sum::<f64>().sqrt());
            if monitor.show(&poisson.as_mesh()?)?.is_stop() {
                return Ok(());
            }
            let worst = errors.iter().copied().fold(0.0, f64::max);
            poisson
                .refine(errors.iter().map(|&error| step < steps && error > 0.4 * worst).collect());
        }
        Ok(monitor.finish(&poisson.as_mesh()?)?)
    })?;
    println!("finished with {} tetrahedra", poisson.cells.len());
    Ok(())
}
