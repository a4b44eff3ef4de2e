//! Every kind of layer leaves Vinea the same by every way: the library, `extract`, a solver's
//! frames, the window's export and the picture.

use std::path::Path;

use vinea::embed::{Monitor, MonitorOptions};
use vinea::index::Indexed;
use vinea::pipeline::{Pipeline, Snapshot};
use vinea::scene::Scene;

use crate::desktop::{Desktop, eventually, wait_until};
use crate::{read_png, run, vinea};

/// At least one layer of each kind, with settings that the renderer applies as well as others.
const LAYERS: &[&str] = &[
    r#"content = { kind = "surface" }"#,
    r#"content = { kind = "surface", whole_elements = true }"#,
    r#"content = { kind = "slice", cut = { kind = "ball", centre = [0.0, 0.0, 0.0], radius = 0.9 } }"#,
    r#"clipped = false, content = { kind = "isosurface", of = { field = "z" }, levels = [0.3, 0.6] }"#,
    r#"content = { kind = "volume", of = { field = "z" }, min = 0.2, max = 0.45 }"#,
    r#"width = 0.6, content = { kind = "volume-rendering", of = { field = "z" }, opacities = [[0.0, 1.0]], resolution = 24 }"#,
    r#"shrink = 0.7, content = { kind = "shrunken" }"#,
    r#"content = { kind = "traces", of = { field = "swirl" }, seeds = { kind = "auto", count = 5 } }"#,
    r#"content = { kind = "trails", of = { field = "swirl" }, seeds = { kind = "auto", count = 90 } }"#,
    r#"width = 0.7, content = { kind = "glyphs", of = { field = "swirl" }, count = 60 }"#,
    r#"content = { kind = "glyphs", of = { field = "swirl" }, count = 30, on_cuts = true }"#,
    r#"content = { kind = "tracery", order = "forward", solid = true }"#,
    r#"shrink = 0.5, content = { kind = "tracery" }"#,
    r#"content = { kind = "outline" }"#,
    r#"content = { kind = "lower-elements" }"#,
    r#"content = { kind = "worst-elements", of = { field = "x + y / 9 + z / 3" }, count = 9 }"#,
    r#"content = { kind = "extremes", of = { field = "x + y + 3 * z" } }"#,
    r#"content = { kind = "ruler", from = [0.0, 0.0, 0.0], to = [0.0, 1.0, 1.0] }"#,
];

const SIDE: usize = 200;

const VIEW: &str = "version = 1
size = [200, 200]
legends = false
axes = false
camera = { target = [0.5, 0.5, 0.5], height = 2.2, azimuth = 30.0, elevation = 20.0 }";

const CLIPS: &str = r#"clips = [
    { cut = { kind = "plane", normal = [1.0, 0.2, 0.0], distance = 0.8 } },
    { cut = { kind = "ball", centre = [0.7, 1.0, 1.0], radius = 0.45 } },
]"#;

