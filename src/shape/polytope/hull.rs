//! The faces of a cell that is given only as a convex set of points.
//!
//! The hull is found by gift wrapping: a plane is turned about an edge of a known face until it
//! meets another point. All points in that plane make one face, so the quadrilaterals of
//! neighbouring cells match, as two ways of splitting them into triangles would not.

use glam::DVec3;
use rustc_hash::FxHashSet;

use crate::mesh::{Bounds, Reference, sides};

/// How far from a face's plane its points may lie, as shares of the cell's size. Exact points come
/// first. Rounded ones can make faces that do not close, which the next tolerance merges.
const FLATNESS: [f64; 3] = [1e-6, 1e-4, 1e-10];

/// The points around each face of the convex hull, anticlockwise from outside. `None` if the
/// points span no volume, or are too many for a shape.
///
/// Points inside the hull, or within one of its faces or edges, are in no list.
pub(crate) fn convex_hull(points: &[DVec3]) -> Option<Vec<Vec<usize>>> {
    let is_finite = points.iter().all(|point| point.is_finite());
    if !is_finite || !(4..=Reference::MAX_VERTICES).contains(&points.len()) {
        return None;
    }
    // In the unit cube, one tolerance suits a cell that is flat along an axis as well.
    let bounds = Bounds::around(points.iter().copied());
    if bounds.extent().min_element() <= 0.0 {
        return None;
    }
    let scaled: Vec<_> = points.iter().map(|&p| (p - bounds.min) / bounds.extent()).collect();
    FLATNESS.into_iter().find_map(|tolerance| Wrapping { points: &scaled, tolerance }.faces())
}

struct Wrapping<'a> {
    points: &'a [DVec3],
    tolerance: f64,
}

impl Wrapping<'_> {
    fn faces(&self) -> Option<Vec<Vec<usize>>> {
        let mut faces = Vec::new();
        let mut edges = FxHashSet::default();
        let mut pending = Vec::new();
        let mut next = Some(self.first_plane()?);
        while let Some((anchor, normal)) = next {
            let face = self.face_in(anchor, normal);
            if face.len() < 3 || !sides(&face).all(|edge| edges.insert(edge)) {
                return None;
            }
            pending.extend(sides(&face).map(|edge| (edge, normal)));
            faces.push(face);

            pending.retain(|&([a, b], _)| !edges.contains(&[b, a]));
            next = match pending.last() {
                Some(&([a, b], normal)) => {
                    let along = (self.points[b] - self.points[a]).normalize();
                    Some((a, self.turn(a, along, normal)?))
                }
                None => None,
            };
        }
        (faces.len() >= 4).then_some(faces)
    }

    /// A point and the outward normal of some face: the plane x = 0, turned until it holds three
    /// points that are not in line.
    fn first_plane(&self) -> Option<(usize, DVec3)> {
        let anchor = self.points.iter().position(|point| point.x == 0.0)?;
        let mut normal = DVec3::NEG_X;
        for _ in 0..3 {
            let axis = match self.face_in(anchor, normal)[..] {
                [a, b] => (self.points[b] - self.points[a]).normalize(),
                [] | [_] => normal.any_orthonormal_vector(),
                _ => return Some((anchor, normal)),
            };
            normal = self.turn(anchor, axis, normal)?;
        }
        None
    }

    /// Turns a supporting plane about an axis through `anchor` until it meets a point off that axis.
    fn turn(&self, anchor: usize, axis: DVec3, normal: DVec3) -> Option<DVec3> {
        let beyond = axis.cross(normal);
        let angle = |offset: &DVec3| offset.dot(normal).abs().atan2(offset.dot(beyond));
        let offsets = self.points.iter().map(|&point| point - self.points[anchor]);
        let below = offsets.filter(|offset| offset.dot(normal) < -self.tolerance);
        let first_met = below.min_by(|a, b| angle(a).total_cmp(&angle(b)))?;
        first_met.cross(axis).try_normalize()
    }

    /// The corners of the polygon that the points in a plane span, by Andrew's monotone chain.
    fn face_in(&self, anchor: usize, normal: DVec3) -> Vec<usize> {
        let height = |vertex: usize| (self.points[vertex] - self.points[anchor]).dot(normal);
        let mut members: Vec<usize> = (0..self.points.len())
            .filter(|&vertex| height(vertex).abs() <= self.tolerance)
            .collect();
        // No edge of a usual cell is at right angles to this direction, so there are no near ties.
        let direction = DVec3::new(0.5377, 0.8317, 0.1384).cross(normal);
        let position = |vertex: &usize| self.points[*vertex].dot(direction);
        members.sort_by(|a, b| position(a).total_cmp(&position(b)));
        members.dedup_by(|a, b| self.points[*a].distance(self.points[*b]) <= self.tolerance);
        if members.len() < 3 {
            return members;
        }
        let mut ring = self.chain(members.iter().copied(), normal);
        ring.extend(self.chain(members.iter().copied().rev(), normal));
        ring
    }

    /// Those of some sorted points at which their outline turns left, without the last.
    fn chain(&self, sorted: impl Iterator<Item = usize>, normal: DVec3) -> Vec<usize> {
        let mut chain: Vec<usize> = Vec::new();
        for next in sorted {
            while let [.., before, corner] = chain[..] {
                let chord = self.points[next] - self.points[before];
                let turn = (self.points[corner] - self.points[before]).cross(chord).dot(normal);
                if turn > self.tolerance * chord.length() {
                    break;
                }
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        chain
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::key::scramble;

    fn noise(seed: u64) -> DVec3 {
        let unit = |k| scramble(3 * seed + k) as f64 / u64::MAX as f64;
        DVec3::new(unit(0), unit(1), unit(2)) - 0.5
    }

    #[test]
    fn a_turned_and_rounded_lattice_has_the_six_faces_of_its_cube() {
        for seed in 0..50 {
            let turn = glam::DQuat::from_scaled_axis(noise(seed) * seed as f64);
            let place =
                |i: i32| turn * DVec3::new((i % 3).into(), (i / 3 % 3).into(), (i / 9).into());
            let points: Vec<_> = (0..27).map(|i| place(i).as_vec3().as_dvec3()).collect();
            let faces = convex_hull(&points).unwrap();
            assert_eq!(faces.iter().map(Vec::len).collect::<Vec<_>>(), [4; 6], "seed {seed}");
        }
    }

    #[test]
    fn every_point_of_a_cloud_lies_behind_every_face() {
        for seed in 0..200 {
            let points: Vec<_> = (0..4 + seed % 40).map(|i| noise(100 * seed + i)).collect();
            for face in convex_hull(&points).unwrap() {
                let [a, b, c] = [0, 1, 2].map(|corner| points[face[corner]]);
                let outwards = (b - a).cross(c - a).normalize();
                assert!(points.iter().all(|&point| (point - a).dot(outwards) < 1e-5));
            }
        }
    }

    #[test]
    fn points_in_a_plane_have_no_hull() {
        let flatten = |point: DVec3| point.with_z(point.x + point.y);
        assert_eq!(convex_hull(&Vec::from_iter((0..9).map(noise).map(flatten))), None);
    }
}
