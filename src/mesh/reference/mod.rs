//! Reference polyhedra: vertices in local coordinates, faces, and all that follows from them.
//!
//! Only the two lists are given. Edges, face adjacency, contour cases and the rest are derived,
//! so a new shape cannot get them wrong.

mod contour;
mod frame;
mod simplices;
mod tables;
mod wachspress;

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Containment;
pub(crate) use contour::{Loops, face_segments};
use frame::LocalFrame;
pub(crate) use simplices::volume;
pub(crate) use tables::{FaceTriangle, MarchingCase};

/// A convex polyhedron, polygon, segment or point in local coordinates of any length.
///
/// A face is always a side of one dimension less: a polygon's faces are its edges, and a
/// segment's its ends.
#[derive(Debug)]
pub struct Reference {
    dimension: usize,
    vertex_count: usize,
    coord_len: usize,
    coords: Vec<f64>,
    centre: Vec<f64>,
    faces: Vec<Vec<usize>>,
    /// For each side of each face, the edge along it.
    face_edges: Vec<Vec<usize>>,
    edges: Vec<[usize; 2]>,
    /// For each edge of a polyhedron, the face that runs along it forwards, and the other one.
    edge_faces: Vec<[usize; 2]>,
    /// For each vertex, the faces that meet there as bits; beyond 64 faces the bits repeat.
    vertex_faces: Vec<u64>,
    outline: Vec<usize>,
    simplices: Vec<[usize; 4]>,
    frame: OnceLock<LocalFrame>,
    cases: OnceLock<Vec<Loops>>,
    marching_cases: OnceLock<Vec<[MarchingCase; 2]>>,
    face_triangles: OnceLock<[[Vec<FaceTriangle>; 2]; 2]>,
    lattices: OnceLock<Box<[OnceLock<Vec<f64>>]>>,
}

/// Why vertices and faces do not make a polyhedron.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReferenceError {
    /// Too few or too many vertices.
    #[error("this shape needs {least} to {} vertices, not {found}", Reference::MAX_VERTICES)]
    #[allow(missing_docs)]
    #[non_exhaustive]
    VertexCount { least: usize, found: usize },
    /// The vertices' coordinates differ in length, or are too short for the dimension.
    #[error("all vertices need equally many local coordinates, at least one for each dimension")]
    CoordLength,
    /// A face is too short, or names a vertex twice or one that does not exist.
    #[error("face {0} needs three or more different vertices of the shape")]
    Face(usize),
    /// Two faces run along an edge in the same direction.
    #[error(
        "faces {} and {} both run from vertex {} to {}; list each anticlockwise from outside",
        faces[0], faces[1], edge[0], edge[1]
    )]
    #[allow(missing_docs)]
    #[non_exhaustive]
    Orientation { faces: [usize; 2], edge: [usize; 2] },
    /// The surface has a hole.
    #[error("only one face runs along the edge from vertex {0} to {1}, so the shape is open")]
    Open(usize, usize),
    /// A vertex belongs to no face.
    #[error("vertex {0} is in no face")]
    Unused(usize),
}

impl Reference {
    /// The most vertices that a shape may have.
    pub const MAX_VERTICES: usize = 1024;

    /// How far beyond a face, in local units, a point still counts as inside.
    pub(crate) const SLACK: f64 = 1e-9;

    /// A polyhedron. Each face lists its vertices anticlockwise as seen from outside.
    pub fn polyhedron(
        vertices: &[impl AsRef<[f64]>],
        faces: &[impl AsRef<[usize]>],
    ) -> Result<Self, ReferenceError> {
        let mut shape = Self::bare(3, vertices)?;
        shape.faces = faces.iter().map(|face| face.as_ref().to_vec()).collect();
        shape.link_faces()?;
        Ok(shape.finished())
    }

    /// A polygon, with its vertices in order. Face `i` runs from vertex `i` to the next.
    pub fn polygon(vertices: &[impl AsRef<[f64]>]) -> Result<Self, ReferenceError> {
        let mut shape = Self::bare(2, vertices)?;
        shape.outline = (0..vertices.len()).collect();
        shape.edges = sides(&shape.outline).collect();
        shape.faces = shape.edges.iter().map(|edge| edge.to_vec()).collect();
        Ok(shape.finished())
    }

