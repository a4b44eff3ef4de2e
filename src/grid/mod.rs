//! Stock meshes and fields over plain arrays, owned or borrowed, and views of other meshes.

mod array;
mod strided;
mod structured;
mod subset;
mod unstructured;

pub use array::ArrayField;
pub use structured::Structured;
pub use subset::{Role, Subset};
pub use unstructured::Unstructured;

/// Why some arrays do not make a mesh.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum GridError {
    #[error("element {element} names vertex {vertex}, but there are only {points} points")]
    VertexOutOfRange { element: usize, vertex: String, points: usize },
    #[error("element {element} has {found} nodes, but a {shape} has {needed}")]
    NodeCount { element: usize, shape: String, found: usize, needed: usize },
    #[error("element {element} has {found} nodes, which makes no stock solid (4, 5, 6 or 8)")]
    UnknownSolid { element: usize, found: usize },
    #[error("element {element} has shape number {kind}, but there are only {shapes} shapes")]
    UnknownKind { element: usize, kind: u32, shapes: usize },
    #[error("the offsets of element {element} do not lie in order within the connectivity")]
    Offsets { element: usize },
    #[error("point {point} has a coordinate that is not a finite number")]
    NotFinite { point: usize },
    #[error("{what} has {found} entries, but the mesh needs {needed}")]
    Length { what: String, found: usize, needed: usize },
    #[error("field {name:?} has no components")]
    NoComponents { name: String },
    #[error("a grid of {} × {} × {} points is too large to number", .0[0], .0[1], .0[2])]
    TooLarge([usize; 3]),
}

fn check_length(what: &str, found: usize, needed: usize) -> Result<(), GridError> {
    if found == needed {
        Ok(())
    } else {
        Err(GridError::Length { what: what.into(), found, needed })
    }
}

fn check_finite<P: Copy + Into<f64>>(points: &[[P; 3]]) -> Result<(), GridError> {
    match points.iter().position(|point| point.iter().any(|&x| !x.into().is_finite())) {
        Some(point) => Err(GridError::NotFinite { point }),
        None => Ok(()),
    }
}
