//! What is written reads back the same, and what is lost is said.

use proptest::prelude::*;
use vinea::extract::{Clip, Extraction};
use vinea::grid::{ArrayField, Role, Structured, Subset, Unstructured};
use vinea::index::Indexed;
use vinea::shape::{Polytope, Tetrahedron};

use crate::*;

fn round_trip(mesh: &dyn Mesh3d, name: &str) -> (SharedMesh<'static>, Vec<String>) {
    let folder = Folder::new();
    let notes = io::write(folder.path(name), mesh, None).unwrap();
    // With no extension, the content alone must tell the format.
    std::fs::rename(folder.path(name), folder.path("written")).unwrap();
    (read(folder.path("written")), notes)
}

#[test]
fn vtk_holds_every_mesh_that_is_read() {
    let samples = [
        "mixed-raw.vtu",
        "surface.vtp",
        "box.vtr",
        "pieces_0.vtu",
        "data-4.1.msh",
        "serendipity-2.msh",
    ];
    for (sample, name) in samples.iter().flat_map(|sample| [(sample, "a.vtu"), (sample, "a.vtk")]) {
        let mesh = read(fixture(sample));
        assert_eq!(describe(&*round_trip(&*mesh, name).0), describe(&*mesh), "{sample} as {name}");
    }
}

#[test]
fn curved_elements_keep_their_form_in_the_nearest_vtk_cell() {
    for sample in ["curved.vtu", "complete-2.msh", "complete-5.msh", "serendipity-3.msh"] {
        let mesh = read(fixture(sample));
        let (copy, notes) = round_trip(&*mesh, "a.vtk");
        assert_eq!(elements(&*copy).len(), elements(&*mesh).len(), "{sample}");
        assert!(!elements(&*copy).is_empty());
        for (before, after) in elements(&*mesh).iter().zip(elements(&*copy)) {
            assert_straight(&after);
            assert_near(after.measure(), before.measure());
        }
        let lossy = matches!(sample, "complete-5.msh" | "serendipity-3.msh");
        assert_eq!(notes.len(), usize::from(lossy), "{notes:?}");
        assert!(
            notes.iter().all(|note| note.starts_with("curved elements that lose nodes")
                && note.contains("pyramid"))
        );
    }
}

#[test]
fn a_pentagonal_prism_and_an_empty_mesh_are_written() {
    let layer = |z| [[0., 0., z], [2., 0., z], [2., 1., z], [1., 2., z], [0., 1., z]];
    let mesh = Unstructured::uniform(
        [layer(0.), layer(1.)].concat(),
        Polytope::prism(5).unwrap(),
        Vec::from_iter(0..10),
    )
    .unwrap();
    for name in ["a.vtu", "a.vtk"] {
        assert_size(&*round_trip(&mesh, name).0, 3, 1, 3.0);
        assert_size(&*round_trip(&Subset::new(&mesh, |_| Role::Removed), name).0, 3, 0, 0.0);
    }
    assert_size(&*round_trip(&mesh, "a.tas").0, 3, 11, 3.0);
}

#[test]
fn a_view_with_gaps_keeps_its_numbers() {
    let folder = Folder::new();
    let mesh = read(folder.file("whole.txt", plain::TRACERY));
    let view = Subset::new(&*mesh, |index| if index == 1 { Role::Kept } else { Role::Removed });
    let (copy, _) = round_trip(&view, "a.vtu");
    assert_eq!(on_elements(&*copy, "vtkOriginalCellIds"), [1.0]);
    assert_eq!(elements(&*copy)[0].vertex_indices(), [0, 2, 1, 3]);
    let notes = io::write(folder.path("thin.txt"), &view, None).unwrap();
    let text = std::fs::read_to_string(folder.path("thin.txt")).unwrap();
    assert!(text.starts_with("5 1\n") && text.ends_with("\n0.0 0.0 -2.0\n2 1 3 2 5\n"), "{text}");
    assert_eq!(notes, ["nodes of no element, written as the origin: 1"]);
}

#[test]
fn tas_keeps_tags_and_splits_what_it_lacks() {
    let (copy, notes) =
        round_trip(&*read(Folder::new().file("a.tas", plain::tas(true, 8, true))), "a.tas");
    assert_size(&*copy, 3, 3, 1.0);
    assert_eq!((tagged_faces(&*copy, 3).len(), open_faces(&*copy)), (2, 10), "{notes:?}");
    let (copy, notes) = round_trip(&*read(fixture("mixed-raw.vtu")), "a.tas");
    assert_size(&*copy, 3, 19, 10.0 / 3.0);
    assert_eq!(open_faces(&*copy), 17);
    assert!(
        notes.contains(&"field \"heat\" is left out".into())
            && notes.last().unwrap().ends_with("centres: 3")
    );
}

#[test]
fn a_format_that_cannot_hold_the_mesh_leaves_no_file() {
    let (folder, mesh) = (Folder::new(), read(fixture("surface.vtp")));
    for (name, cause) in [
        ("a.tas", "solid"),
        ("a.fdiff", "structured"),
        ("a.msh", "only as vtk"),
        ("a.vts", "only as vtk"),
        ("no/a.vtu", "a.vtu: "),
    ] {
        let message = io::write(folder.path(name), &*mesh, None).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 0);
}

