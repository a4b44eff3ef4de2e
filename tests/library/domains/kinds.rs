//! The four kinds of structured mesh, rind planes, products, and the standard's tables.

use std::collections::BTreeSet;

use vinea::grid::{Collapsed, IndexRange, Product, Rind, Submesh, Unstructured};
use vinea::mesh::{Layout, Topology};
use vinea::shape::{Family, Triangle};
use vinea::trace::Stop;

use super::*;
use crate::tracing::trace;

const KINDS: [Topology; 4] =
    [Topology::Rectangular, Topology::Pentahedral, Topology::Pyramidal, Topology::Tetrahedral];

/// The unit cube, or the prism, pyramid or tetrahedron in it, with a flow along x.
fn collapsed(topology: Topology, size: [usize; 3]) -> Collapsed<'static> {
    let mut points = Vec::new();
    for at in places(size) {
        let [x, y, z] = [0, 1, 2].map(|k| at[k] as f64 / (size[k].max(2) - 1) as f64);
        let point = match topology {
            Topology::Rectangular => [x, y, z],
            Topology::Pentahedral => [x, x * y, z],
            Topology::Tetrahedral if size[2] > 1 => [x, x * y * z, x * z],
            _ => [x, x * y, x * z],
        };
        if !points.contains(&point) {
            points.push(point);
        }
    }
    let flow = ArrayField::on_vertices("f", 3, points.as_flattened().to_vec());
    Collapsed::new(topology, size, points).unwrap().with_array(flow).unwrap()
}

#[test]
fn vertex_counts_are_those_of_table_1() {
    let [i, j, k] = [5, 4, 3];
    let solid =
        [i * j * k, j * k * (i - 1) + k, j * k * (i - 1) + 1, (i - 1) * (j * (k - 1) + 1) + 1];
    for (topology, solid) in KINDS.into_iter().zip(solid) {
        let flat = if topology == Topology::Rectangular { i * j } else { j * (i - 1) + 1 };
        for (size, count) in [([i, 1, 1], i), ([i, j, 1], flat), ([i, j, k], solid)] {
            assert_eq!(Layout::new(size, topology).vertex_count(), count);
            assert_eq!(vertex_count(&collapsed(topology, size)), count);
        }
    }
}

#[test]
fn each_kind_has_its_shapes_and_fills_its_solid() {
    let root = 2f64.sqrt();
    let solids = [(1.0, 6.0), (0.5, 3.0 + root), (1.0 / 3.0, 2.0 + root), (1.0 / 6.0, 1.0 + root)];
    let shapes = [[0, 0, 0, 24], [0, 0, 6, 18], [0, 6, 0, 18], [3, 3, 9, 9]];
    for ((topology, (volume, area)), shapes) in KINDS.into_iter().zip(solids).zip(shapes) {
        let mesh = collapsed(topology, [5, 4, 3]);
        assert_mesh(&mesh, 3, 24, volume);
        assert_near(boundary_area(&mesh), area, 1e-12);
        assert_field(&mesh, |point| point);
        let count =
            |n| elements(&mesh).iter().filter(|element| element.points().len() == n).count();
        assert_eq!([4, 5, 6, 8].map(count), shapes);
        let outwards = trace(&mesh, [0.04, 0.002, 0.01], |_| {});
        assert_eq!(outwards.stop, Stop::Boundary);
        assert!(distance(outwards.end(), [1.0, 0.05, 0.25]) < 1e-6);

        let flat = if topology == Topology::Rectangular { 1.0 } else { 0.5 };
        assert_mesh(&collapsed(topology, [5, 4, 1]), 2, 12, flat);
        assert_mesh(&collapsed(topology, [5, 1, 1]), 1, 4, 1.0);
    }
    assert_refused(Collapsed::new(KINDS[1], [2, 2, 1], vec![[0.0; 3]; 4]), "the mesh needs 3");
    assert_refused(Collapsed::new(KINDS[1], [1, 2, 2], vec![[0.0; 3]; 4]), "must come last");
}

#[test]
fn ranges_of_a_collapsed_mesh_keep_its_shapes_and_drop_what_has_no_extent() {
    let mesh = collapsed(Topology::Tetrahedral, [5, 4, 3]);
    let part = |start, finish| {
        Submesh::of_range(&mesh, &mesh.regions()[0], IndexRange::new(start, finish)).unwrap()
    };
    assert_mesh(&part([5, 4, 3], [1, 1, 1]), 3, 24, 1.0 / 6.0);
    assert_mesh(&part([5, 1, 1], [5, 4, 3]), 2, 6, 0.5);
    assert_mesh(&part([1, 1, 1], [5, 1, 3]), 2, 8, 0.5);
    assert_field(&part([1, 2, 1], [5, 2, 3]), |point| point);
    assert!(elements(&part([1, 1, 1], [5, 4, 1])).is_empty());
}

