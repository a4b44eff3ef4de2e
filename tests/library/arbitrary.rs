//! Curved, high-order, polyhedral, discontinuous, non-conforming and flat meshes, in every method.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use vinea::extract::{Accuracy, Clip, Extraction, Probe, Selection};
use vinea::grid::{ArrayField, Structured, Unstructured};
use vinea::index::{Indexed, Quantity};
use vinea::mesh::{FieldInfo, Neighbour, for_each_element};
use vinea::shape::{Curved, Family, NodeOrder, Polytope, Segment, Triangle};
use vinea::trace::Stop;
use vinea::{Element, ElementDescription, Field, Mesh3d, Point};

use crate::assert_near;
use crate::clipping::clipped;
use crate::conformance::assert_conforms;
use crate::meshes::{Cube, KINDS, Kind};
use crate::own_types::Formula;
use crate::surfaces::{assert_closed, distance, dot, enclosed, volume};
use crate::tracing::{helix, swirl, trace};

/// The same elements raised to an order and moved by `map`, with a field `f` at their nodes.
pub fn raised<const N: usize>(
    linear: &dyn Mesh3d,
    order: u32,
    map: impl Fn(Point) -> Point,
    f: impl Fn(Point) -> [f64; N],
) -> Unstructured<'static> {
    let mut families = Vec::new();
    let mut shapes = Vec::<Box<dyn ElementDescription>>::new();
    let mut points = Vec::new();
    let mut numbers = HashMap::new();
    let mut kinds = Vec::new();
    let mut offsets = vec![0];
    let mut nodes = Vec::new();
    for_each_element(linear, |element| {
        let family = Family::of(element.description()).unwrap();
        if !families.contains(&family) {
            families.push(family);
            shapes.push(Box::new(Curved::lagrange(family, order, NodeOrder::Vtk).unwrap()));
        }
        let kind = families.iter().position(|&known| known == family).unwrap();
        for node in 0..shapes[kind].node_count() {
            let point = element.coord_to_world(shapes[kind].node_coord(node));
            nodes.push(
                *numbers.entry(point.map(|x| (x * 1e7 + 0.3).floor() as i64)).or_insert_with(
                    || {
                        points.push(map(point));
                        points.len() as u32 - 1
                    },
                ),
            );
        }
        kinds.push(kind as u32);
        offsets.push(nodes.len() as u32);
    });
    let values: Vec<f64> = points.iter().copied().flat_map(f).collect();
    Unstructured::mixed(points, shapes, kinds, offsets, nodes)
        .unwrap()
        .with_array(ArrayField::on_vertices("f", N, values))
        .unwrap()
}

/// The unit ball as 384 tetrahedra of 10 nodes.
fn ball() -> Unstructured<'static> {
    // Mirrored into each octant, all diagonals point at the centre.
    let octant = Cube::new(Kind::Tetrahedra, 2);
    let mut cube = Cube { points: Vec::new(), cells: Vec::new() };
    for mirror in 0..8 {
        let first = cube.points.len() as u32;
        cube.points.extend(
            octant
                .points
                .iter()
                .map(|p| [0, 1, 2].map(|k| if mirror >> k & 1 == 1 { -p[k] } else { p[k] })),
        );
        cube.cells.extend(octant.cells.iter().map(|cell| cell.iter().map(|v| first + v).collect()));
    }
    let round = |p: Point| {
        p.map(|x| x * p.iter().fold(0f64, |top, x| top.max(x.abs())) / dot(p, p).sqrt().max(1e-300))
    };
    raised(&cube.mesh(), 2, round, |p| [p[2]])
}

