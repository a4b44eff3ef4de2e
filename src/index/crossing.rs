//! Which elements a level of some function can cross.
//!
//! The first search for a function culls by outcodes and keeps nothing, so a plane that is being
//! tilted never pays for an index. The second builds the function's span space, which makes a drag
//! along it cheap.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::cache::GeometricFunction;
use super::lazy::OnSecondUse;
use super::span_space::{RUN, SpanRun, SpanSpace};
use super::{Batch, Indexed, LevelFunction, Sampler, Span};
use crate::mesh::{Element, Slots};
use crate::simd::widest;

/// The vertices along a grid's row that share a range: as many as a word has bits.
pub(crate) const GRID_RUN: usize = 64;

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
        let is_repeated = space.as_ref().is_some_and(|space| space.note_use());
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
            let by_vertex = || self.span_runs_by_vertex(function?);
            let build = || SpanSpace(by_vertex().unwrap_or_else(|| runs.collect()));
            return space.get_or(build).search(wanted);
        }
        let search_once = |(number, run): (usize, SpanRun)| {
            let mut slots = Vec::new();
            run.search(number, wanted, &mut slots);
            slots
        };
        runs.enumerate().flat_map_iter(search_once).collect()
    }

    /// The range of a scalar on each [`GRID_RUN`] of each row of a grid's vertices, from the second
    /// call on. It is empty for a run with a value that is not finite.
    pub(crate) fn run_spans(&self, sampler: &Sampler) -> Option<Arc<Vec<Span>>> {
        let [ni, nj, nk] = self.grid_size()?;
        let cached = sampler.cache.run_spans.get_or(sampler.reduction, Default::default);
        if self.is_transient || !cached.note_use() {
            return None;
        }
        let of_row = |Batch { indices, values, .. }: &mut Batch,
                      (row, spans): (usize, &mut [Span])| {
            indices.clear();
            indices.extend(row * ni..(row + 1) * ni);
            sampler.at_indices(indices, values);
            widest(
                #[inline(always)]
                || {
                    for (span, values) in spans.iter_mut().zip(values.chunks(GRID_RUN)) {
                        *span = Span::of_many(values);
                    }
                },
            );
        };
        let build = || {
            let runs = ni.div_ceil(GRID_RUN);
            let mut spans = vec![Span::EMPTY; runs * nj * nk];
            spans.par_chunks_mut(runs).enumerate().for_each_init(Batch::default, of_row);
            spans
        };
        Some(cached.get_or(build).clone())
    }

    /// The cache's entry for a function. A transient mesh has none.
    fn span_space(&self, function: LevelFunction) -> Option<Arc<OnSecondUse<SpanSpace>>> {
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
                self.read_spans_by_rows(function, slots.clone(), batch, &mut spans)
                    || self.read_spans(function, slots.clone(), batch, &mut spans)
            });
            if !in_bulk {
                for (slot, out) in slots.zip(&mut spans) {
                    if self.load(slot, element) && shown(element) {
                        *out = span(element, &mut batch.values);
                    }
                }
            }
            widest(
                #[inline(always)]
                || SpanRun::new(&spans),
            )
        };
        (0..count.div_ceil(RUN)).into_par_iter().map_init(Default::default, run)
    }

    /// The span space of a linear function from its values at the vertices, if the mesh lends its
    /// elements.
    fn span_runs_by_vertex(&self, function: LevelFunction) -> Option<Vec<SpanRun>> {
        #[inline(always)]
        fn of_cells(cells: &[u32], nodes: usize, values: &[f64]) -> SpanRun {
            let mut spans = [Span::EMPTY; RUN];
            for (span, cell) in spans.iter_mut().zip(cells.chunks_exact(nodes)) {
                *span = Span::of_all(cell.iter().map(|&vertex| values[vertex as usize]));
            }
            SpanRun::new(&spans)
        }
        let (shape, stored) =
            self.stored_shown().filter(|(shape, _)| shape.parametric_degree() <= 1)?;
        let values = match function {
            LevelFunction::Along(normal) => self.of_points(move |point| normal.dot(point))?,
            LevelFunction::Field(sampler)
                if sampler.is_linear_scalar() && sampler.magnitude_of().is_none() =>
            {
                self.for_each_vertex(|Batch { indices, values, .. }, out| {
                    let is_known = sampler.at_indices(indices, values);
                    out.iter_mut().zip(&*values).for_each(|(out, &value)| *out = value);
                    is_known
                })?
            }
            _ => return None,
        };
        let nodes = shape.node_count();
        let run = |cells: &[u32]| {
            widest(
                #[inline(always)]
                || match nodes {
                    4 => of_cells(cells, 4, &values),
                    8 => of_cells(cells, 8, &values),
                    _ => of_cells(cells, nodes, &values),
                },
            )
        };
        Some(stored.par_chunks(RUN * nodes).map(run).collect())
    }

    /// Writes a linear field's range on at most a run of a grid's cells, if the mesh is one. Four rows
    /// of vertices make a row of cells, and each is read at once.
    fn read_spans_by_rows(
        &self,
        function: LevelFunction,
        slots: Range<usize>,
        Batch { indices, values, .. }: &mut Batch,
        mut spans: &mut [Span],
    ) -> bool {
        let LevelFunction::Field(sampler) = function else { return false };
        let Some([ni, nj, _]) = self.grid_size() else { return false };
        if !sampler.is_linear_scalar() || sampler.magnitude_of().is_some() {
            return false;
        }
        let mut slot = slots.start;
        while slot < slots.end {
            let i = slot % (ni - 1);
            let row = slot / (ni - 1);
            let cells = (ni - 1 - i).min(slots.end - slot);
            let first = i + ni * (row + row / (nj - 1));
            let mut lows = [f64::INFINITY; RUN + 1];
            let mut highs = [f64::NEG_INFINITY; RUN + 1];
            for start in [first, first + ni, first + ni * nj, first + ni * nj + ni] {
                indices.clear();
                indices.extend(start..start + cells + 1);
                // A value that is not finite is left to the element, which then has no range.
                if !sampler.at_indices(indices, values)
                    || !values.iter().fold(true, |all, value| all & value.is_finite())
                {
                    return false;
                }
                for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(&*values) {
                    *low = if value < *low { value } else { *low };
                    *high = if value > *high { value } else { *high };
                }
            }
            let column = |i: usize| Span { min: lows[i], max: highs[i] };
            for (i, span) in spans[..cells].iter_mut().enumerate() {
                *span = column(i).union(column(i + 1));
            }
            spans = &mut spans[cells..];
            slot += cells;
        }
        true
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
