//! Which elements a level can cross, for a mesh that cannot be read by vertex.
//!
//! A plane or a ball looks only into the runs of slots whose box it meets. A field takes a pass over
//! all elements, which gives its range as well.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::traversal::{PART, parts};
use super::{Indexed, LevelFunction, Sampler, Span};
use crate::mesh::{Batch, Bounds, Element, Survey};
use crate::simd::widest;

/// What the pass over a field has found in one block.
struct FieldPass {
    slots: Vec<usize>,
    /// `None` if some element was left out, or has a value that is not finite.
    range: Option<Span>,
}

impl<'m> Indexed<'m> {
    /// As [`cull_by_outcodes`](Self::cull_by_outcodes). `None` if the function is not linear enough.
    pub(super) fn cull_by_walking(
        &self,
        function: LevelFunction,
        wanted: Span,
        span: impl Fn(&Element<'m>, &mut Vec<f64>) -> Span + Sync,
    ) -> Option<Vec<usize>> {
        let survey = self.survey()?;
        if self.summary().degree > 1 {
            return None;
        }
        if let LevelFunction::Field(sampler) = function {
            let is_linear = sampler.is_linear_scalar() && sampler.magnitude_of().is_none();
            return is_linear.then(|| self.cull_by_values(sampler, wanted));
        }
        let shown = self.shown();
        let of_block = |batch: &mut Batch, block: Range<usize>| {
            let mut near = Vec::new();
            for start in block.clone().step_by(Survey::RUN) {
                if !misses(function, survey.boxes[start / Survey::RUN], wanted) {
                    near.extend(start..block.end.min(start + Survey::RUN));
                }
            }
            let mut slots = Vec::new();
            let mut spans = [Span::EMPTY; PART];
            for part in near.chunks(PART) {
                if self.read_spans(function, part, batch, &mut spans) {
                    let crossed = part.iter().zip(&spans).filter(|(_, span)| span.meets(wanted));
                    slots.extend(crossed.map(|(&slot, _)| slot));
                    continue;
                }
                self.each(part.iter().copied(), |element| {
                    if shown(element) && span(element, &mut batch.values).meets(wanted) {
                        slots.push(element.slot);
                    }
                });
            }
            slots
        };
        Some(self.blocks().map_init(Batch::default, of_block).collect::<Vec<_>>().concat())
    }

    fn cull_by_values(&self, sampler: &Sampler, wanted: Span) -> Vec<usize> {
        let shown = self.shown();
        let of_block = |batch: &mut Batch, block| {
            let mut pass = FieldPass { slots: Vec::new(), range: Some(Span::EMPTY) };
            for part in parts(block) {
                if self.read_values(sampler, part.clone(), batch).is_some() {
                    pass.add_run(part, &batch.values, wanted);
                    continue;
                }
                self.each(part, |element| {
                    if !shown(element) {
                        pass.range = None;
                        return;
                    }
                    batch.values.resize(element.reference().vertex_count(), 0.0);
                    sampler.at_vertices(element, &mut batch.values);
                    pass.add_run(element.slot..element.slot + 1, &batch.values, wanted);
                });
            }
            pass
        };
        let passes: Vec<_> = self.blocks().map_init(Batch::default, of_block).collect();
        if let Some(range) =
            passes.iter().try_fold(Span::EMPTY, |all, own| Some(all.union(own.range?)))
        {
            sampler.cache.ranges.get_or(sampler.reduction, || range);
        }
        passes.into_iter().flat_map(|pass| pass.slots).collect()
    }
}

impl FieldPass {
    /// Takes in the values at the vertices of some elements of one shape.
    #[inline(always)]
    fn add_run(&mut self, slots: Range<usize>, values: &[f64], wanted: Span) {
        widest(
            #[inline(always)]
            || match values.len() / slots.len() {
                4 => self.add_sized(slots.start, values, 4, wanted),
                8 => self.add_sized(slots.start, values, 8, wanted),
                vertices => self.add_sized(slots.start, values, vertices, wanted),
            },
        );
    }

    #[inline(always)]
    fn add_sized(&mut self, first: usize, values: &[f64], vertices: usize, wanted: Span) {
        for (slot, values) in (first..).zip(values.chunks_exact(vertices)) {
            let is_below = values.iter().fold(true, |all, &value| all & (value < wanted.min));
            let is_above = values.iter().fold(true, |all, &value| all & (value > wanted.max));
            if !(is_below | is_above) && values.iter().all(|value| value.is_finite()) {
                self.slots.push(slot);
            }
        }
        let span = Span::of_many(values);
        self.range = if span == Span::EMPTY { None } else { self.range.map(|all| all.union(span)) };
    }
}

/// Whether a plane's or a ball's function is sure to have no value within `wanted` in a box.
fn misses(function: LevelFunction, bounds: Bounds, wanted: Span) -> bool {
    /// A margin for the rounding of an element's centre, as a share of the terms.
    const ROUNDING: f64 = 1e-14;

    let Bounds { min, max } = bounds;
    let [least, most] = match function {
        LevelFunction::Along(normal) | LevelFunction::CentreAlong(normal) => {
            let rises = normal.cmpgt(DVec3::ZERO);
            let margin = ROUNDING * normal.abs().dot(min.abs().max(max.abs()));
            let low = normal.dot(DVec3::select(rises, min, max));
            let high = normal.dot(DVec3::select(rises, max, min));
            [low - margin, high + margin]
        }
        LevelFunction::Around(centre) => {
            let nearest = (min - centre).max(centre - max).max(DVec3::ZERO);
            let farthest = (centre - min).max(max - centre);
            [nearest.length_squared(), farthest.length_squared()]
        }
        LevelFunction::Field(_) => return false,
    };
    bounds.is_empty() || least > wanted.max || most < wanted.min
}
