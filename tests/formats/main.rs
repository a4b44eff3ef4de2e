//! Tests of the readers and writers. `scripts/make_fixtures.py` has VTK and Gmsh write `files/`.

mod blocks;
mod collections;
mod convert;
mod copies;
mod damage;
mod gmsh;
mod hdf;
mod inspecting;
mod large_xml;
mod leniency;
mod plain;
mod plot3d;
mod reading;
mod shares;
mod solvers;
mod step;
mod time;
mod variants;
mod vtk;
mod writers;

use std::path::{Path, PathBuf};

use vinea::io::{self, Options};
use vinea::mesh::SharedMesh;
use vinea::shape::Family;
use vinea::{Element, Field, Mesh3d, Point};

use self::inspecting::*;
use self::reading::*;

/// The coordinates of the unit tetrahedron's vertices.
const CORNERS: &str = "0 0 0 1 0 0 0 1 0 0 0 1";

/// So many cases of a property, which are the same in every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1995);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
