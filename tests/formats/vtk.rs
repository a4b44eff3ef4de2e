//! Single files in VTK's formats.

use vinea::mesh::{Containment, check};

use crate::*;

#[test]
fn every_encoding_gives_the_same_mesh() {
    for path in fixtures("mixed", 12) {
        let (mesh, warnings) = try_read(&path).unwrap();
        assert_size(&*mesh, 3, 4, 10.0 / 3.0);
        assert_field(&*mesh, "heat", heat);
        assert_field(&*mesh, "flow é", |point| point);
        assert_eq!(on_elements(&*mesh, "number"), [0., -1., -2., -3.]);
        assert_eq!(on_elements(&*mesh, "odd"), [0., 1., 0., 1.]);
        assert_eq!(warnings, ["entries of the text array \"label\", left out: 4"]);
        assert_eq!(open_faces(&*mesh), 17);
        assert!(check(&*mesh).is_ok(), "{path:?}");
    }
}

#[test]
fn structured_data_sets_stay_structured() {
    for path in fixtures("box", 7) {
        let mesh = read(&path);
        assert_size(&*mesh, 3, 4, 6.0);
        assert_field(&*mesh, "heat", heat);
        assert_field(&*mesh, "flow é", |point| point);
        assert_eq!(mesh.boundary_names().len(), 6, "{path:?}");
    }
}

#[test]
fn strips_and_poly_lines_hand_their_data_to_each_part() {
    for mesh in fixtures("surface", 2).iter().map(read) {
        assert_size(&*mesh, 0, 2, 0.0);
        assert_size(&*mesh, 1, 2, 2.0);
        assert_size(&*mesh, 2, 3, 3.0);
        assert_eq!(on_elements(&*mesh, "number"), [0., 0., -1., -1., -2., -3., -3.]);
    }
}

#[test]
fn curved_cells_have_the_node_order_and_the_interpolation_of_vtk() {
    let (mesh, warnings) = try_read(&fixture("curved.vtu")).unwrap();
    let (wave, sample) = (field(&*mesh, "wave"), field(&*mesh, "sample"));
    assert_eq!((elements(&*mesh).len(), warnings.len()), (42, 0));
    for element in elements(&*mesh) {
        assert_straight(&element);
        let [x, y, z, expected] = at_node(&*sample, &element, 0)[..] else {
            panic!("four components")
        };
        let (mut coord, mut value) = (element.reference().centre().to_vec(), [0.0]);
        assert_eq!(element.world_to_coord([x, y, z], &mut coord), Containment::Inside);
        wave.at(&element, &coord, &mut value);
        let name = element.description().name();
        // A pyramid's functions are not unique, and VTK's are not those of the finite elements.
        assert!(
            (value[0] - expected).abs() < 1e-7 || name.ends_with("pyramid"),
            "{name}: {value:?} {expected}"
        );
    }
}

#[test]
fn lagrange_hexahedra_follow_the_version_of_their_file() {
    let edges = "1 0 0 2 1 0 1 2 0 0 1 0 1 0 2 2 1 2 1 2 2 0 1 2 0 0 1 2 0 1";
    let points = |old: bool| {
        let last = if old { "0 2 1 2 2 1" } else { "2 2 1 0 2 1" };
        let rest = "0 1 1 2 1 1 1 0 1 1 2 1 1 1 0 1 1 2 1 1 1";
        format!("0 0 0 2 0 0 2 2 0 0 2 0 0 0 2 2 0 2 2 2 2 0 2 2 {edges} {last} {rest}")
    };
    let nodes: String = (0..27).map(|node| format!("{node} ")).collect();
    let folder = Folder::new();
    for (version, old) in [("0.1", true), ("2.0", true), ("2.1", false), ("2.2", false)] {
        let file = collections::vtu(&points(old), &nodes, "27", "72", "").replace("0.1", version);
        assert_straight(&elements(&*read(folder.file("cell.vtu", file)))[0]);
    }
    for (version, old) in [("4.2", true), ("5.1", false)] {
        let cells = if old { "1 28 27" } else { "2 27 OFFSETS int 0 27 CONNECTIVITY int" };
        let body = format!("POINTS 27 int {} CELLS {cells} {nodes} CELL_TYPES 1 72", points(old));
        let file = legacy("UNSTRUCTURED_GRID", &body).replace("3.0", version);
        assert_straight(&elements(&*read(folder.file("cell.vtk", file)))[0]);
    }
}

