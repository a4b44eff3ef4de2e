use super::*;

pub const ASSEMBLY: &str = "*Heading
Two bricks, one of them moved and turned
** A comment
*Part, name=Brick
*Node
11, 0., 0., 0.
12, 1., 0., 0.
13, 1., 1., 0.
14, 0., 1.
15, 0., 0., 1.5
16, 1., 0., 1.5
17, 1., 1., 1.5
18, 0., 1., 1.5
*Element, type=C3D8R,
 elset=Steel
70, 11, 12, 13, 14,
 15, 16, 17, 18
*Nset, nset=Foot, generate
11, 14, 1
*End Part
*Assembly, name=Assembly
*Instance, name=Left, part=Brick
*End Instance
*Instance, name=Right, part=BRICK
5., 0., 0.
5., 0., 0., 5., 0., 1., 90.
*End Instance
*Elset, elset=_Top_S2, internal, instance=Right
70,
*Elset, elset=Both
Left.Steel, Right.70
*Surface, type=ELEMENT, name=\"Top, loaded\"
_Top_S2, S2
*End Assembly
*Step
*Node Output
U,
*End Step
";

fn nodes(points: &[Point]) -> String {
    let line = |(number, [x, y, z]): (usize, &Point)| format!("{number}, {x}, {y}, {z}\n");
    format!("*NODE\n{}", (1..).zip(points).map(line).collect::<String>())
}

