//! Quality and gradients against the figures of VTK 9.7's `vtkMeshQuality` and `vtkGradientFilter`.

use vinea::Point;
use vinea::grid::{ArrayField, Unstructured};
use vinea::index::Indexed;
use vinea::shape::Family;

use super::{assert_all_near, probe};
use crate::meshes::{Cube, KINDS};

struct Case {
    family: Family,
    points: &'static [Point],
    scaled_jacobian: f64,
    /// VTK has none for a pyramid.
    aspect_ratio: Option<f64>,
    /// At vertex 1, of the field that is the square of the vertex's number.
    gradient: Point,
}

#[rustfmt::skip]
const CASES: [Case; 6] = [
    Case {
        family: Family::Triangle,
        points: &[[-0.2, -0.1, 0.2], [1.0, -0.2, 0.0], [0.0, 0.8, 0.1]],
        scaled_jacobian: 0.746735971751,
        aspect_ratio: Some(1.303979917484),
        gradient: [1.097005988024, 4.146107784431, -0.491017964072],
    },
    Case {
        family: Family::Quadrilateral,
        points: &[[-0.2, -0.1, 0.0], [1.0, 0.0, 0.1], [1.2, 0.9, 0.1], [0.1, 0.9, -0.2]],
        scaled_jacobian: 0.934110327617,
        aspect_ratio: Some(1.179523168100),
        gradient: [0.5670877131, 3.207313841533, -0.012366398728],
    },
    Case {
        family: Family::Tetrahedron,
        points: &[[0.2, -0.1, -0.1], [1.2, 0.0, 0.0], [0.1, 0.8, 0.1], [-0.1, -0.2, 1.1]],
        scaled_jacobian: 0.527690095871,
        aspect_ratio: Some(1.604902459959),
        gradient: [-0.044091710758, 2.724867724868, 7.716049382716],
    },
    Case {
        family: Family::Pyramid,
        points: &[[0.2, -0.1, 0.1], [0.9, 0.1, 0.1], [0.9, 1.2, 0.1], [0.1, 1.2, 0.0],
                  [0.6, 0.7, 0.8]],
        scaled_jacobian: 0.667605521001,
        aspect_ratio: None,
        gradient: [0.649350649351, 2.727272727273, 19.369202226345],
    },
    Case {
        family: Family::Prism,
        points: &[[0.2, -0.1, 0.0], [0.8, 0.1, -0.1], [0.2, 0.9, 0.0], [-0.1, 0.1, 0.8],
                  [0.8, 0.1, 1.1], [0.0, 1.2, 0.9]],
        scaled_jacobian: 0.616237464910,
        aspect_ratio: Some(2.147034256262),
        gradient: [2.416666666667, 4.0, 12.5],
    },
    Case {
        family: Family::Hexahedron,
        points: &[[0.2, -0.2, 0.2], [1.1, 0.1, 0.2], [1.1, 1.1, -0.2], [-0.1, 0.8, -0.2],
                  [-0.1, 0.2, 0.8], [0.9, 0.0, 1.2], [1.2, 1.1, 0.9], [0.0, 1.1, 0.8]],
        scaled_jacobian: 0.848141017491,
        aspect_ratio: Some(1.156128739962),
        gradient: [-3.175675675676, 12.86036036036, 24.650900900901],
    },
];

#[test]
fn quality_and_gradients_agree_with_vtk() {
    for Case { family, points, scaled_jacobian, aspect_ratio, gradient } in CASES {
        let nodes = Vec::from_iter(0..points.len() as u32);
        let squares = Vec::from_iter(nodes.iter().map(|node| node * node));
        let mesh = Unstructured::uniform(points, family.linear(), nodes).unwrap();
        let mesh = mesh.with_array(ArrayField::on_vertices("f", 1, squares)).unwrap();
        let check = |formula, expected: &[f64]| {
            let what = format!("{formula} on a {family:?}");
            // A probe finds its local coordinates to about nine digits.
            assert_all_near(&probe(&mesh, formula, points[1]), expected, 1e-9, &what);
        };
        check("scaled_jacobian", &[scaled_jacobian]);
        check("grad(f)", &gradient);
        if let Some(aspect_ratio) = aspect_ratio {
            check("aspect_ratio", &[aspect_ratio]);
        }
    }
}

#[test]
fn inverted_elements_have_a_negative_jacobian() {
    for kind in KINDS {
        let upright = Cube::new(kind, 2).warped();
        let [least, _] = Indexed::new(&upright.mesh()).range("scaled_jacobian").unwrap().unwrap();
        assert!(least > 0.1, "{kind:?}: {least}");
        let mirrored = upright.inverted(1).mesh();
        let [_, most] = Indexed::new(&mirrored).range("scaled_jacobian").unwrap().unwrap();
        assert!(most < -0.1, "{kind:?}: {most}");
    }
}
