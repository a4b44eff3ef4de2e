//! The cells of a Medit file, section by section, and the order of their nodes.

use super::sections::KeywordReader;
use crate::io::cursor::Cursor;
use crate::io::error::{Error, Result, ensure};
use crate::io::node_order::match_nodes;
use crate::io::piece::Shape;
use crate::mesh::{CORNERS, ElementDescription, Point};
use crate::shape::{Curved, Family, NodeOrder};

/// How many cells are tried for one that is straight enough to show the order of its nodes.
const CELLS_TRIED: usize = 64;

/// The cells of one section.
pub(super) struct CellSection {
    pub(super) family: Family,
    pub(super) shape: Shape,
    pub(super) nodes: Vec<u32>,
    pub(super) references: Vec<i32>,
}

fn curved(family: Family, order: u32) -> Result<Curved> {
    // VTK's order is the usual one, but VTK has no 14-node pyramid.
    let nodes = if family == Family::Pyramid { NodeOrder::Gmsh } else { NodeOrder::Vtk };
    Curved::lagrange(family, order, nodes).map_err(Error::unsupported)
}

impl CellSection {
    /// `points` is the number of vertices, or the most there can be if those are still to come.
    pub(super) fn read(
        family: Family,
        order: u32,
        points: usize,
        sections: &KeywordReader,
        cursor: &mut Cursor,
    ) -> Result<Self> {
        let shape = if order == 1 { family.into() } else { Shape::Curved(curved(family, order)?) };
        let mut nodes = Vec::new();
        let mut references = Vec::new();
        for _ in 0..cursor.count(sections.integer)? {
            for _ in 0..shape.node_count() {
                nodes.push(cursor.index(sections.integer, "vertex", points)?);
            }
            references.push(cursor.number(sections.integer)?);
        }
        Ok(Self { family, shape, nodes, references })
    }

    /// Brings the nodes into the shape's order. Without a `stated` one, programs agree on that for
    /// simplices and quadrilaterals only, so other solids must show it by their geometry.
    pub(super) fn reorder(&mut self, stated: Option<&Vec<usize>>, points: &[Point]) -> Result<()> {
        let Shape::Curved(shape) = &self.shape else { return Ok(()) };
        let width = shape.node_count();
        let is_agreed =
            !matches!(self.family, Family::Hexahedron | Family::Prism | Family::Pyramid);
        let shown = |cell: &[u32]| {
            let listed = cell.iter().map(|&node| points.get(node as usize).copied());
            let listed: Vec<Point> = listed.collect::<Option<_>>()?;
            match_nodes(shape, &listed[..shape.reference().vertex_count()], &listed)
        };
        let order = match stated {
            Some(order) => order.clone(),
            None if is_agreed || self.nodes.is_empty() => return Ok(()),
            None => {
                let order = self.nodes.chunks(width).take(CELLS_TRIED).find_map(shown);
                let cause = format!("no {} shows the order of its nodes", shape.name());
                order.ok_or_else(|| Error::malformed(cause))?
            }
        };
        let cells = self.nodes.chunks(width);
        self.nodes = cells.flat_map(|cell| order.iter().map(|&node| cell[node])).collect();
        Ok(())
    }
}

/// Reads a table that gives each node's place in the cell, as whole numbers up to the order, and
/// returns where the file lists each node of the shape.
pub(super) fn read_ordering(
    family: Family,
    order: u32,
    sections: &KeywordReader,
    cursor: &mut Cursor,
) -> Result<Vec<usize>> {
    // A triangle's place has a barycentric coordinate first, which the others imply.
    let (implied, corners): (usize, &[usize]) = match family {
        Family::Segment => (0, &[0, 1]),
        Family::Triangle => (1, &[0, 1, 3]),
        Family::Quadrilateral => (0, &[0, 1, 2, 3]),
        Family::Tetrahedron => (1, &[0, 1, 3, 4]),
        Family::Pyramid => (0, &[0, 1, 2, 3, 4]),
        Family::Prism => (1, &[0, 1, 3, 4, 5, 7]),
        Family::Hexahedron => (0, &[0, 1, 2, 3, 4, 5, 6, 7]),
    };
    let shape = curved(family, order)?;
    let count = cursor.count(sections.integer)?;
    ensure!(count == shape.node_count(), "a {} does not have {count} nodes", shape.name());
    let mut places = Vec::new();
    for _ in 0..count {
        cursor.numbers::<f64>(sections.integer, implied)?;
        let place = cursor.point(sections.integer, family.reference().dimension())?;
        places.push(place.map(|steps| steps / f64::from(order)));
    }
    let vertices: Vec<Point> =
        corners.iter().map(|&corner| CORNERS[corner].map(|step| step as f64)).collect();
    match_nodes(&shape, &vertices, &places)
        .ok_or_else(|| Error::malformed("the table does not list each node once"))
}
