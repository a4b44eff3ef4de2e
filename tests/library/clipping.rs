//! Boundaries, cuts and caps.

use std::f64::consts::PI;

use proptest::prelude::*;
use vinea::extract::{Accuracy, Clip, Extraction, Note, Selection};
use vinea::grid::{ArrayField, Role, Structured, Subset};
use vinea::index::{Indexed, Quantity};
use vinea::{Element, Point};

use crate::arbitrary::raised;
use crate::meshes::{Cube, KINDS, Kind};
use crate::surfaces::{assert_closed, cross, distance, dot, enclosed, volume};
use crate::{assert_near, seeded};

pub fn clipped<'a>(mesh: &'a Indexed, clips: impl IntoIterator<Item = Clip<'a>>) -> Extraction<'a> {
    clips.into_iter().fold(Extraction::new(mesh), |all, clip| all.clipped(clip).unwrap())
}

/// The area of a cut's polygons, seen along z. Asserts that the local coordinates of each corner
/// lead to within `tolerance` of it.
pub fn area_of_cut_polygons(extraction: &Extraction, clip: &Clip, tolerance: f64) -> f64 {
    let mut area = 0.0;
    let visit = |polygon: &vinea::extract::CutPolygon| {
        let points = polygon.points();
        for (i, &point) in points.iter().enumerate() {
            let mapped = polygon.element().coord_to_world(polygon.coord(i));
            assert!(distance(mapped, point) < tolerance);
            area += cross(point, points[(i + 1) % points.len()])[2] / 2.0;
        }
    };
    extraction.cut_polygons(clip, visit).unwrap();
    area
}

/// The volume of the unit cube on the side n·x ≤ d and the area of the cut, for positive n.
fn cube_cut(normal: Point, d: f64) -> (f64, f64) {
    let sum = |power: i32| -> f64 {
        let term = |i: u32| {
            let corner = [0, 1, 2].map(|k| f64::from(i >> k & 1));
            (-1f64).powi(i.count_ones() as i32) * (d - dot(normal, corner)).max(0.0).powi(power)
        };
        (0..8).map(term).sum::<f64>() / normal.iter().product::<f64>()
    };
    (sum(3) / 6.0, sum(2) / 2.0 * dot(normal, normal).sqrt())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn plane_cuts_have_the_exact_area_on_every_shape(
        kind in prop::sample::select(&KINDS),
        n in 1..4u32,
        normal in prop::array::uniform3(0.2..2.0),
        share in 0.05..0.95,
        inverted in 1..4usize,
    ) {
        let cube = Cube::new(kind, n).warped().inverted(inverted).mesh();
        let mesh = Indexed::new(&cube);
        let d = share * normal.iter().sum::<f64>();
        let (kept, area) = cube_cut(normal, d);
        let half = clipped(&mesh, [Clip::plane(normal, d)]);
        assert_near(half.cut().area(), area, 1e-10);
        assert_near(enclosed(&[&half.cut(), &half.boundary()], 1e-9), kept, 1e-9);
        let other = clipped(&mesh, [Clip::plane(normal, d).inverted()]);
        assert_near(half.boundary().area() + other.boundary().area(), 6.0, 1e-12);
        assert_near(mesh.measure(), 1.0, 1e-12);
    }
}

#[test]
fn the_boundary_is_closed_and_faces_outwards_whichever_way_elements_are_numbered() {
    for (kind, inverted) in KINDS.into_iter().flat_map(|kind| [(kind, 1), (kind, 2), (kind, 1000)])
    {
        let cube = Cube::new(kind, 3).inverted(inverted).mesh();
        let boundary = Extraction::new(&Indexed::new(&cube)).boundary();
        assert_closed(&boundary);
        assert_near(boundary.area(), 6.0, 1e-13);
        assert_near(volume(&[&boundary], [0.0; 3]), 1.0, 1e-13);
    }
}

