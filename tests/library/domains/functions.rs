//! Values at face centres, at edge centres and at points of each cell.

use std::collections::BTreeMap;

use vinea::grid::{Basis, MeshFunction, Staggered};

use super::*;
use crate::meshes::{Cube, KINDS};
use crate::tracing::trace;

fn heat([x, y, z]: Point) -> [f64; 1] {
    [x + 2.0 * y + 4.0 * z]
}

/// The distinct faces or edges, with the heat at the centre of each.
fn centres(
    mesh: &dyn Mesh3d,
    sites: fn(&Element) -> Vec<Vec<usize>>,
) -> (Vec<Vec<usize>>, Vec<f64>) {
    let mut values = BTreeMap::new();
    for element in elements(mesh) {
        for site in sites(&element) {
            let mut vertices = Vec::from_iter(site.iter().map(|&v| element.vertex_indices()[v]));
            vertices.sort_unstable();
            let sum: f64 = site.iter().map(|&v| heat(element.points()[v])[0]).sum();
            values.insert(vertices, sum / site.len() as f64);
        }
    }
    values.into_iter().unzip()
}

#[test]
fn face_and_edge_centres_give_linear_fields_exactly_on_every_shape() {
    for cube in KINDS.map(|kind| Cube::new(kind, 2)) {
        let mesh = cube.mesh();
        let (faces, values) = centres(&mesh, |e| e.reference().faces().map(Vec::from).collect());
        assert_refused(
            MeshFunction::on_faces("f", 1, &mesh, &faces[1..], &values[1..]),
            "not in the list",
        );
        let on_faces = MeshFunction::on_faces("f", 1, &mesh, faces, values).unwrap();
        assert_field(&cube.mesh().with_field(on_faces), heat);
        let (edges, values) =
            centres(&mesh, |e| e.reference().edges().iter().map(Vec::from).collect());
        let edges = edges.iter().map(|edge| [edge[0], edge[1]]);
        let on_edges = MeshFunction::on_edges("f", 1, &mesh, edges, values).unwrap();
        assert_field(&cube.mesh().with_field(on_edges), heat);
    }
}

#[test]
fn a_face_has_its_own_value_from_both_sides() {
    let grid = Structured::uniform([3, 2, 2], [0.0; 3], [1.0; 3]).unwrap();
    let (faces, _) = centres(&grid, |e| e.reference().faces().map(Vec::from).collect());
    let values = Vec::from_iter(faces.iter().map(|face| f64::from(*face == [1, 4, 7, 10])));
    let function = MeshFunction::on_faces("f", 1, &grid, faces, values).unwrap();
    let at = |cell: usize, coord: Point| {
        let mut value = [0.0];
        vinea::Field::at(&function, &elements(&grid)[cell], &coord, &mut value);
        value[0]
    };
    assert_near(at(0, [1.0, 0.5, 0.5]), 1.0, 1e-12);
    assert_near(at(1, [0.0, 0.5, 0.5]), 1.0, 1e-12);
    assert_near(at(0, [0.5, 1.0, 0.5]), 0.0, 1e-12);
    assert_near(at(0, [0.5; 3]), 1.0 / 6.0, 1e-12);
}

#[test]
fn a_tensor_pattern_holds_all_its_polynomials() {
    for n in 1..=6 {
        let along =
            |i: usize| 0.5 - 0.5 * ((i as f64 + 0.5) * std::f64::consts::PI / n as f64).cos();
        let pattern = Vec::from_iter(places([n; 3]).map(|at| at.map(along)));
        let function = |[x, y, z]: Point| [(x * y * z).powi(n as i32 - 1) + 1.0];
        let grid = Structured::uniform([3, 2, 2], [0.0; 3], [0.5, 1.0, 1.0]).unwrap();
        let sample = |e: &Element| {
            Vec::from_iter(pattern.iter().flat_map(|c| function(e.coord_to_world(c))))
        };
        let values = Vec::from_iter(elements(&grid).iter().flat_map(sample));
        let field = MeshFunction::uniform("f", 1, &grid, Basis::through(&pattern).unwrap(), values)
            .unwrap();
        assert_eq!(vinea::Field::info(&field).degree, Some(n as u32 - 1));
        assert_field(&grid.with_field(field), function);
    }
}

#[test]
fn each_cell_may_have_its_own_basis() {
    let rod = Structured::uniform([3, 1, 1], [0.0; 3], [1.0; 3]).unwrap();
    let bases =
        || vec![Basis::through(&[[0.5]]).unwrap(), Basis::through(&[[0.], [0.5], [1.]]).unwrap()];
    let make =
        |values: Vec<f64>| MeshFunction::cell_by_cell("f", 1, &rod, bases(), |e| e.index(), values);
    assert_refused(make(vec![0.0; 3]), "has 3 entries, but the mesh needs 4");
    let field = make(vec![7.0, 1.0, 2.25, 4.0]).unwrap();
    let flat = Basis::through(&[[0.5, 0.5]]).unwrap();
    assert_refused(MeshFunction::uniform("f", 1, &rod, flat, vec![0.0; 2]), "other coordinates");
    assert_field(&rod.with_field(field), |[x, _, _]| [if x < 1.0 { 7.0 } else { x * x }]);
    assert_refused(Basis::through(&[[0.5], [0.2], [0.5]]), "distinct points");
}

#[test]
fn a_staggered_flow_is_linear_across_its_faces_and_can_be_traced() {
    let size = [41, 41, 3];
    let step = [0.025, 0.025, 0.5];
    let staggered = |flow: fn(Point) -> Point| {
        let component = |axis: usize| {
            let faces = places([0, 1, 2].map(|k| size[k] - usize::from(k != axis)));
            let centre = |at: [usize; 3]| {
                [0, 1, 2].map(|k| (at[k] as f64 + 0.5 * f64::from(k != axis)) * step[k])
            };
            (axis, Vec::from_iter(faces.map(|at| flow(centre(at))[axis])))
        };
        let field = Staggered::new("f", size, [0, 1, 2].map(component)).unwrap();
        Structured::uniform(size, [0.0; 3], step).unwrap().with_field(field)
    };
    let stretch = |[x, y, z]: Point| [x, -2.0 * y, z + 1.0];
    assert_field(&staggered(stretch), stretch);
    let end =
        trace(&staggered(stretch), [0.1, 0.9, 0.0], |settings| settings.time = Some(0.5)).end();
    let grown = 0.5_f64.exp();
    assert!(distance(end, [0.1 * grown, 0.9 / grown.powi(2), grown - 1.0]) < 1e-6, "{end:?}");
    assert_refused(Staggered::new("f", [3, 2, 1], [(2, vec![0.0; 4])]), "no faces across index 2");
    assert_refused(Staggered::new("f", [3, 2, 1], [(1, vec![0.0; 3])]), "the mesh needs 4");
}
