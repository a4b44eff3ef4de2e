//! The VTK cell type for an element description.
//!
//! A description is matched by where its nodes lie, so it need not be one of ours. A curved shape
//! that VTK lacks is sampled into the Lagrange cell that contains it.

use crate::io::listed::{self, NodeSource};
use crate::io::piece::Shape;
use crate::io::vtk::types::{self, FAMILIES, POLYGON, POLYHEDRON, SPECIAL};
use crate::mesh::{ElementDescription, node_at};
use crate::shape::{Curved, Family, NodeOrder, prism_faces};

const VERTEX: u8 = 1;
const LINE: u8 = 3;
const PENTAGONAL_PRISM: u8 = 15;
const HEXAGONAL_PRISM: u8 = 16;
const TRIQUADRATIC_PYRAMID: u8 = 37;
pub(super) const LAGRANGE_HEXAHEDRON: u8 = 72;

/// The cell type, and where each of its nodes comes from.
pub(super) fn plan(description: &dyn ElementDescription) -> (u8, Vec<NodeSource>) {
    let own_family = Family::of(description);
    let Some(&(family, [linear, quadratic, lagrange])) =
        FAMILIES.iter().find(|(family, _)| Some(*family) == own_family)
    else {
        return (polytope_type(description), listed::vertices(description));
    };
    let count = description.node_count();
    let degree = description.parametric_degree().min(Curved::MAX_DEGREE);
    if count == description.reference().vertex_count() && degree <= 1 {
        return (linear, listed::vertices(description));
    }
    let as_type = |cell_type, count| Some((cell_type, sources(description, cell_type, count)?));
    let is_exact = |(_, nodes): &(u8, Vec<NodeSource>)| {
        nodes.len() == count && nodes.iter().all(|node| matches!(node, NodeSource::Own(_)))
    };
    let candidates = [quadratic].into_iter().chain(SPECIAL).chain([lagrange]);
    let exact = candidates.filter_map(|cell_type| as_type(cell_type, count)).find(is_exact);
    let sampled = || match family {
        Family::Pyramid => as_type(TRIQUADRATIC_PYRAMID, 0),
        _ => as_type(lagrange, Curved::lagrange(family, degree, NodeOrder::Vtk).ok()?.node_count()),
    };
    exact.or_else(sampled).unwrap_or_else(|| (linear, listed::vertices(description)))
}

fn polytope_type(description: &dyn ElementDescription) -> u8 {
    let reference = description.reference();
    match (reference.dimension(), reference.vertex_count()) {
        (0, _) => VERTEX,
        (1, _) => LINE,
        (2, _) => POLYGON,
        (_, 10) if reference.faces().eq(&prism_faces(5)) => PENTAGONAL_PRISM,
        (_, 12) if reference.faces().eq(&prism_faces(6)) => HEXAGONAL_PRISM,
        _ => POLYHEDRON,
    }
}

/// The nodes of a curved cell type with `count` points, if it is of the description's family.
fn sources(
    description: &dyn ElementDescription,
    cell_type: u8,
    count: usize,
) -> Option<Vec<NodeSource>> {
    let Shape::Curved(target) = types::shape(cell_type, count, None, NodeOrder::Vtk)? else {
        return None;
    };
    if Some(target.family()) != Family::of(description) {
        return None;
    }
    // Of control points, only the vertices lie on the element.
    let usable = if description.has_control_points() {
        description.reference().vertex_count()
    } else {
        description.node_count()
    };
    let source = |node: usize| {
        let coord = target.node_coord(node);
        match node_at(description, coord) {
            Some(own) if own < usable => NodeSource::Own(own),
            _ => NodeSource::At(coord.into()),
        }
    };
    Some((0..target.node_count()).map(source).collect())
}
