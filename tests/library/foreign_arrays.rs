//! Meshes on arrays as other languages keep them.

use vinea::extract::{Clip, Extraction};
use vinea::grid::{ArrayField, ArrayView, Cells, GridError, NumberType, Structured, Unstructured};
use vinea::index::Indexed;
use vinea::mesh::{check, for_each_element};
use vinea::shape::Tetrahedron;
use vinea::{Mesh3d, Point};

use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};

/// Numbers in bytes that start off any alignment, with a stride for each axis counted in entries.
struct Stored {
    bytes: Vec<u8>,
    number: NumberType,
    first: usize,
    shape: Vec<usize>,
    strides: Vec<isize>,
}

impl Stored {
    fn new(
        number: NumberType,
        shape: &[usize],
        steps: &[isize],
        entry: impl Fn(&[usize]) -> f64,
    ) -> Self {
        let strides: Vec<isize> = steps.iter().map(|step| step * number.size() as isize).collect();
        let span = ArrayView::span(number, shape, &strides).unwrap();
        let mut bytes = vec![0xff; span.len() + 1];
        let first = (1 - span.start) as usize;
        for mut count in 0..shape.iter().product() {
            let next = |&length: &usize| {
                let index = count % length;
                count /= length;
                index
            };
            let at: Vec<usize> = shape.iter().map(next).collect();
            let offset: isize =
                at.iter().zip(&strides).map(|(&i, stride)| i as isize * stride).sum();
            let value = entry(&at);
            let encoded = match number {
                NumberType::F32 => (value as f32).to_ne_bytes().to_vec(),
                NumberType::F64 => value.to_ne_bytes().to_vec(),
                _ => (value as i64).to_le_bytes()[..number.size()].to_vec(),
            };
            let start = first.strict_add_signed(offset);
            bytes[start..start + encoded.len()].copy_from_slice(&encoded);
        }
        Self { bytes, number, first, shape: shape.into(), strides }
    }

    fn view(&self) -> ArrayView<'_> {
        ArrayView::new(&self.bytes, self.number, self.first, &self.shape, &self.strides).unwrap()
    }
}

fn list<T: vinea::grid::Primitive>(values: &[T]) -> ArrayView<'_> {
    ArrayView::from_slice(values, 1).unwrap()
}

fn points_of(cube: &Cube) -> ArrayView<'_> {
    ArrayView::from_slice(cube.points.as_flattened(), 3).unwrap()
}

fn elements(mesh: &dyn Mesh3d) -> Vec<(String, Vec<usize>, Vec<Point>)> {
    let mut all = Vec::new();
    for_each_element(mesh, |element| {
        let name = element.description().name().to_owned();
        all.push((name, element.vertex_indices().into(), element.points().into()));
    });
    all
}

#[track_caller]
fn assert_same(found: &dyn Mesh3d, expected: &dyn Mesh3d) {
    let report = check(found);
    assert!(report.is_ok(), "{report}");
    assert_eq!(elements(found), elements(expected));
    let [found, expected] = [found, expected].map(|mesh| {
        let mesh = Indexed::new(mesh);
        let level = Extraction::new(&mesh).level("f", &[0.7]).unwrap();
        (level.points().to_vec(), Extraction::new(&mesh).boundary().area(), mesh.bounds())
    });
    assert!(!found.0.is_empty());
    assert_eq!(found, expected);
}

fn ramp([x, y, z]: Point) -> f64 {
    x + 0.5 * y + 0.25 * z
}

