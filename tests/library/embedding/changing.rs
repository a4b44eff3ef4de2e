//! Meshes that change under a monitor: with stamps, with wrong ones, and by diverging.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use vinea::Error;
use vinea::embed::Monitor;
use vinea::extract::{Clip, Extraction};
use vinea::grid::{ArrayField, Connection, IndexRange, MultiBlock, Product, Rind, Role};
use vinea::grid::{Structured, Submesh, Subset, Transform};
use vinea::index::{IndexCache, Indexed};
use vinea::mesh::{Revision, check};
use vinea::scene::Content;
use vinea::trace::Seeds;
use vinea::{Element, Field, Mesh3d, Point};

use super::safety::{assert_warned_once, listening};
use super::{extract, options};
use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};

/// Only the three required methods of a mesh, and perhaps a revision.
struct Plain<M> {
    mesh: M,
    revision: Option<Revision>,
    /// Whether it finds its place by the cursor's position, and numbers its elements with gaps.
    uses_position: bool,
    calls: AtomicUsize,
}

impl<M: Mesh3d> Plain<M> {
    fn new(mesh: M) -> Self {
        Self { mesh, revision: None, uses_position: false, calls: 0.into() }
    }

    fn load<'m>(&'m self, number: usize, element: &mut Element<'m>) -> bool {
        self.calls.fetch_add(1, Relaxed);
        let found = self.mesh.element(number, element);
        if found && self.uses_position {
            let nodes = element.vertex_indices().iter().copied().zip(element.points().to_vec());
            element.set(3 * number, element.description(), Vec::from_iter(nodes));
            element.position[2] = number;
        }
        found
    }
}

impl<M: Mesh3d> Mesh3d for Plain<M> {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.load(0, element)
    }
    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        let number = if self.uses_position { element.position[2] } else { element.index() };
        self.load(number + 1, element)
    }
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        self.mesh.fields()
    }
    fn revision(&self) -> Option<Revision> {
        self.revision
    }
}

fn ramp([x, ..]: Point) -> [f64; 1] {
    [x]
}

#[test]
fn three_methods_give_the_stock_mesh_s_surfaces_with_their_own_indices() {
    for (kind, uses_position) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        let stock = Cube::new(kind, 4).warped().with(|[x, y, z]| [x + y * z]);
        let plain = Plain { uses_position, ..Plain::new(&stock) };
        let [expected, found] = [&stock as &dyn Mesh3d, &plain].map(|mesh| {
            let mesh = Indexed::new(mesh);
            let extraction = Extraction::new(&mesh).coloured_by("f").unwrap();
            let slice = |clip| extraction.slice(&clip).unwrap();
            let surfaces = [
                extraction.level("f", &[0.6]).unwrap(),
                slice(Clip::plane([1.0, -0.3, 0.2], 0.4)),
                slice(Clip::ball([0.0; 3], 0.9)),
                extraction.boundary(),
            ];
            (surfaces, mesh.range("f"), mesh.bounds())
        });
        assert_eq!((found.1, found.2), (expected.1, expected.2));
        for (found, expected) in found.0.iter().zip(&expected.0) {
            assert!(!found.is_empty() && found.points() == expected.points());
            let spread = if uses_position { 3 } else { 1 };
            assert!(
                expected.elements().iter().map(|e| spread * e).eq(found.elements().iter().copied())
            );
        }
    }
}

#[test]
fn a_plane_takes_one_walk_and_faces_are_not_matched_again_without_stamps() {
    let cube = Cube::new(Kind::Tetrahedra, 12);
    let mesh = Plain::new(cube.with(ramp));
    let walks = || mesh.calls.swap(0, Relaxed) as f64 / cube.cells.len() as f64;
    let mut cache = IndexCache::default();
    let [first, second] = [(); 2].map(|()| {
        let mesh = Indexed::updated(&mesh, &cache);
        assert_near(Extraction::new(&mesh).boundary().area(), 6.0, 1e-12);
        cache = mesh.cache().clone();
        walks()
    });
    assert!(second < first - 0.99, "{first} {second}");

    let next = Indexed::updated(&mesh, &cache);
    let plane = Clip::plane([0.0, 0.0, 1.0], 0.45);
    assert_near(Extraction::new(&next).slice(&plane).unwrap().area(), 1.0, 1e-12);
    let for_plane = walks();
    // The rest is the layer that is cut, and the boundary, which is searched for hanging faces.
    assert!(for_plane < 1.4, "{for_plane}");

    let mut opened = cube.clone();
    opened.cells[5000] = opened.cells[0].clone();
    let area = Extraction::new(&Indexed::updated(&opened.mesh(), &cache)).boundary().area();
    assert!(area > 6.001, "the hole is seen: {area}");
}

#[test]
fn a_forgotten_stamp_is_found_out() {
    let stamp = Revision::new(1, 1);
    type Lend = fn(&Cube, Revision) -> Box<dyn Mesh3d>;
    let ways: [Lend; 3] = [
        |cube, stamp| Box::new(cube.with(ramp).with_revision(stamp)),
        |cube, stamp| Box::new(Plain { revision: Some(stamp), ..Plain::new(cube.with(ramp)) }),
        |cube, stamp| {
            let plain = Plain::new(cube.with(ramp));
            Box::new(Plain { revision: Some(stamp), uses_position: true, ..plain })
        },
    ];
    let cube = |side| Cube::new(Kind::Tetrahedra, side);
    let states = [
        (cube(3), 6.0),
        (cube(4), 6.0),
        (cube(2), 6.0),
        (cube(2).moved(|p| p.map(|x| 2.0 * x)), 24.0),
    ];
    for lend in ways {
        let folder = tempfile::tempdir().unwrap();
        let mut scene = vinea::scene::Scene::default();
        scene.size = Some([64, 48]);
        scene.layers.push(vinea::scene::Layer::new(Content::surface()).coloured_by("f"));
        let (mut monitor, warnings) =
            listening(options(folder.path(), Content::surface()).scene(scene));
        for (frame, (cube, area)) in states.iter().enumerate() {
            monitor.show(&lend(cube, stamp)).unwrap();
            assert_near(extract(folder.path(), frame).0, *area, 1e-12);
        }
        assert_warned_once(&warnings, "although its revision has not");
    }
}

