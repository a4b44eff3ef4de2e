//! Derivatives against those worked out by hand.

use vinea::extract::Probe;
use vinea::grid::{ArrayField, Unstructured};
use vinea::index::Indexed;
use vinea::mesh::{FieldInfo, for_each_element};
use vinea::shape::{Curved, Family, NodeOrder};
use vinea::{Element, ElementDescription, Field, Mesh3d, Point};

use super::{POINT, assert_all_near, probe};
use crate::meshes::{Cube, KINDS, Kind};

fn linear([x, y, z]: Point) -> [f64; 1] {
    [2.0 * x + 3.0 * y - z]
}

fn bend([x, y, z]: Point) -> Point {
    [x + 0.1 * y * z, y + 0.1 * x * x, z - 0.1 * x * y]
}

#[test]
fn linear_fields_have_exact_gradients_on_every_shape_up_to_the_vertices() {
    for kind in KINDS {
        let cube = Cube::new(kind, 1).moved(bend).inverted(3);
        let meshes = [cube.with(linear), cube.polyhedra(linear), cube.curved(2, bend, linear)];
        for mesh in &meshes {
            let mesh = Indexed::new(mesh).defining("e", "mag(grad(f) - vec(2, 3, -1))");
            let [_, worst] = mesh.range("if(isnan(e), 1, e)").unwrap().unwrap();
            assert!(worst < 1e-7, "{kind:?}: {worst}");
        }
    }
}

#[test]
fn gradients_stay_exact_far_from_the_origin() {
    let far = Cube::new(Kind::Mixed, 2).moved(|point| point.map(|x| x + 1e9));
    let mesh = far.with(|point| linear(point.map(|x| x - 1e9)));
    assert_all_near(
        &probe(&mesh, "grad(f)", POINT.map(|x| x + 1e9)),
        &[2.0, 3.0, -1.0],
        1e-13,
        "far",
    );
}

#[test]
fn nested_derivatives_follow_the_chain_rule_on_curved_elements() {
    let [x, y, z] = POINT;
    let [f] = linear(POINT);
    let cases: [(&str, &[f64]); 5] = [
        ("grad(f * sin(x))", &[2.0 * x.sin() + f * x.cos(), 3.0 * x.sin(), -x.sin()]),
        ("laplacian(exp(f))", &[14.0 * f.exp()]),
        ("curl(curl(vec(y*y*z, 0, x*x*x)))", &[-2.0 * z, 0.0, -6.0 * x]),
        ("grad(div(grad(x*x*y*z)))", &[0.0, 2.0 * z, 2.0 * y]),
        ("div(strain(vec(f*f, 0, 0)))", &[18.0, 6.0, -2.0]),
    ];
    for kind in KINDS {
        let cube = Cube::new(kind, 2).warped();
        for mesh in [cube.with(linear), cube.polyhedra(linear), cube.curved(2, bend, linear)] {
            for (formula, expected) in cases {
                let what = format!("{formula} on {kind:?}");
                assert_all_near(&probe(&mesh, formula, POINT), expected, 1e-7, &what);
            }
        }
    }
}

#[test]
fn every_function_has_the_slope_of_its_values() {
    let mesh = Cube::new(Kind::Tetrahedra, 1).mesh();
    let unary = "abs sign floor ceil round sqrt cbrt exp log ln log2 log10 sin cos tan asin acos \
                 atan sinh cosh tanh";
    let others = [
        "x^y + y^x + x^-2.5 + y/x + y % x",
        "atan2(x, y) + 2*atan2(y, x) + hypot(x, y)",
        "min(x, y) + 2*max(x, z) + if(x > y, x, x*x) + clamp(x, 0, 1)",
        "normalize(vec(x, y, z))[1]",
        "dot(principal(vec(x, y, z, x*y, x*x, 1 - x)), vec(1, 2, 4))",
        "mises(vec(x, y, z, x*y, x*x, 1 - x)) + det(vec(x, y, z, x*y, x*x, 1 - x))",
        "lambda2(vec(x*y, x*x, z*x)) + q_criterion(vec(x*y, x*x, z*x))",
    ];
    let unary = unary.split(' ').map(|function| format!("{function}(x*y + 0.1)"));
    for formula in unary.chain(others.map(String::from)) {
        let at = |step: f64| probe(&mesh, &formula, [POINT[0] + step, POINT[1], POINT[2]])[0];
        let slope = probe(&mesh, &format!("grad({formula})[0]"), POINT);
        assert_all_near(&slope, &[(at(1e-6) - at(-1e-6)) / 2e-6], 1e-7, &formula);
    }
    assert_eq!(probe(&mesh, "grad(mag(vec(x - x, y - y)))", POINT), [0.0; 3]);
}