#[test]
fn a_plane_on_element_faces_draws_each_once_however_the_mesh_is_turned() {
    let turn = |[x, y, z]: Point| [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y, z];
    let cubes = KINDS.map(|kind| Cube::new(kind, 3).moved(turn));
    for cube in cubes.iter().flat_map(|cube| [cube.mesh(), cube.polyhedra(|p| p)]) {
        let mesh = Indexed::new(&cube);
        let plane = |d| Clip::plane([0.6, 0.8, 0.0], d);
        for (clip, outer) in
            [(plane(1. / 3.), 1.0 + 4. / 3.), (plane(1. / 3.).inverted(), 1.0 + 8. / 3.)]
        {
            let half = clipped(&mesh, [clip]);
            assert_near(half.cut().area(), 1.0, 1e-13);
            assert_near(half.boundary().area(), outer, 1e-13);
        }
        // On the boundary itself, the face is either boundary or cap.
        for (d, total) in [(0.0, 1.0), (1.0, 6.0)] {
            let half = clipped(&mesh, [plane(d)]);
            assert_near(half.cut().area() + half.boundary().area(), total, 1e-13);
        }
    }
}

#[test]
fn a_slice_on_the_outer_boundary_shows_that_face_from_either_side() {
    let check = |cube: &dyn vinea::Mesh3d| {
        let mesh = Indexed::new(cube);
        for (x, area) in [(0.0, 1.0), (1.0, 1.0), (1.001, 0.0)] {
            for sign in [1.0, -1.0] {
                let slice = Extraction::new(&mesh).slice(&Clip::plane([sign, 0., 0.], sign * x));
                assert_near(slice.unwrap().area(), area, 1e-13);
            }
        }
    };
    check(&Structured::uniform([3; 3], [0.0; 3], [0.5; 3]).unwrap());
    for cube in KINDS.map(|kind| Cube::new(kind, 2)) {
        check(&cube.mesh());
        check(&cube.polyhedra(|p| p));
        check(&raised(&cube.mesh(), 2, |p| p, |p| p));
    }
}

#[test]
fn a_mesh_of_one_to_four_elements_is_the_sum_of_them() {
    let normal = [1.0, -0.3, 0.2];
    let d = 0.27;
    let measures = |cube: &Cube| {
        let cube = cube.with(|p| [dot(normal, p)]);
        let mesh = Indexed::new(&cube);
        let all = Extraction::new(&mesh);
        let part = clipped(&mesh, [Clip::plane(normal, d)]);
        assert_near(enclosed(&[&all.boundary()], 1e-12), mesh.measure(), 1e-13);
        assert_near(all.level("f", &[d]).unwrap().area(), part.cut().area(), 1e-13);
        let shrunken = volume(&[&all.shrunken(0.5, Selection::All)], [0.0; 3]);
        [shrunken, part.cut().area(), enclosed(&[&part.cut(), &part.boundary()], 1e-11)]
    };
    let shapes = KINDS.into_iter().zip([6.0, 6.0, 2.0, 1.0]);
    for (kind, in_a_cube) in shapes {
        let whole = Cube::new(kind, 2);
        let mut sums = [0.0; 3];
        let only = |cells: &[Vec<u32>]| Cube { cells: cells.into(), ..whole.clone() };
        for count in 1..=4 {
            let last = measures(&only(&whole.cells[count - 1..count]));
            assert_near(last[0], 1.0 / 64.0 / in_a_cube, 1e-13);
            sums = [0, 1, 2].map(|k| sums[k] + last[k]);
            let found = measures(&only(&whole.cells[..count]));
            (0..3).for_each(|k| assert_near(found[k], sums[k], 1e-12));
        }
        assert!(sums[1] > 0.0, "the plane misses the {kind:?}");
    }
}

#[test]
fn a_clip_that_misses_gives_nothing_or_everything() {
    let cube = Cube::new(Kind::Mixed, 2).with(|p| [p[0]]);
    let mesh = Indexed::new(&cube);
    let missing = [
        Clip::plane([1., 0., 0.], 5.0),
        Clip::ball([5.0; 3], 1.0),
        Clip::ball([0.3; 3], 0.0),
        Clip::sub_level("f", 9.0),
    ];
    for clip in missing {
        let all = clipped(&mesh, [clip.clone()]);
        let none = clipped(&mesh, [clip.inverted()]);
        assert!(all.cut().is_empty() && none.cut().is_empty() && none.boundary().is_empty());
        assert_near(all.boundary().area(), 6.0, 1e-13);
    }
}

