//! Triangles for polygons that need be neither convex nor flat, and may have holes.

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::mesh::sides;

/// A turn smaller than this share of a polygon's area is rounding.
const ROUNDING: f64 = 1e-12;

/// Finding the least area takes cubic time, so a longer loop is shortened first.
const LONGEST_SEARCHED: usize = 48;

fn doubled_area(corners: [usize; 3], point: impl Fn(usize) -> DVec3) -> DVec3 {
    let [a, b, c] = corners.map(point);
    (b - a).cross(c - a)
}

fn fan(count: usize) -> impl Iterator<Item = [usize; 3]> + Clone {
    (2..count).map(|last| [0, last - 1, last])
}

/// Whether any of some triangles faces against them all together.
#[inline]
pub(super) fn folds(
    triangles: impl Iterator<Item = [usize; 3]> + Clone,
    point: impl Fn(usize) -> DVec3,
) -> bool {
    let mut areas = triangles.map(|triangle| doubled_area(triangle, &point));
    let normal: DVec3 = areas.clone().sum();
    areas.any(|area| area.dot(normal) < -ROUNDING * normal.length_squared())
}

/// Whether a polygon has a corner that points inwards.
pub(super) fn is_notched(ring: &[usize], point: impl Fn(usize) -> DVec3) -> bool {
    let corners = (0..ring.len()).map(|first| [0, 1, 2].map(|k| ring[(first + k) % ring.len()]));
    ring.len() > 3 && folds(corners, point)
}

/// Emits triangles of corner numbers for a nearly flat polygon, in its direction: the fan from corner
/// 0 if that does not fold over, and else by cutting off ears.
#[inline]
pub(super) fn triangulate(
    count: usize,
    point: impl Fn(usize) -> DVec3,
    emit: impl FnMut([usize; 3]),
) {
    if folds(fan(count), &point) {
        cut_ears(count, &point, emit)
    } else {
        fan(count).for_each(emit)
    }
}

#[inline(never)]
fn cut_ears(count: usize, point: &dyn Fn(usize) -> DVec3, mut emit: impl FnMut([usize; 3])) {
    let normal: DVec3 = fan(count).map(|triangle| doubled_area(triangle, point)).sum();
    let turn = |triangle| doubled_area(triangle, point).dot(normal);
    let rounding = ROUNDING * normal.length_squared();
    let mut ring: SmallVec<[usize; 16]> = (0..count).collect();
    while ring.len() > 2 {
        let corner = |i: usize| [i + ring.len() - 1, i, i + 1].map(|k| ring[k % ring.len()]);
        let is_ear = |&i: &usize| {
            let [a, b, c] = corner(i);
            // The ends of a bridge to a hole come twice, so corners are told apart by position.
            let covers = |&other: &usize| {
                [[a, b, other], [b, c, other], [c, a, other]].iter().all(|&t| turn(t) >= -rounding)
                    && ![a, b, c].map(point).contains(&point(other))
            };
            turn([a, b, c]) > rounding && !ring.iter().any(covers)
        };
        let flattest = || {
            let size = |&i: &usize| turn(corner(i)).abs();
            (0..ring.len()).min_by(|a, b| size(a).total_cmp(&size(b)))
        };
        let ear = (0..ring.len()).find(is_ear).or_else(flattest).unwrap_or(0);
        emit(corner(ear));
        ring.remove(ear);
    }
}

/// Spans any loop in space with the triangles of least area. A flat one is covered exactly once.
pub(super) fn span(
    ring: &[usize],
    point: &dyn Fn(usize) -> DVec3,
    triangles: &mut Vec<[usize; 3]>,
) {
    let count = ring.len();
    if count > LONGEST_SEARCHED {
        return span_long(ring, point, triangles);
    }
    let point = |corner: usize| point(ring[corner]);
    let mut emit = |corners: [usize; 3]| triangles.push(corners.map(|corner| ring[corner]));
    // For the corners from one to another, the least cost and the apex over the line between them.
    let mut best = vec![(0.0, 0); count * count];
    for length in 2..count {
        for first in 0..count - length {
            let last = first + length;
            // Between equal areas, the shorter diagonals win.
            let tie_break = 1e-9 * point(first).distance_squared(point(last));
            let with_apex = |apex: usize| {
                let sides = best[first * count + apex].0 + best[apex * count + last].0;
                (sides + doubled_area([first, apex, last], point).length() + tie_break, apex)
            };
            let least = (first + 1..last).map(with_apex).min_by(|a, b| a.0.total_cmp(&b.0));
            best[first * count + last] = least.expect("a corner lies between the two");
        }
    }
    let mut open = vec![[0, count.saturating_sub(1)]];
    while let Some([first, last]) = open.pop() {
        if last > first + 1 {
            let (_, apex) = best[first * count + last];
            emit([first, apex, last]);
            open.extend([[first, apex], [apex, last]]);
        }
    }
}

