//! Span space: the range of a function on each element, searched for those that a level crosses.
//!
//! An element's range is kept in two bytes, relative to the range on its run of 64. A search skips
//! whole runs where the numbering follows the geometry, and compares 64 bytes at once where it
//! does not.

use rayon::prelude::*;

use super::bits::{ones, packed};
use super::span::Span;
use crate::simd::widest;

/// The slots in one run: as many as a word has bits.
pub(super) const RUN: usize = 64;

/// The runs in one parallel job of a search. Fewer would not outweigh the cost of a job.
const RUNS_PER_JOB: usize = 2048;

/// The span space of one function.
pub(super) struct SpanSpace(pub Vec<SpanRun>);

impl SpanSpace {
    /// The slots that may take a value within `wanted`.
    pub fn search(&self, wanted: Span) -> Vec<usize> {
        let search_job = |(job, runs): (usize, &[SpanRun])| {
            let mut slots = Vec::new();
            widest(
                #[inline(always)]
                || {
                    for (number, run) in (job * RUNS_PER_JOB..).zip(runs) {
                        run.search(number, wanted, &mut slots);
                    }
                },
            );
            slots
        };
        let jobs = self.0.par_chunks(RUNS_PER_JOB).enumerate();
        jobs.map(search_job).collect::<Vec<_>>().concat()
    }
}

/// The ranges on [`RUN`] consecutive slots.
pub(super) struct SpanRun {
    span: Span,
    /// Codes for each unit of the function.
    scale: f64,
    low: [u8; RUN],
    high: [u8; RUN],
}

impl SpanRun {
    #[inline(always)]
    pub fn new(spans: &[Span; RUN]) -> Self {
        // Four at a time, so that no comparison waits for the one before it.
        let union = |all: [Span; 4], own: &[Span; 4]| std::array::from_fn(|k| all[k].union(own[k]));
        let [a, b, c, d] = spans.as_chunks().0.iter().fold([Span::EMPTY; 4], union);
        let span = a.union(b).union(c.union(d));
        let scale = (253.0 / (span.max - span.min)).clamp(f64::MIN_POSITIVE, f64::MAX);
        let mut run = Self { span, scale, low: [0; RUN], high: [0; RUN] };
        for (place, span) in spans.iter().enumerate() {
            run.low[place] = run.code(span.min);
            run.high[place] = run.code(span.max);
        }
        run
    }

    /// A map to bytes that keeps order, so that no element is missed. The run's own span gets the
    /// codes 1 to 254, which leaves an empty one the impossible 255 to 0.
    #[inline(always)]
    fn code(&self, value: f64) -> u8 {
        /// Adding this rounds a small number, and leaves that integer in the low bits. Unlike a cast,
        /// that is done by vector instructions.
        const WHOLE: f64 = (1u64 << 52) as f64;
        let code = (value - self.span.min) * self.scale + 1.0;
        let code = if code > 0.0 { code } else { 0.0 };
        let code = if code < 255.0 { code } else { 255.0 };
        (code + WHOLE).to_bits() as u8
    }

    /// Appends the slots that may take a value within `wanted`. `number` is the run's own.
    #[inline(always)]
    pub fn search(&self, number: usize, wanted: Span, slots: &mut Vec<usize>) {
        if !self.span.meets(wanted) {
            return;
        }
        let from = self.code(wanted.min.max(self.span.min));
        let to = self.code(wanted.max.min(self.span.max));
        let mut hits = [0; RUN];
        for (place, hit) in hits.iter_mut().enumerate() {
            *hit = u8::from((self.low[place] <= to) & (self.high[place] >= from));
        }
        slots.extend(ones(packed(&hits)).map(|place| number * RUN + place));
    }
}
