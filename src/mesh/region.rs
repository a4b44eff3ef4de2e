//! Named parts of a mesh, and the index space of those that are structured.
//!
//! A structured block is described by numbers alone. Whatever mesh holds it, a cell follows from
//! its indices and a vertex from its corner, so views need no help from the concrete type.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

/// The corners of a cell in index space. The first four are a square's, the first two a segment's.
pub(crate) const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

/// Those of the [`CORNERS`] that follow the first along each axis.
pub(crate) const NEXT_CORNERS: [usize; 3] = [1, 3, 4];

/// A named set of elements: a block, a material or a physical group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub(crate) name: String,
    /// Ascending and apart.
    pub(crate) runs: Arc<[Range<usize>]>,
    pub(crate) layout: Option<Layout>,
}

impl Region {
    /// The elements with these indices.
    pub fn new(name: impl Into<String>, elements: impl IntoIterator<Item = usize>) -> Self {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for index in elements {
            match runs.last_mut() {
                Some(run) if run.end == index => run.end += 1,
                _ => runs.push(index..index + 1),
            }
        }
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|next, run| {
            let joins = next.start <= run.end;
            if joins {
                run.end = run.end.max(next.end);
            }
            joins
        });
        Self { name: name.into(), runs: runs.into(), layout: None }
    }

    /// A structured block. Its elements count on from `start`, the first index running fastest,
    /// and have their local axes along the indices.
    pub fn structured(name: impl Into<String>, start: usize, layout: Layout) -> Self {
        Self::block(name, start..start + layout.cell_count(), Some(layout))
    }

    pub(crate) fn block(
        name: impl Into<String>,
        run: Range<usize>,
        layout: Option<Layout>,
    ) -> Self {
        Self { name: name.into(), runs: Arc::new([run]), layout }
    }

    /// The name by which users choose it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its index space, if it is structured.
    pub fn layout(&self) -> Option<Layout> {
        self.layout
    }

    /// Whether the element of this index belongs to it.
    pub fn contains(&self, element: usize) -> bool {
        let run = self.runs.get(self.runs.partition_point(|run| run.end <= element));
        run.is_some_and(|run| run.start <= element)
    }

    /// The indices of a structured block's element, which are those of its lowest vertex.
    pub fn indices(&self, element: usize) -> Option<[i64; 3]> {
        if !self.contains(element) {
            return None;
        }
        let layout = self.layout?;
        let cell = layout.cell(element - self.start());
        Some([0, 1, 2].map(|axis| layout.first[axis] + cell[axis] as i64))
    }

    /// Whether this is a structured block, and has the element away from all its sides.
    pub(crate) fn has_in_interior(&self, element: usize) -> bool {
        let Some(layout) = self.layout else { return false };
        if !self.contains(element) {
            return false;
        }
        let cell = layout.cell(element - self.start());
        layout.axes().all(|axis| (1..layout.cells()[axis] - 1).contains(&cell[axis]))
    }

    pub(crate) fn start(&self) -> usize {
        self.runs.first().map_or(0, |run| run.start)
    }

    /// The same region in a mesh that has `count` other elements first.
    pub(crate) fn after(self, count: usize) -> Self {
        let runs = self.runs.iter().map(|run| run.start + count..run.end + count).collect();
        Self { runs, ..self }
    }
}

/// Where a structured mesh is collapsed: the four kinds of ISO 10303-52.
///
/// In one dimension all are alike. In two, all but the first have triangles around the one vertex
/// of the lowest i.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Nowhere.
    #[default]
    Rectangular,
    /// A sector of a cylinder: at the lowest i, all j are one vertex. Prisms line that axis.
    Pentahedral,
    /// A sector of a ball: the lowest i is one vertex, with pyramids around it.
    Pyramidal,
    /// A sector of a ball with its pole: as before, and at the lowest k all j are one vertex.
    /// Prisms line that axis, and end in tetrahedra at the centre.
    Tetrahedral,
}

/// The index space of a structured block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The number of vertices along i, j and k; one along an index that is not used.
    pub size: [usize; 3],
    /// The indices of the first vertex: 1, or less with rind planes.
    pub first: [i64; 3],
    /// Where it is collapsed.
    pub topology: Topology,
}

impl Layout {
    /// `size` vertices along each index, counted from one.
    pub fn new(size: [usize; 3], topology: Topology) -> Self {
        Self { size, first: [1; 3], topology }
    }

