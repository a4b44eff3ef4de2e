use vinea::mesh::Series;

use super::foam_case::{CELL_COUNT, Form, collated, decomposed, whole};
use super::*;
use crate::shares::assert_shares;

const FORMS: [Form; 5] = [Form::Text, Form::Gzip, Form::Binary, Form::WideBinary, Form::Foreign];

fn solids(mesh: &dyn Mesh3d) -> Vec<Element<'_>> {
    elements(mesh).into_iter().filter(|element| element.reference().dimension() == 3).collect()
}

/// A field's value on the face of a patch or a zone that lies at this x.
#[track_caller]
fn on_face_at(mesh: &dyn Mesh3d, name: &str, x: f64) -> Vec<f64> {
    let all = elements(mesh);
    let face = all.iter().find(|element| element.points().iter().all(|point| point[0] == x));
    at_node(&*field(mesh, name), face.expect("a face"), 0)
}

#[test]
fn ranks_share_the_processors_of_a_case() {
    let form = FORMS[0];
    for (files, counts) in [(decomposed(form), [3, 3, 2]), (collated(form), [CELL_COUNT, 0, 0])] {
        assert_shares(&write_all(&Folder::new(), &files), &counts);
    }
}

#[test]
fn a_case_reads_alike_in_every_form_and_decomposition() {
    for files in FORMS.into_iter().flat_map(|form| [whole(form), decomposed(form), collated(form)])
    {
        let folder = Folder::new();
        let source = open(write_all(&folder, &files));
        assert_eq!(source.times(), [0.0, 2.0, 10.0]);
        let mesh = source.mesh(0).unwrap();
        assert_size(&*mesh, 3, CELL_COUNT, 3.0);
        assert_size(&*mesh, 2, 16, 15.0);
        assert_eq!(open_faces(&*mesh), 15);
        assert_side(&*mesh, "inlet", 1, 0, 0.0);
        assert_side(&*mesh, "outlet", 1, 0, 3.0);
        assert_eq!(mesh.boundary_names().len(), 3);
        assert_regions(&*mesh, &[("star", 6), ("gate", 1)]);
        assert_field(&*mesh, "heat", heat);
        assert_field(&*mesh, "R", |_| [11.0, 22.0, 33.0, 12.0, 23.0, 13.0]);

        let later = source.mesh(1).unwrap();
        assert_eq!(later.revision(), mesh.revision());
        let pressure = field(&*later, "p");
        assert_eq!(pressure.info().unit.as_deref(), Some("m²/s²"));
        for solid in solids(&*later) {
            let number = later.element_number(solid.index()).unwrap();
            assert_eq!(at_node(&*pressure, &solid, 0), [number as f64 + 10.0]);
            let expected = [Some(Family::Hexahedron), None].get(number as usize).copied();
            assert_eq!(Family::of(solid.description()), expected.unwrap_or(Some(Family::Pyramid)));
        }
        assert_eq!([0.0, 1.0, 3.0].map(|x| on_face_at(&*later, "p", x)[0]), [10.0, 10.5, -1.0]);

        assert_size(&*source.mesh(2).unwrap(), 3, CELL_COUNT, 6.0);
        assert_eq!(source.take_warnings(), ["the surfaceScalarField \"phi\" is left out"]);
    }
}

/// Writes the mesh of one cell with these faces, and reads it.
fn one_cell(points: &[Point], faces: &[&[usize]]) -> (SharedMesh<'static>, Vec<String>) {
    let folder = Folder::new();
    let list = |text: String| text.replace(',', "").replace('[', "(").replace(']', ")");
    folder.file("points", list(format!("{points:?}")));
    folder.file("faces", list(format!("{faces:?}")));
    folder.file("owner", format!("{}{{0}}", faces.len()));
    folder.file("neighbour", "0()");
    folder.file("boundary", "0()");
    try_read(&folder.path("")).unwrap()
}

#[test]
fn stock_shapes_are_recognised_and_turned_outwards_whichever_face_comes_first() {
    for family in [Family::Tetrahedron, Family::Pyramid, Family::Prism, Family::Hexahedron] {
        let points = straight_nodes(family, &[]);
        let mut faces: Vec<&[usize]> = family.reference().faces().collect();
        for _ in 0..faces.len() {
            faces.rotate_left(1);
            let (mesh, _) = one_cell(&points, &faces);
            let [element] = &elements(&*mesh)[..] else { panic!("there should be one element") };
            assert_eq!(Family::of(element.description()), Some(family));
            let corner = |k: usize| glam::DVec3::from(element.points()[k]);
            let top = if matches!(family, Family::Tetrahedron | Family::Prism) { 3 } else { 4 };
            let normal = (corner(1) - corner(0)).cross(corner(2) - corner(0));
            assert!(normal.dot(corner(top) - corner(0)) > 0.0);
            let mut whole = Element::new();
            whole.set_points(0, family.linear(), &points);
            assert_near(element.measure(), whole.measure());
        }
    }
}

