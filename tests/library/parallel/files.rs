//! The command line on several ranks, each with its share of a file's pieces.

use std::ffi::OsString;
use std::path::Path;

use vinea::index::Indexed;
use vinea::io;

use super::answers::with_fields;
use super::pieces::{Piece, SeamsBy, owners};
use super::threads::on_ranks;
use crate::assert_near;
use crate::meshes::{Cube, Kind};

/// A folder with `flow.pvd`, whose two steps are a cube in three and in five pieces.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, kind: &str, entries: String| {
        let text = format!("<VTKFile type=\"{kind}\"><{kind}>{entries}</{kind}></VTKFile>");
        std::fs::write(folder.path().join(name), text).unwrap();
    };
    let whole = with_fields(Cube::new(Kind::Tetrahedra, 3).mesh());
    let mut steps = String::new();
    for (step, count) in [3, 5].into_iter().enumerate() {
        let owners = owners(&whole, count, 21);
        let mut pieces = String::new();
        for number in 0..count {
            let name = format!("piece{step}_{number}.vtu");
            let piece = Piece::new(&whole, &owners, number, SeamsBy::Position);
            io::write(folder.path().join(&name), &piece, None).unwrap();
            pieces += &format!("<Piece Source=\"{name}\"/>");
        }
        write(&format!("step{step}.pvtu"), "PUnstructuredGrid", pieces);
        steps += &format!("<DataSet timestep=\"{step}\" file=\"step{step}.pvtu\"/>");
    }
    write("flow.pvd", "Collection", steps);
    folder
}

/// Runs a command, in which `@` stands for the folder, serially or on so many ranks.
#[track_caller]
fn run(folder: &Path, size: Option<usize>, command: &str, status: u8) {
    let in_folder = |word: &str| match word.strip_prefix('@') {
        Some(name) => folder.join(name).into_os_string(),
        None => word.into(),
    };
    let arguments: Vec<OsString> = format!("vinea {command}").split(' ').map(in_folder).collect();
    let found = match size {
        Some(size) => on_ranks(size, |ranks| vinea::cli::run_among(arguments.clone(), &ranks)),
        None => vec![vinea::cli::run(arguments)],
    };
    assert!(found.iter().all(|&own| own == status), "{command} on {size:?} ranks: {found:?}");
}

#[test]
fn each_rank_reads_its_share_alone() {
    let folder = folder();
    for size in [2, 4, 7] {
        let shares = on_ranks(size, |ranks| {
            let mut options = io::Options::default();
            options.ranks = ranks;
            let source = io::open(folder.path().join("step1.pvtu"), &options).unwrap();
            (Indexed::new(&*source.mesh(0).unwrap()).element_count(), source.files().len() - 1)
        });
        assert_eq!(shares.iter().map(|(elements, _)| elements).sum::<usize>(), 162);
        assert!(shares.iter().all(|&(_, files)| files <= 5usize.div_ceil(size)));
    }
}

#[test]
fn extracts_and_measurements_are_those_of_a_serial_run() {
    let folder = folder();
    let figures = |size: Option<usize>| {
        let mut figures = Vec::new();
        std::fs::write(
            folder.path().join("paths.toml"),
            "version = 1\n[[layers]]\n[layers.content]\nkind = 'traces'\nlines = 'path'\nof = { field = 'u' }\n\
             seeds = { kind = 'points', points = [[0.81, 0.52, 0.3], [0.13, 0.11, 0.4]] }",
        )
        .unwrap();
        for options in [
            "@flow.pvd --step 1 --only boundary --clip-ball 0,0,0,0.6 --tolerance 0.02",
            "@step0.pvtu --only level --field p --level 0.7",
            "@piece0_0.vtu --only boundary",
            "@flow.pvd --only shown --scene @paths.toml",
        ] {
            run(folder.path(), size, &format!("extract {options} -o @out.vtp"), 0);
            let written = io::open(folder.path().join("out.vtp"), &Default::default()).unwrap();
            figures.push(Indexed::new(&*written.mesh(0).unwrap()).measure());
        }
        run(
            folder.path(),
            size,
            "measure @flow.pvd --all-steps --field u --over boundary -o @out.csv",
            0,
        );
        let table = std::fs::read_to_string(folder.path().join("out.csv")).unwrap();
        let cells = table.lines().skip(1).flat_map(|row| row.split(',').take(5));
        figures.extend(cells.map(|cell| 1.0 + cell.parse::<f64>().unwrap()));
        figures
    };
    let expected = figures(None);
    assert!(expected.len() == 14 && expected.iter().all(|&figure| figure > 0.1), "{expected:?}");
    for size in [1, 2, 4] {
        for (found, expected) in figures(Some(size)).into_iter().zip(&expected) {
            assert_near(found, *expected, 1e-9);
        }
    }
}

