//! Cuts and levels where elements meet awkwardly: hanging faces, walls, notches, shells and overlaps.

use std::f64::consts::PI;

use vinea::extract::{Clip, Extraction, Probe};
use vinea::grid::{ArrayField, MultiBlock, Structured, Unstructured};
use vinea::index::Indexed;
use vinea::shape::{Hexahedron, Polytope, Quadrilateral, Segment};
use vinea::{ElementDescription, Point};

use crate::arbitrary::{raised, refined};
use crate::assert_near;
use crate::clipping::clipped;
use crate::meshes::{Cube, KINDS, Kind};
use crate::surfaces::{assert_closed, cross, distance, dot, enclosed, minus, noise};

/// The same cube with one point for each position.
fn merged(mut cube: Cube) -> Cube {
    for vertex in cube.cells.iter_mut().flatten() {
        let position = cube.points[*vertex as usize];
        *vertex = cube.points.iter().position(|&point| point == position).unwrap() as u32;
    }
    cube
}

#[test]
fn levels_and_balls_close_across_hanging_faces() {
    for (kind, n) in KINDS.into_iter().flat_map(|kind| [(kind, 2), (kind, 3)]) {
        for cube in [refined(kind, n), merged(refined(kind, n))] {
            // The hanging nodes have their own values, which the coarse side knows nothing of.
            let cube =
                cube.inverted(2).with(|p| [distance(p, [0.5; 3]) * (1.0 + 0.2 * noise(5, p))]);
            let mesh = Indexed::new(&cube);
            assert_closed(&Extraction::new(&mesh).level("f", &[0.37]).unwrap());
            let ball = clipped(&mesh, [Clip::ball([0.45, 0.5, 0.55], 0.3)]).cut();
            assert_closed(&ball);
            assert_near(ball.area(), 4.0 * PI * 0.09, 0.004);
            for height in [0.2, 0.25, 0.5] {
                let cut =
                    Extraction::new(&mesh).slice(&Clip::plane([0.0, 0.0, 1.0], height)).unwrap();
                assert_near(cut.area(), 1.0, 1e-13);
            }
        }
    }
}

#[test]
fn a_ball_in_the_middle_of_a_hanging_face_has_no_wall_inside() {
    let cube = refined(Kind::Hexahedra, 2).mesh();
    let mesh = Indexed::new(&cube);
    for centre in [[0.51, 0.24, 0.27], [0.24, 0.51, 0.27], [0.24, 0.27, 0.51]] {
        let ball = clipped(&mesh, [Clip::ball(centre, 0.15)]).cut();
        assert_closed(&ball);
        assert_near(ball.area(), 4.0 * PI * 0.0225, 0.01);
    }
}

#[test]
fn the_step_between_the_sides_of_a_hanging_face_is_filled_within_it() {
    let mut cube = refined(Kind::Hexahedra, 2);
    cube.cells.retain(|cell| {
        cell.iter().all(|&v| cube.points[v as usize][1..].iter().all(|&x| x <= 0.5))
    });
    // The fine block has its level at z = 0.1, and the coarse one beside it at z = 0.2.
    let mut count = 0;
    let cube = cube.with(|[_, _, z]| {
        count += 1;
        [if count > 27 { z + 0.1 } else { z }]
    });
    let mesh = Indexed::new(&cube);
    let level = Extraction::new(&mesh).level("f", &[0.2]).unwrap();
    assert_near(level.area(), 0.5 + 0.5 * 0.1, 1e-13);
    let below = clipped(&mesh, [Clip::sub_level("f", 0.2)]);
    assert_near(
        enclosed(&[&below.cut(), &below.boundary()], 1e-10),
        0.25 * 0.1 + 0.25 * 0.2,
        1e-13,
    );
}

#[test]
fn an_isoline_steps_along_a_hanging_edge() {
    let plan = [[0., 0.], [1., 0.], [2., 0.], [0., 1.], [1., 1.], [2., 1.], [1., 0.5], [2., 0.5]];
    let points = Vec::from_iter(plan.map(|[x, y]| [x, y, 0.0]));
    let mesh =
        Unstructured::uniform(points, Quadrilateral, vec![0u32, 1, 4, 3, 1, 2, 7, 6, 6, 7, 5, 4]);
    let values = vec![0., 0., 0., 1., 1., 1., 1., 1.];
    let mesh = mesh.unwrap().with_array(ArrayField::on_vertices("f", 1, values)).unwrap();
    let line = Extraction::new(&Indexed::new(&mesh)).level("f", &[0.5]).unwrap();
    assert_near(line.length(), 2.25, 1e-14);
    let starts = Vec::from_iter(line.segments().iter().map(|segment| segment[0]));
    assert_eq!(line.segments().iter().filter(|segment| starts.contains(&segment[1])).count(), 2);
}

