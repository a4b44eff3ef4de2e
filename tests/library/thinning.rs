//! Tracery meshes keep every edge, and no element that they could do without.

use std::collections::HashMap;

use proptest::prelude::*;
use vinea::Mesh3d;
use vinea::extract::{Clip, Extraction, Selection};
use vinea::grid::{Structured, Unstructured};
use vinea::index::Indexed;
use vinea::mesh::for_each_element;
use vinea::shape::Triangle;
use vinea::tracery::{Order, Tracery};

use crate::bulk::with_threads;
use crate::clipping::clipped;
use crate::conformance::assert_conforms;
use crate::meshes::{Cube, KINDS, Kind};
use crate::surfaces::{assert_closed, enclosed, noise, volume};
use crate::{assert_near, seeded};

const ORDERS: [Order; 3] = [Order::Forward, Order::Reverse, Order::Best];

/// Each element's index and its edges.
fn edges(mesh: &dyn Mesh3d) -> Vec<(usize, Vec<[usize; 2]>)> {
    let mut all = Vec::new();
    for_each_element(mesh, |element| {
        let ends = element
            .reference()
            .edges()
            .iter()
            .map(|edge| edge.map(|v| element.vertex_indices()[v]));
        all.push((element.index(), ends.map(|[a, b]| [a.min(b), a.max(b)]).collect()));
    });
    all
}

fn degrees(elements: &[(usize, Vec<[usize; 2]>)]) -> HashMap<[usize; 2], usize> {
    let mut degrees = HashMap::new();
    elements
        .iter()
        .flat_map(|element| &element.1)
        .for_each(|&edge| *degrees.entry(edge).or_default() += 1);
    degrees
}

fn assert_minimal_covers(mesh: &dyn Mesh3d) {
    let whole = degrees(&edges(mesh));
    let [forward, reverse, best] = ORDERS.map(|order| {
        let tracery = Tracery::new(&Indexed::new(mesh), order);
        let kept = edges(&tracery.view(mesh));
        let left = degrees(&kept);
        assert_eq!(
            (left.len(), tracery.edges(), tracery.kept()),
            (whole.len(), whole.len(), kept.len())
        );
        assert!(kept.iter().all(|(_, own)| own.iter().any(|edge| left[edge] == 1)));
        assert!(tracery.ratio() <= tracery.bound());
        kept.len()
    });
    assert!(best <= forward.min(reverse));
}

fn shuffled(kind: Kind, n: u32, seed: u64) -> Cube {
    let mut cube = Cube::new(kind, n);
    cube.cells
        .sort_by_key(|cell| noise(seed, [0, 1, cell.len() - 1].map(|v| cell[v].into())).to_bits());
    cube
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn no_edge_is_lost_and_no_element_is_spare(kind in prop::sample::select(&KINDS), n in 1..6u32, seed: u64) {
        let mut cube = shuffled(kind, n, seed);
        cube.cells.truncate(1 + cube.cells.len() * (1 + seed as usize % 4) / 4);
        assert_minimal_covers(&cube.mesh());
    }

    #[test]
    fn the_published_sweeps_keep_what_the_paper_s_rule_keeps(seed: u64, reverse: bool) {
        let mesh = shuffled(Kind::Tetrahedra, 3, seed).mesh();
        let mut elements = edges(&mesh);
        let mut degrees = degrees(&elements);
        if reverse {
            elements.reverse();
        }
        let tracery = Tracery::new(&Indexed::new(&mesh), ORDERS[usize::from(reverse)]);
        for (index, own) in elements {
            let spare = own.iter().all(|edge| degrees[edge] > 1);
            own.iter().for_each(|edge| *degrees.get_mut(edge).unwrap() -= usize::from(spare));
            prop_assert_eq!(tracery.keeps(index), !spare);
        }
    }
}

#[test]
fn flat_meshes_are_thinned_too() {
    assert_minimal_covers(&Structured::uniform([9, 7, 1], [0.0; 3], [1.0; 3]).unwrap());
    let points: Vec<_> = (0..100).map(|i| [f64::from(i % 10), f64::from(i / 10), 0.0]).collect();
    let squares = (0..89u32).filter(|i| i % 10 < 9);
    let triangles: Vec<u32> = squares.flat_map(|i| [i, i + 1, i + 11, i, i + 11, i + 10]).collect();
    assert_minimal_covers(&Unstructured::uniform(points, Triangle, triangles).unwrap());
}

#[test]
fn the_search_beats_the_sweeps_and_does_not_depend_on_the_threads() {
    // A smaller cube would be left to one thread.
    let cube = shuffled(Kind::Tetrahedra, 13, 1).mesh();
    let thin = |order| Tracery::new(&Indexed::new(&cube), order);
    let forward = thin(Order::Forward);
    let [best, again] = [1, 3].map(|threads| with_threads(threads, || thin(Order::Best)));
    // The search reaches 3.696.
    assert!(best.ratio() > 3.68, "{}", best.ratio());
    assert!(best.ratio() > 1.2 * forward.ratio(), "{} against {}", best.ratio(), forward.ratio());
    assert!((0..best.elements()).all(|index| best.keeps(index) == again.keeps(index)));
}

#[test]
fn the_search_finds_the_chequerboard_in_a_grid_of_squares() {
    let grid = Structured::uniform([21, 21, 1], [0.0; 3], [1.0; 3]).unwrap();
    // All squares at the rim are needed, and one of each two neighbours within it.
    assert_eq!(Tracery::new(&Indexed::new(&grid), Order::Best).kept(), 4 * 19 + 18 * 18 / 2);
}

#[test]
fn the_tracery_is_a_mesh_whose_faces_to_removed_elements_are_boundary() {
    let listed = Cube::new(Kind::Mixed, 4).with(|p| [p[2]]);
    let grid = Structured::uniform([6; 3], [0.0; 3], [0.2; 3]).unwrap();
    for whole in [&listed as &dyn Mesh3d, &grid] {
        let tracery = Tracery::new(&Indexed::new(whole), Order::Best);
        let view = tracery.view(whole);
        assert_conforms(&view);
        let mesh = Indexed::new(&view);
        let boundary = Extraction::new(&mesh).boundary();
        assert_closed(&boundary);
        assert_near(volume(&[&boundary], [0.0; 3]), mesh.measure(), 1e-12);
        assert_near(
            volume(&[&Extraction::new(&mesh).shrunken(0.5, Selection::All)], [0.0; 3]),
            mesh.measure() / 8.0,
            1e-12,
        );
        let half = clipped(&mesh, [Clip::plane([0.0, 0.0, 1.0], 0.45)]);
        assert!(
            enclosed(&[&half.cut(), &half.boundary()], 1e-10) < 0.45 && half.cut().area() < 0.9
        );
    }
}
