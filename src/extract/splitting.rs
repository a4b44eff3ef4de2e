//! The simplices that the bisection of an element or a face starts from.
//!
//! A face is split by what it alone is and by the keys of its vertices, so both its elements and the
//! drawn boundary split it alike. A solid is the cone from one point over its faces' triangles.

use smallvec::SmallVec;

use super::deviation::Drawn;
use super::plan::Splitting;
use super::polygon;
use super::subdivision::{Carrier, Subdivision};
use crate::mesh::{ElementDescription, Reference, sides};
use crate::shape::Tetrahedron;

pub(super) type Triangles = SmallVec<[[usize; 3]; 8]>;

/// An element as simplices, of which only the first `dimension + 1` nodes count.
pub(super) struct Simplices {
    pub list: SmallVec<[[usize; 4]; 8]>,
    /// Whether some stick out of the element and others cancel that, since no point sees all faces.
    pub overlap: bool,
}

impl Subdivision<'_, '_> {
    /// Splits the element. All simplices have its orientation.
    pub fn simplices(&mut self) -> Simplices {
        let reference = self.element.reference();
        let mut simplices = Simplices { list: SmallVec::new(), overlap: false };
        if reference.dimension() == 2 {
            simplices.list.extend(self.triangles(None).iter().map(|&[a, b, c]| [a, b, c, 0]));
        } else if reference.dimension() == 3 && (reference.is_polytope() || self.seeks_bumps()) {
            return self.cones();
        } else if std::ptr::eq(reference, Tetrahedron.reference()) {
            // In this order it is contoured just as on the fast path.
            simplices.list.push([0, 1, 2, 3]);
        } else {
            reference.split(|vertex| self.order_of(vertex), |simplex| simplices.list.push(simplex));
        }
        simplices
    }

    /// Whether centres are made nodes, so that bisection finds what vanishes on all edges.
    fn seeks_bumps(&self) -> bool {
        self.plan.splitting == Splitting::Deviating && self.samples_densely()
    }

    /// The cone from the centre, which is how a polyhedron's values are defined. If the centre does
    /// not see all faces from within, a vertex may.
    fn cones(&mut self) -> Simplices {
        let reference = self.element.reference();
        let mut surface: SmallVec<[[usize; 3]; 32]> = SmallVec::new();
        for face in 0..reference.face_count() {
            let stays_whole = self.plan.splitting == Splitting::Deviating
                && !self.face_deviates(face, Drawn::Contour);
            if stays_whole {
                surface.extend(self.triangles_between(reference.face(face)));
            } else {
                surface.extend(self.triangles(Some(face)));
            }
        }
        let vertices: SmallVec<[usize; 16]> = (0..reference.vertex_count()).collect();
        let centre = self.sample_centre(&vertices, Carrier::Interior);
        let sign = if self.element.is_inverted() { -1.0 } else { 1.0 };
        let sees_all = |&apex: &usize| {
            surface.iter().all(|triangle| {
                let [a, b, c] =
                    triangle.map(|node| self.nodes[node].point - self.nodes[apex].point);
                sign * a.dot(b.cross(c)) >= -1e-12 * a.length() * b.length() * c.length()
            })
        };
        let seeing = [centre].into_iter().chain(vertices).find(sees_all);
        let apex = seeing.unwrap_or(centre);
        let far = surface.iter().filter(|triangle| !triangle.contains(&apex));
        Simplices {
            list: far.map(|&[a, b, c]| [apex, a, b, c]).collect(),
            overlap: seeing.is_none(),
        }
    }

    /// The triangles of a solid's face, or with `None` of an element that is a polygon.
    pub fn triangles(&mut self, face: Option<usize>) -> Triangles {
        let reference = self.element.reference();
        let ring = face.map_or(reference.outline(), |face| reference.face(face));
        let is_fan = reference.is_polytope()
            && ring.len() > 3
            && !face.is_some_and(|face| self.is_borrowed_bilinear(face));
        if self.plan.follows_map && (is_fan || self.seeks_bumps()) {
            let centre = match face {
                Some(face) => self.face_centre(face),
                None => self.sample_centre(ring, Carrier::Interior),
            };
            let fan: Triangles = sides(ring).map(|[a, b]| [centre, a, b]).collect();
            if !polygon::folds(fan.iter().copied(), |node| self.nodes[node].point) {
                return fan;
            }
        }
        self.triangles_between(ring)
    }

    /// Triangles between the vertices of a ring, the same whichever way round it is given.
    pub fn triangles_between(&self, ring: &[usize]) -> Triangles {
        let key = |vertex: usize| self.order_of(vertex);
        let mut ring: SmallVec<[usize; 8]> = ring.into();
        let hub = Reference::hub(&ring, key);
        ring.rotate_left(hub);
        let is_reversed = key(ring[1]) > key(ring[ring.len() - 1]);
        if is_reversed {
            ring[1..].reverse();
        }
        let mut triangles = Triangles::new();
        let point = |corner: usize| self.nodes[ring[corner]].point;
        polygon::triangulate(ring.len(), point, |corners| {
            let [a, b, c] = corners.map(|corner| ring[corner]);
            triangles.push(if is_reversed { [a, c, b] } else { [a, b, c] });
        });
        triangles
    }
}
