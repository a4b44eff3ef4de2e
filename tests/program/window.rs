//! The viewer, worked with the mouse and the keys, and judged by what it saves and shows.

use std::path::Path;

use vinea::scene::{Content, Cut, Scene, Selection};

use crate::desktop::{Desktop, eventually, wait_until};
use crate::{colourful, folder, read_png, run, vinea, write_cube};

/// Saves the scene through the dialog, and reads it.
pub fn saved(desktop: &Desktop, folder: &Path) -> Scene {
    let path = (0..)
        .map(|number| folder.join(format!("s{number}.toml")))
        .find(|path| !path.exists())
        .unwrap();
    desktop.dialog("ctrl+shift+s", path.file_name().unwrap().to_str().unwrap());
    eventually("the scene file", || Scene::load(&path).ok())
}

pub fn plane(scene: &Scene) -> ([f64; 3], f64) {
    let Cut::Plane { normal, distance } = scene.clips[0].cut else { panic!("no plane") };
    (normal, distance)
}

/// The picture as it is on the screen, which it shares with the panels to its left and above.
pub fn picture(desktop: &Desktop, scene: &Scene) -> Vec<u8> {
    desktop.act("mousemove 5 795");
    desktop.settle();
    let [[x, y], size] =
        [desktop.find("picture").map(|c| c as f64), scene.size.unwrap().map(f64::from)];
    desktop.display.pixels(
        [(x - size[0] / 2.0 - 0.01).round() as usize, (y - size[1] / 2.0 - 0.01).round() as usize],
        size.map(|side| side as usize),
    )
}

pub fn share_differing(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).filter(|(a, b)| a.abs_diff(**b) > 24).count() as f64 / a.len() as f64
}

#[test]
fn the_camera_follows_the_mouse_and_an_idle_window_draws_nothing() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu"));
    let camera = || saved(&desktop, folder.path()).camera.unwrap();
    let start = camera();
    let [x, y] = desktop.find("picture");
    desktop.drag(1, [x, y], [100, 50]);
    let turned = camera();
    assert_eq!(
        (turned.azimuth - start.azimuth, turned.elevation - start.elevation, turned.target),
        (-40.0, 20.0, start.target)
    );

    desktop.act("key z");
    let above = camera();
    let [_, height] = saved(&desktop, folder.path()).size.unwrap();
    desktop.drag(3, [x, y], [height as i32 / 10, 0]);
    let panned = camera();
    assert!(
        above.elevation == 90.0
            && (above.target[0] - panned.target[0] - 0.1 * above.height).abs() < 0.01,
        "{panned:?}"
    );
    desktop.act(&format!("mousemove {} {y} click 4", x + 200));
    desktop.settle();
    let zoomed = camera();
    assert!(
        zoomed.height < 0.95 * panned.height && zoomed.target[0] > panned.target[0] + 0.01,
        "{zoomed:?}"
    );
    desktop.act(&format!("mousemove {x} {y} click --repeat 2 --delay 10 1"));
    assert!((camera().target[2] - 1.0).abs() < 1e-9);

    desktop.act("mousemove 1270 790");
    desktop.settle();
    let frames = desktop.count("frame in");
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert_eq!(desktop.count("frame in"), frames);
}

#[test]
fn a_plane_and_a_level_are_dragged_undone_saved_and_reloaded() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu"));
    desktop.click(desktop.find("Clip"));
    let tip = desktop.find("clip knob 1");
    let knob = desktop.find("clip knob 0");
    desktop.drag(1, knob, [tip[0] - knob[0], tip[1] - knob[1]]);
    let (normal, distance) = plane(&saved(&desktop, folder.path()));
    assert!(normal == [1.0, 0.0, 0.0] && (0.6..0.75).contains(&distance), "{normal:?} {distance}");

    let tip = desktop.find("clip knob 1");
    let knob = desktop.find("clip knob 0");
    desktop.drag(1, tip, [knob[0] - tip[0] + 2, knob[1] - 64 - tip[1]]);
    assert_eq!(plane(&saved(&desktop, folder.path())).0, [0.0, 0.0, 1.0]);
    desktop.act("key ctrl+z");

    desktop.click(desktop.find("Isosurface"));
    desktop.drag(1, desktop.find("histogram"), [70, 0]);
    // Without the surface, this scene looks quite unlike the first that was saved.
    desktop.click(desktop.find("Hide Surface"));
    desktop.act("key h");
    let scene = saved(&desktop, folder.path());
    let Content::Isosurface { levels, .. } = &scene.layers[1].content else {
        panic!("no isosurface")
    };
    assert!(plane(&scene) == (normal, distance) && (0.72..0.78).contains(&levels[0]), "{levels:?}");

    let shown = picture(&desktop, &scene);
    run(vinea(folder.path(), "render --scene s2.toml -o s2.png"), 0);
    let (size, rendered) = read_png(folder.path().join("s2.png"));
    assert!(
        Some(size) == scene.size
            && colourful(&shown) > 0.02
            && share_differing(&shown, &rendered) < 0.002
    );

    desktop.dialog("ctrl+o", "s0.toml");
    assert!(share_differing(&picture(&desktop, &scene), &shown) > 0.05);
    desktop.dialog("ctrl+o", "s2.toml");
    assert_eq!(share_differing(&picture(&desktop, &scene), &shown), 0.0);
}

