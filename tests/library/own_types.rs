//! A mesh, a shape and a field that Vinea has never seen work in every display method.

use std::f64::consts::PI;
use std::sync::LazyLock;

use vinea::extract::{Clip, Extraction, Probe, Selection};
use vinea::index::Indexed;
use vinea::mesh::{FieldInfo, Reference};
use vinea::shape::Hexahedron;
use vinea::trace::Stop;
use vinea::tracery::{Order, Tracery};
use vinea::{Element, ElementDescription, Field, Mesh3d, Point};

use crate::assert_near;
use crate::clipping::{area_of_cut_polygons, clipped};
use crate::conformance::assert_conforms;
use crate::surfaces::{assert_closed, distance, enclosed, volume};
use crate::tracing::trace;

/// Any function of position, as a field of the given degree.
pub struct Formula<const N: usize>(pub &'static str, pub u32, pub fn(Point) -> [f64; N]);

impl<const N: usize> Field for Formula<N> {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices(self.0, N).with_degree(self.1)
    }
    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        value.copy_from_slice(&self.2(element.points()[vertex]));
    }
    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        value.copy_from_slice(&self.2(element.coord_to_world(coord)));
    }
}

/// The cube [−1, 1]³, with no storage, no vertex indices and none of the optional methods.
struct Implicit(usize);

impl Implicit {
    fn load<'m>(&self, [i, j, k]: [usize; 3], element: &mut Element<'m>) -> bool {
        let corner = |v| {
            let local = Hexahedron.reference().vertex(v);
            [(i, 0), (j, 1), (k, 2)]
                .map(|(at, axis)| 2.0 * (at as f64 + local[axis]) / self.0 as f64 - 1.0)
        };
        element.set_points(
            i << 40 | j << 20 | k,
            &Hexahedron,
            &[0, 1, 2, 3, 4, 5, 6, 7].map(corner),
        );
        element.position = [i, j, k, 0];
        k < self.0
    }
}

impl Mesh3d for Implicit {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.load([0; 3], element)
    }
    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        let [i, j, k, _] = element.position;
        let n = self.0;
        let count = 1 + i + n * (j + n * k);
        self.load([count % n, count / n % n, count / n / n], element)
    }
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        fields()
    }
}

fn fields() -> Vec<Box<dyn Field>> {
    let squared = |p| [distance(p, [0.1, 0.05, 0.0]).powi(2)];
    let flow = Formula("f", 1, |[x, y, _]| [-y, x, 0.1]);
    vec![Box::new(flow), Box::new(Formula("z", 1, |p| [p[2]])), Box::new(Formula("r2", 2, squared))]
}

struct Octahedron;

const TIPS: [Point; 6] =
    [[1., 0., 0.], [-1., 0., 0.], [0., 1., 0.], [0., -1., 0.], [0., 0., 1.], [0., 0., -1.]];

impl ElementDescription for Octahedron {
    fn name(&self) -> &str {
        "octahedron"
    }
    fn reference(&self) -> &Reference {
        static REFERENCE: LazyLock<Reference> = LazyLock::new(|| {
            let faces = [
                [0, 2, 4],
                [2, 1, 4],
                [1, 3, 4],
                [3, 0, 4],
                [2, 0, 5],
                [1, 2, 5],
                [3, 1, 5],
                [0, 3, 5],
            ];
            Reference::polyhedron(&TIPS, &faces).unwrap()
        });
        &REFERENCE
    }
    fn shape_functions(&self, coord: &[f64], weights: &mut [f64]) {
        let rest = (1.0 - coord.iter().map(|c| c * c).sum::<f64>()) / 6.0;
        for (tip, weight) in weights.iter_mut().enumerate() {
            let along = coord[tip / 2] * TIPS[tip][tip / 2];
            *weight = rest + along * (along + 1.0) / 2.0;
        }
    }
}

/// One octahedron with its tips at ±1.
struct Crystal;