#[test]
fn a_ball_of_curved_tetrahedra_is_round() {
    let ball = ball();
    let mesh = Indexed::new(&ball);
    assert_eq!(mesh.element_count(), 384);
    let boundary = Extraction::new(&mesh).boundary();
    assert_near(boundary.area(), 4.0 * PI, 0.005);
    let smooth = |(&point, normal): (&Point, &[f32; 3])| dot(point, normal.map(f64::from)) > 0.99;
    assert!(boundary.points().iter().zip(boundary.normals()).all(smooth));
    for d in [0.0, 0.3, 0.6] {
        let part = clipped(&mesh, [Clip::plane([0.0, 0.0, 1.0], d)]);
        assert_near(part.cut().area(), PI * (1.0 - d * d), 0.005);
        assert_near(
            enclosed(&[&part.cut(), &part.boundary()], 0.005),
            PI * (2.0 + 3.0 * d - d.powi(3)) / 3.0,
            0.005,
        );
    }
    // Only the 288 edges of the 192 faces are drawn, each from both sides, and none of the refinement's.
    let drawn: f64 = boundary
        .element_edges()
        .map(|[a, b]| distance(boundary.points()[a as usize], boundary.points()[b as usize]))
        .sum();
    assert!(
        boundary.triangles().len() > 10 * 192 && (0.35..0.45).contains(&(drawn / 576.0)),
        "{drawn}"
    );
    assert_near(
        volume(&[&Extraction::new(&mesh).shrunken(0.5, Selection::All)], [0.0; 3]),
        PI / 6.0,
        0.01,
    );

    // Beyond every vertex's and node's plane, but within the bulge.
    let bulge = [0.3, 0.2, 0.87f64.sqrt()].map(|x| 0.99 * x);
    assert_near(Probe::new(&mesh, "f").unwrap().at(bulge).unwrap()[0], bulge[2], 1e-9);
}

#[test]
fn a_level_between_the_nodes_is_found_and_converges() {
    let cube = Cube::new(Kind::Tetrahedra, 2).moved(|p| p.map(|x| 2.0 * x - 1.0)).mesh();
    let cube = raised(&cube, 2, |p| p, |p| [distance(p, [0.31, 0.22, 0.27]).powi(2)]);
    let mesh = Indexed::new(&cube);
    assert_eq!(mesh.element_count(), 48);
    let error = |accuracy, level: f64| {
        let sphere = Extraction::new(&mesh).with_accuracy(accuracy).level("f", &[level]).unwrap();
        assert_closed(&sphere);
        (sphere.area() / (4.0 * PI * level) - 1.0).abs()
    };
    assert!(error(Accuracy::default(), 0.16) < 0.01);
    // No node is within this one.
    assert!(error(Accuracy::default(), 0.04) < 0.03);
    let [coarse, fine, finer] =
        [8e-3, 2e-3, 5e-4].map(|tolerance| error(Accuracy::new(tolerance, 1 << 20), 0.16));
    assert!(coarse > 2.0 * fine && fine > 2.0 * finer, "{coarse} {fine} {finer}");
    // The range comes from values between the nodes too.
    assert!(mesh.range("f").unwrap().unwrap()[0] < 0.02);
}

#[test]
fn high_orders_on_bent_meshes_of_every_shape_have_no_cracks() {
    let bend = |[x, y, z]: Point| [x + 0.3 * y * (1.0 - y), y + 0.2 * z * (1.0 - z), z];
    for (kind, order) in KINDS.into_iter().zip([4, 2, 3, 8, 3]) {
        let linear = Cube::new(kind, if order > 4 { 1 } else { 2 }).inverted(3).mesh();
        let bent = raised(&linear, order, bend, |p| [distance(p, [0.55, 0.5, 0.5]).powi(2)]);
        let mesh = Indexed::new(&bent);
        assert_near(mesh.measure(), 1.0, 1e-8);
        let coarse = Extraction::new(&mesh).with_accuracy(Accuracy::new(0.01, 1 << 20));
        for sphere in [
            coarse.level("f", &[0.09]).unwrap(),
            coarse.slice(&Clip::ball([0.55, 0.5, 0.5], 0.3)).unwrap(),
        ] {
            assert_closed(&sphere);
            assert_near(sphere.area(), 4.0 * PI * 0.09, 0.015);
        }
        let flow = raised(&linear, order, bend, swirl);
        assert!(
            distance(trace(&flow, helix(0.0), |s| s.time = Some(TAU)).end(), helix(TAU)) < 1e-5,
            "{kind:?}"
        );
    }
}

