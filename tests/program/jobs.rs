//! An engineer's everyday jobs, done in the window and judged by their numbers.

use std::path::Path;

use vinea::grid::{ArrayField, Structured};
use vinea::scene::{Content, Scene};

use crate::desktop::{Desktop, Display, eventually, wait_until};
use crate::movies::probed;
use crate::window::saved;
use crate::{colourful, folder, read_png, vinea, write_cube};

fn is_near(value: f64, expected: f64) -> bool {
    (value - expected).abs() <= 1e-4 * expected.abs().max(1e-6)
}

/// A cantilever of length 1 that sags by 0.001 x and stretches by 0.0005 x, under a stress along it
/// of 6e6 (1 − x).
fn write_beam(path: &Path) {
    let along = || (0..11 * 9).map(|node| f64::from(node % 11) / 10.0);
    let displacement = along().flat_map(|x| [5e-4 * x, 0.0, -1e-3 * x]);
    let stress = along().flat_map(|x| [6e6 * (1.0 - x), 0.0, 0.0, 0.0, 0.0, 0.0]);
    let beam = Structured::uniform([11, 3, 3], [0.0, -0.05, -0.05], [0.1, 0.05, 0.05]).unwrap();
    let beam =
        beam.with_array(ArrayField::on_vertices("displacement", 3, Vec::from_iter(displacement)));
    let beam =
        beam.unwrap().with_array(ArrayField::on_vertices("stress", 6, Vec::from_iter(stress)));
    vinea::io::write(path, &beam.unwrap(), None).unwrap();
}

/// Three tetrahedra in the groups "plate", "bolt" and "nut", of which the last is a sliver, and a face
/// of the bolt in the group "load".
const GROUPS: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n4\n2 50 \"load\"\n3 10 \"plate\"\n3 30 \"bolt\"\n3 40 \"nut\"\n$EndPhysicalNames
$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 1 1\n6 0.3 0.3 -0.02\n$EndNodes
$Elements\n4\n21 2 2 50 1 3 4 5\n11 4 2 10 1 1 2 3 4\n12 4 2 30 2 2 3 4 5\n13 4 2 40 3 1 3 2 6\n$EndElements\n";

#[test]
fn a_flow_is_cut_and_gets_a_level_and_streamlines_which_lose_nothing() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu"));
    let surface = saved(&desktop, folder.path()).layers.remove(0);
    // With no cut the surface makes way, and comes back as it was.
    desktop.press(&["Isosurface", "Remove Isosurface", "Clip", "Isosurface"]);
    desktop.enter("Level 0", "0.25");
    desktop.press(&["Streamlines"]);
    desktop.catch_up();
    desktop.screenshot("1-flow");
    desktop.dialog("ctrl+p", "flow.png");

    let scene = saved(&desktop, folder.path());
    assert_eq!((&scene.layers[0], scene.layers.len(), scene.clips.len()), (&surface, 3, 1));
    assert!(
        matches!(&scene.layers[1].content, Content::Isosurface { levels, .. } if levels == &[0.25])
    );
    assert!(scene.layers[1..].iter().all(|layer| !layer.clipped));
    let path = folder.path().join("flow.png");
    wait_until("the picture", || path.exists());
    assert!(colourful(&read_png(path).1) > 0.15);
}

