//! Measurements against integrals that are known in closed form.

use std::f64::consts::PI;

use vinea::extract::Clip;
use vinea::grid::{ArrayField, Structured, Unstructured};
use vinea::index::Indexed;
use vinea::measure::{Measurement, Totals};
use vinea::pipeline::{ExportOptions, Over, Pipeline, Snapshot};
use vinea::scene::{self, Content, Cut, Layer, Scene, Warp};
use vinea::shape::Polytope;
use vinea::{Mesh3d, Point};

use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};

fn over_mesh(mesh: &dyn Mesh3d, formula: &str) -> Totals {
    Measurement::new(&Indexed::new(mesh), formula).unwrap().over_mesh()
}

fn swirl([x, y, z]: Point) -> Point {
    [(x + y).sin() + x, x * y * z, z.exp() - y]
}

/// The integral of the divergence of `vector` over what the clips keep, and its flux out of that.
fn divergence_and_outflow(mesh: &dyn Mesh3d, vector: &str, clips: &[Clip]) -> (f64, f64) {
    let mesh = Indexed::new(mesh);
    let measurement = |formula: &str| {
        let whole = Measurement::new(&mesh, formula).unwrap();
        clips.iter().fold(whole, |kept, clip| kept.clipped(clip.clone()).unwrap())
    };
    let outflow = measurement(vector);
    let outflow = outflow.over_boundary().flux.unwrap() + outflow.over_caps().flux.unwrap();
    (measurement(&format!("div({vector})")).over_mesh().integral[0], outflow)
}

#[test]
fn a_plane_through_distorted_elements_is_measured_exactly() {
    for kind in KINDS {
        let cube = Cube::new(kind, 3).warped().with(|[x, y, z]| [y, x, 1.0 + x * 0.5 - z]);
        let mesh = Indexed::new(&cube);
        for (height, flux) in [(0.3, 0.95), (1.0, 0.25)] {
            let plane = Clip::plane([0.0, 0.0, 2.0], 2.0 * height);
            let totals = Measurement::new(&mesh, "f").unwrap().over_cuts(&[plane]).unwrap();
            assert_near(totals.measure, 1.0, 1e-12);
            assert_near(totals.flux.unwrap(), flux, 1e-9);
        }
    }
}

#[test]
fn the_divergence_theorem_holds_on_every_shape() {
    let bend = |[x, y, z]: Point| [x + 0.1 * y * z, y + 0.1 * x * x, z - 0.1 * x * y];
    for kind in KINDS {
        let cube = Cube::new(kind, 2).warped().inverted(3);
        let twisted = cube.clone().moved(bend);
        for mesh in [twisted.with(swirl), twisted.polyhedra(swirl), cube.curved(2, bend, swirl)] {
            let (divergence, outflow) = divergence_and_outflow(&mesh, "f", &[]);
            assert_near(divergence, outflow, 1e-9);
        }
    }
}

#[test]
fn the_divergence_theorem_holds_on_a_curved_ball() {
    let inflate = |point: Point| {
        let [x, y, z] = point.map(|x| 2.0 * x - 1.0);
        let scale = x.abs().max(y.abs()).max(z.abs()) / x.hypot(y).hypot(z).max(1e-300);
        [x * scale, y * scale, z * scale]
    };
    let ball = Cube::new(Kind::Pyramids, 1).curved(3, inflate, swirl);
    let (divergence, outflow) = divergence_and_outflow(&ball, "f", &[]);
    assert_near(divergence, outflow, 1e-6);
    let (divergence, outflow) = divergence_and_outflow(&ball, "vec(x^3, y^3, z^3)", &[]);
    assert_near(divergence, outflow, 1e-6);
    assert_near(outflow, 12.0 * PI / 5.0, 5e-2);
}

#[test]
fn the_divergence_theorem_holds_on_clipped_parts() {
    let plane = Clip::plane([1.0, 0.3, -0.2], 0.7);
    let clips = [plane, Clip::ball([0.1, 0.2, 0.9], 0.45), Clip::super_level("y + x*z", 0.2)];
    for kind in [Kind::Tetrahedra, Kind::Hexahedra] {
        let mesh = Cube::new(kind, 1).inverted(3).with(swirl);
        let (divergence, outflow) = divergence_and_outflow(&mesh, "f", &clips[..1]);
        assert_near(divergence, outflow, 1e-4);
        let (divergence, outflow) = divergence_and_outflow(&mesh, "vec(x*x, y, z*x)", &clips);
        assert_near(divergence, outflow, 1e-3);
    }
}

