//! Polygons and polyhedra, convex or not.

use proptest::prelude::*;
use vinea::grid::Unstructured;
use vinea::mesh::{Containment, ReferenceError, check};
use vinea::shape::{Hexahedron, Polytope};
use vinea::{ElementDescription, Point};

use super::{distance, element, upright};
use crate::{assert_near, seeded};

struct Outline {
    corners: &'static [[f64; 2]],
    area: f64,
    contains: fn(f64, f64) -> bool,
}

/// A house, an L whose centre is its inner corner, and a U whose centre is outside it.
const OUTLINES: [Outline; 3] = [
    Outline {
        corners: &[[0., 0.], [2., 0.], [2., 1.], [1., 2.], [0., 1.]],
        area: 3.0,
        contains: |x, y| (0.0..=2.0).contains(&x) && y >= 0.0 && y <= 2.0 - (x - 1.0).abs(),
    },
    Outline {
        corners: &[[0., 0.], [2., 0.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]],
        area: 3.0,
        contains: |x, y| x.min(y) >= 0.0 && x.max(y) <= 2.0 && x.min(y) <= 1.0,
    },
    Outline {
        corners: &[[0., 0.], [3., 0.], [3., 3.], [2., 3.], [2., 1.], [1., 1.], [1., 3.], [0., 3.]],
        area: 7.0,
        contains: |x, y| x.min(y) >= 0.0 && x.max(y) <= 3.0 && (y <= 1.0 || (x - 1.5).abs() >= 0.5),
    },
];

impl Outline {
    /// The polygon, or the prism of height one over it.
    fn build(&self, solid: bool) -> (Polytope, Vec<Point>) {
        let layer = |z| self.corners.iter().map(move |&[x, y]| [x, y, z]);
        if solid {
            (Polytope::prism(self.corners.len()).unwrap(), layer(0.).chain(layer(1.)).collect())
        } else {
            (Polytope::polygon(self.corners.len()).unwrap(), layer(0.).collect())
        }
    }
}

#[test]
fn measures_are_exact_and_vertices_weigh_one() {
    for (outline, solid) in OUTLINES.iter().flat_map(|outline| [(outline, false), (outline, true)])
    {
        let (shape, points) = outline.build(solid);
        let element = element(&shape, &points);
        assert_near(element.measure(), outline.area, 1e-14);
        let mut coord = vec![0.0; points.len()];
        for (vertex, &point) in points.iter().enumerate() {
            assert_eq!(element.world_to_coord(point, &mut coord), Containment::Inside);
            assert_near(coord[vertex], 1.0, 1e-12);
        }
    }
}

#[test]
fn convex_ones_pass_the_conformance_check() {
    for solid in [false, true] {
        let (shape, points) = OUTLINES[0].build(solid);
        let nodes: Vec<u32> = (0..points.len() as u32).collect();
        let report = check(&Unstructured::uniform(points, shape, nodes).unwrap());
        assert!(report.is_ok(), "{report}");
    }
}

#[test]
fn faces_that_run_the_wrong_way_are_turned_and_holes_are_explained() {
    let right: Vec<Vec<usize>> = Hexahedron.reference().faces().map(<[_]>::to_vec).collect();
    let mut faces = right.clone();
    [1, 4].into_iter().for_each(|face| faces[face].reverse());
    let shape = Polytope::polyhedron(&faces).unwrap();
    assert!(shape.reference().faces().eq(&right));
    let mut points = upright(&Hexahedron);
    points[6][2] += 1.0;
    assert_near(element(&shape, &points).measure(), 1.25, 1e-14);
    assert!(matches!(Polytope::polyhedron(&right[1..]), Err(ReferenceError::Open(..))));
    assert!(matches!(Polytope::prism(usize::MAX), Err(ReferenceError::VertexCount { .. })));
}

#[test]
fn a_point_just_beyond_a_face_is_outside_that_face() {
    for outline in &OUTLINES {
        let (shape, points) = outline.build(true);
        let element = element(&shape, &points);
        let mut coord = vec![0.0; points.len()];
        for (side, &[x, y]) in outline.corners.iter().enumerate() {
            let [dx, dy] = outline.corners[(side + 1) % outline.corners.len()];
            let point = [(x + dx) / 2. + 0.01 * (dy - y), (y + dy) / 2. - 0.01 * (dx - x), 0.4];
            assert_eq!(element.world_to_coord(point, &mut coord), Containment::Outside(2 + side));
        }
        assert_eq!(element.world_to_coord([0.5, 0.5, 1.1], &mut coord), Containment::Outside(1));
    }
}

/// Anywhere, and often exactly on a face, an edge or the centre.
fn position(steps: i32) -> impl Strategy<Value = f64> {
    prop_oneof![-0.5..f64::from(steps) / 2.0, (-1..=steps).prop_map(|i| f64::from(i) / 2.0)]
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn points_are_inside_exactly_where_they_should_be(
        outline in 0..OUTLINES.len(),
        solid: bool,
        (x, y, z) in (position(7), position(7), position(3)),
        (offset, scale) in prop::sample::select(&[
            (0.0, [1.0; 3]), (1e7, [1.0; 3]), (0.0, [1e-6; 3]), (0.0, [-1.0, 1.0, 1e-4]),
        ]),
    ) {
        let place = |p: Point| -> Point { std::array::from_fn(|k| offset + p[k] * scale[k]) };
        let (shape, points) = OUTLINES[outline].build(solid);
        let element = element(&shape, &points.into_iter().map(place).collect::<Vec<_>>());
        let mut coord = vec![0.0; shape.node_count()];
        let inside = element.world_to_coord(place([x, y, z]), &mut coord) == Containment::Inside;
        prop_assert_eq!(inside, (OUTLINES[outline].contains)(x, y) && (!solid || (0.0..=1.0).contains(&z)));
        let nearest = place([x, y, if solid { z } else { 0.0 }]);
        prop_assert!(distance(element.coord_to_world(&coord), nearest) <= 1e-12 * scale[1] + 1e-15 * offset);
        assert_near(coord.iter().sum(), 1.0, 1e-12);
    }
}
