//! Shells, beams and patches beside a solid, in ranges and probes.

use vinea::ElementDescription;
use vinea::extract::Probe;
use vinea::grid::{ArrayField, Unstructured};
use vinea::index::{Indexed, Quantity};
use vinea::shape::{Hexahedron, Quadrilateral, Segment};

use crate::meshes::{Cube, Kind};

/// A unit cube with a patch on its top, a shell that goes on from there to x = 2, and a beam that
/// goes on from the shell's corner to x = 3. The cell field `f` has these four values.
fn assembly(values: [f64; 4]) -> Unstructured<'static> {
    let Cube { mut points, cells } = Cube::new(Kind::Hexahedra, 1);
    points.extend([[2., 0., 1.], [2., 1., 1.], [3., 0., 1.]]);
    let x: Vec<f64> = points.iter().map(|point| point[0]).collect();
    let nodes = [&cells[0][..], &[4, 5, 7, 6], &[5, 8, 9, 7], &[8, 10]].concat();
    let shapes: Vec<Box<dyn ElementDescription>> =
        vec![Box::new(Hexahedron), Box::new(Quadrilateral), Box::new(Segment)];
    Unstructured::mixed(points, shapes, vec![0, 1, 1, 2], vec![0, 8, 12, 16, 18], nodes)
        .and_then(|mesh| mesh.with_array(ArrayField::on_elements("f", 1, values.to_vec())))
        .and_then(|mesh| mesh.with_array(ArrayField::on_vertices("x", 1, x)))
        .unwrap()
}

#[test]
fn ranges_and_probes_count_elements_of_every_dimension() {
    let grid = assembly([1.0, 2.0, 3.0, 4.0]);
    let mesh = Indexed::new(&grid);
    assert_eq!(mesh.range("f"), Ok(Some([1.0, 4.0])));
    assert_eq!(mesh.range("x"), Ok(Some([0.0, 3.0])));
    let [f, x] = ["f", "x"].map(|name| Probe::new(&mesh, name).unwrap());
    let points = [[0.5, 0.5, 0.999], [0.5, 0.5, 1.0], [1.5, 0.5, 1.0], [2.5, 0.0, 1.0]];
    for (point, value) in points.into_iter().zip([1.0, 2.0, 3.0, 4.0]) {
        assert_eq!(f.at(point), Some(vec![value]));
        assert!((x.at(point).unwrap()[0] - point[0]).abs() < 1e-9);
    }
    assert_eq!(mesh.locate([1.5, 0.5, 1.0]).unwrap().element().index(), 2);
    assert!(mesh.locate([1.5, 0.5, 0.9]).is_none());
}

#[test]
fn a_field_that_only_a_patch_has_is_found_on_it() {
    let grid = assembly([f64::NAN, 2.0, f64::NAN, f64::NAN]);
    let mesh = Indexed::new(&grid);
    assert_eq!(mesh.range("f"), Ok(Some([2.0, 2.0])));
    for quantity in [Quantity::new("f"), Quantity::new("f").averaged()] {
        let probe = Probe::new(&mesh, quantity).unwrap();
        assert!((probe.at([0.5, 0.5, 0.999]).unwrap()[0] - 2.0).abs() < 1e-12);
        assert!(probe.at([0.5; 3]).unwrap()[0].is_nan());
    }
}
