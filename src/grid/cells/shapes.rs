//! The ways in which a block of cells says what shape each has.

use std::borrow::Cow;

use crate::grid::{ArrayView, GridError};
use crate::mesh::ElementDescription;
use crate::shape::{Hexahedron, NodeOrder, Prism, Pyramid, Tetrahedron, vtk};

pub(in crate::grid) type BoxedShape<'a> = Box<dyn ElementDescription + 'a>;

pub(in crate::grid) enum Shapes<'a> {
    /// The stock solids, by their number of nodes.
    Solids,
    One(BoxedShape<'a>),
    Listed {
        kinds: Cow<'a, [u32]>,
        shapes: Vec<BoxedShape<'a>>,
    },
    VtkType(u8),
    VtkTypes(ArrayView<'a>),
}

/// The descriptions for the VTK types and sizes that a block has. There are few, so they are a list.
#[derive(Default)]
pub(super) struct VtkShapes(Vec<VtkShape>);

struct VtkShape {
    code: usize,
    nodes: usize,
    description: BoxedShape<'static>,
}

/// What a cell's entry in [`Shapes`] comes to.
#[derive(Clone, Copy)]
pub(in crate::grid) struct CellShape<'s> {
    pub description: &'s dyn ElementDescription,
    /// Whether its corners are counted in binary, as a pixel's or a voxel's, and not around it.
    pub is_binary: bool,
}

impl CellShape<'_> {
    pub fn is(self, other: Self) -> bool {
        std::ptr::eq(self.description, other.description) && self.is_binary == other.is_binary
    }
}

impl Shapes<'_> {
    /// Whether cells of the same size have the same shape.
    pub(super) fn follow_from_size(&self) -> bool {
        matches!(self, Self::Solids | Self::One(_) | Self::VtkType(_))
    }

    #[inline]
    fn vtk_code(&self, cell: usize) -> Option<usize> {
        match self {
            Self::VtkType(code) => Some(usize::from(*code)),
            Self::VtkTypes(codes) => Some(codes.get(cell)),
            _ => None,
        }
    }

    /// The shape of a cell with so many nodes, once it is [prepared](Self::prepare).
    #[inline]
    pub(super) fn get<'s>(
        &'s self,
        cell: usize,
        nodes: usize,
        known: &'s VtkShapes,
    ) -> Option<CellShape<'s>> {
        let description: &dyn ElementDescription = match (self, nodes) {
            (Self::One(shape), _) => &**shape,
            (Self::Listed { kinds, shapes }, _) => &**shapes.get(kinds[cell] as usize)?,
            (Self::Solids, 4) => &Tetrahedron,
            (Self::Solids, 5) => &Pyramid,
            (Self::Solids, 6) => &Prism,
            (Self::Solids, 8) => &Hexahedron,
            (Self::Solids, _) => return None,
            (Self::VtkType(_) | Self::VtkTypes(_), _) => {
                let code = self.vtk_code(cell)?;
                let shape = known.0.iter().find(|own| own.code == code && own.nodes == nodes)?;
                let is_binary = matches!(u8::try_from(code), Ok(vtk::PIXEL | vtk::VOXEL));
                return Some(CellShape { description: &*shape.description, is_binary });
            }
        };
        Some(CellShape { description, is_binary: false })
    }

    /// Makes the description for a cell that [`get`](Self::get) has none for, or says why there is
    /// none. `element` is the cell's number in the whole mesh.
    pub(super) fn prepare(
        &self,
        cell: usize,
        element: usize,
        nodes: usize,
        known: &mut VtkShapes,
    ) -> Result<(), GridError> {
        if let Self::Listed { kinds, shapes } = self {
            return Err(GridError::UnknownKind {
                element,
                kind: kinds[cell],
                shapes: shapes.len(),
            });
        }
        let Some(code) = self.vtk_code(cell) else {
            return Err(GridError::UnknownSolid { element, found: nodes });
        };
        let shape = u8::try_from(code).ok().and_then(|code| {
            vtk::shape(code, nodes, None, NodeOrder::Vtk).and_then(vtk::VtkCell::describe)
        });
        let description = shape.ok_or(GridError::VtkType { element, code: code as i64, nodes })?;
        known.0.push(VtkShape { code, nodes, description });
        Ok(())
    }
}
