//! The numbers by which cells and elements name their shapes.

use std::ffi::c_int;

use vinea::ElementDescription;
use vinea::shape;

const VERTEX: c_int = 1;
const SEGMENT: c_int = 3;
const TRIANGLE: c_int = 5;
const QUADRILATERAL: c_int = 9;
const TETRAHEDRON: c_int = 10;
const HEXAHEDRON: c_int = 12;
const PRISM: c_int = 13;
const PYRAMID: c_int = 14;

/// The number of the first shape that is added to a mesh. VTK's types all fit in a byte.
const FIRST_ADDED: usize = 256;

/// The linear shapes, and those that were added to one mesh.
pub struct Shapes {
    added: Vec<Box<dyn ElementDescription>>,
    most_nodes: usize,
}

impl Shapes {
    pub fn new() -> Self {
        Self { added: Vec::new(), most_nodes: shape::Hexahedron.node_count() }
    }

    pub fn add(&mut self, shape: Box<dyn ElementDescription>) -> c_int {
        let number = FIRST_ADDED + self.added.len();
        self.most_nodes = self.most_nodes.max(shape.node_count());
        self.added.push(shape);
        number as c_int
    }

    #[inline]
    pub fn get(&self, number: c_int) -> Option<&dyn ElementDescription> {
        Some(match number {
            VERTEX => &shape::Vertex,
            SEGMENT => &shape::Segment,
            TRIANGLE => &shape::Triangle,
            QUADRILATERAL => &shape::Quadrilateral,
            TETRAHEDRON => &shape::Tetrahedron,
            HEXAHEDRON => &shape::Hexahedron,
            PRISM => &shape::Prism,
            PYRAMID => &shape::Pyramid,
            _ => self.added.get(usize::try_from(number).ok()?.checked_sub(FIRST_ADDED)?)?.as_ref(),
        })
    }

    /// The room that an element of any of the shapes needs.
    pub fn most_nodes(&self) -> usize {
        self.most_nodes
    }
}
