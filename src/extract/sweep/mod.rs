//! The level of a field on a structured grid, row by row and with no hashing.
//!
//! As in Schroeder, Maynard and Geveci's Flying Edges, a first pass finds what is crossed and counts
//! it, so that the later ones write each point and triangle straight into its final place. A point
//! is numbered by the grid's edge that it lies on. The few cells that marching cubes cannot take go
//! down the general path, and are attached afterwards.

mod layer;
mod signs;
#[cfg(test)]
mod tests;
mod triangles;

use std::ops::Range;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::Surface;
use super::columns::Column;
use super::level::Level;
use super::pack::PACK;
use super::plan::Plan;
use super::run::{Attempt, Method};
use super::subdivision::lerp;
use super::weld::{SurfacePart, attach};
use crate::index::{Indexed, Sampler};
use crate::mesh::{Bulk, CORNERS};
use crate::shape::Hexahedron;
use crate::slices::split;
use layer::CrossedLayer;

/// A smaller grid is so coarse that most of its cells are refined, which a sweep does not do.
const FEWEST_VERTICES: usize = 32 * 32 * 32;

/// The layers of vertices in one parallel job. So many numbers make a cache line of an array whose
/// last index runs fastest. The rounding of normals depends on it, and so not on the threads.
const SLAB: usize = 8;

/// A grid, and a level that can be swept on it.
pub(super) struct GridSweep<'m> {
    mesh: &'m Indexed<'m>,
    bulk: &'m dyn Bulk,
    /// The number of vertices along each index.
    size: [usize; 3],
    level: &'m Level<'m>,
    sampler: &'m Sampler<'m>,
}

impl<'m> GridSweep<'m> {
    /// `None` unless the mesh is a whole grid, and the level that of a scalar at its vertices.
    pub fn new(mesh: &'m Indexed<'m>, level: &'m Level<'m>) -> Option<Self> {
        let size = mesh.grid_size()?;
        let sampler = level.sampler()?;
        let bulk = mesh.mesh().bulk()?;
        let is_fit = (FEWEST_VERTICES..u32::MAX as usize).contains(&bulk.vertex_bound())
            && !mesh.ranks().is_parallel()
            && sampler.is_linear_scalar()
            && !sampler.is_magnitude()
            && sampler.is_known_by_index();
        is_fit.then_some(Self { mesh, bulk, size, level, sampler })
    }

    /// The surface as one welded part, unless the plan needs more than the values at the vertices.
    /// `general` takes the cells that the sweep leaves out.
    pub fn run(
        &self,
        attempt: &Attempt<'m, '_>,
        general: &impl Method<'m, Item = usize>,
    ) -> Option<SurfacePart> {
        let plan = attempt.plan;
        let is_known_by_index = |column: &Column| column.at_indices(&[], &mut Vec::new());
        if !plan.can_pack(&Hexahedron)
            || !plan.is_continuous()
            || !plan.columns.iter().all(is_known_by_index)
        {
            return None;
        }
        let layers = self.layers(attempt)?;
        let mut surface = self.points(plan, &layers);
        let connected = self.connect(&layers, &mut surface);
        let mut swept = SurfacePart { surface, keys: Vec::new(), sums: connected.sums };

        let left_out = layers
            .iter()
            .flat_map(|layer| layer.left_out.iter().map(|cell| self.slot(layer.k, cell.vertex)));
        let slots = Vec::from_iter(left_out);
        if !slots.is_empty() {
            attach(&mut swept, connected.shared_points, attempt.parts(&slots, general));
        }
        Some(swept)
    }

