//! STEP files with the entities of ISO 10303-52 and of AP209.

use vinea::ElementDescription;
use vinea::grid::{MultiBlock, Structured, Unstructured};
use vinea::shape::{Curved, NodeOrder};

use crate::*;

/// A quadratic tetrahedron, with a dummy in place of one node.
pub const AP209: &str = "ISO-10303-21;
HEADER; /* a comment; with 'punctuation' */
FILE_SCHEMA(('AP209_MULTIDISCIPLINARY_ANALYSIS_AND_DESIGN_MIM_LF'));
ENDSEC;
DATA;
#1=VOLUME_3D_ELEMENT_REPRESENTATION('1',(),#4,(#11,#12,#13,#14,#15,#16,#17,#18,#19,#20),#5,#2,#3);
#2=VOLUME_3D_ELEMENT_DESCRIPTOR(.QUADRATIC_ORDER.,'',(ENUMERATED_VOLUME_ELEMENT_PURPOSE(
.STRESS_DISPLACEMENT.)),.TETRAHEDRON.);
#3=ELEMENT_MATERIAL('steel','it''s #9; (hard)',());
#4=(GEOMETRIC_REPRESENTATION_CONTEXT(3)REPRESENTATION_CONTEXT('basic','3d'));
#6=CURVE_3D_ELEMENT_REPRESENTATION('2',(),#4,(#11,#12),#5,$,$,$);
#11=NODE('1',(#21),#4,#5); #21=CARTESIAN_POINT('',(0.,0.,0.));
#12=NODE('2',(#22),#4,#5); #22=CARTESIAN_POINT('',(2.,0.,0.));
#13=NODE('3',(#23),#4,#5); #23=CARTESIAN_POINT('',(0.,3.,0.));
#14=NODE('4',(#24),#4,#5); #24=CARTESIAN_POINT('',(0.,0.,4.E0));
#15=NODE('5',(#25),#4,#5); #25=CARTESIAN_POINT('',(0.,0.,2.));
#16=NODE('6',(#26),#4,#5); #26=CARTESIAN_POINT('',(1.,0.,2.));
#17=NODE('7',(#27),#4,#5); #27=CARTESIAN_POINT('',(0.,1.5,2.));
#18=NODE('8',(#28),#4,#5); #28=CARTESIAN_POINT('',(1.,0.,0.));
#19=DUMMY_NODE('0',(#21),#4,#5);
#20=NODE('10',(#30),#4,#5); #30=CARTESIAN_POINT('',(0.,1.5,0.));
ENDSEC;
END-ISO-10303-21;
";

/// A mesh of one cell with these points, and `unset` further nodes.
pub fn part_52(shape: &str, order: &str, points: &[Point], unset: usize) -> String {
    let vertex = |(n, [x, y, z]): (usize, &Point)| {
        format!(
            "#1{n:02}=VERTEX_POINT('',#2{n:02});#2{n:02}=CARTESIAN_POINT('',({x:?},{y:?},{z:?}));\n"
        )
    };
    let listed = Vec::from_iter((0..points.len()).map(|n| format!("#1{n:02}"))).join(",");
    format!(
        "ISO-10303-21;HEADER;ENDSEC;DATA;\n#1=ARRAY_BASED_UNSTRUCTURED_MESH('m','',1,1,(#2));
#2=VERTEX_DEFINED_CELL('','',3,CELL_SHAPE_3D(.{shape}.),.{order}.,({listed}{}));
{}ENDSEC;END-ISO-10303-21;",
        ",$".repeat(unset),
        points.iter().enumerate().map(vertex).collect::<String>()
    )
}

/// One straight element, with these nodes.
fn points(shape: &dyn ElementDescription) -> Vec<Point> {
    let place = |node| match *shape.node_coord(node) {
        [x] => [x, 0.0, 0.0],
        [x, y] => [x, y, 0.0],
        [x, y, z] => [x, y, z],
        [_, x, y, z, ..] => [x, y, z],
        [] => [0.0; 3],
    };
    (0..shape.node_count()).map(place).collect()
}

#[test]
fn ap209_elements_are_read_with_their_material() {
    let (mesh, warnings) = read_text("model.dat", AP209);
    assert_size(&*mesh, 3, 1, 4.0);
    assert_eq!(elements(&*mesh)[0].points().len(), 10);
    assert_straight(&elements(&*mesh)[0]);
    assert_eq!(mesh.regions()[0].name(), "steel");
    assert_eq!(warnings, ["curve elements, left out: 1"]);
}

#[test]
fn node_counts_are_those_of_the_standard_and_lateral_edges_come_first() {
    let cells = [
        (Family::Segment, "LINE", "12", [0, 0]),
        (Family::Triangle, "TRIANGLE", "12 23 31", [0, 1]),
        (Family::Quadrilateral, "QUADRILATERAL", "12 23 34 41", [1, 4]),
        (Family::Tetrahedron, "TETRAHEDRON", "14 24 34 12 23 31", [0, 4]),
        (Family::Pyramid, "PYRAMID", "15 25 35 45 12 23 34 41", [1, 9]),
        (Family::Prism, "WEDGE", "14 25 36 12 23 31 45 56 64", [3, 16]),
        (Family::Hexahedron, "HEXAHEDRON", "15 26 37 48 12 23 34 41 56 67 78 85", [7, 32]),
    ];
    let folder = Folder::new();
    for (family, name, edges, [quadratic, cubic]) in cells {
        let corners = points(family.linear());
        let middle = |edge: &str| {
            let [a, b] = [0, 1].map(|end| corners[usize::from(edge.as_bytes()[end] - b'1')]);
            [0, 1, 2].map(|k| (a[k] + b[k]) / 2.0)
        };
        let middles = Vec::from_iter(edges.split(' ').map(middle));
        for (order, per_edge, optional) in
            [("LINEAR", 0, 0), ("QUADRATIC", 1, quadratic), ("CUBIC", 2, cubic)]
        {
            let nodes = [corners.clone(), middles.repeat(per_edge)].concat();
            let file = |nodes, unset| folder.file("a.stp", part_52(name, order, nodes, unset));
            let (mesh, warnings) = try_read(&file(&nodes, optional)).unwrap();
            let element = &elements(&*mesh)[0];
            assert_straight(element);
            assert_eq!(element.points().len(), corners.len() + middles.len() * (per_edge % 2));
            assert_eq!(warnings.len(), per_edge / 2);
            assert_refused(&file(&nodes, optional + 1), &["line 3, in #2", "nodes, not"]);
            assert_refused(&file(&nodes[1..], 0), &["line 3, in #2", "nodes, not"]);
        }
    }
}

