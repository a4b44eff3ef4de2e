//! Fields that only a small share of a mesh has, such as those of a body inside a large bare grid.
//!
//! They stay in the arrays of their pieces, since filling them out with NaN would take too much.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::placement::Placement;
use crate::io::piece::{Array, Site};
use crate::mesh::{Element, Field, FieldInfo};

pub(super) struct SparseField {
    pub(super) info: FieldInfo,
    pub(super) parts: Vec<SparsePart>,
}

/// The array of one piece, whose cells follow one another in the mesh.
pub(super) struct SparsePart {
    elements: Range<usize>,
    /// The piece's own index for each of its vertices in the mesh. Empty for an array on cells.
    points: FxHashMap<usize, usize>,
    array: Array,
}

impl SparsePart {
    pub(super) fn new(placement: &Placement, array: Array) -> Self {
        let first = placement.cell_indices().next().unwrap_or(0);
        let mut points = FxHashMap::default();
        if array.site == Site::Point {
            let own = 0..placement.count(Site::Point);
            points.extend(own.map(|point| (placement.points.get(point), point)));
        }
        Self { elements: first..first + placement.count(Site::Cell), points, array }
    }

    fn tuple(&self, element: &Element, vertex: usize) -> Option<usize> {
        if !self.elements.contains(&element.index()) {
            return None;
        }
        match self.array.site {
            Site::Cell => Some(element.index() - self.elements.start),
            _ => self.points.get(&element.vertex_indices()[vertex]).copied(),
        }
    }
}

impl Field for SparseField {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        // Of two pieces with the same cells, the later holds.
        for part in self.parts.iter().rev() {
            if let Some(tuple) = part.tuple(element, vertex) {
                for (component, index) in value.iter_mut().zip(tuple * part.array.components..) {
                    *component = part.array.values.get(index);
                }
                return;
            }
        }
        value.fill(f64::NAN);
    }
}
