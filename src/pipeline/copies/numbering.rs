//! Which element of which copy an index means. The elements of each copy follow those of the one
//! before.

use glam::DAffine3;

use crate::index::Indexed;
use crate::mesh::Element;

#[derive(Clone, Copy)]
pub(super) struct CopyNumbering<'a> {
    pub mesh: &'a Indexed<'a>,
    pub copy_from_mesh: &'a [DAffine3],
    /// The number of element indices that each copy takes.
    pub slots: usize,
}

impl<'a> CopyNumbering<'a> {
    pub fn new(mesh: &'a Indexed<'a>, copy_from_mesh: &'a [DAffine3]) -> Self {
        Self { mesh, copy_from_mesh, slots: mesh.slots().max(1) }
    }

    pub fn copies(&self) -> usize {
        self.copy_from_mesh.len()
    }

    pub fn index(&self, copy: usize, slot: usize) -> usize {
        copy * self.slots + slot
    }

    /// The number of the copy that an element is in.
    pub fn copy(&self, index: usize) -> usize {
        index / self.slots
    }

    /// An element's slot in the mesh itself.
    pub fn slot(&self, index: usize) -> usize {
        index % self.slots
    }

    /// An element as the mesh itself has it.
    pub fn original(&self, index: usize) -> Element<'a> {
        let mut original = Element::new();
        self.mesh.load(self.slot(index), &mut original);
        original
    }
}
