//! Eigenvalues and eigenvectors of a symmetric 3 × 3 matrix, by Jacobi rotations.
//!
//! The closed form loses half the digits of a double eigenvalue, which a uniaxial stress has.

use glam::DVec3;

/// Convergence is quadratic, and five sweeps reach rounding. The rest are a margin.
const MAX_SWEEPS: usize = 12;

/// The eigenvalues, highest first, of the matrix XX YY ZZ XY YZ XZ.
pub(super) fn eigenvalues(matrix: [f64; 6]) -> [f64; 3] {
    let mut values = diagonalise(matrix, |_, _, _| {});
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    values
}

/// Each eigenvalue of the matrix XX YY ZZ XY YZ XZ with its unit vector, in no particular order.
pub(crate) fn eigenpairs(matrix: [f64; 6]) -> [(f64, DVec3); 3] {
    let mut vectors = DVec3::AXES;
    let values = diagonalise(matrix, |[p, q], cosine, sine| {
        let turned = cosine * vectors[p] - sine * vectors[q];
        vectors[q] = sine * vectors[p] + cosine * vectors[q];
        vectors[p] = turned;
    });
    std::array::from_fn(|k| (values[k], vectors[k]))
}

/// The diagonal that is left, after `rotate` was told each pair of axes with a cosine and a sine.
fn diagonalise(matrix: [f64; 6], mut rotate: impl FnMut([usize; 2], f64, f64)) -> [f64; 3] {
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return [f64::NAN; 3];
    }
    let [xx, yy, zz, xy, yz, xz] = matrix;
    let mut diagonal = [xx, yy, zz];
    // Entry `k` couples the two axes other than `k`.
    let mut couplings = [yz, xz, xy];
    let negligible = 0.1 * f64::EPSILON * matrix.iter().map(|entry| entry.abs()).sum::<f64>();
    for _ in 0..MAX_SWEEPS {
        if couplings.iter().all(|coupling| coupling.abs() <= negligible) {
            break;
        }
        for [p, q, other] in [[0, 1, 2], [0, 2, 1], [1, 2, 0]] {
            let coupling = std::mem::take(&mut couplings[other]);
            if coupling.abs() <= negligible {
                continue;
            }
            let ratio = (diagonal[q] - diagonal[p]) / (2.0 * coupling);
            let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
            let cosine = (tangent * tangent + 1.0).sqrt().recip();
            let sine = tangent * cosine;
            diagonal[p] -= tangent * coupling;
            diagonal[q] += tangent * coupling;
            let turned = cosine * couplings[q] - sine * couplings[p];
            couplings[p] = sine * couplings[q] + cosine * couplings[p];
            couplings[q] = turned;
            rotate([p, q], cosine, sine);
        }
    }
    diagonal
}

#[test]
fn a_turned_uniaxial_stress_keeps_its_two_zeros() {
    let DVec3 { x, y, z } = DVec3::new(1.0, 2.0, 3.0).normalize();
    let matrix = [x * x, y * y, z * z, x * y, y * z, x * z];
    let values = DVec3::from(eigenvalues(matrix));
    assert!(values.abs_diff_eq(DVec3::X, 1e-15), "{values}");
    let (_, axis) = eigenpairs(matrix).into_iter().find(|(value, _)| *value > 0.5).unwrap();
    assert!(axis.cross(DVec3::new(x, y, z)).length() < 1e-15);
}
