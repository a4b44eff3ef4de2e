//! Blocks that match, abut and overlap. The swirl is linear, so every grid holds it exactly.

use std::f64::consts::TAU;

use vinea::extract::{Clip, Extraction};
use vinea::grid::{Connection, IndexRange, MultiBlock, Transform};
use vinea::trace::Stop;

use super::*;
use crate::clipping::clipped;
use crate::meshes::{Cube, KINDS};
use crate::tracing::{helix, trace};

/// Asserts that two turns of the swirl end where they do on a single block.
#[track_caller]
fn assert_traces_as_one_block(domain: &dyn Mesh3d, seed: Point) {
    let turns = |mesh| trace(mesh, seed, |settings| settings.time = Some(2.0 * TAU));
    let single = cuboid([9; 3], [0.0; 3], [1.0; 3]);
    let found = turns(domain);
    let expected = turns(&single);
    assert_eq!((found.stop, expected.stop), (Stop::Time, Stop::Time));
    assert!(distance(found.end(), expected.end()) < 1e-5, "{:?}", found.end());
}

/// Asserts that a plane on the interface at x = 0.5 draws it once, whichever side is kept.
#[track_caller]
fn assert_interface_is_cut_once(domain: &dyn Mesh3d) {
    let mesh = Indexed::new(domain);
    let plane = Clip::plane([1.0, 0.0, 0.0], 0.5);
    for clip in [plane.clone(), plane.inverted()] {
        assert_near(Extraction::new(&mesh).slice(&clip).unwrap().area(), 1.0, 1e-12);
        let half = clipped(&mesh, [clip]);
        assert_near(half.cut().area(), 1.0, 1e-12);
        assert_near(half.boundary().area(), 3.0, 1e-12);
    }
}

fn pair<'a>(a: &'a dyn Mesh3d, b: &'a dyn Mesh3d) -> MultiBlock<'a> {
    MultiBlock::new().block("a", a).block("b", b)
}

fn matched(
    start: [i64; 3],
    finish: [i64; 3],
    donor_start: [i64; 3],
    entries: [i8; 3],
) -> Connection {
    let range = IndexRange::new(start, finish);
    let transform = Transform::new(entries).unwrap();
    Connection::Matched { range, donor_start, transform }
}

#[test]
fn the_standards_transform_has_its_matrix() {
    let transform = Transform::new([-2, 3, 1]).unwrap();
    assert_eq!(transform.matrix(), [[0, 0, 1], [-1, 0, 0], [0, 1, 0]]);
    assert_eq!(transform.inverse().matrix(), [[0, -1, 0], [0, 0, 1], [1, 0, 0]]);
    for entries in [[1, -1, 3], [0, 1, 2], [1, 2, -128]] {
        assert_refused(Transform::new(entries), "must name each");
    }
}

#[test]
fn all_48_transforms_join_two_blocks_given_or_found() {
    let size = [3, 4, 5];
    let mut count = 0;
    let left = cuboid(size, [0.0; 3], [0.5, 1.0, 1.0]);
    for entries in places([7; 3]).map(|at| at.map(|n| n as i8 - 3)) {
        let Ok(transform) = Transform::new(entries) else { continue };
        let axes = entries.map(|entry| usize::from(entry.unsigned_abs()) - 1);
        let mut turned = [0; 3];
        let mut start = [1; 3];
        for k in 0..3 {
            turned[axes[k]] = size[k];
            start[axes[k]] = if entries[k] < 0 { size[k] as i64 } else { 1 };
        }
        let right = block(turned, |share| {
            let [x, y, z] = [0, 1, 2].map(|k| (share[axes[k]] - f64::from(entries[k] < 0)).abs());
            [0.5 + 0.5 * x, y, z]
        });
        let connection = matched([3, 1, 1], [3, 4, 5], start, entries);
        for domain in [pair(&left, &right).connect(0, 1, connection), pair(&left, &right).detect()]
        {
            let domain = domain.join().unwrap();
            assert_mesh(&domain, 3, 48, 1.0);
            assert_near(boundary_area(&domain), 6.0, 1e-12);
            assert_interface_is_cut_once(&domain);
            assert_eq!(vertex_count(&domain), 100, "{entries:?}");
            assert!(domain.fields()[0].info().continuous);
            assert_traces_as_one_block(&domain, helix(0.0));
        }
        assert_eq!(transform.inverse().inverse(), transform);
        count += 1;
    }
    assert_eq!(count, 48);
}

