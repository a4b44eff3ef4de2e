//! Real ranks under Open MPI and MPICH, whose answers must be those of one rank.

use std::sync::LazyLock;
use std::time::Duration;

use crate::desktop::{Desktop, eventually};
use crate::frames::{assert_alike, colourful, frame_count, read_frame, read_picture};
use crate::mpi::{MPICH, Mpi, OPEN_MPI};
use crate::prefix::{FORTRAN_FLAGS, PREFIX, Program, source, succeed};
use crate::steering::steer_step_and_stop;

/// What `ranks.c` gives.
pub struct Answers {
    /// A line for each way of joining the slabs.
    figures: Vec<Vec<f64>>,
    pub picture: Vec<u8>,
}

pub static OF_ONE_RANK: LazyLock<Answers> =
    LazyLock::new(|| Answers::of(&OPEN_MPI, &slabs(&OPEN_MPI), 1));

fn slabs(mpi: &Mpi) -> Program {
    mpi.build(source("tests/installed/programs/ranks.c"))
}

impl Answers {
    fn of(mpi: &Mpi, program: &Program, ranks: usize) -> Self {
        let printed = succeed(&mut mpi.command(program, ranks, ""));
        let numbers = |line: &str| line.split_whitespace().map(|n| n.parse().unwrap()).collect();
        let slice = std::fs::read_to_string(program.path("slice.vtp"));
        assert!(!slice.unwrap_or_default().contains("NumberOfPoints=\"0\""), "rank 0 writes it");
        Self {
            figures: printed.lines().map(numbers).collect(),
            picture: read_frame(&program.path("frames"), 1).1,
        }
    }
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    let is_near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{what}: {found:?}, not {expected:?}");
}

#[test]
fn one_rank_has_the_answers_that_mathematics_gives() {
    let Answers { figures, picture } = &*OF_ONE_RANK;
    let [integral, _, _, slice, length, x, y, z] = figures[0][..] else { panic!("{figures:?}") };
    // The trapezoidal rule adds h²/6 to the integral of each square.
    assert_near(&[integral, slice, z], &[1.5 + 3.0 / 216.0, 1.0, 1.0], 1e-9, "the exact figures");
    let turn = 0.99 / 0.2_f64;
    let helix = [turn * 0.3_f64.hypot(0.2), 0.5 + 0.3 * turn.cos(), 0.5 + 0.3 * turn.sin()];
    assert_near(&[length, x, y], &helix, 0.02, "the trace");
    assert!(colourful(picture) > 0.05);
}

fn any_ranks_give_the_answers_of_one(mpi: &Mpi) {
    let program = slabs(mpi);
    for ranks in 1..=4 {
        let what = format!("{ranks} ranks of {}", mpi.name);
        let answers = Answers::of(mpi, &program, ranks);
        assert_eq!(answers.figures.len(), 3);
        for line in &answers.figures {
            assert_near(line, &OF_ONE_RANK.figures[0], 1e-10, &what);
        }
        assert_alike(&answers.picture, &OF_ONE_RANK.picture, &what);
    }
    the_launcher_reads_the_pieces(mpi, &program);
}

/// `solver` has written four pieces, of which one is empty.
fn the_launcher_reads_the_pieces(mpi: &Mpi, solver: &Program) {
    let launcher = mpi.build(PREFIX.join("share/vinea/vinea-mpi.c"));
    let mut pieces = String::new();
    for name in (0..4).map(|rank| format!("piece{rank}.vtu")) {
        std::fs::copy(solver.path(&name), launcher.path(&name)).unwrap();
        pieces += &format!("<Piece Source=\"{name}\"/>");
    }
    let grid = format!("<PUnstructuredGrid>{pieces}</PUnstructuredGrid>");
    let file = format!("<VTKFile type=\"PUnstructuredGrid\">{grid}</VTKFile>");
    std::fs::write(launcher.path("cube.pvtu"), file).unwrap();

    let [integral, _, level, ..] = OF_ONE_RANK.figures[0][..] else { panic!() };
    let mut first_picture = None;
    for ranks in 1..=4 {
        let what = format!("the launcher on {ranks} ranks of {}", mpi.name);
        let run = |arguments| succeed(&mut mpi.command(&launcher, ranks, arguments));
        let measured = run("measure cube.pvtu --field T --json");
        let extracted = run("extract cube.pvtu --field T --level 2.1 --only level --json");
        let found = [figure(&measured, "integral"), figure(&extracted, "area")];
        assert_near(&found, &[integral, level], 1e-10, &what);
        run("render cube.pvtu --field T --clip-plane 0,-1,0,-0.4 --size 320x200 -o cube.png");
        let (_, picture) = read_picture(&launcher.path("cube.png"));
        assert!(colourful(&picture) > 0.05);
        assert_alike(&picture, first_picture.get_or_insert_with(|| picture.clone()), &what);
    }

    std::fs::write(launcher.path("piece2.vtu"), "damaged").unwrap();
    let failed = mpi.command(&launcher, 3, "measure cube.pvtu --field T").output().unwrap();
    let told = String::from_utf8_lossy(&failed.stderr);
    assert!(failed.status.code() == Some(1) && told.matches("piece2.vtu").count() == 1, "{told}");
}

