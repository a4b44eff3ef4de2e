use super::*;

pub const SQUARE: &str = "% A square of one quadrilateral and two triangles
NDIME= 2
NELEM= 3
9 0 1 4 3 0
5 1 2 5 1
5 1 5 4 2
NPOIN= 6 6
0 0 0
0.5 0 1
1 0 2
0 1 3
0.5 1 4
1 1 5
NMARK= 2
MARKER_TAG= lower wall
MARKER_ELEMS= 2
3 0 1
3 1 2
MARKER_TAG= outlet
MARKER_ELEMS= 1
3 2 5
";

#[test]
fn markers_name_the_boundary() {
    let (mesh, warnings) = read_text("a.su2", format!("{SQUARE}FFD_NBOX= 1\nFFD_POINTS= 1\n0 0\n"));
    assert_size(&*mesh, 2, 3, 1.0);
    assert_side(&*mesh, "lower wall", 2, 1, 0.0);
    assert_side(&*mesh, "outlet", 1, 0, 1.0);
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn zones_are_blocks_and_points_may_come_first() {
    let zone = |z: f64| {
        let points = format!("0 0 {z}\n1 0 {z}\n0 1 {z}\n0 0 {}", z + 1.0);
        format!("IZONE= 1\nNDIME=3\nNPOIN=4\n{points}\nNELEM=1\n10 0 1 2 3\nNMARK=0\n")
    };
    let (mesh, _) = read_text("mesh", format!("NZONE= 2\n{}{}", zone(0.0), zone(5.0)));
    assert_size(&*mesh, 3, 2, 1.0 / 3.0);
    assert_regions(&*mesh, &[("zone 1", 1), ("zone 2", 1)]);
}

#[test]
fn wrong_counts_and_indices_are_named() {
    let refuse =
        |from, to, parts: &[&str]| assert_text_refused("a.su2", SQUARE.replace(from, to), parts);
    refuse("NELEM= 3", "NELEM= 4000000000", &["line 7, in NELEM", "only 3 follow"]);
    refuse("NELEM= 3", "NELEM= 2", &["line 6", "a count is too small"]);
    refuse("3 2 5", "3 2 6", &["marker \"outlet\"", "point 6"]);
    refuse("0.5 1 4", "0,5 1 4", &["line 12", "decimal point"]);
}
