//! Which elements a level of some function can cross.
//!
//! The range of the function on each element is kept in two bytes, relative to the range on its
//! run of 64. A search skips whole runs where the numbering follows the geometry, and compares 64
//! bytes at once where it does not. Planes, balls and fields are all just functions here.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::{Channel, Indexed, Span};
use crate::mesh::Element;

const RUN: usize = 64;

pub(crate) struct Spans {
    runs: Vec<Run>,
    /// The range over the whole mesh.
    pub whole: Span,
}

/// The function whose spans are wanted, so that they are found again.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SpanKey {
    Along(DVec3),
    Around(DVec3),
}

struct Run {
    span: Span,
    low: [u8; RUN],
    high: [u8; RUN],
}

impl Run {
    fn new(spans: &[Span; RUN]) -> Self {
        let span = spans.iter().fold(Span::EMPTY, |all, &span| all.union(span));
        let code = coder(span);
        Self { span, low: spans.map(|s| code(s.min)), high: spans.map(|s| code(s.max)) }
    }

    /// The elements that may take a value within `wanted`, as bits.
    #[inline]
    fn matches(&self, wanted: Span) -> u64 {
        if wanted.max < self.span.min || wanted.min > self.span.max {
            return 0;
        }
        let code = coder(self.span);
        let (from, to) = (code(wanted.min), code(wanted.max));
        let hits: [u8; RUN] =
            std::array::from_fn(|i| u8::from((self.low[i] <= to) & (self.high[i] >= from)));
        // The product gathers the lowest bits of eight bytes in its highest byte.
        let gather =
            |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        hits.as_chunks().0.iter().rev().fold(0, |bits, bytes| bits << 8 | gather(bytes))
    }
}

/// A map to bytes that keeps order, so that no element is missed. The span itself gets the codes
/// 1 to 254, which leaves an empty one the impossible 255 to 0.
#[inline]
fn coder(span: Span) -> impl Fn(f64) -> u8 {
    let scale = (253.0 / (span.max - span.min)).clamp(f64::MIN_POSITIVE, f64::MAX);
    move |value| ((value - span.min) * scale + 1.0) as u8
}

impl Spans {
    /// The slots of all elements that may take a value within `wanted`, in order.
    pub fn crossing(&self, wanted: Span) -> Vec<usize> {
        let mut slots = Vec::new();
        for (number, run) in self.runs.iter().enumerate() {
            let mut bits = run.matches(Span {
                min: wanted.min.max(run.span.min),
                max: wanted.max.min(run.span.max),
            });
            while bits != 0 {
                slots.push(number * RUN + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        slots
    }
}

impl<'m> Indexed<'m> {
    /// Indexes the shown elements by the range that `span` gives each, with a scratch buffer.
    pub(crate) fn spans(&self, span: impl Fn(&Element<'m>, &mut Vec<f64>) -> Span + Sync) -> Spans {
        let (slots, shown) = (self.slots(), self.shown());
        let run = |(element, scratch): &mut (Element<'m>, Vec<f64>), number: usize| {
            let mut spans = [Span::EMPTY; RUN];
            for (slot, out) in (number * RUN..slots).zip(&mut spans) {
                if self.load(slot, element) && shown(element) {
                    *out = span(element, scratch);
                }
            }
            Run::new(&spans)
        };
        let numbers = (0..slots.div_ceil(RUN)).into_par_iter();
        let runs: Vec<Run> = numbers.map_init(Default::default, run).collect();
        Spans { whole: runs.iter().fold(Span::EMPTY, |all, run| all.union(run.span)), runs }
    }

    pub(crate) fn spans_of_geometry(
        &self,
        key: SpanKey,
        build: impl FnOnce() -> Spans,
    ) -> Arc<Spans> {
        self.cache.geometry.spans.get_or(key, build)
    }

    pub(crate) fn spans_of_field(
        &self,
        channel: &Channel,
        build: impl FnOnce() -> Spans,
    ) -> Arc<Spans> {
        channel.cache.spans.get_or(channel.view, build)
    }
}