#[test]
fn instances_are_placed_and_keep_their_sets_and_numbers() {
    let (mesh, warnings) = read_text("a.inp", ASSEMBLY);
    assert_size(&*mesh, 3, 2, 3.0);
    let right = &elements(&*mesh)[1];
    // The corner (1, 1, 0) is moved to (6, 1, 0), and then turned about x = 5, y = 0.
    right.points()[2].iter().zip([4.0, 1.0, 0.0]).for_each(|(x, y)| assert_near(*x, y));
    assert_eq!(mesh.element_number(right.index()), Some(70));
    assert_eq!(mesh.node_number(right.vertex_indices()[2]), Some(13));
    let regions = [("Both", 2), ("Left", 1), ("Left.Steel", 1), ("Right", 1), ("Right.Steel", 1)];
    assert_regions(&*mesh, &regions);
    assert_side(&*mesh, "Top, loaded", 1, 2, 1.5);
    assert_field(&*mesh, "node set Left.Foot", |[x, _, z]| [f64::from(x < 2.0 && z == 0.0)]);
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn quadratic_nodes_lie_where_abaqus_has_them() {
    let centres = ["12345678", "1234", "5678", "1265", "2376", "3487", "4158"];
    let complete = [&HEXAHEDRON_EDGES[..], &centres].concat();
    let types: [(&str, Family, &[&str]); 7] = [
        ("C3D10M", Family::Tetrahedron, &TETRAHEDRON_EDGES),
        ("DC3D15", Family::Prism, &PRISM_EDGES),
        ("C3D20RH", Family::Hexahedron, &HEXAHEDRON_EDGES),
        ("C3D27", Family::Hexahedron, &complete),
        ("STRI65", Family::Triangle, &["12", "23", "31"]),
        ("S8R5", Family::Quadrilateral, &["12", "23", "34", "41"]),
        ("B32", Family::Segment, &["12"]),
    ];
    for (name, family, edges) in types {
        let mut points = straight_nodes(family, edges);
        if family == Family::Segment {
            points.swap(1, 2);
        }
        let numbers: String = (1..=points.len())
            .map(|k| if k == 16 { ",\n16".into() } else { format!(",{k}") })
            .collect();
        let text = format!("{}*ELEMENT, TYPE={name}\n1{numbers}\n", nodes(&points));
        assert_one_straight(&*read_text("a.inp", text).0, points.len());
    }
}

#[test]
fn nodes_beyond_those_of_the_type_are_dropped() {
    let element = "*ELEMENT, TYPE=C3D6\n1,1,2,4,5,6,8,1,1,1,1,1,1,1,1,1,\n2,2,2\n";
    let (mesh, warnings) = read_text("a.inp", nodes(&CUBE) + element);
    assert_size(&*mesh, 3, 1, 0.5);
    assert_eq!(warnings, ["elements with more nodes than their type uses: 1"]);
}

#[test]
fn each_side_of_a_brick_has_its_number() {
    let surfaces: String = (1..=6).map(|k| format!("*SURFACE, NAME=N{k}\n1, S{k}\n")).collect();
    let text = format!("{}*ELEMENT, TYPE=C3D8\n1,1,2,3,4,5,6,7,8\n{surfaces}", nodes(&CUBE));
    let (mesh, _) = read_text("a.inp", text);
    for (k, (axis, value)) in (1..).zip([(2, 0.), (2, 1.), (1, 0.), (0, 1.), (1, 1.), (0, 0.)]) {
        assert_side(&*mesh, &format!("N{k}"), 1, axis, value);
    }
}

#[test]
fn a_set_of_shells_names_the_faces_that_it_covers() {
    let elements =
        "*ELEMENT, TYPE=C3D8\n1,1,2,3,4,5,6,7,8\n*ELEMENT, TYPE=CPS4, ELSET=Lid\n2,5,6,7,8\n";
    let text = format!("{}{elements}*ELEMENT, TYPE=MASS\n3, 1\n4, 2\n", nodes(&CUBE));
    let (mesh, warnings) = read_text("a.inp", text);
    assert_side(&*mesh, "Lid", 1, 2, 1.0);
    assert_eq!(warnings, ["elements of type MASS, left out: 2"]);
}

pub const GENERATED: &str = "*NODE
1, 0, 0
4, 3, 0
21, 0, 2
24, 3, 2
*NGEN, NSET=LOW
1, 4
*NGEN, NSET=HIGH
21, 24, 1
*NFILL, BIAS=0.5
LOW, HIGH, 2, 10
*ELEMENT, TYPE=CPE4
1, 1, 2, 12, 11
*ELGEN, ELSET=ALL
1, 3, 1, 1, 2, 10, 100
";

#[test]
fn rows_of_nodes_and_elements_are_generated() {
    let (mesh, _) = read_text("a.inp", GENERATED);
    assert_size(&*mesh, 2, 6, 6.0);
    assert_near(elements(&*mesh)[0].measure(), 2.0 / 3.0);
    assert_eq!(mesh.element_number(5), Some(103));
}

#[test]
fn nodes_may_be_given_in_other_systems() {
    let text = "*SYSTEM\n0, 0, 7, 0, 1, 7\n*NODE, SYSTEM=C\n1, 2, 90, 1\n*SYSTEM\n\
                *NODE, SYSTEM=S\n2, 2, 90, 30\n*ELEMENT, TYPE=T3D2\n1, 1, 2\n";
    let (mesh, _) = read_text("a.inp", format!("*HEADING\n{text}"));
    let expected = [-2.0, 0.0, 8.0, 0.0, 3_f64.sqrt(), 1.0];
    let all = elements(&*mesh);
    all[0].points().as_flattened().iter().zip(expected).for_each(|(x, y)| assert_near(*x, y));
}

#[test]
fn includes_may_hold_keywords_or_bare_data_but_cannot_loop_or_multiply() {
    let folder = Folder::new();
    folder.file("nodes.inp", nodes(&CUBE));
    folder.file("brick.txt", "1,1,2,3,4,5,6,7,8");
    let text = "*INCLUDE, INPUT=nodes.inp\n*ELEMENT, TYPE=C3D8, INPUT=brick.txt\n";
    assert_size(&*read(folder.file("a.inp", text)), 3, 1, 1.0);

    assert_refused(&folder.file("a.inp", "*INCLUDE, INPUT=a.inp"), &["includes itself"]);
    assert_refused(
        &folder.file("a.inp", "*INCLUDE, INPUT=gone.inp"),
        &["a.inp, line 1", "gone.inp"],
    );
    for level in 0..10 {
        let include = format!("*INCLUDE, INPUT={}.inp\n", level + 1);
        folder.file(&format!("{level}.inp"), include.repeat(10));
    }
    folder.file("10.inp", "** The end");
    assert_refused(&folder.path("0.inp"), &["including files again and again", "limit"]);
}

#[test]
fn short_decks_cannot_stand_for_huge_ones() {
    let doubling = "*ELSET, ELSET=A\n1, 3\n".to_owned() + &"A, A\n".repeat(40);
    assert_text_refused("a.inp", format!("{GENERATED}{doubling}"), &["the sets", "limit"]);
    assert_text_refused(
        "a.inp",
        GENERATED.replace("1, 3, 1,", "1, 900000000, 1,"),
        &["line 15", "limit"],
    );
    let (mesh, _) =
        read_text("a.inp", format!("{GENERATED}*ELSET, ELSET=ODD, GEN\n1, 9000000000, 2"));
    assert_regions(&*mesh, &[("ALL", 6), ("ODD", 4)]);
}

#[test]
fn the_liberties_of_calculix_are_read() {
    let network = ">** A stray mark\n*NODE\n1\n2,1\n3,2\n4,3\n5,4\n\
                   *ELEMENT, TYPE=D\n1, 0,1,2\n2, 2,3,4\n3, 4,5,0\n";
    let (mesh, warnings) = read_text("a.inp", network);
    assert_size(&*mesh, 1, 3, 4.0);
    assert_warned(&warnings, "before the first keyword");
}

#[test]
fn faults_are_named() {
    let refuse =
        |from, to, parts: &[&str]| assert_text_refused("a.inp", ASSEMBLY.replace(from, to), parts);
    refuse("17, 18\n", "17, 19\n", &["in Left", "element 70 names node 19"]);
    refuse("17, 18\n", "17\n", &["*ELEMENT", "element 70 has 7 nodes, not 8"]);
    refuse("part=BRICK", "part=Stone", &["line 24", "\"Stone\" is not defined"]);
    assert_text_refused("a.inp", "8 1 0 0 0\n", &["line 1", "AVS"]);
}
