//! Blueprint's three kinds of coordinate set.

use super::node::Node;
use crate::grid::{ArrayView, GridError, Structured};
use crate::io::error::Result;
use crate::mesh::Point;

const AXES: [&str; 3] = ["x", "y", "z"];
pub(super) const INDICES: [&str; 3] = ["i", "j", "k"];

pub(super) enum Coordset<'n> {
    Uniform { size: [usize; 3], origin: Point, spacing: Point },
    Rectilinear(Box<[ArrayView<'n>; 3]>),
    Explicit(ArrayView<'n>),
}

impl<'n> Coordset<'n> {
    pub fn read(node: &'n Node<'n>) -> Result<Self> {
        match node.need("type")?.text()? {
            "uniform" => {
                let dims = node.need("dims")?;
                dims.need("i")?;
                Ok(Self::Uniform {
                    size: triple(Some(dims), INDICES, 1, Node::count)?,
                    origin: triple(node.get("origin"), AXES, 0.0, Node::number)?,
                    spacing: triple(node.get("spacing"), ["dx", "dy", "dz"], 1.0, Node::number)?,
                })
            }
            "rectilinear" => {
                let unused = ArrayView::from_slice(&[0.0], 1)?;
                let axes = triple(Some(node.need("values")?), AXES, unused, Node::numbers)?;
                Ok(Self::Rectilinear(Box::new(axes)))
            }
            "explicit" => explicit_points(node.need("values")?).map(Self::Explicit),
            other => Err(node.refusal(format_args!("{other:?} is no type of coordinate set"))),
        }
    }

    /// The grid of an implicit set, or of an explicit one with so many points along each index.
    pub fn grid(
        &self,
        explicit_size: [usize; 3],
    ) -> std::result::Result<Structured<'n>, GridError> {
        match self {
            Self::Uniform { size, origin, spacing } => {
                Structured::uniform(*size, *origin, *spacing)
            }
            Self::Rectilinear(axes) => Structured::rectilinear_from_views((**axes).clone()),
            Self::Explicit(points) => {
                Structured::curvilinear_from_view(explicit_size, points.clone())
            }
        }
    }

    /// The number of points along each index. An explicit set is one list.
    pub fn size(&self) -> [usize; 3] {
        match self {
            Self::Uniform { size, .. } => *size,
            Self::Rectilinear(axes) => axes.each_ref().map(ArrayView::rows),
            Self::Explicit(points) => [points.rows(), 1, 1],
        }
    }
}

/// The children of a node that go by three names, with a default for each that is missing.
pub(super) fn triple<'n, T: Clone>(
    node: Option<&'n Node<'n>>,
    names: [&str; 3],
    default: T,
    read: impl Fn(&'n Node<'n>) -> Result<T>,
) -> Result<[T; 3]> {
    let mut values = [default.clone(), default.clone(), default];
    for child in node.map_or(&[][..], Node::children) {
        // Cylindrical and spherical coordinates, and strided arrays, would else be misread.
        let Some(axis) = names.iter().position(|&name| name == child.name()) else {
            return Err(child.refusal(format_args!("Vinea reads only {} here", names.join(", "))));
        };
        values[axis] = read(child)?;
    }
    Ok(values)
}

fn explicit_points<'n>(values: &'n Node<'n>) -> Result<ArrayView<'n>> {
    let given = triple(Some(values), AXES, None, |axis| axis.numbers().map(Some))?;
    let Some(rows) = given.iter().flatten().next().map(ArrayView::rows) else {
        let none = values.numbers()?;
        if none.rows() > 0 {
            return Err(values.fault("this must have the children x, y and z"));
        }
        return Ok(none);
    };
    // With a stride of nothing, one zero stands for a whole column that is missing.
    let zeros = ArrayView::new(&[0], crate::grid::NumberType::U8, 0, &[rows, 1], &[0, 0])?;
    let columns = given.map(|axis| axis.unwrap_or_else(|| zeros.clone()));
    ArrayView::from_columns(columns).map_err(|cause| values.fault(cause))
}
