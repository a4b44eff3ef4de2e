//! Linear finite elements for −Δu = f, on tetrahedra that are refined where u bends.
//!
//! Points, elements and values all change from step to step. One call makes them a mesh.

mod common;

use std::collections::HashMap;

use glam::{DMat3, DVec3};
use vinea::Mesh3d;
use vinea::grid::{ArrayField, GridError, Unstructured};
use vinea::scene::{Clip, Content, Layer, Scene, Style};
use vinea::shape::Tetrahedron;

const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The vertices of one of a cell's [`EDGES`], the lower first.
fn ends(cell: [usize; 4], [i, j]: [usize; 2]) -> [usize; 2] {
    [cell[i].min(cell[j]), cell[i].max(cell[j])]
}

/// The load f, which is concentrated on a ring.
fn source(point: DVec3) -> f64 {
    let ring = ((point.truncate() - 0.5).length() - 0.27).hypot(point.z - 0.5);
    400.0 * (-(ring / 0.05).powi(2)).exp()
}

/// What the finite elements need of a tetrahedron.
struct CellGeometry {
    volume: f64,
    centre: DVec3,
    /// The gradients of its four hat functions.
    gradients: [DVec3; 4],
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
        // Six tetrahedra lie around the diagonal from corner 0 to corner 7.
        let cells = [1, 3, 2, 6, 4, 5, 1].windows(2).map(|pair| [0, pair[0], pair[1], 7]).collect();
        let mut poisson = Self { points, cells, u: vec![0.0; 8] };
        for _ in 0..9 {
            poisson.refine(vec![true; poisson.cells.len()]);
        }
        poisson
    }

    fn geometry(&self, cell: [usize; 4]) -> CellGeometry {
        let [a, b, c, d] = cell.map(|vertex| DVec3::from(self.points[vertex]));
        let edges = DMat3::from_cols(b - a, c - a, d - a);
        let inverse = edges.inverse();
        let [u, v, w] = [0, 1, 2].map(|row| inverse.row(row));
        CellGeometry {
            volume: edges.determinant().abs() / 6.0,
            centre: (a + b + c + d) / 4.0,
            gradients: [-u - v - w, u, v, w],
        }
    }

    /// The load of some `f` less the stiffness matrix times `u`. It is zero on the walls.
    fn residual(&self, geometry: &[CellGeometry], u: &[f64], f: impl Fn(DVec3) -> f64) -> Vec<f64> {
        let is_free = |vertex: usize| self.points[vertex].iter().all(|&x| 0.0 < x && x < 1.0);
        let mut sums = vec![0.0; u.len()];
        for (cell, CellGeometry { volume, centre, gradients }) in self.cells.iter().zip(geometry) {
            let slope: DVec3 = (0..4).map(|i| gradients[i] * u[cell[i]]).sum();
            let load = f(*centre) / 4.0;
            for (&vertex, gradient) in cell.iter().zip(gradients) {
                if is_free(vertex) {
                    sums[vertex] += volume * (load - gradient.dot(slope));
                }
            }
        }
        sums
    }

    /// Solves by conjugate gradients, and returns each cell's share of the error.
    fn solve(&mut self) -> Vec<f64> {
        let geometry: Vec<_> = self.cells.iter().map(|&cell| self.geometry(cell)).collect();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut residual = self.residual(&geometry, &self.u, source);
        let mut direction = residual.clone();
        let mut norm = dot(&residual, &residual);
        while norm > 1e-12 {
            let change = self.residual(&geometry, &direction, |_| 0.0);
            let step = -norm / dot(&direction, &change);
            for vertex in 0..self.u.len() {
                self.u[vertex] += step * direction[vertex];
                residual[vertex] += step * change[vertex];
            }
            let before = norm;
            norm = dot(&residual, &residual);
            for (direction, residual) in direction.iter_mut().zip(&residual) {
                *direction = residual + norm / before * *direction;
            }
        }
        let error =
            |cell: &CellGeometry| cell.volume.powf(5.0 / 3.0) * (source(cell.centre) + 2.0).powi(2);
        geometry.iter().map(error).collect()
    }

    /// Bisects the marked cells, and then those that this leaves hanging.
    fn refine(&mut self, mut marked: Vec<bool>) {
        let mut midpoints = HashMap::new();
        while marked.contains(&true) {
            for number in (0..marked.len()).filter(|&number| marked[number]) {
                self.bisect(number, &mut midpoints);
            }
            let is_hanging = |&cell: &[usize; 4]| {
                EDGES.iter().any(|&edge| midpoints.contains_key(&ends(cell, edge)))
            };
            marked = self.cells.iter().map(is_hanging).collect();
        }
    }

    /// Halves a cell at its longest edge, whose midpoint a neighbour may have made already.
    fn bisect(&mut self, number: usize, midpoints: &mut HashMap<[usize; 2], usize>) {
        let cell = self.cells[number];
        let line = |edge| ends(cell, edge).map(|vertex| DVec3::from(self.points[vertex]));
        // Neighbours must agree among edges of one length, so the vertices break a tie.
        let rank = |&edge: &[usize; 2]| {
            let [from, to] = line(edge);
            (from.distance_squared(to).to_bits(), ends(cell, edge))
        };
        let longest = EDGES.into_iter().max_by_key(rank).expect("a cell has edges");
        let [from, to] = line(longest);
        let [a, b] = ends(cell, longest);
        let midpoint = *midpoints.entry([a, b]).or_insert_with(|| {
            self.points.push(from.midpoint(to).into());
            self.u.push(0.5 * (self.u[a] + self.u[b]));
            self.points.len() - 1
        });
        let mut other_half = cell;
        other_half[longest[1]] = midpoint;
        self.cells[number][longest[0]] = midpoint;
        self.cells.push(other_half);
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
            if step < steps {
                let worst = errors.iter().copied().fold(0.0, f64::max);
                poisson.refine(errors.iter().map(|&error| error > 0.4 * worst).collect());
            }
        }
        Ok(monitor.finish(&poisson.as_mesh()?)?)
    })?;
    println!("finished with {} tetrahedra", poisson.cells.len());
    Ok(())
}
