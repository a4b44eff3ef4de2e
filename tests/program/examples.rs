//! The examples, and a solver's window.

use std::time::Duration;

use vinea::Error;
use vinea::embed::{Monitor, Options, Verdict};
use vinea::grid::Structured;

use crate::desktop::{Desktop, Display, eventually, wait_until};
use crate::window::{plane, saved};
use crate::{colourful, command, example, read_png, run};

#[test]
fn solvers_write_frames_without_a_window() {
    let cases = [
        ("heat", 6, "finished after 6 steps"),
        ("vortex_street", 3, "finished with a speed of 0.100"),
        ("adaptive", 3, "tetrahedra"),
        ("octree", 4, "0 rules broken"),
    ];
    for (name, steps, message) in cases {
        let folder = tempfile::tempdir().unwrap();
        assert!(
            run(example(name, folder.path(), &format!("--frames out --steps {steps}")), 0)
                .0
                .contains(message),
            "{name}"
        );
        let frames = folder.path().join("out").read_dir().unwrap().count();
        let [first, last] = [0, frames - 1]
            .map(|frame| read_png(folder.path().join(format!("out/frame_{frame:04}.png"))));
        assert!(
            colourful(&last.1) > 0.1 && (name == "octree" || (frames == steps && first != last)),
            "{name}"
        );
    }
    let folder = tempfile::tempdir().unwrap();
    assert!(run(example("heat", folder.path(), ""), 1).1.contains("NoDisplay"));
}

#[test]
fn a_mesh_that_is_only_a_formula_conforms_and_has_its_torus() {
    let output = run(example("custom_mesh", ".".as_ref(), ""), 0).0;
    assert_eq!(
        output,
        "48 elements checked, 0 rules broken\nthe torus has area 23.7, and should have 23.7\n"
    );
}

#[test]
fn a_solver_is_paused_steered_resumed_and_runs_on_when_its_window_closes() {
    let folder = tempfile::tempdir().unwrap();
    let mut desktop = Desktop::new(example("heat", folder.path(), "--steps 8000"));
    let step = || desktop.logged("the solver is at step ").parse::<u64>().unwrap();
    desktop.display.xdotool("key space");
    desktop.find("Resume");
    desktop.settle();
    let paused_at = step();
    let before = desktop.display.pixels([500, 100], [500, 400]);

    desktop.drag(1, desktop.find("clip knob 0"), [0, 40]);
    desktop.settle();
    assert!(
        plane(&saved(&desktop, folder.path())).1 < 0.45
            && desktop.display.pixels([500, 100], [500, 400]) != before
    );
    assert_eq!(step(), paused_at);
    let [x, y] = desktop.find("power");
    desktop.drag(1, [x, y], [-90, 0]);
    desktop.click(desktop.find("One step"));
    desktop.settle();
    assert_eq!(step(), paused_at + 1);

    desktop.click(desktop.find("Resume"));
    wait_until("the solver to go on", || step() > paused_at + 1);
    desktop.display.xdotool("key ctrl+q");
    assert_eq!(desktop.output(), "finished after 8000 steps, at power 0\n");
}

#[test]
fn a_pumped_solver_is_stopped_from_its_window() {
    let mut desktop = Desktop::new(example("vortex_street", ".".as_ref(), ""));
    let [x, y] = desktop.find("Stop");
    desktop.act(&format!("mousemove {x} {y}"));
    desktop.display.xdotool("click 1");
    assert!(desktop.output().starts_with("finished"));
}

#[test]
fn the_viewport_works_in_a_host_s_window() {
    let desktop = Desktop::launch(example("host", ".".as_ref(), ""));
    let look = || desktop.display.pixels([100, 100], [500, 400]);
    let before =
        eventually("the picture", || Some(look()).filter(|pixels| colourful(pixels) > 0.2));
    desktop.display.xdotool("mousemove 150 300 sleep 1 mousedown 1 sleep 1 mousemove 200 300 sleep 1 mousemove 250 320 sleep 1 mouseup 1");
    wait_until("the picture to turn", || look() != before);
}