#[test]
fn a_cell_that_is_not_closed_is_reported() {
    let faces: Vec<&[usize]> = Family::Hexahedron.reference().faces().skip(1).collect();
    let (mesh, warnings) = one_cell(&CUBE, &faces);
    assert!(elements(&*mesh).is_empty());
    assert_warned(&warnings, "not closed");
}

/// A velocity as people type it.
pub const TYPED: &str = r#"FoamFile { format ascii; class volVectorField; }
dimensions [0 1 -1 0 0 0 0];
#include "include/speeds"
#includeIfPresent "nowhere"
internalField uniform $flow.inside;
still { type noSlip; }
boundaryField
{
    #includeEtc "caseDicts/setConstraintTypes"
    ".*" { type fixedValue; value uniform (9 9 9); }
    "(in|out)let" { type codedFixedValue; code #{ exit(1); #}; value $internalField; }
    outlet { type uniformFixedValue; uniformValue constant (${../../speed} 0 -$speed); }
    solid { $still; }
}
"#;

pub fn typed(velocity: &str) -> Files {
    let speeds = single("0/include/speeds", "speed 1.5; flow { inside (0 $speed 0); }");
    [whole(Form::Text), single("0/U", velocity), single("0/U.orig", velocity), speeds].concat()
}

#[test]
fn macros_includes_groups_and_patterns_are_expanded() {
    let folder = Folder::new();
    let mesh = read(write_all(&folder, &typed(TYPED)));
    assert_eq!(mesh.fields().len(), 4);
    assert_eq!(on_face_at(&*mesh, "U", 0.0), [0.0, 1.5, 0.0]);
    assert_eq!(on_face_at(&*mesh, "U", 3.0), [1.5, 0.0, -1.5]);
    let all = elements(&*mesh);
    assert_eq!(at_node(&*field(&*mesh, "U"), &all[0], 0), [0.0, 1.5, 0.0]);
    assert_eq!(at_node(&*field(&*mesh, "U"), &all[all.len() - 2], 0), [0.0; 3]);
}

/// What is said once all fields of the first step have been read, errors included.
fn complaints(files: &Files) -> Vec<String> {
    let folder = Folder::new();
    let source = open(write_all(&folder, files));
    describe(&*source.mesh(0).unwrap());
    source.take_warnings()
}

#[test]
fn code_is_never_run() {
    let code = "#codeStream { code #{ os << \"uniform (1 2 3)\"; #}; }";
    let files = typed(&TYPED.replace("uniform $flow.inside", code));
    assert_warned(&complaints(&files), "is NaN: it is computed by code, which is never run");
    let folder = Folder::new();
    assert!(on_elements(&*read(write_all(&folder, &files)), "U")[0].is_nan());
}

#[test]
fn includes_and_macros_cannot_loop_or_explode() {
    let with = |text: &str| complaints(&typed(&format!("{TYPED}{text}")));
    assert_warned(&with("#include \"U\""), "includes itself");
    assert_warned(&with(&format!("a 1;{}", "a $a $a;".repeat(60))), "the macros would make");
    assert_warned(&with(&"a {".repeat(100_000)), "nest deeper");
    assert_warned(&with(&format!("a {{}}{}", "a { b $a; }".repeat(1000))), "nest deeper");
}

fn renamed(files: Files, from: &str, to: &str) -> Files {
    files.into_iter().map(|(name, content)| (name.replace(from, to), content)).collect()
}

#[test]
fn regions_form_one_mesh_without_the_one_that_they_were_split_from() {
    let region = |name: &str| {
        let files = renamed(whole(Form::Text), "polyMesh", &format!("{name}/polyMesh"));
        files.into_iter().filter(|(name, _)| name.starts_with("constant"))
    };
    let mut files: Files = whole(Form::Text);
    files.extend(region("fluid").chain(region("solid")));
    for (name, content) in &mut files {
        if name == "constant/solid/polyMesh/points" {
            let text =
                String::from_utf8_lossy(content).replace(" 0)", " 2)").replace(" 0.5)", " 1.5)");
            *content = text.into();
        }
    }
    files.extend(single("constant/regionProperties", ""));
    files
        .extend(single("0/solid/T", "FoamFile { class volScalarField; } internalField uniform 7;"));
    let folder = Folder::new();
    let (mesh, warnings) = try_read(&write_all(&folder, &files)).unwrap();
    assert_size(&*mesh, 3, 2 * CELL_COUNT, 6.0);
    let zones = [("fluid/star", 6), ("fluid/gate", 1), ("solid/star", 6), ("solid/gate", 1)];
    assert_regions(&*mesh, &[&[("fluid", 24), ("solid", 24)], &zones[..]].concat());
    assert_side(&*mesh, "solid/inlet", 1, 0, 0.0);
    let temperatures = on_elements(&*mesh, "T");
    assert!(temperatures[0].is_nan() && temperatures[24] == 7.0);
    assert_warned(&warnings, "split from");
}

#[test]
fn the_form_of_a_case_with_more_times_is_read() {
    let folder = Folder::new();
    let mut files = [whole(Form::Text), decomposed(Form::Binary)].concat();
    files.retain(|(name, _)| !name.starts_with(['1', '2']));
    files.extend(single("system/controlDict", "FoamFile {}"));
    write_all(&folder, &files);
    for name in ["", "a.foam", "system/controlDict", "processor0"] {
        let source = open(folder.path(name));
        assert_eq!(source.times().len(), 3);
        assert_size(&*source.mesh(0).unwrap(), 3, CELL_COUNT, 3.0);
    }
    let (one, warnings) = try_read(&folder.path("processor1")).unwrap();
    assert_eq!(solids(&*one).len(), 3);
    assert_eq!(warnings, [""; 0]);

    std::fs::remove_dir_all(folder.path("processor2")).unwrap();
    assert_file_warns(&folder.path(""), "processor 2 is missing");
}

fn edited(name: &str, from: &str, to: &str) -> Files {
    let mut files = whole(Form::Text);
    let (_, content) = files.iter_mut().find(|(known, _)| known.ends_with(name)).unwrap();
    let text = String::from_utf8_lossy(content).into_owned();
    assert!(text.contains(from));
    *content = text.replacen(from, to, 1).into();
    files
}

#[test]
fn faults_are_named() {
    let refuse =
        |files: Files, parts: &[&str]| assert_refused(&write_all(&Folder::new(), &files), parts);
    refuse(edited("points", "\n17\n", "\n4000000000\n"), &["points, line 28", "17 entries"]);
    refuse(edited("points", "(2.5 ", "(2,5 "), &["points, line 27", "decimal point"]);
    refuse(edited("faces", " 16)", " 17)"), &["faces", "a point beyond the 17"]);
    refuse(edited("owner", "\n7\n", "\n2000000000\n"), &["owner", "beyond the faces' count"]);
    refuse(
        edited("boundary", "nFaces 13", "nFaces 14"),
        &["boundary, in patch \"walls\"", "reaches"],
    );
    refuse(single("a.foam", ""), &["a.foam", "no mesh"]);
    let short = edited("0/p", "8\n(\n0\n", "7\n(\n");
    assert_warned(&complaints(&short), "in internalField: 7 values are given for 8 places");
}

#[test]
fn a_wrong_count_of_patches_or_of_their_values_spoils_nothing_else() {
    let folder = Folder::new();
    let miscounted = edited("boundary", "(\n", "99 (\n");
    assert_file_warns(&write_all(&folder, &miscounted), "announces 99");

    let misfit = "nonuniform List<vector> 2((1 1 1) (2 2 2))";
    let files = typed(&TYPED.replace("value $internalField", &format!("value {misfit}")));
    assert_warned(&complaints(&files), "NaN on the patch \"inlet\": 2 values are given for 1");
    let mesh = read(write_all(&folder, &files));
    assert!(on_face_at(&*mesh, "U", 0.0)[0].is_nan());
    assert_eq!(on_face_at(&*mesh, "U", 3.0), [1.5, 0.0, -1.5]);
}

#[test]
fn info_tells_the_range_on_the_cells_from_that_with_the_patches() {
    let folder = Folder::new();
    write_all(&folder, &typed(TYPED));
    let info = run(&folder, "info .").unwrap();
    let mut fields = info["fields"].as_array().unwrap().iter();
    let velocity = fields.find(|field| field["name"] == "U").unwrap();
    assert_eq!([&velocity["min"], &velocity["max"]], [1.5, 1.5]);
    assert_eq!(velocity["with_patches"][0], 0.0);
    assert_near(velocity["with_patches"][1].as_f64().unwrap(), 1.5 * 2.0_f64.sqrt());
}

#[test]
fn a_patch_is_measured_by_its_own_values_and_not_by_those_of_its_cells() {
    for files in [whole(Form::Text), decomposed(Form::Text)] {
        let folder = Folder::new();
        write_all(&folder, &files);
        let flux = |arguments: &str| {
            let command = format!("measure . --field vec(p,0,0) {arguments}");
            let printed = run(&folder, &command).unwrap();
            printed["results"][0]["flux"].as_f64().unwrap()
        };
        assert_near(flux("--tag outlet"), -1.0);
        assert_near(flux("--tag outlet --clip-plane 0,1,0,0.25"), -0.25);
        assert_near(flux("--tag inlet --step 1"), -10.0);
    }
}

#[test]
fn a_patch_seeds_traces_by_its_name() {
    let folder = Folder::new();
    write_all(&folder, &typed(TYPED));
    let command = "trace . --field U --seed-boundary outlet --seed-count 1";
    let printed = run(&folder, command).unwrap();
    assert!((printed["traces"][0]["seed"][0].as_f64().unwrap() - 3.0).abs() < 1e-3, "{printed}");
}

#[test]
fn comments_may_stand_within_a_list() {
    let files =
        edited("points", "(2.5 0.5 0.5)", "// the centre (of the last cube)\n(2.5 /**/ 0.5 0.5)");
    assert_size(&*read(write_all(&Folder::new(), &files)), 3, CELL_COUNT, 3.0);
}

#[test]
fn long_lists_are_read_in_order_by_many_threads() {
    // Enough cells and bytes for several chunks of each: a row of cubes.
    const COUNT: usize = 20_000;
    let ring = |k: usize| [0, 1, 2, 3].map(|corner| 4 * k + corner);
    let mut faces: Vec<[usize; 4]> = (1..=COUNT).map(ring).collect();
    let mut owners: Vec<usize> = (0..COUNT).collect();
    for cell in 0..COUNT {
        let [near, far] = [ring(cell), ring(cell + 1)];
        faces.extend((0..4).map(|k| [near[k], near[(k + 1) % 4], far[(k + 1) % 4], far[k]]));
        owners.extend([cell; 4]);
    }
    faces.push([0, 3, 2, 1]);
    owners.push(0);
    let points: Vec<Point> =
        (0..4 * (COUNT + 1)).map(|k| [(k / 4) as f64, CUBE[k % 4][0], CUBE[k % 4][1]]).collect();
    let neighbours: Vec<usize> = (1..COUNT).collect();
    let folder = Folder::new();
    let assert_row = || {
        let mesh = read(folder.path(""));
        assert_eq!(elements(&*mesh).len(), COUNT);
        for element in elements(&*mesh) {
            assert_near(element.centre()[0], element.index() as f64 + 0.5);
        }
    };

    let write = |name: &str, entries: Vec<String>| {
        folder.file(name, format!("{}\n(\n{}\n)\n", entries.len(), entries.join("\n")));
    };
    write("points", points.iter().map(|[x, y, z]| format!("({x} {y} {z})")).collect());
    write("faces", faces.iter().map(|[a, b, c, d]| format!("4({a} {b} {c} {d})")).collect());
    write("owner", owners.iter().map(usize::to_string).collect());
    write("neighbour", neighbours.iter().map(usize::to_string).collect());
    write("boundary", Vec::new());
    assert_row();

    // With a header, text of this size is parsed without being held in memory.
    let with_header = |name: &str, edit: fn(String) -> String| {
        let body = edit(std::fs::read_to_string(folder.path(name)).unwrap());
        folder.file(name, format!("FoamFile {{ format ascii; class list; }}\n{body}\n// ** //\n"));
    };
    with_header("points", |body| body.replace('\n', "\r\n"));
    with_header("faces", |body| body);
    with_header("owner", |body| body.replace("(\n", "(").replace("\n)", ")"));
    with_header("neighbour", |body| body.replace("\n9000\n", "\n9000 // 7\n"));
    assert_row();
    let owner = std::fs::read_to_string(folder.path("owner")).unwrap();
    folder.file("owner", owner.replacen("\n9000\n", "\n", 1));
    assert_refused(&folder.path(""), &["owner", "announces"]);

    // Binary files of this size are read in place. These do not state the width of their labels.
    let list = |count: usize, bytes: Vec<u8>| {
        [format!("\n{count}\n(").as_bytes(), &bytes, b")\n"].concat()
    };
    let labels = |labels: &[usize]| {
        list(labels.len(), labels.iter().flat_map(|&label| (label as i64).to_le_bytes()).collect())
    };
    let write = |name: &str, class: &str, body: &[u8]| {
        let header = format!("FoamFile {{ format binary; class {class}; }}");
        folder.file(name, [header.as_bytes(), body, b"// The end\n"].concat());
    };
    let coordinates = points.as_flattened().iter().flat_map(|x| x.to_le_bytes());
    let offsets: Vec<usize> = (0..=faces.len()).map(|face| 4 * face).collect();
    write("points", "vectorField", &list(points.len(), coordinates.collect()));
    write("faces", "faceCompactList", &[labels(&offsets), labels(faces.as_flattened())].concat());
    write("owner", "labelList", &labels(&owners));
    write("neighbour", "labelList", &labels(&neighbours));
    assert_row();
    write("owner", "labelList", &labels(&owners)[..100_000]);
    assert_refused(&folder.path(""), &["owner, byte", "cut off"]);
}
