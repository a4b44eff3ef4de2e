//! Data sets that cover the same elements, and blocks of different kinds side by side.

use vinea::index::Indexed;

use crate::collections::{collection, cone, vtu};
use crate::*;

/// The vertices of a tetrahedron of unit volume.
const TALL_CORNERS: &str = "0 0 0 1 0 0 0 1 0 0 0 6";

fn array(name: &str, values: &str) -> String {
    format!(r#"<DataArray type="Float64" Name="{name}">{values}</DataArray>"#)
}

/// The files as the named blocks of one mesh.
fn blocks(folder: &Folder, files: &[(&str, String)]) -> (SharedMesh<'static>, Vec<String>) {
    let mut entries = String::new();
    for (name, text) in files {
        folder.file(name, text);
        entries += &format!(r#"<DataSet name="{name}" file="{name}"/>"#);
    }
    let kind = "vtkMultiBlockDataSet";
    let text = format!(r#"<VTKFile type="{kind}"><{kind}>{entries}</{kind}></VTKFile>"#);
    try_read(&folder.file("all.vtm", text)).unwrap()
}

#[test]
fn fields_written_apart_are_on_one_mesh_however_it_is_numbered() {
    let same = vtu(TALL_CORNERS, "0 1 2 3", "4", "10", &array("y", "0 0 1 0"));
    let renumbered = vtu("0 0 6 0 1 0 1 0 0 0 0 0", "2 1 3 0", "4", "10", &array("y", "0 1 0 0"));
    for other in [same, renumbered] {
        let first = vtu(TALL_CORNERS, "0 1 2 3", "4", "10", &array("x", "0 1 0 0"));
        let (mesh, warnings) = blocks(&Folder::new(), &[("u", first), ("p", other)]);
        assert_size(&*mesh, 3, 1, 1.0);
        assert_field(&*mesh, "x", |[x, ..]| [x]);
        assert_field(&*mesh, "y", |[_, y, _]| [y]);
        assert!(warnings.is_empty() && field(&*mesh, "y").info().continuous, "{warnings:?}");
        assert_eq!(region_names(&*mesh), ["u", "p"]);
    }
}

#[test]
fn a_block_that_repeats_part_of_another_is_a_region_of_it() {
    let both = vtu(&format!("{TALL_CORNERS} 0 0 -6"), "0 1 2 3 0 2 1 4", "4 8", "10 10", "");
    let lower = vtu("0 0 0 1 0 0 0 1 0 0 0 -6", "0 2 1 3", "4", "10", "");
    let (mesh, _) = blocks(&Folder::new(), &[("all", both), ("lower", lower)]);
    assert_size(&*mesh, 3, 2, 2.0);
    assert_eq!(open_faces(&*mesh), 6);
    assert_eq!([0, 1].map(|cell| mesh.regions()[1].contains(cell)), [false, true]);
}

#[test]
fn after_a_restart_the_later_step_holds() {
    // The second run has either the same mesh or a new one.
    for (tip, part) in [(6., ""), (12., r#"part="0" "#)] {
        let folder = Folder::new();
        folder.file("a.vtu", cone(0., 6., "f", [1, 1]));
        folder.file("b.vtu", cone(0., tip, "f", [2, 2]));
        let members = [(1., "a.vtu"), (2., "a.vtu"), (1., "b.vtu")];
        let text = collection("Collection", &members).replace("file=", &format!("{part}file="));
        let (mesh, warnings) = try_read(&folder.file("run.pvd", text)).unwrap();
        assert_size(&*mesh, 3, 1, tip / 6.);
        assert_field(&*mesh, "f", |_| [2.]);
        assert_eq!(warnings.len(), 1, "{warnings:?}");
    }
}

#[test]
fn patches_are_tags_and_regions_and_keep_their_own_fields() {
    let solid = vtu(TALL_CORNERS, "0 1 2 3", "4", "10", &array("x", "0 1 0 0"));
    let floor = vtu("0 1 0 0 0 0 1 0 0", "0 1 2", "3", "5", &array("shear", "7 7 7"));
    let (mesh, warnings) = blocks(&Folder::new(), &[("fluid", solid), ("floor", floor)]);
    assert!(warnings.is_empty(), "{warnings:?}");
    assert_eq!(mesh.boundary_names(), [(1, "floor".into())]);
    let [(1, face)] = &tagged_faces(&*mesh, 3)[..] else { panic!("one tagged face") };
    assert!(face.iter().all(|point| point[2] == 0.0));
    assert_field(&*mesh, "x", |[x, ..]| [x]);
    let shear = field(&*mesh, "shear");
    let [solid, patch] = [0, 1].map(|cell| at_node(&*shear, &elements(&*mesh)[cell], 0)[0]);
    assert!(solid.is_nan() && patch == 7.0);
}

/// A unit cube of `n`³ cells at `x`, with the field x, or that plus `jump`.
fn image(x: f64, n: usize, jump: f64) -> String {
    let step = 1.0 / n as f64;
    let value = |point: usize| format!("{} ", x + jump + (point % (n + 1)) as f64 * step);
    let data = array("x", &(0..(n + 1).pow(3)).map(value).collect::<String>());
    format!(
        r#"<VTKFile type="ImageData"><ImageData WholeExtent="0 {n} 0 {n} 0 {n}" Origin="{x} 0 0"
        Spacing="{step} {step} {step}"><Piece><PointData>{data}</PointData></Piece></ImageData>
        </VTKFile>"#
    )
}

#[test]
fn images_stay_structured_and_are_welded_to_their_neighbours() {
    let points = "2 0 0 3 0 0 3 1 0 2 1 0 2 0 1 3 0 1 3 1 1 2 1 1";
    let cube = vtu(points, "0 1 2 3 4 5 6 7", "8", "12", &array("x", "2 3 3 2 2 3 3 2"));
    let files = [("cube", cube), ("left", image(0., 2, 0.)), ("middle", image(1., 2, 0.))];
    let (mesh, _) = blocks(&Folder::new(), &files);
    let report = vinea::mesh::check(&*mesh);
    assert!(report.is_ok(), "{report}");
    assert_size(&*mesh, 3, 17, 3.0);
    assert_field(&*mesh, "x", |[x, ..]| [x]);
    assert!(field(&*mesh, "x").info().continuous);
    assert_eq!(open_faces(&*mesh), 40 + 6, "the images share their vertices");
    let sizes: Vec<_> = mesh.regions().iter().map(|r| r.layout().map(|l| l.size)).collect();
    assert_eq!(sizes, [None, Some([3; 3]), Some([3; 3])]);
    let indexed = Indexed::new(&*mesh);
    assert_near(vinea::extract::Extraction::new(&indexed).boundary().area(), 14.0);
}

#[test]
fn a_jump_between_images_stays() {
    let files = [("left", image(0., 2, 0.)), ("right", image(1., 2, 10.))];
    let (mesh, _) = blocks(&Folder::new(), &files);
    let x = field(&*mesh, "x");
    assert!(!x.info().continuous);
    for element in elements(&*mesh) {
        let jump = if element.centre()[0] > 1.0 { 10.0 } else { 0.0 };
        for (node, point) in element.points().iter().enumerate() {
            assert_near(at_node(&*x, &element, node)[0], point[0] + jump);
        }
    }
}

#[test]
fn a_table_among_blocks_is_left_out_and_a_lone_block_keeps_its_name() {
    let table = r#"<VTKFile type="Table"><Table/></VTKFile>"#;
    let folder = Folder::new();
    let (mesh, warnings) = blocks(&folder, &[("steel", image(0., 1, 0.)), ("log", table.into())]);
    assert_eq!(region_names(&*mesh), ["steel"]);
    assert!(warnings[0].ends_with("log is no mesh, and is left out"));
    assert_refused(&folder.path("log"), &["\"Table\" is not supported"]);
}

#[test]
fn regions_and_tags_survive_conversion() {
    let floor = vtu("0 0 0 1 0 0 1 1 0 0 1 0", "0 1 2 3", "4", "9", "");
    let files = [("steel", image(0., 1, 0.)), ("air & sky", image(1., 2, 0.)), ("floor", floor)];
    let folder = Folder::new();
    let (mesh, _) = blocks(&folder, &files);
    let members = |mesh: &dyn Mesh3d| -> Vec<Vec<bool>> {
        mesh.regions().iter().map(|r| (0..10).map(|cell| r.contains(cell)).collect()).collect()
    };
    for name in ["out.vtu", "out.vtk"] {
        assert!(io::write(folder.path(name), &*mesh, None).unwrap().is_empty());
        let back = read(folder.path(name));
        assert_eq!(region_names(&*back), ["steel", "air & sky", "floor"]);
        assert_eq!(members(&*back), members(&*mesh));
        assert_eq!(back.boundary_names(), mesh.boundary_names());
        assert_eq!(tagged_faces(&*back, 3), tagged_faces(&*mesh, 3));
    }
    let notes = io::write(folder.path("out.tas"), &*mesh, None).unwrap();
    assert!(notes.contains(&"regions are left out: steel, air & sky, floor".into()), "{notes:?}");
}
