//! Comparing results in the window, and its ruler, copies and stretched axes.

use vinea::grid::{ArrayField, Structured};
use vinea::scene::{Arrangement, Content, Symmetry};

use crate::desktop::Desktop;
use crate::window::{picture, saved};
use crate::{colourful, folder, vinea};

#[test]
fn two_results_on_different_meshes_are_compared() {
    let folder = folder();
    let folder = folder.path();
    let thrice =
        ArrayField::on_vertices("z", 1, Vec::from_iter((0..64).map(|i| f64::from(i / 16))));
    let coarse = Structured::uniform([4; 3], [0.0; 3], [1.0 / 3.0; 3]).unwrap();
    vinea::io::write(folder.join("coarse.vtu"), &coarse.with_array(thrice).unwrap(), None).unwrap();
    std::fs::write(folder.join("damaged.vtu"), "<VTKFile").unwrap();

    let desktop = Desktop::new(vinea(folder, "cube.vtu"));
    desktop.press(&["File", "menu Compare with…"]);
    desktop.name_file("coarse.vtu");
    desktop.expect("Show", "Side by side");
    let scene = saved(&desktop, folder);
    assert_eq!(scene.compared[0].files, [folder.join("coarse.vtu")]);
    // Only the second cube, on the right, reaches the yellow at the top of their one scale.
    let width = scene.size.unwrap()[0] as usize;
    let pixels = picture(&desktop, &scene);
    let is_yellow = |pixel: &[u8]| pixel[0] > 190 && pixel[1] > 170 && pixel[2] < 70;
    let yellow = pixels.chunks(3).enumerate().filter(|(_, pixel)| is_yellow(pixel));
    let columns = Vec::from_iter(yellow.map(|(pixel, _)| pixel % width));
    assert!(columns.len() > 5000 && columns.iter().all(|&x| x > 2 * width / 5));
    desktop.screenshot("6-side-by-side");

    desktop.press(&["A − B", "Measure"]);
    desktop.expect("Show", "Only A");
    desktop.expect("Mean", "-1");
    desktop.expect("Range", "-2 to 0");
    desktop.screenshot("6-difference");
    let scene = saved(&desktop, folder);
    assert_eq!(scene.layers[0].colour, vinea::scene::Colour::Field("A.z - B.z".into()));

    // A file that cannot be read spoils nothing, and each step can be undone.
    desktop.press(&["Data set"]);
    desktop.name_file("damaged.vtu");
    desktop.logged("damaged.vtu");
    desktop.press(&["Remove C"]);
    desktop.expect("Mean", "-1");
    desktop.press(&["Undo"; 4]);
    desktop.expect("Show", "Side by side");
    desktop.press(&["Show", "Overlaid", "Data set B"]);
    let scene = saved(&desktop, folder);
    assert_eq!((scene.arrangement, scene.layers[0].data_set), (Arrangement::Overlaid, Some('B')));
    desktop.press(&["Undo"; 3]);
    let scene = saved(&desktop, folder);
    assert!(scene.compared.is_empty() && colourful(&picture(&desktop, &scene)) > 0.15);
}

#[test]
fn a_model_is_mirrored_stretched_and_measured_with_a_ruler() {
    let folder = folder();
    let folder = folder.path();
    let desktop = Desktop::new(vinea(folder, "cube.vtu --view -90,90 --orthographic"));
    desktop.press(&["Measure", "section Symmetry", "Add mirror"]);
    desktop.expect("Volume", "2");
    desktop.press(&["Stop measuring", "section View"]);
    desktop.enter("Stretch y", "1.5");
    desktop.press(&["Add", "menu Ruler"]);
    desktop.expect("Length", "2");

    // Dragged near a corner of the top, an end snaps to it.
    desktop.settle();
    let [left, right] = ["layer knob 2", "layer knob 3"].map(|knob| desktop.find(knob));
    desktop.drag(1, right, [-4, 4 - (right[0] - left[0]) * 3 / 8]);
    desktop.numbers("Length", |length| (length[0] - 4.5f64.sqrt()).abs() < 1e-6);
    desktop.screenshot("ruler-and-mirror");
    let scene = saved(&desktop, folder);
    assert_eq!(scene.symmetries, [Symmetry::mirror([1.0, 0.0, 0.0], 0.0)]);
    assert_eq!(scene.stretch, [1.0, 1.5, 1.0]);
    assert_eq!(scene.layers[1].content, Content::ruler([-1.0, 0.5, 0.5], [1.0, 1.0, 1.0]));
}
