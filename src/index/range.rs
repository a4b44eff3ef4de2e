//! The values that a quantity takes: their range and their distribution.

use std::sync::Arc;

use rayon::prelude::*;

use super::batch::Batch;
use super::channel::magnitude;
use super::traversal::parts;
use super::{Channel, FieldError, Indexed, Quantity};
use crate::mesh::Element;

/// A closed interval, which may be empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub min: f64,
    pub max: f64,
}

impl Span {
    pub const EMPTY: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY };

    /// The interval around the finite ones of some values.
    #[inline]
    pub fn of_finite(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|v| v.is_finite());
        finite.fold(Self::EMPTY, |span, v| span.union(Self { min: v, max: v }))
    }

    /// The interval around some values; empty if any is not finite.
    #[inline]
    pub fn of_all(values: impl IntoIterator<Item = f64>) -> Self {
        // Zero times NaN or infinity is NaN. A sum has no branch to mispredict.
        let step = |(span, zero): (Self, f64), v: f64| {
            (span.union(Self { min: v, max: v }), zero + 0.0 * v)
        };
        let (span, zero) = values.into_iter().fold((Self::EMPTY, 0.0), step);
        if zero == 0.0 { span } else { Self::EMPTY }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: if other.min < self.min { other.min } else { self.min },
            max: if other.max > self.max { other.max } else { self.max },
        }
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        (self.min <= other.max) & (other.min <= self.max)
    }

    pub fn width(self) -> f64 {
        (self.max - self.min).max(0.0)
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn ends(self) -> Option<[f64; 2]> {
        (self.min <= self.max).then_some([self.min, self.max])
    }
}

/// The number that this share of some numbers is below.
pub(crate) fn quantile(numbers: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut numbers: Vec<f64> = numbers.collect();
    let place = (numbers.len() as f64 * share) as usize;
    (place < numbers.len()).then(|| *numbers.select_nth_unstable_by(place, f64::total_cmp).1)
}

/// How many elements have their value in each of equal parts of the range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Histogram {
    pub range: Span,
    pub counts: Vec<u32>,
    /// The smallest positive value, where a logarithmic scale can start.
    pub least_positive: f64,
}

impl<'m> Indexed<'m> {
    /// The lowest and highest finite value of a quantity, if it has any.
    ///
    /// A field of higher degree is evaluated between the nodes too, where it may overshoot them.
    pub fn range(&self, quantity: impl Into<Quantity>) -> Result<Option<[f64; 2]>, FieldError> {
        Ok(self.span(&self.scalar(&quantity.into())?).ends())
    }

    pub(crate) fn span(&self, channel: &Channel) -> Span {
        *channel.cache.ranges.get_or(channel.view, || {
            if channel.is_tag {
                return Span::of_finite(self.tags().into_iter().map(f64::from));
            }
            self.span_of(channel, self.shown(), true)
        })
    }

    /// The range of the values as they are stored: at the nodes of elements of all dimensions.
    pub(crate) fn stored_span(&self, channel: &Channel) -> Span {
        self.span_of(channel, |_| true, false)
    }

    fn span_of(
        &self,
        channel: &Channel,
        wanted: impl Fn(&Element) -> bool + Sync,
        between: bool,
    ) -> Span {
        let add = |(span, values): &mut (Span, Vec<f64>), element: &Element| {
            if !wanted(element) {
                return;
            }
            let (reference, degree) = (element.reference(), channel.degree_on(element));
            values.resize(reference.vertex_count() * channel.components, 0.0);
            channel.at_vertices(element, values);
            *span =
                span.union(Span::of_finite(values.chunks_exact(channel.components).map(magnitude)));
            if degree > 1 {
                let description = element.description();
                let nodes = (reference.vertex_count()..element.points().len())
                    .map(|n| description.node_coord(n));
                let lattice = between.then(|| reference.lattice(2 * degree as usize));
                let coords = nodes.chain(lattice.into_iter().flatten());
                *span = span
                    .union(Span::of_finite(coords.map(|coord| channel.scalar_at(element, coord))));
            }
        };
        let block = |batch: &mut Batch, block| {
            let mut state = (Span::EMPTY, Vec::new());
            for slots in parts(block) {
                match self.read_values(channel, slots.clone(), batch) {
                    Some(_) => {
                        state.0 = state.0.union(Span::of_finite(batch.values.iter().copied()))
                    }
                    None => self.each(slots, |element| add(&mut state, element)),
                }
            }
            state.0
        };
        self.blocks().map_init(Batch::default, block).reduce(|| Span::EMPTY, Span::union)
    }

    /// The boundary tags in use, ascending.
    pub(crate) fn tags(&self) -> Vec<i32> {
        let mut element = Element::new();
        let tag = |&(slot, face): &(usize, usize)| {
            self.load(slot, &mut element).then(|| self.mesh.boundary_tag(&element, face))?
        };
        let tags: std::collections::BTreeSet<i32> =
            self.boundary_faces().iter().filter_map(tag).collect();
        tags.into_iter().collect()
    }

    /// The boundary tags in use, each with its name, or else its number as text.
    pub(crate) fn named_tags(&self) -> Vec<(i32, String)> {
        let names = self.mesh.boundary_names();
        let named = |tag: i32| {
            names
                .iter()
                .find(|known| known.0 == tag)
                .cloned()
                .unwrap_or_else(|| (tag, tag.to_string()))
        };
        self.tags().into_iter().map(named).collect()
    }

    /// The distribution over an even sample of the elements.
    pub(crate) fn histogram(&self, channel: &Channel) -> Arc<Histogram> {
        const BINS: usize = 64;
        const SAMPLES: usize = 50_000;
        channel.cache.histograms.get_or(channel.view, || {
            let (range, shown) = (self.span(channel), self.shown());
            let mut histogram =
                Histogram { range, counts: vec![0; BINS], least_positive: range.max };
            self.each(self.sample(SAMPLES), |element| {
                let value = channel.scalar_at(element, element.reference().centre());
                if shown(element) && value.is_finite() {
                    let bin = ((value - range.min) / range.width() * BINS as f64) as usize;
                    histogram.counts[bin.min(BINS - 1)] += 1;
                    if value > 0.0 {
                        histogram.least_positive = histogram.least_positive.min(value);
                    }
                }
            });
            histogram
        })
    }

    /// At most `count` slots, one from each equal part of all, and out of step with a grid's rows.
    pub(crate) fn sample(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let (slots, stride) = (self.slots(), self.slots().div_ceil(count).max(1));
        let jittered =
            move |start: usize| start + super::key::scramble(start as u64) as usize % stride;
        (0..slots).step_by(stride).map(jittered).filter(move |&slot| slot < slots)
    }
}
