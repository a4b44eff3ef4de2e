//! Streamlines, seeds and probes.

use std::f64::consts::{PI, TAU};

use vinea::extract::Probe;
use vinea::grid::{ArrayField, Role, Structured, Subset, Unstructured};
use vinea::index::Indexed;
use vinea::shape::Triangle;
use vinea::trace::{Direction, Integrator, Seeds, Settings, Stop, Trace, Tracer};
use vinea::{Mesh3d, Point};

use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};
use crate::surfaces::distance;

pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

pub fn trace(mesh: &dyn Mesh3d, seed: Point, change: impl FnOnce(&mut Settings)) -> Trace {
    Tracer::new("f", settings(change)).streamlines(&Indexed::new(mesh), &[seed]).unwrap().remove(0)
}

pub fn swirl([x, y, _]: Point) -> [f64; 3] {
    [0.5 - y, x - 0.5, 0.05]
}

pub fn helix(t: f64) -> Point {
    [0.5 + 0.35 * t.cos(), 0.5 + 0.35 * t.sin(), 0.1 + 0.05 * t]
}

#[test]
fn a_helix_is_followed_for_two_turns_on_every_shape() {
    for (kind, n) in KINDS.into_iter().flat_map(|kind| [(kind, 1), (kind, 6)]) {
        let cube = Cube::new(kind, n).warped().inverted(3).with(swirl);
        let forward = trace(&cube, helix(0.0), |s| s.time = Some(2.0 * TAU));
        assert_eq!(forward.stop, Stop::Time);
        assert_near(forward.duration(), 2.0 * TAU, 1e-11);
        assert_near(forward.length, 2.0 * TAU * 0.35f64.hypot(0.05), 1e-6);
        assert!(
            forward.samples.iter().all(|sample| distance(sample.point, helix(sample.time)) < 1e-6)
        );
        let backward = trace(&cube, forward.end(), |s| {
            s.length = Some(forward.length);
            s.direction = Direction::Backward;
        });
        assert_eq!(backward.stop, Stop::Length);
        assert!(distance(backward.end(), helix(0.0)) < 1e-6);
    }
}

#[test]
fn each_integrator_converges_with_its_order() {
    let cube = Cube::new(Kind::Mixed, 3).with(swirl);
    for (integrator, order, step) in [
        (Integrator::Euler, 1.0, 0.01),
        (Integrator::Rk4, 4.0, 0.1),
        (Integrator::DormandPrince, 5.0, 0.1),
    ] {
        let error = |step| {
            let traced = trace(&cube, helix(0.0), |s| {
                s.integrator = integrator;
                s.time_step = Some(step);
                s.time = Some(4.0);
            });
            distance(traced.end(), helix(4.0))
        };
        assert_near((error(step) / error(step / 2.0)).log2(), order, 0.02);
        let unaided =
            trace(&cube, helix(0.0), |s| (s.integrator, s.time) = (integrator, Some(4.0)));
        assert!(distance(unaided.end(), helix(4.0)) < if order > 1.0 { 1e-4 } else { 0.05 });
    }
}

#[test]
fn a_trace_that_leaves_ends_on_the_boundary_at_any_scale() {
    for (offset, scale) in
        [(0.0, [1.0; 3]), (1e7, [1.0; 3]), (0.0, [1e-6; 3]), (0.0, [1e4, 1e4, 1.0])]
    {
        for kind in KINDS {
            let place = |p: Point| [0, 1, 2].map(|k| offset + scale[k] * p[k]);
            let back = |p: Point| [0, 1, 2].map(|k| (p[k] - offset) / scale[k]);
            let cube = Cube::new(kind, 4)
                .warped()
                .moved(place)
                .with(|p| [0, 1, 2].map(|k| scale[k] * swirl(back(p))[k]));
            let both = trace(&cube, place(helix(0.0)), |s| {
                s.direction = Direction::Both;
                s.time = Some(100.0);
            });
            assert_eq!((both.backward_stop, both.stop), (Some(Stop::Boundary), Stop::Boundary));
            assert_near(back(both.end())[2], 1.0, 1e-8);
            assert!(distance(back(both.end()), helix(18.0)) < 1e-5);
            assert!(distance(back(both.samples[0].point), helix(-2.0)) < 1e-5);
        }
    }
}

