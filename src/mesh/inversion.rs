//! World to local coordinates by Newton's method, for any shape and dimension.
//!
//! Steps are taken along the reference polyhedron's axes, so barycentric coordinates keep their
//! sum. In a lower dimension they are least-squares steps, which find the nearest point.
//!
//! The first attempt starts at the centre. A strongly distorted element can have a second solution
//! beyond a fold of its map, or lead the iteration astray. So a point is called outside only on
//! good evidence, and else the iteration starts again from samples near the point.

use glam::{DMat3, DVec3};
use smallvec::SmallVec;

use super::{Bounds, Containment, Coord, Element, Reference, lerp_coord};

/// Newton's method takes four or five steps. Towards a collapsed edge it only halves the error with
/// each, and this many bring that to the inside test's slack.
const MAX_ITERATIONS: usize = 30;

/// How far beyond a face, in local units, an iterate may go. Further out the map of a warped
/// element can fold over, and the face is all that the caller needs.
const REACH: f64 = 1.0;

/// The longest step of a retry. It starts near the point, and a longer step could jump a fold.
const RETRY_STEP: f64 = 0.2;

/// From how many of the nearest samples an element is tried again. On a folded surface the first
/// several can all lie on another sheet.
const RETRIES: usize = 12;

/// Up to this degree an element has too few nodes to show how it bends, and a lattice with twice
/// as many steps is sampled in their place.
const SPARSE_DEGREE: u32 = 3;

/// How far, in local units, the nodes of a nearly affine element lie from where its Jacobian at
/// the centre puts them. A collapsed edge makes it a quarter or more. A curved element gets less,
/// since a polynomial of higher degree is steeper for its size.
const NEARLY_AFFINE: f64 = 0.15;

/// The most that rounding is taken to blur a local coordinate. Where the map is nearly singular,
/// the estimate from its Jacobian says nothing.
const MAX_UNCERTAINTY: f64 = 1e-3;

/// A point this near to a surface or a line, as a share of its size, is taken to be on that sheet
/// of it. A traced particle stays nearer, and is spared the search for another sheet.
const ON_SHEET: f64 = 1e-4;

/// An offset this small, as a share of the tangents, is the map's own rounding: the point is found.
const FOUND: f64 = 1e-13;

/// The same where the map is singular, and no further step could make the offset smaller.
const FOUND_IF_SINGULAR: f64 = 1e-12;

/// A step that is no shorter than this share of the last one does not converge. Even towards a
/// collapsed edge each is half the last.
const STALLED: f64 = 0.8;

/// A step up to this length, in local units, is near to converging, and needs no test against
/// [`REACH`].
const SHORT_STEP: f64 = 0.1;

/// The iteration gives up when it has pulled out of the element so often. Once can be an overshoot.
const MAX_ESCAPES: usize = 2;

/// The offset of a position from the point that is sought, and its derivatives along
/// [`Reference::axes`].
type Linearised = (DVec3, [DVec3; 3]);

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
    // The root of the machine's precision balances a difference's rounding and its truncation.
    let step = |coord: &[f64]| (0.01 * smooth(coord)).clamp(1e-12, 2e-8);
    solve(element, point, coord, |coord| {
        differentiate(element.reference(), coord, step(coord), offset)
    })
}

/// A map's value at `coord`, and its finite differences along [`Reference::axes`].
#[inline]
pub(crate) fn differentiate(
    reference: &Reference,
    coord: &[f64],
    step: f64,
    map: impl Fn(&[f64]) -> DVec3,
) -> Linearised {
    let here = map(coord);
    let mut tangents = [DVec3::ZERO; 3];
    for (tangent, axis) in tangents.iter_mut().zip(reference.axes()) {
        // Towards the centre, since a shape need not be defined beyond its faces.
        let step = -step.copysign(along(axis, coord, reference.centre()));
        let moved: Coord = coord.iter().zip(axis).map(|(c, a)| c + step * a).collect();
        *tangent = (map(&moved) - here) / step;
    }
    (here, tangents)
}

/// The component along an axis of the way to `coord` from `origin`.
#[inline]
fn along(axis: &[f64], coord: &[f64], origin: &[f64]) -> f64 {
    axis.iter().zip(coord).zip(origin).map(|((a, c), o)| a * (c - o)).sum()
}

