//! Damaged files get an error that names file, place and cause: no panic and no large allocation.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;

use crate::collections::{collection, vtu};
use crate::vtk::legacy;
use crate::*;

/// Any reader that believes a damaged count ends these tests, whichever of them it is in.
#[global_allocator]
static HEAP: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, 256 << 20);

const NODE: &str = "4 3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n";
const ELE: &str = "2 4 1\n1 1 2 3 4 7\n2 1 3 2 4 8\n";

/// A file for every reader, in each of its encodings.
static SAMPLES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let stored = [
        fixtures("mixed", 12),
        fixtures("box", 7),
        fixtures("surface", 2),
        fixtures("cube", 11),
        fixtures("data", 2),
    ];
    let load = |path: &PathBuf| (name(path).to_owned(), std::fs::read(path).unwrap());
    let mut samples: Vec<_> = stored.concat().iter().map(load).collect();
    let folder = Folder::new();
    io::write(folder.path("a.fdiffb"), &*read(fixture("box.vts")), None).unwrap();
    samples.extend([load(&folder.path("a.fdiffb")), load(&fixture("serendipity-2.msh"))]);
    samples.extend(variants::typed_samples().map(|(name, text)| (name.into(), text.into())));
    samples.extend(
        [0, 20, 94].map(|bits| ("a.xyz".into(), plot3d::Layout::numbered(bits).files()[0].clone())),
    );
    samples.push(("a.meshb".into(), leniency::meshb(2, false)));
    samples.push(("a.tas".into(), plain::tas(false, 4, true)));
    samples.extend(["pieces.pvtu", "tiles.pvti"].map(|name| load(&fixture(name))));
    samples.extend(
        [0, 17]
            .map(|bits| (format!("{bits}.q"), plot3d::Layout::numbered(bits).files()[1].clone())),
    );
    let members = [(0.0, "pieces_0.vtu"), (0.0, "pieces_1.vtu")];
    let corners = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
    let typed = [
        ("a.ele", ELE.into()),
        ("a.node", NODE.into()),
        ("a.vtm", collection("vtkMultiBlockDataSet", &members)),
        ("a.pvd", collection("Collection", &members)),
        ("b.stp", step::part_52("TETRAHEDRON", "LINEAR", &corners, 0)),
    ];
    samples.extend(typed.map(|(name, text)| (name.into(), text.into())));
    samples
});

/// Reads a file, and uses whatever mesh comes of it. Returns its number of elements, and the
/// warnings.
fn survive(folder: &Folder, name: &str, bytes: &[u8]) -> Option<(usize, Vec<String>)> {
    // The files that it refers to are whole.
    let (mut path, mut options) = (folder.path(name), Options::default());
    match name.rsplit_once('.').unwrap() {
        (_, "ele") => drop(folder.file("a.node", NODE)),
        (_, "node") => drop(folder.file("a.ele", ELE)),
        (_, "pvtu" | "pvti" | "vtm" | "pvd") => {
            for part in ["pieces_0.vtu", "pieces_1.vtu", "tiles_0.vti", "tiles_1.vti"] {
                folder.file(part, std::fs::read(fixture(part)).unwrap());
            }
        }
        (bits, "q") => {
            let [grid, _] = plot3d::Layout::numbered(bits.parse().unwrap()).files();
            options.solution = Some(std::mem::replace(&mut path, folder.file("grid.xyz", grid)));
        }
        _ => {}
    }
    folder.file(name, bytes);
    match io::open(path, &options).and_then(|source| Ok((source.mesh(0)?, source.take_warnings())))
    {
        Ok((mesh, warnings)) => Some((describe(&*mesh).len(), warnings)),
        Err(error) => {
            assert!(error.path().is_some(), "{error}");
            None
        }
    }
}

