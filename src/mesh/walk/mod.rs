//! Loops over a mesh's elements that are compiled for that mesh.
//!
//! A provided trait method is compiled anew for each implementor. [`Mesh3d::walk`] uses that: behind
//! one dynamic call runs a loop into which the mesh's own `next_element` is inlined. So a mesh of
//! three methods is read many elements at a time, with no help from its author.

mod batch;
mod bookmarks;
mod survey;

use super::Mesh3d;
pub(crate) use batch::{Batch, Batching, Slots};
pub(crate) use bookmarks::Bookmarks;
pub(crate) use survey::{Survey, Surveying, element_hash, kind_hash, shape_hash};

/// A loop that Vinea asks a mesh to run on itself. Only Vinea can make one.
pub struct Walk<'w, 'm>(pub(crate) Loop<'w, 'm>);

crate::debug::debug_by!(Walk<'w, 'm> {});

pub(crate) enum Loop<'w, 'm> {
    Survey(Surveying<'w>),
    Read(Batching<'w, 'm>),
}

impl<'m> Walk<'_, 'm> {
    #[inline]
    pub(super) fn run(self, mesh: &'m (impl Mesh3d + ?Sized)) {
        match self.0 {
            Loop::Survey(surveying) => surveying.run(mesh),
            Loop::Read(batching) => batching.run(mesh),
        }
    }
}
