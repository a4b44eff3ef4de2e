//! Files that bend their format's rules, or use its rarer parts, and still have one meaning.

use std::f64::consts::FRAC_PI_2;

use crate::collections::vtu;
use crate::vtk::legacy;
use crate::*;

#[test]
fn surplus_values_are_dropped_and_a_short_array_spoils_no_other() {
    let xml = r#"<DataArray type="Int32" Name="short">1 2</DataArray>
                 <DataArray type="Int32" Name="heat">0 1 2 4 9 9</DataArray>"#;
    // The size of the cells is miscounted too, and the components follow the type with no blank.
    let old = format!(
        "POINTS 4 float\n{CORNERS}\nCELLS 1 4\n4 0 1 2 3\nCELL_TYPES 1\n10\nPOINT_DATA 4\n\
         SCALARS short int\n1 2\nSCALARS heat int1\n0 1 2 4 9 9"
    );
    let files =
        [vtu(CORNERS, "0 1 2 3 0 0", "4 6 6", "10", xml), legacy("UNSTRUCTURED_GRID", &old)];
    for file in files {
        let (mesh, warnings) = read_text("a", file);
        assert_eq!(field_names(&*mesh), ["heat"]);
        assert_field(&*mesh, "heat", heat);
        assert!(warnings[0].contains("\"short\" is left out: it has 2 values"), "{warnings:?}");
        let surplus = "values of \"heat\" beyond those for the mesh, left out: 2";
        assert!(warnings.contains(&surplus.into()), "{warnings:?}");
    }
}

#[test]
fn a_legacy_file_that_may_end_within_a_number_says_so() {
    let file = legacy("UNSTRUCTURED_GRID", "POINTS 2 float\n0 0 0 1 0 0.125");
    let (mesh, warnings) = read_text("a.vtk", &file[..file.len() - 2]);
    assert_size(&*mesh, 0, 2, 0.0);
    assert!(warnings[0].contains("its last number may be cut off"));
}

#[test]
fn one_appended_block_cannot_be_named_without_end() {
    let file = |arrays: usize| {
        let array = r#"<DataArray type="UInt8" Name="f" format="appended" offset="0"/>"#;
        let head = format!(
            r#"<VTKFile type="ImageData"><ImageData><Piece Extent="1 4 0 0 0 0"><PointData>{}
            </PointData></Piece></ImageData><AppendedData encoding="raw">_"#,
            array.repeat(arrays)
        );
        [head.as_bytes(), &[4, 0, 0, 0, 1, 2, 3, 4]].concat()
    };
    assert_eq!(field_names(&*read_text("a.vti", file(2)).0), ["f", "f (2)"]);
    assert_text_refused("a.vti", file(100), &["more than 16 times over"]);
}

