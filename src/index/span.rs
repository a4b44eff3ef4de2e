//! Intervals of values.

/// A closed interval, which may be empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub min: f64,
    pub max: f64,
}

crate::parallel::wire!(struct Span { min, max });

impl Span {
    pub const EMPTY: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY };

    /// The interval around the finite ones of some values.
    #[inline]
    pub fn of_finite(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|v| v.is_finite());
        finite.fold(Self::EMPTY, |span, v| span.union(Self { min: v, max: v }))
    }

    /// An interval that holds the length of every weighted mean of some vectors, which follow one
    /// another in `vectors`. Empty if any is not finite.
    ///
    /// No mean is longer than the longest, nor shorter than its part along any one direction.
    #[inline]
    pub fn of_lengths(vectors: &[f64], components: usize) -> Self {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let vectors = vectors.chunks_exact(components);
        let first = vectors.clone().next().unwrap_or_default();
        let squares = Self::of_all(vectors.clone().map(|vector| dot(vector, vector)));
        if squares == Self::EMPTY {
            return Self::EMPTY;
        }
        let along = Self::of_all(vectors.map(|vector| dot(vector, first)));
        let least = (along.min / dot(first, first).sqrt()).max(0.0);
        Self { min: least.min(squares.min.sqrt()), max: squares.max.sqrt() }
    }

    /// The interval around some values; empty if any is not finite.
    #[inline(always)]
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

    /// [`of_all`](Self::of_all) by vector instructions, for a long list.
    #[inline(always)]
    pub fn of_many(values: &[f64]) -> Self {
        /// So many fill two vector registers, so that no comparison waits for the one before it.
        const LANES: usize = 8;

        let mut lows = [f64::INFINITY; LANES];
        let mut highs = [f64::NEG_INFINITY; LANES];
        let mut zeros = [0.0; LANES];
        let (groups, rest) = values.as_chunks::<LANES>();
        for group in groups {
            for (lane, &value) in group.iter().enumerate() {
                lows[lane] = if value < lows[lane] { value } else { lows[lane] };
                highs[lane] = if value > highs[lane] { value } else { highs[lane] };
                zeros[lane] += 0.0 * value;
            }
        }
        let is_finite = zeros == [0.0; LANES] && rest.iter().all(|value| value.is_finite());
        let lanes = lows.into_iter().zip(highs).map(|(min, max)| Self { min, max });
        let span = lanes.fold(Self::of_all(rest.iter().copied()), Self::union);
        if is_finite { span } else { Self::EMPTY }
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

    /// With room for how far a quadratic overshoots its values at the nodes: half their spread.
    #[inline]
    pub fn with_overshoot(self) -> Self {
        self.grown(0.5 * self.width())
    }

    #[inline]
    pub fn holds(self, other: Self) -> bool {
        (self.min <= other.min) & (other.max <= self.max)
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// The lowest and the highest value, unless the interval is empty.
    pub fn ends(self) -> Option<[f64; 2]> {
        (self.min <= self.max).then_some([self.min, self.max])
    }
}
