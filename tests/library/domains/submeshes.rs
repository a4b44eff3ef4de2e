//! Parts by cells, by vertices and by index range.

use vinea::ElementDescription;
use vinea::grid::{IndexRange, Submesh, Subset, Unstructured};
use vinea::mesh::Region;
use vinea::shape::{Curved, Family, NodeOrder, Polytope};

use super::*;

fn grid() -> Structured<'static> {
    cuboid([5, 4, 3], [0.0; 3], [4.0, 3.0, 2.0])
}

#[test]
fn cells_keep_their_indices() {
    let grid = grid();
    let part = Subset::of_cells(&grid, [23, 0, 1, 0]);
    assert_mesh(&part, 3, 3, 3.0);
    assert_near(boundary_area(&part), 16.0, 1e-12);
    assert_eq!(Vec::from_iter(elements(&part).iter().map(Element::index)), [0, 1, 23]);
    let region = Region::new("some", [9, 3, 4, 4, 10, 2]);
    assert!((0..12).filter(|&index| region.contains(index)).eq([2, 3, 4, 9, 10]));
}

#[test]
fn vertices_span_the_highest_dimension_that_they_can() {
    let grid = grid();
    let parts = [(0..40, 3, 12), (20..40, 2, 12), (25..30, 1, 4)];
    for (vertices, dimension, count) in parts {
        let part = Submesh::of_vertices(&grid, vertices).unwrap();
        assert_mesh(&part, dimension, count, count as f64);
        assert_field(&part, swirl);
    }
    let points = Submesh::of_vertices(&grid, [0, 26, 1000]).unwrap();
    assert_eq!(Vec::from_iter(elements(&points).iter().map(Element::centre)), [[0.0; 3], [1.0; 3]]);
}

#[test]
fn faces_stay_curved_or_polygonal() {
    let shape = Curved::serendipity(Family::Hexahedron, 2, NodeOrder::Vtk).unwrap();
    let local = (0..20).map(|node| Point::try_from(shape.node_coord(node)).unwrap());
    let points: Vec<_> = local.map(|[x, y, z]| [x, y * (1.0 + x * x), z]).collect();
    let brick = Unstructured::uniform(points, shape, Vec::from_iter(0..20)).unwrap();
    assert_mesh(&Submesh::of_vertices(&brick, 4..8).unwrap(), 2, 1, 4.0 / 3.0);

    let base = [[0., 0.], [2., 0.], [2., 1.], [1., 2.], [0., 1.]];
    let points = Vec::from_iter([0., 1.].into_iter().flat_map(|z| base.map(|[x, y]| [x, y, z])));
    let prism = Unstructured::uniform(points, Polytope::prism(5).unwrap(), Vec::from_iter(0..10));
    assert_mesh(&Submesh::of_vertices(&prism.unwrap(), 5..10).unwrap(), 2, 1, 3.0);
}

#[test]
fn a_range_has_its_own_order_and_sense() {
    let grid = grid();
    let part = |range| Submesh::of_range(&grid, &grid.regions()[0], range);
    let solid = part(IndexRange::new([4, 1, 1], [2, 4, 2]).ordered([1, 2, 0])).unwrap();
    assert_mesh(&solid, 3, 6, 6.0);
    assert_field(&solid, swirl);
    assert_eq!(solid.regions()[0].layout().unwrap().size, [4, 2, 3]);
    let origins = Vec::from_iter(elements(&solid).iter().map(|element| element.points()[0]));
    assert_eq!([origins[0], origins[1], origins[3]], [[3., 0., 0.], [3., 1., 0.], [2., 0., 0.]]);
    let of_part =
        Submesh::of_range(&solid, &solid.regions()[0], IndexRange::new([1, 1, 3], [4, 2, 3]));
    assert_eq!(Indexed::new(&of_part.unwrap()).bounds().max(), [1.0, 3.0, 1.0]);

    for (axis, count) in [6, 8, 12].into_iter().enumerate() {
        for plane in 1..=[5, 4, 3][axis] {
            let mut start = [1; 3];
            let mut finish = [5, 4, 3];
            start[axis] = plane;
            finish[axis] = plane;
            let sheet = part(IndexRange::new(start, finish)).unwrap();
            assert_mesh(&sheet, 2, count, count as f64);
            assert_field(&sheet, swirl);
            assert_eq!(Indexed::new(&sheet).bounds().min()[axis], (plane - 1) as f64);
        }
    }
    assert_mesh(&part(IndexRange::new([5, 4, 2], [1, 4, 2])).unwrap(), 1, 4, 4.0);
    assert_refused(
        part(IndexRange::new([0; 3], [2; 3])),
        "[1, 1, 1] to [5, 4, 3], and not [0, 0, 0]",
    );
    assert_refused(part(IndexRange::new([1; 3], [2; 3]).ordered([0, 0, 1])), "must name each");
}
