//! The rules for what lies across faces.

use super::{Checker, tolerance};
use crate::mesh::{Across, Bounds, Element, Neighbour, Region};

/// More neighbours than this across one face mean that `Neighbour::Next` never ends.
const MAX_NEIGHBOURS: usize = 4096;

/// How far from a face its neighbour may lie, as a share of its diagonal: the widest gap between
/// blocks that abut.
const MAX_GAP: f64 = 0.1;

impl<'m> Checker<'m> {
    pub(super) fn neighbours(&mut self, element: &Element<'m>) {
        for face in 0..element.reference().face_count() {
            let quick = self.mesh.boundary(element, face);
            let full = self.mesh.neighbour(element, face, Neighbour::First, &mut Element::new());
            self.report.require(quick == full, "boundary", element, || {
                format!("across face {face}, boundary finds {quick:?} but neighbour {full:?}")
            });
            let across = self.across(element, face);
            self.report.require(across.len() < MAX_NEIGHBOURS, "next neighbour", element, || {
                format!("across face {face}, Neighbour::Next never answers Across::Nothing")
            });
            if across.len() == MAX_NEIGHBOURS {
                continue;
            }
            for other in &across {
                // Blocks that share no face may overlap, or abut with only part of a face.
                let apart = |r: &Region| r.contains(element.index()) != r.contains(other.index());
                if self.regions.iter().any(apart) && !share_a_face(element, other) {
                    self.neighbour_in_other_block(element, face, other);
                } else {
                    self.neighbour_in_same_block(element, face, other);
                }
            }
        }
    }

    fn neighbour_in_other_block(&mut self, element: &Element, face: usize, other: &Element) {
        let reach = near_face(element, face, tolerance(element));
        let is_near = reach.meets(Bounds::around(other.vertices()));
        self.report.require(is_near, "touching neighbours", element, || {
            format!("face {face} leads to element {}, which is far from it", other.index())
        });
    }

    fn neighbour_in_same_block(&mut self, element: &Element, face: usize, other: &Element<'m>) {
        let index = other.index();
        let leads_back = |&back: &usize| {
            self.across(other, back).iter().any(|found| found.index() == element.index())
        };
        let backs: Vec<_> = (0..other.reference().face_count()).filter(leads_back).collect();
        let is_mutual =
            self.report.require(!backs.is_empty(), "mutual neighbours", element, || {
                format!("face {face} leads to element {index}, but none of its faces leads back")
            });
        if !is_mutual {
            return;
        }
        let slack = tolerance(element);
        let touches = |&back: &usize| {
            near_face(element, face, slack).contains(other.face_centre(back))
                || near_face(other, back, slack).contains(element.face_centre(face))
        };
        self.report.require(backs.iter().any(touches), "touching neighbours", element, || {
            format!("face {face} leads to element {index}, which does not lie against it")
        });
    }

    fn across(&self, element: &Element<'m>, face: usize) -> Vec<Element<'m>> {
        let mut other = Element::new();
        let mut which = Neighbour::First;
        let next = || {
            let which = std::mem::replace(&mut which, Neighbour::Next);
            let found = self.mesh.neighbour(element, face, which, &mut other) == Across::Element;
            (found && other.is_set()).then(|| other.clone())
        };
        std::iter::from_fn(next).take(MAX_NEIGHBOURS).collect()
    }
}

/// The box within which a neighbour lies against a face.
fn near_face(element: &Element, face: usize, slack: f64) -> Bounds {
    let bounds = Bounds::around(element.face_corners(face));
    bounds.grown(MAX_GAP * bounds.diagonal() + slack)
}

/// Whether another element has all the vertex indices of one of an element's faces.
fn share_a_face(element: &Element, other: &Element) -> bool {
    let is_shared = |&vertex: &usize| {
        element.vertex_indices().get(vertex).is_some_and(|v| other.vertex_indices().contains(v))
    };
    element.reference().faces().any(|face| face.iter().all(is_shared))
}
