//! What is drawn is what a probe reads.

use std::f64::consts::PI;

use proptest::prelude::*;
use vinea::extract::{Accuracy, Clip, Extraction, Note, Probe, Selection, Surface};
use vinea::grid::{ArrayField, Structured, Unstructured};
use vinea::index::Indexed;
use vinea::shape::{Curved, Family, Hexahedron, NodeOrder, Polytope, Quadrilateral};
use vinea::{ElementDescription, Mesh3d, Point};

use crate::arbitrary::raised;
use crate::clipping::clipped;
use crate::meshes::{Cube, KINDS, Kind};
use crate::own_types::Formula;
use crate::surfaces::{assert_closed, cross, distance, dot, enclosed, minus, noise};
use crate::{assert_near, seeded};

fn piecewise_linear<'a>(mesh: &'a Indexed) -> Extraction<'a> {
    Extraction::new(mesh).with_accuracy(Accuracy::default().piecewise_linear())
}

#[test]
fn the_level_of_a_trilinear_field_is_curved() {
    // The area of xyz = 0.1 in the unit cube, by quadrature.
    let area = 1.333_349_523_876_206;
    for n in [1, 2, 5, 12, 30] {
        let cube = Cube::new(Kind::Hexahedra, n).with(|[x, y, z]| [x * y * z]);
        let level = Extraction::new(&Indexed::new(&cube)).level("f", &[0.1]).unwrap();
        assert_near(level.area(), area, 0.003);
        level.points().iter().for_each(|[x, y, z]| assert_near(x * y * z, 0.1, 1e-12));
    }
    let cube = Cube::new(Kind::Hexahedra, 1).with(|[x, y, z]| [x * y * z]);
    let plain = piecewise_linear(&Indexed::new(&cube)).level("f", &[0.1]).unwrap();
    assert_eq!(plain.triangles().len(), 1);
    assert_near(plain.area(), 0.81 * 0.75f64.sqrt(), 1e-14);
}

#[test]
fn a_twisted_face_is_a_saddle_on_the_boundary_and_when_shrunken() {
    let cube = Cube::new(Kind::Hexahedra, 1).moved(|[x, y, z]| [x, y, z * (1.0 + x * y)]).mesh();
    let mesh = Indexed::new(&cube);
    // The flat faces have 6, and z = xy has this much over the unit square.
    let area = 6.0 + 1.280_789_275_273_404;
    let boundary = Extraction::new(&mesh).boundary();
    assert_closed(&boundary);
    assert_near(boundary.area(), area, 0.001);
    assert_near(enclosed(&[&boundary], 1e-12), 1.25, 0.001);
    assert_near(Extraction::new(&mesh).shrunken(0.5, Selection::All).area(), area / 4.0, 0.001);
    assert_eq!(piecewise_linear(&mesh).boundary().triangles().len(), 12);
}

#[test]
fn the_level_of_a_magnitude_or_a_formula_is_round_on_every_shape() {
    const CENTRE: Point = [0.52, 0.47, 0.505];
    for (kind, n) in KINDS.into_iter().flat_map(|kind| [(kind, 1), (kind, 4), (kind, 11)]) {
        let cube = Cube::new(kind, n);
        let radial = |p| minus(p, CENTRE);
        for mesh in [cube.with(radial), cube.polyhedra(radial)] {
            let mesh = mesh.with_field(Formula("r", 2, |p| [distance(p, CENTRE)]));
            let mesh = Indexed::new(&mesh);
            // The second search goes through an index, and its sphere may hold no vertex.
            // An area can be off by twice the tolerance, as that of a sphere of such a radius is.
            for (field, radius, error) in [("f", 0.4, 0.004), ("f", 0.1, 0.03), ("r", 0.4, 0.004)] {
                let sphere = Extraction::new(&mesh).level(field, &[radius]).unwrap();
                assert_closed(&sphere);
                assert_near(sphere.area(), 4.0 * PI * radius * radius, error);
                sphere
                    .points()
                    .iter()
                    .for_each(|&p| assert_near(distance(p, CENTRE), radius, 1e-10));
            }
        }
    }
}

#[test]
fn what_is_linear_or_fine_is_not_refined() {
    let count = |all: Extraction| {
        let all = all.coloured_by("f").unwrap();
        let cut = all.slice(&Clip::plane([1.0, 0.3, 0.2], 0.7)).unwrap();
        [all.boundary(), all.level("f", &[0.41]).unwrap(), cut].map(|made| made.triangles().len())
    };
    let assert_plain = |mesh: &dyn Mesh3d| {
        let mesh = Indexed::new(mesh);
        assert_eq!(count(Extraction::new(&mesh)), count(piecewise_linear(&mesh)));
    };
    // The faces are flat, but no parallelograms.
    let taper = |[x, y, z]: Point| [x * (1.0 + y * y), y + 0.3 * x * y, z];
    for kind in KINDS {
        assert_plain(&Cube::new(kind, 3).moved(taper).with(|[x, y, z]| [x - 0.5 * y + z]));
    }
    assert_plain(&Cube::new(Kind::Tetrahedra, 3).warped().with(|p| [noise(1, p)]));
    assert_plain(&Cube::new(Kind::Hexahedra, 40).with(|[x, y, z]| [x * y + x + y + z]));
}