impl Mesh3d for Crystal {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        element.set(0, &Octahedron, TIPS.into_iter().enumerate());
        true
    }
    fn next_element<'m>(&'m self, _: &mut Element<'m>) -> bool {
        false
    }
    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        fields()
    }
}

/// Runs every method on a solid, given its volume, surface, and section and volume below z = 0.3,
/// and its number of edges.
fn exercise(solid: &dyn Mesh3d, [whole, surface, section, below]: [f64; 4], edges: usize) {
    assert_conforms(solid);
    let mesh = Indexed::new(solid);
    assert_near(mesh.measure(), whole, 1e-13);
    let plain = Extraction::new(&mesh);
    assert_closed(&plain.boundary());
    assert_near(plain.boundary().area(), surface, 1e-13);
    assert_near(plain.level("z", &[0.3]).unwrap().area(), section, 1e-13);
    assert_near(volume(&[&plain.shrunken(0.5, Selection::All)], [0.0; 3]), whole / 8.0, 1e-13);
    assert_near(Probe::new(&mesh, "r2").unwrap().at([0.1, 0.05, 0.5]).unwrap()[0], 0.25, 1e-9);

    let slab = |p: Point| p[2] - 0.3;
    for clip in [Clip::plane([0., 0., 1.], 0.3), Clip::sub_level("z", 0.3), Clip::implicit(&slab)] {
        let area = area_of_cut_polygons(&plain, &clip, 1e-13);
        assert_near(area, section, 1e-13);

        let part = clipped(&mesh, [clip]);
        assert_near(part.cut().area(), section, 1e-13);
        assert_near(enclosed(&[&part.cut(), &part.boundary()], 1e-12), below, 1e-13);
        assert_closed(&part.whole_elements());

        let arrows = part.carrying("f").unwrap().cut().projected_arrows(0.03);
        assert_near(arrows.len() as f64 * 0.03 * 0.03, section, 0.05);
        for arrow in arrows {
            assert!(distance(arrow.vector, [-arrow.point[1], arrow.point[0], 0.0]) < 1e-12);
            assert_near(arrow.value, 0.1, 1e-10);
        }
    }
    for ball in [
        clipped(&mesh, [Clip::ball([0.1, 0.05, 0.0], 0.4)]).cut(),
        plain.level("r2", &[0.16]).unwrap(),
    ] {
        assert_closed(&ball);
        assert_near(ball.area(), 4.0 * PI * 0.16, 0.005);
    }

    let turned = trace(solid, [0.3, 0.0, 0.0], |s| s.time = Some(PI));
    assert!(turned.stop == Stop::Time && distance(turned.end(), [-0.3, 0.0, 0.1 * PI]) < 1e-5);
    let risen = trace(solid, [0.0; 3], |_| {});
    assert!(risen.stop == Stop::Boundary && distance(risen.end(), [0.0, 0.0, 1.0]) < 1e-6);

    let tracery = Tracery::new(&mesh, Order::Best);
    let thinned = tracery.view(solid);
    let thinned = Indexed::new(&thinned);
    assert_eq!([tracery.edges(), Tracery::new(&thinned, Order::Forward).edges()], [edges; 2]);
    assert_eq!(thinned.element_count(), tracery.kept());
    assert!(tracery.kept() < tracery.elements().max(2));
}

#[test]
fn an_implicit_mesh_works_in_every_method() {
    exercise(&Implicit(5), [8.0, 24.0, 4.0, 5.2], 3 * 5 * 36);
    let cube = Implicit(5);
    let around = Selection::Neighbourhood { element: 2 << 40 | 2 << 20 | 2, depth: 1 };
    assert_eq!(
        Extraction::new(&Indexed::new(&cube)).shrunken(0.1, around).triangles().len(),
        7 * 12
    );
}

#[test]
fn a_new_shape_works_in_every_method() {
    exercise(
        &Crystal,
        [4.0 / 3.0, 4.0 * 3f64.sqrt(), 2.0 * 0.49, 4.0 / 3.0 - 2.0 / 3.0 * 0.343],
        12,
    );
}
