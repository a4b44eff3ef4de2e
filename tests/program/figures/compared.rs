//! Several data sets in one scene.

use std::f64::consts::TAU;
use std::path::Path;

use serde_json::json;
use vinea::grid::{ArrayField, Structured};

use super::{ABOVE, Figure, WHITE, assert_near, extent, is_near, probe, result, write_grid};
use crate::{folder, run, vinea, write_cube};

/// A ring between the radii 1 and 2, as a polygon of so many sides, with the field `f` = x + 2y.
fn write_ring(path: &Path, sides: usize) {
    let point = |i: usize| {
        let (sin, cos) = (TAU * (i / 2 % sides) as f64 / sides as f64).sin_cos();
        let radius = 1.0 + (i % 2) as f64;
        [radius * cos, radius * sin, 0.0]
    };
    let points = Vec::from_iter((0..2 * (sides + 1)).map(point));
    let values = Vec::from_iter(points.iter().map(|[x, y, _]| x + 2.0 * y));
    let ring = Structured::curvilinear([2, sides + 1, 1], points).unwrap();
    let ring = ring.with_array(ArrayField::on_vertices("f", 1, values)).unwrap();
    vinea::io::write(path, &ring, None).unwrap();
}

#[test]
fn data_sets_side_by_side_have_one_camera_and_one_scale() {
    let folder = folder();
    let folder = folder.path();
    write_cube(&folder.join("twice.vtu"), 2.0);
    let files = "cube.vtu --compare twice.vtu --field z";
    let labelled = Figure::of(folder, files);
    assert_eq!(labelled.legends, json!([{ "title": "z", "range": [0.0, 2.0] }]));
    labelled.assert_saved(folder);
    assert!(Figure::of(folder, "--compare cube.vtu twice.vtu --field z").bytes == labelled.bytes);

    // The tops have the values 1 and 2, which are the middle and the end of viridis.
    for (arrangement, shift) in [("side-by-side", [200, 0]), ("stacked", [0, 150])] {
        let figure = Figure::of(folder, &format!("{files} --arrange {arrangement} {ABOVE} --bare"));
        let first = figure.places(|pixel| is_near(pixel, [33, 145, 140]));
        let second = figure.places(|pixel| is_near(pixel, [253, 231, 37]));
        assert!(first.len() > 10_000);
        assert_eq!(Vec::from_iter(first.iter().map(|[x, y]| [x + shift[0], y + shift[1]])), second);
    }
    // Without the option, the two files are steps of a series.
    assert_eq!(
        Figure::of(folder, "cube.vtu twice.vtu --field z").legends[0]["range"],
        json!([0.0, 1.0])
    );
}

