//! Intervals of values.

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
        let mut span = Self::EMPTY;
        // Zero times NaN or infinity is NaN, so this sum finds them with no branch to mispredict.
        let mut zero = 0.0;
        for value in values {
            span = span.union(Self { min: value, max: value });
            zero += 0.0 * value;
        }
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

    /// The lowest and the highest value, unless the interval is empty.
    pub fn ends(self) -> Option<[f64; 2]> {
        (self.min <= self.max).then_some([self.min, self.max])
    }
}
