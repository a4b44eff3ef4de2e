//! Movies from the command line.

use std::path::Path;
use std::process::Command;

use crate::{folder, read_png, run, vinea, write_cube};

/// The width, the height and the number of frames, as a player finds them.
pub fn probed(path: &Path) -> String {
    let mut ffprobe = Command::new("ffprobe");
    ffprobe.args(["-v", "error", "-count_frames", "-of", "csv=p=0"]);
    ffprobe.args(["-show_entries", "stream=width,height,nb_read_frames"]).arg(path);
    run(ffprobe, 0).0.trim().into()
}

#[test]
fn steps_sweeps_particles_and_orbits_make_movies_in_each_format() {
    let folder = folder();
    write_cube(&folder.path().join("later.vtu"), 2.0);
    for (motion, name, expected) in [
        ("later.vtu --all-steps", "steps.gif", "121,80,2"),
        ("--level 0.2 --sweep 0.2,3", "sweep.apng", "121,80,3"),
        ("--trails swirl --frames 4 --transparent", "drift.gif", "121,80,4"),
        // A name that ffmpeg would take for an option or a protocol is only a name.
        ("--orbit 5 --fps 5", "./-i:turn.mp4", "122,80,5"),
    ] {
        run(vinea(folder.path(), &format!("render cube.vtu {motion} --size 121x80 -o {name}")), 0);
        assert_eq!(probed(&folder.path().join(name)), expected, "{name}");
    }
    let mut bare = vinea(folder.path(), "render cube.vtu --orbit 2 -o no.mp4");
    bare.env("PATH", folder.path());
    assert!(run(bare, 1).1.contains("needs the program ffmpeg"));
    assert!(!folder.path().join("no.mp4").exists());
}

#[test]
fn an_orbit_goes_once_round_and_keeps_the_mesh_in_the_picture() {
    let folder = folder();
    let arguments = "render cube.vtu --view 0,20 --bare --size 90x90 --quality draft";
    run(vinea(folder.path(), &format!("{arguments} --orbit 8 -o turn.png")), 0);
    let frames =
        Vec::from_iter((0..8).map(|n| read_png(folder.path().join(format!("turn_000{n}.png"))).1));
    let differing =
        |a: &[u8], b: &[u8]| a.iter().zip(b).filter(|(a, b)| a.abs_diff(**b) > 9).count();
    // A cube that is coloured by height looks the same after a quarter of a turn.
    assert!(differing(&frames[0], &frames[2]) < 50 && differing(&frames[0], &frames[1]) > 1000);
    for frame in &frames {
        assert!(frame[..270].iter().chain(&frame[89 * 270..]).all(|&byte| byte == 255));
    }
}
