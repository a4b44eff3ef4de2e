//! The first pass over a mesh that cannot be read in bulk.
//!
//! Without access by index it runs on one thread, and the mesh's own code may be slow. So it notes
//! all that later passes would else have to fetch the elements for.
//!
//! A run of elements is fetched first, each into a cursor of its own, and only then looked at. A
//! vector instruction that reads coordinates just after their writing would wait for them.

use std::ops::Range;

use super::Bookmarks;
use crate::mesh::bounds::GrowingBounds;
use crate::mesh::{Bounds, Element, ElementDescription, Mesh3d, Reference};
use crate::simd::widest;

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

    /// Takes in the indices of some elements of one kind.
    fn add_indices(&mut self, elements: &[Element]) {
        let kind = kind_hash(&elements[0]);
        let mut fingerprint = self.fingerprint;
        let mut highest_vertex = 0;
        let mut highest_element = 0;
        for element in elements {
            let mut add = |indices: &[usize]| {
                fingerprint = fingerprint.wrapping_add(element_hash(element.slot, kind, indices));
                highest_vertex = highest_vertex.max(indices.iter().copied().max().unwrap_or(0));
            };
            match element.vertex_indices() {
                // With its length known, a tetrahedron's loops are unrolled.
                four @ [_, _, _, _] => add(four),
                indices => {
                    self.lacks_vertex_indices |= indices.is_empty();
                    add(indices);
                }
            }
            highest_element = highest_element.max(element.index());
        }
        self.fingerprint = fingerprint;
        self.highest_vertex = self.highest_vertex.max(Some(highest_vertex));
        self.highest_element = self.highest_element.max(Some(highest_element));
    }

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

impl Surveying<'_> {
    pub(super) fn run(mut self, mesh: &(impl Mesh3d + ?Sized)) {
        let mut run: [Element; Survey::RUN] = Default::default();
        match self.indices.clone() {
            Some(indices) => self.by_index(mesh, indices, &mut run),
            None => self.by_traversal(mesh, &mut run),
        }
        if self.survey.lacks_vertex_indices {
            self.survey.highest_vertex = None;
        }
    }

    fn by_index<'m>(
        &mut self,
        mesh: &'m (impl Mesh3d + ?Sized),
        indices: Range<usize>,
        run: &mut [Element<'m>],
    ) {
        for start in indices.clone().step_by(Survey::RUN) {
            let mut count = 0;
            for index in start..indices.end.min(start + Survey::RUN) {
                if mesh.element(index, &mut run[count]) {
                    run[count].slot = index;
                    count += 1;
                }
            }
            self.add(&run[..count]);
        }
    }

    fn by_traversal<'m>(&mut self, mesh: &'m (impl Mesh3d + ?Sized), run: &mut [Element<'m>]) {
        let mut first = Element::new();
        if !mesh.first_element(&mut first) {
            return;
        }
        run.fill(first.clone());
        let mut bookmarks = Bookmarks::starting_at(first.index());
        bookmarks.push(&first);
        let mut index = first.index();
        let mut position = first.position;
        let mut count = 1;
        loop {
            for element in &mut run[count..] {
                element.resume(index, position);
                if !mesh.next_element(element) {
                    break;
                }
                index = element.index();
                position = element.position;
                element.slot = bookmarks.count;
                bookmarks.push(element);
                count += 1;
            }
            if count > 0 {
                self.add(&run[..count]);
            }
            if count < run.len() {
                self.survey.bookmarks = bookmarks;
                return;
            }
            count = 0;
        }
    }

    /// Takes in the elements of one run of slots.
    fn add(&mut self, run: &[Element]) {
        let is_alike = |a: &Element, b: &Element| a.has_shape_of(b) && a.is_ghost() == b.is_ghost();
        for stretch in run.chunk_by(is_alike) {
            let first = &stretch[0];
            (self.on_shape)(first.description(), if first.is_ghost() { 0 } else { stretch.len() });
            self.survey.has_ghosts |= first.is_ghost();
            self.survey.add_indices(stretch);
        }
        let growing = widest(
            #[inline(always)]
            || {
                let mut growing = GrowingBounds::EMPTY;
                for element in run {
                    growing.add(element.points());
                }
                growing
            },
        );
        self.survey.boxes.push(growing.bounds());
        self.survey.has_nan |= growing.has_nan();
    }
}

/// A number for an element's shape, and for whether it is a ghost.
pub(crate) fn kind_hash(element: &Element) -> u64 {
    let shape = shape_hash(element.reference());
    if element.is_ghost() { !shape } else { shape }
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
    let mix = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b ^ 0x9e37_79b9_7f4a_7c15);
        product as u64 ^ (product >> 64) as u64
    };
    // Indices hardly ever have over 32 bits, so one product takes in four.
    let pair = |low: usize, high: usize| low as u64 ^ (high as u64).rotate_left(32);
    let (fours, rest) = indices.as_chunks();
    let start = kind ^ (slot as u64).wrapping_mul(0xbf58_476d_1ce4_e5b9) ^ 0x94d0_49bb_1331_11eb;
    let hash = fours.iter().fold(start, |hash, &[a, b, c, d]| mix(hash ^ pair(a, b), pair(c, d)));
    rest.iter().fold(hash, |hash, &index| mix(hash, index as u64))
}