#[test]
fn any_type_stride_base_and_node_order_gives_the_same_mesh() {
    let cube = Cube::new(Kind::Tetrahedra, 4);
    let expected = cube.with(|point| [ramp(point)]);
    // The steps of a table in C's order, in Fortran's, reversed, and as a section of a larger one.
    let layouts = |[rows, columns]: [usize; 2]| {
        let [rows, columns] = [rows as isize, columns as isize];
        [[columns, 1], [1, rows], [-columns, -1], [3, 4 * rows]]
    };
    let types = [
        (NumberType::F64, NumberType::I32),
        (NumberType::F32, NumberType::I64),
        (NumberType::F64, NumberType::U8),
        (NumberType::F32, NumberType::U16),
    ];
    let order = [2, 0, 3, 1];
    for (real, integer) in types {
        for layout in 0..4 {
            let stored = |number, shape: [usize; 2], entry: &dyn Fn(&[usize]) -> f64| {
                Stored::new(number, &shape, &layouts(shape)[layout], entry)
            };
            let node = |at: &[usize]| {
                let own = order.iter().position(|&place| place == at[1]).unwrap();
                f64::from(cube.cells[at[0]][own] + 1)
            };
            let points = stored(real, [cube.points.len(), 3], &|at| cube.points[at[0]][at[1]]);
            let values = stored(real, [cube.points.len(), 1], &|at| ramp(cube.points[at[0]]));
            let nodes = stored(integer, [cube.cells.len(), 4], &node);
            let cells = Cells::fixed(nodes.view()).counting_from(1).with_node_order(&order[..]);
            let mesh = Unstructured::from_views(points.view(), [cells]).unwrap();
            let mesh = mesh.with_array(ArrayField::view_on_vertices("f", values.view())).unwrap();
            assert_same(&mesh, &expected);
            assert_eq!(mesh.precision().is_some(), real == NumberType::F32);
        }
    }
}

#[test]
fn cells_come_with_offsets_counts_or_in_blocks() {
    for kind in KINDS {
        let mut cube = Cube::new(kind, 4);
        cube.cells.sort_by_key(Vec::len);
        let expected = cube.with(|point| [ramp(point)]);
        let values: Vec<f64> = cube.points.iter().copied().map(ramp).collect();
        let nodes: Vec<i64> = cube.cells.concat().into_iter().map(i64::from).collect();
        let codes: Vec<u8> = cube.cells.iter().map(|c| [10, 14, 13, 0, 12][c.len() - 4]).collect();
        let mut offsets = vec![1];
        let mut prefixed = Vec::new();
        for cell in &cube.cells {
            offsets.push(offsets[offsets.len() - 1] + cell.len() as i32);
            prefixed.push(cell.len() as u32);
            prefixed.extend(cell);
        }
        let alike: Vec<_> = cube.cells.chunk_by(|a, b| a.len() == b.len()).collect();
        let tables: Vec<_> = alike.iter().map(|cells| (cells.concat(), cells[0].len())).collect();
        let fixed =
            tables.iter().map(|(all, n)| Cells::fixed(ArrayView::from_slice(all, *n).unwrap()));
        for blocks in [
            vec![Cells::offsets(list(&offsets), list(&nodes))],
            vec![Cells::count_prefixed(codes.len(), list(&prefixed)).with_vtk_types(list(&codes))],
            fixed.collect(),
        ] {
            let mesh = Unstructured::from_views(points_of(&cube), blocks).unwrap();
            let field = ArrayField::view_on_vertices("f", list(&values));
            assert_same(&mesh.with_array(field).unwrap(), &expected);
        }
    }
}

#[test]
fn vtk_s_pixels_polygons_and_curved_cells_lie_in_a_plane_of_two_arrays() {
    let x = [0., 1., 0., 1., 2., 2., 1.5, 1., 0.5, 0.5, 0.];
    let y = [0f32, 0., 1., 1., 0., 1., 2., 2., 1., 1.5, 1.75];
    let points = ArrayView::from_columns([list(&x), list(&y)]).unwrap();
    let nodes = [4, 0, 1, 2, 3, 5, 1, 4, 5, 6, 3, 6, 2, 3, 7, 8, 9, 10];
    let cells = Cells::count_prefixed(3, list(&nodes)).with_vtk_types(list(&[8, 7, 22]));
    let mesh = Unstructured::from_views(points, [cells]).unwrap();
    let mut measures = Vec::new();
    for_each_element(&mesh, |element| measures.push((element.points().len(), element.measure())));
    assert_eq!(Vec::from_iter(measures.iter().map(|own| own.0)), [4, 5, 6]);
    assert_near(measures[0].1, 1.0, 1e-12);
    assert_near(measures[1].1, 1.5, 1e-12);
}

