//! Reading in bulk, sifting, indices, scouts and threads change no result.

use proptest::prelude::*;
use vinea::extract::{Accuracy, Clip, Extraction, Selection, Surface};
use vinea::grid::{ArrayField, ArrayView, NumberType, Role, Structured, Subset, Unstructured};
use vinea::index::Indexed;
use vinea::mesh::{Bulk, check};
use vinea::shape::{Hexahedron, Prism, Pyramid, Tetrahedron};
use vinea::trace::{Direction, Settings, Tracer};
use vinea::{Element, ElementDescription, Field, Mesh3d, Point};

use crate::meshes::{Cube, KINDS, Kind};
use crate::surfaces::{assert_closed, noise};
use crate::{assert_near, seeded};

/// A mesh with its three required methods and nothing else.
struct Bare<'a>(&'a dyn Mesh3d);

impl Mesh3d for Bare<'_> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.0.first_element(element)
    }
    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.0.next_element(element)
    }
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.0.fields()
    }
}

/// The cube with its connectivity in one array, if it has one shape.
fn stored(cube: &Cube, kind: Kind) -> Unstructured<'static> {
    let shape: &dyn ElementDescription = match kind {
        Kind::Tetrahedra => &Tetrahedron,
        Kind::Pyramids => &Pyramid,
        Kind::Prisms => &Prism,
        Kind::Hexahedra => &Hexahedron,
        Kind::Mixed => return cube.mesh(),
    };
    Unstructured::uniform(cube.points.clone(), shape, cube.cells.concat()).unwrap()
}

/// Noise in steps of a tenth, so that levels pass through vertices, with a few holes.
fn rough(seed: u64, points: &[Point]) -> ArrayField<'static> {
    let value = |&point: &Point| match noise(seed, point) {
        ..0.01 => f64::NAN,
        low @ ..0.6 if noise(seed + 1, point) < 0.2 => (10.0 * low).round() / 10.0,
        any => any,
    };
    ArrayField::on_vertices("f", 1, Vec::from_iter(points.iter().map(value)))
}

/// Noise bends in every element, and at the usual accuracy none would be left for the fast path.
fn every_method(mesh: &Indexed, numbers: [f64; 4]) -> Vec<Surface> {
    let accuracies = [Accuracy::default().piecewise_linear(), Accuracy::new(0.04, 1 << 20)];
    accuracies.into_iter().flat_map(|accuracy| with_accuracy(mesh, accuracy, numbers)).collect()
}

fn with_accuracy(mesh: &Indexed, accuracy: Accuracy, [x, y, z, size]: [f64; 4]) -> Vec<Surface> {
    let carrying = || Extraction::new(mesh).with_accuracy(accuracy).carrying("f").unwrap();
    let normal = [x - 0.5, y, z];
    let distance = size;
    let slab = |thickness| Selection::Slab { normal, distance, thickness };
    vec![
        carrying().level("f", &[0.5]).unwrap(),
        carrying().carrying("element size").unwrap().level("f", &[size]).unwrap(),
        carrying().slice(&Clip::plane(normal, distance)).unwrap(),
        carrying().slice(&Clip::plane([1.0, 0.0, 0.0], 0.5)).unwrap(),
        carrying().slice(&Clip::ball([x, y, z], size * size)).unwrap(),
        carrying().slice(&Clip::ball([x, y, z - 20.0], 20.0)).unwrap(),
        carrying().boundary(),
        carrying().shrunken(0.2, slab(0.3 * size)),
        carrying().shrunken(0.2, slab(1e-6)),
        carrying().clipped(Clip::ball([x, y, z], size)).unwrap().shrunken(0.2, slab(0.0)),
    ]
}

#[track_caller]
fn assert_alike(found: &[Surface], expected: &[Surface]) {
    let bits = |surface: &Surface| -> Vec<u64> {
        let values = (0..surface.points().len()).flat_map(|point| surface.values(point));
        values.chain(surface.points().as_flattened()).map(|value| value.to_bits()).collect()
    };
    for (method, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert_eq!(found.triangles(), expected.triangles(), "method {method}");
        assert_eq!(found.elements(), expected.elements(), "method {method}");
        assert!(found.element_edges().eq(expected.element_edges()), "method {method}");
        assert!(bits(found) == bits(expected), "method {method}");
    }
}

