//! What mathematics says about surfaces, as assertions.

use std::collections::HashMap;

use vinea::Point;
use vinea::extract::Surface;

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub fn distance(a: Point, b: Point) -> f64 {
    dot(minus(a, b), minus(a, b)).sqrt()
}

pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// Every side is run along equally often in both directions, going by the points' numbers.
#[track_caller]
pub fn assert_closed(surface: &Surface) {
    let mut balance = HashMap::<_, i32>::new();
    for &[a, b, c] in surface.triangles() {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry((from.min(to), from.max(to))).or_default() +=
                if from < to { 1 } else { -1 };
        }
    }
    let open = balance.values().filter(|&&sum| sum != 0).count();
    assert!(open == 0 && !balance.is_empty(), "{open} of {} sides are open", balance.len());
}

/// The volume that some surfaces enclose together, by the divergence theorem. It depends on
/// `about` unless they close, and is negative if they face inwards.
pub fn volume(surfaces: &[&Surface], about: Point) -> f64 {
    let cones = surfaces.iter().flat_map(|surface| {
        surface.triangles().iter().map(move |triangle| {
            let [a, b, c] = triangle.map(|point| minus(surface.points()[point as usize], about));
            dot(a, cross(b, c)) / 6.0
        })
    });
    cones.sum()
}

/// The volume of surfaces that must close up to within `tolerance`.
#[track_caller]
pub fn enclosed(surfaces: &[&Surface], tolerance: f64) -> f64 {
    let first = volume(surfaces, [0.0; 3]);
    for about in [[9.0, 0.0, 0.0], [0.0, 9.0, 0.0], [0.0, 0.0, 9.0]] {
        crate::assert_near(volume(surfaces, about), first, tolerance);
    }
    first
}

/// A reproducible number in [0, 1) for each point.
pub fn noise(seed: u64, point: Point) -> f64 {
    use std::hash::{DefaultHasher, Hash, Hasher};
    let mut hasher = DefaultHasher::new();
    (seed, point.map(f64::to_bits)).hash(&mut hasher);
    (hasher.finish() >> 11) as f64 / (1u64 << 53) as f64
}
