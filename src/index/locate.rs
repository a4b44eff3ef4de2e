//! Point location: finding the element that holds a point, in a domain of any shape.
//!
//! Consecutive elements that lie together share one box, so a grid's index stays small. Elements
//! of a lower dimension than the mesh have a tree of their own, which tracing never needs.

use std::ops::RangeInclusive;

use glam::DVec3;

use super::Indexed;
use super::box_tree::BoxTree;
use super::extent::sampled_bounds;
use crate::mesh::{Bounds, Containment, Coord, Element, Point};

/// The most elements that share a box. More would make the tree smaller and a search slower.
const MAX_GROUP: usize = 32;

/// How far from a surface or a line, as a share of the element's size, a point is still on it.
/// That covers the distance between a curve and its chords, at 40 of them to the circle.
const THICKNESS: f64 = 0.02;

/// The furthest that rounding is taken to have moved a wall, as a share of its element's size.
/// A mesh's precision is relative to its largest coordinate, which overstates it in small cells.
const MAX_ROUNDING: f64 = 0.02;

/// A tree of the boxes around groups of consecutive slots, each given by its first and its last.
pub(super) struct Locator(BoxTree<[usize; 2]>);

impl Locator {
    /// Visits the slots of each group whose box holds a point.
    pub fn each_group_at(&self, point: DVec3, mut visit: impl FnMut(RangeInclusive<usize>)) {
        self.0.for_each_meeting(Bounds::around([point]), |&[first, last]| visit(first..=last));
    }
}

/// A point within a mesh.
#[derive(Clone, Debug)]
pub struct Found<'m> {
    pub(crate) element: Element<'m>,
    pub(crate) coord: Coord,
    /// The point that was sought, or if rounding left that outside, the nearby one on the wall.
    pub(crate) point: DVec3,
}

impl<'m> Found<'m> {
    /// The element that holds the point.
    pub fn element(&self) -> &Element<'m> {
        &self.element
    }

    /// The point's local coordinates in it.
    pub fn coord(&self) -> &[f64] {
        &self.coord
    }

    /// How far a point is from the element, which may be a surface or a line that it lies beside.
    pub(super) fn distance(&self, point: DVec3) -> f64 {
        point.distance(self.element.coord_to_world(&self.coord).into())
    }
}

impl<'m> Indexed<'m> {
    /// Finds the element that holds `point`, if any does.
    ///
    /// An element of the highest dimension comes first, and then the nearest shell or beam. Where
    /// blocks overlap, [precedence](crate::Mesh3d::precedence) decides. A point that misses a wall
    /// by no more than the mesh's [precision](crate::Mesh3d::precision) is on it.
    pub fn locate(&self, point: Point) -> Option<Found<'m>> {
        self.locate_shown(point.into()).or_else(|| self.locate_lower(point.into(), |_| true))
    }

    /// [`locate`](Self::locate) among the elements of the highest dimension.
    pub(crate) fn locate_shown(&self, point: DVec3) -> Option<Found<'m>> {
        let mut found =
            self.locate_among(point, |_| true).or_else(|| self.locate_on_wall(point))?;
        // Which element is found on a face must not depend on the partition, so the lowest is.
        while self.ranks.is_parallel()
            && let centre = found.element.centre()
            && let Some(lower) = self.locate_among(point, |other| other.centre() < centre)
        {
            found = lower;
        }
        self.locate_cover(&found.element, found.point).or(Some(found))
    }

    /// The element of the highest precedence that covers a point of `element`, if any does.
    pub(crate) fn locate_cover(&self, element: &Element, point: DVec3) -> Option<Found<'m>> {
        let cover = self.locate_above(point, self.mesh.precedence(element)?)?;
        self.locate_cover(&cover.element, point).or(Some(cover))
    }

    /// An element that holds the point and has a higher precedence than `rank`.
    pub(super) fn locate_above(&self, point: DVec3, rank: u32) -> Option<Found<'m>> {
        self.locate_among(point, |element| self.mesh.precedence(element) > Some(rank))
    }

    /// Any `wanted` element of the highest dimension that holds the point, with no allowance for
    /// rounding.
    pub(crate) fn locate_among(
        &self,
        point: DVec3,
        wanted: impl Fn(&Element) -> bool,
    ) -> Option<Found<'m>> {
        let shown = self.shown();
        self.search(self.locator(), point, |element| {
            if shown(element) && wanted(element) { within(element, point, 0.0) } else { None }
        })
    }

    fn locate_on_wall(&self, point: DVec3) -> Option<Found<'m>> {
        let rounding = self.rounding();
        if rounding == 0.0 {
            return None;
        }
        let shown = self.shown();
        self.search(self.locator(), point, |element| {
            if shown(element) { on_wall(element, point, rounding) } else { None }
        })
    }

    /// The nearest `accepted` place on an element of less than the highest dimension.
    pub(super) fn locate_lower(
        &self,
        point: DVec3,
        accepted: impl Fn(&Found) -> bool,
    ) -> Option<Found<'m>> {
        let is_lower = self.is_lower();
        let rounding = self.rounding();
        let mut nearest: Option<Found<'m>> = None;
        self.search(self.lower_locator()?, point, |element| {
            if is_lower(element)
                && let Some(found) =
                    within(element, point, rounding).or_else(|| on_wall(element, point, rounding))
                && nearest.as_ref().is_none_or(|best| found.distance(point) < best.distance(point))
                && accepted(&found)
            {
                nearest = Some(found);
            }
            None
        });
        nearest
    }

    /// The first answer that `test` gives for an element whose box holds the point.
    fn search(
        &self,
        Locator(tree): &Locator,
        point: DVec3,
        mut test: impl FnMut(&Element<'m>) -> Option<Found<'m>>,
    ) -> Option<Found<'m>> {
        let rounding = self.rounding();
        let mut element = Element::new();
        tree.find(Bounds::around([point]), |&[first, last]| {
            (first..=last).find_map(|slot| {
                let is_near =
                    self.load(slot, &mut element) && reach(&element, rounding).contains(point);
                if is_near { test(&element) } else { None }
            })
        })
    }

    /// Builds the indices now, as is needed before [`locate`](Self::locate) is called in parallel.
    pub(crate) fn prepare_to_locate(&self) {
        self.locator();
        self.lower_locator();
        self.states_precedence();
    }

    fn locator(&self) -> &Locator {
        self.cache.geometry.locator.get_or(|| self.build_locator(self.shown()))
    }

    /// `None` if all elements have one dimension.
    fn lower_locator(&self) -> Option<&Locator> {
        let build = || self.build_locator(self.is_lower());
        self.summary().has_lower().then(|| self.cache.geometry.lower_locator.get_or(build))
    }

    fn build_locator(&self, wanted: impl Fn(&Element) -> bool + Sync) -> Locator {
        let rounding = self.rounding();
        self.locator_of_boxes(wanted, |element| reach(element, rounding))
    }

    pub(super) fn locator_of_boxes(
        &self,
        wanted: impl Fn(&Element) -> bool + Sync,
        bounds: impl Fn(&Element) -> Bounds + Sync,
    ) -> Locator {
        let add = |groups: &mut Vec<BoxGroup>, element: &Element| {
            if !wanted(element) {
                return;
            }
            let own = BoxGroup::new(bounds(element), element.slot);
            if !groups.last_mut().is_some_and(|last| last.absorb(&own)) {
                groups.push(own);
            }
        };
        let groups = self.scan(Vec::new, add).into_iter().flatten();
        let item = |group: BoxGroup| (group.bounds, [*group.slots.start(), *group.slots.end()]);
        Locator(BoxTree::new(groups.map(item).collect()))
    }
}

