//! A stock mesh's list of points.

use std::borrow::Cow;

use rayon::prelude::*;

use super::{ArrayView, GridError};
use crate::mesh::{Bounds, NumberType, Point};

/// So many points are read from a view at a time, which fit the first-level cache.
const CHUNK: usize = 256;

/// Fewer chunks would not repay a parallel job.
const CHUNKS_PER_JOB: usize = 128;

/// The largest rounding error of an `f32`, as a share of it.
pub(super) const SINGLE_PRECISION: f64 = f32::EPSILON as f64 / 2.0;

pub(super) enum Points<'a, P: Clone = f64> {
    Slice(Cow<'a, [[P; 3]]>),
    /// One to three columns. The coordinates that it lacks are zero.
    View(ArrayView<'a>),
}

impl<'a> Points<'a> {
    pub fn from_view(view: ArrayView<'a>) -> Result<Self, GridError> {
        if !(1..=3).contains(&view.columns()) {
            let found = view.columns();
            return Err(GridError::Columns { what: "the points", found, needed: "1 to 3" });
        }
        Ok(match view.as_slice::<f64>() {
            Some(all) if view.columns() == 3 => Self::Slice(all.as_chunks().0.into()),
            _ => Self::View(view),
        })
    }
}

impl<P: Copy + Into<f64> + Sync> Points<'_, P> {
    pub fn len(&self) -> usize {
        match self {
            Self::Slice(all) => all.len(),
            Self::View(view) => view.rows(),
        }
    }

    pub fn precision(&self) -> Option<f64> {
        let is_single = match self {
            // Integers of this size are taken for `f32` too, which only makes their walls more lenient.
            Self::Slice(_) => size_of::<P>() == size_of::<f32>(),
            Self::View(view) => view.holds(NumberType::F32),
        };
        is_single.then_some(SINGLE_PRECISION)
    }

    #[inline]
    pub fn gather(&self, indices: &[usize], points: &mut [Point]) {
        match self {
            Self::Slice(all) => {
                let all = &**all;
                for (out, &index) in points.iter_mut().zip(indices) {
                    let [x, y, z] = all[index];
                    *out = [x.into(), y.into(), z.into()];
                }
            }
            Self::View(view) => {
                if view.columns() < 3 {
                    points.fill([0.0; 3]);
                }
                view.gather(indices, 3, points.as_flattened_mut());
            }
        }
    }

    /// What `find` makes of each run of points, which it gets with the index of the first.
    fn map_chunks<T: Send>(
        &self,
        find: impl Fn(usize, &[Point]) -> T + Send + Sync,
    ) -> impl IndexedParallelIterator<Item = T> {
        let of_chunk = move |start: usize| {
            let mut points = [[0.0; 3]; CHUNK];
            let count = CHUNK.min(self.len() - start);
            let indices: [usize; CHUNK] = std::array::from_fn(|step| start + step);
            self.gather(&indices[..count], &mut points[..count]);
            find(start, &points[..count])
        };
        (0..self.len()).into_par_iter().step_by(CHUNK).with_min_len(CHUNKS_PER_JOB).map(of_chunk)
    }

    /// The box around all points, unless one of them has diverged.
    pub fn bounds(&self) -> Option<Bounds> {
        let boxes = self.map_chunks(|_, points| Bounds::of_finite(points));
        boxes.try_reduce(|| Bounds::EMPTY, |a, b| Some(a.union(b)))
    }

    pub fn check_finite(&self) -> Result<(), GridError> {
        let first_in = |start: usize, points: &[Point]| {
            let place = points.iter().position(|point| !point.iter().all(|x| x.is_finite()));
            place.map(|place| start + place)
        };
        let first = self.map_chunks(first_in).find_map_first(|point| point);
        first.map_or(Ok(()), |point| Err(GridError::NotFinite { point }))
    }
}
