//! A mesh as finite-element programs list it: nodes and elements that bear numbers, come in any
//! order, and are gathered into named sets by those numbers.

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::cursor;
use super::error::{Error, Result, ensure};
use super::number::Values;
use super::numbering::Numbering;
use super::piece::{Cells, FileNumbers, Piece, PieceGeometry, Shape, Site, Variable};
use crate::mesh::{Point, Region};
use crate::shape::Family;

/// How the name begins of a field that marks a set of nodes.
pub(crate) const NODE_SET_PREFIX: &str = "node set ";

/// Evenly spaced numbers. Not all of them need be in use.
#[derive(Clone, Copy)]
pub(super) struct NumberRange {
    pub(super) first: i64,
    pub(super) last: i64,
    /// One or more.
    pub(super) step: u64,
}

impl NumberRange {
    pub(super) fn single(number: i64) -> Self {
        Self { first: number, last: number, step: 1 }
    }

    fn len(self) -> usize {
        if self.last < self.first {
            return 0;
        }
        ((self.last.abs_diff(self.first) / self.step) as usize).saturating_add(1)
    }

    fn contains(self, number: i64) -> bool {
        (self.first..=self.last).contains(&number)
            && number.abs_diff(self.first).is_multiple_of(self.step)
    }
}

/// The numbers of nodes or of elements, in the file's order.
#[derive(Clone, Default)]
pub(super) struct NumberIndex {
    pub(super) numbers: Vec<i64>,
    positions: Numbering,
}

impl NumberIndex {
    fn push(&mut self, number: i64) {
        self.positions.insert(number, self.numbers.len());
        self.numbers.push(number);
    }

    #[inline]
    pub(super) fn position(&self, number: i64) -> Option<usize> {
        self.positions.get(number).map(|position| position as usize)
    }

    /// The positions of those numbers of a range that are in use.
    pub(super) fn positions(&self, range: NumberRange, budget: &mut Budget) -> Result<Vec<usize>> {
        let count = self.numbers.len();
        budget.spend(range.len().min(count), "the sets")?;
        if range.len() > count {
            return Ok((0..count).filter(|&i| range.contains(self.numbers[i])).collect());
        }
        let number = |i: usize| range.first.wrapping_add_unsigned(i as u64 * range.step);
        Ok((0..range.len()).filter_map(|i| self.position(number(i))).collect())
    }
}

/// Nodes and elements. An element may name nodes that come after it.
#[derive(Clone, Default)]
pub(super) struct NumberedMesh {
    pub(super) points: Vec<Point>,
    pub(super) nodes: NumberIndex,
    pub(super) elements: NumberIndex,
    /// For each element, its family and where its nodes end in `connectivity`.
    ends: Vec<(Family, usize)>,
    connectivity: Vec<i64>,
}

impl NumberedMesh {
    /// Adds a node, or moves the one that has this number.
    pub(super) fn add_node(&mut self, number: i64, point: Point) -> Result<()> {
        let point = cursor::finite(point)?;
        match self.nodes.position(number) {
            Some(position) => self.points[position] = point,
            None => {
                self.nodes.push(number);
                self.points.push(point);
            }
        }
        Ok(())
    }

    /// Adds a linear or quadratic element, with its nodes in VTK's order.
    pub(super) fn add_element(&mut self, number: i64, family: Family, nodes: &[i64]) -> Result<()> {
        ensure!(self.elements.position(number).is_none(), "element {number} is defined twice");
        self.elements.push(number);
        self.connectivity.extend(nodes);
        self.ends.push((family, self.connectivity.len()));
        Ok(())
    }

    /// The position in space of the node with this number.
    pub(super) fn point(&self, number: i64) -> Result<Point> {
        let missing = || Error::malformed(format_args!("node {number} is not defined"));
        Ok(self.points[self.nodes.position(number).ok_or_else(missing)?])
    }

    /// The family and the node numbers of the element at a position.
    pub(super) fn element(&self, position: usize) -> (Family, &[i64]) {
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before].1);
        let (family, end) = self.ends[position];
        (family, &self.connectivity[start..end])
    }

    /// How many numbers it holds, roughly.
    pub(super) fn size(&self) -> usize {
        4 * self.points.len() + self.connectivity.len()
    }
}

