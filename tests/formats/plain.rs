//! The formats that are little more than lists of numbers: Medit, TetGen, TAS, finite differences
//! and tracery text.

use vinea::io::Format;

use crate::*;

pub const MEDIT: &str = "# A square\nMeshVersionFormatted 2\nDimension\n2\nVertices\n4\n0 0 1\n1.5 0 1\n1.5 1 0\n0 1 0\n\
    Corners 2\n1 2\nEdges 1\n1 2 5\nTriangles 2\n1 2 3 8\n1 3 4 9\nEnd\n";

pub const FDIFF: &str = "0.25\n1\n4\n2\n0 velocity\n3 total heat\n2 1 3\n\
    0 0 0 0 0 0 0\n0 0 1 0 0 1 4\n0 0 2 0 0 2 8\n1.5 0 0 1.5 0 0 1.5\n1.5 0 1 1.5 0 1 5.5\n1.5 0 2 1.5 0 2 9.5\n";

pub const TRACERY: &str = "5 2\n0 0 0\n1.5 0 0\n0 1 0\n0 0 2\n0 0 -2\n1 2 3 4\n1 3 2 5\n";

#[test]
fn medit_references_tag_the_boundary_in_the_plane() {
    let (mesh, warnings) = read_text("square.mesh", MEDIT);
    assert_size(&*mesh, 2, 2, 1.5);
    assert_eq!(on_elements(&*mesh, "reference"), [5., 8., 9.]);
    assert_eq!(tagged_faces(&*mesh, 2), [(5, vec![[0., 0., 0.], [1.5, 0., 0.]])]);
    assert_eq!(warnings, ["entries of the unsupported section Corners, left out: 2"]);
}

#[test]
fn tetgen_opens_by_either_file_with_either_base_and_node_order() {
    let points =
        ["0 0 0", "2 0 0", "0 2 0", "0 0 2", "0 1 1", "0 0 1", "1 0 0", "1 1 0", "1 0 1", "0 1 0"];
    for (base, further) in [(0, [4, 5, 6, 7, 8, 9]), (1, [6, 7, 9, 5, 8, 4])] {
        let folder = Folder::new();
        let list =
            |nodes: &[usize]| nodes.iter().map(|n| format!("{} ", n + base)).collect::<String>();
        let line = |(n, point): (usize, &&str)| {
            format!("{} {point} {} 1 # a node\n", n + base, &point[..1])
        };
        let nodes = folder.file(
            "a.1.node",
            format!("10 3 1 1\n{}", points.iter().enumerate().map(line).collect::<String>()),
        );
        let cells = folder
            .file("a.1.ELE", format!("1 10 1\n{}{} -7\n", list(&[0, 0, 1, 2, 3]), list(&further)));
        folder.file(
            "a.1.face",
            format!("2 1\n{} 4\n{} 0\n", list(&[0, 0, 1, 2]), list(&[1, 0, 1, 3])),
        );
        for mesh in [nodes, cells].map(read) {
            assert_size(&*mesh, 3, 1, 8.0 / 6.0);
            assert_straight(&elements(&*mesh)[0]);
            assert_field(&*mesh, "attribute 1", |[x, ..]| [x]);
            assert_eq!(on_elements(&*mesh, "region")[0], -7.0);
            assert_eq!(tagged_faces(&*mesh, 3).iter().map(|face| face.0).collect::<Vec<_>>(), [4]);
        }
    }
}

/// A prism with a tetrahedron on top and a pyramid at its side, record by record.
pub fn tas(big: bool, marker: usize, with_triangle: bool) -> Vec<u8> {
    let turn = |mut bytes: Vec<u8>| {
        if big {
            bytes.reverse();
        }
        bytes
    };
    let integers = |numbers: &[i32]| {
        numbers.iter().flat_map(|n| turn(n.to_le_bytes().into())).collect::<Vec<_>>()
    };
    let points = [
        [0., 0., 0.],
        [1., 0., 0.],
        [0., 1., 0.],
        [0., 0., 1.],
        [1., 0., 1.],
        [0., 1., 1.],
        [0., 0., 2.],
        [0., -1., 0f64],
    ];
    let edges = [
        [1, 2],
        [2, 3],
        [3, 1],
        [5, 4],
        [5, 6],
        [6, 4],
        [1, 4],
        [2, 5],
        [3, 6],
        [4, 7],
        [5, 7],
        [6, 7],
        [1, 8],
        [2, 8],
        [5, 8],
        [4, 8],
    ];
    let records = [
        integers(&[&[8, 1, 16, 0, with_triangle.into(), 0][..], &[0; 12], &[1, 1, 1]].concat()),
        points.as_flattened().iter().flat_map(|x| turn(x.to_le_bytes().into())).collect(),
        integers(&[4, 5, 6, 12, 10, 11]),
        integers(edges.as_flattened()),
        integers(if with_triangle { &[1, 2, 3, 11] } else { &[] }),
        integers(&[1, 2, 3, 4, 5, 6, 7, 8, 9]),
        integers(&[1, 2, 5, 4, 8]),
        integers(&[1, 8, 4, 7, 13, 14, 15, 16]),
        integers(&[2, 3, 6, 5, 12]),
    ];
    let framed = |record: &Vec<u8>| {
        let length = turn((record.len() as u64).to_le_bytes()[..marker].into());
        [&length[..], record, &length].concat()
    };
    records.iter().flat_map(framed).collect()
}

