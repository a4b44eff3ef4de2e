//! The seven shapes that come in every degree.

use super::{Hexahedron, Prism, Pyramid, Quadrilateral, Segment, Tetrahedron, Triangle};
use crate::mesh::{ElementDescription, Reference};

/// A shape, whatever the degree of its map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Family {
    Segment,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
}

impl Family {
    /// Every family, by dimension and then by the number of vertices.
    pub const ALL: &[Self] = &[
        Self::Segment,
        Self::Triangle,
        Self::Quadrilateral,
        Self::Tetrahedron,
        Self::Pyramid,
        Self::Prism,
        Self::Hexahedron,
    ];

    /// The family whose reference polyhedron a description uses, if any.
    pub fn of(description: &dyn ElementDescription) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|family| std::ptr::eq(family.reference(), description.reference()))
    }

    /// The straight-edged member.
    pub fn linear(self) -> &'static dyn ElementDescription {
        match self {
            Self::Segment => &Segment,
            Self::Triangle => &Triangle,
            Self::Quadrilateral => &Quadrilateral,
            Self::Tetrahedron => &Tetrahedron,
            Self::Pyramid => &Pyramid,
            Self::Prism => &Prism,
            Self::Hexahedron => &Hexahedron,
        }
    }

    /// The reference polyhedron that all members share.
    pub fn reference(self) -> &'static Reference {
        self.linear().reference()
    }

    /// The straight-edged member, for a mesh to own.
    pub(crate) fn boxed(self) -> Box<dyn ElementDescription> {
        match self {
            Self::Segment => Box::new(Segment),
            Self::Triangle => Box::new(Triangle),
            Self::Quadrilateral => Box::new(Quadrilateral),
            Self::Tetrahedron => Box::new(Tetrahedron),
            Self::Pyramid => Box::new(Pyramid),
            Self::Prism => Box::new(Prism),
            Self::Hexahedron => Box::new(Hexahedron),
        }
    }
}
