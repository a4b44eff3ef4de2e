//! A solver that is instrumented for ParaView, with a stand-in for Catalyst's loader.

use std::process::Command;

use crate::frames::{colourful, frame_count, read_frame};
use crate::prefix::{C_FLAGS, PREFIX, Program, source, succeed};

/// What the solver prints when all is well.
const SUCCESS: &str = "vinea 0 0 0 0 0\n";

/// It is linked to nothing of Vinea's.
fn solver(compiler: &str) -> Program {
    let folder = source("tests/installed/programs/catalyst");
    let sources = ["solver.c", "loader.c"].map(|name| folder.join(name));
    let line = format!("{compiler} {C_FLAGS} -D_GNU_SOURCE -rdynamic -I\"${{1%/*}}\" \"$@\" -ldl");
    let program = Program::compile(&line, &sources);
    std::fs::copy(source("tests/installed/programs/slab.toml"), program.path("slab.toml")).unwrap();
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
