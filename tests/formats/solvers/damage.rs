//! Every sample, saved in other ways, cut off and mutated.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use vinea::mesh::Series;

use super::*;
use crate::damage::with_huge_counts;

/// How many files of a case are damaged in turn. The further ones are of the same kinds.
const FILES_DAMAGED: usize = 14;

fn text_samples() -> Vec<Files> {
    vec![
        single("a.su2", su2::SQUARE),
        single("a.stl", surfaces::text_stl()),
        single("a.ply", surfaces::text_ply()),
        single("a.obj", surfaces::OBJ),
        single("a.inp", abaqus::ASSEMBLY),
        single("a.inp", abaqus::GENERATED),
        single("a.bdf", nastran::DECK),
        single("a.bdf", nastran::SYSTEMS),
        single("a.bdf", nastran::REPLICATED),
        single("a.frd", calculix::cube(0, 2, [0.5, 2.0])),
        single("a.frd", calculix::cube(1, 3, [0.5, 2.0])),
        single("a.dat", tecplot::TRANSIENT),
        single("a.dat", tecplot::OLD),
        single("a.dat", tecplot::POLYHEDRON),
        ensight::house(ensight::Form::Text),
        ensight::blocks(ensight::Form::Text),
        ensight::growing(ensight::Form::Text),
        foam::typed(foam::TYPED),
        foam_case::decomposed(foam_case::Form::Text),
    ]
}

static SAMPLES: LazyLock<Vec<Files>> = LazyLock::new(|| {
    let binary = vec![
        single("a.stl", surfaces::binary_stl()),
        single("a.ply", surfaces::binary_ply(true)),
        single("a.frd", calculix::cube(3, 2, [0.5, 2.0])),
        ensight::house(ensight::Form::Big),
        ensight::house(ensight::Form::Fortran),
        ensight::blocks(ensight::Form::Little),
        ensight::growing(ensight::Form::Little),
        foam_case::whole(foam_case::Form::Gzip),
        foam_case::whole(foam_case::Form::WideBinary),
        foam_case::collated(foam_case::Form::Binary),
    ];
    [text_samples(), binary].concat()
});

/// All that the steps hold, and the warnings. An error must name its file.
fn read_all(path: &Path) -> Result<(Vec<Vec<String>>, Vec<String>), io::Error> {
    let read = || {
        let source = io::open(path, &Options::default())?;
        let step = |step: usize| Ok(describe(&*source.mesh(step)?));
        let steps = (0..source.times().len()).map(step).collect::<Result<_, io::Error>>()?;
        source.check_fields()?;
        Ok((steps, source.take_warnings()))
    };
    read().inspect_err(|error: &io::Error| assert!(error.path().is_some(), "{error}"))
}

#[test]
fn text_reads_alike_however_it_was_saved() {
    let wide =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    type Save = fn(&str) -> Vec<u8>;
    let variants: [(&str, Save); 7] = [
        ("CRLF", |text| text.replace('\n', "\r\n").into()),
        ("CR", |text| text.replace('\n', "\r").into()),
        ("BOM", |text| format!("\u{feff}{text}").into()),
        ("UTF-16", wide),
        ("trailing blanks", |text| text.replace('\n', " \t\n").into()),
        ("blank lines", |text| format!("\n{}", text.replace('\n', "\n\n")).into()),
        ("no last line end", |text| text.trim_end().into()),
    ];
    for files in text_samples() {
        let folder = Folder::new();
        let clean = read_all(&write_all(&folder, &files)).unwrap();
        for (variant, save) in variants {
            let saved = |(name, bytes): &(String, Vec<u8>)| {
                (name.clone(), save(str::from_utf8(bytes).unwrap()))
            };
            let found = read_all(&write_all(&folder, &files.iter().map(saved).collect()));
            let found = found.unwrap_or_else(|error| panic!("{variant}: {error}"));
            assert_eq!(found, clean, "{} with {variant}", files[0].0);
        }
    }
}

#[test]
fn keywords_may_have_any_letter_case() {
    // The cases of OpenFOAM and EnSight name files, whose letter case counts.
    for files in text_samples().into_iter().filter(|files| files.len() == 1) {
        let (name, bytes) = &files[0];
        let read = |bytes: &[u8]| {
            let folder = Folder::new();
            read_all(&folder.file(name, bytes)).unwrap().0.concat().concat().to_lowercase()
        };
        assert_eq!(read(&bytes.to_ascii_uppercase()), read(bytes), "{name}");
        assert_eq!(read(&bytes.to_ascii_lowercase()), read(bytes), "{name}");
    }
}

#[test]
fn a_file_that_is_cut_off_does_not_pass_for_a_smaller_mesh() {
    for files in &*SAMPLES {
        // These formats count nothing and have no last word, so they may end after any record.
        let may_end_early =
            [".obj", ".inp", ".dat", ".case"].iter().any(|end| files[0].0.ends_with(end))
                || files[0].1 == nastran::SYSTEMS.as_bytes()
                || files[0].1 == surfaces::text_stl().as_bytes();
        let folder = Folder::new();
        let path = write_all(&folder, files);
        let (whole, warnings) = read_all(&path).unwrap();
        for (name, bytes) in files.iter().take(FILES_DAMAGED) {
            for length in (0..bytes.len()).step_by(bytes.len() * files.len().min(8) / 60 + 1) {
                folder.file(name, &bytes[..length]);
                let Ok((steps, said)) = read_all(&path) else { continue };
                let is_whole = steps[0].len() == whole[0].len();
                assert!(is_whole || said != warnings || may_end_early, "{name} cut to {length}");
            }
            folder.file(name, bytes);
        }
    }
}

#[test]
fn a_huge_count_anywhere_takes_no_large_allocation() {
    for files in &*SAMPLES {
        let folder = Folder::new();
        let path = write_all(&folder, files);
        let mut refused = 0;
        for (name, bytes) in files.iter().take(FILES_DAMAGED) {
            for copy in with_huge_counts(bytes).into_iter().step_by(files.len().min(3)) {
                folder.file(name, copy);
                refused += usize::from(read_all(&path).is_err());
            }
            folder.file(name, bytes);
        }
        // Text STL is the one format with neither counts nor indices.
        let has_counts = files[0].1 != surfaces::text_stl().as_bytes();
        assert!(refused > 0 || !has_counts, "no place in {} was a count", files[0].0);
    }
}

proptest! {
    #![proptest_config(seeded(1200))]

    #[test]
    fn mutated_files_are_read_or_refused(
        sample: Index,
        edits in prop::collection::vec((any::<[Index; 2]>(), 0..3usize, prop_oneof![
            prop::collection::vec(any::<u8>(), 0..3),
            prop::sample::select(&[
                "-1", "0", "7", " ", "\n", ",", "(", ")", "*", "\"", "4000000000",
                "9223372036854775807", "1e308", "nan",
            ]).prop_map(Vec::from),
        ]), 1..4),
    ) {
        let mut files = sample.get(&SAMPLES).clone();
        for ([file, place], removed, inserted) in edits {
            let bytes = &mut file.get_mut(&mut files).1;
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), inserted);
        }
        let _ = read_all(&write_all(&Folder::new(), &files));
    }
}
