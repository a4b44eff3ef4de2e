//! A solver's frames from several ranks.

use std::sync::{Arc, Mutex};

use vinea::embed::{Logged, Monitor, MonitorOptions};
use vinea::grid::ArrayField;
use vinea::mesh::Revision;
use vinea::parallel::Ranks;
use vinea::render::Picture;
use vinea::scene::{Clip, Content, Layer, Lines, Scene};
use vinea::trace::Seeds;
use vinea::{BoxError, Error, Mesh3d, Threads};

use super::answers::with_fields;
use super::failures::cube;
use super::pieces::{Piece, SeamsBy, owners};
use super::threads::{counting_messages, on_ranks};
use crate::assert_near;
use crate::meshes::{Cube, Kind};

fn options(layers: impl IntoIterator<Item = Layer>) -> MonitorOptions {
    let mut scene = Scene::default();
    scene.size = Some([96, 72]);
    scene.layers.extend(layers);
    scene.clips.push(Clip::plane([0.0, 1.0, 0.0], 0.8));
    MonitorOptions::default().scene(scene).in_memory()
}

fn small() -> MonitorOptions {
    options([Layer::new(Content::outline())])
}

#[test]
fn the_picture_is_that_of_a_serial_run() {
    let seeds = Seeds::Line { from: [0.52, 0.11, 0.1], to: [0.52, 0.41, 0.9], count: 3 };
    let mut particles = Content::streamlines("u", seeds.clone());
    if let Content::Traces { lines, .. } = &mut particles {
        *lines = Lines::Streak;
    }
    let layers = [
        Layer::new(Content::isosurface("T", [0.6])).coloured_by("u"),
        Layer::new(Content::streamlines("u", seeds)).coloured_by("T"),
        Layer::new(particles),
        Layer::new(Content::outline()),
    ];
    let watch = |options: MonitorOptions, mesh: &dyn Mesh3d| -> Option<Picture> {
        let mut monitor = Monitor::new(options.every(1).strict()).unwrap();
        monitor.show(mesh).unwrap();
        monitor.show(mesh).unwrap();
        assert_eq!(monitor.frames_written(), 2);
        monitor.take_picture()
    };
    let whole = with_fields(Cube::new(Kind::Tetrahedra, 3).mesh());
    let expected = watch(options(layers.clone()), &whole).unwrap();

    let owners = owners(&whole, 4, 8);
    let found = on_ranks(4, |ranks| {
        let piece = Piece::new(&whole, &owners, ranks.rank(), SeamsBy::Position);
        // Only rank 0's scene and output count.
        let own = if ranks.rank() == 0 { options(layers.clone()) } else { small().off() };
        watch(own.threads(Threads::new(2)).among(ranks), &piece)
    });
    assert!(found[1..].iter().all(Option::is_none));
    let pairs = found[0].as_ref().unwrap().pixels().iter().zip(expected.pixels());
    let differing =
        pairs.filter(|(a, b)| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 2)).count();
    assert!(differing <= 3, "{differing} pixels differ");
}

#[test]
fn steps_between_frames_send_nothing() {
    let messages = |every: u64| {
        let solve = |ranks: Ranks| {
            let mesh = cube(&ranks).mesh();
            let mut monitor = Monitor::new(small().every(every).among(ranks)).unwrap();
            for _ in 0..2 * every {
                monitor.show(&mesh).unwrap();
            }
            assert_eq!(monitor.frames_written(), 2);
        };
        counting_messages(3, solve).1
    };
    assert_eq!(messages(1000), messages(1));
}

#[test]
fn ranks_with_different_budgets_agree_on_the_frames() {
    let steps = on_ranks(3, |ranks| {
        let mesh = cube(&ranks).mesh();
        let budget = [0.9, 1e-6, 1.0][ranks.rank()];
        let mut monitor = Monitor::new(small().time_budget(budget).among(ranks)).unwrap();
        let mut steps = Vec::new();
        for step in 0.. {
            std::thread::sleep(std::time::Duration::from_micros(200));
            if monitor.frame_is_due() {
                monitor.show(&mesh).unwrap();
                steps.push(step);
            }
            if monitor.frames_written() == 3 {
                break;
            }
        }
        steps
    });
    assert!(steps[0].len() == 3 && steps.iter().all(|own| *own == steps[0]), "{steps:?}");
}

