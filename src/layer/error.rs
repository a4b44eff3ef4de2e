//! Why a layer could not be made.

use crate::index::FieldError;
use crate::parallel::ParallelError;
use crate::trace::TraceError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum LayerError {
    #[error(transparent)]
    Field(#[from] FieldError),
    #[error(transparent)]
    Trace(#[from] TraceError),
    /// The scene insists on the GPU, which cannot do the work for this reason.
    #[error("this cannot be computed on the GPU: {0}")]
    NotOnDevice(String),
    #[error(transparent)]
    Parallel(#[from] ParallelError),
    /// The layer could not be made of a compared data set.
    #[error("data set {letter}: {cause}")]
    InDataSet { letter: char, cause: Box<Self> },
}
