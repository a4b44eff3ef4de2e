//! Finding, writing and opening the files of a test.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use vinea::io::{self, Options, Source};
use vinea::mesh::SharedMesh;

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/files").join(name)
}

/// The fixtures whose names begin with `prefix`, of which there must be `count`.
pub fn fixtures(prefix: &str, count: usize) -> Vec<PathBuf> {
    let all = std::fs::read_dir(fixture("")).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = all.filter(|path| name(path).starts_with(prefix)).collect();
    paths.sort();
    assert_eq!(paths.len(), count);
    paths
}

pub fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

/// A temporary folder, whose name has a blank and letters beyond ASCII.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("Strömung 流 ").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

#[track_caller]
pub fn open(path: impl AsRef<Path>) -> Source {
    io::open(path, &Options::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// The mesh of the first step, and the warnings.
pub fn try_read(path: &Path) -> Result<(SharedMesh<'static>, Vec<String>), io::Error> {
    let source = io::open(path, &Options::default())?;
    Ok((source.mesh(0)?, source.take_warnings()))
}

#[track_caller]
pub fn read(path: impl AsRef<Path>) -> SharedMesh<'static> {
    try_read(path.as_ref()).unwrap_or_else(|error| panic!("{error}")).0
}

/// The mesh and the warnings of a file with this content.
#[track_caller]
pub fn read_text(name: &str, content: impl AsRef<[u8]>) -> (SharedMesh<'static>, Vec<String>) {
    try_read(&Folder::new().file(name, content)).unwrap_or_else(|error| panic!("{error}"))
}

/// What the program prints as JSON, or its status and message.
pub fn run(folder: &Folder, arguments: &str) -> Result<Value, (i32, String)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vinea"));
    let output = command
        .current_dir(folder.path(""))
        .args(arguments.split(' '))
        .arg("--json")
        .output()
        .unwrap();
    match output.status.code().unwrap() {
        0 => Ok(serde_json::from_slice(&output.stdout).unwrap()),
        status => Err((status, String::from_utf8(output.stderr).unwrap())),
    }
}

/// Asserts that a file is refused with a message that has all these parts.
#[track_caller]
pub fn assert_refused(path: &Path, parts: &[&str]) {
    let message = try_read(path).err().expect("the file should be refused").to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[track_caller]
pub fn assert_text_refused(name: &str, content: impl AsRef<[u8]>, parts: &[&str]) {
    assert_refused(&Folder::new().file(name, content), parts);
}

#[track_caller]
pub fn assert_warned(warnings: &[String], part: &str) {
    assert!(warnings.iter().any(|warning| warning.contains(part)), "{warnings:?}");
}

#[track_caller]
pub fn assert_file_warns(path: &Path, part: &str) {
    let (_, warnings) = try_read(path).unwrap_or_else(|error| panic!("{error}"));
    assert_warned(&warnings, part);
}