/// Every other element as a general polyhedron.
fn half_polyhedral(cube: &Cube, f: impl FnMut(Point) -> [f64; 1]) -> Unstructured<'static> {
    let faces = Vec::from_iter(Hexahedron.reference().faces());
    let shapes: Vec<Box<dyn ElementDescription>> =
        vec![Box::new(Hexahedron), Box::new(Polytope::polyhedron(&faces).unwrap())];
    let count = cube.cells.len() as u32;
    let kinds = Vec::from_iter((0..count).map(|cell| cell % 2));
    let offsets = Vec::from_iter((0..=count).map(|cell| 8 * cell));
    let values = Vec::from_iter(cube.points.iter().copied().flat_map(f));
    let mesh =
        Unstructured::mixed(cube.points.clone(), shapes, kinds, offsets, cube.cells.concat());
    mesh.unwrap().with_array(ArrayField::on_vertices("f", 1, values)).unwrap()
}

/// Moves each vertex by up to `share` of the spacing.
fn jittered(cube: Cube, n: u32, share: f64, seed: u64) -> Cube {
    cube.moved(|p| {
        [0, 1, 2].map(|k| p[k] + share * (2.0 * noise(seed + k as u64, p) - 1.0) / f64::from(n))
    })
}

/// A point of a surface with its triangle's unit normal, and the first value as it is drawn there.
struct Drawn {
    point: Point,
    normal: Point,
    value: f64,
}

/// The centres and a side's middle of some fifty triangles, where they stray most.
fn drawn_points(surface: &Surface) -> Vec<Drawn> {
    let mut drawn = Vec::new();
    for triangle in
        surface.triangles().iter().step_by(surface.triangles().len().div_ceil(50).max(1))
    {
        let [a, b, c] = triangle.map(|point| surface.points()[point as usize]);
        let normal = cross(minus(b, a), minus(c, a));
        let length = dot(normal, normal).sqrt();
        let values = triangle.map(|point| surface.values(point as usize)[0]);
        if length <= 1e-12 {
            continue;
        }
        for weights in [[1.0 / 3.0; 3], [0.48, 0.48, 0.04]] {
            drawn.push(Drawn {
                point: [0, 1, 2].map(|k| dot(weights, [a[k], b[k], c[k]])),
                normal: normal.map(|x| x / length),
                value: dot(weights, values),
            });
        }
    }
    drawn
}