/// Finds the coordinates at which `map` gives no offset from `point`.
pub(crate) fn solve(
    element: &Element,
    point: DVec3,
    coord: &mut [f64],
    map: impl Fn(&[f64]) -> Linearised,
) -> Containment {
    let reference = element.reference();
    let noise = 4.0 * f64::EPSILON * point.abs().max(element.point(0).abs()).max_element();
    let newton = Newton { element, point, noise, map };
    coord.copy_from_slice(reference.centre());
    let first = newton.iterate(coord, REACH, Leaving::Allowed);
    let answer = match first {
        Convergence::Inside => Containment::Inside,
        Convergence::Outside(face) | Convergence::Doubtful(face) => Containment::Outside(face),
        Convergence::Failed => Containment::Outside(reference.furthest_face(coord).0),
    };
    let is_final = match first {
        Convergence::Inside => newton.is_on_sheet(coord) || newton.is_nearly_affine(),
        Convergence::Outside(_) => true,
        Convergence::Doubtful(_) => newton.is_beyond_hull() || newton.is_nearly_affine(),
        Convergence::Failed => newton.is_beyond_hull(),
    };
    if is_final { answer } else { newton.retry(answer, coord) }
}

#[derive(Clone, Copy, PartialEq)]
enum Convergence {
    Inside,
    /// The point lies beyond this face of a solid, where its map has not yet folded over.
    Outside(usize),
    /// The iteration ends beyond this face, but past a fold or off a surface, or it keeps pulling
    /// out through that face. There may be another solution inside.
    Doubtful(usize),
    Failed,
}

/// Whether an iterate may leave the element. Only within is the map sure to be regular, but an
/// iteration that is put back on the surface can stick there.
#[derive(Clone, Copy, PartialEq)]
enum Leaving {
    Allowed,
    Prevented,
}

/// The search for one point in one element.
struct Newton<'a, M> {
    element: &'a Element<'a>,
    point: DVec3,
    /// The rounding error of the point's position.
    noise: f64,
    map: M,
}