    /// The segment from 0 to 1. Face `i` is vertex `i`.
    pub fn segment() -> Self {
        let bare = Self::bare(1, &[[0.0], [1.0]]).expect("two vertices make a segment");
        Self { faces: vec![vec![0], vec![1]], edges: vec![[0, 1]], ..bare }.finished()
    }

    /// A single point, with no coordinates and no faces.
    pub fn point() -> Self {
        Self::bare(0, &[[0.0; 0]]).expect("one vertex makes a point").finished()
    }

    fn bare(dimension: usize, vertices: &[impl AsRef<[f64]>]) -> Result<Self, ReferenceError> {
        let vertex_count = vertices.len();
        if !(dimension + 1..=Self::MAX_VERTICES).contains(&vertex_count) {
            return Err(ReferenceError::VertexCount { least: dimension + 1, found: vertex_count });
        }
        let coord_len = vertices[0].as_ref().len();
        if coord_len < dimension || vertices.iter().any(|v| v.as_ref().len() != coord_len) {
            return Err(ReferenceError::CoordLength);
        }
        let mean = |k| vertices.iter().map(|v| v.as_ref()[k]).sum::<f64>() / vertex_count as f64;
        Ok(Self {
            dimension,
            vertex_count,
            coord_len,
            coords: vertices.iter().flat_map(|v| v.as_ref()).copied().collect(),
            centre: (0..coord_len).map(mean).collect(),
            faces: Vec::new(),
            face_edges: Vec::new(),
            edges: Vec::new(),
            edge_faces: Vec::new(),
            vertex_faces: vec![0; vertex_count],
            outline: Vec::new(),
            simplices: Vec::new(),
            frame: OnceLock::new(),
            cases: OnceLock::new(),
            marching_cases: OnceLock::new(),
            face_triangles: OnceLock::new(),
            lattices: OnceLock::new(),
        })
    }

    fn finished(mut self) -> Self {
        let mut simplices = Vec::new();
        self.split(|vertex| vertex, |simplex| simplices.push(simplex));
        self.simplices = simplices;
        for (face, vertices) in self.faces.iter().enumerate() {
            vertices.iter().for_each(|&v| self.vertex_faces[v] |= 1 << (face % 64));
        }
        self
    }

