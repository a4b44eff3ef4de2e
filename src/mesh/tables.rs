//! A mesh's positions and values, copied into plain arrays for other programs.

use super::{Field, Location, Mesh3d, Point, for_each_element};

/// The position of each vertex index, up to the highest in use. One that is not in use has NaN.
pub fn node_positions(mesh: &dyn Mesh3d) -> Vec<Point> {
    let mut positions = Vec::new();
    for_each_element(mesh, |element| {
        for (&index, point) in element.vertex_indices().iter().zip(element.points()) {
            row(&mut positions, index, 3).copy_from_slice(point);
        }
    });
    positions.as_chunks().0.to_vec()
}

/// A field's components for each vertex index, or for each element index if it lies on the
/// elements. An index that is not in use has NaN. Where the field jumps, the last element counts.
///
/// ```
/// use vinea::grid::{ArrayField, Structured};
/// use vinea::mesh::{node_positions, stored_values};
///
/// let rod = Structured::uniform([3, 1, 1], [0.0; 3], [0.5; 3])?;
/// let heat = ArrayField::on_vertices("heat", 1, vec![4.0, 5.0, 6.0]);
/// assert_eq!(stored_values(&rod, &heat), [4.0, 5.0, 6.0]);
/// assert_eq!(node_positions(&rod)[2], [1.0, 0.0, 0.0]);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
pub fn stored_values(mesh: &dyn Mesh3d, field: &dyn Field) -> Vec<f64> {
    let info = field.info();
    let mut values = Vec::new();
    for_each_element(mesh, |element| {
        if info.location == Location::Element {
            field.at_vertex(element, 0, row(&mut values, element.index(), info.components));
            return;
        }
        for (node, &index) in element.vertex_indices().iter().enumerate() {
            field.at_vertex(element, node, row(&mut values, index, info.components));
        }
    });
    values
}

/// A row of a table, which grows to hold it.
fn row(table: &mut Vec<f64>, index: usize, width: usize) -> &mut [f64] {
    let end = (index + 1) * width;
    if table.len() < end {
        table.resize(end, f64::NAN);
    }
    &mut table[end - width..end]
}