/// A folder with `mesh.vtk`, a cube of 64 hexahedra with a flap of one quadrilateral, and a scene
/// `N.toml` for each of the layers.
fn scenes() -> tempfile::TempDir {
    let mut points: Vec<[f64; 3]> =
        (0..125).map(|i| [i % 5, i / 5 % 5, i / 25].map(|k| f64::from(k) / 4.0)).collect();
    points.extend([[0.25, -0.3, 0.0], [0.0, -0.3, 0.0]]);
    let rows = |row: &dyn Fn([f64; 3]) -> String| -> String {
        points.iter().map(|&point| row(point) + "\n").collect()
    };
    let mut cells = String::new();
    for first in (0..64).map(|i| i % 4 + 5 * (i / 4 % 4) + 25 * (i / 16)) {
        let corners = [0, 1, 6, 5, 25, 26, 31, 30].map(|offset| (first + offset).to_string());
        cells += &format!("8 {}\n", corners.join(" "));
    }
    let mesh = format!(
        "# vtk DataFile Version 3.0\nflap\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 127 double\n{}\
         CELLS 65 581\n{cells}4 0 1 125 126\nCELL_TYPES 65\n{}9\n\
         POINT_DATA 127\nSCALARS z double\nLOOKUP_TABLE default\n{}VECTORS swirl double\n{}",
        rows(&|[x, y, z]| format!("{x} {y} {z}")),
        "12\n".repeat(64),
        rows(&|[_, _, z]| z.to_string()),
        rows(&|[x, y, _]| format!("{} {} 0.05", 0.5 - y, x - 0.5)),
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mesh.vtk"), mesh).unwrap();
    for (number, layer) in LAYERS.iter().enumerate() {
        let scene = format!(
            "{VIEW}\n{CLIPS}\ninput = {{ files = [\"mesh.vtk\"] }}\n\
             layers = [{{ colour = {{ kind = \"field\", field = \"z\" }}, {layer} }}]"
        );
        std::fs::write(folder.path().join(format!("{number}.toml")), scene).unwrap();
    }
    folder
}

/// Writes the library's export of a scene, and returns the file's bytes.
fn exported(folder: &Path, number: usize) -> Vec<u8> {
    let scene = Scene::load(folder.join(format!("{number}.toml"))).unwrap();
    let mesh =
        vinea::io::open(&scene.input.files[0], &Default::default()).unwrap().mesh(0).unwrap();
    let export = Pipeline::new()
        .export(Snapshot::of(&Indexed::new(&*mesh)), &scene, &Default::default())
        .unwrap();
    assert!(!export.surface().is_empty(), "{}", LAYERS[number]);
    let path = folder.join(format!("{number}.vtp"));
    vinea::io::write_surface(&path, &export.surface()).unwrap();
    std::fs::read(path).unwrap()
}

/// The corners of each cell of a file.
fn cells(path: &Path) -> Vec<Vec<[f64; 3]>> {
    let mesh = vinea::io::open(path, &Default::default()).unwrap().mesh(0).unwrap();
    let mut cells = Vec::new();
    vinea::mesh::for_each_element(&*mesh, |element| cells.push(element.points().to_vec()));
    cells
}

/// Which pixels of a picture are not its white background.
fn covered(path: &Path) -> Vec<bool> {
    read_png(path).1.chunks(3).map(|pixel| pixel.iter().any(|&channel| channel < 245)).collect()
}

/// How many pixels of `picture` are covered with none of `other` covered within two pixels, which
/// allows for lines of another width.
fn unmatched(picture: &[bool], other: &[bool]) -> usize {
    let near = |at: usize| at.saturating_sub(2)..=(at + 2).min(SIDE - 1);
    let is_matched =
        |pixel: usize| near(pixel / SIDE).any(|y| near(pixel % SIDE).any(|x| other[y * SIDE + x]));
    (0..SIDE * SIDE).filter(|&pixel| picture[pixel] && !is_matched(pixel)).count()
}

#[test]
fn there_is_a_sample_of_every_kind() {
    let unknown = Scene::from_toml("version = 1\nlayers = [{ content = { kind = \"?\" } }]");
    let message = unknown.unwrap_err().to_string();
    let (_, known) = message.split_once("expected one of ").unwrap();
    for kind in known.split(", ").map(|name| name.trim_matches('`')) {
        let sample = format!("content = {{ kind = \"{kind}\"");
        assert!(LAYERS.iter().any(|layer| layer.contains(&sample)), "no sample of {kind}");
    }
}

#[test]
fn extract_and_a_solver_write_what_the_library_exports() {
    let folder = scenes();
    let folder = folder.path();
    let source = vinea::io::open(folder.join("mesh.vtk"), &Default::default()).unwrap();
    for (number, layer) in LAYERS.iter().enumerate() {
        let expected = exported(folder, number);
        run(vinea(folder, &format!("extract {number}.toml --only shown -o extract.vtp")), 0);
        // The command adds all fields, so its geometry is compared.
        let is_same =
            cells(&folder.join("extract.vtp")) == cells(&folder.join(format!("{number}.vtp")));
        assert!(is_same, "extract: {layer}");

        let scene = Scene::load(folder.join(format!("{number}.toml"))).unwrap();
        let options =
            MonitorOptions::default().scene(scene).frames(folder).every(1).with_extracts();
        Monitor::new(options).unwrap().show(&*source.mesh(0).unwrap()).unwrap();
        assert!(
            std::fs::read(folder.join("frame_0000.vtp")).unwrap() == expected,
            "solver: {layer}"
        );
    }
}

#[test]
fn the_window_writes_what_the_library_exports() {
    let folder = scenes();
    let desktop = Desktop::new(vinea(folder.path(), "mesh.vtk"));
    for (number, layer) in LAYERS.iter().enumerate() {
        let opened = desktop.count("opened a scene");
        desktop.dialog("ctrl+o", &format!("{number}.toml"));
        wait_until("the scene", || desktop.count("opened a scene") > opened);
        let frames = desktop.count("frame in");
        desktop.act("mousemove_relative 1 0");
        let is_drawn = || {
            desktop.count("frame in") > frames && desktop.logged("frame in").ends_with("current")
        };
        wait_until("its picture", is_drawn);
        let name = format!("window{number}.vtp");
        desktop.dialog("ctrl+e", &name);
        let written = eventually(&name, || std::fs::read(folder.path().join(&name)).ok());
        assert!(written == exported(folder.path(), number), "{layer}");
    }
}

#[test]
fn a_picture_of_the_export_covers_what_the_picture_of_the_scene_does() {
    let folder = scenes();
    let folder = folder.path();
    let plain = r#"layers = [{ content = { kind = "surface" } }, { content = { kind = "lower-elements" } }]"#;
    std::fs::write(folder.join("plain.toml"), format!("{VIEW}\n{plain}")).unwrap();
    for (number, layer) in LAYERS.iter().enumerate() {
        exported(folder, number);
        run(vinea(folder, &format!("render {number}.toml -o shown.png")), 0);
        run(vinea(folder, &format!("render {number}.vtp --scene plain.toml -o exported.png")), 0);
        let [shown, exported] =
            ["shown.png", "exported.png"].map(|name| covered(&folder.join(name)));
        let size = exported.iter().filter(|&&is_covered| is_covered).count();
        let [missing, extra] = [unmatched(&shown, &exported), unmatched(&exported, &shown)];
        // The faded ends of trails are not seen, nor is the shaft of a very short arrow.
        assert!(
            size > 100 && missing + extra <= size / 25,
            "{layer}: {missing}, {extra} of {size}"
        );
    }
}