#[test]
fn curved_elements_of_every_shape_show_their_true_edges_and_range() {
    let drawn = |mesh: &Indexed| -> (f64, usize) {
        let boundary = Extraction::new(mesh).coloured_by("f").unwrap().boundary();
        let length = |side: [u32; 2]| {
            let [a, b] = side.map(|point| boundary.points()[point as usize]);
            distance(a, b)
        };
        (boundary.element_edges().map(length).sum(), boundary.triangles().len())
    };
    // Its least value is 0, but at the nodes of order two it is above 0.03.
    let bowl = |p| [distance(p, [0.37, 0.62, 0.13]).powi(2)];
    for (kind, order) in KINDS.into_iter().flat_map(|kind| [(kind, 2), (kind, 3)]) {
        let linear = Cube::new(kind, 2).with(bowl);
        let curved = raised(&linear, order, |p| p, bowl);
        let mesh = Indexed::new(&curved);
        let found = drawn(&mesh);
        let straight = drawn(&Indexed::new(&linear));
        assert!(found.1 > straight.1, "{kind:?} of order {order} are not refined");
        assert_near(found.0, straight.0, 1e-12);
        let [low, high] = mesh.range("f").unwrap().unwrap();
        assert!((-1e-9..0.02).contains(&low), "{kind:?} of order {order}: {low}");
        assert_near(high, bowl([1.0, 0.0, 1.0])[0], 1e-9);
    }
}

#[test]
fn traces_end_on_the_boundary_of_curved_and_polyhedral_meshes() {
    let dome = |[x, y, z]: Point| [x, y, z + 0.4 * x * (1.0 - x)];
    for cube in KINDS.map(|kind| Cube::new(kind, 2)) {
        let rising = raised(&cube.mesh(), 2, dome, |_| [0.0, 0.0, 1.0]);
        let cases = [
            (rising, [0.3, 0.6, 0.5], dome([0.3, 0.6, 1.0])),
            (cube.warped().polyhedra(swirl), helix(0.0), helix(18.0)),
        ];
        for (mesh, seed, end) in cases {
            let traced = trace(&mesh, seed, |s| s.time = Some(100.0));
            assert_eq!(traced.stop, Stop::Boundary);
            assert_near(traced.end()[2], end[2], 1e-8);
            assert!(distance(traced.end(), end) < 1e-5, "{:?}", traced.end());
        }
    }
}

#[test]
fn straight_meshes_are_not_refined_if_drawn_piecewise_linear() {
    let cube = Cube::new(Kind::Hexahedra, 3).warped().with(|p| [p[0] * p[1]]);
    let mesh = Indexed::new(&cube);
    let fine = clipped(&mesh, [Clip::plane([0.0, 0.0, 1.0], 0.5)])
        .with_accuracy(Accuracy::new(1e-9, usize::MAX).piecewise_linear());
    assert_eq!(fine.coloured_by("f").unwrap().cut().triangles().len(), 18);
}

#[test]
fn a_field_may_be_any_function_of_any_degree_on_a_straight_mesh() {
    // It vanishes on all edges and faces of the one element.
    let bubble =
        Formula("f", 6, |[x, y, z]| [64.0 * x * (1.0 - x) * y * (1.0 - y) * z * (1.0 - z)]);
    let cube = Cube::new(Kind::Hexahedra, 1).mesh().with_field(bubble).with_field(Formula(
        "wave",
        5,
        |p| [(6.0 * p[0]).sin()],
    ));
    let mesh = Indexed::new(&cube);
    assert_closed(&Extraction::new(&mesh).level("f", &[0.8]).unwrap());
    let boundary = Extraction::new(&mesh).coloured_by("wave").unwrap().boundary();
    for triangle in boundary.triangles() {
        let mean = |of: &dyn Fn(usize) -> f64| {
            triangle.iter().map(|&point| of(point as usize)).sum::<f64>() / 3.0
        };
        assert!(
            (mean(&|i| boundary.values(i)[0]) - (6.0 * mean(&|i| boundary.points()[i][0])).sin())
                .abs()
                < 0.015
        );
    }
}

/// x, plus 10 in every other element.
struct Jumping;

impl Field for Jumping {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices("f", 1).discontinuous()
    }
    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        value[0] = element.points()[vertex][0] + 10.0 * (element.index() % 2) as f64;
    }
}