    /// Finds the edges, and checks that each has one face on either side.
    fn link_faces(&mut self) -> Result<(), ReferenceError> {
        let mut owners = FxHashMap::default();
        for (f, face) in self.faces.iter().enumerate() {
            let valid = |(i, v): (usize, &usize)| *v < self.vertex_count && !face[..i].contains(v);
            if face.len() < 3 || !face.iter().enumerate().all(valid) {
                return Err(ReferenceError::Face(f));
            }
            for edge in sides(face) {
                if let Some(other) = owners.insert(edge, f) {
                    return Err(ReferenceError::Orientation { faces: [other, f], edge });
                }
            }
        }
        let mut numbers = FxHashMap::default();
        for (f, face) in self.faces.iter().enumerate() {
            let number = |[a, b]: [usize; 2]| {
                let other = *owners.get(&[b, a]).ok_or(ReferenceError::Open(a, b))?;
                Ok(*numbers.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                    self.edges.push([a, b]);
                    self.edge_faces.push([f, other]);
                    self.edges.len() - 1
                }))
            };
            let edges = sides(face).map(number).collect::<Result<_, _>>()?;
            self.face_edges.push(edges);
        }
        match (0..self.vertex_count).find(|v| !self.edges.as_flattened().contains(v)) {
            Some(vertex) => Err(ReferenceError::Unused(vertex)),
            None => Ok(()),
        }
    }

    /// 3 for a polyhedron, down to 0 for a point.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of local coordinates, which may exceed the dimension.
    #[inline]
    pub fn coord_len(&self) -> usize {
        self.coord_len
    }

    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    /// Whether the shape is a point, a segment, a triangle or a tetrahedron.
    #[inline]
    pub(crate) fn is_simplex(&self) -> bool {
        self.vertex_count == self.dimension + 1
    }

    /// Whether the shape is a general polygon or polyhedron, whose coordinates are the weights of its
    /// vertices. Only such a one need not be convex in the world.
    #[inline]
    pub(crate) fn is_polytope(&self) -> bool {
        self.coord_len == self.vertex_count && !self.is_simplex()
    }

    /// The local coordinates of a vertex.
    #[inline]
    pub fn vertex(&self, vertex: usize) -> &[f64] {
        &self.coords[vertex * self.coord_len..][..self.coord_len]
    }

    /// Those of all vertices, one after another.
    #[inline]
    pub(crate) fn vertices(&self) -> &[f64] {
        &self.coords[..self.vertex_count * self.coord_len]
    }

    /// The mean of the vertices' local coordinates.
    pub fn centre(&self) -> &[f64] {
        &self.centre
    }

    /// The mean of some vertices' local coordinates.
    pub(crate) fn mean(&self, vertices: &[usize]) -> super::Coord {
        let sum = |k| vertices.iter().map(|&v| self.vertex(v)[k]).sum::<f64>();
        (0..self.coord_len).map(|k| sum(k) / vertices.len() as f64).collect()
    }

    /// The number of faces.
    #[inline]
    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// The vertices of a face.
    #[inline]
    pub fn face(&self, face: usize) -> &[usize] {
        &self.faces[face]
    }

    /// The vertices of each face.
    #[inline]
    pub fn faces(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        self.faces.iter().map(Vec::as_slice)
    }

    /// For each side of a polyhedron's face, the face across it. Empty in lower dimensions.
    pub fn face_neighbours(&self, face: usize) -> impl Iterator<Item = usize> {
        let edges = self.face_edges.get(face).into_iter().flatten();
        edges.map(move |&edge| self.edge_faces[edge].iter().sum::<usize>() - face)
    }

    /// The two vertices of each edge.
    #[inline]
    pub fn edges(&self) -> &[[usize; 2]] {
        &self.edges
    }

    /// For each vertex, the faces that meet there as bits.
    #[inline]
    pub(crate) fn vertex_faces(&self) -> &[u64] {
        &self.vertex_faces
    }

    /// A polygon's vertices in order. Empty in other dimensions.
    pub(crate) fn outline(&self) -> &[usize] {
        &self.outline
    }

    /// Whether `coord` is at most `slack` beyond every face.
    pub(crate) fn check_inside(&self, coord: &[f64], slack: f64) -> Containment {
        match self.furthest_face(coord) {
            (_, excess) if excess <= slack => Containment::Inside,
            (face, _) => Containment::Outside(face),
        }
    }
}

/// Each vertex of a polygon with the next.
pub(crate) fn sides<T: Copy>(polygon: &[T]) -> impl Iterator<Item = [T; 2]> + Clone {
    let next = |i: usize| if i + 1 == polygon.len() { 0 } else { i + 1 };
    (0..polygon.len()).map(move |i| [polygon[i], polygon[next(i)]])
}

#[cfg(test)]
mod tests {
    use super::*;

    const CORNERS: [[f64; 3]; 4] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];

    #[test]
    fn faulty_face_lists_are_explained() {
        let error = |faces: &[[usize; 3]]| Reference::polyhedron(&CORNERS, faces).unwrap_err();
        assert_eq!(
            error(&[[1, 2, 3], [2, 0, 3], [0, 1, 3], [0, 1, 2]]),
            ReferenceError::Orientation { faces: [2, 3], edge: [0, 1] }
        );
        assert_eq!(error(&[[1, 2, 3], [2, 0, 3], [0, 1, 3]]), ReferenceError::Open(1, 2));
        assert_eq!(error(&[[1, 2, 4]]), ReferenceError::Face(0));
        assert_eq!(error(&[[0, 1, 2], [2, 1, 0]]), ReferenceError::Unused(3));
    }
}
