//! Cells that repeat vertices or fold over, and Bézier cells.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use vinea::extract::{Extraction, Probe};
use vinea::grid::{ArrayField, Unstructured};
use vinea::index::Indexed;
use vinea::shape::{Curved, Family, Hexahedron, NodeOrder, Quadrilateral};
use vinea::{ElementDescription, Point};

use crate::assert_near;
use crate::meshes::{Cube, Kind};
use crate::surfaces::{distance, noise};
use crate::tracing::{helix, swirl, trace};

/// The 48 ways to number a hexahedron, as permutations of its vertices.
fn symmetries() -> Vec<[usize; 8]> {
    let reference = Hexahedron.reference();
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let image = |vertex: usize, order: [usize; 3], flips: usize| {
        let at = |k: usize| (reference.vertex(vertex)[order[k]] - (flips >> k & 1) as f64).abs();
        (0..8).find(|&other| reference.vertex(other) == [at(0), at(1), at(2)]).unwrap()
    };
    let with_flips =
        |order| (0..8).map(move |flips| std::array::from_fn(|v| image(v, order, flips)));
    orders.into_iter().flat_map(with_flips).collect()
}

#[test]
fn solids_written_as_hexahedra_fill_the_cube_however_they_repeat_their_vertices() {
    let patterns = [
        (Kind::Tetrahedra, [0, 1, 2, 3, 3, 3, 3, 3]),
        (Kind::Tetrahedra, [0, 1, 2, 2, 3, 3, 3, 3]),
        (Kind::Tetrahedra, [0, 0, 1, 1, 2, 3, 3, 2]),
        (Kind::Tetrahedra, [0, 1, 2, 2, 3, 3, 2, 2]),
        (Kind::Pyramids, [0, 1, 2, 3, 4, 4, 4, 4]),
        (Kind::Prisms, [0, 1, 2, 2, 3, 4, 5, 5]),
    ];
    let symmetries = symmetries();
    for (kind, pattern) in patterns {
        let mut cube = Cube::new(kind, 3);
        for (cell, symmetry) in cube.cells.iter_mut().zip(symmetries.iter().cycle()) {
            *cell = symmetry.iter().map(|&vertex| cell[pattern[vertex]]).collect();
        }
        let grid = cube.with(swirl);
        let mesh = Indexed::new(&grid);
        assert_near(mesh.measure(), 1.0, 1e-12);
        assert_near(Extraction::new(&mesh).boundary().area(), 6.0, 1e-12);

        let probe = Probe::new(&mesh, "f").unwrap();
        let random = (0..300).map(|i| [0, 1, 2].map(|k| noise(3 * i + k, [0.0; 3])));
        for point in random.chain(cube.points.iter().copied()) {
            let value = probe.at(point).unwrap_or_else(|| panic!("{pattern:?} misses {point:?}"));
            assert!(distance(value.try_into().unwrap(), swirl(point)) < 1e-8);
        }
        let end = trace(&grid, helix(0.0), |settings| settings.time = Some(12.0)).end();
        assert!(distance(end, helix(12.0)) < 1e-5, "{pattern:?} ends at {end:?}");
    }
}

#[test]
fn a_hexahedron_of_no_thickness_parts_no_neighbours() {
    let mut cube = Cube::new(Kind::Hexahedra, 2);
    cube.cells.insert(0, cube.cells[0][4..].repeat(2));
    let grid = cube.with(|_| [0.0, 0.0, 1.0]);
    assert_near(Extraction::new(&Indexed::new(&grid)).boundary().area(), 6.0, 1e-12);
    assert_near(trace(&grid, [0.2; 3], |_| {}).end()[2], 1.0, 1e-9);
}

