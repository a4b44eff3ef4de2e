//! The triangles of a swept grid, and the sums of their normals.
//!
//! A table with a place for each edge of two layers gives the numbers of the points. Only the places
//! of crossed edges are ever written or read, so it is never cleared.

use glam::DVec3;
use rayon::prelude::*;

use super::layer::{CrossedCell, CrossedLayer};
use super::{GridSweep, SLAB};
use crate::extract::Surface;
use crate::index::key::{self, Key};
use crate::mesh::{CORNERS, ElementDescription, MarchingCase, Point};
use crate::shape::Hexahedron;
use crate::slices::split;

/// What is found beside the triangles.
pub(super) struct Connected {
    /// For each point, the sum of its triangles' normals by area.
    pub sums: Vec<DVec3>,
    /// The key and the number of each point on a cell that is left out.
    pub shared_points: Vec<(Key, u32)>,
}

/// One slab's share of the surface's arrays.
struct SlabOutput<'s> {
    triangles: &'s mut [[u32; 3]],
    sides: &'s mut [u8],
    elements: &'s mut [usize],
    sums: &'s mut [DVec3],
}

impl GridSweep<'_> {
    /// Gives a surface that has the layers' points their triangles.
    pub(super) fn connect(&self, layers: &[CrossedLayer], surface: &mut Surface) -> Connected {
        let per_slab = |count: fn(&CrossedLayer) -> usize| {
            layers.chunks(SLAB).map(move |slab| slab.iter().map(count).sum::<usize>())
        };
        let triangle_counts = per_slab(|layer| layer.triangle_count);
        let total = triangle_counts.clone().sum();
        let Surface { points, triangles, edges, elements, .. } = surface;
        let make_cells = || {
            *triangles = vec![[0; 3]; total];
            *edges = vec![0; total];
            *elements = vec![0; total];
        };
        // Unlike vectors, arrays of zeros come from the system with no pass over them.
        let (zeros, ()) = rayon::join(|| vec![[0.0; 3]; points.len()], make_cells);
        let mut sums = Vec::from_iter(zeros.into_iter().map(DVec3::from));

        let outputs = (
            split(triangles, triangle_counts.clone()),
            split(edges, triangle_counts.clone()),
            split(elements, triangle_counts),
            split(&mut sums, per_slab(|layer| layer.edges.len())),
        );
        let of_slab = |table: &mut _, (number, (triangles, sides, elements, sums))| {
            let output = SlabOutput { triangles, sides, elements, sums };
            self.connect_slab(&layers[number * SLAB..], points, table, output)
        };
        let slabs = outputs.into_par_iter().enumerate();
        let rests: Vec<Connected> = slabs.map_init(|| EdgeTable::new(self), of_slab).collect();

        for (rest, next) in rests.iter().zip(layers.iter().step_by(SLAB).skip(1)) {
            sums[next.first_point..]
                .iter_mut()
                .zip(&rest.sums)
                .for_each(|(sum, more)| *sum += more);
        }
        let shared_points = rests.into_iter().flat_map(|rest| rest.shared_points).collect();
        Connected { sums, shared_points }
    }

    /// Connects the first slab of `layers`. The sums that it returns are for the layer after that.
    fn connect_slab(
        &self,
        layers: &[CrossedLayer],
        points: &[Point],
        table: &mut EdgeTable,
        output: SlabOutput,
    ) -> Connected {
        let cases = Hexahedron.reference().marching_cases();
        let first_point = layers[0].first_point;
        let beyond = layers.get(SLAB).map_or(0, |next| next.edges.len());
        let mut sums = vec![DVec3::ZERO; output.sums.len() + beyond];
        let mut shared_points = Vec::new();
        let mut count = 0;
        table.enter(&layers[0]);
        for [layer, above] in layers.array_windows().take(SLAB) {
            table.enter(above);
            let first_triangle = count;
            for &cell in &layer.cells {
                let case = cell.case(cases);
                let slot = self.slot(layer.k, cell.vertex);
                let edges = case.edges.as_flattened();
                let own = &case.triangles.as_flattened()[..usize::from(case.triangle_count)];
                for &[a, b, c, sides] in own {
                    // The remainder changes nothing, but spares the bounds check.
                    let edge = |corner: u8| edges[usize::from(corner) % MarchingCase::MOST_EDGES];
                    let number = |corner: u8| table.number(cell, edge(corner));
                    output.triangles[count] = [number(a), number(b), number(c)];
                    output.sides[count] = sides;
                    output.elements[count] = slot;
                    count += 1;
                }
            }
            // In a loop of its own, this work does not wait for each cell's unforeseen count.
            for triangle in &output.triangles[first_triangle..count] {
                let point = |corner: usize| DVec3::from(points[triangle[corner] as usize]);
                let normal = (point(1) - point(0)).cross(point(2) - point(0));
                triangle.iter().for_each(|&point| sums[point as usize - first_point] += normal);
            }
            for &cell in &layer.left_out {
                let case = cell.case(cases);
                let edges = &case.edges.as_flattened()[..usize::from(case.edge_count)];
                let shared = |&edge| (self.key(layer.k, cell, edge), table.number(cell, edge));
                shared_points.extend(edges.iter().map(shared));
            }
        }
        let rest = sums.split_off(output.sums.len());
        output.sums.copy_from_slice(&sums);
        Connected { sums: rest, shared_points }
    }

    /// The name by which the general path knows the point on an edge of a cell in layer `k`.
    fn key(&self, k: usize, cell: CrossedCell, edge: [u8; 2]) -> Key {
        let [_, row, layer] = self.strides();
        let [from, to] = edge.map(|corner| {
            let [a, b, c] = CORNERS[usize::from(corner)];
            (cell.vertex as usize + a + row * b + layer * (k + c)) as Key
        });
        key::between(from, to)
    }
}

/// The numbers of the points on the edges that begin in two consecutive layers.
struct EdgeTable {
    /// Three for each vertex of the even layer, and then likewise for the odd one.
    numbers: Vec<u32>,
    /// For the two corners of each of a cell's edges, its place if the cell begins the lower layer.
    places: [[usize; 8]; 8],
    strides: [usize; 3],
}

impl EdgeTable {
    fn new(sweep: &GridSweep) -> Self {
        let strides = sweep.strides();
        Self { numbers: vec![0; 2 * 3 * strides[2]], places: [[0; 8]; 8], strides }
    }

    /// Makes a layer the upper one.
    fn enter(&mut self, layer: &CrossedLayer) {
        let [_, row, vertices] = self.strides;
        let start = |k: usize| 3 * vertices * (k % 2);
        for (number, edge) in (layer.first_point as u32..).zip(&layer.edges) {
            self.numbers[start(layer.k) + 3 * edge.vertex as usize + usize::from(edge.axis)] =
                number;
        }
        for &[from, to] in Hexahedron.reference().edges() {
            let [a, b, c] = [0, 1, 2].map(|axis| CORNERS[from][axis].min(CORNERS[to][axis]));
            let is_along = |&axis: &usize| CORNERS[from][axis] != CORNERS[to][axis];
            let axis = (0..3).find(is_along).expect("the ends of an edge differ");
            let place = start(layer.k + 1 + c) + 3 * (a + row * b) + axis;
            self.places[from][to] = place;
            self.places[to][from] = place;
        }
    }

    /// The number of the point on an edge of a cell between the two layers.
    #[inline(always)]
    fn number(&self, cell: CrossedCell, [from, to]: [u8; 2]) -> u32 {
        let place = self.places[usize::from(from) % 8][usize::from(to) % 8];
        self.numbers[3 * cell.vertex as usize + place]
    }
}