#[test]
fn a_slice_on_a_step_has_each_face_once_and_faces_along_its_normal() {
    for kind in KINDS {
        let mut cube = Cube::new(kind, 2);
        let is_in_notch =
            |&v: &u32| cube.points[v as usize][0] >= 0.5 && cube.points[v as usize][2] >= 0.5;
        cube.cells =
            cube.cells.iter().filter(|cell| !cell.iter().all(is_in_notch)).cloned().collect();
        let cube = cube.inverted(2);
        for step in [cube.mesh(), cube.polyhedra(|p| p), raised(&cube.mesh(), 2, |p| p, |p| p)] {
            let mesh = Indexed::new(&step);
            for sign in [1.0, -1.0] {
                let slice = Extraction::new(&mesh)
                    .slice(&Clip::plane([0.0, 0.0, sign], 0.5 * sign))
                    .unwrap();
                let shadow = |triangle: &[u32; 3]| {
                    let [a, b, c] = triangle.map(|point| slice.points()[point as usize]);
                    cross(minus(b, a), minus(c, a))[2] / 2.0
                };
                assert_near(slice.area(), 1.0, 1e-13);
                assert_near(slice.triangles().iter().map(shadow).sum(), sign, 1e-13);
                assert_near(slice.outline().length(), 4.0, 1e-13);
            }
        }
    }
    let square = Structured::uniform([3, 3, 1], [0.0; 3], [0.5; 3]).unwrap();
    for (sign, x) in [(1.0, 0.0), (1.0, 1.0), (-1.0, 0.0), (-1.0, 1.0)] {
        let line =
            Extraction::new(&Indexed::new(&square)).slice(&Clip::plane([sign, 0.0, 0.0], sign * x));
        assert_eq!(line.unwrap().length(), 1.0);
    }
}

#[test]
fn a_slice_hits_a_wall_that_was_rounded_to_single_precision() {
    // The side 0.7 is rounded down and 0.3 up. The first layer is far thinner than the rounding of those.
    let cube = Cube::new(Kind::Hexahedra, 2);
    let place =
        |&[x, y, z]: &Point| [0.7 * x, 0.3 * y, if z == 0.5 { 1e-9 } else { z }].map(|x| x as f32);
    let points = Vec::from_iter(cube.points.iter().map(place));
    let rounded = Unstructured::uniform(points, Hexahedron, cube.cells.concat()).unwrap();
    let mesh = Indexed::new(&rounded);
    let slice =
        |normal: Point, d: f64| Extraction::new(&mesh).slice(&Clip::plane(normal, d)).unwrap();
    for sign in [1.0, -1.0] {
        assert_near(slice([sign, 0.0, 0.0], sign * 0.7).area(), 0.3, 1e-6);
        assert_near(slice([0.0, sign, 0.0], sign * 0.3).area(), 0.7, 1e-6);
    }
    assert!(slice([1.0, 0.0, 0.0], 0.70001).is_empty());
    let layer = slice([0.0, 0.0, 1.0], 5e-10);
    assert_near(layer.area(), 0.21, 1e-6);
    layer.points().iter().for_each(|point| assert_near(point[2], 5e-10, 1e-6));
}

fn polyhedron(points: Vec<Point>, shape: Polytope) -> Unstructured<'static> {
    let heights = ArrayField::on_vertices("z", 1, Vec::from_iter(points.iter().map(|p| p[2])));
    let nodes = Vec::from_iter(0..points.len() as u32);
    Unstructured::uniform(points, shape, nodes).unwrap().with_array(heights).unwrap()
}

#[test]
fn caps_in_a_u_shaped_polyhedron_do_not_overlap() {
    let plan = [[0., 0.], [3., 0.], [3., 2.], [2., 2.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]];
    let points = [1.0, 0.0].into_iter().flat_map(|y| plan.map(|[x, z]| [x, y, z])).collect();
    let u = polyhedron(points, Polytope::prism(8).unwrap());
    let mesh = Indexed::new(&u);
    for (height, area, below) in [(0.5, 3.0, 1.5), (1.5, 2.0, 4.0)] {
        for clip in [Clip::plane([0.0, 0.0, 1.0], height), Clip::sub_level("z", height)] {
            for (clip, kept) in [(clip.clone(), below), (clip.inverted(), 5.0 - below)] {
                let part = clipped(&mesh, [clip]);
                assert_near(part.cut().area(), area, 1e-13);
                assert_near(enclosed(&[&part.cut(), &part.boundary()], 1e-11), kept, 1e-13);
            }
        }
    }
    for sign in [1.0, -1.0] {
        let floor = Extraction::new(&mesh).slice(&Clip::plane([0.0, 0.0, sign], sign)).unwrap();
        assert_near(floor.area(), 3.0, 1e-13);
    }
    // A large ball is nearly the plane z = 1.5.
    assert_near(clipped(&mesh, [Clip::ball([1.5, 0.5, 101.5], 100.0)]).cut().area(), 2.0, 1e-3);
    // A small one lies within one arm.
    assert_near(
        clipped(&mesh, [Clip::ball([0.5, 0.5, 1.2], 0.4)]).cut().area(),
        4.0 * PI * 0.16,
        0.003,
    );
}