#[test]
fn a_file_that_is_cut_off_never_passes_for_a_smaller_mesh() {
    let folder = Folder::new();
    for (name, bytes) in &*SAMPLES {
        let (whole, _) = survive(&folder, name, bytes).expect(name);
        // These have no count of their sections. Medit's missing End is always warned of. VTK has
        // no such word, so it may end between two sections, or before any cell with a warning.
        let (warning, sections): (_, &[&str]) = match name.as_str() {
            "surface.vtk" => (Some("without any cell"), &["LINES", "POLYGONS", "TRIANGLE_STRIPS"]),
            "cube.mesh" | "a.mesh" | "a.meshb" => (Some("may be cut off"), &[]),
            name if name.ends_with(".vtk") => (Some("without any cell"), &[]),
            _ => (None, &[]),
        };
        let is_short = name == "surface.vtk" || name.contains(".mesh");
        let step = if is_short { 1 } else { bytes.len() / 60 + 1 };
        for length in (0..bytes.len()).step_by(step) {
            let Some((count, said)) = survive(&folder, name, &bytes[..length]) else { continue };
            let rest = bytes[length..].trim_ascii_start();
            let between_sections = sections.iter().any(|word| rest.starts_with(word.as_bytes()));
            let warned = warning.is_some_and(|part| said.iter().any(|line| line.contains(part)));
            assert!(count == whole || between_sections || warned, "{name} cut to {length}");
        }
    }
}

/// Copies of a file, each with a huge count in another place: for a whole number of its text, or
/// for a small integer of its binary data. A long file gets a choice of places, its first among them.
pub fn with_huge_counts(bytes: &[u8]) -> Vec<Vec<u8>> {
    // Far more than the heap can hold, and still a valid count.
    const HUGE: u32 = 1_000_000_000;
    let mut edits: Vec<(std::ops::Range<usize>, Vec<u8>)> = Vec::new();
    let mut start = 0;
    for word in bytes.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'.') {
        if !word.is_empty() && word.iter().all(u8::is_ascii_digit) {
            edits.push((start..start + word.len(), HUGE.to_string().into()));
        }
        start += word.len() + 1;
    }
    for (start, word) in bytes.windows(4).enumerate() {
        match word {
            [1..=255, 0, 0, 0] => edits.push((start..start + 4, HUGE.to_le_bytes().into())),
            [0, 0, 0, 1..=255] => edits.push((start..start + 4, HUGE.to_be_bytes().into())),
            _ => {}
        }
    }
    let stride = edits.len() / 60 + 1;
    let chosen = edits.into_iter().enumerate().filter(|(n, _)| *n < 30 || n % stride == 0);
    chosen.map(|(_, (at, huge))| [&bytes[..at.start], &huge, &bytes[at.end..]].concat()).collect()
}

#[test]
fn a_huge_count_anywhere_takes_no_large_allocation() {
    let folder = Folder::new();
    let mut refused = 0;
    for (name, bytes) in &*SAMPLES {
        let copies = with_huge_counts(bytes);
        refused += copies.iter().filter(|copy| survive(&folder, name, copy).is_none()).count();
    }
    assert!(refused > 10 * SAMPLES.len(), "only {refused} of the places were counts");
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn mutated_files_are_read_or_refused(
        sample: Index,
        edits in prop::collection::vec((any::<Index>(), 0..3usize, prop_oneof![
            prop::collection::vec(any::<u8>(), 0..3),
            prop::sample::select(&["-1", "0", "7", " ", "\n", "4000000000", "1e308", "nan"]).prop_map(Vec::from),
        ]), 1..4),
    ) {
        let (name, mut bytes) = sample.get(&SAMPLES).clone();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len() - removed);
            bytes.splice(start..start + removed, inserted);
        }
        survive(&Folder::new(), &name, &bytes);
    }
}