#[test]
fn a_thin_wall_is_never_jumped() {
    // A wall of thickness 10⁻⁶ at x = 1 stands in the lower half of a channel.
    let axes = [vec![0.0, 1.0, 1.0 + 1e-6, 2.0], vec![0.0, 1.0, 2.0], vec![0.0, 1.0]];
    let wind = ArrayField::on_elements("f", 3, [1.0, 0.0, 0.0].repeat(6));
    let grid = Structured::rectilinear(axes).unwrap().with_array(wind).unwrap();
    let walled = Subset::new(&grid, |index| if index == 1 { Role::Removed } else { Role::Kept });
    for (y, end) in [(0.5, 1.0), (0.9999, 1.0), (1.0001, 2.0)] {
        for step in [None, Some(1.5)] {
            let traced = trace(&walled, [0.1, y, 0.5], |s| s.time_step = step);
            assert_eq!(traced.stop, Stop::Boundary);
            assert_near(traced.end()[0], end, 1e-12);
        }
    }
    let mesh = Indexed::new(&walled);
    let probe = Probe::new(&mesh, "f").unwrap();
    let inside: Vec<bool> = probe
        .at_each(&Probe::line([0.5, 0.5, 0.5], [1.500001, 0.5, 0.5], 3))
        .iter()
        .map(Option::is_some)
        .collect();
    assert_eq!(inside, [true, false, true]);
}

#[test]
fn a_wall_of_no_thickness_is_boundary_too() {
    let mut cube = Cube::new(Kind::Hexahedra, 2);
    let copies = cube.points.len() as u32;
    cube.points.extend(cube.points.clone());
    cube.cells.iter_mut().skip(1).step_by(2).flatten().for_each(|vertex| *vertex += copies);
    let traced = trace(&cube.with(|_| [1.0, 0.0, 0.0]), [0.1, 0.3, 0.3], |_| {});
    assert_near(traced.end()[0], 0.5, 1e-12);
}

#[test]
fn every_seed_says_why_it_stopped() {
    let cube = Cube::new(Kind::Mixed, 4);
    let spinning = cube.with(|[x, y, _]| [0.5 - y, x - 0.5]);
    let seed = [0.8, 0.5, 0.3];
    assert_eq!(trace(&spinning, [2.0; 3], |_| {}).stop, Stop::Outside);
    assert_eq!(trace(&spinning, [f64::NAN; 3], |_| {}).stop, Stop::Outside);
    assert_eq!(trace(&spinning, [0.5; 3], |_| {}).stop, Stop::Stagnant);
    assert_eq!(trace(&cube.with(|p| p.map(|x| 0.4 - x)), seed, |_| {}).stop, Stop::Stagnant);

    let limited = |time, length, steps| {
        trace(&spinning, seed, |s| (s.time, s.length, s.max_steps) = (time, length, steps))
    };
    assert_eq!(limited(Some(1.0), Some(0.31), 99).stop, Stop::Time);
    assert_eq!(limited(Some(1.0), Some(0.29), 99).stop, Stop::Length);
    let counted = limited(Some(1.0), None, 3);
    assert_eq!((counted.stop, counted.samples.len()), (Stop::Steps, 4));
    assert_near(limited(None, None, 9999).length, 4.0 * 3f64.sqrt(), 1e-10);

    let spoilt =
        trace(&cube.with(|p| [if p[0] < 0.1 { f64::NAN } else { -1.0 }, 0.0, 0.0]), seed, |_| {});
    assert_eq!(spoilt.stop, Stop::Invalid);
    assert_near(spoilt.end()[0], 0.25, 1e-4);
}