#[test]
fn wrong_connections_are_refused_and_missing_ones_leave_a_wall() {
    let left = cuboid([3; 3], [0.0; 3], [0.5, 1.0, 1.0]);
    let right = cuboid([3; 3], [0.5, 0.0, 0.0], [1.0; 3]);
    let join = |connection| pair(&left, &right).connect(0, 1, connection).join();
    let swapped = matched([3, 1, 1], [3; 3], [1; 3], [1, 3, 2]);
    assert_refused(join(swapped), r#"vertex [3, 2, 1] of "a" is not where [1, 1, 2] of "b" is"#);
    assert_refused(join(matched([3, 1, 1], [3; 3], [1; 3], [1, -2, 3])), "and not [1, 0, 1]");
    assert_refused(join(matched([3, 1, 1], [i64::MAX; 3], [1; 3], [1, 2, 3])), "has the vertices");
    assert_refused(pair(&left, &right).connect(0, 2, Connection::Abutting).join(), "no block 2");
    assert_refused(pair(&left, &right).hole(1, [8]).join(), r#""b" has no cell 8"#);
    let apart = pair(&left, &right).join().unwrap();
    assert_near(boundary_area(&apart), 8.0, 1e-12);
    assert_eq!(trace(&apart, helix(0.0), |_| {}).stop, Stop::Boundary);
}

/// Part of a ring about the swirl's axis, from one share of a turn to another.
fn ring(size: [usize; 3], [inner, outer]: [f64; 2], [from, to]: [f64; 2]) -> Structured<'static> {
    block(size, |[r, turn, z]| {
        let r = inner + r * (outer - inner);
        let angle = TAU * (from + turn * (to - from));
        [0.5 + r * angle.cos(), 0.5 + r * angle.sin(), z]
    })
}

#[test]
fn a_ring_may_match_itself() {
    let ring = ring([3, 25, 3], [0.1, 0.5], [0.0, 1.0]);
    let cut = matched([1; 3], [3, 1, 3], [1, 25, 1], [1, 2, 3]);
    let domain = MultiBlock::new().block("ring", &ring).connect(0, 0, cut).join().unwrap();
    assert_eq!(vertex_count(&domain), 3 * 24 * 3);
    assert_traces_as_one_block(&domain, helix(0.0));
}

#[test]
fn mismatched_faces_abut_on_structured_and_unstructured_donors() {
    let left = cuboid([3, 4, 6], [0.0; 3], [0.5, 1.0, 1.0]);
    let right = cuboid([4, 6, 4], [0.5, 0.0, 0.0], [1.0; 3]);
    let cubes =
        KINDS.map(|kind| Cube::new(kind, 2).moved(|[x, y, z]| [0.5 + 0.5 * x, y, z]).with(swirl));
    for donor in cubes.iter().map(|cube| cube as &dyn Mesh3d).chain([&right as _]) {
        for domain in
            [pair(&left, donor).connect(1, 0, Connection::Abutting), pair(&left, donor).detect()]
        {
            let domain = domain.join().unwrap();
            assert_mesh(&domain, 3, 30 + elements(donor).len(), 1.0);
            assert_interface_is_cut_once(&domain);
            assert_near(boundary_area(&domain), 6.0, 1e-12);
            assert_field(&domain, swirl);
            assert_traces_as_one_block(&domain, helix(0.0));
        }
    }
}

#[test]
fn traces_cross_the_gaps_of_a_curved_interface() {
    let inner = ring([3, 12, 3], [0.1, 0.3], [0.0, 0.5]);
    let outer = ring([3, 17, 3], [0.3, 0.5], [0.0, 0.5]);
    let domain = pair(&inner, &outer).connect(0, 1, Connection::Abutting).join().unwrap();
    // This circle lies between the two polygons' chords and corners, and so crosses again and again.
    let seed = [0.5 + 0.2985 * 0.02_f64.cos(), 0.5 + 0.2985 * 0.02_f64.sin(), 0.1];
    let end = trace(&domain, seed, |_| {}).end();
    assert!(distance(end, [0.5 - 0.2985, 0.5, 0.1 + 0.05 * (TAU / 2.0 - 0.02)]) < 1e-4, "{end:?}");
}

#[test]
fn a_later_block_cuts_a_hole_into_the_one_that_it_overlaps() {
    let background = cuboid([11; 3], [0.0; 3], [1.0; 3]);
    let tilt = |[x, y, z]: Point| {
        [0.58 + 0.36 * x + 0.02 * y, 0.26 + 0.48 * y - 0.02 * x, 0.02 + 0.93 * z]
    };
    let grid = block([6, 7, 8], tilt);
    let tetrahedra = Cube::new(KINDS[0], 3).moved(tilt).with(swirl);
    for donor in [&grid as &dyn Mesh3d, &tetrahedra] {
        let given = pair(&background, donor).connect(0, 1, Connection::Overset);
        for domain in [given, pair(&background, donor).detect()] {
            let domain = domain.join().unwrap();
            let report = vinea::mesh::check(&domain);
            assert!(report.is_ok(), "{report}");
            assert_eq!(report.elements, 1000 - 3 * 4 * 8 + elements(donor).len());
            assert_near(boundary_area(&domain), 6.0, 1e-12);
            let found = Indexed::new(&domain).locate([0.75, 0.5, 0.5]).unwrap();
            assert!(domain.regions()[1].contains(found.element().index()));
            assert_field(&domain, swirl);
            assert_traces_as_one_block(&domain, helix(0.0));
        }
    }
}

#[test]
fn a_hole_that_nothing_covers_is_boundary_and_a_missing_field_is_nan() {
    let left = cuboid([4; 3], [0.0; 3], [3.0; 3]);
    let right = Structured::uniform([2; 3], [3.0, 0.0, 0.0], [3.0; 3]).unwrap();
    let domain = pair(&left, &right).hole(0, [13]).detect().join().unwrap();
    assert_mesh(&domain, 3, 27, 53.0);
    assert_near(boundary_area(&domain), 90.0 + 6.0, 1e-12);
    let indexed = Indexed::new(&domain);
    let probe = Probe::new(&indexed, "f").unwrap();
    assert!(probe.at([1.5; 3]).is_none() && probe.at([4.0, 1.0, 1.0]).unwrap()[0].is_nan());
}

#[test]
fn flat_blocks_abut_along_edges() {
    let left = cuboid([3, 4, 1], [0.0; 3], [0.5, 1.0, 0.0]);
    let right = cuboid([4, 6, 1], [0.5, 0.0, 0.0], [1.0, 1.0, 0.0]);
    let domain = pair(&left, &right).detect().join().unwrap();
    let end = trace(&domain, [0.8, 0.5, 0.0], |settings| settings.time = Some(TAU)).end();
    assert!(distance(end, [0.8, 0.5, 0.0]) < 1e-5, "{end:?}");
}

#[test]
fn a_block_that_meets_itself_has_no_wall_there() {
    let sides = 24.0;
    let perimeter = |radius: f64| 2.0 * sides * radius * (TAU / 2.0 / sides).sin();
    let area = |radius: f64| 0.5 * sides * radius * radius * (TAU / sides).sin();
    for inner in [0.1, 0.0] {
        let ring = ring([3, 25, 3], [inner, 0.5], [0.0, 1.0]);
        let expected = perimeter(inner) + perimeter(0.5) + 2.0 * (area(0.5) - area(inner));
        let in_a_domain = MultiBlock::new().block("ring", &ring).detect().join().unwrap();
        let whole = IndexRange::new([1; 3], [3, 25, 3]);
        let derived = vinea::grid::Submesh::of_range(&ring, &ring.regions()[0], whole).unwrap();
        for mesh in [&ring as &dyn Mesh3d, &in_a_domain, &derived] {
            assert_near(boundary_area(mesh), expected, 1e-12);
            assert_traces_as_one_block(mesh, helix(0.0));
        }
    }
    let open = ring([3, 25, 3], [0.1, 0.5], [0.0, 0.999]);
    assert_eq!(trace(&open, helix(0.1), |_| {}).stop, Stop::Boundary);
}

#[test]
fn traces_cross_the_wake_of_a_c_grid_and_stop_at_its_aerofoil() {
    // The side j = 1 runs along the wake at y = 0.5, round a lens from x = 0.5 to 0.1, and back.
    let c_grid = block([21, 4, 2], |[i, j, z]| {
        let along = 2.0 * i - 1.0;
        let x = 0.1 + along.abs() - 0.3 * j * (1.0 - 10.0 * along.abs()).max(0.0);
        let lens = (along.abs() * (0.4 - along.abs())).max(0.0);
        let side = if along.abs() < 1e-9 { 0.0 } else { along.signum() };
        [x, 0.5 + side * (lens + 0.5 * j), z]
    });
    let through_wake = trace(&c_grid, helix(-0.5), |settings| settings.time = Some(1.0));
    assert!(distance(through_wake.end(), helix(0.5)) < 1e-6, "{:?}", through_wake.end());
    let onto_aerofoil = trace(&c_grid, helix(2.5), |settings| settings.time = Some(1.0));
    assert_eq!(onto_aerofoil.stop, Stop::Boundary);
}

#[test]
fn overset_blocks_are_measured_once_and_the_later_one_answers() {
    let background = cuboid([5; 3], [0.0; 3], [1.0; 3]);
    let turned = |[x, y, z]: Point| {
        let (sin, cos) = 0.4f64.sin_cos();
        [
            1.0 + 0.5 * (cos * (x - 0.5) - sin * (y - 0.5)),
            0.5 + 0.5 * (sin * (x - 0.5) + cos * (y - 0.5)),
            0.2 + 0.6 * z,
        ]
    };
    // Half of the turned block sticks out, since its centre lies on the wall.
    let grid = block([4, 6, 3], turned);
    let cubes = KINDS.map(|kind| Cube::new(kind, 3).moved(turned).with(swirl));
    for upper in cubes.iter().map(|cube| cube as &dyn Mesh3d).chain([&grid as _]) {
        let domain = pair(&background, upper).detect().join().unwrap();
        let mesh = Indexed::new(&domain);
        assert_near(mesh.measure(), 1.0 + 0.5 * 0.15, 1e-6);
        for share in places([4; 3]) {
            let found = mesh.locate(turned(share.map(|k| 0.02 + 0.32 * k as f64))).unwrap();
            assert!(domain.regions()[1].contains(found.element().index()));
        }
    }
    let left = cuboid([5, 5, 1], [0.0; 3], [1.0, 1.0, 0.0]);
    let right = cuboid([4, 7, 1], [0.6, 0.3, 0.0], [1.6, 1.3, 0.0]);
    assert_near(Indexed::new(&pair(&left, &right).detect().join().unwrap()).measure(), 1.72, 1e-12);
}

#[test]
fn a_trace_follows_the_block_on_top() {
    let wind = |speed: f64, origin: Point, spacing: Point| {
        let field = vinea::grid::ArrayField::on_vertices("f", 3, [speed, 0.0, 0.0].repeat(41 * 4));
        Structured::uniform([41, 2, 2], origin, spacing).unwrap().with_array(field).unwrap()
    };
    // The upper block is too narrow to cut a hole, and twice as fast.
    let background = wind(1.0, [0.0; 3], [0.025, 1.0, 1.0]);
    let upper = wind(2.0, [0.25, 0.4, 0.4], [0.0125, 0.2, 0.2]);
    let domain = pair(&background, &upper).detect().join().unwrap();
    let traced = trace(&domain, [0.0, 0.5, 0.5], |_| {});
    assert_near(traced.end()[0], 1.0, 1e-9);
    assert_near(traced.duration(), 0.75, 0.04);
}
