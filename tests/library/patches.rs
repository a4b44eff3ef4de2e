//! What is seen where a patch lies on the boundary of a solid.

use std::path::Path;

use vinea::Mesh3d;
use vinea::index::Indexed;
use vinea::pipeline::{Pipeline, Snapshot};
use vinea::render::Offscreen;
use vinea::scene::{Colour, Scene};

use crate::pictures::{HIGHEST, LOWEST, assert_colour, at, draw, from_above};

const CORNERS: &str = "(0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 1) (1 0 1) (1 1 1) (0 1 1)";

fn read(folder: &Path, files: &[(&str, &str)]) -> impl Mesh3d + use<> {
    for (name, content) in files {
        std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.join(name), content).unwrap();
    }
    vinea::io::open(folder.join(files[0].0), &Default::default()).unwrap().mesh(0).unwrap()
}

/// The colour of the unit cube's top in its first picture.
fn colour_of_top(mesh: &dyn Mesh3d) -> [u8; 3] {
    let scene = from_above(Scene::suggested(&Indexed::new(mesh)).layers);
    at(&draw(&mut Offscreen::new(&Default::default()).unwrap(), mesh, &scene), 0.5, 0.5)
}

#[test]
fn a_boundary_condition_is_seen_on_its_patch() {
    let faces = "(4(4 5 6 7) 4(0 3 2 1) 4(0 1 5 4) 4(1 2 6 5) 4(2 3 7 6) 4(3 0 4 7))";
    let patches = "(lid { nFaces 1; startFace 0; } walls { nFaces 5; startFace 1; })";
    let field = "FoamFile { class volScalarField; }
        internalField uniform 0; boundaryField { lid { value uniform 1; } }";
    let files = [
        ("cube.foam", ""),
        ("constant/polyMesh/points", &format!("({CORNERS})")),
        ("constant/polyMesh/faces", faces),
        ("constant/polyMesh/owner", "6{0}"),
        ("constant/polyMesh/neighbour", "0()"),
        ("constant/polyMesh/boundary", patches),
        ("0/f", field),
    ];
    let folder = tempfile::tempdir().unwrap();
    assert_colour(colour_of_top(&read(folder.path(), &files)), HIGHEST);
}

#[test]
fn a_repeated_face_is_seen_only_if_the_solid_has_no_value() {
    for (on_solid, expected) in [("0", LOWEST), ("nan", HIGHEST)] {
        let text = format!(
            "# vtk DataFile Version 3.0\ncube\nASCII\nDATASET UNSTRUCTURED_GRID\n\
             POINTS 8 float\n{}\n\
             CELLS 3 19\n8 0 1 2 3 4 5 6 7\n4 4 5 6 7\n4 0 1 2 3\nCELL_TYPES 3\n12 9 9\n\
             CELL_DATA 3\nSCALARS f float\nLOOKUP_TABLE default\n{on_solid} 1 0\n",
            CORNERS.replace(['(', ')'], "")
        );
        let folder = tempfile::tempdir().unwrap();
        assert_colour(colour_of_top(&read(folder.path(), &[("cube.vtk", &text)])), expected);
    }
}

#[test]
fn a_patch_that_is_shown_alone_is_not_said_to_be_missing() {
    let deck = format!(
        "*NODE\n{}\n*ELEMENT, TYPE=C3D8\n1, 1,2,3,4,5,6,7,8\n*ELEMENT, TYPE=S4, ELSET=lid\n2, 5,6,7,8\n\
         *NSET, NSET=corner\n1\n",
        "1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1"
    );
    let folder = tempfile::tempdir().unwrap();
    let mesh = read(folder.path(), &[("cube.inp", &deck)]);
    let mesh = Indexed::new(&mesh);
    let mut scene = Scene::suggested(&mesh);
    assert_eq!(scene.layers[0].colour, Colour::Plain, "a node set is no result");
    scene.submesh.regions = vec!["lid".into()];
    let export = Pipeline::new().export(Snapshot::of(&mesh), &scene, &Default::default()).unwrap();
    assert_eq!((export.surface().area(), export.hints()), (1.0, &[][..]));
}
