//! Which elements a level of some function can cross.
//!
//! The first search for a function culls by outcodes and keeps nothing, so a plane that is being
//! tilted never pays for an index. The second builds the function's span space, which makes a drag
//! along it cheap.

use std::sync::Arc;

use rayon::prelude::*;

use super::cache::GeometricFunction;
use super::span_space::{LazySpanSpace, RUN, SpanRun};
use super::{Batch, Indexed, LevelFunction, Span};
use crate::mesh::{Element, Slots};

impl<'m> Indexed<'m> {
    /// The slots of the shown elements on which a function may take a value within `wanted`.
    ///
    /// `span` gives its range on an element, with a scratch buffer. Without a `function` to know
    /// it by, nothing is kept and every element is visited.
    pub(crate) fn crossing(
        &self,
        function: Option<LevelFunction>,
        wanted: Span,
        span: impl Fn(&Element<'m>, &mut Vec<f64>) -> Span + Sync,
    ) -> Vec<usize> {
        let space = function.and_then(|function| self.span_space(function));
        let is_repeated = space.as_ref().is_some_and(|space| space.note_search());
        if !is_repeated
            && let Some(function) = function
            && let Some(slots) = self
                .cull_by_outcodes(function, wanted, &span)
                .or_else(|| self.cull_by_walking(function, wanted, &span))
        {
            return slots;
        }
        let runs = self.span_runs(function, &span);
        if let Some(space) = space {
            return space.search(wanted, || runs.collect());
        }
        let search_once = |(number, run): (usize, SpanRun)| {
            let mut slots = Vec::new();
            run.search(number, wanted, &mut slots);
            slots
        };
        runs.enumerate().flat_map_iter(search_once).collect()
    }

    /// The cache's entry for a function. A transient mesh has none.
    fn span_space(&self, function: LevelFunction) -> Option<Arc<LazySpanSpace>> {
        if self.is_transient {
            return None;
        }
        let key = match function {
            LevelFunction::Along(normal) => GeometricFunction::Along(normal),
            LevelFunction::CentreAlong(normal) => GeometricFunction::CentreAlong(normal),
            LevelFunction::Around(centre) => GeometricFunction::Around(centre),
            LevelFunction::Field(sampler) => {
                return Some(sampler.cache.span_spaces.get_or(sampler.reduction, Default::default));
            }
        };
        Some(self.cache.geometry.span_spaces.get_or(key, Default::default))
    }

    fn span_runs(
        &self,
        function: Option<LevelFunction>,
        span: &(impl Fn(&Element<'m>, &mut Vec<f64>) -> Span + Sync),
    ) -> impl IndexedParallelIterator<Item = SpanRun> {
        let count = self.slots();
        let shown = self.shown();
        let run = move |(element, batch): &mut (Element<'m>, Batch), number: usize| {
            let slots = number * RUN..count.min((number + 1) * RUN);
            let mut spans = [Span::EMPTY; RUN];
            let in_bulk = function.is_some_and(|function| {
                self.read_spans(function, slots.clone(), batch, &mut spans)
            });
            if !in_bulk {
                for (slot, out) in slots.zip(&mut spans) {
                    if self.load(slot, element) && shown(element) {
                        *out = span(element, &mut batch.values);
                    }
                }
            }
            SpanRun::new(&spans)
        };
        (0..count.div_ceil(RUN)).into_par_iter().map_init(Default::default, run)
    }

    /// Writes a function's range on each of some slots, if they can be read in bulk.
    pub(super) fn read_spans<'s>(
        &self,
        function: LevelFunction,
        slots: impl Into<Slots<'s>>,
        batch: &mut Batch,
        spans: &mut [Span],
    ) -> bool {
        if let LevelFunction::Field(sampler) = function
            && let Some((field, components)) = sampler.magnitude_of()
        {
            if !sampler.is_known_by_index() {
                return false;
            }
            let Some(shape) = self.read_shown(slots, batch) else { return false };
            batch.values.resize(batch.indices.len() * components, 0.0);
            if !field.at_indices(&batch.indices, &mut batch.values) {
                return false;
            }
            let elements = batch.values.chunks_exact(shape.node_count() * components);
            for (span, vectors) in spans.iter_mut().zip(elements) {
                *span = Span::of_lengths(vectors, components);
            }
        } else if let LevelFunction::Field(sampler) = function {
            let Some(elements) = self.read_values(sampler, slots, batch) else { return false };
            for (span, values) in spans.iter_mut().zip(elements) {
                *span = Span::of_all(values.iter().copied());
            }
        } else {
            let Some(shape) = self.read_points(slots, batch) else { return false };
            function.spans(&batch.points, shape.node_count(), spans);
        }
        true
    }
}
