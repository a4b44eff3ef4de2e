//! Stock meshes and fields over plain arrays, owned or borrowed, and views of other meshes.
//!
//! A solver makes its mesh anew at every step, so making one takes constant time. A constructor
//! checks sizes and the first few cells, which finds a wrong array at once. The rest is checked on
//! first use: a mesh that fails then has no elements, and says why in [`Mesh3d::error`].

mod array;
mod blocks;
mod branch_cuts;
mod cells;
mod collapsed;
mod compared;
mod derived;
mod function;
mod ghosts;
mod integer;
mod labelled;
mod misshapen;
mod number;
mod points;
mod product;
mod resampled;
mod rind;
mod rows;
mod stamp;
mod strided;
mod structured;
mod submesh;
mod subset;
mod unstructured;
mod view;
mod with_fields;

use std::sync::OnceLock;

pub use array::ArrayField;
pub(crate) use blocks::Joined;
pub use blocks::{Connection, MultiBlock, Transform};
pub use cells::Cells;
pub use collapsed::Collapsed;
pub(crate) use compared::{Compared, KnownTwins, data_set_letter};
pub use function::{Basis, MeshFunction, Staggered};
pub use integer::Integer;
pub use labelled::{Labelled, Labels};
pub use number::{Number, Primitive};
pub use product::Product;
pub use rind::Rind;
pub use structured::Structured;
pub(crate) use submesh::BlockRange;
pub use submesh::{IndexRange, Submesh};
pub(crate) use subset::IndexSet;
pub use subset::{Role, Subset};
pub use unstructured::Unstructured;
pub use view::ArrayView;
pub use with_fields::WithFields;

pub use crate::mesh::NumberType;
use crate::mesh::{ElementDescription, Layout, Mesh3d, for_each_element};
use crate::shape::{Family, Vertex};

/// The cells that a constructor checks at once. So many take a fraction of a microsecond.
const GLANCE: usize = 8;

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

fn check_length(what: &str, found: usize, needed: usize) -> Result<(), GridError> {
    if found == needed {
        Ok(())
    } else {
        Err(GridError::Length { what: what.into(), found, needed })
    }
}

fn check_size(size: [usize; 3]) -> Result<(), GridError> {
    let count = size.iter().try_fold(1, |n: usize, &k| n.checked_mul(k));
    count.map(drop).ok_or(GridError::TooLarge(size))
}

/// The value in a cell, built outside its lock: a thread that waits for parallel work takes on
/// other work meanwhile, which may come here again.
fn built_unlocked<T>(cell: &OnceLock<T>, build: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let built = build();
        cell.get_or_init(|| built)
    })
}

/// The straight stock shape of a dimension that has so many vertices.
fn linear_shape(dimension: usize, vertices: usize) -> Option<&'static dyn ElementDescription> {
    let mut shapes = Family::ALL.iter().copied().rev().map(Family::linear).chain([&Vertex as _]);
    shapes
        .find(|shape| (shape.reference().dimension(), shape.node_count()) == (dimension, vertices))
}

/// A number above every vertex index.
fn vertex_bound(mesh: &dyn Mesh3d) -> usize {
    let mut bound = 0;
    for_each_element(mesh, |element| {
        bound = element.vertex_indices().iter().fold(bound, |bound, &v| bound.max(v + 1));
    });
    bound
}

/// The name and the index space of a mesh that is one structured block.
fn whole_layout(mesh: &(impl Mesh3d + ?Sized)) -> Option<(String, Layout)> {
    mesh.regions().into_iter().find_map(|region| {
        let layout = region.layout.filter(|l| mesh.element_bound() == Some(l.cell_count()))?;
        Some((region.name, layout))
    })
}

/// The traversal of a mesh that has access by index, and may have gaps.
macro_rules! traverse_by_index {
    () => {
        fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
            (0..self.element_bound().unwrap_or(0)).any(|index| self.element(index, element))
        }

        fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
            let mut rest = element.index() + 1..self.element_bound().unwrap_or(0);
            rest.any(|index| self.element(index, element))
        }
    };
}
pub(crate) use traverse_by_index;

/// The elements and their neighbours, for a view that has just those of the mesh in its field `$mesh`.
macro_rules! forward_elements {
    ($mesh:ident) => {
        fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
            self.$mesh.first_element(element)
        }

        fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
            self.$mesh.next_element(element)
        }

        fn element_bound(&self) -> Option<usize> {
            self.$mesh.element_bound()
        }

        fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
            self.$mesh.element(index, element)
        }

        fn bulk(&self) -> Option<&dyn Bulk> {
            self.$mesh.bulk()
        }

        fn bounds(&self) -> Option<Bounds> {
            self.$mesh.bounds()
        }

        fn neighbour<'m>(
            &'m self,
            element: &Element<'m>,
            face: usize,
            which: Neighbour,
            neighbour: &mut Element<'m>,
        ) -> Across {
            self.$mesh.neighbour(element, face, which, neighbour)
        }

        fn boundary<'m>(&'m self, element: &Element<'m>, face: usize) -> Across {
            self.$mesh.boundary(element, face)
        }

        fn precedence(&self, element: &Element) -> Option<u32> {
            self.$mesh.precedence(element)
        }

        fn walk<'m>(&'m self, walk: Walk<'_, 'm>) {
            self.$mesh.walk(walk);
        }

        fn revision(&self) -> Option<Revision> {
            self.$mesh.revision()
        }
    };
}
use forward_elements;

/// What a mesh says about where it comes from, for a view that keeps the element and vertex indices
/// of the mesh in its field `$mesh`.
macro_rules! forward_provenance {
    ($mesh:ident) => {
        fn element_number(&self, index: usize) -> Option<i64> {
            self.$mesh.element_number(index)
        }

        fn node_number(&self, vertex: usize) -> Option<i64> {
            self.$mesh.node_number(vertex)
        }

        fn time(&self) -> Option<f64> {
            self.$mesh.time()
        }

        fn precision(&self) -> Option<f64> {
            self.$mesh.precision()
        }

        fn error(&self) -> Option<$crate::mesh::BoxError> {
            self.$mesh.error()
        }
    };
}
use forward_provenance;

/// The range that some indices make, if they are many and consecutive. Those of a pass over all
/// vertices are, and can then be read by vector instructions.
#[inline]
fn as_run(indices: &[usize]) -> Option<std::ops::Range<usize>> {
    /// Fewer would not repay the check.
    const FEWEST: usize = 32;

    let [first, .., last] = *indices else { return None };
    if indices.len() < FEWEST || last.wrapping_sub(first) != indices.len() - 1 {
        return None;
    }
    let gaps = crate::simd::widest(
        #[inline(always)]
        || {
            indices
                .iter()
                .zip(&indices[1..])
                .fold(0, |gaps, (a, b)| gaps | (b.wrapping_sub(*a) ^ 1))
        },
    );
    (gaps == 0).then_some(first..last + 1)
}
