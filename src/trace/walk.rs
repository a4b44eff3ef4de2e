//! Moving along a straight line through a mesh, from element to element.

use glam::DVec3;

use crate::index::{Found, Indexed, Span};
use crate::mesh::{Containment, Coord, Element, Neighbour, Reference, inversion};

/// More elements than this on one piece of a step mean that the walk runs in circles.
pub(super) const MAX_MOVES: usize = 4096;

/// The widest gap, in local units, that is crossed between faces that follow one curve. Half an
/// element is more than any pair of such faces leaves.
const MAX_GAP: f64 = 0.5;

/// How far beyond a face an [`Exit`] lies, as a share of the face's distance from the element's
/// centre. It must be well above what the inside test forgives.
const EXIT_DEPTH: f64 = 100.0 * Reference::SLACK;

/// Where a straight path leaves an element.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    /// The time until it is just beyond the face.
    pub duration: f64,
    /// The face's outward normal, of any length.
    pub normal: DVec3,
}

crate::parallel::wire!(struct Exit { duration, normal });

/// Why a walk has not reached its target.
pub(super) struct Blocked {
    /// The face of the walker's element that has no element of this mesh across it, if it is known.
    pub face: Option<usize>,
    /// The share of the line before that.
    pub share: f64,
}

/// How a walk in a straight line stands.
pub(super) struct Course {
    pub target: DVec3,
    /// The index of the element that the walker has just left.
    previous: Option<usize>,
    moves: usize,
}

impl Course {
    pub fn to(target: DVec3) -> Self {
        Self { target, previous: None, moves: 0 }
    }
}

/// A cursor for the next element, lent to each walk so that none allocates.
pub(super) type Spare<'m> = Box<Element<'m>>;

/// A point that knows its element.
#[derive(Clone)]
pub(super) struct Walker<'m> {
    /// Boxed, since each move swaps it.
    pub element: Box<Element<'m>>,
    pub coord: Coord,
    pub point: DVec3,
}

impl<'m> Walker<'m> {
    pub fn new(Found { element, coord, point }: Found<'m>) -> Self {
        let mut walker = Self { element: Box::new(element), coord, point };
        walker.settle(point);
        walker
    }

    /// Walks to `target`. If the boundary is in the way, gives the share of the line before it,
    /// and the walker is lost.
    #[inline]
    pub fn walk(
        &mut self,
        mesh: &Indexed<'m>,
        target: DVec3,
        spare: &mut Spare<'m>,
    ) -> Result<(), f64> {
        self.walk_in_partition(mesh, target, spare).map_err(|blocked| blocked.share)
    }

    /// The same, but a walker that is blocked stays in the last element, at its starting point.
    #[inline]
    pub fn walk_in_partition(
        &mut self,
        mesh: &Indexed<'m>,
        target: DVec3,
        spare: &mut Spare<'m>,
    ) -> Result<(), Blocked> {
        let mut course = Course::to(target);
        while let Some(face) = self.face_towards(target)
            && self.cross(mesh, face, None, &mut course, spare)?
        {}
        Ok(())
    }

    /// The face through which the way to `target` leads out of the element. If there is none, the
    /// walker has arrived.
    #[inline(always)]
    pub fn face_towards(&mut self, target: DVec3) -> Option<usize> {
        let Self { element, coord, .. } = self;
        if coord.len() != element.reference().coord_len() {
            *coord = element.new_coord();
        }
        let Containment::Outside(named) = element.world_to_coord(target.into(), coord) else {
            self.settle(target);
            return None;
        };
        // Beyond several faces, the line leaves through the one that it meets first.
        let beyond =
            element.reference().excesses(coord).filter(|&excess| excess > Reference::SLACK);
        Some(if beyond.count() > 1 { self.crossed_face(named).0 } else { named })
    }

    /// Crosses the face that [`face_towards`](Self::face_towards) has named, and says whether the
    /// walk goes on. `guess` is the slot that probably lies beyond.
    #[inline(always)]
    pub fn cross(
        &mut self,
        mesh: &Indexed<'m>,
        face: usize,
        guess: Option<usize>,
        course: &mut Course,
        spare: &mut Spare<'m>,
    ) -> Result<bool, Blocked> {
        let target = course.target;
        let which = Neighbour::Exact(target.into());
        if !mesh.neighbour_by_guess(&self.element, face, which, guess, spare) {
            let (face, share) = self.crossed_face(face);
            if !mesh.across_fault(&self.element, face, self.point.lerp(target, share), spare) {
                return Err(Blocked { face: Some(face), share });
            }
        } else if spare.is_ghost() {
            let (face, share) = self.crossed_face(face);
            return Err(Blocked { face: Some(face), share });
        }
        // Each of two elements can see a point beyond the other: over a fold in a surface, or by
        // rounding. It is then on the face between them.
        if course.previous.replace(self.element.index()) == Some(spare.index()) {
            let reference = self.element.reference();
            let excess = reference.furthest_face(&self.coord).1;
            let in_gap = || excess < MAX_GAP && mesh.locate_shown(target).is_none();
            if reference.dimension() == 3 && excess > 1e-3 && !in_gap() {
                self.jump(mesh, target)?;
            } else {
                self.settle(target);
            }
            return Ok(false);
        }
        std::mem::swap(&mut self.element, spare);
        course.moves += 1;
        if course.moves == MAX_MOVES {
            self.jump(mesh, target)?;
        }
        Ok(course.moves < MAX_MOVES)
    }