#[test]
fn jumps_stay_unless_they_are_averaged() {
    let grid = Structured::uniform([3, 2, 2], [0.0; 3], [1.0; 3]).unwrap().with_field(Jumping);
    let mesh = Indexed::new(&grid);
    let at_the_joint = |quantity: Quantity| {
        let cut =
            clipped(&mesh, [Clip::plane([0.0, 0.0, 1.0], 0.5)]).carrying(quantity).unwrap().cut();
        let mut values: Vec<f64> = (0..cut.points().len())
            .filter(|&i| cut.points()[i][0] == 1.0)
            .map(|i| cut.values(i)[0])
            .collect();
        values.sort_by(f64::total_cmp);
        values
    };
    assert_eq!(at_the_joint("f".into()), [1.0, 1.0, 11.0, 11.0]);
    assert_eq!(at_the_joint(Quantity::new("f").averaged()), [6.0, 6.0]);
    assert!(Extraction::new(&mesh).level("f", &[5.0]).unwrap().is_empty());

    for kind in KINDS {
        let cube = Cube::new(kind, 2).mesh().with_field(Jumping);
        let mesh = Indexed::new(&cube);
        let half = clipped(&mesh, [Clip::plane([0.0, 0.0, 1.0], 0.4)]).carrying("f").unwrap();
        for surface in [half.cut(), half.boundary()] {
            assert!(surface.area() > 0.99);
            for (triangle, element) in surface.triangles().iter().zip(surface.elements()) {
                for point in triangle.map(|point| point as usize) {
                    let jump = surface.values(point)[0] - surface.points()[point][0];
                    assert_near(jump, 10.0 * (element % 2) as f64, 1e-13);
                }
            }
        }
        let level = |values: &[f64]| Extraction::new(&mesh).level("f", values).unwrap();
        assert!(level(&[5.0]).is_empty());
        assert_near(level(&[0.3, 10.3]).area(), 1.0, 1e-12);
    }
}

/// Eight hexahedra, of which one is replaced by `n`³ small cubes of some kind, with points of their own.
pub fn refined(kind: Kind, n: u32) -> Cube {
    let mut cube = Cube::new(Kind::Hexahedra, 2);
    let fine = Cube::new(kind, n).moved(|p| p.map(|x| 0.5 * x));
    let first = cube.points.len() as u32;
    cube.cells.remove(0);
    cube.points.extend(fine.points);
    cube.cells.extend(fine.cells.iter().map(|cell| cell.iter().map(|v| first + v).collect()));
    cube
}

#[test]
fn hanging_faces_are_not_boundary_and_traces_pass() {
    for (kind, n) in KINDS.into_iter().flat_map(|kind| [(kind, 2), (kind, 3)]) {
        let cube = refined(kind, n).with(swirl);
        let boundary = Extraction::new(&Indexed::new(&cube)).boundary();
        assert_near(boundary.area(), 6.0, 1e-12);
        assert_near(boundary.outline().length(), 12.0, 1e-12);
        let traced = trace(&cube, helix(0.0), |s| s.time = Some(2.0 * TAU));
        assert!(traced.stop == Stop::Time && distance(traced.end(), helix(2.0 * TAU)) < 1e-6);
    }
    let cube = refined(Kind::Hexahedra, 2).mesh();
    let mesh = Indexed::new(&cube);
    let coarse = mesh.element(0).unwrap();
    let mut found = Element::new();
    let mut which = Neighbour::First;
    let mut across = Vec::new();
    while mesh.neighbour(&coarse, 5, std::mem::replace(&mut which, Neighbour::Next), &mut found) {
        across.push(found.index());
    }
    assert_eq!(across, [8, 10, 12, 14]);
    assert!(
        mesh.neighbour(&coarse, 5, Neighbour::Exact([0.45, 0.1, 0.4]), &mut found)
            && found.index() == 12
    );
}

