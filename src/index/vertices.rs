//! Passes over the vertices of a mesh that is read in bulk.
//!
//! A vertex has up to two dozen elements, so whatever can be had from the vertices alone is several
//! times cheaper there.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::traversal::parts;
use super::{Batch, Indexed};
use crate::mesh::Bulk;

/// With more vertex indices for each slot than this, most are not in use, and a pass over them all
/// would cost more than it saves.
pub(super) const SPARSEST: usize = 32;

/// The order in which a pass takes the vertices: job by job, and within a job in runs.
///
/// A grid's job is a few layers, and takes the same row of each in turn. Whichever index runs
/// fastest in a solver's array, a cache line is then used up while it is there.
#[derive(Clone, Copy)]
struct VertexOrder {
    count: usize,
    job: usize,
    layer: usize,
    run: usize,
}

impl VertexOrder {
    fn new(mesh: &Indexed) -> Option<Self> {
        /// So many indices and positions fit the first-level cache.
        const RUN: usize = 512;
        /// Fewer vertices would not repay a parallel job.
        const JOB: usize = 16 * RUN;
        /// So many numbers of single precision make a cache line.
        const LAYERS: usize = 16;
        /// A shorter row would not repay its calls.
        const SHORTEST_ROW: usize = 32;

        let count = mesh.dense_bulk()?.vertex_bound();
        Some(match mesh.grid_size() {
            Some([ni, nj, nk]) if ni >= SHORTEST_ROW && nk > LAYERS => {
                Self { count, job: LAYERS * ni * nj, layer: ni * nj, run: ni }
            }
            _ => Self { count, job: JOB, layer: JOB, run: RUN },
        })
    }

    fn runs(self, job: usize) -> impl Iterator<Item = Range<usize>> {
        let start = job * self.job;
        let end = self.count.min(start + self.job);
        let in_each_layer = move |first: usize| (first..end).step_by(self.layer);
        let starts = (start..start + self.layer).step_by(self.run).flat_map(in_each_layer);
        starts.map(move |start| start..end.min(start + self.run))
    }
}

impl<'m> Indexed<'m> {
    /// The mesh's `Bulk`, if it has one and uses a fair share of its vertex indices.
    pub(super) fn dense_bulk(&self) -> Option<&'m dyn Bulk> {
        self.bulk.filter(|bulk| bulk.vertex_bound() / SPARSEST <= self.slots())
    }

    /// The number of vertices along each index, if the mesh is one whole block of hexahedra.
    pub(crate) fn grid_size(&self) -> Option<[usize; 3]> {
        let bulk = self.bulk?;
        let fits = |size: &[usize; 3]| {
            size.iter().all(|&vertices| vertices > 1)
                && size.iter().product::<usize>() == bulk.vertex_bound()
                && size.iter().map(|vertices| vertices - 1).product::<usize>() == self.slots()
        };
        bulk.grid_size().filter(fits)
    }

    /// Something for each vertex index. `fill` writes it for a batch's indices, and says whether it
    /// could.
    pub(super) fn for_each_vertex<T: Copy + Default + Send>(
        &self,
        fill: impl Fn(&mut Batch, &mut [T]) -> bool + Sync,
    ) -> Option<Vec<T>> {
        let order = VertexOrder::new(self)?;
        let of_job = |batch: &mut Batch, (job, out): (usize, &mut [T])| {
            let first = job * order.job;
            order.runs(job).all(|run| {
                batch.indices.clear();
                batch.indices.extend(run.clone());
                fill(batch, &mut out[run.start - first..run.end - first])
            })
        };
        let mut all = vec![T::default(); order.count];
        let jobs = all.par_chunks_mut(order.job).enumerate();
        let is_filled = jobs.map_init(Batch::default, of_job).all(|is_filled| is_filled);
        is_filled.then_some(all)
    }

    /// Joins what `of_batch` finds for the indices of the vertices that are in use. `None` if that
    /// gives up, or unless all elements are straight, are shown and have one shape.
    pub(super) fn reduce_vertices<T: Send>(
        &self,
        of_batch: impl Fn(&mut Batch) -> Option<T> + Sync,
        join: impl Fn(T, T) -> T + Sync,
    ) -> Option<T> {
        let bulk = self.dense_bulk()?;
        let shape = bulk.shape()?;
        if shape.parametric_degree() > 1 || shape.reference().dimension() != self.dimension() {
            return None;
        }
        let is_used = self.cache.topology.used_vertices.get_or(|| self.used_vertices(bulk));
        let order = VertexOrder::new(self)?;
        let of_job = |batch: &mut Batch, job: usize| {
            let mut found = order.runs(job).map(|run| {
                batch.indices.clear();
                batch.indices.extend(run);
                if let Some(is_used) = is_used {
                    batch.indices.retain(|&index| is_used.get(index) == Some(&true));
                }
                of_batch(batch)
            });
            let first = found.next()??;
            found.try_fold(first, |all, own| Some(join(all, own?)))
        };
        let jobs = (0..order.count.div_ceil(order.job)).into_par_iter();
        jobs.map_init(Batch::default, of_job).try_reduce_with(|a, b| Some(join(a, b)))?
    }

    /// Whether each vertex index is in use. `None` if all are.
    fn used_vertices(&self, bulk: &dyn Bulk) -> Option<Vec<bool>> {
        if self.grid_size().is_some() {
            return None;
        }
        let is_used: Vec<_> = (0..bulk.vertex_bound()).map(|_| AtomicBool::new(false)).collect();
        let note = |indices: &[usize]| {
            for is_used in indices.iter().map(|&index| &is_used[index]) {
                is_used.store(true, Relaxed);
            }
        };
        self.blocks().for_each_init(Batch::default, |batch, block| {
            for slots in parts(block) {
                if self.read_indices(slots.clone(), batch).is_some() {
                    note(&batch.indices);
                } else {
                    self.each(slots, |element| note(element.vertex_indices()));
                }
            }
        });
        let is_used: Vec<bool> = is_used.into_iter().map(AtomicBool::into_inner).collect();
        is_used.contains(&false).then_some(is_used)
    }
}