pub fn legacy(data_set: &str, body: &str) -> String {
    format!("# vtk DataFile Version 3.0\nA title\nASCII\nDATASET {data_set}\n{body}\n")
}

#[test]
fn a_fortran_writer_may_put_each_integer_on_a_wide_line() {
    let column = |numbers: &[i32]| numbers.iter().map(|n| format!("{n:+12}\n")).collect::<String>();
    let points = [
        [0, 0, 0],
        [1, 0, 0],
        [1, 1, 0],
        [0, 1, 0],
        [0, 0, 1],
        [1, 0, 1],
        [1, 1, 1],
        [0, 1, 1],
        [0, 0, -3],
    ];
    let points: String = points
        .as_flattened()
        .iter()
        .map(|&x| format!("{:+.6}D+00", f64::from(x)).replace("+0.", " 0.").replace("+1.", " 1."))
        .collect();
    let cells = column(&[8, 0, 1, 2, 3, 4, 5, 6, 7, 5, 0, 1, 2, 3, 8]);
    let body = format!(
        "POINTS {:+12} double\n{points}\nCELLS {:+12}{:+12}\n{cells}CELL_TYPES +2\n{}",
        9,
        2,
        15,
        column(&[12, 14])
    );
    assert_size(
        &*read(Folder::new().file("fortran.vtk", legacy("UNSTRUCTURED_GRID", &body))),
        3,
        2,
        2.0,
    );
}

#[test]
fn every_kind_of_legacy_attribute_is_a_field() {
    let body = "DIMENSIONS 2 2 1\nASPECT_RATIO 2 2 2\nCELL_DATA 1\n\
        SCALARS pair double 2\n1 2\nSCALARS rough int\nLOOKUP_TABLE own\n2.5\nLOOKUP_TABLE own 1\n0 0 0 1\n\
        COLOR_SCALARS colour 3\n1 0.2 0\nNORMALS up float\n0 0 1\nTEXTURE_COORDINATES uv 2 float\n3 4\n\
        TENSORS6 stress float\n1 2 3 4 5 6\nTENSORS strain float\n1 2 3 4 5 6 7 8 9\nGLOBAL_IDS id vtkIdType\n7\n\
        FIELD more 3\nNULL_ARRAY\nid 1 1 unsigned_long\n8\nlong%20one 1 2 float\n0 0";
    let (mesh, warnings) = read_text("all.vtk", legacy("STRUCTURED_POINTS", body));
    let first = |field: &dyn Field| {
        (field.info().name, field.info().components, on_elements(&*mesh, &field.info().name)[0])
    };
    let found: Vec<_> = mesh.fields().iter().map(|field| first(&**field)).collect();
    let expected = [
        ("pair", 2, 1.),
        ("rough", 1, 2.5),
        ("colour", 3, 255.),
        ("up", 3, 0.),
        ("uv", 2, 3.),
        ("stress", 6, 1.),
        ("strain", 9, 1.),
        ("id", 1, 7.),
        ("id (2)", 1, 8.),
    ];
    assert_eq!(found, expected.map(|(name, components, value)| (name.into(), components, value)));
    assert_eq!(
        warnings,
        ["array \"long one\" is left out: it has 2 tuples where the mesh needs 1"]
    );
    assert_size(&*mesh, 2, 1, 4.0);
}

#[test]
fn blanked_cells_are_left_out_and_ghosts_are_marked() {
    let body = "DIMENSIONS 5 2 1\nCELL_DATA 4\nSCALARS vtkGhostType unsigned_char\n1 32 0 0\n\
        POINT_DATA 10\nSCALARS vtkGhostType unsigned_char\n0 0 0 0 2 0 0 0 0 0";
    let mesh = read(Folder::new().file("holes.vtk", legacy("STRUCTURED_POINTS", body)));
    let found: Vec<_> =
        elements(&*mesh).iter().map(|element| (element.index(), element.is_ghost())).collect();
    assert_eq!((found, mesh.fields().len()), (vec![(0, true), (2, false)], 0));
}