#[test]
fn blocks_that_overlap_and_entries_that_repeat_a_mesh_count_once() {
    let folder = tempfile::tempdir().unwrap();
    for (name, shift) in [("a.vti", 0.0), ("b.vti", 0.6)] {
        let text = format!(
            "<VTKFile type='ImageData'><ImageData WholeExtent='0 4 0 4 0 4' Origin='{shift} 0 0' \
             Spacing='.25 .25 .25'><Piece Extent='0 4 0 4 0 4'/></ImageData></VTKFile>"
        );
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    std::fs::copy(folder.path().join("a.vti"), folder.path().join("c.vti")).unwrap();
    let collections = [
        ("both.vtm", "vtkMultiBlockDataSet", "b.vti", 1.6),
        ("twice.pvd", "Collection", "c.vti", 1.0),
    ];
    for (name, kind, second, volume) in collections {
        let entries =
            ["a.vti", second].map(|file| format!("<DataSet part='0' file='{file}'/>")).concat();
        let text = format!("<VTKFile type='{kind}'><{kind}>{entries}</{kind}></VTKFile>");
        std::fs::write(folder.path().join(name), text).unwrap();
        run(folder.path(), Some(2), &format!("measure @{name} --field 1 -o @out.csv"), 0);
        let table = std::fs::read_to_string(folder.path().join("out.csv")).unwrap();
        let found = table.lines().nth(1).unwrap().split(',').nth(1).unwrap();
        assert_near(found.parse().unwrap(), volume, 1e-9);
    }
}

#[cfg(feature = "render")]
#[test]
fn rank_0_draws_every_step() {
    let folder = folder();
    let options = "@flow.pvd --all-steps --field T --level 0.6 --size 96x72 --quality draft";
    run(folder.path(), None, &format!("render {options} -o @serial.png"), 0);
    run(folder.path(), Some(3), &format!("render {options} -o @ranks.png"), 0);
    let pixels = |name: &str| {
        let file = std::fs::File::open(folder.path().join(name)).unwrap();
        let mut reader = png::Decoder::new(std::io::BufReader::new(file)).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut bytes).unwrap();
        bytes
    };
    let pairs = pixels("serial_0001.png").into_iter().zip(pixels("ranks_0001.png"));
    assert!(pairs.filter(|(a, b)| a.abs_diff(*b) > 2).count() <= 9);
}

#[test]
fn all_ranks_end_with_the_same_status() {
    let folder = folder();
    run(folder.path(), Some(3), "measure @flow.pvd --field heet", 1);
    run(folder.path(), Some(3), "measure @flow.pvd --over cut", 2);
    run(folder.path(), Some(3), "info @flow.pvd", 2);
    run(folder.path(), Some(3), "extract @flow.pvd --only boundary -o @absent/out.vtp", 1);
    // Only the last rank finds that a piece is missing, and only that step is left out.
    std::fs::remove_file(folder.path().join("piece1_4.vtu")).unwrap();
    run(folder.path(), Some(3), "measure @step1.pvtu", 1);
    run(folder.path(), Some(3), "measure @flow.pvd --all-steps -o @out.csv", 0);
    assert_eq!(std::fs::read_to_string(folder.path().join("out.csv")).unwrap().lines().count(), 2);
}
