//! Blocks of an unstructured mesh's cells.

use std::ffi::c_int;

use super::shapes::Shapes;
use crate::array::{Array, ForeignArray};
use crate::pointer::{Given, Record};
use crate::status::{Failure, Result};

#[repr(C)]
pub struct Cells {
    size: usize,
    shape: c_int,
    base: c_int,
    nodes: Given<Array>,
    offsets: Given<Array>,
    prefixed_count: usize,
    shapes: Given<Array>,
    order: Given<c_int>,
    order_count: usize,
}

// SAFETY: It starts with its size, and has only numbers and pointers.
unsafe impl Record for Cells {}

/// What a mesh keeps of [`Cells`].
pub struct CellBlock {
    shape: c_int,
    base: usize,
    nodes: ForeignArray,
    offsets: Option<ForeignArray>,
    prefixed_count: usize,
    vtk_types: Option<ForeignArray>,
    order: Vec<usize>,
}

/// Numbers of nodes or vertices within one element.
pub fn local_numbers(numbers: Given<c_int>, name: &str, count: usize) -> Result<Vec<usize>> {
    let negative = |number| Failure::argument(format!("`{name}` has the negative entry {number}"));
    let numbers = numbers.slice(name, count)?.iter();
    numbers.map(|&number| usize::try_from(number).map_err(|_| negative(number))).collect()
}

impl CellBlock {
    pub fn new(cells: &Cells) -> Result<Self> {
        if !matches!(cells.base, 0 | 1) {
            return Err(Failure::argument(format!("`base` is {}, not 0 or 1", cells.base)));
        }
        if !cells.offsets.is_null() && cells.prefixed_count > 0 {
            return Err(Failure::argument("give `offsets` or `prefixed_count`, not both"));
        }
        if !cells.shapes.is_null() && cells.shape != 0 {
            return Err(Failure::argument("give `shape` or `shapes`, not both"));
        }
        if !cells.order.is_null() && cells.order_count == 0 {
            return Err(Failure::argument("`order` needs its `order_count`"));
        }
        Ok(Self {
            shape: cells.shape,
            base: cells.base as usize,
            nodes: ForeignArray::read(cells.nodes, "nodes")?,
            offsets: ForeignArray::read_optional(cells.offsets, "offsets")?,
            prefixed_count: cells.prefixed_count,
            vtk_types: ForeignArray::read_optional(cells.shapes, "shapes")?,
            order: local_numbers(cells.order, "order", cells.order_count)?,
        })
    }

    pub fn borrow<'a>(&'a self, shapes: &'a Shapes) -> Result<vinea::grid::Cells<'a>> {
        use vinea::grid::Cells;

        let nodes = self.nodes.view()?;
        let mut cells = match &self.offsets {
            Some(offsets) => Cells::offsets(offsets.view()?, nodes),
            None if self.prefixed_count > 0 => Cells::count_prefixed(self.prefixed_count, nodes),
            None => Cells::fixed(nodes),
        };
        if !self.order.is_empty() {
            cells = cells.with_node_order(self.order.as_slice());
        }
        if let Some(vtk_types) = &self.vtk_types {
            cells = cells.with_vtk_types(vtk_types.view()?);
        }
        let cells = match (shapes.get(self.shape), u8::try_from(self.shape)) {
            (Some(shape), _) => cells.with_shape(shape),
            (None, Ok(0)) => cells,
            (None, Ok(vtk_type)) => cells.with_vtk_type(vtk_type),
            (None, Err(_)) => return Err(Failure::constant("shape", self.shape)),
        };
        Ok(cells.counting_from(self.base))
    }
}
