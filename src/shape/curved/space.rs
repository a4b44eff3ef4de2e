//! The functions that an element's nodes span, in the coordinates that make all shapes alike.
//!
//! Every shape is a product of simplices, the pyramid as a hexahedron whose top has shrunk to a
//! point. Its *shares* are the barycentric coordinates of those simplices, one after another.

use std::ops::Range;

use glam::DVec3;

use crate::shape::Family;

pub(super) type Shares = [f64; 6];

/// How far from a pyramid's axis, in half-widths at that height, its shares keep growing. Any limit
/// well outside the element would do: it only keeps them finite at the height of the apex.
const PYRAMID_REACH: f64 = 8.0;

/// A share below this is zero but for rounding.
const ZERO: f64 = 1e-12;

/// The shares of each simplex, and which local direction gives it its order.
pub(super) fn factors(family: Family) -> &'static [(Range<usize>, usize)] {
    match family {
        Family::Segment => &[(0..2, 0)],
        Family::Triangle => &[(0..3, 0)],
        Family::Tetrahedron => &[(0..4, 0)],
        Family::Quadrilateral => &[(0..2, 0), (2..4, 1)],
        Family::Prism => &[(0..3, 0), (3..5, 2)],
        Family::Pyramid | Family::Hexahedron => &[(0..2, 0), (2..4, 1), (4..6, 2)],
    }
}

/// Local coordinates from a position in units of the edges from vertex 0.
pub(super) fn local(family: Family, DVec3 { x, y, z }: DVec3) -> Vec<f64> {
    let rest = |taken: f64| if 1.0 - taken < ZERO { 0.0 } else { 1.0 - taken };
    match family {
        Family::Segment => vec![x],
        Family::Triangle => vec![rest(x + y), x, y],
        Family::Quadrilateral => vec![x, y],
        Family::Tetrahedron => vec![rest(x + y + z), x, y, z],
        Family::Pyramid => vec![2.0 * x + z - 1.0, 2.0 * y + z - 1.0, z],
        Family::Prism => vec![rest(x + y), x, y, z],
        Family::Hexahedron => vec![x, y, z],
    }
}

#[inline]
pub(super) fn shares(family: Family, c: &[f64]) -> Shares {
    let cube = |x: f64, y: f64, z: f64| [1.0 - x, x, 1.0 - y, y, 1.0 - z, z];
    match family {
        Family::Segment => cube(c[0], 0.0, 0.0),
        Family::Triangle => [c[0], c[1], c[2], 0.0, 0.0, 0.0],
        Family::Quadrilateral => cube(c[0], c[1], 0.0),
        Family::Tetrahedron => [c[0], c[1], c[2], c[3], 0.0, 0.0],
        Family::Prism => [c[0], c[1], c[2], 1.0 - c[3], c[3], 0.0],
        Family::Hexahedron => cube(c[0], c[1], c[2]),
        Family::Pyramid => {
            let least = (c[0].abs().max(c[1].abs()) / PYRAMID_REACH).max(f64::MIN_POSITIVE);
            let scale = 0.5 / (1.0 - c[2]).abs().max(least).copysign(1.0 - c[2]);
            cube(0.5 + c[0] * scale, 0.5 + c[1] * scale, c[2])
        }
    }
}

/// The polynomial of degree `k` that is zero at 0, 1, …, k − 1 and one at `k`.
pub(super) fn binomial(x: f64, k: usize) -> f64 {
    (0..k).map(|i| (x - i as f64) / (i + 1) as f64).product()
}

/// The function that `node` adds to a complete pyramid, evaluated `at` some shares.
///
/// Each layer of nodes brings the polynomials of its own square, fading towards the apex. That
/// is the space of Bergot, Cohen and Duruflé, and on the faces it matches the other shapes.
pub(super) fn layered(order: u32, node: &Shares, at: &Shares) -> f64 {
    let count = |share: f64, of: f64| (share * of).round() as usize;
    let order = f64::from(order);
    let width = (order * node[4]).round();
    let square: f64 = (0..4).map(|k| binomial(width * at[k], count(node[k], width))).product();
    let fade = if width == 0.0 { 1.0 } else { (at[4] / node[4]).powi(width as i32) };
    square * fade * binomial(order * at[5], count(node[5], order))
}

/// The function that `node` adds to an incomplete element, evaluated `at` some shares.
///
/// It is the bubble of the vertex, edge or face that the node lies on. Further nodes of an edge
/// raise its degree symmetrically, so that neighbours agree on a face however they number it.
pub(super) fn bubble(family: Family, order: u32, node: &Shares, at: &Shares) -> f64 {
    if family == Family::Pyramid && node[4] < ZERO {
        return at[5];
    }
    let mut product = 1.0;
    let mut edges = Vec::new();
    for (range, _) in factors(family) {
        let support: Vec<usize> = range.clone().filter(|&k| node[k] > ZERO).collect();
        product *= support.iter().map(|&k| at[k]).product::<f64>();
        if let [a, b] = support[..] {
            edges.push((a, b));
        }
    }
    let along = match (family, &edges[..]) {
        (Family::Pyramid, [(4, 5)]) => {
            let foot: f64 = (0..5).filter(|&k| node[k] > ZERO).map(|k| at[k]).product();
            Some((node[5], at[5] - foot))
        }
        (Family::Pyramid, [(a, b), ..]) => {
            product *= at[4];
            Some((node[*b], (at[*b] - at[*a]) * at[4]))
        }
        (_, [(a, b)]) => Some((node[*b], at[*b] - at[*a])),
        _ => None,
    };
    // Chebyshev polynomials keep the system for the shape functions well conditioned.
    let chebyshev = |(position, x): (f64, f64)| {
        let degree = (position * f64::from(order)).round() as usize;
        (1..degree).fold((x, 1.0), |(before, now), _| (now, 2.0 * x * now - before)).1
    };
    product * along.map_or(1.0, chebyshev)
}
