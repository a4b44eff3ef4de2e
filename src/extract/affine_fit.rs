//! The least-squares fit of a function that is linear in space, to values at some points.
//!
//! What the fit leaves over measures how far the values are from linear, however the element that
//! they come from is distorted. A flat trapezoid or a linear field on a skewed hexahedron leaves
//! nothing. The points are orthonormalised by Gram–Schmidt, which needles and thin layers survive.

use glam::DVec3;
use smallvec::SmallVec;

use crate::mesh::sides;

pub(super) struct AffineFit {
    /// Each point in coordinates that have mean zero and are orthonormal over all the points.
    whitened: SmallVec<[DVec3; 16]>,
    /// The gradient of each of those coordinates in the world.
    gradients: [DVec3; 3],
    /// How far the points of a polygon lie from its mean plane.
    pub warp: f64,
}

/// How some values relate to their fit.
pub(super) struct Misfit {
    /// The largest difference.
    pub residual: f64,
    /// The length of the fit's gradient.
    pub slope: f64,
}

impl AffineFit {
    /// For points on a segment, polygon or solid, whose `corners` come first and in order.
    pub fn new(points: impl Iterator<Item = DVec3>, corners: usize, dimension: usize) -> Self {
        let mut whitened: SmallVec<[DVec3; 16]> = points.collect();
        let first = whitened[0];
        let mean =
            whitened.iter().map(|point| point - first).sum::<DVec3>() / whitened.len() as f64;
        whitened.iter_mut().for_each(|point| *point = *point - first - mean);

        let mut warp = 0.0;
        let mut gradients = match dimension {
            1 => [whitened[1] - whitened[0], DVec3::ZERO, DVec3::ZERO],
            2 => {
                let area: DVec3 = sides(&whitened[..corners]).map(|[a, b]| a.cross(b)).sum();
                let normal = area.normalize_or(DVec3::Z);
                warp = whitened.iter().map(|point| point.dot(normal).abs()).fold(0.0, f64::max);
                let (across, along) = normal.any_orthonormal_pair();
                [across, along, DVec3::ZERO]
            }
            _ => DVec3::AXES,
        };
        for point in &mut whitened {
            *point = gradients.map(|axis| axis.dot(*point)).into();
        }
        let whole = whitened.iter().map(|point| point.length_squared()).sum::<f64>();
        for axis in 0..dimension {
            for earlier in 0..axis {
                let overlap: f64 = whitened.iter().map(|point| point[axis] * point[earlier]).sum();
                whitened.iter_mut().for_each(|point| point[axis] -= overlap * point[earlier]);
                gradients[axis] -= overlap * gradients[earlier];
            }
            // Of a collapsed element, one direction is nothing but rounding.
            let square: f64 = whitened.iter().map(|point| point[axis] * point[axis]).sum();
            let scale = if square > 1e-24 * whole { square.sqrt().recip() } else { 0.0 };
            whitened.iter_mut().for_each(|point| point[axis] *= scale);
            gradients[axis] *= scale;
        }
        Self { whitened, gradients, warp }
    }

    /// Fits one value for each point.
    pub fn misfit(&self, values: &[f64]) -> Misfit {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let pairs = self.whitened.iter().zip(values);
        let weights: DVec3 = pairs.clone().map(|(point, value)| point * (value - mean)).sum();
        let residuals = pairs.map(|(point, value)| (value - mean - point.dot(weights)).abs());
        let gradient: DVec3 = (0..3).map(|axis| weights[axis] * self.gradients[axis]).sum();
        Misfit { residual: residuals.fold(0.0, f64::max), slope: gradient.length() }
    }
}

#[test]
fn a_linear_function_on_a_thin_skewed_solid_leaves_nothing() {
    let gradient = DVec3::new(2.0, -3.0, 6.0);
    let points = (0..8u8).map(|corner| {
        let [u, v, w] = [1, 2, 4].map(|bit| f64::from(corner & bit != 0));
        let height = 1e-6 * w * (1.0 + u * v);
        DVec3::new(u + 0.3 * u * v + height, v + height, height - u - 0.3 * u * v)
    });
    let values: Vec<f64> = points.clone().map(|point| gradient.dot(point)).collect();
    let misfit = AffineFit::new(points, 8, 3).misfit(&values);
    assert!(misfit.residual < 1e-9 && (misfit.slope - 7.0).abs() < 1e-2);
}
