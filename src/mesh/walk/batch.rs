//! The loop that copies some elements of one shape into plain arrays.

use std::ops::Range;

use super::Bookmarks;
use crate::mesh::{Element, ElementDescription, Mesh3d, Point};

/// Buffers that one run of elements after another is read into.
#[derive(Default)]
pub(crate) struct Batch {
    pub indices: Vec<usize>,
    pub values: Vec<f64>,
    pub points: Vec<Point>,
    /// The elements' own indices, after a walk that has read their points. Else a scratch buffer.
    pub elements: Vec<usize>,
}

/// The slots to be read.
#[derive(Clone)]
pub(crate) enum Slots<'a> {
    Run(Range<usize>),
    Listed(&'a [usize]),
}

impl From<Range<usize>> for Slots<'_> {
    fn from(run: Range<usize>) -> Self {
        Self::Run(run)
    }
}

impl<'a> From<&'a [usize]> for Slots<'a> {
    fn from(list: &'a [usize]) -> Self {
        Self::Listed(list)
    }
}

pub(crate) struct Batching<'w, 'm> {
    pub slots: Slots<'w>,
    /// `None` for a mesh with access by index.
    pub bookmarks: Option<&'w Bookmarks>,
    pub reads_points: bool,
    pub batch: &'w mut Batch,
    /// Set if the elements all exist, have one shape and vertex indices, and are no ghosts.
    pub shape: &'w mut Option<&'m dyn ElementDescription>,
}

impl<'m> Batching<'_, 'm> {
    pub(super) fn run(self, mesh: &'m (impl Mesh3d + ?Sized)) {
        match self.slots.clone() {
            Slots::Run(run) => self.read(mesh, run),
            Slots::Listed(list) => self.read(mesh, list.iter().copied()),
        }
    }

    fn read(
        self,
        mesh: &'m (impl Mesh3d + ?Sized),
        mut slots: impl ExactSizeIterator<Item = usize>,
    ) {
        let Self { bookmarks, reads_points, batch, .. } = self;
        let count = slots.len();
        let mut element = Element::new();
        if !slots.next().is_some_and(|slot| load(mesh, bookmarks, slot, &mut element)) {
            return;
        }
        let first = element.clone();
        let shape = first.description();
        let nodes = shape.node_count();
        batch.indices.resize(count * nodes, 0);
        if reads_points {
            batch.points.resize(count * nodes, [0.0; 3]);
            batch.elements.resize(count, 0);
        }
        let Batch { indices, points, elements, .. } = batch;
        for (row, indices) in indices.chunks_exact_mut(nodes).enumerate() {
            let is_alike = element.has_shape_of(&first) && element.vertex_indices().len() == nodes;
            if !is_alike || element.is_ghost() {
                return;
            }
            copy(element.vertex_indices(), indices);
            if reads_points {
                copy(element.points(), &mut points[row * nodes..][..nodes]);
                elements[row] = element.index();
            }
            if let Some(slot) = slots.next()
                && !load(mesh, bookmarks, slot, &mut element)
            {
                return;
            }
        }
        *self.shape = Some(shape);
    }
}

#[inline(always)]
fn load<'m>(
    mesh: &'m (impl Mesh3d + ?Sized),
    bookmarks: Option<&Bookmarks>,
    slot: usize,
    element: &mut Element<'m>,
) -> bool {
    match bookmarks {
        Some(bookmarks) => bookmarks.seek(mesh, slot, element),
        None => mesh.element(slot, element),
    }
}

/// Copies an element's nodes. For the usual sizes that takes a few instructions, and no call.
#[inline(always)]
fn copy<T: Copy>(from: &[T], to: &mut [T]) {
    if let ([a, b, c, d], [w, x, y, z]) = (from, &mut *to) {
        *w = *a;
        *x = *b;
        *y = *c;
        *z = *d;
    } else if let (Ok(from), Ok(to)) =
        (<&[T; 8]>::try_from(from), <&mut [T; 8]>::try_from(&mut *to))
    {
        *to = *from;
    } else {
        to.copy_from_slice(from);
    }
}
