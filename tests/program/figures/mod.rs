//! What a scene can add to a picture: marks, rulers, categories, axes, copies and other data sets.

mod compared;
mod numbers;
mod symmetric;

use std::path::Path;

use serde_json::{Value, json};
use vinea::grid::{ArrayField, Structured};

use crate::{folder, read_png, run, vinea, write_cube};

const WHITE: [u8; 3] = [255; 3];

/// From straight above, with x to the right.
const ABOVE: &str = "--view -90,90 --orthographic --no-depth-cues";

/// What `render` has drawn and said.
struct Figure {
    size: [usize; 2],
    bytes: Vec<u8>,
    legends: Value,
    notes: String,
}

impl Figure {
    /// Also saves the scene as `figure.toml`.
    #[track_caller]
    fn of(folder: &Path, arguments: &str) -> Self {
        let output = "--size 400x300 --quality draft --json --save-scene figure.toml -o figure.png";
        let (report, notes) = run(vinea(folder, &format!("render {arguments} {output}")), 0);
        let (size, bytes) = read_png(folder.join("figure.png"));
        let legends = serde_json::from_str::<Value>(&report).unwrap()["legends"].take();
        Self { size: size.map(|side| side as usize), bytes, legends, notes }
    }

    fn at(&self, [x, y]: [usize; 2]) -> [u8; 3] {
        self.bytes.as_chunks().0[y * self.size[0] + x]
    }

    fn places(&self, is_wanted: impl Fn([u8; 3]) -> bool) -> Vec<[usize; 2]> {
        let all =
            (0..self.bytes.len() / 3).map(|pixel| [pixel % self.size[0], pixel / self.size[0]]);
        all.filter(|&place| is_wanted(self.at(place))).collect()
    }

    /// The lowest and the highest x and y of the pixels that are not background.
    fn extent(&self) -> [[usize; 2]; 2] {
        extent(&self.places(|pixel| pixel != WHITE))
    }

    /// Checks that the saved scene alone gives the same picture.
    #[track_caller]
    fn assert_saved(&self, folder: &Path) {
        assert!(Self::of(folder, "figure.toml").bytes == self.bytes);
    }
}

fn extent(places: &[[usize; 2]]) -> [[usize; 2]; 2] {
    [0, 1].map(|axis| {
        let along = || places.iter().map(|place| place[axis]);
        [along().min().unwrap(), along().max().unwrap()]
    })
}

fn is_near(a: [u8; 3], b: [u8; 3]) -> bool {
    (0..3).all(|k| a[k].abs_diff(b[k]) <= 8)
}

fn is_vivid(pixel: [u8; 3]) -> bool {
    pixel.iter().max().unwrap() - pixel.iter().min().unwrap() > 40
}

/// The first result that a command prints as JSON.
#[track_caller]
fn result(folder: &Path, arguments: &str) -> Value {
    let (report, _) = run(vinea(folder, &format!("{arguments} --json")), 0);
    serde_json::from_str::<Value>(&report).unwrap()["results"][0].take()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} for {expected}");
}

/// The value of a formula at a point.
#[track_caller]
fn probe(folder: &Path, arguments: &str) -> Value {
    let (report, _) = run(vinea(folder, &format!("probe {arguments} --json")), 0);
    serde_json::from_str::<Value>(&report).unwrap()["samples"][0]["value"][0].take()
}

/// Writes a grid from the origin, with the field `f`.
fn write_grid(path: &Path, size: [usize; 3], spacing: [f64; 3], f: impl Fn([f64; 3]) -> f64) {
    let place = |i: usize| [i % size[0], i / size[0] % size[1], i / size[0] / size[1]];
    let point = |i: usize| [0, 1, 2].map(|axis| place(i)[axis] as f64 * spacing[axis]);
    let values = Vec::from_iter((0..size.iter().product()).map(point).map(f));
    let grid = Structured::uniform(size, [0.0; 3], spacing).unwrap();
    let grid = grid.with_array(ArrayField::on_vertices("f", 1, values)).unwrap();
    vinea::io::write(path, &grid, None).unwrap();
}

/// Three quadrilaterals in a row, in groups whose numbers lie far apart. The last is a trapezium.
const GROUPS: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n3\n2 10 \"plate\"\n2 30 \"bolt\"\n2 70000 \"nut\"\n$EndPhysicalNames
$Nodes\n8\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 4 0 0\n5 0 1 0\n6 1 1 0\n7 2 1 0\n8 3 1 0\n$EndNodes
$Elements\n3\n11 3 2 10 1 1 2 6 5\n12 3 2 30 2 2 3 7 6\n13 3 2 70000 3 3 4 8 7\n$EndElements\n";

