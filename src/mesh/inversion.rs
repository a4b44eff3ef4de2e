//! World to local coordinates by Newton's method, for any shape and dimension.
//!
//! Steps are taken along the reference polyhedron's axes, so barycentric coordinates keep their
//! sum. In a lower dimension they are least-squares steps, which find the nearest point.

use glam::{DMat3, DVec3};

use super::{Containment, Coord, Element, Reference};

const ITERATIONS: usize = 30;

/// How far beyond a face, in local units, an iterate may go. Further out the map of a warped
/// element can fold over, and the face is all that the caller needs.
const REACH: f64 = 1.0;

/// Inverts [`Element::coord_to_world`], with its Jacobian from finite differences.
pub(crate) fn by_differences(element: &Element, point: DVec3, coord: &mut [f64]) -> Containment {
    // Wide enough to outweigh rounding on a small element far from the origin.
    const STEP: f64 = 1e-4;
    let reference = element.reference();
    let noise = 4.0 * f64::EPSILON * point.abs().max_element();
    solve(element, coord, noise, |coord| {
        let here = DVec3::from(element.coord_to_world(coord));
        let mut tangents = [DVec3::ZERO; 3];
        for (tangent, axis) in tangents.iter_mut().zip(reference.axes()) {
            // Towards the centre, since a shape need not be defined beyond its faces.
            let offset = axis.iter().zip(coord).zip(reference.centre());
            let step = -STEP.copysign(offset.map(|((a, c), mid)| a * (c - mid)).sum());
            let moved: Coord = coord.iter().zip(axis).map(|(c, a)| c + step * a).collect();
            *tangent = (DVec3::from(element.coord_to_world(&moved)) - here) / step;
        }
        (here - point, tangents)
    })
}

/// Finds the coordinates at which `map` gives no offset from the wanted point.
///
/// `map` also gives the derivatives along [`Reference::axes`]. `noise` is the rounding error of
/// its offset.
pub(crate) fn solve(
    element: &Element,
    coord: &mut [f64],
    noise: f64,
    map: impl Fn(&[f64]) -> (DVec3, [DVec3; 3]),
) -> Containment {
    let reference = element.reference();
    coord.copy_from_slice(reference.centre());
    let first = iterate(reference, coord, noise, &map);
    let straight = element.description().parametric_degree() == 1;
    let face = match first {
        Outcome::Converged(Containment::Inside) => return Containment::Inside,
        Outcome::Converged(outside) if straight => return outside,
        Outcome::Escaped(face) if straight => return Containment::Outside(face),
        _ => reference.furthest_face(coord).0,
    };
    // A strongly curved map can lead the iteration astray, or to a second solution outside.
    for vertex in 0..reference.vertex_count() {
        let towards = reference.centre().iter().zip(reference.vertex(vertex));
        let mut retry: Coord = towards.map(|(centre, v)| 0.25 * centre + 0.75 * v).collect();
        if iterate(reference, &mut retry, noise, &map) == Outcome::Converged(Containment::Inside) {
            coord.copy_from_slice(&retry);
            return Containment::Inside;
        }
    }
    Containment::Outside(face)
}

#[derive(PartialEq)]
enum Outcome {
    Converged(Containment),
    /// The iteration keeps pulling out through this face.
    Escaped(usize),
    Failed,
}

fn iterate(
    reference: &Reference,
    coord: &mut [f64],
    noise: f64,
    map: &impl Fn(&[f64]) -> (DVec3, [DVec3; 3]),
) -> Outcome {
    let mut escapes = 0;
    for _ in 0..ITERATIONS {
        let (offset, tangents) = map(coord);
        let Some(inverse) = pseudo_inverse(tangents, reference.dimension()) else {
            // On a collapsed edge the map is singular, but the point may be found already.
            let found = offset.length() <= noise + 1e-12 * tangents.iter().sum::<DVec3>().length();
            let containment = || reference.check_inside(coord, Reference::SLACK);
            return if found { Outcome::Converged(containment()) } else { Outcome::Failed };
        };
        let step = -(inverse * offset);
        let length = step.length();
        let damped = step * (REACH / length).min(1.0);
        for (axis, along) in reference.axes().zip(damped.to_array()) {
            coord.iter_mut().zip(axis).for_each(|(c, a)| *c += along * a);
        }
        let uncertainty = (inverse.abs() * DVec3::splat(noise)).max_element();
        if length <= 1e-9 + uncertainty {
            let slack = Reference::SLACK + 2.0 * uncertainty;
            return Outcome::Converged(reference.check_inside(coord, slack));
        }
        if length > 0.1
            && let (face, excess) = reference.furthest_face(coord)
            && excess > REACH
        {
            escapes += 1;
            if escapes == 2 {
                return Outcome::Escaped(face);
            }
        }
    }
    Outcome::Failed
}

/// Maps a world offset to steps along the first `dimension` tangents, if those are independent.
fn pseudo_inverse([u, v, w]: [DVec3; 3], dimension: usize) -> Option<DMat3> {
    let rows = match dimension {
        0 => [DVec3::ZERO; 3],
        1 => [u / u.length_squared(), DVec3::ZERO, DVec3::ZERO],
        2 => {
            let normal = u.cross(v);
            [v.cross(normal), normal.cross(u), DVec3::ZERO].map(|row| row / normal.length_squared())
        }
        _ => {
            let scale = u.dot(v.cross(w)).recip();
            [v.cross(w), w.cross(u), u.cross(v)].map(|row| row * scale)
        }
    };
    let inverse = DMat3::from_cols(rows[0], rows[1], rows[2]).transpose();
    inverse.is_finite().then_some(inverse)
}
