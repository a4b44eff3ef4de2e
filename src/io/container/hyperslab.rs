//! Regular selections from an array of several dimensions, whose last index runs fastest.

use std::ops::Range;

use crate::io::error::{Result, ensure};

/// The indices that a [`Hyperslab`] takes along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io) struct SlabAxis {
    pub(in crate::io) start: usize,
    pub(in crate::io) step: usize,
    pub(in crate::io) count: usize,
}

impl SlabAxis {
    /// Consecutive indices.
    pub(in crate::io) fn run(start: usize, count: usize) -> Self {
        Self { start, step: 1, count }
    }

    /// From the first index to the last, of which there must be one.
    pub(super) fn cover(self) -> Range<usize> {
        self.start..self.start + (self.count - 1) * self.step + 1
    }

    fn fits(self, length: usize) -> bool {
        let Some(steps) = self.count.checked_sub(1) else { return true };
        self.step > 0 && self.start.saturating_add(steps.saturating_mul(self.step)) < length
    }
}

/// A selection along the first axes of an array. The remaining axes are taken whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::io) struct Hyperslab(pub(in crate::io) Vec<SlabAxis>);

impl Hyperslab {
    /// The whole array.
    pub(in crate::io) const ALL: Self = Self(Vec::new());

    /// Consecutive indices along the first axis.
    pub(in crate::io) fn rows(start: usize, count: usize) -> Self {
        Self(vec![SlabAxis::run(start, count)])
    }

    /// One index along each of the first axes.
    pub(in crate::io) fn at(indices: &[usize]) -> Self {
        Self(indices.iter().map(|&index| SlabAxis::run(index, 1)).collect())
    }

    /// The same selection with every axis of an array of this shape spelt out, if it fits.
    pub(in crate::io) fn within(&self, shape: &[usize]) -> Result<Self> {
        let rank = self.0.len();
        ensure!(rank <= shape.len(), "{rank} dimensions are needed, but the shape is {shape:?}");
        for (axis, &length) in self.0.iter().zip(shape) {
            let SlabAxis { start, step, count } = *axis;
            ensure!(
                axis.fits(length),
                "{count} entries from index {start} in steps of {step} are needed, \
                 but the shape is {shape:?}"
            );
        }
        let rest = shape[rank..].iter().map(|&length| SlabAxis::run(0, length));
        Ok(Self(self.0.iter().copied().chain(rest).collect()))
    }

    /// The number of entries, where every axis is spelt out.
    pub(in crate::io) fn len(&self) -> usize {
        self.0.iter().map(|axis| axis.count).fold(1, usize::saturating_mul)
    }

    /// The selected entries of an array in memory, each of which is `width` items long.
    ///
    /// The selection must come from [`within`](Self::within) for the same shape.
    pub(in crate::io) fn gather<T: Copy>(
        &self,
        shape: &[usize],
        width: usize,
        all: &[T],
    ) -> Vec<T> {
        let mut selected = Vec::with_capacity(self.len() * width);
        if self.len() > 0 {
            gather(&self.0, shape, all, &mut selected);
        }
        selected
    }
}

fn gather<T: Copy>(axes: &[SlabAxis], shape: &[usize], all: &[T], selected: &mut Vec<T>) {
    let Some((axis, inner)) = axes.split_first() else {
        return selected.extend_from_slice(all);
    };
    let row = all.len() / shape[0];
    let cover = axis.cover();
    let covered = &all[cover.start * row..cover.end * row];
    if inner.is_empty() && axis.step == 1 {
        return selected.extend_from_slice(covered);
    }
    for entries in covered.chunks_exact(row).step_by(axis.step) {
        gather(inner, &shape[1..], entries, selected);
    }
}
