//! The facts about a mesh that one pass over it gives.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Indexed;
use super::batch::Batch;
use super::traversal::parts;
use crate::mesh::{Bounds, Element, ElementDescription};

#[derive(Clone, Debug)]
pub(crate) struct MeshSummary {
    /// The number of elements of each dimension, ghosts left out.
    pub counts: [usize; 4],
    /// The highest degree of any element's map.
    pub degree: u32,
    /// The most faces that any element has.
    pub faces: usize,
    /// Whether some element is no simplex, so that diagonals of it have a higher degree.
    pub has_diagonals: bool,
    /// Whether some solid is a hexahedron, a prism or a pyramid, whose map is not affine.
    pub has_multilinear: bool,
    /// Whether vertices are known by their position, since indices are missing or never shared.
    pub by_position: bool,
    /// Whether each element has its own vertices, so that any field may jump between elements.
    pub unshared: bool,
    /// The box around the mesh, which is known only if the pass had to fetch every element's points anyway.
    bounds: Option<Bounds>,
}

impl MeshSummary {
    const EMPTY: Self = Self {
        counts: [0; 4],
        degree: 1,
        faces: 0,
        has_diagonals: false,
        has_multilinear: false,
        by_position: false,
        unshared: false,
        bounds: Some(Bounds::EMPTY),
    };

    pub fn dimension(&self) -> usize {
        self.counts.iter().rposition(|&count| count > 0).unwrap_or(0)
    }

    /// Whether there are shells, beams or points beside the elements of the highest dimension.
    pub fn has_lower(&self) -> bool {
        self.counts[..self.dimension()].iter().any(|&count| count > 0)
    }

    #[inline]
    fn add(&mut self, shape: &dyn ElementDescription, count: usize) {
        let reference = shape.reference();
        self.faces = self.faces.max(reference.face_count());
        self.counts[reference.dimension()] += count;
        self.degree = self.degree.max(shape.parametric_degree());
        self.has_diagonals |= reference.vertex_count() > reference.dimension() + 1;
        self.has_multilinear |= reference.dimension() == 3
            && reference.vertex_count() > 4
            && reference.coord_len() <= 4;
    }

    fn merge(self, other: Self) -> Self {
        Self {
            counts: std::array::from_fn(|d| self.counts[d] + other.counts[d]),
            degree: self.degree.max(other.degree),
            faces: self.faces.max(other.faces),
            has_diagonals: self.has_diagonals || other.has_diagonals,
            has_multilinear: self.has_multilinear || other.has_multilinear,
            by_position: self.by_position || other.by_position,
            unshared: false,
            bounds: self.bounds.zip(other.bounds).map(|(a, b)| a.union(b)),
        }
    }
}

/// The box around an element; for a curved one, around samples of it.
#[inline]
pub(super) fn sampled_bounds(element: &Element) -> Bounds {
    match element.description().parametric_degree() as usize {
        ..=1 => Bounds::around(element.vertices()),
        degree => Bounds::around(
            element
                .reference()
                .lattice(degree + 2)
                .map(|coord| DVec3::from(element.coord_to_world(coord))),
        ),
    }
}

fn grow(bounds: &mut Bounds, element: &Element) {
    if !element.is_ghost() {
        *bounds = bounds.union(sampled_bounds(element));
    }
}

impl Indexed<'_> {
    #[inline]
    pub(crate) fn summary(&self) -> &MeshSummary {
        self.cache.geometry.summary.get_or(|| {
            let block = |batch: &mut Batch, block| {
                let mut summary = MeshSummary::EMPTY;
                for slots in parts(block) {
                    if let Some(shape) = self.read_indices(slots.clone(), batch) {
                        summary.add(shape, slots.len());
                        summary.bounds = None;
                        continue;
                    }
                    self.each(slots, |element| {
                        summary.add(element.description(), usize::from(!element.is_ghost()));
                        summary.by_position |= element.vertex_indices().is_empty();
                        summary.bounds.iter_mut().for_each(|bounds| grow(bounds, element));
                    });
                }
                summary
            };
            let mut summary = MeshSummary { bounds: None, ..MeshSummary::EMPTY };
            match self.bulk.and_then(|bulk| bulk.shape()) {
                Some(shape) => summary.add(shape, self.slots()),
                None => {
                    summary = self
                        .blocks()
                        .map_init(Batch::default, block)
                        .reduce(|| MeshSummary::EMPTY, MeshSummary::merge)
                }
            }
            summary.unshared = !summary.by_position && !self.shares_vertices(summary.dimension());
            summary.by_position |= summary.unshared;
            summary
        })
    }

    /// The box around all elements but ghosts, with the bulge of curved ones.
    pub fn bounds(&self) -> Bounds {
        *self.cache.geometry.bounds.get_or(|| {
            let block = |batch: &mut Batch, block| {
                let mut bounds = Bounds::EMPTY;
                for slots in parts(block) {
                    match self.read_points(slots.clone(), batch) {
                        Some(_) => bounds = bounds.union(Bounds::new(batch.points.iter().copied())),
                        None => self.each(slots, |element| grow(&mut bounds, element)),
                    }
                }
                bounds
            };
            let scan = || {
                self.blocks()
                    .map_init(Batch::default, block)
                    .reduce(|| Bounds::EMPTY, Bounds::union)
            };
            self.mesh.bounds().or_else(|| self.summary().bounds).unwrap_or_else(scan)
        })
    }

    /// Whether any two elements of this dimension share a vertex index.
    ///
    /// It stops at the first index that two elements share, which in most meshes comes at once.
    fn shares_vertices(&self, dimension: usize) -> bool {
        let mut seen = FxHashSet::default();
        let mut element = Element::new();
        let mut count = 0;
        for slot in 0..self.slots() {
            if self.load(slot, &mut element) && element.reference().dimension() == dimension {
                if element.vertex_indices().iter().any(|index| seen.contains(index)) {
                    return true;
                }
                seen.extend(element.vertex_indices().iter().copied());
                count += 1;
            }
        }
        count < 2
    }
}
