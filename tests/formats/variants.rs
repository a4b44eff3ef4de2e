//! Text files as editors, Windows and Fortran save them.

use crate::*;

/// A small file in each text format.
fn samples() -> Vec<(&'static str, String)> {
    let stored = [
        "mixed-42.vtk",
        "mixed-51.vtk",
        "box-vtr.vtk",
        "mixed-ascii.vtu",
        "mixed-inline-zlib.vtu",
        "box.vti",
        "cube-4.1.msh",
        "data-2.2.msh",
        "cube.mesh",
    ];
    let stored = stored.map(|name| (name, std::fs::read_to_string(fixture(name)).unwrap()));
    stored.into_iter().chain(typed_samples()).collect()
}

/// The samples that are written out in these tests, and are no fixtures.
pub fn typed_samples() -> [(&'static str, String); 5] {
    let grid = String::from_utf8(plot3d::Layout::numbered(17).files()[0].clone()).unwrap();
    let typed = [
        ("a.mesh", plain::MEDIT),
        ("a.fdiff", plain::FDIFF),
        ("a.txt", plain::TRACERY),
        ("a.xyz", &grid),
        ("a.stp", step::AP209),
    ];
    typed.map(|(name, text)| (name, text.into()))
}

#[test]
fn every_text_format_reads_alike_however_it_was_saved() {
    let folder = Folder::new();
    for (name, text) in samples() {
        let wide =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let fortran = |word: &str| match word.parse::<f64>() {
            Ok(x) if word.ends_with(".5") => format!("{x:E}").replace('E', "D"),
            _ => word.into(),
        };
        let variants: [(&str, Vec<u8>); 11] = [
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("BOM", format!("\u{feff}{text}").into()),
            ("UTF-16", wide(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
            ("UTF-16 without a mark", wide(&text, u16::to_be_bytes)),
            ("Latin-1", text.chars().map(|c| c as u8).collect()),
            ("tabs", text.replace("0 ", "0\t").into()),
            ("padding", text.replace('\n', " \t\n  ").into()),
            ("blank lines", format!("\n{}", text.replace('\n', "\n\n")).into()),
            ("no last line end", text.trim_end().into()),
            ("Fortran", text.split(' ').map(fortran).collect::<Vec<_>>().join(" ").into()),
        ];
        let clean = describe(&*read(folder.file(name, &text)));
        for (variant, bytes) in variants {
            let mesh = try_read(&folder.file(name, bytes))
                .unwrap_or_else(|error| panic!("{variant}: {error}"))
                .0;
            assert_eq!(describe(&*mesh), clean, "{name} with {variant}");
        }
    }
}

#[test]
fn keywords_may_have_any_letter_case() {
    let folder = Folder::new();
    for (name, text) in
        samples().into_iter().filter(|(_, text)| text.contains("ascii") || !text.contains("<VTK"))
    {
        let clean = describe(&*read(folder.file(name, &text))).concat().to_ascii_lowercase();
        for changed in [text.to_ascii_lowercase(), text.to_ascii_uppercase()] {
            let found = describe(&*read(folder.file(&name.to_uppercase(), changed)));
            assert_eq!(found.concat().to_ascii_lowercase(), clean, "{name}");
        }
    }
}

#[test]
fn a_decimal_comma_is_named_and_not_guessed_at() {
    let folder = Folder::new();
    assert_refused(
        &folder.file("a.txt", plain::TRACERY.replace('.', ",")),
        &["a.txt, line 3", "\"1,5\"", "decimal point"],
    );
    assert_refused(
        &folder.file("a.xyz", "2 2\n0 1,5 0 1,5 0 0 1 1"),
        &["a.xyz, line 2", "decimal point"],
    );
}

#[test]
fn infinity_as_windows_prints_it_is_no_comment() {
    let body = "DIMENSIONS 3 1 1\nCELL_DATA 2\nSCALARS f float\n-1.#INF00 2# the last";
    let mesh = read(Folder::new().file("a.vtk", vtk::legacy("STRUCTURED_POINTS", body)));
    assert_eq!(on_elements(&*mesh, "f"), [f64::NEG_INFINITY, 2.0]);
}