#[test]
fn hanging_nodes_in_a_flat_mesh_are_not_boundary_either() {
    // Three squares of side ½, and four of side ¼ in place of the fourth.
    let coarse = [[2, 0], [0, 2], [2, 2]].map(|corner| (corner, 2));
    let fine = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|corner| (corner, 1));
    let squares = coarse.into_iter().chain(fine).map(|([i, j], side): ([u32; 2], u32)| {
        [0, side, 6 * side, 5 * side].map(|step| i + 5 * j + step)
    });
    let points = Vec::from_iter((0..25).map(|i| [i % 5, i / 5, 0].map(|k| f64::from(k) / 4.0)));
    let flow = Vec::from_iter(points.iter().flat_map(|p| [0.5 - p[1], p[0] - 0.5]));
    let triangles = Vec::from_iter(squares.clone().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]));
    let meshes = [
        Unstructured::uniform(
            &points,
            vinea::shape::Quadrilateral,
            Vec::from_iter(squares.flatten()),
        ),
        Unstructured::uniform(&points, Triangle, triangles),
    ];
    for square in meshes {
        let square = square.unwrap().with_array(ArrayField::on_vertices("f", 2, &flow)).unwrap();
        let traced = trace(&square, [0.85, 0.5, 0.0], |s| s.time = Some(TAU));
        assert!(traced.stop == Stop::Time && distance(traced.end(), [0.85, 0.5, 0.0]) < 1e-6);
        let mesh = Indexed::new(&square);
        let mut open = 0.0;
        for element in (0..mesh.element_count()).map(|index| mesh.element(index).unwrap()) {
            for (face, ends) in element.reference().faces().enumerate() {
                if !mesh.neighbour(&element, face, Neighbour::First, &mut Element::new()) {
                    open += distance(element.points()[ends[0]], element.points()[ends[1]]);
                }
            }
        }
        assert_near(open, 4.0, 1e-14);
        assert_near(Extraction::new(&mesh).boundary().outline().length(), 4.0, 1e-14);
    }
}

#[test]
fn elements_that_share_no_points_are_joined_by_position() {
    for kind in KINDS {
        let shared = Cube::new(kind, 3).warped();
        let points: Vec<Point> =
            shared.cells.iter().flatten().map(|&v| shared.points[v as usize]).collect();
        let mut next = 0..;
        let cells =
            shared.cells.iter().map(|cell| next.by_ref().take(cell.len()).collect()).collect();
        // Some copies differ in their last digits, as when each element computes its own.
        let mut count = 0;
        let rounded = Cube { points, cells }.moved(|p| {
            count += 1;
            p.map(|x| if count % 7 == 0 { x * (1.0 + 1e-15) } else { x })
        });
        let cube = rounded.with(swirl);
        assert_near(Extraction::new(&Indexed::new(&cube)).boundary().area(), 6.0, 1e-12);
        assert_eq!(trace(&cube, helix(0.0), |s| s.time = Some(TAU)).stop, Stop::Time);
    }
}

#[test]
fn polyhedra_that_are_not_convex_are_cut_and_traced() {
    // An L-shaped prism, and the box that completes it to the unit cube.
    let plan = [[0., 0.], [1., 0.], [1., 0.5], [0.5, 0.5], [0.5, 1.], [0., 1.], [1., 1.]];
    let points: Vec<Point> =
        [0.0, 1.0].into_iter().flat_map(|z| plan.map(|[x, y]| [x, y, z])).collect();
    let nodes = vec![0u32, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 3, 2, 6, 4, 10, 9, 13, 11];
    let shapes: Vec<Box<dyn ElementDescription>> =
        vec![Box::new(Polytope::prism(6).unwrap()), Box::new(vinea::shape::Hexahedron)];
    let field =
        ArrayField::on_vertices("f", 3, Vec::from_iter(points.iter().copied().flat_map(swirl)));
    let cube = Unstructured::mixed(points, shapes, vec![0, 1], vec![0, 12, 20], nodes)
        .unwrap()
        .with_array(field)
        .unwrap();
    let mesh = Indexed::new(&cube);
    assert_near(Extraction::new(&mesh).boundary().area(), 6.0, 1e-13);
    for (normal, d, area) in [([0., 0., 1.], 0.3, 1.0), ([1., 1., 0.], 1.2, 0.8 * 2f64.sqrt())] {
        assert_near(clipped(&mesh, [Clip::plane(normal, d)]).cut().area(), area, 1e-13);
    }
    assert_near(clipped(&mesh, [Clip::ball([0.5; 3], 0.3)]).cut().area(), 4.0 * PI * 0.09, 0.003);
    assert!(distance(trace(&cube, helix(0.0), |s| s.time = Some(TAU)).end(), helix(TAU)) < 1e-6);
}