#[test]
fn a_warp_moves_the_marks_but_not_their_figures_or_the_undeformed_outline() {
    let folder = folder();
    let folder = folder.path();
    let warp = "cube.vtu --define w=vec(x,0) --warp w,2 --field x+y+z";
    let marked = Figure::of(folder, &format!("{warp} --mark max,min --undeformed {ABOVE}"));
    assert!(marked.notes.contains("max 3 at (1, 1, 1)"), "{}", marked.notes);
    assert!(marked.notes.contains("min 0 at (0, 0, 0)"), "{}", marked.notes);
    marked.assert_saved(folder);

    // The outline has the cube's twelve edges, and the mark is on the corner that has moved.
    assert_near(
        &result(folder, "extract figure.toml --only shown -o all.vtp")["length"],
        12.0,
        1e-12,
    );
    let mut scene = vinea::scene::Scene::load(folder.join("figure.toml")).unwrap();
    scene.layers.remove(0);
    scene.save(folder.join("marks.toml")).unwrap();
    run(vinea(folder, "extract marks.toml --only shown -o marks.vtp"), 0);
    let (info, _) = run(vinea(folder, "info marks.vtp --json"), 0);
    assert_near(&serde_json::from_str::<Value>(&info).unwrap()["bounds"][1][0], 3.0, 1e-12);

    let has_caption = |figure: &Figure| figure.extent()[1][0] < 25;
    assert!(has_caption(&Figure::of(folder, &format!("{warp} {ABOVE} --zoom 0.3"))));
    assert!(!has_caption(&Figure::of(folder, "cube.vtu --colour-by none --zoom 0.3")));
    let clipped = Figure::of(folder, "cube.vtu --field x+y+z --clip-plane 1,0,0,0.3 --mark max");
    assert!(clipped.notes.contains("max 2.3 at (0.3, 1, 1)"), "{}", clipped.notes);
}

#[test]
fn one_range_serves_all_steps_under_a_title_of_the_users() {
    let folder = folder();
    let folder = folder.path();
    for (step, strength) in [1.0, -4.0, 2.0].into_iter().enumerate() {
        write_cube(&folder.join(format!("run{step}.vtu")), strength);
    }
    let series = "run0.vtu run1.vtu run2.vtu --field z";
    assert_eq!(Figure::of(folder, series).legends, json!([{ "title": "z", "range": [0.0, 1.0] }]));
    let all = Figure::of(folder, &format!("{series} --range-of-all-steps --legend-title Height"));
    assert_eq!(all.legends, json!([{ "title": "Height", "range": [-4.0, 2.0] }]));
    assert_eq!(Figure::of(folder, "figure.toml --step 2").legends, all.legends);
}

#[test]
fn a_group_has_its_name_and_keeps_its_colour_when_others_are_hidden() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("groups.msh"), GROUPS).unwrap();
    let colours = [[78, 121, 167], [242, 142, 44], [225, 87, 89]];
    for field in ["", "--field region"] {
        let all = Figure::of(folder, &format!("groups.msh {field}"));
        assert_eq!(all.legends[0]["categories"], json!(["plate", "bolt", "nut"]));
        for colour in colours {
            assert!(all.places(|pixel| is_near(pixel, colour)).len() > 2000);
        }
        let alone = Figure::of(folder, &format!("groups.msh {field} --region nut"));
        assert!(is_near(alone.at([200, 150]), colours[2]));
    }
}

#[test]
fn the_worst_elements_are_named_as_their_file_numbers_them() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("groups.msh"), GROUPS).unwrap();
    let worst = Figure::of(folder, "groups.msh --worst 2");
    let expected = "lowest scaled_jacobian: element 13: 0.707, element 11: 1\n";
    assert!(worst.notes.contains(expected), "{}", worst.notes);
    let trapezium = "extract groups.msh --only shrunken --worst 1 --shrink 0 --field aspect_ratio";
    assert_near(&result(folder, trapezium)["area"], 1.5, 1e-12);
}

#[test]
fn a_long_mesh_keeps_clear_of_the_colour_bar_in_a_small_picture() {
    let folder = folder();
    let bar = format!("cube.vtu --field x/5000 --stretch 20,1,1 {ABOVE}");
    let with_legend = Figure::of(folder.path(), &bar);
    let bare = Figure::of(folder.path(), &format!("{bar} --bare"));
    let [[_, right_end], _] = bare.extent();
    // The labels of a bar, such as "150e-6", reach 70 pixels in from the picture's side.
    assert!((250..330).contains(&right_end), "{right_end}");
    let beyond_the_end = |figure: &Figure| figure.at([right_end + 2, 150]);
    assert_eq!(beyond_the_end(&with_legend), WHITE);
}

