//! Reading a file on several ranks, which are threads here.

#[path = "../library/parallel/threads.rs"]
mod threads;

use std::path::Path;

use vinea::BoxError;
use vinea::index::{IndexCache, Indexed};
use vinea::io;
use vinea::measure::Measurement;

use crate::{Folder, assert_near};

/// The volume, the area of the boundary and of each tag, and the integral of each field.
fn figures(mesh: &Indexed) -> Result<Vec<f64>, BoxError> {
    let area = Measurement::new(mesh, "1")?;
    let mut figures = vec![mesh.measure(), area.over_boundary().measure];
    for (tag, _) in mesh.named_tags() {
        figures.push(area.over_tags(&[tag])?.measure);
    }
    for field in mesh.fields() {
        figures.extend(Measurement::new(mesh, field)?.over_mesh().integral);
    }
    Ok(figures)
}

/// Asserts that so many ranks get these counts of elements, and that those make the file's mesh.
#[track_caller]
pub fn assert_shares(path: &Path, counts: &[usize]) {
    let whole = io::open(path, &Default::default()).unwrap().mesh(0).unwrap();
    let expected = figures(&Indexed::new(&*whole)).unwrap();
    let found = threads::on_ranks(counts.len(), |ranks| {
        let mut options = io::Options::default();
        options.ranks = ranks.clone();
        let source = io::open(path, &options).unwrap();
        let share = source.mesh(0).unwrap();
        assert!(!source.take_warnings().concat().contains("missing"));
        let joined = Indexed::joined(&ranks, &*share, &mut IndexCache::default(), figures);
        (Indexed::new(&*share).element_count(), joined.unwrap())
    });
    assert_eq!(Vec::from_iter(found.iter().map(|(count, _)| *count)), counts);
    assert_eq!(found[0].1.len(), expected.len());
    for (&found, expected) in found[0].1.iter().zip(expected) {
        assert_near(found, expected);
    }
}

/// A grid of 2³ pieces, each of 2³ cells, in a `.pvti`, a `.pvtr` or a `.pvts`.
fn grid_in_pieces(folder: &Folder, kind: &str, extension: &str) -> std::path::PathBuf {
    let text = |numbers: Vec<usize>| Vec::from_iter(numbers.iter().map(usize::to_string)).join(" ");
    let array = |name: &str, components: usize, numbers: Vec<usize>| {
        let head = format!("type='Float64' Name='{name}' NumberOfComponents='{components}'");
        format!("<DataArray {head} format='ascii'>{}</DataArray>", text(numbers))
    };
    let mut sources = String::new();
    for piece in 0..8 {
        let first = [0, 1, 2].map(|axis| 2 * (piece >> axis & 1));
        let extent = text(first.iter().flat_map(|&first| [first, first + 2]).collect());
        let points = (0..27).map(|i| [first[0] + i % 3, first[1] + i / 3 % 3, first[2] + i / 9]);
        let values = array("f", 1, points.clone().map(|[x, y, z]| x + y * z).collect());
        let axes = first.map(|first| array("axis", 1, (first..first + 3).collect())).concat();
        let geometry = match kind {
            "RectilinearGrid" => format!("<Coordinates>{axes}</Coordinates>"),
            "StructuredGrid" => {
                format!("<Points>{}</Points>", array("p", 3, points.flatten().collect()))
            }
            _ => String::new(),
        };
        let body =
            format!("<Piece Extent='{extent}'><PointData>{values}</PointData>{geometry}</Piece>");
        let grid = format!(
            "<{kind} WholeExtent='{extent}' Origin='0 0 0' Spacing='1 1 1'>{body}</{kind}>"
        );
        folder.file(
            &format!("{piece}.{extension}"),
            format!("<VTKFile type='{kind}'>{grid}</VTKFile>"),
        );
        sources += &format!("<Piece Source='{piece}.{extension}'/>");
    }
    folder.file(
        &format!("all.p{extension}"),
        format!("<VTKFile type='P{kind}'><P{kind}>{sources}</P{kind}></VTKFile>"),
    )
}

#[test]
fn a_share_of_a_grid_need_not_be_a_box() {
    for (kind, extension) in
        [("ImageData", "vti"), ("RectilinearGrid", "vtr"), ("StructuredGrid", "vts")]
    {
        let folder = Folder::new();
        let path = grid_in_pieces(&folder, kind, extension);
        assert_shares(&path, &[24, 24, 16]);
        assert_shares(&path, &[16, 16, 8, 16, 8]);
    }
}