#[test]
fn polyhedra_are_repaired_or_counted_like_unsupported_cells() {
    let body = "POINTS 4 float\n0 0 0 1 0 0 0 1 0 0 0 1\nCELLS 4 42\n4 0 1 2 3\n\
        17 4 3 0 1 2 3 0 1 3 3 1 2 3 3 0 2 3\n13 3 3 0 1 2 3 0 1 3 3 1 2 3\n4 0 1 2 3\n\
        CELL_TYPES 4\n81 42 42 81\nCELL_DATA 4\nSCALARS number int\n0 1 2 3";
    let (mesh, warnings) = read_text("odd.vtk", legacy("UNSTRUCTURED_GRID", body));
    assert_size(&*mesh, 3, 1, 1.0 / 6.0);
    assert_eq!(on_elements(&*mesh, "number"), [1.0]);
    assert!(
        warnings[0].starts_with("polyhedra that are not one closed surface")
            && warnings[0].ends_with(": 1")
    );
    assert_eq!(warnings[1], "cells of unsupported VTK type 81, left out: 2");
}

#[test]
fn a_hexagonal_prism_is_read() {
    let layer = |z| format!("1 0 {z} 2 0 {z} 3 1 {z} 2 2 {z} 1 2 {z} 0 1 {z} ");
    let (points, nodes) = (layer(0) + &layer(3), "0 1 2 3 4 5 6 7 8 9 10 11");
    let body = format!("POINTS 12 int {points} CELLS 1 13 12 {nodes} CELL_TYPES 1 16");
    let files = [
        ("a.vtk", legacy("UNSTRUCTURED_GRID", &body)),
        ("a.vtu", collections::vtu(&points, nodes, "12", "16", "")),
    ];
    for (name, text) in files {
        let mesh = read(Folder::new().file(name, text));
        assert_size(&*mesh, 3, 1, 12.0);
        assert!(open_faces(&*mesh) == 8 && check(&*mesh).is_ok());
    }
}

#[test]
fn polyhedra_are_read_from_faces_and_face_offsets() {
    // Two pyramids on one square, and between them in the list a tetrahedron, which has no faces.
    let points = "0 0 0 1 0 0 1 1 0 0 1 0 0 0 3 0 0 -6 -2 0 0";
    let faces = r#"<DataArray type="Int64" Name="faces">
        5  4 0 3 2 1  3 0 1 4  3 1 2 4  3 2 3 4  3 3 0 4
        5  4 0 1 2 3  3 1 0 5  3 2 1 5  3 3 2 5  3 0 3 5</DataArray>
        <DataArray type="Int64" Name="faceoffsets">22 -1 44</DataArray></Cells>"#;
    let file = collections::vtu(points, "0 1 2 3 4 0 3 6 4 5 3 2 1 0", "5 9 14", "42 10 42", "");
    let (mesh, warnings) = read_text("a.vtu", file.replace("</Cells>", faces));
    assert_size(&*mesh, 3, 3, 4.0);
    assert_near(elements(&*mesh)[2].measure(), 2.0);
    assert_eq!((open_faces(&*mesh), warnings.len()), (10, 0));
}

#[test]
fn polyhedra_of_one_form_share_a_description() {
    let points = "POINTS 5 float\n0 0 0 1 0 0 1 1 0 0 1 0 0 0 1";
    let cells = "22 5 4 0 3 2 1 3 0 1 4 3 1 2 4 3 2 3 4 3 3 0 4\n22 5 3 4 2 1 3 0 4 3 4 1 2 3 0 3 1 4 0 3 3 4 2";
    let body = format!("{points}\nCELLS 2 46\n{cells}\nCELL_TYPES 2\n42 42");
    let mesh = read(Folder::new().file("twice.vtk", legacy("UNSTRUCTURED_GRID", &body)));
    let [first, second] = &elements(&*mesh)[..] else { panic!("two elements") };
    assert!(std::ptr::eq(first.reference(), second.reference()));
    assert_size(&*mesh, 3, 2, 2.0 / 3.0);
}

#[test]
fn a_cloud_of_points_without_cells_is_shown_as_vertices() {
    let file =
        legacy("POLYDATA", "POINTS 2 float\n0 0 0 1 1 1\nPOINT_DATA 2\nSCALARS heat int\n0 7");
    let (mesh, warnings) = read_text("cloud.vtk", file);
    assert_size(&*mesh, 0, 2, 0.0);
    assert_field(&*mesh, "heat", heat);
    assert_eq!(warnings, ["points without any cell, shown as vertices: 2"]);
}
