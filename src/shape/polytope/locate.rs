//! Where a point lies in a polygon or a polyhedron.
//!
//! The shape is a set of cones from its centre, one over each triangle of its surface. If the
//! centre sees them all from within, the point's cone gives its weights and the face to leave by.
//! Otherwise cones overlap: then the winding number says whether the point is inside, and the
//! weights are blended from the nearest points of the surface.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3};
use smallvec::SmallVec;

use crate::mesh::nearest::{nearest_on_segment, nearest_on_triangle};
use crate::mesh::{Containment, Element, Reference, sides};

pub(super) struct Cones<'a> {
    reference: &'a Reference,
    centre: DVec3,
    /// The vertices as seen from the centre.
    spokes: SmallVec<[DVec3; 32]>,
    /// A polygon's unit normal. It stands in for the face's centre in each of its cones.
    normal: Option<DVec3>,
}

/// The cone over the triangle between one side of a face and that face's centre.
#[derive(Clone, Copy)]
struct Cone {
    face: usize,
    side: [usize; 2],
    spokes: [DVec3; 3],
}

impl Cone {
    fn volume(&self) -> f64 {
        self.spokes[0].cross(self.spokes[1]).dot(self.spokes[2])
    }
}

impl<'a> Cones<'a> {
    pub(super) fn new(element: &Element<'a>) -> Self {
        let reference = element.reference();
        let centre = DVec3::from(element.centre());
        let mut spokes: SmallVec<[DVec3; 32]> = element.vertices().map(|p| p - centre).collect();
        let normal = (reference.dimension() == 2)
            .then(|| sides(&spokes).map(|[a, b]| a.cross(b)).sum::<DVec3>().normalize_or_zero());
        // Far from the origin the rounded centre is not quite the mean, which the weights assume.
        let mean = spokes.iter().sum::<DVec3>() / spokes.len() as f64;
        spokes.iter_mut().for_each(|spoke| *spoke -= mean);
        Self { reference, centre, spokes, normal }
    }

    fn iter(&self) -> impl Iterator<Item = Cone> {
        self.reference.faces().enumerate().flat_map(move |(face, vertices)| {
            let middle =
                || vertices.iter().map(|&v| self.spokes[v]).sum::<DVec3>() / vertices.len() as f64;
            let third = self.normal.unwrap_or_else(middle);
            let count = if self.normal.is_some() { 1 } else { vertices.len() };
            let cone = move |side @ [a, b]: [usize; 2]| Cone {
                face,
                side,
                spokes: [self.spokes[a], self.spokes[b], third],
            };
            sides(vertices).take(count).map(cone)
        })
    }

    pub(super) fn measure(&self) -> f64 {
        let area =
            |cone: Cone| cone.spokes[0].cross(cone.spokes[1]).length().copysign(cone.volume());
        match self.normal {
            Some(_) => self.iter().map(area).sum::<f64>().abs() / 2.0,
            None => self.iter().map(|cone| cone.volume()).sum::<f64>().abs() / 6.0,
        }
    }

    pub(super) fn locate(&self, point: DVec3, coord: &mut [f64]) -> Containment {
        let noise = 4.0 * f64::EPSILON * point.abs().max_element();
        let target = point - self.centre;
        let target = target - self.normal.map_or(DVec3::ZERO, |n| n * n.dot(target));
        coord.fill(0.0);
        let (face, inside) = match self.in_star(target, noise, coord) {
            Some(found) => found,
            None => self.in_any(target, noise, coord),
        };
        if inside { Containment::Inside } else { Containment::Outside(face) }
    }

    /// Adds to `coord` the weights of the point with these shares of a cone's spokes.
    fn spread(&self, cone: &Cone, shares: DVec3, coord: &mut [f64]) {
        coord[cone.side[0]] += shares.x;
        coord[cone.side[1]] += shares.y;
        let vertices = self.reference.face(cone.face);
        vertices.iter().for_each(|&v| coord[v] += shares.z / vertices.len() as f64);
    }

