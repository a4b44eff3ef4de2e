//! The facts about a mesh that one pass over it gives.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::traversal::parts;
use super::{Batch, Indexed};
use crate::mesh::{Element, ElementDescription, Loop, Survey, Surveying, Walk};
use crate::parallel::wire;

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
}

wire!(struct MeshSummary { counts, degree, faces, has_diagonals, has_multilinear, by_position, unshared });

impl MeshSummary {
    const EMPTY: Self = Self {
        counts: [0; 4],
        degree: 1,
        faces: 0,
        has_diagonals: false,
        has_multilinear: false,
        by_position: false,
        unshared: false,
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
        }
    }
}

/// The first pass over a mesh that has no `Bulk`, and the shapes that it has met.
pub(super) struct FirstPass {
    survey: Survey,
    shapes: MeshSummary,
}

impl<'m> Indexed<'m> {
    /// `None` for a mesh that is read in bulk, and needs no such pass.
    #[inline]
    pub(super) fn survey(&self) -> Option<&Survey> {
        Some(&self.first_pass()?.survey)
    }

    #[inline]
    fn first_pass(&self) -> Option<&FirstPass> {
        if self.bulk.is_some() {
            return None;
        }
        Some(self.cache.geometry.first_pass.get_or(|| self.make_first_pass()))
    }

    #[cold]
    fn make_first_pass(&self) -> FirstPass {
        let pass_over = |indices| {
            let mut survey = Survey::default();
            let mut shapes = MeshSummary::EMPTY;
            let on_shape = &mut |shape: &dyn ElementDescription, count| shapes.add(shape, count);
            self.mesh.walk(Walk(Loop::Survey(Surveying {
                indices,
                survey: &mut survey,
                on_shape,
            })));
            shapes.by_position = survey.lacks_vertex_indices;
            FirstPass { survey, shapes }
        };
        if self.bound.is_none() {
            return pass_over(None);
        }
        let mut all = FirstPass { survey: Survey::default(), shapes: MeshSummary::EMPTY };
        for block in self.blocks().map(Some).map(pass_over).collect::<Vec<_>>() {
            all.survey.append(block.survey);
            all.shapes = all.shapes.merge(block.shapes);
        }
        all
    }

    #[inline]
    pub(crate) fn summary(&self) -> &MeshSummary {
        self.cache.geometry.summary.get_or(|| self.summarise())
    }

    /// The summary of all partitions.
    pub(super) fn summarise(&self) -> MeshSummary {
        let own = match self.first_pass() {
            Some(pass) => pass.shapes.clone(),
            None => self.shapes_in_bulk(),
        };
        let mut summary = self.ranks.reduce(own, MeshSummary::merge);
        if !summary.by_position {
            let shares = self.ranks.reduce(self.shares_vertices(summary.dimension()), Ord::max);
            summary.unshared = shares == Some(false);
            summary.by_position = summary.unshared;
        }
        summary
    }

    /// How many elements have each shape, of all dimensions, by the shape's name.
    pub(crate) fn shape_counts(&self) -> BTreeMap<String, usize> {
        let tally = |shapes: &mut BTreeMap<&'m str, usize>, element: &Element<'m>| {
            *shapes.entry(element.description().name()).or_default() +=
                usize::from(!element.is_ghost());
        };
        let own = self.scan(BTreeMap::new, tally).into_iter().flatten();
        let own = own.map(|(name, count)| (name.to_string(), count)).collect();
        let mut shapes = BTreeMap::new();
        for (name, count) in self.ranks().concatenate(own) {
            *shapes.entry(name).or_default() += count;
        }
        shapes
    }

    fn shapes_in_bulk(&self) -> MeshSummary {
        if let Some(shape) = self.bulk.and_then(|bulk| bulk.shape()) {
            let mut summary = MeshSummary::EMPTY;
            summary.add(shape, self.slots());
            return summary;
        }
        let of_block = |batch: &mut Batch, block| {
            let mut summary = MeshSummary::EMPTY;
            for slots in parts(block) {
                if let Some(shape) = self.read_indices(slots.clone(), batch) {
                    summary.add(shape, slots.len());
                    continue;
                }
                self.each(slots, |element| {
                    summary.add(element.description(), usize::from(!element.is_ghost()));
                    summary.by_position |= element.vertex_indices().is_empty();
                });
            }
            summary
        };
        let blocks = self.blocks().map_init(Batch::default, of_block);
        blocks.reduce(|| MeshSummary::EMPTY, MeshSummary::merge)
    }

    /// Whether any two elements of this dimension share a vertex index. `None` if there are no two.
    ///
    /// It stops at the first index that two elements share, which in most meshes comes at once.
    fn shares_vertices(&self, dimension: usize) -> Option<bool> {
        let mut seen = FxHashSet::default();
        let mut element = Element::new();
        let mut count = 0;
        for slot in 0..self.slots() {
            if self.load(slot, &mut element) && element.reference().dimension() == dimension {
                if element.vertex_indices().iter().any(|index| seen.contains(index)) {
                    return Some(true);
                }
                seen.extend(element.vertex_indices().iter().copied());
                count += 1;
            }
        }
        if count < 2 { None } else { Some(false) }
    }
}
