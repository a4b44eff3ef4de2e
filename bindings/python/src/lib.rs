//! The extension module `vinea._native`, on which the Python package stands.
//!
//! The package checks arguments and keeps the user's arrays. For each piece of work it lends them
//! to this module, which runs the crate with the interpreter released. Scenes cross as dictionaries
//! in the form of scene files, so no kind of layer and no setting is named here.

mod array;
mod error;
mod file;
mod geometry;
mod interrupt;
mod labels;
mod loan;
mod mesh;
mod monitor;
mod picture;
mod ranks;
mod scene;
mod shape;
mod surface;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `vinea` program, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| vinea::cli::run(arguments))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        file::File,
        geometry::{Cells, Geometry},
        labels::Labels,
        loan::Indices,
        main,
        mesh::Mesh,
        monitor::{Monitor, MonitorOptions, run},
        picture::{Movie, Picture},
        ranks::Ranks,
        scene::{check_scene, default_scale, load_scene, open_scene, save_scene},
        shape::Shape,
        surface::Surface,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        if std::env::var_os("VINEA_LOG").is_some() {
            vinea::cli::start_log();
        }
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("USUAL_SIZE", vinea::scene::Scene::USUAL_SIZE)?;
        module.add("MOVIE_EXTENSIONS", vinea::render::Movie::EXTENSIONS)?;
        module.add("MAX_SIDE", vinea::render::Picture::MAX_SIDE)
    }
}