/// The order at which the mean square error of a gradient falls from one mesh to the next.
fn order_of_convergence(mesh: impl Fn(u32) -> Unstructured<'static>, coarse: u32) -> f64 {
    let error = |n| {
        let mesh = mesh(n);
        let mesh = Indexed::new(&mesh);
        let probe = Probe::new(&mesh, "mag(grad(f - sin(x/4 + y/2) * exp(z/4)))").unwrap();
        // Irrational steps spread the points evenly, and out of step with the elements.
        let point =
            |k: u32| [2f64, 3.0, 5.0].map(|n| 0.11 + 0.78 * (f64::from(k) * n.sqrt()).fract());
        (1..2000).map(|k| probe.at(point(k)).unwrap()[0].powi(2)).sum::<f64>().sqrt()
    };
    (error(coarse) / error(2 * coarse)).log2()
}

fn smooth([x, y, z]: Point) -> [f64; 1] {
    [(x / 4.0 + y / 2.0).sin() * (z / 4.0).exp()]
}

#[test]
fn gradients_converge_with_the_degree_of_the_elements() {
    for kind in [Kind::Tetrahedra, Kind::Pyramids, Kind::Prisms, Kind::Hexahedra] {
        for degree in 1..=if kind == Kind::Tetrahedra { 3 } else { 2 } {
            let order = order_of_convergence(
                |n| Cube::new(kind, n).curved(degree, bend, smooth),
                2 + degree,
            );
            assert!(
                (order - f64::from(degree)).abs() < 0.3,
                "{kind:?} of degree {degree}: {order}"
            );
        }
    }
    let order = order_of_convergence(|n| Cube::new(Kind::Hexahedra, n).polyhedra(smooth), 6);
    assert!(order > 0.9, "polyhedra: {order}");
}

#[test]
fn a_surface_has_tangential_derivatives_and_its_curvature() {
    for family in [Family::Triangle, Family::Quadrilateral] {
        let shape = Curved::lagrange(family, 8, NodeOrder::Gmsh).unwrap();
        let on_sphere = |node: usize| {
            let &[u, v] = shape.node_coord(node).last_chunk().unwrap();
            let [u, v] = [0.5 * u + 0.2, 0.5 * v + 0.3];
            [u.cos() * v.cos(), u.sin() * v.cos(), v.sin()]
        };
        let points: Vec<Point> = (0..shape.node_count()).map(on_sphere).collect();
        let nodes = Vec::from_iter(0..points.len() as u32);
        let patch = Unstructured::uniform(points, shape, nodes).unwrap();
        let mesh = Indexed::new(&patch).defining("n", "vec(x, y, z)");
        // On the unit sphere, z is a harmonic of degree one, and the mean curvature is one.
        for residual in ["mag(grad(z) - vec(0, 0, 1) + z*n)", "laplacian(z) + 2*z", "div(n) - 2"] {
            let [least, most] = mesh.range(residual).unwrap().unwrap();
            assert!(least > -1e-5 && most < 1e-5, "{residual} on {family:?}: {least} to {most}");
        }
    }
}

#[test]
fn cell_data_has_the_gradient_of_its_neighbours_up_to_the_walls() {
    for kind in KINDS {
        let graded = Cube::new(kind, 3).warped().moved(|[x, y, z]| [x * x * x, y, 1e-2 * z]).mesh();
        let mut values = Vec::new();
        for_each_element(&graded, |element| values.extend(linear(element.centre())));
        let graded = graded.with_array(ArrayField::on_elements("c", 1, values)).unwrap();
        let mesh = Indexed::new(&graded);
        for residual in ["mag(grad(c*c) - 2*c*vec(2, 3, -1))", "abs(laplacian(c))"] {
            let [_, worst] = mesh.range(residual).unwrap().unwrap();
            assert!(worst < 1e-4, "{residual} on {kind:?}: {worst}");
        }
        let mixed = probe(&graded, "grad(c * x) - x * grad(c) - vec(c, 0, 0)", [0.3, 0.4, 0.003]);
        assert_all_near(&mixed, &[0.0; 3], 1e-10, "cell data times a position");
    }
}

/// The field x² + yz, which no element's nodes hold.
struct Quadratic;

impl Field for Quadratic {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_vertices("q", 1).with_degree(2)
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        self.at(element, element.reference().vertex(vertex), value);
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        let [x, y, z] = element.coord_to_world(coord);
        value[0] = x * x + y * z;
    }
}

#[test]
fn a_field_of_its_own_degree_is_differentiated_exactly() {
    let [x, y, z] = POINT;
    for kind in KINDS {
        let cube = Cube::new(kind, 2).warped();
        for mesh in [cube.mesh(), cube.polyhedra(linear)] {
            let mesh: &dyn Mesh3d = &mesh.with_field(Quadratic);
            assert_all_near(&probe(mesh, "grad(q)", POINT), &[2.0 * x, z, y], 1e-11, "gradient");
            assert_all_near(&probe(mesh, "laplacian(q)", POINT), &[2.0], 1e-9, "Laplacian");
        }
    }
}