#[test]
fn a_warped_structure_is_read_at_its_true_places() {
    let folder = folder();
    write_beam(&folder.path().join("beam.vtu"));
    let desktop = Desktop::new(vinea(folder.path(), "beam.vtu"));
    desktop.press(&["Warp", "Colour", "field mises(stress)", "Add", "menu Maximum and minimum"]);
    desktop.press(&["Plot", "menu Along a line", "Add a curve"]);
    desktop.enter("Plot title", "Along the axis");
    desktop.expect("plot title", "Along the axis");
    let (header, rows) = desktop.saved_plot("401 rows, 2 curves", &folder.path().join("axis.csv"));
    assert_eq!(header, "distance,x,y,z,mises(stress),|displacement|");
    for (number, row) in rows.iter().enumerate() {
        let x = number as f64 / 400.0;
        let expected = [x, x, 0.0, 0.0, 6e6 * (1.0 - x), 1e-3 * 1.25f64.sqrt() * x];
        assert!(row.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{row:?}");
    }
    desktop.screenshot("2-structure");

    // The picture's middle is on the beam, which sags there by more than its half height.
    desktop.click(desktop.find("picture"));
    let point = desktop.numbers("Point", |point| point.len() == 3);
    assert!(point[1].abs().max(point[2].abs()) == 0.05, "{point:?}");
    desktop.numbers("mises(stress)", |value| (value[0] - 6e6 * (1.0 - point[0])).abs() < 1e3);
    desktop.screenshot("2-inspector");
    let scene = saved(&desktop, folder.path());
    assert_eq!(scene.warp.unwrap().factor, 100.0);
    assert!(scene.layers.iter().any(|layer| !layer.warped && layer.content == Content::outline()));
}

#[test]
fn a_series_is_played_plotted_over_time_and_filmed() {
    let folder = folder();
    for step in 1..=3 {
        write_cube(&folder.path().join(format!("run_{step}.vtu")), f64::from(step));
    }
    let desktop = Desktop::new(vinea(folder.path(), "run_1.vtu run_2.vtu run_3.vtu"));
    desktop.press(&["Over all steps", "Loop", "Play"]);
    desktop.click(desktop.find("picture"));
    let height = desktop.numbers("Point", |point| point.len() == 3)[2];
    desktop.numbers("z", |value| (value[0] - 3.0 * height).abs() < 1e-3);
    desktop.press(&["Plot over time"]);
    let (header, rows) = desktop.saved_plot("3 rows, 1 curves", &folder.path().join("point.csv"));
    assert_eq!(header, "step,x,y,z,z");
    assert!(rows.iter().all(|row| is_near(row[4], (row[0] + 1.0) * row[3])), "{rows:?}");

    desktop.press(&["Plot", "menu A measurement over time"]);
    desktop.screenshot("3-series");
    desktop.press(&["Hide At a point"]);
    desktop.expect("plot title", "Mean of z");
    let (header, rows) = desktop.saved_plot("3 rows, 1 curves", &folder.path().join("mean.csv"));
    assert_eq!(header, "step,Mean of z");
    assert!(rows.iter().all(|row| is_near(row[1], (row[0] + 1.0) / 2.0)), "{rows:?}");

    desktop.dialog("ctrl+p", "run.mp4");
    assert!(eventually("the refusal", || desktop.reading("problem")).contains("Save movie"));
    desktop.press(&["answer Cancel", "File", "menu Save movie…"]);
    desktop.screenshot("3-movie");
    desktop.name_file("run.apng");
    let path = folder.path().join("run.apng");
    wait_until("the movie", || path.exists());
    assert!(probed(&path).ends_with(",3"));
    let scene = saved(&desktop, folder.path());
    assert!(scene.step == 2 && scene.scales[0].all_steps);
}

#[test]
fn groups_keep_their_colours_when_hidden_and_the_worst_element_is_found() {
    let folder = folder();
    std::fs::write(folder.path().join("parts.msh"), GROUPS).unwrap();
    let desktop = Desktop::new(vinea(folder.path(), "parts.msh"));
    let colour = |group: &str| eventually(group, || desktop.reading(&format!("colour of {group}")));
    let colours = ["plate", "bolt", "load"].map(colour);
    assert!(colours[0] != colours[1] && colours[1] != colours[2] && colours[0] != colours[2]);
    desktop.expect("group plate", "true");
    desktop.press(&["group plate"]);
    desktop.expect("group plate", "false");
    desktop.catch_up();
    assert_eq!(["plate", "bolt", "load"].map(colour), colours);
    assert_eq!(saved(&desktop, folder.path()).submesh.regions, ["bolt", "nut", "load"]);
    desktop.screenshot("4-groups");

    desktop.press(&["Show all groups", "Add", "menu Worst elements"]);
    desktop.enter("Number value", "1");
    let note =
        eventually("the note", || desktop.reading("note").filter(|note| !note.contains("11")));
    assert!(note.contains("13"), "{note}");
    desktop.screenshot("4-worst");
}

#[test]
fn a_flat_result_is_panned_by_a_drag_and_has_coordinate_axes() {
    let folder = folder();
    let heat = (0..21 * 11).map(|node| f64::from(node % 21 * (node / 21)));
    let plate = Structured::uniform([21, 11, 1], [0.0; 3], [0.1; 3]).unwrap();
    let plate = plate.with_array(ArrayField::on_vertices("heat", 1, Vec::from_iter(heat))).unwrap();
    vinea::io::write(folder.path().join("plate.vtu"), &plate, None).unwrap();
    let desktop = Desktop::new(vinea(folder.path(), "plate.vtu"));
    let before = saved(&desktop, folder.path());
    desktop.screenshot("5-flat");
    desktop.drag(1, desktop.find("picture"), [80, 0]);
    let [start, panned] =
        [&before, &saved(&desktop, folder.path())].map(|scene| scene.camera.unwrap());
    let shift = 80.0 * start.height / f64::from(before.size.unwrap()[1]);
    assert!(before.ticks && is_near(start.target[0] - panned.target[0], shift), "{panned:?}");
    assert_eq!((panned.azimuth, panned.elevation), (start.azimuth, 90.0));

    desktop.act("keydown ctrl");
    desktop.drag(1, desktop.find("picture"), [0, -50]);
    desktop.act("keyup ctrl");
    assert_eq!(saved(&desktop, folder.path()).camera.unwrap().elevation, 70.0);
    desktop.press(&["Previous view"]);
    assert_eq!(saved(&desktop, folder.path()).camera, Some(panned));
}

#[test]
fn a_cut_is_measured_while_it_is_dragged() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu --clip-plane 1,0,0,0.5"));
    desktop.press(&["Measure"]);
    desktop.expect("Area", "1");
    desktop.expect("Mean", "0.5");
    desktop.press(&["Measured", "field Formula"]);
    desktop.write("vec(3*x*y, x, 0)");
    desktop.expect("Flux", "0.75");

    let [x, y] = desktop.point_at("clip knob 0");
    let [tip_x, tip_y] = desktop.find("clip knob 1");
    desktop.act("mousedown 1");
    desktop.act(&format!("mousemove {} {}", (x + tip_x) / 2, (y + tip_y) / 2));
    desktop.act(&format!("mousemove {tip_x} {tip_y}"));
    // The button is still down. The mean's second component is where the cut is.
    desktop.numbers("Mean", |mean| mean.len() == 3 && mean[1] > 0.6);
    desktop.catch_up();
    let place = desktop.numbers("Mean", |mean| mean[1] > 0.6)[1];
    desktop.numbers("Flux", |flux| is_near(flux[0], 1.5 * place));
    desktop.act("mouseup 1");
    desktop.screenshot("7-measure");
    assert!(is_near(crate::window::plane(&saved(&desktop, folder.path())).1, place));
}

