//! A solver's frames and extracts, with no window.

mod changing;
mod safety;

use std::path::Path;

use vinea::embed::{Logged, Monitor, Options};
use vinea::grid::ArrayField;
use vinea::index::Indexed;
use vinea::mesh::Revision;
use vinea::pipeline::Over;
use vinea::scene::{Content, Layer, Lines, Scene};
use vinea::trace::Seeds;
use vinea::{Element, Error, Field, Mesh3d};

use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};

fn options(folder: &Path, content: Content) -> Options {
    let mut scene = Scene::default();
    scene.size = Some([64, 48]);
    scene.layers = vec![Layer::new(content)];
    Options::default().scene(scene).frames(folder).with_extracts().every(1)
}

/// The measure and the highest x of a frame's extract.
fn extract(folder: &Path, frame: usize) -> (f64, f64) {
    assert!(folder.join(format!("frame_{frame:04}.png")).exists());
    let mesh = vinea::io::open(folder.join(format!("frame_{frame:04}.vtp")), &Default::default())
        .unwrap()
        .mesh(0)
        .unwrap();
    let mesh = Indexed::new(&*mesh);
    (mesh.measure(), mesh.bounds().max()[0])
}

#[test]
fn fields_positions_and_topology_may_all_change() {
    let folder = tempfile::tempdir().unwrap();
    let solve = |monitor: &mut Monitor| {
        for (step, kind) in (1..).zip(KINDS) {
            let size = f64::from(step);
            monitor.show(
                &Cube::new(kind, step)
                    .moved(|p| p.map(|x| size * x))
                    .with(|p| [p[0] * (1.0 + size)]),
            )?;
        }
        Ok(7)
    };
    assert_eq!(
        vinea::run(options(folder.path(), Content::isosurface("f", [1.0])), solve).unwrap(),
        7
    );
    for (frame, size) in (0..5).zip([1.0, 2.0, 3.0, 4.0, 5.0]) {
        let (area, x) = extract(folder.path(), frame);
        assert_near(area, size * size, 1e-12);
        assert_near(x, 1.0 / (1.0 + size), 1e-12);
    }
}

/// A mesh with revision stamps, which counts how often it is asked for an element.
struct Stamped<'a> {
    mesh: &'a dyn Mesh3d,
    values: &'a [f64],
    revision: u64,
    loads: std::sync::atomic::AtomicUsize,
}

impl Mesh3d for Stamped<'_> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.mesh.first_element(element)
    }
    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.loads.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        self.mesh.next_element(element)
    }
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        vec![Box::new(ArrayField::on_vertices("f", 1, self.values).with_revision(self.revision))]
    }
    fn revision(&self) -> Option<Revision> {
        Some(Revision::new(0, 0))
    }
}

#[test]
fn only_what_has_changed_is_recomputed() {
    let folder = tempfile::tempdir().unwrap();
    let cube = Cube::new(Kind::Tetrahedra, 3);
    let mesh = cube.mesh();
    let mut monitor =
        Monitor::new(options(folder.path(), Content::isosurface("f", [0.5]))).unwrap();
    let [first, same, changed] = [1, 1, 2].map(|revision| {
        let values: Vec<f64> = cube.points.iter().map(|p| p[0] * revision as f64).collect();
        let stamped = Stamped { mesh: &mesh, values: &values, revision, loads: 0.into() };
        monitor.show(&stamped).unwrap();
        stamped.loads.into_inner()
    });
    assert!(same == 0 && changed > 0 && changed < first, "{first} {same} {changed}");
    assert_eq!([1, 2].map(|frame| extract(folder.path(), frame).1), [0.5, 0.25]);
}

#[test]
fn particles_are_carried_along_with_the_evolving_flow() {
    let folder = tempfile::tempdir().unwrap();
    let mut content = Content::streamlines("f", Seeds::Points { points: vec![[0.1, 0.5, 0.5]] });
    if let Content::Traces { lines, .. } = &mut content {
        *lines = Lines::Streak;
    }
    let mut monitor = Monitor::new(options(folder.path(), content)).unwrap();
    for (time, speed) in [(0.0, 0.0), (1.0, 0.1), (3.0, 0.2)] {
        monitor.set_time(time);
        monitor.show(&Cube::new(Kind::Mixed, 2).with(|_| [speed, 0.0, 0.0])).unwrap();
    }
    assert_near(extract(folder.path(), 2).1, 0.1 + 0.1 + 0.4, 0.02);
}

#[test]
fn frames_are_skipped_to_keep_to_the_budget_and_errors_reach_the_caller() {
    let folder = tempfile::tempdir().unwrap();
    let cube = Cube::new(Kind::Prisms, 2).mesh();
    let result: Result<(), _> =
        vinea::run(Options::default().frames(folder.path()).time_budget(1e-6), |monitor| {
            for _ in 0..1000 {
                monitor.show(&cube)?;
            }
            Err("diverged".into())
        });
    assert!(matches!(&result, Err(Error::Solver(error)) if error.to_string() == "diverged"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn stock_grids_carry_the_stamps_that_they_are_given() {
    let cube = Cube::new(Kind::Tetrahedra, 1);
    let stamps = Revision::new(3, 4);
    let grid = vinea::grid::Structured::uniform([2; 3], [0.0; 3], [1.0; 3]).unwrap();
    assert_eq!([grid.revision(), cube.mesh().revision()], [None; 2]);
    assert_eq!(grid.with_revision(stamps).revision(), Some(stamps));
    assert_eq!(cube.mesh().with_revision(stamps).revision(), Some(stamps));
}

#[test]
fn measurements_are_logged_at_each_frame() {
    let folder = tempfile::tempdir().unwrap();
    let outflow = Logged::new("out", "vec(f * t, 0, 0)").over(Over::Boundary);
    let options = options(folder.path(), Content::surface()).logging(Logged::new("heat", "f"));
    let mut monitor = Monitor::new(options.logging(outflow)).unwrap();
    for time in [2.0, 4.0] {
        monitor.set_time(time);
        let _ = monitor.show(&Cube::new(Kind::Hexahedra, 2).with(|[x, _, _]| [time * x])).unwrap();
    }
    let table = std::fs::read_to_string(folder.path().join("measurements.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 3);
    for (heading, expected) in
        [("time", 4.0), ("heat mean", 2.0), ("heat max_x", 1.0), ("out flux", 16.0)]
    {
        let column = rows[0].iter().position(|own| *own == heading).unwrap();
        assert_near(rows[2][column].parse().unwrap(), expected, 1e-14);
    }
}
