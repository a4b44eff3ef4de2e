//! A structured grid's hexahedra and vertices many at a time.
//!
//! Going from a number to three indices takes two divisions. In floating point they become
//! multiplications, which vector instructions do for several numbers at once.

use glam::{DMat3, DVec3};

use super::structured::{GridPoints, Structured};
use crate::mesh::{Bulk, CORNERS, ElementDescription, Point};
use crate::shape::Hexahedron;
use crate::simd::widest;

/// Around this number, consecutive floating-point numbers are consecutive integers. Adding it rounds
/// a number, and leaves that integer in the low bits.
const WHOLE: f64 = (3u64 << 51) as f64;

/// The most numbers for which rounding stays far below half a step.
const MAX_VERTICES: usize = u32::MAX as usize;

/// The three indices for a number, in a block of this size.
#[inline(always)]
fn unravel(size: [usize; 3]) -> impl Fn(usize) -> [f64; 3] + Copy {
    let divider = |length: usize| {
        let length = length as f64;
        let inverse = 1.0 / length;
        move |number: f64| {
            let quotient = (number + 0.5) * inverse - 0.5 + WHOLE - WHOLE;
            (quotient, number - quotient * length)
        }
    };
    let by_i = divider(size[0]);
    let by_j = divider(size[1]);
    move |number| {
        let (row, i) = by_i(f64::from_bits(WHOLE.to_bits() + number as u64) - WHOLE);
        let (k, j) = by_j(row);
        [i, j, k]
    }
}

#[inline(always)]
fn whole(number: f64) -> usize {
    ((number + WHOLE).to_bits() - WHOLE.to_bits()) as usize
}

impl Structured<'_> {
    pub(super) fn is_read_in_bulk(&self) -> bool {
        self.size.iter().all(|&points| points > 1) && self.vertex_bound() <= MAX_VERTICES
    }
}

impl Bulk for Structured<'_> {
    fn vertex_bound(&self) -> usize {
        self.size.iter().product()
    }

    fn points(&self, indices: &[usize], points: &mut [Point]) {
        let place = unravel(self.size);
        let vertices = points.iter_mut().zip(indices);
        match &self.geometry {
            &GridPoints::Uniform { origin, steps } => widest(
                #[inline(always)]
                move || {
                    for (out, &index) in vertices {
                        let [i, j, k] = place(index);
                        *out = (origin + steps.x_axis * i + steps.y_axis * j + steps.z_axis * k)
                            .into();
                    }
                },
            ),
            GridPoints::Rectilinear([x, y, z]) => vertices.for_each(|(out, &index)| {
                let [i, j, k] = place(index);
                *out = [x[whole(i)], y[whole(j)], z[whole(k)]];
            }),
            GridPoints::Curvilinear(all) => all.gather(indices, points),
        }
    }

    fn vertex_indices(
        &self,
        elements: &[usize],
        indices: &mut Vec<usize>,
    ) -> Option<&dyn ElementDescription> {
        if self.ghosts.are_among(elements) {
            return None;
        }
        let place = unravel(self.cells);
        let [ni, nj, _] = self.size;
        let start = indices.len();
        let offsets = CORNERS.map(|[i, j, k]| i + ni * (j + nj * k));
        indices.resize(start + 8 * elements.len(), 0);
        let cells = indices[start..].as_chunks_mut::<8>().0.iter_mut().zip(elements);
        widest(
            #[inline(always)]
            move || {
                for (cell, &element) in cells {
                    let [i, j, k] = place(element);
                    let lowest = whole(i + ni as f64 * (j + nj as f64 * k));
                    cell.iter_mut()
                        .zip(offsets)
                        .for_each(|(index, offset)| *index = lowest + offset);
                }
            },
        );
        Some(&Hexahedron)
    }

    fn shape(&self) -> Option<&dyn ElementDescription> {
        (self.is_read_in_bulk() && !self.ghosts.is_given()).then_some(&Hexahedron)
    }

    fn grid_size(&self) -> Option<[usize; 3]> {
        self.shape().map(|_| self.size)
    }

    fn grid_steps(&self) -> Option<[Point; 3]> {
        match &self.geometry {
            GridPoints::Uniform { steps, .. } => Some(steps.to_cols_array_2d()),
            GridPoints::Rectilinear([x, y, z]) => {
                let longest = DVec3::new(longest_step(x)?, longest_step(y)?, longest_step(z)?);
                Some(DMat3::from_diagonal(longest).to_cols_array_2d())
            }
            GridPoints::Curvilinear(_) => None,
        }
    }
}

/// The longest step from one coordinate to the next, if all steps go the same way.
fn longest_step(axis: &[f64]) -> Option<f64> {
    let steps = axis.array_windows().map(|[from, to]| to - from);
    let longest = steps.clone().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    steps.into_iter().all(|step| step / longest > 0.0).then_some(longest)
}

#[test]
fn numbers_become_indices_exactly_up_to_the_largest() {
    for size @ [ni, nj, _] in
        [[1, 1, 0], [2, 2, 0], [3, 7, 0], [49, 1625, 0], [MAX_VERTICES / 4, 2, 0]]
    {
        let near = |number: usize| number.saturating_sub(3)..=number;
        for number in [ni, ni * nj, MAX_VERTICES / ni * ni, MAX_VERTICES].into_iter().flat_map(near)
        {
            let expected = [number % ni, number / ni % nj, number / ni / nj];
            assert_eq!(unravel(size)(number).map(whole), expected, "{number} in {size:?}");
        }
    }
}