/// The first number of the one key of this name.
#[track_caller]
fn figure(json: &str, key: &str) -> f64 {
    let pattern = regex_lite::Regex::new(&format!(r#""{key}":[\s\[]*([-+.\deE]+)"#)).unwrap();
    let found = Vec::from_iter(pattern.captures_iter(json));
    assert_eq!(found.len(), 1, "{json}");
    found[0][1].parse().unwrap()
}

#[test]
fn open_mpi_gives_the_answers_of_one_rank() {
    any_ranks_give_the_answers_of_one(&OPEN_MPI);
}

#[test]
fn mpich_gives_the_answers_of_one_rank() {
    any_ranks_give_the_answers_of_one(&MPICH);
}

#[test]
fn the_fortran_module_finds_either_mpi() {
    for mpi in [OPEN_MPI, MPICH] {
        let compiler = format!("mpifort.{} {FORTRAN_FLAGS}", mpi.name);
        // MPI's own start-up divides by zero.
        let compiler = compiler.split(" -ffpe-trap").next().unwrap();
        let program =
            Program::build_with(compiler, &[source("tests/installed/programs/ranks.f90")]);
        assert_eq!(succeed(&mut mpi.command(&program, 3, "")), "10.000 12.000\n");
        assert_eq!(frame_count(&program.path("frames")), 1);
    }
}

#[test]
fn the_heat_example_is_the_same_on_three_ranks_as_without_mpi() {
    let arguments = "--frames out --steps 2";
    let alone = Program::build(&[source("examples/heat.c")], "-O2");
    let together = MPICH.build(source("examples/heat_mpi.c"));
    assert_eq!(
        succeed(&mut MPICH.command(&together, 3, arguments)),
        succeed(&mut alone.command(arguments))
    );
    let [found, expected] = [together, alone].map(|program| read_frame(&program.path("out"), 1).1);
    assert_alike(&found, &expected, "heat_mpi.c");
}

/// The state of each process that runs a program: `R` while it has a core or waits for one.
fn states(program: &Program) -> Vec<char> {
    let own = program.path("program").canonicalize().unwrap();
    let processes = std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let ranks = processes.filter(|path| path.join("exe").read_link().is_ok_and(|exe| exe == own));
    let state = |path: std::path::PathBuf| {
        std::fs::read_to_string(path.join("stat")).ok()?.rsplit_once(") ")?.1.chars().next()
    };
    ranks.filter_map(state).collect()
}

#[test]
fn three_ranks_are_paused_steered_and_stopped_in_the_window_of_the_first() {
    let heat = OPEN_MPI.build(source("examples/heat_mpi.c"));
    let mut desktop = Desktop::new(OPEN_MPI.command(&heat, 3, "--steps 100000000"));
    desktop.display.xdotool("key space");
    desktop.find("Resume");
    desktop.settle();
    assert!(colourful(&desktop.display.pixels([400, 100], [600, 400])) > 0.1);

    // A rank that spins is never found asleep.
    eventually("all ranks to sleep", || {
        std::thread::sleep(Duration::from_millis(10));
        (states(&heat) == ['S'; 3]).then_some(())
    });

    let printed = steer_step_and_stop(&mut desktop);
    assert!(printed.contains("area 1.4142135624"), "{printed}");
}
