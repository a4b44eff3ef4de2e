//! The storage for an element's nodes.
//!
//! Where the entries lie follows from their number alone, which a small vector does not promise.
//! Once a mesh's own code is inlined into a loop, the compiler therefore knows that a tetrahedron's
//! nodes are in place, and hands them on in registers.

use std::ops::{Deref, DerefMut};

/// So many nodes need no allocation: those of a hexahedron.
const IN_PLACE: usize = 8;

#[derive(Clone, Default)]
pub(super) struct NodeList<T> {
    len: usize,
    few: [T; IN_PLACE],
    many: Vec<T>,
}

impl<T: Copy + Default> NodeList<T> {
    /// Sets the number of entries, which are then all to be overwritten.
    #[inline(always)]
    pub fn reset(&mut self, len: usize) {
        if len > IN_PLACE && len > self.many.len() {
            self.grow(len);
        }
        self.len = len;
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        self.many.resize(len, T::default());
    }
}

impl<T> Deref for NodeList<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.few.get(..self.len).unwrap_or_else(|| &self.many[..self.len])
    }
}

impl<T> DerefMut for NodeList<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        self.few.get_mut(..self.len).unwrap_or_else(|| &mut self.many[..self.len])
    }
}
