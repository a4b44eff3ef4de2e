//! Text that belongs to a place in the picture. It is painted on top, so nothing hides it.

use crate::mesh::Point;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Annotation {
    /// A ring round a point, with the text beside it.
    Mark { point: Point, text: String },
    /// A line with a stroke across each end, and the text at its middle.
    Dimension { ends: [Point; 2], text: String },
}
