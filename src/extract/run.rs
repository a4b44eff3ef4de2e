//! The parallel run over the elements of one extraction, within a budget.
//!
//! A run that exceeds the budget starts again with a larger tolerance. Whether it does depends on
//! totals only, so not on how the threads or the ranks shared the work.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::accuracy::Accuracy;
use super::builder::SurfaceBuilder;
use super::gather::gathered;
use super::level::Level;
use super::pack::{PACK, Pack, PackReader};
use super::plan::{Demand, Plan};
use super::shading::Shading;
use super::subdivision::Subdivision;
use super::surface::CellArray;
use super::weld::{SurfacePart, in_parts, weld};
use super::{Extraction, Note, Surface};
use crate::index::Sampler;

/// What to extract, apart from the elements themselves.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub level: Option<&'a Level<'a>>,
    pub shading: Shading<'a>,
    /// Whether each item has its own points even where all fields are continuous.
    pub apart: bool,
}

/// In place of a face: an element of dimension two or less, as a whole.
pub(super) const WHOLE: usize = usize::MAX;

/// An element by its slot, or a face by the slot and its number.
pub(super) trait Item: Sync {
    fn slot(&self) -> usize;

    /// The face of the element, if the item is one.
    fn face(&self) -> Option<usize> {
        None
    }
}

impl Item for usize {
    fn slot(&self) -> usize {
        *self
    }
}

impl Item for (usize, usize) {
    fn slot(&self) -> usize {
        self.0
    }

    fn face(&self) -> Option<usize> {
        (self.1 != WHOLE).then_some(self.1)
    }
}

/// What a display method makes of each item: on a fast path in the usual case, and on a general one
/// in any. Both give the same surface.
pub(super) trait Method<'m>: Sync {
    type Item: Item;
    /// What each thread needs for itself on the fast path.
    type Buffers: Default;

    /// About how many points and triangles so many items give.
    fn expected_size(&self, items: usize) -> [usize; 2] {
        [items + items / 4, 2 * items + items / 8]
    }

    /// Whether to try [`fast_path`](Self::fast_path) at all.
    fn has_fast_path(&self, _plan: &Plan) -> bool {
        false
    }

    /// Adds the first of some items whose elements have `N` vertices, and says how many. It stops
    /// at one that it must leave to [`general_path`](Self::general_path).
    fn fast_path<const N: usize>(
        &self,
        _plan: &Plan,
        _items: &[Self::Item],
        _pack: Pack,
        _buffers: &mut Self::Buffers,
        _builder: &mut SurfaceBuilder,
    ) -> usize {
        0
    }

    /// Adds an item whose element is loaded.
    fn general_path(
        &self,
        item: &Self::Item,
        element: &mut Subdivision<'m, '_>,
        builder: &mut SurfaceBuilder,
    );

    /// What belongs to the surface beside the items, and can be made only once they are `done`.
    fn remainder(
        &self,
        _attempt: &Attempt<'m, '_>,
        _items: &[Self::Item],
        _done: &[SurfacePart],
    ) -> Vec<SurfacePart> {
        Vec::new()
    }
}

/// One run by one plan.
pub(super) struct Attempt<'m, 'p> {
    extraction: &'m Extraction<'m>,
    pub plan: &'p Plan<'m>,
    shading: Shading<'m>,
    /// Whether items share the points that they have in common.
    shares_points: bool,
    /// The triangles and segments so far of the items that were bisected.
    refined_cells: AtomicUsize,
    splits: AtomicUsize,
    failed_trial: AtomicBool,
}

