//! How values are distributed over their range.

use super::span::Span;

/// About one bin for every four pixels of a colour bar.
const BINS: usize = 64;

/// How many values lie in each of equal parts of a range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Histogram {
    pub range: Span,
    pub counts: Vec<u32>,
    /// The smallest positive value, where a logarithmic scale can start.
    pub least_positive: f64,
}

crate::parallel::wire!(struct Histogram { range, counts, least_positive });

impl Histogram {
    pub(super) fn empty(range: Span) -> Self {
        Self { range, counts: vec![0; BINS], least_positive: range.max }
    }

    /// Takes in the counts of another with the same range.
    pub(super) fn merge(mut self, other: Self) -> Self {
        for (count, more) in self.counts.iter_mut().zip(other.counts) {
            *count = count.saturating_add(more);
        }
        Self { least_positive: self.least_positive.min(other.least_positive), ..self }
    }

    /// Counts a value, if it is finite.
    pub(super) fn add(&mut self, value: f64) {
        if !value.is_finite() {
            return;
        }
        let bin = ((value - self.range.min) / self.range.width() * BINS as f64) as usize;
        self.counts[bin.min(BINS - 1)] += 1;
        if value > 0.0 {
            self.least_positive = self.least_positive.min(value);
        }
    }
}

/// The number that this share of some numbers is below.
pub(crate) fn quantile(numbers: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut numbers: Vec<f64> = numbers.collect();
    let place = (numbers.len() as f64 * share) as usize;
    (place < numbers.len()).then(|| *numbers.select_nth_unstable_by(place, f64::total_cmp).1)
}
