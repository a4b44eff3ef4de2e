//! A solver that is instrumented for ParaView, with a stand-in for Catalyst's loader.

use std::process::Command;

use crate::frames::{assert_alike, colourful, frame_count, read_frame};
use crate::mpi::{MPICH, OPEN_MPI};
use crate::prefix::{C_FLAGS, PREFIX, Program, source, succeed};
use crate::ranks::OF_ONE_RANK;

/// What the solver prints when all is well.
const SUCCESS: &str = "vinea 0 0 0 0 0\n";

/// It is linked to nothing of Vinea's.
fn solver(compiler: &str) -> Program {
    solver_of(compiler, &["solver.c", "loader.c"])
}

fn solver_of(compiler: &str, files: &[&str]) -> Program {
    let folder = source("tests/installed/programs/catalyst");
    let sources = Vec::from_iter(files.iter().map(|name| folder.join(name)));
    let line = format!("{compiler} {C_FLAGS} -D_GNU_SOURCE -rdynamic -I\"${{1%/*}}\" \"$@\" -ldl");
    let program = Program::compile(&line, &sources);
    program.add_slab_scene();
    program
}

fn with_vinea(mut command: Command) -> Command {
    command.env("CATALYST_IMPLEMENTATION_NAME", "vinea").env("VINEA_EVERY", "1");
    command.env("CATALYST_IMPLEMENTATION_PATHS", PREFIX.join("lib/catalyst"));
    command
}

/// What a command prints on its two streams.
fn printed(command: &mut Command) -> [String; 2] {
    let output = command.output().unwrap();
    let streams = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success(), "{streams:?}");
    streams
}

#[test]
fn the_scene_is_a_script_or_a_variable_and_python_gets_one_warning() {
    let program = solver("gcc");
    assert_eq!(succeed(&mut with_vinea(program.command("slab.toml"))), SUCCESS);
    let folder = program.path("vinea-frames");
    assert_eq!(frame_count(&folder), 2);
    let (size, last) = read_frame(&folder, 1);
    assert_eq!(size, [320, 200]);
    assert!(colourful(&last) > 0.05 && last != read_frame(&folder, 0).1);

    let mut command = with_vinea(program.command("a.py b.py"));
    let [statuses, told] =
        printed(command.envs([("VINEA_SCENE", "slab.toml"), ("VINEA_FRAMES", "b")]));
    assert_eq!(statuses, SUCCESS);
    assert!(told.lines().count() == 1 && told.contains("not run (a.py, b.py)"), "{told}");
    assert_eq!(read_frame(&program.path("b"), 1).1, last);

    let external = solver("gcc -DEXTERNAL_CONDUIT");
    assert_eq!(printed(&mut with_vinea(external.command("a.py slab.toml")))[0], SUCCESS);
    assert_eq!(read_frame(&external.path("vinea-frames"), 1).1, last);
}

#[test]
fn a_fault_is_a_status_and_is_printed_once() {
    let program = solver("gcc");
    let [statuses, told] =
        printed(with_vinea(program.command("slab.toml")).env("BROKEN_RANK", "0"));
    assert_eq!(statuses, "vinea 0 102 102 0 0\n");
    let cause = "in catalyst/channels/grid/data/topologies/mesh: element 20 names vertex -7";
    assert!(told.lines().count() == 1 && told.contains(cause), "{told}");

    let [statuses, told] = printed(&mut with_vinea(program.command("absent.toml")));
    assert_eq!(statuses, "vinea 103 101 101 0 0\n");
    assert!(told.starts_with("vinea: catalyst_initialize: ") && told.contains("absent.toml"));

    let mut off = with_vinea(program.command(""));
    assert_eq!(succeed(off.envs([("VINEA_OFF", "1"), ("BROKEN_RANK", "0")])), SUCCESS);
}

#[test]
fn any_ranks_of_either_mpi_draw_what_the_c_interface_does() {
    for mpi in [OPEN_MPI, MPICH] {
        let program = solver(&format!("mpicc.{} -DWITH_MPI", mpi.name));
        for ranks in 1..=4 {
            let mut command = with_vinea(mpi.command(&program, ranks, "a.py slab.toml"));
            if ranks == 2 {
                command.env("ON_THE_WORLD", "1");
            }
            let [statuses, told] = printed(&mut command);
            assert_eq!((statuses, told.lines().count()), (SUCCESS.repeat(ranks), 1), "{told}");
            let (_, picture) = read_frame(&program.path("vinea-frames"), 1);
            assert_alike(&picture, &OF_ONE_RANK.picture, &format!("{ranks} ranks of {}", mpi.name));
            std::fs::remove_dir_all(program.path("vinea-frames")).unwrap();
        }

        let mut command = with_vinea(mpi.command(&program, 3, "slab.toml"));
        let [statuses, told] = printed(command.env("BROKEN_RANK", "2"));
        let mut statuses = Vec::from_iter(statuses.lines());
        statuses.sort_unstable();
        assert_eq!(statuses, ["vinea 0 102 102 0 0", "vinea 0 108 108 0 0", "vinea 0 108 108 0 0"]);
        assert!(told.lines().count() == 1 && told.contains("rank 2: in catalyst/"), "{told}");
    }
}

#[test]
fn an_unknown_mpi_is_refused() {
    let cases = [
        ("gcc", "MPI is \"Another MPI\", and"),
        ("gcc -DSTANDARD_INTERFACE", "5.0\" with MPI 5's standard interface"),
    ];
    for (compiler, cause) in cases {
        let program = solver_of(compiler, &["solver.c", "loader.c", "strange_mpi.c"]);
        let [statuses, told] = printed(&mut with_vinea(program.command("")));
        assert!(statuses.starts_with("vinea 105 ") && told.contains(cause), "{statuses}{told}");
    }
}
