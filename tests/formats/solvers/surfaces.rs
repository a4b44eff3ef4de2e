//! STL, PLY and OBJ.

use super::*;

const TRIANGLES: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

pub fn text_stl() -> String {
    let solid = |(name, corners): (&str, [usize; 3])| {
        let vertex = |k: usize| format!("vertex {:.1} {:.1} 0.5\n", CUBE[k][0], CUBE[k][1]);
        let vertices = corners.map(vertex).concat();
        format!(
            "solid {name}\nfacet normal 0 0 1\nouter loop\n{vertices}endloop\nendfacet\nendsolid\n"
        )
    };
    ["inlet", "far wall"].into_iter().zip(TRIANGLES).map(solid).collect()
}

pub fn binary_stl() -> Vec<u8> {
    let mut bytes = format!("{:80}\x02\0\0\0", "solid but binary").into_bytes();
    for corners in TRIANGLES {
        bytes.extend([0; 12]);
        bytes.extend(corners.iter().flat_map(|&k| CUBE[k]).flat_map(|x| (x as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

fn distinct_vertices(mesh: &dyn Mesh3d) -> usize {
    let all = elements(mesh);
    let indices = all.iter().flat_map(|element| element.vertex_indices());
    indices.collect::<std::collections::BTreeSet<_>>().len()
}

#[test]
fn stl_triangles_share_their_corners_and_solids_are_regions() {
    let (text, _) = read_text("a.stl", text_stl());
    let (binary, _) = read_text("no extension", binary_stl());
    for mesh in [&text, &binary] {
        assert_size(&**mesh, 2, 2, 1.0);
        assert_eq!(distinct_vertices(&**mesh), 4);
    }
    assert_regions(&*text, &[("inlet", 1), ("far wall", 1)]);
}

#[test]
fn binary_stl_is_checked_against_its_count() {
    let mut bytes = binary_stl();
    bytes[83] = 0x7f;
    assert_text_refused("a.stl", &bytes, &["byte 80", "only 2 follow"]);
    bytes[80..84].copy_from_slice(&[1, 0, 0, 0]);
    assert_warned(&read_text("a.stl", bytes).1, "beyond the announced count, left out: 1");
}

const PLY_HEADER: &str = "comment a square and a flag
element vertex 5
property float x
property float y
property float z
property double heat
property uchar red
property uchar green
property uchar blue
element face 2
property list uchar int vertex_indices
property short part
element edge 1
property int vertex1
property int vertex2
end_header
";
const PLY_FACES: [&[i32]; 2] = [&[0, 1, 2, 3], &[0, 1, 4]];

pub fn text_ply() -> String {
    let vertex = |p: &Point| format!("{} {} {} {} 255 0 7\n", p[0], p[1], p[2], heat(*p)[0]);
    let vertices: String = CUBE[..5].iter().map(vertex).collect();
    format!("ply\nformat ascii 1.0\n{PLY_HEADER}{vertices}4 0 1 2 3 -1\n3 0 1 4 -1\n2 4\n")
}

pub fn binary_ply(big: bool) -> Vec<u8> {
    let order = if big { "big" } else { "little" };
    let mut bytes = format!("ply\nformat binary_{order}_endian 1.0\n{PLY_HEADER}").into_bytes();
    let mut put = |little: &[u8]| {
        if big { bytes.extend(little.iter().rev()) } else { bytes.extend(little) }
    };
    for &point in &CUBE[..5] {
        point.iter().for_each(|&x| put(&(x as f32).to_le_bytes()));
        put(&heat(point)[0].to_le_bytes());
        [255, 0, 7].iter().for_each(|&colour| put(&[colour]));
    }
    for face in PLY_FACES {
        put(&[face.len() as u8]);
        face.iter().for_each(|vertex| put(&vertex.to_le_bytes()));
        put(&(-1_i16).to_le_bytes());
    }
    [2, 4_i32].iter().for_each(|vertex| put(&vertex.to_le_bytes()));
    bytes
}

#[test]
fn ply_reads_alike_in_all_encodings() {
    for bytes in [text_ply().into(), binary_ply(false), binary_ply(true)] {
        let (mesh, _) = read_text("a.ply", bytes);
        assert_size(&*mesh, 2, 2, 1.5);
        assert_size(&*mesh, 1, 1, 3_f64.sqrt());
        assert_field(&*mesh, "heat", heat);
        assert_field(&*mesh, "RGB", |_| [255.0, 0.0, 7.0]);
        let parts = on_elements(&*mesh, "part");
        assert!(parts[..2] == [-1.0; 2] && parts[2].is_nan());
    }
}

#[test]
fn ply_may_hold_strips_or_only_points() {
    let file = |more: &str, data: &str| {
        let head = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n";
        read_text("a.ply", format!("{head}{more}end_header\n0 0 1 0 0 1 1 1\n{data}")).0
    };
    let strips = "element tristrips 1\nproperty list int int vertex_indices\n";
    assert_size(&*file(strips, "8 0 1 2 3 -1 0 1 3"), 2, 3, 1.5);
    assert_eq!(elements(&*file("", "")).len(), 4);
}

#[test]
fn surfaces_that_vinea_writes_come_back() {
    let velocity = |p: Point| [p[1], -p[0]];
    let triangles = TRIANGLES.map(|corners| corners.map(|k| k as u32)).into();
    let surface =
        vinea::extract::Surface::new(CUBE[..4].into(), triangles, vec![], vec![]).unwrap();
    let values = CUBE[..4].iter().flat_map(|&point| velocity(point)).collect();
    let surface = surface.with_point_data("u", 2, values).unwrap();
    let folder = Folder::new();
    for name in ["a.stl", "a.ply"] {
        io::write_surface(folder.path(name), &surface).unwrap();
        assert_size(&*read(folder.path(name)), 2, 2, 1.0);
    }
    assert_field(&*read(folder.path("a.ply")), "u", velocity);
}

pub const OBJ: &str = "# A square, a triangle and a line
mtllib a.mtl
v 0 0 0
v 1 0 0
v 1 1 0
v 0 1 0
vt 0.5 0.5
vn 0 0 1
g floor
f 1/1/1 2/1/1 3//1 \\
4
v 0 0 1.5
g flag
f 1 2 -1
g
l 1 4 3
";

#[test]
fn obj_has_groups_and_counts_backwards_too() {
    let (mesh, _) = read_text("a.obj", OBJ);
    assert_size(&*mesh, 2, 2, 1.75);
    assert_size(&*mesh, 1, 2, 2.0);
    assert_regions(&*mesh, &[("flag", 1), ("floor", 1)]);
    assert_text_refused("a.obj", OBJ.replace("-1", "-6"), &["line 14", "vertex -6"]);
}

#[test]
fn a_long_row_of_ply_does_not_shift_the_next() {
    let text = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n\
                element face 1\nproperty list uchar int vertex_indices\nend_header\n\
                0 0 9\n2 0 9\n0 3\n3 0 1 2\n";
    let (mesh, warnings) = read_text("a.ply", text);
    assert_size(&*mesh, 2, 1, 3.0);
    assert_warned(&warnings, "more numbers than properties, cut short: 2");
}