#[test]
fn stored_colours_are_shown_by_their_luminance_in_greys() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let corners = "v 0 0 0 0 0 1\nv 1 0 0 0 1 0\nv 0 1 0 1 0 0\n";
    std::fs::write(folder.join("painted.obj"), format!("{corners}f 1 2 3\n")).unwrap();
    let painted = Figure::of(folder, "painted.obj");
    assert_eq!(painted.legends[0]["title"], "luminance(RGB)");
    assert_near(&painted.legends[0]["range"][0], 0.0722, 1e-6);
    assert_near(&painted.legends[0]["range"][1], 0.7152, 1e-6);
    assert!(painted.places(is_vivid).is_empty());
}

#[test]
fn a_threshold_can_keep_an_element_for_any_of_its_vertices() {
    let folder = folder();
    let volume = |more: &str| {
        let arguments = format!("measure cube.vtu --field z --threshold z,0.2,0.55 {more}");
        result(folder.path(), &arguments)["measure"].take()
    };
    assert_near(&volume(""), 0.25, 1e-12);
    assert_near(&volume("--any-vertex"), 0.5, 1e-12);
}

#[test]
fn a_flat_mesh_has_ticks_at_round_coordinates() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_grid(&folder.join("flat.vtu"), [5, 3, 1], [0.5; 3], |[x, ..]| x);
    let figure = Figure::of(folder, "flat.vtu --colour-by none --style patches");
    figure.assert_saved(folder);
    let grey = figure.at([200, 150]);
    let row = Vec::from_iter((0..400).filter(|&x| figure.at([x, 150]) == grey));
    let bottom = (0..300).rfind(|&y| figure.at([200, y]) == grey).unwrap();
    // The ticks hang from an axis a few pixels below the mesh, at x = 0, 0.5, 1, 1.5 and 2.
    let ticks = (row[0] - 2..400).filter(|&x| figure.at([x, bottom + 7])[0] < 215);
    let ticks = Vec::from_iter(ticks);
    let ticks = Vec::from_iter(ticks.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]));
    assert_eq!(ticks.len(), 5, "{ticks:?}");
    for (number, tick) in ticks.into_iter().enumerate() {
        assert!(tick.abs_diff(row[0] + number * row.len() / 4) <= 2, "tick {number} at {tick}");
    }
}

#[test]
fn a_ruler_gives_its_length_and_a_long_title_stays_beside_the_mesh() {
    let folder = folder();
    let folder = folder.path();
    let figure = Figure::of(folder, "cube.vtu --ruler 0,0,1,0.3,0.4,1");
    assert!(figure.notes.contains("the ruler is 0.5 long"), "{}", figure.notes);
    figure.assert_saved(folder);

    let title = "W".repeat(200);
    let small = Figure::of(folder, &format!("cube.vtu {ABOVE} --zoom 0.01 --legend-title {title}"));
    let text = small.places(|pixel| pixel != WHITE);
    let text = Vec::from_iter(text.into_iter().filter(|&[_, y]| y < 100));
    assert!(extent(&text)[0][0] > 280);
}

#[test]
fn a_seed_outside_the_mesh_puts_no_invalid_colour_on_the_legend() {
    let folder = folder();
    let figure =
        Figure::of(folder.path(), "cube.vtu --streamlines swirl --seed 0.7,0.5,0.1 --seed 9,9,9");
    assert!(!figure.places(is_vivid).is_empty());
    assert!(figure.places(|pixel| is_near(pixel, [255, 0, 200])).is_empty());
}

#[test]
fn a_stretch_changes_the_picture_and_no_coordinate() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_grid(&folder.join("sea.vtu"), [3, 3, 3], [500.0, 500.0, 5.0], |[x, ..]| x);
    let side = "sea.vtu --stretch 1,1,50 --view -90,0 --orthographic --bare";
    let whole = Figure::of(folder, side);
    whole.assert_saved(folder);
    let [[left, right], [top, bottom]] = whole.extent();
    assert!((right - left).abs_diff(2 * (bottom - top)) <= 3);
    assert_near(&result(folder, "measure figure.toml --field f")["measure"], 1e7, 1e-6);

    // Of the front, this plane keeps the half below the diagonal, and this ball a fifth.
    let covered = |figure: &Figure| figure.places(|pixel| pixel != WHITE).len() as f64;
    for (clip, kept) in [("plane 1,0,100,1000", 0.5), ("ball 0,0,0,200 --invert", 0.2)] {
        let clipped = Figure::of(folder, &format!("{side} --clip-{clip}"));
        assert!((covered(&clipped) / covered(&whole) - kept).abs() < 0.02, "{clip}");
    }
}
