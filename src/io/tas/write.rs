//! Writes TAS grids.
//!
//! The format has no hexahedra or polyhedra. They become cones from a new point at their centre,
//! which leaves their faces as they are, so the grid stays conforming.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::io::codec::Output;
use crate::io::error::{Error, Result};
use crate::io::listed::{self, Capacity, ListedMesh};
use crate::io::records;
use crate::mesh::{Element, ElementDescription, Mesh3d, Point, Reference, VertexKey, vertex_key};
use crate::shape::Family;

pub(in crate::io) fn write<'m>(
    mesh: &'m dyn Mesh3d,
    notes: &mut Vec<String>,
) -> Result<Output<'m>> {
    if listed::dimension(mesh) < 3 {
        return Err(Error::unsupported("a TAS grid needs solid elements"));
    }
    let plan = |shape: &'m dyn ElementDescription| {
        (shape.reference().dimension() == 3).then(|| (shape, listed::vertices(shape)))
    };
    let mut tags = Vec::new();
    let note_tags = |element: &Element| {
        tags.extend(
            (0..element.reference().face_count())
                .map(|face| mesh.boundary_tag(element, face).unwrap_or(0)),
        );
    };
    let mut lists = ListedMesh::gather(mesh, Capacity::GEOMETRY, notes, plan, note_tags)?;

    let mut grid = TasGrid { points: std::mem::take(&mut lists.points), ..TasGrid::default() };
    let given = grid.points.len();
    let mut tags = tags.into_iter();
    for cell in &lists.cells {
        grid.add(lists.kinds[cell.kind], lists.nodes(cell), &mut tags);
    }
    if let split @ 1.. = grid.points.len() - given {
        notes.push(format!(
            "elements that are split into pyramids and tetrahedra about their centres: {split}"
        ));
    }
    Ok(Box::new(move |out| grid.write(out)))
}

/// A face as a triangle or a quadrilateral, or as a fan that its neighbour makes alike.
fn parts(mut face: Vec<u32>) -> Vec<Vec<u32>> {
    face.dedup();
    if face.first() == face.last() {
        face.pop();
    }
    if face.len() == 4 {
        return vec![face];
    }
    let corners: Vec<usize> = (0..face.len()).collect();
    Reference::fan(&corners, |k| face[k]).map(|triangle| triangle.map(|k| face[k]).into()).collect()
}

/// The nodes of a boundary face as seen from outside, and its tag.
type Face = (Vec<u32>, i32);

#[derive(Default)]
struct TasGrid {
    points: Vec<Point>,
    /// A face that is met twice is inner, and has no entry any more.
    faces: FxHashMap<VertexKey<u32>, Face>,
    /// Tetrahedra, pyramids and prisms, by their four, five or six nodes.
    solids: Vec<Vec<u32>>,
    edges: Vec<[u32; 2]>,
    numbers: FxHashMap<[u32; 2], i32>,
}

impl TasGrid {
    /// Adds an element, and takes a tag for each of its faces.
    fn add(
        &mut self,
        shape: &dyn ElementDescription,
        nodes: &[u32],
        tags: impl Iterator<Item = i32>,
    ) {
        let mut element = Element::new();
        element.set(0, shape, nodes.iter().map(|&v| (0, self.points[v as usize])));
        let inverted = element.is_inverted();
        let mut outline = Vec::new();
        for (face, tag) in shape.reference().faces().zip(tags) {
            let face = face.iter().map(|&v| nodes[v]);
            for part in parts(if inverted { face.rev().collect() } else { face.collect() }) {
                let key = vertex_key(part.iter().copied());
                if self.faces.remove(&key).is_none() {
                    self.faces.insert(key, (part.clone(), tag));
                }
                outline.push(part);
            }
        }
        let held = matches!(
            Family::of(shape),
            Some(Family::Tetrahedron | Family::Pyramid | Family::Prism)
        );
        if held && vertex_key(nodes.iter().copied()).len() == nodes.len() {
            self.solids.push(nodes.to_vec());
        } else {
            let apex = self.points.len() as u32;
            self.points.push(element.centre());
            self.solids.extend(
                outline.iter().map(|face| face.iter().rev().copied().chain([apex]).collect()),
            );
        }
    }