/// Spans a long loop in two ways, and keeps the smaller. Cutting off ears suits a plain outline,
/// and cutting off the smallest corners a ribbon whose two sides cross each other.
fn span_long(ring: &[usize], point: &dyn Fn(usize) -> DVec3, triangles: &mut Vec<[usize; 3]>) {
    let size = |triangle: &[usize; 3]| doubled_area(*triangle, point).length();
    let mut by_ears = Vec::new();
    let emit = |corners: [usize; 3]| by_ears.push(corners.map(|corner| ring[corner]));
    cut_ears(ring.len(), &|corner| point(ring[corner]), emit);

    let mut by_size = Vec::new();
    let mut rest = ring.to_vec();
    while rest.len() > LONGEST_SEARCHED {
        let corner = |i: usize| [i + rest.len() - 1, i, i + 1].map(|k| rest[k % rest.len()]);
        let sizes = (0..rest.len()).map(|i| (i, size(&corner(i))));
        let smallest = sizes.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(i, _)| i);
        by_size.push(corner(smallest));
        rest.remove(smallest);
    }
    span(&rest, point, &mut by_size);

    let area = |triangles: &[[usize; 3]]| triangles.iter().map(size).sum::<f64>();
    triangles.extend(if area(&by_size) < area(&by_ears) { by_size } else { by_ears });
}

/// Makes one loop of two, by the shortest way there and back, so that what lies between them can
/// be spanned.
pub(super) fn join(first: &mut Vec<usize>, second: &[usize], point: &dyn Fn(usize) -> DVec3) {
    bridge(first, second, DVec3::ZERO, &[], point);
}

/// Takes from some directed edges each pair that runs both ways, and keeps the rest in order.
pub(super) fn cancel(edges: &mut Vec<[usize; 2]>) {
    let mut surplus: FxHashMap<[usize; 2], isize> = FxHashMap::default();
    for &[from, to] in edges.iter() {
        *surplus.entry([from, to]).or_default() += 1;
        *surplus.entry([to, from]).or_default() -= 1;
    }
    edges.retain(|edge| {
        let left = surplus.entry(*edge).or_default();
        *left -= 1;
        *left >= 0
    });
}

/// Chains directed edges into loops that visit no corner twice. Chains that stay open are dropped.
pub(super) fn loops(mut edges: Vec<[usize; 2]>) -> Vec<Vec<usize>> {
    cancel(&mut edges);
    let mut onward: FxHashMap<usize, SmallVec<[usize; 2]>> = FxHashMap::default();
    for &[from, to] in &edges {
        onward.entry(from).or_default().push(to);
    }
    let mut loops = Vec::new();
    for &[start, _] in &edges {
        let mut path = vec![start];
        while let Some(next) = onward.get_mut(&path[path.len() - 1]).and_then(SmallVec::pop) {
            if let Some(visited) = path.iter().position(|&corner| corner == next) {
                loops.push(path.split_off(visited));
            }
            path.push(next);
        }
    }
    loops
}

/// Covers the nearly flat region within some loops. One that runs the other way round within another
/// is a hole in it.
pub(super) fn fill(
    loops: Vec<Vec<usize>>,
    point: &dyn Fn(usize) -> DVec3,
    triangles: &mut Vec<[usize; 3]>,
) {
    let area = |ring: &[usize]| -> DVec3 {
        fan(ring.len()).map(|corners| doubled_area(corners, |corner| point(ring[corner]))).sum()
    };
    let mut loops: Vec<_> = loops.into_iter().map(|ring| (area(&ring), ring)).collect();
    loops.sort_by(|(a, _), (b, _)| b.length_squared().total_cmp(&a.length_squared()));
    let mut outlines: Vec<(DVec3, Vec<usize>)> = Vec::new();
    for (number, (own_area, ring)) in loops.iter().enumerate() {
        // An island within a hole is smaller than the outline around both, and comes later.
        let around = outlines.iter_mut().rev().find(|(normal, outline)| {
            normal.dot(*own_area) < 0.0 && surrounds(outline, *normal, point(ring[0]), point)
        });
        match around {
            Some((normal, outline)) => {
                let later = loops[number..].iter().flat_map(|(_, ring)| sides(ring));
                let obstacles: Vec<_> =
                    sides(outline).chain(later).map(|side| side.map(point)).collect();
                bridge(outline, ring, *normal, &obstacles, point);
            }
            None => outlines.push((*own_area, ring.clone())),
        }
    }
    for (_, ring) in &outlines {
        let emit = |corners: [usize; 3]| triangles.push(corners.map(|corner| ring[corner]));
        cut_ears(ring.len(), &|corner| point(ring[corner]), emit);
    }
}

