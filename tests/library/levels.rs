//! Isosurfaces, and the volumes below and above them.

use std::f64::consts::PI;

use proptest::prelude::*;
use vinea::Point;
use vinea::extract::{Accuracy, Clip, Extraction, Note, Surface};
use vinea::grid::{ArrayField, Structured};
use vinea::index::{Indexed, Quantity};
use vinea::mesh::for_each_element;

use crate::arbitrary::raised;
use crate::clipping::clipped;
use crate::meshes::{Cube, KINDS, Kind};
use crate::surfaces::{assert_closed, distance, dot, enclosed, minus, noise, volume};
use crate::{assert_near, seeded};

/// Random values inside the cube, and 1 on its boundary, so that every level below closes.
fn random(seed: u64, steps: f64) -> impl Fn(Point) -> [f64; 1] {
    move |p| {
        [if p.iter().any(|&x| x == 0.0 || x == 1.0) {
            1.0
        } else {
            (noise(seed, p) * steps).floor() / steps
        }]
    }
}

/// Noise is refined nearly everywhere even at this accuracy, and at the default takes minutes.
fn coarse() -> Accuracy {
    Accuracy::new(0.02, 1 << 20)
}

fn assert_unit_normals(surface: &Surface) {
    assert_eq!(surface.normals().len(), surface.points().len());
    let length = |normal: &[f32; 3]| normal.iter().map(|n| n * n).sum::<f32>();
    assert!(surface.normals().iter().all(|normal| (length(normal) - 1.0).abs() < 1e-5));
}

proptest! {
    #![proptest_config(seeded(60))]

    /// With four steps the level equals the value at a quarter of the vertices.
    #[test]
    fn isosurfaces_of_random_fields_are_closed(
        kind in prop::sample::select(&KINDS),
        seed: u64,
        steps in prop::sample::select(&[4.0, 1e15]),
    ) {
        let cube = Cube::new(kind, 5).warped().inverted(3).with(random(seed, steps));
        let mesh = Indexed::new(&cube);
        let surface = Extraction::new(&mesh).with_accuracy(coarse()).level("f", &[0.5]).unwrap();
        assert_closed(&surface);
        assert_unit_normals(&surface);
        prop_assert!(volume(&[&surface], [0.0; 3]) > 0.0);
    }

    #[test]
    fn volumes_below_and_above_a_level_are_watertight(
        kind in prop::sample::select(&KINDS),
        seed: u64,
        cut: bool,
    ) {
        let cube = Cube::new(kind, 3).with(|p| [noise(seed, p)]);
        let mesh = Indexed::new(&cube);
        let [below, above] = [Clip::sub_level("f", 0.5), Clip::super_level("f", 0.5)].map(|level| {
            let part = clipped(&mesh, [level].into_iter().chain(cut.then(|| Clip::plane([0., 1., 0.], 0.6))));
            let part = part.with_accuracy(coarse());
            enclosed(&[&part.boundary(), &part.cut()], 1e-9)
        });
        prop_assert!(below > 0.0 && above > 0.0);
        if cut || kind == Kind::Tetrahedra {
            assert_near(below + above, if cut { 0.6 } else { 1.0 }, 1e-12);
        }
    }
}

#[test]
fn a_level_through_the_nodes_of_grids_and_curved_meshes_is_closed() {
    let check = |cube: &dyn vinea::Mesh3d| {
        let mesh = Indexed::new(cube);
        let surface = Extraction::new(&mesh).with_accuracy(coarse()).level("f", &[0.5]).unwrap();
        assert_closed(&surface);
        assert_unit_normals(&surface);
        assert!(volume(&[&surface], [0.0; 3]) > 0.0);
    };
    let points = Cube::new(Kind::Hexahedra, 5).points;
    for seed in 0..8 {
        let values = Vec::from_iter(points.iter().copied().flat_map(random(seed, 4.0)));
        assert!(values.contains(&0.5));
        let grids = [
            Structured::uniform([6; 3], [0.0; 3], [0.2; 3]),
            Structured::curvilinear([6; 3], Cube::new(Kind::Hexahedra, 5).warped().points),
        ];
        for grid in grids {
            check(&grid.unwrap().with_array(ArrayField::on_vertices("f", 1, &values)).unwrap());
        }
    }
    // Of a mesh with nodes a quarter apart, the sphere passes through six.
    let sphere = |p| [8.0 * dot(minus(p, [0.5; 3]), minus(p, [0.5; 3]))];
    let bulge = |[x, y, z]: Point| [x + 4.0 * (y - 0.25) * (y - 0.75) * (y - 0.5).powi(2), y, z];
    for kind in KINDS {
        check(&raised(&Cube::new(kind, 2).mesh(), 2, bulge, sphere));
    }
}

