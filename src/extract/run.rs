//! The parallel run over the elements of one extraction, within a budget.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::builder::Builder;
use super::cell::Cell;
use super::level::Level;
use super::pack::{PACK, Pack, Packer};
use super::plan::{Accuracy, Plan};
use super::shading::Shading;
use super::surface::CellArray;
use super::weld::{Part, in_parts, weld};
use super::{Extraction, Note, Surface};
use crate::index::{Indexed, Sampler};

/// What to extract, apart from the elements themselves.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub level: Option<&'a Level<'a>>,
    pub shading: Shading<'a>,
    /// Whether each item has its own points even where all fields are continuous.
    pub apart: bool,
}

/// In place of a face: an element of dimension two or less, as a whole.
pub(super) const WHOLE: usize = usize::MAX;

/// An element or a part of one.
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
        Some(self.1).filter(|&face| face != WHOLE)
    }
}

/// What a display method makes of each item, in the usual case and in any.
pub(super) trait Method: Sync {
    type Item: Item;
    /// What each thread needs for itself.
    type Workspace: Default;

    /// About how many points and triangles so many items give.
    fn room(&self, items: usize) -> [usize; 2] {
        [items + items / 4, 2 * items + items / 8]
    }

    /// Whether to try [`plainly`](Self::plainly) at all.
    fn suits(&self, _plan: &Plan) -> bool {
        true
    }

    /// Adds the first of some items whose elements have `N` vertices, and says how many. It stops
    /// at one that it must leave to [`generally`](Self::generally).
    fn plainly<const N: usize>(
        &self,
        plan: &Plan,
        items: &[Self::Item],
        pack: Pack,
        workspace: &mut Self::Workspace,
        builder: &mut Builder,
    ) -> usize;

    /// Adds an item whose element the cell has loaded.
    fn generally(&self, item: &Self::Item, cell: &mut Cell, builder: &mut Builder);
}

/// One thread's share of the work.
struct Worker<'w, 'm, M: Method> {
    mesh: &'m Indexed<'m>,
    method: &'w M,
    cell: Cell<'m, 'w>,
    workspace: M::Workspace,
    builder: Builder,
}

impl<M: Method> Worker<'_, '_, M> {
    /// Adds some items one by one, and gives the cells of each its values of `fields`.
    fn add_with_cell_data(&mut self, items: &[M::Item], fields: &[Sampler], packer: &mut Packer) {
        let mut value = Vec::new();
        for item in items {
            let before = self.builder.surface.cell_count();
            self.add(std::slice::from_ref(item), packer);
            let surface = &mut self.builder.surface;
            let element = &mut self.cell.element;
            if surface.cell_count() == before || !self.mesh.load(item.slot(), element) {
                continue;
            }
            let counts = surface.cell_counts();
            for (field, array) in fields.iter().zip(&mut surface.cell_arrays) {
                value.resize(field.components, 0.0);
                if field.is_tag {
                    let tag =
                        item.face().and_then(|face| self.mesh.mesh().boundary_tag(element, face));
                    value.fill(tag.map_or(f64::NAN, f64::from));
                } else {
                    field.at(element, element.reference().centre(), &mut value);
                }
                array.fill_up(&value, counts);
            }
        }
    }

    /// Adds at most a pack of items, in their order.
    #[inline]
    fn add(&mut self, mut items: &[M::Item], packer: &mut Packer) {
        let Self { mesh, method, cell, workspace, builder } = self;
        let (plan, suits) = (cell.plan, method.suits(cell.plan));
        let mut plainly = |items: &[M::Item], pack: Pack, builder: &mut Builder| match pack
            .reference
            .vertex_count()
        {
            4 => method.plainly::<4>(plan, items, pack, workspace, builder),
            5 => method.plainly::<5>(plan, items, pack, workspace, builder),
            6 => method.plainly::<6>(plan, items, pack, workspace, builder),
            _ => method.plainly::<8>(plan, items, pack, workspace, builder),
        };
        let mut pack =
            suits.then(|| packer.read(mesh, plan, items.iter().map(Item::slot))).flatten();
        while !items.is_empty() {
            let done = pack.map_or(0, |pack| plainly(items, pack, builder));
            let Some(item) = items.get(done) else { break };
            let alone = suits && pack.is_none();
            if cell.load(mesh, item.slot())
                && !(alone
                    && plan.is_plain(cell.element.description())
                    && plainly(&items[..1], Pack::of_one(cell, &[cell.element.index()]), builder)
                        == 1)
            {
                builder.begin_item();
                method.generally(item, cell, builder);
            }
            (items, pack) = (&items[done + 1..], pack.map(|pack| pack.skip(done + 1)));
        }
    }
}

