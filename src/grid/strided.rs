//! A structured grid seen with a stride.
//!
//! Each element has the index of its first cell and the grid's own vertex indices, so the grid's
//! fields serve it unchanged.

use super::{Structured, stamp};
use crate::mesh::{Across, Element, Mesh3d, Neighbour, Revision, forward};

pub(super) struct Strided<'a> {
    pub grid: &'a Structured<'a>,
    pub stride: usize,
}

impl Strided<'_> {
    fn load<'m>(&'m self, cell: Option<[usize; 3]>, element: &mut Element<'m>) -> bool {
        let Some(cell) = cell else { return false };
        self.grid.load(cell, self.stride, element);
        true
    }
}

impl Mesh3d for Strided<'_> {
    forward!(self.grid => fields, boundary_names, precision);

    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.load((!self.grid.cells.contains(&0)).then_some([0; 3]), element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        let [i, j, k, _] = element.position;
        let stride = self.stride;
        let exists =
            |cell: &[usize; 3]| cell.iter().zip(self.grid.cells).all(|(&at, cells)| at < cells);
        self.load(
            [[i + stride, j, k], [0, j + stride, k], [0, 0, k + stride]].into_iter().find(exists),
            element,
        )
    }

    fn neighbour<'m>(
        &'m self,
        element: &Element<'m>,
        face: usize,
        which: Neighbour,
        neighbour: &mut Element<'m>,
    ) -> Across {
        let cell = self.grid.across(element, face, self.stride);
        if which != Neighbour::Next && self.load(cell, neighbour) {
            Across::Element
        } else {
            Across::Nothing
        }
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        self.grid.across(element, face, self.stride).is_none().then(|| self.grid.side(face))
    }

    fn revision(&self) -> Option<Revision> {
        Some(stamp::of_view(self.grid.revision()?, self.stride as u64))
    }
}
