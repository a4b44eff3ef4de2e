//! The box around a mesh, and the elements that have diverged from it.

use glam::DVec3;
use rayon::prelude::*;

use super::traversal::parts;
use super::{Indexed, Midpoints, Span};
use crate::mesh::{Batch, Bounds, Element};

pub(super) struct Extent {
    own: OwnExtent,
    /// The box around all partitions, and how many of their elements have diverged.
    bounds: Bounds,
    diverged_count: usize,
}

struct OwnExtent {
    bounds: Bounds,
    /// The indices of the elements with a node that is not finite, or as good as infinite.
    diverged: Vec<usize>,
}

impl OwnExtent {
    const EMPTY: Self = Self { bounds: Bounds::EMPTY, diverged: Vec::new() };

    fn add(&mut self, element: &Element) {
        let Some(nodal) = Bounds::of_finite(element.points()) else {
            return self.diverged.push(element.index());
        };
        // Most curved elements cannot bulge beyond what is known already, and need no samples.
        let bulge = 0.5 * nodal.extent();
        let has_hull_within = |midpoints: Midpoints| {
            (0..3).all(|axis| {
                let known = Span { min: self.bounds.min[axis], max: self.bounds.max[axis] };
                known.holds(midpoints.hull(|node| element.points()[node][axis]))
            })
        };
        let is_within = (element.is_quadratic_simplex()
            && self.bounds.contains(nodal.min - bulge)
            && self.bounds.contains(nodal.max + bulge))
            || Midpoints::of(element).is_some_and(has_hull_within);
        if !is_within && !element.is_ghost() {
            self.bounds = self.bounds.union(sampled_bounds(element));
        }
    }

    fn merge(mut self, other: Self) -> Self {
        self.diverged.extend(other.diverged);
        Self { bounds: self.bounds.union(other.bounds), ..self }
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

impl Indexed<'_> {
    /// The box around all elements, with the bulge of curved ones. Ghosts are left out, and so are
    /// elements with a point that is not finite.
    pub fn bounds(&self) -> Bounds {
        self.extent().bounds
    }

    /// The indices of the elements with a point that is not finite. A mesh that states finite
    /// [bounds](crate::Mesh3d::bounds) is taken to have none.
    pub(crate) fn diverged(&self) -> &[usize] {
        &self.extent().own.diverged
    }

    /// How many of those there are in all partitions.
    pub(crate) fn diverged_count(&self) -> usize {
        self.extent().diverged_count
    }

    /// The box around this rank's partition alone.
    pub(super) fn own_bounds(&self) -> Bounds {
        self.extent().own.bounds
    }

    fn extent(&self) -> &Extent {
        self.cache.geometry.extent.get_or(|| self.find_extent())
    }

    pub(super) fn find_extent(&self) -> Extent {
        let known =
            self.mesh.bounds().or_else(|| self.surveyed_bounds()).or_else(|| self.vertex_bounds());
        let own = match known.filter(|own| Bounds::of_finite(&[own.min(), own.max()]).is_some()) {
            Some(bounds) => OwnExtent { bounds, diverged: Vec::new() },
            None => self.scan_extent(),
        };
        Extent {
            bounds: self.ranks.reduce(own.bounds, Bounds::union),
            diverged_count: self.ranks.sum(own.diverged.len()),
            own,
        }
    }

    fn surveyed_bounds(&self) -> Option<Bounds> {
        let survey = self.survey()?;
        let is_exact = !survey.has_nan && !survey.has_ghosts && self.summary().degree <= 1;
        is_exact.then(|| survey.boxes.iter().fold(Bounds::EMPTY, |all, &own| all.union(own)))
    }

    fn vertex_bounds(&self) -> Option<Bounds> {
        let bulk = self.bulk?;
        let of_batch = |Batch { indices, points, .. }: &mut Batch| {
            points.resize(indices.len(), [0.0; 3]);
            bulk.points(indices, points);
            Bounds::of_finite(points)
        };
        self.reduce_vertices(of_batch, Bounds::union)
    }

    fn scan_extent(&self) -> OwnExtent {
        /// So many elements come near enough to the sides of the box to rule out most others.
        const SAMPLES: usize = 256;

        let mut sampled = OwnExtent::EMPTY;
        if self.summary().degree == 2 {
            self.each(self.sample(SAMPLES), |element| sampled.add(element));
        }
        let of_block = |batch: &mut Batch, block| {
            let mut extent = OwnExtent { bounds: sampled.bounds, ..OwnExtent::EMPTY };
            for slots in parts(block) {
                let is_read = self.read_points(slots.clone(), batch).is_some();
                match is_read.then(|| Bounds::of_finite(&batch.points)).flatten() {
                    Some(bounds) => extent.bounds = extent.bounds.union(bounds),
                    None => self.each(slots, |element| extent.add(element)),
                }
            }
            extent
        };
        self.blocks()
            .map_init(Batch::default, of_block)
            .reduce(|| OwnExtent::EMPTY, OwnExtent::merge)
    }
}
