//! Finding the element that holds a point, anywhere in a domain of any shape.
//!
//! Consecutive elements that lie together share one box, so a grid's index stays small.

use glam::DVec3;

use super::Indexed;
use super::box_tree::BoxTree;
use super::summary::sampled_bounds;
use crate::mesh::{Bounds, Containment, Coord, Element, Point};

/// The most elements that share a box.
const GROUP: usize = 32;

/// How far from a surface or a line, as a share of the element's size, a point is still on it.
const THICKNESS: f64 = 0.02;

/// Boxes around runs of slots, each given by its first and its last.
pub(super) struct Locator(BoxTree<[usize; 2]>);

/// A point within a mesh.
#[derive(Clone, Debug)]
pub struct Found<'m> {
    pub(crate) element: Element<'m>,
    pub(crate) coord: Coord,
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
}

impl<'m> Indexed<'m> {
    /// Finds the element that holds `point`, if any does.
    pub fn locate(&self, point: Point) -> Option<Found<'m>> {
        self.locate_among(point, |_| true)
    }

    /// Likewise among the elements whose slot is `wanted`.
    pub(crate) fn locate_among(
        &self,
        point: Point,
        wanted: impl Fn(usize) -> bool,
    ) -> Option<Found<'m>> {
        let (shown, at) = (self.shown(), DVec3::from(point));
        let mut element = Element::new();
        let coord = self.locator().0.find(Bounds::around([at]), |&[first, last]| {
            (first..=last).filter(|&slot| wanted(slot)).find_map(|slot| {
                let near = self.load(slot, &mut element)
                    && shown(&element)
                    && reach(&element).contains(at);
                near.then(|| coord_within(&element, at))?
            })
        })?;
        Some(Found { element, coord })
    }

    /// Builds the index now, as is needed before [`locate`](Self::locate) is called in parallel.
    pub(crate) fn prepare_to_locate(&self) {
        self.locator();
    }

    fn locator(&self) -> &Locator {
        self.cache.geometry.locator.get_or(|| {
            let shown = self.shown();
            let volume = |bounds: Bounds| bounds.extent().element_product();
            let group = |(groups, filled): &mut (Vec<(Bounds, [usize; 2])>, f64),
                         element: &Element| {
                if !shown(element) {
                    return;
                }
                let own = reach(element);
                if let Some((bounds, [first, last])) = groups.last_mut()
                    && element.slot < *first + GROUP
                    && volume(bounds.union(own)) <= 2.0 * (*filled + volume(own))
                {
                    (*bounds, *last, *filled) =
                        (bounds.union(own), element.slot, *filled + volume(own));
                } else {
                    groups.push((own, [element.slot; 2]));
                    *filled = volume(own);
                }
            };
            let groups = self.scan(Default::default, group).into_iter().flat_map(|block| block.0);
            Locator(BoxTree::new(groups.collect()))
        })
    }
}

/// A box that surely holds every point that counts as within the element.
#[inline]
fn reach(element: &Element) -> Bounds {
    let degree = element.description().parametric_degree();
    let (bounds, margin) = match element.points().len() > element.reference().vertex_count() {
        true => (Bounds::around(element.points().iter().map(|&p| p.into())), 0.25),
        false => (sampled_bounds(element), if degree > 1 { 0.1 } else { 1e-8 }),
    };
    let thickness = if element.reference().dimension() < 3 { THICKNESS } else { 0.0 };
    bounds.grown((margin + thickness) * bounds.extent().max_element())
}

fn coord_within(element: &Element, point: DVec3) -> Option<Coord> {
    let mut coord = element.new_coord();
    let inside = element.world_to_coord(point.into(), &mut coord) == Containment::Inside;
    let touches = || {
        let distance = point.distance(element.coord_to_world(&coord).into());
        distance <= THICKNESS * Bounds::around(element.vertices()).diagonal()
    };
    (inside && (element.reference().dimension() == 3 || touches())).then_some(coord)
}
