//! What the information panel says of the whole mesh.

use crate::index::{Indexed, Quantity};
use crate::mesh::{Bounds, FieldInfo};

pub(crate) struct Information {
    pub elements: usize,
    pub dimension: usize,
    /// The name and the count of each shape, of all dimensions.
    pub shapes: Vec<(String, usize)>,
    pub measure: f64,
    pub bounds: Bounds,
    /// Each field with its range, which for several components is that of the magnitude.
    pub fields: Vec<(FieldInfo, Option<[f64; 2]>)>,
    /// The stamps of the mesh that this was gathered from.
    pub stamps: Vec<u64>,
}

impl Information {
    pub fn new(mesh: &Indexed) -> Self {
        let with_range =
            |info: &FieldInfo| (info.clone(), mesh.range(Quantity::from(info)).unwrap_or_default());
        Self {
            elements: mesh.element_count(),
            dimension: mesh.dimension(),
            shapes: mesh.shape_counts().into_iter().collect(),
            measure: mesh.measure(),
            bounds: mesh.bounds(),
            fields: mesh.fields().iter().filter(|info| !info.is_compared).map(with_range).collect(),
            stamps: mesh.stamps(),
        }
    }
}