#[test]
fn overlaid_data_sets_share_one_space_and_may_have_layers_of_their_own() {
    let folder = folder();
    let folder = folder.path();
    write_grid(&folder.join("long.vtu"), [3, 2, 2], [1.0, 0.5, 0.5], |[x, ..]| x);
    let files = "cube.vtu --compare long.vtu --arrange overlaid";
    let figure = Figure::of(folder, &format!("{files} --colour-by none {ABOVE} --bare"));
    let [[left, right], _] = figure.extent();
    let [orange, _] = extent(&figure.places(|pixel| is_near(pixel, [242, 142, 44])));
    assert!(orange[0].abs_diff(left.midpoint(right)) <= 1 && orange[1] == right);
    assert_near(&result(folder, "extract figure.toml --only shown")["area"], 6.0 + 4.5, 1e-12);

    let notes = Figure::of(folder, &format!("{files} --field swirl")).notes;
    assert!(notes.contains("B: there is no \"swirl\", so the layer is plain"), "{notes}");
    let scene = r#"version = 1
        arrangement = "overlaid"
        input = { files = ["cube.vtu"] }
        compared = [{ files = ["long.vtu"] }]
        layers = [
            { data_set = "A", colour = { kind = "field", field = "swirl" }, content = { kind = "surface" } },
            { data_set = "B", colour = { kind = "field", field = "f" }, content = { kind = "surface" } },
        ]"#;
    std::fs::write(folder.join("own.toml"), scene).unwrap();
    assert_eq!(
        Figure::of(folder, "own.toml").legends[1],
        json!({ "title": "f", "range": [0.0, 2.0] })
    );
    for (from, to, cause) in [
        ("\"B\"", "\"C\"", "layer 2: there is no data set 'C'"),
        ("\"A\"", "\"B\"", "data set B: there is no field \"swirl\""),
    ] {
        std::fs::write(folder.join("own.toml"), scene.replace(from, to)).unwrap();
        let (_, error) = run(vinea(folder, "render own.toml -o a.png"), 1);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_difference_is_exact_on_one_mesh_and_on_two() {
    let folder = folder();
    let folder = folder.path();
    write_cube(&folder.join("thrice.vtu"), 3.0);
    let same = "cube.vtu --compare thrice.vtu --field";
    assert_near(&result(folder, &format!("measure {same} B.z-A.z"))["integral"][0], 1.0, 1e-14);
    assert_near(
        &probe(folder, &format!("{same} curl(B.swirl-swirl)[2] --at .3,.4,.5")),
        4.0,
        1e-12,
    );

    // Each grid interpolates x² in its own way, and the finer covers only half of the other.
    write_grid(&folder.join("coarse.vtu"), [3, 2, 2], [1.0; 3], |[x, ..]| x * x);
    write_grid(&folder.join("fine.vtu"), [5, 3, 3], [0.25, 0.5, 0.5], |[x, ..]| x * x);
    let two = "coarse.vtu --compare fine.vtu --field A.f-B.f";
    assert_near(&probe(folder, &format!("{two} --at 0.5,0.3,0.3")), 0.25, 1e-12);
    assert_near(&probe(folder, &format!("{two} --at 0.125,0,1")), 0.125 - 0.03125, 1e-12);
    assert!(probe(folder, &format!("{two} --at 1.5,0.5,0.5")).is_null());
    let on_fine = result(folder, "measure fine.vtu --compare coarse.vtu --field B.f-A.f");
    assert_near(&on_fine["integral"][0], 0.5 - 0.34375, 1e-12);

    let alone = Figure::of(folder, &format!("{two} --arrange alone {ABOVE} --bare"));
    assert!(alone.places(|pixel| is_near(pixel, [255, 0, 200])).len() > 10_000);
    assert!(alone.at([200, 150]) != WHITE);
}

#[test]
fn a_curved_wall_has_values_where_it_bulges_out_of_the_other_mesh() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_ring(&folder.join("fine.vtu"), 30);
    write_ring(&folder.join("coarse.vtu"), 12);
    let found = result(folder, "measure fine.vtu --compare coarse.vtu --field abs(A.f-B.f)");
    assert_near(&found["undefined"], 0.0, 0.0);
    // The field's slope times the gap between the outer circle and a chord.
    let most = 5f64.sqrt() * 2.0 * (1.0 - (TAU / 24.0).cos());
    assert!((0.5 * most..=most).contains(&found["max"].as_f64().unwrap()), "{found}");
}

#[test]
fn steps_go_together_by_their_times() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (name, times) in [("a", &[0.0, 1.0, 2.0][..]), ("b", &[0.0, 0.4, 0.9, 1.5])] {
        let mut entries = String::new();
        for &time in times {
            write_grid(&folder.join(format!("{name}{time}.vtu")), [2; 3], [1.0; 3], |_| time);
            entries += &format!("<DataSet timestep=\"{time}\" file=\"{name}{time}.vtu\"/>");
        }
        let list =
            format!("<VTKFile type=\"Collection\"><Collection>{entries}</Collection></VTKFile>");
        std::fs::write(folder.join(format!("{name}.pvd")), list).unwrap();
    }
    for (step, time) in [0.0, 0.9, 1.5].into_iter().enumerate() {
        let arguments = format!("a.pvd --compare b.pvd --field B.f --step {step} --at .5,.5,.5");
        assert_near(&probe(folder, &arguments), time, 1e-12);
    }
    let all = Figure::of(folder, "b.pvd --compare a.pvd --range-of-all-steps --field 3*f");
    assert_eq!(all.legends[0]["range"], json!([0.0, 4.5]));
    let (_, error) = run(vinea(folder, "render a.pvd --compare missing.vtu -o a.png"), 1);
    assert!(error.contains("missing.vtu"), "{error}");
}
