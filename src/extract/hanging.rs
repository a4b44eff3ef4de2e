//! Closes a contour across hanging faces.
//!
//! The coarse element and the fine ones across its face each end their contour where their own values
//! say. Those ends, joined along the coarse face's edges, enclose the step between the two sides, and
//! that is filled within the face. Where the sides agree, the filling has no area.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::builder::SurfaceBuilder;
use super::polygon;
use super::run::{Attempt, Method};
use super::subdivision::{Corner, Subdivision};
use super::weld::SurfacePart;
use crate::index::Indexed;
use crate::index::key::{self, Key};
use crate::mesh::{Bounds, Element, Point, sides};

/// Matching the faces of a mesh takes several times as long as a level. Simplices hardly ever hang, so
/// a mesh of those alone is searched only up to this size, at which nobody notices.
const MOST_SIMPLICES: usize = 100_000;

/// Whether a mesh has hanging faces, as far as it is searched for them.
pub(super) fn has_hanging_faces(mesh: &Indexed) -> bool {
    is_searched(mesh) && !mesh.hanging_faces().is_empty()
}

fn is_searched(mesh: &Indexed) -> bool {
    mesh.summary().has_diagonals || mesh.slots() <= MOST_SIMPLICES
}

/// Whether a contour in solids ends nowhere but on the sides of a box. It then has no step, which is
/// much quicker to see than where the faces hang.
fn is_closed_within(bounds: Bounds, parts: &[SurfacePart]) -> bool {
    // An edge that two triangles have comes twice, and cancels.
    let open_edges = |SurfacePart { surface, keys, .. }: &SurfacePart| {
        let sides_at = |&point: &Point| {
            let point = DVec3::from(point);
            point.cmpeq(bounds.min).bitmask() | point.cmpeq(bounds.max).bitmask() << 3
        };
        let on_sides: Vec<u32> = surface.points.iter().map(sides_at).collect();
        let hashes: Vec<Key> = keys.iter().map(|&key| key::scramble(key)).collect();
        let edge = |a: u32, b: u32| {
            let [a, b] = [a as usize, b as usize];
            let is_on_box = on_sides[a] & on_sides[b] != 0;
            if is_on_box { 0 } else { key::mix(hashes[a].wrapping_add(hashes[b])) }
        };
        surface
            .triangles
            .iter()
            .fold(0, |sum, &[a, b, c]| sum ^ edge(a, b) ^ edge(b, c) ^ edge(c, a))
    };
    parts.par_iter().map(open_edges).reduce(|| 0, |a, b| a ^ b) == 0
}

/// The steps of an attempt's level, which may cross the elements in `slots` and has given `parts` there.
pub(super) fn steps<'m>(
    mesh: &'m Indexed<'m>,
    attempt: &Attempt<'m, '_>,
    slots: &[usize],
    parts: &[SurfacePart],
) -> Vec<SurfacePart> {
    // The level of a field with jumps is open at every face.
    let has_jumps =
        attempt.plan.level.and_then(|level| level.sampler()).is_some_and(|own| !own.continuous);
    if slots.is_empty() || has_jumps || !is_searched(mesh) {
        return Vec::new();
    }
    let is_worth_a_look = mesh.dimension() == 3 && mesh.awaits_adjacency();
    if (is_worth_a_look && is_closed_within(mesh.bounds(), parts)) || !has_hanging_faces(mesh) {
        return Vec::new();
    }
    let mut faces = mesh.hanging_faces().to_vec();
    if let Some(across) = mesh.derived_hanging() {
        let mut is_crossed = vec![false; mesh.slots()];
        slots.iter().for_each(|&slot| is_crossed[slot] = true);
        faces.retain(|&(slot, face)| {
            is_crossed[slot] || across(slot, face).iter().any(|&fine| is_crossed[fine as usize])
        });
    }
    mesh.prepare_to_walk();
    attempt.parts(&faces, &HangingSteps(mesh))
}

struct HangingSteps<'m>(&'m Indexed<'m>);

impl<'m> Method<'m> for HangingSteps<'m> {
    type Item = (usize, usize);
    type Buffers = ();

    fn general_path(
        &self,
        &(_, face): &(usize, usize),
        coarse: &mut Subdivision<'m, '_>,
        builder: &mut SurfaceBuilder,
    ) {
        let mut rim = Rim::default();
        rim.add(coarse, face);
        let mut fine = Subdivision::new(coarse.plan);
        let mut neighbours = Vec::new();
        self.0
            .each_neighbour(&coarse.element, face, |neighbour| neighbours.push(neighbour.clone()));
        for neighbour in neighbours {
            fine.element = neighbour;
            // Beside a ghost, or an element without values, the contour has a true end.
            if !fine.read_vertices() {
                return;
            }
            for own in self.faces_towards(&fine.element, &coarse.element) {
                rim.add(&mut fine, own);
            }
        }
        rim.fill(&coarse.element, face, builder);
    }
}