/// Asserts the promise for the boundary, a cut and a level of "f", and for the colours on them.
fn assert_true_to_probes(mesh: &dyn Mesh3d, tolerance: f64, what: &str) {
    let mesh = Indexed::new(mesh);
    let reach = tolerance * distance(mesh.bounds().min(), mesh.bounds().max());
    let probe = Probe::new(&mesh, "f").unwrap();
    let read = |point: Point| {
        let value = probe.at(point)?;
        Some(if let [single] = value[..] {
            single
        } else {
            value.iter().map(|v| v * v).sum::<f64>().sqrt()
        })
    };
    // Whether a probe reads what is wanted at a point, or at the promised distance from it in some
    // direction. The likeliest come first, since probes in curved elements are slow.
    let is_near = |drawn: &Drawn, is_wanted: &dyn Fn(Option<f64>) -> bool| {
        let lattice = (0..27).map(|i| [i % 3, i / 3 % 3, i / 9].map(|k| f64::from(k - 1)));
        // Where a level grazes the boundary, only a dense spiral finds the wedge between them.
        let spiral = (0..2000).map(f64::from).map(|i| {
            let height = 1.0 - (i + 0.5) / 1000.0;
            let (sine, cosine) = (2.4 * i).sin_cos();
            let radius = (1.0 - height * height).sqrt();
            [radius * cosine, radius * sine, height]
        });
        let normals = [drawn.normal, drawn.normal.map(|x| -x)];
        let directions = normals.into_iter().chain(lattice).chain(spiral);
        let step = |to: Point| {
            [0, 1, 2].map(|k| drawn.point[k] + reach * to[k] / dot(to, to).sqrt().max(1.0))
        };
        directions.map(step).map(read).any(is_wanted)
    };
    let is_among = |value: f64, drawn: &Drawn, slack: f64| {
        is_near(drawn, &|read| read.is_some_and(|read| read <= value + slack))
            && is_near(drawn, &|read| read.is_some_and(|read| read >= value - slack))
    };
    let [low, high] = mesh.range("f").unwrap().unwrap();
    let colour_slack = 4.0 * tolerance * (high - low);
    let all = Extraction::new(&mesh).with_accuracy(Accuracy::new(tolerance, 1 << 22));
    let all = all.coloured_by("f").unwrap();

    let boundary = drawn_points(&all.boundary());
    for drawn in &boundary {
        assert!(
            is_near(drawn, &|read| read.is_none()),
            "{what}: the boundary is inside at {:?}",
            drawn.point
        );
        assert!(
            is_among(drawn.value, drawn, colour_slack),
            "{what}: boundary at {:?}",
            drawn.point
        );
    }
    let normal = [0.48, 0.6, 0.64];
    let cut = drawn_points(&all.slice(&Clip::plane(normal, 0.8)).unwrap());
    for drawn in &cut {
        assert!(
            (dot(normal, drawn.point) - 0.8).abs() <= reach,
            "{what}: the cut leaves its plane"
        );
        assert!(is_among(drawn.value, drawn, colour_slack), "{what}: cut at {:?}", drawn.point);
    }
    let value = low + 0.45 * (high - low);
    let level = drawn_points(&all.level("f", &[value]).unwrap());
    for drawn in &level {
        assert!(is_among(value, drawn, 0.0), "{what}: level at {:?}", drawn.point);
    }
    assert!(boundary.len() > 10 && cut.len() > 4 && level.len() > 4, "{what}");
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(3) })]

    #[test]
    fn every_drawn_point_is_within_the_tolerance_of_what_probes_read(
        seed in 0..1000u64,
        n in 2..5u32,
        [a, b, c] in prop::array::uniform3(-1.0..1.0f64),
    ) {
        let scalar = |p @ [x, y, z]: Point| [(3.0 * x * y + a).sin() + b * z * x + c * y + 0.3 * noise(seed, p)];
        let vector = |[x, y, z]: Point| [x - 0.5 + a * y * z, y - 0.4 + b * x, z - 0.6 + c * x * y];
        let smooth = |[x, y, z]: Point| [(3.0 * x * y + a).sin() + b * z * x + c * y];
        let bend = |[x, y, z]: Point| [x + 0.2 * a * y * y, y + 0.2 * b * z * x, z + 0.2 * c * x * x];
        for kind in KINDS {
            let cube = jittered(Cube::new(kind, n), n, 0.12, seed).inverted(3);
            let formula = Formula("f", 3, |[x, y, z]| [(4.0 * x * y).sin() + (z - 0.3).abs()]);
            let check = |mesh: &dyn Mesh3d, what| assert_true_to_probes(mesh, 0.003, &format!("{kind:?}, {what}"));
            check(&cube.with(scalar), "scalar");
            check(&cube.with(vector), "magnitude");
            check(&cube.mesh().with_field(formula), "formula");
            check(&cube.polyhedra(scalar), "polyhedra");
            let coarse = jittered(Cube::new(kind, 2), 2, 0.1, seed).mesh();
            check(&raised(&coarse, n, bend, smooth), "curved");
        }
    }

    /// The tolerances are such that some elements are refined and others are not.
    #[test]
    fn refined_and_plain_elements_meet_without_cracks(seed in 0..1000u64) {
        let is_outer = |p: Point| p.iter().any(|&x| x == 0.0 || x == 1.0);
        let bowl = |p: Point| distance(p, [0.5; 3]) + 0.12 * p[0] * noise(seed, p);
        let scalar = |p: Point| [if is_outer(p) { 1.0 } else { bowl(p) }];
        let stepped = |p: Point| scalar(p).map(|value| (10.0 * value).round() / 10.0);
        let vector = |p: Point| minus(p, [0.5; 3]).map(|x| x + 0.1 * x * p[0] * noise(seed, p));
        for tolerance in [0.003, 0.012] {
            let check = |mesh: &dyn Mesh3d| {
                let mesh = Indexed::new(mesh);
                let all = Extraction::new(&mesh).with_accuracy(Accuracy::new(tolerance, 1 << 22));
                assert_closed(&all.level("f", &[0.4]).unwrap());
                assert_closed(&all.coloured_by("f").unwrap().boundary());
                // This level leaves the mesh, and the boundary closes it.
                let below = clipped(&mesh, [Clip::sub_level("f", 0.6)]);
                let below = below.with_accuracy(Accuracy::new(tolerance, 1 << 22));
                enclosed(&[&below.cut(), &below.boundary()], 1e-8);
            };
            for kind in KINDS {
                let cube = Cube::new(kind, 6).warped().inverted(3);
                check(&cube.with(scalar));
                check(&cube.with(stepped));
                check(&cube.with(vector));
                check(&cube.polyhedra(scalar));
            }
            check(&half_polyhedral(&Cube::new(Kind::Hexahedra, 5).warped(), scalar));
        }
    }
}

