//! The cells of an unstructured mesh, in the layouts in which solvers keep them.

mod block;
mod indices;
mod shapes;

use std::borrow::Cow;

use super::{ArrayView, GridError, check_length};
use crate::mesh::ElementDescription;
pub(super) use block::{BlockSurvey, CellBlock, Sizes};
pub(super) use indices::Indices;
pub(super) use shapes::{BoxedShape, Shapes};

/// A block of cells in another language's arrays, for [`Unstructured::from_views`].
///
/// Until they are given a shape, cells of 4, 5, 6 and 8 nodes are the stock solids.
///
/// [`Unstructured::from_views`]: super::Unstructured::from_views
pub struct Cells<'a> {
    nodes: ArrayView<'a>,
    layout: CellLayout<'a>,
    shapes: Shapes<'a>,
    base: usize,
    order: Option<Cow<'a, [usize]>>,
}

crate::debug::debug_by!(Cells<'a> { nodes, base, order });

enum CellLayout<'a> {
    Rows,
    Offsets(ArrayView<'a>),
    Prefixed { cells: usize },
}

impl<'a> Cells<'a> {
    /// A row of nodes for each cell.
    pub fn fixed(nodes: ArrayView<'a>) -> Self {
        Self::new(nodes, CellLayout::Rows)
    }

    /// Cell `i` has the nodes from offset `i` up to offset `i + 1`. The first offset, which is 0 in
    /// C and 1 in Fortran, stands for the start of `nodes`.
    pub fn offsets(offsets: ArrayView<'a>, nodes: ArrayView<'a>) -> Self {
        Self::new(nodes, CellLayout::Offsets(offsets))
    }

    /// So many `cells`, each as its number of nodes followed by those, as VTK has long stored them.
    pub fn count_prefixed(cells: usize, nodes: ArrayView<'a>) -> Self {
        Self::new(nodes, CellLayout::Prefixed { cells })
    }

    fn new(nodes: ArrayView<'a>, layout: CellLayout<'a>) -> Self {
        Self { nodes, layout, shapes: Shapes::Solids, base: 0, order: None }
    }

    /// Gives all cells one shape.
    pub fn with_shape(self, shape: impl ElementDescription + 'a) -> Self {
        Self { shapes: Shapes::One(Box::new(shape)), ..self }
    }

    /// Gives all cells one of VTK's types: any whose shape follows from its number of nodes, which
    /// leaves out strips, chains and polyhedra.
    pub fn with_vtk_type(self, code: u8) -> Self {
        Self { shapes: Shapes::VtkType(code), ..self }
    }

    /// Gives each cell a [VTK type](Self::with_vtk_type) of its own.
    pub fn with_vtk_types(self, codes: ArrayView<'a>) -> Self {
        Self { shapes: Shapes::VtkTypes(codes), ..self }
    }

    /// Makes cell `i` a `shapes[kinds[i]]`. There must be a kind for each cell.
    pub(crate) fn with_kinds(self, kinds: &'a [u32], shapes: &'a [BoxedShape<'a>]) -> Self {
        let shapes = shapes.iter().map(|shape| Box::new(&**shape) as BoxedShape).collect();
        Self { shapes: Shapes::Listed { kinds: kinds.into(), shapes }, ..self }
    }

    /// Sets the index of the first point, which is 1 in Fortran.
    pub fn counting_from(self, base: usize) -> Self {
        Self { base, ..self }
    }

    /// Says that node `k` of the shape is stored in place `order[k]` of each cell, counted from 0.
    pub fn with_node_order(self, order: impl Into<Cow<'a, [usize]>>) -> Self {
        Self { order: Some(order.into()), ..self }
    }

    /// Checks all that takes no look at the cells.
    pub(super) fn into_block(self) -> Result<CellBlock<'a, u32>, GridError> {
        let Self { nodes, layout, shapes, base, order } = self;
        nodes.check_integers("the connectivity")?;
        if !matches!(layout, CellLayout::Rows) {
            nodes.check_is_list("the connectivity")?;
        }
        if nodes.columns() == 0 && nodes.rows() > 0 {
            return Err(GridError::Columns { what: "the connectivity", found: 0, needed: "some" });
        }
        let (cells, sizes) = match layout {
            CellLayout::Rows => (nodes.rows(), Sizes::Fixed(nodes.columns())),
            CellLayout::Prefixed { cells } => (cells, Sizes::Prefixed),
            CellLayout::Offsets(offsets) => {
                offsets.check_integers("the offsets")?;
                offsets.check_is_list("the offsets")?;
                let cells = offsets.rows().saturating_sub(1);
                let origin = if cells > 0 { offsets.get(0) } else { 0 };
                // A list of the cells' ends, as in VTK's XML files, would else be read askew.
                if origin > 1 {
                    return Err(GridError::FirstOffset { found: offsets.get::<f64>(0) as i64 });
                }
                (cells, Sizes::Offsets { offsets: Indices::from_view(offsets), origin })
            }
        };
        if let Shapes::VtkTypes(codes) = &shapes {
            codes.check_integers("the cell types")?;
            codes.check_is_list("the cell types")?;
            check_length("the list of cell types", codes.rows(), cells)?;
        }
        Ok(CellBlock {
            base,
            order,
            ..CellBlock::new(cells, Indices::from_view(nodes), sizes, shapes)
        })
    }
}
