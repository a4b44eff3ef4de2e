//! Watching does the solver no harm, whatever goes wrong.

use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;
use std::time::Duration;

use vinea::embed::{Monitor, Options, Verdict};
use vinea::grid::GridError;
use vinea::mesh::FieldInfo;
use vinea::scene::Content;
use vinea::{BoxError, Element, Error, Field, Mesh3d, Threads};

use super::{extract, options};
use crate::assert_near;
use crate::meshes::{Cube, Kind};

type Warnings = Arc<Mutex<Vec<String>>>;

pub fn listening(options: Options) -> (Monitor, Warnings) {
    let warnings = Warnings::default();
    let told = warnings.clone();
    let options = options.on_warning(move |warning| told.lock().unwrap().push(warning.into()));
    (Monitor::new(options).unwrap(), warnings)
}

#[track_caller]
pub fn assert_warned_once(warnings: &Warnings, expected: &str) {
    let warnings = warnings.lock().unwrap();
    assert!(matches!(&warnings[..], [only] if only.contains(expected)), "{warnings:?}");
}

fn level(folder: &Path) -> Options {
    options(folder, Content::isosurface("f", [0.4]))
}

fn files(folder: &Path) -> Vec<String> {
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

/// The field x, which does something else too whenever it is read.
struct Spy<F>(F);

impl<F: Fn() + Send + Sync> Field for Spy<F> {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices("f", 1)
    }
    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        (self.0)();
        value[0] = element.points()[vertex][0];
    }
}

fn threads_that_read(threads: Threads) -> HashSet<ThreadId> {
    let folder = tempfile::tempdir().unwrap();
    let readers = Mutex::new(HashSet::new());
    let note = || readers.lock().unwrap().extend([std::thread::current().id()]);
    let mesh = Cube::new(Kind::Tetrahedra, 12).mesh().with_field(Spy(note));
    Monitor::new(level(folder.path()).threads(threads)).unwrap().show(&mesh).unwrap();
    assert_near(extract(folder.path(), 0).0, 1.0, 1e-12);
    drop(mesh);
    readers.into_inner().unwrap()
}

#[test]
fn the_mesh_is_read_on_the_threads_that_the_solver_chooses() {
    let own = std::thread::current().id();
    assert_eq!(threads_that_read(Threads::serial()), HashSet::from([own]));
    assert_eq!(rayon::current_thread_index(), None, "the thread is the solver's own again");

    let started = Arc::new(Mutex::new(HashSet::new()));
    let known = started.clone();
    let note = move || known.lock().unwrap().extend([std::thread::current().id()]);
    let readers = threads_that_read(Threads::new(3).on_start(note));
    let started = started.lock().unwrap();
    assert!(readers.is_subset(&started) && started.len() <= 3 && !readers.contains(&own));
}

#[test]
fn serial_work_may_nest_and_panic() {
    let serial = Threads::serial();
    let inner = serial.run(|| serial.run(|| std::thread::current().id()));
    assert_eq!(inner, std::thread::current().id());
    let panic = std::panic::catch_unwind(|| Threads::serial().run(|| panic!("on purpose")));
    assert_eq!(panic.unwrap_err().downcast_ref(), Some(&"on purpose"));
    assert_eq!(Threads::new(2).run(|| serial.run(rayon::current_num_threads)), 1);
}

#[test]
fn a_mesh_is_made_only_for_a_frame_and_on_any_thread() {
    let folder = tempfile::tempdir().unwrap();
    let cube = Cube::new(Kind::Prisms, 1);
    let mut monitor = Monitor::new(level(folder.path()).in_memory().every(4)).unwrap();
    let mut made = 0;
    for _ in 0..8 {
        let make = || {
            made += 1;
            Ok::<_, GridError>(cube.with(|[x, ..]| [x]))
        };
        monitor.show_with(make).unwrap();
    }
    assert_eq!((made, monitor.frames_written()), (2, 2));
    assert!(monitor.take_picture().is_some() && monitor.take_picture().is_none());

    let go_on = move || {
        let step = |_: &u32| {
            let is_due = monitor.frame_is_due();
            if is_due {
                monitor.show(&cube.with(|[x, ..]| [x])).unwrap();
            }
            is_due
        };
        Vec::from_iter((0..8).filter(step))
    };
    assert_eq!(std::thread::spawn(go_on).join().unwrap(), [0, 4]);
    assert!(files(folder.path()).is_empty());
    assert!(!Monitor::new(Options::default().off()).unwrap().frame_is_due());
}

#[test]
fn the_last_state_is_shown_once_and_an_earlier_run_s_frames_go() {
    let folder = tempfile::tempdir().unwrap();
    let cube = Cube::new(Kind::Tetrahedra, 1);
    let state = |step: u32| cube.with(|[x, ..]| [x * f64::from(step)]);
    let solve = |steps: u32, last: u32| {
        let mut monitor = Monitor::new(level(folder.path())).unwrap();
        for step in 1..=steps {
            monitor.show(&state(step)).unwrap();
        }
        monitor.finish(&state(last)).unwrap();
        monitor.frames_written()
    };
    std::fs::write(folder.path().join("frame_best.png"), "the user's own").unwrap();
    assert_eq!(solve(3, 4), 4);
    assert_near(extract(folder.path(), 3).1, 0.1, 1e-12);
    assert_eq!(solve(1, 1), 1);
    assert_eq!(files(folder.path()), ["frame_0000.png", "frame_0000.vtp", "frame_best.png"]);
}

