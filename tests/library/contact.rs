//! Faces that touch without sharing their vertices, and walls that rounding has moved.

use std::collections::BTreeMap;

use glam::{DQuat, DVec3};
use vinea::extract::{Extraction, Probe};
use vinea::grid::{ArrayField, MultiBlock, Unstructured};
use vinea::index::{IndexCache, Indexed};
use vinea::mesh::{Neighbour, Revision};
use vinea::shape::{Hexahedron, Polytope};
use vinea::trace::Stop;
use vinea::{Element, ElementDescription, Mesh3d, Point};

use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};
use crate::surfaces::{distance, noise};
use crate::tracing::trace;

/// Two meshes side by side as one, with no vertex in common.
fn beside(mut left: Cube, right: Cube) -> Cube {
    let offset = left.points.len() as u32;
    left.points.extend(right.points);
    let renumbered = |cell: &Vec<u32>| cell.iter().map(|vertex| vertex + offset).collect();
    left.cells.extend(right.cells.iter().map(renumbered));
    left
}

/// One hexahedron, and beyond x = 1 a cube of `n`³ elements that hang on it.
fn hanging(kind: Kind, n: u32) -> Cube {
    beside(Cube::new(Kind::Hexahedra, 1), Cube::new(kind, n).moved(|[x, y, z]| [x + 1.0, y, z]))
}

/// The number of faces with nothing across them.
fn boundary_faces<'m>(mesh: &Indexed<'m>) -> usize {
    let elements = (0..mesh.element_count()).map(|index| mesh.element(index).unwrap());
    let open = |element: Element<'m>| {
        let is_open =
            |&face: &usize| !mesh.neighbour(&element, face, Neighbour::First, &mut Element::new());
        (0..element.reference().face_count()).filter(is_open).count()
    };
    elements.map(open).sum()
}

fn boundary_area(mesh: &dyn Mesh3d) -> f64 {
    Extraction::new(&Indexed::new(mesh)).boundary().area()
}

fn turned(point: Point) -> Point {
    (DQuat::from_scaled_axis(DVec3::new(0.3, -0.5, 0.4)) * DVec3::from(point)).into()
}

/// The mesh with its points in single precision, and a vertex field `f` of their exact positions.
fn in_single_precision(cube: &Cube) -> Unstructured<'static, f32> {
    let points: Vec<[f32; 3]> = cube.points.iter().map(|point| point.map(|x| x as f32)).collect();
    let mut offsets = vec![0];
    for cell in &cube.cells {
        offsets.push(offsets[offsets.len() - 1] + cell.len() as u32);
    }
    let field = ArrayField::on_vertices("f", 3, cube.points.concat());
    Unstructured::solids(points, offsets, cube.cells.concat()).unwrap().with_array(field).unwrap()
}

#[test]
fn a_probe_or_a_seed_on_a_rounded_wall_hits_it() {
    for kind in KINDS {
        let place = |point: Point| turned(point).map(|x| 0.7 * x + 3.0);
        let grid = in_single_precision(&Cube::new(kind, 3).moved(place));
        let mesh = Indexed::new(&grid);
        let probe = Probe::new(&mesh, "f").unwrap();
        // These lie on faces, edges and corners, and in the middle.
        for i in 0..27 {
            let point = place([i % 3, i / 3 % 3, i / 9].map(|k| [0.0, 0.41, 1.0][k]));
            let value = probe.at(point).unwrap_or_else(|| panic!("{kind:?} misses point {i}"));
            assert!(distance(value.try_into().unwrap(), point) < 2e-6);
            assert_ne!(trace(&grid, point, |_| {}).stop, Stop::Outside);
        }
        assert_eq!(probe.at(place([1.000_01, 0.4, 0.4])), None);
    }
}

#[test]
fn hanging_faces_match_though_rounding_has_parted_them() {
    for (kind, n) in KINDS.into_iter().zip([2, 3, 2, 5, 3]) {
        let far = hanging(kind, n).moved(|point| turned(point).map(|x| x + 2e4));
        assert_near(boundary_area(&in_single_precision(&far)), 10.0, 0.01);
    }
}

