//! The polynomial degree of a formula, which refinement and quadrature go by.

use super::program::Program;
use super::term::{Binary, Leaf, Operation, Order};

/// Degrees of products are capped at this, which is beyond any that is resolved, so that they
/// cannot overflow.
const MAX_DEGREE: u32 = 24;

/// What the degree of a formula depends on, besides its sources.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshDegree {
    /// The highest degree of any element's map.
    pub degree: u32,
    /// Whether all elements are straight simplices, on which a derivative lowers the degree.
    pub is_affine: bool,
    /// Whether there are so few elements that a formula may do much within one.
    pub is_coarse: bool,
}

/// The degree of a function in local coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Degree {
    /// The degree of a polynomial, or else that of the polynomials that go into the function.
    pub nominal: u32,
    pub is_polynomial: bool,
}

impl Degree {
    const CONSTANT: Self = Self { nominal: 0, is_polynomial: true };

    /// The degree of a program whose sources have these.
    pub(super) fn of(program: &Program, sources: &[u32], mesh: MeshDegree) -> Self {
        let derivative = |degree: u32, order: Order| {
            let lost = if mesh.is_affine { order.iter().sum::<u8>() } else { 0 };
            Self { nominal: degree.saturating_sub(lost.into()), is_polynomial: true }
        };
        let mut degrees: Vec<Self> = Vec::with_capacity(program.operations.len());
        for operation in &program.operations {
            let operands = operation.operands().iter().map(|&operand| degrees[operand]);
            let highest = operands.fold(Self::CONSTANT, Self::max);
            let degree = match *operation {
                Operation::Constant(_) => Self::CONSTANT,
                Operation::Read { leaf, .. } => match leaf {
                    Leaf::Source { source, order } => derivative(sources[source], order),
                    Leaf::Position(order) => derivative(mesh.degree, order),
                    Leaf::InverseJacobian => Self { nominal: 0, is_polynomial: mesh.is_affine },
                },
                Operation::Binary(Binary::Add | Binary::Subtract, _) => highest,
                Operation::Binary(Binary::Multiply | Binary::Chain, [a, b]) => Self {
                    nominal: (degrees[a].nominal + degrees[b].nominal).min(MAX_DEGREE),
                    ..highest
                },
                Operation::Binary(Binary::Divide, [_, condition])
                | Operation::Select([condition, _, _])
                    if degrees[condition] == Self::CONSTANT =>
                {
                    highest
                }
                _ => Self { is_polynomial: highest == Self::CONSTANT, ..highest },
            };
            degrees.push(degree);
        }
        program.outputs.iter().map(|&output| degrees[output]).fold(Self::CONSTANT, Self::max)
    }

    fn max(self, other: Self) -> Self {
        Self {
            nominal: self.nominal.max(other.nominal),
            is_polynomial: self.is_polynomial && other.is_polynomial,
        }
    }

    /// A degree that resolves the function for display, given the highest of its `data`.
    ///
    /// Display samples each element by the cube of the degree. On a fine mesh whatever is made
    /// from the data is nearly as smooth as they are, and one degree more shows where it bends.
    pub(super) fn resolving(self, data: u32, mesh: MeshDegree) -> u32 {
        let affordable = if mesh.is_coarse { data + 3 } else { data + 1 };
        if self.is_polynomial { self.nominal.min(affordable) } else { affordable }
    }
}