#[test]
fn hexahedra_with_repeated_vertices_act_as_what_they_collapse_to() {
    let mut cube = Cube::new(Kind::Prisms, 3);
    cube.cells.iter_mut().for_each(|cell| *cell = [0, 1, 2, 2, 3, 4, 5, 5].map(|v| cell[v]).into());
    let cube = cube.with(swirl);
    let mesh = Indexed::new(&cube);
    assert_closed(&Extraction::new(&mesh).boundary());
    assert_near(Extraction::new(&mesh).boundary().area(), 6.0, 1e-13);
    assert_near(clipped(&mesh, [Clip::ball([0.5; 3], 0.4)]).cut().area(), 4.0 * PI * 0.16, 0.003);
    assert!(distance(trace(&cube, helix(0.0), |s| s.time = Some(TAU)).end(), helix(TAU)) < 1e-6);
}

#[test]
fn flat_meshes_are_their_own_surface_and_have_lines_for_levels() {
    let square = Structured::uniform([4, 4, 1], [0.0; 3], [1.0 / 3.0; 3]).unwrap();
    let square = raised(&square, 2, |p| p, |p| [distance(p, [0.5, 0.5, 0.0]).powi(2)]);
    assert_conforms(&square);
    let mesh = Indexed::new(&square);
    assert_near(Extraction::new(&mesh).level("f", &[0.16]).unwrap().length(), TAU * 0.4, 0.002);
    for clip in [Clip::ball([0.5, 0.5, 0.0], 0.4).inverted(), Clip::sub_level("f", 0.16)] {
        let disc = clipped(&mesh, [clip]);
        assert_near(disc.boundary().area(), PI * 0.16, 0.003);
        assert_near(disc.cut().length(), TAU * 0.4, 0.002);
    }
    assert_near(Extraction::new(&mesh).shrunken(0.5, Selection::All).area(), 0.25, 1e-12);
    assert_near(Extraction::new(&mesh).boundary().outline().length(), 4.0, 1e-12);
}

#[test]
fn elements_of_lower_dimension_are_a_layer_of_their_own() {
    let points = vec![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 3.]];
    let shapes: Vec<Box<dyn ElementDescription>> =
        vec![Box::new(Triangle), Box::new(Segment), Box::new(vinea::shape::Vertex)];
    let mixed = Unstructured::mixed(
        points,
        shapes,
        vec![0, 1, 2],
        vec![0u32, 3, 5, 6],
        vec![0, 1, 2, 0, 3, 1],
    )
    .unwrap();
    let mesh = Indexed::new(&mixed);
    let lower = clipped(&mesh, [Clip::plane([0.0, 0.0, 1.0], 2.0)]).lower_elements();
    assert_eq!(
        (mesh.element_count(), lower.area(), lower.length(), lower.dots().len()),
        (1, 0.0, 2.0, 1)
    );
}

#[test]
fn a_grid_offers_a_stride_over_the_same_domain_and_fields() {
    let heights: Vec<f64> = (0..12 * 9 * 8).map(|i| f64::from(i / 108)).collect();
    let grid = Structured::uniform([12, 9, 8], [0.0; 3], [1.0; 3])
        .unwrap()
        .with_array(ArrayField::on_vertices("z", 1, heights))
        .unwrap();
    assert!(grid.coarsened(1000).is_none());
    let coarse = grid.coarsened(40).unwrap();
    assert_conforms(&*coarse);
    let mesh = Indexed::new(&*coarse);
    assert_eq!(mesh.element_count(), 36);
    assert_near(Extraction::new(&mesh).level("z", &[6.5]).unwrap().area(), 88.0, 1e-13);
    assert_near(Extraction::new(&mesh).boundary().area(), 2.0 * (88.0 + 77.0 + 56.0), 1e-13);
}
