//! Meshes from and to files.
//!
//! Every reader yields the same plain arrays, which are checked, joined and turned into a stock
//! mesh in one place. Every writer works through [`Mesh3d`](crate::Mesh3d) alone.
//!
//! ```no_run
//! let source = vinea::io::open("flow.vtu", &Default::default())?;
//! let mesh = source.mesh(0)?;
//! println!("{} fields", mesh.fields().len());
//! # Ok::<(), vinea::io::Error>(())
//! ```

mod atomic;
mod cursor;
mod error;
mod format;
mod number;
mod piece;
mod reading;
mod source;
mod surface;
mod table;
pub(crate) mod text;
mod vtk;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use atomic::write_atomically;
pub use error::{Error, ErrorKind, Place};
pub use format::Format;
pub use source::Source;
pub use surface::{write_surface, write_traces};
pub use table::read_points;
pub(crate) use table::write_table;
pub(crate) use vtk::xml::{begin_vtk_file, write_data_array};

/// How to read a file. The default recognises the format and reads everything.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format, where the content and the extension should not decide.
    pub format: Option<Format>,
    /// The solution or function file that goes with a Plot3D grid.
    pub solution: Option<PathBuf>,
    /// Keeps every so many points along each index of a finite-difference file, and the last.
    /// Zero and one keep all.
    pub stride: usize,
    /// Is told the fraction done, now and then. Returning false cancels the read.
    pub progress: Option<Arc<dyn Fn(f32) -> bool + Send + Sync>>,
}

/// Opens a file. A single mesh is read at once, and the steps of a series on demand.
pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Source, Error> {
    Source::open(path.as_ref(), options)
}

/// Opens numbered files as the steps of one series, at times 0, 1, 2 and so on.
///
/// They are sorted by name, with numbers by value. A single path is opened as by [`open`].
pub fn open_series(paths: &[PathBuf], options: &Options) -> Result<Source, Error> {
    Source::numbered(paths, options)
}