    fn write(mut self, out: &mut dyn Write) -> io::Result<()> {
        let [tetrahedra, prisms, pyramids, pyramid_edges] = self.by_edges();
        let mut boundary: Vec<Face> = self.faces.into_values().collect();
        boundary.sort_unstable();
        let [triangles, rectangles] = [3, 4].map(|size| -> Vec<i32> {
            let faces = boundary.iter().filter(|(nodes, _)| nodes.len() == size);
            faces
                .flat_map(|(nodes, tag)| nodes.iter().map(|&v| v as i32 + 1).chain([*tag]))
                .collect()
        });
        let edges: Vec<i32> = self.edges.as_flattened().iter().map(|&v| v as i32 + 1).collect();
        let first =
            [self.points.len(), tetrahedra.len() / 6, self.edges.len(), 0, triangles.len() / 4, 0];
        let last = [prisms.len() / 9, pyramids.len() / 5, rectangles.len() / 5];
        // Between them lie one real and ten integers that nothing reads.
        let header: Vec<i32> =
            first.into_iter().chain([0; 12]).chain(last).map(|n| n as i32).collect();
        let bytes =
            |numbers: &[i32]| numbers.iter().flat_map(|n| n.to_le_bytes()).collect::<Vec<u8>>();
        let coordinates = self.points.as_flattened().iter().flat_map(|x| x.to_le_bytes());
        records::write(out, &bytes(&header))?;
        records::write(out, &coordinates.collect::<Vec<_>>())?;
        let rest = [tetrahedra, edges, triangles, prisms, pyramids, pyramid_edges, rectangles];
        rest.iter().try_for_each(|record| records::write(out, &bytes(record)))
    }

    /// The records IDS_EL, JPRISM, IPYR and JPYR.
    fn by_edges(&mut self) -> [Vec<i32>; 4] {
        let mut solids = std::mem::take(&mut self.solids);
        // A prism's upright edges must run from bottom to top, so they choose their direction first.
        for prism in solids.iter_mut().filter(|nodes| nodes.len() == 6) {
            if (0..3).any(|k| self.numbers.contains_key(&[prism[k + 3], prism[k]])) {
                prism.reverse();
            }
            for k in 0..3 {
                self.directed([prism[k], prism[k + 3]]);
            }
        }
        let [mut tetrahedra, mut prisms, mut pyramids, mut pyramid_edges] =
            [const { Vec::new() }; 4];
        for nodes in &solids {
            let (record, edges): (_, &[[usize; 2]]) = match nodes.len() {
                4 => (&mut tetrahedra, &[[0, 1], [0, 2], [0, 3], [2, 3], [1, 3], [1, 2]]),
                5 => (
                    &mut pyramid_edges,
                    &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
                ),
                _ => (
                    &mut prisms,
                    &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
                ),
            };
            for &[a, b] in edges {
                let known = [[nodes[a], nodes[b]], [nodes[b], nodes[a]]]
                    .iter()
                    .find_map(|edge| self.numbers.get(edge).copied());
                record.push(known.unwrap_or_else(|| self.directed([nodes[a], nodes[b]])));
            }
            if nodes.len() == 5 {
                pyramids.extend(nodes.iter().map(|&v| v as i32 + 1));
            }
        }
        [tetrahedra, prisms, pyramids, pyramid_edges]
    }

    /// The number, from one, of the edge that runs this way.
    fn directed(&mut self, edge: [u32; 2]) -> i32 {
        *self.numbers.entry(edge).or_insert_with(|| {
            self.edges.push(edge);
            self.edges.len() as i32
        })
    }
}
