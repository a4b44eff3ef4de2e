//! Points spread evenly through a mesh, whatever the sizes of its elements.

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::Indexed;
use crate::mesh::Element;

/// The most lattice points for each that is wanted, however little of its box the mesh fills.
const MOST_TRIES: f64 = 200.0;

impl Indexed<'_> {
    /// Points of which about `count` lie in the mesh, and the distance between them.
    pub(crate) fn lattice(&self, count: usize) -> (Vec<DVec3>, f64) {
        let (bounds, dimension, shown) = (self.bounds(), self.dimension(), self.shown());
        let (count, extent) = (count.max(1) as f64, bounds.extent());
        let (mut measure, mut sampled, mut centres) = (0.0, 0.0, Vec::new());
        self.each(self.sample(20_000), |element: &Element| {
            if shown(element) {
                (measure, sampled) = (measure + element.measure(), sampled + 1.0);
                centres.push(DVec3::from(element.coord_to_world(element.reference().centre())));
            }
        });
        let measure = measure / sampled * self.element_count() as f64;
        let mut spacing = (measure / count).powf(1.0 / dimension.max(1) as f64);
        if !spacing.is_normal() {
            return (centres, bounds.diagonal());
        }

        // A lattice misses a surface that is not flat along the axes; centres must do there.
        if extent.to_array().iter().filter(|&&side| side > 1e-6 * bounds.diagonal()).count()
            > dimension
        {
            let mut taken = FxHashSet::default();
            centres.retain(|&point| {
                taken.insert(((point - bounds.min) / spacing).to_array().map(|x| x as i64))
            });
            return (centres, spacing);
        }
        // A mesh thinner than the spacing still gets one layer, which must not add to the count.
        let steps = |spacing: f64| (extent / spacing).round().max(DVec3::ONE);
        let solid: f64 =
            extent.to_array().iter().filter(|&&side| side > 1e-6 * bounds.diagonal()).product();
        let most = count * (solid / measure).clamp(1.0, MOST_TRIES);
        while steps(spacing).element_product() > 1.2 * most {
            spacing *= 1.05;
        }
        let [nx, ny, nz] = steps(spacing).to_array().map(|n| n as usize);
        let point = |i: usize| {
            let at = DVec3::from([i % nx, i / nx % ny, i / nx / ny].map(|k| k as f64 + 0.5));
            bounds.min + at / steps(spacing) * extent
        };
        ((0..nx * ny * nz).map(point).collect(), spacing)
    }
}
