//! Pieces, blocks and time steps.

use std::sync::{Arc, Mutex};

use vinea::mesh::Series;

use crate::*;

pub fn vtu(points: &str, nodes: &str, offsets: &str, types: &str, data: &str) -> String {
    let [count, cells] = [points, types].map(|list| list.split_whitespace().count());
    format!(
        r#"<VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{cells}"><PointData>{data}</PointData>
<Points><DataArray type="Float64" NumberOfComponents="3">{points}</DataArray></Points><Cells>
<DataArray type="Int32" Name="connectivity">{nodes}</DataArray>
<DataArray type="Int32" Name="offsets">{offsets}</DataArray>
<DataArray type="UInt8" Name="types">{types}</DataArray>
</Cells></Piece></UnstructuredGrid></VTKFile>"#,
        count / 3
    )
}

/// A tetrahedron on the unit triangle, with one value at its base and another at its tip.
pub fn cone(base: f64, tip: f64, name: &str, [below, above]: [i32; 2]) -> String {
    let data = format!(
        r#"<DataArray type="Int32" Name="{name}">{below} {below} {below} {above}</DataArray>"#
    );
    vtu(&format!("0 0 {base} 1 0 {base} 0 1 {base} 0 0 {tip}"), "0 1 2 3", "4", "10", &data)
}

