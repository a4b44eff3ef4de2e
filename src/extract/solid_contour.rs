//! The contour within one solid, as triangles that can be reworked before they are drawn.
//!
//! A refined element may lie beside one that is not, and which draws a straight segment across the
//! face between them. So on each face that does not deviate, the refined element takes its own points
//! out again and draws that same segment. Neither needs to know what the other does.

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::deviation::Drawn;
use super::polygon;
use super::subdivision::{Carrier, Corner, Subdivision};
use crate::mesh::{face_segments, sides};

/// A point of a contour. One in a vertex still counts as lying on the edge that it was found on, as if
/// the level were moved a little, so that there are no special cases.
struct ContourPoint {
    crossing: Corner,
    node: usize,
}

#[derive(Default)]
pub(super) struct SolidContour {
    points: Vec<ContourPoint>,
    /// The number of the point between two nodes.
    numbers: FxHashMap<[usize; 2], usize>,
    triangles: Vec<[usize; 3]>,
}

impl SolidContour {
    fn number(&mut self, element: &mut Subdivision, crossing: Corner) -> usize {
        *self.numbers.entry([crossing.from, crossing.to]).or_insert_with(|| {
            self.points.push(ContourPoint { crossing, node: element.node_at(crossing) });
            self.points.len() - 1
        })
    }

    /// Adds the contour in one simplex.
    pub fn add(&mut self, element: &mut Subdivision, corners: &[Corner]) {
        let ring: SmallVec<[usize; 4]> =
            corners.iter().map(|&corner| self.number(element, corner)).collect();
        for last in 2..ring.len() {
            let [a, b, c] = [ring[0], ring[last - 1], ring[last]];
            if a != b && b != c && c != a {
                self.triangles.push([a, b, c]);
            }
        }
    }

    /// Makes the contour end in the segments of marching cubes on each face that does not deviate.
    pub fn straighten(&mut self, element: &mut Subdivision) {
        let mut carriers = Vec::new();
        for face in 0..element.element.reference().face_count() {
            if element.face_deviates(face, Drawn::Contour) {
                continue;
            }
            let mut rim = self.segments_on(element, face);
            let fresh = self.points[carriers.len()..].iter().map(|point| point.crossing);
            carriers.extend(fresh.map(|Corner { from, to, .. }| element.carrier_between(from, to)));
            let is_on_face = |point: usize| element.face_holds(face, carriers[point]);
            let is_surplus = |point: usize| {
                let Corner { from, to, .. } = self.points[point].crossing;
                let is_between_vertices = from.max(to) < element.element.reference().vertex_count();
                is_on_face(point)
                    && !(is_between_vertices && matches!(carriers[point], Carrier::Edge(_)))
            };
            // Triangles with a surplus point go. The hole lies between the wanted segments and the rest.
            self.triangles.retain(|triangle| {
                let goes = triangle.iter().any(|&point| is_surplus(point));
                for [from, to] in sides(triangle) {
                    let is_in_face = is_on_face(from) && is_on_face(to);
                    if goes && !is_in_face {
                        rim.push([from, to]);
                    } else if !goes && is_in_face {
                        rim.push([to, from]);
                    }
                }
                !goes
            });
            let position = |point: usize| element.nodes[self.points[point].node].point;
            for ring in polygon::loops(rim) {
                polygon::span(&ring, &position, &mut self.triangles);
            }
        }
    }

    /// The flat contour of a polyhedron that need not be convex, from its faces alone.
    pub fn of_faces(element: &mut Subdivision) -> Self {
        let mut contour = Self::default();
        let faces = 0..element.element.reference().face_count();
        let rim = faces.flat_map(|face| contour.segments_on(element, face)).collect();
        contour.fill(element, rim);
        contour
    }

    /// Keeps only the rim, and covers what it encloses once.
    pub fn flatten(&mut self, element: &Subdivision) {
        let rim = self.triangles.iter().flat_map(|triangle| sides(triangle)).collect();
        self.triangles.clear();
        self.fill(element, rim);
    }

    fn fill(&mut self, element: &Subdivision, mut rim: Vec<[usize; 2]>) {
        // Where the level passes through a vertex, several points are one.
        let mut firsts = FxHashMap::default();
        for point in rim.as_flattened_mut() {
            *point = *firsts.entry(self.points[*point].node).or_insert(*point);
        }
        let position = |point: usize| element.nodes[self.points[point].node].point;
        polygon::fill(polygon::loops(rim), &position, &mut self.triangles);
    }

    /// The straight segments on a face, in the direction in which the contour runs along them.
    fn segments_on(&mut self, element: &mut Subdivision, face: usize) -> Vec<[usize; 2]> {
        let ring = element.element.reference().face(face);
        let edges: SmallVec<[_; 2]> =
            face_segments(ring, |vertex| element.g[vertex] <= 0.0).collect();
        let mut point_on = |[inside, outside]: [usize; 2]| {
            let crossing = element.crossing(inside, outside);
            self.number(element, crossing)
        };
        let segments: Vec<_> = edges.into_iter().map(|ends| ends.map(&mut point_on)).collect();
        if !element.crosses_notch(face) {
            return segments;
        }
        // Across a notch, the segments follow one another along the line of the cut.
        let position = |point: usize| element.nodes[self.points[point].node].point;
        let start = position(segments[0][0]);
        let offsets = segments.as_flattened().iter().map(|&point| position(point) - start);
        let along = offsets.fold(DVec3::ZERO, |a, b| if b.length() > a.length() { b } else { a });
        let [starts, ends] = [0, 1].map(|end| {
            let mut points: Vec<_> = segments.iter().map(|segment| segment[end]).collect();
            points.sort_by(|&a, &b| along.dot(position(a) - position(b)).total_cmp(&0.0));
            points
        });
        starts.into_iter().zip(ends).map(<[usize; 2]>::from).collect()
    }

    /// The triangles, with corners that need no further work.
    pub fn triangles(&self) -> impl Iterator<Item = [Corner; 3]> {
        let corner = |point: usize| {
            let ContourPoint { crossing, node } = self.points[point];
            if crossing.t == 0.0 { crossing } else { Corner::at(node) }
        };
        self.triangles.iter().map(move |triangle| triangle.map(corner))
    }
}

impl Subdivision<'_, '_> {
    /// Whether the level crosses a polyhedron's face more than once, and the face is not convex.
    pub fn crosses_notch(&self, face: usize) -> bool {
        let reference = self.element.reference();
        reference.is_polytope() && self.ring_crosses_notch(reference.face(face))
    }

    /// The same for any ring of vertices.
    pub fn ring_crosses_notch(&self, ring: &[usize]) -> bool {
        let leaves = |&[from, to]: &[usize; 2]| self.g[from] <= 0.0 && self.g[to] > 0.0;
        sides(ring).filter(leaves).count() > 1
            && polygon::is_notched(ring, |vertex| self.nodes[vertex].point)
    }
}