#[test]
fn the_default_length_is_four_diagonals_of_any_mesh() {
    for (kind, size) in KINDS.into_iter().zip([1e-6, 1e-3, 7.0, 1e3, 1e6]) {
        let cube = Cube::new(kind, 3).moved(|p| p.map(|x| size * x));
        let spinning = cube.with(|[x, y, _]| [0.5 - y / size, x / size - 0.5]);
        let traced = trace(&spinning, [0.8, 0.5, 0.3].map(|x| size * x), |_| {});
        assert_eq!(traced.stop, Stop::Length);
        assert_near(traced.length, 4.0 * 3f64.sqrt() * size, 1e-10);
    }
}

#[test]
fn default_seeds_lie_inside_an_l_shaped_mesh_and_in_both_its_arms() {
    let in_the_l = |p: Point| p[0].min(p[1]) <= 0.25 + 1e-12;
    for kind in KINDS {
        let mut cube = Cube::new(kind, 4);
        cube.cells.retain(|cell| cell.iter().all(|&vertex| in_the_l(cube.points[vertex as usize])));
        let cube = cube.with(|_| [0.0, 0.0, 1.0]);
        let mesh = Indexed::new(&cube);
        let seeds = Seeds::default().points(&mesh, "f").unwrap();
        assert_eq!(seeds.len(), 100);
        assert!(seeds.iter().all(|&seed| in_the_l(seed) && mesh.locate(seed).is_some()));
        assert!((0..2).all(|k| seeds.iter().filter(|seed| seed[k] > 0.25).count() > 25));
    }
}

#[test]
fn vectors_on_elements_bend_a_trace_at_the_faces() {
    let grid = |values: Vec<f64>| {
        let grid = Structured::uniform([3, 2, 2], [0.0; 3], [1.0; 3]).unwrap();
        grid.with_array(ArrayField::on_elements("f", 3, values)).unwrap()
    };
    let bent = trace(&grid(vec![1.0, 0.5, 0.0, 2.0, 0.0, 1.0]), [0.0, 0.1, 0.1], |_| {});
    assert!(distance(bent.end(), [2.0, 0.6, 0.6]) < 1e-3, "{:?}", bent.end());
    // Pressed against the face from both sides, it slides along it or stays.
    let sliding = trace(&grid(vec![1.0, 0.5, 0.0, -1.0, 0.5, 0.0]), [0.5, 0.1, 0.1], |_| {});
    assert!(
        sliding.stop == Stop::Boundary && distance(sliding.end(), [1.0, 1.0, 0.1]) < 0.05,
        "{:?}",
        sliding.end()
    );
    assert_eq!(
        trace(&grid(vec![1.0, 0.0, 0.0, -1.0, 0.0, 0.0]), [0.5; 3], |_| {}).stop,
        Stop::Stagnant
    );
}

#[test]
fn flat_meshes_and_folded_surfaces_are_traced() {
    let points: Vec<Point> =
        (0..25).map(|i| [f64::from(i % 5) / 4.0, f64::from(i / 5) / 4.0, 3.0]).collect();
    let field = ArrayField::on_vertices(
        "f",
        2,
        points.iter().flat_map(|p| [0.5 - p[1], p[0] - 0.5]).collect::<Vec<_>>(),
    );
    let sheet = Structured::curvilinear([5, 5, 1], points).unwrap().with_array(field).unwrap();
    assert!(
        distance(trace(&sheet, [0.8, 0.5, 3.0], |s| s.time = Some(PI)).end(), [0.2, 0.5, 3.0])
            < 1e-6
    );

    let roof =
        vec![[0., 0., 0.], [0., 1., 0.], [1., 0., 0.5], [1., 1., 0.5], [2., 0., 0.], [2., 1., 0.]];
    let roof =
        Unstructured::uniform(roof, Triangle, vec![0u32, 2, 1, 1, 2, 3, 2, 4, 3, 3, 4, 5]).unwrap();
    let roof = roof.with_array(ArrayField::on_vertices("f", 3, [1.0, 0.0, 0.0].repeat(6))).unwrap();
    let over = trace(&roof, [0.2, 0.4, 0.1], |_| {});
    assert!(distance(over.end(), [2.0, 0.4, 0.0]) < 1e-6, "{:?}", over.end());
    assert_near(over.length, 1.8 * 1.25f64.sqrt(), 1e-3);
}

