//! Gauss rules of any degree, for every family of shapes.
//!
//! Each family is a cube with some of its sides collapsed. The Jacobian of that collapse is a power
//! of 1 − x along each axis, which a Gauss–Jacobi rule takes as its weight. So n points along each
//! axis integrate the degree 2n − 1 on a tetrahedron just as on a cube.

use std::sync::OnceLock;

use glam::DVec3;

use crate::shape::Family;

/// The most points along one axis.
const MAX_POINTS: usize = 16;

/// A map from the unit cube onto a shape.
type Collapse = fn(f64, f64, f64) -> [f64; 3];

/// A point in units of the edges from a shape's first vertex, and its share of the unit cube.
#[derive(Clone, Copy, Debug)]
pub(super) struct GaussPoint {
    pub place: DVec3,
    pub weight: f64,
}

/// The rule that is exact to `degree`, along each axis on a cube and in total on a simplex.
pub(super) fn rule(family: Family, degree: u32) -> &'static [GaussPoint] {
    static RULES: [[OnceLock<Vec<GaussPoint>>; MAX_POINTS]; Family::ALL.len()] =
        [const { [const { OnceLock::new() }; _] }; _];
    let count = (degree as usize / 2 + 1).min(MAX_POINTS);
    RULES[family as usize][count - 1].get_or_init(|| {
        let (powers, collapse): (&[i32], Collapse) = match family {
            Family::Segment => (&[0], |u, _, _| [u, 0.0, 0.0]),
            Family::Triangle => (&[0, 1], |u, v, _| [u * (1.0 - v), v, 0.0]),
            Family::Quadrilateral => (&[0, 0], |u, v, _| [u, v, 0.0]),
            Family::Tetrahedron => {
                (&[0, 1, 2], |u, v, w| [u * (1.0 - v) * (1.0 - w), v * (1.0 - w), w])
            }
            Family::Pyramid => (&[0, 0, 2], |u, v, w| [u * (1.0 - w), v * (1.0 - w), w]),
            Family::Prism => (&[0, 1, 0], |u, v, w| [u * (1.0 - v), v, w]),
            Family::Hexahedron => (&[0, 0, 0], |u, v, w| [u, v, w]),
        };
        let [first, second, third] = [0, 1, 2].map(|axis| match powers.get(axis) {
            Some(&power) => gauss_jacobi(count, power),
            None => vec![(0.0, 1.0)],
        });
        let mut points = Vec::new();
        for &(u, u_weight) in &first {
            for &(v, v_weight) in &second {
                for &(w, w_weight) in &third {
                    let weight = u_weight * v_weight * w_weight;
                    points.push(GaussPoint { place: collapse(u, v, w).into(), weight });
                }
            }
        }
        points
    })
}

/// The points and weights for ∫ f(x) (1 − x)^`power` dx from 0 to 1.
fn gauss_jacobi(count: usize, power: i32) -> Vec<(f64, f64)> {
    // Newton's method descends from 1 to the highest root, once those above are divided out.
    const ITERATIONS: usize = 60;

    let mut points: Vec<(f64, f64)> = Vec::new();
    for _ in 0..count {
        let mut x = 1.0;
        for _ in 0..ITERATIONS {
            let (value, slope) = jacobi(count, power.into(), x);
            let found: f64 = points.iter().map(|(root, _)| (x - root).recip()).sum();
            x -= value / (slope - value * found);
        }
        let (_, slope) = jacobi(count, power.into(), x);
        points.push((x, ((1.0 - x * x) * slope * slope).recip()));
    }
    points.into_iter().map(|(x, weight)| ((1.0 + x) / 2.0, weight)).collect()
}

/// The value and the slope of the Jacobi polynomial with the parameters `alpha` and 0.
fn jacobi(degree: usize, alpha: f64, x: f64) -> (f64, f64) {
    let mut before = (1.0, 0.0);
    let mut now = ((alpha + (alpha + 2.0) * x) / 2.0, (alpha + 2.0) / 2.0);
    for n in (2..=degree).map(|n| n as f64) {
        let m = 2.0 * n + alpha;
        let divisor = 2.0 * n * (n + alpha) * (m - 2.0);
        let rate = (m - 1.0) * m * (m - 2.0);
        let factor = rate * x + (m - 1.0) * alpha * alpha;
        let memory = 2.0 * (n + alpha - 1.0) * (n - 1.0) * m;
        let value = (factor * now.0 - memory * before.0) / divisor;
        let slope = (factor * now.1 + rate * now.0 - memory * before.1) / divisor;
        before = std::mem::replace(&mut now, (value, slope));
    }
    now
}

#[test]
fn rules_are_exact_to_their_degree() {
    for degree in 0..2 * MAX_POINTS as u32 {
        let n = f64::from(degree);
        let integrals = [
            (Family::Hexahedron, 1.0 / (n + 1.0)),
            (Family::Prism, 1.0 / ((n + 1.0) * (n + 2.0))),
            (Family::Pyramid, 1.0 / ((n + 1.0) * (n + 3.0))),
            (Family::Tetrahedron, 1.0 / ((n + 1.0) * (n + 2.0) * (n + 3.0))),
        ];
        for (family, exact) in integrals {
            let points = rule(family, degree).iter();
            let found: f64 = points.map(|p| p.weight * p.place.x.powi(degree as i32)).sum();
            assert!((found / exact - 1.0).abs() < 1e-12, "{family:?} of degree {degree}: {found}");
        }
    }
}
