//! Sets of indices in a zone, and the faces on the outside of a structured zone that they name.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::tree::CgnsNode;
use super::zone::CgnsZone;
use crate::io::error::{Result, ensure};
use crate::io::piece::flatten;

pub(super) type FaceVertices = SmallVec<[u32; 4]>;

/// A box of indices that count from one, with both ends. It may reach beyond its zone.
#[derive(Clone, Copy)]
pub(super) struct PointRange {
    pub(super) start: [i64; 3],
    pub(super) finish: [i64; 3],
}

impl PointRange {
    fn new(start: [i64; 3], finish: [i64; 3]) -> Self {
        Self { start, finish }
    }
}

/// The indices in a node, each filled up to three with ones.
fn read_indices(node: &CgnsNode, zone: &CgnsZone) -> Result<Vec<[i64; 3]>> {
    let numbers: Vec<i64> = node.optional_data()?.map_or(Ok(Vec::new()), |data| data.all())?;
    let width = zone.vertices.len();
    let fill = |index: &[i64]| std::array::from_fn(|axis| index.get(axis).copied().unwrap_or(1));
    Ok(numbers.chunks_exact(width).map(fill).collect())
}

pub(super) fn read_range(node: &CgnsNode, zone: &CgnsZone) -> Result<PointRange> {
    node.blaming(|| {
        let ends = read_indices(node, zone)?;
        ensure!(ends.len() == 2, "a range needs two ends, not {}", ends.len());
        Ok(PointRange::new(ends[0], ends[1]))
    })
}

/// What a boundary condition, a connection or a hole applies to, as ranges that ascend.
pub(super) struct PointSet {
    ranges: Vec<PointRange>,
    /// What the indices count, as the standard names it.
    location: String,
}

impl PointSet {
    pub(super) fn read(node: &CgnsNode, zone: &CgnsZone) -> Result<Self> {
        let mut set = Self { ranges: Vec::new(), location: node.location()? };
        for child in node.children()?.iter().filter(|child| !child.name().ends_with("Donor")) {
            match (child.label(), child.name()) {
                ("IndexRange_t", _) => {
                    let PointRange { start, finish } = read_range(child, zone)?;
                    let low = [0, 1, 2].map(|axis| start[axis].min(finish[axis]));
                    let high = [0, 1, 2].map(|axis| start[axis].max(finish[axis]));
                    set.ranges.push(PointRange::new(low, high));
                }
                ("IndexArray_t", "PointList" | "ElementList") => {
                    let indices = read_indices(child, zone)?.into_iter();
                    set.ranges.extend(indices.map(|index| PointRange::new(index, index)));
                }
                _ => continue,
            }
            // Before version 3.1, the name said that the indices count elements.
            if child.name().starts_with("Element") {
                set.location = "FaceCenter".into();
            }
        }
        Ok(set)
    }

    pub(super) fn is_of_vertices(&self) -> bool {
        self.location == "Vertex"
    }

    /// The positions of the numbers that it has among some ascending ones.
    pub(super) fn positions_in<'a>(&'a self, numbers: &'a [i64]) -> impl Iterator<Item = usize> {
        let positions = |range: &PointRange| {
            let start = numbers.partition_point(|&number| number < range.start[0]);
            start..numbers.partition_point(|&number| number <= range.finish[0])
        };
        self.ranges.iter().flat_map(positions)
    }

    /// The positions of its indices in a box of this size, as far as they are within.
    pub(super) fn positions(&self, size: [usize; 3]) -> impl Iterator<Item = usize> {
        self.ranges
            .iter()
            .flat_map(move |range| within(range, size))
            .map(move |at| flatten(at, size))
    }

    /// The faces on the outside of a structured zone that it covers.
    pub(super) fn outer_faces(&self, size: [usize; 3]) -> Vec<FaceVertices> {
        if !self.is_of_vertices() {
            let corners = self.ranges.iter().filter_map(|range| self.vertex_range(range, size));
            return corners.flat_map(|range| outer_faces(&range, size)).collect();
        }
        if let [range] = &self.ranges[..] {
            return outer_faces(range, size);
        }
        let members: FxHashSet<usize> = self.positions(size).collect();
        let mut faces = outer_faces(&PointRange::new([1; 3], size.map(|n| n as i64)), size);
        faces.retain(|face| face.iter().all(|&vertex| members.contains(&(vertex as usize))));
        faces
    }

    /// The vertices of a range of faces, or of the cells that lie against the outside there.
    fn vertex_range(&self, range: &PointRange, size: [usize; 3]) -> Option<PointRange> {
        let PointRange { mut start, mut finish } = *range;
        let last = |axis: usize| size[axis] as i64 - i64::from(self.location == "CellCenter");
        let normal = match self.location.as_bytes() {
            [letter @ b'I'..=b'K', b'F', ..] => usize::from(letter - b'I'),
            _ => {
                let is_flat = |&axis: &usize| {
                    size[axis] > 1
                        && start[axis] == finish[axis]
                        && [1, last(axis)].contains(&start[axis])
                };
                // A zone that is one cell thick makes every range flat in that direction.
                (0..3).filter(is_flat).max_by_key(|&axis| (start[axis] > 1, size[axis] > 2))?
            }
        };
        if start[normal] > 1 && start[normal] == last(normal) {
            start[normal] = size[normal] as i64;
        }
        finish = finish.map(|index| index.saturating_add(1));
        finish[normal] = start[normal];
        Some(PointRange::new(start, finish))
    }
}

/// The indices from zero of an ascending range, as far as they are within a box.
fn within(range: &PointRange, size: [usize; 3]) -> impl Iterator<Item = [usize; 3]> + use<> {
    let [is, js, ks] = [0, 1, 2].map(|axis| {
        let end = range.finish[axis].clamp(0, size[axis] as i64) as usize;
        (range.start[axis].max(1) - 1) as usize..end
    });
    let rows = ks.flat_map(move |k| js.clone().map(move |j| (j, k)));
    rows.flat_map(move |(j, k)| is.clone().map(move |i| [i, j, k]))
}

/// The faces on the outside of a zone whose vertices are all in a range.
fn outer_faces(range: &PointRange, size: [usize; 3]) -> Vec<FaceVertices> {
    let strides = [1, size[0], size[0] * size[1]];
    let axes: Vec<usize> = (0..3).filter(|&axis| size[axis] > 1).collect();
    let mut faces = Vec::new();
    for &normal in &axes {
        for plane in [1, size[normal] as i64] {
            if !(range.start[normal]..=range.finish[normal]).contains(&plane) {
                continue;
            }
            // Each face is known by its lowest vertex, and has the others at these distances.
            let mut lowest = *range;
            lowest.start[normal] = plane;
            lowest.finish[normal] = plane;
            let mut offsets = vec![0];
            for &axis in axes.iter().filter(|&&axis| axis != normal) {
                lowest.finish[axis] = lowest.finish[axis].clamp(0, size[axis] as i64) - 1;
                let further: Vec<_> =
                    offsets.iter().rev().map(|offset| offset + strides[axis]).collect();
                offsets.extend(further);
            }
            for at in within(&lowest, size) {
                let first = flatten(at, size);
                faces.push(offsets.iter().map(|offset| (first + offset) as u32).collect());
            }
        }
    }
    faces
}