#[test]
fn a_grid_is_the_same_in_either_order_and_as_a_section() {
    let size = [5, 3, 4];
    let point = |at: &[usize]| [at[0] as f64 / 4.0, at[1] as f64 / 2.0, at[2] as f64 / 8.0];
    let all: Vec<Point> = (0..60).map(|i| point(&[i % 5, i / 5 % 3, i / 15])).collect();
    let values: Vec<f64> = all.iter().copied().map(ramp).collect();
    let expected = Structured::curvilinear(size, &all).unwrap();
    let expected = expected.with_array(ArrayField::on_vertices("f", 1, &values)).unwrap();
    let single: Vec<[f32; 3]> = all.iter().map(|point| point.map(|x| x as f32)).collect();
    let axes: [Vec<f32>; 3] =
        [0, 1, 2].map(|k| (0..size[k]).map(|i| point(&[i; 3])[k] as f32).collect());
    for steps in [[1, 5, 15, 60], [36, 12, 3, 1], [-2, 14, 70, 400]] {
        let points = Stored::new(NumberType::F32, &[5, 3, 4, 3], &steps, |at| point(at)[at[3]]);
        let values = Stored::new(NumberType::F64, &[5, 3, 4, 1], &steps, |at| ramp(point(at)));
        for grid in [
            Structured::curvilinear_from_view(size, points.view()),
            Structured::curvilinear_from_view(
                size,
                ArrayView::from_slice(single.as_flattened(), 3).unwrap(),
            ),
            Structured::rectilinear_from_views(axes.each_ref().map(|axis| list(axis))),
        ] {
            let field = ArrayField::view_on_vertices("f", values.view());
            assert_same(&grid.unwrap().with_array(field).unwrap(), &expected);
        }
    }
}

#[test]
fn a_curvilinear_grid_tells_the_compiler_the_type_of_its_points() {
    let points = Vec::from_iter(["0", "2.5"].map(|x| [x.parse().unwrap(); 3]));
    let grid = vinea::grid::Structured::curvilinear([2, 1, 1], points).unwrap();
    assert_eq!(vinea::mesh::node_positions(&grid), [[0.0; 3], [2.5; 3]]);
}

#[test]
fn ghosts_are_neither_shown_nor_bordered() {
    let cube = Cube::new(Kind::Hexahedra, 4);
    let mask: Vec<u8> = (0..64).map(|cell| u8::from(cell % 4 == 3)).collect();
    let grid = Structured::uniform([5; 3], [0.0; 3], [0.25; 3]).unwrap();
    let grid = grid.with_ghosts(list(&mask)).unwrap();
    let listed = cube.mesh().with_ghosts(list(&mask)).unwrap();
    for mesh in [&grid as &dyn Mesh3d, &listed] {
        assert!(check(mesh).is_ok());
        let mesh = Indexed::new(mesh);
        assert_eq!((mesh.element_count(), mesh.bounds().max()), (48, [0.75, 1.0, 1.0]));
        assert_near(Extraction::new(&mesh).boundary().area(), 4.0, 1e-12);
        let slice = Extraction::new(&mesh).slice(&Clip::plane([0., 0., 1.], 0.4)).unwrap();
        assert_near(slice.area(), 0.75, 1e-12);
    }
}