#[test]
fn rind_planes_extend_the_index_ranges_and_are_hidden() {
    let [ii, jj, kk] = [5, 4, 3];
    let [a, b, c, d, e, f] = [1, 2, 0, 1, 3, 1];
    let stored = cuboid([8, 5, 7], [-1.0, 0.0, -3.0], [6.0, 4.0, 3.0]);
    let rind = Rind::new([a, b, c, d, e, f].map(|n: i64| n as usize));
    let core = rind.on(&stored).unwrap();
    let whole = rind.shown().on(&stored).unwrap();
    let block = &core.regions()[0];
    assert_eq!(block.layout().unwrap().ranges(), [1 - a..=ii + b, 1 - c..=jj + d, 1 - e..=kk + f]);
    assert_mesh(&core, 3, 24, 24.0);
    assert_near(boundary_area(&core), 52.0, 1e-12);
    let first = &elements(&core)[0];
    assert_eq!((block.indices(first.index()), first.points()[0]), (Some([1; 3]), [0.0; 3]));
    assert_mesh(&whole, 3, 168, 168.0);
    let outermost =
        Submesh::of_range(&whole, block, IndexRange::new([0, 1, 1], [0, 4, 3])).unwrap();
    assert_eq!(Indexed::new(&outermost).bounds().max(), [-1.0, 3.0, 2.0]);
    assert_refused(Rind::new([4, 3, 0, 0, 0, 0]).on(&stored), "leave no cell");
}

#[test]
fn a_product_numbers_cells_and_vertices_with_the_line_fastest() {
    let line = Structured::rectilinear([vec![0.0], vec![0.0], vec![0.0, 1.0, 3.0]]).unwrap();
    let line = line.with_array(ArrayField::on_vertices("f", 1, vec![0.0, 1.0, 3.0])).unwrap();
    let sheet = Structured::uniform([4, 3, 1], [0.0; 3], [1.0; 3]).unwrap();
    let product = Product::new(&line, &sheet).unwrap();
    assert_mesh(&product, 3, 12, 18.0);
    assert_field(&product, |[_, _, z]| [z]);
    for element in elements(&product) {
        let i = element.index() % 2;
        let j = element.index() / 2;
        assert_eq!(element.points()[0], [j % 3, j / 3, i].map(|n| n as f64));
        assert_eq!(element.vertex_indices()[0], i + 3 * (j + j / 3));
    }
    let top =
        Submesh::of_range(&product, &product.regions()[0], IndexRange::new([3, 1, 1], [3, 4, 3]));
    assert_eq!(Indexed::new(&top.unwrap()).bounds().min(), [0.0, 0.0, 3.0]);

    let points = vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [1., 1., 0.]];
    let triangles = Unstructured::uniform(points, Triangle, vec![0, 1, 2, 1, 3, 2]).unwrap();
    let triangles =
        triangles.with_array(ArrayField::on_vertices("f", 1, vec![0., 1., 2., 3.])).unwrap();
    let prisms = Product::new(&line, &triangles).unwrap();
    assert_mesh(&prisms, 3, 4, 3.0);
    assert_field(&prisms, |[x, y, _]| [x + 2.0 * y]);
    let across = cuboid([3, 1, 1], [0.0; 3], [2.0, 0.0, 0.0]);
    assert_mesh(&Product::new(&line, &across).unwrap(), 2, 4, 6.0);
    assert_refused(Product::new(&sheet, &line), "a quadrilateral, cannot be a factor");
}

#[test]
fn edges_and_faces_are_those_of_tables_2_to_4() {
    let tables = [
        (Family::Triangle, "12 23 31", "12 23 31"),
        (Family::Quadrilateral, "12 23 34 41", "12 23 34 41"),
        (
            Family::Hexahedron,
            "12 23 34 41 56 67 78 85 15 26 37 48",
            "1432 5678 1265 3762 3487 1584",
        ),
        (Family::Prism, "12 23 31 45 56 64 14 25 36", "132 456 1254 2365 1463"),
        (Family::Tetrahedron, "12 23 31 14 24 34", "123 142 243 341"),
        (Family::Pyramid, "12 23 34 41 15 25 35 45", "1432 125 235 345 415"),
    ];
    // A polygon as the set of its sides, whichever vertex it starts from and whichever way it runs.
    let sides = |vertices: &[usize]| -> BTreeSet<_> {
        let next = vertices.iter().cycle().skip(1);
        vertices.iter().zip(next).map(|(&a, &b)| (a.min(b), a.max(b))).collect()
    };
    let table = |text: &str| -> BTreeSet<_> {
        let vertices = |entry: &str| Vec::from_iter(entry.bytes().map(|b| usize::from(b - b'1')));
        text.split(' ').map(|entry| sides(&vertices(entry))).collect()
    };
    for (family, edges, faces) in tables {
        let shape = family.reference();
        assert_eq!(table(edges), shape.edges().iter().map(|edge| sides(edge)).collect());
        assert_eq!(table(faces), shape.faces().map(sides).collect());
    }
}