#[test]
fn the_divergence_theorem_holds_in_the_plane() {
    let grid = Structured::uniform([4, 4, 1], [0.0; 3], [1.0 / 3.0; 3]).unwrap();
    let corners = [[0., 0.], [1., 0.], [1., 0.2], [0.2, 0.2], [0.2, 1.], [0., 1.]];
    let points: Vec<Point> = corners.iter().rev().map(|&[x, y]| [x, y, 0.0]).collect();
    let hook = Unstructured::uniform(points, Polytope::polygon(6).unwrap(), Vec::from_iter(0..6));
    let hook = hook.unwrap();
    assert_near(over_mesh(&hook, "x").integral[0], 0.116, 1e-14);
    for clips in [&[][..], &[Clip::plane([1.0, 0.1, 0.0], 0.6)]] {
        for mesh in [&grid as &dyn Mesh3d, &hook] {
            let (divergence, outflow) = divergence_and_outflow(mesh, "vec(x*x + y, x*y)", clips);
            assert_near(divergence, outflow, 1e-12);
        }
    }
}

#[test]
fn polynomials_are_integrated_exactly_and_other_functions_nearly_so() {
    for kind in KINDS {
        let cube = Cube::new(kind, 2).warped();
        for mesh in [cube.with(|[x, _, _]| [x]), cube.polyhedra(|[x, _, _]| [x])] {
            let totals = over_mesh(&mesh, "vec(f^3 * y^2 * z, 1)");
            assert_near(totals.integral[0], 1.0 / 24.0, 1e-13);
            assert_near(totals.mean[1], 1.0, 1e-14);
            assert_near(totals.measure, 1.0, 1e-14);
            assert_near(
                over_mesh(&mesh, "exp(f + y)").integral[0],
                (1f64.exp() - 1.0).powi(2),
                1e-11,
            );
        }
    }
}

#[test]
fn balls_and_levels_are_measured_closely_on_a_coarse_mesh() {
    for kind in [Kind::Tetrahedra, Kind::Hexahedra] {
        let cube = Cube::new(kind, 1).mesh();
        let mesh = Indexed::new(&cube).defining("r", "vec(x - 0.5, y - 0.4, z - 0.45)");
        let of = |formula| Measurement::new(&mesh, formula).unwrap();
        for radius in [0.3f64, 1e-3] {
            let ball = Clip::ball([0.5, 0.4, 0.45], radius).inverted();
            let kept = of("1").clipped(ball).unwrap().over_mesh();
            assert_near(kept.measure, 4.0 / 3.0 * PI * radius.powi(3), 1e-4);
        }
        let sphere = of("r").over_cuts(&[Clip::sub_level("dot(r, r)", 0.09)]).unwrap();
        assert_near(sphere.measure, 0.36 * PI, 1e-3);
        assert_near(sphere.flux.unwrap(), 0.108 * PI, 1e-3);
    }
}

#[test]
fn a_face_in_a_clip_counts_once() {
    let cube = Cube::new(Kind::Hexahedra, 2).mesh();
    let mesh = Indexed::new(&cube);
    for (distance, volume, surface) in [(0.5, 0.5, 4.0), (1.0, 1.0, 6.0)] {
        let clip = Clip::plane([1.0, 0.0, 0.0], distance);
        let kept = Measurement::new(&mesh, "x").unwrap().clipped(clip).unwrap();
        assert_near(kept.over_mesh().measure, volume, 1e-14);
        assert_near(kept.over_boundary().measure + kept.over_caps().measure, surface, 1e-14);
    }
}

