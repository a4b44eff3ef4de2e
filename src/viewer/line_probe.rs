//! A field along a line through the mesh.

use glam::DVec3;

use crate::extract::Probe;
use crate::index::{Indexed, Quantity};
use crate::mesh::Point;

/// About one sample for every second point of the plot's width.
const SAMPLES: usize = 400;

#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct LineProbe {
    pub ends: [Point; 2],
    pub of: Quantity,
}

impl LineProbe {
    /// The distance along the line and the value there, which is NaN outside the mesh. It is empty
    /// if the mesh lacks the field.
    pub fn profile(&self, mesh: &Indexed) -> Vec<[f64; 2]> {
        let Ok(probe) = Probe::scalar(mesh, &self.of) else { return Vec::new() };
        let [from, to] = self.ends;
        let points = Probe::line(from, to, SAMPLES);
        let sample = |(&point, value): (&Point, Option<Vec<f64>>)| {
            let distance = DVec3::from(from).distance(point.into());
            [distance, value.map_or(f64::NAN, |value| value[0])]
        };
        points.iter().zip(probe.at_each(&points)).map(sample).collect()
    }
}
