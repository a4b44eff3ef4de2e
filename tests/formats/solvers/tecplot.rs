use vinea::mesh::Series;

use super::*;

/// A steady plate, and a brick whose heat changes with time.
pub const TRANSIENT: &str = r#"TITLE = "A \"brick\", on a plate"
# A comment
VARIABLES = "X [m]", "Y [m]"
"Z [m]" "heat" "p"
DATASETAUXDATA solver="none"
ZONE T="plate", I=2, J=2, DATAPACKING=POINT, STRANDID=0, SOLUTIONTIME=0, PASSIVEVARLIST=[4-5]
0 0 -1.5
1 0 -1.5
0 1 -1.5
1 1 -1.5
TEXT X=5, Y=5, ZN=1, T="a ZONE"
ZONE T="brick", NODES=8, ELEMENTS=1, ZONETYPE=FEBRICK, DATAPACKING=BLOCK
VARLOCATION=([5]=CELLCENTERED) STRANDID=1 SOLUTIONTIME=0.5 AUXDATA note="I=3"
DT=(DOUBLE DOUBLE DOUBLE SINGLE SINGLE)
0, 1, 1, 0, 0, 1, 1, 0
0 0 1 1 0 0 1 1
4*0 4*1.0
0 1 3 2 4 5 7 6
10
1 2 3 4 5 6 7 8
ZONE T="brick, later", NODES=8, ELEMENTS=1, ZONETYPE=FEBRICK, DATAPACKING=BLOCK
VARLOCATION=([5]=CELLCENTERED) VARSHARELIST=([1-2, 3]=2) CONNECTIVITYSHAREZONE=2
STRANDID=1 SOLUTIONTIME=2
8*9
20
"#;

#[test]
fn strands_become_steps_that_share_their_grid() {
    let folder = Folder::new();
    let source = open(folder.file("a.dat", TRANSIENT));
    assert_eq!(source.times(), [0.5, 2.0]);
    let meshes = [0, 1].map(|step| source.mesh(step).unwrap());
    assert_eq!(meshes[0].revision(), meshes[1].revision());
    for (mesh, (pressure, corner)) in meshes.iter().zip([(10.0, 7.0), (20.0, 9.0)]) {
        assert_size(&**mesh, 3, 1, 1.0);
        assert_size(&**mesh, 2, 1, 1.0);
        assert_regions(&**mesh, &[("plate", 1), ("brick", 1)]);
        let all = elements(&**mesh);
        assert_eq!(at_node(&*field(&**mesh, "heat"), &all[1], 6), [corner]);
        assert_eq!(on_elements(&**mesh, "p")[1], pressure);
        assert!(on_elements(&**mesh, "p")[0].is_nan());
    }
}

pub const OLD: &str = "variables = r z(m) T
zone n=5 e=2 f=fepoint et=quadrilateral
0 0 0
1 0 1
1 1 3
0 1 2
2.0-0.0 2
1 2 3 4
2 5 3 3
zone n=5 e=2 f=fepoint et=quadrilateral d=(1,2,feconnect)
5*0.5
";

#[test]
fn old_keywords_work_and_zones_on_one_grid_are_steps() {
    let folder = Folder::new();
    let source = open(folder.file("a.tec", OLD));
    assert_eq!(source.times(), [0.0, 1.0]);
    let mesh = source.mesh(0).unwrap();
    assert_size(&*mesh, 2, 2, 1.5);
    assert_eq!(elements(&*mesh)[1].points().len(), 3);
    assert_field(&*mesh, "T", heat);
    assert_field(&*source.mesh(1).unwrap(), "T", |_| [0.5]);
    assert_warned(&source.take_warnings(), "taken for the coordinates: r, z(m)");
}

#[test]
fn ordered_zones_may_have_values_on_cells_or_no_size() {
    let text = "VARIABLES=X Y C\nZONE I=3 J=2 VARLOCATION=(NODAL,NODAL,CELLCENTERED)\n0 1 3 0 1 3 3*0 3*1 5 6";
    let (mesh, _) = read_text("a.plt", text);
    assert_size(&*mesh, 2, 2, 3.0);
    assert_eq!(on_elements(&*mesh, "C"), [5.0, 6.0]);
    assert_size(&*read_text("a.dat", "VARIABLES=X Y\n0 0\n3 4\n3 5\n").0, 1, 2, 6.0);
}

#[test]
fn a_packing_that_is_not_stated_is_told_from_the_first_line() {
    for data in ["0 0\n4 0\n0 3", "0 4 0\n0 0 3"] {
        let text = format!("VARIABLES=X Y\nZONE N=3 E=1 ZONETYPE=FETRIANGLE\n{data}\n1 2 3");
        assert_size(&*read_text("a.dat", text).0, 2, 1, 6.0);
    }
}

/// A cube whose top is split in two, so that it is no hexahedron.
pub const POLYHEDRON: &str = "VARIABLES=X Y Z
ZONE ZONETYPE=FEPOLYHEDRON NODES=8 ELEMENTS=1 FACES=7 TotalNumFaceNodes=26
NumConnectedBoundaryFaces=0 TotalNumBoundaryConnections=0
0 1 1 0 0 1 1 0  0 0 1 1 0 0 1 1  0 0 0 0 1 1 1 1
4 4 4 4 4 3 3
1 2 3 4  1 2 6 5  2 3 7 6  3 4 8 7  4 1 5 8  5 6 7  5 7 8
0 6*1
1 6*0
";

#[test]
fn faces_make_polyhedra_and_edges_polygons() {
    assert_size(&*read_text("a.dat", POLYHEDRON).0, 3, 1, 1.0);
    let text = "VARIABLES=X Y\nZONE ZONETYPE=FEPOLYGON NODES=6 ELEMENTS=2 FACES=7\n\
                0 1 1 0.5 0 2  0 0 1 2 1 0\n1 2 3 4 3 2 5 1 4 5 2 6 6 3\n1 1 2 1 1 2 2\n0 0 1 4*0";
    assert_size(&*read_text("a.dat", text).0, 2, 2, 2.0);
}

#[test]
fn faults_are_named() {
    let refuse =
        |from, to, parts: &[&str]| assert_text_refused("a.dat", TRANSIENT.replace(from, to), parts);
    refuse("5 6 7 8\n", "5 6 7 9\n", &["line 20, in zone 2", "node 9 is not among 1 to 8"]);
    refuse("I=2, J=2", "I=2, J=1", &["line 9", "a count may be too small"]);
    refuse("]=2)", "]=1)", &["zone 3", "another size"]);
    refuse("8*9", "3000000000*9", &["line 24", "limit"]);
    assert_text_refused("a.plt", b"#!TDV112\x01\0\0\0", &["binary", "save it as ASCII"]);
}