#[test]
fn a_field_may_be_broadcast_or_hold_wide_integers() {
    let bytes = 7i16.to_ne_bytes();
    let everywhere = ArrayView::new(&bytes, NumberType::I16, 0, &[6, 1], &[0, 0]).unwrap();
    let mesh = Cube::new(Kind::Tetrahedra, 1).mesh();
    let mesh = mesh.with_array(ArrayField::view_on_elements("seven", everywhere)).unwrap();
    let mesh = mesh.with_array(ArrayField::on_vertices("id", 1, Vec::from_iter(-3..5i64))).unwrap();
    let mesh = Indexed::new(&mesh);
    assert_eq!(mesh.range("seven"), Ok(Some([7.0, 7.0])));
    assert_eq!(mesh.range(String::from("id")), Ok(Some([-3.0, 4.0])));
}

#[test]
fn a_bad_index_anywhere_is_an_error_and_leaves_no_elements() {
    let cube = Cube::new(Kind::Tetrahedra, 4);
    for bad in [-1, 125, i32::MAX, i32::MIN] {
        let mut narrow: Vec<i32> = cube.cells.concat().into_iter().map(|v| v as i32).collect();
        narrow[4 * 300 + 2] = bad;
        let wide: Vec<i64> = narrow.iter().copied().map(i64::from).collect();
        let in_view = |nodes| Unstructured::from_views(points_of(&cube), [Cells::fixed(nodes)]);
        let meshes: [Box<dyn Mesh3d>; 3] = [
            Box::new(Unstructured::uniform(&cube.points, Tetrahedron, &narrow).unwrap()),
            Box::new(in_view(ArrayView::from_slice(&narrow, 4).unwrap()).unwrap()),
            Box::new(in_view(ArrayView::from_slice(&wide, 4).unwrap()).unwrap()),
        ];
        for mesh in meshes {
            assert!(Extraction::new(&Indexed::new(&mesh)).boundary().is_empty());
            let expected = format!("element 300 names vertex {bad}, but there are only 125 points");
            assert_eq!(mesh.error().unwrap().to_string(), expected);
        }
    }
}

#[test]
fn arrays_that_do_not_fit_are_explained() {
    let cube = Cube::new(Kind::Tetrahedra, 1);
    let refusal = |cells: Cells| {
        let mesh = Unstructured::from_views(points_of(&cube), [cells]);
        mesh.and_then(Unstructured::checked).unwrap_err().to_string()
    };
    let row = || Cells::fixed(ArrayView::from_slice(&[0, 1, 2, 4], 4).unwrap());
    let cases = [
        (row().counting_from(1), "vertex 0, but there are only 8 points, counted from 1"),
        (row().with_node_order(vec![0, 1, 1, 2]), "must name each of a cell's 4 nodes once"),
        (row().with_vtk_type(12), "has 4 nodes, but a hexahedron has 8"),
        (row().with_vtk_type(42), "VTK type 42"),
        (row().with_vtk_types(list(&[10, 10])), "cell types has 2 entries"),
        (Cells::fixed(list(&[0.0])), "must be integers"),
        (Cells::offsets(list(&[4, 8]), list(&[0; 8])), "must start with 0 or 1"),
        (Cells::offsets(list(&[0, 4, 3]), list(&[0; 8])), "offsets of element 1"),
        (Cells::count_prefixed(2, list(&[4, 0, 1, 2, 4])), "element 1"),
        (Cells::count_prefixed(1, list(&[-4, 0, 1, 2, 4])), "element 0"),
        (Cells::count_prefixed(1, list(&[4, 0, 1, 2, 4, 4])), "has 6 entries"),
    ];
    for (cells, expected) in cases {
        let found = refusal(cells);
        assert!(found.contains(expected), "{found}");
    }
    let view = |first, strides: [isize; 2]| {
        ArrayView::new(&[0; 32], NumberType::F64, first, &[2, 2], &strides).map(drop)
    };
    assert_eq!(view(24, [-16, -8]), Ok(()));
    assert!(matches!(view(1, [16, 8]), Err(GridError::BeyondBytes { .. })));
    assert!(matches!(view(8, [-16, 8]), Err(GridError::BeyondBytes { .. })));
    assert!(matches!(view(0, [isize::MAX, 8]), Err(GridError::ArrayShape { .. })));
}
