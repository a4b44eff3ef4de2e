//! The four straight-edged solids.

use std::sync::LazyLock;

use glam::DVec3;

use super::flat::bilinear;
use crate::mesh::{Containment, Element, ElementDescription, Point, Reference, inversion};

fn solid<const N: usize>(vertices: &[[f64; N]], faces: &[&[usize]]) -> Reference {
    Reference::polyhedron(vertices, faces).expect("a valid shape")
}

/// A tetrahedron, with four barycentric coordinates. Face `i` is opposite vertex `i`.
#[derive(Clone, Copy, Debug)]
pub struct Tetrahedron;

impl ElementDescription for Tetrahedron {
    fn name(&self) -> &str {
        "tetrahedron"
    }

    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(|| {
            solid(
                &[[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]],
                &[&[1, 2, 3], &[2, 0, 3], &[0, 1, 3], &[2, 1, 0]],
            )
        });
        &REFERENCE
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        // With the length spelt out, this is no call.
        weights[..4].copy_from_slice(&coord[..4]);
    }

    fn world_to_coord(&self, element: &Element, point: Point, coord: &mut [f64]) -> Containment {
        let [u, v, w] = spokes(element);
        let offset = DVec3::from(point) - element.point(0);
        let across = v.cross(w);
        let turned = offset.cross(u);
        let scale = u.dot(across).recip();
        let b = across.dot(offset) * scale;
        let c = -turned.dot(w) * scale;
        let d = turned.dot(v) * scale;
        coord.copy_from_slice(&[1.0 - b - c - d, b, c, d]);
        self.check_inside(coord)
    }

    #[inline]
    fn check_inside(&self, coord: &[f64]) -> Containment {
        // No branch picks the face, which a walk through a mesh could never foresee.
        let lesser = |a: f64, b: f64| if b < a { b } else { a };
        let least = lesser(lesser(coord[0], coord[1]), lesser(coord[2], coord[3]));
        let ties = coord[..4].iter().rev().fold(0u32, |bits, &x| bits << 1 | u32::from(x == least));
        let face = ties.trailing_zeros() as usize % 4;
        if least >= -Reference::SLACK { Containment::Inside } else { Containment::Outside(face) }
    }

    fn measure(&self, element: &Element) -> f64 {
        let [u, v, w] = spokes(element);
        u.dot(v.cross(w)).abs() / 6.0
    }
}

/// The next `N` vertices as seen from the first.
#[inline]
fn spokes<const N: usize>(element: &Element) -> [DVec3; N] {
    let points = &element.points()[..=N];
    std::array::from_fn(|i| DVec3::from(points[i + 1]) - DVec3::from(points[0]))
}

/// A prism over the triangle 0, 1, 2, with three barycentric coordinates and a height from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Prism;

impl ElementDescription for Prism {
    fn name(&self) -> &str {
        "prism"
    }

    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(|| {
            let layer = |h| [[1., 0., 0., h], [0., 1., 0., h], [0., 0., 1., h]];
            solid(
                [layer(0.), layer(1.)].as_flattened(),
                &[&[1, 2, 5, 4], &[0, 3, 5, 2], &[0, 1, 4, 3], &[0, 2, 1], &[3, 4, 5]],
            )
        });
        &REFERENCE
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        extrude(&coord[..3], coord[3], weights);
    }
}

/// The shape functions of a base's bottom and top copies at `height`.
#[inline]
fn extrude(base: &[f64], height: f64, weights: &mut [f64]) {
    for (i, weight) in base.iter().enumerate() {
        weights[i] = weight * (1.0 - height);
        weights[i + base.len()] = weight * height;
    }
}

/// A pyramid over the quadrilateral 0, 1, 2, 3. At height `h` from 0 to 1, the first two
/// coordinates lie within ±(1 − `h`).
#[derive(Clone, Copy, Debug)]
pub struct Pyramid;

impl ElementDescription for Pyramid {
    fn name(&self) -> &str {
        "pyramid"
    }

    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(|| {
            solid(
                &[[-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.], [0., 0., 1.]],
                &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            )
        });
        &REFERENCE
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        let u = coord[0];
        let v = coord[1];
        let rest = 1.0 - coord[2];
        // Inside, this is uv / (1 − h). Outside it is kept from blowing up at the apex's height.
        let twist = u * v / rest.max(u.abs()).max(v.abs()).max(f64::MIN_POSITIVE);
        let base = [-u - v + twist, u - v - twist, u + v + twist, v - u - twist];
        weights[..4].copy_from_slice(&base.map(|part| (rest + part) / 4.0));
        weights[4] = coord[2];
    }
}

/// A trilinear hexahedron on the unit cube, with 0, 1, 2, 3 around the bottom and 4 above 0.
#[derive(Clone, Copy, Debug)]
pub struct Hexahedron;

impl ElementDescription for Hexahedron {
    fn name(&self) -> &str {
        "hexahedron"
    }

    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(|| {
            let layer = |z| [[0., 0., z], [1., 0., z], [1., 1., z], [0., 1., z]];
            solid(
                [layer(0.), layer(1.)].as_flattened(),
                &[
                    &[0, 3, 2, 1],
                    &[4, 5, 6, 7],
                    &[0, 1, 5, 4],
                    &[1, 2, 6, 5],
                    &[2, 3, 7, 6],
                    &[0, 4, 7, 3],
                ],
            )
        });
        &REFERENCE
    }

    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        extrude(&bilinear(coord[0], coord[1]), coord[2], weights);
    }

    fn world_to_coord(&self, element: &Element, point: Point, coord: &mut [f64]) -> Containment {
        let map = trilinear(element);
        let target = DVec3::from(point) - element.point(0);
        inversion::solve(element, point.into(), coord, |c| {
            let (position, tangents) = map(c[0], c[1], c[2]);
            (position - target, tangents)
        })
    }

    fn measure(&self, element: &Element) -> f64 {
        // Two Gauss points on each axis integrate the Jacobian's determinant exactly.
        let map = trilinear(element);
        let gauss = |i: usize, axis: usize| 0.5 + ((i >> axis & 1) as f64 - 0.5) / 3f64.sqrt();
        let tangents = (0..8).map(|i| map(gauss(i, 0), gauss(i, 1), gauss(i, 2)).1);
        tangents.map(|[u, v, w]| u.dot(v.cross(w))).sum::<f64>().abs() / 8.0
    }
}

/// A hexahedron's map, from its first vertex, with the three derivatives.
#[inline]
fn trilinear(element: &Element) -> impl Fn(f64, f64, f64) -> (DVec3, [DVec3; 3]) {
    let [x, p2, y, z, p5, p6, p7] = spokes(element);
    let xy = p2 - x - y;
    let xz = p5 - x - z;
    let yz = p7 - y - z;
    let xyz = p6 - p2 - z - xz - yz;
    move |u, v, w| {
        let along_u = x + xy * v + (xz + xyz * v) * w;
        let along_v = y + xy * u + (yz + xyz * u) * w;
        let along_w = z + xz * u + (yz + xyz * u) * v;
        (along_u * u + (y + yz * w) * v + z * w, [along_u, along_v, along_w])
    }
}
