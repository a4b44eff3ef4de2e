//! What the window asks of whoever has the mesh, and the answer.

use std::path::PathBuf;
use std::sync::Arc;

use super::information::Information;
use super::inspection::{Inspection, Picked};
use super::overview::MeshOverview;
use crate::index::{Histogram, Quantity};
use crate::measure::Totals;
use crate::pipeline::Drawing;
use crate::render::Animation;
use crate::scene::{MeasuredQuantity, Plot, Scene};

/// All that the window wants to know. Rank 0 passes it on to the others as text.
#[derive(Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Request {
    /// The scene without its camera, and all else that takes no geometry.
    pub scene: Scene,
    pub picked: Option<Picked>,
    pub plots: Vec<Plot>,
    pub measured: Option<MeasuredQuantity>,
    pub wants_information: bool,
    /// The quantities whose distribution the panels show.
    pub histograms: Vec<Quantity>,
    /// Whether a drag is under way that the full mesh is too slow for.
    pub wants_coarse: bool,
}

impl Request {
    /// Whether anything is measured, for which the window offers the boundary's tags.
    pub fn measures(&self) -> bool {
        self.measured.is_some() || self.plots.iter().any(Plot::is_of_measurement)
    }
}

#[derive(Default)]
pub(crate) struct Reply {
    pub request: Request,
    pub drawing: Arc<Drawing>,
    pub overview: MeshOverview,
    pub histograms: Vec<(Quantity, Arc<Histogram>)>,
    pub inspection: Option<Inspection>,
    /// The totals of what is measured, or why there are none.
    pub totals: Option<Result<Totals, String>>,
    pub information: Option<Arc<Information>>,
    /// Whether the drawing is of a coarse stand-in for the mesh.
    pub is_coarse: bool,
}

impl Reply {
    /// The distribution of a quantity, once it has been asked for and answered.
    pub fn histogram(&self, quantity: &Quantity) -> Option<&Histogram> {
        let (_, histogram) = self.histograms.iter().find(|(known, _)| known == quantity)?;
        Some(histogram)
    }
}

/// A request to write what is shown to a file.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct ExportRequest {
    /// Only rank 0 writes.
    #[serde(skip)]
    pub path: PathBuf,
    /// The whole scene, since an export also does what the renderer does, such as shrinking.
    pub scene: Scene,
    /// How to make the file a movie. Without that, it gets the geometry.
    pub movie: Option<MovieRequest>,
}

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct MovieRequest {
    pub animation: Animation,
    pub size: [u32; 2],
    pub frames_per_second: f64,
}
