//! Ranges of a structured block's indices, and the cells that they make.

use super::Facet;
use crate::grid::GridError;
use crate::grid::derived::Nodes;
use crate::mesh::{Layout, Region, Topology};

/// The vertices from one corner of a box in index space to the opposite one, both included.
///
/// Where both have the same index, the range is a plane, a line or a vertex. Where `finish` is
/// the lower one, the range runs backwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IndexRange {
    pub(in crate::grid) start: [i64; 3],
    pub(in crate::grid) finish: [i64; 3],
    order: [usize; 3],
}

impl IndexRange {
    /// Indices count from one. One that the block does not use is 1.
    pub fn new(start: [i64; 3], finish: [i64; 3]) -> Self {
        Self { start, finish, order: [0, 1, 2] }
    }

    /// Which of the block's indices, 0 to 2, become the part's first, second and third.
    pub fn ordered(self, order: [usize; 3]) -> Self {
        Self { order, ..self }
    }
}

/// A vertex, as an element's index and its local number there.
#[derive(Clone, Copy)]
pub(in crate::grid) struct ElementCorner {
    pub element: usize,
    pub vertex: usize,
}

/// A range that is known to lie in its block.
#[derive(Clone, Debug)]
pub(crate) struct BlockRange {
    pub(super) name: String,
    /// The index of the block's first element.
    offset: usize,
    pub(in crate::grid) whole: Layout,
    pub(crate) part: Layout,
    ends: [[usize; 3]; 2],
    order: [usize; 3],
}

impl BlockRange {
    pub(crate) fn new(block: &Region, range: IndexRange) -> Result<Self, GridError> {
        let whole = block.layout.ok_or(GridError::NotStructured)?;
        let IndexRange { start, finish, order } = range;
        if !(0..3).all(|axis| order.contains(&axis)) {
            return Err(GridError::Order(order));
        }
        let place = |indices| {
            let first = whole.first;
            let last = whole.ranges().map(|range| *range.end());
            let outside = || GridError::Indices { indices, block: block.name.clone(), first, last };
            whole.place(indices).ok_or_else(outside)
        };
        let ends = [place(start)?, place(finish)?];
        let size = order.map(|axis| ends[0][axis].abs_diff(ends[1][axis]) + 1);
        let part = Layout::new(size, Topology::Rectangular);
        Ok(Self { name: block.name.clone(), offset: block.start(), whole, part, ends, order })
    }

    /// The vertex of `block` with these indices, as a corner of some element.
    pub(in crate::grid) fn corner(
        block: &Region,
        indices: [i64; 3],
    ) -> Result<ElementCorner, GridError> {
        let range = Self::new(block, IndexRange::new(indices, indices))?;
        let vertex = range.whole.local(range.host([0; 3]), range.ends[0]);
        Ok(ElementCorner { element: range.element(0), vertex })
    }

    pub(super) fn stamp(&self) -> u64 {
        crate::grid::stamp::of((self.offset, self.ends, self.order))
    }

    /// Whether its cells are the block's own, and not faces or edges of them.
    pub(crate) fn is_solid(&self) -> bool {
        self.part.axes().count() == self.whole.axes().count()
    }

    /// Converts a place in the part to that in the block.
    fn in_block(&self, place: [usize; 3]) -> [usize; 3] {
        let [mut at, to] = self.ends;
        for (axis, steps) in self.order.into_iter().zip(place) {
            at[axis] = if to[axis] < at[axis] { at[axis] - steps } else { at[axis] + steps };
        }
        at
    }

    /// The block's cell that holds a cell of the part.
    fn host(&self, cell: [usize; 3]) -> [usize; 3] {
        let far = [0, 1, 2].map(|k| cell[k] + usize::from(self.part.size[k] > 1));
        let near = self.in_block(cell);
        let far = self.in_block(far);
        self.whole.cell_at([0, 1, 2].map(|axis| near[axis].min(far[axis])))
    }

    /// The index of the element that holds the part's cell of this number.
    pub(crate) fn element(&self, number: usize) -> usize {
        self.offset + self.whole.cell_number(self.host(self.part.cell(number)))
    }

    /// The part's cell of this number, unless it has collapsed to a lower dimension.
    pub(super) fn facet(&self, number: usize) -> Option<Facet> {
        let cell = self.part.cell(number);
        let dimension = self.part.axes().count();
        let host = self.host(cell);
        let own = self.whole.corners(host).len();
        let mut nodes = Nodes::new();
        if self.is_solid() && own < 1 << dimension {
            nodes.extend(0..own as u16);
        }
        for place in self.part.corners(cell) {
            let node = self.whole.local(host, self.in_block(place)) as u16;
            if !nodes.contains(&node) {
                nodes.push(node);
            }
        }
        let element = self.element(number);
        (nodes.len() > dimension).then_some(Facet { element, dimension, nodes, shape: None })
    }
}
