//! The usual case, in plain arrays: small straight solids of one shape that need no refinement.
//!
//! A mesh that offers [`Bulk`](crate::mesh::Bulk) fills a pack with a few calls. From any other,
//! each element is a pack by itself, so one kernel serves both.

use glam::DVec3;

use super::cell::Cell;
use super::plan::Plan;
use crate::index::{Batch, Indexed};
use crate::mesh::{Point, Reference, volume};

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
    /// The carried numbers; may be empty if they are only the level's own.
    pub values: &'p [f64],
}

impl<'p> Pack<'p> {
    /// The element that a cell has loaded, whose index is also in `element`.
    #[inline]
    pub fn of_one(cell: &'p Cell, element: &'p [usize; 1]) -> Self {
        let (reference, indices, points) =
            (cell.element.reference(), cell.element.vertex_indices(), cell.element.points());
        Self { reference, elements: element, indices, points, g: &cell.g, values: &cell.values }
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
            values: rest(self.values, count, of),
            ..self
        }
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
pub(super) struct Packer {
    slots: Vec<usize>,
    batch: Batch,
    g: Vec<f64>,
    values: Vec<f64>,
}

impl Packer {
    /// `None` unless the elements are alike and plain, and mesh and fields can all be read in bulk.
    #[inline]
    pub fn read<'p>(
        &'p mut self,
        mesh: &Indexed<'p>,
        plan: &Plan,
        slots: impl Iterator<Item = usize>,
    ) -> Option<Pack<'p>> {
        self.slots.clear();
        self.slots.extend(slots);
        let shape = mesh.read_points(&self.slots[..], &mut self.batch)?;
        let Batch { indices, points, values: scratch, .. } = &mut self.batch;
        let reference = plan.is_plain(shape).then(|| shape.reference())?;
        if let Some(level) = plan.level {
            level.at_indices(indices, points, &mut self.g).then_some(())?;
            self.g.iter_mut().for_each(|value| *value = level.g(*value));
        }
        if !plan.carries_its_level {
            plan.carry(indices.len(), &mut self.values, scratch, |sampler, values| {
                sampler.at_indices(indices, values)
            })
            .then_some(())?;
        }
        Some(Pack {
            reference,
            elements: &self.slots,
            indices,
            points,
            g: &self.g,
            values: &self.values,
        })
    }
}
