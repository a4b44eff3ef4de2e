//! Adapters and displays: choosing them, and going on when they fail.

use std::process::{Command, Stdio};

use crate::desktop::{Desktop, wait_until};
use crate::window::{picture, saved, share_differing};
use crate::{folder, run, vinea};

#[test]
fn the_doctor_lists_adapters_of_which_one_can_be_chosen() {
    let folder = folder();
    let doctor = |variable: &str, value: &str, status| {
        let mut command = vinea(folder.path(), "doctor");
        command.env(variable, value).env_remove("XDG_RUNTIME_DIR");
        run(command, status)
    };
    let (report, said) = doctor("VINEA_ADAPTER", "ON GL", 0);
    assert!(report.contains(" on vulkan: ") && report.contains("display   none"), "{report}");
    assert!(report.contains(" on gl, which has drawn a test picture"), "{report}");
    assert_eq!(said, "");
    let (_, said) = doctor("VINEA_ADAPTER", "abacus", 1);
    assert!(said.contains(r#"no graphics adapter is called "abacus"; there are"#), "{said}");
    let (_, said) = doctor("WGPU_BACKEND", "vulcan", 1);
    assert!(said.contains(r#"WGPU_BACKEND is "vulcan", but"#) && !said.contains("Mesa"), "{said}");
}

#[test]
fn a_lost_device_is_made_anew_with_the_scene_kept() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu --level 0.4 --compute gpu"));
    desktop.act("key c");
    let scene = saved(&desktop, folder.path());
    let before = picture(&desktop, &scene);
    desktop.click(desktop.find("File"));
    desktop.click(desktop.find("menu Restart graphics"));
    desktop.logged("said The graphics device has been restarted");
    assert_eq!(desktop.count("drawing with"), 2);
    assert_eq!(share_differing(&before, &picture(&desktop, &scene)), 0.0);
    desktop.act("key ctrl+z");
    assert!(saved(&desktop, folder.path()).clips.is_empty() && desktop.count("WARN") == 0);
}

#[test]
fn the_window_is_resized_while_another_thread_draws() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu"));
    desktop.on_window("windowsize --sync -- 660 480");
    desktop.settle();
    desktop.dialog("ctrl+m", "orbit.apng");
    let mut resizings = 0;
    wait_until("the movie", || {
        resizings += 1;
        desktop.on_window(&format!("windowsize --sync -- {} 480", 700 + resizings % 2 * 40));
        desktop.count("said Saved") + desktop.count("WARN") > 0
    });
    assert!(resizings > 1 && desktop.count("WARN") == 0);
}

#[test]
fn a_stale_wayland_display_hides_no_x_display() {
    let folder = folder();
    let mut command = vinea(folder.path(), "cube.vtu");
    command.env("XDG_RUNTIME_DIR", folder.path()).env("WAYLAND_DISPLAY", "gone");
    assert_eq!(Desktop::new(command).logged("the window is on "), "X11");

    let mut command = vinea(folder.path(), "cube.vtu");
    command.env("XDG_RUNTIME_DIR", folder.path()).env("WAYLAND_DISPLAY", "gone");
    assert!(run(command, 1).1.contains(r#"the Wayland display "gone" does not answer"#));
}

#[test]
fn the_window_opens_on_wayland_under_its_own_name() {
    let folder = folder();
    // It gets no renderer, since that of weston 10 crashes at times while the desktop fades in.
    let mut weston = Command::new("weston");
    weston.args(["--backend=headless-backend.so", "--socket=test", "--no-config"]);
    weston.arg("--idle-time=0");
    weston.env("XDG_RUNTIME_DIR", folder.path()).stdout(Stdio::null()).stderr(Stdio::null());
    let mut weston = weston.spawn().expect("weston is installed by scripts/test");
    let outcome = std::panic::catch_unwind(|| {
        wait_until("weston", || folder.path().join("test").exists());
        let mut command = vinea(folder.path(), "cube.vtu");
        command.env("XDG_RUNTIME_DIR", folder.path()).env("WAYLAND_DISPLAY", "test");
        // With this, the requests to the compositor are logged.
        command.env("WAYLAND_DEBUG", "client");
        let desktop = Desktop::launch(command);
        desktop.logged("refined, current");
        assert_eq!(desktop.logged("the window is on "), "Wayland");
        assert!(desktop.logged("set_app_id").contains("vinea"));
        assert_eq!(desktop.count("WARN"), 0);
    });
    weston.kill().unwrap();
    weston.wait().unwrap();
    outcome.unwrap();
}
