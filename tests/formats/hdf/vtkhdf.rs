//! VTKHDF, as VTK itself writes it.

use super::*;
use crate::shares::assert_shares;

#[test]
fn steps_share_a_mesh_that_does_not_change() {
    let steps = heated_steps(stored("bar.vtkhdf"));
    assert_one_mesh(&steps);
    assert_size(&*steps[2], 3, 3, 2.0);
    assert_field(&*steps[2], "place", |point| point);
    assert_eq!(on_elements(&*steps[2], "number"), [2.0, 3.0, 4.0]);
    assert_eq!(on_elements(&*steps[2], "energy"), [20.0; 3]);
}

#[test]
fn partitions_of_polyhedra_are_joined_at_each_step() {
    for (mesh, time) in heated_steps(stored("partitions.vtkhdf")).iter().zip(TIMES) {
        assert_size(&**mesh, 3, 2, 2.0 * (1.0 + time));
        assert_eq!(open_faces(&**mesh), 11);
    }
}

#[test]
fn ranks_share_the_partitions() {
    assert_shares(&stored("partitions.vtkhdf"), &[1, 1, 0]);
    assert_shares(&stored("ghosts.vtkhdf"), &[1, 1]);
    assert_shares(&stored("image.vtkhdf"), &[6, 0]);
}

#[test]
fn ghosts_count_once() {
    let mesh = &*read(stored("ghosts.vtkhdf"));
    assert_size(mesh, 3, 2, 2.0);
    assert_eq!(on_elements(mesh, "number"), [0.0, 0.0]);
}

#[test]
fn the_parts_of_lines_and_strips_have_their_cells_values() {
    let [.., last] = heated_steps(stored("surface.vtkhdf"));
    assert_size(&*last, 2, 3, 2.0);
    assert_size(&*last, 1, 2, 2.0);
    assert_eq!(on_elements(&*last, "number"), [2.0, 3.0, 3.0, 4.0, 5.0, 5.0]);
}

#[test]
fn structured_grids_lie_where_vtk_has_them() {
    let images = heated_steps(stored("image.vtkhdf"));
    assert_one_mesh(&images);
    assert_size(&*images[2], 3, 6, 6.0);
    assert_field(&*images[2], "place", |point| point);
    assert_eq!(on_elements(&*images[2], "number"), [2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    assert_size(&*heated_steps(stored("rectilinear.vtkhdf"))[2], 3, 2, 6.0);
    assert_field(&*read(stored("curvilinear.vtkhdf")), "place", |point| point);
}

#[test]
fn blocks_are_named_by_the_assembly_even_from_other_files() {
    for name in ["blocks.vtkhdf", "linked.vtkhdf"] {
        let mesh = &*read(stored(name));
        assert_regions(mesh, &[("left", 1), ("inner/right", 1)]);
        assert_eq!(open_faces(mesh), 10);
        assert_field(mesh, "heat", heat);
    }
    let folder = folder_with(&["linked.vtkhdf", "linked_Block_1.vtkhdf"]);
    assert_refused(&folder.path("linked.vtkhdf"), &["linked_Block_3.vtkhdf"]);
}