#[test]
fn a_concave_quadrilateral_is_the_polygon_within_its_sides() {
    let dart: [Point; 4] = [[0., 0., 0.], [2., 1., 0.], [0., 2., 0.], [1., 1., 0.]];
    for first in 0..4 {
        let cell: Vec<u32> = (0..4).map(|vertex| (first + vertex) % 4).collect();
        let grid = Unstructured::uniform(&dart[..], Quadrilateral, cell).unwrap();
        let grid = grid.with_array(ArrayField::on_vertices("f", 3, dart.concat())).unwrap();
        let mesh = Indexed::new(&grid);
        assert_near(mesh.measure(), 1.0, 1e-12);
        assert_near(Extraction::new(&mesh).boundary().area(), 1.0, 1e-12);
        let probe = Probe::new(&mesh, "f").unwrap();
        assert_eq!(probe.at([0.9, 1.0, 0.0]), None);
        for point in [[1.5, 1.0, 0.0], [0.5, 0.4, 0.0], [0.5, 1.6, 0.0]] {
            assert!(distance(probe.at(point).unwrap().try_into().unwrap(), point) < 1e-9);
        }
    }
}

#[test]
fn a_rational_bezier_hexahedron_is_a_quarter_of_a_pipe() {
    let lagrange = Curved::anisotropic(Family::Hexahedron, [2, 1, 1], NodeOrder::Vtk).unwrap();
    let coords = || (0..lagrange.node_count()).map(|node| lagrange.node_coord(node));
    let control = |coord: &[f64]| {
        let [x, y] = [[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]][(2.0 * coord[0]) as usize];
        [x * (1.0 + coord[1]), y * (1.0 + coord[1]), coord[2]]
    };
    let points: Vec<Point> = coords().map(control).collect();
    let weights: Vec<f64> =
        coords().map(|c| if c[0] == 0.5 { FRAC_1_SQRT_2 } else { 1.0 }).collect();
    let cell = Vec::from_iter(0..points.len() as u32);
    let grid =
        Unstructured::uniform(&points[..], lagrange.bezier(&weights).unwrap(), cell).unwrap();
    let grid = grid.with_array(ArrayField::on_vertices("f", 3, points.concat())).unwrap();
    let report = vinea::mesh::check(&grid);
    assert!(report.is_ok(), "{report}");

    let mesh = Indexed::new(&grid);
    assert_near(mesh.measure(), 0.75 * PI, 1e-9);
    assert_near(Extraction::new(&mesh).boundary().area(), 3.0 * PI + 2.0, 2e-3);
    let probe = Probe::new(&mesh, "f").unwrap();
    for (radius, is_inside) in [(0.999, false), (1.001, true), (1.999, true), (2.001, false)] {
        let point = [radius * 0.4f64.cos(), radius * 0.4f64.sin(), 0.5];
        let value = probe.at(point);
        assert_eq!(value.is_some(), is_inside);
        assert!(value.is_none_or(|value| distance(value.try_into().unwrap(), point) < 1e-9));
    }
}

#[test]
fn bernstein_polynomials_on_evenly_spaced_control_points_are_the_identity() {
    for &family in Family::ALL {
        let lagrange = Curved::lagrange(family, 3, NodeOrder::Vtk).unwrap();
        let Ok(bezier) = lagrange.bezier(&[]) else {
            assert_eq!(family, Family::Pyramid);
            continue;
        };
        let mut weights = vec![0.0; bezier.node_count()];
        for coord in (0..weights.len()).map(|node| lagrange.node_coord(node)) {
            bezier.shape_functions(coord, &mut weights);
            assert!(weights.iter().all(|&weight| weight >= 0.0));
            for (k, expected) in coord.iter().enumerate() {
                let terms = weights.iter().enumerate().map(|(n, w)| w * bezier.node_coord(n)[k]);
                assert!((terms.sum::<f64>() - expected).abs() < 1e-14);
            }
        }
        assert!(lagrange.bezier(&[1.0]).is_err());
        assert!(lagrange.bezier(&vec![0.0; weights.len()]).is_err());
    }
}
