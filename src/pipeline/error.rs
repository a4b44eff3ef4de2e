//! Why a scene gives no geometry.

use crate::index::FieldError;
use crate::layer::LayerError;
use crate::mesh::BoxError;
use crate::parallel::ParallelError;
use crate::scene::SceneError;
use crate::trace::TraceError;

/// A message lists so many regions at most, since a mesh may have thousands of blocks.
const LISTED_REGIONS: usize = 20;

/// Why a scene could not be applied to a mesh.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PipelineError {
    /// The scene breaks a rule of its own.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// The scene names a field that the mesh lacks, or that does not suit its use.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// Pathlines or streaklines could not be traced through the series.
    #[error(transparent)]
    Trace(#[from] TraceError),
    /// The scene chooses a block or region that the mesh lacks.
    #[error("there is no block or region {name:?}; the mesh has {}", list(known))]
    #[non_exhaustive]
    NoRegion {
        /// The name in the scene.
        name: String,
        /// The names that the mesh has.
        known: Vec<String>,
    },
    /// The scene chooses index ranges, and the mesh has no structured block.
    #[error("index ranges need a structured block")]
    NotStructured,
    /// No block has any of the index ranges that the scene chooses.
    #[error("no block has these indices; {block:?} has {}", describe(ranges))]
    #[non_exhaustive]
    NoIndices {
        /// The name of the first block.
        block: String,
        /// That block's first and last vertex along i, j and k.
        ranges: [[i64; 2]; 3],
    },
    /// A data set that the scene compares with is not at hand, or the scene does not suit it.
    #[error("data set {letter}: {cause}")]
    #[non_exhaustive]
    DataSet {
        /// The data set's name.
        letter: char,
        /// What is wrong with it.
        cause: BoxError,
    },
    /// A cut or a level is to be measured, and the scene has none.
    #[error("there is no {0} to measure")]
    NothingToMeasure(&'static str),
    /// The compute shaders were insisted on and cannot do the work, or the device has failed.
    #[error("{0}")]
    Device(String),
    /// A partitioned mesh cannot show this.
    #[error(transparent)]
    Parallel(#[from] ParallelError),
}

impl From<LayerError> for PipelineError {
    fn from(error: LayerError) -> Self {
        match error {
            LayerError::Field(error) => error.into(),
            LayerError::Trace(error) => error.into(),
            LayerError::Parallel(error) => error.into(),
            LayerError::InDataSet { letter, cause } => Self::DataSet { letter, cause },
            LayerError::NotOnDevice(_) => Self::Device(error.to_string()),
        }
    }
}

fn list(names: &[String]) -> String {
    if names.is_empty() {
        return "none".into();
    }
    let listed: Vec<_> =
        names.iter().take(LISTED_REGIONS).map(|name| format!("{name:?}")).collect();
    let more = if names.len() > LISTED_REGIONS { " and more" } else { "" };
    format!("{}{more}", listed.join(", "))
}

fn describe(ranges: &[[i64; 2]; 3]) -> String {
    let [i, j, k] = ranges.map(|[first, last]| format!("{first}:{last}"));
    format!("i={i},j={j},k={k}")
}
