use super::*;

/// A brick with its grid points in every form of field, and a shell on top.
pub const DECK: &str = "SOL 101
CEND
TITLE = GRID, CHEXA AND MORE
CBAR, CQUAD4
BEGIN BULK
$ Small, large and free fields
GRID    11              0.      0.      0.
GRID          12        1.000000  0.0+00     0.0
GRID*   13                              1.0000000000E+001.0000000000E+00*G13
*G13    0.0
GRID,14,,,1.
GRID*,15,,0.,0.,+
*,1.5
GRID\t16\t\t100.-2\t0.\t.15+1
grid, 17, 0, 1., 1., 1.5D0
GRID    18              0.      1.      1.5     $ the last
CHEXA   70      3       11      12      13      14      15      16      +H1
+H1     17      18
CQUAD4,71,4,15,16,17,18
CELAS2  72      1.+6    11      1
SET1    5       11      THRU    14
SET3,6,ELEM,70
ENDDATA
";

fn grids(points: &[Point]) -> String {
    (1..)
        .zip(points)
        .map(|(number, [x, y, z])| format!("GRID,{number},,{x:?},{y:?},{z:?}\n"))
        .collect()
}

#[test]
fn all_forms_of_field_are_read() {
    let (mesh, warnings) = read_text("a.dat", DECK);
    assert_size(&*mesh, 3, 1, 1.5);
    assert_straight(&elements(&*mesh)[0]);
    assert_eq!((mesh.element_number(0), mesh.node_number(7)), (Some(70), Some(18)));
    assert_regions(&*mesh, &[("property 3", 1), ("property 4", 1), ("set 6", 1)]);
    assert_side(&*mesh, "property 4", 1, 2, 1.5);
    assert_field(&*mesh, "node set 5", |[.., z]| [f64::from(z == 0.0)]);
    assert_eq!(warnings, ["CELAS2 elements, left out: 1"]);
}

#[test]
fn quadratic_nodes_lie_where_nastran_has_them() {
    let types: [(&str, Family, &[&str]); 6] = [
        ("CTETRA", Family::Tetrahedron, &TETRAHEDRON_EDGES),
        ("CPYRAM", Family::Pyramid, &PYRAMID_EDGES),
        ("CPENTA", Family::Prism, &PRISM_EDGES_BY_HEIGHT),
        ("CHEXA", Family::Hexahedron, &HEXAHEDRON_EDGES_BY_HEIGHT),
        ("CTRIA6", Family::Triangle, &["12", "23", "31"]),
        ("CQUAD", Family::Quadrilateral, &["12", "23", "34", "41", "1234"]),
    ];
    for (name, family, edges) in types {
        let points = straight_nodes(family, edges);
        let fields: Vec<_> =
            [1, 1].into_iter().chain(1..=points.len()).map(|k| format!("{k:8}")).collect();
        let lines: Vec<_> = fields.chunks(8).map(<[String]>::concat).collect();
        let text = format!("{}{name:8}{}\n", grids(&points), lines.join("\n        "));
        assert_one_straight(&*read_text("a.bdf", text).0, points.len());
    }
    let points = straight_nodes(Family::Tetrahedron, &["12"]);
    let (mesh, warnings) = read_text("a.bdf", grids(&points) + "CTETRA,1,1,1,2,3,4,5");
    assert_one_straight(&*mesh, 4);
    assert_warned(&warnings, "read as linear: 1");
    let points = straight_nodes(Family::Tetrahedron, &["12"; 7]);
    let (mesh, _) = read_text("a.bdf", grids(&points) + "CTETRA,1,1,1,2,3,4,5,6\n,7,8,9,10,11");
    assert_one_straight(&*mesh, 4);
}

/// A cylinder about the line y = 0, z = 5, and a sphere whose axes are given in that cylinder.
pub const SYSTEMS: &str = "GRID,1,1,2.,90.,3.
GRID,2,2,1.,90.,0.
CROD,1,1,1,2
CORD2S,2,1,0.,0.,1.,0.,0.,2.
,1.,90.,1.
CORD2C,1,,0.,0.,5.,1.,0.,5.,+C,
+C,0.,1.,5.
";

#[test]
fn grid_points_may_be_given_in_nested_systems() {
    let (mesh, _) = read_text("a.bdf", SYSTEMS);
    let all = elements(&*mesh);
    let expected = [3.0, 0.0, 7.0, 1.0, 0.0, 6.0];
    all[0].points().as_flattened().iter().zip(expected).for_each(|(x, y)| assert_near(*x, y));
    assert_text_refused(
        "a.bdf",
        SYSTEMS.replace("CORD2C,1,,", "CORD2C,1,2,"),
        &["GRID 1", "on itself"],
    );
    assert_text_refused(
        "a.bdf",
        SYSTEMS.replace("GRID,2,2", "GRID,2,9"),
        &["system 9 is not defined"],
    );
}

pub const REPLICATED: &str = "BEGIN BULK
GRID,1,,0.,0.,0.
=,*1,,*.5,==
=2
GRID,11,,0.,2.,0.
GRID,*(1),=,*(.5),=
=(2)
CQUAD4,1,1,1,2,12,11
=,*1,=,*1,*1,*1,*1
=1
ENDDATA
";

#[test]
fn cards_are_replicated() {
    assert_size(&*read_text("a.bdf", REPLICATED).0, 2, 3, 3.0);
}

#[test]
fn includes_are_followed_but_cannot_loop() {
    let folder = Folder::new();
    folder.file("grids.blk", grids(&CUBE));
    let text =
        "BEGIN BULK\nINCLUDE 'gri\n   ds.blk'\nCTETRA,1,1,1,2,4,5\nENDDATA\nCTETRA,2,1,2,3,4,7";
    assert_size(&*read(folder.file("a.bdf", text)), 3, 1, 1.0 / 6.0);
    assert_refused(&folder.file("a.bdf", "include 'a.bdf'"), &["includes itself"]);
}

#[test]
fn faults_are_named() {
    let refuse =
        |from, to, parts: &[&str]| assert_text_refused("a.bdf", DECK.replace(from, to), parts);
    refuse("17      18", "17      19", &["element 70 names node 19"]);
    refuse("+H1     17      18\n", "", &["line 17, in CHEXA", "lacks one of 8 corners"]);
    refuse("GRID,14,,,1.", "GRID,14,,,one", &["line 11, in GRID", "\"one\""]);
    refuse("GRID,14,,,1.", "GRID,14,,,1.\n=,*1,==\n=999999999", &["line 13", "limit"]);
}