#[test]
fn extremes_are_found_between_the_nodes() {
    for kind in KINDS {
        let totals =
            over_mesh(&Cube::new(kind, 3).mesh(), "1 - (x - 0.3)^2 - (y - 0.6)^2 - (z + 1)^2");
        assert_near(totals.max.unwrap(), 0.0, 1e-12);
        for (found, expected) in totals.max_at.unwrap().into_iter().zip([0.3, 0.6, 0.0]) {
            assert_near(found, expected, 1e-5);
        }
        assert_eq!(totals.min_at, Some([1.0, 0.0, 1.0]));
    }
}

#[test]
fn holes_in_the_data_are_left_out_and_told() {
    let grid = Structured::uniform([5, 2, 2], [0.0; 3], [1.0; 3]).unwrap();
    let values = vec![1.0, f64::NAN, 2.0, 6.0];
    let totals = over_mesh(&grid.with_array(ArrayField::on_elements("c", 1, values)).unwrap(), "c");
    assert_near(totals.measure, 4.0, 1e-14);
    assert_near(totals.undefined, 1.0, 1e-14);
    assert_near(totals.mean[0], 3.0, 1e-14);
    assert_eq!(totals.max, Some(6.0));
    assert_eq!(totals.max_at, Some([3.5, 0.5, 0.5]));
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let cube = Cube::new(Kind::Tetrahedra, 12).warped().with(swirl);
    let with_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let mesh = Indexed::new(&cube);
            let kept = Measurement::new(&mesh, "average(curl(f))").unwrap();
            let kept = kept.clipped(Clip::plane([1.0, 0.2, 0.1], 0.9)).unwrap();
            [kept.over_mesh(), kept.over_boundary(), kept.over_caps()]
        })
    };
    assert_eq!(with_threads(1), with_threads(3));
    assert_near(over_mesh(&cube, "0.1").integral[0], 0.1, 4e-16);
}

#[test]
fn a_scene_says_what_is_measured() {
    let cube = Cube::new(Kind::Mixed, 2).with(|[x, y, z]| [x, y, 2.0 * z]);
    let mesh = Indexed::new(&cube);
    let mut scene = Scene::default();
    scene.definitions.insert("height".into(), "f[2] / 2".into());
    scene.clips.push(scene::Clip::plane([1.0, 0.0, 0.0], 0.4));
    scene.layers.push(Layer::new(Content::volume("height", Some(0.25), None)));
    scene.warp = Some(Warp::new("f", 10.0));
    let mut pipeline = Pipeline::new();
    let mut measure =
        |scene: &Scene, over| pipeline.measure(Snapshot::of(&mesh), scene, "f", &over).unwrap();
    assert_near(measure(&scene, Over::Mesh).measure, 0.3, 1e-14);
    let outflow =
        measure(&scene, Over::Boundary).flux.unwrap() + measure(&scene, Over::Cut).flux.unwrap();
    assert_near(outflow, 1.2, 1e-14);
    assert_near(measure(&scene, Over::Level).flux.unwrap(), 0.2, 1e-14);
    scene
        .layers
        .push(Layer::new(Content::slice(Cut::Plane { normal: [0.0, -1.0, 0.0], distance: -0.3 })));
    assert_near(measure(&scene, Over::Cut).flux.unwrap(), -0.09, 1e-14);
}

#[test]
fn formulas_in_a_scene_ignore_its_warp_and_follow_its_definitions() {
    let cube = Cube::new(Kind::Tetrahedra, 2).with(|[x, _, _]| [0.01 * x, 0.0, 0.0]);
    let mesh = Indexed::new(&cube);
    let mut scene = Scene::default();
    scene.layers.push(Layer::new(Content::surface()).coloured_by("shown"));
    scene.warp = Some(Warp::new("f", 100.0));
    let mut pipeline = Pipeline::new();
    for (formula, highest) in [("strain(f)[XX]", 0.01), ("x", 1.0), ("average(div(f))", 0.01)] {
        scene.definitions.insert("shown".into(), formula.into());
        assert_eq!(Scene::from_toml(&scene.to_toml().unwrap()).unwrap(), scene);
        let export =
            pipeline.export(Snapshot::of(&mesh), &scene, &ExportOptions::default()).unwrap();
        let surface = export.surface();
        assert_near(surface.area(), 10.0, 1e-12);
        let values = surface.data("shown").unwrap().values;
        assert_near(values.iter().copied().fold(0.0, f64::max), highest, 1e-12);
    }
}