impl<'m> Attempt<'m, '_> {
    /// Runs a method on each item, in parallel.
    pub fn parts<M: Method<'m>>(&self, items: &[M::Item], method: &M) -> Vec<SurfacePart> {
        if items.is_empty() {
            return Vec::new();
        }
        in_parts(items, self.shading.needs_sums(), |items| {
            let size = method.expected_size(items.len());
            let mut worker = Worker {
                attempt: self,
                method,
                element: Subdivision::new(self.plan),
                buffers: M::Buffers::default(),
                builder: SurfaceBuilder::new(self.plan.width(), self.shares_points, size),
            };
            worker.builder.surface.cell_arrays = self.extraction.empty_cell_arrays();
            let mut reader = PackReader::default();
            for pack in items.chunks(PACK) {
                if self.is_futile() {
                    break;
                }
                if self.extraction.on_cells.is_empty() {
                    worker.add(pack, &mut reader);
                } else {
                    worker.add_with_cell_data(pack, &mut reader);
                }
            }
            self.shading.prepare(worker.builder.finish())
        })
    }

    /// The same, with the method's remainder.
    pub fn all_parts<M: Method<'m>>(&self, items: &[M::Item], method: &M) -> Vec<SurfacePart> {
        let mut parts = self.parts(items, method);
        if !self.is_futile() {
            let remainder = method.remainder(self, items, &parts);
            parts.extend(remainder);
        }
        parts
    }

    /// Makes the counts those of all partitions, so that all go on alike.
    fn count_all_ranks(&self) {
        let own = [&self.refined_cells, &self.splits].map(|count| count.load(Relaxed));
        let ([refined_cells, splits], failed_trial) = self.extraction.mesh.ranks().reduce(
            (own, self.failed_trial.load(Relaxed)),
            |(a, has_a_failed), (b, has_b_failed)| {
                ([a[0] + b[0], a[1] + b[1]], has_a_failed || has_b_failed)
            },
        );
        self.refined_cells.store(refined_cells, Relaxed);
        self.splits.store(splits, Relaxed);
        self.failed_trial.store(failed_trial, Relaxed);
    }

    fn is_over_budget(&self) -> bool {
        let Some(rule) = self.plan.rule.as_ref().filter(|rule| rule.max_splits < usize::MAX) else {
            return false;
        };
        self.splits.load(Relaxed) > rule.max_splits
            || self.refined_cells.load(Relaxed) > rule.max_cells
    }

    /// Whether the result will be dropped.
    pub fn is_futile(&self) -> bool {
        self.failed_trial.load(Relaxed)
            || self.is_over_budget()
            || self.extraction.cancelled.is_some_and(|flag| flag.load(Relaxed))
    }
}

/// One thread's share of an attempt.
struct Worker<'m, 'p, M: Method<'m>> {
    attempt: &'p Attempt<'m, 'p>,
    method: &'p M,
    element: Subdivision<'m, 'p>,
    buffers: M::Buffers,
    builder: SurfaceBuilder,
}

impl<'m, M: Method<'m>> Worker<'m, '_, M> {
    /// Adds at most a pack of items, in their order.
    #[inline]
    fn add(&mut self, mut items: &[M::Item], reader: &mut PackReader) {
        let Attempt { extraction, plan, .. } = self.attempt;
        let is_fast = extraction.takes_fast_path && self.method.has_fast_path(plan);
        let slots = items.iter().map(Item::slot);
        let mut pack = if is_fast { reader.read(extraction.mesh, plan, slots) } else { None };
        while !items.is_empty() {
            let done = match pack {
                Some(pack) => {
                    fast_path(self.method, plan, items, pack, &mut self.buffers, &mut self.builder)
                }
                None => 0,
            };
            let Some(item) = items.get(done) else { break };
            if self.element.load(extraction.mesh, item.slot()) {
                let is_done = is_fast && pack.is_none() && self.add_as_pack_of_one(item);
                if !is_done {
                    self.add_generally(item);
                }
            }
            items = &items[done + 1..];
            pack = pack.map(|pack| pack.skip(done + 1));
        }
    }

    /// Offers the loaded element to the fast path, and says whether that took it.
    #[inline]
    fn add_as_pack_of_one(&mut self, item: &M::Item) -> bool {
        let Self { attempt, method, element, buffers, builder } = self;
        let index = [element.element.index()];
        let items = std::slice::from_ref(item);
        attempt.plan.can_pack(element.element.description())
            && fast_path(
                *method,
                attempt.plan,
                items,
                Pack::of_one(element, &index),
                buffers,
                builder,
            ) == 1
    }

    fn add_generally(&mut self, item: &M::Item) {
        let cells = self.builder.surface.cell_count();
        let splits = self.element.splits;
        self.builder.begin_item();
        self.method.general_path(item, &mut self.element, &mut self.builder);
        if self.element.splits > splits {
            self.attempt.splits.fetch_add(self.element.splits - splits, Relaxed);
            self.attempt
                .refined_cells
                .fetch_add(self.builder.surface.cell_count() - cells, Relaxed);
        }
        if self.element.failed_trial {
            self.attempt.failed_trial.store(true, Relaxed);
        }
    }

    /// Adds some items one by one, and gives the cells of each its cell data.
    fn add_with_cell_data(&mut self, items: &[M::Item], reader: &mut PackReader) {
        let Extraction { mesh, on_cells, .. } = self.attempt.extraction;
        let mut value = Vec::new();
        for item in items {
            let before = self.builder.surface.cell_count();
            self.add(std::slice::from_ref(item), reader);
            let surface = &mut self.builder.surface;
            let element = &mut self.element.element;
            if surface.cell_count() == before || !mesh.load(item.slot(), element) {
                continue;
            }
            let counts = surface.cell_counts();
            for (sampler, array) in on_cells.iter().zip(&mut surface.cell_arrays) {
                value.resize(sampler.components, 0.0);
                if sampler.is_tag {
                    let tag = item.face().and_then(|face| mesh.mesh().boundary_tag(element, face));
                    value.fill(tag.map_or(f64::NAN, f64::from));
                } else {
                    sampler.at(element, element.reference().centre(), &mut value);
                }
                array.fill_up(&value, counts);
            }
        }
    }
}

