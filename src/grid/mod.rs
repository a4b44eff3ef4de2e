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
mod error;
mod function;
mod ghosts;
mod index_set;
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
pub use blocks::{Connection, MultiBlock, Transform};
pub(crate) use blocks::{Joined, MATCHED_GAP};
pub use cells::Cells;
pub use collapsed::Collapsed;
pub(crate) use compared::{Compared, KnownTwins, data_set_letter};
pub use error::GridError;
use error::{check_length, check_size};
pub use function::{Basis, MeshFunction, Staggered};
pub(crate) use index_set::IndexSet;
pub use integer::Integer;
pub use labelled::{Labelled, Labels};
pub use number::{Number, Primitive};
pub use product::Product;
pub use rind::Rind;
pub use structured::Structured;
pub(crate) use submesh::BlockRange;
pub use submesh::{IndexRange, Submesh};
pub use subset::{Role, Subset};
pub use unstructured::Unstructured;
pub use view::ArrayView;
pub use with_fields::WithFields;

pub use crate::mesh::NumberType;
use crate::mesh::{ElementDescription, Layout, Mesh3d, for_each_element};
use crate::shape::{Family, Vertex};

/// The cells that a constructor checks at once. So many take a fraction of a microsecond.
const GLANCE: usize = 8;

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
