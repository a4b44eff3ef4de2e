//! The facts about a mesh that one pass over it gives.

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::Indexed;
use crate::mesh::{Bounds, Element};

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub bounds: Bounds,
    /// The number of elements of each dimension, ghosts left out.
    pub counts: [usize; 4],
    /// The highest degree of any element's map.
    pub degree: u32,
    /// The most faces that any element has.
    pub faces: usize,
    /// Whether some element is no simplex, so that diagonals of it have a higher degree.
    pub has_diagonals: bool,
    /// Whether vertices are known by their position, since indices are missing or never shared.
    pub by_position: bool,
    /// Whether each element has its own vertices, so that any field may jump between elements.
    pub unshared: bool,
}

impl Survey {
    const EMPTY: Self = Self {
        bounds: Bounds::EMPTY,
        counts: [0; 4],
        degree: 1,
        faces: 0,
        has_diagonals: false,
        by_position: false,
        unshared: false,
    };

    pub fn dimension(&self) -> usize {
        self.counts.iter().rposition(|&count| count > 0).unwrap_or(0)
    }

    #[inline]
    fn add(&mut self, element: &Element) {
        let (reference, degree) = (element.reference(), element.description().parametric_degree());
        self.faces = self.faces.max(reference.face_count());
        self.by_position |= element.vertex_indices().is_empty();
        if !element.is_ghost() {
            self.bounds = self.bounds.union(sampled_bounds(element, degree));
            self.counts[reference.dimension()] += 1;
            self.degree = self.degree.max(degree);
            self.has_diagonals |= reference.vertex_count() > reference.dimension() + 1;
        }
    }

    fn merge(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.union(other.bounds),
            counts: std::array::from_fn(|d| self.counts[d] + other.counts[d]),
            degree: self.degree.max(other.degree),
            faces: self.faces.max(other.faces),
            has_diagonals: self.has_diagonals || other.has_diagonals,
            by_position: self.by_position || other.by_position,
            unshared: false,
        }
    }
}

/// The box around an element whose map has this degree; for a curved one, around samples of it.
#[inline]
pub(super) fn sampled_bounds(element: &Element, degree: u32) -> Bounds {
    if degree <= 1 {
        return Bounds::around(element.vertices());
    }
    let samples = element.reference().lattice(degree as usize + 2);
    Bounds::around(samples.map(|coord| DVec3::from(element.coord_to_world(coord))))
}

impl Indexed<'_> {
    #[inline]
    pub(crate) fn survey(&self) -> &Survey {
        self.cache.geometry.survey.get_or(|| {
            let blocks = self.scan(|| Survey::EMPTY, Survey::add);
            let mut survey = blocks.into_iter().fold(Survey::EMPTY, Survey::merge);
            survey.unshared = !survey.by_position && !self.shares_vertices(survey.dimension());
            survey.by_position |= survey.unshared;
            survey
        })
    }

    /// Stops at the first index that two elements share, which in most meshes comes at once.
    fn shares_vertices(&self, dimension: usize) -> bool {
        let (mut seen, mut element, mut count) = (FxHashSet::default(), Element::new(), 0);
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
