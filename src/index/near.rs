//! Point location that forgives a small miss.
//!
//! Two meshes of one curved body have different polygons for its wall, so the boundary of either
//! lies partly outside the other. There a point takes the nearest place within the mesh.

use std::sync::OnceLock;

use glam::DVec3;

use super::locate::Locator;
use super::{Found, Indexed};
use crate::mesh::{Bounds, Containment, Element, Point};
use crate::threads::outside_the_pool;

/// How far from an element a point may be, as a share of the element's diagonal. That is the gap
/// between an arc of 45° and its chord.
const MARGIN: f64 = 0.1;

/// It serves one mesh, and may be asked within a parallel loop. Its indices are built on first use.
#[derive(Default)]
pub(crate) struct NearLocator {
    is_prepared: OnceLock<()>,
    /// The elements by their boxes with the margin, for the points that miss.
    widened: OnceLock<Locator>,
}

fn margin(element: &Element) -> f64 {
    MARGIN * Bounds::around(element.vertices()).diagonal()
}

impl NearLocator {
    /// The place of a point in the mesh, or the nearest if it just misses.
    pub fn locate<'m>(&self, mesh: &Indexed<'m>, point: Point) -> Option<Found<'m>> {
        self.is_prepared.get_or_init(|| outside_the_pool(|| mesh.prepare_to_locate()));
        mesh.locate(point).or_else(|| self.nearest(mesh, point.into()))
    }

    fn nearest<'m>(&self, mesh: &Indexed<'m>, point: DVec3) -> Option<Found<'m>> {
        let is_shown = mesh.shown();
        let widened = |element: &Element| super::reach(element, 0.0).grown(margin(element));
        let build = || outside_the_pool(|| mesh.locator_of_boxes(is_shown, widened));
        let mut nearest = None;
        let mut least = f64::INFINITY;
        self.widened.get_or_init(build).each_group_at(point, |slots| {
            mesh.each(slots, |element| {
                let allowed = margin(element).min(least);
                let is_near = Bounds::around(element.vertices()).grown(allowed).contains(point);
                if is_near
                    && is_shown(element)
                    && let Some(place) = nearest_place(element, point)
                    && place.distance(point) < allowed
                {
                    least = place.distance(point);
                    nearest = Some((element.clone(), place));
                }
            });
        });
        let (element, point) = nearest?;
        let mut coord = element.new_coord();
        element.world_to_coord(point.into(), &mut coord);
        Some(Found { element, coord, point })
    }
}

/// The point of an element that is nearest to one outside it.
fn nearest_place(element: &Element, point: DVec3) -> Option<DVec3> {
    let reference = element.reference();
    let mut coord = element.new_coord();
    // Above a surface or beside a line, that is the foot of the perpendicular.
    if reference.dimension() < 3
        && element.world_to_coord(point.into(), &mut coord) == Containment::Inside
    {
        return Some(element.coord_to_world(&coord).into());
    }
    let offsets = (0..reference.face_count()).map(|face| element.offset_to_face(face, point));
    Some(point + offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?)
}
