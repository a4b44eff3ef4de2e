//! CGNS.

use vinea::extract::Extraction;
use vinea::index::Indexed;

use super::*;

const BLOCKS: [&str; 3] = ["blocks-hdf5.cgns", "blocks-b.cgns", "blocks-a.cgns"];

#[test]
fn structured_zones_are_joined_and_lose_their_rind() {
    for name in BLOCKS {
        let steps = heated_steps(stored(name));
        assert_one_mesh(&steps);
        let mesh = &*steps[1];
        assert_size(mesh, 3, 16, 2.0);
        assert_regions(mesh, &[("left", 8), ("right", 8)]);
        assert_near(Extraction::new(&Indexed::new(mesh)).boundary().area(), 10.0);
        for (element, value) in elements(mesh).iter().zip(on_elements(mesh, "centre")) {
            assert_near(value, heat(element.centre())[0]);
        }
    }
}

#[test]
fn boundary_conditions_of_structured_zones_tag_faces_at_every_location() {
    for name in BLOCKS {
        let mesh = &*read(stored(name));
        assert_side(mesh, "inlet", 4, 0, 0.0);
        assert_side(mesh, "outlet", 4, 0, 2.0);
        assert_side(mesh, "wall", 8, 2, 0.0);
        assert_side(mesh, "hatch", 1, 2, 1.0);
    }
}

#[test]
fn a_zone_meets_itself_and_has_its_hole_cut() {
    let mesh = &*read(stored("ring.cgns"));
    assert_size(mesh, 3, 4, 6.0);
    let area = Extraction::new(&Indexed::new(mesh)).boundary().area();
    assert_near(area, 12.0 + 12.0 * 2_f64.sqrt());
    assert_eq!(mesh.regions()[0].layout().unwrap().size, [3, 5, 2]);
}

#[test]
fn sections_count_in_the_order_of_their_numbers() {
    for name in ["mixed-hdf5.cgns", "mixed-b.cgns"] {
        let mesh = &*read(stored(name));
        assert_size(mesh, 3, 3, 2.0);
        assert_size(mesh, 2, 0, 0.0);
        assert_field(mesh, "heat", heat);
        assert_eq!(on_elements(mesh, "number"), [0.0, 1.0, 2.0]);
        assert_eq!([0, 1, 2].map(|index| mesh.element_number(index).unwrap()), [11, 13, 14]);
        assert_regions(mesh, &[("first", 2), ("last", 1)]);
        assert_side(mesh, "inlet", 1, 0, 0.0);
        assert_side(mesh, "outlet", 1, 0, 2.0);
        assert_side(mesh, "lid", 1, 2, 1.0);
    }
}

#[test]
fn cells_are_made_from_their_faces_however_those_are_listed() {
    for form in ["offsets", "counted", "parents", "gap"] {
        let mesh = &*read(stored(&format!("polyhedra-{form}.cgns")));
        assert_size(mesh, 3, 2, 2.0);
        let faces: Vec<_> = elements(mesh).iter().map(|e| e.reference().face_count()).collect();
        assert_eq!(faces, [7, 6]);
        assert_eq!(Family::of(elements(mesh)[1].description()), Some(Family::Hexahedron));
        assert_eq!(on_elements(mesh, "number"), [0.0, 1.0]);
        assert_side(mesh, "inlet", 1, 0, 0.0);
    }
    assert_file_warns(&stored("polyhedra-gap.cgns"), "gap between their faces");
}

#[test]
fn curved_elements_from_gmsh_have_their_nodes_in_place() {
    let sizes = |name| straight_sizes(&*read(stored(name)));
    assert_eq!(sizes("curved-2-edges.cgns"), [10, 15, 20]);
    assert_eq!(sizes("curved-2.cgns"), [10, 14, 18, 27]);
    assert_eq!(sizes("curved-3.cgns"), [20, 64]);
    assert_eq!(sizes("curved-4.cgns"), [35, 125]);
}

#[test]
fn a_linked_mesh_is_shared_until_it_moves() {
    for (name, linked) in
        [("moving-hdf5.cgns", "mixed-hdf5.cgns"), ("moving-b.cgns", "mixed-b.cgns")]
    {
        let source = open(stored(name));
        let steps = [0, 1, 2].map(|step| source.mesh(step).unwrap());
        assert_one_mesh(&steps[..2]);
        assert_size(&*steps[1], 3, 3, 2.0);
        assert_size(&*steps[2], 3, 3, 4.0);
        assert!(source.files().contains(&stored(linked)));
        assert_refused(&folder_with(&[name]).path(name), &[linked]);
    }
}

#[test]
fn links_cannot_loop() {
    assert_refused(&stored("loop.cgns"), &["loop.cgns, in /Base/Zone", "circle"]);
}

#[test]
fn a_broken_adf_node_is_found_by_its_tag() {
    let mut bytes = std::fs::read(stored("mixed-b.cgns")).unwrap();
    let start = bytes.windows(9).position(|window| window == b"NoDefirst").unwrap();
    bytes[start] = b'x';
    let parts = [&format!("a.cgns, byte {start}, in /Base/Zone"), "expected the ADF tag \"NoDe\""];
    assert_text_refused("a.cgns", bytes, &parts);
}