    /// The face over which the point lies, and whether it is inside, in a star-shaped cell. `None`
    /// if the cell is not one, so that its cones differ in orientation.
    fn in_star(&self, target: DVec3, noise: f64, coord: &mut [f64]) -> Option<(usize, bool)> {
        let mut best = None;
        let mut depth = f64::NEG_INFINITY;
        let mut sign = 0.0;
        for cone in self.iter() {
            let [a, b, c] = cone.spokes;
            let rows = [b.cross(c), c.cross(a), a.cross(b)];
            let volume = rows[2].dot(c);
            let rounding = 1e-12 * rows[2].abs().dot(c.abs());
            if volume * sign < 0.0 || volume.abs() <= rounding {
                return None;
            }
            sign = volume.signum();
            let shares = DVec3::from(rows.map(|row| row.dot(target))) / volume;
            let least =
                if self.normal.is_some() { shares.x.min(shares.y) } else { shares.min_element() };
            if least > depth {
                best = Some((cone, shares, rows, volume));
                depth = least;
            }
        }
        let (cone, mut shares, mut rows, volume) = best?;
        if self.normal.is_some() {
            shares.z = 0.0;
            rows[2] = DVec3::ZERO;
        }
        let rest = 1.0 - shares.element_sum();
        coord.fill(rest / coord.len() as f64);
        self.spread(&cone, shares, coord);
        let slack = Reference::SLACK + noise * (rows.iter().sum::<DVec3>() / volume).length();
        Some((cone.face, rest >= -slack))
    }

    /// The nearest face, and whether the point is inside, in a cell of any form.
    fn in_any(&self, target: DVec3, noise: f64, coord: &mut [f64]) -> (usize, bool) {
        let size = self.spokes.iter().map(|spoke| spoke.length()).fold(f64::MIN_POSITIVE, f64::max);
        let slack = Reference::SLACK * size + noise;
        let mut total = 0.0;
        let mut nearest = (0, f64::INFINITY);
        let mut touches = false;
        for cone in self.iter() {
            let [a, b, c] = cone.spokes.map(|spoke| spoke - target);
            let flat = |p: DVec3| p - self.normal.map_or(DVec3::ZERO, |n| n * n.dot(p));
            let along = nearest_on_segment(flat(a), flat(b));
            let on_side = flat(a.lerp(b, along)).length();
            let (shares, gap) = match self.normal {
                Some(_) => (DVec3::new(1.0 - along, along, 0.0), on_side),
                None => nearest_on_triangle([a, b, c]),
            };
            // The fan of a face that is not convex also covers places that the face does not.
            let beside = |way: f64| target + (b - a).cross(c - a).normalize_or_zero() * way * slack;
            touches |= on_side <= slack
                || (gap <= slack
                    && (self.winds_around(beside(2.0)) || self.winds_around(beside(-2.0))));
            if gap < nearest.1 {
                nearest = (cone.face, gap);
            }
            // True edges outweigh the fans, whose centres may lie on them.
            let weight = (gap / size + 1e-15).powi(-4) / (on_side / size + 1e-15);
            self.spread(&cone, shares * weight, coord);
            total += weight;
        }
        coord.iter_mut().for_each(|weight| *weight /= total);
        self.reproduce(target, coord);
        (nearest.0, touches || (nearest.1 > slack && self.winds_around(target)))
    }

    /// Changes the weights as little as possible so that they give `target` exactly.
    fn reproduce(&self, target: DVec3, coord: &mut [f64]) {
        let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
        let flat = |p: DVec3| p - self.normal.map_or(DVec3::ZERO, |n| n * n.dot(p));
        let spokes = self.spokes.iter().map(|&spoke| flat(spoke));
        let filler = self.normal.map(|normal| {
            normal * self.spokes[0].distance(self.spokes[1]).max(self.spokes[0].length())
        });
        let inertia: DMat3 = spokes.clone().chain(filler).map(outer).sum();
        let reached: DVec3 =
            spokes.clone().zip(&*coord).map(|(spoke, &weight)| spoke * weight).sum();
        let gradient = inertia.inverse() * (target - reached);
        if gradient.is_finite() {
            coord.iter_mut().zip(spokes).for_each(|(weight, spoke)| *weight += spoke.dot(gradient));
        }
    }

    fn winds_around(&self, target: DVec3) -> bool {
        let angle = |cone: Cone| {
            let [a, b, c] = cone.spokes.map(|spoke| spoke - target);
            match self.normal {
                Some(n) => a.cross(b).dot(n).atan2(a.dot(b) - a.dot(n) * b.dot(n)),
                // Half the solid angle, after van Oosterom and Strackee.
                None => {
                    let [a, b, c] = [a, b, c].map(DVec3::normalize_or_zero);
                    a.cross(b).dot(c).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
                }
            }
        };
        (self.iter().map(angle).sum::<f64>().abs() - TAU).abs() < PI
    }
}
