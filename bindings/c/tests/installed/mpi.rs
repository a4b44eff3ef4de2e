//! The two MPIs that one installed library serves, on this machine alone.

use std::path::PathBuf;
use std::process::Command;

use crate::prefix::{C_FLAGS, Program, isolated, source};

pub struct Mpi {
    /// What Debian puts after the names of its commands.
    pub name: &'static str,
}

pub const OPEN_MPI: Mpi = Mpi { name: "openmpi" };
pub const MPICH: Mpi = Mpi { name: "mpich" };

impl Mpi {
    #[track_caller]
    pub fn build(&self, file: PathBuf) -> Program {
        let program = Program::build_with(&format!("mpicc.{} {C_FLAGS} -O2", self.name), &[file]);
        program.add_slab_scene();
        program
    }

    pub fn command(&self, program: &Program, ranks: usize, arguments: &str) -> Command {
        let mut command = isolated(source("../../scripts/mpirun-here"), program.folder.path());
        command.args([self.name, &ranks.to_string()]);
        command.arg(program.path("program")).args(arguments.split_whitespace());
        command
    }
}

impl Program {
    /// Puts the scene for `slab.h` in the program's folder.
    pub fn add_slab_scene(&self) {
        std::fs::copy(source("tests/installed/programs/slab.toml"), self.path("slab.toml"))
            .unwrap();
    }
}