#[test]
fn tas_solids_are_rebuilt_from_edges_under_any_framing() {
    for (big, marker, with_triangle) in
        [(false, 4, true), (true, 4, false), (false, 8, false), (true, 8, true)]
    {
        let mesh = read(Folder::new().file("fort.10", tas(big, marker, with_triangle)));
        assert_size(&*mesh, 3, 3, 1.0);
        assert_eq!(open_faces(&*mesh), 10);
        let tags: Vec<i32> = tagged_faces(&*mesh, 3).iter().map(|face| face.0).collect();
        assert_eq!(tags, [12, 11][..1 + usize::from(with_triangle)]);
    }
}

#[test]
fn finite_differences_have_their_last_index_fastest() {
    let mesh = read(Folder::new().file("flow", FDIFF));
    assert_size(&*mesh, 2, 2, 3.0);
    assert_field(&*mesh, "velocity", |point| point);
    assert_field(&*mesh, "total heat", heat);
}

#[test]
fn a_binary_grid_without_coordinates_has_unit_spacing_at_any_stride() {
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        let mut file: Vec<u8> = [0, 0, 1, 1, 0].into_iter().flat_map(order).collect();
        file.extend(format!("{:100}", "heat").bytes().chain([6, 3, 2].into_iter().flat_map(order)));
        let value = |n: u8| heat([n / 6, n / 2 % 3, n % 2].map(f64::from))[0] as f32;
        file.extend((0..36).flat_map(|n| order(value(n).to_bits())));
        let (folder, mut options) = (Folder::new(), Options::default());
        for (stride, count) in [(0, 10), (2, 3), (100, 1)] {
            options.stride = stride;
            let mesh = io::open(folder.file("grid.dat", &file), &options).unwrap().mesh(0).unwrap();
            assert_size(&*mesh, 3, count, 10.0);
            assert_field(&*mesh, "heat", heat);
        }
    }
}

#[test]
fn tracery_input_and_output_are_told_apart() {
    let folder = Folder::new();
    assert_size(&*read(folder.file("in.dat", TRACERY)), 3, 2, 1.0);
    let mesh = read(folder.file("out.dat", TRACERY.replace("\n1 2 3 4\n", "\n4 1 2 3 4\n17 ")));
    assert_size(&*mesh, 3, 2, 1.0);
    assert_eq!(on_elements(&*mesh, "element number"), [4., 17.]);
}

#[test]
fn content_outranks_the_extension_and_a_named_format_outranks_both() {
    let (folder, mut options) = (Folder::new(), Options::default());
    for sample in ["mixed-raw.vtu", "mixed-51-binary.vtk", "cube-4.1-binary.msh", "cube.mesh"] {
        let misnamed = folder.file("mesh.tas", std::fs::read(fixture(sample)).unwrap());
        assert_eq!(describe(&*read(misnamed)), describe(&*read(fixture(sample))));
    }
    options.format = Some("VTK".parse().unwrap());
    assert!(
        io::open(fixture("cube.mesh"), &options).unwrap_err().to_string().contains("legacy VTK")
    );
    assert_refused(&folder.file("notes", "Dear reader"), &["notes", "not recognised", "plot3d"]);
    assert!("clay".parse::<Format>().unwrap_err().to_string().contains("gmsh, medit"));
    for format in Format::extensions().iter().map(|extension| extension.parse::<Format>().unwrap())
    {
        assert_eq!(format.to_string().parse::<Format>().unwrap(), format);
    }
}
