//! Why a call fails: a status for the program, and a message for its user.

use std::ffi::c_int;
use std::fmt::Display;

use vinea::BoxError;
use vinea::parallel::ParallelError;
use vinea::pipeline::PipelineError;
use vinea::render::RenderError;

pub const OK: c_int = 0;
pub const BAD_ARGUMENT: c_int = 1;
pub const BAD_MESH: c_int = 2;
pub const BAD_SCENE: c_int = 3;
pub const NO_DISPLAY: c_int = 4;
pub const FAILED: c_int = 5;
pub const BUSY: c_int = 6;
pub const BUG: c_int = 7;
pub const PARALLEL: c_int = 8;

pub type Result<T = ()> = std::result::Result<T, Failure>;

/// Why a call has failed.
#[derive(Debug)]
pub struct Failure {
    pub status: c_int,
    pub message: String,
}

impl Failure {
    pub fn new(status: c_int, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub fn argument(message: impl Display) -> Self {
        Self::new(BAD_ARGUMENT, message)
    }

    /// The failure for a number that is none of the constants that `name` takes.
    pub fn constant(name: &str, found: c_int) -> Self {
        Self::argument(format!("`{name}` is {found}, which is none of its constants"))
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.message.fmt(f)
    }
}

impl std::error::Error for Failure {}

macro_rules! statuses {
    ($($error:ty => $status:ident,)*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::new($status, error)
            }
        }
    )*};
}

statuses! {
    vinea::grid::GridError => BAD_MESH,
    vinea::mesh::ReferenceError => BAD_MESH,
    vinea::index::FieldError => BAD_SCENE,
    vinea::scene::SceneError => BAD_SCENE,
    vinea::io::Error => FAILED,
}

impl From<PipelineError> for Failure {
    fn from(error: PipelineError) -> Self {
        let status = if matches!(error, PipelineError::Parallel(_)) { PARALLEL } else { BAD_SCENE };
        Self::new(status, error)
    }
}

impl From<vinea::Error> for Failure {
    fn from(error: vinea::Error) -> Self {
        let status = match error {
            vinea::Error::Mesh(_) => BAD_MESH,
            vinea::Error::Render(RenderError::Scene(_) | RenderError::Size(..)) => BAD_SCENE,
            vinea::Error::Environment { .. } => BAD_ARGUMENT,
            vinea::Error::Panic(_) => BUG,
            vinea::Error::NoDisplay(_) => NO_DISPLAY,
            vinea::Error::Parallel(_) => PARALLEL,
            _ => FAILED,
        };
        Self::new(status, error)
    }
}

/// What comes of work among several ranks: this one's own failure, another's, or a fault of the mesh.
impl From<BoxError> for Failure {
    fn from(error: BoxError) -> Self {
        match error.downcast::<Self>() {
            Ok(own) => *own,
            Err(other) if other.is::<ParallelError>() => Self::new(PARALLEL, other),
            Err(other) => Self::new(BAD_MESH, other),
        }
    }
}