#[test]
fn a_change_on_one_rank_renews_what_all_have_kept() {
    let folder = tempfile::tempdir().unwrap();
    on_ranks(3, |ranks| {
        let options = options([Layer::new(Content::isosurface("p", [0.4]))]).frames(folder.path());
        let options = options.logging(Logged::new("p", "p")).with_extracts().every(1).strict();
        let mut monitor = Monitor::new(options.among(ranks.clone())).unwrap();
        for step in 0..3 {
            let revision = if ranks.rank() == 2 { step / 2 } else { 0 };
            let field = ArrayField::on_elements("p", 1, vec![revision as f64; 8]);
            let mesh = cube(&ranks).mesh().with_revision(Revision::new(1, 1));
            monitor.show(&mesh.with_array(field.with_revision(revision)).unwrap()).unwrap();
        }
    });
    let log = std::fs::read_to_string(folder.path().join("measurements.csv")).unwrap();
    let integrals =
        log.lines().skip(1).map(|row| row.split(',').nth(2).unwrap().parse::<f64>().unwrap());
    assert_eq!(Vec::from_iter(integrals.map(f64::round)), [0.0, 0.0, 1.0]);
    let last = vinea::io::open(folder.path().join("frame_0002.vtp"), &Default::default()).unwrap();
    assert_near(vinea::index::Indexed::new(&*last.mesh(0).unwrap()).measure(), 0.8, 1e-6);
}

#[test]
fn a_bad_mesh_is_an_error_on_all_ranks_and_a_large_frame_a_warning() {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    on_ranks(3, |ranks| {
        let told = warnings.clone();
        let options =
            small().every(1).on_warning(move |text| told.lock().unwrap().push(text.to_owned()));
        let mut monitor =
            Monitor::new(options.among(ranks.clone().with_gather_limit(20_000))).unwrap();
        let is_culprit = ranks.rank() == 1;
        let make =
            || if is_culprit { Err(BoxError::from("no cells")) } else { Ok(cube(&ranks).mesh()) };
        assert!(monitor.show_with(make).unwrap_err().to_string().ends_with("no cells"));

        let short = ArrayField::on_vertices("f", 1, vec![0.0; if is_culprit { 5 } else { 27 }]);
        let error = monitor.show(&cube(&ranks).mesh().with_field(short)).unwrap_err();
        assert!(
            matches!(error, Error::Mesh(_)) && error.to_string().contains("5 vertices"),
            "{error}"
        );

        monitor
            .show(
                &Cube::new(Kind::Hexahedra, 8).moved(|p| p.map(|x| x + ranks.rank() as f64)).mesh(),
            )
            .unwrap();
        assert_eq!(monitor.frames_written(), 0);
        monitor.finish(&cube(&ranks).mesh()).unwrap();
        assert_eq!(monitor.frames_written(), 1);
    });
    let warnings = warnings.lock().unwrap();
    assert!(matches!(&warnings[..], [only] if only.contains("would gather")), "{warnings:?}");
}

#[test]
fn what_only_rank_0_finds_is_an_error_on_all_ranks() {
    let file = tempfile::NamedTempFile::new().unwrap();
    on_ranks(3, |ranks| {
        assert!(
            Monitor::new(small().frames(file.path().join("frames")).among(ranks.clone())).is_err()
        );
        let mistyped = options([Layer::new(Content::surface()).coloured_by("heet")]);
        let mut monitor = Monitor::new(mistyped.among(ranks.clone())).unwrap();
        assert!(monitor.show(&cube(&ranks).mesh()).unwrap_err().to_string().contains("heet"));
    });
}