pub fn collection(kind: &str, members: &[(f64, &str)]) -> String {
    let entry =
        |(time, file): &(f64, &str)| format!(r#"<DataSet timestep="{time}" file="{file}"/>"#);
    format!(
        r#"<VTKFile type="{kind}"><{kind}>{}</{kind}></VTKFile>"#,
        members.iter().map(entry).collect::<String>()
    )
}

fn joined(first: String, second: String) -> (SharedMesh<'static>, Vec<String>) {
    let folder = Folder::new();
    folder.file("a.vtu", first);
    folder.file("b.vtu", second);
    let blocks = collection("vtkMultiBlockDataSet", &[(0., "a.vtu"), (0., ""), (0., r".\b.vtu")]);
    try_read(&folder.file("both.vtm", blocks)).unwrap()
}

#[test]
fn the_fields_of_a_body_in_a_large_bare_grid_are_not_filled_out() {
    let grid = r#"<VTKFile type="ImageData"><ImageData Origin="0 0 0" Spacing="1 1 1">
        <Piece Extent="0 169 0 169 0 169"/></ImageData></VTKFile>"#;
    let (mesh, warnings) = joined(grid.into(), cone(0.0, 1.0, "f", [3, 7]));
    assert_eq!(warnings, ["pieces without \"f\", where it is NaN: 1"]);
    let field = field(&*mesh, "f");
    let mut element = Element::new();
    assert!(mesh.element(169 * 169 * 169, &mut element));
    assert_eq!([0, 3].map(|node| at_node(&*field, &element, node)[0]), [3.0, 7.0]);
    // The grid's first cell has all four of the body's vertices.
    assert!(mesh.element(0, &mut element));
    assert!(at_node(&*field, &element, 0)[0].is_nan());
}

#[test]
fn pieces_join_without_inner_walls_or_doubled_ghosts() {
    for (whole, part) in [("pieces.pvtu", "pieces_0.vtu"), ("tiles.pvti", "tiles_0.vti")] {
        let source = open(fixture(whole));
        let mesh = source.mesh(0).unwrap();
        assert_size(&*mesh, 3, 16, 16.0);
        assert_eq!((elements(&*mesh).len(), open_faces(&*mesh), source.files().len()), (16, 40, 3));
        assert!(vinea::mesh::check(&*mesh).is_ok() && field(&*mesh, "RTData").info().continuous);
        assert_eq!(
            elements(&*read(fixture(part))).iter().filter(|element| element.is_ghost()).count(),
            4
        );
    }
    assert_eq!(read(fixture("tiles.pvti")).boundary_names().len(), 6, "tiles stay structured");
}

#[test]
fn the_pieces_of_one_file_are_joined_too() {
    let [upper, lower] = [(6., 24), (-12., -48)].map(|(tip, value)| cone(0., tip, "f", [0, value]));
    let piece = &lower[lower.find("<Piece").unwrap()..lower.find("</UnstructuredGrid>").unwrap()];
    let empty = r#"<Piece NumberOfPoints="0" NumberOfCells="0"/>"#;
    let file = upper.replace("</Piece>", &format!("</Piece>{empty}{piece}"));
    let mesh = read(Folder::new().file("two.vtu", file));
    assert_size(&*mesh, 3, 2, 3.0);
    assert_field(&*mesh, "f", |[.., z]| [4.0 * z]);
    assert_eq!(open_faces(&*mesh), 6);
}

#[test]
fn welding_forgives_rounding_and_keeps_jumps() {
    let (mesh, _) = joined(cone(0., 1., "f", [0, 1]), cone(1e-12, -1., "f", [0, 1]));
    assert_eq!((open_faces(&*mesh), field(&*mesh, "f").info().continuous), (6, true));
    let (mesh, _) = joined(cone(0., 1., "f", [1, 1]), cone(0., -1., "f", [2, 2]));
    let (f, cells) = (field(&*mesh, "f"), elements(&*mesh));
    assert_eq!((open_faces(&*mesh), f.info().continuous), (6, false));
    assert_eq!([0, 1].map(|cell| at_node(&*f, &cells[cell], 0)[0]), [1.0, 2.0]);
}

#[test]
fn thin_cells_and_baffles_are_not_welded_shut() {
    let (mesh, _) = joined(cone(0., 1e-9, "f", [0, 0]), cone(0., -1e-9, "f", [0, 0]));
    assert_eq!(open_faces(&*mesh), 6);
    let baffle = vtu("0 0 0 1 0 0 0 1 0 0 0 1 0 1 0 0 0 -1", "0 1 2 3 0 1 4 5", "4 8", "10 10", "");
    let (mesh, warnings) = joined(cone(5., 6., "f", [3, 3]), baffle);
    assert_eq!(open_faces(&*mesh), 12);
    assert_eq!(warnings, ["pieces without \"f\", where it is NaN: 1"]);
    assert!(at_node(&*field(&*mesh, "f"), &elements(&*mesh)[1], 0)[0].is_nan());
}

#[test]
fn steps_are_sorted_joined_and_read_on_demand() {
    let folder = Folder::new();
    folder.file("up.vtu", cone(0., 6., "f", [0, 0]));
    let members = [(2.5, "up.vtu"), (0.5, "up.vtu"), (2.5, "down.vtu")];
    let source = open(folder.file("run.pvd", collection("Collection", &members)));
    assert_eq!((source.times(), source.files().len()), (&[0.5, 2.5][..], 3));
    assert_size(&*source.load(0).unwrap(), 3, 1, 1.0);
    assert_eq!(source.mesh(1).err().unwrap().path(), Some(&*folder.path("down.vtu")));
    folder.file("down.vtu", cone(0., -12., "f", [0, 0]));
    assert_size(&*source.mesh(1).unwrap(), 3, 2, 3.0);
    assert!(
        source.mesh(2).err().unwrap().to_string().ends_with("there is no step 2; the last is 1")
    );
}

#[test]
fn numbered_files_come_in_natural_order() {
    let folder = Folder::new();
    let paths = [10, 9, 100]
        .map(|n| folder.file(&format!("step{n}.vtu"), cone(0., 6. * f64::from(n), "f", [0, 0])));
    let source = io::open_series(&paths, &Options::default()).unwrap();
    assert_eq!(source.times(), [0., 1., 2.]);
    (0..)
        .zip([9., 10., 100.])
        .for_each(|(step, volume)| assert_size(&*source.mesh(step).unwrap(), 3, 1, volume));
}

#[test]
fn a_collection_cannot_include_itself() {
    let folder = Folder::new();
    folder.file("b.vtm", collection("vtkMultiBlockDataSet", &[(0., "./a.vtm")]));
    assert_refused(
        &folder.file("a.vtm", collection("vtkMultiBlockDataSet", &[(0., "b.vtm")])),
        &["b.vtm, line 1", "includes itself"],
    );
    assert_refused(
        &folder.file("c.pvd", collection("Collection", &[(0., "c.pvd")])),
        &["c.pvd", "includes itself"],
    );
    assert_refused(&folder.file("d.pvd", collection("Collection", &[(0., ".")])), &["not a file"]);
}

#[test]
fn progress_rises_to_one_and_can_cancel() {
    let (seen, mut options) = (Arc::new(Mutex::new(Vec::new())), Options::default());
    let log = seen.clone();
    options.progress = Some(Arc::new(move |done| {
        log.lock().unwrap().push(done);
        true
    }));
    io::open(fixture("pieces.pvtu"), &options).unwrap();
    let seen = seen.lock().unwrap();
    assert!(seen.len() > 4 && seen.is_sorted() && seen.last() == Some(&1.0), "{seen:?}");
    options.progress = Some(Arc::new(|done| done < 0.5));
    assert!(io::open(fixture("pieces.pvtu"), &options).unwrap_err().is_cancelled());
}