#[test]
fn a_click_inspects_an_element_and_pictures_and_geometry_are_saved() {
    let folder = folder();
    let mut command = vinea(folder.path(), "cube.vtu --view -90,90 --orthographic");
    command.env("WGPU_BACKEND", "gl");
    let desktop = Desktop::new(command);
    let [x, y] = desktop.find("picture");
    desktop.click([x + 20, y - 20]);
    assert!(desktop.logged("picked ").starts_with(&format!("Some(({}, [", 4 + 8 * (4 + 8 * 7))));
    desktop.settle();
    desktop.click(desktop.find("Focus on its neighbourhood"));
    let scene = saved(&desktop, folder.path());
    assert_eq!(
        scene.layers[1].content,
        Content::shrunken(Selection::Neighbourhood { element: 484, depth: 2 })
    );

    desktop.dialog("ctrl+p", "shot");
    desktop.dialog("ctrl+e", "near");
    wait_until("both files", || {
        ["shot.png", "near.vtp"].iter().all(|name| folder.path().join(name).exists())
    });
    let (size, pixels) = read_png(folder.path().join("shot.png"));
    assert!(size == scene.size.unwrap().map(|side| 2 * side) && colourful(&pixels) > 0.05);
    assert!(
        run(vinea(folder.path(), "info near.vtp"), 0)
            .0
            .contains(&format!("area      {}", 19.0 * 6.0 / 100.0))
    );
}

#[test]
fn a_changed_file_reloads_and_a_bad_one_or_a_resize_loses_nothing() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu --level 0.5"));
    let scene = saved(&desktop, folder.path());
    let before = picture(&desktop, &scene);
    write_cube(&folder.path().join("cube.vtu"), 4.0);
    desktop.logged("said Reloaded");
    let after = picture(&desktop, &scene);
    assert!(share_differing(&before, &after) > 0.02);

    std::fs::write(folder.path().join("bad.vtu"), "<VTKFile type=\"UnstructuredGrid\">\n<Unstruc")
        .unwrap();
    desktop.dialog("ctrl+o", "bad.vtu");
    assert!(desktop.logged("bad.vtu").contains("line 2"));
    assert!(share_differing(&after, &picture(&desktop, &scene)) > 0.001);
    desktop.act("key Escape");

    for command in [
        "windowsize --sync -- 660 420",
        "windowunmap --sync",
        "windowmap --sync",
        "windowsize --sync -- 1280 800",
        "windowfocus --sync",
    ] {
        desktop.on_window(command);
    }
    assert_eq!(share_differing(&after, &picture(&desktop, &scene)), 0.0);
    assert_eq!(saved(&desktop, folder.path()), scene);
}

#[test]
fn every_layer_can_be_added_and_a_series_plays() {
    let folder = folder();
    write_cube(&folder.path().join("later.vtu"), 2.0);
    let mut desktop = Desktop::new(vinea(folder.path(), "cube.vtu later.vtu"));
    for name in [
        "Slice",
        "Isovolume",
        "Volume rendering",
        "Shrunken elements",
        "Streamlines",
        "Trails",
        "Glyphs",
        "Tracery",
        "Outline",
    ] {
        desktop.press(&["Add", &format!("menu {name}")]);
        desktop.find(&format!("entry {name}"));
        desktop.act("key ctrl+z");
    }
    desktop.click(desktop.find("Loop"));
    desktop.click(desktop.find("Play"));
    desktop.settle();
    let scene = saved(&desktop, folder.path());
    assert_eq!((scene.step, scene.layers.len(), desktop.count("WARN")), (1, 1, 0));
    desktop.display.xdotool("key ctrl+q");
    assert_eq!(desktop.output(), "");
}

#[test]
fn a_normal_can_be_typed_through_zero() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu --clip-plane 1,0,0,0.5"));
    desktop.click(desktop.find("Normal x"));
    for key in ["0", "Tab", "1", "Tab", "0", "Return"] {
        desktop.act(&format!("key {key}"));
    }
    assert_eq!(plane(&saved(&desktop, folder.path())).0, [0.0, 1.0, 0.0]);
}

#[test]
fn an_opacity_curve_is_dragged_on_the_histogram() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu --volume-rendering"));
    let scene = saved(&desktop, folder.path());
    let before = picture(&desktop, &scene);
    // The middle of the histogram lies well above the usual curve, so a press there makes a knob.
    desktop.drag(1, desktop.find("histogram"), [-70, -60]);
    let Content::VolumeRendering { opacities, .. } =
        &saved(&desktop, folder.path()).layers[1].content
    else {
        panic!("no volume rendering")
    };
    let &[.., [value, opacity]] = &opacities[..] else { panic!("no curve") };
    assert!(opacities.len() == 6 && (0.2..0.3).contains(&value) && opacity == 1.0, "{opacities:?}");
    assert!(share_differing(&before, &picture(&desktop, &scene)) > 0.02);
}
