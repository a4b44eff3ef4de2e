//! Meshes from and to files.
//!
//! Every reader yields the same plain arrays, which are checked, joined and turned into a stock
//! mesh in one place. Every writer works through [`Mesh3d`](crate::Mesh3d) alone. A format is a
//! module that describes itself in a `Codec`, and a line in the list of `format.rs`.
//!
//! ```no_run
//! let source = vinea::io::open("flow.vtu", &Default::default())?;
//! let mesh = source.mesh(0)?;
//! println!("{} fields", mesh.fields().len());
//! # Ok::<(), vinea::io::Error>(())
//! ```

mod abaqus;
mod atomic;
#[doc(hidden)]
pub mod blueprint;
mod budget;
mod calculix;
mod cgns;
mod codec;
mod container;
mod content;
mod coordinate_system;
mod cursor;
mod domain;
mod ensight;
mod error;
mod exodus;
mod fdiff;
mod foam;
mod foreign;
mod format;
mod gmsh;
mod journal;
mod lines;
mod listed;
mod load;
mod medit;
mod name_order;
mod names;
mod nastran;
mod node_order;
mod number;
mod numbered;
mod numbering;
mod obj;
mod options;
mod parallel;
mod piece;
mod plot3d;
mod ply;
mod progress;
mod reading;
mod records;
mod repeats;
mod series;
mod share;
mod sids;
mod source;
mod step;
mod step_cache;
mod stl;
mod su2;
mod table;
mod tas;
mod tecplot;
mod tetgen;
pub(crate) mod text;
mod tracery;
mod vtk;
mod write;
mod xdmf;
mod xml;

use std::path::{Path, PathBuf};

pub(crate) use atomic::{create_folder, write_atomically};
pub use error::{Error, ErrorKind, Place};
pub use format::Format;
pub(crate) use numbered::NODE_SET_PREFIX;
pub use options::{Options, ReadOptions};
pub use source::Source;
pub use table::read_points;
pub(crate) use table::write_table;
pub use write::{write, write_surface, write_traces};

/// Opens a file. A single mesh is read at once, and the steps of a series on demand.
pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Source, Error> {
    Source::open(path.as_ref(), options)
}

/// Opens files as the steps of one series, at the times that they state.
///
/// Files that state none are sorted by name, with numbers by value, and counted: their times are
/// 0, 1, 2 and so on. A single path is opened as by [`open`].
pub fn open_series(paths: &[PathBuf], options: &Options) -> Result<Source, Error> {
    Source::open_series(paths, options)
}
