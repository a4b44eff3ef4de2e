//! The input of the fast path: small straight solids of one shape, in plain arrays.
//!
//! Any mesh fills a pack with a few calls. Where a field can only be read element by element, each
//! element is a pack by itself, so one kernel serves both.

use glam::DVec3;

use super::columns::Column;
use super::deviation::{Drawn, NodeValues};
use super::plan::Plan;
use super::subdivision::Subdivision;
use crate::index::{Batch, Indexed};
use crate::mesh::{Point, Reference, volume};
use crate::simd::widest;

/// The most elements in a pack: enough to overlap their cache misses, and few enough to stay in
/// the first cache.
pub(super) const PACK: usize = 64;

/// All that is known at the vertices of some elements, one element after another.
#[derive(Clone, Copy)]
pub(super) struct Pack<'p> {
    pub reference: &'p Reference,
    pub elements: &'p [usize],
    pub indices: &'p [usize],
    pub points: &'p [Point],
    /// Empty without a level.
    pub g: &'p [f64],
    /// Empty without [`Plan::level_vectors`].
    pub vectors: &'p [f64],
    /// The carried numbers; may be empty if they are only the level's own.
    pub rows: &'p [f64],
}

impl<'p> Pack<'p> {
    /// The element that is loaded, whose index is also in `index`.
    #[inline]
    pub fn of_one(loaded: &'p Subdivision, index: &'p [usize; 1]) -> Self {
        Self {
            reference: loaded.element.reference(),
            elements: index,
            indices: loaded.element.vertex_indices(),
            points: loaded.element.points(),
            g: &loaded.g,
            vectors: &loaded.vectors,
            rows: &loaded.rows,
        }
    }

    /// Without the first `count` elements.
    #[inline]
    pub fn skip(self, count: usize) -> Self {
        fn rest<T>(all: &[T], count: usize, of: usize) -> &[T] {
            &all[all.len() / of * count..]
        }
        let of = self.elements.len();
        Self {
            elements: &self.elements[count..],
            indices: rest(self.indices, count, of),
            points: rest(self.points, count, of),
            g: rest(self.g, count, of),
            vectors: rest(self.vectors, count, of),
            rows: rest(self.rows, count, of),
            ..self
        }
    }

    /// What is known at the vertices of one element, which has `N`.
    #[inline(always)]
    pub fn known<const N: usize>(self, row: usize, plan: &Plan) -> NodeValues<'p> {
        let of_row = |all: &'p [f64], width: usize| {
            all.get(row * N * width..(row + 1) * N * width).unwrap_or_default()
        };
        NodeValues {
            points: &self.points[row * N..][..N],
            g: of_row(self.g, 1),
            vectors: of_row(self.vectors, plan.level_vectors.map_or(0, |(_, width)| width)),
            rows: of_row(self.rows, plan.width()),
        }
    }

    /// How many of the first `count` elements come before any that deviates.
    #[inline]
    pub fn count_linear<const N: usize>(self, plan: &Plan, count: usize, drawn: Drawn) -> usize {
        if !plan.may_deviate() {
            return count;
        }
        widest(
            #[inline(always)]
            || {
                for (row, points) in self.points.as_chunks::<N>().0[..count].iter().enumerate() {
                    if !plan.is_negligible(points)
                        && plan.deviates(self.reference, self.known::<N>(row, plan), drawn)
                    {
                        return row;
                    }
                }
                count
            },
        )
    }

    /// [`Reference::is_mirrored`], with what it looks up taken out of the loop.
    #[inline(always)]
    pub fn mirror_test<const N: usize>(self) -> impl Fn(&[Point; N]) -> bool {
        let simplices = self.reference.simplices();
        let [first, last] = [0, simplices.len() - 1].map(|i| simplices[i].map(|vertex| vertex % N));
        #[inline(always)]
        move |points| {
            let first = volume(points, &first);
            if N == 4 || first * volume(points, &last) > 0.0 {
                first < 0.0
            } else {
                self.reference.is_mirrored(points)
            }
        }
    }

    /// The vertex indices and positions of each element, which has `N` vertices.
    #[inline]
    pub fn solids<const N: usize>(self) -> impl Iterator<Item = (&'p [usize; N], &'p [Point; N])> {
        self.indices.as_chunks().0.iter().zip(self.points.as_chunks().0)
    }
}

/// Whether an element names a vertex twice, so that some of its edges or faces have collapsed.
#[inline(always)]
pub(super) fn repeats<const N: usize>(indices: &[usize; N]) -> bool {
    (1..N).fold(false, |any, i| (0..i).fold(any, |any, j| any | (indices[i] == indices[j])))
}

/// The square of the greatest distance between two of some points.
#[inline(always)]
pub(super) fn squared_diameter<const N: usize>(points: &[Point; N]) -> f64 {
    let square = |i: usize, j: usize| DVec3::from(points[i]).distance_squared(points[j].into());
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    (1..N).fold(0.0, |most, i| (0..i).fold(most, |most, j| larger(most, square(i, j))))
}

/// The buffers that one pack after another is read into.
#[derive(Default)]
pub(super) struct PackReader {
    /// Whether some field has turned out to need its elements.
    has_given_up: bool,
    slots: Vec<usize>,
    batch: Batch,
    g: Vec<f64>,
    vectors: Vec<f64>,
    rows: Vec<f64>,
}

impl PackReader {
    /// `None` unless the elements are alike and can be packed, and mesh and fields can all be read in bulk.
    #[inline]
    pub fn read<'p>(
        &'p mut self,
        mesh: &Indexed<'p>,
        plan: &Plan,
        slots: impl Iterator<Item = usize>,
    ) -> Option<Pack<'p>> {
        if self.has_given_up {
            return None;
        }
        self.slots.clear();
        self.slots.extend(slots);
        let shape = mesh.read_points(&self.slots[..], &mut self.batch)?;
        let Batch { indices, points, values: scratch, elements } = &mut self.batch;
        if !plan.can_pack(shape) {
            return None;
        }
        if let Some(level) = plan.level {
            if !level.at_indices(indices, points, &mut self.g) {
                self.has_given_up = true;
                return None;
            }
            self.g.iter_mut().for_each(|value| *value = level.g(*value));
        }
        if let Some((field, width)) = plan.level_vectors {
            self.vectors.resize(indices.len() * width, 0.0);
            field.at_indices(indices, &mut self.vectors);
        }
        let read = |column: &Column, values: &mut Vec<f64>| column.at_indices(indices, values);
        if !plan.carries_its_level
            && !plan.columns.read(indices.len(), &mut self.rows, scratch, read)
        {
            self.has_given_up = true;
            return None;
        }
        Some(Pack {
            reference: shape.reference(),
            elements: if mesh.has_bulk() { &self.slots } else { elements },
            indices,
            points,
            g: &self.g,
            vectors: &self.vectors,
            rows: &self.rows,
        })
    }
}