impl<'a> Extraction<'a> {
    /// Runs a method on each item in parallel, as finely as the budget allows.
    ///
    /// The result carries the fields of the clips after the caller's, for trimming.
    pub(super) fn run<'s, M: Method>(
        &'s self,
        job: Job<'s>,
        items: &[M::Item],
        method: &M,
    ) -> Surface {
        let trimming = self.clips.iter().filter_map(Level::sampler);
        let samplers: Vec<_> = self.carried.iter().chain(trimming).collect();
        // Two levels meet without a gap only if both are linear on the same pieces.
        let levels = self.clips.len()
            + usize::from(job.level.is_some_and(|l| self.clip_number(l).is_none()));
        let simplicial = (levels > 1 || self.meets_cuts)
            && self.clips.iter().any(|clip| clip.sampler().is_some());

        let mut accuracy = self.accuracy;
        loop {
            let mut plan = Plan::new(self.mesh, job.level, samplers.clone(), accuracy);
            plan.simplicial |= simplicial;
            let shared = plan.is_continuous() && !job.apart;
            if let Some(built) = self.attempt(&plan, (shared, job.shading), accuracy, items, method)
            {
                let mut surface = job.shading.apply(built, shared);
                surface.columns =
                    self.carried.iter().map(|c| (c.name.clone(), c.components)).collect();
                if surface.is_empty() {
                    surface.cell_arrays = self.empty_cell_arrays();
                }
                surface.notes.extend(job.level.and_then(|level| level.note.clone()));
                if accuracy != self.accuracy {
                    surface.notes.push(Note::Coarsened(accuracy.tolerance));
                }
                return surface;
            }
            accuracy.tolerance = (4.0 * accuracy.tolerance).max(1e-6);
        }
    }

    fn empty_cell_arrays(&self) -> Vec<CellArray> {
        let empty = |field: &Sampler| CellArray::unknown(&field.name, field.components, [0; 3]);
        self.on_cells.iter().map(empty).collect()
    }

    /// The place among the clips of a level that is one of them.
    pub(super) fn clip_number(&self, level: &Level) -> Option<usize> {
        self.clips.iter().position(|clip| std::ptr::addr_eq(clip, level))
    }

    /// `None` if the budget is exceeded. That depends on totals only, so not on the threads.
    fn attempt<'s, M: Method>(
        &'s self,
        plan: &Plan<'s>,
        (shared, shading): (bool, Shading),
        accuracy: Accuracy,
        items: &[M::Item],
        method: &M,
    ) -> Option<Part> {
        let (triangles, splits) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let max_splits = plan.refinement.as_ref().map_or(usize::MAX, |r| r.max_splits);
        let exceeded = || {
            let (triangles, splits) = (triangles.load(Relaxed), splits.load(Relaxed));
            max_splits < usize::MAX
                && splits > 0
                && (triangles > accuracy.budget || splits > max_splits)
        };
        let part = |items: &[M::Item]| {
            let mut builder = Builder::new(plan.width, shared, method.room(items.len()));
            builder.surface.cell_arrays = self.empty_cell_arrays();
            let (cell, workspace, mut packer) =
                (Cell::new(plan), Default::default(), Packer::default());
            let mut worker = Worker { mesh: self.mesh, method, cell, workspace, builder };
            for pack in items.chunks(PACK) {
                if exceeded() || self.cancelled.is_some_and(|flag| flag.load(Relaxed)) {
                    break;
                }
                let before = (worker.builder.len(), worker.cell.splits);
                if self.on_cells.is_empty() {
                    worker.add(pack, &mut packer);
                } else {
                    worker.add_with_cell_data(pack, &self.on_cells, &mut packer);
                }
                if plan.refinement.is_some() {
                    triangles.fetch_add(worker.builder.len() - before.0, Relaxed);
                    splits.fetch_add(worker.cell.splits - before.1, Relaxed);
                }
            }
            shading.prepare(worker.builder.finish())
        };
        let parts = in_parts(items, shading.sums(), part);
        (!exceeded()).then(|| weld(parts, plan.width, shared))
    }
}

/// Does several parallel steps from one of the pool's threads, which then stay awake between them.
pub(super) fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    rayon::scope(|_| work())
}
