//! Mirror images and turned copies.

use std::f64::consts::{FRAC_PI_2, PI};

use vinea::grid::{ArrayField, Structured};

use super::{Figure, assert_near, result};
use crate::{folder, run, vinea};

/// The sides that a quarter of the ring has on either circle.
const SIDES: usize = 6;

/// A folder with `sector.vtu`: a quarter of a ring between the radii 1 and 2, one high. It has the
/// rigid rotation `u`, the radius as `r_x` and `r_y`, and the tensor `S`, their outer product.
fn sector() -> tempfile::TempDir {
    let point = |i: usize| {
        let (sin, cos) = (FRAC_PI_2 * (i / 2 % (SIDES + 1)) as f64 / SIDES as f64).sin_cos();
        let radius = 1.0 + (i % 2) as f64;
        [radius * cos, radius * sin, (i / 2 / (SIDES + 1)) as f64]
    };
    let points = Vec::from_iter((0..4 * (SIDES + 1)).map(point));
    let field = |name: &str, value: &dyn Fn(f64, f64) -> Vec<f64>| {
        let values = Vec::from_iter(points.iter().flat_map(|&[x, y, _]| value(x, y)));
        ArrayField::on_vertices(name, values.len() / points.len(), values)
    };
    let fields = [
        field("u", &|x, y| vec![-y, x, 0.0]),
        field("r_x", &|x, _| vec![x]),
        field("r_y", &|_, y| vec![y]),
        field("S", &|x, y| vec![x * x, y * y, 0.0, x * y, 0.0, 0.0]),
    ];
    let grid = Structured::curvilinear([2, SIDES + 1, 2], points.clone()).unwrap();
    let grid = fields.into_iter().try_fold(grid, Structured::with_array).unwrap();
    let folder = tempfile::tempdir().unwrap();
    vinea::io::write(folder.path().join("sector.vtu"), &grid, None).unwrap();
    folder
}

#[test]
fn copies_make_one_body_with_no_walls_at_the_seams() {
    let folder = sector();
    let sides = 4.0 * SIDES as f64;
    let volume = 1.5 * sides * (2.0 * PI / sides).sin();
    let walls = 6.0 * sides * (PI / sides).sin();
    for copies in [
        "--rotational-copies 4,z",
        "--mirror x --mirror y",
        "--mirror y --rotational-copies 2,0,0,1",
    ] {
        let measure =
            |more: &str| result(folder.path(), &format!("measure sector.vtu {copies} {more}"));
        assert_near(&measure("--field 1")["measure"], volume, 1e-12);
        let skin = measure("--field vec(x,y,z) --over boundary");
        assert_near(&skin["measure"], 2.0 * volume + walls, 1e-12);
        assert_near(&skin["flux"], 3.0 * volume, 1e-12);
        let drawn = result(folder.path(), &format!("extract sector.vtu {copies} --only boundary"));
        assert_near(&drawn["area"], 2.0 * volume + walls, 1e-12);
    }
}

#[test]
fn vectors_and_tensors_turn_with_their_copy() {
    let folder = sector();
    let largest = |copies: &str, error: &str| {
        result(folder.path(), &format!("measure sector.vtu {copies} --field {error}"))["max"].take()
    };
    let turned = "--rotational-copies 4,z";
    assert_near(&largest(turned, "mag(u-vec(-y,x,0))"), 0.0, 1e-12);
    for copies in [turned, "--mirror x --mirror y"] {
        assert_near(&largest(copies, "hypot(r_x-x,r_y-y)"), 0.0, 1e-12);
        // Between the nodes the tensor is only interpolated, so its shear is judged by its sign.
        assert_near(&largest(copies, "-min(0,S[XY]*x*y)"), 0.0, 1e-12);
    }
    // A mirror turns the rotation round.
    let mirrored = result(folder.path(), "measure sector.vtu --mirror x --field curl(u)[2]");
    assert_near(&mirrored["min"], -2.0, 1e-9);
    assert_near(&mirrored["max"], 2.0, 1e-9);
}

#[test]
fn a_streamline_runs_through_all_copies() {
    let folder = sector();
    let folder = folder.path();
    let line = "--streamlines u --seed 1.5,0.1,0.5 --direction forward --length 20";
    let figure = Figure::of(folder, &format!("sector.vtu --rotational-copies 4,z {line}"));
    assert!(figure.notes.contains("stops: 1 length"), "{}", figure.notes);
    figure.assert_saved(folder);
}

#[test]
fn a_mirror_may_lie_anywhere_and_bad_copies_are_refused() {
    let folder = folder();
    let folder = folder.path();
    let whole = result(folder, "measure cube.vtu --mirror 2,0,0,2 --field x");
    assert_near(&whole["max"], 2.0, 1e-12);
    assert_near(&whole["integral"][0], 2.0, 1e-12);
    for (copies, cause) in [
        ("--mirror 0,0,0,1", "normal must not be zero"),
        ("--rotational-copies 0,z", "count must be a positive"),
        ("--rotational-copies 4,0,0,0", "axis must not be zero"),
        ("--rotational-copies 4", "a count and an axis"),
        ("--mirror x --rotational-copies 9999999999,z", "at most 360 copies"),
    ] {
        let (_, error) = run(vinea(folder, &format!("measure cube.vtu {copies}")), 2);
        assert!(error.contains(cause), "{error}");
    }
}