impl<M: Fn(&[f64]) -> Linearised> Newton<'_, M> {
    /// Iterates from `coord`, with steps of at most `max_step` in local units.
    fn iterate(&self, coord: &mut [f64], max_step: f64, leaving: Leaving) -> Convergence {
        let reference = self.element.reference();
        let mut escapes = 0;
        let mut last_length = f64::INFINITY;
        let mut first_inverse = None;
        for _ in 0..MAX_ITERATIONS {
            let (offset, tangents) = (self.map)(coord);
            // On a collapsed edge the map is singular, but the point may be found already.
            let size = tangents.iter().map(|tangent| tangent.abs()).sum::<DVec3>();
            if offset.abs().cmple(FOUND * size).all()
                && reference.check_inside(coord, Reference::SLACK) == Containment::Inside
            {
                return Convergence::Inside;
            }
            let Some(inverse) = pseudo_inverse(tangents, reference.dimension()) else {
                if offset.length() > self.noise + FOUND_IF_SINGULAR * size.length() {
                    return Convergence::Failed;
                }
                return match reference.check_inside(coord, Reference::SLACK) {
                    Containment::Inside => Convergence::Inside,
                    Containment::Outside(face) => Convergence::Doubtful(face),
                };
            };
            let start = *first_inverse.get_or_insert(inverse);
            let step = -(inverse * offset);
            let length = step.length();
            let damped = step * (max_step / length).min(1.0);
            for (axis, along) in reference.axes().zip(damped.to_array()) {
                coord.iter_mut().zip(axis).for_each(|(c, a)| *c += along * a);
            }
            // Each axis has its own uncertainty: beside a collapsed edge only one is blurred.
            let uncertainty =
                (inverse.abs() * DVec3::splat(self.noise)).min(DVec3::splat(MAX_UNCERTAINTY));
            if step.abs().cmple(uncertainty + Reference::SLACK).all() {
                return match check_inside(reference, coord, uncertainty) {
                    Containment::Inside => Convergence::Inside,
                    Containment::Outside(face) if is_unfolded(start, tangents) => {
                        Convergence::Outside(face)
                    }
                    Containment::Outside(face) => Convergence::Doubtful(face),
                };
            }
            if leaving == Leaving::Prevented && confine(reference, coord) {
                // Steps that do not shrink are pulling towards a point outside.
                escapes += usize::from(length > STALLED * last_length);
                last_length = length;
                if escapes == MAX_ESCAPES {
                    return Convergence::Failed;
                }
            } else if length > SHORT_STEP
                && let (face, excess) = reference.furthest_face(coord)
                && excess > REACH
            {
                escapes += 1;
                if escapes == MAX_ESCAPES {
                    return Convergence::Doubtful(face);
                }
            }
        }
        Convergence::Failed
    }

    /// Starts again from the samples that are nearest to the point, and returns the best answer,
    /// whose coordinates end up in `coord`. On a surface or a line that is the nearest point inside.
    fn retry(&self, mut answer: Containment, coord: &mut [f64]) -> Containment {
        let reference = self.element.reference();
        let distance = |coord: &[f64]| (self.map)(coord).0.length();
        let samples = self.nearest_samples();
        // At a pyramid's apex only an iteration that stays inside succeeds.
        let confined = samples.iter().take(1).map(|&sample| (sample, 0.1, Leaving::Prevented));
        // The map may be singular on the surface, so each start is a share of the way to the centre.
        let free = samples.iter().map(|&sample| (sample, 0.01, Leaving::Allowed));
        for (sample, inset, leaving) in confined.chain(free) {
            let mut trial = lerp_coord(sample, reference.centre(), inset);
            match self.iterate(&mut trial, RETRY_STEP, leaving) {
                Convergence::Inside => {}
                Convergence::Outside(_) => break,
                Convergence::Doubtful(_) | Convergence::Failed => continue,
            }
            if answer != Containment::Inside || distance(&trial) < distance(coord) {
                coord.copy_from_slice(&trial);
                answer = Containment::Inside;
            }
            if self.is_on_sheet(coord) {
                break;
            }
        }
        answer
    }

    /// The local coordinates of the few nodes or lattice points that lie nearest to the point.
    fn nearest_samples(&self) -> Vec<&[f64]> {
        let Self { element, point, .. } = *self;
        let description = element.description();
        let reference = element.reference();
        let node =
            |node| (element.point(node).distance_squared(point), description.node_coord(node));
        let sample = |coord| (point.distance_squared(element.coord_to_world(coord).into()), coord);
        let mut samples: Vec<(f64, &[f64])> = match description.parametric_degree() {
            degree @ 2..=SPARSE_DEGREE => {
                reference.lattice(2 * degree as usize).map(sample).collect()
            }
            _ => (0..element.points().len()).map(node).collect(),
        };
        samples.sort_unstable_by(|(a, _), (b, _)| a.total_cmp(b));
        samples.into_iter().take(RETRIES).map(|(_, coord)| coord).collect()
    }

    /// Whether coordinates at which the iteration has converged give the point itself, as they
    /// always do in a solid, and not just its foot on some sheet of the element.
    #[inline]
    fn is_on_sheet(&self, coord: &[f64]) -> bool {
        self.element.reference().dimension() == 3
            || (self.map)(coord).0.length()
                <= self.noise + ON_SHEET * Bounds::around(self.element.vertices()).diagonal()
    }

    /// Whether a solid cannot hold the point, since the box around its nodes does not.
    fn is_beyond_hull(&self) -> bool {
        let element = self.element;
        if element.reference().dimension() < 3 {
            return false;
        }
        let bulge = match element.description().parametric_degree() {
            ..=1 => Reference::SLACK,
            // A map of its own can bend anywhere between the vertices.
            _ if element.points().len() == element.reference().vertex_count() => return false,
            // A parabola overshoots its three nodes by an eighth of their range at most.
            _ => 0.25,
        };
        let bounds = Bounds::new(element.points().iter().copied());
        !bounds.grown(bulge * bounds.diagonal() + self.noise).contains(self.point)
    }

    /// Whether the element is so near to affine that its map is one to one.
    fn is_nearly_affine(&self) -> bool {
        let element = self.element;
        let description = element.description();
        let reference = element.reference();
        let degree = description.parametric_degree().max(1);
        if degree == 1 && reference.is_simplex() {
            return true;
        }
        // A map of its own can bend between nodes that say nothing of it.
        if degree > 1 && element.points().len() == reference.vertex_count() {
            return false;
        }
        let allowed = NEARLY_AFFINE / f64::from(degree);
        let (offset, tangents) = (self.map)(reference.centre());
        let Some(inverse) = pseudo_inverse(tangents, reference.dimension()) else { return false };
        let centre = self.point + offset;
        let lengths = tangents.iter().take(reference.dimension()).map(|tangent| tangent.length());
        (0..element.points().len()).all(|node| {
            let mut misfit = element.point(node) - centre;
            for (axis, tangent) in reference.axes().zip(tangents) {
                misfit -= tangent * along(axis, description.node_coord(node), reference.centre());
            }
            // A surface may also twist out of its plane, which the inverse does not see.
            (inverse * misfit).abs().max_element() <= allowed
                && (reference.dimension() == 3
                    || lengths.clone().all(|length| misfit.length() <= allowed * length))
        })
    }
}