#[test]
fn isolines_and_colours_on_a_quadrilateral_follow_the_bilinear_field() {
    let points = vec![[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
    let square = Unstructured::uniform(points, Quadrilateral, vec![0u32, 1, 2, 3]).unwrap();
    let square = square.with_array(ArrayField::on_vertices("f", 1, vec![0., 0., 1., 0.])).unwrap();
    let mesh = Indexed::new(&square);
    // The length of xy = ¼ in the unit square, by quadrature.
    assert_near(Extraction::new(&mesh).level("f", &[0.25]).unwrap().length(), 1.132_090_393, 0.001);
    for drawn in drawn_points(&Extraction::new(&mesh).coloured_by("f").unwrap().boundary()) {
        assert!((drawn.value - drawn.point[0] * drawn.point[1]).abs() <= 0.004);
    }
}

#[test]
fn a_curved_element_with_a_collapsed_edge_has_its_true_area() {
    let shape = Curved::lagrange(Family::Quadrilateral, 2, NodeOrder::Vtk).unwrap();
    // At a crack's tip one side is a point.
    let place = |node: usize| {
        let &[u, v] = shape.node_coord(node) else { unreachable!() };
        [u, u * v, 0.0]
    };
    let points = Vec::from_iter((0..9).map(place));
    let nodes =
        Vec::from_iter((0..9).map(|node| if points[node] == [0.0; 3] { 0 } else { node as u32 }));
    let tip = Unstructured::uniform(points, shape, nodes).unwrap();
    assert_near(Extraction::new(&Indexed::new(&tip)).boundary().area(), 0.5, 1e-14);
}

#[test]
fn a_trimmed_boundary_keeps_to_the_budget_and_meets_a_coarsened_cap() {
    for kind in KINDS {
        let cube = Cube::new(kind, 1).mesh();
        let mesh = Indexed::new(&cube);
        let bitten =
            clipped(&mesh, [Clip::ball([1.0; 3], 0.7)]).with_accuracy(Accuracy::new(1e-12, 800));
        let [cap, boundary] = [bitten.cut(), bitten.boundary()];
        assert!(matches!(cap.notes(), [Note::Coarsened(_)]));
        assert_eq!(boundary.notes(), cap.notes());
        assert!(cap.triangles().len() <= 800 && boundary.triangles().len() <= 800, "{kind:?}");
        assert_near(enclosed(&[&cap, &boundary], 1e-10), 1.0 - PI * 0.343 / 6.0, 0.01);
    }
}

#[test]
fn a_ball_through_needles_is_round_within_the_budget() {
    // Each is 500 times as long as it is thick, and 50 times as long as the ball is wide.
    let grid = Structured::uniform([2, 25, 25], [0.0; 3], [20.0, 0.04, 0.04]).unwrap();
    let mesh = Indexed::new(&grid);
    let centre = [7.3, 0.5, 0.47];
    let ball = clipped(&mesh, [Clip::ball(centre, 0.2)]).with_accuracy(Accuracy::new(2e-3, 20_000));
    let cap = ball.cut();
    assert_closed(&cap);
    assert!(cap.triangles().len() <= 20_000);
    // So small a budget coarsens the ball, to facets that lie about 1.5 % of its radius inside it.
    assert!(matches!(cap.notes(), [Note::Coarsened(_)]));
    assert_near(enclosed(&[&cap], 1e-9), -4.0 / 3.0 * PI * 0.008, 0.05);
    let cap = ball.with_accuracy(Accuracy::default()).cut();
    assert_near(enclosed(&[&cap], 1e-9), -4.0 / 3.0 * PI * 0.008, 0.03);
    assert_near(cap.area(), 4.0 * PI * 0.04, 0.02);
}

#[test]
fn a_rough_field_on_a_usual_grid_keeps_the_tolerance_within_the_budget() {
    let place = |i: u32| [i % 28, i / 28 % 28, i / 784].map(f64::from);
    let wavy =
        |[x, y, z]: Point| (0.9 * x + 0.4 * z).sin() * (0.7 * y).cos() + (0.8 * z - 0.5 * y).sin();
    let values =
        ArrayField::on_vertices("f", 1, Vec::from_iter((0..28 * 784).map(place).map(wavy)));
    let grid =
        Structured::uniform([28; 3], [0.0; 3], [1.0; 3]).unwrap().with_array(values).unwrap();
    let mesh = Indexed::new(&grid);
    let level = Extraction::new(&mesh).level("f", &[0.1]).unwrap();
    let plain = piecewise_linear(&mesh).level("f", &[0.1]).unwrap();
    let growth = level.triangles().len() / plain.triangles().len();
    assert!(level.notes().is_empty() && growth < 20, "{growth} times, {:?}", level.notes());
}
