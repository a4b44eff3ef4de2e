//! The rules for what lies across faces.

use glam::DVec3;

use super::{Checker, face_bounds, tolerance};
use crate::mesh::{Across, Bounds, Element, Neighbour, Region};

/// More neighbours than this across one face mean that `Neighbour::Next` never ends.
const MAX_NEIGHBOURS: usize = 4096;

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
                    let ours = face_bounds(element, face).0;
                    let theirs = Bounds::around(other.vertices());
                    let near = ours.grown(0.1 * ours.diagonal() + tolerance(element)).meets(theirs);
                    self.report.require(near, "touching neighbours", element, || {
                        format!(
                            "face {face} leads to element {}, which is far from it",
                            other.index()
                        )
                    });
                    continue;
                }
                let leads_back = |f: &usize| {
                    self.across(other, *f).iter().any(|back| back.index() == element.index())
                };
                let backs: Vec<_> =
                    (0..other.reference().face_count()).filter(leads_back).collect();
                let index = other.index();
                let mutual =
                    self.report.require(!backs.is_empty(), "mutual neighbours", element, || {
                        format!(
                            "face {face} leads to element {index}, but none of its faces leads back"
                        )
                    });
                let touches = |&back: &usize| {
                    let ours = face_bounds(element, face);
                    let theirs = face_bounds(other, back);
                    let holds = |(bounds, _): (Bounds, DVec3), (_, centre): (Bounds, DVec3)| {
                        bounds.grown(0.1 * bounds.diagonal() + tolerance(element)).contains(centre)
                    };
                    holds(ours, theirs) || holds(theirs, ours)
                };
                let touching = !mutual || backs.iter().any(touches);
                self.report.require(touching, "touching neighbours", element, || {
                    format!("face {face} leads to element {index}, which does not lie against it")
                });
            }
        }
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

/// Whether another element has all the vertex indices of one of an element's faces.
fn share_a_face(element: &Element, other: &Element) -> bool {
    let is_shared = |&vertex: &usize| {
        element.vertex_indices().get(vertex).is_some_and(|v| other.vertex_indices().contains(v))
    };
    element.reference().faces().any(|face| face.iter().all(is_shared))
}