#[test]
fn a_scene_is_undone_saved_and_reopened_and_never_lost_unasked() {
    let folder = folder();
    write_beam(&folder.path().join("beam.vtu"));
    let start = || {
        let mut command = vinea(folder.path(), "cube.vtu");
        command.env("XDG_STATE_HOME", folder.path());
        Desktop::new(command)
    };
    let mut desktop = start();
    desktop.press(&["Clip", "Measure", "Plot", "menu Along a line", "Remove Along a line", "Undo"]);
    desktop.expect("plot size", "401 rows, 1 curves");
    // Reading the files again is no reason to forget the edits.
    desktop.act("key ctrl+r");
    wait_until("the files", || desktop.count("opened a scene") == 2);
    desktop.dialog("ctrl+o", "beam.vtu");
    desktop.find("answer Don't save");
    desktop.screenshot("8-question");
    desktop.press(&["answer Don't save", "Info"]);
    desktop.expect("Elements", "40, in 3D");
    desktop.press(&["Undo"]);
    desktop.expect("Elements", "512, in 3D");

    desktop.act("key ctrl+q");
    desktop.press(&["answer Cancel", "File", "menu Quit", "answer Save…"]);
    desktop.find("file name");
    desktop.act("type --delay 0 work");
    desktop.display.xdotool("key Return");
    assert_eq!(desktop.output(), "");
    drop(desktop);
    assert_eq!(Scene::load(folder.path().join("work.toml")).unwrap().clips.len(), 1);

    let mut desktop = start();
    desktop.press(&["File", "menu Open recent"]);
    desktop.find("recent beam.vtu");
    desktop.screenshot("8-recent");
    desktop.press(&["recent work.toml"]);
    desktop.expect("plot size", "401 rows, 1 curves");
    desktop.expect("Area", "1");
    desktop.display.xdotool("key ctrl+q");
    assert_eq!(desktop.output(), "");
}

