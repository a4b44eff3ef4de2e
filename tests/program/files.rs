//! How files get into the window and out: dialogs, the reader's options and the information panel.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use vinea::scene::Scene;

use crate::desktop::{Desktop, wait_until};
use crate::window::saved;
use crate::{folder, vinea};

/// One cell of 2 × 1 × 1 as a Plot3D grid, and a function file that numbers its corners.
const GRID: &str = "1\n2 2 2\n0 2 0 2 0 2 0 2\n0 0 1 1 0 0 1 1\n0 0 0 0 1 1 1 1\n";
const FUNCTION: &str = "1\n2 2 2 1\n1 2 3 4 5 6 7 8\n";

#[test]
fn a_solution_is_attached_to_a_grid_and_the_information_panel_lists_it() {
    let folder = folder();
    std::fs::write(folder.path().join("wing.xyz"), GRID).unwrap();
    std::fs::write(folder.path().join("wing.f"), FUNCTION).unwrap();
    let desktop = Desktop::new(vinea(folder.path(), "wing.xyz"));
    desktop.screenshot("grid");
    desktop.press(&["Attach a solution…"]);
    desktop.name_file("wing.f");
    desktop.press(&["Info"]);
    desktop.expect("range of Function0", "1 to 8");
    desktop.expect("Volume", "2");
    desktop.expect("X", "0 to 2");
    desktop.screenshot("information");
    let scene = saved(&desktop, folder.path());
    assert!(scene.input.solution.is_some() && scene.layers[0].colour != Default::default());
}

#[test]
fn a_file_that_cannot_be_read_offers_the_readers_options() {
    let folder = folder();
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    std::fs::write(folder.path().join("triangle.txt"), triangle).unwrap();
    let desktop = Desktop::launch(vinea(folder.path(), "triangle.txt --format stl"));
    desktop.press(&["Reader options…", "Format", "obj"]);
    desktop.press(&["answer Read", "Info"]);
    desktop.expect("Area", "0.5");
}

#[test]
fn saving_asks_for_a_name_only_while_the_scene_has_no_file() {
    let folder = folder();
    let mut desktop = Desktop::new(vinea(folder.path(), "cube.vtu"));
    let clips_in = |name| Scene::load(folder.path().join(name)).ok().map(|scene| scene.clips.len());
    desktop.dialog("ctrl+s", "first");
    wait_until("the first file", || clips_in("first.toml") == Some(0));
    desktop.act("key c");
    desktop.act("key ctrl+s");
    wait_until("its clip", || clips_in("first.toml") == Some(1));

    desktop.dialog("ctrl+shift+s", "second");
    desktop.act("key c");
    desktop.press(&["File"]);
    desktop.screenshot("file-menu");
    desktop.press(&["menu Quit"]);
    desktop.point_at("answer Save");
    desktop.display.xdotool("click 1");
    assert_eq!(desktop.output(), "");
    assert_eq!(["first.toml", "second.toml"].map(clips_in), [Some(1), Some(2)]);
}

/// `rfd` turns to the program `zenity` where no portal answers, so a script of that name stands in for
/// the system's dialog.
#[test]
fn the_systems_dialog_is_used_and_ours_when_that_fails() {
    let folder = folder();
    let zenity = folder.path().join("zenity");
    let chosen = folder.path().join("chosen");
    std::fs::write(&zenity, format!("#!/bin/sh\necho '{}'\n", chosen.display())).unwrap();
    std::fs::set_permissions(&zenity, PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = vinea(folder.path(), "cube.vtu");
    let no_bus = format!("unix:path={}", folder.path().join("no-bus").display());
    command.env("XDG_CURRENT_DESKTOP", "test").env_remove("SSH_CONNECTION");
    command.env("DBUS_SESSION_BUS_ADDRESS", no_bus).env("PATH", folder.path());
    let desktop = Desktop::new(command);
    let appears = |path: &Path| wait_until("the file", || path.exists());

    desktop.act("key ctrl+s");
    appears(&chosen.with_extension("toml"));
    desktop.press(&["Picture", "Half"]);
    desktop.screenshot("picture-options");
    desktop.press(&["answer Save…"]);
    appears(&chosen.with_extension("png"));

    // The system's dialog has not asked about a file whose extension was added afterwards.
    desktop.act("key ctrl+shift+s");
    desktop.find("answer Replace");
    desktop.press(&["answer Cancel"]);

    std::fs::remove_file(zenity).unwrap();
    desktop.dialog("ctrl+shift+s", "own");
    appears(&folder.path().join("own.toml"));
}