/// An event loop belongs to a process and its display, so a test of one starts itself again, on a
/// display or with none. This is false in the first process, once the second has passed.
fn is_restarted(test: &str, display: Option<fn() -> Display>) -> bool {
    const INNER: &str = "VINEA_TEST_IS_RESTARTED";
    if std::env::var_os(INNER).is_some() {
        return true;
    }
    let display = display.map(|start| start());
    let arguments = format!("--exact examples::{test}");
    let mut again = command(std::env::current_exe().unwrap(), ".".as_ref(), &arguments);
    again.envs(display.iter().map(|display| ("DISPLAY", &display.name))).env(INNER, "1");
    assert!(run(again, 0).0.contains("1 passed"));
    false
}

#[test]
fn frames_stand_in_for_the_window_where_there_is_no_display() {
    if !is_restarted("frames_stand_in_for_the_window_where_there_is_no_display", None) {
        return;
    }
    let grid = Structured::uniform([3; 3], [0.0; 3], [1.0; 3]).unwrap();
    assert!(matches!(Monitor::new(Options::default()), Err(Error::NoDisplay(_))));
    let folder = tempfile::tempdir().unwrap();
    let options = |name| Options::default().frames_without_display(folder.path().join(name));
    assert_eq!(Monitor::new(options("pumped")).unwrap().show(&grid).unwrap(), Verdict::Continue);
    let verdict = vinea::run(options("threaded"), |monitor| Ok(monitor.show(&grid)?));
    assert_eq!(verdict.unwrap(), Verdict::Continue);
    for name in ["pumped", "threaded"] {
        assert_eq!(read_png(folder.path().join(name).join("frame_0000.png")).0, [1280, 800]);
    }
}

#[test]
fn a_solver_is_told_that_its_window_is_closed_and_it_stays_closed() {
    let test = "a_solver_is_told_that_its_window_is_closed_and_it_stays_closed";
    if !is_restarted(test, Some(Display::new)) {
        return;
    }
    let xdotool = |arguments: &str| {
        std::process::Command::new("xdotool").args(arguments.split(' ')).output().unwrap().stdout
    };
    let is_open = || !xdotool("search --onlyvisible --name Vinea").is_empty();
    let grid = Structured::uniform([3; 3], [0.0; 3], [1.0; 3]).unwrap();
    let solve = |monitor: &mut Monitor| {
        wait_until("the window", || {
            assert_eq!(monitor.show(&grid).unwrap(), Verdict::Continue);
            is_open()
        });
        let verdict = eventually("the solver to be told", || {
            xdotool("search --name Vinea windowfocus");
            xdotool("key ctrl+q");
            Some(monitor.show(&grid).unwrap()).filter(|&verdict| verdict != Verdict::Continue)
        });
        assert!(verdict == Verdict::Closed && !verdict.is_stop());
        wait_until("the window to go", || !is_open());
        // The steps that remain are taken, and the end waits for nobody.
        assert!((0..100).all(|_| monitor.show(&grid).unwrap() == Verdict::Closed));
        monitor.finish(&grid).unwrap();
        assert!(!is_open());
    };
    let folder = tempfile::tempdir().unwrap();
    let options = || Options::default().frames_without_display(folder.path());
    solve(&mut Monitor::new(options()).unwrap());
    vinea::run(options(), |monitor| {
        solve(monitor);
        Ok(())
    })
    .unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0, "there is a display");
}

