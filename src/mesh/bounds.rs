//! Axis-aligned boxes.

use glam::DVec3;

use super::Point;
use crate::simd::widest;

/// An axis-aligned box in world coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub(crate) min: DVec3,
    pub(crate) max: DVec3,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    /// A coordinate beyond this has diverged: the cube of it, as in a volume, is near overflow.
    pub(crate) const REACH: f64 = 1e100;

    /// The smallest box that holds some points, such as two opposite corners.
    pub fn new(points: impl IntoIterator<Item = Point>) -> Self {
        Self::around(points.into_iter().map(DVec3::from))
    }

    #[inline]
    pub(crate) fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, p| bounds.union(Self { min: p, max: p }))
    }

    /// The box around some points, unless one of them is NaN or beyond [`REACH`](Self::REACH).
    #[inline]
    pub(crate) fn of_finite(points: &[Point]) -> Option<Self> {
        let mut growing = GrowingBounds::EMPTY;
        widest(
            #[inline(always)]
            || growing.add(points),
        );
        let bounds = growing.bounds();
        let is_near =
            bounds.min.min_element() >= -Self::REACH && bounds.max.max_element() <= Self::REACH;
        (is_near && !growing.has_nan()).then_some(bounds)
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        // Unlike `min` and `max`, which go round NaN, these are one instruction each.
        Self {
            min: DVec3::select(other.min.cmplt(self.min), other.min, self.min),
            max: DVec3::select(other.max.cmpgt(self.max), other.max, self.max),
        }
    }

    /// The lowest corner.
    pub fn min(&self) -> Point {
        self.min.into()
    }

    /// The highest corner.
    pub fn max(&self) -> Point {
        self.max.into()
    }

    /// Whether the box holds no point at all.
    pub fn is_empty(&self) -> bool {
        !self.min.cmple(self.max).all()
    }

    pub(crate) fn centre(&self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { self.min.midpoint(self.max) }
    }

    pub(crate) fn extent(&self) -> DVec3 {
        (self.max - self.min).max(DVec3::ZERO)
    }

    /// The length of the diagonal, to which tolerances are relative.
    pub fn diagonal(&self) -> f64 {
        self.extent().length()
    }

    /// The axes along which the box has no thickness to speak of.
    pub(crate) fn flat_axes(&self) -> glam::BVec3 {
        /// A thickness below this share of the diagonal is the rounding of single precision.
        const FLAT: f64 = 1e-6;

        self.extent().cmple(DVec3::splat(FLAT * self.diagonal()))
    }

    /// The number of axes along which the box is not flat.
    pub(crate) fn dimension(&self) -> usize {
        3 - self.flat_axes().bitmask().count_ones() as usize
    }

    pub(crate) fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub(crate) fn contains(&self, point: DVec3) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    pub(crate) fn meets(&self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub(crate) fn corners(&self) -> [DVec3; 8] {
        let high = |i: usize| glam::BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0);
        std::array::from_fn(|i| DVec3::select(high(i), self.max, self.min))
    }
}

/// A box that takes in four points at a time, whose coordinates fill vector registers.
#[derive(Clone, Copy)]
pub(super) struct GrowingBounds {
    low: [f64; 12],
    high: [f64; 12],
    /// Comparisons pass over a NaN, but a sum keeps it.
    sum: [f64; 12],
}

impl GrowingBounds {
    pub const EMPTY: Self =
        Self { low: [f64::INFINITY; 12], high: [f64::NEG_INFINITY; 12], sum: [0.0; 12] };

    #[inline(always)]
    pub fn add(&mut self, points: &[Point]) {
        let (fours, rest) = points.as_chunks::<4>();
        for four in fours {
            self.add_four(four);
        }
        if let (Some(&first), Some(&last)) = (rest.first(), rest.last()) {
            self.add_four(&[first, rest[rest.len() / 2], last, last]);
        }
    }

    #[inline(always)]
    fn add_four(&mut self, points: &[Point; 4]) {
        let coordinates = points.as_flattened();
        for (lane, &x) in coordinates.iter().enumerate() {
            self.low[lane] = if x < self.low[lane] { x } else { self.low[lane] };
            self.high[lane] = if x > self.high[lane] { x } else { self.high[lane] };
            self.sum[lane] += x;
        }
    }

    #[inline]
    pub fn bounds(&self) -> Bounds {
        let lanes = self.low.as_chunks().0.iter().zip(self.high.as_chunks().0);
        let bounds =
            |(&min, &max)| Bounds { min: DVec3::from_array(min), max: DVec3::from_array(max) };
        lanes.map(bounds).fold(Bounds::EMPTY, Bounds::union)
    }

    /// Whether some coordinate was NaN, or infinite both ways.
    #[inline]
    pub fn has_nan(&self) -> bool {
        self.sum.iter().fold(false, |any, sum| any | sum.is_nan())
    }
}