#[test]
fn a_rational_bezier_curve_is_an_arc() {
    let weight = 0.5f64.sqrt();
    let data = format!(r#"<DataArray type="Float64" Name="w">1 1 {weight}</DataArray>"#);
    let file = vtu("1 0 0 0 1 0 1 1 0", "0 1 2", "3", "75", &data);
    let (mesh, _) =
        read_text("a.vtu", file.replace("<PointData>", r#"<PointData RationalWeights="w">"#));
    assert_size(&*mesh, 1, 1, FRAC_PI_2);
    assert!(mesh.fields().is_empty());

    let folder = Folder::new();
    assert!(io::write(folder.path("b.vtu"), &*mesh, None).unwrap()[0].contains("Bézier"));
    for [x, y, _] in elements(&*read(folder.path("b.vtu")))[0].points() {
        assert_near(x.hypot(*y), 1.0);
    }
}

#[test]
fn a_convex_point_set_is_its_hull() {
    let points = "0 0 0 1 1 1 1 0 0 0 1 0 .5 .5 .5 0 0 1 1 1 0 1 0 1 0 1 1";
    let (mesh, _) = read_text("a.vtu", vtu(points, "0 1 2 3 4 5 6 7 8", "9", "41", ""));
    assert_size(&*mesh, 3, 1, 1.0);
}

#[test]
fn a_polyhedron_may_have_a_node_on_the_edge_of_one_face_only() {
    let points = "POINTS 5 float\n0 0 0 2 0 0 0 1 0 0 0 3 1 0 0";
    let cells = "CELLS 1 19\n18 4 4 0 2 1 4 3 0 1 3 3 1 2 3 3 2 0 3\nCELL_TYPES 1\n42";
    let (mesh, warnings) =
        read_text("a", legacy("UNSTRUCTURED_GRID", &format!("{points}\n{cells}")));
    assert_size(&*mesh, 3, 1, 1.0);
    assert!(warnings.is_empty());
}

#[test]
fn types_component_names_and_units_are_written_back() {
    let data = r#"<DataArray type="Int16" Name="small">1 2 3 4</DataArray>
        <DataArray type="Int64" Name="wide">1 2 3 9000000000</DataArray>
        <DataArray type="Float64" Name="u" NumberOfComponents="2" ComponentName0="r &amp; d"
        ComponentName1="θ">0 1 2 3 4 5 6 7<InformationKey name="UNITS_LABEL">m / s</InformationKey>
        </DataArray>"#;
    let (mesh, _) = read_text("a.vtu", vtu(CORNERS, "0 1 2 3", "4", "10", data));
    let folder = Folder::new();
    for name in ["b.vtk", "b.vtu"] {
        io::write(folder.path(name), &*mesh, None).unwrap();
        let back = read(folder.path(name));
        assert_eq!(describe(&*back), describe(&*mesh));
        let info = field(&*back, "u").info();
        assert_eq!(info.component_names, ["r & d", "θ"]);
        assert_eq!(info.unit.as_deref(), Some("m / s"));
    }
    let old = std::fs::read(folder.path("b.vtk")).unwrap();
    assert!(old.starts_with(b"# vtk DataFile Version 5.1\n"));
    let text = std::fs::read_to_string(folder.path("b.vtu")).unwrap();
    for part in [r#"Int16" Name="small"#, r#"Int64" Name="wide"#, r#"Float64" Name="u"#] {
        assert!(text.contains(part), "{part}");
    }
    assert!(text.contains(r#"UnstructuredGrid" version="1.0""#), "meshio opens no later version");
}

const FORMAT: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
const NODES: &str = "$Nodes\n5\n11 0 0 0\n12 1 0 0\n13 0 1 0\n14 0 0 6\n20 0 0 -6\n$EndNodes\n";

fn gmsh_elements(rows: &[&str]) -> String {
    format!("$Elements\n{}\n{}\n$EndElements\n", rows.len(), rows.join("\n"))
}

fn gmsh_view(name: &str) -> String {
    format!("$ElementData\n1\n\"{name}\"\n1\n0\n3\n0\n1\n2\n7 1\n9 2\n$EndElementData\n")
}

#[test]
fn gmsh_sections_come_in_any_order_and_any_number_of_times() {
    let elements = gmsh_elements(&["7 4 2 1 1 11 12 13 14", "9 4 2 1 1 11 13 12 20"]);
    let (t, p) = (gmsh_view("T"), gmsh_view("p"));
    let appended = [FORMAT, NODES, &elements, &t, FORMAT, NODES, &elements, &p].concat();
    let reversed = [FORMAT, &t, &p, &elements, NODES].concat();
    for file in [appended, reversed] {
        let (mesh, warnings) = read_text("a.msh", file);
        assert_size(&*mesh, 3, 2, 2.0);
        assert_eq!([on_elements(&*mesh, "T"), on_elements(&*mesh, "p")], [[1., 2.]; 2]);
        assert_eq!([mesh.element_number(1), mesh.node_number(4)], [Some(9), Some(20)]);
        assert!(warnings.is_empty(), "{warnings:?}");
    }
}

#[test]
fn a_gmsh_element_in_two_groups_is_one_element_of_two_regions() {
    let names = "$PhysicalNames\n2\n3 1\"all of it\"\n3 2 top\n$EndPhysicalNames\n";
    let rows = ["1 4 2 1 1 11 12 13 14", "2 4 2 1 1 11 13 12 20", "3 4 2 2 1 11 12 13 14"];
    let (mesh, _) = read_text("a.msh", [FORMAT, names, NODES, &gmsh_elements(&rows)].concat());
    assert_size(&*mesh, 3, 2, 2.0);
    let regions = mesh.regions();
    let found = regions.iter().map(|r| (r.name(), [0, 1].map(|cell| r.contains(cell))));
    assert_eq!(Vec::from_iter(found), [("all of it", [true, true]), ("top", [true, false])]);
}

#[test]
fn gmsh_partitions_in_files_of_their_own_are_one_mesh() {
    let folder = Folder::new();
    let rows = ["7 4 4 1 1 1 1 11 12 13 14", "9 4 4 1 1 1 2 11 13 12 20"];
    let paths = [1, 2].map(|part| {
        let text = [FORMAT, NODES, &gmsh_elements(&[rows[part - 1]])].concat();
        folder.file(&format!("cone_{part}.msh"), text)
    });
    for opened in [&paths[..], &paths[1..]] {
        let source = io::open_series(opened, &Options::default()).unwrap();
        assert_eq!(vinea::mesh::Series::times(&source).len(), 1);
        assert_eq!(open_faces(&*source.mesh(0).unwrap()), 6);
    }
}

#[test]
fn the_meshes_of_other_programs_are_told_apart() {
    let files = [
        ("4 2 4\n0 0 1\n", "FreeFEM"),
        ("MESH \"a\" dimension 3 ElemType Tetrahedra Nnode 4\n", "GiD"),
        ("MFEM mesh v1.0\n", "MFEM"),
        ("(0 \"GAMBIT to Fluent File\")\n(2 3)\n", "Fluent"),
    ];
    for (text, program) in files {
        for name in ["a.msh", "a.mesh"] {
            assert_text_refused(name, text, &[name, program]);
        }
    }
}

/// One tetrahedron as binary Medit, with a section that is not read.
pub fn meshb(version: usize, is_big: bool) -> Vec<u8> {
    let ordered = |bytes: &[u8]| -> Vec<u8> {
        if is_big { bytes.iter().rev().copied().collect() } else { bytes.into() }
    };
    let sized =
        |n: usize, is_wide: bool| ordered(&(n as u64).to_le_bytes()[..4 << u8::from(is_wide)]);
    let integer = |n: usize| sized(n, version == 4);
    let real = |x: f64| match version {
        1 => ordered(&(x as f32).to_le_bytes()),
        _ => ordered(&x.to_le_bytes()),
    };
    let corners = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 6.]];
    let vertices = corners.map(|point| [point.map(real).concat(), integer(0)].concat());
    let sections = [
        (3, sized(3, false)),
        (4, [integer(4), vertices.concat()].concat()),
        (15, [1, 1].map(integer).concat()),
        (8, [1, 1, 2, 3, 4, 7].map(integer).concat()),
        (54, Vec::new()),
    ];
    let mut file = [sized(1, false), sized(version, false)].concat();
    for (code, data) in sections {
        file.extend(sized(code, false));
        let end = file.len() + sized(0, version >= 3).len() + data.len();
        file.extend([sized(end, version >= 3), data].concat());
    }
    file
}

#[test]
fn binary_medit_is_read_in_every_version_with_the_solution_beside_it() {
    let solution = "MeshVersionFormatted 2\nDimension 3\nSolAtVertices\n4\n2 1 2\n\
                    0 0 0 0\n1 1 0 0\n2 0 1 0\n24 0 0 6\nEnd\n";
    for (version, is_big) in [(1, false), (2, true), (3, false), (4, true)] {
        let folder = Folder::new();
        for path in [folder.file("a.meshb", meshb(version, is_big)), folder.file("a.sol", solution)]
        {
            let mesh = read(path);
            assert_size(&*mesh, 3, 1, 1.0);
            assert_eq!(on_elements(&*mesh, "reference"), [7.0]);
            assert_field(&*mesh, "solution 1", heat);
            assert_field(&*mesh, "solution 2", |point| point);
        }
        folder.file("a.sol", solution.replace("\n4\n", "\n3\n").replace("24 0 0 6\n", ""));
        let (mesh, warnings) = try_read(&folder.path("a.meshb")).unwrap();
        assert_eq!(field_names(&*mesh), ["reference"]);
        assert!(warnings[1].ends_with("the solution is left out"), "{warnings:?}");
    }
}

#[test]
fn medit_nodes_follow_a_stated_order_or_show_their_own() {
    let places = (0..27).map(|n| [n % 3, n / 3 % 3, n / 9].map(|i| i.to_string()).join(" "));
    let vertices: String = places.clone().map(|place| place + " 0\n").collect();
    let table: String = places.map(|place| place + "\n").collect();
    let corners = [1, 3, 9, 7, 19, 21, 27, 25];
    let corners_first = corners.into_iter().chain((1..=27).filter(|n| !corners.contains(n)));
    let list = |nodes: Vec<i32>| nodes.iter().map(|n| format!("{n} ")).collect::<String>();
    for (nodes, ordering) in [
        (list((1..=27).collect()), format!("HexahedraQ2Ordering\n27\n{table}")),
        (list(corners_first.collect()), String::new()),
    ] {
        let file = format!(
            "MeshVersionFormatted 2\nDimension 3\nHexahedraQ2\n1\n{nodes}0\n{ordering}\
             Vertices\n27\n{vertices}End\n"
        );
        let (mesh, _) = read_text("a.mesh", file);
        assert_size(&*mesh, 3, 1, 8.0);
        assert_straight(&elements(&*mesh)[0]);
    }
}

#[test]
fn a_step_file_may_break_its_lines_anywhere() {
    let corners = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 6.]];
    let text = step::part_52("TETRAHEDRON", "LINEAR", &corners, 0).replace('\n', "");
    for width in [13, 72] {
        let lines: Vec<&[u8]> = text.as_bytes().chunks(width).collect();
        assert_size(&*read_text("a.stp", lines.join(&b"\r\n"[..])).0, 3, 1, 1.0);
    }
}

#[test]
fn plot3d_planes_and_overflow_solutions_are_read() {
    let plane = |z: u8| format!("0 1 0 1 0 0 1 1 {z} {z} {z} {z}\n");
    let variables = |z: u8| {
        let constant = |value: f64| format!("{value} ").repeat(4);
        [constant(2.0), plane(z), constant(20.0), constant(1.25), constant(9.0)].concat()
    };
    let conditions = "0.5 0 1e6 7.5 1.4 0 500 0 10 10 10 1 1 0.5 0 0\n";
    let folder = Folder::new();
    let mut options = Options::default();
    let solution = format!("2 2 2 7 0\n{conditions}{}{}", variables(0), variables(1));
    options.solution = Some(folder.file("q.save", solution));
    let grid = folder.file("grid.xyz", format!("2 2 2\n{}{}", plane(0), plane(1)));
    let mesh = io::open(grid, &options).unwrap().mesh(0).unwrap();
    assert_size(&*mesh, 3, 1, 1.0);
    assert_eq!(mesh.time(), Some(7.5));
    assert_field(&*mesh, "Momentum", |point| point);
    assert_field(&*mesh, "Turbulence0", |_| [9.0]);
    assert_field(&*mesh, "Pressure", |[x, y, z]| [0.25 * (20.0 - (x + y + z) / 4.0)]);
}