#[test]
fn windows_in_turn_work_and_one_too_many_is_an_error() {
    if !is_restarted("windows_in_turn_work_and_one_too_many_is_an_error", Some(Display::new)) {
        return;
    }
    let grid = Structured::uniform([3; 3], [0.0; 3], [1.0; 3]).unwrap();
    let refused = || matches!(Monitor::new(Options::default()), Err(Error::Window(_)));
    let mut first = Monitor::new(Options::default()).unwrap();
    assert_eq!(first.show(&grid).unwrap(), Verdict::Continue);
    assert!(refused() && std::thread::scope(|scope| scope.spawn(refused).join().unwrap()));
    drop(first);

    let failed = vinea::run(Options::default(), |monitor| {
        monitor.show(&grid).map_err(Into::into).and(Err::<(), _>("diverged".into()))
    });
    assert!(matches!(failed, Err(Error::Solver(_))));
    let panicked = std::panic::catch_unwind(|| {
        vinea::run::<()>(Options::default(), |_| panic!("a solver's own fault"))
    });
    assert_eq!(panicked.unwrap_err().downcast_ref(), Some(&"a solver's own fault"));
    assert_eq!(
        vinea::run(Options::default(), |monitor| Ok(monitor.show(&grid)?)).unwrap(),
        Verdict::Continue
    );
}

/// The window draws, picks and shows the step while no worker of the global pool is free.
#[test]
fn the_window_answers_while_a_solver_keeps_the_global_pool_busy() {
    const INNER: &str = "VINEA_TEST_IS_THE_SOLVER";
    let test = "--exact examples::the_window_answers_while_a_solver_keeps_the_global_pool_busy";
    if std::env::var_os(INNER).is_some() {
        return solve_with_a_busy_pool();
    }
    let folder = tempfile::tempdir().unwrap();
    let mut solver = command(std::env::current_exe().unwrap(), folder.path(), test);
    solver.arg("--nocapture").env(INNER, "1");
    let mut desktop = Desktop::new(solver);
    // The only frame was made at the first step.
    wait_until("the counter", || desktop.logged("the solver is at step ") == "690");
    desktop.click([760, 380]);
    assert!(desktop.logged("picked ").starts_with("Some"));
    std::fs::write(folder.path().join("go on"), "").unwrap();
    assert!(desktop.output().contains("1 passed"));
}

fn solve_with_a_busy_pool() {
    env_logger::Builder::from_env("VINEA_LOG").init();
    let wait = || eventually("the user", || std::fs::metadata("go on").ok());
    let occupied = std::sync::Arc::new(std::sync::Barrier::new(rayon::current_num_threads() + 1));
    let arrived = occupied.clone();
    rayon::spawn_broadcast(move |_| {
        arrived.wait();
        wait();
    });
    occupied.wait();
    // It is large enough for every loop over it to be split.
    let grid = Structured::uniform([48; 3], [0.0; 3], [1.0; 3]).unwrap();
    let solve = |monitor: &mut Monitor| {
        for _ in 0..690 {
            monitor.show(&grid)?;
        }
        wait();
        Ok(())
    };
    vinea::run(Options::default().time_budget(1e-6).time_limit(Duration::MAX), solve).unwrap();
}

#[test]
fn an_interrupt_ends_a_pause_and_the_solver_has_a_large_stack() {
    let test = "an_interrupt_ends_a_pause_and_the_solver_has_a_large_stack";
    if !is_restarted(test, Some(Display::new)) {
        return;
    }
    let grid = Structured::uniform([3; 3], [0.0; 3], [1.0; 3]).unwrap();
    let own = std::thread::current().id();
    let options =
        || Options::default().paused().interrupted_by(move || std::thread::current().id() == own);
    let mut monitor = Monitor::new(options()).unwrap();
    let elsewhere = std::thread::scope(|scope| scope.spawn(|| monitor.show(&grid)).join().unwrap());
    assert!(matches!(elsewhere, Err(Error::Window(_))));
    assert_eq!(monitor.show(&grid).unwrap(), Verdict::Stop);
    monitor.finish(&grid).unwrap();
    drop(monitor);

    let verdict = vinea::run(options(), |monitor| {
        std::hint::black_box(&mut [0u8; 32 << 20]);
        Ok(monitor.show(&grid)?)
    });
    assert_eq!(verdict.unwrap(), Verdict::Stop);
}
