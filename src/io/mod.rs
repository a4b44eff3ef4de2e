//! Meshes from and to files.
//!
//! Every reader yields the same plain arrays, which are checked, joined and turned into a stock
//! mesh in one place. Every writer works through [`Mesh3d`] alone.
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
mod fdiff;
mod format;
mod gmsh;
mod listed;
mod medit;
mod number;
mod numbering;
mod piece;
mod plot3d;
mod reading;
mod records;
mod source;
mod step;
mod surface;
mod table;
mod tas;
mod tetgen;
pub(crate) mod text;
mod tracery;
mod vtk;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Mesh3d;
pub(crate) use atomic::write_atomically;
pub use error::{Error, ErrorKind, Place};
pub use format::Format;
pub use source::Source;
pub(crate) use surface::create_folder;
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

crate::debug::debug_by!(Options { format, solution, stride });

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

/// Writes a mesh, in the format of the extension unless one is given, and says what that format
/// could not hold. The file appears whole or not at all.
///
/// Unused points are dropped. A view with gaps in its element indices keeps those: in VTK as the
/// field `vtkOriginalCellIds`, and in tracery text, which also keeps the node numbers, as the
/// number before each element.
pub fn write(
    path: impl AsRef<Path>,
    mesh: &dyn Mesh3d,
    format: Option<Format>,
) -> Result<Vec<String>, Error> {
    let (path, mut notes) = (path.as_ref(), Vec::new());
    let output = Format::writer(format, path).and_then(|write| write(mesh, &mut notes));
    write_atomically(path, output.map_err(|error| error.in_file(path))?)?;
    Ok(notes)
}
