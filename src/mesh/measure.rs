//! The volume, area or length of any element, from its map alone.
//!
//! By the divergence theorem a volume is an integral over the faces, so volumes and areas both
//! come down to Gauss quadrature on triangles and quadrilaterals.

use glam::DVec3;

use super::{Coord, Element};

pub(super) fn by_quadrature(element: &Element) -> f64 {
    let reference = element.reference();
    let degree = element.description().parametric_degree() as usize;
    let rule = gauss_legendre(if degree == 1 { 2 } else { 2 * degree });
    let origin = element.point(0);
    match reference.dimension() {
        0 => 0.0,
        1 => integrate(element, [0, 1, 1, 0], &rule, |_, along, _| along.length()),
        2 => patches(reference.outline())
            .map(|patch| integrate(element, patch, &rule, |_, u, v| u.cross(v).length()))
            .sum(),
        _ => {
            let flux = |x: DVec3, u: DVec3, v| (x - origin).dot(u.cross(v)) / 3.0;
            let patches = reference.faces().flat_map(patches);
            patches.map(|patch| integrate(element, patch, &rule, flux)).sum::<f64>().abs()
        }
    }
}

/// A polygon as quadrilaterals, of which the last may be collapsed to a triangle.
fn patches(polygon: &[usize]) -> impl Iterator<Item = [usize; 4]> {
    let last = polygon.len() - 1;
    (1..last).step_by(2).map(move |i| [0, i, i + 1, last.min(i + 2)].map(|k| polygon[k]))
}

/// Integrates a function of the position and the two tangents over a bilinear patch of the
/// reference polyhedron.
fn integrate(
    element: &Element,
    patch: [usize; 4],
    rule: &[(f64, f64)],
    integrand: impl Fn(DVec3, DVec3, DVec3) -> f64,
) -> f64 {
    let [a, b, c, d] = patch.map(|v| element.reference().vertex(v));
    let world = |u: f64, v: f64| {
        let blend =
            |k: usize| (1. - v) * (a[k] + u * (b[k] - a[k])) + v * (d[k] + u * (c[k] - d[k]));
        DVec3::from(element.coord_to_world(&(0..a.len()).map(blend).collect::<Coord>()))
    };
    // Differences are exact on a bilinear patch, so there the step can be too wide for rounding
    // to matter. The five-point stencil is exact up to degree four.
    let straight = element.description().parametric_degree() == 1;
    let slope = |f: &dyn Fn(f64) -> DVec3| match straight {
        true => (f(0.2) - f(-0.2)) / 0.4,
        false => (8.0 * (f(1e-3) - f(-1e-3)) - (f(2e-3) - f(-2e-3))) / 12e-3,
    };
    let mut sum = 0.0;
    for &(u, u_weight) in rule {
        for &(v, v_weight) in rule {
            let tangents = (slope(&|h| world(u + h, v)), slope(&|h| world(u, v + h)));
            sum += u_weight * v_weight * integrand(world(u, v), tangents.0, tangents.1);
        }
    }
    sum
}

/// The `n` points and weights of the Gauss–Legendre rule on [0, 1].
fn gauss_legendre(n: usize) -> smallvec::SmallVec<[(f64, f64); 8]> {
    let legendre = |x: f64| {
        let step = |(before, p), k| (p, ((2. * k - 1.) * x * p - (k - 1.) * before) / k);
        let (before, p): (f64, f64) = (1..=n).map(|k| k as f64).fold((0.0, 1.0), step);
        (p, n as f64 * (x * p - before) / (x * x - 1.0))
    };
    let root = |i: usize| {
        let guess = (std::f64::consts::PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
        let x = (0..4).fold(guess, |x, _| x - legendre(x).0 / legendre(x).1);
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
    };
    (0..n).map(root).collect()
}

#[test]
fn gauss_rules_integrate_polynomials_exactly() {
    for n in 1..=16 {
        let power = 2 * n as i32 - 1;
        let integral: f64 = gauss_legendre(n).iter().map(|(x, w)| w * x.powi(power)).sum();
        assert!((integral - 1.0 / f64::from(power + 1)).abs() < 1e-14, "{n} points: {integral}");
    }
}
