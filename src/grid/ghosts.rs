//! The cells of a stock mesh that belong to another partition.

use super::{ArrayView, GridError, check_length};
use crate::mesh::Element;

/// A number for each cell, which is not zero for a ghost. The default has no ghosts.
#[derive(Default)]
pub(super) struct Ghosts<'a>(Option<ArrayView<'a>>);

impl<'a> Ghosts<'a> {
    pub fn new(mask: ArrayView<'a>, cells: usize) -> Result<Self, GridError> {
        mask.check_is_list("the ghost mask")?;
        check_length("the ghost mask", mask.rows(), cells)?;
        Ok(Self(Some(mask)))
    }

    pub fn is_given(&self) -> bool {
        self.0.is_some()
    }

    /// Whether any of some cells is a ghost.
    #[inline]
    pub fn are_among(&self, cells: &[usize]) -> bool {
        let Some(mask) = &self.0 else { return false };
        // A view is read many rows at a time, and so many fit on the stack.
        let mut marks = [0.0; 64];
        cells.chunks(marks.len()).any(|cells| {
            mask.gather(cells, 1, &mut marks);
            marks[..cells.len()].iter().any(|&mark| mark != 0.0)
        })
    }

    #[inline]
    pub fn mark(&self, element: &mut Element) {
        if self.0.as_ref().is_some_and(|mask| mask.get::<f64>(element.index()) != 0.0) {
            element.mark_ghost();
        }
    }
}