#[test]
fn tolerances_are_relative_to_the_mesh() {
    for (offset, scale) in [(1e7, [1.0; 3]), (0.0, [1e-6; 3]), (0.0, [1e4, 1e4, 1.0])] {
        for kind in KINDS {
            let place = |p: Point| [0, 1, 2].map(|k| offset + scale[k] * p[k]);
            let straight = Cube::new(kind, 3).warped().moved(place).with(|p| [p[2]]);
            // A shear within each layer leaves the area of a horizontal cut as it is.
            let shear = |[x, y, z]: Point| place([x + 0.3 * z * (1.0 - z), y, z]);
            let curved = raised(&Cube::new(kind, 2).mesh(), 2, shear, |p| [p[2]]);
            for (cube, tolerance) in [(straight, 1e-8), (curved, 1e-3)] {
                let mesh = Indexed::new(&cube);
                let height = place([0.4; 3])[2];
                let cut = clipped(&mesh, [Clip::plane([0., 0., 1.], height)]).cut();
                assert_near(cut.area(), scale[0] * scale[1], tolerance);
                let level = Extraction::new(&mesh).level("f", &[height]).unwrap();
                assert_near(level.area(), scale[0] * scale[1], tolerance);
                assert!(mesh.locate(place([0.31, 0.77, 0.5])).is_some());
            }
            // By Archimedes, a sphere's area between parallel planes goes with their distance.
            let layered = Cube::new(kind, 3).moved(place).mesh();
            let mesh = Indexed::new(&layered);
            let radius = 0.3 * scale[0];
            let ball = clipped(&mesh, [Clip::ball(place([0.45; 3]), radius)]).cut();
            assert_near(ball.area(), 2.0 * PI * radius * scale[2].min(2.0 * radius), 0.002);
        }
    }
}

#[test]
fn a_ball_wholly_inside_one_hexahedron_is_round() {
    let cube = Cube::new(Kind::Hexahedra, 1).mesh();
    let mesh = Indexed::new(&cube);
    for (centre, radius) in [([0.5; 3], 0.4), ([0.3, 0.6, 0.4], 0.2), ([0.7, 0.2, 0.4], 1e-4)] {
        let cap = clipped(&mesh, [Clip::ball(centre, radius)]).cut();
        assert_closed(&cap);
        assert_near(cap.area(), 4.0 * PI * radius * radius, 0.002);
        assert_near(volume(&[&cap], centre), -4.0 / 3.0 * PI * radius.powi(3), 0.004);
        cap.points().iter().for_each(|&point| assert_near(distance(point, centre), radius, 1e-9));
        assert_eq!(cap.element_edges().count(), 0);
    }
}

#[test]
fn a_ball_s_cap_meets_the_trimmed_boundary() {
    for kind in KINDS {
        let cube = Cube::new(kind, 2).mesh();
        let mesh = Indexed::new(&cube);
        let bitten = clipped(&mesh, [Clip::ball([1.0; 3], 0.7)]);
        assert_near(bitten.cut().area(), PI * 0.49 / 2.0, 0.002);
        assert_near(
            enclosed(&[&bitten.cut(), &bitten.boundary()], 1e-10),
            1.0 - PI * 0.343 / 6.0,
            0.001,
        );
        // This one dents a face without holding any vertex.
        let dented = clipped(&mesh, [Clip::ball([0.25, 0.3, 1.0], 0.15)]);
        assert_near(6.0 - dented.boundary().area(), PI * 0.0225, 0.003);
    }
}