#[test]
fn a_diverging_mesh_is_drawn_as_far_as_it_is_finite() {
    for bad in [f64::NAN, f64::INFINITY, -1e200] {
        let mut cube = Cube::new(Kind::Hexahedra, 2);
        cube.points[0][1] = bad;
        let listed = cube.with(ramp);
        let grid = Structured::curvilinear([3; 3], &cube.points).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let (mut monitor, warnings) = listening(options(folder.path(), Content::surface()));
        for (frame, mesh) in
            [&listed as &dyn Mesh3d, &grid, &Plain::new(&listed)].iter().enumerate()
        {
            monitor.show(mesh).unwrap();
            assert_eq!(extract(folder.path(), frame), (6.0, 1.0));
            assert_eq!(Indexed::new(mesh).bounds().min(), [0.0; 3]);
        }
        assert_warned_once(&warnings, "not finite: 1");
    }
}

#[test]
fn a_short_array_is_an_error_and_a_fault() {
    let folder = tempfile::tempdir().unwrap();
    let mut monitor = Monitor::new(options(folder.path(), Content::surface())).unwrap();
    for short in
        [ArrayField::on_vertices("f", 1, vec![0.0; 7]), ArrayField::on_elements("f", 1, vec![0.0])]
    {
        let stock = Cube::new(Kind::Prisms, 1).mesh().with_field(short);
        for mesh in [&stock as &dyn Mesh3d, &Plain::new(&stock)] {
            assert_eq!(check(mesh).faults[0].rule, "array length");
            let error = monitor.show(mesh).unwrap_err();
            assert!(
                matches!(error, Error::Mesh(_))
                    && error.to_string().contains("\"f\" has values for")
            );
        }
    }
}

#[test]
fn seeds_are_found_in_a_mesh_with_one_far_vertex() {
    let mut cube = Cube::new(Kind::Tetrahedra, 3);
    cube.points[21] = [300.0, 200.0, 250.0];
    let mesh = Plain::new(cube.with(|_| [1.0, 0.0, 0.0]));
    let indexed = Indexed::new(&mesh);
    let seeds = Seeds::default().points(&indexed, "f").unwrap();
    assert!(seeds.len() > 90 && seeds.iter().all(|&seed| indexed.locate(seed).is_some()));
    let calls = mesh.calls.load(Relaxed);
    assert!(calls < 5_000_000, "{calls} elements were fetched");
}

#[test]
fn views_carry_revisions_that_change_with_the_mesh_and_with_the_view() {
    let grid = |size, stamp| {
        Structured::uniform(size, [0.0; 3], [1.0; 3])
            .unwrap()
            .with_revision(Revision::new(stamp, 0))
    };
    let revisions = |stamp, choice: usize| {
        let block = grid([6; 3], stamp);
        let plane = IndexRange::new([1, 1, 1 + choice as i64], [6, 6, 1 + choice as i64]);
        let line = grid([1, 1, 3], choice as u64);
        [
            Subset::new(&block, |cell| if cell == choice { Role::Ghost } else { Role::Kept })
                .revision(),
            Subset::of_cells(&block, [choice]).revision(),
            Rind::new([choice; 6]).on(&block).unwrap().revision(),
            Submesh::of_range(&block, &block.regions()[0], plane).unwrap().revision(),
            Submesh::of_vertices(&block, [choice]).unwrap().revision(),
            MultiBlock::new().block("a", &block).hole(0, [choice]).join().unwrap().revision(),
            Product::new(&line, &grid([3, 3, 1], stamp)).unwrap().revision(),
            block.strided(1 + choice).revision(),
        ]
        .map(Option::unwrap)
    };
    assert_eq!(revisions(0, 0), revisions(0, 0));
    for changed in [revisions(1, 0), revisions(0, 1)] {
        assert!(changed.iter().zip(revisions(0, 0)).all(|(a, b)| a.topology != b.topology));
    }
}

#[test]
fn blocks_are_joined_on_first_use_and_report_a_late_mismatch() {
    let left = Structured::uniform([4; 3], [0.0; 3], [1.0; 3]).unwrap();
    let right = Structured::uniform([4; 3], [3.0, 0.0, 0.0], [1.0, 1.0, 2.0]).unwrap();
    let range = IndexRange::new([4, 1, 1], [4, 4, 4]);
    let transform = Transform::new([1, 2, 3]).unwrap();
    let matched = Connection::Matched { range, donor_start: [1; 3], transform };
    let blocks = |right| MultiBlock::new().block("left", &left).block("right", right);
    assert!(blocks(&right).connect(0, 1, matched).join().is_err());

    let axes = [vec![3., 4., 5., 6.], vec![0., 1., 2., 3.], vec![0., 1., 2., 9.]];
    let askew = Structured::rectilinear(axes).unwrap();
    let domain = blocks(&askew).connect(0, 1, matched).join().unwrap();
    assert_eq!(Indexed::new(&domain).element_count(), 0);
    assert!(domain.error().unwrap().to_string().contains("is not where"));
}