    /// The vertex indices along i, j and k.
    pub fn ranges(&self) -> [RangeInclusive<i64>; 3] {
        [0, 1, 2].map(|axis| self.first[axis]..=self.first[axis] + self.size[axis] as i64 - 1)
    }

    /// The number of distinct vertices.
    pub fn vertex_count(&self) -> usize {
        if self.size.contains(&0) { 0 } else { self.vertex(self.size.map(|n| n - 1)) + 1 }
    }

    /// The number of cells.
    pub(crate) fn cell_count(&self) -> usize {
        self.cells().iter().product()
    }

    /// The number of cells along each index. A grid that is one vertex thick has one layer.
    pub(crate) fn cells(&self) -> [usize; 3] {
        self.size.map(|n| if n > 1 { n - 1 } else { n })
    }

    /// The indices along which there is more than one vertex.
    pub(crate) fn axes(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let size = self.size;
        (0..3).filter(move |&axis| size[axis] > 1)
    }

    /// The place of a cell, from its number. Places count from zero.
    pub(crate) fn cell(&self, number: usize) -> [usize; 3] {
        let [ni, nj, _] = self.cells();
        [number % ni, number / ni % nj, number / ni / nj]
    }

    pub(crate) fn cell_number(&self, [i, j, k]: [usize; 3]) -> usize {
        let [ni, nj, _] = self.cells();
        i + ni * (j + nj * k)
    }

    /// The place of the vertex with these indices, if there is one.
    pub(crate) fn place(&self, indices: [i64; 3]) -> Option<[usize; 3]> {
        let within = self.ranges().iter().zip(&indices).all(|(range, at)| range.contains(at));
        within.then(|| [0, 1, 2].map(|axis| (indices[axis] - self.first[axis]) as usize))
    }

    /// A cell that has the vertex at this place.
    pub(crate) fn cell_at(&self, vertex: [usize; 3]) -> [usize; 3] {
        let cells = self.cells();
        [0, 1, 2].map(|axis| vertex[axis].min(cells[axis] - 1))
    }

    /// The number of the vertex at a place: i runs fastest, and repeated vertices are skipped.
    pub(crate) fn vertex(&self, [i, j, k]: [usize; 3]) -> usize {
        let [ni, nj, _] = self.size;
        let fan = |i: usize, j: usize| if i == 0 { 0 } else { i + (ni - 1) * j };
        match self.topology {
            Topology::Rectangular => i + ni * (j + nj * k),
            Topology::Pentahedral => fan(i, j) + k * (1 + (ni - 1) * nj),
            Topology::Tetrahedral if self.size[2] > 1 => {
                fan(i, if k == 0 { 0 } else { 1 + j + nj * (k - 1) })
            }
            Topology::Pyramidal | Topology::Tetrahedral => fan(i, j + nj * k),
        }
    }

    /// The places of a cell's distinct vertices, in the order of its shape.
    pub(crate) fn corners(&self, cell: [usize; 3]) -> impl ExactSizeIterator<Item = [usize; 3]> {
        let dimension = self.axes().count();
        let at_centre = cell[0] == 0;
        let corners: &[usize] = match (self.topology, dimension, at_centre) {
            (Topology::Tetrahedral, 3, true) if cell[2] == 0 => &[1, 5, 6, 0],
            (Topology::Tetrahedral, 3, false) if cell[2] == 0 => &[0, 7, 4, 1, 6, 5],
            (Topology::Tetrahedral | Topology::Pyramidal, 3, true) => &[1, 5, 6, 2, 0],
            (Topology::Pentahedral, 3, true) => &[0, 1, 2, 4, 5, 6],
            (topology, 2, true) if topology != Topology::Rectangular => &[0, 1, 2],
            _ => &[0, 1, 2, 3, 4, 5, 6, 7][..1 << dimension],
        };
        corners.iter().map(move |&corner| {
            let mut place = cell;
            self.axes().zip(CORNERS[corner]).for_each(|(axis, step)| place[axis] += step);
            place
        })
    }

    /// The local number that a cell has for the vertex at one of its corners.
    pub(crate) fn local(&self, cell: [usize; 3], vertex: [usize; 3]) -> usize {
        let wanted = self.vertex(vertex);
        self.corners(cell).position(|at| self.vertex(at) == wanted).expect("a corner of the cell")
    }
}