#[test]
fn indices_out_of_range_are_named() {
    let folder = Folder::new();
    let cells = format!("POINTS 4 float\n{CORNERS}\nCELLS 1 5\n4 0 1 2 -3\nCELL_TYPES 1\n10");
    assert_refused(
        &folder.file("a.vtk", legacy("UNSTRUCTURED_GRID", &cells)),
        &["a.vtk", "cell 0", "negative"],
    );
    assert_refused(
        &folder.file("a.vtu", vtu(CORNERS, "0 1 2 4", "4", "10", "")),
        &["a.vtu, line 2", "cell 0 names point 4"],
    );
    assert_refused(
        &folder.file("a.vtu", vtu(CORNERS, "0 1 2 3", "5", "10", "")),
        &["line 5, in array \"offsets\"", "reach 5"],
    );
    assert_refused(
        &folder.file("a.msh", gmsh::SQUARE.replace("20 5", "20 6")),
        &["line 14, in $Elements", "node 6"],
    );
    assert_refused(
        &folder.file("a.mesh", plain::MEDIT.replace("3 4 9", "3 0 9")),
        &["line 17, in Triangles", "vertex 0"],
    );
    assert_refused(
        &folder.file("a.txt", plain::TRACERY.replace("2 5", "2 6")),
        &["line 8", "node 6 is not among 1 to 5"],
    );
    let mut tas = plain::tas(false, 4, true);
    tas[296] = 99;
    assert_refused(&folder.file("a.tas", tas), &["byte 296, in IDS_EL", "edge 99"]);
}

#[test]
fn counts_that_the_file_cannot_hold_are_refused_before_any_allocation() {
    let folder = Folder::new();
    let refuse =
        |name, text: String, parts: &[&str]| assert_refused(&folder.file(name, text), parts);
    refuse(
        "a.vtk",
        legacy("POLYDATA", "POINTS 4000000000 double\n0"),
        &["line 5, in POINTS", "count is wrong"],
    );
    refuse("a.vtk", legacy("POLYDATA", "POINTS 5000000000 double\n0"), &["line 5", "limit"]);
    refuse(
        "a.vtk",
        legacy("STRUCTURED_POINTS", "DIMENSIONS 1000 1000 1000"),
        &["no data", "limit"],
    );
    refuse(
        "a.vtu",
        vtu(CORNERS, "", "", "", "").replace("\"4\"", "\"4000000000\""),
        &["line 3", "needs 12000000000"],
    );
    refuse(
        "a.msh",
        gmsh::SQUARE.replace("\n4\n", "\n4000000000\n"),
        &["line 5, in $Nodes", "count is wrong"],
    );
    refuse(
        "a.fdiff",
        plain::FDIFF.replace("2 1 3\n", "2000 1000 300\n"),
        &["line 7", "count is wrong"],
    );
    refuse("a.xyz", "1000 1000 1000\n3000000000*0.0".into(), &["line 2"]);
    refuse("a.vtu", format!("<VTKFile>{}", "<a>".repeat(100_000)), &["line 1", "nest deeper"]);
}

#[test]
fn a_compressed_block_that_lies_about_its_size_is_refused() {
    // The bytes 0, 1, 2, 3 as one stored block of zlib, and as literals of LZ4.
    let zlib: &[u8] = &[0x78, 1, 1, 4, 0, 0xfb, 0xff, 0, 1, 2, 3, 0, 0x0e, 0, 7];
    for (compressor, block) in [("ZLib", zlib), ("LZ4", &[0x40, 0, 1, 2, 3])] {
        let file = |size: u32| {
            let head = format!(
                r#"<VTKFile type="ImageData" compressor="vtk{compressor}DataCompressor"><ImageData>
                <Piece Extent="1 {size} 0 0 0 0"><PointData>
                <DataArray type="UInt8" Name="f" format="appended" offset="0"/>
                </PointData></Piece></ImageData><AppendedData encoding="raw">_"#
            );
            [
                head.as_bytes(),
                [1, size, 0, block.len() as u32].map(u32::to_le_bytes).as_flattened(),
                block,
            ]
            .concat()
        };
        let folder = Folder::new();
        assert_field(&*read(folder.file("a.vti", file(4))), "f", |[x, ..]| [x - 1.0]);
        for (size, cause) in
            [(3, "not of the size"), (5, "not of the size"), (2_000_000_000, "cannot hold")]
        {
            assert_refused(
                &folder.file("a.vti", file(size)),
                &["a.vti, byte", "array \"f\"", "block 0", cause],
            );
        }
    }
}