/// Whether a ring winds around a place, as seen along its normal.
fn surrounds(ring: &[usize], normal: DVec3, place: DVec3, point: &dyn Fn(usize) -> DVec3) -> bool {
    let normal = normal.normalize_or_zero();
    let angle = |side: [usize; 2]| {
        let [a, b] = side.map(|corner| (point(corner) - place).reject_from_normalized(normal));
        a.cross(b).dot(normal).atan2(a.dot(b))
    };
    sides(ring).map(angle).sum::<f64>() > std::f64::consts::PI
}

/// Makes a hole part of its outline, by the shortest way there and back that crosses no obstacle.
fn bridge(
    outline: &mut Vec<usize>,
    hole: &[usize],
    normal: DVec3,
    obstacles: &[[DVec3; 2]],
    point: &dyn Fn(usize) -> DVec3,
) {
    let ends = |[outer, inner]: [usize; 2]| [point(outline[outer]), point(hole[inner])];
    let side_of = |[a, b]: [DVec3; 2], place: DVec3| (b - a).cross(place - a).dot(normal);
    let separates = |line, [a, b]: [DVec3; 2]| side_of(line, a) * side_of(line, b) < 0.0;
    let is_free = |&way: &[usize; 2]| {
        // A corner that has a bridge already comes twice, and it would matter which of them is taken.
        let is_single = outline.iter().filter(|&&corner| corner == outline[way[0]]).count() == 1;
        let crosses = |&obstacle: &[DVec3; 2]| {
            separates(ends(way), obstacle) && separates(obstacle, ends(way))
        };
        is_single && !obstacles.iter().any(crosses)
    };
    let length = |&way: &[usize; 2]| {
        let [a, b] = ends(way);
        a.distance_squared(b)
    };
    let ways =
        (0..outline.len()).flat_map(|outer| (0..hole.len()).map(move |inner| [outer, inner]));
    let shortest = ways.filter(is_free).min_by(|a, b| length(a).total_cmp(&length(b)));
    let [outer, inner] = shortest.unwrap_or_default();
    let around_hole = (0..=hole.len()).map(|step| hole[(inner + step) % hole.len()]);
    let detour: Vec<_> = [outline[outer]].into_iter().chain(around_hole).collect();
    outline.splice(outer..outer, detour);
}

#[cfg(test)]
mod tests {
    use super::*;

    const U: [[f64; 2]; 8] =
        [[0., 0.], [3., 0.], [3., 2.], [2., 2.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]];

    fn area(triangles: &[[usize; 3]], point: impl Fn(usize) -> DVec3) -> f64 {
        triangles.iter().map(|&triangle| doubled_area(triangle, &point).length() / 2.0).sum()
    }

    #[test]
    fn a_u_shape_is_covered_once() {
        for start in 0..U.len() {
            let point = |i: usize| glam::DVec2::from(U[(start + i) % U.len()]).extend(0.0);
            let mut ears = Vec::new();
            triangulate(U.len(), point, |triangle| ears.push(triangle));
            let mut least = Vec::new();
            span(&Vec::from_iter(0..U.len()), &point, &mut least);
            assert_eq!([area(&ears, point), area(&least, point)], [5.0; 2]);
        }
    }

    #[test]
    fn holes_stay_open_and_islands_in_them_are_covered() {
        // The corner, the side and whether it is a hole.
        let squares = [
            ([0., 0.], 9., false),
            ([1., 1.], 3., true),
            ([5., 1.], 3., true),
            ([2., 2.], 1., false),
        ];
        let point = |corner: usize| {
            let ([x, y], side, is_hole) = squares[corner / 4];
            let [u, v] = [[0., 0.], [1., 0.], [1., 1.], [0., 1.]][corner % 4];
            let [u, v] = if is_hole { [v, u] } else { [u, v] };
            DVec3::new(x + side * u, y + side * v, 0.0)
        };
        let edges = (0..16).map(|corner| [corner, corner / 4 * 4 + (corner + 1) % 4]).collect();
        let mut triangles = Vec::new();
        fill(loops(edges), &point, &mut triangles);
        assert_eq!(area(&triangles, point), 81.0 - 18.0 + 1.0);
    }
}
