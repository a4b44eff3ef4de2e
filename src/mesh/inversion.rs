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

/// From how many of the nearest nodes a curved element is tried again.
const RETRIES: usize = 3;

/// Inverts [`Element::coord_to_world`], with its Jacobian from finite differences.
pub(crate) fn by_differences(element: &Element, point: DVec3, coord: &mut [f64]) -> Containment {
    let offset = |coord: &[f64]| DVec3::from(element.coord_to_world(coord)) - point;
    // The step is wide enough to outweigh rounding on a small element far from the origin.
    solve(element, point, coord, |coord| differentiate(element.reference(), coord, 1e-4, offset))
}

/// Inverts a map that is given as seen from the first node, and so keeps its precision.
///
/// `smooth` says how far from some coordinates the map has no kink.
pub(crate) fn by_offsets(
    element: &Element,
    point: DVec3,
    coord: &mut [f64],
    map: impl Fn(&[f64]) -> DVec3,
    smooth: impl Fn(&[f64]) -> f64,
) -> Containment {
    let target = point - element.point(0);
    let offset = |coord: &[f64]| map(coord) - target;
    let step = |coord: &[f64]| (0.01 * smooth(coord)).clamp(1e-12, 2e-8);
    solve(element, point, coord, |coord| {
        differentiate(element.reference(), coord, step(coord), offset)
    })
}

#[inline]
pub(crate) fn differentiate(
    reference: &Reference,
    coord: &[f64],
    step: f64,
    map: impl Fn(&[f64]) -> DVec3,
) -> (DVec3, [DVec3; 3]) {
    let here = map(coord);
    let mut tangents = [DVec3::ZERO; 3];
    for (tangent, axis) in tangents.iter_mut().zip(reference.axes()) {
        // Towards the centre, since a shape need not be defined beyond its faces.
        let offset = axis.iter().zip(coord).zip(reference.centre());
        let step = -step.copysign(offset.map(|((a, c), mid)| a * (c - mid)).sum());
        let moved: Coord = coord.iter().zip(axis).map(|(c, a)| c + step * a).collect();
        *tangent = (map(&moved) - here) / step;
    }
    (here, tangents)
}

/// Finds the coordinates at which `map` gives no offset from `point`.
///
/// `map` also gives the derivatives along [`Reference::axes`].
pub(crate) fn solve(
    element: &Element,
    point: DVec3,
    coord: &mut [f64],
    map: impl Fn(&[f64]) -> (DVec3, [DVec3; 3]),
) -> Containment {
    let (description, reference) = (element.description(), element.reference());
    let noise = 4.0 * f64::EPSILON * point.abs().max(element.point(0).abs()).max_element();
    coord.copy_from_slice(reference.centre());
    let first = iterate(reference, coord, noise, false, &map);
    // A second solution can lie just beyond a collapsed edge, or off a twisted surface.
    let regular = || {
        let collapsed = |&[a, b]: &[usize; 2]| element.points()[a] == element.points()[b];
        let reached = || map(coord).0.length() <= noise + 1e-9 * element.point(0).distance(point);
        description.parametric_degree() == 1
            && (reference.dimension() == 3 || reached())
            && !reference.edges().iter().any(collapsed)
    };
    let face = match first {
        Outcome::Converged(Containment::Inside) => return Containment::Inside,
        Outcome::Converged(outside) if regular() => return outside,
        Outcome::Escaped(face) if regular() => return Containment::Outside(face),
        _ => reference.furthest_face(coord).0,
    };
    // A strongly curved map can lead the iteration astray, or to a second solution outside.
    let distance = |node: usize| (element.point(node).distance_squared(point), node);
    let mut tried = (f64::NEG_INFINITY, 0);
    for attempt in 0..=if first == Outcome::Failed { 2 * RETRIES } else { RETRIES } {
        let untried = (0..element.points().len()).map(distance).filter(|next| *next > tried);
        let Some(nearest) = untried.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        // The nearest node gets two attempts. At a pyramid's apex only the confined one succeeds.
        let confined = attempt == 0;
        tried = if confined { tried } else { nearest };
        let towards = reference.centre().iter().zip(description.node_coord(nearest.1));
        let mut retry: Coord = towards.map(|(centre, node)| 0.1 * centre + 0.9 * node).collect();
        if iterate(reference, &mut retry, noise, confined, &map)
            == Outcome::Converged(Containment::Inside)
        {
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

/// `noise` is the rounding error of the point's position. A `confined` iteration is put back on
/// the surface whenever it leaves the element, since only within is the map sure to be regular.
fn iterate(
    reference: &Reference,
    coord: &mut [f64],
    noise: f64,
    confined: bool,
    map: &impl Fn(&[f64]) -> (DVec3, [DVec3; 3]),
) -> Outcome {
    let (mut escapes, mut before) = (0, f64::INFINITY);
    for _ in 0..ITERATIONS {
        let (offset, tangents) = map(coord);
        // On a collapsed edge the map is singular, but the point may be found already.
        let size = tangents.iter().map(|tangent| tangent.abs()).sum::<DVec3>();
        if offset.abs().cmple(1e-13 * size).all()
            && reference.check_inside(coord, Reference::SLACK) == Containment::Inside
        {
            return Outcome::Converged(Containment::Inside);
        }
        let Some(inverse) = pseudo_inverse(tangents, reference.dimension()) else {
            let found = offset.length() <= noise + 1e-12 * size.length();
            let containment = || reference.check_inside(coord, Reference::SLACK);
            return if found { Outcome::Converged(containment()) } else { Outcome::Failed };
        };
        let step = -(inverse * offset);
        let length = step.length();
        let damped = step * (REACH / length).min(1.0);
        for (axis, along) in reference.axes().zip(damped.to_array()) {
            coord.iter_mut().zip(axis).for_each(|(c, a)| *c += along * a);
        }
        // Where the map is nearly singular, the uncertainty says nothing.
        let uncertainty = (inverse.abs() * DVec3::splat(noise)).max_element().min(1e-3);
        if length <= 1e-9 + uncertainty {
            let slack = Reference::SLACK + 2.0 * uncertainty;
            return Outcome::Converged(reference.check_inside(coord, slack));
        }
        if confined && confine(reference, coord) {
            escapes += usize::from(length > 0.8 * std::mem::replace(&mut before, length));
            if escapes == 2 {
                return Outcome::Failed;
            }
        } else if length > 0.1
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

/// Draws `coord` towards the centre until it is inside. False if it was already.
fn confine(reference: &Reference, coord: &mut [f64]) -> bool {
    let faces = reference.excesses(coord).zip(reference.excesses(reference.centre()));
    let stretch = faces.map(|(excess, centre)| 1.0 - excess / centre).fold(1.0, f64::max);
    coord.iter_mut().zip(reference.centre()).for_each(|(c, mid)| *c = mid + (*c - mid) / stretch);
    stretch > 1.0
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
