//! A cut as polygons with local coordinates, for callers who draw or integrate it themselves.

use glam::DVec3;

use super::level::Level;
use super::plan::{Demand, Plan};
use super::subdivision::{Corner, CornerKind, Subdivision};
use super::{Clip, Extraction};
use crate::index::FieldError;
use crate::mesh::{Element, Point};

/// One connected piece of a cut within one element.
///
/// A flat cut through a convex element is one polygon. A curved cut comes in many small ones.
pub struct CutPolygon<'a> {
    element: &'a Element<'a>,
    points: &'a [Point],
    coords: &'a [f64],
}

crate::debug::debug_by!(CutPolygon<'a> { element, points });

impl<'a> CutPolygon<'a> {
    /// The element that is cut.
    pub fn element(&self) -> &'a Element<'a> {
        self.element
    }

    /// The corners in world coordinates, anticlockwise as seen from the side that is removed.
    pub fn points(&self) -> &'a [Point] {
        self.points
    }

    /// The local coordinates of a corner.
    pub fn coord(&self, corner: usize) -> &'a [f64] {
        let len = self.element.reference().coord_len();
        &self.coords[corner * len..][..len]
    }
}

impl Extraction<'_> {
    /// Calls `visit` with each polygon of the cut by `clip`, untrimmed, for drawing it otherwise.
    pub fn cut_polygons(
        &self,
        clip: &Clip,
        mut visit: impl FnMut(&CutPolygon),
    ) -> Result<(), FieldError> {
        let mut coords = Vec::new();
        self.polygons(clip, false, &mut |&CutPolygon { element, points, coords: rough }| {
            coords.clear();
            coords.extend_from_slice(rough);
            for (&point, coord) in points.iter().zip(coords.chunks_mut(rough.len() / points.len()))
            {
                lead_to(element, point, coord);
            }
            visit(&CutPolygon { element, points, coords: &coords });
        })
    }

    /// With `is_slice`, the boundary faces that lie in the cut are visited too.
    pub(crate) fn polygons(
        &self,
        clip: &Clip,
        is_slice: bool,
        visit: &mut dyn FnMut(&CutPolygon),
    ) -> Result<(), FieldError> {
        let level = Level::of_clip(self.mesh, clip)?;
        let demand = Demand {
            level: Some(&level),
            carried: &[],
            clips: &[],
            accuracy: self.accuracy,
            meets_levels: false,
            allows_trial: false,
        };
        let mut plan = Plan::new(self.mesh, demand).without_budget();
        plan.keeps_coords = true;
        let mut points = Vec::new();
        let mut coords = Vec::new();
        let mut emit = |element: &mut Subdivision, corners: &[Corner], primitive: CornerKind| {
            points.clear();
            coords.clear();
            for k in 0..corners.len() {
                let place = if primitive.flipped { corners.len() - 1 - k } else { k };
                let node = element.node_at(corners[place]);
                let point = element.nodes[node].point.into();
                if !points.contains(&point) {
                    points.push(point);
                    coords.extend_from_slice(element.coord_of(node));
                }
            }
            if points.len() > primitive.dimension {
                visit(&CutPolygon { element: &element.element, points: &points, coords: &coords });
            }
        };
        if is_slice {
            self.mesh.seams();
        }
        let mut element = Subdivision::new(&plan);
        for slot in level.candidates(self.mesh) {
            if !element.load(self.mesh, slot) {
                continue;
            }
            element.contour(&mut emit);
            if is_slice {
                for face in element.flush_faces() {
                    if self.mesh.is_wall(&element.element, face) {
                        element.draw_face(face, &mut emit);
                    }
                }
            }
        }
        Ok(())
    }
}

/// Corrects local coordinates so that the element's map takes them to a point.
///
/// In a twisted element a plane's corners are put on the plane, and so slightly off the map.
fn lead_to(element: &Element, point: Point, coord: &mut [f64]) {
    let point = DVec3::from(point);
    let miss = |coord: &[f64]| point - DVec3::from(element.coord_to_world(coord));
    let rounding = 8.0 * f64::EPSILON * point.abs().max_element();
    let mut target = point;
    let mut trial = coord.to_vec();
    // The inversion stops short of the last digits, so a second one makes up for what it missed.
    for _ in 0..2 {
        let before = miss(coord).length();
        if before <= rounding {
            return;
        }
        element.world_to_coord(target.into(), &mut trial);
        if miss(&trial).length() < before {
            coord.copy_from_slice(&trial);
        }
        target += miss(&trial);
    }
}