#[test]
fn plots_go_to_a_table_at_every_step() {
    let folder = tempfile::tempdir().unwrap();
    let mesh = Cube::new(Kind::Prisms, 1).with(|[x, ..]| [x]);
    let mut monitor = Monitor::new(level(&folder.path().join("out")).every(100)).unwrap();
    for time in [0.5, 1.0] {
        monitor.set_time(time);
        monitor.plot("residual", 1e-9 / time);
        monitor.show(&mesh).unwrap();
    }
    monitor.plot("=a, \"b\"", f64::NAN);
    drop(monitor);
    assert_eq!(
        std::fs::read_to_string(folder.path().join("out-plots.csv")).unwrap(),
        "time,name,value\n0.5,residual,2e-9\n1.0,residual,1e-9\n1.0,\"'=a, \"\"b\"\"\",NaN\n"
    );
}

#[test]
fn a_frame_that_cannot_be_written_is_a_warning_unless_the_solver_asks() {
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("out");
    let mesh = Cube::new(Kind::Prisms, 1).with(|[x, ..]| [x]);
    let (mut lenient, warnings) = listening(level(&folder));
    let mut strict = Monitor::new(level(&folder).strict()).unwrap();
    std::fs::remove_dir(&folder).unwrap();
    for _ in 0..2 {
        assert_eq!(lenient.show(&mesh).unwrap(), Verdict::Continue);
    }
    assert_warned_once(&warnings, "frame_0000.png");
    assert!(matches!(strict.show(&mesh), Err(Error::Write(_))));
    assert!(matches!(lenient.finish(&mesh), Err(Error::Write(_))));

    std::fs::create_dir(&folder).unwrap();
    lenient.show(&mesh).unwrap();
    assert_near(extract(&folder, 0).0, 1.0, 1e-12);
}

#[test]
fn a_panic_in_a_frame_stays_out_of_the_solver() {
    let folder = tempfile::tempdir().unwrap();
    let is_broken = AtomicBool::new(true);
    let field = Spy(|| assert!(!is_broken.load(Relaxed), "on purpose"));
    let mesh = Cube::new(Kind::Prisms, 1).mesh().with_field(field);
    let (mut monitor, warnings) = listening(level(folder.path()));
    assert_eq!(monitor.show(&mesh).unwrap(), Verdict::Continue);
    assert_warned_once(&warnings, "on purpose");
    is_broken.store(false, Relaxed);
    monitor.show(&mesh).unwrap();
    assert_near(extract(folder.path(), 0).0, 1.0, 1e-12);
}

/// A mesh whose callbacks give up after so many calls.
struct Failing<M> {
    mesh: M,
    calls: AtomicUsize,
    good_calls: usize,
}

impl<M: Mesh3d> Mesh3d for Failing<M> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.mesh.first_element(element)
    }
    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.calls.fetch_add(1, Relaxed) < self.good_calls && self.mesh.next_element(element)
    }
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.mesh.fields()
    }
    fn error(&self) -> Option<BoxError> {
        (self.calls.load(Relaxed) > self.good_calls).then(|| "the callback gave up".into())
    }
}

#[test]
fn a_mesh_s_error_reaches_the_solver_and_makes_no_frame() {
    let folder = tempfile::tempdir().unwrap();
    let mut monitor = Monitor::new(level(folder.path())).unwrap();
    for good_calls in [0, 100, 200] {
        let mesh = Cube::new(Kind::Tetrahedra, 3).with(|[x, ..]| [x]);
        let error = monitor.show(&Failing { mesh, calls: 0.into(), good_calls }).unwrap_err();
        assert!(
            matches!(&error, Error::Mesh(cause) if cause.to_string() == "the callback gave up")
        );
    }
    assert!(files(folder.path()).is_empty());
}

#[test]
fn a_frame_that_takes_too_long_is_cut_short() {
    let folder = tempfile::tempdir().unwrap();
    let is_first = AtomicBool::new(true);
    let stall = || {
        if is_first.swap(false, Relaxed) {
            std::thread::sleep(Duration::from_millis(500));
        }
    };
    let mesh = Cube::new(Kind::Tetrahedra, 3).mesh().with_field(Spy(stall));
    let mut scene = vinea::scene::Scene::default();
    scene.size = Some([64, 48]);
    scene.layers.push(vinea::scene::Layer::new(Content::isosurface("f", [0.4])));
    let options = Options::default().scene(scene).frames(folder.path()).with_extracts();
    let (mut monitor, warnings) = listening(options.time_limit(Duration::from_millis(1)));
    monitor.show(&mesh).unwrap();
    assert_warned_once(&warnings, "cut short");
    monitor.finish(&mesh).unwrap();
    assert_eq!(files(folder.path()), ["frame_0000.png", "frame_0001.png", "frame_0001.vtp"]);
    assert_near(extract(folder.path(), 1).0, 1.0, 1e-12);
}

#[test]
fn a_solver_may_return_any_error() {
    let solve = |_: &mut Monitor| -> Result<(), Box<dyn std::error::Error>> { Err("no".into()) };
    let result = vinea::embed::run_with_any_error(Options::default().off(), solve);
    assert!(matches!(result, Err(Error::Solver(error)) if error.to_string() == "no"));
}

#[test]
fn frames_make_a_movie_even_if_the_solver_never_finishes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.gif");
    let mut monitor = Monitor::new(level(folder.path()).in_memory().movie(&path)).unwrap();
    monitor.show(&Cube::new(Kind::Prisms, 1).with(|[x, ..]| [x])).unwrap();
    drop(monitor);
    assert_eq!(files(folder.path()), ["run.gif"]);
    assert!(std::fs::read(path).unwrap().starts_with(b"GIF89a"));
}
