//! Triangles for a nearly flat polygon that need not be convex.

use glam::DVec3;
use smallvec::SmallVec;

/// Emits triangles of corner numbers, in the polygon's direction: the fan from corner 0 if that
/// does not fold over, and else by cutting off ears.
#[inline]
pub(super) fn triangulate(
    n: usize,
    point: impl Fn(usize) -> DVec3,
    mut emit: impl FnMut([usize; 3]),
) {
    let doubled_area = |[a, b, c]: [usize; 3]| (point(b) - point(a)).cross(point(c) - point(a));
    let fan = (2..n).map(|i| [0, i - 1, i]);
    let normal: DVec3 = fan.clone().map(doubled_area).sum();
    let turn = |triangle| doubled_area(triangle).dot(normal);
    let rounding = 1e-12 * normal.length_squared();
    if fan.clone().all(|triangle| turn(triangle) >= -rounding) {
        return fan.for_each(emit);
    }
    let mut ring: SmallVec<[usize; 16]> = (0..n).collect();
    while ring.len() > 2 {
        let corner = |i: usize| [i + ring.len() - 1, i, i + 1].map(|k| ring[k % ring.len()]);
        let is_ear = |&i: &usize| {
            let [a, b, c] = corner(i);
            let covers = |&p: &usize| {
                ![a, b, c].contains(&p)
                    && [[a, b, p], [b, c, p], [c, a, p]].iter().all(|&t| turn(t) >= -rounding)
            };
            turn([a, b, c]) > rounding && !ring.iter().any(covers)
        };
        let ear = (0..ring.len()).find(is_ear).unwrap_or(0);
        emit(corner(ear));
        ring.remove(ear);
    }
}

#[test]
fn a_u_shape_is_covered_once() {
    let u = [[0., 0.], [3., 0.], [3., 2.], [2., 2.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]];
    for start in 0..u.len() {
        let point = |i: usize| glam::DVec2::from(u[(start + i) % u.len()]).extend(0.0);
        let mut area = 0.0;
        triangulate(u.len(), point, |[a, b, c]| {
            area += (point(b) - point(a)).cross(point(c) - point(a)).length() / 2.0
        });
        assert_eq!(area, 5.0);
    }
}
