//! The programs in `programs/`, which check themselves, and those in the tutorial.

use crate::desktop::{Desktop, Display};
use crate::prefix::{PREFIX, Program, source, succeed};

#[track_caller]
fn build(name: &str) -> Program {
    Program::sanitized(&format!("tests/installed/programs/{name}"))
}

#[test]
fn arrays_are_read_in_place_in_any_layout() {
    let program = build("arrays.c");
    assert_eq!(succeed(&mut program.command("")), "");
    assert!(program.path("slice.vtp").exists() && program.path("box.vtu").exists());
}

#[test]
fn meshes_fields_and_shapes_can_be_callbacks() {
    assert_eq!(succeed(&mut build("procedural.c").command("")), "");
}

#[test]
fn a_mistake_is_a_status_and_a_message() {
    let program = build("mistakes.c");
    assert_eq!(succeed(&mut program.command("")), "");
    assert!(!program.path("bad.vtu").exists());
}

#[test]
fn signals_and_the_floating_point_mode_are_left_alone() {
    let program = Program::build(&[source("tests/installed/programs/harmless.c")], "-D_GNU_SOURCE");
    assert_eq!(succeed(&mut program.command("")), "");
    std::fs::remove_dir_all(program.path("frames")).unwrap();

    let display = Display::new();
    assert_eq!(succeed(program.command("").env("DISPLAY", &display.name)), "");
    assert!(!program.path("frames").exists(), "there is a display");
}

#[test]
fn a_solver_outlives_its_x_server() {
    let program = Program::build(&[source("tests/installed/programs/outlives.c")], "");
    for (arguments, signal) in [("", "TERM"), ("paused", "KILL"), ("beside", "KILL")] {
        let mut desktop = Desktop::launch(program.command(arguments));
        desktop.logged(", current");
        desktop.display.end(signal);
        assert_eq!(desktop.output(), "finished\n");
    }
}

#[test]
fn the_fortran_module_reads_sections_in_place() {
    let sources = [PREFIX.join("include/vinea.f90"), source("tests/installed/programs/module.f90")];
    for flags in ["-g -fcheck=all,no-array-temps", "-O2"] {
        let program = Program::build(&sources, flags);
        assert_eq!(succeed(&mut program.command("")), "");
        for file in [
            "level.vtp",
            "cells.vtu",
            "movie.gif",
            "frames/frame_0001.png",
            "frames/frame_0001.vtp",
        ] {
            assert!(program.path(file).exists(), "{file}");
        }
    }
}

#[test]
fn the_tutorial_s_programs_print_what_it_says() {
    let tutorial = std::fs::read_to_string(source("../../docs/c-and-fortran.md")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let blocks = tutorial.split("```").skip(1).step_by(2);
    let programs: Vec<_> =
        blocks.filter_map(|block| Some((block, block.split_once("Prints: ")?.1))).collect();
    assert_eq!(programs.len(), 3);
    for (block, promised) in programs {
        let (language, code) = block.split_once('\n').unwrap();
        let file = folder.path().join(if language == "c" { "main.c" } else { "main.f90" });
        std::fs::write(&file, code).unwrap();
        let printed = succeed(Program::build(&[file], "").command("").env("VINEA_OFF", "1"));
        assert_eq!(printed.trim(), promised.lines().next().unwrap().trim_end_matches(" */"));
    }
}
