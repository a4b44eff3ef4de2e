//! Which elements a level of some function can cross, for a function that is searched again and again.
//!
//! The range of the function on each element is kept in two bytes, relative to the range on its
//! run of 64. A search skips whole runs where the numbering follows the geometry, and compares 64
//! bytes at once where it does not. Planes, balls and fields are all just functions here.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::batch::Batch;
use super::cache::Lazy;
use super::sieve::ones;
use super::{Gauge, Indexed, Span};
use crate::mesh::Element;
use crate::simd::widest;

const RUN: usize = 64;

/// Runs in one parallel job of a search.
const SEARCH: usize = 2048;

/// A function that has been searched.
#[derive(Default)]
pub(super) struct Asked {
    before: AtomicBool,
    runs: Lazy<Vec<Run>>,
}

struct Run {
    span: Span,
    /// Codes for each unit of the function.
    scale: f64,
    low: [u8; RUN],
    high: [u8; RUN],
}

impl Run {
    fn new(spans: &[Span; RUN]) -> Self {
        let span = spans.iter().fold(Span::EMPTY, |all, &span| all.union(span));
        let scale = (253.0 / (span.max - span.min)).clamp(f64::MIN_POSITIVE, f64::MAX);
        let mut run = Self { span, scale, low: [0; RUN], high: [0; RUN] };
        for (place, span) in spans.iter().enumerate() {
            (run.low[place], run.high[place]) = (run.code(span.min), run.code(span.max));
        }
        run
    }

    /// A map to bytes that keeps order, so that no element is missed. The run's own span gets the
    /// codes 1 to 254, which leaves an empty one the impossible 255 to 0.
    #[inline(always)]
    fn code(&self, value: f64) -> u8 {
        ((value - self.span.min) * self.scale + 1.0) as u8
    }

    /// Appends the slots that may take a value within `wanted`, if this is the run of that number.
    #[inline(always)]
    fn search(&self, number: usize, wanted: Span, slots: &mut Vec<usize>) {
        if !self.span.meets(wanted) {
            return;
        }
        let from = self.code(wanted.min.max(self.span.min));
        let to = self.code(wanted.max.min(self.span.max));
        let mut hits = [0; RUN];
        for (place, hit) in hits.iter_mut().enumerate() {
            *hit = u8::from((self.low[place] <= to) & (self.high[place] >= from));
        }
        // The product gathers the lowest bits of eight bytes in its highest byte.
        let gather =
            |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let bits = hits.as_chunks().0.iter().rev().fold(0, |bits, bytes| bits << 8 | gather(bytes));
        slots.extend(ones(bits).map(|place| number * RUN + place));
    }
}

impl<'m> Indexed<'m> {
    /// The slots of the shown elements on which a function may take a value within `wanted`.
    ///
    /// `span` gives its range on an element, with a scratch buffer. A function with a `gauge` is
    /// sifted the first time, and indexed the second: a plane that is being tilted never pays for
    /// an index.
    pub(crate) fn crossing(
        &self,
        gauge: Option<Gauge>,
        wanted: Span,
        span: impl Fn(&Element<'m>, &mut Vec<f64>) -> Span + Sync,
    ) -> Vec<usize> {
        let geometry = &self.cache.geometry.spans;
        let asked = gauge.filter(|_| !self.passing).map(|gauge| match gauge {
            Gauge::Along(normal) => geometry.get_or((0, normal), Asked::default),
            Gauge::CentreAlong(normal) => geometry.get_or((1, normal), Asked::default),
            Gauge::Around(centre) => geometry.get_or((2, centre), Asked::default),
            Gauge::Field(channel) => channel.cache.spans.get_or(channel.view, Asked::default),
        });
        let again = asked.as_ref().is_some_and(|asked| asked.before.swap(true, Ordering::Relaxed));
        if let Some(slots) =
            gauge.filter(|_| !again).and_then(|gauge| self.sift(gauge, wanted, &span))
        {
            return slots;
        }
        let runs = || self.runs(gauge, &span);
        let Some(asked) = asked else {
            let found = |(number, run): (usize, Run)| {
                let mut slots = Vec::new();
                run.search(number, wanted, &mut slots);
                slots
            };
            return runs().enumerate().flat_map_iter(found).collect();
        };
        let search = |(block, runs): (usize, &[Run])| {
            let mut slots = Vec::new();
            widest(
                #[inline(always)]
                || {
                    for (number, run) in (block * SEARCH..).zip(runs) {
                        run.search(number, wanted, &mut slots);
                    }
                },
            );
            slots
        };
        let runs = asked.runs.get_or(|| runs().collect());
        runs.par_chunks(SEARCH).enumerate().map(search).collect::<Vec<_>>().concat()
    }

    fn runs(
        &self,
        gauge: Option<Gauge>,
        span: &(impl Fn(&Element<'m>, &mut Vec<f64>) -> Span + Sync),
    ) -> impl IndexedParallelIterator<Item = Run> {
        let (slots, shown) = (self.slots(), self.shown());
        let run = move |(element, batch): &mut (Element<'m>, Batch), number: usize| {
            let (mut spans, slots) =
                ([Span::EMPTY; RUN], number * RUN..slots.min((number + 1) * RUN));
            if let Some(Gauge::Field(channel)) = gauge
                && let Some(values) = self.read_values(channel, slots.clone(), batch)
            {
                spans
                    .iter_mut()
                    .zip(values)
                    .for_each(|(out, values)| *out = Span::of_all(values.iter().copied()));
            } else if let Some(gauge) = gauge.filter(|gauge| !matches!(gauge, Gauge::Field(_)))
                && let Some(shape) = self.read_points(slots.clone(), batch)
            {
                gauge.spans(&batch.points, shape.node_count(), &mut spans);
            } else {
                for (slot, out) in slots.zip(&mut spans) {
                    if self.load(slot, element) && shown(element) {
                        *out = span(element, &mut batch.values);
                    }
                }
            }
            Run::new(&spans)
        };
        (0..slots.div_ceil(RUN)).into_par_iter().map_init(Default::default, run)
    }
}