impl<'m> HangingSteps<'m> {
    fn faces_towards(&self, element: &Element<'m>, other: &Element) -> Vec<usize> {
        let mut faces = Vec::new();
        for face in 0..element.reference().face_count() {
            self.0.each_neighbour(element, face, |neighbour| {
                if neighbour.index() == other.index() {
                    faces.push(face);
                }
            });
        }
        faces
    }
}

struct RimPoint {
    key: Key,
    position: DVec3,
    row: Vec<f64>,
    /// How many more of the rim's edges arrive here than leave.
    surplus: isize,
}

/// Where the contours of both sides end on one hanging face.
#[derive(Default)]
struct Rim {
    points: Vec<RimPoint>,
    numbers: FxHashMap<Key, usize>,
    /// Each runs against the side of a polygon that it lies along, as the filling's side must.
    edges: Vec<[usize; 2]>,
}

impl Rim {
    /// Adds the ends of a loaded element's contour on one of its faces.
    fn add(&mut self, element: &mut Subdivision, face: usize) {
        element.contour(&mut |element, corners, primitive| {
            let is_on_face = |element: &Subdivision, Corner { from, to, .. }| {
                (element.nodes[from].faces & element.nodes[to].faces) >> (face % 64) & 1 == 1
            };
            if let &[start, end] = corners {
                for (corner, surplus) in [(start, 1), (end, -1)] {
                    if is_on_face(element, corner) {
                        let point = self.number(element, corner);
                        self.points[point].surplus += surplus;
                    }
                }
                return;
            }
            for [start, end] in sides(corners) {
                if is_on_face(element, start) && is_on_face(element, end) {
                    let [start, end] = [start, end].map(|corner| self.number(element, corner));
                    let edge @ [from, to] =
                        if primitive.flipped { [start, end] } else { [end, start] };
                    self.points[from].surplus -= 1;
                    self.points[to].surplus += 1;
                    self.edges.push(edge);
                }
            }
        });
    }

    fn number(&mut self, element: &mut Subdivision, corner: Corner) -> usize {
        let key = element.key(corner);
        *self.numbers.entry(key).or_insert_with(|| {
            let mut row = Vec::new();
            let position = element.evaluate(corner, &mut row);
            self.points.push(RimPoint { key, position, row, surplus: 0 });
            self.points.len() - 1
        })
    }

    /// Joins each end of a chain to the nearest start on the same edge of the face. The next hanging
    /// face around that edge does the same the other way round.
    fn joints(&mut self, corners: &[DVec3]) -> Vec<[usize; 2]> {
        let size = Bounds::around(corners.iter().copied()).diagonal();
        let nearest_edge = |point: &RimPoint| {
            let distance = |[a, b]: [DVec3; 2]| (point.position - a).reject_from(b - a).length();
            let distances = sides(corners).map(distance).enumerate();
            distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(edge, _)| edge)
        };
        let mut pairs = Vec::new();
        for (from, end) in self.points.iter().enumerate().filter(|(_, point)| point.surplus > 0) {
            for (to, start) in self.points.iter().enumerate().filter(|(_, point)| point.surplus < 0)
            {
                let distance = end.position.distance(start.position);
                // A point in a corner of the face may have been given to either edge.
                let is_beside = nearest_edge(end) == nearest_edge(start) || distance < 1e-3 * size;
                pairs.push((if is_beside { distance } else { distance + size }, [from, to]));
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut joints = Vec::new();
        for (_, [from, to]) in pairs {
            while self.points[from].surplus > 0 && self.points[to].surplus < 0 {
                self.points[from].surplus -= 1;
                self.points[to].surplus += 1;
                joints.push([from, to]);
            }
        }
        joints
    }

    fn fill(mut self, coarse: &Element, face: usize, builder: &mut SurfaceBuilder) {
        let corners: Vec<_> =
            coarse.reference().face(face).iter().map(|&vertex| coarse.point(vertex)).collect();
        let joints = self.joints(&corners);
        let add_point = |builder: &mut SurfaceBuilder, point: usize| {
            let RimPoint { key, position, row, .. } = &self.points[point];
            builder.point(*key, |rows| {
                rows.extend_from_slice(row);
                *position
            })
        };
        if coarse.reference().dimension() == 2 {
            for [from, to] in joints {
                let ends = [to, from].map(|point| add_point(builder, point));
                builder.surface.push_segment(ends, coarse.index());
            }
            return;
        }
        let mut triangles = Vec::new();
        let position = |point: usize| self.points[point].position;
        let is_within_face = joints.is_empty();
        let mut rings = polygon::loops([joints, self.edges].concat());
        // Where each side's contour closes within the face, the step is the band between the two.
        if is_within_face && let [first, second] = &mut rings[..] {
            polygon::join(first, second, &position);
            rings.pop();
        }
        for ring in rings {
            polygon::span(&ring, &position, &mut triangles);
        }
        for triangle in triangles {
            let corners = triangle.map(|point| add_point(builder, point));
            builder.surface.push_triangle(corners, [0; 3], coarse.index(), false);
        }
    }
}
