//! The cell shapes of ISO 10303-52 and -104, and the order of their nodes.

use crate::io::error::{Error, Result};
use crate::io::piece::Shape;
use crate::mesh::{Coord, node_at};
use crate::shape::{Curved, Family, NodeOrder};

pub(super) struct CellForm {
    pub name: &'static str,
    /// `None` for a single vertex.
    pub family: Option<Family>,
    /// In the order of their nodes, which is not that of the standard's table of edges.
    pub edges: &'static [[usize; 2]],
    /// How many nodes on faces and inside a quadratic and a cubic cell may have.
    pub optional: [usize; 2],
}

#[rustfmt::skip]
pub(super) static FORMS: [CellForm; 8] = [
    CellForm { name: "SINGLE", family: None, edges: &[], optional: [0, 0] },
    CellForm { name: "LINE", family: Some(Family::Segment), edges: &[[0, 1]], optional: [0, 0] },
    CellForm { name: "TRIANGLE", family: Some(Family::Triangle), edges: &[[0, 1], [1, 2], [2, 0]], optional: [0, 1] },
    CellForm {
        name: "QUADRILATERAL", family: Some(Family::Quadrilateral), optional: [1, 4],
        edges: &[[0, 1], [1, 2], [2, 3], [3, 0]],
    },
    CellForm {
        name: "TETRAHEDRON", family: Some(Family::Tetrahedron), optional: [0, 4],
        edges: &[[0, 3], [1, 3], [2, 3], [0, 1], [1, 2], [2, 0]],
    },
    CellForm {
        name: "PYRAMID", family: Some(Family::Pyramid), optional: [1, 9],
        edges: &[[0, 4], [1, 4], [2, 4], [3, 4], [0, 1], [1, 2], [2, 3], [3, 0]],
    },
    CellForm {
        name: "WEDGE", family: Some(Family::Prism), optional: [3, 16],
        edges: &[[0, 3], [1, 4], [2, 5], [0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3]],
    },
    CellForm {
        name: "HEXAHEDRON", family: Some(Family::Hexahedron), optional: [7, 32],
        edges: &[[0, 4], [1, 5], [2, 6], [3, 7], [0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4]],
    },
];

impl CellForm {
    /// Its place in [`FORMS`].
    pub fn named(name: &str) -> Result<usize> {
        let unknown = || Error::unsupported(format_args!("the cell shape {name:?} is not known"));
        FORMS.iter().position(|form| form.name == name).ok_or_else(unknown)
    }

    pub fn linear(&self) -> Shape {
        self.family.map_or(Shape::Vertex, Shape::Linear)
    }

    /// The local coordinates of the middle of each edge.
    pub fn midpoints(&self) -> impl Iterator<Item = Coord> {
        self.edges.iter().filter_map(|edge| Some(self.family?.reference().mean(edge)))
    }

    /// The shape with a node on each edge, and which of its nodes that is for each edge here.
    pub fn quadratic(&self) -> Option<(Shape, Vec<usize>)> {
        let shape = Curved::serendipity(self.family?, 2, NodeOrder::Vtk).ok()?;
        let places = self.midpoints().map(|at| node_at(&shape, &at)).collect::<Option<_>>()?;
        Some((Shape::Curved(shape), places))
    }
}