    /// Goes to a target that the walk has missed, by a global search.
    #[cold]
    fn jump(&mut self, mesh: &Indexed<'m>, target: DVec3) -> Result<(), Blocked> {
        *self = Self::new(mesh.locate_shown(target).ok_or(Blocked { face: None, share: 0.5 })?);
        Ok(())
    }

    /// On a surface or a line, the point is put back onto it.
    #[inline]
    pub fn settle(&mut self, point: DVec3) {
        let Self { element, coord, .. } = self;
        self.point = if element.reference().dimension() == 3 {
            point
        } else {
            element.coord_to_world(coord).into()
        };
    }

    /// The face through which the line from the last point leaves the element, and at what share
    /// of its length. The local coordinates must be those of the line's end.
    fn crossed_face(&self, named: usize) -> (usize, f64) {
        let Self { element, coord, .. } = self;
        let reference = element.reference();
        let mut start = element.new_coord();
        element.world_to_coord(self.point.into(), &mut start);
        let faces = reference.excesses(&start).zip(reference.excesses(coord)).enumerate();
        // With a coordinate for each vertex, only the face that the shape names is sure to separate.
        let crossed = faces.filter(|&(face, (before, after))| {
            after > Reference::SLACK
                && after > before
                && (face == named || reference.coord_len() <= 4)
        });
        let shares = crossed
            .map(|(face, (before, after))| (face, (before / (before - after)).clamp(0.0, 1.0)));
        shares.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((named, 0.0))
    }

    /// Where a straight path with this velocity leaves the element, by the planes of its faces.
    ///
    /// A warped face lies between the planes through its lowest and its highest corner. The path
    /// aims at the middle one first, and if that has not taken it out, at the highest.
    pub fn exit(&self, velocity: DVec3) -> Option<Exit> {
        let element = &*self.element;
        let is_solid = element.reference().dimension() == 3;
        let outwards = if element.is_inverted() { -1.0 } else { 1.0 };
        let centre = DVec3::from(element.centre());
        let rounding = 32.0 * f64::EPSILON * self.point.abs().max_element();
        let through = |face: usize| {
            let normal = if is_solid {
                outwards * element.face_normal(face)
            } else {
                element.outward_normal(face)
            };
            let approach = normal.dot(velocity);
            if approach <= 0.0 {
                return None;
            }
            let heights =
                Span::of_all(element.face_corners(face).map(|p| (p - self.point).dot(normal)));
            let middle = heights.min.midpoint(heights.max);
            let depth = EXIT_DEPTH * (middle - (centre - self.point).dot(normal)).abs()
                + rounding * normal.length();
            let height = if middle > -0.5 * depth { middle } else { heights.max };
            // A face that is behind the point belongs to another arm of a concave element.
            (height > -depth).then(|| Exit { duration: (height + depth) / approach, normal })
        };
        let exits = (0..element.reference().face_count()).filter_map(through);
        exits.min_by(|a, b| a.duration.total_cmp(&b.duration))
    }

    /// The element's extent along a direction.
    #[inline]
    pub fn extent(&self, direction: DVec3) -> f64 {
        let along = self.element.vertices().map(|point| (point - self.point).dot(direction));
        Span::of_all(along).width()
    }

    /// The part of a vector that keeps to the element, if that is a surface or a line.
    #[inline]
    pub fn along_element(&self, vector: DVec3) -> DVec3 {
        let Self { element, coord, .. } = self;
        if element.reference().dimension() == 3 {
            return vector;
        }
        let world = |coord: &[f64]| element.coord_to_world(coord).into();
        let (_, [u, v, _]) = inversion::differentiate(element.reference(), coord, 1e-4, world);
        match element.reference().dimension() {
            2 => vector.reject_from_normalized(u.cross(v).normalize_or_zero()),
            _ => vector.project_onto_normalized(u.normalize_or_zero()),
        }
    }
}
