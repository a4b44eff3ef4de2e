//! The points of segments and triangles that are nearest to a given one.

use glam::{DMat3, DVec3};

/// How far along from `a` to `b` the point nearest the origin is.
pub(crate) fn nearest_on_segment(a: DVec3, b: DVec3) -> f64 {
    (a.dot(a - b) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// The barycentric coordinates of a triangle's point nearest the origin, and its distance.
pub(crate) fn nearest_on_triangle(corners @ [a, b, c]: [DVec3; 3]) -> (DVec3, f64) {
    let normal = (b - a).cross(c - a);
    let areas = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|area| area.dot(normal)));
    let within = (areas.min_element() > 0.0).then(|| areas / areas.element_sum());
    let on_sides = [[0, 1], [1, 2], [2, 0]].map(|[i, j]| {
        DVec3::AXES[i].lerp(DVec3::AXES[j], nearest_on_segment(corners[i], corners[j]))
    });
    let mut nearest = DVec3::X;
    let mut least = f64::INFINITY;
    for shares in on_sides.into_iter().chain(within) {
        let distance = (DMat3::from_cols(a, b, c) * shares).length();
        if distance < least {
            nearest = shares;
            least = distance;
        }
    }
    (nearest, least)
}
