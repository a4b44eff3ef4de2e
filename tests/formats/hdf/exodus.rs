//! Exodus II.

use super::*;
use crate::shares::assert_shares;

const BARS: [&str; 4] = ["bar-classic.exo", "bar-offset.exo", "bar-data.exo", "bar-hdf5.exo"];
const PIECES: [&str; 3] = ["split.e.3.0", "split.e.3.1", "split.e.3.2"];

/// The values of a field on each element, with `None` for NaN.
fn defined(mesh: &dyn Mesh3d, name: &str) -> Vec<Option<f64>> {
    let known = |value: f64| if value.is_nan() { None } else { Some(value) };
    on_elements(mesh, name).into_iter().map(known).collect()
}

#[test]
fn every_kind_of_netcdf_gives_the_same_results_over_time() {
    for name in BARS {
        let steps = heated_steps(stored(name));
        assert_one_mesh(&steps);
        let last = &*steps[2];
        assert_size(last, 3, 3, 2.0);
        assert_size(last, 2, 1, 1.0);
        assert_eq!(defined(last, "strain"), [None, Some(3.0), Some(4.0), None]);
        assert_eq!(defined(last, "thickness"), [None, None, None, Some(0.25)]);
        assert_eq!(on_elements(last, "energy"), [20.0; 4]);
        assert_file_warns(&stored(name), "node sets are left out");
    }
}

#[test]
fn blocks_side_sets_and_numbers_are_the_files_own() {
    for name in BARS {
        let mesh = &*read(stored(name));
        assert_regions(mesh, &[("steel", 1), ("block 20", 2), ("skin", 1), ("paint", 1)]);
        assert_side(mesh, "inlet", 1, 0, 0.0);
        assert_side(mesh, "side set 2", 1, 0, 2.0);
        let numbers: Vec<_> = (0..4).filter_map(|index| mesh.element_number(index)).collect();
        assert_eq!(numbers, [7, 5, 3, 90]);
        assert_eq!(mesh.node_number(11), Some(122));
    }
}

#[test]
fn sides_are_numbered_as_in_the_manual() {
    let mesh = read(stored("sides.exo"));
    // The vertices of each side, counted from one.
    let expected = [
        "124 234 134 123",
        "125 235 345 145 1234",
        "1245 2356 1346 123 456",
        "1256 2367 3478 1458 1234 5678",
    ];
    for (element, expected) in elements(&*mesh).iter().zip(expected) {
        let mut sides = Vec::new();
        for (face, vertices) in element.reference().faces().enumerate() {
            let mut numbers: Vec<_> = vertices.iter().map(|v| (v + 1).to_string()).collect();
            numbers.sort();
            sides.push((mesh.boundary_tag(element, face).unwrap(), numbers.concat()));
        }
        sides.sort();
        assert_eq!(sides.into_iter().map(|(_, side)| side).collect::<Vec<_>>().join(" "), expected);
    }
}

#[test]
fn quadratic_elements_from_vtk_have_their_nodes_in_place() {
    let mesh = read(stored("quadratic.exo"));
    assert_eq!(straight_sizes(&*mesh), [3, 6, 8, 9, 10, 13, 15, 18, 20, 27]);
}

#[test]
fn polyhedra_keep_their_numbers_after_a_block_that_is_left_out() {
    let mesh = &*read(stored("polyhedra.exo"));
    assert_size(mesh, 3, 2, 2.0);
    assert_size(mesh, 2, 1, 2.0);
    assert_size(mesh, 0, 0, 0.0);
    assert_side(mesh, "side set 1", 1, 0, 0.0);
    assert_eq!(mesh.element_number(elements(mesh)[0].index()), Some(2));
    assert_file_warns(&stored("polyhedra.exo"), "\"SUPERELEMENT\"");
}

#[test]
fn a_decomposed_set_opens_from_its_first_piece() {
    let steps = heated_steps(stored(PIECES[0]));
    assert_one_mesh(&steps);
    assert_size(&*steps[0], 3, 3, 2.0);
    assert_eq!(open_faces(&*steps[0]), 12);
    assert_regions(&*steps[0], &[("block 1", 1), ("block 2", 2)]);
    assert_eq!(open(stored(PIECES[0])).files(), PIECES.map(stored));

    assert_size(&*read(stored(PIECES[2])), 3, 2, 1.0);
    assert_file_warns(&stored(PIECES[2]), "open piece 0");
    assert_file_warns(&folder_with(&PIECES[..2]).path(PIECES[0]), "split.e.3 that are missing: 1");
}

#[test]
fn ranks_share_the_pieces_of_a_decomposed_set() {
    assert_shares(&stored(PIECES[0]), &[1, 2]);
    assert_shares(&stored(PIECES[0]), &[1, 0, 2, 0]);
    assert_shares(&stored("bar-offset.exo"), &[3, 0]);
}

#[test]
fn more_pieces_than_files_can_stay_open_are_read() {
    let folder = Folder::new();
    let copy = std::fs::read(stored(PIECES[0])).unwrap();
    for rank in 0..199 {
        folder.file(&format!("many.e.200.{rank:03}"), &copy);
    }
    folder.file("many.e.200.199", std::fs::read(stored(PIECES[2])).unwrap());
    assert_size(&*heated_steps(folder.path("many.e.200.000"))[2], 3, 3, 2.0);
}

#[test]
fn a_run_that_is_cut_off_keeps_its_whole_steps() {
    let bytes = std::fs::read(stored("bar-offset.exo")).unwrap();
    let folder = Folder::new();
    let path = folder.file("a.exo", &bytes[..bytes.len() - 1]);
    assert_eq!(open(&path).times(), &TIMES[..2]);
    assert_file_warns(&path, "cut off after 2 of its 3 steps");
    assert_refused(&folder.file("a.exo", &bytes[..100]), &["a.exo, byte", "netCDF header"]);
}

#[test]
fn a_field_is_read_when_it_is_first_used() {
    let folder = folder_with(&["bar-offset.exo"]);
    let path = folder.path("bar-offset.exo");
    let source = open(&path);
    let mesh = source.mesh(2).unwrap();
    // The file ends with the last value of the last global variable.
    let mut bytes = std::fs::read(&path).unwrap();
    *bytes.last_chunk_mut().unwrap() = 7f64.to_be_bytes();
    std::fs::write(&path, bytes).unwrap();
    assert_eq!(on_elements(&*mesh, "energy"), [7.0; 4]);
}

#[test]
fn a_node_that_does_not_exist_is_named() {
    let mut bytes = std::fs::read(stored("bar-offset.exo")).unwrap();
    let nodes = [1, 2, 5, 4, 7].map(u32::to_be_bytes);
    let start = bytes.windows(20).position(|window| window == nodes.as_flattened()).unwrap();
    bytes[start + 3] = 13;
    let parts = ["a.exo, in connect1", "node 13 is not among 1 to 12"];
    assert_text_refused("a.exo", bytes, &parts);
}
