//! What can go wrong in a window or beside a solver.

use crate::mesh::BoxError;
use crate::render::RenderError;

/// Why the viewer or a monitored solver has ended early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no screen to open a window on.
    #[error("there is no display to open a window on ({0})")]
    NoDisplay(String),
    /// There is a screen, but the window could not be opened.
    #[error("the window could not be opened: {0}")]
    Window(String),
    /// Drawing failed.
    #[error(transparent)]
    Render(#[from] RenderError),
    /// A frame or an extract could not be written.
    #[error(transparent)]
    Write(#[from] crate::io::Error),
    /// The solver returned this error.
    #[error(transparent)]
    Solver(BoxError),
    /// The solver's mesh could not be made, or has reported this error.
    #[error(transparent)]
    Mesh(BoxError),
    /// A frame or the window ended in a panic with this message, in Vinea's code or in the mesh's.
    #[error("drawing ended in a panic: {0}")]
    Panic(String),
    /// Another rank has failed, or the ranks cannot go on together.
    #[error(transparent)]
    Parallel(#[from] crate::parallel::ParallelError),
    /// An environment variable has a value that cannot be used.
    #[error("{variable}: {cause}")]
    #[non_exhaustive]
    Environment {
        /// The variable's name.
        variable: &'static str,
        /// What is wrong with its value.
        cause: String,
    },
}

impl Error {
    /// A failure to write, with the name of the file or folder.
    pub(crate) fn writing(path: &std::path::Path, cause: &std::io::Error) -> Self {
        Self::Write(
            std::io::Error::new(cause.kind(), format!("{}: {cause}", path.display())).into(),
        )
    }
}
