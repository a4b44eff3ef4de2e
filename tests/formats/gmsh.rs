//! Files that Gmsh writes.

use vinea::mesh::Series;

use crate::*;

#[test]
fn every_version_has_the_cube_and_its_inlet() {
    for path in fixtures("cube", 11) {
        let (mesh, warnings) = try_read(&path).unwrap();
        assert_size(&*mesh, 3, 24, 1.0);
        assert_size(&*mesh, 2, 4, 1.0);
        assert_eq!((open_faces(&*mesh), warnings.len()), (24, 0), "{path:?}");
        let faces = tagged_faces(&*mesh, 3);
        assert_eq!(faces.len(), 4, "{path:?}");
        assert!(
            faces.iter().all(|(tag, points)| *tag == 7 && points.iter().all(|p| p[0] == 0.0)),
            "{path:?}"
        );
        if name(&path).ends_with("msh") {
            assert_eq!(mesh.boundary_names(), [(7, "cold inlet".into())]);
        }
    }
}

#[test]
fn curved_elements_have_the_node_order_of_gmsh() {
    let counts = [
        [3, 6, 9, 10, 27, 18, 14],
        [4, 10, 16, 20, 64, 40, 30],
        [6, 21, 36, 56, 216, 126, 91],
        [3, 6, 8, 10, 20, 15, 13],
        [4, 9, 12, 16, 32, 24, 21],
    ];
    for (path, counts) in
        [fixtures("complete", 3), fixtures("serendipity", 2)].concat().iter().zip(counts)
    {
        let mesh = read(path);
        assert_eq!(
            elements(&*mesh).iter().map(|element| element.points().len()).collect::<Vec<_>>(),
            counts
        );
        elements(&*mesh).iter().for_each(assert_straight);
    }
}

#[test]
fn views_become_steps_and_element_node_data_keeps_its_jumps() {
    for path in fixtures("data", 2) {
        let source = open(&path);
        assert_eq!(source.times(), [0.5, 2.0]);
        for (step, &time) in source.times().iter().enumerate() {
            let mesh = source.mesh(step).unwrap();
            assert_field(&*mesh, "heat", |point| heat(point).map(|heat| time * heat));
            let (level, jump) = (field(&*mesh, "level"), field(&*mesh, "jump"));
            assert!(!jump.info().continuous);
            for (number, element) in (0..).zip(&elements(&*mesh)[4..]) {
                assert_eq!(at_node(&*level, element, 0), [f64::from(number)]);
                assert_near(
                    at_node(&*jump, element, 2)[0],
                    f64::from(number) + heat(element.points()[2])[0],
                );
            }
        }
        assert_eq!(source.take_warnings(), [""; 0]);
    }
}

pub const SQUARE: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n30 0 0 0\n10 2 0 0\n20 2 2 0\n5 0 2 0\n\
    $EndNodes\n$Elements\n2\n8 34 0 30 10 20\n9 3 2 0 1 30 10 20 5\n$EndElements\n";

#[test]
fn a_scheme_says_what_element_node_values_mean() {
    let modal = "$InterpolationScheme\n\"modal\"\n1\n4\n2\n3 3 1 0 0 0 1 0 0 0 1\n3 2 0 0 1 0 0 1\n$EndInterpolationScheme\n\
        $ElementNodeData\n2\n\"heat\"\n\"modal\"\n0\n3\n0 1 1\n9 3 3 1 2\n$EndElementNodeData\n";
    let (mesh, warnings) = read_text("modal.msh", [SQUARE, modal].concat());
    assert_field(&*mesh, "heat", heat);
    assert_eq!(warnings, ["elements of unsupported Gmsh type 34, left out: 1"]);
}
