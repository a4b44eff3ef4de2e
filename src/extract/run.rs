//! The parallel run over the elements of one extraction, within a budget.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::builder::Builder;
use super::cell::{Cell, Fetched};
use super::level::Level;
use super::plan::{Accuracy, Plan};
use super::shading::Shading;
use super::weld::{Part, in_parts, weld};
use super::{Extraction, Note, Surface};
use crate::mesh::Element;

/// Elements are fetched this many at a time, so that their cache misses overlap.
const BATCH: usize = 16;

/// What to extract, apart from the elements themselves.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub level: Option<&'a Level<'a>>,
    pub shading: Shading<'a>,
    /// Whether each item has its own points even where all fields are continuous.
    pub apart: bool,
}

/// An element or a part of one.
pub(super) trait Item: Sync {
    fn slot(&self) -> usize;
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
}

impl<'a> Extraction<'a> {
    /// Runs `emit` on each item in parallel, as finely as the budget allows.
    ///
    /// The result carries the fields of the clips after the caller's, for trimming.
    pub(super) fn run<'s, T: Item>(
        &'s self,
        job: Job<'s>,
        items: &[T],
        emit: impl Fn(&T, Fetched<'s, '_>, &mut Cell<'s, '_>, &mut Builder) + Sync,
    ) -> Surface {
        let trimming = self.clips.iter().filter_map(Level::channel);
        let channels: Vec<_> = self.carried.iter().chain(trimming).collect();
        // Two levels meet without a gap only if both are linear on the same pieces.
        let levels = self.clips.len()
            + usize::from(job.level.is_some_and(|l| self.clip_number(l).is_none()));
        let simplicial = (levels > 1 || self.meets_cuts)
            && self.clips.iter().any(|clip| clip.channel().is_some());

        let mut accuracy = self.accuracy;
        loop {
            let mut plan = Plan::new(self.mesh, job.level, channels.clone(), accuracy);
            plan.simplicial |= simplicial;
            let shared = plan.is_continuous() && !job.apart;
            if let Some(built) = self.attempt(&plan, (shared, job.shading), accuracy, items, &emit)
            {
                let mut surface = job.shading.apply(built, shared);
                surface.columns =
                    self.carried.iter().map(|c| (c.name.clone(), c.components)).collect();
                surface.notes.extend(job.level.and_then(|level| level.note.clone()));
                if accuracy != self.accuracy {
                    surface.notes.push(Note::Coarsened(accuracy.tolerance));
                }
                return surface;
            }
            accuracy.tolerance = (4.0 * accuracy.tolerance).max(1e-6);
        }
    }

    /// The place among the clips of a level that is one of them.
    pub(super) fn clip_number(&self, level: &Level) -> Option<usize> {
        self.clips.iter().position(|clip| std::ptr::addr_eq(clip, level))
    }

    /// `None` if the budget is exceeded. That depends on totals only, so not on the threads.
    fn attempt<'s, T: Item>(
        &'s self,
        plan: &Plan<'s>,
        (shared, shading): (bool, Shading),
        accuracy: Accuracy,
        items: &[T],
        emit: &(impl Fn(&T, Fetched<'s, '_>, &mut Cell<'s, '_>, &mut Builder) + Sync),
    ) -> Option<Part> {
        let (triangles, splits) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let max_splits = plan.refinement.as_ref().map_or(usize::MAX, |r| r.max_splits);
        let exceeded = || {
            let (triangles, splits) = (triangles.load(Relaxed), splits.load(Relaxed));
            max_splits < usize::MAX
                && splits > 0
                && (triangles > accuracy.budget || splits > max_splits)
        };
        let part = |items: &[T]| {
            let (mut cell, mut builder) =
                (Cell::new(plan), Builder::new(plan.width, shared, items.len()));
            let mut fetched: [(Element, Vec<f64>, bool); BATCH] = Default::default();
            let mut together = Default::default();
            for batch in items.chunks(BATCH) {
                if exceeded() || self.cancelled.is_some_and(|flag| flag.load(Relaxed)) {
                    break;
                }
                for (item, (element, _, usable)) in batch.iter().zip(&mut fetched) {
                    *usable = self.mesh.load(item.slot(), element);
                }
                let fetched = &mut fetched[..batch.len()];
                if !plan.classify_together(fetched, &mut together) {
                    fetched.iter_mut().for_each(|(element, g, usable)| {
                        *usable = *usable && plan.classify(element, g)
                    });
                }
                let before = (builder.len(), cell.splits);
                for (item, (element, g, _)) in
                    batch.iter().zip(fetched).filter(|(_, fetched)| fetched.2)
                {
                    builder.begin_item();
                    emit(item, Fetched { element, g }, &mut cell, &mut builder);
                }
                if plan.refinement.is_some() {
                    triangles.fetch_add(builder.len() - before.0, Relaxed);
                    splits.fetch_add(cell.splits - before.1, Relaxed);
                }
            }
            shading.prepare(builder.finish())
        };
        let parts = in_parts(items, part);
        (!exceeded()).then(|| weld(&parts, plan.width, shared))
    }
}
