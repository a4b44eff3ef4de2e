//! The first pass over a mesh that cannot be read in bulk.
//!
//! Without access by index it runs on one thread, and the mesh's own code may be slow. So it notes
//! all that later passes would else have to fetch the elements for.

use std::ops::Range;

use glam::DVec3;

use super::Bookmarks;
use crate::mesh::{Bounds, Element, ElementDescription, Mesh3d, Point, Reference};

/// What a pass over some consecutive slots has found.
#[derive(Default)]
pub(crate) struct Survey {
    /// Empty for a mesh with access by index.
    pub bookmarks: Bookmarks,
    /// The box around the nodes of each [`RUN`](Self::RUN) of slots, ghosts included.
    pub boxes: Vec<Bounds>,
    pub has_nan: bool,
    pub has_ghosts: bool,
    pub lacks_vertex_indices: bool,
    /// The sum of [`element_hash`] over all elements.
    pub fingerprint: u64,
    pub highest_vertex: Option<usize>,
    pub highest_element: Option<usize>,
}

impl Survey {
    /// The slots that share a box: 1.5 bytes an element, and few enough that a plane misses most.
    pub const RUN: usize = 32;

    /// Appends what was found in the slots that follow. Neither has bookmarks.
    pub fn append(&mut self, next: Self) {
        self.boxes.extend(next.boxes);
        self.has_nan |= next.has_nan;
        self.has_ghosts |= next.has_ghosts;
        self.lacks_vertex_indices |= next.lacks_vertex_indices;
        self.fingerprint = self.fingerprint.wrapping_add(next.fingerprint);
        self.highest_vertex = self.highest_vertex.max(next.highest_vertex);
        self.highest_element = self.highest_element.max(next.highest_element);
    }
}

pub(crate) struct Surveying<'w> {
    /// The indices to visit, from the start of a run on. `None` traverses the whole mesh.
    pub indices: Option<Range<usize>>,
    pub survey: &'w mut Survey,
    /// Told of each stretch of elements of one shape, with the number that are no ghosts.
    pub on_shape: &'w mut dyn FnMut(&dyn ElementDescription, usize),
}

/// What changes with every element, apart from the rest so that it can stay in registers.
struct Sums<'m> {
    bounds: Bounds,
    /// The sum of all coordinates, which is NaN if any is.
    coordinates: DVec3,
    fingerprint: u64,
    highest_vertex: usize,
    highest_element: usize,
    shape: Option<&'m dyn ElementDescription>,
    shape_hash: u64,
    /// The elements of that shape so far that are no ghosts.
    stretch: usize,
}

impl Surveying<'_> {
    pub(super) fn run(mut self, mesh: &(impl Mesh3d + ?Sized)) {
        let mut element = Element::new();
        let mut sums = Sums {
            bounds: Bounds::EMPTY,
            coordinates: DVec3::ZERO,
            fingerprint: 0,
            highest_vertex: 0,
            highest_element: 0,
            shape: None,
            shape_hash: 0,
            stretch: 0,
        };
        if let Some(indices) = self.indices.clone() {
            for start in indices.clone().step_by(Survey::RUN) {
                for index in start..indices.end.min(start + Survey::RUN) {
                    if mesh.element(index, &mut element) {
                        self.add(&mut sums, index, &element);
                    }
                }
                self.survey.boxes.push(std::mem::replace(&mut sums.bounds, Bounds::EMPTY));
            }
        } else {
            let mut more = mesh.first_element(&mut element);
            let mut bookmarks = Bookmarks::starting_at(element.index());
            while more {
                for _ in 0..Survey::RUN {
                    self.add(&mut sums, bookmarks.count, &element);
                    bookmarks.push(&element);
                    more = mesh.next_element(&mut element);
                    if !more {
                        break;
                    }
                }
                self.survey.boxes.push(std::mem::replace(&mut sums.bounds, Bounds::EMPTY));
            }
            self.survey.bookmarks = bookmarks;
        }
        let Some(shape) = sums.shape else { return };
        (self.on_shape)(shape, sums.stretch);
        self.survey.has_nan = sums.coordinates.is_nan();
        self.survey.fingerprint = sums.fingerprint;
        self.survey.highest_element = Some(sums.highest_element);
        self.survey.highest_vertex =
            (!self.survey.lacks_vertex_indices).then_some(sums.highest_vertex);
    }

    #[inline(always)]
    fn add<'m>(&mut self, sums: &mut Sums<'m>, slot: usize, element: &Element<'m>) {
        let shape = element.description();
        if !sums.shape.is_some_and(|last| std::ptr::eq(last, shape)) {
            if let Some(last) = sums.shape.replace(shape) {
                (self.on_shape)(last, std::mem::take(&mut sums.stretch));
            }
            sums.shape_hash = shape_hash(element.reference());
        }
        let mut kind = sums.shape_hash;
        if element.is_ghost() {
            self.survey.has_ghosts = true;
            kind = !kind;
        } else {
            sums.stretch += 1;
        }
        sums.highest_element = sums.highest_element.max(element.index());
        let indices = element.vertex_indices();
        let points = element.points();
        // With its length known, a tetrahedron's loops are unrolled.
        if indices.len() == 4 && points.len() == 4 {
            sums.add_nodes(slot, kind, &indices[..4], &points[..4]);
        } else {
            self.survey.lacks_vertex_indices |= indices.is_empty();
            sums.add_nodes(slot, kind, indices, points);
        }
    }
}

impl Sums<'_> {
    #[inline(always)]
    fn add_nodes(&mut self, slot: usize, kind: u64, indices: &[usize], points: &[Point]) {
        self.fingerprint = self.fingerprint.wrapping_add(element_hash(slot, kind, indices));
        self.highest_vertex = self.highest_vertex.max(indices.iter().copied().max().unwrap_or(0));
        // The element is summed up by itself first, so that the next need not wait for it.
        let Some((&first, rest)) = points.split_first() else { return };
        let mut sum = DVec3::from(first);
        let mut bounds = Bounds { min: sum, max: sum };
        for &point in rest {
            let point = DVec3::from(point);
            bounds = bounds.union(Bounds { min: point, max: point });
            sum += point;
        }
        self.bounds = self.bounds.union(bounds);
        self.coordinates += sum;
    }
}

/// A number that tells apart the shapes that have other faces on as many nodes.
pub(crate) fn shape_hash(reference: &Reference) -> u64 {
    (reference.dimension() as u64) << 62
        | (reference.face_count() as u64) << 50
        | (reference.vertex_count() as u64) << 38
}

/// A hash of an element's slot, its kind and its vertex indices.
#[inline(always)]
pub(crate) fn element_hash(slot: usize, kind: u64, indices: &[usize]) -> u64 {
    let mix =
        |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    indices.iter().fold(mix(kind, slot as u64), |hash, &index| mix(hash, index as u64))
}
