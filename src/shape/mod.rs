//! Stock element descriptions.
//!
//! Vertices are numbered as in VTK and Gmsh, and either orientation is accepted. Faces and local
//! coordinates are those of the GRAPE paper.

mod family;
mod flat;
mod solid;

pub use family::Family;
pub use flat::{Quadrilateral, Segment, Triangle, Vertex};
pub use solid::{Hexahedron, Prism, Pyramid, Tetrahedron};
