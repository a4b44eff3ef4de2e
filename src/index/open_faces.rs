//! The faces that share their vertices with no other, indexed by where they lie.
//!
//! Most are boundary. But some hang on a larger face, and some lie in a fault, where the elements
//! on the two sides are out of step. Only the geometry can tell.

use glam::DVec3;
use rayon::prelude::*;

use super::Indexed;
use super::box_tree::BoxTree;
use super::traversal::SlotFace;
use crate::mesh::{Bounds, Element, Reference};

/// How far a hanging node that was moved onto a curved surface may stand off the coarse face, as a
/// share of that face's diagonal. The sagitta of an arc of 60° is 0.13 of its chord.
const STRAIGHT_BULGE: f64 = 0.15;

/// The same beside a curved element, whose face may span twice the angle.
const CURVED_BULGE: f64 = 0.3;

/// The most that rounding is taken to part two faces, as a share of the diagonal. A mesh's
/// precision is relative to its largest coordinate, which overstates it in small cells.
const MAX_ROUNDING: f64 = 0.02;

pub(super) struct OpenFaces {
    pub faces: Vec<OpenFace>,
    /// The places in `faces`, by boxes with room for a bulge.
    pub tree: BoxTree<usize>,
}

pub(super) struct OpenFace {
    pub slot: usize,
    pub face: usize,
    pub bounds: Bounds,
    /// Its length, or twice its area.
    pub size: f64,
    pub normal: DVec3,
    /// How far from it a node that hangs on it may lie.
    pub bulge: f64,
}

impl OpenFace {
    pub fn new(element: &Element, face: usize) -> Self {
        let corners = element.reference().face(face);
        let bounds = Bounds::around(corners.iter().map(|&vertex| element.point(vertex)));
        let size = match *corners {
            [a, b] => element.point(a).distance(element.point(b)),
            _ => element.face_normal(face).length(),
        };
        let is_curved = element.description().parametric_degree() > 1;
        let bulge = if is_curved { CURVED_BULGE } else { STRAIGHT_BULGE } * bounds.diagonal();
        Self { slot: element.slot, face, bounds, size, normal: element.outward_normal(face), bulge }
    }

    /// Whether the two look at each other, to within 60°.
    pub fn opposes(&self, other: &Self) -> bool {
        self.normal.dot(other.normal) < -0.5
    }

    /// The distance within which a point is on this face, in a mesh with this rounding.
    pub fn tolerance(&self, rounding: f64) -> f64 {
        // Both the point and the face are rounded, each by up to √3 times as much.
        let diagonal = self.bounds.diagonal();
        Reference::SLACK * diagonal + (4.0 * rounding).min(MAX_ROUNDING * diagonal)
    }
}

impl OpenFaces {
    pub fn new<'m>(mesh: &Indexed<'m>, unmatched: &[SlotFace]) -> Self {
        // The ends of a line have no extent on which anything could hang.
        let unmatched = if mesh.dimension() < 2 { &[] } else { unmatched };
        let describe = |element: &mut Element<'m>, &(slot, face): &SlotFace| {
            mesh.load(slot, element);
            OpenFace::new(element, face)
        };
        let faces: Vec<_> = unmatched.par_iter().map_init(Element::new, describe).collect();
        let boxes = faces.iter().map(|face| face.bounds.grown(face.bulge));
        Self { tree: BoxTree::new(boxes.zip(0..).collect()), faces }
    }

    /// Overwrites `beyond` with an element that touches an open face at about `point`, and returns
    /// whether there is one.
    ///
    /// A face with the very same corners does not count: that is a wall of no thickness.
    pub fn across_fault<'m>(
        &self,
        mesh: &Indexed<'m>,
        element: &Element<'m>,
        face: usize,
        point: DVec3,
        beyond: &mut Element<'m>,
    ) -> bool {
        let place = self.faces.binary_search_by_key(&(element.slot, face), |f| (f.slot, f.face));
        let Ok(place) = place else { return false };
        let own = &self.faces[place];
        let touches = |other: &OpenFace, beyond: &Element| {
            let on_face = point + element.offset_to_face(face, point);
            let tolerance = own.tolerance(mesh.rounding());
            let gap = beyond.offset_to_face(other.face, on_face);
            // Two faces in one warped surface part by as much as they are warped, but not sideways.
            let across = gap.dot(own.normal);
            let warps = warp(element, own) + warp(beyond, other);
            across.abs() <= tolerance + warps
                && (gap - across * own.normal).length() <= tolerance + 0.5 * across.abs()
                && !element.is_twin(face, beyond, other.face, tolerance)
        };
        let found = self.tree.find(Bounds::around([point]), |&place| {
            let other = &self.faces[place];
            let is_opposite = other.slot != own.slot && other.opposes(own);
            let is_beyond = is_opposite && mesh.load(other.slot, beyond) && !beyond.is_ghost();
            (is_beyond && touches(other, beyond)).then_some(place)
        });
        found.is_some()
    }
}

/// How far a face's corners stand off its mean plane.
fn warp(element: &Element, face: &OpenFace) -> f64 {
    let centre = element.face_centre(face.face);
    let height = |&vertex: &usize| (element.point(vertex) - centre).dot(face.normal).abs();
    element.reference().face(face.face).iter().map(height).fold(0.0, f64::max)
}