/// Turns the quadratic hexahedra and prisms of Nastran and CalculiX into VTK's order. Those list
/// the nodes of the rising edges before the nodes of the top.
pub(super) fn put_rising_edges_last(family: Family, nodes: &mut [i64]) {
    match (family, nodes.len()) {
        (Family::Hexahedron, 20) => nodes[12..].rotate_left(4),
        (Family::Prism, 15) => nodes[9..].rotate_left(3),
        _ => {}
    }
}

/// Several meshes side by side, which keep their own nodes and numbers.
#[derive(Default)]
pub(super) struct CombinedMesh {
    points: Vec<Point>,
    cells: Cells,
    node_numbers: Vec<i64>,
    element_numbers: Vec<i64>,
    /// Making a curved shape is costly, so each is made once.
    kinds: FxHashMap<(Family, usize), u32>,
}

/// Where a mesh begins in a [`CombinedMesh`].
#[derive(Clone, Copy)]
pub(super) struct Offsets {
    pub(super) point: usize,
    pub(super) cell: usize,
}

impl CombinedMesh {
    pub(super) fn add(&mut self, mesh: &NumberedMesh) -> Result<Offsets> {
        let offsets = Offsets { point: self.points.len(), cell: self.cells.len() };
        let mut indices = Vec::new();
        for (position, number) in mesh.elements.numbers.iter().enumerate() {
            let (family, nodes) = mesh.element(position);
            indices.clear();
            for &node in nodes {
                let Some(index) = mesh.nodes.position(node) else {
                    let cause = format!("element {number} names node {node}, which is not defined");
                    return Err(Error::malformed(cause));
                };
                indices.push((offsets.point + index) as u32);
            }
            let kind = *self.kinds.entry((family, nodes.len())).or_insert_with(|| {
                let shape = Shape::with_nodes(family, nodes.len());
                self.cells.kind(&shape.expect("readers list only the counts that shapes have"))
            });
            self.cells.push(kind, indices.iter().copied());
        }
        self.points.extend(&mesh.points);
        self.node_numbers.extend(&mesh.nodes.numbers);
        self.element_numbers.extend(&mesh.elements.numbers);
        Ok(offsets)
    }

    pub(super) fn into_piece(self) -> Result<Piece> {
        ensure!(self.cells.len() > 0, "the file has no elements of a supported type");
        let mut piece = Piece::new(PieceGeometry::Cells(self.points, self.cells), Vec::new())?;
        piece.node_numbers = FileNumbers::listed(self.node_numbers);
        piece.element_numbers = FileNumbers::listed(self.element_numbers);
        Ok(piece)
    }
}

/// Makes a region of a set of cells. A set of cells that lie one dimension below the mesh also
/// gives `tag` to the faces that they cover, in place of any earlier set. Returns whether it did.
pub(super) fn add_element_set(
    piece: &mut Piece,
    name: &str,
    tag: i32,
    members: Vec<usize>,
) -> bool {
    let PieceGeometry::Cells(_, cells) = &piece.geometry else { return false };
    let Some(dimension) = members.iter().map(|&cell| cells.shape(cell).dimension()).max() else {
        return false;
    };
    let covers_faces = dimension + 1 == cells.dimension();
    if covers_faces {
        piece.tags.resize(cells.len(), 0);
        for &cell in &members {
            piece.tags[cell] = tag;
        }
        piece.name_tag(dimension, tag, name);
    }
    piece.regions.push(Region::new(name, members));
    covers_faces
}

/// A set of points as a field that is one on them, and zero elsewhere. An empty set, and one that
/// holds all points, tell nothing and make no field.
pub(super) fn node_set(
    name: &str,
    mut members: Vec<usize>,
    point_count: usize,
    budget: &mut Budget,
) -> Result<Option<Variable>> {
    members.sort_unstable();
    members.dedup();
    if members.is_empty() || members.len() == point_count {
        return Ok(None);
    }
    // The budget counts in numbers of eight bytes, and this field has one byte for each point.
    budget.spend(point_count / 8, "the node sets")?;
    Ok(Some(Variable::new(format!("{NODE_SET_PREFIX}{name}"), Site::Point, 1, move |_| {
        let mut values = vec![0; point_count];
        for &point in &members {
            values[point] = 1;
        }
        Ok(Values::U8(values))
    })))
}