#[test]
fn the_cap_of_a_cup_has_a_hole() {
    let square = |half: f64, z: f64| {
        [[-1., -1.], [1., -1.], [1., 1.], [-1., 1.]].map(|[x, y]| [half * x, half * y, z])
    };
    let points = [square(2.0, 0.0), square(2.0, 2.0), square(1.0, 2.0), square(1.0, 1.0)].concat();
    let wall = |i: usize| vec![i, i / 4 * 4 + (i + 1) % 4, i / 4 * 4 + (i + 1) % 4 + 4, i + 4];
    let faces = Vec::from_iter((0..12).map(wall).chain([vec![3, 2, 1, 0], vec![12, 13, 14, 15]]));
    let cup = polyhedron(points, Polytope::polyhedron(&faces).unwrap());
    let mesh = Indexed::new(&cup);
    for normal in [[0.0, 0.0, 1.0], [0.05, 0.1, 1.0]] {
        let area = 12.0 * dot(normal, normal).sqrt();
        for clip in [Clip::plane(normal, 1.5), Clip::plane(normal, 1.5).inverted()] {
            assert_near(clipped(&mesh, [clip]).cut().area(), area, 1e-13);
        }
    }
    assert_near(Extraction::new(&mesh).level("z", &[1.5]).unwrap().area(), 12.0, 1e-13);
}

#[test]
fn shells_and_beams_beside_a_solid_count_in_slices_levels_and_probes() {
    let mut points = Cube::new(Kind::Hexahedra, 1).points;
    points.extend([[3., 0., 1.], [3., 1., 1.], [3., 0., 0.]]);
    let x = ArrayField::on_vertices("x", 1, Vec::from_iter(points.iter().map(|p| p[0])));
    let shapes: Vec<Box<dyn ElementDescription>> =
        vec![Box::new(Hexahedron), Box::new(Quadrilateral), Box::new(Segment)];
    let nodes = vec![0u32, 1, 3, 2, 4, 5, 7, 6, 5, 8, 9, 7, 1, 10];
    let all = Unstructured::mixed(points, shapes, vec![0, 1, 2], vec![0, 8, 12, 14], nodes);
    let all = all.unwrap().with_array(x).unwrap();
    let mesh = Indexed::new(&all);
    let extraction = Extraction::new(&mesh).with_field("x").unwrap();
    let slice = extraction.slice(&Clip::plane([1.0, 0.0, 0.0], 2.0)).unwrap();
    for cut in [slice, extraction.level("x", &[2.0]).unwrap()] {
        assert_eq!((cut.area(), cut.length(), cut.dots().len()), (0.0, 1.0, 1));
        assert!(cut.cell_elements().eq([1, 2]));
        assert_eq!(*cut.data("x").unwrap().values, [2.0; 3]);
    }
    let lower = clipped(&mesh, [Clip::sub_level("x", 2.5)]).lower_elements();
    assert_eq!((lower.area(), lower.length()), (1.5, 1.5));
    assert_near(Probe::new(&mesh, "x").unwrap().at([2.0, 0.5, 1.0]).unwrap()[0], 2.0, 1e-13);
}

#[test]
fn where_overset_blocks_overlap_the_place_is_drawn_once() {
    let block = |x: f64| {
        let grid = Structured::uniform([5; 3], [x, 0.0, 0.0], [0.25; 3]).unwrap();
        let heights = Vec::from_iter((0..125).map(|i| f64::from(i / 25) / 4.0));
        grid.with_array(ArrayField::on_vertices("z", 1, heights)).unwrap()
    };
    let [first, second] = [0.0, 0.6].map(block);
    let domain =
        MultiBlock::new().block("first", &first).block("second", &second).detect().join().unwrap();
    let mesh = Indexed::new(&domain);
    let all = Extraction::new(&mesh).with_field("z").unwrap();
    for cut in
        [all.slice(&Clip::plane([0.0, 0.0, 1.0], 0.4)).unwrap(), all.level("z", &[0.4]).unwrap()]
    {
        assert_near(cut.area(), 1.6, 1e-9);
        cut.data("z").unwrap().values.iter().for_each(|&z| assert_near(z, 0.4, 1e-12));
    }
    let boundary = all.boundary();
    assert_near(boundary.area(), 2.0 + 4.0 * 1.6, 1e-9);
    assert_near(enclosed(&[&boundary], 1e-8), 1.6, 1e-9);
}
