//! The shapes of a file's cells, before descriptions are built for the distinct ones.

use smallvec::SmallVec;

use crate::io::error::{Error, Result};
use crate::mesh::{ElementDescription, Reference, vertex_key};
use crate::shape::{Curved, Family, NodeOrder, Polytope, Vertex, walk_faces};

/// An element description, as a value that is cheap to make and to compare.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::io) enum Shape {
    Vertex,
    Linear(Family),
    Curved(Curved),
    Polygon(usize),
    Prism(usize),
    /// The number of vertices, and the vertices of each face.
    Polyhedron(usize, Vec<SmallVec<[u16; 8]>>),
}

impl From<Family> for Shape {
    fn from(family: Family) -> Self {
        Self::Linear(family)
    }
}

impl Shape {
    /// The linear or quadratic member of a family that has so many nodes, in VTK's order.
    pub(in crate::io) fn with_nodes(family: Family, count: usize) -> Option<Self> {
        if count == family.reference().vertex_count() {
            return Some(family.into());
        }
        let quadratic = [Curved::serendipity, Curved::lagrange].into_iter();
        let mut shapes = quadratic.filter_map(|make| make(family, 2, NodeOrder::Vtk).ok());
        shapes.find(|shape| shape.node_count() == count).map(Self::Curved)
    }

    /// The simplest shape for a polygon, if it has neither too few nor too many vertices.
    pub(in crate::io) fn polygon(vertices: usize) -> Option<Self> {
        match vertices {
            3 => Some(Family::Triangle.into()),
            4 => Some(Family::Quadrilateral.into()),
            5..=Reference::MAX_VERTICES => Some(Self::Polygon(vertices)),
            _ => None,
        }
    }

    /// The shape and the vertices of a cell with these faces, if they close one surface.
    ///
    /// Vertices are numbered as a walk over the faces meets them, so that a million cells need
    /// only as many descriptions as they have forms.
    pub(in crate::io) fn polyhedron(faces: &[&[u32]]) -> Option<(Self, Vec<u32>)> {
        let sides: usize = faces.iter().map(|face| face.len()).sum();
        // By Euler's formula a polyhedron has fewer than three edges for each vertex.
        if sides > 6 * Reference::MAX_VERTICES {
            return None;
        }
        let faces = faces.iter().map(|face| without_collapsed_edges(face));
        let faces: SmallVec<[_; 16]> = faces.filter(|face| face.len() > 2).collect();
        if faces.iter().any(|face| vertex_key(face.iter().copied()).len() < face.len()) {
            return None;
        }
        let mut vertices = Vec::new();
        let mut local_faces = Vec::new();
        let is_closed = walk_faces(&faces, |face, is_reversed, entry| {
            let face = &faces[face];
            let n = face.len();
            let local_number = |k: usize| {
                let corner = if is_reversed { entry + n - k } else { entry + k };
                let vertex = face[corner % n];
                let known = vertices.iter().position(|&known| known == vertex);
                if known.is_none() {
                    vertices.push(vertex);
                }
                known.unwrap_or(vertices.len() - 1) as u16
            };
            local_faces.push((0..n).map(local_number).collect());
        });
        if !is_closed || local_faces.len() < 4 || vertices.len() > Reference::MAX_VERTICES {
            return None;
        }
        Some((Self::Polyhedron(vertices.len(), local_faces), vertices))
    }

    pub(in crate::io) fn describe(&self) -> Result<Box<dyn ElementDescription>> {
        let polytope = match self {
            Self::Vertex => return Ok(Box::new(Vertex)),
            Self::Linear(family) => return Ok(family.boxed()),
            Self::Curved(curved) => return Ok(Box::new(curved.clone())),
            Self::Polygon(vertices) => Polytope::polygon(*vertices),
            Self::Prism(sides) => Polytope::prism(*sides),
            Self::Polyhedron(_, faces) => {
                let widen = |face: &SmallVec<[u16; 8]>| face.iter().map(|&v| v.into()).collect();
                Polytope::polyhedron(&faces.iter().map(widen).collect::<Vec<Vec<_>>>())
            }
        };
        Ok(Box::new(polytope.map_err(Error::malformed)?))
    }

    /// The stock shape that it is, straight or curved.
    pub(in crate::io) fn family(&self) -> Option<Family> {
        match self {
            Self::Linear(family) => Some(*family),
            Self::Curved(curved) => Some(curved.family()),
            _ => None,
        }
    }

    pub(in crate::io) fn dimension(&self) -> usize {
        match self {
            Self::Vertex => 0,
            Self::Linear(family) => family.reference().dimension(),
            Self::Curved(curved) => curved.reference().dimension(),
            Self::Polygon(_) => 2,
            Self::Prism(_) | Self::Polyhedron(..) => 3,
        }
    }

    pub(in crate::io) fn vertex_count(&self) -> usize {
        match self {
            Self::Vertex => 1,
            Self::Linear(family) => family.reference().vertex_count(),
            Self::Curved(curved) => curved.reference().vertex_count(),
            Self::Prism(sides) => 2 * sides,
            Self::Polygon(vertices) | Self::Polyhedron(vertices, _) => *vertices,
        }
    }

    pub(in crate::io) fn node_count(&self) -> usize {
        match self {
            Self::Curved(curved) => curved.node_count(),
            _ => self.vertex_count(),
        }
    }
}

/// A face without the vertices that repeat the one before them.
fn without_collapsed_edges(face: &[u32]) -> SmallVec<[u32; 8]> {
    let mut face = SmallVec::from_slice(face);
    face.dedup();
    if face.len() > 1 && face.first() == face.last() {
        face.pop();
    }
    face
}
