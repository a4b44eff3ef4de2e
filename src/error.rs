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
}
