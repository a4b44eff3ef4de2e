//! VTK's XML files that are large enough to be read block by block, with their data left on the disk.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::{Compression, write::ZlibEncoder};
use vinea::mesh::for_each_element;

use crate::*;

/// The segments of a line along x. So many have their offsets skipped.
const CELLS: usize = 70_000;

/// The bytes of a compressed block, which are a whole number neither of values nor of base64's groups.
const BLOCK: usize = 50_003;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    /// The header's base64 is padded, as VTK writes it.
    Inline,
    /// The base64 goes on from the header into the data.
    Joined,
    /// It is wrapped in lines.
    Wrapped,
    AppendedBase64,
    AppendedRaw,
}

/// Numbers that do not compress, so that the file stays large.
fn noise(index: usize) -> f64 {
    (index as f64).sin()
}

fn header_and_data(bytes: Vec<u8>, is_compressed: bool) -> [Vec<u8>; 2] {
    let header = |sizes: &[usize]| sizes.iter().flat_map(|&n| (n as u32).to_le_bytes()).collect();
    if !is_compressed {
        return [header(&[bytes.len()]), bytes];
    }
    let deflate = |block: &[u8]| {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(block).unwrap();
        encoder.finish().unwrap()
    };
    let blocks = Vec::from_iter(bytes.chunks(BLOCK).map(deflate));
    let mut sizes = vec![blocks.len(), BLOCK, bytes.len() % BLOCK];
    sizes.extend(blocks.iter().map(Vec::len));
    [header(&sizes), blocks.concat()]
}

/// A file whose last cell has `surplus` more nodes than a segment uses.
fn line(layout: Layout, is_compressed: bool, surplus: usize) -> Vec<u8> {
    let mut appended = Vec::new();
    let mut array = |attributes: &str, bytes: Vec<u8>| {
        let parts = header_and_data(bytes, is_compressed);
        let padded = parts.each_ref().map(|part| STANDARD.encode(part)).concat();
        let text = match layout {
            Layout::Inline => padded,
            Layout::Joined => STANDARD.encode(parts.concat()),
            Layout::Wrapped => {
                String::from_utf8(Vec::from_iter(padded.as_bytes().chunks(76)).join(&b'\n'))
                    .unwrap()
            }
            Layout::AppendedBase64 | Layout::AppendedRaw => {
                let offset = appended.len();
                let is_raw = layout == Layout::AppendedRaw;
                appended.extend(if is_raw { parts.concat() } else { padded.into_bytes() });
                return format!(
                    "<DataArray {attributes} format=\"appended\" offset=\"{offset}\"/>\n"
                );
            }
        };
        format!("<DataArray {attributes} format=\"binary\">\n  {text}\n</DataArray>\n")
    };
    let reals = |numbers: Vec<f64>| numbers.into_iter().flat_map(f64::to_le_bytes).collect();
    let whole =
        |numbers: Vec<usize>| numbers.iter().flat_map(|&n| (n as i64).to_le_bytes()).collect();
    let mut nodes = Vec::from_iter((0..CELLS).flat_map(|cell| [cell, cell + 1]));
    nodes.resize(2 * CELLS + surplus, 0);
    let ends = (1..CELLS).map(|cell| 2 * cell).chain([nodes.len()]).collect();
    let points = (0..=CELLS).flat_map(|point| [point as f64, noise(point), 0.0]).collect();
    let compressor = if is_compressed { "vtkZLibDataCompressor" } else { "" };
    let mut file = [
        format!("<VTKFile type=\"UnstructuredGrid\" compressor=\"{compressor}\">\n"),
        format!("<UnstructuredGrid><Piece NumberOfPoints=\"{}\" ", CELLS + 1),
        format!("NumberOfCells=\"{CELLS}\"><PointData>\n"),
        array(r#"type="Float64" Name="f""#, reals((0..=CELLS).map(noise).collect())),
        "</PointData><Points>\n".into(),
        array(r#"type="Float64" NumberOfComponents="3""#, reals(points)),
        "</Points><Cells>\n".into(),
        array(r#"type="Int64" Name="connectivity""#, whole(nodes)),
        array(r#"type="Int64" Name="offsets""#, whole(ends)),
        array(r#"type="UInt8" Name="types""#, vec![3; CELLS]),
        "</Cells></Piece></UnstructuredGrid>\n".into(),
    ]
    .concat()
    .into_bytes();
    if !appended.is_empty() {
        let encoding = if layout == Layout::AppendedRaw { "raw" } else { "base64" };
        file.extend(format!("<AppendedData encoding=\"{encoding}\">\n _").bytes());
        file.extend(appended.iter().chain(b"\n</AppendedData>\n"));
    }
    file.extend(b"</VTKFile>\n");
    assert!(file.len() > 1 << 20);
    file
}

#[track_caller]
fn assert_is_the_line(mesh: &dyn Mesh3d) {
    let f = field(mesh, "f");
    let mut count = 0;
    for_each_element(mesh, |element| {
        assert_eq!(element.vertex_indices(), [count, count + 1]);
        count += 1;
        assert_eq!(element.points()[1], [count as f64, noise(count), 0.0]);
        assert_eq!(at_node(&*f, element, 1), [noise(count)]);
    });
    assert_eq!(count, CELLS);
}

#[test]
fn every_layout_gives_the_same_mesh() {
    use Layout::*;

    let folder = Folder::new();
    for layout in [Inline, Joined, Wrapped, AppendedBase64, AppendedRaw] {
        for is_compressed in [false, true] {
            let path = folder.file("line.vtu", line(layout, is_compressed, 0));
            let (mesh, warnings) = try_read(&path).unwrap();
            assert_is_the_line(&*mesh);
            assert!(warnings.is_empty(), "{layout:?}: {warnings:?}");
        }
    }
}

#[test]
fn offsets_are_read_if_a_cell_has_more_nodes_than_its_type() {
    let folder = Folder::new();
    let (mesh, warnings) = try_read(&folder.file("a.vtu", line(Layout::Inline, true, 1))).unwrap();
    assert_is_the_line(&*mesh);
    assert_eq!(warnings, ["cells with more points than their type uses: 1"]);
}

#[test]
fn a_fault_is_named_by_its_array_and_its_line() {
    let folder = Folder::new();
    let whole = line(Layout::Inline, true, 0);
    let cells = memchr::memmem::find(&whole, b"</Points>").unwrap();
    let mut damaged = whole.clone();
    damaged[cells - 200_000..][..8].copy_from_slice(b"AAAAAAAA");
    assert_refused(&folder.file("a.vtu", damaged), &["line 7", "block", "is damaged"]);
    assert_refused(&folder.file("b.vtu", &whole[..cells + 100_000]), &["cut off"]);

    let raw = line(Layout::AppendedRaw, false, 0);
    assert_refused(&folder.file("c.vtu", &raw[..raw.len() / 2]), &["cut off"]);
}
