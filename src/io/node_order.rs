//! The order in which a file lists the nodes of a curved cell, found from where they lie.

use glam::DVec3;

use crate::mesh::{Element, ElementDescription, Point};
use crate::shape::Curved;

/// For each node of `shape`, which of the `listed` points is nearest to where that node lies on
/// the straight cell with these `vertices`. `None` unless that uses each point once.
pub(super) fn match_nodes(
    shape: &Curved,
    vertices: &[Point],
    listed: &[Point],
) -> Option<Vec<usize>> {
    let mut straight = Element::new();
    straight.set_points(0, shape.family().linear(), vertices);
    let nearest = |node: usize| {
        let expected = DVec3::from(straight.coord_to_world(shape.node_coord(node)));
        let gap = |&candidate: &usize| expected.distance(listed[candidate].into());
        (0..listed.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))
    };
    let order: Vec<usize> = (0..shape.node_count()).map(nearest).collect::<Option<_>>()?;
    (0..listed.len()).all(|point| order.contains(&point)).then_some(order)
}