#[test]
fn several_clips_keep_what_all_keep() {
    let cylinder = |p: Point| (p[0] - 0.5).hypot(p[1] - 0.5) - 0.4;
    for kind in KINDS {
        let cube = Cube::new(kind, 3).warped().with(|p| [p[1]]);
        let mesh = Indexed::new(&cube);
        let planes = [
            Clip::plane([1., 0., 0.], 0.7),
            Clip::plane([0., 0., -2.], -0.8),
            Clip::sub_level("f", 0.5),
        ];
        let block = clipped(&mesh, planes);
        assert_near(block.cut().area(), 0.7 * 0.6 + 0.7 * 0.5 + 0.6 * 0.5, 1e-12);
        assert_near(enclosed(&[&block.cut(), &block.boundary()], 1e-10), 0.7 * 0.6 * 0.5, 1e-12);

        let dome =
            clipped(&mesh, [Clip::ball([0.5; 3], 0.4).inverted(), Clip::plane([0., 0., 1.], 0.5)]);
        assert_near(dome.cut().area(), 3.0 * PI * 0.16, 0.003);
        let rod = clipped(&mesh, [Clip::implicit(&cylinder), Clip::plane([0., 0., 1.], 0.5)]);
        assert_near(rod.cut().area(), PI * (0.4 + 0.16), 0.003);
        assert_near(rod.boundary().area(), PI * 0.16, 0.003);
    }
}

#[test]
fn refinement_keeps_to_its_budget_and_says_so() {
    let cube = Cube::new(Kind::Hexahedra, 1).mesh();
    let mesh = Indexed::new(&cube);
    let cap = |accuracy| clipped(&mesh, [Clip::ball([0.5; 3], 0.4)]).with_accuracy(accuracy).cut();
    let error = |tolerance| 1.0 - cap(Accuracy::new(tolerance, 1 << 20)).area() / (4.0 * PI * 0.16);
    assert!(error(1e-2) > 5.0 * error(1e-3) && error(1e-3) > 0.0);
    let limited = cap(Accuracy::new(1e-9, 5000));
    assert_closed(&limited);
    assert!((1000..=5000).contains(&limited.triangles().len()));
    assert!(matches!(limited.notes(), [Note::Coarsened(_)]));
}

#[test]
fn cut_polygons_come_in_world_and_local_coordinates() {
    for kind in KINDS {
        let cube = Cube::new(kind, 2).warped().inverted(2).mesh();
        let mesh = Indexed::new(&cube);
        let plane = Clip::plane([0., 0., 1.], 0.4);
        let area = area_of_cut_polygons(&Extraction::new(&mesh), &plane, 1e-14);
        assert_near(area, 1.0, 1e-13);
    }
}

#[test]
fn a_cut_shows_fields_sizes_edges_and_projected_vectors() {
    let cube = Cube::new(Kind::Hexahedra, 4).with(|[x, y, _]| [-y, x, 2.0]);
    let mesh = Indexed::new(&cube);
    let half = clipped(&mesh, [Clip::plane([0., 0., 1.], 0.4)]);
    let cut = half.carrying("f").unwrap().carrying(Quantity::ELEMENT_SIZE).unwrap().cut();
    for (i, &[x, y, _]) in cut.points().iter().enumerate() {
        cut.values(i).iter().zip([-y, x, 2.0, 0.25]).for_each(|(&a, b)| assert_near(a, b, 1e-14));
    }
    assert_eq!(cut.element_edges().count(), 4 * 16);
    let arrows = cut.projected_arrows(0.1);
    assert_eq!(arrows.len(), 100);
    for arrow in arrows {
        assert!(distance(arrow.vector, [-arrow.point[1], arrow.point[0], 0.0]) < 1e-14);
        assert_near(arrow.value, 2.0, 1e-14);
    }
}

#[test]
fn projected_arrows_are_bounded_in_number_whatever_the_spacing() {
    // The strip runs diagonally, so the box around it holds far more lattice points than it does.
    let strip = |[x, y, z]: Point| [x, x + 1e-6 * y, z];
    let square: fn(Point) -> Point = |p| p;
    for (place, spacings) in [(square, &[0.0, f64::NAN, 1e-300][..]), (strip, &[0.0])] {
        let cube = Cube::new(Kind::Hexahedra, 1).moved(place).with(|p| p);
        let mesh = Indexed::new(&cube);
        let cut = clipped(&mesh, [Clip::plane([0., 0., 1.], 0.4)]).carrying("f").unwrap().cut();
        for &spacing in spacings {
            let count = cut.projected_arrows(spacing).len();
            assert!((100_000..=1_100_000).contains(&count), "{count} at {spacing}");
        }
        assert!(cut.projected_arrows(f64::INFINITY).is_empty());
    }
    assert!(vinea::extract::Surface::default().projected_arrows(0.0).is_empty());
}