/// The first time a mesh is sifted, and the second time indexed.
#[track_caller]
fn assert_as_if_bare(mesh: &dyn Mesh3d, numbers: [f64; 4]) {
    assert!(mesh.bulk().is_some());
    let expected = every_method(&Indexed::new(&Bare(mesh)), numbers);
    let indexed = Indexed::new(mesh);
    assert!(expected.iter().filter(|surface| !surface.is_empty()).count() >= 8);
    assert_alike(&every_method(&indexed, numbers), &expected);
    assert_alike(&every_method(&indexed, numbers), &expected);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_mesh_read_in_bulk_gives_the_same_to_the_last_bit(
        seed in 0..1000u64,
        numbers in [0.0..1.0, 0.0..1.0, 0.0..1.0, 0.1..0.9],
    ) {
        for kind in KINDS {
            let cube = Cube::new(kind, 6).warped().inverted(3);
            let mesh = stored(&cube, kind).with_array(rough(seed, &cube.points)).unwrap();
            assert_as_if_bare(&mesh, numbers);
            let role = |index| [Role::Ghost, Role::Removed].get(index % 300).copied();
            assert_as_if_bare(&Subset::new(&mesh, |i| role(i).unwrap_or(Role::Kept)), numbers);
        }
        let points = Cube::new(Kind::Hexahedra, 8).warped().points;
        let axis = Vec::from_iter((0..9).map(|i| f64::from(i * i) / 64.0));
        for grid in [
            Structured::oblique([9; 3], [0.0; 3], [[0.125, 0.01, 0.0], [0.0, 0.125, 0.0], [0.0, 0.02, 0.125]]),
            Structured::rectilinear([&axis[..]; 3]),
            Structured::curvilinear([9; 3], &points[..]),
        ] {
            assert_as_if_bare(&grid.unwrap().with_array(rough(seed, &points)).unwrap(), numbers);
        }
    }
}

#[test]
fn a_grid_of_long_rows_and_many_layers_gives_the_same_in_either_order() {
    let size @ [ni, nj, nk] = [70, 3, 19];
    let spacing = size.map(|points| 1.0 / (points - 1) as f64);
    let grid = || Structured::uniform(size, [0.0; 3], spacing).unwrap();
    let points = vinea::mesh::node_positions(&grid());
    let by_rows = grid().with_array(rough(5, &points)).unwrap();
    assert_as_if_bare(&by_rows, [0.3, 0.6, 0.5, 0.4]);

    let values = vinea::mesh::stored_values(&by_rows, &*by_rows.fields()[0]);
    let transposed =
        (0..values.len()).map(|at| at / nk / nj + ni * (at / nk % nj + nj * (at % nk)));
    let bytes: Vec<u8> = transposed.flat_map(|index| values[index].to_ne_bytes()).collect();
    let strides = [nj * nk, nk, 1, 0].map(|steps| 8 * steps as isize);
    let view = ArrayView::new(&bytes, NumberType::F64, 0, &[ni, nj, nk, 1], &strides).unwrap();
    let by_columns = grid().with_array(ArrayField::view_on_vertices("f", view)).unwrap();
    let [found, expected] = [&by_columns, &by_rows].map(|grid| Indexed::new(grid));
    assert_eq!(found.range("f").unwrap(), Indexed::new(&Bare(&by_rows)).range("f").unwrap());
    let level = |mesh| {
        Extraction::new(mesh)
            .with_accuracy(Accuracy::default().piecewise_linear())
            .level("f", &[0.4, 0.7])
            .unwrap()
    };
    assert_alike(&[level(&found)], &[level(&expected)]);
}

#[test]
fn long_stretches_of_one_shape_are_read_as_their_elements_are() {
    let mut cube = Cube::new(Kind::Tetrahedra, 7);
    for (kind, shift) in [(Kind::Hexahedra, 1.5), (Kind::Mixed, 3.0)] {
        let next = Cube::new(kind, 7).moved(|[x, y, z]| [x, y, z + shift]);
        let first = cube.points.len() as u32;
        cube.cells.extend(next.cells.iter().map(|cell| cell.iter().map(|v| v + first).collect()));
        cube.points.extend(next.points);
    }
    let mesh = cube.mesh();
    assert!(check(&mesh).is_ok());
    assert_near(Extraction::new(&Indexed::new(&mesh)).boundary().area(), 18.0, 1e-12);

    cube.cells[2300][1] = 1 << 20;
    assert!(cube.mesh().error().unwrap().to_string().contains("2300"));
}

#[test]
fn a_point_that_no_element_uses_changes_nothing() {
    let mut cube = Cube::new(Kind::Tetrahedra, 3);
    cube.points.push([1e30; 3]);
    let heights = Vec::from_iter(cube.points.iter().map(|point| point[2]));
    let mesh = stored(&cube, Kind::Tetrahedra).with_field(ArrayField::on_vertices("z", 1, heights));
    let mesh = Indexed::new(&mesh);
    assert_eq!(mesh.bounds().max(), [1.0; 3]);
    assert_eq!(mesh.range("z").unwrap(), Some([0.0, 1.0]));
    let cut = Extraction::new(&mesh).slice(&Clip::plane([1.0, 0.0, 0.0], 0.4)).unwrap();
    assert_near(cut.area(), 1.0, 1e-14);
}

pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn a_large_surface_is_closed_and_the_same_on_any_number_of_threads() {
    const SIDE: usize = 48;
    let value = |index: usize| {
        let place = [index % SIDE, index / SIDE % SIDE, index / SIDE / SIDE];
        let is_inner = place.iter().all(|i| (1..SIDE - 1).contains(i));
        if is_inner { noise(7, place.map(|i| i as f64)) } else { 0.0 }
    };
    let field = ArrayField::on_vertices("f", 1, Vec::from_iter((0..SIDE.pow(3)).map(value)));
    let grid =
        Structured::uniform([SIDE; 3], [0.0; 3], [0.02; 3]).unwrap().with_array(field).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        with_threads(threads, || every_method(&Indexed::new(&grid), [0.7, 0.4, 0.5, 0.6]))
    });
    assert!(one[0].points().len() > 100_000, "enough to be welded in shares");
    assert_closed(&one[0]);
    assert!(one == three);
}

#[test]
fn particles_in_lockstep_go_as_they_would_alone() {
    let cube = Cube::new(Kind::Tetrahedra, 33).warped();
    let flow = Vec::from_iter(cube.points.iter().flat_map(|&[x, y, _]| [0.5 - y, x - 0.5, 0.1]));
    let mesh =
        stored(&cube, Kind::Tetrahedra).with_array(ArrayField::on_vertices("u", 3, flow)).unwrap();
    let seeds = Vec::from_iter((0..40).map(|i| [0.03 * f64::from(i), 0.37, 0.41]));
    let mut settings = Settings::default();
    settings.direction = Direction::Both;
    let trace = |mesh: &dyn Mesh3d| {
        let tracer = Tracer::new("u", settings).coloured_by("u");
        let traces = tracer.streamlines(&Indexed::new(mesh), &seeds).unwrap();
        Vec::from_iter(traces.iter().map(|trace| (trace.end(), trace.samples.len(), trace.stop)))
    };
    let in_lockstep = with_threads(1, || trace(&mesh));
    assert!(in_lockstep.iter().any(|trace| trace.1 > 50));
    assert_eq!(in_lockstep, with_threads(3, || trace(&Bare(&mesh))));
}

#[test]
fn the_check_finds_bulk_answers_that_differ() {
    struct Flawed(Structured<'static>, usize);
    impl Mesh3d for Flawed {
        fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
            self.0.first_element(element)
        }
        fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
            self.0.next_element(element)
        }
        fn fields(&self) -> Vec<Box<dyn Field + '_>> {
            Vec::new()
        }
        fn element_bound(&self) -> Option<usize> {
            self.0.element_bound()
        }
        fn element<'m>(&'m self, index: usize, element: &mut Element<'m>) -> bool {
            self.0.element(index, element)
        }
        fn bulk(&self) -> Option<&dyn Bulk> {
            Some(self)
        }
    }
    impl Bulk for Flawed {
        fn vertex_bound(&self) -> usize {
            self.0.vertex_bound() - usize::from(self.1 == 1)
        }
        fn points(&self, indices: &[usize], points: &mut [Point]) {
            self.0.points(indices, points);
            points[0][0] += f64::from(self.1 == 2);
        }
        fn vertex_indices(
            &self,
            elements: &[usize],
            indices: &mut Vec<usize>,
        ) -> Option<&dyn ElementDescription> {
            let shape = self.0.vertex_indices(elements, indices);
            indices.rotate_left(usize::from(self.1 == 3));
            shape
        }
        fn grid_size(&self) -> Option<[usize; 3]> {
            Some(if self.1 == 4 { [4, 3, 2] } else { [3, 4, 2] })
        }
        fn grid_steps(&self) -> Option<[Point; 3]> {
            let along_x = if self.1 == 5 { -1.0 } else { 1.0 };
            Some([[along_x, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
        }
    }
    let rules = |flaw| {
        let grid = Structured::uniform([3, 4, 2], [0.0; 3], [1.0; 3]).unwrap();
        let report = check(&Flawed(grid, flaw));
        Vec::from_iter(report.faults.iter().map(|fault| fault.rule))
    };
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(rules),
        [&[][..], &["bulk vertices"], &["bulk vertices"], &["bulk elements"], &["grid"], &["grid"]]
    );
}