#[test]
fn nodes_that_hang_on_a_curved_face_leave_no_wall() {
    // Bent either way, the fine side leaves a gap or reaches into the coarse element.
    for (kind, curvature) in KINDS.into_iter().flat_map(|kind| [(kind, 0.2), (kind, -0.2)]) {
        let bend = |[x, y, z]: Point| [x + curvature * y * (1.0 - y), y, z];
        let mesh = hanging(kind, 2).moved(bend).with(|_| [1.0, 0.05, 0.0]);
        let alone = boundary_faces(&Indexed::new(&Cube::new(kind, 2).mesh()));
        let on_interface = if kind == Kind::Tetrahedra { 8 } else { 4 };
        assert_eq!(boundary_faces(&Indexed::new(&mesh)), 5 + alone - on_interface, "{kind:?}");
        for y in [0.1, 0.45, 0.8] {
            let end = trace(&mesh, [0.2, y, 0.3], |settings| settings.time = Some(1.5)).end();
            assert!(distance(end, [1.7, y + 0.075, 0.3]) < 1e-9, "{kind:?} {end:?}");
        }
    }
}

#[test]
fn a_thin_gap_or_a_narrow_notch_between_unlike_meshes_is_a_wall() {
    let gap: fn(Point) -> Point = |[x, y, z]| [x + 1.003, y, z];
    let notch: fn(Point) -> Point = |[x, y, z]| [x + 1.0 + 0.02 * y, y, z];
    for place in [gap, notch] {
        let both =
            beside(Cube::new(Kind::Hexahedra, 1), Cube::new(Kind::Hexahedra, 2).moved(place));
        let mesh = both.with(|_| [1.0, 0.0, 0.0]);
        assert_eq!(boundary_faces(&Indexed::new(&mesh)), 6 + 24);
        assert_near(trace(&mesh, [0.1, 0.4, 0.3], |_| {}).end()[0], 1.0, 1e-9);
    }
}

#[test]
fn traces_cross_a_fault_where_there_is_rock_beyond_it() {
    for (left, right) in KINDS.into_iter().zip(KINDS.into_iter().cycle().skip(2)) {
        let thrown = Cube::new(right, 2).moved(|[x, y, z]| [x + 1.0, y + 0.07, z + 0.2]);
        let both = beside(Cube::new(left, 2), thrown).moved(turned);
        let wind = turned([1.0, 0.0, 0.0]);
        let on_cells = ArrayField::on_elements("f", 3, wind.repeat(both.cells.len()));
        let on_vertices = both.with(|_| wind);
        let on_cells = both.mesh().with_array(on_cells).unwrap();
        let in_a_domain = MultiBlock::new().block("rock", &on_vertices).join().unwrap();
        for mesh in [&on_vertices as &dyn Mesh3d, &on_cells, &in_a_domain] {
            for (z, reach) in [(0.6, 2.0), (0.21, 2.0), (0.19, 1.0)] {
                let traced = trace(mesh, turned([0.1, 0.45, z]), |_| {});
                assert_eq!(traced.stop, Stop::Boundary);
                let end = traced.end();
                assert!(distance(end, turned([reach, 0.45, z])) < 1e-8, "{left:?} {z} {end:?}");
            }
        }
    }
}

#[test]
fn a_trace_along_a_collapsed_axis_ends_on_the_outlet() {
    let wedge =
        Cube::new(Kind::Hexahedra, 4).moved(|[x, y, z]| [x, 0.1 * y, 0.009 * y * (z - 0.5)]);
    let traced = trace(&wedge.with(|_| [1.0, 0.0, 0.0]), [0.0; 3], |_| {});
    assert!(distance(traced.end(), [1.0, 0.0, 0.0]) < 1e-8, "{:?}", traced.end());
}

#[test]
fn hanging_faces_are_found_again_when_only_the_vertices_move() {
    let at_rest = hanging(Kind::Hexahedra, 2);
    let mut apart = at_rest.clone();
    apart.points[8..].iter_mut().for_each(|point| point[0] += 0.5);
    let mut cache = IndexCache::default();
    for (step, (cube, faces)) in
        [(&apart, 30), (&at_rest, 25), (&apart, 30)].into_iter().enumerate()
    {
        let grid = cube.mesh().with_revision(Revision::new(0, step as u64));
        let mesh = Indexed::updated(&grid, &cache);
        assert_eq!(boundary_faces(&mesh), faces);
        cache = mesh.cache().clone();
    }
}