#[test]
fn traces_do_not_depend_on_the_number_of_threads() {
    let cube = Cube::new(Kind::Mixed, 6)
        .warped()
        .with(|p| [(5.0 * p[1]).sin(), (4.0 * p[2]).cos(), p[0] - 0.5]);
    let traces = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mesh = Indexed::new(&cube);
            let seeds = Seeds::default().points(&mesh, "f").unwrap();
            Tracer::new("f", Settings::default())
                .coloured_by("f")
                .streamlines(&mesh, &seeds)
                .unwrap()
        })
    };
    let alone = traces(1);
    assert!(alone.len() == 100 && alone == traces(4));
    assert!(alone.iter().all(|trace| matches!(trace.stop, Stop::Boundary | Stop::Length)));
}

#[test]
fn seed_patterns_lie_where_they_say() {
    let grid = Structured::uniform([5; 3], [0.0; 3], [0.25; 3]).unwrap();
    let grid =
        grid.with_array(ArrayField::on_vertices("f", 3, [1.0, 0.0, 0.0].repeat(125))).unwrap();
    // Only a thin bar along one edge of the box is left.
    let bar = Subset::new(&grid, |index| if index < 4 { Role::Kept } else { Role::Removed });
    let mesh = Indexed::new(&bar);
    let points = |seeds: Seeds| seeds.points(&mesh, "f").unwrap();
    assert!(
        points(Seeds::default()).iter().filter(|&&seed| mesh.locate(seed).is_some()).count() == 100
    );

    let inlet = points(Seeds::Boundary { tag: 1, count: 30 });
    let traces = Tracer::new("f", Settings::default()).streamlines(&mesh, &inlet).unwrap();
    assert_eq!(traces.len(), 30);
    traces.iter().for_each(|trace| assert_near(trace.length, 1.0, 1e-7));
    assert_eq!(
        Seeds::Boundary { tag: 99, count: 30 }.points(&mesh, "f").unwrap_err().to_string(),
        "no boundary face has the tag 99; the mesh has 1, 2, 3, 5"
    );

    let ball = points(Seeds::Ball { centre: [1.0; 3], radius: 2.0, count: 400 });
    assert!(ball.len() == 400 && ball.iter().all(|&seed| distance(seed, [1.0; 3]) <= 2.0));
    assert_near(
        ball.iter().filter(|&&seed| distance(seed, [1.0; 3]) < 1.6).count() as f64,
        400.0 * 0.512,
        0.05,
    );
    let square =
        points(Seeds::Grid { centre: [1.0; 3], normal: [2.0, 0.0, 0.0], size: 2.0, count: 4 });
    assert_eq!(square, [[1.0, 0.5, 0.5], [1.0, 1.5, 0.5], [1.0, 0.5, 1.5], [1.0, 1.5, 1.5]]);
}

#[test]
fn probes_interpolate_on_every_shape() {
    for kind in KINDS {
        let cube = Cube::new(kind, 5).warped().with(|p| p);
        let mesh = Indexed::new(&cube);
        let points = Probe::line([0.0; 3], [1.0, 1.0, 0.7], 101);
        for (point, value) in points.iter().zip(Probe::new(&mesh, "f").unwrap().at_each(&points)) {
            assert!(distance(*point, value.unwrap().try_into().unwrap()) < 1e-9);
        }
    }
}
