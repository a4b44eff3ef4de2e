//! What can be wrong with the arrays of a stock mesh.

use super::Basis;

/// Why some arrays do not make a mesh.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum GridError {
    #[error("element {element} names vertex {vertex}, but there are only {points} points{}", counted_from(*base))]
    #[non_exhaustive]
    VertexOutOfRange { element: usize, vertex: String, points: usize, base: usize },
    #[error("element {element} has {found} nodes, but a {shape} has {needed}")]
    #[non_exhaustive]
    NodeCount { element: usize, shape: String, found: usize, needed: usize },
    #[error("element {element} has {found} nodes, which makes no stock solid (4, 5, 6 or 8)")]
    #[non_exhaustive]
    UnknownSolid { element: usize, found: usize },
    #[error("element {element} has shape number {kind}, but there are only {shapes} shapes")]
    #[non_exhaustive]
    UnknownKind { element: usize, kind: u32, shapes: usize },
    #[error("the offsets of element {element} do not lie in order within the connectivity")]
    #[non_exhaustive]
    Offsets { element: usize },
    #[error("point {point} has a coordinate that is not a finite number")]
    #[non_exhaustive]
    NotFinite { point: usize },
    #[error("{what} has {found} entries, but the mesh needs {needed}")]
    #[non_exhaustive]
    Length { what: String, found: usize, needed: usize },
    #[error("field {name:?} has no components")]
    #[non_exhaustive]
    NoComponents { name: String },
    #[error("a grid of {} × {} × {} points is too large to number", .0[0], .0[1], .0[2])]
    TooLarge([usize; 3]),
    #[error("the size is {0:?}, but none may be 0, and those that are 1 must come last")]
    UnusedIndex([usize; 3]),
    #[error("this needs a mesh with access to its elements by index")]
    NoAccess,
    #[error("this needs a structured block")]
    NotStructured,
    #[error("the rind planes {planes:?} leave no cell of a grid of size {size:?}")]
    #[non_exhaustive]
    Rind { planes: [usize; 6], size: [usize; 3] },
    #[error("element {element}, a {shape}, cannot be a factor of a product in this place")]
    #[non_exhaustive]
    Operand { element: usize, shape: String },
    #[error("the order {0:?} must name each of 0, 1 and 2")]
    Order([usize; 3]),
    #[error("block {block:?} has the vertices {first:?} to {last:?}, and not {indices:?}")]
    #[non_exhaustive]
    Indices { indices: [i64; 3], block: String, first: [i64; 3], last: [i64; 3] },
    #[error("the transform {0:?} must name each of 1, 2 and 3, with either sign")]
    Transform([i8; 3]),
    #[error("there is no block {block}; there are {blocks}, counted from 0")]
    #[non_exhaustive]
    UnknownBlock { block: usize, blocks: usize },
    #[error("block {block:?} has no cell {cell}")]
    #[non_exhaustive]
    UnknownCell { cell: usize, block: String },
    #[error("vertex {:?} of {:?} is not where {:?} of {:?} is", indices[0], blocks[0], indices[1], blocks[1])]
    #[non_exhaustive]
    Apart { blocks: [String; 2], indices: [[i64; 3]; 2] },
    #[error("a basis needs 1 to {} distinct points, alike in length", Basis::MAX_POINTS)]
    Basis,
    #[error("element {element} has basis {basis}, which is missing or has other coordinates")]
    #[non_exhaustive]
    NoBasis { element: usize, basis: usize },
    #[error("element {element} has a face or an edge {vertices:?} that is not in the list")]
    #[non_exhaustive]
    Unlisted { element: usize, vertices: Vec<usize> },
    #[error("a grid of size {size:?} has no faces across index {axis}")]
    #[non_exhaustive]
    NoFaces { axis: usize, size: [usize; 3] },
    #[error(
        "an array needs 2 to 4 axes with a stride each, within the address space, and not the shape {shape:?} with the strides {strides:?}"
    )]
    #[non_exhaustive]
    ArrayShape { shape: Vec<usize>, strides: Vec<isize> },
    #[error(
        "an array reaches over the bytes {span:?} from byte {first}, but there are only {bytes}"
    )]
    #[non_exhaustive]
    BeyondBytes { first: usize, span: std::ops::Range<isize>, bytes: usize },
    #[error("there are {found} columns in {what}, but there must be {needed}")]
    #[non_exhaustive]
    Columns { what: &'static str, found: usize, needed: &'static str },
    #[error("{what} must be integers, and not floating-point numbers")]
    #[non_exhaustive]
    NotIntegers { what: &'static str },
    #[error("the offsets must start with 0 or 1, and not with {found}")]
    #[non_exhaustive]
    FirstOffset { found: i64 },
    #[error(
        "element {element} has VTK type {code} with {nodes} nodes, which is no shape that can be read in place"
    )]
    #[non_exhaustive]
    VtkType { element: usize, code: i64, nodes: usize },
    #[error(
        "the node order {order:?} must name each of a cell's {nodes} nodes once, counted from 0"
    )]
    #[non_exhaustive]
    NodeOrder { order: Vec<usize>, nodes: usize },
}

fn counted_from(base: usize) -> String {
    if base == 0 { String::new() } else { format!(", counted from {base}") }
}

pub(super) fn check_length(what: &str, found: usize, needed: usize) -> Result<(), GridError> {
    if found == needed {
        Ok(())
    } else {
        Err(GridError::Length { what: what.into(), found, needed })
    }
}

pub(super) fn check_size(size: [usize; 3]) -> Result<(), GridError> {
    let count = size.iter().try_fold(1, |n: usize, &k| n.checked_mul(k));
    count.map(drop).ok_or(GridError::TooLarge(size))
}