#[test]
fn a_click_on_a_compared_data_set_reads_that_one() {
    let folder = folder();
    write_cube(&folder.path().join("other.vtu"), 3.0);
    let arguments = "cube.vtu --compare other.vtu --arrange side-by-side --view -90,90";
    let desktop = Desktop::new(vinea(folder.path(), arguments));
    let [x, y] = desktop.find("picture");
    let width = saved(&desktop, folder.path()).size.unwrap()[0] as i32;
    desktop.click([x + width / 5, y]);
    desktop.expect("z", "3");
    desktop.screenshot("compared");
}

#[test]
fn a_solver_is_measured_and_plotted_step_by_step() {
    let folder = folder();
    let desktop = Desktop::new(crate::example("heat", folder.path(), "--steps 100000000"));
    desktop.press(&["Pause"]);
    desktop.settle();
    desktop.press(&["Measure", "Over time"]);
    for rows in 1..=3 {
        desktop.expect("plot size", &format!("{rows} rows, 1 curves"));
        desktop.press(&["One step"]);
    }
    desktop.screenshot("solver");
    let (header, rows) = desktop.saved_plot("4 rows, 1 curves", &folder.path().join("mean.csv"));
    assert!(header.starts_with("time,Mean of "), "{header}");
    assert!(rows.is_sorted_by(|a, b| a[0] < b[0]));
    desktop.numbers("Mean", |mean| is_near(mean[0], rows[3][1]));
}

#[test]
fn a_threshold_that_leaves_nothing_is_undone() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu"));
    desktop.press(&["section Threshold", "Keep by", "field z"]);
    desktop.enter("From value", "2");
    desktop.catch_up();
    desktop.press(&["Undo", "Within Any node"]);
    let threshold = saved(&desktop, folder.path()).submesh.threshold.unwrap();
    assert_eq!((threshold.min, threshold.any_vertex), (None, true));
}

#[test]
fn every_tool_is_in_reach_at_640_by_480_and_at_200_percent() {
    let folder = folder();
    write_cube(&folder.path().join("later.vtu"), 2.0);
    for scale in [1, 2] {
        let mut command = vinea(folder.path(), "cube.vtu later.vtu");
        command.env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        let desktop = Desktop::on(Display::of_size([640 * scale, 480 * scale]), command);
        let near_the_edge = 600 * scale as i32;
        eventually("the full width", || {
            desktop.place_of("Help").filter(|at| at[0] > near_the_edge)
        });
        let toolbar = [
            "Side panel",
            "File",
            "Undo",
            "Redo",
            "Clip",
            "Slice",
            "Isosurface",
            "Streamlines",
            "Warp",
            "Plot",
            "Measure",
            "Info",
            "Fit",
            "Look along X",
            "Look along Y",
            "Look along Z",
            "Orthographic",
            "Handles",
            "Theme",
            "Help",
        ];
        let places = toolbar.map(|control| desktop.find(control)[0] / scale as i32);
        assert!(places.is_sorted_by(|left, right| right - left >= 18), "{places:?}");

        desktop.press(&["Clip", "Plot", "menu Along a line"]);
        desktop.expect("plot size", "401 rows, 1 curves");
        desktop.screenshot(&format!("small-{scale}"));
        desktop.press(&["section View", "Legends", "File", "menu Save movie…"]);
        desktop.screenshot(&format!("small-dialog-{scale}"));
        desktop.press(&["answer Cancel"]);
        assert!(!saved(&desktop, folder.path()).legends);
    }
}
