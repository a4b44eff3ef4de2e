//! Stock element descriptions: linear and curved elements, polygons and polyhedra.
//!
//! Vertices are numbered as in VTK and Gmsh, and either orientation is accepted. Faces and local
//! coordinates are those of the GRAPE paper.

mod curved;
mod family;
mod flat;
mod polytope;
mod solid;
pub(crate) mod vtk;

pub use curved::{Curved, DegreeError, NodeOrder};
pub use family::Family;
pub use flat::{Quadrilateral, Segment, Triangle, Vertex};
pub use polytope::Polytope;
pub(crate) use polytope::{close_faces, convex_hull, prism_faces, walk_faces};
pub use solid::{Hexahedron, Prism, Pyramid, Tetrahedron};
pub use vtk::from_vtk;
