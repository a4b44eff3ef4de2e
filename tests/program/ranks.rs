//! The window of a solver on several ranks, which are threads here.

#[path = "../library/parallel/threads.rs"]
mod threads;

use vinea::embed::{Monitor, MonitorOptions};
use vinea::grid::{ArrayField, Structured};
use vinea::parallel::Ranks;
use vinea::scene::{Camera, Clip, Content, Layer, Scene};

use crate::desktop::{Desktop, wait_until};
use crate::window::{plane, saved};
use crate::{command, run, vinea};

/// Three ranks have a third of the unit cube each, and the fourth has nothing.
fn solve(ranks: Ranks) -> String {
    let rank = ranks.rank();
    let x = |point: usize| (2 * rank + point % 3) as f64 / 6.0;
    let size = if rank < 3 { [3, 7, 7] } else { [0; 3] };
    let values = Vec::from_iter((0..size.iter().product()).map(x));
    let grid = Structured::uniform(size, [x(0), 0.0, 0.0], [1.0 / 6.0; 3]).unwrap();
    let grid = grid.with_array(ArrayField::on_vertices("T", 1, values)).unwrap();

    let mut scene = Scene::default();
    scene.layers.push(Layer::new(Content::surface()).coloured_by("T"));
    scene.clips.push(Clip::plane([0.0, 0.0, 1.0], 0.55));
    scene.camera = Some(Camera::default());
    let mut monitor =
        Monitor::new(MonitorOptions::default().scene(scene).paused().strict().among(ranks))
            .unwrap();
    let mut power = 1.0;
    let mut moved_at = None;
    for step in 1.. {
        if monitor.parameter("power", &mut power, 0.0..=2.0) {
            moved_at = Some(step);
        }
        if monitor.show(&grid).unwrap().is_stop() {
            return format!("power {power} from {moved_at:?}, stopped at {step}");
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    unreachable!()
}

#[test]
fn the_window_on_rank_0_drags_picks_measures_steers_and_stops() {
    const INNER: &str = "VINEA_TEST_IS_THE_SOLVER";
    if std::env::var_os(INNER).is_some() {
        env_logger::Builder::from_env("VINEA_LOG").init();
        let ends = threads::on_ranks(4, solve);
        assert!(ends.iter().all(|end| *end == ends[0]), "{ends:?}");
        return println!("{}", ends[0]);
    }
    let folder = tempfile::tempdir().unwrap();
    let test =
        "--nocapture --exact ranks::the_window_on_rank_0_drags_picks_measures_steers_and_stops";
    let mut solver = command(std::env::current_exe().unwrap(), folder.path(), test);
    solver.env(INNER, "1");
    let mut desktop = Desktop::new(solver);
    let step = || desktop.logged("the solver is at step ").parse::<u64>().unwrap();

    desktop.drag(1, desktop.find("clip knob 0"), [0, 40]);
    desktop.settle();
    let height = plane(&saved(&desktop, folder.path())).1;
    assert!(height < 0.5 && step() == 1, "{height}");
    desktop.dialog("ctrl+e", "shown");
    let exported = folder.path().join("shown.vtp");
    wait_until("the export", || exported.exists());
    let measured = run(vinea(folder.path(), "measure shown.vtp --field 1 --json"), 0).0;
    let measured: serde_json::Value = serde_json::from_str(&measured).unwrap();
    let area = measured["results"][0]["measure"].as_f64().unwrap();
    assert!((area - (2.0 + 4.0 * height)).abs() < 1e-6, "{area}");

    // The side at x = 1 faces the camera, and is the third rank's.
    let [x, y] = desktop.find("picture");
    desktop.click([x - 100, y + 130]);
    let picked = desktop.logged("picked Some((");
    assert_eq!(picked.split(',').next().unwrap().parse::<usize>().unwrap() % 4, 2, "{picked}");
    let place = desktop.numbers("Point", |point| point.len() == 3);
    desktop.numbers("T", |value| (value[0] - place[0]).abs() < 1e-3);

    desktop.press(&["Measure"]);
    desktop.expect("Area", "1");
    desktop.expect("Mean", "0.5");
    desktop.press(&["Plot", "menu Along a line"]);
    let (_, rows) = desktop.saved_plot("401 rows, 1 curves", &folder.path().join("line.csv"));
    assert!(rows.iter().all(|row| (row[4] - row[1]).abs() < 1e-6), "T is x: {rows:?}");
    desktop.screenshot("ranks");

    desktop.enter("power value", "0");
    desktop.click(desktop.find("One step"));
    desktop.settle();
    assert_eq!(step(), 2);
    desktop.click(desktop.find("Resume"));
    wait_until("the solver to go on", || step() > 20);
    let [x, y] = desktop.find("Stop");
    desktop.act(&format!("mousemove {x} {y}"));
    desktop.display.xdotool("click 1");
    let output = desktop.output();
    assert!(output.contains("power 0 from Some(2), stopped at"), "{output}");
}