#[test]
fn every_shape_comes_back_exactly() {
    let folder = Folder::new();
    for (family, order) in Family::ALL.iter().copied().flat_map(|family| [(family, 1), (family, 2)])
    {
        let shape = Curved::serendipity(family, order, NodeOrder::Gmsh).unwrap();
        let bent = |[x, y, z]: Point| [x + 0.1 * y * y, y / 3.0, 1e-7 * z].map(|c| c * 1e20);
        let points = Vec::from_iter(points(&shape).into_iter().map(bent));
        let nodes = Vec::from_iter(0..points.len());
        let mesh = Unstructured::uniform(points, shape, nodes).unwrap();
        assert_eq!(io::write(folder.path("a.step"), &mesh, None).unwrap(), [""; 0]);
        let geometry =
            |mesh: &dyn Mesh3d| describe(mesh)[0].split_once(" false ").unwrap().1.to_string();
        assert_eq!(geometry(&*read(folder.path("a.step"))), geometry(&mesh), "{family:?}");
        let text = std::fs::read_to_string(folder.path("a.step")).unwrap();
        assert!(!text.contains(",1E") && !text.contains("(1E"), "a real needs its point");
    }
}

#[test]
fn names_stay_text() {
    let names = ["a','');#1=X('", "Strömung\n流 😀 \\X2\\ /* \\S\\"];
    let grids = [0.0, 1.0].map(|x| Structured::uniform([2; 3], [x, 0.0, 0.0], [1.0; 3]).unwrap());
    let domain = MultiBlock::new().block(names[0], &grids[0]).block(names[1], &grids[1]);
    let folder = Folder::new();
    io::write(folder.path("a.stp"), &domain.detect().join().unwrap(), None).unwrap();
    assert!(std::fs::read(folder.path("a.stp")).unwrap().is_ascii());
    let mesh = read(folder.path("a.stp"));
    assert_eq!(Vec::from_iter(mesh.regions().iter().map(|region| region.name())), names);
    assert_eq!(open_faces(&*mesh), 10);
}

#[test]
fn instances_of_several_entities_short_names_and_lower_case_are_read() {
    let plain = part_52("TETRAHEDRON", "LINEAR_ORDER", &points(Family::Tetrahedron.linear()), 0);
    let complex = "(ARRAY_BASED_UNSTRUCTURED_MESH((#2))MESH('',1)REPRESENTATION_ITEM('m')SUBMESH()
        TOPOLOGICAL_REPRESENTATION_ITEM()UNSTRUCTURED_MESH(1))";
    let files = [
        plain.replace("ARRAY_BASED_UNSTRUCTURED_MESH('m','',1,1,(#2))", complex),
        plain
            .replace("ARRAY_BASED_UNSTRUCTURED_MESH", "ABUM")
            .replace("VERTEX_DEFINED_CELL", "VRDFCL"),
        plain.to_lowercase(),
    ];
    for text in files {
        let mesh = read(Folder::new().file("a.stp", text));
        assert_size(&*mesh, 3, 1, 1.0 / 6.0);
        assert_eq!(mesh.regions()[0].name(), "m");
    }
}

#[test]
fn faults_are_named_with_their_place() {
    let deep = "(".repeat(100_000);
    let faults = [
        ("#30=", "#31=", "line 21, in #20: #30 is not defined"),
        ("#30=", "#28=", "line 21: #28 is defined twice"),
        ("(2.,0.,0.)", "(2,5,0,0)", "line 13, in #22: the point has 4 coordinates"),
        ("(2.,0.,0.)", "(2.,1E999,0.)", "expected a finite number"),
        ("(2.,0.,0.)", &deep, "nest deeper than 64"),
        ("(#11,#12,#13", "(#19,#12,#13", "in #1: a vertex of the tetrahedron is missing"),
        ("(#22),#4", "(#12),#4", "expected a CARTESIAN_POINT, found \"NODE\""),
        ("(#22),#4", "(#22),#5", "several coordinate systems"),
        (".TETRAHEDRON.", ".BLOB.", "line 7, in #2: the cell shape \"BLOB\" is not known"),
        ("#1=VOLUME", "#1=SURFACE", "no array-based mesh and no volume elements"),
        ("END-ISO-10303-21;", "", "ends early"),
    ];
    for (good, bad, message) in faults {
        assert_text_refused("a.stp", AP209.replace(good, bad), &["a.stp", message]);
    }
    let miscounted = part_52("SINGLE", "LINEAR", &[[0.0; 3]], 0).replace(",1,1,", ",1,4000000000,");
    assert_text_refused("a.stp", miscounted, &["4000000000 cells, but lists 1"]);
}