#[test]
fn a_face_matches_its_twin_that_lists_a_node_more() {
    // The first of two cubes has a node in the middle of its edge from vertex 1 to vertex 2.
    let mut cube = Cube::new(Kind::Hexahedra, 2);
    cube.cells.truncate(2);
    let [a, b] = [1, 2].map(|vertex| DVec3::from(cube.points[cube.cells[0][vertex] as usize]));
    cube.cells[0].push(cube.points.len() as u32);
    cube.points.push(a.midpoint(b).into());
    let mut faces: Vec<Vec<usize>> = Hexahedron.reference().faces().map(<[_]>::to_vec).collect();
    faces[0] = vec![0, 3, 2, 8, 1];
    faces[3] = vec![1, 8, 2, 6, 5];
    let shapes: Vec<Box<dyn ElementDescription>> =
        vec![Box::new(Polytope::polyhedron(&faces).unwrap()), Box::new(Hexahedron)];
    let mesh =
        Unstructured::mixed(cube.points, shapes, vec![0, 1], vec![0, 9, 17], cube.cells.concat());
    assert_near(boundary_area(&mesh.unwrap()), 2.5, 1e-12);
}

#[test]
fn elements_that_are_listed_twice_keep_their_boundary() {
    for (kind, n, step) in
        KINDS.into_iter().flat_map(|kind| [(kind, 1, 1), (kind, 3, 1), (kind, 3, 4)])
    {
        let mut cube = Cube::new(kind, n);
        cube.cells.extend(cube.clone().inverted(2).cells.into_iter().step_by(step));
        assert_near(boundary_area(&cube.mesh()), 6.0, 1e-12);
        let end = trace(&cube.with(|_| [1.0, 0.1, 0.0]), [0.1, 0.3, 0.45], |_| {}).end();
        assert!(distance(end, [1.0, 0.39, 0.45]) < 1e-9);
    }
}

#[test]
fn faces_match_however_sparse_their_indices_are() {
    for kind in KINDS {
        // Half of the vertices get indices beyond 2²¹, too sparse for an array over them.
        let cube = Cube::new(kind, 3);
        let number = |vertex: u32| vertex + ((vertex % 2) << 21);
        let mut sparse =
            Cube { points: vec![[0.0; 3]; (1 << 21) + cube.points.len()], cells: Vec::new() };
        for (vertex, &point) in (0..).zip(&cube.points) {
            sparse.points[number(vertex) as usize] = point;
        }
        sparse
            .cells
            .extend(cube.cells.iter().map(|cell| cell.iter().copied().map(number).collect()));
        let expected = boundary_faces(&Indexed::new(&cube.mesh()));
        assert_eq!(boundary_faces(&Indexed::new(&sparse.mesh())), expected);
    }
}

#[test]
fn the_boundary_of_a_sponge_is_the_faces_that_come_once() {
    for (seed, kind) in (0..).zip(KINDS.repeat(3)) {
        let mut cube = Cube::new(kind, 5).inverted(3);
        let kept = [0.2, 0.7, 0.99][seed as usize % 3];
        let mut numbers = (0..).map(f64::from);
        cube.cells.retain(|_| noise(seed, [numbers.next().unwrap(), 0.0, 0.0]) < kept);
        let mesh = cube.mesh();

        let mut counts = BTreeMap::<Vec<usize>, usize>::new();
        vinea::mesh::for_each_element(&mesh, |element| {
            for face in element.reference().faces() {
                let mut vertices: Vec<_> =
                    face.iter().map(|&v| element.vertex_indices()[v]).collect();
                vertices.sort_unstable();
                *counts.entry(vertices).or_default() += 1;
            }
        });
        counts.retain(|_, count| *count == 1);
        let mesh = Indexed::new(&mesh);
        let triangles: usize = counts.keys().map(|vertices| vertices.len() - 2).sum();
        assert_eq!(Extraction::new(&mesh).boundary().triangles().len(), triangles, "{kind:?}");
        assert_eq!(boundary_faces(&mesh), counts.len(), "{kind:?}");
    }
}
