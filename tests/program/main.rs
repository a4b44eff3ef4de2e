//! Tests of the built program and examples, as a user runs them: on the command line, and in a real
//! window on a virtual display.

mod commands;
mod comparing;
mod desktop;
mod devices;
mod examples;
mod figures;
mod files;
mod jobs;
mod measuring;
mod movies;
mod ranks;
mod user;
mod ways_out;
mod window;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use vinea::grid::{ArrayField, Structured};

/// A folder with `cube.vtu`: the unit cube with the height `z` and a `swirl` about its middle.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    write_cube(&folder.path().join("cube.vtu"), 1.0);
    folder
}

/// `strength` multiplies both fields.
fn write_cube(path: &Path, strength: f64) {
    let points = || (0..729).map(|i| [i % 9, i / 9 % 9, i / 81].map(|k| f64::from(k) / 8.0));
    let z = ArrayField::on_vertices("z", 1, Vec::from_iter(points().map(|p| strength * p[2])));
    let swirl = points().flat_map(|[x, y, _]| [0.5 - y, x - 0.5, 0.05].map(|v| strength * v));
    let grid = Structured::uniform([9; 3], [0.0; 3], [0.125; 3]).unwrap().with_array(z).unwrap();
    vinea::io::write(
        path,
        &grid.with_array(ArrayField::on_vertices("swirl", 3, Vec::from_iter(swirl))).unwrap(),
        None,
    )
    .unwrap();
}

/// A program in a folder, with no display.
fn command(program: impl AsRef<Path>, folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(program.as_ref());
    command
        .current_dir(folder)
        .args(arguments.split_whitespace())
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY");
    command
}

fn vinea(folder: &Path, arguments: &str) -> Command {
    command(env!("CARGO_BIN_EXE_vinea"), folder, arguments)
}

/// `cargo test` builds the examples, unless it is told to build one test only.
fn example(name: &str, folder: &Path, arguments: &str) -> Command {
    let path: PathBuf =
        Path::new(env!("CARGO_BIN_EXE_vinea")).with_file_name("examples").join(name);
    assert!(path.exists(), "{} is not built; run all of `cargo test`", path.display());
    command(path, folder, arguments)
}

/// The standard output and standard error of a command that must end with `status`.
#[track_caller]
fn run(mut command: Command, status: i32) -> (String, String) {
    let Output { status: found, stdout, stderr } = command.output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(found.code(), Some(status), "{command:?}\n{stdout}\n{stderr}");
    (stdout, stderr)
}

/// A PNG file's size and its bytes of red, green and blue.
fn read_png(path: impl AsRef<Path>) -> ([u32; 2], Vec<u8>) {
    let mut reader = png::Decoder::new(std::io::BufReader::new(std::fs::File::open(path).unwrap()))
        .read_info()
        .unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut bytes).unwrap();
    ([info.width, info.height], bytes)
}

/// The share of pixels that are far from grey.
fn colourful(bytes: &[u8]) -> f64 {
    let vivid = |pixel: &&[u8]| pixel.iter().max().unwrap() - pixel.iter().min().unwrap() > 40;
    bytes.chunks(3).filter(vivid).count() as f64 / (bytes.len() / 3) as f64
}