/// Consecutive elements that share a box.
struct BoxGroup {
    bounds: Bounds,
    slots: RangeInclusive<usize>,
    /// The sum of the volumes of the elements' own boxes.
    filled: f64,
}

impl BoxGroup {
    fn new(bounds: Bounds, slot: usize) -> Self {
        Self { bounds, slots: slot..=slot, filled: bounds.extent().element_product() }
    }

    /// Takes in the next element, unless that would leave the box more than half empty.
    fn absorb(&mut self, next: &Self) -> bool {
        let bounds = self.bounds.union(next.bounds);
        let filled = self.filled + next.filled;
        let slots = *self.slots.start()..=*next.slots.end();
        let fits = slots.end() - slots.start() < MAX_GROUP
            && bounds.extent().element_product() <= 2.0 * filled;
        if fits {
            *self = Self { bounds, slots, filled };
        }
        fits
    }
}

/// A box that surely holds every point that counts as within the element.
#[inline]
pub(crate) fn reach(element: &Element, rounding: f64) -> Bounds {
    // The margins are shares of the box's longest side, for what bulges between nodes or samples.
    let (bounds, bulge) = if element.points().len() > element.reference().vertex_count() {
        (Bounds::new(element.points().iter().copied()), 0.25)
    } else if element.description().parametric_degree() > 1 {
        (sampled_bounds(element), 0.1)
    } else {
        (Bounds::around(element.vertices()), 1e-8)
    };
    let thickness = if element.reference().dimension() < 3 { THICKNESS } else { 0.0 };
    bounds.grown((bulge + thickness) * bounds.extent().max_element() + 2.0 * rounding)
}

/// The point's place in an element, if it lies within a solid or close above a surface or a line.
fn within<'m>(element: &Element<'m>, point: DVec3, rounding: f64) -> Option<Found<'m>> {
    let mut coord = element.new_coord();
    if element.world_to_coord(point.into(), &mut coord) != Containment::Inside {
        return None;
    }
    let found = Found { element: element.clone(), coord, point };
    let allowed = || THICKNESS * Bounds::around(element.vertices()).diagonal() + 2.0 * rounding;
    (element.reference().dimension() == 3 || found.distance(point) <= allowed()).then_some(found)
}

/// The place on an element's surface that `point` misses only by `rounding`, if there is one.
///
/// The point is pushed in through each face that it lies beyond, and then drawn back to the
/// surface by bisection. That asks nothing of a shape but its inside test.
fn on_wall<'m>(element: &Element<'m>, point: DVec3, rounding: f64) -> Option<Found<'m>> {
    /// A point beyond a corner is beyond three faces, and an acute corner takes a second round.
    const PUSHES: usize = 6;
    /// These leave the point a millionth of a push from the surface.
    const BISECTIONS: usize = 20;

    // Each of three coordinates is rounded, so a wall may have moved by nearly twice as much.
    let push = (2.0 * rounding).min(MAX_ROUNDING * Bounds::around(element.vertices()).diagonal());
    let mut coord = element.new_coord();
    let mut inner = point;
    let mut last_face = None;
    for _ in 0..PUSHES {
        match element.world_to_coord(inner.into(), &mut coord) {
            Containment::Inside => break,
            Containment::Outside(face) if last_face == Some(face) => return None,
            Containment::Outside(face) => {
                inner -= push * element.outward_normal(face);
                last_face = Some(face);
            }
        }
    }
    let mut found = within(element, inner, rounding)?;
    let mut outer = point;
    for _ in 0..BISECTIONS {
        let middle = outer.midpoint(found.point);
        match within(element, middle, rounding) {
            Some(nearer) => found = nearer,
            None => outer = middle,
        }
    }
    Some(found)
}