/// Calls the form of a method's fast path that is compiled for the pack's shape.
#[inline]
fn fast_path<'m, M: Method<'m>>(
    method: &M,
    plan: &Plan,
    items: &[M::Item],
    pack: Pack,
    buffers: &mut M::Buffers,
    builder: &mut SurfaceBuilder,
) -> usize {
    match pack.reference.vertex_count() {
        4 => method.fast_path::<4>(plan, items, pack, buffers, builder),
        5 => method.fast_path::<5>(plan, items, pack, buffers, builder),
        6 => method.fast_path::<6>(plan, items, pack, buffers, builder),
        _ => method.fast_path::<8>(plan, items, pack, buffers, builder),
    }
}

impl<'m> Extraction<'m> {
    /// What this extraction asks of a plan for some level.
    pub(super) fn demand(&'m self, level: Option<&'m Level<'m>>) -> Demand<'m> {
        let is_extra = level.is_some_and(|level| self.clip_number(level).is_none());
        let has_several = self.meets_cuts || self.clips.len() + usize::from(is_extra) > 1;
        Demand {
            level,
            carried: &self.carried,
            clips: &self.clips,
            accuracy: self.accuracy,
            meets_levels: has_several && self.clips.iter().any(|clip| clip.sampler().is_some()),
            allows_trial: true,
        }
    }

    /// Runs a method on each item in parallel, as finely as the budget allows.
    ///
    /// The result carries the fields of the clips after the caller's, for trimming.
    pub(super) fn run<M: Method<'m>>(
        &'m self,
        target: Target<'m>,
        items: &[M::Item],
        method: &M,
    ) -> Surface {
        self.run_with(target, |attempt| attempt.all_parts(items, method))
    }

    /// The same, for any way to make the parts of one attempt.
    pub(super) fn run_with(
        &'m self,
        target: Target<'m>,
        make_parts: impl Fn(&Attempt<'m, '_>) -> Vec<SurfacePart>,
    ) -> Surface {
        let mut demand = self.demand(target.level);
        loop {
            let plan = Plan::new(self.mesh, demand);
            let attempt = Attempt {
                extraction: self,
                plan: &plan,
                shading: target.shading,
                shares_points: plan.is_continuous() && !target.apart,
                refined_cells: AtomicUsize::new(0),
                splits: AtomicUsize::new(0),
                failed_trial: AtomicBool::new(false),
            };
            let parts = make_parts(&attempt);
            attempt.count_all_ranks();
            if attempt.failed_trial.load(Relaxed) {
                demand.allows_trial = false;
            } else if attempt.is_over_budget() {
                demand.accuracy = demand.accuracy.coarser();
                demand.allows_trial = true;
            } else {
                return self.finish(&attempt, parts, demand.accuracy);
            }
        }
    }

    fn finish(&self, attempt: &Attempt, parts: Vec<SurfacePart>, accuracy: Accuracy) -> Surface {
        let Attempt { plan, shading, shares_points, .. } = *attempt;
        let mut welded = weld(parts, plan.width(), shares_points);
        if self.mesh.ranks().is_parallel() {
            welded = gathered(self.mesh, welded, plan.width(), shares_points);
        }
        // Where under a tenth is refined, the mesh is so fine that no sliver fills a pixel.
        if attempt.refined_cells.load(Relaxed) * 10 > welded.surface.cell_count() {
            shading.diffuse(&mut welded);
        }
        let mut surface = shading.apply(welded, shares_points);
        surface.width = plan.columns.finish(&mut surface.values);
        let named = |sampler: &Sampler| (sampler.name.clone(), sampler.components);
        surface.columns = self.carried.iter().map(named).collect();
        if surface.is_empty() {
            surface.cell_arrays = self.empty_cell_arrays();
        }
        surface.notes.extend(plan.level.and_then(|level| level.note.clone()));
        if accuracy.tolerance > self.accuracy.tolerance {
            surface.notes.push(Note::Coarsened(accuracy.tolerance));
        }
        surface
    }

    fn empty_cell_arrays(&self) -> Vec<CellArray> {
        let empty =
            |sampler: &Sampler| CellArray::unknown(&sampler.name, sampler.components, [0; 3]);
        self.on_cells.iter().map(empty).collect()
    }

    /// The place among the clips of a level that is one of them.
    pub(super) fn clip_number(&self, level: &Level) -> Option<usize> {
        self.clips.iter().position(|clip| clip.is(level))
    }
}

/// Does several parallel steps from one of the pool's threads, which then stay awake between them.
pub(super) fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    rayon::scope(|_| work())
}