#[test]
fn a_whole_element_cut_leaves_blocks() {
    for kind in [Kind::Hexahedra, Kind::Prisms, Kind::Tetrahedra] {
        let cube = Cube::new(kind, 4).mesh();
        let mesh = Indexed::new(&cube);
        for (d, kept) in [(0.3, 0.5), (0.25, 0.25)] {
            let blocks = clipped(&mesh, [Clip::plane([0., 0., 1.], d)]).whole_elements();
            assert_closed(&blocks);
            assert_near(volume(&[&blocks], [0.0; 3]), kept, 1e-13);
        }
    }
}

#[test]
fn shrunken_elements_are_scaled_and_selected() {
    for kind in KINDS {
        let cube = Cube::new(kind, 2).inverted(2).mesh();
        let all = Extraction::new(&Indexed::new(&cube)).shrunken(0.2, Selection::All);
        assert_closed(&all);
        assert_near(volume(&[&all], [0.0; 3]), 0.512, 1e-13);
    }
    let grid = Structured::uniform([6; 3], [0.0; 3], [1.0; 3]).unwrap();
    let listed = Cube::new(Kind::Hexahedra, 5).moved(|p| p.map(|x| 5.0 * x)).mesh();
    for mesh in [Indexed::new(&grid), Indexed::new(&listed)] {
        let count = |selection| Extraction::new(&mesh).shrunken(0.5, selection).area() / 1.5;
        let layer = |thickness| Selection::Slab { normal: [0., 2., 0.], distance: 4.4, thickness };
        assert_near(count(layer(1.5)), 50.0, 1e-13);
        assert_near(count(layer(0.0)), 25.0, 1e-13);
        for (depth, elements) in [(0, 1.0), (1, 7.0), (2, 25.0), (usize::MAX, 125.0)] {
            assert_near(count(Selection::Neighbourhood { element: 62, depth }), elements, 1e-13);
        }
        assert_near(
            count(Selection::Where(&|element: &Element| element.index() > 121)),
            3.0,
            1e-13,
        );
        let half = clipped(&mesh, [Clip::plane([1., 0., 0.], 2.2)]).shrunken(0.5, Selection::All);
        assert_near(half.area() / 1.5, 50.0, 1e-13);
    }
}

#[test]
fn ghosts_are_not_drawn_and_leave_no_wall() {
    let grid = Structured::uniform([4, 2, 2], [0.0; 3], [1.0; 3]).unwrap();
    let listed = Cube::new(Kind::Hexahedra, 3).moved(|p| p.map(|x| 3.0 * x)).mesh();
    for whole in [&grid as &dyn vinea::Mesh3d, &listed] {
        for (last, area) in [(Role::Ghost, 9.0), (Role::Removed, 10.0)] {
            let part = Subset::new(whole, |i| {
                *[Role::Kept, Role::Kept, last].get(i).unwrap_or(&Role::Removed)
            });
            let mesh = Indexed::new(&part);
            assert_eq!(mesh.element_count(), 2);
            assert_near(Extraction::new(&mesh).boundary().area(), area, 1e-14);
        }
    }
}

#[test]
fn element_fields_are_flat_and_tags_follow_the_faces() {
    let grid = Structured::uniform([3, 2, 2], [0.0; 3], [1.0; 3]).unwrap();
    let grid = grid.with_array(ArrayField::on_elements("part", 1, vec![5.0, 7.0])).unwrap();
    let mesh = Indexed::new(&grid);
    let boundary = Extraction::new(&mesh)
        .carrying("part")
        .unwrap()
        .carrying(Quantity::BOUNDARY_TAG)
        .unwrap()
        .boundary();
    for (triangle, &element) in boundary.triangles().iter().zip(boundary.elements()) {
        let on_top = triangle.iter().all(|&point| boundary.points()[point as usize][2] == 1.0);
        for values in triangle.map(|point| boundary.values(point as usize)) {
            assert_eq!((values[0], values[1] == 6.0), ([5.0, 7.0][element], on_top));
        }
    }
    assert_eq!(mesh.range(Quantity::BOUNDARY_TAG), Ok(Some([1.0, 6.0])));
}
