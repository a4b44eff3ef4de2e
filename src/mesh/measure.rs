//! The volume, area or length of any element, from its map alone.
//!
//! By the divergence theorem a volume is an integral over the faces, so volumes and areas both
//! come down to Gauss quadrature on triangles and quadrilaterals. The tangents are those of the
//! polynomial through the Gauss points, which costs no further evaluation of the map.

use std::sync::OnceLock;

use glam::DVec3;
use smallvec::SmallVec;

use super::{Coord, Element};

/// The most Gauss points along one direction: enough for degree 16, well above any stock shape.
const MAX_POINTS: usize = 33;

pub(super) fn by_quadrature(element: &Element) -> f64 {
    let degree = element.description().parametric_degree();
    of_map(element, degree, |coord| DVec3::from(element.coord_to_world(coord)) - element.point(0))
}

/// The measure of `element`, given its map as seen from a point near it.
///
/// `degree` is that of the map, or of a polynomial that follows it closely.
pub(crate) fn of_map(element: &Element, degree: u32, map: impl Fn(&[f64]) -> DVec3) -> f64 {
    let reference = element.reference();
    let rule = GaussRule::get(if degree <= 1 { 2 } else { 2 * degree as usize + 1 });
    let integrate = |patch: [usize; 4], integrand: fn(DVec3, DVec3, DVec3) -> f64| {
        let [a, b, c, d] = patch.map(|v| reference.vertex(v));
        let world = |u: f64, v: f64| {
            let blend =
                |k: usize| (1. - v) * (a[k] + u * (b[k] - a[k])) + v * (d[k] + u * (c[k] - d[k]));
            map(&(0..a.len()).map(blend).collect::<Coord>())
        };
        rule.integrate(world, integrand)
    };
    match reference.dimension() {
        0 => 0.0,
        1 => integrate([0, 1, 1, 0], |_, along, _| along.length()),
        2 => patches(reference.outline())
            .map(|patch| integrate(patch, |_, u, v| u.cross(v).length()))
            .sum(),
        _ => {
            let patches = reference.faces().flat_map(patches);
            patches
                .map(|patch| integrate(patch, |x, u, v| x.dot(u.cross(v)) / 3.0))
                .sum::<f64>()
                .abs()
        }
    }
}

/// A polygon as quadrilaterals, of which the last may be collapsed to a triangle.
fn patches(polygon: &[usize]) -> impl Iterator<Item = [usize; 4]> {
    let last = polygon.len() - 1;
    (1..last).step_by(2).map(move |i| [0, i, i + 1, last.min(i + 2)].map(|k| polygon[k]))
}

struct GaussRule {
    /// The Gauss points on [0, 1].
    points: Vec<f64>,
    weights: Vec<f64>,
    /// Row `i` gives the slope at point `i` from the values at all points.
    slopes: Vec<Vec<f64>>,
}

impl GaussRule {
    fn get(n: usize) -> &'static Self {
        static RULES: [OnceLock<GaussRule>; MAX_POINTS + 1] = [const { OnceLock::new() }; _];
        let n = n.min(MAX_POINTS);
        RULES[n].get_or_init(|| {
            let (points, weights): (Vec<_>, Vec<_>) = gauss_legendre(n).unzip();
            let gaps = |i: usize| (0..n).filter(move |&k| k != i).map(move |k| (i, k));
            let gap = |(i, k): (usize, usize)| points[i] - points[k];
            let product = |i: usize| gaps(i).map(gap).product::<f64>();
            let slope = |i: usize, j: usize| {
                if i == j {
                    gaps(i).map(|pair| gap(pair).recip()).sum()
                } else {
                    product(i) / product(j) / gap((i, j))
                }
            };
            let slopes = (0..n).map(|i| (0..n).map(|j| slope(i, j)).collect()).collect();
            Self { points, weights, slopes }
        })
    }

    /// Integrates a function of the position and the two tangents over the unit square.
    fn integrate(
        &self,
        world: impl Fn(f64, f64) -> DVec3,
        integrand: fn(DVec3, DVec3, DVec3) -> f64,
    ) -> f64 {
        let n = self.points.len();
        let grid = || (0..n * n).map(|k| (k / n, k % n));
        let samples: SmallVec<[DVec3; 25]> =
            grid().map(|(i, j)| world(self.points[i], self.points[j])).collect();
        let term = |(i, j): (usize, usize)| {
            let u = (0..n).map(|k| samples[k * n + j] * self.slopes[i][k]).sum();
            let v = (0..n).map(|k| samples[i * n + k] * self.slopes[j][k]).sum();
            self.weights[i] * self.weights[j] * integrand(samples[i * n + j], u, v)
        };
        grid().map(term).sum()
    }
}

/// The `n` points and weights of the Gauss–Legendre rule on [0, 1].
fn gauss_legendre(n: usize) -> impl Iterator<Item = (f64, f64)> {
    /// The first guess has two or three digits, and each of Newton's steps doubles them.
    const STEPS: usize = 4;

    (0..n).map(move |i| {
        let mut root = (std::f64::consts::PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
        for _ in 0..STEPS {
            let (value, slope) = legendre(n, root);
            root -= value / slope;
        }
        let (_, slope) = legendre(n, root);
        ((1.0 - root) / 2.0, 1.0 / ((1.0 - root * root) * slope.powi(2)))
    })
}

/// The value and the slope of the Legendre polynomial of some degree, by Bonnet's recursion.
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let mut lower = 0.0;
    let mut value = 1.0;
    for k in (1..=degree).map(|k| k as f64) {
        let higher = ((2.0 * k - 1.0) * x * value - (k - 1.0) * lower) / k;
        lower = value;
        value = higher;
    }
    (value, degree as f64 * (x * value - lower) / (x * x - 1.0))
}

#[test]
fn gauss_rules_integrate_polynomials_exactly() {
    for n in 1..=MAX_POINTS {
        let power = 2 * n as i32 - 1;
        let integral: f64 = gauss_legendre(n).map(|(x, w)| w * x.powi(power)).sum();
        assert!((integral - 1.0 / f64::from(power + 1)).abs() < 1e-14, "{n} points: {integral}");
    }
}
