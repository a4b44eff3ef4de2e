//! Closing a polyhedron whose faces disagree on the nodes of an edge.
//!
//! In a cut-cell or an octree mesh a refined neighbour leaves a hanging node on an edge. Often only
//! one of the two faces along that edge lists it, and the surface then has a slit of no width.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::mesh::{Reference, sides};

/// Inserts each hanging node into the edge that it lies on, and says whether the faces then close.
///
/// A slit is a loop of edges that only one face has. Its longest edge is the one that skips the
/// hanging nodes, and the rest of the loop lists them in order.
pub(crate) fn close_faces(faces: &mut [Vec<u32>], point: impl Fn(u32) -> DVec3) -> bool {
    let mut open = open_edges(faces);
    // The search below is quadratic, and no shape could hold what more edges would make.
    if open.len() > 2 * Reference::MAX_VERTICES {
        return false;
    }
    let length = |[a, b]: [u32; 2]| point(a).distance(point(b));
    open.sort_by(|a, b| length(a.ends).total_cmp(&length(b.ends)));
    while let Some(longest) = open.pop() {
        let Some(hanging) = take_path(&mut open, longest.ends, &point) else { return false };
        let face = &mut faces[longest.face];
        let Some(side) = sides(face).position(|side| side == longest.ends) else { return false };
        face.splice(side + 1..side + 1, hanging);
    }
    true
}

/// An edge that only one face runs along.
struct OpenEdge {
    /// In the direction of that face.
    ends: [u32; 2],
    face: usize,
}

fn open_edges(faces: &[Vec<u32>]) -> Vec<OpenEdge> {
    let undirected = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
    let mut uses = FxHashMap::<_, usize>::default();
    for side in faces.iter().flat_map(|face| sides(face)) {
        *uses.entry(undirected(side)).or_default() += 1;
    }
    let mut open = Vec::new();
    for (face, vertices) in faces.iter().enumerate() {
        let single = sides(vertices).filter(|&[a, b]| a != b && uses[&undirected([a, b])] == 1);
        open.extend(single.map(|ends| OpenEdge { ends, face }));
    }
    open
}

/// Removes from `open` the edges that run beside the one from `start` to `end`, and returns the
/// nodes between them.
fn take_path(
    open: &mut Vec<OpenEdge>,
    [start, end]: [u32; 2],
    point: impl Fn(u32) -> DVec3,
) -> Option<Vec<u32>> {
    /// How much longer than the edge the path may be. That lets a node that was snapped to a curved
    /// wall stand a sixth of the edge aside, and does not pass a missing face for a slit.
    const MAX_DETOUR: f64 = 1.05;

    let mut allowed = MAX_DETOUR * point(start).distance(point(end));
    let mut path = Vec::new();
    let mut here = start;
    loop {
        let length_via =
            |next: u32| point(next).distance(point(here)) + point(next).distance(point(end));
        let onward = open.iter().enumerate().filter_map(|(place, edge)| match edge.ends {
            [a, next] | [next, a] if a == here => Some((place, next)),
            _ => None,
        });
        let (place, next) =
            onward.min_by(|(_, a), (_, b)| length_via(*a).total_cmp(&length_via(*b)))?;
        if length_via(next) > allowed {
            return None;
        }
        open.remove(place);
        if next == end {
            return Some(path);
        }
        allowed -= point(here).distance(point(next));
        path.push(next);
        here = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{CORNERS, Element, ElementDescription};
    use crate::shape::{Hexahedron, Polytope};

    fn cube() -> (Vec<DVec3>, Vec<Vec<u32>>) {
        let points = CORNERS.map(|corner| DVec3::from(corner.map(|x| x as f64)));
        let narrow = |face: &[usize]| face.iter().map(|&vertex| vertex as u32).collect();
        (points.to_vec(), Hexahedron.reference().faces().map(narrow).collect())
    }

    #[test]
    fn hanging_nodes_on_any_edges_of_a_face_are_inserted_into_its_neighbours() {
        for (face, edges) in (0..6).flat_map(|face| (1..16).map(move |edges| (face, edges))) {
            let (mut points, mut faces) = cube();
            for side in (0..4).rev().filter(|side| edges >> side & 1 == 1) {
                let [a, b] = [side, (side + 1) % 4].map(|k| points[cube().1[face][k] as usize]);
                for share in [0.75, 0.25] {
                    faces[face].insert(side + 1, points.len() as u32);
                    points.push(a.lerp(b, share));
                }
            }
            assert!(close_faces(&mut faces, |vertex| points[vertex as usize]));
            let widen = |face: &Vec<u32>| face.iter().map(|&vertex| vertex as usize).collect();
            let shape = Polytope::polyhedron(&faces.iter().map(widen).collect::<Vec<Vec<_>>>());
            let shape = shape.unwrap();
            let mut element = Element::new();
            element.set_points(0, &shape, &Vec::from_iter(points.iter().map(|p| p.to_array())));
            assert!((element.measure() - 1.0).abs() < 1e-14);
        }
    }

    #[test]
    fn a_missing_face_is_no_slit() {
        let (points, mut faces) = cube();
        faces.pop();
        assert!(!close_faces(&mut faces, |vertex| points[vertex as usize]));
    }
}
