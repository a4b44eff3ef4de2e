//! Points spread evenly through a mesh, whatever the sizes of its elements.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Indexed, key};
use crate::mesh::Element;

/// The most lattice points for each that is wanted. It bounds the search in a mesh that fills very
/// little of its box.
const MAX_TRIES: f64 = 200.0;

/// So many elements give the mesh's measure to about a percent.
const SAMPLES: usize = 20_000;

/// A lattice of more points than this is too slow to search if it is also mostly empty, as when one
/// vertex has flown off.
const LARGE: f64 = 250_000.0;

/// A mesh whose box is so many times its own measure leaves a lattice mostly empty.
const SPARSE: f64 = 10.0;

impl Indexed<'_> {
    /// Points of which about `count` lie in the mesh, and the distance between them.
    pub(crate) fn lattice(&self, count: usize) -> (Vec<DVec3>, f64) {
        if self.ranks.is_parallel() {
            return self.lattice_of_partitions(count.max(1) as f64);
        }
        let bounds = self.bounds();
        let dimension = self.dimension();
        let shown = self.shown();
        let mut sampled_measure = 0.0;
        let mut centres = Vec::new();
        self.each(self.sample(SAMPLES), |element: &Element| {
            if shown(element) {
                sampled_measure += element.measure();
                centres.push(DVec3::from(element.coord_to_world(element.reference().centre())));
            }
        });
        let count = count.max(1) as f64;
        let measure = sampled_measure / centres.len() as f64 * self.element_count() as f64;
        let spacing = (measure / count).powf(1.0 / dimension.max(1) as f64);
        if !spacing.is_normal() {
            return (centres, bounds.diagonal());
        }

        // A lattice misses a surface that is not flat along the axes; centres must do there.
        if bounds.dimension() > dimension {
            let mut taken = FxHashSet::default();
            centres.retain(|&point| {
                taken.insert(((point - bounds.min) / spacing).to_array().map(|x| x as i64))
            });
            return (centres, spacing);
        }
        self.box_lattice(count, measure, spacing)
            .unwrap_or_else(|| (self.scattered(count / sampled_measure), spacing))
    }

    /// The same from all elements, since a sample would depend on how they are split.
    fn lattice_of_partitions(&self, count: f64) -> (Vec<DVec3>, f64) {
        let bounds = self.bounds();
        let measure = *self.built_together(&self.cache.geometry.measure, || self.measure());
        let spacing = (measure / count).powf(1.0 / self.dimension().max(1) as f64);
        if !spacing.is_normal() || self.dimension() == 0 {
            let spacing = bounds.diagonal() / count.powf(1.0 / bounds.dimension().max(1) as f64);
            return (self.thinned_centres(spacing), spacing);
        }
        if bounds.dimension() <= self.dimension()
            && let Some(lattice) = self.box_lattice(count, measure, spacing)
        {
            return lattice;
        }
        (self.thinned_centres(spacing), spacing)
    }

    /// Of the centres of all partitions' elements, the lowest in each cube with this side.
    fn thinned_centres(&self, spacing: f64) -> Vec<DVec3> {
        let origin = self.bounds().min;
        let thin = |centres: Vec<DVec3>| {
            let mut lowest = FxHashMap::default();
            for centre in centres {
                let cube = ((centre - origin) / spacing).to_array().map(|x| x as i64);
                let known = lowest.entry(cube).or_insert(centre);
                if centre.to_array() < known.to_array() {
                    *known = centre;
                }
            }
            let mut cubes = Vec::from_iter(lowest);
            cubes.sort_unstable_by_key(|&(cube, _)| cube);
            Vec::from_iter(cubes.into_iter().map(|(_, centre)| centre))
        };
        let shown = self.shown();
        let centres = self.scan(Vec::new, |centres, element| {
            if shown(element) {
                centres.push(element.coord_to_world(element.reference().centre()).into());
            }
        });
        self.ranks.reduce(thin(centres.concat()), |lower, higher| thin([lower, higher].concat()))
    }

    /// A lattice that fills the bounds, and its spacing. `None` if it would be large and mostly empty.
    fn box_lattice(&self, count: f64, measure: f64, mut spacing: f64) -> Option<(Vec<DVec3>, f64)> {
        let bounds = self.bounds();
        // A mesh thinner than the spacing still gets one layer, which must not add to the count.
        let extent = bounds.extent();
        let steps = |spacing: f64| (extent / spacing).round().max(DVec3::ONE);
        let box_measure = DVec3::select(bounds.flat_axes(), DVec3::ONE, extent).element_product();
        let most = count * (box_measure / measure).clamp(1.0, MAX_TRIES);
        if most > LARGE && most > SPARSE * count {
            return None;
        }
        while steps(spacing).element_product() > 1.2 * most {
            spacing *= 1.05;
        }
        let [nx, ny, nz] = steps(spacing).to_array().map(|n| n as usize);
        let point = |i: usize| {
            let at = DVec3::from([i % nx, i / nx % ny, i / nx / ny].map(|k| k as f64 + 0.5));
            bounds.min + at / steps(spacing) * extent
        };
        Some(((0..nx * ny * nz).map(point).collect(), spacing))
    }

    /// Points at random within a sample of the elements, with so many for each unit of measure.
    fn scattered(&self, density: f64) -> Vec<DVec3> {
        let shown = self.shown();
        let mut points = Vec::new();
        let mut owed = 0.5;
        self.each(self.sample(SAMPLES), |element| {
            owed += if shown(element) { density * element.measure() } else { 0.0 };
            while owed >= 1.0 {
                owed -= 1.0;
                points.push(random_point(element, points.len() as u64));
            }
        });
        points
    }
}

/// A mean of the vertices with exponential weights, which in a simplex is evenly distributed.
fn random_point(element: &Element, seed: u64) -> DVec3 {
    let reference = element.reference();
    let mut coord = element.new_coord();
    let mut total = 0.0;
    for vertex in 0..reference.vertex_count() {
        let uniform = (f64::from(key::join(seed, vertex as u64) as u32) + 0.5) / 2f64.powi(32);
        let weight = -uniform.ln();
        coord.iter_mut().zip(reference.vertex(vertex)).for_each(|(sum, x)| *sum += weight * x);
        total += weight;
    }
    coord.iter_mut().for_each(|sum| *sum /= total);
    element.coord_to_world(&coord).into()
}