fn numbers(count: usize) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(any::<f64>(), count)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_name_and_any_number_survive_vtk(
        name in prop_oneof!["[!-~é流][ -~é流\t\n]{0,12}", Just("METADATA".into()), Just("\"/><a b='&amp;%20".into())],
        (on_points, on_cells) in (numbers(10), numbers(2)),
        special in prop::sample::select(&[f64::NAN, f64::NEG_INFINITY, -0.0]),
    ) {
        let points = vec![[0.1, 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [0., 0., -1.]];
        let mesh = Unstructured::uniform(points, Tetrahedron, vec![0, 1, 2, 3, 0, 2, 1, 4]).unwrap()
            .with_array(ArrayField::on_vertices(&name, 2, [&on_points[1..], &[special]].concat())).unwrap()
            .with_array(ArrayField::on_elements("cells", 1, on_cells)).unwrap();
        for file in ["a.vtu", "a.vtk"] {
            let (copy, notes) = round_trip(&mesh, file);
            prop_assert_eq!((describe(&*copy), notes.len()), (describe(&mesh), 0));
        }
    }

    #[test]
    fn any_solids_survive_step(
        points in prop::collection::vec(prop::array::uniform3(-1.0..1.0f64), 8),
        exponent in -12..12,
        cells in prop::collection::vec(
            (prop::sample::select(&[4usize, 5, 6, 8]), Just(Vec::from_iter(0..8u32)).prop_shuffle()),
            1..12,
        ),
    ) {
        let points = Vec::from_iter(points.iter().map(|p| p.map(|x| x * 10f64.powi(exponent))));
        let ends = cells.iter().scan(0, |end, (n, _)| { *end += *n as u32; Some(*end) });
        let nodes = Vec::from_iter(cells.iter().flat_map(|(n, nodes)| nodes[..*n].to_vec()));
        let mesh = Unstructured::solids(points, Vec::from_iter([0].into_iter().chain(ends)), nodes).unwrap();
        let (copy, notes) = round_trip(&mesh, "a.stp");
        prop_assert_eq!((describe(&*copy), notes.len()), (describe(&mesh), 0));
    }

    #[test]
    fn any_cut_survives_poly_data(
        name in "[!-~é流][ -~é流]{0,12}",
        values in prop::collection::vec(-1e30..1e30, 54),
        normal in prop::array::uniform3(0.2..2.0),
        share in 0.05..0.95,
    ) {
        let grid = Structured::uniform([3; 3], [0.0; 3], [0.5; 3]).unwrap()
            .with_array(ArrayField::on_vertices(&name, 2, values)).unwrap();
        let (mesh, folder) = (Indexed::new(&grid), Folder::new());
        let plane = Clip::plane(normal, share * normal.iter().sum::<f64>());
        let cut = Extraction::new(&mesh).carrying(name.as_str()).unwrap().slice(&plane).unwrap();
        prop_assert!(!cut.is_empty() && io::write_surface(folder.path("a.vtp"), &cut).unwrap().is_empty());
        let copy = read(folder.path("a.vtp"));
        let (carried, triangles) = (field(&*copy, &name), elements(&*copy));
        prop_assert_eq!(triangles.len(), cut.triangles().len());
        for (element, triangle) in triangles.iter().zip(cut.triangles()) {
            for (node, point) in triangle.map(|point| point as usize).into_iter().enumerate() {
                prop_assert_eq!(element.points()[node], cut.points()[point]);
                prop_assert_eq!(at_node(&*carried, element, node), cut.values(point));
            }
        }
    }

    #[test]
    fn any_grid_survives_finite_differences(
        size in prop::array::uniform3(1..5usize).prop_filter("a cell", |size| size != &[1; 3]),
        values in prop::collection::vec(any::<f32>(), 192),
    ) {
        let count: usize = size.iter().product();
        let grid = Structured::uniform(size, [1., -2., 0.5], [0.5, 1., 2.]).unwrap()
            .with_array(ArrayField::on_vertices("a pair", 2, &values[..2 * count])).unwrap()
            .with_array(ArrayField::on_vertices("é", 1, &values[128..][..count])).unwrap();
        for file in ["a.fdiff", "a.fdiffb"] {
            let (copy, notes) = round_trip(&grid, file);
            prop_assert_eq!((describe(&*copy), notes.len()), (describe(&grid), 0));
        }
    }

    #[test]
    fn any_solids_survive_tas_and_any_tetrahedra_tracery_text(
        points in prop::collection::vec(prop::array::uniform3(-1e3..1e3), 8),
        cells in prop::collection::vec((4..7usize, Just(Vec::from_iter(0..8u32)).prop_shuffle()), 1..12),
    ) {
        let solids = |size: fn(usize) -> usize| {
            let ends = cells.iter().scan(0, |end, (n, _)| { *end += size(*n) as u32; Some(*end) });
            let nodes: Vec<u32> = cells.iter().flat_map(|(n, nodes)| nodes[..size(*n)].to_vec()).collect();
            Unstructured::solids(points.clone(), [0].into_iter().chain(ends).collect::<Vec<_>>(), nodes).unwrap()
        };
        let sorted = |mesh: &dyn Mesh3d| {
            let mut all = describe(mesh);
            all.retain(|element| !element.starts_with("triangle") && !element.starts_with("quad"));
            all.sort();
            all
        };
        prop_assert_eq!(sorted(&*round_trip(&solids(|n| n), "a.tas").0), sorted(&solids(|n| n)));
        prop_assert_eq!(describe(&*round_trip(&solids(|_| 4), "a.txt").0), describe(&solids(|_| 4)));
    }
}