#[test]
fn several_levels_are_smooth_spheres_coloured_by_another_field() {
    let cube = Cube::new(Kind::Mixed, 18);
    let heights: Vec<f64> = cube.points.iter().map(|p| p[2]).collect();
    let cube = cube
        .with(|p| minus(p, [0.5; 3]))
        .with_array(ArrayField::on_vertices("z", 1, heights))
        .unwrap();
    let mesh = Indexed::new(&cube);
    let spheres =
        Extraction::new(&mesh).coloured_by("z").unwrap().level("f", &[0.35, 0.45]).unwrap();
    assert_closed(&spheres);
    assert_near(spheres.area(), 4.0 * PI * (0.35 * 0.35 + 0.45 * 0.45), 0.01);
    for (i, (&point, normal)) in spheres.points().iter().zip(spheres.normals()).enumerate() {
        assert_near(spheres.values(i)[0], point[2], 1e-13);
        assert!(
            dot(normal.map(f64::from), minus(point, [0.5; 3])) > 0.99 * distance(point, [0.5; 3])
        );
    }
    let plane = Extraction::new(&mesh).level(Quantity::new("f").component(1), &[0.1]).unwrap();
    assert_near(plane.area(), 1.0, 1e-12);
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let cube = Cube::new(Kind::Mixed, 14).warped().with(random(7, 1e15));
    let extract = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mesh = Indexed::new(&cube);
            let bitten = clipped(&mesh, [Clip::ball([1.0; 3], 0.6)]).carrying("f").unwrap();
            let bitten = bitten.with_accuracy(coarse());
            (bitten.level("f", &[0.2]).unwrap(), bitten.cut(), bitten.boundary(), mesh.measure())
        })
    };
    assert!(extract(1) == extract(5));
}

#[test]
fn no_surface_passes_through_values_that_are_not_finite() {
    for (kind, bad) in
        KINDS.into_iter().zip([f64::NAN, f64::INFINITY, f64::NEG_INFINITY].into_iter().cycle())
    {
        let cube = Cube::new(kind, 4).with(|[x, y, _]| [if y > 0.6 { bad } else { x }]);
        let mesh = Indexed::new(&cube);
        assert_eq!(mesh.range("f"), Ok(Some([0.0, 1.0])));
        let surface = Extraction::new(&mesh).level("f", &[0.4]).unwrap();
        assert_near(surface.area(), 0.5, 1e-13);
        assert_unit_normals(&surface);
        assert_near(Extraction::new(&mesh).carrying("f").unwrap().boundary().area(), 6.0, 1e-13);
    }
}

#[test]
fn a_constant_field_has_no_level() {
    let cube = Cube::new(Kind::Mixed, 2).with(|_| [3.0]);
    let mesh = Indexed::new(&cube);
    assert_eq!(mesh.range("f"), Ok(Some([3.0, 3.0])));
    assert!(Extraction::new(&mesh).level("f", &[2.0, 3.0, 4.0]).unwrap().is_empty());
}

#[test]
fn the_level_of_an_element_field_is_averaged_and_says_so() {
    let grid = Structured::uniform([5, 3, 3], [0.0; 3], [1.0; 3]).unwrap();
    let columns: Vec<f64> = (0..16).map(|i| f64::from(i % 4) + 0.5).collect();
    let grid = grid.with_array(ArrayField::on_elements("x", 1, columns)).unwrap();
    let surface = Extraction::new(&Indexed::new(&grid)).level("x", &[1.75]).unwrap();
    assert_near(surface.area(), 4.0, 1e-14);
    surface.points().iter().for_each(|point| assert_near(point[0], 1.75, 1e-14));
    assert_eq!(surface.notes(), [Note::Averaged("x".into())]);

    for kind in KINDS {
        let cube = Cube::new(kind, 4).mesh();
        let mut columns = Vec::new();
        for_each_element(&cube, |element| columns.push((4.0 * element.centre()[0]).floor()));
        let cube = cube.with_array(ArrayField::on_elements("x", 1, columns)).unwrap();
        let surface = Extraction::new(&Indexed::new(&cube)).level("x", &[1.5]).unwrap();
        // The means at x = 0.5 lie between 1 and 2, by how many elements meet on each side.
        assert!(surface.points().iter().all(|point| (point[0] - 0.5).abs() < 0.125), "{kind:?}");
        let shadow = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|point| surface.points()[point as usize]);
            crate::surfaces::cross(minus(b, a), minus(c, a))[0] / 2.0
        };
        assert_near(surface.triangles().iter().map(shadow).sum(), 1.0, 1e-13);
        assert_eq!(surface.notes(), [Note::Averaged("x".into())]);
    }
}

#[test]
fn a_wrong_quantity_lists_the_right_ones() {
    let cube = Cube::new(Kind::Prisms, 1).with(|p| p);
    let mesh = Indexed::new(&cube);
    let error = |quantity: Quantity| mesh.range(quantity).unwrap_err().to_string();
    assert_eq!(error("g".into()), r#"there is no field "g"; the mesh has "f""#);
    assert_eq!(
        error(Quantity::new("f").component(3)),
        r#"field "f" has no component 3; it has 3, counted from 0"#
    );
}
