//! The examples, built as their comments say.

use std::process::Command;

use crate::desktop::Desktop;
use crate::frames::{assert_alike, colourful, frame_count, read_frame};
use crate::prefix::{
    C_FLAGS, CXX_FLAGS, FORTRAN_FLAGS, PREFIX, Program, isolated, source, succeed,
};
use crate::steering::steer_step_and_stop;

const CUT_AREA: &str = "the diagonal cut has the area 1.4142135624\n";
const BOUNDARY_AREA: &str = "the boundary has the area 6.0000000000\n";

#[track_caller]
fn example(name: &str, flags: &str) -> Program {
    Program::build(&[source("examples").join(name)], flags)
}

/// What an example prints after two steps, and its last frame.
struct Outcome {
    printed: String,
    picture: Vec<u8>,
}

impl Outcome {
    #[track_caller]
    fn of(mut command: Command, area: &str) -> Self {
        let printed = succeed(command.args(["--frames", "out", "--steps", "2"]));
        assert!(printed.contains(area), "{printed}");
        let folder = command.get_current_dir().unwrap().join("out");
        assert_eq!(frame_count(&folder), 2);
        let (size, picture) = read_frame(&folder, 1);
        assert_eq!(size, [1280, 800]);
        assert!(colourful(&picture) > 0.1 && picture != read_frame(&folder, 0).1);
        Self { printed, picture }
    }
}

#[test]
fn c_and_fortran_give_the_same_heat_and_c_is_clean_under_the_sanitizers() {
    let in_c = Outcome::of(Program::sanitized("examples/heat.c").command(""), CUT_AREA);
    let in_fortran = Outcome::of(example("heat.f90", "-O2").command(""), CUT_AREA);
    assert_eq!(in_c.printed, in_fortran.printed);
    // The heater starts at x = 0.77, so an array that is read in the wrong order would show.
    assert!(in_c.printed.contains(", at 0.766 0.511 0."), "{}", in_c.printed);
    assert_alike(&in_fortran.picture, &in_c.picture, "Fortran");
}

#[test]
fn the_octree_is_drawn_through_its_pointers() {
    Outcome::of(example("adaptive.cpp", "-O2").command(""), BOUNDARY_AREA);
}

#[test]
fn cmake_builds_the_examples() {
    let folder = tempfile::tempdir().unwrap();
    let mut configure = isolated("cmake", folder.path());
    configure.env("CMAKE_PREFIX_PATH", &*PREFIX).envs([
        ("CC", "gcc"),
        ("CXX", "g++"),
        ("FC", "gfortran"),
    ]);
    configure.envs([("CFLAGS", C_FLAGS), ("CXXFLAGS", CXX_FLAGS), ("FFLAGS", FORTRAN_FLAGS)]);
    succeed(configure.args(["-B", ".", "-S"]).arg(source("examples")));
    succeed(isolated("cmake", folder.path()).args(["--build", "."]));

    for (name, area) in
        [("heat", CUT_AREA), ("heat_fortran", CUT_AREA), ("adaptive", BOUNDARY_AREA)]
    {
        let run = tempfile::tempdir().unwrap();
        Outcome::of(isolated(folder.path().join(name), run.path()), area);
    }
    let needs = succeed(isolated("readelf", folder.path()).args(["--dynamic", "adaptive"]));
    assert!(needs.contains("libc.so") && !needs.contains("libvinea"), "{needs}");
}

#[test]
fn the_environment_chooses_scene_frames_or_off() {
    let heat = example("heat.c", "-O2");
    let without_display = heat.command("--steps 4").output().unwrap();
    assert!(String::from_utf8_lossy(&without_display.stderr).contains("no display"));

    let printed = succeed(heat.command("--frames out --steps 4").env("VINEA_OFF", "1"));
    assert!(printed.contains(CUT_AREA) && !heat.path("out").exists());

    std::fs::write(heat.path("small.toml"), "version = 1\nsize = [320, 200]").unwrap();
    let batch = [("VINEA_FRAMES", "batch"), ("VINEA_SCENE", "small.toml"), ("VINEA_EVERY", "3")];
    succeed(heat.command("--steps 7").envs(batch));
    assert_eq!(frame_count(&heat.path("batch")), 3);
    assert_eq!(read_frame(&heat.path("batch"), 2).0, [320, 200]);
}

#[test]
fn a_fortran_solver_with_traps_is_paused_steered_and_stopped_in_its_window() {
    let heat = example("heat.f90", "-O2");
    let mut desktop = Desktop::new(heat.command("--steps 100000000"));
    desktop.display.xdotool("key space");
    desktop.find("Resume");
    desktop.settle();
    assert!(colourful(&desktop.display.pixels([400, 100], [600, 400])) > 0.1);

    let printed = steer_step_and_stop(&mut desktop);
    assert!(printed.starts_with(CUT_AREA), "{printed}");
}