    /// What is crossed in each layer. `None` if the work is cancelled.
    fn layers(&self, attempt: &Attempt) -> Option<Vec<CrossedLayer>> {
        let spans = self.mesh.run_spans(self.sampler);
        let is_mirrored = self.common_orientation(attempt.plan);
        let count = self.size[2];
        let of_slab = |signs: &mut signs::Signs, first: usize| {
            if attempt.is_futile() {
                return None;
            }
            let end = count.min(first + SLAB);
            signs.read(self, first..count.min(end + 1), spans.as_deref());
            let layer = |k| CrossedLayer::new(self, attempt.plan, signs, k, is_mirrored);
            Some(Vec::from_iter((first..end).map(layer)))
        };
        let firsts = (0..count).into_par_iter().step_by(SLAB);
        let slabs: Option<Vec<_>> = firsts.map_init(Default::default, of_slab).collect();
        let mut layers = Vec::from_iter(slabs?.into_iter().flatten());

        let mut points = 0;
        for layer in &mut layers {
            layer.first_point = points;
            points += layer.edges.len();
        }
        assert!(points < u32::MAX as usize, "a surface has under 4 billion points");
        Some(layers)
    }

    /// Whether the cells are mirrored, if the grid's steps show that all are alike in that and that
    /// none can deviate. No cell's corners need then be looked at.
    fn common_orientation(&self, plan: &Plan) -> Option<bool> {
        let steps = DMat3::from_cols_array_2d(&self.bulk.grid_steps()?);
        let corner = |at: [usize; 3]| (steps * DVec3::from(at.map(|end| end as f64))).to_array();
        let is_linear = !plan.may_deviate() || plan.is_negligible(&CORNERS.map(corner));
        is_linear.then(|| steps.determinant() < 0.0)
    }

    /// A surface with a point on each crossed edge, and no triangles yet.
    fn points(&self, plan: &Plan, layers: &[CrossedLayer]) -> Surface {
        let width = plan.width();
        let counts = || layers.iter().map(|layer| layer.edges.len());
        let total = counts().sum();
        let own_value = if plan.carries_its_level { self.level.value } else { 0.0 };
        let (mut points, mut values) =
            rayon::join(|| vec![[0.0; 3]; total], || vec![own_value; total * width]);

        let shares = split(&mut points, counts())
            .into_par_iter()
            .zip(split(&mut values, counts().map(|count| count * width)));
        shares.zip(layers).for_each(|((points, values), layer)| {
            let mut ends = Vec::new();
            let mut positions = [[0.0; 3]; 2 * PACK];
            let mut rows = Vec::new();
            let mut scratch = Vec::new();
            for edges in packs(layer.edges.len()) {
                layer.ends(self, edges.clone(), &mut ends);
                self.bulk.points(&ends, &mut positions[..ends.len()]);
                let shares = &layer.shares[edges.clone()];
                let lines = positions.as_chunks().0.iter().zip(shares);
                for (point, (&[from, to], &t)) in points[edges.clone()].iter_mut().zip(lines) {
                    *point = std::array::from_fn(|axis| lerp(from[axis], to[axis], t));
                }
                if plan.carries_its_level || width == 0 {
                    continue;
                }
                let read = |column: &Column, values: &mut _| column.at_indices(&ends, values);
                plan.columns.read(ends.len(), &mut rows, &mut scratch, read);
                let own = values[edges.start * width..].chunks_exact_mut(width);
                for (row, (both, &t)) in own.zip(rows.chunks_exact(2 * width).zip(shares)) {
                    for (k, value) in row.iter_mut().enumerate() {
                        *value = lerp(both[k], both[width + k], t);
                    }
                }
            }
        });
        Surface { points, values, width, ..Surface::default() }
    }

    /// How much greater the index of the next vertex is along each axis.
    fn strides(&self) -> [usize; 3] {
        let [ni, nj, _] = self.size;
        [1, ni, ni * nj]
    }

    /// The slot of the cell whose lowest corner is a vertex of layer `k`.
    #[inline(always)]
    fn slot(&self, k: usize, vertex: u32) -> usize {
        let [ni, nj, _] = self.size;
        let row = vertex / ni as u32;
        (vertex - row) as usize + k * (ni - 1) * (nj - 1)
    }
}

/// The places below `count`, as many at a time as a pack has.
fn packs(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(PACK).map(move |start| start..count.min(start + PACK))
}
