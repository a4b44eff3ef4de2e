//! Which elements a level of some function can cross.
//!
//! The range of the function on each element is kept in two bytes, relative to the range on its
//! run of 64. A search skips whole runs where the numbering follows the geometry, and compares 64
//! bytes at once where it does not. Planes, balls and fields are all just functions here.

use glam::DVec3;
use rayon::prelude::*;

use super::batch::Batch;
use super::{Channel, Indexed, Span};
use crate::mesh::{Element, Point};

const RUN: usize = 64;

/// Runs in one parallel job of a search.
const SEARCH: usize = 4096;

pub(super) struct Spans(Vec<Run>);

/// Which function spans are of, so that they are found again.
#[derive(Clone, Copy)]
pub(crate) enum SpanKey<'a> {
    Along(DVec3),
    Around(DVec3),
    Field(&'a Channel<'a>),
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
        let mut run = Self { span, low: [0; RUN], high: [0; RUN] };
        for ((span, low), high) in spans.iter().zip(&mut run.low).zip(&mut run.high) {
            (*low, *high) = (code(span.min), code(span.max));
        }
        run
    }

    /// The slots that may take a value within `wanted`, if this is the run of that number.
    #[inline]
    fn crossing(&self, number: usize, wanted: Span) -> impl Iterator<Item = usize> + use<> {
        let bits = self.matches(Span {
            min: wanted.min.max(self.span.min),
            max: wanted.max.min(self.span.max),
        });
        let rests = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rests
            .take_while(|&bits| bits != 0)
            .map(move |bits| number * RUN + bits.trailing_zeros() as usize)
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

impl<'m> Indexed<'m> {
    /// The slots of the shown elements on which a function may take a value within `wanted`.
    ///
    /// `span` gives its range on an element, with a scratch buffer. For a plane or a ball, `straight`
    /// gives it from the vertices alone. The ranges are kept under `key`.
    pub(crate) fn crossing(
        &self,
        key: Option<SpanKey>,
        wanted: Span,
        span: impl Fn(&Element<'m>, &mut Vec<f64>) -> Span + Sync,
        straight: impl Fn(&[Point]) -> Span + Sync,
    ) -> Vec<usize> {
        let (slots, shown) = (self.slots(), self.shown());
        let run = |(element, batch): &mut (Element<'m>, Batch), number: usize| {
            let (mut spans, slots) =
                ([Span::EMPTY; RUN], number * RUN..slots.min((number + 1) * RUN));
            if let Some(SpanKey::Field(channel)) = key
                && let Some(values) = self.read_values(channel, slots.clone(), batch)
            {
                spans
                    .iter_mut()
                    .zip(values)
                    .for_each(|(out, values)| *out = Span::of_all(values.iter().copied()));
            } else if let Some(SpanKey::Along(_) | SpanKey::Around(_)) = key
                && let Some(points) = self.read_points(slots.clone(), batch)
            {
                spans.iter_mut().zip(points).for_each(|(out, points)| *out = straight(points));
            } else {
                for (slot, out) in slots.zip(&mut spans) {
                    if self.load(slot, element) && shown(element) {
                        *out = span(element, &mut batch.values);
                    }
                }
            }
            Run::new(&spans)
        };
        let runs = || (0..slots.div_ceil(RUN)).into_par_iter().map_init(Default::default, run);
        let build = || Spans(runs().collect());
        let spans = match key.filter(|_| !self.passing) {
            Some(SpanKey::Along(normal)) => self.cache.geometry.spans.get_or((true, normal), build),
            Some(SpanKey::Around(centre)) => {
                self.cache.geometry.spans.get_or((false, centre), build)
            }
            Some(SpanKey::Field(channel)) => channel.cache.spans.get_or(channel.view, build),
            None => {
                return runs()
                    .enumerate()
                    .flat_map_iter(|(number, run)| run.crossing(number, wanted))
                    .collect();
            }
        };
        let search = |(block, runs): (usize, &[Run])| {
            let mut slots = Vec::new();
            (block * SEARCH..)
                .zip(runs)
                .for_each(|(number, run)| slots.extend(run.crossing(number, wanted)));
            slots
        };
        spans.0.par_chunks(SEARCH).enumerate().map(search).collect::<Vec<_>>().concat()
    }
}