/// Whether a solid's tangents are so like those at another place, given by the inverse Jacobian
/// there, that no fold lies between: along itself each has changed by less than a factor of two, and
/// so has their volume. A surface has only two, and never passes.
#[inline]
fn is_unfolded(inverse: DMat3, [u, v, w]: [DVec3; 3]) -> bool {
    let change = inverse * DMat3::from_cols(u, v, w);
    let stretches = [change.x_axis.x, change.y_axis.y, change.z_axis.z, change.determinant()];
    stretches.iter().all(|stretch| (0.5..2.0).contains(stretch))
}

/// The inside test for coordinates that are this uncertain along each of the reference's axes.
#[inline]
fn check_inside(reference: &Reference, coord: &[f64], uncertainty: DVec3) -> Containment {
    let (face, excess) = reference.furthest_face(coord);
    if excess <= Reference::SLACK {
        return Containment::Inside;
    }
    if excess > Reference::SLACK + 4.0 * uncertainty.max_element() {
        return Containment::Outside(face);
    }
    let mut margins: SmallVec<[f64; 8]> =
        reference.excesses(coord).map(|excess| Reference::SLACK - excess).collect();
    for (axis, blur) in reference.axes().zip(uncertainty.to_array()) {
        let moved: Coord = coord.iter().zip(axis).map(|(c, a)| c + 2.0 * blur * a).collect();
        let changes = reference.excesses(&moved).zip(reference.excesses(coord));
        for (margin, (after, before)) in margins.iter_mut().zip(changes) {
            *margin += (after - before).abs();
        }
    }
    margins
        .iter()
        .position(|&margin| margin < 0.0)
        .map_or(Containment::Inside, Containment::Outside)
}

/// Draws `coord` towards the centre until it is inside. False if it was already.
fn confine(reference: &Reference, coord: &mut [f64]) -> bool {
    let faces = reference.excesses(coord).zip(reference.excesses(reference.centre()));
    let stretch = faces.map(|(excess, centre)| 1.0 - excess / centre).fold(1.0, f64::max);
    coord.iter_mut().zip(reference.centre()).for_each(|(c, mid)| *c = mid + (*c - mid) / stretch);
    stretch > 1.0
}

/// Maps a world offset to steps along the first `dimension` tangents, if those are independent.
fn pseudo_inverse(tangents: [DVec3; 3], dimension: usize) -> Option<DMat3> {
    let [first, second, third] = dual_basis(tangents, dimension);
    let inverse = DMat3::from_cols(first, second, third).transpose();
    inverse.is_finite().then_some(inverse)
}

/// The gradients of the coordinates along the first `dimension` tangents: the rows of their
/// pseudo-inverse. They are not finite if the tangents are not independent.
#[inline]
pub(crate) fn dual_basis([u, v, w]: [DVec3; 3], dimension: usize) -> [DVec3; 3] {
    let (rows, determinant) = match dimension {
        0 => return [DVec3::ZERO; 3],
        1 => ([u, DVec3::ZERO, DVec3::ZERO], u.length_squared()),
        2 => {
            let normal = u.cross(v);
            ([v.cross(normal), normal.cross(u), DVec3::ZERO], normal.length_squared())
        }
        _ => ([v.cross(w), w.cross(u), u.cross(v)], u.dot(v.cross(w))),
    };
    let scale = determinant.recip();
    [rows[0] * scale, rows[1] * scale, rows[2] * scale]
}
