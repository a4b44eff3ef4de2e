//! `vinea convert`.

use std::process::Command;

use crate::*;

/// The exit status and the messages.
fn convert(options: &[&str], paths: &[&Path]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vinea"));
    let output = command.arg("convert").args(options).args(paths).output().unwrap();
    assert!(output.stdout.is_empty());
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_step_is_written_and_losses_are_told() {
    let (folder, input) = (Folder::new(), fixture("data-4.1.msh"));
    let (status, messages) = convert(&[], &[&input, &folder.path("a.tas")]);
    assert!(
        status == 0
            && messages.contains("\"heat\" is left out")
            && messages.contains("first of 2 steps"),
        "{messages}"
    );
    assert_eq!(tagged_faces(&*read(folder.path("a.tas")), 3).len(), 4);
    assert_eq!(convert(&["--step", "1", "--to", "vtk"], &[&input, &folder.path("a")]).0, 0);
    assert_field(&*read(folder.path("a")), "heat", |point| heat(point).map(|heat| 2.0 * heat));
    assert_eq!(convert(&[], &[&fixture("box.vts"), &folder.path("a.fdiffb")]).0, 0);
    assert_field(&*read(folder.path("a.fdiffb")), "heat", heat);
}

#[test]
fn bad_input_and_bad_usage_have_their_statuses_and_write_nothing() {
    let (folder, input) = (Folder::new(), fixture("cube.mesh"));
    let (damaged, output) = (folder.file("cut.msh", &gmsh::SQUARE[..60]), folder.path("a.vtu"));
    let (status, messages) = convert(&[], &[&damaged, &output]);
    assert!(status == 1 && messages.contains("cut.msh, line 7, in $Nodes"), "{messages}");
    assert_eq!(convert(&[], &[&input]).0, 2);
    assert_eq!(convert(&["--to", "vtu"], &[&input, &input, &damaged]).0, 2);
    assert!(!output.exists() && std::fs::read(damaged).unwrap().len() == 60);
}
