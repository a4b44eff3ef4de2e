//! The formats of solvers and of surfaces that are text, or text with binary parts.

mod abaqus;
mod calculix;
mod damage;
mod ensight;
mod foam;
mod foam_case;
mod nastran;
mod su2;
mod surfaces;
mod tecplot;

use crate::*;

/// The files of one input, by their relative paths. The first is the one to open.
type Files = Vec<(String, Vec<u8>)>;

fn single(name: &str, content: impl Into<Vec<u8>>) -> Files {
    vec![(name.into(), content.into())]
}

/// Writes the files, and returns the path of the first.
fn write_all(folder: &Folder, files: &Files) -> PathBuf {
    for (name, content) in files {
        std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.file(name, content);
    }
    folder.path(&files[0].0)
}

/// The nodes of a straight element with the corners of the unit cube or of a part of it. Each
/// string of `edges` names the corners, counted from one, that a further node lies midway between.
fn straight_nodes(family: Family, edges: &[&str]) -> Vec<Point> {
    let chosen: &[usize] = match family {
        Family::Hexahedron => &[0, 1, 2, 3, 4, 5, 6, 7],
        Family::Prism => &[0, 1, 3, 4, 5, 7],
        Family::Pyramid => &[0, 1, 2, 3, 4],
        Family::Tetrahedron => &[0, 1, 3, 4],
        Family::Quadrilateral => &[0, 1, 2, 3],
        Family::Triangle => &[0, 1, 3],
        _ => &[0, 1],
    };
    let corners: Vec<Point> = chosen.iter().map(|&corner| CUBE[corner]).collect();
    let middle = |names: &&str| {
        let named = || names.bytes().map(|digit| corners[usize::from(digit - b'1')]);
        [0, 1, 2].map(|k| named().map(|corner| corner[k]).sum::<f64>() / names.len() as f64)
    };
    corners.iter().copied().chain(edges.iter().map(middle)).collect()
}

/// Asserts that a mesh is one straight element with this many nodes.
#[track_caller]
fn assert_one_straight(mesh: &dyn Mesh3d, nodes: usize) {
    let [element] = &elements(mesh)[..] else { panic!("there should be one element") };
    assert_eq!(element.points().len(), nodes);
    assert_straight(element);
}

const CUBE: [Point; 8] = [
    [0., 0., 0.],
    [1., 0., 0.],
    [1., 1., 0.],
    [0., 1., 0.],
    [0., 0., 1.],
    [1., 0., 1.],
    [1., 1., 1.],
    [0., 1., 1.],
];
const TETRAHEDRON_EDGES: [&str; 6] = ["12", "23", "31", "14", "24", "34"];
const PYRAMID_EDGES: [&str; 8] = ["12", "23", "34", "41", "15", "25", "35", "45"];
/// The order of Abaqus and EnSight.
const PRISM_EDGES: [&str; 9] = ["12", "23", "31", "45", "56", "64", "14", "25", "36"];
const HEXAHEDRON_EDGES: [&str; 12] =
    ["12", "23", "34", "41", "56", "67", "78", "85", "15", "26", "37", "48"];
/// The order of Nastran and of CalculiX's results.
const PRISM_EDGES_BY_HEIGHT: [&str; 9] = ["12", "23", "31", "14", "25", "36", "45", "56", "64"];
const HEXAHEDRON_EDGES_BY_HEIGHT: [&str; 12] =
    ["12", "23", "34", "41", "15", "26", "37", "48", "56", "67", "78", "85"];
