//! The fields on a surface's points and cells, and surfaces that callers build and join.

use vinea::extract::{Clip, Extraction, Selection, Surface, SurfaceError};
use vinea::grid::{ArrayField, Structured};
use vinea::index::Indexed;
use vinea::mesh::Location;

use crate::meshes::{Cube, KINDS};

/// Each cell has the values `[index, -index]` of its element in the array "number".
#[track_caller]
fn assert_numbered(surface: &Surface) {
    let array = surface.data("number").unwrap();
    assert_eq!((array.location, array.components), (Location::Element, 2));
    let expected = surface.cell_elements().flat_map(|index| [index as f64, -(index as f64)]);
    assert!(surface.cell_count() > 0);
    assert_eq!(*array.values, *Vec::from_iter(expected));
}

fn numbers(count: usize) -> Vec<f64> {
    (0..count).flat_map(|index| [index as f64, -(index as f64)]).collect()
}

#[test]
fn a_field_on_elements_becomes_cell_data_and_leaves_the_points_shared() {
    for kind in KINDS {
        let cube = Cube::new(kind, 4);
        let array = ArrayField::on_elements("number", 2, numbers(cube.cells.len()));
        let grid = cube.with(|[x, y, z]| [x + y + z]).with_array(array).unwrap();
        let mesh = Indexed::new(&grid);
        let clipped = || {
            let plane = Extraction::new(&mesh).clipped(Clip::plane([1.0, 0.2, 0.1], 0.7)).unwrap();
            plane.clipped(Clip::ball([0.0; 3], 0.4)).unwrap().with_field("f").unwrap()
        };
        let methods: [fn(Extraction) -> Surface; 4] = [
            |all| all.boundary(),
            |all| all.cut(),
            |all| all.level("f", &[0.9, 1.3]).unwrap(),
            |all| all.shrunken(0.2, Selection::All),
        ];
        for method in methods {
            let with = method(clipped().with_field("number").unwrap());
            let without = method(clipped());
            assert_numbered(&with);
            assert_eq!(with.points(), without.points());
            assert_eq!(with.data("f"), without.data("f"));
            assert_eq!(with.data("f").unwrap().location, Location::Vertex);
        }
    }
}

#[test]
fn segments_and_dots_have_cell_data_too() {
    for (size, count) in [([5, 5, 1], 16), ([5, 1, 1], 4)] {
        let grid = Structured::uniform(size, [0.0; 3], [0.25; 3]).unwrap();
        let grid = grid.with_array(ArrayField::on_elements("number", 2, numbers(count))).unwrap();
        let mesh = Indexed::new(&grid);
        let all = Extraction::new(&mesh).with_field("number").unwrap();
        let all = all.clipped(Clip::plane([1.0, 0.1, 0.0], 0.6)).unwrap();
        let all = all.clipped(Clip::plane([0.0, 1.0, 0.0], 0.6)).unwrap();
        let mut both = all.cut();
        assert!(both.triangles().is_empty());
        assert_numbered(&both);
        both.append(all.boundary());
        assert_numbered(&both);
    }
}

#[test]
fn an_empty_result_still_names_its_fields() {
    let grid = Structured::uniform([3; 3], [0.0; 3], [0.5; 3]).unwrap();
    let grid = grid.with_array(ArrayField::on_elements("number", 2, numbers(8))).unwrap();
    let mesh = Indexed::new(&grid);
    let all = Extraction::new(&mesh).with_field("number").unwrap();
    let nothing = all.slice(&Clip::plane([1.0, 0.0, 0.0], 5.0)).unwrap();
    assert!(nothing.data("number").unwrap().values.is_empty());
}

fn triangle() -> Surface {
    let points = vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]];
    Surface::new(points, vec![[0, 1, 2]], vec![[0, 1]], vec![2]).unwrap()
}

/// An array's values as text, in which NaN equals NaN.
fn shown(surface: &Surface, name: &str) -> String {
    format!("{:?}", surface.data(name).unwrap().values)
}

#[test]
fn merging_matches_fields_by_name_and_fills_the_rest_with_nan() {
    let with = |surface: Surface, name, first: f64| {
        surface.with_point_data(name, 1, vec![first, first + 1.0, first + 2.0]).unwrap()
    };
    let mut all = with(with(triangle(), "a", 1.0), "b", 4.0);
    let other = with(with(triangle(), "c", 1.0), "a", 7.0);
    all.merge(other.with_cell_data("d", 1, vec![1.0, 2.0, 3.0]).unwrap());
    assert_eq!(shown(&all, "a"), "[1.0, 2.0, 3.0, 7.0, 8.0, 9.0]");
    assert_eq!(shown(&all, "b"), "[4.0, 5.0, 6.0, NaN, NaN, NaN]");
    assert_eq!(shown(&all, "c"), "[NaN, NaN, NaN, 1.0, 2.0, 3.0]");
    assert_eq!(shown(&all, "d"), "[NaN, 1.0, NaN, 2.0, NaN, 3.0]");
    assert_eq!(all.triangles(), [[0, 1, 2], [3, 4, 5]]);
    assert!(all.cell_elements().eq([Surface::NO_ELEMENT; 6]));

    let mut appended = triangle();
    appended.append(with(triangle(), "a", 1.0));
    assert_eq!(shown(&appended, "a"), "[NaN, NaN, NaN, 1.0, 2.0, 3.0]");
}

#[test]
fn arrays_that_make_no_surface_are_explained() {
    let message = |result: Result<Surface, SurfaceError>| result.unwrap_err().to_string();
    assert_eq!(
        message(Surface::new(vec![[0.0; 3]; 2], vec![], vec![[0, 1], [1, 2]], vec![])),
        "segment 1 names point 2, but there are only 2 points"
    );
    assert_eq!(
        message(Surface::new(vec![[0.0; 3], [f64::NAN; 3]], vec![], vec![], vec![])),
        "point 1 is not finite"
    );
    assert_eq!(
        message(triangle().with_cell_data("u", 2, vec![0.0; 5])),
        "\"u\" has 5 numbers, but needs 2 for each of 3 cells"
    );
    assert_eq!(
        message(triangle().with_point_data("u", 0, vec![])),
        "\"u\" needs at least one component"
    );
    assert!(triangle().with_point_data("u", usize::MAX, vec![]).is_err());
    assert!(triangle().with_normals(vec![[0.0, 0.0, 1.0]]).is_err());
}
